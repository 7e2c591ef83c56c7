//! Reading a `%blit` effect.

use crossterm::style::{Attribute, Color, ContentStyle};
use vere_noun::{Mismatch, Noun};

use super::put::File;
use crate::console::{Blit, Glyph};

/// What one `%blit` asks for.
#[derive(Default)]
pub struct Output {
    pub blits: Vec<Blit>,
    pub files: Vec<File>,
}

pub fn output(list: Noun<'_>) -> Result<Output, Mismatch> {
    let mut output = Output::default();
    let mut lists = vec![list.items()];
    while let Some(items) = lists.last_mut() {
        let Some(item) = items.next() else {
            lists.pop();
            continue;
        };
        let (tag, data) = item?.cell()?;
        let blit = match &*tag.atom()?.bytes() {
            b"bel" => Blit::Bell,
            b"clr" => Blit::Clear,
            b"nel" => Blit::Newline,
            b"wyp" => Blit::Wipe,
            b"hop" => match data.cell() {
                Ok((column, row)) => Blit::HopTo {
                    column: place(column)?,
                    row: place(row)?,
                },
                Err(_) => Blit::Hop(place(data)?),
            },
            b"put" => Blit::Put(glyphs(data, ContentStyle::default())?),
            b"klr" => Blit::Put(stub(data)?),
            b"mor" => {
                lists.push(data.items());
                continue;
            }
            b"sav" | b"sag" => {
                let (path, contents) = data.cell()?;
                let bytes = if tag.is("sav") {
                    contents.atom()?.bytes().to_vec()
                } else {
                    contents.jam().map_err(|_| Mismatch)?
                };
                let path = path.items().map(|knot| Ok(knot?.atom()?.text()));
                let path = path.collect::<Result<_, Mismatch>>()?;
                output.files.push(File { path, bytes });
                continue;
            }
            // A `%url` is never opened. The console prints the address beside it.
            _ => continue,
        };
        output.blits.push(blit);
    }
    Ok(output)
}

fn place(number: Noun<'_>) -> Result<u16, Mismatch> {
    let number = number.atom()?.u64().unwrap_or(u64::MAX);
    Ok(u16::try_from(number).unwrap_or(u16::MAX))
}

fn glyphs(text: Noun<'_>, style: ContentStyle) -> Result<Vec<Glyph>, Mismatch> {
    text.items()
        .map(|point| {
            let point = point?.u64().ok().and_then(|point| point.try_into().ok());
            let character = point.and_then(char::from_u32);
            Ok(Glyph::new(character.unwrap_or('\u{fffd}'), style))
        })
        .collect()
}

fn stub(runs: Noun<'_>) -> Result<Vec<Glyph>, Mismatch> {
    let mut line = Vec::new();
    for run in runs.items() {
        let (stye, text) = run?.cell()?;
        line.extend(glyphs(text, style(stye)?)?);
    }
    Ok(line)
}

fn style(stye: Noun<'_>) -> Result<ContentStyle, Mismatch> {
    let [decorations, background, foreground] = stye.tuple()?;
    let mut style = ContentStyle {
        background_color: tint(background)?,
        foreground_color: tint(foreground)?,
        ..ContentStyle::default()
    };
    let mut trees = vec![decorations];
    while let Some(tree) = trees.pop() {
        if let Ok([decoration, left, right]) = tree.tuple() {
            trees.extend([left, right]);
            match &*decoration.atom()?.bytes() {
                b"br" => style.attributes.set(Attribute::Bold),
                b"un" => style.attributes.set(Attribute::Underlined),
                b"bl" => style.attributes.set(Attribute::SlowBlink),
                _ => {}
            }
        }
    }
    Ok(style)
}

fn tint(tint: Noun<'_>) -> Result<Option<Color>, Mismatch> {
    if let Ok([red, green, blue]) = tint.tuple() {
        let (r, g, b) = (red.u64()? as u8, green.u64()? as u8, blue.u64()? as u8);
        return Ok(Some(Color::Rgb { r, g, b }));
    }
    let index = match *tint.atom()?.bytes() {
        [letter] => b"krgybmcw".iter().position(|&name| name == letter),
        _ => None,
    };
    Ok(index.map(|index| Color::AnsiValue(index as u8)))
}

#[cfg(test)]
mod tests {
    use crossterm::style::Stylize;
    use vere_noun::Heap;

    use super::*;

    #[test]
    fn nested_blits_come_out_in_order_with_their_style() {
        let heap = Heap::new(1 << 20).unwrap();
        let stye = heap.noun((("br", 0, 0), (1, 2, 3), "r"));
        let styled = heap.cell("klr", heap.list([(stye, "a", 0)]));
        let inner = heap.noun(("mor", ("hop", 3), styled, 0));
        let saved = heap.noun(("sag", ("a", "jam", 0), 0));
        let output = output(heap.noun((inner, ("url", "x"), saved, ("nel", 0), 0))).unwrap();
        let style = ContentStyle::new()
            .bold()
            .on(Color::Rgb { r: 1, g: 2, b: 3 })
            .with(Color::AnsiValue(1));
        let put = Blit::Put(vec![Glyph::new('a', style)]);
        assert_eq!(output.blits, [Blit::Hop(3), put, Blit::Newline]);
        assert_eq!(output.files[0].path, ["a", "jam"]);
        assert_eq!(output.files[0].bytes, [2]);
    }
}

//! Reading and naming events.

use anyhow::{Context, Result};
use vere_noun::{Heap, Noun, Printed, Style, printable};
use vere_persistence::Record;

/// Names are cut at these, since a wire is whatever its sender made it.
const KNOT_BYTES: usize = 128;
const WIRE_KNOTS: usize = 32;

pub fn cue<'h>(heap: &'h Heap, record: &Record) -> Result<Noun<'h>> {
    let event = heap.cue(&record.jam);
    event.with_context(|| format!("cannot read event {}", record.event))
}

fn knot(knot: Noun<'_>) -> String {
    let Ok(atom) = knot.atom() else {
        return "?".into();
    };
    let bytes = atom.bytes();
    let more = if bytes.len() > KNOT_BYTES { "..." } else { "" };
    printable(&bytes[..bytes.len().min(KNOT_BYTES)]) + more
}

/// The wire of `[wire card]`, as a path.
pub fn wire(ovum: Noun<'_>) -> String {
    let knots = ovum.head().into_iter().flat_map(Noun::items).flatten();
    let knots: Vec<String> = knots.take(WIRE_KNOTS).map(knot).collect();
    format!("/{}", knots.join("/"))
}

/// The tag of `[wire card]`.
pub fn tag(ovum: Noun<'_>) -> String {
    ovum.at(6).map_or("?".into(), knot)
}

/// Such as `/b/behn wake`.
pub fn label(ovum: Noun<'_>) -> String {
    format!("{} {}", wire(ovum), tag(ovum))
}

/// A card as text. Its tags are printed on their own, because a printer that guesses would take
/// `[%belt %ret ~]` for a path. A `%crud` must have only its mote in place of its goof.
pub fn print_card(card: Noun<'_>, limit_bytes: usize) -> Printed {
    let print = |part: Noun<'_>| part.print(Style::Readable, limit_bytes);
    let mut tags: Vec<Noun<'_>> = Vec::new();
    let mut rest = card;
    if let Ok([tag, mote, wire, failed]) = rest.tuple()
        && tag.is("crud")
    {
        tags.extend([tag, mote, wire]);
        rest = failed;
    }
    for _ in 0..2 {
        let Ok((tag, data)) = rest.cell() else { break };
        tags.push(tag);
        rest = data;
        if !tag.is("belt") {
            break;
        }
    }
    let is_text = tags.last().is_some_and(|tag| tag.is("txt"));
    let typed = is_text.then(|| typed_text(rest, limit_bytes)).flatten();
    let mut printed = typed.unwrap_or_else(|| print(rest));
    if !tags.is_empty() {
        let tags: Vec<String> = tags.into_iter().map(|tag| print(tag).text).collect();
        printed.text = match printed.text.strip_prefix('[') {
            Some(open) => format!("[{} {open}", tags.join(" ")),
            None => format!("[{} {}]", tags.join(" "), printed.text),
        };
    }
    printed
}

/// A list of code points, in quotes.
fn typed_text(points: Noun<'_>, limit: usize) -> Option<Printed> {
    let character = |point: Noun<'_>| char::from_u32(point.u64().ok()?.try_into().ok()?);
    let characters = points.items().map(|point| character(point.ok()?));
    let text: String = characters.take(limit + 1).collect::<Option<_>>()?;
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"");
    (text.len() <= limit).then(|| Printed {
        text: format!("\"{}\"", printable(escaped.as_bytes())),
        whole: true,
    })
}

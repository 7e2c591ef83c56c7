//! Lays out tanks as Hoon's `+wash` does, with no kernel.
//!
//! A tank is a cord, `[%leaf tape]`, `[%rose [mid open close] tanks]` or
//! `[%palm [mid cap open close] tanks]`. One that fits its line is written flat. Otherwise each
//! item starts a line, and the opening text moves into the first line's indent if there is room.

use vere_noun::{Halt, Items, Mismatch, Noun, Printed, Style, printable};

/// Tanks with no text in them cost time but no output, so steps have a limit too.
const STEPS_PER_BYTE: usize = 256;
/// The most that is shown of a noun that stands where a tank should.
const MALFORMED_BYTES: usize = 1024;

/// The lines of a tank, joined by newlines, with none at the end.
///
/// It stops after about `limit_bytes`, or when a long job is interrupted. Control characters are
/// escaped, and a part that is not a tank is shown as a noun.
pub fn wash(tank: Noun<'_>, width: usize, limit_bytes: usize) -> Printed {
    let mut page = Page {
        width,
        text: String::new(),
        room: limit_bytes,
        steps: 0,
        most_steps: limit_bytes
            .saturating_add(width)
            .saturating_mul(STEPS_PER_BYTE),
        openings: Vec::new(),
        tank,
    };
    let whole = page.lay_out().is_ok();
    let mut text = page.text;
    text.pop();
    if !whole {
        text.push_str("...");
    }
    Printed { text, whole }
}

/// The limit is reached, or the work is interrupted.
struct Stop;

#[derive(Clone, Copy)]
enum Tank<'h> {
    Cord(Noun<'h>),
    Leaf(Noun<'h>),
    Group(Group<'h>),
    Malformed(Noun<'h>),
}

/// A rose or a palm. All but `items` are tapes.
#[derive(Clone, Copy)]
struct Group<'h> {
    mid: Noun<'h>,
    /// Only a palm has one.
    cap: Option<Noun<'h>>,
    open: Noun<'h>,
    close: Noun<'h>,
    items: Noun<'h>,
}

impl<'h> Tank<'h> {
    fn read(noun: Noun<'h>) -> Tank<'h> {
        let Ok((tag, body)) = noun.cell() else {
            return Tank::Cord(noun);
        };
        if tag.is("leaf") {
            return Tank::Leaf(body);
        }
        Group::read(tag, body).map_or(Tank::Malformed(noun), Tank::Group)
    }
}

impl<'h> Group<'h> {
    fn read(tag: Noun<'h>, body: Noun<'h>) -> Result<Group<'h>, Mismatch> {
        let (style, items) = body.cell()?;
        let (mid, rest) = style.cell()?;
        let (cap, ends) = if tag.is("palm") {
            (Some(rest.head()?), rest.tail()?)
        } else if tag.is("rose") {
            (None, rest)
        } else {
            return Err(Mismatch);
        };
        let (open, close) = ends.cell()?;
        Ok(Group {
            mid,
            cap,
            open,
            close,
            items,
        })
    }
}

/// A group that is being written one item a line.
struct Tall<'h> {
    items: Items<'h>,
    /// The indent of the next item, and how much less that of each later one is.
    indent: usize,
    outdent: usize,
    /// The tape for a last line, and its indent.
    close: Option<(Noun<'h>, usize)>,
}

struct Page<'h> {
    width: usize,
    text: String,
    room: usize,
    steps: usize,
    most_steps: usize,
    /// Indented opening texts that wait for the next line, outermost first.
    openings: Vec<Vec<u8>>,
    tank: Noun<'h>,
}

impl<'h> Page<'h> {
    fn lay_out(&mut self) -> Result<(), Stop> {
        let mut groups: Vec<Tall<'h>> = self.place(self.tank, 0)?.into_iter().collect();
        while let Some(group) = groups.last_mut() {
            if let Some(Ok(item)) = group.items.next() {
                let indent = group.indent;
                group.indent = indent.saturating_sub(group.outdent);
                groups.extend(self.place(item, indent)?);
            } else if let Some((close, indent)) = groups.pop().and_then(|group| group.close) {
                let line = self.indented(Tank::Leaf(close), indent)?;
                self.write(line)?;
            }
        }
        self.openings.pop().map_or(Ok(()), |line| self.write(line))
    }

    /// Writes a tank if it takes one line, and otherwise starts it.
    fn place(&mut self, tank: Noun<'h>, indent: usize) -> Result<Option<Tall<'h>>, Stop> {
        let tank = Tank::read(tank);
        let Tank::Group(group) = tank else {
            let line = self.indented(tank, indent)?;
            return self.write(line).map(|()| None);
        };
        let mut line = self.spaces(indent)?;
        if self.flat(tank, &mut line, self.width.max(indent))? {
            return self.write(line).map(|()| None);
        }
        let mut tall = Tall {
            items: group.items.items(),
            indent,
            outdent: 0,
            close: None,
        };
        let Some(cap) = group.cap else {
            // Indents wrap round at two thirds of the width, so that deep tanks stay readable.
            tall.indent = (indent + 2) % (self.width / 3 * 2).max(1);
            tall.close = (!group.close.is_zero()).then_some((group.close, indent));
            if !group.open.is_zero() {
                self.open(group.open, indent)?;
            }
            return Ok(Some(tall));
        };
        let mut items = group.items.items().flatten();
        match items.try_fold(0, |count: usize, _| self.step().map(|()| count + 1))? {
            count @ (0 | 1) => {
                let line = self.indented(Tank::Leaf(cap), indent + 2 * count)?;
                self.write(line)?;
            }
            count => {
                // A palm's items step back to its own indent, as Hoon's tall forms do.
                (tall.indent, tall.outdent) = (indent + 2 * (count - 1), 2);
                self.open(cap, indent)?;
            }
        }
        Ok(Some(tall))
    }

    fn step(&mut self) -> Result<(), Stop> {
        self.steps += 1;
        // Seldom, so that a short message gets out even while an interrupt is raised.
        let is_due = self.steps.is_multiple_of(1 << 16);
        if self.steps > self.most_steps
            || is_due && self.tank.heap().check() == Err(Halt::Interrupt)
        {
            return Err(Stop);
        }
        Ok(())
    }

    fn spaces(&self, count: usize) -> Result<Vec<u8>, Stop> {
        (count <= self.room).then(|| vec![b' '; count]).ok_or(Stop)
    }

    /// A line of any length, up to just past what `write` has room for.
    fn indented(&mut self, tank: Tank<'h>, indent: usize) -> Result<Vec<u8>, Stop> {
        let mut line = self.spaces(indent)?;
        self.flat(tank, &mut line, self.room)?;
        Ok(line)
    }

    /// Adds a tank to a line. Gives up, with false, once the line is longer than `most`.
    fn flat(&mut self, tank: Tank<'h>, line: &mut Vec<u8>, most: usize) -> Result<bool, Stop> {
        let mut parts = vec![tank];
        while let Some(part) = parts.pop() {
            self.step()?;
            let wanted = most.saturating_add(1).saturating_sub(line.len());
            match part {
                Tank::Cord(cord) => {
                    let bytes = cord.atom().map_err(|_| Stop)?.bytes();
                    line.extend(bytes.iter().take(wanted));
                }
                Tank::Leaf(tape) => {
                    for item in tape.items().take(wanted) {
                        self.step()?;
                        let byte = item.and_then(Noun::u64).map(u8::try_from);
                        line.push(byte.ok().and_then(Result::ok).unwrap_or(b'?'));
                    }
                }
                Tank::Malformed(noun) => {
                    line.extend(noun.print(Style::Readable, MALFORMED_BYTES).text.bytes());
                }
                Tank::Group(group) => {
                    // What follows the first item is a group too, opened by the separator.
                    match group.items.cell() {
                        Ok((first, rest)) => {
                            let others = Group {
                                cap: None,
                                open: if rest.is_cell() { group.mid } else { rest },
                                items: rest,
                                ..group
                            };
                            parts.extend([Tank::Group(others), Tank::read(first)]);
                        }
                        Err(Mismatch) => parts.push(Tank::Leaf(group.close)),
                    }
                    parts.push(Tank::Leaf(group.open));
                    parts.extend(group.cap.map(Tank::Leaf));
                }
            }
            if line.len() > most {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn open(&mut self, tape: Noun<'h>, indent: usize) -> Result<(), Stop> {
        let opening = self.indented(Tank::Leaf(tape), indent)?;
        if opening.len() >= self.room {
            return self.write(opening);
        }
        // Held against the limit while it waits, because a deep tank has one at each level.
        self.room -= opening.len() + 1;
        self.openings.push(opening);
        Ok(())
    }

    /// Writes a line, and the openings that wait for it.
    fn write(&mut self, mut line: Vec<u8>) -> Result<(), Stop> {
        let mut later = Vec::new();
        while let Some(opening) = self.openings.pop() {
            let taken = opening.len() + 1;
            self.room += taken;
            if line.len() > taken && line[..taken].iter().all(|&byte| byte == b' ') {
                line[..opening.len()].copy_from_slice(&opening);
            } else {
                later.push(std::mem::replace(&mut line, opening));
            }
        }
        for line in [line].iter().chain(later.iter().rev()) {
            for part in line[..line.len().min(self.room)].split(|&byte| byte == b'\n') {
                self.text.push_str(&printable(part));
                self.text.push('\n');
            }
            self.room = self.room.checked_sub(line.len()).ok_or(Stop)?;
            self.room = self.room.saturating_sub(1);
        }
        Ok(())
    }
}

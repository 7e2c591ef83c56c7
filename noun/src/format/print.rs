//! Nouns to text.

use super::Date;
use super::number::{DECIMAL_WORDS, HEXADECIMAL, decimal};
use crate::{Atom, Halt, Noun};

/// How to show atoms and lists. [`Heap::parse`](crate::Heap::parse) reads either back.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Style {
    /// Only numbers and brackets: `[1.000 [2 3] 0]`. Atoms over 32 KiB are in hexadecimal.
    Plain,
    /// Guesses at terms, cords, dates, paths and tapes: `[/d/term/1 %belt %txt "hi"]`.
    Readable,
}

/// Text that is safe to write to a terminal.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Printed {
    pub text: String,
    /// False if a limit or an interrupt cut it short. The text then ends with `...`.
    pub whole: bool,
}

/// Bytes as text for a terminal. Control characters, marks that reorder text, and bytes that are
/// not UTF-8 are written as Hoon escapes them: `\1b`.
pub fn printable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if controls_terminal(character) {
                escape(character.encode_utf8(&mut [0; 4]).as_bytes(), &mut text);
            } else {
                text.push(character);
            }
        }
        escape(chunk.invalid(), &mut text);
    }
    text
}

/// Whether a terminal would obey a character, or reorder the text around it.
pub fn controls_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escape(bytes: &[u8], text: &mut String) {
    text.extend(bytes.iter().map(|byte| format!("\\{byte:02x}")));
}

impl Noun<'_> {
    /// The noun on one line, of at most `limit_bytes` and a final `...`.
    pub fn print(self, style: Style, limit_bytes: usize) -> Printed {
        let mut printer = Printer {
            text: String::new(),
            limit_bytes,
            readable: style == Style::Readable,
            noun: self,
        };
        let whole = printer.run().is_some();
        let mut text = printer.text;
        if !whole {
            text.push_str("...");
        }
        Printed { text, whole }
    }
}

/// Its methods give `None` once printing must stop.
struct Printer<'h> {
    text: String,
    limit_bytes: usize,
    readable: bool,
    noun: Noun<'h>,
}

impl<'h> Printer<'h> {
    fn run(&mut self) -> Option<()> {
        // For each open bracket: the tail to come, and how many of its cells cannot start a tape.
        let mut open: Vec<Option<(Noun<'h>, usize)>> = Vec::new();
        let mut item = Some(self.noun);
        loop {
            while let Some(noun) = item.take() {
                let Ok((head, tail)) = noun.cell() else {
                    self.atom(noun.atom().ok()?)?;
                    break;
                };
                match self.scan_tape(noun) {
                    Ok(()) => self.tape(noun)?,
                    // `[%leaf "ab"]` is also `/leaf/a/b`, and more often meant.
                    Err(_) if self.readable && is_path(noun) && self.scan_tape(tail).is_err() => {
                        self.path(noun)?
                    }
                    Err(cells) => {
                        self.put("[")?;
                        open.push(Some((tail, cells.saturating_sub(1))));
                        item = Some(head);
                    }
                }
            }
            let Some(bracket) = open.last_mut() else {
                return Some(());
            };
            let Some((rest, plain_cells)) = bracket.take() else {
                open.pop();
                self.put("]")?;
                continue;
            };
            self.put(" ")?;
            let Ok((head, tail)) = rest.cell() else {
                if self.readable && rest.is_zero() {
                    self.put("~")?;
                } else {
                    item = Some(rest);
                }
                continue;
            };
            let tape = match plain_cells {
                0 => self.scan_tape(rest),
                cells => Err(cells),
            };
            match tape {
                Ok(()) => self.tape(rest)?,
                Err(cells) => {
                    *bracket = Some((tail, cells.saturating_sub(1)));
                    item = Some(head);
                }
            }
        }
    }

    fn put(&mut self, text: &str) -> Option<()> {
        let room = self.limit_bytes - self.text.len();
        self.text.push_str(&text[..text.floor_char_boundary(room)]);
        (text.len() <= room && self.noun.heap().check() != Err(Halt::Interrupt)).then_some(())
    }

    fn put_all(&mut self, mut characters: impl Iterator<Item = char>) -> Option<()> {
        characters.try_for_each(|character| self.put(character.encode_utf8(&mut [0; 4])))
    }

    fn atom(&mut self, atom: Atom<'h>) -> Option<()> {
        let (bytes, words) = (atom.bytes(), atom.words());
        if self.readable {
            if bytes.len() >= 2 && is_term(&bytes) {
                self.put("%")?;
                return self.put_all(bytes.iter().copied().map(char::from));
            }
            if let Some(cord) = cord(&bytes) {
                return self.quoted('\'', cord.chars());
            }
            // From the year 1952 to 2224.
            if let Ok(date) = atom.u128()
                && (0x8000_000c_ae00_0000..0x8000_000e_ae00_0000).contains(&(date >> 64))
            {
                return self.put(&Date(date).to_string());
            }
        }
        if words.len() > if self.readable { 1 } else { DECIMAL_WORDS } {
            return self.put_all(HEXADECIMAL.characters(&bytes));
        }
        self.put(&decimal(&words))
    }

    fn quoted(&mut self, quote: char, characters: impl Iterator<Item = char>) -> Option<()> {
        self.put_all([quote].into_iter())?;
        for character in characters {
            if character == quote || character == '\\' || (quote, character) == ('"', '{') {
                self.put("\\")?;
            }
            let mut buffer = [0; 4];
            let text = character.encode_utf8(&mut buffer);
            if controls_terminal(character) {
                self.put(&printable(text.as_bytes()))?;
            } else {
                self.put(text)?;
            }
        }
        self.put_all([quote].into_iter())
    }

    /// Succeeds for a list of two or more ASCII characters. Otherwise it gives the count of
    /// cells that it has ruled out, so that a long list is scanned once and not at every item.
    fn scan_tape(&self, list: Noun<'h>) -> Result<(), usize> {
        if !self.readable {
            return Err(0);
        }
        let mut cells = 0;
        for item in list.items() {
            if !matches!(item.and_then(Noun::u64), Ok(0x20..0x7f)) {
                return Err(cells);
            }
            cells += 1;
        }
        if cells >= 2 { Ok(()) } else { Err(cells) }
    }

    fn tape(&mut self, list: Noun<'h>) -> Option<()> {
        let codes = list.items().flat_map(|item| item.and_then(Noun::u64));
        self.quoted('"', codes.map(|code| char::from(code as u8)))
    }

    fn path(&mut self, list: Noun<'h>) -> Option<()> {
        for knot in list.items().flat_map(|item| item.and_then(Noun::atom)) {
            self.put("/")?;
            self.put(&knot.text())?;
        }
        Some(())
    }
}

pub(super) fn is_term(bytes: &[u8]) -> bool {
    bytes.first().is_some_and(u8::is_ascii_lowercase)
        && bytes
            .iter()
            .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'))
}

pub(super) fn is_knot(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'.' | b'_' | b'~'))
}

/// Shorter atoms are more often numbers than text.
fn cord(bytes: &[u8]) -> Option<&str> {
    let text = str::from_utf8(bytes).ok().filter(|text| text.len() >= 3)?;
    let is_text = |c: char| !c.is_control() || matches!(c, '\n' | '\r' | '\t' | '\x1b');
    text.chars().all(is_text).then_some(text)
}

/// A list of two or more knots, of which only the first may be empty and some must be words.
fn is_path(list: Noun<'_>) -> bool {
    /// Longer lists and knots are shown as lists, which bounds the cost of this guess.
    const MOST: usize = 256;
    let (mut count, mut longest) = (0, 0);
    for item in list.items() {
        let Ok(knot) = item.and_then(Noun::atom).map(Atom::bytes) else {
            return false;
        };
        if count == MOST || knot.len() > MOST || !is_knot(&knot) || (count > 0 && knot.is_empty()) {
            return false;
        }
        count += 1;
        longest = longest.max(knot.len());
    }
    count >= 2 && longest >= 2
}

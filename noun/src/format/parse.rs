//! Text to nouns.

use super::number::{BASES, DECIMAL_DIGITS, parse_decimal};
use super::print::{is_knot, is_term};
use super::{Date, Ship, printable};
use crate::{Heap, Noun};

/// Why text is not a noun. Lines and columns count characters, from 1.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[error("line {line}, column {column}: {problem}")]
pub struct TextError {
    pub line: usize,
    pub column: usize,
    pub problem: String,
}

impl Heap {
    /// Reads one noun, written with Hoon's literals.
    ///
    /// | Kind | Examples |
    /// |---|---|
    /// | Cells and lists | `[1 2 [3 4]]`, `~[1 2]`, `~` |
    /// | Numbers, with or without dots | `1.000`, `1000`, `0x1f`, `0b101`, `0v1f`, `0w1F` |
    /// | Terms and loobeans | `%foo`, `%$`, `%12`, `%.y`, `%.n`, `&`, `\|` |
    /// | Text | `'cord'`, `"tape"`, `/a/path`; escapes are `\\`, `\'`, `\"`, `\{` and `\0a` |
    /// | Ships and dates | `~zod`, `~2024.2.29..12.00.00` |
    ///
    /// Any white space separates items, and `::` starts a comment. A decimal number has at most
    /// 100,000 digits. Depth and size are limited only by the heap's budget.
    pub fn parse(&self, text: &str) -> Result<Noun<'_>, TextError> {
        let text = text.trim_start_matches('\u{feff}');
        let mut parser = Parser {
            heap: self,
            text,
            rest: text,
            start: 0,
        };
        parser.run().map_err(|problem| {
            let before = &text[..parser.start];
            let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
            TextError {
                line: before.matches('\n').count() + 1,
                column: before[line_start..].chars().count() + 1,
                problem,
            }
        })
    }
}

struct Parser<'h, 't> {
    heap: &'h Heap,
    text: &'t str,
    rest: &'t str,
    /// The offset that an error points at.
    start: usize,
}

/// A bracket that is not yet closed.
struct Open {
    offset: usize,
    first_item: usize,
}

impl<'h> Parser<'h, '_> {
    fn run(&mut self) -> Result<Noun<'h>, String> {
        let heap = self.heap;
        let mut open: Vec<Open> = Vec::new();
        let mut items: Vec<Noun<'h>> = Vec::new();
        loop {
            self.skip_space();
            let held_bytes = size_of_val(&open[..]) + size_of_val(&items[..]);
            heap.check()
                .and(heap.room_for(held_bytes as u64))
                .map_err(|halt| halt.to_string())?;
            if self.rest.is_empty() {
                if let Some(bracket) = open.last() {
                    self.start = bracket.offset;
                    return Err("this `[` is never closed".into());
                }
                return items.pop().ok_or_else(|| "expected a noun".into());
            }
            if self.eat("]") {
                let bracket = open.pop().ok_or("this `]` closes nothing")?;
                if self.text[bracket.offset..].starts_with('~') {
                    items.push(heap.noun(0));
                }
                let parts = items.drain(bracket.first_item..).rev();
                let noun = parts.reduce(|tail, head| heap.cell(head, tail));
                items.push(noun.ok_or("`[]` is not a noun; the empty list is `~`")?);
            } else if open.is_empty() && !items.is_empty() {
                return Err("more text follows the noun; put `[` and `]` round a cell".into());
            } else if self.eat("[") || self.eat("~[") {
                open.push(Open {
                    offset: self.start,
                    first_item: items.len(),
                });
            } else if self.eat("'") {
                items.push(heap.noun(&self.quoted('\'')?[..]));
            } else if self.eat("\"") {
                let bytes = self.quoted('"')?;
                items.push(self.list(bytes.chunks(1))?);
            } else {
                items.push(self.word()?);
            }
        }
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let rest = self.rest.strip_prefix(prefix);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn skip_space(&mut self) {
        self.rest = self.rest.trim_start();
        while self.eat("::") {
            let next_line = self.rest.split_once('\n').map_or("", |(_, next)| next);
            self.rest = next_line.trim_start();
        }
        self.start = self.offset();
    }

    fn list<'b>(
        &self,
        atoms: impl DoubleEndedIterator<Item = &'b [u8]>,
    ) -> Result<Noun<'h>, String> {
        atoms.rev().try_fold(self.heap.noun(0), |rest, atom| {
            self.heap.check().map_err(|halt| halt.to_string())?;
            Ok(self.heap.cell(atom, rest))
        })
    }

    /// The bytes up to the closing quote.
    fn quoted(&mut self, quote: char) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        loop {
            let end = self.rest.find([quote, '\\', '\n']);
            let (plain, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
            bytes.extend_from_slice(plain.as_bytes());
            self.rest = rest;
            let digit = |byte: &u8| char::from(*byte).to_digit(16);
            let (byte, length) = match rest.as_bytes() {
                [] | [b'\n', ..] => return Err("this quote is not closed on its line".into()),
                [b'\\', byte @ (b'\\' | b'\'' | b'"' | b'{'), ..] => (*byte, 2),
                [b'\\', high, low, ..]
                    if let (Some(high), Some(low)) = (digit(high), digit(low)) =>
                {
                    ((high * 16 + low) as u8, 3)
                }
                [b'\\', ..] => {
                    self.start = self.offset();
                    return Err("`\\` must come before a quote, `\\` or two hex digits".into());
                }
                _ => {
                    self.rest = &rest[1..];
                    return Ok(bytes);
                }
            };
            bytes.push(byte);
            self.rest = &rest[length..];
        }
    }

    /// A literal that runs to the next space, bracket or comment.
    fn word(&mut self) -> Result<Noun<'h>, String> {
        let heap = self.heap;
        let ends = |&(at, c): &(usize, char)| {
            c.is_whitespace() || c == '[' || c == ']' || self.rest[at..].starts_with("::")
        };
        let end = self.rest.char_indices().find(ends).map(|(at, _)| at);
        let word;
        (word, self.rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        let not = |what: &str| {
            let shown = &word[..word.floor_char_boundary(40)];
            let more = if shown.len() < word.len() { "..." } else { "" };
            format!("`{}{more}` is not {what}", printable(shown.as_bytes()))
        };
        match word.as_bytes() {
            b"~" | b"/" | b"%$" | b"%.y" | b"&" | b"%&" => Ok(heap.noun(0)),
            b"%.n" | b"|" | b"%|" => Ok(heap.noun(1)),
            [b'0'..=b'9', ..] | [b'%', b'0'..=b'9', ..] => {
                let digits = word.strip_prefix('%').unwrap_or(word);
                let bytes = match BASES.iter().find(|base| digits.starts_with(base.prefix)) {
                    Some(base) => base.parse(&digits[base.prefix.len()..]),
                    None if digits.bytes().filter(u8::is_ascii_digit).count() > DECIMAL_DIGITS => {
                        return Err("over 100,000 decimal digits; use hexadecimal".into());
                    }
                    None => parse_decimal(digits),
                };
                let bytes = bytes.ok_or_else(|| not("a number, such as 1000, 1.000 or 0x3e8"))?;
                Ok(heap.noun(&bytes[..]))
            }
            [b'%', term @ ..] if is_term(term) => Ok(heap.noun(term)),
            [b'%', ..] => Err(not("a term, which has only a to z, digits and hyphens")),
            [b'/', path @ ..] if path.split(|&byte| byte == b'/').all(is_knot) => {
                self.list(path.split(|&byte| byte == b'/'))
            }
            [b'/', ..] => Err(not("a path, which has only a to z, digits and - . _ ~")),
            [b'~', b'0'..=b'9', ..] => match word.parse::<Date>() {
                Ok(date) => Ok(heap.noun(date)),
                Err(error) => Err(error.to_string()),
            },
            [b'~', ..] => match word.parse::<Ship>() {
                Ok(ship) => Ok(heap.noun(ship)),
                Err(error) => Err(error.to_string()),
            },
            _ => Err(not("a noun, such as 42, %term, 'cord' or [1 2]")),
        }
    }
}

//! Cords and tapes.

use super::tree::{Part, Piece};
use super::{Parser, is_printable};
use crate::constant::Const;

impl Parser<'_> {
    pub(super) fn cord(&mut self) -> Option<Const> {
        let bytes = match self.rest().starts_with(b"'''") {
            true => self.block("'''", |p, bytes| {
                p.plain_byte().map(|byte| bytes.push(byte))
            })?,
            false => self.line_cord()?,
        };
        Some(self.consts.atom(&bytes))
    }

    fn line_cord(&mut self) -> Option<Vec<u8>> {
        self.skip("'")?;
        let mut bytes = Vec::new();
        while !self.eat("'") {
            // `\` and `/` round a gap continue a cord on another line.
            if !bytes.is_empty() && self.line_break().is_some() && self.peek() == Some(b'\'') {
                return self.fail("more of the cord");
            }
            bytes.push(match self.eat("\\") {
                true => self.escape(b"\\'", |byte| byte.is_ascii_hexdigit())?,
                false => self.plain_byte().or_else(|| self.fail("'"))?,
            });
        }
        Some(bytes)
    }

    pub(super) fn line_break(&mut self) -> Option<()> {
        self.after("\\", |p| {
            p.optional_gap();
            p.skip("/")
        })
    }

    fn plain_byte(&mut self) -> Option<u8> {
        let byte = self.peek().filter(|&byte| is_printable(byte))?;
        self.at += 1;
        Some(byte)
    }

    /// After a backslash: one of `glyphs`, or two hexadecimal digits.
    fn escape(&mut self, glyphs: &[u8], is_digit: fn(u8) -> bool) -> Option<u8> {
        match *self.rest() {
            [glyph, ..] if glyphs.contains(&glyph) => self.plain_byte(),
            [high, low, ..] if is_digit(high) && is_digit(low) => {
                self.at += 2;
                u8::from_str_radix(&self.file.text[self.at - 2..self.at], 16).ok()
            }
            _ => self.fail("an escape, such as \\\\ or \\0a"),
        }
    }

    /// Tapes joined by dots, each after `prefix`.
    pub(super) fn tapes(&mut self, prefix: &str) -> Option<Vec<Piece>> {
        let tapes = self.separated(Self::dot, |p| p.after(prefix, Self::tape))?;
        Some(tapes.concat())
    }

    fn tape(&mut self) -> Option<Vec<Piece>> {
        if self.rest().starts_with(b"\"\"\"") {
            return self.block("\"\"\"", |p, pieces| p.piece(b"\\{", pieces));
        }
        self.skip("\"")?;
        let mut pieces = Vec::new();
        while !self.eat("\"") {
            self.piece(b"\\{\"", &mut pieces)
                .or_else(|| self.fail("\""))?;
        }
        Some(pieces)
    }

    fn piece(&mut self, escaped: &[u8], pieces: &mut Vec<Piece>) -> Option<()> {
        let start = self.at;
        pieces.push(match self.plain_byte()? {
            b'\\' => {
                Piece::Byte(self.escape(escaped, |byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))?)
            }
            b'{' => {
                let items = Part::Hoons(self.spaced_until("}", Self::wide)?);
                Piece::Embedded(self.rune_node(start, ":*", vec![items]))
            }
            byte => Piece::Byte(byte),
        });
        Some(())
    }

    /// Lines between triple quotes, less the indent of the first quotes.
    fn block<T: From<u8>>(
        &mut self,
        quotes: &'static str,
        item: impl Fn(&mut Self, &mut Vec<T>) -> Option<()>,
    ) -> Option<Vec<T>> {
        let indent = " ".repeat(self.file.place(self.at as u32)[1] as usize - 1);
        self.skip(quotes)?;
        if quotes == "'''" {
            self.attempt(|p| {
                (p.count(b' ') > 0).then(|| p.skip("::"))??;
                Some(p.take_while(usize::MAX, is_printable))
            });
        }
        let new_line = |p: &mut Self| {
            p.skip("\n").or_else(|| p.fail("the end of the line"))?;
            let is_aligned = p.eat(&indent) || p.peek() == Some(b'\n');
            is_aligned
                .then_some(())
                .or_else(|| p.fail("the indent of the opening quotes"))
        };
        new_line(self)?;
        let mut items = Vec::new();
        loop {
            while self.peek() != Some(b'\n') {
                item(self, &mut items).or_else(|| self.fail(quotes))?;
            }
            new_line(self)?;
            if self.eat(quotes) {
                return Some(items);
            }
            items.push(b'\n'.into());
        }
    }
}

impl From<u8> for Piece {
    fn from(byte: u8) -> Piece {
        Piece::Byte(byte)
    }
}

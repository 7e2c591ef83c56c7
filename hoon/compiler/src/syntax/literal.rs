//! Atoms as they are written, by their first glyph.

use dashu_int::UBig;

use super::number::from_digits;
use super::{Parser, is_in_term};
use crate::aura::{date, ship, unicode};
use crate::constant::{Const, Name};
use crate::error::File;

pub(super) enum Literal {
    Atom(Name, Const),
    /// `._1_2__`.
    Tuple(Vec<Literal>),
}

impl Literal {
    pub(super) fn atom(self) -> Option<(Name, Const)> {
        match self {
            Literal::Atom(aura, value) => Some((aura, value)),
            Literal::Tuple(_) => None,
        }
    }
}

impl Parser<'_> {
    /// A term, or any literal that a path can hold.
    pub(super) fn literal(&mut self) -> Option<Literal> {
        let (aura, value) = match self.peek()? {
            b'a'..=b'z' => (Const::short("tas"), self.term()?),
            b'0'..=b'9' => self.unsigned()?,
            b'-' => self.signed()?,
            b'.' => return self.after(".", Self::after_dot),
            b'~' => {
                self.at += 1;
                (self.attempt(Self::after_tilde)).unwrap_or((Const::short("n"), Const::ZERO))
            }
            _ => return None,
        };
        Some(Literal::Atom(aura, value))
    }

    /// What follows a `%`.
    pub(super) fn constant(&mut self) -> Option<Literal> {
        let (aura, value) = match self.peek()? {
            b'$' => self.skip("$").map(|()| ("tas", Const::ZERO))?,
            b'&' => self.skip("&").map(|()| ("f", Const::ZERO))?,
            b'|' => self.skip("|").map(|()| ("f", Const::ONE))?,
            b'\'' => ("t", self.cord()?),
            _ => return self.literal(),
        };
        Some(Literal::Atom(Const::short(aura), value))
    }

    pub(super) fn constant_atom(&mut self) -> Option<(Name, Const)> {
        self.constant()?.atom()
    }

    /// What follows the `$` of a constant's mold.
    pub(super) fn term_or_atom(&mut self) -> Option<(Name, Const)> {
        self.peek().filter(|glyph| !b"&|".contains(glyph))?;
        self.constant_atom()
    }

    pub(super) fn after_dot(&mut self) -> Option<Literal> {
        if self.eat("_") {
            let items = self.attempt(|p| p.separated(|p| p.skip("_"), Self::escaped_literal));
            return self
                .skip("__")
                .map(|()| Literal::Tuple(items.unwrap_or_default()));
        }
        let (aura, value) = (self.attempt(|p| Some(("is", p.address(8, 16)?))))
            .or_else(|| self.attempt(|p| Some(("if", p.address(4, 8)?))))
            .or_else(|| self.attempt(Self::float))
            .or_else(|| self.skip("y").map(|()| ("f", UBig::ZERO)))
            .or_else(|| self.skip("n").map(|()| ("f", UBig::ONE)))
            .or_else(|| Some(("q", self.after("~", Self::phonemes)?)))?;
        Some(Literal::Atom(Const::short(aura), self.consts.big(&value)))
    }

    /// An item of a tuple literal, in which `~~` is `~` and `~-` is `_`.
    fn escaped_literal(&mut self) -> Option<Literal> {
        let mut text = String::new();
        while let Some(byte) = self
            .peek()
            .filter(|&byte| is_in_term(byte) || b".~".contains(&byte))
        {
            text.push(match byte {
                b'~' if self.eat("~~") => '~',
                b'~' => self.skip("~-").map(|()| '_')?,
                _ => self
                    .skip(&self.file.text[self.at..=self.at])
                    .map(|()| byte.into())?,
            });
        }
        let file = File::new("", "", text);
        self.budget.spend(file.text.len()).ok()?;
        let mut inner = Parser::new(&file, self.file_number, self.consts, self.budget);
        inner.literal().filter(|_| inner.peek().is_none())
    }

    pub(super) fn after_tilde(&mut self) -> Option<(Name, Const)> {
        if let [b'0', b'0'..=b'9' | b'a'..=b'v', ..] = *self.rest() {
            let title = "a jammed noun as a literal (~0...) is not supported";
            return self.refuse(self.at - 1, self.at + 1, title);
        }
        let (aura, value) = (self.attempt(|p| Some(("da", p.date()?))))
            .or_else(|| self.attempt(|p| Some(("dr", p.duration()?))))
            .or_else(|| self.attempt(|p| Some(("p", p.ship()?))))
            .or_else(|| {
                self.skip(".")?;
                let start = self.take_while(usize::MAX, |byte| {
                    is_in_term(byte) || b".~_".contains(&byte)
                });
                Some(("ta", UBig::from_le_bytes(&self.text[start..self.at])))
            })
            .or_else(|| {
                self.after("~", |p| {
                    Some(("t", UBig::from_le_bytes(&p.escaped_text()?)))
                })
            })
            .or_else(|| self.after("-", |p| Some(("c", unicode::widen(&p.escaped_text()?)?))))?;
        Some((Const::short(aura), self.consts.big(&value)))
    }

    /// Text in which a dot is a space, and `~41.` is a code point.
    fn escaped_text(&mut self) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        loop {
            let start = self.take_while(usize::MAX, |byte| is_in_term(byte) || byte == b'_');
            text.extend(&self.text[start..self.at]);
            let code_point = self.after("~", |p| {
                let start = p.take_while(8, |byte| byte.is_ascii_hexdigit());
                let point = u32::from_str_radix(&p.file.text[start..p.at], 16).ok()?;
                p.skip(".").map(|()| point)
            });
            match code_point {
                Some(point) => text.extend(unicode::encode(point)),
                None if self.eat(".") => text.push(b' '),
                None if self.eat("~~") => text.push(b'~'),
                None if self.eat("~.") => text.push(b'.'),
                None => return Some(text),
            }
        }
    }

    fn date(&mut self) -> Option<UBig> {
        let (year, is_before_one) = (self.undotted()?, self.eat("-"));
        let number = |p: &mut Self, most| {
            p.skip(".")?;
            let most = if p.eat("0") { 1 } else { most };
            let digits = p.digits(10, 1, most).filter(|digits| digits[0] != 0)?;
            Some(from_digits(&digits, 10))
        };
        let (month, day) = (
            u8::try_from(number(self, 2)?).ok()?,
            number(self, usize::MAX)?,
        );
        let days = date::days(&year, is_before_one, month)? + day - 1u8;
        let time = self.after("..", |p| {
            let (hours, minutes) = (p.any_digits()?, p.after(".", Self::any_digits)?);
            let seconds = (hours * 60u8 + minutes) * 60u8 + p.after(".", Self::any_digits)?;
            Some((seconds << 64) + p.fraction()?)
        });
        Some(((days * date::DAY_SECONDS) << 64) + time.unwrap_or_default())
    }

    /// Up to four groups of a fraction of a second, or none.
    fn fraction(&mut self) -> Option<UBig> {
        let groups = self.after("..", |p| {
            p.separated(|p| p.skip("."), |p| p.digits(16, 4, 4))
        });
        let digits = groups.unwrap_or_default().concat();
        Some(from_digits(&digits, 16) << (4 * 16usize.checked_sub(digits.len())?))
    }

    fn duration(&mut self) -> Option<UBig> {
        let part = |p: &mut Self| {
            let seconds = match p.peek()? {
                b'd' => date::DAY_SECONDS,
                b'h' => 3600,
                b'm' => 60,
                b's' => 1,
                _ => return None,
            };
            p.at += 1;
            Some(p.undotted()? * seconds)
        };
        let seconds: UBig = self.separated(|p| p.skip("."), part)?.into_iter().sum();
        Some((seconds << 64) + self.fraction()?)
    }

    fn syllable(&mut self, is_prefix: bool) -> Option<u8> {
        let value = ship::syllable_value(self.rest().first_chunk()?, is_prefix)?;
        self.at += 3;
        Some(value)
    }

    /// Two syllables, as two bytes.
    fn word(&mut self) -> Option<[u8; 2]> {
        self.attempt(|p| Some([p.syllable(true)?, p.syllable(false)?]))
    }

    fn hyphens(&mut self, hyphens: &str) -> Option<()> {
        self.skip(hyphens)?;
        self.optional_gap();
        Some(())
    }

    fn ship(&mut self) -> Option<UBig> {
        let Some(first) = self.word() else {
            return self.syllable(false).map(UBig::from);
        };
        let mut words = vec![first];
        while words.len() < 4
            && let Some(word) = self.after("-", Self::word)
        {
            words.push(word);
        }
        let four_more = |p: &mut Self| {
            p.hyphens("--")?;
            let next = |p: &mut Self| p.after("-", Self::word);
            Some([p.word()?, next(p)?, next(p)?, next(p)?])
        };
        while let Some(more) = self.attempt(four_more) {
            words.extend(more);
        }
        let is_padded = first == [0, 0] || (words.len() == 1 && first[0] == 0);
        (!is_padded).then(|| ship::unscramble(UBig::from_be_bytes(words.as_flattened())))?
    }

    /// `@q`.
    fn phonemes(&mut self) -> Option<UBig> {
        let mut words = vec![self.word().or_else(|| Some([0, self.syllable(false)?]))?];
        while let Some(word) = self.attempt(|p| p.hyphens("-").and_then(|()| p.word())) {
            words.push(word);
        }
        Some(UBig::from_be_bytes(words.as_flattened()))
    }
}

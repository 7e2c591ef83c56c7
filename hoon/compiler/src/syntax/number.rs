//! Literals that are digits: integers in every base, floats and addresses.

use dashu_int::UBig;

use super::Parser;
use crate::aura::float::{Decimal, Format};
use crate::aura::{DIGITS, base58};
use crate::constant::{Const, Name};

/// Digits, most significant first.
pub(super) fn from_digits(digits: &[u8], base: u32) -> UBig {
    // Halving keeps the cost near that of one multiplication.
    if digits.len() > 10 {
        let (high, low) = digits.split_at(digits.len() / 2);
        let high = from_digits(high, base);
        let high = match base.is_power_of_two() {
            true => high << (low.len() * base.ilog2() as usize),
            false => high * UBig::from(base).pow(low.len()),
        };
        return high + from_digits(low, base);
    }
    let add = |value: u64, &digit| value * u64::from(base) + u64::from(digit);
    digits.iter().fold(0, add).into()
}

fn digit(byte: u8, base: u32) -> Option<u8> {
    let digits = &DIGITS[..base as usize];
    Some(digits.iter().position(|&digit| digit == byte)? as u8)
}

impl Parser<'_> {
    /// A dot, which a gap may follow in a long literal.
    pub(super) fn dot(&mut self) -> Option<()> {
        self.skip(".")?;
        self.optional_gap();
        Some(())
    }

    /// From `least` to `most` digits.
    pub(super) fn digits(&mut self, base: u32, least: usize, most: usize) -> Option<Vec<u8>> {
        let bytes = self.rest().iter().take(most);
        let digits: Vec<u8> = bytes.map_while(|&byte| digit(byte, base)).collect();
        (digits.len() >= least).then(|| {
            self.at += digits.len();
            digits
        })
    }

    /// `0`, or up to `most` digits that do not begin with 0.
    fn leading_digits(&mut self, base: u32, most: usize) -> Option<Vec<u8>> {
        if self.eat("0") {
            return Some(vec![0]);
        }
        let mut digits = self.digits(base, 1, if base == 16 { 1 } else { most })?;
        if base == 16 {
            // Hoon takes capitals here, and nowhere else in a number.
            let start = self.take_while(most - 1, |byte| byte.is_ascii_hexdigit());
            let rest = self.text[start..self.at].iter();
            digits.extend(rest.filter_map(|byte| digit(byte.to_ascii_lowercase(), base)));
        }
        Some(digits)
    }

    /// Digits in groups between dots.
    fn dotted(&mut self, base: u32, group: usize) -> Option<UBig> {
        let mut digits = self.leading_digits(base, group)?;
        while digits[0] != 0
            && let Some(more) =
                self.attempt(|p| p.dot().and_then(|()| p.digits(base, group, group)))
        {
            digits.extend(more);
        }
        Some(from_digits(&digits, base))
    }

    /// A decimal with no dots and no leading 0.
    pub(super) fn undotted(&mut self) -> Option<UBig> {
        Some(from_digits(&self.leading_digits(10, usize::MAX)?, 10))
    }

    pub(super) fn any_digits(&mut self) -> Option<UBig> {
        Some(from_digits(&self.digits(10, 1, usize::MAX)?, 10))
    }

    pub(super) fn plain_decimal(&mut self) -> Option<Const> {
        let value = self.any_digits().or_else(|| self.fail("a number"))?;
        Some(self.consts.big(&value))
    }

    /// The second letter of the aura, and the value.
    fn magnitude(&mut self) -> Option<(u8, UBig)> {
        let prefixed = self.after("0", |p| {
            let letter = p.peek()?;
            p.at += 1;
            let value = match letter {
                b'b' => p.dotted(2, 4)?,
                b'x' => p.dotted(16, 4)?,
                b'v' => p.dotted(32, 5)?,
                b'w' => p.dotted(64, 5)?,
                b'i' => p.undotted()?,
                b'c' => {
                    let start = p.take_while(usize::MAX, |byte| base58::digit(byte).is_some());
                    let digits = p.text[start..p.at]
                        .iter()
                        .filter_map(|&byte| base58::digit(byte));
                    let checked = base58::check(&from_digits(&digits.collect::<Vec<u8>>(), 58));
                    checked.or_else(|| p.fail("an address with a right checksum"))?
                }
                _ => return None,
            };
            Some((letter, value))
        });
        prefixed.or_else(|| Some((b'd', self.dotted(10, 3)?)))
    }

    pub(super) fn unsigned(&mut self) -> Option<(Name, Const)> {
        let (letter, value) = self.magnitude()?;
        Some((self.consts.atom(&[b'u', letter]), self.consts.big(&value)))
    }

    pub(super) fn signed(&mut self) -> Option<(Name, Const)> {
        self.skip("-")?;
        let is_positive = self.eat("-");
        let (letter, value) = self.magnitude()?;
        let value = match is_positive || value.is_zero() {
            true => value << 1,
            false => (value << 1) - 1u8,
        };
        Some((self.consts.atom(&[b's', letter]), self.consts.big(&value)))
    }

    /// `count` numbers between dots, each of `bits` bits.
    pub(super) fn address(&mut self, count: usize, bits: usize) -> Option<UBig> {
        let (base, most) = if bits == 8 { (10, 3) } else { (16, 4) };
        (0..count).try_fold(UBig::ZERO, |address, index| {
            if index > 0 {
                self.dot()?;
            }
            Some((address << bits) + from_digits(&self.leading_digits(base, most)?, base))
        })
    }

    /// After the first dot.
    pub(super) fn float(&mut self) -> Option<(&'static str, UBig)> {
        let aura = *["rs", "rd", "rh", "rq"].get(self.count(b'~'))?;
        let format = Format::of(aura.as_bytes()[1])?;
        if self.eat("nan") {
            return Some((aura, format.nan()));
        }
        let negative = self.eat("-");
        if self.eat("inf") {
            return Some((aura, format.infinity(negative)));
        }
        let mut digits = self.leading_digits(10, usize::MAX)?;
        let fraction = self
            .after(".", |p| p.digits(10, 1, usize::MAX))
            .unwrap_or_default();
        let exponent = self.after("e", |p| {
            let sign = if p.eat("-") { -1 } else { 1 };
            Some(sign * i64::from(i32::try_from(p.undotted()?).unwrap_or(i32::MAX)))
        });
        digits.extend(&fraction);
        let decimal = Decimal {
            negative,
            digits: from_digits(&digits, 10),
            exponent: exponent.unwrap_or(0) - fraction.len() as i64,
        };
        Some((aura, format.nearest(&decimal)))
    }
}

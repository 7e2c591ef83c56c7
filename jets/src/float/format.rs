//! The formats and the positive numbers of `+fl`, which have any precision.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Heap, Noun};

use crate::big::{from_big, to_big};

/// What becomes of numbers too small for the full precision.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Small {
    Subnormal,
    Flushed,
    /// The exponent has no bounds, at either end.
    Unbounded,
}

pub(super) struct Format {
    pub(super) precision: usize,
    pub(super) least_exponent: i128,
    pub(super) greatest_exponent: i128,
    pub(super) small: Small,
}

/// `significand` times two, or ten, to the `exponent`.
pub(super) struct Number {
    pub(super) exponent: i128,
    pub(super) significand: UBig,
}

/// C Vere crashes if this part of a sample has more than 31 bits.
fn short(noun: Noun<'_>) -> Result<Atom<'_>, Bail> {
    let atom = noun.atom().ok();
    atom.filter(|atom| atom.bit_length() < 32).ok_or(Bail::Exit)
}

/// The value of a `@s`.
fn signed(atom: Atom<'_>) -> Result<i128, Bail> {
    let code = i128::from(atom.u64()?);
    Ok(if code % 2 == 0 { code } else { -code - 1 } / 2)
}

impl Format {
    /// From the context of a gate in `+fl`.
    pub(super) fn read(gate: Noun<'_>) -> Result<Format, Bail> {
        let [sizes, round, small] = gate.at(30)?.tuple()?;
        let [precision, least, range] = sizes.tuple()?;
        let precision = precision.atom()?;
        if !(2..=32).contains(&precision.bit_length()) {
            return Err(Bail::Exit);
        }
        short(round)?;
        let least_exponent = signed(least.atom()?)?;
        // No exponent comes near the end of so wide a range.
        let range = range.atom()?.u64().unwrap_or(u64::MAX);
        Ok(Format {
            precision: precision.u64()? as usize,
            least_exponent,
            greatest_exponent: least_exponent + i128::from(range),
            small: match &*short(small)?.bytes() {
                b"i" => Small::Unbounded,
                b"f" => Small::Flushed,
                _ => Small::Subnormal,
            },
        })
    }

    /// Whether no number has a lower exponent than this.
    pub(super) fn is_lowest(&self, exponent: i128) -> bool {
        self.small != Small::Unbounded && exponent == self.least_exponent
    }

    /// Lengthens the significand to the precision, as far as the exponent can fall.
    pub(super) fn widen(&self, heap: &Heap, number: &mut Number) -> Result<(), Bail> {
        let mut shift = self.precision.saturating_sub(number.significand.bit_len()) as i128;
        if self.small != Small::Unbounded {
            shift = (number.exponent - self.least_exponent).clamp(0, shift);
        }
        heap.room_for(shift as u64 / 4)?;
        number.significand <<= shift as usize;
        number.exponent -= shift;
        Ok(())
    }
}

impl Number {
    pub(super) const ZERO: Number = Number {
        exponent: 0,
        significand: UBig::ZERO,
    };

    /// From `[e=@s a=@u]`. Zero is a crash.
    pub(super) fn read(noun: Noun<'_>) -> Result<Number, Bail> {
        let (exponent, significand) = noun.cell().or(Err(Bail::Exit))?;
        let exponent = signed(short(exponent)?)?;
        if significand.is_zero() {
            return Err(Bail::Exit);
        }
        Ok(Number {
            exponent,
            significand: to_big(significand.atom()?),
        })
    }

    pub(super) fn to_noun<'h>(&self, heap: &'h Heap) -> Answer<'h> {
        let code = 2 * self.exponent.unsigned_abs() - u128::from(self.exponent < 0);
        Ok(heap.cell(heap.wide(code), from_big(heap, &self.significand)?))
    }
}

//! `+drg`: the fewest decimal digits that identify a float, by Steele and White's Dragon4.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem, PowerOfTwo};
use vere_nock::jet::{Answer, Bail};
use vere_noun::Noun;

use super::format::{Format, Number};

/// What is left to print, and the gaps to the floats on either side, all in units of `1 / scale`.
struct Fraction {
    rest: UBig,
    gap_below: UBig,
    gap_above: UBig,
    scale: UBig,
}

impl Fraction {
    fn new(format: &Format, number: Number) -> Fraction {
        let up = number.exponent.max(0) as usize;
        let down = (-number.exponent).max(0) as usize;
        // At a power of two, the gap above is twice the gap below.
        let uneven = usize::from(
            number.significand.is_power_of_two()
                && number.significand.bit_len() == format.precision
                && !format.is_lowest(number.exponent),
        );
        Fraction {
            rest: number.significand << (up + uneven),
            gap_below: UBig::ONE << up,
            gap_above: UBig::ONE << (up + uneven),
            scale: UBig::ONE << (down + uneven),
        }
    }

    fn shift_digit(&mut self) {
        for part in [&mut self.rest, &mut self.gap_below, &mut self.gap_above] {
            *part *= 10u8;
        }
    }

    /// Twice the point midway to the float above.
    fn twice_ceiling(&self) -> UBig {
        (&self.rest << 1) + &self.gap_above
    }
}

pub(super) fn drg(gate: Noun<'_>) -> Answer<'_> {
    let heap = gate.heap();
    let (mut number, format) = (Number::read(gate.at(6)?)?, Format::read(gate)?);
    format.widen(heap, &mut number)?;
    let places = i32::try_from(number.exponent).or(Err(Bail::Exit))?;
    // About eight numbers of this many bits are alive at once.
    heap.room_for(u64::from(places.unsigned_abs()) + number.significand.bit_len() as u64)?;

    let mut fraction = Fraction::new(&format, number);
    let mut decimal = Number::ZERO;
    let tenth = (&fraction.scale + 9u8) / 10u8;
    while fraction.rest < tenth {
        heap.check()?;
        fraction.shift_digit();
        decimal.exponent -= 1;
    }
    let ceiling = fraction.twice_ceiling() >> 1;
    while fraction.scale <= ceiling {
        heap.check()?;
        fraction.scale *= 10u8;
        decimal.exponent += 1;
    }
    let twice_scale = &fraction.scale << 1;
    loop {
        heap.check()?;
        fraction.shift_digit();
        let (digit, rest) = fraction.rest.div_rem(&fraction.scale);
        let twice_rest = &rest << 1;
        fraction.rest = rest;
        decimal.significand = decimal.significand * 10u8 + digit;
        decimal.exponent -= 1;
        let may_stop = twice_rest < fraction.gap_below;
        let may_round_up = fraction.twice_ceiling() > twice_scale;
        if may_round_up && (!may_stop || twice_rest > fraction.scale) {
            decimal.significand += 1u8;
        }
        if may_stop || may_round_up {
            return decimal.to_noun(heap);
        }
    }
}

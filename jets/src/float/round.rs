//! `+lug`, which rounds a positive number to a format.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use vere_nock::jet::{Answer, Bail};
use vere_noun::Noun;

use super::format::{Format, Number, Small};

/// What rounding drops, against one unit of the last place that it keeps.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Lost {
    Nothing,
    UnderHalf,
    Half,
    OverHalf,
}

impl Lost {
    /// `exact` is false if more bits, not all zero, lie below the significand.
    fn of(significand: &UBig, dropped: usize, exact: bool) -> Lost {
        let Some(top) = dropped.checked_sub(1) else {
            return Lost::Nothing;
        };
        let below = !exact || significand.trailing_zeros() < Some(top);
        match (significand.bit(top), below) {
            (false, false) => Lost::Nothing,
            (false, true) => Lost::UnderHalf,
            (true, false) => Lost::Half,
            (true, true) => Lost::OverHalf,
        }
    }
}

pub(super) fn lug(gate: Noun<'_>) -> Answer<'_> {
    let heap = gate.heap();
    let [mode, number, exact] = gate.at(6)?.tuple().or(Err(Bail::Exit))?;
    let (mut number, format) = (Number::read(number)?, Format::read(gate)?);
    let exact = exact.is_zero();

    let excess = number
        .significand
        .bit_len()
        .saturating_sub(format.precision);
    let deficit = match format.small {
        Small::Unbounded => 0,
        _ => (format.least_exponent - number.exponent).max(0),
    };
    let deficit = u32::try_from(deficit).or(Err(Bail::Exit))?;
    if excess == 0 && !exact {
        return Err(Bail::Exit);
    }
    let dropped = excess.max(deficit as usize);
    let lost = Lost::of(&number.significand, dropped, exact);
    number.significand >>= dropped;
    number.exponent += dropped as i128;
    let vanished = number.significand.is_zero();
    if !vanished {
        format.widen(heap, &mut number)?;
    }

    let up = match &*mode.atom().or(Err(Bail::Exit))?.bytes() {
        b"fl" => false,
        b"ce" => lost > Lost::Nothing,
        b"lg" => true,
        b"na" => lost >= Lost::Half,
        b"nt" => lost > Lost::Half,
        b"ne" => lost > Lost::Half || lost == Lost::Half && number.significand.bit(0),
        b"sm" => {
            if lost == Lost::Nothing {
                step_down(&format, &mut number);
            }
            false
        }
        _ => return Err(Bail::Exit),
    };
    number.significand += u8::from(up);
    if number.significand.bit_len() > format.precision {
        number.significand >>= 1;
        number.exponent += 1;
    }

    let length = number.significand.bit_len();
    if length > 0 && format.small != Small::Unbounded && number.exponent > format.greatest_exponent
    {
        return Ok(heap.cell("i", true));
    }
    if length == 0 || format.small == Small::Flushed && length != format.precision {
        number = Number::ZERO;
    }
    Ok(heap.noun(("f", true, number.to_noun(heap)?)))
}

/// Moves to the next smaller number of the format. Below a power of two they lie twice as close.
fn step_down(format: &Format, number: &mut Number) {
    let finer = (&number.significand << 1) - 1u8;
    if format.is_lowest(number.exponent) || finer.bit_len() > format.precision {
        number.significand -= 1u8;
    } else {
        number.significand = finer;
        number.exponent -= 1;
    }
}

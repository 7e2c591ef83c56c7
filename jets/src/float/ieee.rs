//! Arithmetic in `+rh`, `+rs`, `+rd` and `+rq`. Operands are cut to the width.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Half, Quad, Single};
use rustc_apfloat::{Float, Round};
use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Noun};

use super::sqrt::sqrt;
use crate::crypto::atoms;

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Add,
    Sub,
    Mul,
    Div,
    Sqrt,
}

/// One of the four widths.
pub(super) trait Width: Float {
    const SIGN: u128 = 1 << (Self::BITS - 1);
    const INFINITE: u128 = Self::SIGN - (1 << (Self::PRECISION - 1));
    /// The one NaN that Hoon gives.
    const CANONICAL_NAN: u128 = Self::INFINITE | 1 << (Self::PRECISION - 2);

    /// The result rounded to nearest, if the processor has this width.
    #[inline(always)]
    fn hardware(_: Operation, _left: u128, _right: u128) -> Option<u128> {
        None
    }
}

macro_rules! in_hardware {
    ($width:ty, $float:ty) => {
        impl Width for $width {
            #[inline(always)]
            fn hardware(operation: Operation, left: u128, right: u128) -> Option<u128> {
                let [left, right] = [left, right].map(|bits| <$float>::from_bits(bits as _));
                let result = match operation {
                    Operation::Add => left + right,
                    Operation::Sub => left - right,
                    Operation::Mul => left * right,
                    Operation::Div => left / right,
                    Operation::Sqrt => left.sqrt(),
                };
                Some(result.to_bits().into())
            }
        }
    };
}

impl Width for Half {}
in_hardware!(Single, f32);
in_hardware!(Double, f64);
impl Width for Quad {}

#[inline(always)]
fn bits<F: Width>(atom: Atom<'_>) -> u128 {
    let words = atom.words();
    let word = |index: usize| u128::from(words.get(index).copied().unwrap_or(0));
    (word(1) << 64 | word(0)) & u128::MAX >> (128 - F::BITS)
}

#[inline(always)]
fn is_nan<F: Width>(bits: u128) -> bool {
    bits & !F::SIGN > F::INFINITE
}

/// The operands of a gate, and the rounding mode of its door.
#[inline(always)]
fn operands<F: Width, const N: usize>(gate: Noun<'_>) -> Result<([u128; N], Round), Bail> {
    let operands = atoms::<N>(gate.at(6)?)?.map(bits::<F>);
    let round = match u8::try_from(gate.at(30)?.u64()?) {
        Ok(b'n') => Round::NearestTiesToEven,
        Ok(b'u') => Round::TowardPositive,
        Ok(b'd') => Round::TowardNegative,
        Ok(b'z') => Round::TowardZero,
        _ => return Err(Bail::Punt),
    };
    Ok((operands, round))
}

#[inline(always)]
fn answer<F: Width>(gate: Noun<'_>, mut bits: u128) -> Answer<'_> {
    if is_nan::<F>(bits) {
        bits = F::CANONICAL_NAN;
    }
    let heap = gate.heap();
    Ok(u64::try_from(bits).map_or_else(|_| heap.wide(bits), |word| heap.noun(word)))
}

#[inline(always)]
fn apply<F: Width>(operation: Operation, left: u128, right: u128, round: Round) -> u128 {
    if round == Round::NearestTiesToEven
        && let Some(result) = F::hardware(operation, left, right)
    {
        return result;
    }
    let (left, right) = (F::from_bits(left), F::from_bits(right));
    let result = match operation {
        Operation::Add => left.add_r(right, round).value,
        Operation::Sub => left.sub_r(right, round).value,
        Operation::Mul => left.mul_r(right, round).value,
        Operation::Div => left.div_r(right, round).value,
        Operation::Sqrt => sqrt(left, round),
    };
    result.to_bits()
}

#[inline(always)]
fn binary<F: Width>(gate: Noun<'_>, operation: Operation) -> Answer<'_> {
    let ([left, right], round) = operands::<F, 2>(gate)?;
    answer::<F>(gate, apply::<F>(operation, left, right, round))
}

pub(super) fn add<F: Width>(gate: Noun<'_>) -> Answer<'_> {
    binary::<F>(gate, Operation::Add)
}

pub(super) fn sub<F: Width>(gate: Noun<'_>) -> Answer<'_> {
    binary::<F>(gate, Operation::Sub)
}

pub(super) fn mul<F: Width>(gate: Noun<'_>) -> Answer<'_> {
    binary::<F>(gate, Operation::Mul)
}

pub(super) fn div<F: Width>(gate: Noun<'_>) -> Answer<'_> {
    binary::<F>(gate, Operation::Div)
}

pub(super) fn sqt<F: Width>(gate: Noun<'_>) -> Answer<'_> {
    // C Vere takes the atom 1, the least positive float, for a missing sample.
    if gate.at(6)?.u64() == Ok(1) {
        return Err(Bail::Exit);
    }
    let ([operand], round) = operands::<F, 1>(gate)?;
    answer::<F>(gate, apply::<F>(Operation::Sqrt, operand, 0, round))
}

/// Always in software: where the processor lacks the instruction, the system's `fma` would
/// decide the product, and not all of those round correctly.
pub(super) fn fma<F: Width>(gate: Noun<'_>) -> Answer<'_> {
    let (operands, round) = operands::<F, 3>(gate)?;
    let [left, right, addend] = operands.map(F::from_bits);
    answer::<F>(gate, left.mul_add_r(right, addend, round).value.to_bits())
}

/// Floats other than NaN order as their signed magnitudes do.
#[inline(always)]
fn compare<F: Width>(sample: Noun<'_>, holds: fn(Ordering) -> bool) -> Answer<'_> {
    let operands = atoms::<2>(sample)?.map(bits::<F>);
    let [left, right] = operands.map(|bits| match (bits & !F::SIGN) as i128 {
        magnitude if bits & F::SIGN == 0 => magnitude,
        magnitude => -magnitude,
    });
    let ordered = !operands.into_iter().any(is_nan::<F>);
    Ok(sample.heap().noun(ordered && holds(left.cmp(&right))))
}

pub(super) fn lth<F: Width>(sample: Noun<'_>) -> Answer<'_> {
    compare::<F>(sample, Ordering::is_lt)
}

pub(super) fn lte<F: Width>(sample: Noun<'_>) -> Answer<'_> {
    compare::<F>(sample, Ordering::is_le)
}

pub(super) fn equ<F: Width>(sample: Noun<'_>) -> Answer<'_> {
    compare::<F>(sample, Ordering::is_eq)
}

pub(super) fn gte<F: Width>(sample: Noun<'_>) -> Answer<'_> {
    compare::<F>(sample, Ordering::is_ge)
}

pub(super) fn gth<F: Width>(sample: Noun<'_>) -> Answer<'_> {
    compare::<F>(sample, Ordering::is_gt)
}

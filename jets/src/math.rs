//! Arithmetic. Sums, differences and short products work on the atoms' own digits.

use std::cmp::Ordering;

use vere_nock::jet::{Answer, Bail, Body, Jet, Math, Pure};
use vere_noun::{Atom, Heap, Noun};

use crate::big::{from_big, to_big};
use crate::long::Long;
use crate::row::{HOON, Roots, TINY, arm, gate};
use crate::sample::{OrExit, atoms, count};

/// With a factor of up to this many digits, long multiplication beats copying to dashu.
const SHORT_DIGITS: usize = 4;

const DIVIDE_BY_ZERO: Bail = Bail::Mean("divide-by-zero");

/// Adds or subtracts `short` along `long`, carrying with `step`.
#[inline(always)]
fn ripple<'h>(
    heap: &'h Heap,
    long: &[u64],
    short: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> Answer<'h> {
    Ok(heap.atom_with(long.len() + 1, |digits| {
        let mut carry = false;
        for (index, (digit, &left)) in digits.iter_mut().zip(long).enumerate() {
            (*digit, carry) = step(left, short.get(index).copied().unwrap_or(0), carry);
        }
        digits[long.len()] = carry.into();
    })?)
}

fn add(sample: Noun<'_>) -> Answer<'_> {
    let [a, b] = atoms(sample)?;
    let (a, b) = (a.words(), b.words());
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    ripple(sample.heap(), &long, &short, u64::carrying_add)
}

fn sub(sample: Noun<'_>) -> Answer<'_> {
    let [a, b] = atoms(sample)?;
    if a < b {
        return Err(Bail::Mean("subtract-underflow"));
    }
    ripple(sample.heap(), &a.words(), &b.words(), u64::borrowing_sub)
}

fn dec(sample: Noun<'_>) -> Answer<'_> {
    if sample.is_zero() {
        return Err(Bail::Mean("decrement-underflow"));
    }
    let digits = sample.atom()?.words();
    ripple(sample.heap(), &digits, &[1], u64::borrowing_sub)
}

fn mul(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let [a, b] = atoms(sample)?;
    let (left, right) = (a.words(), b.words());
    let (long, short): (&[u64], &[u64]) = if left.len() < right.len() {
        (&right, &left)
    } else {
        (&left, &right)
    };
    if short.len() > SHORT_DIGITS {
        let work = Long::new(heap, a.bit_length() + b.bit_length())?;
        return Ok(from_big(heap, &work.multiply(&to_big(a), &to_big(b))?)?);
    }
    Ok(heap.atom_with(long.len() + short.len(), |digits| {
        for (row, &factor) in short.iter().enumerate() {
            let mut carry = 0;
            for (digit, &other) in digits[row..].iter_mut().zip(long) {
                (*digit, carry) = factor.carrying_mul_add(other, *digit, carry);
            }
            digits[row + long.len()] = carry;
        }
    })?)
}

/// The quotient and the remainder.
#[inline]
fn divide(sample: Noun<'_>) -> Result<(Noun<'_>, Noun<'_>), Bail> {
    let heap = sample.heap();
    let [a, b] = atoms(sample)?;
    if b.noun().is_zero() {
        Err(DIVIDE_BY_ZERO)
    } else if let (Ok(a), Ok(b)) = (a.u64(), b.u64()) {
        Ok((heap.noun(a / b), heap.noun(a % b)))
    } else if a < b {
        Ok((heap.noun(0), a.noun()))
    } else if let (Ok(a), Ok(b)) = (a.u128(), b.u128()) {
        Ok((heap.wide(a / b), heap.wide(a % b)))
    } else {
        let (quotient, rest) = Long::new(heap, a.bit_length())?.divide(&to_big(a), &to_big(b))?;
        Ok((from_big(heap, &quotient)?, from_big(heap, &rest)?))
    }
}

fn div(sample: Noun<'_>) -> Answer<'_> {
    Ok(divide(sample)?.0)
}

fn modulo(sample: Noun<'_>) -> Answer<'_> {
    Ok(divide(sample)?.1)
}

fn dvr(sample: Noun<'_>) -> Answer<'_> {
    Ok(sample.heap().noun(divide(sample)?))
}

#[inline(always)]
fn compare(sample: Noun<'_>, test: fn(Ordering) -> bool) -> Answer<'_> {
    let [a, b] = atoms(sample)?;
    Ok(sample.heap().noun(test(a.cmp(&b))))
}

fn lth(sample: Noun<'_>) -> Answer<'_> {
    compare(sample, Ordering::is_lt)
}

fn lte(sample: Noun<'_>) -> Answer<'_> {
    compare(sample, Ordering::is_le)
}

fn gth(sample: Noun<'_>) -> Answer<'_> {
    compare(sample, Ordering::is_gt)
}

fn gte(sample: Noun<'_>) -> Answer<'_> {
    compare(sample, Ordering::is_ge)
}

fn max(sample: Noun<'_>) -> Answer<'_> {
    let [a, b] = atoms(sample)?;
    Ok(Atom::max(a, b).noun())
}

fn min(sample: Noun<'_>) -> Answer<'_> {
    let [a, b] = atoms(sample)?;
    Ok(Atom::min(a, b).noun())
}

fn pow(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let (base, exponent) = sample.cell().or_exit()?;
    let (base, exponent) = (base.atom().or_exit()?, count(exponent.atom()?));
    if exponent == 0 {
        return Ok(heap.noun(1));
    }
    if base.bit_length() <= 1 {
        return Ok(base.noun());
    }
    if let (Ok(base), Ok(exponent)) = (base.u128(), u32::try_from(exponent))
        && let Some(power) = base.checked_pow(exponent)
    {
        return Ok(heap.wide(power));
    }
    let work = Long::new(heap, base.bit_length().saturating_mul(exponent))?;
    Ok(from_big(
        heap,
        &work.power(&to_big(base), exponent as usize)?,
    )?)
}

fn sqt(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let square = sample.atom().or_exit()?;
    let (root, rest) = Long::new(heap, square.bit_length())?.root(&to_big(square))?;
    Ok(heap.cell(from_big(heap, &root)?, from_big(heap, &rest)?))
}

const fn math(roots: Roots, path: &'static str, operation: Math, jet: Pure) -> Jet {
    arm(roots, path, Body::Math(operation, jet))
}

pub(crate) const JETS: &[Jet] = &[
    math(HOON, "one/add", Math::Add, add),
    math(HOON, "one/sub", Math::Sub, sub),
    math(HOON, "one/mul", Math::Mul, mul),
    math(HOON, "one/div", Math::Div, div),
    math(HOON, "one/mod", Math::Mod, modulo),
    math(HOON, "one/dec", Math::Dec, dec),
    math(HOON, "one/lth", Math::Lth, lth),
    math(HOON, "one/lte", Math::Lte, lte),
    math(HOON, "one/gth", Math::Gth, gth),
    math(HOON, "one/gte", Math::Gte, gte),
    gate(HOON, "one/dvr", dvr),
    gate(HOON, "one/max", max),
    gate(HOON, "one/min", min),
    gate(HOON, "one/two/pow", pow),
    gate(HOON, "one/two/sqt", sqt),
    math(TINY, "add", Math::Add, add),
    math(TINY, "sub", Math::Sub, sub),
    math(TINY, "mul", Math::Mul, mul),
    math(TINY, "div", Math::Div, div),
    math(TINY, "mod", Math::Mod, modulo),
    math(TINY, "dec", Math::Dec, dec),
    math(TINY, "lth", Math::Lth, lth),
    math(TINY, "lte", Math::Lte, lte),
    math(TINY, "gth", Math::Gth, gth),
    math(TINY, "gte", Math::Gte, gte),
    gate(TINY, "dvr", dvr),
];

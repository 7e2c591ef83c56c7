//! Correctly rounded square roots, which `rustc_apfloat` lacks.

use dashu_int::UBig;
use dashu_int::ops::SquareRootRem;
use rustc_apfloat::{Float, Round};

pub(super) fn sqrt<F: Float>(value: F, round: Round) -> F {
    if value.is_negative() && !value.is_zero() {
        return F::NAN;
    }
    if !value.is_finite_non_zero() {
        return value;
    }
    // Scaled by an even power of two, the value lies in [1, 4) and its root in [1, 2).
    let (exponent, point) = (value.ilogb(), F::PRECISION - 1);
    let (half, odd) = (exponent.div_euclid(2), exponent.rem_euclid(2) as usize);
    let one: u128 = 1 << point;
    let significand = one | (value.scalbn(-exponent).to_bits() % one);
    let (root, remainder) = (UBig::from(significand) << (point + odd)).sqrt_rem();
    let up = match round {
        Round::TowardPositive => !remainder.is_zero(),
        Round::TowardNegative | Round::TowardZero => false,
        // (root + 1/2)² is root² + root + 1/4, so there are no ties.
        Round::NearestTiesToEven | Round::NearestTiesToAway => remainder > root,
    };
    let root = u128::try_from(root).expect("the root is as long as the significand");
    // A root is never subnormal, and a carry out of the fraction rightly raises the exponent.
    let biased = (F::MAX_EXP + half) as u128;
    F::from_bits((biased << point) + (root - one) + u128::from(up))
}

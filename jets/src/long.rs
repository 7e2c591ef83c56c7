//! Arithmetic on numbers of any length that still answers an interrupt.
//!
//! A call into dashu cannot be stopped, so long operands are split until each call is brief.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem, SquareRootRem};
use vere_noun::{Halt, Heap};

/// The longest operand that dashu is given.
const PIECE_BITS: usize = 1 << 22;
/// Operands, halves and dashu's scratch space, as a multiple of the longest number.
const SCRATCH_FACTOR: u64 = 4;

#[derive(Clone, Copy)]
pub(crate) struct Long<'h> {
    heap: &'h Heap,
    /// At least 512, or division would split for ever.
    piece_bits: usize,
}

impl<'h> Long<'h> {
    /// Fails if there is no room to work on numbers of `bits`.
    pub(crate) fn new(heap: &'h Heap, bits: u64) -> Result<Self, Halt> {
        heap.room_for((bits / 8).saturating_mul(SCRATCH_FACTOR))?;
        Ok(Long {
            heap,
            piece_bits: PIECE_BITS,
        })
    }

    pub(crate) fn multiply(self, left: &UBig, right: &UBig) -> Result<UBig, Halt> {
        self.heap.check()?;
        if left.bit_len() < right.bit_len() {
            return self.multiply(right, left);
        }
        if left.bit_len() <= self.piece_bits {
            return Ok(left * right);
        }
        let half = (left.bit_len() / 2).next_multiple_of(64);
        let (low, high) = left.clone().split_bits(half);
        if right.bit_len() <= half {
            return Ok((self.multiply(&high, right)? << half) + self.multiply(&low, right)?);
        }
        // Karatsuba's method.
        let (right_low, right_high) = right.clone().split_bits(half);
        let lows = self.multiply(&low, &right_low)?;
        let highs = self.multiply(&high, &right_high)?;
        let middle = self.multiply(&(low + high), &(right_low + right_high))? - &lows - &highs;
        Ok((((highs << half) + middle) << half) + lows)
    }

    /// The quotient and the remainder. The divisor is not 0.
    pub(crate) fn divide(self, dividend: &UBig, divisor: &UBig) -> Result<(UBig, UBig), Halt> {
        self.heap.check()?;
        if dividend.bit_len() <= self.piece_bits || dividend < divisor {
            return Ok(dividend.div_rem(divisor));
        }
        let quotient_bits = dividend.bit_len() - divisor.bit_len() + 1;
        if divisor.bit_len() > quotient_bits + 128 {
            // The top digits alone give the quotient, or one more.
            let dropped = divisor.bit_len() - quotient_bits - 64;
            let (mut quotient, _) = self.divide(&(dividend >> dropped), &(divisor >> dropped))?;
            let mut product = self.multiply(&quotient, divisor)?;
            while product > *dividend {
                quotient -= UBig::ONE;
                product -= divisor;
            }
            return Ok((quotient, dividend - product));
        }
        let half = quotient_bits / 2;
        let (low, high) = dividend.clone().split_bits(half);
        let (upper, rest) = self.divide(&high, divisor)?;
        let (lower, rest) = self.divide(&((rest << half) + low), divisor)?;
        Ok(((upper << half) + lower, rest))
    }

    /// The square root and what is left over.
    pub(crate) fn root(self, square: &UBig) -> Result<(UBig, UBig), Halt> {
        self.heap.check()?;
        if square.bit_len() <= self.piece_bits {
            return Ok(square.sqrt_rem());
        }
        // The top half gives half the digits, and one of Newton's steps gives the rest.
        let quarter = square.bit_len() / 4;
        let guess = (self.root(&(square >> (2 * quarter)))?.0 + UBig::ONE) << quarter;
        let mut root = (self.divide(square, &guess)?.0 + guess) >> 1;
        let mut product = self.multiply(&root, &root)?;
        while product > *square {
            root -= UBig::ONE;
            product -= (&root << 1) + UBig::ONE;
        }
        Ok((root, square - product))
    }

    /// The base is not 0.
    pub(crate) fn power(self, base: &UBig, exponent: usize) -> Result<UBig, Halt> {
        let zeros = base.trailing_zeros().unwrap_or(0);
        let odd = base >> zeros;
        let mut product = UBig::ONE;
        for bit in (0..exponent.bit_len()).rev() {
            product = self.multiply(&product, &product)?;
            if exponent.bit(bit) {
                product = self.multiply(&product, &odd)?;
            }
        }
        Ok(product << (zeros * exponent))
    }

    /// The digits in base ten, as text.
    pub(crate) fn decimal(self, number: &UBig) -> Result<String, Halt> {
        self.heap.check()?;
        if number.bit_len() <= self.piece_bits / 4 {
            return Ok(number.to_string());
        }
        let half = number.bit_len() * 3 / 20;
        let (high, low) = self.divide(number, &self.power(&UBig::from(10u8), half)?)?;
        let low = self.decimal(&low)?;
        Ok(self.decimal(&high)? + &"0".repeat(half - low.len()) + &low)
    }

    /// The number that `digits` spell. They are ASCII digits, and there is at least one.
    pub(crate) fn read_decimal(self, digits: &str) -> Result<UBig, Halt> {
        self.heap.check()?;
        if digits.len() <= self.piece_bits / 16 {
            return Ok(digits.parse().expect("the caller has checked the digits"));
        }
        let (high, low) = digits.split_at(digits.len() / 2);
        let scale = self.power(&UBig::from(10u8), low.len())?;
        Ok(self.multiply(&self.read_decimal(high)?, &scale)? + self.read_decimal(low)?)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn number() -> impl Strategy<Value = UBig> {
        let word = prop_oneof![Just(0), Just(u64::MAX), any::<u64>()];
        prop::collection::vec(word, 0..48).prop_map(|words| UBig::from_words(&words) + UBig::ONE)
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn work_in_pieces_equals_work_done_whole(a in number(), b in number(), exponent in 0..6usize) {
            let heap = Heap::new(1 << 20).unwrap();
            let long = Long { heap: &heap, piece_bits: 512 };
            prop_assert_eq!(long.multiply(&a, &b), Ok(&a * &b));
            prop_assert_eq!(long.divide(&a, &b), Ok((&a).div_rem(&b)));
            let just_under = &a * &b - UBig::ONE;
            prop_assert_eq!(long.divide(&just_under, &b), Ok((&just_under).div_rem(&b)));
            for square in [a.clone(), &a * &a, &a * &a - UBig::ONE] {
                prop_assert_eq!(long.root(&square), Ok(square.sqrt_rem()));
            }
            prop_assert_eq!(long.power(&a, exponent), Ok(a.pow(exponent)));
            prop_assert_eq!(long.decimal(&a), Ok(a.to_string()));
            prop_assert_eq!(long.read_decimal(&a.to_string()), Ok(a));
        }
    }
}

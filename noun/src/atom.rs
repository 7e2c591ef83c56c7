//! Reading atoms as numbers, digits and bytes.

use std::cmp::Ordering;
use std::ops::Deref;

use crate::{Mismatch, Noun};

/// A noun that is known to be an atom. Atoms order as numbers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Atom<'h>(pub(crate) Noun<'h>);

impl<'h> Atom<'h> {
    #[inline(always)]
    pub fn noun(self) -> Noun<'h> {
        self.0
    }

    #[inline(always)]
    pub fn u64(self) -> Result<u64, Mismatch> {
        self.0.u64()
    }

    pub fn u128(self) -> Result<u128, Mismatch> {
        match *self.words() {
            [] => Ok(0),
            [low] => Ok(low.into()),
            [low, high] => Ok(u128::from(high) << 64 | u128::from(low)),
            _ => Err(Mismatch),
        }
    }

    /// The 64-bit digits, least significant first. The last is not zero, so 0 has none.
    #[inline(always)]
    pub fn words(self) -> Words<'h> {
        Words(
            self.0
                .digits()
                .map_or(Digits::Direct(self.0.word().0), Digits::Indirect),
        )
    }

    /// The bytes, least significant first. The last is not zero, so 0 has none.
    #[inline(always)]
    pub fn bytes(self) -> Bytes<'h> {
        Bytes(self.words())
    }

    /// `(met 0 atom)`.
    #[inline]
    pub fn bit_length(self) -> u64 {
        let words = self.words();
        words.last().map_or(0, |last| {
            words.len() as u64 * 64 - u64::from(last.leading_zeros())
        })
    }

    #[inline]
    pub fn bit(self, index: u64) -> bool {
        self.words()
            .get((index / 64) as usize)
            .is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    /// The atom as a cord. Bytes that are not UTF-8 become U+FFFD.
    pub fn text(self) -> String {
        String::from_utf8_lossy(&self.bytes()).into_owned()
    }
}

impl Ord for Atom<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let (left, right) = (self.words(), other.words());
        left.len()
            .cmp(&right.len())
            .then_with(|| left.iter().rev().cmp(right.iter().rev()))
    }
}

impl PartialOrd for Atom<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Copy)]
enum Digits<'h> {
    Direct(u64),
    Indirect(&'h [u64]),
}

/// An atom's digits, as a slice of `u64`.
#[derive(Clone, Copy)]
pub struct Words<'h>(Digits<'h>);

impl Deref for Words<'_> {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        match &self.0 {
            Digits::Direct(0) => &[],
            Digits::Direct(value) => std::slice::from_ref(value),
            Digits::Indirect(digits) => digits,
        }
    }
}

/// An atom's bytes, as a slice of `u8`.
#[derive(Clone, Copy)]
pub struct Bytes<'h>(Words<'h>);

impl Deref for Bytes<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        significant_bytes(&self.0)
    }
}

#[inline(always)]
pub(crate) fn significant_bytes(digits: &[u64]) -> &[u8] {
    let bytes: &[u8] = bytemuck::cast_slice(digits);
    let zeros = digits.last().map_or(0, |last| last.leading_zeros() / 8);
    &bytes[..bytes.len() - zeros as usize]
}

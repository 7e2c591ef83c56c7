//! Atoms in the bases that Hoon writes, with dots between groups of digits.

use crate::atom::significant_bytes;

const DIGITS: &[u8; 64] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-~";

/// Decimal costs the square of the length, so longer atoms print in hexadecimal.
pub(super) const DECIMAL_WORDS: usize = 4096;
/// The longest decimal number that is read, for the same reason.
pub(super) const DECIMAL_DIGITS: usize = 100_000;

/// A base that is a power of two.
#[derive(Clone, Copy)]
pub(super) struct Base {
    pub(super) prefix: &'static str,
    digit_bits: usize,
    group_digits: usize,
}

const fn base(prefix: &'static str, digit_bits: usize, group_digits: usize) -> Base {
    Base {
        prefix,
        digit_bits,
        group_digits,
    }
}

pub(super) const HEXADECIMAL: Base = base("0x", 4, 4);
const BASE_32: Base = base("0v", 5, 5);
pub(super) const BASES: [Base; 4] = [base("0b", 1, 4), HEXADECIMAL, BASE_32, base("0w", 6, 5)];

/// An atom, given as bytes with the least significant first, as `@uv`.
///
/// ```
/// assert_eq!(vere_noun::uv(&0x7607_c1cf_u32.to_le_bytes()), "0v1r.0fgef");
/// ```
pub fn uv(bytes: &[u8]) -> String {
    BASE_32.characters(bytes).collect()
}

impl Base {
    /// The text, from its start. It is lazy, so that a caller with a limit can stop.
    pub(super) fn characters(self, bytes: &[u8]) -> impl Iterator<Item = char> {
        let bits = bytes
            .iter()
            .rposition(|&byte| byte != 0)
            .map_or(1, |last| last * 8 + bytes[last].ilog2() as usize + 1);
        let digits = (0..bits.div_ceil(self.digit_bits)).rev();
        self.prefix.chars().chain(digits.flat_map(move |place| {
            let start = place * self.digit_bits;
            let byte = |index: usize| usize::from(bytes.get(index).copied().unwrap_or(0));
            let window = (byte(start / 8) | byte(start / 8 + 1) << 8) >> (start % 8);
            let digit = char::from(DIGITS[window % (1 << self.digit_bits)]);
            let dot = (place != 0 && place.is_multiple_of(self.group_digits)).then_some('.');
            std::iter::once(digit).chain(dot)
        }))
    }

    /// The bytes of a number written without its prefix.
    pub(super) fn parse(self, text: &str) -> Option<Vec<u8>> {
        let mut digits = ungroup(text, self.group_digits)?;
        if self.digit_bits == HEXADECIMAL.digit_bits {
            digits.make_ascii_lowercase();
        }
        let alphabet = &DIGITS[..1 << self.digit_bits];
        let mut bytes = vec![0; digits.len() * self.digit_bits / 8 + 2];
        for (place, digit) in digits.iter().rev().enumerate() {
            let start = place * self.digit_bits;
            let window = alphabet.iter().position(|known| known == digit)? << (start % 8);
            bytes[start / 8] |= window as u8;
            bytes[start / 8 + 1] |= (window >> 8) as u8;
        }
        Some(bytes)
    }
}

/// The digits alone. Dots may be left out, but not misplaced: `1.5` is not fifteen.
fn ungroup(text: &str, group_digits: usize) -> Option<Vec<u8>> {
    let mut groups = text.split('.');
    let first = groups.next()?.len();
    let placed = first == text.len()
        || first <= group_digits && groups.all(|group| group.len() == group_digits);
    (first != 0 && placed).then(|| text.bytes().filter(|&byte| byte != b'.').collect())
}

pub(super) fn decimal(words: &[u64]) -> String {
    const CHUNK: u128 = 1_000_000_000_000_000_000;
    let mut rest = words.to_vec();
    let mut groups = Vec::new();
    while !rest.is_empty() {
        let mut remainder = 0;
        for word in rest.iter_mut().rev() {
            let part = remainder << 64 | u128::from(*word);
            (*word, remainder) = ((part / CHUNK) as u64, part % CHUNK);
        }
        rest.pop_if(|word| *word == 0);
        let mut chunk = remainder as u64;
        for _ in 0..6 {
            if chunk != 0 || !rest.is_empty() {
                groups.push(chunk % 1000);
            }
            chunk /= 1000;
        }
    }
    let mut text = groups.pop().unwrap_or(0).to_string();
    text.extend(groups.iter().rev().map(|group| format!(".{group:03}")));
    text
}

/// The bytes of a decimal number.
pub(super) fn parse_decimal(text: &str) -> Option<Vec<u8>> {
    let mut words: Vec<u64> = Vec::new();
    for chunk in ungroup(text, 3)?.chunks(19) {
        let mut carry = chunk.iter().try_fold(0, |value: u128, &digit| {
            Some(value * 10 + u128::from(char::from(digit).to_digit(10)?))
        })?;
        let scale = 10_u128.pow(chunk.len() as u32);
        for word in &mut words {
            carry += u128::from(*word) * scale;
            *word = carry as u64;
            carry >>= 64;
        }
        words.extend((carry != 0).then_some(carry as u64));
    }
    Some(significant_bytes(&words).to_vec())
}

//! `@uc`: Bitcoin's addresses.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem};
use sha2::{Digest, Sha256};

const DIGITS: &[u8; 58] = b"123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
/// A shorter value is hashed and written as if zeros came before it.
const LEAST_BYTES: usize = 21;

pub(crate) fn digit(byte: u8) -> Option<u8> {
    Some(DIGITS.iter().position(|&digit| digit == byte)? as u8)
}

fn padding(value: &UBig) -> usize {
    LEAST_BYTES.saturating_sub(value.bit_len().div_ceil(8))
}

fn with_checksum(value: &UBig) -> UBig {
    let bytes = [&vec![0; padding(value)][..], &value.to_be_bytes()].concat();
    (value << 32) + UBig::from_be_bytes(&Sha256::digest(Sha256::digest(bytes))[..4])
}

/// The value before a checksum, if that is right.
pub(crate) fn check(written: &UBig) -> Option<UBig> {
    Some(written >> 32).filter(|value| with_checksum(value) == *written)
}

pub(crate) fn render(value: &UBig) -> String {
    /// Exactly `count` digits.
    fn digits(value: UBig, count: usize, text: &mut String) {
        if count == 1 {
            return text.push(DIGITS[usize::try_from(value).unwrap_or(0)].into());
        }
        let (high, low) = value.div_rem(UBig::from(58u8).pow(count / 2));
        digits(high, count - count / 2, text);
        digits(low, count / 2, text);
    }
    let (written, mut text) = (with_checksum(value), String::new());
    let count = written.bit_len() / 5 + 1;
    digits(written, count, &mut text);
    "1".repeat(padding(value)) + text.trim_start_matches('1')
}

//! An atom as its aura writes it.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use crate::aura::float::Format;
use crate::aura::{DIGITS, base58, date, ship, unicode};

/// The literal of an atom, as a path holds it.
pub(crate) fn render(aura: &[u8], value: &UBig) -> Vec<u8> {
    let text = match aura {
        [b't', b'a', b's', ..] => return value.to_le_bytes().into(),
        [b't', b'a', ..] => return [b"~.", &value.to_le_bytes()[..]].concat(),
        [b't', ..] => format!("~~{}", unicode::escape(&value.to_le_bytes())),
        [b'c', ..] => format!("~-{}", unicode::escape(&unicode::narrow(value))),
        [b'd', b'a', ..] => date::render_date(value),
        [b'd', b'r', ..] => date::render_duration(value),
        [b'f', ..] if value.is_zero() => ".y".into(),
        [b'f', ..] if value.is_one() => ".n".into(),
        [b'n', ..] => "~".into(),
        [b'i', b'f', ..] => (value & u32::MAX)
            .to_be_bytes()
            .map(|byte| format!(".{byte}"))
            .concat(),
        [b'i', b's', ..] => {
            let group = |place: usize| format!(".{:x}", (value >> (16 * place)) & u16::MAX);
            (0..8).rev().map(group).collect()
        }
        [b'p', ..] => ship::render_ship(value),
        [b'q', ..] => ship::render_phonemes(value),
        [b'r', letter, ..] if let Some(format) = Format::of(*letter) => {
            let tildes = b"sdhq".iter().position(|known| known == letter);
            format!(
                ".{}{}",
                "~".repeat(tildes.unwrap_or(0)),
                format.render(value)
            )
        }
        [b'u', base @ ..] => unsigned(base, value),
        [b's', base @ ..] if value.bit(0) => format!("-{}", unsigned(base, &((value >> 1) + 1u8))),
        [b's', base @ ..] => format!("--{}", unsigned(base, &(value >> 1))),
        _ => format!("0x{value:x}"),
    };
    text.into_bytes()
}

fn unsigned(base: &[u8], value: &UBig) -> String {
    let binary = |bits: usize| {
        let digit = |place: usize| {
            let bits = (0..bits).rev().map(|bit| value.bit(place * bits + bit));
            char::from(DIGITS[bits.fold(0, |digit, bit| digit << 1 | usize::from(bit))])
        };
        (0..value.bit_len().div_ceil(bits).max(1))
            .rev()
            .map(digit)
            .collect()
    };
    let (prefix, digits, group): (&str, String, usize) = match base.first() {
        Some(b'c') => return format!("0c{}", base58::render(value)),
        Some(b'i') => return format!("0i{value}"),
        Some(b'b') => ("0b", binary(1), 4),
        Some(b'x') => ("0x", binary(4), 4),
        Some(b'v') => ("0v", binary(5), 5),
        Some(b'w') => ("0w", binary(6), 5),
        _ => ("", value.to_string(), 3),
    };
    let mut text = String::from(prefix);
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index) % group == 0 {
            text.push('.');
        }
        text.push(digit);
    }
    text
}

/// An atom as the dojo shows one of this aura.
pub(crate) fn show(aura: &[u8], value: &UBig) -> Vec<u8> {
    match without_size(aura) {
        b"" => render(b"ud", value),
        b"t" => quoted(b'\'', b"", &value.to_le_bytes()),
        b"tas" if value.is_zero() => b"%$".into(),
        b"tas" => [b"%", &value.to_le_bytes()[..]].concat(),
        _ => render(aura, value),
    }
}

/// An atom as the dojo shows one whose type is that constant.
pub(crate) fn show_constant(aura: &[u8], value: &UBig) -> Vec<u8> {
    match without_size(aura) {
        b"n" | b"tas" => show(aura, value),
        _ => [b"%", &show(aura, value)[..]].concat(),
    }
}

fn without_size(aura: &[u8]) -> &[u8] {
    &aura[..aura
        .iter()
        .take_while(|letter| letter.is_ascii_lowercase())
        .count()]
}

pub(crate) fn quoted(quote: u8, special: &[u8], bytes: &[u8]) -> Vec<u8> {
    let mut text = vec![quote];
    for &byte in bytes {
        match byte {
            _ if byte == quote || byte == b'\\' || special.contains(&byte) => {
                text.extend([b'\\', byte])
            }
            ..b' ' => text.extend(format!("\\{byte:02x}").bytes()),
            _ => text.push(byte),
        }
    }
    text.push(quote);
    text
}

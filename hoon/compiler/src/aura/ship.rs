//! `@p` and `@q`, of any size.

use std::sync::LazyLock;

use dashu_int::UBig;
use vere_noun::Ship;

/// The suffixes and the prefixes, as the names of galaxies and stars show them.
static SYLLABLES: LazyLock<[Vec<String>; 2]> = LazyLock::new(|| {
    let first = |ship: u128| Ship(ship).to_string()[1..4].to_owned();
    let prefixes = ["doz".to_owned()]
        .into_iter()
        .chain((1..256).map(|high| first(high << 8)));
    [(0..256).map(first).collect(), prefixes.collect()]
});

pub(crate) fn syllable_value(text: &[u8; 3], is_prefix: bool) -> Option<u8> {
    text.iter().all(u8::is_ascii_lowercase).then_some(())?;
    let mut syllables = SYLLABLES[usize::from(is_prefix)].iter();
    Some(syllables.position(|known| known.as_bytes() == text)? as u8)
}

/// Syllables for bytes, least significant first, with `gap` before each fourth word from the end.
fn spell(bytes: &[u8], gap: &str) -> String {
    let mut text = String::new();
    for (place, &byte) in bytes.iter().enumerate().rev() {
        text += &SYLLABLES[place % 2][usize::from(byte)];
        match place {
            0 => {}
            _ if place % 8 == 0 => text += gap,
            _ if place % 2 == 0 => text += "-",
            _ => {}
        }
    }
    text
}

/// With whole words, and no scrambling.
fn plain_name(value: &UBig) -> String {
    let mut bytes = value.to_le_bytes().into_vec();
    bytes.resize(bytes.len().next_multiple_of(2), 0);
    format!("~{}", spell(&bytes, "--"))
}

/// The ship whose name has the syllables of `spelled`.
pub(crate) fn unscramble(spelled: UBig) -> Option<UBig> {
    match u64::try_from(&spelled) {
        Ok(0x1_0000..) => Some(plain_name(&spelled).parse::<Ship>().ok()?.0.into()),
        _ => Some(spelled),
    }
}

pub(crate) fn render_ship(ship: &UBig) -> String {
    u128::try_from(ship).map_or_else(|_| plain_name(ship), |ship| Ship(ship).to_string())
}

pub(crate) fn render_phonemes(value: &UBig) -> String {
    let mut bytes = value.to_le_bytes().into_vec();
    bytes.resize(bytes.len().max(1), 0);
    format!(".~{}", spell(&bytes, "-"))
}

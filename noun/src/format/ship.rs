//! Ship names: `@p`.

use std::fmt;
use std::str::FromStr;

use super::printable;
use super::syllables::{PREFIXES, SUFFIXES};
use crate::{Heap, IntoNoun, Noun, murmur3};

/// A ship's address. It prints with its `~`, and parses with or without.
///
/// ```
/// let ship: vere_noun::Ship = "sampel-palnet".parse().unwrap();
/// assert_eq!(ship.0, 1_624_961_343);
/// assert_eq!(ship.to_string(), "~sampel-palnet");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Ship(pub u128);

/// Why text is not the name of a ship.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ShipError {
    #[error("a ship's name cannot be empty; ~zod and ~sampel-palnet are names")]
    Empty,
    #[error("a ship's name has only the letters a to z and hyphens, not `{0}`")]
    Character(String),
    #[error("a ship's name has at most eight words")]
    TooLong,
    #[error("`{0}` is not a word of a ship's name: a word has six letters, or three for a galaxy")]
    Word(String),
    #[error("`{0}` is not one of the 256 syllables that can start a word of a ship's name")]
    Prefix(String),
    #[error("`{0}` is not one of the 256 syllables that can end a word of a ship's name")]
    Suffix(String),
    #[error("that ship's name is written {0}")]
    Spelling(Ship),
}

/// The longest name, a comet's, with a doubled hyphen to spare between all its words.
const NAME_BYTES: usize = 8 * 8;

impl fmt::Display for Ship {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = permute(self.0, scramble);
        let mut name = String::from("~");
        if let Ok(galaxy) = u8::try_from(value) {
            return f.pad(&(name + SUFFIXES.name(galaxy)));
        }
        for word in (0..=value.ilog2() / 16).rev() {
            let [high, low] = ((value >> (word * 16)) as u16).to_be_bytes();
            let joint = match word {
                0 => "",
                4 => "--",
                _ => "-",
            };
            name.extend([PREFIXES.name(high), SUFFIXES.name(low), joint]);
        }
        f.pad(&name)
    }
}

impl FromStr for Ship {
    type Err = ShipError;

    fn from_str(text: &str) -> Result<Ship, ShipError> {
        let text = text.trim_start_matches('\u{feff}').trim();
        let name = text.strip_prefix('~').unwrap_or(text);
        if let Some(odd) = name.chars().find(|&c| !c.is_ascii_alphabetic() && c != '-') {
            return Err(ShipError::Character(printable(odd.to_string().as_bytes())));
        }
        if name.len() > NAME_BYTES {
            return Err(ShipError::TooLong);
        }
        let lower = name.to_ascii_lowercase();
        let words: Vec<&str> = lower.split('-').filter(|word| !word.is_empty()).collect();
        let value = match words[..] {
            [] => return Err(ShipError::Empty),
            [galaxy] if galaxy.len() == 3 => suffix(galaxy)?.into(),
            _ if words.len() > 8 => return Err(ShipError::TooLong),
            _ => words.iter().try_fold(0, |value: u128, word| {
                Ok(value << 16 | u128::from(word_value(word)?))
            })?,
        };
        let ship = Ship(permute(value, unscramble));
        if ship.to_string()[1..] != *name {
            return Err(ShipError::Spelling(ship));
        }
        Ok(ship)
    }
}

impl<'h> IntoNoun<'h> for Ship {
    fn into_noun(self, heap: &'h Heap) -> Noun<'h> {
        heap.wide(self.0)
    }
}

fn suffix(name: &str) -> Result<u8, ShipError> {
    SUFFIXES
        .byte(name)
        .ok_or_else(|| ShipError::Suffix(name.into()))
}

fn word_value(word: &str) -> Result<u16, ShipError> {
    if word.len() != 6 {
        return Err(ShipError::Word(word.into()));
    }
    let (first, second) = word.split_at(3);
    let high = PREFIXES
        .byte(first)
        .ok_or_else(|| ShipError::Prefix(first.into()))?;
    Ok(u16::from_be_bytes([high, suffix(second)?]))
}

/// Planets are shuffled among themselves, so that a name does not show its star. A moon shares
/// its planet's low 32 bits, and so the end of its name.
fn permute(value: u128, shuffle: fn(u64) -> u64) -> u128 {
    let low = u64::from(value as u32);
    if value >> 64 != 0 || low < FIRST_PLANET {
        return value;
    }
    value >> 32 << 32 | u128::from(FIRST_PLANET + shuffle(low - FIRST_PLANET))
}

const FIRST_PLANET: u64 = 0x1_0000;
/// The planets form a grid of `SHORT` by `LONG`, which a four-round Feistel network permutes.
const SHORT: u64 = 0xffff;
const LONG: u64 = 0x1_0000;
/// Each round's hash seed and modulus.
const ROUNDS: [(u32, u64); 4] = [
    (0xb76d_5eed, SHORT),
    (0xee28_1300, LONG),
    (0x85bc_ae01, SHORT),
    (0x4b38_7af7, LONG),
];

fn noise(seed: u32, half: u64) -> u64 {
    murmur3(seed, &(half as u16).to_le_bytes()).into()
}

fn scramble(index: u64) -> u64 {
    let (mut left, mut right) = (index % SHORT, index / SHORT);
    for (seed, modulus) in ROUNDS {
        (left, right) = (right, (left + noise(seed, right)) % modulus);
    }
    // The halves leave swapped, but for the one row that would not fit that way.
    if right == SHORT {
        right * SHORT + left
    } else {
        left * SHORT + right
    }
}

fn unscramble(index: u64) -> u64 {
    let (mut left, mut right) = (index / SHORT, index % SHORT);
    if left == SHORT {
        (left, right) = (right, left);
    }
    for (seed, modulus) in ROUNDS.into_iter().rev() {
        let earlier = (right + modulus - noise(seed, left) % modulus) % modulus;
        (left, right) = (earlier, left);
    }
    right * SHORT + left
}

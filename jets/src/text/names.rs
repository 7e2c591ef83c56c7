//! The syllables of ship names, and the shuffle of planets. Both are read off [`Ship`]'s names.

use std::collections::HashMap;
use std::sync::LazyLock;

use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::{Noun, Ship};

use crate::row::{HOON, gate};
use crate::sample::OrExit;

type Syllable = [u8; 3];

struct Syllables {
    names: Vec<Syllable>,
    bytes: HashMap<Syllable, u8>,
}

impl Syllables {
    /// The syllable that ends `from_end` letters before the end of a comet's name, for each byte.
    fn read(from_end: usize) -> Syllables {
        let syllable = |byte: u8| -> Syllable {
            let name = Ship(1 << 64 | u128::from(u16::from_le_bytes([byte; 2]))).to_string();
            let letters = &name.as_bytes()[..name.len() - from_end];
            *letters.last_chunk().expect("a comet's name is long")
        };
        let names: Vec<Syllable> = (0..=u8::MAX).map(syllable).collect();
        let bytes = names.iter().copied().zip(0..=u8::MAX).collect();
        Syllables { names, bytes }
    }

    fn byte(&self, name: &[u8]) -> Option<u8> {
        self.bytes.get(name).copied()
    }
}

static PREFIXES: LazyLock<Syllables> = LazyLock::new(|| Syllables::read(3));
static SUFFIXES: LazyLock<Syllables> = LazyLock::new(|| Syllables::read(0));

/// The number that the letters of a name spell, before unshuffling, if all are syllables.
fn spelled(name: &[u8]) -> Option<u128> {
    let letters: Vec<u8> = (name.iter().copied().filter(u8::is_ascii_lowercase)).collect();
    let mut syllables = letters
        .chunks(3)
        .rev()
        .zip([&SUFFIXES, &PREFIXES].into_iter().cycle().zip(0..));
    syllables.try_fold(0, |value: u128, (name, (table, place)): (_, (_, u32))| {
        Some(value | u128::from(table.byte(name)?) << (8 * place))
    })
}

/// Applies a shuffle of planets, which moons follow in their low half.
fn permute(value: u128, shuffle: fn(u32) -> u128) -> u128 {
    match value as u32 {
        low @ 0x1_0000.. if value >> 64 == 0 => value >> 32 << 32 | shuffle(low),
        _ => value,
    }
}

fn scramble(planet: u32) -> u128 {
    spelled(Ship(planet.into()).to_string().as_bytes()).expect("a name is made of syllables")
}

fn unscramble(value: u32) -> u128 {
    let [a, b, c, d] = value.to_be_bytes().map(usize::from);
    let (prefix, suffix) = (&PREFIXES.names, &SUFFIXES.names);
    let name = [&prefix[a][..], &suffix[b], b"-", &prefix[c], &suffix[d]].concat();
    let planet = String::from_utf8_lossy(&name).parse::<Ship>();
    planet.expect("two words name a planet").0
}

/// A ship, or none, as C Vere reads a name of the usual shapes: leading zeros are let through.
pub(super) fn read_ship(name: &[u8]) -> Result<Option<u128>, Bail> {
    const SHAPES: [&[u8]; 6] = [
        b"~aaa",
        b"~aaaaaa",
        b"~aaaaaa-aaaaaa",
        b"~aaaaaa-aaaaaa-aaaaaa",
        b"~aaaaaa-aaaaaa-aaaaaa-aaaaaa",
        COMET,
    ];
    const COMET: &[u8] = b"~aaaaaa-aaaaaa-aaaaaa-aaaaaa--aaaaaa-aaaaaa-aaaaaa-aaaaaa";
    let outline = name.iter().map(|byte| match byte {
        b'a'..=b'z' => &b'a',
        other => other,
    });
    if !SHAPES.iter().any(|shape| outline.clone().eq(*shape)) {
        return Err(Bail::Punt);
    }
    Ok(spelled(name).map(|value| match name.len() == COMET.len() {
        true => value,
        false => permute(value, unscramble),
    }))
}

fn shuffle_ship(sample: Noun<'_>, shuffle: fn(u32) -> u128) -> Answer<'_> {
    Ok(match sample.atom().or_exit()?.u128() {
        Ok(ship) => sample.heap().wide(permute(ship, shuffle)),
        Err(_) => sample,
    })
}

fn fein(sample: Noun<'_>) -> Answer<'_> {
    shuffle_ship(sample, scramble)
}

fn fynd(sample: Noun<'_>) -> Answer<'_> {
    shuffle_ship(sample, unscramble)
}

fn table(is_prefix: bool) -> &'static Syllables {
    if is_prefix { &PREFIXES } else { &SUFFIXES }
}

fn to_syllable<const IS_PREFIX: bool>(sample: Noun<'_>) -> Answer<'_> {
    let name = table(IS_PREFIX).names.get(sample.u64().or_exit()? as usize);
    Ok(sample.heap().noun(&name.ok_or(Bail::Exit)?[..]))
}

/// As in C Vere, only the first three letters count.
fn from_syllable<const IS_PREFIX: bool>(sample: Noun<'_>) -> Answer<'_> {
    let letters = sample.atom()?.bytes();
    let byte = (letters.get(..3)).and_then(|name| table(IS_PREFIX).byte(name));
    Ok(sample.heap().noun(byte.map(u64::from)))
}

pub(crate) const JETS: &[Jet] = &[
    gate(HOON, "one/two/tri/ob/fein", fein),
    gate(HOON, "one/two/tri/ob/fynd", fynd),
    gate(HOON, "one/two/tri/qua/po/ind", from_syllable::<false>),
    gate(HOON, "one/two/tri/qua/po/ins", from_syllable::<true>),
    gate(HOON, "one/two/tri/qua/po/tod", to_syllable::<false>),
    gate(HOON, "one/two/tri/qua/po/tos", to_syllable::<true>),
];

//! The key that a starter ship is born with: a new comet's, or one from a key file.
//!
//! ```text
//! key file   0w and then the number  checksum + (body << 64),  as `|launch` prints it
//! checksum   the first 8 bytes of the body's SHA-256
//! body       the jam of [%starter-key 1 ship [ring is-fake] deeds]
//! ```

use ed25519_dalek::SigningKey;
use sha2::{Digest, Sha256};
use vere_noun::{Heap, Noun, Ship};
use x25519_dalek::{X25519_BASEPOINT_BYTES, x25519};

const DIGITS: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-~";
const VERSION: u64 = 1;
/// A moon whose whole line has used all its lives has about 210,000.
const LIMIT_DIGITS: usize = 1 << 20;

/// It has no `Debug`, so that it cannot reach a message.
pub struct Key {
    ship: Ship,
    is_fake: bool,
    ring: Vec<u8>,
    deeds: Vec<Vec<u8>>,
}

/// None of these quotes the key.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum KeyError {
    #[error("it does not start with 0w, as what |launch prints does")]
    NoPrefix,
    #[error("line {0} has a character that no key has")]
    Character(usize),
    #[error("it is longer than any key")]
    TooLong,
    #[error("it is cut off or damaged, or is a key for real Arvo; copy all that |launch prints")]
    Damaged,
    #[error("it has format version {0}, and this vere reads only version {VERSION}")]
    Newer(u64),
}

impl Key {
    /// A comet, whose name is the hash of its public key. `+pass-of` in the starter's Ames agrees.
    pub fn comet(entropy: &[u8; 64]) -> Key {
        let (halves, _) = entropy.as_chunks::<32>();
        let hash = Sha256::new_with_prefix(b"b")
            .chain_update(SigningKey::from_bytes(&halves[0]).verifying_key())
            .chain_update(x25519(halves[1], X25519_BASEPOINT_BYTES))
            .finalize();
        Key {
            ship: Ship(u128::from_le_bytes(hash.as_chunks().0[0])),
            is_fake: false,
            ring: [b"B", &entropy[..]].concat(),
            deeds: Vec::new(),
        }
    }

    /// Reads a key file's text. White space anywhere, and quotes round it, are ignored.
    pub fn parse(heap: &Heap, text: &str) -> Result<Key, KeyError> {
        let bytes = decode(text)?;
        let (checksum, body) = bytes.split_at_checked(8).ok_or(KeyError::Damaged)?;
        if checksum != &Sha256::digest(body)[..8] {
            return Err(KeyError::Damaged);
        }
        let noun = heap.cue(body).or(Err(KeyError::Damaged))?;
        match noun
            .tuple()
            .map(|[tag, version, rest]| (tag, version.u64(), rest))
        {
            Ok((tag, Ok(VERSION), rest)) if tag.is("starter-key") => {
                Key::read(rest).ok_or(KeyError::Damaged)
            }
            Ok((_, Ok(newer), _)) if newer > VERSION => Err(KeyError::Newer(newer)),
            _ => Err(KeyError::Damaged),
        }
    }

    fn read(noun: Noun<'_>) -> Option<Key> {
        let [ship, keys, deeds] = noun.tuple().ok()?;
        let (ring, is_fake) = keys.cell().ok()?;
        let bytes = |noun: Noun<'_>| Some(noun.atom().ok()?.bytes().to_vec());
        let deeds = deeds.items().map(|deed| bytes(deed.ok()?));
        Some(Key {
            ship: Ship(ship.atom().ok()?.u128().ok()?),
            is_fake: is_fake.loobean().ok()?,
            ring: bytes(ring)?,
            deeds: deeds.collect::<Option<_>>()?,
        })
    }

    pub fn ship(&self) -> Ship {
        self.ship
    }

    /// Whether a fake ship launched it, so that it belongs on the fake network.
    pub fn is_fake(&self) -> bool {
        self.is_fake
    }

    /// What `%boot` carries. As in Arvo, the private key comes right after `%dawn`.
    pub(crate) fn dawn<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let deeds = heap.list(self.deeds.iter().map(Vec::as_slice));
        heap.noun(("dawn", (&self.ring[..], self.is_fake), deeds))
    }
}

/// The bytes of a `@uw`, least significant first.
pub(crate) fn decode(text: &str) -> Result<Vec<u8>, KeyError> {
    let mut signs = (text.lines().zip(1..))
        .flat_map(|(line, number)| line.chars().map(move |sign| (sign, number)))
        .filter(|&(sign, _)| !sign.is_whitespace() && !"'\"\u{feff}".contains(sign));
    if !signs.by_ref().take(2).map(|(sign, _)| sign).eq(['0', 'w']) {
        return Err(KeyError::NoPrefix);
    }
    let mut digits = Vec::new();
    for (sign, line) in signs.filter(|&(sign, _)| sign != '.') {
        let digit = DIGITS.iter().position(|&digit| char::from(digit) == sign);
        digits.push(digit.ok_or(KeyError::Character(line))? as u32);
        if digits.len() > LIMIT_DIGITS {
            return Err(KeyError::TooLong);
        }
    }
    // Four digits are three bytes.
    let groups = digits.rchunks(4);
    let groups = groups.map(|group| group.iter().fold(0, |high, low| high << 6 | low));
    let mut bytes: Vec<u8> = groups
        .flat_map(|group| group.to_le_bytes().into_iter().take(3))
        .collect();
    while bytes.pop_if(|byte| *byte == 0).is_some() {}
    Ok(bytes)
}

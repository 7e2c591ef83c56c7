//! A key file of real Arvo: `0w`, and then the jam of one of these.
//!
//! ```text
//! [ship life ring (unit signature)]       one key
//! [[%1 ~] ship (list [life ring])]        several
//! [[%2 ~] ship rift (list [life ring])]   several, and the number of factory resets
//! ```

use vere_noun::{Heap, Noun, Ship};

use super::Point;
use super::ring::Ring;
use crate::KeyError;

/// A file from Bridge has one or two.
const LIMIT_KEYS: usize = 64;

/// A ship's private keys. It has no `Debug`, so that it cannot reach a message.
pub struct Feed {
    pub(super) ship: Ship,
    pub(super) rift: Option<u64>,
    /// Never empty. Once it is verified, the key that is in force is the first.
    pub(super) keys: Vec<(u64, Ring)>,
}

/// None of these quotes a key.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FeedError {
    #[error("it does not start with 0w, as a key from Bridge or |moon does")]
    NoPrefix,
    #[error("line {0} has a character that no key has")]
    Character(usize),
    #[error("it is longer than any key")]
    TooLong,
    #[error("it is cut off or damaged; download it again, or copy all that |moon prints")]
    Damaged,
    #[error("it has format version {0}, and this vere reads only up to version 2")]
    Newer(u64),
    #[error("it is not the key of that comet")]
    NotTheComet,
    #[error("Azimuth has no networking keys for that ship; set them in Bridge")]
    NotKeyed,
    #[error("it is not the key that Azimuth has for that ship; download the current one")]
    Mismatch,
    #[error(
        "it is for key revision {file}, and Azimuth has revision {azimuth}; \
        download the current one, or wait until a change has reached Azimuth"
    )]
    Life { file: u64, azimuth: u64 },
    #[error("it is in a format too old for a moon; run |moon-cycle-keys on the moon's parent")]
    OldMoon,
    #[error("it is of cryptosuite C, which needs a pill of zuse 408")]
    SuiteC,
}

impl Feed {
    /// Reads a key file's text. White space anywhere, and quotes round it, are ignored.
    pub fn parse(heap: &Heap, text: &str) -> Result<Feed, FeedError> {
        let jam = crate::identity::decode(text).map_err(|error| match error {
            KeyError::NoPrefix => FeedError::NoPrefix,
            KeyError::Character(line) => FeedError::Character(line),
            _ => FeedError::TooLong,
        })?;
        let noun = heap.cue(&jam).or(Err(FeedError::Damaged))?;
        let version = noun.head().and_then(Noun::cell);
        let version = version.ok().filter(|(_, rest)| rest.is_zero());
        match version.and_then(|(version, _)| version.u64().ok()) {
            // What a cut leaves may begin like anything, but is not a whole jam.
            Some(newer @ 3..100) if noun.jam().is_ok_and(|again| again == jam) => {
                Err(FeedError::Newer(newer))
            }
            version => Feed::read(noun, version).ok_or(FeedError::Damaged),
        }
    }

    fn read(noun: Noun<'_>, version: Option<u64>) -> Option<Feed> {
        let key = |life: Noun<'_>, ring: Noun<'_>| {
            Some((life.u64().ok()?, Ring::read(&ring.atom().ok()?.bytes())?))
        };
        let list = |keys: Noun<'_>| -> Option<Vec<(u64, Ring)>> {
            let pairs = keys.items().take(LIMIT_KEYS + 1);
            let pairs = pairs.map(|pair| pair.and_then(Noun::cell).ok());
            pairs.map(|pair| key(pair?.0, pair?.1)).collect()
        };
        let (ship, rift, keys) = match version {
            None => {
                let [ship, life, ring, signature] = noun.tuple().ok()?;
                signature.unit().ok()?;
                (ship, None, vec![key(life, ring)?])
            }
            Some(1) => {
                let [_, ship, keys] = noun.tuple().ok()?;
                (ship, None, list(keys)?)
            }
            Some(2) => {
                let [_, ship, rift, keys] = noun.tuple().ok()?;
                (ship, Some(rift.u64().ok()?), list(keys)?)
            }
            Some(_) => return None,
        };
        let ship = Ship(ship.atom().ok()?.u128().ok()?);
        let has_keys = (1..=LIMIT_KEYS).contains(&keys.len());
        has_keys.then_some(Feed { ship, rift, keys })
    }

    /// A new comet under one of `stars`, which takes 65,536 tries for one star, on average.
    ///
    /// Gives `None` if there are no stars, or one of them is not a star.
    pub fn mine(entropy: &[u8; 64], stars: &[Ship]) -> Option<Feed> {
        let is_star = |ship: &Ship| (0x100..=0xffff).contains(&ship.0);
        (!stars.is_empty() && stars.iter().all(is_star)).then(|| {
            let ring = Ring::mine(entropy, stars);
            Feed {
                ship: ring.fingerprint(),
                rift: Some(0),
                keys: vec![(1, ring)],
            }
        })
    }

    pub fn ship(&self) -> Ship {
        self.ship
    }

    /// How many factory resets the ship has had, as far as is known.
    pub fn rift(&self) -> u64 {
        self.rift.unwrap_or(0)
    }

    /// Whose ship a moon or a comet is, by its name. Azimuth says it for any other.
    pub fn parent(&self) -> Option<Ship> {
        match self.ship.0.leading_zeros() {
            0..64 => Some(Ship(self.ship.0 & 0xffff)),
            64..96 => Some(Ship(self.ship.0 & 0xffff_ffff)),
            _ => None,
        }
    }

    pub(super) fn is_comet(&self) -> bool {
        self.ship.0 > u64::MAX.into()
    }

    /// Finds the key that Azimuth has for the ship.
    pub fn verify(&mut self, point: &Point) -> Result<(), FeedError> {
        if point.life == 0 {
            return Err(FeedError::NotKeyed);
        }
        let lives = self.keys.iter().map(|&(life, _)| life);
        let Some(current) = lives.clone().position(|life| life == point.life) else {
            let (file, azimuth) = (lives.max().unwrap_or(0), point.life);
            return Err(FeedError::Life { file, azimuth });
        };
        if (self.keys[current].1.pass()).is_none_or(|pass| pass[..] != point.pass) {
            return Err(FeedError::Mismatch);
        }
        self.keys[..=current].rotate_right(1);
        // A factory reset may keep the keys, and then the file is behind.
        self.rift = self.rift.max(Some(point.rift));
        Ok(())
    }
}

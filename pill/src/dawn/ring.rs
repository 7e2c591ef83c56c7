//! A private networking key of real Arvo, and what follows from it.
//!
//! ```text
//! suite B   'B' | signing seed: 32 bytes | encryption seed: 32 bytes
//! suite C   'C' | the same two seeds     | a tweak, with its length before it | anything
//! ```

use curve25519_dalek::{EdwardsPoint, Scalar};
use ed25519_dalek::{SigningKey, VerifyingKey};
use sha2::{Digest, Sha256};
use vere_noun::Ship;

const SEEDS_END: usize = 65;
/// An atom has no final zeros, so a ring may be short. One in 2^64 is shorter than this.
const LEAST_BYTES: usize = SEEDS_END - 8;

/// It has no `Debug`, so that it cannot reach a message.
#[derive(Clone)]
pub(super) struct Ring {
    /// With its final zeros.
    bytes: Vec<u8>,
    /// Suite C has one.
    tweak: Option<Vec<u8>>,
}

impl Ring {
    pub fn read(atom: &[u8]) -> Option<Ring> {
        let mut bytes = atom.to_vec();
        let tweak = match (atom.first()?, atom.len()) {
            (b'B', LEAST_BYTES..=SEEDS_END) => None,
            (b'C', _) => Some(length_prefixed(atom.get(SEEDS_END..)?)?),
            _ => return None,
        };
        bytes.resize(bytes.len().max(SEEDS_END), 0);
        Some(Ring { bytes, tweak })
    }

    /// The first key, counting up from `entropy`, whose comet is under one of `stars`.
    pub fn mine(entropy: &[u8; 64], stars: &[Ship]) -> Ring {
        let (mut bytes, tweak) = ([b"B", &entropy[..]].concat(), None);
        let signing = public(&bytes[1..33]);
        for attempt in 0u64.. {
            let seed = Sha256::new_with_prefix(&entropy[32..]).chain_update(attempt.to_le_bytes());
            bytes[33..].copy_from_slice(&seed.finalize());
            let salted = salted(b"bfig", &pass(&signing, &public(&bytes[33..])));
            // Older kernels leave out a final zero here, and would find another name.
            if salted[31] != 0 && stars.contains(&Ship(fold(salted).0 & 0xffff)) {
                break;
            }
        }
        Ring { bytes, tweak }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn is_suite_c(&self) -> bool {
        self.tweak.is_some()
    }

    /// The public key, if it is of the one suite that Azimuth holds.
    pub fn pass(&self) -> Option<[u8; 65]> {
        let (signing, encryption) = (public(&self.bytes[1..33]), public(&self.bytes[33..65]));
        self.tweak.is_none().then(|| pass(&signing, &encryption))
    }

    /// The comet whose key this is.
    pub fn fingerprint(&self) -> Ship {
        let signing = public(&self.bytes[1..33]);
        let Some(tweak) = &self.tweak else {
            let pass = pass(&signing, &public(&self.bytes[33..65]));
            return fold(salted(b"bfig", &pass));
        };
        let mut scalar = hash(&[signing.as_bytes(), &tweak[..]].concat());
        scalar[31] &= 0x7f;
        let offset = EdwardsPoint::mul_base(&Scalar::from_bytes_mod_order(scalar));
        let tweaked = (signing.to_edwards() + offset).compress();
        fold(salted(b"cfig", tweaked.as_bytes()))
    }
}

fn public(seed: &[u8]) -> VerifyingKey {
    SigningKey::from_bytes(seed.try_into().expect("a seed is 32 bytes")).verifying_key()
}

fn pass(signing: &VerifyingKey, encryption: &VerifyingKey) -> [u8; 65] {
    let mut pass = [b'b'; 65];
    pass[1..33].copy_from_slice(signing.as_bytes());
    pass[33..].copy_from_slice(encryption.as_bytes());
    pass
}

/// The SHA-256 of an atom, which has no final zeros.
fn hash(bytes: &[u8]) -> [u8; 32] {
    let length = bytes.iter().rposition(|&byte| byte != 0);
    Sha256::digest(&bytes[..length.map_or(0, |last| last + 1)]).into()
}

fn salted(salt: &[u8; 4], key: &[u8]) -> [u8; 32] {
    let mut hash = hash(key);
    (hash.iter_mut().zip(salt)).for_each(|(byte, salt)| *byte ^= salt);
    hash
}

/// Hashes again, and folds the two halves into a name.
fn fold(salted: [u8; 32]) -> Ship {
    let hash: [u8; 32] = Sha256::digest(salted).into();
    let halves = hash.as_chunks::<16>().0;
    Ship(u128::from_le_bytes(halves[0]) ^ u128::from_le_bytes(halves[1]))
}

/// The atom at the start of `bytes`, written as a jam writes one.
fn length_prefixed(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut bits = (bytes.iter()).flat_map(|&byte| (0..8).map(move |place| byte >> place & 1));
    let length = match bits.position(|bit| bit == 1)? {
        0 => 0,
        zeros @ 1..=20 => (0..zeros - 1).try_fold(1usize << (zeros - 1), |length, place| {
            Some(length | usize::from(bits.next()?) << place)
        })?,
        _ => return None,
    };
    let mut atom = vec![0; length.div_ceil(8)];
    for place in 0..length {
        atom[place / 8] |= bits.next()? << (place % 8);
    }
    Some(atom)
}

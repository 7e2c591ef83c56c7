//! The wrapping of all that leaves the machine, and the bytes of a run of events.
//!
//! ```text
//! 8 bytes magic | u32 version | u32 1 if encrypted | [24 bytes nonce] | body | [16 bytes tag] | u64 checksum
//! ```
//!
//! The checksum and the tag also cover a name, so that no parcel passes for another. The checksum
//! is there under a key too: it is what tells damage from a wrong key.

use chacha20poly1305::aead::{Aead, Payload};
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};

use super::Fault;
use crate::envelope::{checksum, u32_at, u64_at};
use crate::log::Record;

const MAGIC: &[u8; 8] = b"vereREPL";
const VERSION: u32 = 1;
const HEAD_BYTES: usize = 16;
const NONCE_BYTES: usize = 24;
const KEY_CONTEXT: &str = "vere-rs replicated log, version 1";

/// Wraps and unwraps parcels, with a key or without.
#[derive(Clone)]
pub(super) struct Wrapper(Option<XChaCha20Poly1305>);

impl Wrapper {
    pub fn new(secret: Option<&[u8]>) -> Wrapper {
        let key = secret.map(|secret| blake3::derive_key(KEY_CONTEXT, secret));
        Wrapper(key.map(|key| XChaCha20Poly1305::new(&key.into())))
    }

    pub fn wrap(&self, name: &str, body: &[u8]) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend(VERSION.to_le_bytes());
        bytes.extend(u32::from(self.0.is_some()).to_le_bytes());
        match &self.0 {
            None => bytes.extend_from_slice(body),
            Some(cipher) => {
                let mut nonce = [0; NONCE_BYTES];
                getrandom::fill(&mut nonce).expect("the system gave entropy for the log's id");
                let (msg, aad) = (body, name.as_bytes());
                let secret = cipher.encrypt(&nonce.into(), Payload { msg, aad });
                bytes.extend(nonce);
                bytes.extend_from_slice(&secret.expect("it is under 256 GiB"));
            }
        }
        bytes.extend(sum(name, &bytes).to_le_bytes());
        bytes
    }

    /// `place` is where the parcel was found, for messages.
    pub fn unwrap(&self, name: &str, place: &str, bytes: &[u8]) -> Result<Vec<u8>, Fault> {
        if bytes.len() < HEAD_BYTES + 8 || !bytes.starts_with(MAGIC) {
            return Err(Fault::damaged(place, "it is cut short, or is not vere's"));
        }
        let (bytes, stored) = bytes.split_at(bytes.len() - 8);
        if u64_at(stored, 0) != sum(name, bytes) {
            let reason = "it does not match its checksum, or belongs to another log";
            return Err(Fault::damaged(place, reason));
        }
        let (version, body, place) = (u32_at(bytes, 8), &bytes[HEAD_BYTES..], place.into());
        match (&self.0, u32_at(bytes, 12) != 0) {
            _ if version > VERSION => Err(Fault::Newer { place, version }),
            (None, false) => Ok(body.to_vec()),
            (None, true) => Err(Fault::NeedsKey(place)),
            (Some(_), false) => Err(Fault::NotEncrypted(place)),
            (Some(cipher), true) => {
                let opened = body.split_first_chunk::<NONCE_BYTES>();
                let opened = opened.and_then(|(&nonce, msg)| {
                    let aad = name.as_bytes();
                    cipher.decrypt(&nonce.into(), Payload { msg, aad }).ok()
                });
                opened.ok_or(Fault::WrongKey(place))
            }
        }
    }
}

fn sum(name: &str, bytes: &[u8]) -> u64 {
    checksum(checksum(0, name.as_bytes()), bytes)
}

pub(super) fn from_fields(fields: &[u64]) -> Vec<u8> {
    fields
        .iter()
        .flat_map(|field| field.to_le_bytes())
        .collect()
}

pub(super) fn fields(body: &[u8]) -> Vec<u64> {
    let (fields, _) = body.as_chunks();
    fields.iter().copied().map(u64::from_le_bytes).collect()
}

/// `u64 first event`, then for each event `u32 length | u32 mug | jam`.
pub(super) fn from_records(records: &[Record]) -> Vec<u8> {
    let mut body = records[0].event.to_le_bytes().to_vec();
    for record in records {
        body.extend((record.jam.len() as u32).to_le_bytes());
        body.extend(record.mug.to_le_bytes());
        body.extend_from_slice(&record.jam);
    }
    body
}

/// There is at least one.
pub(super) fn records(place: &str, body: &[u8]) -> Result<Vec<Record>, Fault> {
    let read = || {
        let (first, mut rest) = body.split_first_chunk()?;
        let (first, mut records) = (u64::from_le_bytes(*first), Vec::new());
        while !rest.is_empty() || records.is_empty() {
            let (head, tail) = rest.split_first_chunk::<8>()?;
            let (jam, tail) = tail.split_at_checked(u32_at(head, 0) as usize)?;
            records.push(Record {
                event: first.checked_add(records.len() as u64)?,
                mug: u32_at(head, 4),
                jam: jam.to_vec(),
            });
            rest = tail;
        }
        Some(records)
    };
    read().ok_or_else(|| Fault::damaged(place, "it does not hold whole events"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_changed_cut_or_renamed_parcel_is_opened() {
        for secret in [None, Some(&b"a secret of some length"[..])] {
            let wrapper = Wrapper::new(secret);
            let parcel = wrapper.wrap("a", b"the ship's key");
            assert_eq!(wrapper.unwrap("a", "", &parcel).unwrap(), b"the ship's key");
            let shows = parcel.windows(4).any(|text| text == b"ship");
            assert_eq!(shows, secret.is_none());

            let is_damaged = |name, bytes: &[u8]| {
                matches!(wrapper.unwrap(name, "", bytes), Err(Fault::Damaged { .. }))
            };
            assert!(is_damaged("b", &parcel));
            for bit in 0..8 * parcel.len() {
                let mut changed = parcel.clone();
                changed[bit / 8] ^= 1 << (bit % 8);
                assert!(is_damaged("a", &changed) && is_damaged("a", &parcel[..bit / 8]));
            }
        }
    }

    #[test]
    fn a_wrong_key_and_a_newer_version_are_not_taken_for_damage() {
        let [none, one, other] = [None, Some(&b"one"[..]), Some(b"other")].map(Wrapper::new);
        let open = |by: &Wrapper, parcel: &[u8]| by.unwrap("a", "", parcel).unwrap_err();
        let secret = one.wrap("a", b"body");
        assert_ne!(secret, one.wrap("a", b"body"), "a nonce is used twice");
        assert!(matches!(open(&other, &secret), Fault::WrongKey(_)));
        assert!(matches!(open(&none, &secret), Fault::NeedsKey(_)));
        let mut plain = none.wrap("a", b"body");
        assert!(matches!(open(&one, &plain), Fault::NotEncrypted(_)));

        plain.truncate(plain.len() - 8);
        plain[8] = 2;
        plain.extend(sum("a", &plain).to_le_bytes());
        assert!(matches!(
            open(&none, &plain),
            Fault::Newer { version: 2, .. }
        ));
    }

    #[test]
    fn records_come_back_whole_or_not_at_all() {
        let record = |event: u64| Record {
            event,
            mug: 7 * event as u32,
            jam: vec![9; event as usize - 5],
        };
        let all = Vec::from_iter((5..9).map(record));
        let body = from_records(&all);
        assert_eq!(records("", &body).unwrap(), all);
        for length in 0..body.len() {
            let cut = records("", &body[..length]);
            assert!(cut.is_err() || cut.is_ok_and(|some| all.starts_with(&some)));
        }
    }
}

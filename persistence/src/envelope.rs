//! The wrapping of every header, the same in all versions, so that a newer file is never mistaken
//! for a damaged one.
//!
//! ```text
//! 8 bytes magic | u32 version | u32 length | length bytes of fields | u64 checksum of all before
//! ```

use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use crate::disk::File;
use crate::error::{Error, Result};

const PREFIX_BYTES: usize = 16;
const MAX_BYTES: u64 = 4096;

pub(crate) fn checksum(seed: u64, bytes: &[u8]) -> u64 {
    twox_hash::XxHash3_64::oneshot_with_seed(seed, bytes)
}

/// A number that no other file is likely to have. It need not be secret.
pub(crate) fn random() -> u64 {
    RandomState::new().hash_one((std::time::SystemTime::now(), std::process::id()))
}

/// A kind of header, at the newest version that we know.
pub(crate) struct Format {
    pub name: &'static str,
    pub magic: &'static [u8; 8],
    pub version: u32,
    /// How many 64-bit fields it has. Any after those are ignored.
    pub fields: usize,
}

impl Format {
    pub fn encode(&self, fields: &[u64]) -> Vec<u8> {
        let mut bytes = self.magic.to_vec();
        bytes.extend(self.version.to_le_bytes());
        bytes.extend((8 * fields.len() as u32).to_le_bytes());
        bytes.extend(fields.iter().flat_map(|field| field.to_le_bytes()));
        bytes.extend(checksum(0, &bytes).to_le_bytes());
        bytes
    }

    /// Reads the header that `file` starts with, and returns its fields and where it ends.
    pub fn read(&self, file: &dyn File, path: &Path) -> Result<(Vec<u64>, u64)> {
        let bytes = file.read_up_to(0, MAX_BYTES)?;
        let damaged = |fault: &str| Error::damaged(path, format!("its {} {fault}", self.name));
        if bytes.len() < PREFIX_BYTES || !bytes.starts_with(self.magic) {
            return Err(damaged("is not there"));
        }
        let end = PREFIX_BYTES + u32_at(&bytes, 12) as usize;
        if bytes.len() < end + 8 || u64_at(&bytes, end) != checksum(0, &bytes[..end]) {
            return Err(damaged("does not match its checksum"));
        }
        let version = u32_at(&bytes, 8);
        if version > self.version {
            return Err(Error::Newer {
                path: path.into(),
                format: format!("{} version {version}, not {}", self.name, self.version),
            });
        }
        if end < PREFIX_BYTES + 8 * self.fields {
            return Err(damaged("is too short"));
        }
        let field = |index: usize| u64_at(&bytes, PREFIX_BYTES + 8 * index);
        Ok(((0..self.fields).map(field).collect(), end as u64 + 8))
    }
}

/// A 128-bit number as two fields, low half first.
pub(crate) fn halves(number: u128) -> [u64; 2] {
    [number as u64, (number >> 64) as u64]
}

pub(crate) fn whole(fields: &[u64]) -> u128 {
    u128::from(fields[0]) | u128::from(fields[1]) << 64
}

fn array_at<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    *bytes[at..].first_chunk().expect("the length was checked")
}

pub(crate) fn u16_at(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes(array_at(bytes, at))
}

pub(crate) fn u32_at(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(array_at(bytes, at))
}

pub(crate) fn u64_at(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(array_at(bytes, at))
}

/// The two numbers in a name such as `0000000000000001-00000001.log`.
pub(crate) fn numbers_in(name: &str, ending: &str) -> Option<(u64, u64)> {
    let (event, serial) = name.strip_suffix(ending)?.split_once('-')?;
    let (event, serial) = (event.parse().ok()?, serial.parse().ok()?);
    let sane = event < 1 << 63 && serial < 1 << 63;
    (sane && numbered_name(event, serial, ending) == name).then_some((event, serial))
}

pub(crate) fn numbered_name(event: u64, serial: u64, ending: &str) -> String {
    format!("{event:016}-{serial:08}{ending}")
}

//! Reading a pill's file, and naming what people get in place of one.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use vere_noun::{CueError, Halt};

use crate::Failure;

/// Pills that carry every desk of a distribution are a few tens of MiB.
pub(crate) const LIMIT_BYTES: u64 = 1 << 30;

/// Why a pill cannot be used. The messages leave the file's name to the caller.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PillError {
    #[error("{0}")]
    Io(io::Error),
    #[error("it is a folder, not a pill")]
    Folder,
    #[error("the file is empty; download the pill again")]
    Empty,
    #[error("the file is too large: a pill has at most 1 GiB")]
    TooLarge,
    #[error("it is a Git LFS pointer, not a pill; run `git lfs pull`, or download the pill itself")]
    LfsPointer,
    #[error("it is an HTML or XML page, not a pill; check the address, and download the raw file")]
    Html,
    #[error("it is a text file, not a pill")]
    Text,
    #[error("it is a {0} archive, not a pill; unpack it first")]
    Archive(&'static str),
    #[error("the pill is cut off: its jam is unfinished after {0} bytes; download it again")]
    CutOff(u64),
    #[error("the pill is damaged: byte {0} of its jam refers to nothing; download it again")]
    Damaged(u64),
    #[error(
        "it is not a pill, or is damaged: a pill is a jam that starts with %pill, %cash or %ivory"
    )]
    Unknown,
    #[error("the pill is damaged: {0}")]
    Malformed(&'static str),
    #[error(
        "it is an ivory pill, which can only evaluate Hoon; to boot a ship, use a brass or solid pill"
    )]
    Ivory,
    #[error(
        "the pill needs {name} {needed}, and this runtime supports {supported} and older; use a newer runtime"
    )]
    TooNew {
        name: &'static str,
        needed: u64,
        supported: u64,
    },
    #[error("the pill's kernel did not start: {0}")]
    Boot(Failure),
    #[error("{0} while reading the pill")]
    Halt(Halt),
}

impl PillError {
    pub(crate) fn from_cue(error: CueError, length: usize) -> PillError {
        match error {
            CueError::CutOff(_) => PillError::CutOff(length as u64),
            CueError::BadReference(byte) => PillError::Damaged(byte),
            CueError::Halt(halt) => PillError::Halt(halt),
        }
    }
}

/// The bytes of a file, or of a pipe, that may be a pill.
pub fn read_file(path: &Path) -> Result<Vec<u8>, PillError> {
    let file = File::open(path).map_err(PillError::Io)?;
    let metadata = file.metadata().map_err(PillError::Io)?;
    if metadata.is_dir() {
        return Err(PillError::Folder);
    }
    if metadata.len() > LIMIT_BYTES {
        return Err(PillError::TooLarge);
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    // The start is enough to refuse most wrong files, however long they are.
    for part_bytes in [SNIFFED_BYTES as u64, LIMIT_BYTES] {
        let mut part = (&file).take(part_bytes);
        part.read_to_end(&mut bytes).map_err(PillError::Io)?;
        sniff(&bytes)?;
    }
    Ok(bytes)
}

const SNIFFED_BYTES: usize = 1024;

const ARCHIVES: [(&[u8], &str); 5] = [
    (b"\x1f\x8b", "gzip"),
    (b"PK\x03\x04", "zip"),
    (b"\xfd7zXZ", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"BZh", "bzip2"),
];

/// Refuses bytes that cannot be a pill, by their length and their start.
pub(crate) fn sniff(bytes: &[u8]) -> Result<(), PillError> {
    match bytes {
        [] => return Err(PillError::Empty),
        _ if bytes.len() as u64 > LIMIT_BYTES => return Err(PillError::TooLarge),
        // The jam of any cell whose head is a word starts with this byte.
        [1, ..] => return Ok(()),
        _ => {}
    }
    if let Some((_, name)) = ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(PillError::Archive(name));
    }
    // Without its zeros and its byte-order mark, UTF-16 reads like UTF-8.
    let start = bytes.iter().take(SNIFFED_BYTES).filter(|&&byte| byte != 0);
    let text: Vec<u8> = start.copied().skip_while(|byte| !byte.is_ascii()).collect();
    let text = text.trim_ascii_start();
    let is_text = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    Err(match text {
        _ if text.is_empty() || !text.iter().all(is_text) => PillError::Unknown,
        _ if text.starts_with(b"version https://git-lfs") => PillError::LfsPointer,
        [b'<', ..] => PillError::Html,
        _ => PillError::Text,
    })
}

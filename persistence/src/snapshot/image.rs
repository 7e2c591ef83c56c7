//! An image file, and the file of its pages' checksums.
//!
//! A page's checksum depends only on the page, its number and the image's salt, so any page can be
//! verified alone. A root holds a running hash of the checksums, which grows with the new pages only.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustix::io::Errno;
use vere_noun::IMAGE_PAGE_BYTES;

use crate::disk::{File, Folder, Mode};
use crate::envelope::{checksum, random, u64_at};
use crate::error::{Error, Result};

pub(super) const PAGE: usize = IMAGE_PAGE_BYTES as usize;
const SUM_BYTES: usize = 8;
/// How much is read or written at a time.
pub(super) const PIECE_BYTES: u64 = 1 << 20;
/// A long write is synced this often, so that the log's syncs never wait behind much of it.
pub(super) const SYNC_BYTES: u64 = 64 << 20;

pub(super) const ENDINGS: [&str; 2] = [".image", ".sums"];

/// One of a snapshot's two copies.
pub(super) type Side = usize;
pub(super) const SIDES: [Side; 2] = [0, 1];
/// What each copy's files have before their endings.
pub(super) const SIDE_MARKS: [&str; 2] = ["", ".twin"];

/// A length of an image, and the running hash of its checksums up to there.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct Prefix {
    pub bytes: u64,
    pub chain: u64,
}

impl Prefix {
    fn absorb(&mut self, sums: &[u8]) {
        self.chain = sums.chunks(SUM_BYTES).fold(self.chain, checksum);
        self.bytes += (sums.len() / SUM_BYTES * PAGE) as u64;
    }
}

/// An image as of one snapshot.
#[derive(Clone, Copy)]
pub(super) struct Image {
    pub serial: u64,
    pub salt: u64,
    pub end: Prefix,
    /// Its length when it was last known to hold little garbage.
    pub first_bytes: u64,
    /// The checksum of its last page, or 0 if its root does not say.
    pub last_sum: u64,
}

impl Image {
    /// An image with no pages yet.
    pub fn new(serial: u64, first_bytes: u64) -> Image {
        Image {
            serial,
            salt: random(),
            end: Prefix::default(),
            first_bytes,
            last_sum: 0,
        }
    }

    pub fn names(&self, side: Side) -> [String; 2] {
        ENDINGS.map(|ending| format!("{:08}{}{ending}", self.serial, SIDE_MARKS[side]))
    }

    pub fn open(&self, folder: &Folder, side: Side, mode: Mode) -> Result<Files> {
        self.open_as(folder, &self.names(side), mode)
    }

    pub fn open_as(&self, folder: &Folder, names: &[String; 2], mode: Mode) -> Result<Files> {
        Ok(Files {
            pages: folder.open(&names[0], mode)?,
            sums: folder.open(&names[1], mode)?,
            paths: names.each_ref().map(|name| folder.path.join(name)),
            salt: self.salt,
        })
    }

    /// Removes a copy that no root names. What is left is removed after the next snapshot.
    pub fn discard(&self, folder: &Folder, side: Side) {
        for name in self.names(side) {
            let _ = folder.remove(&name);
        }
    }

    /// Writes whole pages at the end, with no sync.
    pub fn extend(&mut self, files: &Files, pages: &[u8]) -> Result<()> {
        let offset = self.end.bytes;
        let sums: Vec<u8> = (pages.chunks(PAGE).zip((offset..).step_by(PAGE)))
            .flat_map(|(page, offset)| checksum(self.salt ^ offset, page).to_le_bytes())
            .collect();
        self.end.absorb(&sums);
        if let Some(last) = sums.last_chunk() {
            self.last_sum = u64::from_le_bytes(*last);
        }
        files.write(offset, pages, &sums)
    }

    /// Checks the last page alone, which shows a file that is cut short or has another history.
    pub fn verify_end(&self, source: &dyn Source) -> Result<()> {
        let Some(offset) = self.end.bytes.checked_sub(IMAGE_PAGE_BYTES) else {
            return Ok(());
        };
        let sum = u64_at(&source.read(offset, &mut vec![0; PAGE])?, 0);
        match self.last_sum == 0 || self.last_sum == sum {
            true => Ok(()),
            false => Err(source.mismatch()),
        }
    }
}

/// Verified pages of one image.
pub(super) trait Source {
    /// Fills `buffer` with whole pages, and gives their checksums.
    fn read(&self, offset: u64, buffer: &mut [u8]) -> Result<Vec<u8>>;

    fn path(&self) -> &Path;

    fn mismatch(&self) -> Error {
        Error::damaged(self.path(), "it does not match its root")
    }

    /// Reads on from `done` towards `end`, while `take` asks for more, and gives how far it came.
    /// `take` is given each piece's offset, pages and checksums.
    fn scan(&self, mut done: Prefix, end: Prefix, take: &mut Take<'_>) -> Result<Prefix> {
        let mut buffer = vec![0; PIECE_BYTES.min(end.bytes - done.bytes) as usize];
        let mut wants_more = true;
        while done.bytes < end.bytes {
            if !wants_more {
                return Ok(done);
            }
            let piece = &mut buffer[..PIECE_BYTES.min(end.bytes - done.bytes) as usize];
            let sums = self.read(done.bytes, piece)?;
            wants_more = take(done.bytes, piece, &sums)?;
            done.absorb(&sums);
        }
        (done == end).then_some(end).ok_or_else(|| self.mismatch())
    }

    /// Checks every page between two prefixes.
    fn verify(&self, from: Prefix, end: Prefix) -> Result<()> {
        self.scan(from, end, &mut |_, _, _| Ok(true)).map(drop)
    }
}

pub(super) type Take<'a> = dyn FnMut(u64, &[u8], &[u8]) -> Result<bool> + 'a;

/// One copy of an image.
pub(super) struct Files {
    pages: Box<dyn File>,
    sums: Box<dyn File>,
    paths: [PathBuf; 2],
    salt: u64,
}

fn sums_bytes(image_bytes: u64) -> u64 {
    image_bytes / IMAGE_PAGE_BYTES * SUM_BYTES as u64
}

impl Files {
    fn write(&self, offset: u64, pages: &[u8], sums: &[u8]) -> Result<()> {
        self.pages.write(offset, pages)?;
        self.sums.write(sums_bytes(offset), sums)
    }

    pub fn sync(&self) -> Result<()> {
        self.pages.sync()?;
        self.sums.sync()
    }

    /// Makes what was written between two prefixes durable, and reads it back. `gives_up` is asked
    /// at each piece, with the number of bytes that are left.
    pub fn settle(&self, [from, end]: [Prefix; 2], gives_up: impl Fn(u64) -> bool) -> Result<()> {
        self.sync()?;
        let mut go_on = |offset, _: &[u8], _: &[u8]| match gives_up(end.bytes - offset) {
            true => Err(Error::Cancelled),
            false => Ok(true),
        };
        self.scan(from, end, &mut go_on).map(drop)
    }

    /// Writes and settles what `source` has between two prefixes.
    pub fn transcribe(
        &self,
        source: &dyn Source,
        [from, end]: [Prefix; 2],
        gives_up: impl Fn(u64) -> bool,
    ) -> Result<()> {
        source.scan(from, end, &mut |offset, pages, sums| {
            if gives_up(end.bytes - offset) {
                return Err(Error::Cancelled);
            }
            if offset > from.bytes && (offset - from.bytes).is_multiple_of(SYNC_BYTES) {
                self.sync()?;
            }
            self.write(offset, pages, sums).map(|()| true)
        })?;
        self.settle([from, end], gives_up)
    }

    /// Removes what the files hold past `bytes`, which no root may name.
    pub fn trim(&self, bytes: u64) -> Result<()> {
        for (file, length) in [(&self.pages, bytes), (&self.sums, sums_bytes(bytes))] {
            if file.len()? > length {
                file.truncate(length)?;
            }
        }
        Ok(())
    }
}

impl Source for Files {
    fn read(&self, offset: u64, buffer: &mut [u8]) -> Result<Vec<u8>> {
        let [pages_path, sums_path] = &self.paths;
        let mut sums = vec![0; sums_bytes(buffer.len() as u64) as usize];
        if self.sums.read(sums_bytes(offset), &mut sums)? < sums.len() {
            return Err(Error::damaged(sums_path, "it is cut short"));
        }
        if self.pages.read(offset, buffer)? < buffer.len() {
            return Err(Error::damaged(pages_path, "it is cut short"));
        }
        for (index, page) in buffer.chunks(PAGE).enumerate() {
            let offset = offset + (index * PAGE) as u64;
            if checksum(self.salt ^ offset, page) != u64_at(&sums, index * SUM_BYTES) {
                let reason =
                    format!("the page at byte {offset} fails its checksum in {sums_path:?}");
                return Err(Error::damaged(pages_path, reason));
            }
        }
        Ok(sums)
    }

    fn path(&self) -> &Path {
        &self.paths[0]
    }
}

/// What is wrong with one file of a snapshot.
#[derive(Clone)]
pub(super) struct Damage {
    pub path: PathBuf,
    pub reason: String,
}

impl Damage {
    /// Sorts damage from errors, such as a lack of permission, that say nothing of the snapshot.
    pub fn from(error: Error) -> Result<Damage> {
        let (path, reason) = match &error {
            Error::Damaged { path, reason } => (path, reason.clone()),
            Error::Io { path, cause, .. } if cause.kind() == ErrorKind::NotFound => {
                (path, "it is missing".into())
            }
            Error::Io { path, cause, .. } if Errno::from_io_error(cause) == Some(Errno::IO) => {
                (path, cause.to_string())
            }
            _ => return Err(error),
        };
        let path = path.clone();
        Ok(Damage { path, reason })
    }

    /// `has_twin` says that the snapshot is still of use, by its other copy.
    pub fn notice(&self, event: u64, has_twin: bool, set_aside: bool) -> crate::Notice {
        let comfort = if has_twin {
            "; its other copy is used"
        } else {
            ""
        };
        crate::Notice::DamagedSnapshot {
            path: self.path.clone(),
            event,
            reason: format!("{}{comfort}", self.reason),
            set_aside,
        }
    }
}

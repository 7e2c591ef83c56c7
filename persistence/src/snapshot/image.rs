//! An image file, and the file of its pages' checksums.
//!
//! A page's checksum depends only on the page, its number and the image's salt, so any page can be
//! verified alone. A root holds a running hash of the checksums, which grows with the new pages only.

use vere_noun::IMAGE_PAGE_BYTES;

use crate::disk::{File, Folder, Mode};
use crate::envelope::{checksum, random, u64_at};
use crate::error::{Error, Result};

const PAGE: usize = IMAGE_PAGE_BYTES as usize;
const SUM_BYTES: u64 = 8;
/// How much is read or written at a time.
pub(super) const PIECE_BYTES: u64 = 1 << 20;

pub(super) const ENDINGS: [&str; 2] = [".image", ".sums"];

/// The first `bytes` of an image.
#[derive(Clone, Copy)]
pub(super) struct Image {
    pub serial: u64,
    pub salt: u64,
    pub bytes: u64,
    /// Its length at its first snapshot.
    pub first_bytes: u64,
    pub chain: u64,
}

pub(super) struct Files {
    pub pages: Box<dyn File>,
    pub sums: Box<dyn File>,
}

impl Image {
    /// An image with no pages yet.
    pub fn new(serial: u64, first_bytes: u64) -> Image {
        Image {
            serial,
            salt: random(),
            bytes: 0,
            first_bytes,
            chain: 0,
        }
    }

    pub fn names(&self) -> [String; 2] {
        ENDINGS.map(|ending| format!("{:08}{ending}", self.serial))
    }

    pub fn open(&self, folder: &Folder, mode: Mode) -> Result<Files> {
        let [pages, sums] = self.names();
        Ok(Files {
            pages: folder.open(&pages, mode)?,
            sums: folder.open(&sums, mode)?,
        })
    }

    fn sums_bytes(&self) -> u64 {
        self.bytes / IMAGE_PAGE_BYTES * SUM_BYTES
    }

    /// Counts one more page in, and returns its checksum.
    fn absorb(&mut self, page: &[u8]) -> u64 {
        let sum = checksum(self.salt ^ self.bytes, page);
        self.chain = checksum(self.chain, &sum.to_le_bytes());
        self.bytes += IMAGE_PAGE_BYTES;
        sum
    }

    /// Writes whole pages at the end, with no sync.
    pub fn extend(&mut self, files: &Files, pages: &[u8]) -> Result<()> {
        let before = *self;
        let sums: Vec<u8> = (pages.chunks(PAGE))
            .flat_map(|page| self.absorb(page).to_le_bytes())
            .collect();
        files.pages.write(before.bytes, pages)?;
        files.sums.write(before.sums_bytes(), &sums)
    }

    /// Removes what the files hold past the end, which no root may name.
    pub fn trim(&self, files: &Files) -> Result<()> {
        files.pages.truncate(self.bytes)?;
        files.sums.truncate(self.sums_bytes())
    }

    /// Checks every page. It reads instead of mapping, so that a bad sector is an error.
    pub fn verify(&self, folder: &Folder, files: &Files) -> Result<()> {
        let [pages_path, sums_path] = self.names().map(|name| folder.path.join(name));
        let sums = files.sums.read_up_to(0, self.sums_bytes())?;
        let chain = sums.chunks(SUM_BYTES as usize).fold(0, checksum);
        if sums.len() as u64 != self.sums_bytes() || chain != self.chain {
            return Err(Error::damaged(&sums_path, "it does not match the root"));
        }
        let mut buffer = vec![0; PIECE_BYTES.min(self.bytes) as usize];
        for start in (0..self.bytes).step_by(PIECE_BYTES as usize) {
            let piece = &mut buffer[..PIECE_BYTES.min(self.bytes - start) as usize];
            if files.pages.read(start, piece)? < piece.len() {
                return Err(Error::damaged(&pages_path, "it is cut short"));
            }
            for (page, offset) in piece.chunks(PAGE).zip((start..).step_by(PAGE)) {
                let at = offset / IMAGE_PAGE_BYTES * SUM_BYTES;
                if checksum(self.salt ^ offset, page) != u64_at(&sums, at as usize) {
                    let reason = format!("bad checksum in the page at byte {offset}");
                    return Err(Error::damaged(&pages_path, reason));
                }
            }
        }
        Ok(())
    }
}

//! Segment files: their names and headers.
//!
//! A name holds the first event and a serial number, so a listing alone shows a missing segment.

use std::path::PathBuf;

use super::frame::Place;
use crate::disk::{File, Folder, Mode};
use crate::envelope::{Format, halves, numbered_name, random, u64_at, whole};
use crate::error::{Error, Result};

pub(crate) const ENDING: &str = ".log";

const HEADER_BYTES: usize = 64;

const FORMAT: Format = Format {
    name: "segment header",
    magic: b"vereLOGS",
    version: 1,
    fields: 5,
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Segment {
    pub first: u64,
    pub serial: u64,
}

impl Segment {
    pub const FIRST: Segment = Segment {
        first: 1,
        serial: 1,
    };

    pub fn name(self) -> String {
        numbered_name(self.first, self.serial, ENDING)
    }

    pub fn path(self, folder: &Folder) -> PathBuf {
        folder.path.join(self.name())
    }

    /// A header with a new salt, and the place of the file's first byte.
    pub fn header(self, folder: &Folder) -> (Vec<u8>, Place) {
        let ([low, high], salt) = (halves(folder.pier_id), random());
        let header = FORMAT.encode(&[low, high, self.first, self.serial, salt]);
        (header, Place { salt, offset: 0 })
    }

    /// Makes the file, durable and with no records.
    pub fn create(self, folder: &Folder) -> Result<(Box<dyn File>, Place)> {
        folder.publish(&self.name(), &self.header(folder).0)?;
        self.open(folder, Mode::Write)
    }

    /// The place of the first frame in a file whose header is damaged, if the header still has our
    /// pier's id and its salt, but for a bit or so.
    pub fn guess_start(self, folder: &Folder, bytes: &[u8]) -> Option<Place> {
        let (header, frames) = bytes.split_at_checked(HEADER_BYTES)?;
        let pier_id = whole(&[u64_at(header, 16), u64_at(header, 24)]);
        if (pier_id ^ folder.pier_id).count_ones() > 8 {
            return None;
        }
        let (salt, offset) = (u64_at(header, 48), HEADER_BYTES as u64);
        let salts = std::iter::once(salt).chain((0..64).map(|bit| salt ^ 1 << bit));
        let mut places = salts.map(|salt| Place { salt, offset });
        places.find(|place| {
            place
                .head(frames)
                .is_some_and(|h| h.durable + 1 == self.first)
        })
    }

    /// Returns the file and the place of its first frame.
    pub fn open(self, folder: &Folder, mode: Mode) -> Result<(Box<dyn File>, Place)> {
        let path = self.path(folder);
        let file = folder.open(&self.name(), mode)?;
        let (fields, offset) = FORMAT.read(&*file, &path)?;
        if whole(&fields) != folder.pier_id {
            return Err(Error::damaged(&path, "it belongs to another pier"));
        }
        if fields[2..4] != [self.first, self.serial] {
            return Err(Error::damaged(&path, "its header does not match its name"));
        }
        let salt = fields[4];
        Ok((file, Place { salt, offset }))
    }
}

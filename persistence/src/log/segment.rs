//! Segment files: their names and headers.
//!
//! A name holds the first event and a serial number, so a listing alone shows a missing segment.

use std::path::PathBuf;

use super::frame::Place;
use crate::disk::{File, Folder, Mode};
use crate::envelope::{Format, halves, numbered_name, random, whole};
use crate::error::{Error, Result};

pub(crate) const ENDING: &str = ".log";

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

    /// Makes the file, durable and with no records.
    pub fn create(self, folder: &Folder) -> Result<(Box<dyn File>, Place)> {
        let [low, high] = halves(folder.pier_id);
        let header = FORMAT.encode(&[low, high, self.first, self.serial, random()]);
        folder.publish(&self.name(), &header)?;
        self.open(folder, Mode::Write)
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

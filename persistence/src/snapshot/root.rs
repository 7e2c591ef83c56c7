//! A root: the small file whose arrival makes a snapshot exist.

use vere_noun::IMAGE_PAGE_BYTES;

use super::Saved;
use super::image::Image;
use crate::disk::{Folder, Mode};
use crate::envelope::{Format, halves, numbered_name, numbers_in, whole};
use crate::error::{Error, Result};

const ENDING: &str = ".root";

/// Its version covers the image and checksum files too, and so the heap's layout.
const FORMAT: Format = Format {
    name: "snapshot root",
    magic: b"vereSNAP",
    version: 1,
    fields: 11,
};

/// Sorts by age. The serial number tells apart two snapshots of one event.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Name {
    pub event: u64,
    pub serial: u64,
}

impl Name {
    /// The roots among `files`, newest first.
    pub fn among(files: &[String]) -> Vec<Name> {
        let mut names: Vec<Name> = (files.iter())
            .filter_map(|file| numbers_in(file, ENDING))
            .map(|(event, serial)| Name { event, serial })
            .collect();
        names.sort_unstable_by(|a, b| b.cmp(a));
        names
    }

    pub fn file(self) -> String {
        numbered_name(self.event, self.serial, ENDING)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Root {
    pub name: Name,
    pub mug: u32,
    /// The saved noun, as a word of the image.
    pub noun: u64,
    pub image: Image,
}

impl Root {
    pub fn saved(&self) -> Saved {
        Saved {
            event: self.name.event,
            mug: self.mug,
            image_bytes: self.image.bytes,
        }
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        let [low, high] = halves(folder.pier_id);
        let fields = [
            low,
            high,
            self.name.event,
            self.name.serial,
            self.mug.into(),
            self.noun,
            self.image.serial,
            self.image.salt,
            self.image.bytes,
            self.image.first_bytes,
            self.image.chain,
        ];
        folder.publish(&self.name.file(), &FORMAT.encode(&fields))
    }

    pub fn read(folder: &Folder, name: Name) -> Result<Root> {
        let path = folder.path.join(name.file());
        let (fields, _) = FORMAT.read(&*folder.open(&name.file(), Mode::Read)?, &path)?;
        if whole(&fields) != folder.pier_id {
            return Err(Error::damaged(&path, "it belongs to another pier"));
        }
        if fields[2..4] != [name.event, name.serial] || fields[8] % IMAGE_PAGE_BYTES != 0 {
            return Err(Error::damaged(&path, "it does not match its name"));
        }
        Ok(Root {
            name,
            mug: fields[4] as u32,
            noun: fields[5],
            image: Image {
                serial: fields[6],
                salt: fields[7],
                bytes: fields[8],
                first_bytes: fields[9],
                chain: fields[10],
            },
        })
    }
}

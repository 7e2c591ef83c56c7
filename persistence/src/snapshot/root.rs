//! A root: the small file whose arrival makes one copy of a snapshot exist.

use vere_noun::IMAGE_PAGE_BYTES;

use super::Saved;
use super::image::{Damage, Image, Prefix, SIDE_MARKS, SIDES, Side};
use crate::disk::{Folder, Mode};
use crate::envelope::{Format, halves, numbered_name, numbers_in, whole};
use crate::error::{Error, Result};

/// Its version covers the image and checksum files too, and so the heap's layout.
const FORMAT: Format = Format {
    name: "snapshot root",
    magic: b"vereSNAP",
    version: 2,
    fields: 12,
};
/// It lacks the last field.
const FORMAT_1: Format = Format {
    version: 1,
    fields: 11,
    ..FORMAT
};

fn ending(side: Side) -> String {
    format!("{}.root", SIDE_MARKS[side])
}

/// Sorts by age. The serial number tells apart two snapshots of one event.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Name {
    pub event: u64,
    pub serial: u64,
}

impl Name {
    pub fn of(file: &str) -> Option<Name> {
        let mut found = SIDES.iter().map(|&side| numbers_in(file, &ending(side)));
        let (event, serial) = found.find_map(|numbers| numbers)?;
        Some(Name { event, serial })
    }

    /// The snapshots that have a root among `files`, newest first.
    pub fn among(files: &[String]) -> Vec<Name> {
        let mut names: Vec<Name> = files.iter().filter_map(|file| Name::of(file)).collect();
        names.sort_unstable_by(|a, b| b.cmp(a));
        names.dedup();
        names
    }

    pub fn file(self, side: Side) -> String {
        numbered_name(self.event, self.serial, &ending(side))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Root {
    pub name: Name,
    pub mug: u32,
    /// The saved noun, as a word of the image.
    pub noun: u64,
    pub image: Image,
    /// The copies that have this root.
    pub sides: [bool; 2],
}

impl Root {
    pub fn saved(&self) -> Saved {
        Saved {
            event: self.name.event,
            serial: self.name.serial,
            mug: self.mug,
            image_bytes: self.image.end.bytes,
            copies: self.sides.into_iter().map(usize::from).sum(),
        }
    }

    pub fn is_twinned(&self) -> bool {
        self.sides == [true; 2]
    }

    pub fn write(&mut self, folder: &Folder, side: Side) -> Result<()> {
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
            self.image.end.bytes,
            self.image.first_bytes,
            self.image.end.chain,
            self.image.last_sum,
        ];
        folder.publish(&self.name.file(side), &FORMAT.encode(&fields))?;
        self.sides[side] = true;
        Ok(())
    }

    /// Reads those of a snapshot's roots that are among `files`, and gives their damage too.
    pub fn read(folder: &Folder, files: &[String], name: Name) -> Result<Found> {
        let (mut found, mut damage) = (None::<Root>, Vec::new());
        for side in SIDES {
            if !files.contains(&name.file(side)) {
                continue;
            }
            match Root::read_one(folder, name, side) {
                // A twin that tells another story is shown up by its image.
                Ok(root) => found.get_or_insert(root).sides[side] = true,
                Err(error) => damage.push((side, Damage::from(error)?)),
            }
        }
        Ok((found, damage))
    }

    fn read_one(folder: &Folder, name: Name, side: Side) -> Result<Root> {
        let path = folder.path.join(name.file(side));
        let file = folder.open(&name.file(side), Mode::Read)?;
        let read = FORMAT.read(&*file, &path);
        let (fields, _) = read.or_else(|error| FORMAT_1.read(&*file, &path).map_err(|_| error))?;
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
                end: Prefix {
                    bytes: fields[8],
                    chain: fields[10],
                },
                first_bytes: fields[9],
                last_sum: fields.get(11).copied().unwrap_or(0),
            },
            sides: [false; 2],
        })
    }
}

pub(super) type Found = (Option<Root>, Vec<(Side, Damage)>);

/// A serial number that no file of the folder has.
pub(super) fn next_serial(files: &[String]) -> u64 {
    let serial = |file: &String| {
        let stem = file.split('.').next()?;
        stem.rsplit('-').next()?.parse::<u32>().ok()
    };
    files.iter().filter_map(serial).max().map_or(0, u64::from) + 1
}

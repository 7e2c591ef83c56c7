//! The file that makes a folder a pier, and says whose.

use std::path::Path;

use crate::disk::{Disk, Folder, Mode};
use crate::envelope::{Format, halves, whole};
use crate::error::{Error, Result};

pub(crate) const FILE: &str = "identity";

pub(crate) const FORMAT: Format = Format {
    name: "pier header",
    magic: b"verePIER",
    version: 1,
    fields: 6,
};

/// A flag that we do not know forbids us to touch the pier.
const FAKE: u64 = 1;
/// The log may start after event 1. This is here to stop a runtime that would call that damage.
const PRUNED: u64 = 2;

/// What never changes about a ship.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Identity {
    pub ship: u128,
    pub fake: bool,
    /// How many of the log's first events make up the boot lifecycle.
    pub lifecycle: u64,
}

impl Identity {
    pub(crate) fn write(self, urb: &Folder, pruned: bool) -> Result<()> {
        let flags = if self.fake { FAKE } else { 0 } | if pruned { PRUNED } else { 0 };
        let fields = [
            halves(urb.pier_id),
            halves(self.ship),
            [self.lifecycle, flags],
        ];
        urb.publish(FILE, &FORMAT.encode(fields.as_flattened()))
    }

    pub(crate) fn flag_as_pruned(self, urb: &Folder) -> Result<()> {
        let (fields, _) = FORMAT.read(&*urb.open(FILE, Mode::Read)?, &urb.path.join(FILE))?;
        match fields[5] & PRUNED {
            0 => self.write(urb, true),
            _ => Ok(()),
        }
    }

    /// Returns the pier's id too.
    pub(crate) fn read(disk: &dyn Disk, urb: &Path) -> Result<(Identity, u128)> {
        let path = urb.join(FILE);
        let (fields, _) = FORMAT.read(&*disk.open(&path, Mode::Read)?, &path)?;
        let flags = fields[5];
        if let unknown @ 1.. = flags & !(FAKE | PRUNED) {
            let format = format!("pier flags {unknown:#x}");
            return Err(Error::Newer { path, format });
        }
        let identity = Identity {
            ship: whole(&fields[2..]),
            fake: flags & FAKE != 0,
            lifecycle: fields[4],
        };
        Ok((identity, whole(&fields)))
    }
}

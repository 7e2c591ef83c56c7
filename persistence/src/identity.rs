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
/// The log is a copy of one that a cluster holds, and only the cluster's writer may add to it.
pub(crate) const REPLICATED: u64 = 4;

/// What never changes about a ship.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Identity {
    pub ship: u128,
    pub fake: bool,
    /// How many of the log's first events make up the boot lifecycle.
    pub lifecycle: u64,
}

/// The flags as they are now, which another process may have changed since the pier was opened.
pub(crate) fn flags(urb: &Folder) -> Result<u64> {
    let (fields, _) = FORMAT.read(&*urb.open(FILE, Mode::Read)?, &urb.path.join(FILE))?;
    Ok(fields[5])
}

impl Identity {
    pub(crate) fn write(self, urb: &Folder, pruned: bool) -> Result<()> {
        self.write_flags(urb, if pruned { PRUNED } else { 0 })
    }

    fn write_flags(self, urb: &Folder, flags: u64) -> Result<()> {
        let flags = flags | if self.fake { FAKE } else { 0 };
        let fields = [
            halves(urb.pier_id),
            halves(self.ship),
            [self.lifecycle, flags],
        ];
        urb.publish(FILE, &FORMAT.encode(fields.as_flattened()))
    }

    pub(crate) fn flag_as_pruned(self, urb: &Folder) -> Result<()> {
        self.set_flag(urb, PRUNED, true)
    }

    pub(crate) fn set_flag(self, urb: &Folder, flag: u64, on: bool) -> Result<()> {
        let flags = flags(urb)?;
        match flags & flag != 0 {
            is_on if is_on == on => Ok(()),
            _ => self.write_flags(urb, flags ^ flag),
        }
    }

    /// Returns the pier's id too.
    pub(crate) fn read(disk: &dyn Disk, urb: &Path) -> Result<(Identity, u128)> {
        let path = urb.join(FILE);
        let (fields, _) = FORMAT.read(&*disk.open(&path, Mode::Read)?, &path)?;
        let flags = fields[5];
        if let unknown @ 1.. = flags & !(FAKE | PRUNED | REPLICATED) {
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

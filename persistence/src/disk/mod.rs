//! All that this crate asks of a disk, so that tests can fail, tear or drop each step.

#[cfg(test)]
pub(crate) mod memory;
mod system;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
pub(crate) use system::System;

/// The process that holds a pier's lock.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Holder {
    /// `None` if the process cannot be seen from here, as when it is in another container.
    pub pid: Option<u32>,
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.pid {
            Some(pid) => write!(f, "process {pid}"),
            None => write!(f, "a process in another container or on another machine"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Read,
    Write,
    /// Makes the file, which must not exist.
    Create,
}

/// Holds a lock until its last copy is dropped.
pub(crate) type Lock = Arc<dyn Send + Sync>;

/// A change to a folder's names is durable only after `sync_folder`.
pub(crate) trait Disk: Send + Sync {
    fn open(&self, path: &Path, mode: Mode) -> Result<Box<dyn File>>;
    fn list(&self, folder: &Path) -> Result<Vec<String>>;
    /// Makes a folder if there is none, and makes it private to its owner.
    fn make_folder(&self, path: &Path) -> Result<()>;
    fn sync_folder(&self, path: &Path) -> Result<()>;
    fn rename(&self, from: &Path, to: &Path) -> Result<()>;
    /// Removes a file or an empty folder, if it is there.
    fn remove(&self, path: &Path) -> Result<()>;
    /// Takes the lock on a file, which is made if need be, or says who has it.
    fn lock(&self, path: &Path) -> Result<Result<Lock, Holder>>;
    /// Says who has the lock on a file, without taking it.
    fn holder(&self, path: &Path) -> Result<Option<Holder>>;
    /// Claims a folder, alone or along with others, unless another's claim is in the way. This
    /// changes nothing on the disk, and two claims in one process meet as any others do.
    fn claim(&self, folder: &Path, alone: bool) -> Result<Option<Lock>>;
    /// The space that is left for files in a folder, if that is known.
    fn free_bytes(&self, _folder: &Path) -> Option<u64> {
        None
    }
}

/// A write or a change of length is durable only after `sync`.
pub(crate) trait File: Send + Sync {
    fn len(&self) -> Result<u64>;
    /// Fills as much of `buffer` as the file has, and says how much that was.
    fn read(&self, offset: u64, buffer: &mut [u8]) -> Result<usize>;
    fn write(&self, offset: u64, bytes: &[u8]) -> Result<()>;
    fn truncate(&self, len: u64) -> Result<()>;
    fn sync(&self) -> Result<()>;

    /// Reads from `offset` to the end, or `limit` bytes if that is fewer.
    fn read_up_to(&self, offset: u64, limit: u64) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.len()?.saturating_sub(offset).min(limit) as usize];
        let count = self.read(offset, &mut bytes)?;
        bytes.truncate(count);
        Ok(bytes)
    }
}

/// The ending of a file that is still being written, and can always be removed.
pub(crate) const UNFINISHED: &str = ".new";

/// A folder of one pier.
#[derive(Clone)]
pub(crate) struct Folder {
    pub disk: Arc<dyn Disk>,
    pub path: PathBuf,
    /// Tells this pier's files from any other's.
    pub pier_id: u128,
}

impl Folder {
    pub fn child(&self, name: &str) -> Folder {
        Folder {
            path: self.path.join(name),
            ..self.clone()
        }
    }

    pub fn open(&self, name: &str, mode: Mode) -> Result<Box<dyn File>> {
        self.disk.open(&self.path.join(name), mode)
    }

    /// The names in the folder, of which a missing folder has none.
    pub fn list(&self) -> Result<Vec<String>> {
        match self.disk.list(&self.path) {
            Err(error) if error.is_not_found() => Ok(Vec::new()),
            names => names,
        }
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        self.disk.remove(&self.path.join(name))
    }

    pub fn rename(&self, from: &str, to: &str) -> Result<()> {
        self.disk.rename(&self.path.join(from), &self.path.join(to))
    }

    /// Durably moves a file to another folder.
    pub fn move_to(&self, name: &str, other: &Folder) -> Result<()> {
        (self.disk).rename(&self.path.join(name), &other.path.join(name))?;
        other.sync().and_then(|()| self.sync())
    }

    pub fn sync(&self) -> Result<()> {
        self.disk.sync_folder(&self.path)
    }

    /// Makes a durable file that appears whole or not at all.
    pub fn publish(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let unfinished = format!("{name}{UNFINISHED}");
        self.remove(&unfinished)?;
        let file = self.open(&unfinished, Mode::Create)?;
        file.write(0, bytes)
            .and_then(|()| file.sync())
            .and_then(|()| self.rename(&unfinished, name))
            .inspect_err(|_| drop(self.remove(&unfinished)))?;
        self.sync()
    }

    /// The total length of its files.
    pub fn bytes(&self) -> Result<u64> {
        let mut total = 0;
        for name in self.list()? {
            match self.open(&name, Mode::Read) {
                // A running ship has just removed it.
                Err(error) if error.is_not_found() => {}
                file => total += file?.len()?,
            }
        }
        Ok(total)
    }
}

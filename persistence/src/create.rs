//! Making a pier all at once.
//!
//! `.urb` is built under another name and renamed into place. The draft lies beside the pier's
//! folder, or inside it if that exists, since it may be a mount point. A draft left by a kill is
//! known by its free lock, and the next attempt clears it.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustix::fs::{Access, access};

use crate::Identity;
use crate::disk::{Disk, Folder};
use crate::envelope::{random, whole};
use crate::error::{Doing, Error, Result};
use crate::log::{Appender, Batch, Record, Tuning};
use crate::pier::{self, LOCK, LOG, Pier, SNAP, URB};

const DRAFT: &str = ".urb.new";

/// Says whether the folder exists already.
pub(crate) fn check_vacant(disk: &dyn Disk, path: &Path) -> Result<bool> {
    let names = match disk.list(path) {
        Err(error) if error.is_not_found() => return Ok(false),
        Err(error) if error.io_kind() == Some(ErrorKind::NotADirectory) => {
            return Err(Error::NotEmpty { path: path.into() });
        }
        names => names?,
    };
    if names.iter().any(|name| name == URB) {
        return Err(match pier::explain(disk, path) {
            error @ Error::CVerePier { .. } => error,
            _ => Error::AlreadyAPier { path: path.into() },
        });
    }
    // A new file system has lost+found and nothing else.
    let harmless = |name: &String| name == DRAFT || name == "lost+found";
    match names.iter().all(harmless) {
        true => Ok(true),
        false => Err(Error::NotEmpty { path: path.into() }),
    }
}

pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let mut nearest = path;
    while nearest.symlink_metadata().is_err() && parent(nearest) != nearest {
        nearest = parent(nearest);
    }
    access(nearest, Access::WRITE_OK | Access::EXEC_OK).doing("make a pier in", nearest)
}

pub(crate) fn parent(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if parent != Path::new("") => parent,
        _ => Path::new("."),
    }
}

pub(crate) fn create(
    disk: Arc<dyn Disk>,
    path: &Path,
    identity: Identity,
    records: impl Iterator<Item = Result<Record>>,
) -> Result<Pier> {
    let exists = check_vacant(&*disk, path)?;
    let mut beside = OsString::from(".");
    beside.push(path.file_name().unwrap_or_default());
    beside.push(DRAFT);
    let draft = Folder {
        disk: disk.clone(),
        path: match exists {
            true => path.join(DRAFT),
            false => parent(path).join(beside),
        },
        pier_id: whole(&[random(), random()]),
    };

    let mut made = Made {
        disk: &*disk,
        folders: Vec::new(),
    };
    made.make(&draft.path)?;
    let _lock = pier::lock(&draft, path)?;
    let built = build(&draft, identity, records).and_then(|()| {
        check_vacant(&*disk, path)?;
        made.make(path)?;
        disk.rename(&draft.path, &path.join(URB))
    });
    if let Err(error) = built {
        let _ = discard(&draft);
        return Err(error);
    }
    if let Err(error) = draft.disk.sync_folder(path).and_then(|()| made.sync()) {
        if disk.rename(&path.join(URB), &draft.path).is_ok() {
            let _ = discard(&draft);
        }
        return Err(error);
    }
    made.folders.clear();
    Pier::open_on(disk.clone(), path)
}

fn build(
    draft: &Folder,
    identity: Identity,
    records: impl Iterator<Item = Result<Record>>,
) -> Result<()> {
    clear(draft)?;
    for name in [LOG, SNAP] {
        draft.disk.make_folder(&draft.path.join(name))?;
    }
    let mut appender = Appender::create(draft.child(LOG), Tuning::DEFAULT)?;
    let mut batch = Batch::default();
    for (record, event) in records.zip(1..) {
        let record = record?;
        record.check(event)?;
        if !batch.has_room() {
            appender.append(&std::mem::take(&mut batch))?;
        }
        batch.push(record);
    }
    appender.append(&batch)?;
    appender.close()?;
    identity.write(draft)
}

/// Removes all of a draft but its lock.
fn clear(draft: &Folder) -> Result<()> {
    for folder in [draft.child(LOG), draft.child(SNAP), draft.clone()] {
        for name in folder.list()?.iter().filter(|name| *name != LOCK) {
            folder.remove(name)?;
        }
    }
    Ok(())
}

fn discard(draft: &Folder) -> Result<()> {
    clear(draft)?;
    draft.remove(LOCK)?;
    draft.disk.remove(&draft.path)
}

/// The folders made so far, which are removed on failure if they are empty.
struct Made<'a> {
    disk: &'a dyn Disk,
    folders: Vec<PathBuf>,
}

impl Made<'_> {
    fn is_missing(&self, path: &Path) -> bool {
        self.disk
            .list(path)
            .is_err_and(|error| error.is_not_found())
    }

    fn make(&mut self, path: &Path) -> Result<()> {
        let is_new = self.is_missing(path);
        if is_new && parent(path) != path && self.is_missing(parent(path)) {
            self.make(parent(path))?;
        }
        self.disk.make_folder(path)?;
        self.folders.extend(is_new.then(|| path.into()));
        Ok(())
    }

    fn sync(&self) -> Result<()> {
        let mut folders = self.folders.iter();
        folders.try_for_each(|folder| self.disk.sync_folder(parent(folder)))
    }
}

impl Drop for Made<'_> {
    fn drop(&mut self) {
        for folder in self.folders.iter().rev() {
            let _ = self.disk.remove(folder);
        }
    }
}

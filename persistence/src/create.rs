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
use vere_noun::{Extent, Heap};

use crate::disk::{Disk, Folder, Lock, Mode};
use crate::envelope::{random, whole};
use crate::error::{Doing, Error, Result};
use crate::identity::{self, Identity};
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

/// A state for a new pier to begin with.
#[derive(Clone, Copy)]
pub struct Sealed<'a> {
    pub heap: &'a Heap,
    /// What sealing the heap gave just now.
    pub extent: Extent,
    /// The last event that it includes.
    pub event: u64,
    /// The kernel's mug.
    pub mug: u32,
}

pub(crate) fn create(
    disk: Arc<dyn Disk>,
    path: &Path,
    identity: Identity,
    records: impl Iterator<Item = Result<Record>>,
) -> Result<Pier> {
    create_from(disk, path, identity, None, records, |_| Ok(()))
}

pub(crate) fn create_from<E: From<Error>>(
    disk: Arc<dyn Disk>,
    path: &Path,
    identity: Identity,
    sealed: Option<Sealed<'_>>,
    records: impl Iterator<Item = Result<Record, E>>,
    furnish: impl FnOnce(&Path) -> Result<(), E>,
) -> Result<Pier, E> {
    let pier_id = whole(&[random(), random()]);
    assemble(disk, path, pier_id, |draft, lock| {
        let covered = sealed.map_or(0, |sealed| sealed.event);
        let pruned = write_log(draft, covered, records)? > 1;
        identity.write(draft, pruned)?;
        if let Some(sealed) = sealed {
            let (path, urb) = (path.into(), draft.clone());
            let pier = Pier {
                path,
                identity,
                urb,
            };
            save(&pier, lock, sealed)?;
        }
        furnish(&draft.path)?;
        Ok(sync_furnishings(draft)?)
    })
}

/// Makes a pier from what `build` durably puts in a draft, whose `log` and `snap` are made already.
pub(crate) fn assemble<E: From<Error>>(
    disk: Arc<dyn Disk>,
    path: &Path,
    pier_id: u128,
    build: impl FnOnce(&Folder, &Lock) -> Result<(), E>,
) -> Result<Pier, E> {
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
        pier_id,
    };

    let mut made = Made {
        disk: &*disk,
        folders: Vec::new(),
    };
    made.make(&draft.path)?;
    let lock = pier::lock(&draft, path)?;
    let built = (|| {
        clear(&draft)?;
        for name in [LOG, SNAP] {
            disk.make_folder(&draft.path.join(name))?;
        }
        build(&draft, &lock)?;
        check_vacant(&*disk, path)?;
        made.make(path)?;
        Ok(disk.rename(&draft.path, &path.join(URB))?)
    })();
    if let Err(error) = built {
        let _ = discard(&draft);
        return Err(error);
    }
    if let Err(error) = draft.disk.sync_folder(path).and_then(|()| made.sync()) {
        if disk.rename(&path.join(URB), &draft.path).is_ok() {
            let _ = discard(&draft);
        }
        return Err(error.into());
    }
    made.folders.clear();
    Ok(Pier::open_on(disk.clone(), path)?)
}

/// Returns the log's first event. `covered` is the event of the state that comes with it.
pub(crate) fn write_log<E: From<Error>>(
    draft: &Folder,
    covered: u64,
    records: impl Iterator<Item = Result<Record, E>>,
) -> Result<u64, E> {
    let mut records = records.peekable();
    let first = match records.peek() {
        Some(Ok(record)) => record.event.clamp(1, covered + 1),
        _ => covered + 1,
    };
    let mut appender = Appender::create(draft.child(LOG), Tuning::DEFAULT, first)?;
    let mut batch = Batch::default();
    for (record, event) in records.zip(first..) {
        let record = record?;
        record.check(event)?;
        if !batch.has_room() {
            appender.append(&std::mem::take(&mut batch))?;
        }
        batch.push(record);
    }
    appender.append(&batch)?;
    if appender.last_event() < covered {
        return Err(Error::AheadOfLog { event: covered }.into());
    }
    appender.close()?;
    Ok(first)
}

/// Saves the state as two copies that share no file.
fn save(pier: &Pier, lock: &Lock, sealed: Sealed<'_>) -> Result<()> {
    let (heap, event) = (sealed.heap, sealed.event);
    let budget_bytes = heap.budget_bytes();
    let mut ship = pier.start_locked(lock.clone(), event, budget_bytes, Tuning::DEFAULT, |_| {})?;
    (ship.snapshots).begin(heap, sealed.extent, event, sealed.mug)?;
    ship.snapshots.cover(heap)?;
    ship.log.close()
}

/// Makes durable what someone else has put in a draft.
pub(crate) fn sync_furnishings(draft: &Folder) -> Result<()> {
    // Opening the lock's file again would cost us the lock.
    let is_ours = |name: &String| [LOCK, LOG, SNAP, identity::FILE].contains(&&**name);
    let names = draft.list()?.into_iter().filter(|name| !is_ours(name));
    let mut paths: Vec<PathBuf> = names.map(|name| draft.path.join(name)).collect();
    if paths.is_empty() {
        return Ok(());
    }
    while let Some(path) = paths.pop() {
        if path.is_symlink() {
            continue;
        }
        match draft.disk.list(&path) {
            Ok(names) if !names.is_empty() => {
                paths.extend(names.iter().map(|name| path.join(name)));
                draft.disk.sync_folder(&path)?;
            }
            _ => draft.disk.open(&path, Mode::Read)?.sync()?,
        }
    }
    draft.sync()
}

/// Removes all of a draft but its lock.
fn clear(draft: &Folder) -> Result<()> {
    let names = draft.list()?.into_iter().filter(|name| name != LOCK);
    let mut paths: Vec<PathBuf> = names.map(|name| draft.path.join(name)).collect();
    while let Some(path) = paths.pop() {
        // Only a real folder can be found not empty, so no link is followed.
        match draft.disk.remove(&path) {
            Err(error) if error.io_kind() == Some(ErrorKind::DirectoryNotEmpty) => {
                let names = draft.disk.list(&path)?;
                paths.push(path.clone());
                paths.extend(names.iter().map(|name| path.join(name)));
            }
            removed => removed?,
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

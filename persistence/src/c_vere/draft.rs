//! A pier of either runtime that is made out of sight, with the user's files, and moved into place.
//!
//! The draft lies beside the pier's folder, or inside it if that exists, since it may be a mount
//! point. One left by a kill is known by its free lock, and the next attempt clears it.

use std::ffi::OsString;
use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, Read};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use super::{Watch, tell};
use crate::Pier;
use crate::create::parent;
use crate::disk::{Disk, Lock, System};
use crate::error::{Doing, Error, Result};
use crate::pier::URB;

const NAME: &str = ".moving";
/// What a runtime keeps in a pier for itself: its locks, its ports and copies of its binary.
const RUNTIME_FILES: [&str; 7] = [
    URB,
    NAME,
    ".vere.lock",
    ".http.ports",
    ".run",
    ".bin",
    "lost+found",
];
/// What is the user's in `.urb`.
const USER_FOLDERS: [&str; 2] = [".urb/put", ".urb/get"];
const PIECE_BYTES: u64 = 8 << 20;

/// It is removed when dropped.
pub struct Draft {
    source: PathBuf,
    target: PathBuf,
    folder: PathBuf,
    _lock: Lock,
}

fn nearest_existing(mut path: &Path) -> &Path {
    while !path.exists() && parent(path) != path {
        path = parent(path);
    }
    path
}

pub(super) fn check_outside(source: &Path, target: &Path) -> Result<()> {
    let real = |path: &Path| path.canonicalize().doing("find", path);
    match real(nearest_existing(target))?.starts_with(real(source)?) {
        true => {
            let cause = io::Error::other(format!("the new pier must lie outside {source:?}"));
            Err(cause).doing("make", target)
        }
        false => Ok(()),
    }
}

impl Draft {
    /// Starts a copy of the pier `source` that will become `target`, a new or empty folder.
    pub fn begin(source: &Path, target: &Path) -> Result<Draft, Error> {
        check_outside(source, target)?;
        let mut name = OsString::new();
        if !target.exists() {
            name.push(".");
            name.push(target.file_name().unwrap_or_default());
        }
        name.push(NAME);
        let folder = nearest_existing(target).join(name);
        let lock = || {
            let taken = System.lock(&folder.join("lock"))?;
            taken.map_err(|holder| Error::InUse {
                path: target.into(),
                holder,
            })
        };
        if folder.join("lock").is_file() {
            let _lock = lock()?;
            fs::remove_dir_all(&folder).doing("remove", &folder)?;
        }
        Pier::check_vacant(target).map_err(|error| match error {
            Error::CVerePier { path } => Error::NotEmpty { path },
            other => other,
        })?;
        System.make_folder(&folder)?;
        Ok(Draft {
            _lock: lock()?,
            source: source.into(),
            target: target.into(),
            folder,
        })
    }

    /// Where to make the pier. There is nothing there at first.
    pub fn pier(&self) -> PathBuf {
        self.folder.join("pier")
    }

    /// Copies mounted desks and all else that is the user's, and says how many files that was.
    /// A link is copied as a link, and a socket or a pipe is left out.
    pub fn copy_files(&self, watch: Watch<'_>) -> Result<u64, Error> {
        let mut rest = names(&self.source)?;
        rest.retain(|name| !RUNTIME_FILES.iter().any(|own| name == Path::new(own)));
        let kept = USER_FOLDERS.map(PathBuf::from).into_iter();
        rest.extend(kept.filter(|name| self.source.join(name).is_dir()));

        let (pier, mut folders, mut count) = (self.pier(), Vec::new(), 0);
        while let Some(name) = rest.pop() {
            let (from, to) = (self.source.join(&name), pier.join(&name));
            let found = from.symlink_metadata().doing("read", &from)?;
            let mode = found.permissions().mode() & 0o777;
            let heed = || tell(watch, "copying files", count, None);
            heed()?;
            if found.is_dir() {
                let made = DirBuilder::new()
                    .recursive(true)
                    .mode(mode | 0o700)
                    .create(&to);
                made.doing("make", &to)?;
                rest.extend(names(&from)?.iter().map(|inner| name.join(inner)));
                folders.push(to);
            } else if found.is_symlink() {
                // C Vere's own folders are there already, and a link cannot take their place.
                let _ = fs::remove_dir(&to);
                symlink(from.read_link().doing("read", &from)?, &to).doing("make", &to)?;
                count += 1;
            } else if found.is_file() {
                copy_file(&from, &to, mode, heed)?;
                count += 1;
            }
        }
        folders.extend([pier.join(URB), pier]);
        (folders.iter()).try_for_each(|folder| System.sync_folder(folder))?;
        Ok(count)
    }

    /// Moves the pier into place.
    pub fn finish(self) -> Result<(), Error> {
        let (pier, target) = (self.pier(), &self.target);
        if !self.folder.starts_with(target) || !target.exists() {
            let above = parent(target);
            fs::create_dir_all(above).doing("make", above)?;
            fs::rename(&pier, target).doing("make", target)?;
            return System.sync_folder(above);
        }
        // It is no pier until it has `.urb`, so that goes last.
        let mut names = names(&pier)?;
        names.sort_by_key(|name| name == Path::new(URB));
        for (done, name) in names.iter().enumerate() {
            if let Err(error) = System.rename(&pier.join(name), &target.join(name)) {
                for name in &names[..done] {
                    let _ = fs::rename(target.join(name), pier.join(name));
                }
                return Err(error);
            }
        }
        System.sync_folder(target)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // The lock goes last, so that what a kill leaves is still known for a draft.
        let _ = fs::remove_dir_all(self.pier());
        let _ = fs::remove_dir_all(&self.folder);
    }
}

fn names(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).doing("list", folder)?;
    let names = entries.map(|entry| entry.map(|entry| entry.file_name().into()));
    names.collect::<io::Result<_>>().doing("list", folder)
}

pub(super) fn copy_file(
    from: &Path,
    to: &Path,
    mode: u32,
    heed: impl Fn() -> Result<()>,
) -> Result<()> {
    let source = File::open(from).doing("open", from)?;
    let copy = (OpenOptions::new().write(true).create_new(true).mode(mode)).open(to);
    let mut copy = copy.doing("make", to)?;
    while io::copy(&mut (&source).take(PIECE_BYTES), &mut copy).doing("copy", from)? > 0 {
        heed()?;
    }
    copy.sync_data().doing("sync", to)
}

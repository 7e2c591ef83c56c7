//! Writing and deleting a mount's files. Links are never followed.

use std::fs::{self, DirBuilder, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rustix::fs::{Mode, OFlags};

/// The folders on the way to a place, outermost first.
fn folders(place: &str) -> impl DoubleEndedIterator<Item = &str> {
    place.match_indices('/').map(|(end, _)| &place[..end])
}

pub fn make_folder(path: &Path, mode: u32) -> io::Result<()> {
    match DirBuilder::new().mode(mode).create(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
        made => made,
    }
}

fn refuse_link(pier: &Path, place: &str) -> Result<()> {
    let is_link = pier.join(place).is_symlink();
    ensure!(!is_link, "{place} is a link, and its target is left alone");
    Ok(())
}

/// Replaces the file in one step, so that nobody reads half of it.
pub fn put(pier: &Path, place: &str, bytes: &[u8]) -> Result<()> {
    for folder in folders(place) {
        refuse_link(pier, folder)?;
        make_folder(&pier.join(folder), 0o777)?;
    }
    refuse_link(pier, place)?;
    let path = pier.join(place);
    let old = fs::metadata(&path).map(|old| old.permissions());
    let mut draft = tempfile::Builder::new()
        .permissions(old.unwrap_or(Permissions::from_mode(0o666)))
        .tempfile_in(path.parent().context("it has no folder")?)?;
    draft.write_all(bytes)?;
    draft.persist(path)?;
    Ok(())
}

/// The file may have been changed or removed since it was written, so failure means nothing.
pub fn sync(path: &Path) {
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOFOLLOW | OFlags::CLOEXEC;
    let _ = rustix::fs::open(path, flags, Mode::empty()).and_then(rustix::fs::fsync);
}

/// Deletes the file, or the link in its place, and the folders in the mount that this empties.
pub fn delete(pier: &Path, place: &str) -> Result<()> {
    folders(place).try_for_each(|folder| refuse_link(pier, folder))?;
    fs::remove_file(pier.join(place))?;
    let inner = folders(place).rev().filter(|folder| folder.contains('/'));
    for folder in inner {
        if fs::remove_dir(pier.join(folder)).is_err() {
            break;
        }
    }
    Ok(())
}

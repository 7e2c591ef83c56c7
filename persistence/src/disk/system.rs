//! The real disk.
//!
//! Locks are POSIX record locks, the one kind whose holder the kernel will name. A process loses
//! such a lock when it closes any descriptor of the file, and never conflicts with itself, so this
//! process's own locks are listed, and their files are not opened twice.

use std::fs::{self, DirBuilder, OpenOptions, Permissions};
use std::io::ErrorKind;
use std::os::unix::fs::{DirBuilderExt, FileExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustix::fs::{FlockOperation, fcntl_lock, flock};
use rustix::io::Errno;
use rustix::process::{Flock, FlockType, fcntl_getlk};

use super::{Disk, File, Holder, Lock, Mode};
use crate::error::{Doing, Result};

pub(crate) struct System;

impl Disk for System {
    fn open(&self, path: &Path, mode: Mode) -> Result<Box<dyn File>> {
        let file = OpenOptions::new()
            .read(true)
            .write(mode != Mode::Read)
            .create_new(mode == Mode::Create)
            .mode(0o600)
            .open(path)
            .doing("open", path)?;
        let path = path.into();
        Ok(Box::new(SystemFile { file, path }))
    }

    fn list(&self, folder: &Path) -> Result<Vec<String>> {
        fs::read_dir(folder)
            .doing("list", folder)?
            .map(|entry| {
                let name = entry.doing("list", folder)?.file_name();
                Ok(name.to_string_lossy().into_owned())
            })
            .collect()
    }

    fn make_folder(&self, path: &Path) -> Result<()> {
        match DirBuilder::new().mode(0o700).create(path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && path.is_dir() => {
                // A mounted volume may belong to someone else. What we make in it is still private.
                let _ = fs::set_permissions(path, Permissions::from_mode(0o700));
                Ok(())
            }
            made => made.doing("make the folder", path),
        }
    }

    fn sync_folder(&self, path: &Path) -> Result<()> {
        let folder = fs::File::open(path).doing("open", path)?;
        folder.sync_all().doing("sync", path)
    }

    fn rename(&self, from: &Path, to: &Path) -> Result<()> {
        fs::rename(from, to).doing("rename", from)
    }

    fn remove(&self, path: &Path) -> Result<()> {
        let removed = fs::symlink_metadata(path).and_then(|found| match found.is_dir() {
            true => fs::remove_dir(path),
            false => fs::remove_file(path),
        });
        match removed {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => removed.doing("remove", path),
        }
    }

    fn lock(&self, path: &Path) -> Result<Result<Lock, Holder>> {
        let mut held = held();
        loop {
            if let Some(holder) = own_holder(&held, path) {
                return Ok(Err(holder));
            }
            let file = OpenOptions::new()
                .write(true)
                .create(true)
                .truncate(false)
                .mode(0o600)
                .open(path)
                .doing("open", path)?;
            match fcntl_lock(&file, FlockOperation::NonBlockingLockExclusive) {
                Err(Errno::AGAIN | Errno::ACCESS) => match other_holder(&file, path)? {
                    Some(holder) => return Ok(Err(holder)),
                    None => continue,
                },
                locked => locked.doing("lock", path)?,
            }
            let inode = inode(&file.metadata().doing("lock", path)?);
            // The last holder may have moved or removed the file after we opened it.
            if inode_at(path) == Some(inode) {
                held.push((inode, file));
                return Ok(Ok(Arc::new(Guard(inode))));
            }
        }
    }

    fn holder(&self, path: &Path) -> Result<Option<Holder>> {
        let held = held();
        if let Some(holder) = own_holder(&held, path) {
            return Ok(Some(holder));
        }
        match fs::File::open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            file => other_holder(&file.doing("open", path)?, path),
        }
    }

    fn claim(&self, folder: &Path, alone: bool) -> Result<Option<Lock>> {
        let file = fs::File::open(folder).doing("open", folder)?;
        let operation = match alone {
            true => FlockOperation::NonBlockingLockExclusive,
            false => FlockOperation::NonBlockingLockShared,
        };
        match flock(&file, operation) {
            Err(Errno::WOULDBLOCK) => Ok(None),
            claimed => claimed
                .doing("lock", folder)
                .map(|()| Some(Arc::new(file) as Lock)),
        }
    }

    fn free_bytes(&self, folder: &Path) -> Option<u64> {
        let space = rustix::fs::statvfs(folder).ok();
        // Some file systems report no size at all.
        let space = space.filter(|space| space.f_blocks > 0)?;
        Some(space.f_bavail.saturating_mul(space.f_frsize))
    }
}

type Inode = (u64, u64);

fn inode(metadata: &fs::Metadata) -> Inode {
    (metadata.dev(), metadata.ino())
}

fn inode_at(path: &Path) -> Option<Inode> {
    fs::metadata(path).ok().as_ref().map(inode)
}

fn held() -> MutexGuard<'static, Vec<(Inode, fs::File)>> {
    static HELD: Mutex<Vec<(Inode, fs::File)>> = Mutex::new(Vec::new());
    HELD.lock().unwrap_or_else(PoisonError::into_inner)
}

fn own_holder(held: &[(Inode, fs::File)], path: &Path) -> Option<Holder> {
    let wanted = inode_at(path)?;
    let pid = Some(std::process::id());
    let ours = held.iter().any(|(inode, _)| *inode == wanted);
    ours.then_some(Holder { pid })
}

fn other_holder(file: &fs::File, path: &Path) -> Result<Option<Holder>> {
    let found = fcntl_getlk(file, &Flock::from(FlockType::WriteLock));
    Ok(found.doing("test the lock on", path)?.map(|lock| Holder {
        pid: lock
            .pid
            .and_then(|pid| u32::try_from(pid.as_raw_pid()).ok()),
    }))
}

struct Guard(Inode);

impl Drop for Guard {
    fn drop(&mut self) {
        held().retain(|(inode, _)| *inode != self.0);
    }
}

struct SystemFile {
    file: fs::File,
    path: PathBuf,
}

impl File for SystemFile {
    fn len(&self) -> Result<u64> {
        Ok(self.file.metadata().doing("read", &self.path)?.len())
    }

    fn read(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let mut done = 0;
        while done < buffer.len() {
            match self.file.read_at(&mut buffer[done..], offset + done as u64) {
                Ok(0) => break,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                count => done += count.doing("read", &self.path)?,
            }
        }
        Ok(done)
    }

    fn write(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        let written = match self.file.write_all_at(bytes, offset) {
            // The bytes are an atom's, and not all paged in. Copying them does that.
            Err(error) if Errno::from_io_error(&error) == Some(Errno::FAULT) => {
                let mut copy = Vec::new();
                let mut pieces = bytes.chunks(1 << 20).zip((offset..).step_by(1 << 20));
                pieces.try_for_each(|(piece, offset)| {
                    piece.clone_into(&mut copy);
                    self.file.write_all_at(&copy, offset)
                })
            }
            written => written,
        };
        written.doing("write", &self.path)
    }

    fn truncate(&self, len: u64) -> Result<()> {
        self.file.set_len(len).doing("truncate", &self.path)
    }

    fn sync(&self) -> Result<()> {
        self.file.sync_data().doing("sync", &self.path)
    }
}

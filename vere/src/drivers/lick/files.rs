//! The sockets' files, under `.urb/dev`. No link is followed there, and only sockets are replaced.

use std::fs::{self, DirBuilder};
use std::io::ErrorKind;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use tokio::net::UnixListener;

use crate::drivers::conn::socket::{self, Bound};

/// Dropping it removes the socket's file, and the folders that were only for it.
pub struct File {
    _bound: Bound,
    /// After the file, since fields are dropped in order.
    _folders: Folders,
}

struct Folders(Vec<PathBuf>);

impl Drop for Folders {
    fn drop(&mut self) {
        let _ = self.0.iter().rev().try_for_each(fs::remove_dir);
    }
}

pub fn listen(pier: &Path, name: &str) -> Result<(UnixListener, File)> {
    let (mut path, mut folders) = (pier.join(".urb/dev"), Folders(Vec::new()));
    for knot in name.split('/') {
        match DirBuilder::new().mode(0o700).create(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                let is_folder = fs::symlink_metadata(&path)?.is_dir();
                ensure!(is_folder, "{path:?} is in the way, and is not a folder");
            }
            made => made?,
        }
        folders.0.push(path.clone());
        path.push(knot);
    }
    // Programs may be watching `.urb/dev` itself.
    folders.0.remove(0);
    let found = fs::symlink_metadata(&path).ok();
    let is_free = found.is_none_or(|file| file.file_type().is_socket());
    ensure!(is_free, "{path:?} is in the way, and is not a socket");
    let (listener, bound) = socket::listen(path)?;
    let file = File {
        _bound: bound,
        _folders: folders,
    };
    Ok((UnixListener::from_std(listener)?, file))
}

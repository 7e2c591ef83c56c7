//! A socket's file.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use socket2::{Domain, SockAddr, Socket, Type};

const NAME: &str = "conn.sock";
/// Every system's socket addresses hold a path this long.
const ADDRESS_BYTES: usize = 100;
const BACKLOG: i32 = 1024;

pub fn path(pier: &Path) -> PathBuf {
    pier.join(".urb").join(NAME)
}

/// Gives `work` a path to a socket that fits an address, however deep its folder lies.
fn with_address<T>(path: &Path, work: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    let is_long = path.as_os_str().len() > ADDRESS_BYTES;
    let (true, Some(folder), Some(name)) = (is_long, path.parent(), path.file_name()) else {
        return work(path);
    };
    let opened = File::open(folder)?;
    let by_descriptor = PathBuf::from(format!("/proc/self/fd/{}", opened.as_raw_fd()));
    if by_descriptor.is_dir() {
        return work(&by_descriptor.join(name));
    }
    let links = tempfile::tempdir()?;
    let link = links.path().join("a");
    symlink(folder.canonicalize()?, &link)?;
    work(&link.join(name))
}

pub fn connect(pier: &Path) -> io::Result<UnixStream> {
    with_address(&path(pier), |address| UnixStream::connect(address))
}

/// Removes the socket's file when dropped, unless a later run has made its own.
pub struct Bound {
    path: PathBuf,
    inode: u64,
}

/// The caller holds the pier's lock, so a file that is there is a dead run's.
pub fn listen(path: PathBuf) -> io::Result<(UnixListener, Bound)> {
    match fs::remove_file(&path) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let socket = Socket::new(Domain::UNIX, Type::STREAM, None)?;
    with_address(&path, |address| socket.bind(&SockAddr::unix(address)?))?;
    // Nobody can connect until it listens.
    fs::set_permissions(&path, Permissions::from_mode(0o600))?;
    socket.listen(BACKLOG)?;
    socket.set_nonblocking(true)?;
    let inode = fs::symlink_metadata(&path)?.ino();
    Ok((socket.into(), Bound { path, inode }))
}

impl Drop for Bound {
    fn drop(&mut self) {
        if fs::symlink_metadata(&self.path).is_ok_and(|file| file.ino() == self.inode) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

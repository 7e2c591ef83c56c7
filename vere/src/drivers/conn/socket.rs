//! The socket's file.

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

/// Gives `work` a path to the socket that fits an address, however deep the pier lies.
fn with_address<T>(pier: &Path, work: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    if path(pier).as_os_str().len() <= ADDRESS_BYTES {
        return work(&path(pier));
    }
    let folder = File::open(pier.join(".urb"))?;
    let by_descriptor = PathBuf::from(format!("/proc/self/fd/{}", folder.as_raw_fd()));
    if by_descriptor.is_dir() {
        return work(&by_descriptor.join(NAME));
    }
    let links = tempfile::tempdir()?;
    let link = links.path().join("pier");
    symlink(pier.canonicalize()?, &link)?;
    work(&path(&link))
}

pub fn connect(pier: &Path) -> io::Result<UnixStream> {
    with_address(pier, |address| UnixStream::connect(address))
}

/// Removes the socket's file when dropped, unless a later run has made its own.
pub struct Bound {
    path: PathBuf,
    inode: u64,
}

/// The caller holds the pier's lock, so a file that is there is a dead run's.
pub fn listen(pier: &Path) -> io::Result<(UnixListener, Bound)> {
    let path = path(pier);
    match fs::remove_file(&path) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let socket = Socket::new(Domain::UNIX, Type::STREAM, None)?;
    with_address(pier, |address| socket.bind(&SockAddr::unix(address)?))?;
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

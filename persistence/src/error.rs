//! What can go wrong, in words for the person who runs the ship.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Holder;
use crate::replica::Fault;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Each message is whole: it names the cause, the file and what to do next.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("cannot {action} {path:?}: {cause}")]
    Io {
        action: &'static str,
        path: PathBuf,
        cause: Arc<io::Error>,
    },
    #[error("{path:?} is not a pier: {reason}; `vere boot` makes one")]
    NotAPier { path: PathBuf, reason: &'static str },
    #[error("{path:?} is a C Vere pier; copy it into a new one with `vere import`")]
    CVerePier { path: PathBuf },
    #[error("{path:?} already holds a pier; start it with `vere run`, or choose another folder")]
    AlreadyAPier { path: PathBuf },
    #[error("{path:?} exists and is not an empty folder; choose another for the new pier")]
    NotEmpty { path: PathBuf },
    #[error("{path:?} is in use by {holder}; stop that first")]
    InUse { path: PathBuf, holder: Holder },
    #[error("{path:?} has a newer format than this vere reads ({format}); upgrade vere")]
    Newer { path: PathBuf, format: String },
    #[error("{path:?} is damaged: {reason}; restore it from a backup")]
    Damaged { path: PathBuf, reason: String },
    #[error(
        "the log is damaged at {events}, in {path:?}: {reason}; restore it from a backup, \
        or see what `vere repair` would lose"
    )]
    DamagedLog {
        path: PathBuf,
        events: Events,
        reason: String,
    },
    #[error(
        "the log in {path:?} is missing {events}; put its files back, restore a backup, \
        or see what `vere repair` would lose"
    )]
    MissingEvents { path: PathBuf, events: Events },
    #[error(
        "event {event} was pruned: the log in {path:?} starts at event {first}; \
        only a backup from before the prune has it"
    )]
    Pruned {
        path: PathBuf,
        event: u64,
        first: u64,
    },
    #[error(
        "the log was pruned to start at event {first}, and {path:?} has no sound snapshot that \
        reaches it; put its files back, or restore a backup (`vere check` says what is damaged)"
    )]
    NoSnapshot { path: PathBuf, first: u64 },
    #[error("the log in {path:?} is being copied, checked or pruned; try again when that is done")]
    Busy { path: PathBuf },
    #[error(
        "{path:?} cannot be repaired: it has no sound snapshot, and its log is damaged before a \
        kernel could be built from it; restore a backup"
    )]
    BeyondRepair { path: PathBuf },
    #[error("event {event} cannot be logged: {reason}")]
    BadRecord { event: u64, reason: String },
    #[error("no snapshot was saved at event {event}, because the log does not hold that event")]
    AheadOfLog { event: u64 },
    #[error("cannot import {path:?}: {reason}")]
    Import { path: PathBuf, reason: String },
    #[error("interrupted; no pier was made")]
    Cancelled,
    #[error(transparent)]
    Replica(#[from] Fault),
}

impl Error {
    /// Whether the disk or a quota is full, so that the same work can succeed later.
    pub fn is_disk_full(&self) -> bool {
        use io::ErrorKind::{QuotaExceeded, StorageFull};
        matches!(self.io_kind(), Some(StorageFull | QuotaExceeded))
    }

    /// Whether the same work can succeed later, once there is space or a quorum.
    pub(crate) fn may_pass(&self) -> bool {
        matches!(self, Error::Replica(fault) if fault.may_pass()) || self.is_disk_full()
    }

    pub(crate) fn io_kind(&self) -> Option<io::ErrorKind> {
        match self {
            Error::Io { cause, .. } => Some(cause.kind()),
            _ => None,
        }
    }

    pub(crate) fn is_not_found(&self) -> bool {
        self.io_kind() == Some(io::ErrorKind::NotFound)
    }

    /// Whether the disk could not do it, as opposed to the system not allowing it.
    pub(crate) fn is_bad_sector(&self) -> bool {
        let errno = |cause| rustix::io::Errno::from_io_error(cause);
        matches!(self, Error::Io { cause, .. } if errno(cause) == Some(rustix::io::Errno::IO))
    }

    pub(crate) fn damaged(path: &Path, reason: impl Into<String>) -> Error {
        Error::Damaged {
            path: path.into(),
            reason: reason.into(),
        }
    }
}

/// Adds what was being done, and to which file, to a system error.
pub(crate) trait Doing<T> {
    fn doing(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T, E: Into<io::Error>> Doing<T> for Result<T, E> {
    fn doing(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Io {
            action,
            path: path.into(),
            cause: Arc::new(cause.into()),
        })
    }
}

/// A run of events, whose end may be unknown.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Events {
    pub first: u64,
    pub last: Option<u64>,
}

impl fmt::Display for Events {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.last {
            Some(last) if last <= self.first => write!(f, "event {}", self.first),
            Some(last) => write!(f, "events {} to {last}", self.first),
            None => write!(f, "event {} and any after it", self.first),
        }
    }
}

/// Something that was worked round, which the user should be told.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Notice {
    /// A write that never finished was dropped from the end of the log.
    TornTail { path: PathBuf, last_event: u64 },
    /// The frame that closes a segment is damaged, though its events are not.
    DamagedEnd { path: PathBuf },
    /// A snapshot was not used. `path` is the file at fault.
    DamagedSnapshot {
        path: PathBuf,
        event: u64,
        reason: String,
        set_aside: bool,
    },
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Notice::TornTail { path, last_event } => write!(
                f,
                "dropped a torn write after event {last_event} from the end of {path:?}"
            ),
            Notice::DamagedEnd { path } => {
                write!(f, "{path:?} has a damaged end frame; its events are sound")
            }
            Notice::DamagedSnapshot {
                path,
                event,
                reason,
                set_aside,
            } => write!(
                f,
                "the snapshot at event {event} is damaged and was {} ({path:?}: {reason})",
                if *set_aside { "set aside" } else { "skipped" }
            ),
        }
    }
}

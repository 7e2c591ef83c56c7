//! A pier that exists: reading it from any process, and starting it in one.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::create::Sealed;
use crate::disk::{Disk, Folder, Holder, Lock, System};
use crate::error::{Error, Events, Notice, Result};
use crate::identity::{self, Identity};
use crate::log::{self, Appender, Log, Progress, Reader, Record, Role};
use crate::snapshot::{self, Loaded, Saved, Snapshot, Snapshots, Survey};

pub(crate) const URB: &str = ".urb";
pub(crate) const LOCK: &str = "lock";
pub(crate) const LOG: &str = "log";
pub(crate) const SNAP: &str = "snap";

/// A pier's folder. Only [`start`](Self::start) takes the lock or writes; the rest works while
/// the ship runs, in this process or another.
#[derive(Clone)]
pub struct Pier {
    pub(crate) path: PathBuf,
    pub(crate) identity: Identity,
    pub(crate) urb: Folder,
}

/// A pier that this process has locked. The lock goes when `log` and `snapshots` have both gone.
#[non_exhaustive]
pub struct Started {
    pub log: Log,
    pub snapshots: Snapshots,
    /// The newest sound snapshot. Replay the log from the event after it, or else from event 1.
    pub snapshot: Option<Snapshot>,
    pub notices: Vec<Notice>,
}

/// What a pier takes on disk.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Sizes {
    pub log_bytes: u64,
    pub snapshot_bytes: u64,
}

impl Pier {
    /// Fails as [`create`](Self::create) would if `path` is taken or cannot be written, but makes
    /// nothing. Call it before a long boot.
    pub fn check_vacant(path: &Path) -> Result<(), Error> {
        crate::create::check_vacant(&System, path)?;
        crate::create::check_writable(path)
    }

    /// Makes a pier whose log holds `records`, numbered from 1, in a new or empty folder. It
    /// appears whole and durable, or not at all. Boot in memory first, so that a failed or
    /// interrupted boot has nothing to clear up.
    pub fn create(
        path: &Path,
        identity: Identity,
        records: impl IntoIterator<Item = Record>,
    ) -> Result<Pier, Error> {
        let records = records.into_iter().map(Ok);
        crate::create::create(Arc::new(System), path, identity, records)
    }

    /// As [`create`](Self::create), from a saved state and a stream of records that may fail.
    ///
    /// With `sealed`, the records may start at any event up to the one after it, and must reach it;
    /// there may be none. Events before the first count as pruned, and the state is then saved
    /// twice, since nothing else could rebuild it. Without `sealed`, they start at 1.
    ///
    /// `furnish` is given the folder that is about to become `.urb`. What it puts there is synced,
    /// and appears with the pier.
    pub fn create_from<E: From<Error>>(
        path: &Path,
        identity: Identity,
        sealed: Option<Sealed<'_>>,
        records: impl IntoIterator<Item = Result<Record, E>>,
        furnish: impl FnOnce(&Path) -> Result<(), E>,
    ) -> Result<Pier, E> {
        let (disk, records) = (Arc::new(System), records.into_iter());
        crate::create::create_from(disk, path, identity, sealed, records, furnish)
    }

    /// Reads a pier's identity, or says what else `path` is.
    pub fn open(path: &Path) -> Result<Pier, Error> {
        Pier::open_on(Arc::new(System), path)
    }

    pub(crate) fn open_on(disk: Arc<dyn Disk>, path: &Path) -> Result<Pier> {
        let urb = path.join(URB);
        let (identity, pier_id) =
            Identity::read(&*disk, &urb).map_err(|error| match error.io_kind() {
                Some(ErrorKind::NotFound | ErrorKind::NotADirectory) => explain(&*disk, path),
                _ => error,
            })?;
        Ok(Pier {
            path: path.into(),
            identity,
            urb: Folder {
                disk,
                path: urb,
                pier_id,
            },
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn identity(&self) -> Identity {
        self.identity
    }

    /// Who is running the ship, if anyone. Asking never gets in the way of a ship that is starting.
    pub fn holder(&self) -> Result<Option<Holder>, Error> {
        self.urb.disk.holder(&self.urb.path.join(LOCK))
    }

    /// The first event that the log holds: 1, unless it was pruned. If it holds none, this is one
    /// more than [`last_event`](Self::last_event).
    pub fn first_event(&self) -> Result<u64, Error> {
        log::first_event(&self.urb.child(LOG))
    }

    /// The number of the log's last event. It reads the last segment only.
    pub fn last_event(&self) -> Result<u64, Error> {
        Ok(log::verify(&self.urb.child(LOG), u64::MAX)?.last_event())
    }

    /// Reads the log from event `from` on, or with 0, from the first that it holds. To ask for an
    /// event before that, or to be overtaken by a prune, is [`Error::Pruned`].
    pub fn read(&self, from: u64) -> Result<Reader, Error> {
        Reader::new(self.urb.child(LOG), from)
    }

    /// The snapshots that are kept, newest first. Their images are not verified.
    pub fn snapshots(&self) -> Result<Vec<Saved>, Error> {
        snapshot::list(&self.urb.child(SNAP))
    }

    pub fn sizes(&self) -> Result<Sizes, Error> {
        Ok(Sizes {
            log_bytes: self.urb.child(LOG).bytes()?,
            snapshot_bytes: self.urb.child(SNAP).bytes()?,
        })
    }

    /// Verifies and maps the newest sound snapshot at or before event `at_most`, changing nothing.
    /// `budget_bytes` is the new heap's.
    pub fn load(&self, at_most: u64, budget_bytes: u64) -> Result<Loaded, Error> {
        let survey = Survey::take(&self.urb.child(SNAP), at_most, budget_bytes)?;
        // Damage in the log is left for whoever reads that far.
        if let Ok(last_event) = self.last_event() {
            self.check_log_reaches(last_event, survey.newest_event())?;
        }
        Ok(survey.into_loaded())
    }

    /// Locks the pier, loads its newest sound snapshot, verifies the log from there on and opens it
    /// for writing. If the log is damaged or short of events, nothing is written.
    ///
    /// `budget_bytes` is the loaded heap's. `report` is called on the log's own thread, and must
    /// not wait for the thread that pushes.
    pub fn start(
        &self,
        budget_bytes: u64,
        report: impl FnMut(Progress) + Send + 'static,
    ) -> Result<Started, Error> {
        self.start_with(budget_bytes, log::Tuning::DEFAULT, report)
    }

    pub(crate) fn start_with(
        &self,
        budget_bytes: u64,
        tuning: log::Tuning,
        report: impl FnMut(Progress) + Send + 'static,
    ) -> Result<Started> {
        let lock = lock(&self.urb, &self.path)?;
        self.start_locked(lock, 0, budget_bytes, tuning, report)
    }

    /// `known_event` is that of a state that the caller has, so that no snapshot is needed for it.
    pub(crate) fn start_locked(
        &self,
        lock: Lock,
        known_event: u64,
        budget_bytes: u64,
        tuning: log::Tuning,
        report: impl FnMut(Progress) + Send + 'static,
    ) -> Result<Started> {
        let (log_folder, snap_folder) = (self.urb.child(LOG), self.urb.child(SNAP));
        let survey = Survey::take(&snap_folder, u64::MAX, budget_bytes)?;
        let from = survey.loaded_event().max(known_event) + 1;
        let tail = log::verify(&log_folder, from).map_err(|error| match error {
            Error::Pruned { first, .. } => {
                let path = snap_folder.path.clone();
                Error::NoSnapshot { path, first }
            }
            error => error,
        })?;
        self.check_log_reaches(tail.last_event(), survey.newest_event())?;

        let role = match self.is_replicated()? {
            true => Role::Following,
            false => Role::Alone,
        };
        let mug_before = tail.mug_before;
        let (appender, torn) = Appender::resume(tail, tuning)?;
        let log = Log::spawn(appender, role, lock.clone(), report)?;
        let (snapshots, mut loaded) = Snapshots::resume(snap_folder, survey, log.watch(), lock)?;
        loaded.notices.extend(torn);
        if let Some(snapshot) = &mut loaded.snapshot {
            snapshot.logged_mug = mug_before.filter(|_| snapshot.event + 1 == from);
        }
        Ok(Started {
            log,
            snapshots,
            snapshot: loaded.snapshot,
            notices: loaded.notices,
        })
    }

    /// A snapshot proves that its event was once durable, so a shorter log has lost some.
    pub(crate) fn check_log_reaches(&self, last_event: u64, snapshot_event: u64) -> Result<()> {
        if last_event >= snapshot_event {
            return Ok(());
        }
        Err(Error::MissingEvents {
            path: self.urb.path.join(LOG),
            events: Events {
                first: last_event + 1,
                last: Some(snapshot_event),
            },
        })
    }
}

pub(crate) fn lock(urb: &Folder, pier: &Path) -> Result<Lock> {
    let taken = urb.disk.lock(&urb.path.join(LOCK))?;
    taken.map_err(|holder| Error::InUse {
        path: pier.into(),
        holder,
    })
}

/// Says what a path with no identity file is.
pub(crate) fn explain(disk: &dyn Disk, path: &Path) -> Error {
    let logs = disk.list(&path.join(URB).join(LOG)).unwrap_or_default();
    let of_c_vere = |name: &String| name == "data.mdb" || name.starts_with("0i");
    if logs.iter().any(of_c_vere) {
        return Error::CVerePier { path: path.into() };
    }
    if logs.iter().any(|name| name.ends_with(log::ENDING)) {
        return Error::damaged(&path.join(URB).join(identity::FILE), "it is missing");
    }
    let reason = match disk.list(path) {
        Ok(names) if names.is_empty() => "the folder is empty",
        Ok(_) => "it has no .urb/identity",
        Err(error) if error.is_not_found() => "there is no such folder",
        Err(_) => "it is not a folder",
    };
    let path = path.into();
    Error::NotAPier { path, reason }
}

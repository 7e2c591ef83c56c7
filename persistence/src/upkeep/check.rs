//! Verifying every checksum of a pier. Nothing here writes.

use std::fmt;
use std::path::PathBuf;

use crate::error::{Error, Events, Notice, Result};
use crate::log;
use crate::pier::{LOG, Pier, SNAP};
use crate::snapshot::{Verified, inspect};

/// What a check found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Checked {
    pub first_event: u64,
    /// The last event that could be read.
    pub last_event: u64,
    /// Newest first.
    pub snapshots: Vec<Verified>,
    pub damage: Vec<Damage>,
    /// Flaws that cost no event.
    pub notices: Vec<Notice>,
    /// Whether the ship would reach its last event with no help.
    pub can_start: bool,
    /// The events of the snapshots that could be loaded, newest first.
    pub(super) bases: Vec<u64>,
}

/// One damaged or missing part of a pier.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Damage {
    pub path: PathBuf,
    /// The events that cannot be read, if it is part of the log.
    pub events: Option<Events>,
    /// The event of the snapshot, if it is part of one.
    pub snapshot: Option<u64>,
    pub reason: String,
}

impl Damage {
    fn of_log(error: Error) -> Result<Damage> {
        let (path, events, reason) = match error {
            Error::DamagedLog {
                path,
                events,
                reason,
            } => (path, events, reason),
            Error::MissingEvents { path, events } => (path, events, "missing".into()),
            error => return Err(error),
        };
        Ok(Damage {
            path,
            events: Some(events),
            snapshot: None,
            reason,
        })
    }

    fn of_snapshot(notice: &Notice) -> Option<Damage> {
        let Notice::DamagedSnapshot {
            path,
            event,
            reason,
            ..
        } = notice
        else {
            return None;
        };
        Some(Damage {
            path: path.clone(),
            events: None,
            snapshot: Some(*event),
            reason: reason.clone(),
        })
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.events, self.snapshot) {
            (Some(events), _) => write!(f, "the log is damaged at {events}")?,
            (None, Some(event)) => write!(f, "the snapshot at event {event} is damaged")?,
            (None, None) => write!(f, "the pier is damaged")?,
        }
        write!(f, " ({:?}: {})", self.path, self.reason)
    }
}

impl Pier {
    /// Reads every snapshot and the whole log. `progress` is told how far the log has been read,
    /// and if it returns false the check ends with [`Error::Cancelled`].
    pub fn check(&self, mut progress: impl FnMut(u64) -> bool) -> Result<Checked, Error> {
        let _history = self.keep_history()?;
        self.check_claimed(&mut |event| progress(event).then_some(()).ok_or(Error::Cancelled))
    }

    pub(super) fn check_claimed(
        &self,
        progress: &mut dyn FnMut(u64) -> Result<()>,
    ) -> Result<Checked> {
        // Snapshots come first, so that a running ship's log is never seen to be behind them.
        let (snapshots, saved) = (self.verify_snapshots()?, self.newest_root_event()?);
        let folder = self.urb.child(LOG);
        let mut audit = log::audit(&folder, progress)?;
        let names_the_end = |error: &Error| {
            let events = Damage::of_log(error.clone()).ok().and_then(|d| d.events);
            events.is_some_and(|events| events.last.is_none_or(|last| last > audit.last_event))
        };
        if !audit.faults.iter().any(names_the_end) {
            let short = self.check_log_reaches(audit.last_event, saved).err();
            audit.torn = audit.torn.filter(|_| short.is_none());
            audit.faults.extend(short);
        }

        let faults = audit.faults.into_iter().map(Damage::of_log);
        let mut damage = faults.collect::<Result<Vec<Damage>>>()?;
        let notices = snapshots.iter().flat_map(|snapshot| &snapshot.damage);
        damage.extend(notices.filter_map(Damage::of_snapshot));
        let (snap, mut bases) = (self.urb.child(SNAP), Vec::new());
        for found in &snapshots {
            if found.sound_copies > 0 || inspect::is_whole_between_copies(&snap, found.event)? {
                bases.push(found.event);
            }
        }
        // Those that were listed may all have been replaced since, by a ship that is running.
        let replaced = snapshots.is_empty().then_some(saved);
        let base = bases.first().copied().or(replaced).unwrap_or(0);
        if base + 1 < audit.first_event {
            damage.push(Damage {
                path: snap.path,
                events: None,
                snapshot: None,
                reason: "the log was pruned, and no sound snapshot reaches its start".into(),
            });
        }
        let unclosed = audit.unclosed.into_iter();
        let unclosed = unclosed.map(|path| Notice::DamagedEnd { path });
        Ok(Checked {
            first_event: audit.first_event,
            last_event: audit.last_event,
            can_start: log::verify(&folder, base + 1).is_ok_and(|tail| tail.last_event() >= saved),
            notices: unclosed.chain(audit.torn).collect(),
            snapshots,
            damage,
            bases,
        })
    }

    /// The highest event that a sound root shows to have been durable.
    pub(super) fn newest_root_event(&self) -> Result<u64> {
        let saved = self.snapshots()?;
        Ok(saved.iter().map(|saved| saved.event).max().unwrap_or(0))
    }
}

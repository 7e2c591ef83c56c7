//! Work on a whole pier: pruning, checking, copying and repairing it.
//!
//! All but repair can be done while the ship runs. They keep out of each other's way by a claim on
//! the log's folder, which a prune or a repair must have alone.

mod backup;
mod check;
mod repair;

use std::time::Duration;

pub use check::{Checked, Damage};
pub use repair::Repair;

use crate::disk::Lock;
use crate::error::{Error, Result};
use crate::log;
use crate::pier::{LOG, Pier, SNAP};

const CLAIM_POLL: Duration = Duration::from_millis(20);

/// While this lives, nothing is pruned.
pub struct History {
    _claim: Option<Lock>,
}

impl Pier {
    /// Holds off every prune, in any process. It waits for one that is under way.
    pub fn keep_history(&self) -> Result<History, Error> {
        loop {
            match self.claim(false) {
                Err(Error::Busy { .. }) => std::thread::sleep(CLAIM_POLL),
                claimed => return claimed,
            }
        }
    }

    fn claim(&self, alone: bool) -> Result<History> {
        let path = self.urb.path.join(LOG);
        match self.urb.disk.claim(&path, alone) {
            Ok(None) => Err(Error::Busy { path }),
            // Whoever reads the log will say that it is missing.
            Err(error) if error.is_not_found() => Ok(History { _claim: None }),
            claimed => claimed.map(|_claim| History { _claim }),
        }
    }

    /// The earliest event from which the log takes no more than `bytes`.
    pub fn first_event_within(&self, bytes: u64) -> Result<u64, Error> {
        let _history = self.keep_history()?;
        log::first_within(&self.urb.child(LOG), bytes)
    }

    /// Drops events before `event`, for good, and gives the log's first event.
    ///
    /// It first reads two copies of a snapshot in full, and the log after it, and keeps that
    /// snapshot's own event. The segment being written is kept too: see [`Roller`](crate::Roller).
    /// While anyone [keeps history](Self::keep_history), it fails with [`Error::Busy`].
    pub fn prune(&self, event: u64) -> Result<u64, Error> {
        let (_alone, folder) = (self.claim(true)?, self.urb.child(LOG));
        let first = self.first_event()?;
        let covered = if event > first {
            self.covered_event()?
        } else {
            0
        };
        let event = event.min(covered);
        if event <= first {
            // An interrupted prune may have left files.
            log::drop_spare(&folder)?;
            return Ok(first);
        }
        self.check_log_reaches(log::verify(&folder, covered)?.last_event(), covered)?;
        // A root can be seen before its name is durable.
        self.urb.child(SNAP).sync()?;

        let flagged = self.identity.flag_as_pruned(&self.urb);
        // A full disk is when a prune is most needed, and whole files go with no space at all.
        if let Some(error) = flagged.as_ref().err().filter(|error| !error.is_disk_full()) {
            return Err(error.clone());
        }
        let dropped = log::drop_before(&folder, event);
        let dropped = dropped.and(flagged.or_else(|_| self.identity.flag_as_pruned(&self.urb)));
        let now_first = self.first_event()?;
        match dropped {
            Err(error) if !error.is_disk_full() || now_first == first => Err(error),
            _ => Ok(now_first),
        }
    }
}

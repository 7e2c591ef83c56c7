//! Copying a pier, which may be running.

use std::path::Path;

use crate::error::{Error, Result};
use crate::pier::{LOG, Pier, SNAP};
use crate::replica::Membership;
use crate::snapshot::inspect;
use crate::{create, log};

impl Pier {
    /// Copies the newest sound snapshot and the whole log to a new pier at `path`, which appears
    /// whole, verified and durable, or not at all. It has every event that was durable at the call.
    ///
    /// `progress` is told how far the log has been copied, and then how far the copy has been read
    /// back. If it returns false the work ends with [`Error::Cancelled`]. `furnish` is as for
    /// [`create_from`](Self::create_from).
    pub fn backup<E: From<Error>>(
        &self,
        path: &Path,
        mut progress: impl FnMut(u64) -> bool,
        furnish: impl FnOnce(&Path) -> Result<(), E>,
    ) -> Result<Pier, E> {
        let mut progress = |event| progress(event).then_some(()).ok_or(Error::Cancelled);
        let (disk, pier_id) = (self.urb.disk.clone(), self.urb.pier_id);
        create::assemble(disk, path, pier_id, |draft, _| {
            let (original, copy) = (self.urb.child(LOG), draft.child(LOG));
            let history = self.keep_history()?;
            // The snapshot comes first, so that the log reaches it.
            let saved = inspect::copy(&self.urb.child(SNAP), u64::MAX, &draft.child(SNAP))?;
            let saved = saved.map_or(0, |saved| saved.event);
            log::copy(&original, &copy, &mut progress)?;

            let audit = log::audit(&copy, &mut progress)?;
            if let Some(fault) = audit.faults.into_iter().next() {
                // Most likely the original is at fault, and that is the file to name.
                let theirs = log::audit(&original, &mut progress)?.faults;
                return Err(theirs.into_iter().next().unwrap_or(fault).into());
            }
            drop(history);
            self.check_log_reaches(audit.last_event, saved)?;
            if saved + 1 < audit.first_event {
                let (path, first) = (self.urb.path.join(SNAP), audit.first_event);
                return Err(Error::NoSnapshot { path, first }.into());
            }
            self.identity.write(draft, audit.first_event > 1)?;
            if let Some(membership) = Membership::read(&self.urb)? {
                membership.write(draft, self.identity)?;
            }
            furnish(&draft.path)?;
            Ok(create::sync_furnishings(draft)?)
        })
    }
}

//! Reading a replicated log, from etcd or from the archive, wherever its events now are.

use std::sync::Arc;

use super::archive::{Archive, Listed};
use super::lease::Report;
use super::ledger::Ledger;
use super::{Claimant, Fault, Writer};
use crate::error::Error;
use crate::log::Record;

/// A replicated log, for one who is not its writer.
pub struct Replica {
    ledger: Arc<Ledger>,
    archive: Archive,
    listed: Listed,
}

/// What one look at a log showed.
pub struct Seen {
    /// The next events, which are at least one if the log has any.
    pub records: Vec<Record>,
    /// The log's last event, just before they were read.
    pub tip: u64,
    pub writer: Option<Claimant>,
}

impl Replica {
    pub(super) fn new(ledger: Ledger, archive: Archive) -> Replica {
        Replica {
            ledger: Arc::new(ledger),
            archive,
            listed: Listed::default(),
        }
    }

    /// Where the log's objects are.
    pub fn archive_folder(&self) -> String {
        self.archive.place("")
    }

    /// The first event that the archive has.
    pub fn first_event(&self) -> u64 {
        self.ledger.charter.first_event
    }

    /// Gives a check, for another thread to make. It fails if the archive is another's, does not
    /// answer, or shows that etcd has gone back to an earlier state.
    pub fn archive_check(&self) -> impl FnOnce() -> Result<(), Error> + Send + 'static {
        let (ledger, archive) = (self.ledger.clone(), self.archive.clone());
        move || {
            archive.check()?;
            let Some(last) = archive.last_after(ledger.head()?.tip)? else {
                return Ok(());
            };
            // A writer may have logged and archived it meanwhile.
            match ledger.head()?.tip {
                tip if tip < last => Err(Fault::BehindArchive { tip, last }.into()),
                _ => Ok(()),
            }
        }
    }

    /// Looks for events after `last`, which must be one of the log's own.
    pub fn read_after(&mut self, last: u64) -> Result<Seen, Error> {
        let head = self.ledger.head()?;
        let (tip, writer) = (head.tip, head.writer);
        let records = match tip {
            tip if tip < last => return Err(Fault::Behind { tip, last }.into()),
            tip if tip == last => Vec::new(),
            _ => self.read(last + 1)?,
        };
        Ok(Seen {
            records,
            tip,
            writer,
        })
    }

    /// Some events from `from` on, which the log must have. Events go from etcd to the archive, so
    /// one that is looked for in that order is not missed.
    pub(super) fn read(&mut self, from: u64) -> Result<Vec<Record>, Fault> {
        if !self.listed.holds(from) {
            let mut records = self.ledger.read(from)?;
            if records.first().is_some_and(|first| first.event <= from) {
                records.retain(|record| record.event >= from);
                return Ok(records);
            }
        }
        self.archive.read(from, &mut self.listed)
    }

    /// Becomes the writer, unless there is one. Read the log to its end once more before leading.
    /// `name` is what others are told of this process. `report` is called from any thread.
    pub fn claim(
        &self,
        name: &str,
        lease_seconds: u32,
        report: Report,
    ) -> Result<Option<Writer>, Error> {
        let (ledger, archive) = (self.ledger.clone(), self.archive.clone());
        Ok(Writer::claim(ledger, archive, name, lease_seconds, report)?)
    }
}

//! The one process that may add to a replicated log.

use std::sync::{Arc, Mutex};
use std::thread;

use super::archive::Archive;
use super::batches::Sender;
use super::lease::{Duty, Report};
use super::ledger::Ledger;
use super::{Fault, Membership, Tenure, archiver};
use crate::error::{Error, Result};
use crate::log::{Log, Quorum, Record};
use crate::pier::{Pier, SNAP};

/// The ship waits rather than put more than this in etcd, whose quota other ships need too.
const UNARCHIVED_BYTES: u64 = 64 << 20;
/// About what etcd keeps for a batch besides its events, and for an event besides its jam.
const BATCH_COST_BYTES: u64 = 256;
const EVENT_COST_BYTES: u64 = 8;

/// Dropping it gives up the lease. Do that only once no effect is on its way out.
pub struct Writer {
    tenure: Arc<Tenure>,
    archive: Archive,
}

impl Writer {
    pub(super) fn claim(
        ledger: Arc<Ledger>,
        archive: Archive,
        name: &str,
        lease_seconds: u32,
        report: Report,
    ) -> Result<Option<Writer>, Fault> {
        let Some(tenure) = Tenure::claim(ledger, name, lease_seconds, report)? else {
            return Ok(None);
        };
        let tenure = Arc::new(tenure);
        let writer = Writer { tenure, archive };
        writer.spawn("lease", |tenure, _| tenure.keep())?;
        Ok(Some(writer))
    }

    /// The thread is not waited for. Whatever it is doing can be cut off at any point.
    fn spawn(
        &self,
        name: &str,
        work: impl FnOnce(&Tenure, &Archive) + Send + 'static,
    ) -> Result<(), Fault> {
        let (tenure, archive) = (self.tenure.clone(), self.archive.clone());
        let thread = thread::Builder::new().name(name.into());
        let spawned = thread.spawn(move || work(&tenure, &archive)).map(drop);
        spawned.map_err(|error| Fault::Setting(format!("cannot start a thread: {error}")))
    }

    pub fn tenure(&self) -> Arc<Tenure> {
        self.tenure.clone()
    }

    /// From now on, what is pushed to `log` is durable only once the cluster holds it too.
    /// The log must have every event that the cluster has.
    pub fn lead(&self, pier: &Pier, log: &Log) -> Result<(), Error> {
        let (tip, last) = (
            self.tenure.ledger.head_in(self.tenure.term)?.tip,
            log.last_event(),
        );
        if tip != last {
            return Err(Fault::Behind { tip, last }.into());
        }
        log.lead(Arc::new(Appending {
            tenure: self.tenure(),
            sender: Mutex::new(Sender::new(self.tenure.term)),
        }))?;
        let snapshots = pier.urb.child(SNAP);
        self.spawn("archive-log", archiver::keep_log)?;
        Ok(self.spawn("archive-snap", move |tenure, archive| {
            archiver::keep_snapshots(tenure, archive, &snapshots);
        })?)
    }

    /// Deletes the log from etcd, and lets the pier stand alone. `log` is the pier's, and must have
    /// every event that the cluster has. The archive is left.
    pub fn dissolve(self, pier: &Pier, log: &Log) -> Result<(), Error> {
        log.flush()?;
        let tenure = &self.tenure;
        tenure
            .ledger
            .dissolve(tenure.term, || tenure.is_in_time())?;
        Membership::remove(pier)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.tenure.end();
    }
}

struct Appending {
    tenure: Arc<Tenure>,
    sender: Mutex<Sender>,
}

impl Quorum for Appending {
    fn commit(&self, records: &[Record]) -> Result<()> {
        let tenure = &self.tenure;
        let mut sender = self.sender.lock().expect("never poisoned");
        let appended = match tenure.unarchived_bytes() {
            _ if tenure.is_deposed() => Err(Fault::Deposed),
            UNARCHIVED_BYTES.. => Err(Fault::Backlog(UNARCHIVED_BYTES >> 20)),
            _ => sender.append(&tenure.ledger, records),
        };
        tenure.heed(Duty::Appending, appended.as_ref().err());
        appended?;
        let cost = |record: &Record| EVENT_COST_BYTES + record.jam.len() as u64;
        let cost = BATCH_COST_BYTES + records.iter().map(cost).sum::<u64>();
        tenure.count_unarchived(|bytes| bytes + cost);
        Ok(())
    }
}

//! The writer's work in the background: moving events from etcd to the archive, and copying
//! snapshots there.

use std::time::{Duration, Instant};

use super::archive::{Archive, SEGMENT_BYTES};
use super::ledger::Ledger;
use super::{Fault, News, Tenure};
use crate::disk::Folder;
use crate::error::{Error, Result};
use crate::log::Record;
use crate::snapshot::{self, pieces::Outline};

/// Events are moved once there are this many bytes of them, so that many ships fit in one quota.
const DUE_BYTES: u64 = 4 << 20;
/// Or else, after this long. Snapshots are copied no more often.
const PERIOD: Duration = Duration::from_secs(600);
const TICK: Duration = Duration::from_millis(250);
const SNAPSHOT_TICK: Duration = Duration::from_secs(2);
const RETRY_AFTER: Duration = Duration::from_secs(2);
const SNAPSHOT_RETRY_AFTER: Duration = Duration::from_secs(60);

/// Tells of a failure once, until the work has succeeded again.
#[derive(Default)]
struct Teller(bool);

impl Teller {
    fn heed<T>(
        &mut self,
        tenure: &Tenure,
        what: &str,
        done: Result<T, impl Into<Error>>,
    ) -> Option<T> {
        let done = done.map_err(Into::into);
        match &done {
            Ok(_) => self.0 = false,
            Err(Error::Replica(Fault::Interrupted)) => {}
            // A ship that waits has said why.
            Err(_) if self.0 || tenure.is_waiting() => {}
            Err(error) => {
                self.0 = true;
                (tenure.report)(News::Warning(format!("{what}: {error}")));
            }
        }
        done.ok()
    }
}

pub(super) fn keep_log(tenure: &Tenure, archive: &Archive) {
    let (mut moving, mut compacting) = (Teller::default(), Teller::default());
    // Earlier writers may have left any amount.
    let (mut moved_at, mut pause) = (None::<Instant>, Duration::ZERO);
    while tenure.rest(std::mem::replace(&mut pause, TICK)) {
        let bytes = tenure.unarchived_bytes();
        // A ship that waits may be waiting for space.
        let is_wanted = bytes >= DUE_BYTES || bytes > 0 && tenure.is_waiting();
        let is_old = |at: Instant| bytes > 0 && at.elapsed() >= PERIOD;
        if !is_wanted && !moved_at.is_none_or(is_old) {
            continue;
        }
        let compact = |revision| {
            let what = "etcd's history is not compacted, so it needs --auto-compaction-retention";
            compacting.heed(tenure, what, tenure.ledger.compact(revision));
        };
        let moved = move_events(tenure, archive, compact);
        if moving
            .heed(tenure, "events stay in etcd for now", moved)
            .is_some()
        {
            tenure.count_unarchived(|now| now - bytes);
            moved_at = Some(Instant::now());
        } else {
            pause = RETRY_AFTER;
            // Or else each start with the archive away would be allowed as much again.
            if moved_at.is_none()
                && let Ok(held) = held_bytes(&tenure.ledger)
            {
                tenure.count_unarchived(|now| now.max(held as u64));
                moved_at = Some(Instant::now());
            }
        }
    }
}

fn size(records: &[Record]) -> usize {
    records.iter().map(|record| record.jam.len()).sum()
}

fn held_bytes(ledger: &Ledger) -> Result<usize, Fault> {
    let (tip, mut last, mut bytes) = (ledger.head()?.tip, 0, 0);
    while last < tip {
        let records = ledger.read(last + 1)?;
        last = records.last().map_or(tip, |record| record.event);
        bytes += size(&records);
    }
    Ok(bytes)
}

/// Moves at least all that etcd holds as it begins. A key goes only once its events have been read
/// back from the archive.
fn move_events(
    tenure: &Tenure,
    archive: &Archive,
    mut compact: impl FnMut(i64),
) -> Result<(), Fault> {
    let ledger = &tenure.ledger;
    let tip = ledger.head()?.tip;
    loop {
        let mut segment = ledger.read(0)?;
        let Some(mut last) = segment.last().map(|record| record.event) else {
            return Ok(());
        };
        let mut bytes = size(&segment);
        while last < tip && bytes < SEGMENT_BYTES {
            let more = ledger.read(last + 1)?;
            if more.first().is_none_or(|next| next.event != last + 1) {
                break;
            }
            (last, bytes) = (last + more.len() as u64, bytes + size(&more));
            segment.extend(more);
        }
        archive.check()?;
        archive.put_segment(&segment)?;
        compact(ledger.forget(last)?);
        if last >= tip {
            return Ok(());
        }
    }
}

pub(super) fn keep_snapshots(tenure: &Tenure, archive: &Archive, folder: &Folder) {
    let (mut teller, mut earlier) = (Teller::default(), None);
    // The event of the archive's newest, once that is known.
    let (mut archived, mut pause) = (None, SNAPSHOT_TICK);
    while tenure.rest(pause) {
        let copied = copy_snapshot(tenure, archive, folder, &mut archived, &mut earlier);
        pause = match teller.heed(tenure, "no snapshot was archived", copied) {
            Some(true) => PERIOD,
            Some(false) => SNAPSHOT_TICK,
            None => SNAPSHOT_RETRY_AFTER,
        };
    }
}

/// Says whether there was a newer one to copy.
fn copy_snapshot(
    tenure: &Tenure,
    archive: &Archive,
    folder: &Folder,
    archived: &mut Option<u64>,
    earlier: &mut Option<Outline>,
) -> Result<bool> {
    let known = match *archived {
        Some(event) => event,
        None => *archived.insert(archive.snapshots()?.first().map_or(0, |newest| newest.1)),
    };
    let newest = snapshot::list(folder)?.first().map(|saved| saved.event);
    if newest.is_none_or(|event| event <= known) {
        return Ok(false);
    }
    let go_on = || {
        tenure
            .is_held()
            .then_some(())
            .ok_or(Error::from(Fault::LeaseEnded))
    };
    archive.check()?;
    *earlier = archive.put_snapshot(folder, earlier.take().as_ref(), go_on)?;
    *archived = earlier.as_ref().map(|outline| outline.event);
    archive.tidy(go_on).map(|()| true)
}

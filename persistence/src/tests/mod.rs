//! Tests, named for the promise that they check. They live in the crate to reach the disk trait.

mod backups_are_whole;
mod compaction_keeps_nouns;
mod import_changes_nothing;
mod log_may_start_late;
mod log_names_damage;
mod log_outlasts_faults;
mod old_piers_still_open;
mod pier_has_one_owner;
mod power_cuts_lose_nothing;
mod pruning_needs_cover;
mod quorums_get_batches;
mod repair_loses_what_it_says;
mod snapshots_are_sound;
mod snapshots_mend_themselves;
mod snapshots_travel_in_pieces;
mod world;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;
use vere_noun::{Heap, Root};

use crate::disk::memory::Memory;
use crate::log::Tuning;
use crate::{Error, Identity, Pier, Record, Saved, Snapshot, Snapshots, Started};

const ZOD: Identity = Identity {
    ship: 0,
    fake: true,
    lifecycle: 1,
};
const BUDGET: u64 = 1 << 30;
const SMALL: Tuning = Tuning {
    segment_bytes: 4000,
    growth_bytes: 1024,
};

fn record(event: u64) -> Record {
    Record {
        event,
        mug: event as u32 * 7,
        jam: vec![event as u8 | 1; 100],
    }
}

fn records(last: u64) -> Vec<Record> {
    (1..=last).map(record).collect()
}

fn read_all(pier: &Pier) -> Vec<Record> {
    pier.read(0).unwrap().map(Result::unwrap).collect()
}

fn start(pier: &Pier) -> Result<Started, Error> {
    pier.start_with(BUDGET, SMALL, |_| {})
}

fn refusal<T>(result: Result<T, Error>) -> String {
    result.err().expect("it should be refused").to_string()
}

#[track_caller]
fn assert_says(message: impl ToString, part: &str) {
    let message = message.to_string();
    assert!(message.contains(part), "{message:?} lacks {part:?}");
}

/// Logs the events up to `last`, each in a batch of its own.
fn log_to(ship: &Started, last: u64) {
    for event in ship.log.last_event() + 1..=last {
        ship.log.push(record(event)).unwrap();
        ship.log.flush().unwrap();
    }
}

fn real_pier(last: u64) -> (TempDir, Pier) {
    let folder = tempfile::tempdir().unwrap();
    let pier = Pier::create(&folder.path().join("zod"), ZOD, records(1)).unwrap();
    log_to(&start(&pier).unwrap(), last);
    (folder, pier)
}

fn create_on(disk: &Memory) -> Result<Pier, Error> {
    let records = records(1).into_iter().map(Ok);
    crate::create::create(Arc::new(disk.clone()), Path::new("/zod"), ZOD, records)
}

/// Every file under `path`, with its bytes.
fn contents(path: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    if path.is_file() {
        return BTreeMap::from([(path.into(), fs::read(path).unwrap())]);
    }
    let entries = fs::read_dir(path).unwrap();
    (entries.flat_map(|entry| contents(&entry.unwrap().path()))).collect()
}

fn files(pier: &Pier, folder: &str, ending: &str) -> Vec<PathBuf> {
    let paths = contents(&pier.path().join(".urb").join(folder)).into_keys();
    (paths.filter(|path| path.to_str().unwrap().ends_with(ending))).collect()
}

fn edit(path: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    change(&mut bytes);
    fs::write(path, bytes).unwrap();
}

/// Makes a file's header that of the next version, with a right checksum.
fn raise_version(path: &Path) {
    edit(path, |bytes| {
        bytes[8] += 1;
        let end = 16 + usize::from(bytes[12]);
        let sum = crate::envelope::checksum(0, &bytes[..end]);
        bytes[end..end + 8].copy_from_slice(&sum.to_le_bytes());
    });
}

/// Stands in for a kernel: its state is the list of its events, newest first.
struct Kernel {
    heap: Heap,
    root: Root,
    event: u64,
}

impl Kernel {
    fn from(snapshot: Option<Snapshot>) -> Kernel {
        let (heap, root, event) = match snapshot {
            Some(snapshot) => (snapshot.heap, snapshot.root, snapshot.event),
            None => {
                let heap = Heap::new(BUDGET).unwrap();
                let root = heap.root(0);
                (heap, root, 0)
            }
        };
        Kernel { heap, root, event }
    }

    fn apply(&mut self, record: &Record) {
        assert_eq!(record.event, self.event + 1);
        let state = (&record.jam[..], self.heap.get(&self.root));
        self.root = self.heap.root(state);
        self.event += 1;
    }

    fn is_after(&self, records: &[Record]) -> bool {
        let mut fresh = Kernel::from(None);
        records.iter().for_each(|record| fresh.apply(record));
        let jam = |kernel: &Kernel| kernel.heap.get(&kernel.root).jam().unwrap();
        self.event == fresh.event && jam(self) == jam(&fresh)
    }

    fn begin(&mut self, snapshots: &mut Snapshots) -> Result<(), Error> {
        self.heap.collect();
        let extent = self.heap.seal(&self.root);
        snapshots.begin(&self.heap, extent, self.event, 7)
    }

    fn save(&mut self, snapshots: &mut Snapshots) -> Result<Saved, Error> {
        self.begin(snapshots)?;
        Ok(snapshots.wait(&self.heap)?.unwrap())
    }

    fn compact(&mut self, snapshots: &mut Snapshots) -> Result<Saved, Error> {
        self.save(snapshots)?;
        *self = Kernel::from(Some(snapshots.compact(&self.heap)?));
        Ok(snapshots.newest().unwrap())
    }

    /// Logs and applies the events up to `last`.
    fn run_to(&mut self, ship: &Started, last: u64) {
        log_to(ship, last);
        (self.event + 1..=last).for_each(|event| self.apply(&record(event)));
    }
}

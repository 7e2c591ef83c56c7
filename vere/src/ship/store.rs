//! A locked pier, as the kernel thread uses it: logging events, and deciding when to snapshot.

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use vere_persistence::{Error, Log, Pier, Progress, Record, Snapshot, Snapshots};

use super::Activity;
use super::outbox::Outbox;
use super::queues::Release;
use crate::engine::Memory;
use crate::output;
use crate::state::State;

/// How far the kernel may run ahead of the disk, in events.
const BACKLOG_EVENTS: usize = 4096;
const ROOM_POLL: Duration = Duration::from_millis(2);
const SNAPSHOT_POLL: Duration = Duration::from_millis(200);

pub struct Store {
    log: Log,
    snapshots: Snapshots,
    outbox: Arc<Outbox>,
    /// Why the log is stuck, while the disk is full.
    disk_full: Arc<Mutex<Option<Error>>>,
    snap_time: Duration,
    next_snapshot: Instant,
}

impl Store {
    /// Locks the pier, and gives its newest sound snapshot too. A log that fails stops the ship.
    pub fn open(
        pier: &Pier,
        memory: Memory,
        snap_time: Duration,
        activity: Arc<Activity>,
    ) -> Result<(Store, Option<Snapshot>)> {
        let (outbox, disk_full) = (Arc::<Outbox>::default(), Arc::<Mutex<_>>::default());
        let report = {
            let (outbox, disk_full) = (outbox.clone(), disk_full.clone());
            let set_full = move |error| *disk_full.lock().expect("never poisoned") = error;
            move |progress| match progress {
                Progress::Durable(event) => {
                    set_full(None);
                    outbox.durable(event);
                }
                Progress::DiskFull(error) => set_full(Some(error)),
                Progress::Failed(_) => activity.stop(),
            }
        };
        let started = pier.start(memory.bytes, report)?;
        for notice in &started.notices {
            output::note(format_args!("warning: {notice}"));
        }
        outbox.durable(started.log.durable_event());
        let store = Store {
            log: started.log,
            snapshots: started.snapshots,
            outbox,
            disk_full,
            snap_time,
            next_snapshot: Instant::now() + snap_time,
        };
        Ok((store, started.snapshot))
    }

    pub fn last_event(&self) -> u64 {
        self.log.last_event()
    }

    /// How many events and peeks wait for the disk, as of whenever it is called.
    pub fn backlog(&self) -> impl Fn() -> usize + Send + Sync + 'static {
        let outbox = self.outbox.clone();
        move || outbox.backlog()
    }

    pub fn push(&self, record: Record) -> Result<()> {
        Ok(self.log.push(record)?)
    }

    /// Lets `releases` out once `event` is durable.
    pub fn hold(&self, event: u64, releases: Vec<Release>) {
        self.outbox.hold(event, releases);
    }

    /// Waits while the disk is full or far behind, unless the ship is stopping.
    pub fn wait_for_room(&self, activity: &Activity, note: impl Fn(String)) {
        let mut told = false;
        while !activity.is_stopping() {
            let full = self.disk_full.lock().expect("never poisoned").clone();
            match full {
                Some(error) if !told => {
                    told = true;
                    note(format!(
                        "vere: {error}; the ship waits until there is space"
                    ));
                }
                None if self.log.has_room() && self.outbox.backlog() < BACKLOG_EVENTS => {
                    if told {
                        note("vere: there is space again".into());
                    }
                    return;
                }
                _ => thread::sleep(ROOM_POLL),
            }
        }
    }

    /// When [`tend`](Self::tend) is next needed, even if no event comes.
    pub fn deadline(&self) -> Instant {
        match self.snapshots.is_busy() {
            true => Instant::now() + SNAPSHOT_POLL,
            false => self.next_snapshot,
        }
    }

    /// Call between events. It starts a snapshot when one is due, or when the state that is in
    /// none has taken half the memory. A failure loses nothing, so it is only told.
    pub fn tend(&mut self, state: &mut State, note: impl Fn(String)) {
        let mut result = self.snapshots.poll(state.kernel.heap()).map(drop);
        let due = Instant::now() >= self.next_snapshot || state.is_crowded();
        if due && !self.snapshots.is_busy() {
            result = result.and(self.save(state, false));
        }
        if let Err(error) = result {
            note(format!("warning: no snapshot was saved: {error}"));
        }
    }

    /// Makes a snapshot due now.
    pub fn hasten_snapshot(&mut self) {
        self.next_snapshot = Instant::now();
    }

    /// Writes the state to a new image without its garbage, and gives the image's size.
    pub fn compact(&mut self, state: &mut State) -> Result<u64, Error> {
        self.save(state, true)?;
        let saved = self.snapshots.wait(state.kernel.heap())?;
        Ok(saved.map_or(0, |saved| saved.image_bytes))
    }

    /// Makes the log durable, saves a last snapshot and unlocks the pier.
    pub fn close(mut self, state: &mut State) -> Result<()> {
        self.log.flush()?;
        // If that one failed, this one takes its place.
        let _ = self.snapshots.wait(state.kernel.heap());
        let saved = self.save(state, false);
        let saved = saved.and_then(|()| self.snapshots.wait(state.kernel.heap()));
        self.log.close()?;
        let context = "no snapshot was saved, so the next start replays the log; nothing is lost";
        anyhow::Context::context(saved.map(drop), context)
    }

    fn save(&mut self, state: &mut State, compact: bool) -> Result<(), Error> {
        self.next_snapshot = Instant::now() + self.snap_time;
        let newest = self.snapshots.newest().map(|saved| saved.event);
        if newest == Some(state.event) && !compact {
            return Ok(());
        }
        let kernel = &mut state.kernel;
        if compact || self.snapshots.compaction_due() {
            self.snapshots.start_new_image();
            kernel.machine_mut().unseal();
        }
        let root = kernel.snapshot();
        let extent = kernel.machine_mut().seal(&root);
        self.snapshots
            .begin(kernel.heap(), extent, state.event, kernel.mug())
    }
}

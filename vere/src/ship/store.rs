//! A locked pier, as the kernel thread uses it: logging events, and holding their effects.

use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use vere_persistence::replica::{EVENT_BYTES, Fault, News, Report, Writer};
use vere_persistence::{Error, Log, Pier, Progress, Record, Roller, Snapshot};

use super::keeper::Keeper;
use super::outbox::Outbox;
use super::queues::Release;
use super::{Activity, recovery};
use crate::console::Console;
use crate::engine::Memory;
use crate::output;
use crate::replication::{self, Waiter};
use crate::state::State;

/// How far the kernel may run ahead of the disk, in events.
const BACKLOG_EVENTS: usize = 4096;
const ROOM_POLL: Duration = Duration::from_millis(2);

pub struct Store {
    log: Log,
    pub keeper: Keeper,
    outbox: Arc<Outbox>,
    /// Why the log is stuck, while the disk is full.
    disk_full: Arc<Mutex<Option<Error>>>,
    /// Of a replicated log.
    writer: Option<Arc<Writer>>,
    /// Where news of the cluster goes, once the ship has a console.
    console: Arc<OnceLock<Console>>,
}

impl Store {
    /// Locks the pier, and gives its newest sound snapshot too. A log that fails stops the ship.
    pub fn open(
        pier: &Pier,
        memory: Memory,
        snap_time: Duration,
        activity: Arc<Activity>,
    ) -> Result<(Store, Option<Snapshot>)> {
        recovery::follow(activity.clone());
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
        let started = pier.start(memory.bytes, report);
        let started = started.inspect_err(|error| name_damage(pier, memory, error))?;
        for notice in &started.notices {
            output::note(format_args!("warning: {notice}"));
        }
        outbox.durable(started.log.durable_event());
        let store = Store {
            log: started.log,
            keeper: Keeper::new(started.snapshots, snap_time),
            outbox,
            disk_full,
            writer: None,
            console: Arc::default(),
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

    pub fn roller(&self) -> Roller {
        self.log.roller()
    }

    pub fn push(&self, record: Record) -> Result<()> {
        Ok(self.log.push(record)?)
    }

    /// Tells the log whether other jobs wait, whose events could share a commit.
    pub fn expect_more(&self, is_expected: impl FnOnce() -> bool) {
        if self.writer.is_some() {
            self.log.expect_more(is_expected());
        }
    }

    /// Logs an event that was read from the cluster.
    pub fn push_committed(&self, record: Record) -> Result<()> {
        Ok(self.log.push_committed(record)?)
    }

    /// What a writer of this store's log is to tell its news to.
    pub fn reporter(&self, activity: Arc<Activity>) -> Report {
        let (outbox, console) = (self.outbox.clone(), self.console.clone());
        Arc::new(move |news| {
            let text = match news {
                News::Renewed => return outbox.retry(),
                News::Deposed => return activity.stop(),
                News::Waiting(fault) => replication::waiting(&fault),
                News::Going => replication::GOING.into(),
                News::Warning(text) => format!("warning: {text}"),
            };
            match console.get() {
                Some(console) => console.note(text),
                None => output::note(text),
            }
        })
    }

    pub fn tell_on(&self, console: Console) {
        let _ = self.console.set(console);
    }

    /// From now on an event is durable only once the cluster has it, and nothing leaves without the lease.
    pub fn lead(&mut self, pier: &Pier, writer: Writer, mut waiter: Waiter<'_>) -> Result<()> {
        let (tenure, writer) = (writer.tenure(), Arc::new(writer));
        self.outbox.set_gate(move || tenure.is_held());
        self.writer = Some(writer.clone());
        waiter.ask(|| writer.lead(pier, &self.log))
    }

    /// The lease is kept for as long as this is.
    pub fn writer(&self) -> Option<Arc<Writer>> {
        self.writer.clone()
    }

    /// The size of the largest event that the log takes, if that is less than the kernel could.
    pub fn event_limit_bytes(&self) -> Option<usize> {
        self.writer.as_ref().map(|_| EVENT_BYTES)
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

    /// Saves the state, has both copies read back in full, and gives its event. It is for a ship
    /// that is not running; a driver has [`Handle::snapshot`](super::Handle::snapshot).
    pub fn cover(&mut self, state: &mut State) -> Result<u64> {
        self.keeper.cover(state)
    }

    /// Makes a snapshot due now.
    pub fn hasten_snapshot(&mut self) {
        self.keeper.hasten();
    }

    /// Makes the log durable, saves a last snapshot and unlocks the pier.
    pub fn close(mut self, state: &mut State) -> Result<()> {
        if self
            .writer
            .as_ref()
            .is_some_and(|writer| writer.tenure().is_deposed())
        {
            return Err(Fault::Deposed.into());
        }
        self.log.flush()?;
        let saved = self.keeper.close(state);
        self.log.close()?;
        state.name_arms();
        saved.context("no snapshot was saved, so the next start replays the log; nothing is lost")
    }
}

/// A pier that will not start may owe that to its snapshots.
fn name_damage(pier: &Pier, memory: Memory, error: &Error) {
    if let (Error::NoSnapshot { .. }, Ok(loaded)) = (error, pier.load(u64::MAX, memory.bytes)) {
        for notice in &loaded.notices {
            output::note(format_args!("warning: {notice}"));
        }
    }
}

//! Deciding when to save a snapshot, and telling what becomes of snapshots.

use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use vere_noun::Extent;
use vere_persistence::{Compaction, Error, Saved, Snapshots};

use super::Activity;
use super::compactor::{Compactor, Step};
use super::metrics::Metrics;
use super::queues::Reply;
use crate::state::State;

const POLL: Duration = Duration::from_millis(10);
const RETRY_AFTER: Duration = Duration::from_secs(2);
/// A snapshot holds events up while it copies out what is new, so it is due at this much.
const MOST_NEW_BYTES: u64 = 256 << 20;

pub type Note<'a> = &'a dyn Fn(String);

/// What one sealing gave.
#[derive(Clone, Copy)]
struct Sealed {
    extent: Extent,
    event: u64,
    mug: u32,
}

pub struct Keeper {
    snapshots: Snapshots,
    compactor: Compactor,
    snap_time: Duration,
    next_snapshot: Instant,
    next_chore: Instant,
    last_sealed: Option<Sealed>,
    count: u64,
    /// How long events have waited for the snapshot under way, and how long for the one before.
    pause: Duration,
    last_pause: Duration,
    /// Why snapshots are failing, and how many have in a row.
    failing: Option<(String, u32)>,
    /// Why the second copy was last not written, so that it is told once.
    chore_failure: Option<String>,
    /// Who waits for two verified copies, and of which event.
    covers: Vec<(u64, Reply)>,
}

impl Keeper {
    pub fn new(snapshots: Snapshots, snap_time: Duration) -> Keeper {
        let now = Instant::now();
        Keeper {
            snapshots,
            compactor: Compactor::new(),
            snap_time,
            next_snapshot: now + snap_time,
            next_chore: now,
            last_sealed: None,
            count: 0,
            pause: Duration::ZERO,
            last_pause: Duration::ZERO,
            failing: None,
            chore_failure: None,
            covers: Vec::new(),
        }
    }

    /// When [`tend`](Self::tend) is next needed, even if no event comes.
    pub fn deadline(&self) -> Instant {
        match self.snapshots.is_busy() || self.compactor.is_busy() || !self.covers.is_empty() {
            true => Instant::now() + POLL,
            false => self.next_snapshot.min(self.next_chore),
        }
    }

    pub fn hasten(&mut self) {
        self.next_snapshot = Instant::now();
    }

    pub fn is_failing(&self) -> bool {
        self.failing.is_some()
    }

    pub fn measure(&self, state: &State, metrics: &Metrics) {
        let (heap, pause) = (state.kernel.heap(), self.last_pause.as_micros() as u64);
        metrics.heap_bytes.store(heap.used_bytes(), Relaxed);
        metrics.image_bytes.store(heap.sealed_bytes(), Relaxed);
        metrics.compactions.store(self.compactor.count, Relaxed);
        metrics.snapshot_pause_microseconds.store(pause, Relaxed);
        metrics.snapshots.store(self.count, Relaxed);
    }

    pub fn ask_to_compact(&mut self, event: u64, reply: Reply) {
        self.compactor.ask(event, reply);
    }

    pub fn ask_to_cover(&mut self, event: u64, reply: Reply) {
        self.covers.push((event, reply));
        self.snapshots.begin_covering();
        self.hasten();
    }

    /// Call between events, holding no root: the state may move to another heap.
    /// A failure loses nothing, so it is only told.
    pub fn tend(&mut self, state: &mut State, note: Note<'_>) {
        let began = Instant::now();
        // Events that outrun the disk wait for it, where they would otherwise run out of memory.
        let collected = match state.is_crowded() && !self.is_failing() {
            true => self.snapshots.wait(state.kernel.heap()),
            false => self.snapshots.poll(state.kernel.heap()),
        };
        if let Ok(Some(_)) = collected {
            self.last_pause = self.pause + began.elapsed();
        }
        self.heed(collected, note);
        self.tell_of_chores(note);

        match self.compactor.tend(&mut self.snapshots, state, note) {
            Step::Nothing => {}
            Step::Save => self.hasten(),
            Step::Finish => {
                let saved = self.save_and_wait(state);
                (self.compactor).finish(saved, &mut self.snapshots, state, note);
            }
        }
        let now = Instant::now();
        let is_large = state.is_crowded() || state.kernel.heap().used_bytes() > MOST_NEW_BYTES;
        if !self.snapshots.is_busy()
            && (now >= self.next_snapshot || is_large && !self.is_failing())
        {
            let begun = self.save(state, self.may_seal(state));
            self.pause = now.elapsed();
            self.heed(begun.map(|()| None), note);
        }
        self.next_chore = self.snapshots.tend(now);
        if !self.covers.is_empty()
            && let Some(covered) = self.snapshots.covered()
        {
            for (_, reply) in self.covers.extract_if(.., |cover| cover.0 <= covered) {
                let _ = reply.send(Ok(covered));
            }
        }
    }

    fn heed(&mut self, result: Result<Option<Saved>, Error>, note: Note<'_>) {
        match result {
            Ok(None) => {}
            Ok(Some(_)) => {
                self.count += 1;
                if self.failing.take().is_some() {
                    note("vere: snapshots are saved again".into());
                    self.hasten();
                }
            }
            Err(error) => {
                let (told, count) = self.failing.take().unwrap_or_default();
                let text = format!("no snapshot was saved: {error}");
                // Each try at a new image has another file's name.
                if count == 0 || !error.is_disk_full() && told != text && count.is_power_of_two() {
                    note(format!("warning: {text}"));
                }
                self.refuse_covers(&text);
                self.compactor.refuse_waiting(&text, note);
                let delay = (RETRY_AFTER * (1 << count.min(4))).min(self.snap_time);
                self.next_snapshot = Instant::now() + delay;
                self.failing = Some((text, count.saturating_add(1)));
            }
        }
    }

    fn tell_of_chores(&mut self, note: Note<'_>) {
        for notice in self.snapshots.take_notices() {
            note(format!("warning: {notice}"));
        }
        if let Some(error) = self.snapshots.take_failure() {
            let text = format!("the snapshot does not have two sound copies: {error}");
            if self.chore_failure.replace(text.clone()).as_ref() != Some(&text) {
                note(format!("warning: {text}"));
            }
            self.refuse_covers(&text);
        }
    }

    fn refuse_covers(&mut self, why: &str) {
        for (_, reply) in self.covers.drain(..) {
            let _ = reply.send(Err(why.into()));
        }
    }

    /// What is sealed is outside the budget, so more is not sealed while much of that is unsaved.
    fn may_seal(&self, state: &State) -> bool {
        let heap = state.kernel.heap();
        let unsaved = heap.sealed_bytes() - heap.paged_bytes();
        !self.is_failing() || unsaved <= heap.budget_bytes() / 4
    }

    /// Begins a snapshot, unless the newest is as good.
    fn save(&mut self, state: &mut State, may_seal: bool) -> Result<(), Error> {
        self.next_snapshot = Instant::now() + self.snap_time;
        let newest = self.snapshots.newest_of(state.kernel.heap());
        if newest.is_some_and(|saved| saved.event == state.event) && !state.is_cluttered() {
            return Ok(());
        }
        self.begin(state, may_seal)
    }

    /// Begins a snapshot of the present state, or unless it `may_seal`, of the one last sealed.
    fn begin(&mut self, state: &mut State, may_seal: bool) -> Result<(), Error> {
        let heap = state.kernel.heap();
        let is_reused = |last: &Sealed| !may_seal && last.extent.bytes == heap.sealed_bytes();
        let sealed = self
            .last_sealed
            .filter(is_reused)
            .unwrap_or_else(|| Sealed {
                extent: state.seal(),
                event: state.event,
                mug: state.kernel.mug(),
            });
        self.last_sealed = Some(sealed);
        let Sealed { extent, event, mug } = sealed;
        self.snapshots
            .begin(state.kernel.heap(), extent, event, mug)
    }

    fn save_and_wait(&mut self, state: &mut State) -> Result<Option<Saved>, Error> {
        // If that one failed, this one takes its place.
        let _ = self.snapshots.wait(state.kernel.heap());
        self.save(state, true)?;
        self.snapshots.wait(state.kernel.heap())
    }

    /// Takes the state out of the budget for an event that needs it all, and says whether that
    /// gained enough for the event to be tried again. Roots stay good.
    pub fn make_room(&mut self, state: &mut State, note: Note<'_>) -> bool {
        if !state.is_cluttered() || !self.may_seal(state) {
            return false;
        }
        let saved = self.save_and_wait(state);
        self.heed(saved, note);
        true
    }

    /// See [`Store::cover`](super::Store::cover).
    pub fn cover(&mut self, state: &mut State) -> Result<u64> {
        self.save_and_wait(state)?;
        let covered = self.snapshots.cover(state.kernel.heap());
        self.tell_of_chores(&crate::output::note);
        Ok(covered?)
    }

    /// Compacts the state of a ship that is not running, and gives the new image's size.
    pub fn compact(&mut self, state: &mut State, activity: &Activity) -> Result<u64> {
        // The caller may have dropped memos, which no event number shows.
        self.begin(state, true)?;
        let (heap, snapshots) = (state.kernel.heap(), &mut self.snapshots);
        heap.lend(heap.budget_bytes());
        snapshots.begin_compaction(heap, heap.budget_bytes(), true)?;
        while snapshots.poll_compaction(heap)? == Compaction::Running {
            ensure!(
                !activity.is_stopping(),
                "interrupted; the state was not compacted"
            );
            thread::sleep(POLL);
        }
        let compacted = snapshots.finish_compaction(heap)?;
        state.move_to(compacted)?;
        // This makes the second copy. After a stop, the next run does.
        snapshots.tend(Instant::now());
        while snapshots.is_busy() && !activity.is_stopping() {
            thread::sleep(POLL);
            snapshots.poll(state.kernel.heap())?;
        }
        Ok(state.kernel.heap().sealed_bytes())
    }

    /// Gives up what can wait for the next run, and saves a last snapshot.
    pub fn close(&mut self, state: &mut State) -> Result<(), Error> {
        self.snapshots.hurry();
        let saved = self.save_and_wait(state);
        self.tell_of_chores(&crate::output::note);
        saved.map(drop)
    }
}

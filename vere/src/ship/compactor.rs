//! Deciding when a running ship is compacted, and moving it to the new image.

use std::fmt::Display;
use std::time::{Duration, Instant};

use vere_persistence::{Compaction, Error, Saved, Snapshots};

use super::keeper::Note;
use super::queues::Reply;
use super::recovery;
use crate::output;
use crate::state::State;

/// A compaction takes one part in this of the memory budget.
const MEMORY_PARTS: u64 = 4;
const RETRY_AFTER: Duration = Duration::from_secs(600);
/// The ship waits while this much is saved and copied. More is first caught up with beside it...
const SHORT_LEAD_BYTES: u64 = 8 << 20;
/// ...but only so many times.
const MOST_CATCH_UPS: u32 = 4;

/// What a compaction needs of the ship.
pub enum Step {
    Nothing,
    /// A snapshot, in the usual way.
    Save,
    /// A snapshot at once, and then [`Compactor::finish`].
    Finish,
}

enum Stage {
    Idle,
    Copying {
        catch_ups: u32,
    },
    /// The ship has moved, and the second copy of an image of this size is being made.
    Twinning {
        bytes: u64,
    },
}

pub struct Compactor {
    pub count: u64,
    stage: Stage,
    /// Who waits for the next compaction, which must begin from a snapshot of `asked_event`.
    waiting: Vec<Reply>,
    asked_event: u64,
    /// Who waits for the one under way.
    served: Vec<Reply>,
    /// None begins by itself before this.
    resting_until: Instant,
}

impl Compactor {
    pub fn new() -> Compactor {
        Compactor {
            count: 0,
            stage: Stage::Idle,
            waiting: Vec::new(),
            asked_event: 0,
            served: Vec::new(),
            resting_until: Instant::now(),
        }
    }

    pub fn is_busy(&self) -> bool {
        !matches!(self.stage, Stage::Idle) || !self.waiting.is_empty()
    }

    pub fn ask(&mut self, event: u64, reply: Reply) {
        self.asked_event = event;
        self.waiting.push(reply);
    }

    pub fn tend(&mut self, snapshots: &mut Snapshots, state: &State, note: Note<'_>) -> Step {
        let heap = state.kernel.heap();
        match self.stage {
            _ if snapshots.is_busy() => {}
            Stage::Idle => return self.begin_if_due(snapshots, state, note),
            Stage::Copying { catch_ups } => match snapshots.poll_compaction(heap) {
                Ok(Compaction::Running) => {}
                Ok(Compaction::Ready) => {
                    if heap.used_bytes() <= SHORT_LEAD_BYTES || catch_ups == MOST_CATCH_UPS {
                        return Step::Finish;
                    }
                    let catch_ups = catch_ups + 1;
                    self.stage = Stage::Copying { catch_ups };
                    return Step::Save;
                }
                Ok(_) => self.end(state),
                Err(error) => self.fail(&error, snapshots, state, note),
            },
            Stage::Twinning { bytes } => {
                if !self.served.is_empty() {
                    let size = output::size(bytes);
                    note(format!("vere: the state is compacted to {size}"));
                }
                for reply in self.served.drain(..) {
                    let _ = reply.send(Ok(bytes));
                }
                self.end(state);
            }
        }
        Step::Nothing
    }

    fn begin_if_due(&mut self, snapshots: &mut Snapshots, state: &State, note: Note<'_>) -> Step {
        // A lost page may hold only garbage, and then a compaction leaves it behind.
        let is_due = snapshots.compaction_due() || snapshots.has_lost_pages();
        let is_asked = !self.waiting.is_empty();
        if !(is_asked || is_due && Instant::now() >= self.resting_until) {
            return Step::Nothing;
        }
        let heap = state.kernel.heap();
        let newest = snapshots.newest_of(heap);
        if newest.is_none_or(|saved| is_asked && saved.event < self.asked_event) {
            return if is_asked { Step::Save } else { Step::Nothing };
        }
        let memory_bytes = heap.budget_bytes() / MEMORY_PARTS;
        heap.lend(memory_bytes);
        self.served = std::mem::take(&mut self.waiting);
        self.stage = Stage::Copying { catch_ups: 0 };
        let is_forced = is_asked || snapshots.has_lost_pages();
        if let Err(error) = snapshots.begin_compaction(heap, memory_bytes, is_forced) {
            self.fail(&error, snapshots, state, note);
        }
        Step::Nothing
    }

    /// `saved` is what became of saving the present state.
    pub fn finish(
        &mut self,
        saved: Result<Option<Saved>, Error>,
        snapshots: &mut Snapshots,
        state: &mut State,
        note: Note<'_>,
    ) {
        match saved.and_then(|_| snapshots.finish_compaction(state.kernel.heap())) {
            Ok(snapshot) => {
                let bytes = snapshot.heap.sealed_bytes();
                // The old heap is as good, and its next snapshot would start an image of its own.
                if let Err(error) = state.move_to(snapshot) {
                    self.refuse_served(&error, note);
                }
                self.count += 1;
                self.stage = Stage::Twinning { bytes };
            }
            Err(error) => self.fail(&error, snapshots, state, note),
        }
    }

    fn end(&mut self, state: &State) {
        self.stage = Stage::Idle;
        state.kernel.heap().lend(0);
    }

    fn fail(&mut self, error: &Error, snapshots: &mut Snapshots, state: &State, note: Note<'_>) {
        snapshots.abandon_compaction();
        if let (Error::Damaged { path, reason }, true) = (error, snapshots.has_lost_pages()) {
            recovery::start_again(&format_args!("{path:?}: {reason}"));
        }
        self.resting_until = Instant::now() + RETRY_AFTER;
        self.refuse_served(error, note);
        self.end(state);
    }

    fn refuse_served(&mut self, why: &dyn Display, note: Note<'_>) {
        note(format!("warning: the state was not compacted: {why}"));
        for reply in self.served.drain(..) {
            let _ = reply.send(Err(why.to_string()));
        }
    }

    /// The snapshot that the next compaction was to begin from has failed.
    pub fn refuse_waiting(&mut self, why: &str, note: Note<'_>) {
        if matches!(self.stage, Stage::Idle) && !self.waiting.is_empty() {
            self.served = std::mem::take(&mut self.waiting);
            self.refuse_served(&why, note);
        }
    }
}

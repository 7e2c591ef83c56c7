//! What is done between snapshots: scrubbing the image, and mending a copy that is bad or behind.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use vere_noun::Heap;

use super::Snapshots;
use super::copies::ON_LOSS;
use super::image::{Prefix, SIDES};
use super::save::Outcome;
use super::shelf::Shelf;
use super::survey::VERIFIES_ALL;
use crate::error::{Error, Notice, Result};

const PASS_EVERY: Duration = Duration::from_secs(24 * 60 * 60);
/// A scrub reads this much of each copy at a time, and then rests, unless someone waits for it.
const SLICE_BYTES: u64 = 32 << 20;
const REST: Duration = Duration::from_millis(500);
const URGENT_SLICE_BYTES: u64 = 256 << 20;
const MEND_AGAIN_AFTER: Duration = Duration::from_secs(30);

pub(super) struct Chores {
    next_pass: Instant,
    next_slice: Instant,
    pub next_mend: Instant,
    /// A pass has been asked for, and has not yet begun.
    wants_pass: bool,
    is_urgent: bool,
    failure: Option<Error>,
}

impl Chores {
    pub fn new() -> Chores {
        let now = Instant::now();
        Chores {
            next_pass: now + PASS_EVERY,
            next_slice: now + REST,
            next_mend: now,
            wants_pass: false,
            is_urgent: false,
            failure: None,
        }
    }

    pub fn ended(&mut self, result: Result<()>) {
        self.failure = result.err().or(self.failure.take());
    }
}

impl Snapshots {
    /// Sets what ends or replaces the process when a heap touches a page that is sound in no copy.
    /// It is given the file and the fault, in a signal handler. Without one, the process aborts.
    pub fn on_loss(hook: fn(&str) -> !) {
        let _ = ON_LOSS.set(hook);
    }

    /// From now on this process reads every page of a snapshot before it uses it, however large.
    pub fn verify_before_use() {
        VERIFIES_ALL.store(true, Relaxed);
    }

    /// Starts the next piece of mending or scrubbing, if one is due and the other thread is free.
    /// [`poll`](Self::poll) collects it. Gives the time at which to call again.
    pub fn tend(&mut self, now: Instant) -> Instant {
        if self.is_busy() {
            return self.chores.next_pass;
        }
        if self.chores.wants_pass || now >= self.chores.next_pass {
            self.begin_pass(now);
        }
        let (chores, shelf) = (&mut self.chores, &self.shelf);
        let needs_mending = shelf.current().is_some() && !shelf.is_whole();
        if needs_mending && now >= chores.next_mend {
            chores.next_mend = now + MEND_AGAIN_AFTER;
            self.spawn_chore(Shelf::complete);
        } else if shelf.is_scrubbed() {
            chores.is_urgent = false;
            return match needs_mending {
                true => chores.next_mend,
                false => chores.next_pass,
            };
        } else if chores.is_urgent {
            self.spawn_chore(|shelf| shelf.scrub(URGENT_SLICE_BYTES));
        } else if now >= chores.next_slice {
            chores.next_slice = now + REST;
            self.spawn_chore(|shelf| shelf.scrub(SLICE_BYTES));
        }
        self.chores.next_slice.max(now)
    }

    fn spawn_chore(&mut self, chore: fn(&mut Shelf) -> Result<()>) {
        let mut shelf = self.shelf.clone();
        let spawned = self.spawn(move || Outcome {
            chore: chore(&mut shelf),
            saved: Ok(None),
            shelf,
        });
        self.chores.ended(spawned);
    }

    fn begin_pass(&mut self, now: Instant) {
        (self.chores.wants_pass, self.chores.next_pass) = (false, now + PASS_EVERY);
        if let Some(open) = &self.shelf.open {
            for side in SIDES {
                (open.copies).change(side, |held| held.scrubbed = Prefix::default());
            }
        }
    }

    /// The damage that has been met since the last call. Its mending is then due.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        let (Some(open), Some(newest)) = (&self.shelf.open, self.shelf.roots.first()) else {
            return Vec::new();
        };
        let damage = open.copies.take_damage();
        if damage.is_empty() {
            return Vec::new();
        }
        self.chores.next_mend = Instant::now();
        let has_twin = newest.is_twinned() && !open.copies.has_lost_pages();
        let notices = damage.iter();
        (notices.map(|damage| damage.notice(newest.name.event, has_twin, true))).collect()
    }

    /// Why a second copy could not be written, or a scrub could not go on, since the last call.
    pub fn take_failure(&mut self) -> Option<Error> {
        let failure = self.chores.failure.take();
        self.chores.is_urgent &= failure.is_none();
        failure.filter(|error| !matches!(error, Error::Cancelled))
    }

    /// Whether some page is sound in no copy. If it holds only garbage, a compaction cures that.
    pub fn has_lost_pages(&self) -> bool {
        (self.shelf.open.as_ref()).is_some_and(|open| open.copies.has_lost_pages())
    }

    /// Has [`tend`](Self::tend) make two copies whatever room they take, and read both at once.
    pub fn begin_covering(&mut self) {
        self.shelf.flags.needs_twin.store(true, Relaxed);
        self.chores.next_mend = Instant::now();
        (self.chores.wants_pass, self.chores.is_urgent) = (true, true);
    }

    /// The newest snapshot's event, if it has two copies, and each has been read in full since
    /// [`begin_covering`](Self::begin_covering).
    pub fn covered(&self) -> Option<u64> {
        let is_covered =
            !self.chores.wants_pass && self.shelf.is_whole() && self.shelf.is_scrubbed();
        self.newest()
            .filter(|_| is_covered)
            .map(|saved| saved.event)
    }

    /// Reads both copies of the newest snapshot, mends what is bad or missing, and gives its event,
    /// or 0 if there is none. The log up to there can then be spared.
    pub fn cover(&mut self, heap: &Heap) -> Result<u64, Error> {
        self.wait(heap)?;
        self.begin_covering();
        self.begin_pass(Instant::now());
        self.shelf.scrub(u64::MAX)?;
        self.shelf.complete()?;
        self.chores.failure = None;
        match self.covered() {
            None if !self.shelf.roots.is_empty() => Err(Error::damaged(
                &self.shelf.folder.path,
                "its newest snapshot has no sound copy",
            )),
            event => Ok(event.unwrap_or(0)),
        }
    }
}

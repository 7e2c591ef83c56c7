//! When to collect, and how much.

use super::Heap;
use super::word::Word;

/// Allocation between two collections. It fits the processor's last cache with room to spare.
const NURSERY_BYTES: u64 = 4 << 20;
/// Survivors are collected again, and become old, once there are this many bytes of them...
const SURVIVOR_BYTES: u64 = 8 << 20;
/// ...or after this many nursery collections. Call sites cache only old batteries.
const SURVIVOR_ROUNDS: u32 = 32;
/// Old nouns are collected when they have grown by half, and by at least this much.
const OLD_GROWTH_BYTES: u64 = 32 << 20;

/// How far down a collection reaches.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Generation {
    /// What was allocated since the last collection.
    Young,
    /// Also what has survived only young collections.
    Middle,
    /// All that is not sealed.
    Full,
}

/// Words held outside the heap and its table of roots.
pub trait Roots {
    /// Visits, once each, the words that keep nouns alive. It may skip those too old to move.
    fn strong(&mut self, generation: Generation, visit: &mut impl FnMut(&mut Word));

    /// In a full collection, drops the cache entries that are of no more use, given what the
    /// strong words keep alive.
    fn prune(&mut self, is_live: &impl Fn(Word) -> bool);

    /// Like [`strong`](Self::strong), for the cache entries that are left.
    fn cached(&mut self, generation: Generation, visit: &mut impl FnMut(&mut Word));
}

impl Roots for () {
    fn strong(&mut self, _: Generation, _: &mut impl FnMut(&mut Word)) {}
    fn prune(&mut self, _: &impl Fn(Word) -> bool) {}
    fn cached(&mut self, _: Generation, _: &mut impl FnMut(&mut Word)) {}
}

#[derive(Default)]
pub(super) struct Schedule {
    old_end: u64,
    young_start: u64,
    pub(super) nursery_end: u64,
    /// The top at which the next full collection is due.
    full_at: u64,
    young_rounds: u32,
    /// The highest top since memory was last given back.
    touched_end: u64,
}

impl Schedule {
    /// Starts afresh, with everything below `top` old.
    pub(super) fn restart(&mut self, top: u64, sealed: u64, ceiling: u64) {
        self.full_at = top + ((top - sealed) / 2).max(OLD_GROWTH_BYTES);
        self.promote(Generation::Middle, top, ceiling);
    }

    fn promote(&mut self, generation: Generation, top: u64, ceiling: u64) {
        self.young_start = top;
        self.young_rounds += 1;
        if generation >= Generation::Middle {
            self.old_end = top;
            self.young_rounds = 0;
        }
        self.nursery_end = (top + NURSERY_BYTES).min(ceiling);
    }
}

impl Heap {
    /// Frees every noun that no [`Root`](super::Root) holds.
    pub fn collect(&mut self) {
        // SAFETY: with the heap borrowed mutably, roots are the only handles there are.
        unsafe { self.collect_with(Generation::Full, &mut ()) }
    }

    /// The collection that is due, if the nursery is full.
    #[doc(hidden)]
    pub fn due(&self) -> Option<Generation> {
        let Schedule {
            old_end,
            young_start,
            nursery_end,
            full_at,
            young_rounds,
            ..
        } = self.schedule;
        if self.top() < nursery_end {
            None
        } else if old_end >= full_at {
            Some(Generation::Full)
        } else if young_start - old_end >= SURVIVOR_BYTES || young_rounds >= SURVIVOR_ROUNDS {
            Some(Generation::Middle)
        } else {
            Some(Generation::Young)
        }
    }

    /// The offset below which a collection of `generation` moves nothing.
    #[doc(hidden)]
    #[inline]
    pub fn floor(&self, generation: Generation) -> u64 {
        match generation {
            Generation::Young => self.schedule.young_start,
            Generation::Middle => self.schedule.old_end,
            Generation::Full => self.sealed,
        }
    }

    /// # Safety
    /// `extra` must visit only current nouns, and every word above the generation's floor that
    /// will be used again.
    #[doc(hidden)]
    pub unsafe fn collect_with(&mut self, generation: Generation, extra: &mut impl Roots) {
        let (floor, before) = (self.floor(generation), self.top());
        let (marks, space) = (&mut self.marks, self.space);
        let mut roots = self.roots.words.borrow_mut();

        marks.start(floor, before);
        roots.iter().for_each(|&word| marks.mark(word));
        extra.strong(generation, &mut |word| marks.mark(*word));
        // SAFETY: only current nouns are marked, and all that were marked are forwarded below.
        let top = unsafe {
            if generation == Generation::Full {
                marks.trace(space);
                extra.prune(&|word| marks.is_live(word));
            }
            extra.cached(generation, &mut |word| marks.mark(*word));
            marks.trace(space);
            marks.slide(space)
        };
        let mut forward = |word: &mut Word| *word = marks.forward(*word);
        roots.iter_mut().for_each(&mut forward);
        extra.strong(generation, &mut forward);
        extra.cached(generation, &mut forward);
        marks.finish();
        drop(roots);

        self.top.set(top);
        self.schedule.touched_end = self.schedule.touched_end.max(before);
        if generation == Generation::Full {
            self.schedule.restart(top, self.sealed, self.ceiling);
        } else {
            self.schedule.promote(generation, top, self.ceiling);
        }
        self.share_budget();
    }

    /// Gives memory above the top back to the system, but for `kept_bytes` that are needed soon.
    #[doc(hidden)]
    pub fn release_spare(&mut self, kept_bytes: u64) {
        let start = self.top() + kept_bytes;
        if start < self.schedule.touched_end {
            // SAFETY: no noun lies above the top. The end is rounded up to take in a huge page.
            unsafe {
                self.region
                    .release(start..self.schedule.touched_end + (4 << 20))
            };
            self.schedule.touched_end = start;
        }
    }
}

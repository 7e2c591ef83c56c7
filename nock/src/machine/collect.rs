//! Safe points: where the machine collects, checks its budget, and notices an interrupt.

use vere_noun::Halt;
use vere_noun::raw::{Generation, Roots, Word};

use super::Machine;
use super::codes::Codes;
use super::memo::Memos;
use super::native::Units;
use super::stack::{Frame, pop};
use super::unwind::{Failure, Fault};
use super::watches::Watches;
use crate::compile::op::{Op, Span};
use crate::registry::Registry;

/// Memory above the top that a full collection keeps, since it will be needed again at once.
const SPARE_BYTES: u64 = 32 << 20;

/// A running computation, as a collection needs to see it.
#[derive(Clone, Copy)]
pub(super) struct Pause {
    pub(super) frame: Frame,
    /// The end of the frame's registers that hold nouns.
    pub(super) end: Frame,
    /// An address in the frame's code, or null.
    pub(super) code: *mut Op,
}

struct Holders<'m> {
    stack: &'m mut [Word],
    gates: &'m mut Word,
    failure: &'m mut Failure,
    registry: &'m mut Registry,
    memos: &'m mut Memos,
    watches: &'m mut Watches,
    codes: &'m mut Codes,
    units: &'m mut Units,
}

impl Roots for Holders<'_> {
    fn strong(&mut self, generation: Generation, visit: &mut impl FnMut(&mut Word)) {
        self.stack
            .iter_mut()
            .chain(&mut self.failure.trace)
            .for_each(&mut *visit);
        visit(self.gates);
        visit(&mut self.failure.blocked_on);
        self.registry.visit(visit);
        self.memos.visit(generation, visit);
        self.watches.visit(generation, visit);
    }

    fn prune(&mut self, is_live: &impl Fn(Word) -> bool) {
        self.codes.prune(is_live);
    }

    fn cached(&mut self, generation: Generation, visit: &mut impl FnMut(&mut Word)) {
        self.codes.visit(generation, visit);
        self.units.visit(generation, visit);
    }
}

impl Machine {
    pub(super) fn reset_limit(&self) {
        let counts_steps = self
            .checker
            .as_ref()
            .is_some_and(|checker| checker.steps_left.is_some());
        self.heap.reset_limit(counts_steps || self.stress.is_some());
    }

    /// Returns false, with the failure set, if the computation must stop.
    #[inline(never)]
    #[cold]
    pub(super) unsafe fn safe_point(&mut self, pause: Pause) -> bool {
        // SAFETY: passed on to the caller.
        let outcome = unsafe { self.attend(pause) };
        self.reset_limit();
        outcome.map_err(|fault| self.fail(fault)).is_ok()
    }

    unsafe fn attend(&mut self, pause: Pause) -> Result<(), Fault> {
        if self.heap.check() == Err(Halt::Interrupt) {
            return Err(Fault::Interrupt);
        }
        if let Some(steps) = self
            .checker
            .as_mut()
            .and_then(|checker| checker.steps_left.as_mut())
        {
            *steps = steps.checked_sub(1).ok_or(Fault::OutOfSteps)?;
        }
        if !self.stack.grow(pause.frame) {
            return Err(Fault::Memory);
        }
        // SAFETY: passed on to the caller.
        unsafe { self.sample(pause) };
        let forced = self.stress.as_mut().map(|count| {
            *count += 1;
            [
                Generation::Young,
                Generation::Young,
                Generation::Middle,
                Generation::Young,
                Generation::Full,
            ][(*count % 5) as usize]
        });
        // SAFETY: passed on to the caller.
        unsafe {
            if let Some(generation) = self.heap.due().max(forced) {
                self.collect_paused(generation, pause);
            }
            if !self.has_room(pause, 1) && !self.make_room(pause) {
                return Err(Fault::Memory);
            }
        }
        Ok(())
    }

    /// Whether so many 32nds of the budget are free.
    fn has_room(&self, pause: Pause, parts: u64) -> bool {
        let outside =
            self.stack.bytes_below(pause.end) + (self.codes.bytes + self.units.bytes) as u64;
        self.heap
            .room_for(outside + self.heap.budget_bytes() / 32 * parts)
            .is_ok()
    }

    /// Frees all that can be freed, and says whether that is enough to be worth going on: with
    /// less, the time would all go to collecting.
    pub(super) unsafe fn make_room(&mut self, pause: Pause) -> bool {
        // SAFETY: passed on to the caller.
        unsafe {
            self.collect_paused(Generation::Full, pause);
            for span in Span::ALL {
                if !self.has_room(pause, 4)
                    && self
                        .memos
                        .forget_unsealed(span, self.heap.floor(Generation::Full))
                {
                    self.collect_paused(Generation::Full, pause);
                }
            }
        }
        self.has_room(pause, 3)
    }

    /// Collects between computations.
    pub(super) fn collect_idle(&mut self, generation: Generation) {
        let bottom = self.stack.bottom();
        // SAFETY: the stack is empty.
        unsafe {
            self.collect_paused(
                generation,
                Pause {
                    frame: bottom,
                    end: bottom,
                    code: std::ptr::null_mut(),
                },
            )
        }
    }

    unsafe fn collect_paused(&mut self, generation: Generation, pause: Pause) {
        // SAFETY: the pause's frame is the top one.
        let low = unsafe { self.stack.lowest_changed(pause.frame) };
        let index = |frame: Frame| self.stack.bytes_below(frame) as usize / 8;
        let (low, frame, end) = (index(low), index(pause.frame), index(pause.end));
        self.stack.ages.young = low;
        let first = self.stack.ages.first(generation);
        let floor = self.heap.floor(generation);
        // SAFETY: every word of the stack below `end` is a current noun or a return word, and
        // these are all the holders there are, but for caches that are emptied below.
        unsafe {
            if generation == Generation::Full {
                self.mark_running_code(pause);
            }
            let mut holders = Holders {
                stack: std::slice::from_raw_parts_mut(self.stack.bottom().add(first), end - first),
                gates: &mut self.namespace.gates,
                failure: &mut self.failure,
                registry: &mut self.registry,
                memos: &mut self.memos,
                watches: &mut self.watches,
                codes: &mut self.codes,
                units: &mut self.units,
            };
            self.heap.collect_with(generation, &mut holders);
        }
        self.stack.ages.collected(generation, frame);
        self.memos.collected(generation);
        self.watches.collected(generation);
        self.codes.collected(generation, floor);
        self.units.collected(generation);
        if generation == Generation::Full {
            self.tiers
                .iter_mut()
                .for_each(|tiers| tiers.has_litter = true);
            self.heap.release_spare(SPARE_BYTES);
        }
    }

    unsafe fn mark_running_code(
        &mut self,
        Pause {
            mut frame, code, ..
        }: Pause,
    ) {
        self.codes.mark_running(code);
        // A deep stack repeats a few addresses, which need looking up only once.
        let mut seen = [std::ptr::null_mut(); 256];
        while frame > self.stack.bottom() {
            let back;
            // SAFETY: only the bottom was not made by a push.
            (frame, back) = unsafe { pop(frame) };
            if std::mem::replace(&mut seen[back as usize / 8 % 256], back) != back {
                self.codes.mark_running(back);
            }
        }
    }
}

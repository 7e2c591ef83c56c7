//! The hints that act outside the computation: `%fast`, `%slog` and `%bout`.

use vere_noun::Noun;
use vere_noun::raw::Word;

use super::Machine;
use crate::compile::op::{Kind, Op};
use crate::registry::{Registered, RegistrationId};

impl Machine {
    /// `%fast` with a constant clue. This runs each time a jetted gate is made.
    #[inline(never)]
    pub(super) unsafe fn register_at(&mut self, op: *mut Op, core: Word) {
        // SAFETY: the op is followed by its clue, then by its last registration plus one.
        unsafe {
            if !self.register_again(op.add(2).cast(), core, *op.add(1).cast()) {
                (*op).kind = Kind::Registered;
            }
        }
    }

    /// `last` is the hint's last registration plus one, or 0. Gives false if no jet can ever
    /// depend on the hint.
    #[inline(always)]
    pub(super) unsafe fn register_again(
        &mut self,
        last: *mut RegistrationId,
        core: Word,
        clue: Word,
    ) -> bool {
        // SAFETY: the words are current, and `last` is the hint's own.
        unsafe {
            if *last != 0 && self.registry.matches(*last - 1, self.heap.wrap(core)) {
                return true;
            }
            match self.register(core, clue) {
                Registered::As(id, _) => *last = id + 1,
                Registered::Orphan => {}
                Registered::Irrelevant => return false,
            }
        }
        true
    }

    #[inline(never)]
    pub(super) unsafe fn register(&mut self, core: Word, clue: Word) -> Registered {
        // SAFETY: both are current.
        let registered = unsafe {
            self.registry
                .register(self.heap.wrap(core), self.heap.wrap(clue))
        };
        if let Registered::As(_, Some(binding)) = registered {
            self.bind(binding);
        }
        registered
    }

    /// Prints `[priority tank]`.
    #[inline(never)]
    pub(super) unsafe fn slog(&mut self, clue: Word) {
        // SAFETY: the clue is current.
        let clue = unsafe { self.heap.wrap(clue) };
        if let (Some(print), Ok((priority, tank))) = (&mut self.printer, clue.cell()) {
            print(priority.u64().unwrap_or(0), tank);
        }
    }

    /// Microseconds since the machine was made.
    #[inline(never)]
    pub(super) fn clock(&self) -> Word {
        Word(self.started.elapsed().as_micros() as u64)
    }

    /// Prints how long the body of a `%bout` took, after the clue's tank if it has one.
    #[inline(never)]
    pub(super) unsafe fn stop_clock(&mut self, start: Word, clue: Word) {
        let (heap, took) = (&self.heap, took(self.clock().0 - start.0));
        let tape = |text: &str| -> Noun<'_> { heap.list(text.bytes().map(u64::from)) };
        let time = heap.cell("leaf", tape(&took));
        // SAFETY: the clue is current, and so is what is made of it.
        unsafe {
            let message = match heap.wrap(clue).cell() {
                Ok((priority, caption)) => {
                    heap.noun((priority, "rose", (tape(": "), 0, 0), caption, time, 0))
                }
                Err(_) => heap.cell(0, time),
            };
            self.slog(message.word());
        }
    }
}

/// A time span as C Vere prints it, such as `took ms/1.250`.
fn took(micros: u64) -> String {
    match (micros / 1_000_000, micros / 1000 % 1000, micros % 1000) {
        (0, 0, micros) => format!("took µs/{micros}"),
        (0, millis, micros) => format!("took ms/{millis}.{micros:03}"),
        (seconds, millis, micros) => format!("took s/{seconds}.{millis:03}.{micros:03}"),
    }
}

//! Running machine code: [`tiers`] decides what to compile, [`units`] keeps it, and [`services`]
//! are what it calls.

mod services;
mod tiers;
mod units;
mod worker;

use std::sync::atomic::Ordering;

use vere_noun::raw::Word;

pub(super) use tiers::{Heat, Tiers};
pub(super) use units::Units;

use super::Machine;
use super::dispatch::Step;
use super::stack::Frame;
use crate::compile::op::{Entry, Kind, Op, Prelude};
use crate::native::{CRASHED, PENDING};

/// Machine code leaves this much of the native stack to jets and the interpreter.
const NATIVE_RESERVE_BYTES: usize = 5 << 18;
/// It takes no more than this, and a sixteenth of the memory budget. Deeper calls are interpreted.
const NATIVE_STACK_BYTES: usize = 32 << 20;

/// What machine code reads and writes in the machine, besides the heap's top.
#[repr(C)]
pub(super) struct Link {
    pending_entry: *mut Op,
    pending_subject: Word,
    /// The lowest address of the native stack at which machine code may run.
    native_limit: usize,
    /// See [`Stubs::enter`](crate::native::Stubs::enter).
    enter: Option<unsafe extern "C" fn(*mut Machine, Frame, Word, usize) -> Word>,
}

impl Default for Link {
    fn default() -> Link {
        Link {
            pending_entry: std::ptr::null_mut(),
            pending_subject: Word::ZERO,
            native_limit: usize::MAX,
            enter: None,
        }
    }
}

#[inline(always)]
fn stack_pointer() -> usize {
    let here = 0u8;
    std::ptr::from_ref(&here) as usize
}

impl Machine {
    /// Call as a computation starts, since each may be on another thread.
    pub(super) fn measure_native_stack(&mut self) {
        let left = stacker::remaining_stack().unwrap_or(0);
        let most = NATIVE_STACK_BYTES.min((self.heap.budget_bytes() / 16) as usize);
        self.link.native_limit = match left.saturating_sub(NATIVE_RESERVE_BYTES) {
            0 => usize::MAX,
            room => stack_pointer() - room.min(most),
        };
    }

    #[inline(always)]
    pub(super) fn has_native_room(&self) -> bool {
        stack_pointer() > self.link.native_limit
    }

    /// Runs the machine code of a `Native` entry on the subject in register 0.
    #[inline(always)]
    pub(super) unsafe fn run_native(&mut self, entry: *mut Op, frame: Frame) -> Step {
        // SAFETY: an entry is made `Native` only once the stubs are there, and its unit is freed
        // only between computations, after the entry has been changed back.
        unsafe {
            let enter = self.link.enter.unwrap_unchecked();
            match enter(self, frame, *frame, (*entry.cast::<Entry>()).native) {
                CRASHED => Step::Crash(frame),
                PENDING => {
                    frame.write(self.link.pending_subject);
                    Step::Enter(self.link.pending_entry, frame)
                }
                product => Step::Return(product),
            }
        }
    }

    /// Carries on from `step` in the first frame of a run, and starts the interpreter only if
    /// there is bytecode to run.
    #[inline(always)]
    pub(super) unsafe fn drive(&mut self, mut step: Step, frame: Frame) -> Option<Word> {
        // SAFETY: a step's entry is live, and its frame has the subject.
        unsafe {
            loop {
                let entry = match step {
                    Step::Return(product) => return Some(product),
                    Step::Crash(_) => return None,
                    Step::Enter(entry, inner) if inner == frame => entry,
                    Step::Enter(entry, inner) => return self.interpret(entry, inner),
                };
                // The interpreter starts with a safe point.
                let is_due = self.heap.top() >= self.heap.limit().load(Ordering::Relaxed)
                    || frame >= self.stack.limit;
                step = match (*entry).kind {
                    _ if is_due => return self.interpret(entry, frame),
                    Kind::Native if self.has_native_room() => self.run_native(entry, frame),
                    Kind::JetGate => self.dispatch(entry.cast(), frame),
                    Kind::Jet => self.dispatch(Prelude::of_arm(entry), frame),
                    _ => return self.interpret(entry, frame),
                };
            }
        }
    }
}

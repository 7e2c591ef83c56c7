//! Crashes: gathering the trace from the stack, and finding the `+mink` that catches one.

use vere_noun::Halt;
use vere_noun::raw::Word;

use super::Machine;
use super::dispatch::Step;
use super::stack::{Frame, ending_at, pop};
use crate::compile::op::{Kind, Op};
use crate::jet::Bail;

/// For a crash that no kernel can see, the trace comes from this many frames at the top of the
/// stack and about as many at the bottom, so that ending an endless loop is quick.
const SHOWN_FRAMES: u64 = 1024;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(super) enum Fault {
    #[default]
    Exit,
    /// A scry gate gave `~`.
    Blocked,
    Evil,
    /// A `%loop` hint has seen its body start again.
    Loop,
    Interrupt,
    Memory,
    /// The check of a jet has used up its steps.
    OutOfSteps,
}

impl Fault {
    pub(super) fn is_deterministic(self) -> bool {
        matches!(self, Fault::Exit | Fault::Blocked)
    }
}

impl From<Halt> for Fault {
    fn from(halt: Halt) -> Fault {
        match halt {
            Halt::Memory => Fault::Memory,
            Halt::Interrupt => Fault::Interrupt,
        }
    }
}

/// The crash that is on its way down the stack.
pub(super) struct Failure {
    pub(super) fault: Fault,
    /// The frames so far, innermost first.
    pub(super) trace: Vec<Word>,
    pub(super) blocked_on: Word,
    /// A crash in a scry gate belongs to the caller of `+mink`, so it must pass this many of them.
    passes: u32,
    /// As in C Vere, such a crash has only the frames of the gate itself.
    is_complete: bool,
    frames_walked: u64,
}

impl Default for Failure {
    fn default() -> Failure {
        Failure {
            fault: Fault::Exit,
            trace: Vec::new(),
            blocked_on: Word::ZERO,
            passes: 0,
            is_complete: false,
            frames_walked: 0,
        }
    }
}

impl Failure {
    /// Whether it has come through no scry gate.
    pub(super) fn is_plain(&self) -> bool {
        !self.is_complete
    }
}

impl Machine {
    /// Starts a crash.
    #[cold]
    pub(super) fn fail(&mut self, fault: Fault) {
        self.failure = Failure {
            fault,
            ..Failure::default()
        };
    }

    /// Starts the crash that a jet asks for. It must not have declined.
    #[cold]
    pub(super) fn fail_as(&mut self, bail: Bail) {
        match bail {
            Bail::Crashed => {}
            Bail::Punt | Bail::Exit => self.fail(Fault::Exit),
            Bail::Mean(text) => {
                self.fail(Fault::Exit);
                self.failure.trace.push(self.heap.cell("mean", text).word());
            }
            Bail::Evil => self.fail(Fault::Evil),
            Bail::Halt(halt) => self.fail(halt.into()),
        }
    }

    /// Ends the crash, giving its trace as a list.
    pub(super) fn take_trace(&mut self) -> Word {
        let frames = std::mem::take(&mut self.failure).trace;
        // SAFETY: collections visit the trace.
        self.heap
            .list(
                frames
                    .into_iter()
                    .map(|frame| unsafe { self.heap.wrap(frame) }),
            )
            .word()
    }

    /// Pops frames until a `+mink` catches the failure, and gives its frame and its product; or
    /// `None` on reaching the start of this run.
    ///
    /// `after` is just past the instruction of `frame` that failed, or null if it ran no code.
    #[cold]
    #[inline(never)]
    pub(super) unsafe fn unwind(
        &mut self,
        mut frame: Frame,
        mut after: *mut Op,
    ) -> Option<(Frame, Word)> {
        // SAFETY: the walk stops at this run's first frame, and each ending knows its own layout.
        unsafe {
            loop {
                self.stack.low = self.stack.low.min(frame);
                self.watches.end_above(frame);
                match ending_at(after) {
                    Some(Kind::Exit) => return None,
                    Some(Kind::EndVirtual) => {
                        self.leave_namespace(frame);
                        if self.failure.fault.is_deterministic() {
                            match self.failure.passes.checked_sub(1) {
                                Some(passes) => self.failure.passes = passes,
                                None => return Some((frame, self.tone())),
                            }
                        }
                    }
                    Some(Kind::EndScry) => {
                        self.leave_namespace(frame);
                        self.failure.passes += 1;
                        self.failure.is_complete = self.failure.fault.is_deterministic();
                    }
                    None if !after.is_null() && !self.failure.is_complete => {
                        self.add_frames(frame, after)
                    }
                    _ => {}
                }
                (frame, after) = pop(frame);
            }
        }
    }

    /// The product of a `+mink` that has caught the failure.
    pub(super) fn tone(&mut self) -> Word {
        let (fault, path) = (self.failure.fault, self.failure.blocked_on);
        let trace = self.take_trace();
        let (tag, rest) = if fault == Fault::Blocked {
            (1, path)
        } else {
            (2, trace)
        };
        // SAFETY: nothing has been collected since either was read.
        self.heap.cell(tag, unsafe { self.heap.wrap(rest) }).word()
    }

    unsafe fn add_frames(&mut self, frame: Frame, after: *mut Op) {
        let Machine {
            heap,
            failure,
            codes,
            stack,
            ..
        } = self;
        failure.frames_walked += 1;
        if !failure.fault.is_deterministic()
            && failure.frames_walked > SHOWN_FRAMES
            && stack.bytes_below(frame) > 64 * SHOWN_FRAMES
        {
            if failure.frames_walked == SHOWN_FRAMES + 1 {
                failure
                    .trace
                    .push(heap.cell("lose", "[skipped frames]").word());
            }
            return;
        }
        let (index, position) = codes
            .locate(after.wrapping_sub(1))
            .expect("running code is kept");
        // SAFETY: a clue reads only registers that were written before its hint began.
        let register = |reg: u16| unsafe { frame.add(reg.into()).read() };
        // SAFETY: the words are registers, the code's constants, or cells just made.
        let cons =
            |head: Word, tail: Word| unsafe { heap.cell(heap.wrap(head), heap.wrap(tail)).word() };
        codes.all[index]
            .program
            .scopes
            .frames(position, &register, &cons, &mut failure.trace);
        if failure.fault.is_deterministic()
            && let Err(halt) = heap.check()
        {
            failure.fault = halt.into();
            failure.trace.truncate(SHOWN_FRAMES as usize);
        }
    }

    /// Handles a failure as a [`Step`] of the interpreter.
    #[cold]
    pub(super) fn crash(&mut self, fault: Fault, frame: Frame) -> Step {
        self.fail(fault);
        Step::Crash(frame)
    }
}

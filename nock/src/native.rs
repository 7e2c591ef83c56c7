//! What the machine asks of a back end that makes machine code, and what it offers in return.
//!
//! Machine code calls and returns on the native stack, and keeps its nouns on the Nock stack
//! across anything that may collect. There each frame is its saved registers and then a return
//! word, which is only their count.
//!
//! Every function takes its frame first, and gives a product, [`CRASHED`] or [`PENDING`]. The way
//! into a formula is `(frame, subject, entry, key)`, where only stubs read the last two.

use vere_noun::raw::Word;

pub use crate::compile::ir::{Callee, Inst, Label, NO_TAG, Reg, Test};
pub use crate::compile::op::Span;
pub use crate::compile::scopes::ScopeId;

/// The failure is set, and the caller must add its frames to the trace.
pub const CRASHED: Word = Word::NONE;
/// The product is that of a call which the interpreter must make: see [`Services::settle`].
pub const PENDING: Word = Word(u64::MAX - 1);

/// Where a return word has the mark of a loop's turn: see [`Services::unwind_turns`].
pub const TURN_SHIFT: u32 = 16;

/// One function of a unit. A noun in it that is not direct has its position among the unit's
/// constants for an offset.
#[derive(Default)]
pub struct Function {
    pub parameters: usize,
    pub insts: Vec<(Inst, ScopeId)>,
    pub labels: usize,
    pub arguments: Vec<Vec<Reg>>,
    /// For each scope, the registers that a crash there reads.
    pub clues: Vec<Vec<Reg>>,
}

impl Function {
    /// The calls that need a [`Site`].
    pub fn site_axes(&self) -> impl Iterator<Item = u32> {
        self.insts.iter().filter_map(|(inst, _)| match inst {
            Inst::Call {
                callee: Callee::Arm { axis, .. },
                ..
            } => Some(*axis),
            Inst::Call {
                callee: Callee::Formula { .. },
                ..
            } => Some(0),
            _ => None,
        })
    }

    /// How many of its instructions are a [`Inst::Register`].
    pub fn registers(&self) -> usize {
        self.insts
            .iter()
            .filter(|(inst, _)| matches!(inst, Inst::Register { .. }))
            .count()
    }
}

/// What a call from machine code remembers of its last callee.
#[repr(C)]
pub struct Site {
    /// A battery or a formula, and its entry.
    pub key: Word,
    pub entry: usize,
    /// An entry whose code is [`Stubs::refill`], for any other key.
    pub otherwise: [usize; 2],
    pub axis: u32,
}

/// Where an entry has the address of its machine code.
pub const ENTRY_CODE_OFFSET: i32 = 8;

/// A unit to compile, and the addresses of its data, which outlive its code.
pub struct Job {
    /// The entry is first.
    pub functions: Vec<Function>,
    pub unit: usize,
    pub constants: usize,
    /// One for each of [`Function::site_axes`], through all the functions in order.
    pub sites: usize,
    /// Likewise, a word for each `%fast` hint.
    pub registrations: usize,
}

/// A point at which machine code calls on the machine to read its frame.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Stop {
    pub function: usize,
    pub scope: ScopeId,
    /// Which slot of the frame holds each register that matters there.
    pub slots: Vec<(Reg, u16)>,
}

pub struct Compiled {
    pub entry: usize,
    pub stops: Vec<Stop>,
    pub bytes: usize,
    /// Frees the code when it is dropped.
    pub memory: Box<dyn Send>,
}

pub struct Stubs {
    /// `extern "C" fn(machine, frame, subject, code) -> product`.
    pub enter: usize,
    /// The code of an entry that has none: it leaves the call [`PENDING`].
    pub pend: usize,
    /// See [`Site::otherwise`].
    pub refill: usize,
    pub memory: Box<dyn Send>,
}

/// The machine, as its code sees it. An offset is from the machine's address.
#[derive(Clone, Copy)]
pub struct Layout {
    /// What to add to a cell's word for its address.
    pub cells: u64,
    /// The address of the top at which code must pause.
    pub heap_limit: usize,
    pub heap_top_offset: i32,
    /// Code must also pause at this frame, and below this native stack pointer.
    pub frame_limit_offset: i32,
    pub native_limit_offset: i32,
    /// The token for [`Services::remember`].
    pub token_offset: i32,
    /// The entry and then the subject of a [`PENDING`] call.
    pub pending_offset: i32,
    pub services: Services,
}

/// The addresses of `extern "C"` functions. Each takes the machine first and gives a word. Those
/// that take a frame may collect, and need the frame to be the top one.
#[derive(Clone, Copy)]
pub struct Services {
    /// `(frame, unit, stop)`, at the start of a function with its parameters saved. Gives
    /// [`PENDING`] to go on, or else the function's result.
    pub pause: usize,
    /// `(frame, product)`, before a return. Gives the product again, or [`CRASHED`].
    pub pause_with: usize,
    /// `(frame, result)`, for a result that is no product: makes the call, if one is pending.
    pub settle: usize,
    /// `(site.otherwise, key)`: the entry, or 0 after starting a crash.
    pub refill: usize,
    /// `(unit, subject)`, when a guard has failed. Leaves a call pending.
    pub miss: usize,
    /// `(frame, unit, stop)`: starts a crash, and adds the stop's frames. It does not collect.
    pub crash: usize,
    /// The same for a crash that has begun.
    pub unwind: usize,
    /// `(frame, unit, first frame)`: adds the frames of a loop's turns. Each left a return word with
    /// no registers and the number of a stop.
    pub unwind_turns: usize,
    /// `(frame, unit, jet, core)`.
    pub jet: usize,
    /// `(frame, unit, jet, sample, context)`.
    pub gate: usize,
    /// `(frame, unit, jet, left, right)`.
    pub math: usize,
    /// `(left, right)`: a loobean.
    pub equal: usize,
    /// `(noun)`: the next atom, or [`CRASHED`].
    pub increment: usize,
    /// `(target, axis, value)`: the edited noun, or [`CRASHED`].
    pub edit: usize,
    /// `(span, subject, formula)`: the product, or [`PENDING`].
    pub recall: usize,
    /// `(span, subject, formula, token, product)`.
    pub remember: usize,
    /// `(word of the hint, core, clue)`.
    pub register: usize,
}

/// Makes machine code, on a thread of its own.
pub trait Backend: Send {
    fn stubs(&mut self, layout: &Layout) -> Result<Stubs, String>;
    fn compile(&mut self, layout: &Layout, job: &Job) -> Result<Compiled, String>;
}

/// When a formula is compiled.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Urgency {
    /// Once it has run enough to repay that, while the interpreter goes on.
    WhenHot,
    /// Before this many calls have ended, and the machine waits. It is for tests.
    AfterCalls(u32),
}

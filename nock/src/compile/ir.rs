//! The intermediate form: a register machine with forward jumps, for one formula.
//!
//! Register 0 is the subject. Along any path registers are written in order and once each, except
//! where two branches join. So at a call every register below `top` holds a noun, which is why the
//! collector needs no maps, and a hint's clue is still there to be read after a crash.
//!
//! What is marked "direct" is made only for machine code, whose functions may take several
//! registers in place of a subject.

use vere_noun::raw::Word;

use super::op::{Span, Watch};
use super::scopes::{ScopeId, Scopes};
use crate::jet::Math;

pub type Reg = u16;
pub type Label = usize;

/// A noun as the compiler knows it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Value {
    Reg(Reg),
    Constant(Word),
    /// A cell that has not been built, and may never be: an index into a table of halves.
    Pair(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Test {
    /// Crashes unless the register is a loobean.
    Yes(Reg),
    Cell(Reg),
    Equal(Reg, Reg),
    Is(Reg, Word),
    /// A cell whose head is this direct atom.
    Tagged(Reg, Word),
    /// Direct: this very word, and not only an equal noun.
    Same(Reg, Word),
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    /// Nock 2.
    Formula { subject: Reg, formula: Reg },
    /// Nock 9 on an arm of the battery.
    Arm { core: Reg, axis: u32 },
    /// The same, with a new sample: one register, or the two halves of a cell.
    Slam {
        core: Reg,
        axis: u32,
        sample: Reg,
        second: Option<Reg>,
    },
    /// Direct: a function of the same unit, with one of the caller's lists of arguments.
    Function { index: u32, arguments: u32 },
    /// Direct: one of the unit's jets, on a core that is known to match it.
    Jet { jet: u32, core: Reg },
    /// Direct: the same for a jet that reads only the sample, so that no core need be built.
    Gate { jet: u32, sample: Reg, context: Reg },
}

#[derive(Clone, Copy, Debug)]
pub enum Inst {
    Constant {
        to: Reg,
        value: Word,
    },
    Move {
        to: Reg,
        from: Reg,
    },
    Axis {
        to: Reg,
        from: Reg,
        axis: Word,
        /// How many of the first steps are known to be from cells.
        sure: u8,
    },
    /// Direct: the head of a cell, or [`NO_TAG`].
    Tag {
        to: Reg,
        from: Reg,
    },
    /// Direct: an arithmetic jet, which is called unless the atoms are small.
    Math {
        to: Reg,
        math: Math,
        left: Reg,
        right: Reg,
        jet: u32,
    },
    /// Direct: the subject, in register 0, is not what the unit was made for.
    Miss,
    Cons {
        to: Reg,
        head: Reg,
        tail: Reg,
    },
    ConsHead {
        to: Reg,
        head: Word,
        tail: Reg,
    },
    ConsTail {
        to: Reg,
        head: Reg,
        tail: Word,
    },
    Edit {
        to: Reg,
        target: Reg,
        axis: Word,
        value: Reg,
    },
    Increment {
        to: Reg,
        from: Reg,
    },
    IsCell {
        to: Reg,
        from: Reg,
    },
    Equal {
        to: Reg,
        left: Reg,
        right: Reg,
    },
    Label(Label),
    Jump(Label),
    /// Jumps if the test's result is `when`.
    Branch {
        test: Test,
        when: bool,
        target: Label,
    },
    /// Keeps the registers below `top`, which takes the product. With no `top`, a tail call.
    Call {
        callee: Callee,
        top: Option<Reg>,
    },
    Return(Reg),
    ReturnConstant(Word),
    Crash,
    /// Nock 12 on `[reference path]`. Like a call, it keeps the registers below `to`.
    Scry {
        to: Reg,
        query: Reg,
    },
    /// Jumps with the remembered product in `to`, or leaves a token there for `Remember`.
    Recall {
        span: Span,
        to: Reg,
        subject: Reg,
        formula: Word,
        target: Label,
    },
    /// Replaces the token in `to` by the product.
    Remember {
        span: Span,
        to: Reg,
        subject: Reg,
        formula: Word,
        product: Reg,
    },
    /// `%drop`.
    ForgetBuilds,
    /// Starts a watch over the body of a hint. `value` is the subject for a loop, else the clue.
    Watch {
        watch: Watch,
        value: Reg,
        body: Word,
    },
    Unwatch,
    Register {
        core: Reg,
        clue: Word,
    },
    RegisterComputed {
        core: Reg,
        clue: Reg,
    },
    Slog {
        clue: Reg,
    },
    StartClock {
        to: Reg,
    },
    StopClock {
        start: Reg,
        clue: Reg,
    },
}

/// What [`Inst::Tag`] gives for an atom.
pub const NO_TAG: Word = Word(i64::MAX as u64);

impl Inst {
    /// The noun that it holds, unless that is an axis.
    pub(super) fn constant(&mut self) -> Option<&mut Word> {
        match self {
            Inst::Constant { value: word, .. }
            | Inst::ConsHead { head: word, .. }
            | Inst::ConsTail { tail: word, .. }
            | Inst::Branch {
                test: Test::Is(_, word) | Test::Same(_, word),
                ..
            }
            | Inst::ReturnConstant(word)
            | Inst::Recall { formula: word, .. }
            | Inst::Remember { formula: word, .. }
            | Inst::Watch { body: word, .. }
            | Inst::Register { clue: word, .. } => Some(word),
            _ => None,
        }
    }
}

pub(super) struct Function {
    /// Each instruction, with the trace hints that it lies under.
    pub(super) insts: Vec<(Inst, ScopeId)>,
    pub(super) labels: usize,
    /// What each [`Callee::Function`] is given.
    pub(super) arguments: Vec<Vec<Reg>>,
    pub(super) scopes: Scopes,
}

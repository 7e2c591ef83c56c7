//! From instructions to bytecode.

use std::cell::Cell;

use vere_noun::raw::Word;

use super::ir::{Callee, Function, Inst, Label, Test};
use super::op::{Kind, Op, PRELUDE_WORDS};
use super::scopes::Scopes;
use super::switch::{Run, Switch, run_at};

/// The bytecode of one formula.
pub(crate) struct Program {
    /// Starts with room for a [`Prelude`](super::op::Prelude). Running it rewrites its caches.
    pub(crate) words: Box<[Cell<u64>]>,
    /// The positions of words that are nouns in the heap.
    nouns: Box<[u16]>,
    /// The positions of call sites.
    sites: Box<[u16]>,
    pub(crate) scopes: Scopes,
    /// Only the bytecode reads these, by address.
    _switches: Box<[Switch]>,
    pub(crate) bytes: usize,
}

impl Program {
    pub(crate) fn visit(&mut self, visit: &mut impl FnMut(&mut Word)) {
        for &position in &self.nouns {
            let slot = &self.words[usize::from(position)];
            let mut word = Word(slot.get());
            visit(&mut word);
            slot.set(word.0);
        }
        self.scopes.visit(visit);
    }

    pub(crate) fn empty_sites(&self) {
        self.sites
            .iter()
            .for_each(|&position| self.words[usize::from(position)].set(Word::NONE.0));
    }
}

#[derive(Default)]
struct Encoder {
    words: Vec<u64>,
    nouns: Vec<u16>,
    sites: Vec<u16>,
    jumps: Vec<(usize, Label)>,
}

fn short(position: usize) -> u16 {
    u16::try_from(position).expect("formulas are split long before this")
}

fn direct() -> ! {
    unreachable!("only machine code has direct instructions")
}

pub(super) fn encode(
    Function {
        insts,
        labels,
        mut scopes,
        ..
    }: Function,
) -> Program {
    let mut follows = vec![0; labels];
    let mut next = insts.len();
    for (index, (inst, _)) in insts.iter().enumerate().rev() {
        match *inst {
            Inst::Label(label) => follows[label] = next,
            _ => next = index,
        }
    }

    let mut out = Encoder {
        words: vec![0; PRELUDE_WORDS],
        ..Encoder::default()
    };
    let mut positions = Vec::with_capacity(insts.len());
    let mut runs: Vec<Run> = Vec::new();
    let mut in_run = vec![false; insts.len()];
    for (index, &(inst, scope)) in insts.iter().enumerate() {
        positions.push(out.words.len());
        scopes.note(out.words.len(), scope);
        let run = if in_run[index] {
            None
        } else {
            run_at(&insts, &follows, index)
        };
        let Some(run) = run else {
            out.inst(inst);
            continue;
        };
        out.words.extend([
            Op {
                flag: run.of_head.into(),
                ..Op::new(Kind::Switch, run.reg, 0, 0)
            }
            .bits(),
            0,
        ]);
        run.cases.iter().for_each(|case| in_run[case.1] = true);
        runs.push(run);
    }

    for &(position, label) in &out.jumps {
        out.words[position] |= u64::from(short(positions[follows[label]] - position)) << 48;
    }
    let switch = |run: &Run| {
        let distance = |index: usize| (positions[index] - positions[run.cases[0].1]) as u32;
        let cases: Vec<(Word, u32)> = run
            .cases
            .iter()
            .map(|&(tag, index)| (tag, distance(index + 1)))
            .collect();
        Switch::new(&cases, distance(follows[run.otherwise]))
    };
    let switches: Box<[Switch]> = runs.iter().map(switch).collect();
    for (run, switch) in runs.iter().zip(&switches) {
        out.words[positions[run.cases[0].1] + 1] = std::ptr::from_ref(switch) as u64;
    }
    Program {
        bytes: size_of::<Program>() + 10 * out.words.len() + scopes.shrink(),
        words: out.words.into_iter().map(Cell::new).collect(),
        nouns: out.nouns.into(),
        sites: out.sites.into(),
        scopes,
        _switches: switches,
    }
}

impl Encoder {
    fn op(&mut self, kind: Kind, a: u16, b: u16, c: u16) -> &mut Self {
        self.words.push(Op::new(kind, a, b, c).bits());
        self
    }

    fn jump(&mut self, kind: Kind, a: u16, b: u16, when: bool, target: Label) -> &mut Self {
        self.jumps.push((self.words.len(), target));
        self.words.push(
            Op {
                flag: when.into(),
                ..Op::new(kind, a, b, 0)
            }
            .bits(),
        );
        self
    }

    /// Sets the flag of the op just written.
    fn flag(&mut self, flag: u8) -> &mut Self {
        *self.words.last_mut().expect("an op") |= u64::from(flag) << 8;
        self
    }

    fn noun(&mut self, word: Word) -> &mut Self {
        if !word.is_direct() {
            self.nouns.push(short(self.words.len()));
        }
        self.words.push(word.0);
        self
    }

    fn axis(&mut self, to: u16, from: u16, axis: Word) -> &mut Self {
        let steps = axis.0.ilog2();
        let path = 1 << steps | axis.0.reverse_bits() >> (64 - steps);
        match axis.0 {
            _ if !axis.is_direct() => self.op(Kind::HugeAxis, to, from, 0).noun(axis),
            2 => self.op(Kind::Head, to, from, 0),
            3 => self.op(Kind::Tail, to, from, 0),
            ..=0xffff => self.op(Kind::Path, to, from, path as u16),
            _ => self.op(Kind::LongPath, to, from, 0).noun(Word(path)),
        }
    }

    fn call(&mut self, callee: Callee, top: Option<u16>) -> &mut Self {
        let (kind, a, b, c, axis) = match callee {
            Callee::Formula { subject, formula } => (Kind::Evaluate, subject, formula, 0, 0),
            Callee::Arm { core, axis } => (Kind::Kick, core, 0, 0, axis),
            Callee::Slam {
                core,
                axis,
                sample,
                second: None,
            } => (Kind::Slam, core, sample, 0, axis),
            Callee::Slam {
                core,
                axis,
                sample,
                second: Some(second),
            } => (Kind::SlamPair, core, sample, second, axis),
            Callee::Function { .. } | Callee::Jet { .. } | Callee::Gate { .. } => direct(),
        };
        self.op(kind, a, b, c);
        self.sites.push(short(self.words.len()));
        let advance = top.map_or(0, |top| u64::from(top) + 1);
        self.words
            .extend([Word::NONE.0, 0, advance | u64::from(axis) << 32]);
        self
    }

    fn inst(&mut self, inst: Inst) -> &mut Self {
        match inst {
            Inst::Constant { to, value } => self.op(Kind::Constant, to, 0, 0).noun(value),
            Inst::Move { to, from } => self.op(Kind::Move, to, from, 0),
            Inst::Axis { to, from, axis, .. } => self.axis(to, from, axis),
            Inst::Cons { to, head, tail } => self.op(Kind::Cons, to, head, tail),
            Inst::ConsHead { to, head, tail } => self.op(Kind::ConsHead, to, tail, 0).noun(head),
            Inst::ConsTail { to, head, tail } => self.op(Kind::ConsTail, to, head, 0).noun(tail),
            Inst::Edit {
                to,
                target,
                axis,
                value,
            } => self.op(Kind::Edit, to, target, value).noun(axis),
            Inst::Increment { to, from } => self.op(Kind::Increment, to, from, 0),
            Inst::IsCell { to, from } => self.op(Kind::IsCell, to, from, 0),
            Inst::Equal { to, left, right } => self.op(Kind::Equal, to, left, right),
            Inst::Label(_) => self,
            Inst::Jump(target) => self.jump(Kind::Jump, 0, 0, false, target),
            Inst::Branch { test, when, target } => match test {
                Test::Yes(reg) => self.jump(Kind::BranchYes, reg, 0, when, target),
                Test::Cell(reg) => self.jump(Kind::BranchCell, reg, 0, when, target),
                Test::Equal(left, right) => self.jump(Kind::BranchEqual, left, right, when, target),
                Test::Is(reg, atom) if atom.is_direct() => {
                    self.jump(Kind::BranchAtom, reg, 0, when, target).noun(atom)
                }
                Test::Is(reg, noun) => self.jump(Kind::BranchNoun, reg, 0, when, target).noun(noun),
                Test::Tagged(reg, tag) => self
                    .jump(Kind::BranchTagged, reg, 0, when, target)
                    .noun(tag),
                Test::Same(..) => direct(),
            },
            Inst::Call { callee, top } => self.call(callee, top),
            Inst::Return(reg) => self.op(Kind::Return, reg, 0, 0),
            Inst::ReturnConstant(word) => self.op(Kind::ReturnConstant, 0, 0, 0).noun(word),
            Inst::Crash => self.op(Kind::Crash, 0, 0, 0),
            Inst::Scry { to, query } => self.op(Kind::Scry, to, query, 0),
            Inst::Recall {
                span,
                to,
                subject,
                formula,
                target,
            } => self
                .jump(Kind::Recall, to, subject, false, target)
                .flag(span as u8)
                .noun(formula),
            Inst::Remember {
                span,
                to,
                subject,
                formula,
                product,
            } => self
                .op(Kind::Remember, to, subject, product)
                .flag(span as u8)
                .noun(formula),
            Inst::ForgetBuilds => self.op(Kind::ForgetBuilds, 0, 0, 0),
            Inst::Watch { watch, value, body } => self
                .op(Kind::Watch, value, 0, 0)
                .flag(watch as u8)
                .noun(body),
            Inst::Unwatch => self.op(Kind::Unwatch, 0, 0, 0),
            Inst::Register { core, clue } => self
                .op(Kind::Register, core, 0, 0)
                .noun(clue)
                .noun(Word::ZERO),
            Inst::RegisterComputed { core, clue } => self.op(Kind::RegisterComputed, core, clue, 0),
            Inst::Slog { clue } => self.op(Kind::Slog, clue, 0, 0),
            Inst::StartClock { to } => self.op(Kind::StartClock, to, 0, 0),
            Inst::StopClock { start, clue } => self.op(Kind::StopClock, start, clue, 0),
            Inst::Tag { .. } | Inst::Math { .. } | Inst::Miss => direct(),
        }
    }
}

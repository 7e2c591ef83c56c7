//! A run of tests of one register against tags, as one table look-up.

use vere_noun::raw::Word;

use super::ir::{Inst, Label, Reg, Test};
use super::scopes::ScopeId;
use crate::spread;

/// Shorter runs are quicker as they are.
const LEAST_CASES: usize = 3;

/// Tags and the distance to jump for each, by open addressing. At least half the slots are empty.
pub(crate) struct Switch {
    slots: Box<[(Word, u32)]>,
    shift: u32,
    pub(crate) otherwise: u32,
}

impl Switch {
    pub(super) fn new(cases: &[(Word, u32)], otherwise: u32) -> Switch {
        let size = (cases.len() * 2).next_power_of_two();
        let mut switch = Switch {
            slots: vec![(Word::NONE, otherwise); size].into(),
            shift: 64 - size.ilog2(),
            otherwise,
        };
        // Backwards, so that of two cases with one tag the first wins.
        for &case in cases.iter().rev() {
            let index = switch.slot(case.0);
            switch.slots[index] = case;
        }
        switch
    }

    #[inline(always)]
    fn slot(&self, tag: Word) -> usize {
        let mut index = (spread(tag.0) >> self.shift) as usize;
        while self.slots[index].0 != tag && self.slots[index].0 != Word::NONE {
            index = (index + 1) & (self.slots.len() - 1);
        }
        index
    }

    #[inline(always)]
    pub(crate) fn distance(&self, tag: Word) -> u32 {
        self.slots[self.slot(tag)].1
    }
}

/// Tests that each fail into the next.
pub(super) struct Run {
    pub(super) reg: Reg,
    /// Whether the tag is the register's head, rather than the register.
    pub(super) of_head: bool,
    /// Each tag, and the index of its test.
    pub(super) cases: Vec<(Word, usize)>,
    pub(super) otherwise: Label,
}

fn case(inst: Inst) -> Option<(Reg, bool, Word, Label)> {
    match inst {
        Inst::Branch {
            test: Test::Tagged(reg, tag),
            when: false,
            target,
        } => Some((reg, true, tag, target)),
        Inst::Branch {
            test: Test::Is(reg, tag),
            when: false,
            target,
        } if tag.is_direct() => Some((reg, false, tag, target)),
        _ => None,
    }
}

/// The run that starts at `index`, if it is worth a table. `follows` has, for each label, the
/// index of the instruction that it leads to.
pub(super) fn run_at(
    insts: &[(Inst, ScopeId)],
    follows: &[usize],
    mut index: usize,
) -> Option<Run> {
    let (reg, of_head, _, otherwise) = case(insts[index].0)?;
    let mut run = Run {
        reg,
        of_head,
        cases: Vec::new(),
        otherwise,
    };
    while let Some((.., tag, target)) =
        case(insts[index].0).filter(|next| (next.0, next.1) == (reg, of_head))
    {
        run.cases.push((tag, index));
        run.otherwise = target;
        index = follows[target];
    }
    (run.cases.len() >= LEAST_CASES).then_some(run)
}

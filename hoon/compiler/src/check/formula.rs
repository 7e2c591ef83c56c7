//! Making Nock formulas, in their shortest simple forms.

use dashu_int::UBig;

use crate::axis::{contains, peg};
use crate::constant::{Const, Consts, Name};

pub(super) mod op {
    pub(crate) const SLOT: u32 = 0;
    pub(crate) const LITERAL: u32 = 1;
    pub(crate) const EVALUATE: u32 = 2;
    pub(crate) const IS_CELL: u32 = 3;
    pub(crate) const INCREMENT: u32 = 4;
    pub(crate) const EQUAL: u32 = 5;
    pub(crate) const BRANCH: u32 = 6;
    pub(crate) const THEN: u32 = 7;
    pub(crate) const PUSH: u32 = 8;
    pub(crate) const KICK: u32 = 9;
    pub(crate) const EDIT: u32 = 10;
    pub(crate) const HINT: u32 = 11;
    pub(crate) const SCRY: u32 = 12;
}

impl Consts {
    pub(super) fn formula(&mut self, op: u32, operands: &[Const]) -> Const {
        let operands = self.tuple(operands);
        self.cell(Const::small(op), operands)
    }

    /// What follows the opcode, if it is `op`.
    pub(super) fn operand(&self, formula: Const, op: u32) -> Option<Const> {
        let (head, operand) = self.halves(formula)?;
        (head == Const::small(op)).then_some(operand)
    }

    fn slot_axis(&self, formula: Const) -> Option<UBig> {
        let axis = self
            .operand(formula, op::SLOT)
            .filter(|&axis| axis != Const::ZERO)?;
        Some(self.value(axis))
    }

    pub(super) fn axis_read_by(&self, mut formula: Const) -> Option<UBig> {
        while let Some(hinted) = self.operand(formula, op::HINT) {
            formula = self.halves(hinted)?.1;
        }
        self.slot_axis(formula)
    }

    pub(crate) fn slot(&mut self, axis: &UBig) -> Const {
        let axis = self.big(axis);
        self.formula(op::SLOT, &[axis])
    }

    pub(super) fn crash(&mut self) -> Const {
        self.slot(&UBig::ZERO)
    }

    pub(super) fn literal(&mut self, noun: Const) -> Const {
        self.formula(op::LITERAL, &[noun])
    }

    pub(crate) fn kick(&mut self, axis: Const, core: Const) -> Const {
        self.formula(op::KICK, &[axis, core])
    }

    pub(super) fn pair(&mut self, head: Const, tail: Const) -> Const {
        match (
            self.operand(head, op::LITERAL),
            self.operand(tail, op::LITERAL),
        ) {
            (Some(head), Some(tail)) => self.formula(op::LITERAL, &[head, tail]),
            _ => self.cell(head, tail),
        }
    }

    pub(super) fn text_before(&mut self, bytes: &[u8], rest: Const) -> Const {
        bytes.iter().rfold(rest, |rest, &byte| {
            let byte = self.literal(Const::small(byte.into()));
            self.pair(byte, rest)
        })
    }

    /// `second`, against the product of `first`.
    pub(crate) fn compose(&mut self, first: Const, second: Const) -> Const {
        let is_whole = |formula| self.operand(formula, op::SLOT) == Some(Const::ONE);
        if let Some(outer) = self.slot_axis(first) {
            let slots = || {
                let (subject, formula) = self.halves(self.operand(second, op::EVALUATE)?)?;
                Some([self.slot_axis(subject)?, self.slot_axis(formula)?])
            };
            if let Some(inner) = self.slot_axis(second) {
                return self.slot(&peg(&outer, &inner));
            } else if let Some(slots) = slots() {
                let slots = slots.map(|inner| self.slot(&peg(&outer, &inner)));
                return self.formula(op::EVALUATE, &slots);
            }
        } else if let Some((pushed, rest)) = self.halves(first)
            && self.halves(pushed).is_some()
            && is_whole(rest)
        {
            return self.formula(op::PUSH, &[pushed, second]);
        } else if is_whole(second) {
            return first;
        }
        self.formula(op::THEN, &[first, second])
    }

    pub(super) fn hint(&mut self, tag: Name, clue: Option<Const>, body: Const) -> Const {
        let hint = clue.map_or(tag, |clue| self.cell(tag, clue));
        self.formula(op::HINT, &[hint, body])
    }

    pub(super) fn spot(&mut self, spot: Const, body: Const) -> Const {
        let clue = self.literal(spot);
        self.hint(Const::short("spot"), Some(clue), body)
    }

    pub(crate) fn answer(&mut self, yes: bool) -> Const {
        self.literal(Const::loobean(yes))
    }

    pub(super) fn branch(&mut self, test: Const, yes: Const, no: Const) -> Const {
        match (
            self.operand(test, op::LITERAL),
            self.operand(test, op::SLOT),
        ) {
            (Some(Const::ZERO), _) => yes,
            (Some(Const::ONE), _) => no,
            (_, Some(Const::ZERO)) => test,
            _ => self.formula(op::BRANCH, &[test, yes, no]),
        }
    }

    /// Of tests that cannot crash.
    pub(crate) fn and(&mut self, first: Const, second: Const) -> Const {
        let (yes, no) = (self.answer(true), self.answer(false));
        match second {
            _ if second == first || second == yes => first,
            _ if second == no => no,
            _ => self.branch(first, second, no),
        }
    }

    /// Of tests that cannot crash.
    pub(crate) fn or(&mut self, first: Const, second: Const) -> Const {
        let (yes, no) = (self.answer(true), self.answer(false));
        match second {
            _ if second == first || second == no => first,
            _ if second == yes => yes,
            _ => self.branch(first, yes, second),
        }
    }

    pub(crate) fn is_cell(&mut self, axis: &UBig) -> Const {
        let slot = self.slot(axis);
        self.formula(op::IS_CELL, &[slot])
    }

    /// Whether the noun at `axis` is that atom, or any.
    pub(crate) fn is_atom(&mut self, axis: &UBig, value: Option<Const>) -> Const {
        let (op, operands) = match value {
            Some(value) => (op::EQUAL, vec![self.literal(value), self.slot(axis)]),
            None => (
                op::BRANCH,
                vec![self.is_cell(axis), self.answer(false), self.answer(true)],
            ),
        };
        self.formula(op, &operands)
    }
}

/// The product of `whole` with new values at some axes. Edits of two halves become one of their
/// cell, so a call replaces its sample at once. Of two that overlap, the larger stays.
pub(super) fn edit(consts: &mut Consts, whole: Const, edits: Vec<(UBig, Const)>) -> Const {
    let mut kept: Vec<(UBig, Const)> = Vec::new();
    for (mut axis, mut value) in edits.into_iter().rev() {
        if kept.iter().any(|(outer, _)| contains(outer, &axis)) {
            continue;
        }
        kept.retain(|(inner, _)| !contains(&axis, inner));
        while let Some(index) = kept.iter().position(|(other, _)| *other == &axis ^ 1u8) {
            let (other_axis, other) = kept.swap_remove(index);
            value = if axis < other_axis {
                consts.pair(value, other)
            } else {
                consts.pair(other, value)
            };
            axis >>= 1;
        }
        kept.push((axis, value));
    }
    kept.sort_by(|(left, _), (right, _)| left.cmp(right));
    kept.into_iter().fold(whole, |whole, (axis, value)| {
        let axis = consts.big(&axis);
        let edit = consts.cell(axis, value);
        consts.formula(op::EDIT, &[edit, whole])
    })
}

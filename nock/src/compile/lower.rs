//! From a formula to instructions.

use vere_noun::{Atom, Noun};

use super::builder::{Builder, NOTHING};
use super::direct::{Direct, needs_bytecode};
use super::form::Form;
use super::ir::{Callee, Function, Inst, Value};

/// Past any of these, the rest of a formula is left to calls, which compile it when they are
/// reached. That bounds the native stack, keeps registers and jumps within 16 bits, and keeps a
/// formula with shared parts from costing more than running it would.
const DEPTH_LIMIT: u32 = 160;
const INST_LIMIT: usize = 4000;
/// Compiling to machine code costs more than in proportion to a function's size.
const DIRECT_INST_LIMIT: usize = 1500;
const FORMULA_LIMIT: u32 = 30_000;

pub(super) struct Lowering<'h> {
    pub(super) out: Builder<'h>,
    pub(super) depth: u32,
    pub(super) formulas: u32,
    /// Set when the code is to be machine code.
    pub(super) direct: Option<Direct<'h>>,
}

pub(super) fn lower(formula: Noun<'_>) -> Function {
    let mut lowering = Lowering {
        out: Builder::new(formula.heap()),
        depth: 0,
        formulas: 0,
        direct: None,
    };
    lowering.finish(formula, Value::Reg(0));
    lowering.out.finish()
}

impl<'h> Lowering<'h> {
    pub(super) fn is_full(&self) -> bool {
        let inst_limit = [INST_LIMIT, DIRECT_INST_LIMIT][usize::from(self.direct.is_some())];
        self.depth >= DEPTH_LIMIT || self.out.len() >= inst_limit || self.formulas >= FORMULA_LIMIT
    }

    /// Emits code that returns the formula's product.
    pub(super) fn finish(&mut self, formula: Noun<'h>, subject: Value) {
        let product = self.formula(formula, subject, true);
        self.give(product);
    }

    pub(super) fn give(&mut self, product: Value) {
        let inst = match product {
            Value::Constant(word) => Inst::ReturnConstant(word),
            value => Inst::Return(self.out.reg(value)),
        };
        self.out.end(inst);
    }

    pub(super) fn value(&mut self, formula: Noun<'h>, subject: Value) -> Value {
        self.formula(formula, subject, false)
    }

    /// In `tail` position the code may return the product itself, and what follows is unreachable.
    pub(super) fn formula(&mut self, formula: Noun<'h>, subject: Value, tail: bool) -> Value {
        if !self.out.reachable {
            return NOTHING;
        }
        let form = Form::of(formula);
        let is_leaf = matches!(form, Form::Axis(_) | Form::Constant(_) | Form::Crash);
        if (self.is_full() && !is_leaf) || (self.direct.is_some() && needs_bytecode(form)) {
            return self.evaluate(subject, Value::Constant(formula.word()), tail);
        }
        self.formulas += 1;
        self.depth += 1;
        let value = self.form(form, subject, tail);
        self.depth -= 1;
        if self.out.reachable { value } else { NOTHING }
    }

    pub(super) fn both(
        &mut self,
        first: Noun<'h>,
        second: Noun<'h>,
        subject: Value,
    ) -> (Value, Value) {
        (self.value(first, subject), self.value(second, subject))
    }

    fn form(&mut self, form: Form<'h>, subject: Value, tail: bool) -> Value {
        match form {
            Form::Cons(head, rest) => {
                let (head, rest) = self.both(head, rest, subject);
                self.out.cons(head, rest)
            }
            Form::Axis(axis) => self.out.axis(subject, axis),
            Form::Constant(noun) => Value::Constant(noun.word()),
            Form::Evaluate(first, second) => {
                let (subject, formula) = self.both(first, second, subject);
                let known = match formula {
                    Value::Constant(formula) => self.call_formula(formula, subject, tail),
                    _ => None,
                };
                known.unwrap_or_else(|| self.evaluate(subject, formula, tail))
            }
            Form::IsCell(formula) => {
                let value = self.value(formula, subject);
                let from = self.out.reg(value);
                Value::Reg(self.out.compute(|to| Inst::IsCell { to, from }))
            }
            Form::Increment(formula) => {
                let value = self.value(formula, subject);
                let from = self.out.reg(value);
                Value::Reg(self.out.compute(|to| Inst::Increment { to, from }))
            }
            Form::Equal(left, right) => {
                let (left, right) = self.both(left, right, subject);
                let (left, right) = (self.out.reg(left), self.out.reg(right));
                Value::Reg(self.out.compute(|to| Inst::Equal { to, left, right }))
            }
            Form::If(test, yes, no) => self.choose(test, yes, no, subject, tail),
            Form::Compose(first, next) => {
                let subject = self.value(first, subject);
                self.formula(next, subject, tail)
            }
            Form::Push(head, next) => {
                let head = self.value(head, subject);
                let subject = self.out.cons(head, subject);
                self.formula(next, subject, tail)
            }
            Form::Kick(axis, core) => self.kick(axis, core, subject, tail),
            Form::Edit {
                axis,
                value,
                target,
            } => {
                let (target, value) = self.both(target, value, subject);
                self.out.edit(target, axis.noun().word(), value)
            }
            Form::Hint { tag, clue, body } => self.hint(tag, clue, body, subject, tail),
            Form::Scry(reference, path) => {
                let (reference, path) = self.both(reference, path, subject);
                let query = self.out.cons(reference, path);
                let query = self.out.reg(query);
                Value::Reg(self.out.compute(|to| Inst::Scry { to, query }))
            }
            Form::Crash => self.out.end(Inst::Crash),
        }
    }

    fn evaluate(&mut self, subject: Value, formula: Value, tail: bool) -> Value {
        let (subject, formula) = (self.out.reg(subject), self.out.reg(formula));
        self.call(Callee::Formula { subject, formula }, tail)
    }

    fn kick(&mut self, axis: Atom<'h>, core: Noun<'h>, subject: Value, tail: bool) -> Value {
        let in_battery = |axis: &u32| *axis >= 2 && axis >> (axis.ilog2() - 1) == 2;
        let Some(axis) = axis
            .u64()
            .ok()
            .and_then(|axis| u32::try_from(axis).ok())
            .filter(in_battery)
        else {
            let core = self.value(core, subject);
            if axis.noun().is_zero() {
                return self.out.end(Inst::Crash);
            }
            let arm = self.out.axis(core, axis);
            return self.evaluate(core, arm, tail);
        };
        if self.direct.is_some() {
            let core = self.value(core, subject);
            return self.call_arm(core, axis, tail);
        }
        let core = match Form::of(core) {
            Form::Edit {
                axis: edited,
                value,
                target,
            } if edited.u64() == Ok(6) => match self.both(target, value, subject) {
                (Value::Reg(core), sample) => {
                    let (sample, second) = match self.out.halves(sample) {
                        Some([first, second])
                            if self.out.existing(sample).is_none()
                                && !matches!(sample, Value::Constant(_)) =>
                        {
                            (self.out.reg(first), Some(self.out.reg(second)))
                        }
                        _ => (self.out.reg(sample), None),
                    };
                    return self.call(
                        Callee::Slam {
                            core,
                            axis,
                            sample,
                            second,
                        },
                        tail,
                    );
                }
                (target, sample) => self.out.edit(target, edited.noun().word(), sample),
            },
            _ => self.value(core, subject),
        };
        let core = self.out.reg(core);
        self.call(Callee::Arm { core, axis }, tail)
    }

    pub(super) fn call(&mut self, callee: Callee, tail: bool) -> Value {
        if tail && self.out.scope == 0 {
            self.out.end(Inst::Call { callee, top: None })
        } else if tail && self.out.scope_is_constant() {
            // The trace needs this frame, but none of its registers: it shrinks to one word.
            self.out.emit(Inst::Call {
                callee,
                top: Some(0),
            });
            self.out.end(Inst::Return(0))
        } else {
            Value::Reg(self.out.compute(|to| Inst::Call {
                callee,
                top: Some(to),
            }))
        }
    }
}

//! Each instruction in turn.

use cranelift_codegen::ir::condcodes::IntCC;
use vere_nock::native::{Inst, PENDING, ScopeId};

use crate::function::Emitter;

impl Emitter<'_, '_> {
    pub(crate) fn inst(
        &mut self,
        inst: Inst,
        scope: ScopeId,
        position: usize,
        is_reached: bool,
    ) -> Result<(), String> {
        let services = self.unit.layout.services;
        if !matches!(
            inst,
            Inst::Constant { .. }
                | Inst::Cons { .. }
                | Inst::ConsHead { .. }
                | Inst::ConsTail { .. }
        ) {
            self.end_batch();
        }
        let (to, value) = match inst {
            Inst::Constant { to, value } => (to, self.constant(value)),
            Inst::Move { to, from } => (to, self.get(from)),
            Inst::Axis {
                to,
                from,
                axis,
                sure,
            } => (to, self.axis(from, axis.0, sure, scope)),
            Inst::Tag { to, from } => {
                self.tag(to, from);
                return Ok(());
            }
            Inst::Cons { to, head, tail } => {
                let halves = [self.get(head), self.get(tail)];
                self.cons(to, halves);
                return Ok(());
            }
            Inst::ConsHead { to, head, tail } => {
                let halves = [self.constant(head), self.get(tail)];
                self.cons(to, halves);
                return Ok(());
            }
            Inst::ConsTail { to, head, tail } => {
                let halves = [self.get(head), self.constant(tail)];
                self.cons(to, halves);
                return Ok(());
            }
            Inst::Edit {
                to,
                target,
                axis,
                value,
            } => {
                let crash = self.crash(scope, false);
                let arguments = [self.get(target), self.out.word(axis.0), self.get(value)];
                self.path.owes_pause |= self.path.has_called;
                (to, self.try_service(services.edit, &arguments, &crash))
            }
            Inst::Increment { to, from } => (to, self.increment(from, scope)),
            Inst::Math {
                to,
                math,
                left,
                right,
                jet,
            } => (to, self.math(math, [left, right], jet, to, scope, position)),
            Inst::IsCell { to, from } => (to, self.cell_loobean(from)),
            Inst::Equal { to, left, right } => (to, self.equal_loobean(left, right)),
            Inst::Label(label) => {
                if is_reached {
                    let edge = self.edge(label, None);
                    self.out.jump(&edge);
                }
                self.arrive(label);
                return Ok(());
            }
            Inst::Jump(label) => {
                let edge = self.edge(label, None);
                self.out.jump(&edge);
                return Ok(());
            }
            Inst::Branch { test, when, target } => {
                self.branch(test, when, target, scope);
                return Ok(());
            }
            Inst::Call {
                callee,
                top: Some(to),
            } => (to, self.call(callee, Some(to), scope, position)?),
            Inst::Call { callee, top: None } => return self.tail_call(callee, scope, position),
            Inst::Return(reg) => {
                let product = self.get(reg);
                self.give(product);
                return Ok(());
            }
            Inst::ReturnConstant(noun) => {
                let product = self.constant(noun);
                self.give(product);
                return Ok(());
            }
            Inst::Crash => {
                let crash = self.crash(scope, true);
                self.out.jump(&crash);
                return Ok(());
            }
            Inst::Miss => {
                let arguments = [self.unit_address(), self.get(0)];
                let pending = self.out.service(services.miss, &arguments);
                self.out.give(pending);
                return Ok(());
            }
            Inst::Recall {
                span,
                to,
                subject,
                formula,
                target,
            } => {
                let arguments = [
                    self.out.word(span as u64),
                    self.get(subject),
                    self.constant(formula),
                ];
                let found = self.out.service(services.recall, &arguments);
                self.set(to, found);
                let (edge, is_found) = (
                    self.edge(target, None),
                    self.out.compare(IntCC::NotEqual, found, PENDING.0),
                );
                self.out.leave(is_found, true, &edge);
                (to, self.out.field(self.unit.layout.token_offset))
            }
            Inst::Remember {
                span,
                to,
                subject,
                formula,
                product,
            } => {
                let arguments = [
                    self.out.word(span as u64),
                    self.get(subject),
                    self.constant(formula),
                    self.get(to),
                    self.get(product),
                ];
                (to, self.out.service(services.remember, &arguments))
            }
            Inst::Register { core, clue } => {
                let word = self.unit.job.registrations + 8 * self.unit.registrations;
                self.unit.registrations += 1;
                let arguments = [
                    self.out.word(word as u64),
                    self.get(core),
                    self.constant(clue),
                ];
                self.out.service(services.register, &arguments);
                return Ok(());
            }
            _ => return Err(format!("{inst:?} is only for bytecode")),
        };
        self.set(to, value);
        Ok(())
    }
}

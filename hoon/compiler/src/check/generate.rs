//! The type and the formula of an expression, which must suit a goal.

use dashu_int::UBig;

use super::formula::{self, op};
use crate::constant::Const;
use crate::error::{Fault, Outcome, Span};
use crate::ir::{Expr, Face, Limb, Node, Wing};
use crate::syntax::quote;
use crate::types::Type;
use crate::types::edit::Access;
use crate::types::find::Target;
use crate::{Compiler, KELVIN};

/// A type, and a formula whose product has it.
type Code = (Type, Const);

impl Compiler {
    pub(crate) fn generate(&mut self, subject: Type, goal: Type, expr: Expr) -> Outcome<Code> {
        self.budget.long_step()?;
        // The forms that a long program is a chain of have small frames.
        match *self.exprs.get(expr) {
            Node::At(span, is_traced, body) => {
                let (ty, formula) = self
                    .generate(subject, goal, body)
                    .map_err(|fault| fault.at(span))?;
                Ok((
                    ty,
                    if is_traced {
                        self.traced(span, formula)
                    } else {
                        formula
                    },
                ))
            }
            Node::Spot(spot, body) => {
                let (ty, formula) = self.generate(subject, goal, body)?;
                Ok((ty, self.consts.spot(spot, formula)))
            }
            _ if subject == Type::VOID => self.unreachable(expr),
            Node::Then(first, body) => {
                let (subject, first) = self.generate(subject, Type::NOUN, first)?;
                let (ty, body) = self.generate(subject, goal, body)?;
                Ok((ty, self.consts.compose(first, body)))
            }
            Node::Cell(head, tail) => {
                let (head, tail) = (
                    self.generate(subject, Type::NOUN, head)?,
                    self.generate(subject, Type::NOUN, tail)?,
                );
                let ty = self.cell(head.0, tail.0);
                Ok((self.meet_goal(goal, ty)?, self.consts.pair(head.1, tail.1)))
            }
            Node::If(_, test, yes, no) => self.generate_branch(subject, goal, test, [yes, no]),
            _ => self.generate_other(subject, goal, expr),
        }
    }

    /// The formula alone, of any value.
    fn formula(&mut self, subject: Type, expr: Expr) -> Outcome<Const> {
        Ok(self.generate(subject, Type::NOUN, expr)?.1)
    }

    fn traced(&mut self, span: Span, formula: Const) -> Const {
        if !self.job.is_tracing {
            return formula;
        }
        let spot = quote::spot(&mut self.consts, &self.files[span.file as usize], span);
        self.consts.spot(spot, formula)
    }

    fn unreachable(&mut self, expr: Expr) -> Outcome<Code> {
        if self.job.is_checking && !matches!(self.exprs.get(expr), Node::Lost(_) | Node::Crash) {
            let fault = Fault::new("mint-vain: this can never run");
            return Err(fault.note("by the types, no value reaches it"));
        }
        Ok((Type::VOID, self.consts.crash()))
    }

    #[inline(never)]
    fn generate_branch(
        &mut self,
        subject: Type,
        goal: Type,
        test: Expr,
        [yes, no]: [Expr; 2],
    ) -> Outcome<Code> {
        let (_, tested) = self.generate(subject, Type::FLAG, test)?;
        let subjects = [
            self.narrow(subject, test, true)?,
            self.narrow(subject, test, false)?,
        ];
        let (yes, no) = (
            self.generate(subjects[0], goal, yes)?,
            self.generate(subjects[1], goal, no)?,
        );
        // A test whose answer is known still runs, since it may crash.
        let formula = match subjects {
            [Type::VOID, Type::VOID] => self.consts.crash(),
            [Type::VOID, _] => self.consts.hint(Const::short("toss"), Some(tested), no.1),
            [_, Type::VOID] => self.consts.hint(Const::short("toss"), Some(tested), yes.1),
            _ => self.consts.branch(tested, yes.1, no.1),
        };
        Ok((self.fork(&[yes.0, no.0]), formula))
    }

    #[inline(never)]
    fn generate_other(&mut self, subject: Type, goal: Type, expr: Expr) -> Outcome<Code> {
        let (ty, formula) = match self.exprs.get(expr).clone() {
            Node::Constant(aura, value) => {
                (self.constant_type(aura, value), self.consts.literal(value))
            }
            Node::Atom(aura, value) => (self.atom_type(aura, value), self.consts.literal(value)),
            Node::Text(bytes, rest) => {
                let (ty, rest) = self.generate(subject, Type::NOUN, rest)?;
                (self.text_type(ty), self.consts.text_before(&bytes, rest))
            }
            Node::Wing(wing, changes) => self.generate_wing(subject, &wing, &changes)?,
            Node::Core(_) => self.generate_core(subject, goal, expr)?,
            // Hoon does not check a goal here, and programs rely on that.
            Node::Face(face) => {
                return Ok((self.face(face, subject), self.consts.slot(&UBig::ONE)));
            }
            Node::Expose(namespace, body) => {
                let subject = self.face(Face::Namespace(namespace), subject);
                return self.generate(subject, goal, body);
            }
            Node::Fits(example, wing, _) => {
                (Type::FLAG, self.generate_test(subject, example, &wing)?)
            }
            Node::Matches(pattern, wing) => {
                let (ty, axis) = self.leg(subject, &[&[Limb::axis(1)], &wing[..]].concat())?;
                (Type::FLAG, self.test_pattern(subject, ty, pattern, &axis)?)
            }
            Node::Cast(example, value) => {
                let ty = self
                    .infer(subject, example)
                    .and_then(|ty| self.meet_goal(goal, ty))?;
                return Ok((ty, self.generate(subject, ty, value)?.1));
            }
            Node::Check(example, value) => {
                let ty = self
                    .infer(subject, example)
                    .and_then(|ty| self.meet_goal(goal, ty))?;
                return self.generate(subject, ty, value);
            }
            Node::Trust(example, value) => {
                (self.infer(subject, example)?, self.formula(subject, value)?)
            }
            Node::Variance(variance, body) => {
                let (ty, formula) = self.generate(subject, goal, body)?;
                (self.with_variance(ty, variance)?, formula)
            }
            Node::Fold(is_asked, body) => {
                let (ty, formula) = self.generate(subject, goal, body)?;
                return Ok((ty, self.fold(subject, formula, is_asked)?));
            }
            Node::Note(note, body) => {
                let (ty, formula) = self.generate(subject, goal, body)?;
                return Ok((self.noted(note, subject, ty), formula));
            }
            Node::Hint(tag, clue, body) => {
                let clue = clue.map(|clue| self.formula(subject, clue)).transpose()?;
                let (ty, body) = self.generate(subject, goal, body)?;
                return Ok((ty, self.consts.hint(tag, clue, body)));
            }
            Node::Explain(value, body) => {
                return self
                    .generate(subject, goal, body)
                    .map_err(|fault| self.explain(fault, subject, value));
            }
            Node::IfFound(wings, found, missing) => {
                let body = if self.all_exist(subject, &wings)? {
                    found
                } else {
                    missing
                };
                return self.generate(subject, goal, body);
            }
            Node::Lost(value) if self.job.is_checking => {
                let lost = self.infer(subject, value)?;
                let fault = Fault::new("mint-lost: not every case is covered");
                return Err(fault.note(format!("lost: {}", self.describe_cases(lost))));
            }
            Node::Lost(_) | Node::Crash => (Type::VOID, self.consts.crash()),
            Node::Scry(example, path) => {
                let (ty, path) = (
                    self.generate(subject, goal, example)?.0,
                    self.formula(subject, path)?,
                );
                let reference = [Const::small(KELVIN), self.reflect(ty)?];
                let reference = self.consts.tuple(&reference);
                let reference = self.consts.literal(reference);
                (ty, self.consts.formula(op::SCRY, &[reference, path]))
            }
            node => self.generate_nock(subject, node)?,
        };
        Ok((self.meet_goal(goal, ty)?, formula))
    }

    /// The forms that are close to one rule of Nock.
    #[inline(never)]
    fn generate_nock(&mut self, subject: Type, node: Node) -> Outcome<Code> {
        let (ty, op, operands) = match node {
            Node::Increment(atom) => (
                Type::ATOM,
                op::INCREMENT,
                vec![self.generate(subject, Type::ATOM, atom)?.1],
            ),
            Node::IsCell(noun) => (Type::FLAG, op::IS_CELL, vec![self.formula(subject, noun)?]),
            Node::Equal(left, right) => (
                Type::FLAG,
                op::EQUAL,
                vec![self.formula(subject, left)?, self.formula(subject, right)?],
            ),
            Node::Nock(left, right) => (
                Type::NOUN,
                op::EVALUATE,
                vec![self.formula(subject, left)?, self.formula(subject, right)?],
            ),
            Node::Quote(example, syntax) => {
                (self.infer(subject, example)?, op::LITERAL, vec![syntax])
            }
            Node::Formula(body) => {
                let was_tracing = std::mem::replace(&mut self.job.is_tracing, false);
                let formula = self.unchecked(|c| c.formula(subject, body))?;
                self.job.is_tracing = was_tracing;
                (Type::NOUN, op::LITERAL, vec![formula])
            }
            Node::Reflect(example, value) => {
                let (ty, value) = self.generate(subject, Type::NOUN, value)?;
                let (example, reflected) = (
                    self.generate(subject, Type::NOUN, example)?.0,
                    self.reflect(ty)?,
                );
                let reflected = self.consts.literal(reflected);
                return Ok((self.cell(example, ty), self.consts.pair(reflected, value)));
            }
            _ => unreachable!("a pattern is not an expression"),
        };
        Ok((ty, self.consts.formula(op, &operands)))
    }

    fn generate_wing(
        &mut self,
        subject: Type,
        wing: &[Limb],
        changes: &[(Wing, Expr)],
    ) -> Outcome<Code> {
        let mut place = self.find(subject, Access::Read, wing)?;
        if changes.is_empty() {
            return self.evaluate(place);
        }
        let mut edits = Vec::with_capacity(changes.len());
        for (wing, value) in changes {
            let (new, formula) = self.generate(subject, Type::NOUN, *value)?;
            edits.push((self.change(&mut place.target, wing, new)?, formula));
        }
        self.budget.spend(edits.len() * edits.len())?;
        let whole = self.consts.slot(&place.path.axis());
        let edited = formula::edit(&mut self.consts, whole, edits);
        let formula = match place.target {
            Target::Arm(axis, _) => self.consts.kick(axis, edited),
            _ => edited,
        };
        Ok((self.target_type(&place.target)?, formula))
    }

    fn generate_test(&mut self, subject: Type, example: Expr, wing: &[Limb]) -> Outcome<Const> {
        let (pattern, place) = (
            self.infer(subject, example)?,
            self.find(subject, Access::Read, wing)?,
        );
        if let Target::Leg(_) = place.target {
            return self.test_for(pattern, &place.path.axis());
        }
        let parts = [self.evaluate(place)?.1, self.test_for(pattern, &UBig::ONE)?];
        Ok(self.consts.formula(op::THEN, &parts))
    }

    /// `~!`.
    #[cold]
    pub(super) fn explain(&mut self, fault: Fault, subject: Type, value: Expr) -> Fault {
        self.budget.for_message();
        match self.infer(subject, value) {
            Ok(ty) => fault.note(format!("~! {}", self.describe(ty))),
            Err(_) => fault,
        }
    }
}

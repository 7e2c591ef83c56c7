//! Checking a wet arm with a caller's sample.
//!
//! The arm has one formula, made for its formal sample. So each expression is typed twice, with
//! the actual subject and with the formal one, and must find its parts at the same axes in both.

use crate::Compiler;
use crate::error::{Fault, Outcome};
use crate::ir::{Expr, Face, Limb, Node, Wing};
use crate::types::Type;
use crate::types::edit::Access;
use crate::types::find::Target;

/// The actual, and the formal.
type Both<T = Type> = [T; 2];

fn differs(what: &str) -> Fault {
    Fault::new(format!("mull-bonk: with this sample, {what}")).note(
        "a wet arm is compiled once, for its own sample, and the same code must suit each caller's",
    )
}

impl Compiler {
    fn each<T>(
        &mut self,
        [actual, formal]: Both,
        mut work: impl FnMut(&mut Self, Type) -> Outcome<T>,
    ) -> Outcome<Both<T>> {
        Ok([work(self, actual)?, work(self, formal)?])
    }

    fn infer_both(&mut self, subjects: Both, expr: Expr) -> Outcome<Both> {
        self.each(subjects, |c, subject| c.infer(subject, expr))
    }

    fn cells(&mut self, heads: Both, tails: Both) -> Both {
        [0, 1].map(|side| self.cell(heads[side], tails[side]))
    }

    pub(crate) fn recheck(&mut self, subjects: Both, goal: Type, expr: Expr) -> Outcome<Both> {
        self.budget.long_step()?;
        let any = |c: &mut Self, expr| c.recheck(subjects, Type::NOUN, expr);
        let types = match self.exprs.get(expr).clone() {
            Node::At(span, _, body) => {
                return self
                    .recheck(subjects, goal, body)
                    .map_err(|fault| fault.at(span));
            }
            _ if subjects[0] == Type::VOID => {
                return Err(Fault::new(
                    "mull-none: with this sample, this can never run",
                ));
            }
            Node::Spot(_, body) | Node::Fold(_, body) | Node::Hint(_, _, body) => {
                return self.recheck(subjects, goal, body);
            }
            Node::Explain(value, body) => {
                return self
                    .recheck(subjects, goal, body)
                    .map_err(|fault| self.explain(fault, subjects[0], value));
            }
            Node::Then(first, body) => {
                return any(self, first).and_then(|subjects| self.recheck(subjects, goal, body));
            }
            Node::Expose(namespace, body) => {
                let subjects =
                    subjects.map(|subject| self.face(Face::Namespace(namespace), subject));
                return self.recheck(subjects, goal, body);
            }
            Node::Face(face) => return Ok(subjects.map(|subject| self.face(face, subject))),
            Node::Note(note, body) => {
                let types = self.recheck(subjects, goal, body)?;
                return Ok([0, 1].map(|side| self.noted(note, subjects[side], types[side])));
            }
            Node::Variance(variance, body) => {
                let types = self.recheck(subjects, goal, body)?;
                return self.each(types, |c, ty| c.with_variance(ty, variance));
            }
            Node::Check(example, value) => {
                let [ty, _] = self.infer_both(subjects, example)?;
                return self
                    .meet_goal(goal, ty)
                    .and_then(|ty| self.recheck(subjects, ty, value));
            }
            Node::IfFound(wings, found, missing) => {
                return match self.each(subjects, |c, subject| c.all_exist(subject, &wings))? {
                    [true, true] => self.recheck(subjects, goal, found),
                    [false, false] => self.recheck(subjects, goal, missing),
                    _ => Err(differs("!@ takes the other branch")),
                };
            }
            Node::Cell(head, tail) => {
                let (heads, tails) = (any(self, head)?, any(self, tail)?);
                self.cells(heads, tails)
            }
            Node::Reflect(example, value) => {
                let (examples, values) = (self.infer_both(subjects, example)?, any(self, value)?);
                self.cells(examples, values)
            }
            Node::Text(_, rest) => any(self, rest)?.map(|rest| self.text_type(rest)),
            Node::Wing(wing, changes) => self.recheck_wing(subjects, &wing, &changes)?,
            Node::Core(battery) => {
                let cores = subjects.map(|subject| self.new_core(subject, expr, true));
                for arm in battery.arms.iter().filter(|_| !battery.wet) {
                    self.recheck(cores, Type::NOUN, arm.body)?;
                }
                cores
            }
            Node::If(_, test, yes, no) => {
                self.recheck(subjects, Type::FLAG, test)?;
                let yes = self.recheck_branch(subjects, goal, test, true, yes)?;
                let no = self.recheck_branch(subjects, goal, test, false, no)?;
                [0, 1].map(|side| self.fork(&[yes[side], no[side]]))
            }
            Node::Fits(example, wing, _) => self.recheck_test(subjects, example, &wing)?,
            Node::Matches(_, wing) => {
                let wing = [&[Limb::axis(1)], &wing[..]].concat();
                let [actual, formal] = self.each(subjects, |c, subject| c.leg(subject, &wing))?;
                if actual.1 != formal.1 {
                    return Err(differs("?# tests another axis"));
                }
                self.require(formal.0, actual.0).map(|()| [Type::FLAG; 2])?
            }
            Node::Cast(example, value) => {
                let types = self.infer_both(subjects, example)?;
                self.recheck(subjects, types[0], value).map(|_| types)?
            }
            Node::Increment(atom) => self
                .recheck(subjects, Type::ATOM, atom)
                .map(|_| [Type::ATOM; 2])?,
            Node::IsCell(noun) => any(self, noun).map(|_| [Type::FLAG; 2])?,
            Node::Equal(left, right) => any(self, left)
                .and_then(|_| any(self, right))
                .map(|_| [Type::FLAG; 2])?,
            Node::Nock(left, right) => any(self, left)
                .and_then(|_| any(self, right))
                .map(|_| [Type::NOUN; 2])?,
            Node::Scry(example, path) => any(self, path).and_then(|_| any(self, example))?,
            Node::Trust(example, _) => [self.infer(subjects[0], example)?; 2],
            Node::Lost(value) => {
                let lost = self.infer(subjects[0], value)?;
                let fault = Fault::new("mull-skip: with this sample, not every case is covered");
                return Err(fault.note(format!("lost: {}", self.describe_cases(lost))));
            }
            Node::Constant(..)
            | Node::Atom(..)
            | Node::Quote(..)
            | Node::Formula(_)
            | Node::Crash
            | Node::Pattern(_) => self.infer_both(subjects, expr)?,
        };
        self.meet_goal(goal, types[0]).map(|_| types)
    }

    #[inline(never)]
    fn recheck_branch(
        &mut self,
        subjects: Both,
        goal: Type,
        test: Expr,
        holds: bool,
        body: Expr,
    ) -> Outcome<Both> {
        match self.each(subjects, |c, subject| c.narrow(subject, test, holds))? {
            [Type::VOID, Type::VOID] => Ok([Type::VOID; 2]),
            [Type::VOID, formal] => Ok([Type::VOID, self.infer(formal, body)?]),
            [_, Type::VOID] => Err(differs(
                "a branch is taken that the arm's own sample cannot take",
            )),
            subjects => self.recheck(subjects, goal, body),
        }
    }

    #[inline(never)]
    fn recheck_test(&mut self, subjects: Both, example: Expr, wing: &[Limb]) -> Outcome<Both> {
        let [actual, formal] = self.each(subjects, |c, subject| {
            let (pattern, place) = (
                c.infer(subject, example)?,
                c.find(subject, Access::Read, wing)?,
            );
            let (_, formula) = c.evaluate(place)?;
            let axis = c.consts.axis_read_by(formula);
            let axis = axis.ok_or_else(|| {
                Fault::new("cove: in a wet arm, only a part of the subject can be tested")
            })?;
            Ok((c.test_for(pattern, &axis)?, axis))
        })?;
        match actual == formal {
            true => Ok([Type::FLAG; 2]),
            false => Err(differs("a test is another test")),
        }
    }

    #[inline(never)]
    fn recheck_wing(
        &mut self,
        subjects: Both,
        wing: &[Limb],
        changes: &[(Wing, Expr)],
    ) -> Outcome<Both> {
        let [mut actual, mut formal] = self.each(subjects, |c, subject| {
            Ok(c.find(subject, Access::Read, wing)?.target)
        })?;
        match (&actual, &formal) {
            (Target::Leg(_), Target::Leg(_)) | (Target::Computed(..), Target::Computed(..)) => {}
            (Target::Arm(axis, _), Target::Arm(other, _)) if axis == other => {}
            _ => return Err(differs("a name is of another kind, or another arm")),
        }
        for (wing, value) in changes {
            let new = self.recheck(subjects, Type::NOUN, *value)?;
            if self.change(&mut actual, wing, new[0])? != self.change(&mut formal, wing, new[1])? {
                return Err(differs("a change is at another axis"));
            }
        }
        Ok([
            self.target_type(&actual)?,
            self.unchecked(|c| c.target_type(&formal))?,
        ])
    }
}

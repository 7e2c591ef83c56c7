//! The type of an expression, with no code and no checks. It looks at as little as it can: the
//! type of a cast is that of its example, which is what lets an arm call itself.

use crate::Compiler;
use crate::error::Outcome;
use crate::ir::{Expr, Face, Node};
use crate::types::Type;
use crate::types::edit::Access;

impl Compiler {
    pub(crate) fn infer(&mut self, subject: Type, expr: Expr) -> Outcome<Type> {
        self.unchecked(|c| c.type_of(subject, expr))
    }

    fn type_of(&mut self, subject: Type, expr: Expr) -> Outcome<Type> {
        self.budget.long_step()?;
        Ok(match self.exprs.get(expr).clone() {
            Node::At(span, _, body) => self
                .type_of(subject, body)
                .map_err(|fault| fault.at(span))?,
            Node::Spot(_, body)
            | Node::Cast(body, _)
            | Node::Check(_, body)
            | Node::Trust(body, _)
            | Node::Fold(_, body)
            | Node::Hint(_, _, body)
            | Node::Explain(_, body)
            | Node::Scry(body, _)
            | Node::Quote(body, _) => self.type_of(subject, body)?,
            Node::Cell(head, tail) | Node::Reflect(head, tail) => {
                let (head, tail) = (self.type_of(subject, head)?, self.type_of(subject, tail)?);
                self.cell(head, tail)
            }
            Node::Constant(aura, value) => self.constant_type(aura, value),
            Node::Atom(aura, value) => self.atom_type(aura, value),
            Node::Text(_, rest) => self
                .type_of(subject, rest)
                .map(|rest| self.text_type(rest))?,
            Node::Wing(wing, changes) => {
                let mut target = self.find(subject, Access::Read, &wing)?.target;
                for (wing, value) in changes.iter() {
                    let new = self.type_of(subject, *value)?;
                    self.change(&mut target, wing, new)?;
                }
                self.target_type(&target)?
            }
            Node::Core(_) => self.new_core(subject, expr, false),
            Node::Then(first, body) => self
                .type_of(subject, first)
                .and_then(|subject| self.type_of(subject, body))?,
            Node::Face(face) => self.face(face, subject),
            Node::Expose(namespace, body) => {
                let subject = self.face(Face::Namespace(namespace), subject);
                self.type_of(subject, body)?
            }
            Node::If(_, test, yes, no) => {
                let mut branch = |holds, body| match self.narrow(subject, test, holds)? {
                    Type::VOID => Ok(Type::VOID),
                    subject => self.type_of(subject, body),
                };
                let both = [branch(true, yes)?, branch(false, no)?];
                self.fork(&both)
            }
            Node::Fits(..) | Node::Matches(..) | Node::IsCell(_) | Node::Equal(..) => Type::FLAG,
            Node::Variance(variance, body) => self
                .type_of(subject, body)
                .and_then(|ty| self.with_variance(ty, variance))?,
            Node::Note(note, body) => self
                .type_of(subject, body)
                .map(|ty| self.noted(note, subject, ty))?,
            Node::Increment(_) => Type::ATOM,
            Node::Nock(..) | Node::Formula(_) => Type::NOUN,
            Node::IfFound(wings, found, missing) => {
                let body = if self.all_exist(subject, &wings)? {
                    found
                } else {
                    missing
                };
                self.type_of(subject, body)?
            }
            Node::Lost(_) | Node::Crash | Node::Pattern(_) => Type::VOID,
        })
    }
}

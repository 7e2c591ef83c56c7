//! Tests: the formula that makes one, and what each branch learns from it.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use foldhash::HashSet;

use super::edit::{Access, Change};
use super::find::Target;
use super::{Kind, Type};
use crate::Compiler;
use crate::axis::child;
use crate::constant::Const;
use crate::error::{Fault, Outcome};
use crate::ir::{Expr, Limb, Logic, Node};

type Open = HashSet<(Type, Type)>;

impl Compiler {
    /// The subject in the branch where `test` has the value `holds`.
    pub(crate) fn narrow(&mut self, subject: Type, test: Expr, holds: bool) -> Outcome<Type> {
        self.budget.step()?;
        match self.exprs.get(test).clone() {
            Node::At(span, _, test) => self
                .narrow(subject, test, holds)
                .map_err(|fault| fault.at(span)),
            Node::Spot(_, test) | Node::Note(_, test) => self.narrow(subject, test, holds),
            Node::Fits(example, wing, true) => {
                let pattern = self.infer(subject, example)?;
                self.narrow_wing(subject, &wing, &mut |c, ty| match holds {
                    true => c.intersect(ty, pattern),
                    false => c.subtract(ty, pattern),
                })
            }
            Node::Matches(pattern, wing) => self.narrow_wing(subject, &wing, &mut |c, ty| {
                c.narrow_by_pattern(subject, ty, pattern, holds)
            }),
            Node::If(Logic::Not, test, ..) => self.narrow(subject, test, !holds),
            Node::If(logic @ Logic::And, first, rest, _)
            | Node::If(logic @ Logic::Or, first, _, rest)
                if holds == (logic == Logic::And) =>
            {
                let subject = self.narrow(subject, first, holds)?;
                self.narrow(subject, rest, holds)
            }
            _ => Ok(subject),
        }
    }

    fn narrow_wing(
        &mut self,
        subject: Type,
        wing: &[Limb],
        change: &mut Change<'_>,
    ) -> Outcome<Type> {
        let place = self.find(subject, Access::Both, wing)?;
        match place.target {
            Target::Computed(..) => Ok(subject),
            _ => self.update(subject, &place.path, change),
        }
    }

    /// The values of `ty` that `other` has too, with the faces of both.
    pub(super) fn intersect(&mut self, ty: Type, other: Type) -> Outcome<Type> {
        self.both(ty, other, &mut Open::default())
    }

    fn both(&mut self, ty: Type, other: Type, open: &mut Open) -> Outcome<Type> {
        if ty == other || other == Type::NOUN {
            return Ok(ty);
        }
        self.budget.step()?;
        Ok(match (self.kind(ty), self.kind(other)) {
            (Kind::Noun, _) => other,
            (Kind::Void, _) | (Kind::Atom(..), Kind::Cell(..)) => Type::VOID,
            (Kind::Atom(_, Some(value)), Kind::Atom(_, Some(other))) if value != other => {
                Type::VOID
            }
            (Kind::Atom(aura, value), Kind::Atom(other_aura, other_value)) => {
                let aura = if self.aura_fits(other_aura, aura) {
                    aura
                } else {
                    other_aura
                };
                self.atom(aura, value.or(other_value))
            }
            (Kind::Cell(head, tail), Kind::Cell(other_head, other_tail)) => {
                let (head, tail) = (
                    self.both(head, other_head, open)?,
                    self.both(tail, other_tail, open)?,
                );
                self.cell(head, tail)
            }
            (Kind::Atom(..) | Kind::Cell(..), _) => self.both(other, ty, open)?,
            (Kind::Core(_), _) => self
                .unfold(ty)
                .and_then(|cell| self.both(cell, other, open))?,
            (Kind::Hold(..), _) => (self
                .within_hold(ty, (ty, other), open, |c, ty, open| c.both(ty, other, open))?)
            .ok_or_else(|| recursive_test("fuse-loop"))?,
            _ => self.map_inside(ty, |c, inner| c.both(inner, other, open))?,
        })
    }

    /// The values of `ty`, less those of `other` where that can be told simply.
    pub(super) fn subtract(&mut self, ty: Type, other: Type) -> Outcome<Type> {
        self.without(ty, other, &mut Open::default())
    }

    fn without(&mut self, ty: Type, other: Type, open: &mut Open) -> Outcome<Type> {
        if ty == other || other == Type::NOUN {
            return Ok(Type::VOID);
        }
        self.budget.step()?;
        Ok(match (self.kind(ty), self.kind(other)) {
            (Kind::Void, _) | (_, Kind::Void) => ty,
            (Kind::Face(..) | Kind::Noted(..) | Kind::Fork(_), _) => {
                self.map_inside(ty, |c, inner| c.without(inner, other, open))?
            }
            (Kind::Hold(..), _) => (self.within_hold(ty, (ty, other), open, |c, ty, open| {
                c.without(ty, other, open)
            })?)
            .ok_or_else(|| recursive_test("crop"))?,
            (Kind::Noun, _) => self.without(Type::ATOM_OR_CELL, other, open)?,
            (Kind::Atom(_, value), Kind::Atom(_, other)) if other.is_none() || other == value => {
                Type::VOID
            }
            (Kind::Cell(head, tail), Kind::Cell(other_head, other_tail))
                if self.nests(other_head, head)? =>
            {
                let tail = self.without(tail, other_tail, open)?;
                self.cell(head, tail)
            }
            (_, Kind::Fork(members)) => members
                .iter()
                .try_fold(ty, |ty, &member| self.without(ty, member, open))?,
            (_, Kind::Face(..) | Kind::Noted(..) | Kind::Hold(..)) => self
                .unfold(other)
                .and_then(|other| self.without(ty, other, open))?,
            _ => ty,
        })
    }

    /// The formula that tells whether the noun at `axis` is of a type.
    pub(crate) fn test_for(&mut self, ty: Type, axis: &UBig) -> Outcome<Const> {
        self.test(ty, axis, &mut HashSet::default())
    }

    fn test(&mut self, ty: Type, axis: &UBig, open: &mut HashSet<Type>) -> Outcome<Const> {
        // Each part has an axis of its own, so nothing here is shared.
        self.budget.long_step()?;
        self.budget.spend(axis.bit_len() / 8)?;
        Ok(match self.kind(ty) {
            Kind::Noun | Kind::Void => self.consts.answer(ty == Type::NOUN),
            Kind::Atom(_, value) => self.consts.is_atom(axis, value),
            Kind::Cell(head, tail) => {
                let head = self.test(head, &child(axis, false), open)?;
                let tail = self.test(tail, &child(axis, true), open)?;
                let (is_cell, parts) = (self.consts.is_cell(axis), self.consts.and(head, tail));
                self.consts.and(is_cell, parts)
            }
            Kind::Core(_) => {
                return Err(Fault::new(
                    "fish-core: a value cannot be tested for being a core",
                ));
            }
            Kind::Face(_, inner) | Kind::Noted(_, _, inner) => self.test(inner, axis, open)?,
            Kind::Fork(members) => {
                members
                    .iter()
                    .try_rfold(self.consts.answer(false), |rest, &member| {
                        self.test(member, axis, open)
                            .map(|test| self.consts.or(test, rest))
                    })?
            }
            Kind::Hold(..) => (self
                .within_hold(ty, ty, open, |c, ty, open| c.test(ty, axis, open))?)
            .ok_or_else(|| recursive_test("fish-loop"))?,
        })
    }
}

fn recursive_test(name: &str) -> Fault {
    Fault::new(format!(
        "{name}: a value cannot be tested against a recursive type"
    ))
    .note("test only its top, or normalize it with ;;")
}

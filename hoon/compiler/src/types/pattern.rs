//! `?#`: testing a value against a skin.

use dashu_int::UBig;
use foldhash::HashSet;

use super::edit::Access;
use super::find::Target;
use super::{Kind, Type};
use crate::Compiler;
use crate::axis::{child, peg};
use crate::constant::{Const, Name};
use crate::error::{Fault, Outcome};
use crate::ir::{Expr, Face, Limb, Node, Pattern};

impl Compiler {
    fn pattern(&self, pattern: Expr) -> Pattern {
        match self.exprs.get(pattern) {
            Node::Pattern(pattern) => pattern.clone(),
            _ => unreachable!("a pattern is made of patterns"),
        }
    }

    /// The type and the axis of a wing that must not be an arm.
    pub(crate) fn leg(&mut self, subject: Type, wing: &[Limb]) -> Outcome<(Type, UBig)> {
        let place = self.find(subject, Access::Read, wing)?;
        match place.target {
            Target::Leg(ty) => Ok((ty, place.path.axis())),
            _ => Err(Fault::new(
                "fend-fragment: ?# tests only a part of the subject",
            )),
        }
    }

    /// The formula that tests a value of type `ty`, at `axis`.
    pub(crate) fn test_pattern(
        &mut self,
        subject: Type,
        ty: Type,
        pattern: Expr,
        axis: &UBig,
    ) -> Outcome<Const> {
        self.budget.long_step()?;
        let answer = match self.pattern(pattern) {
            Pattern::Noun => true,
            Pattern::Void => false,
            Pattern::Flag if self.nests(Type::FLAG, ty)? => true,
            Pattern::Flag => return self.test_for(Type::FLAG, axis),
            Pattern::Atom(_, value) => {
                let atom = self.atom(Const::ZERO, value);
                if !self.nests(atom, ty)? {
                    return Ok(self.consts.is_atom(axis, value));
                }
                true
            }
            Pattern::Cell(..) if self.nests(Type::ATOM, ty)? => false,
            Pattern::Cell(head, tail) => {
                let mut test = self.consts.answer(true);
                for (pattern, side) in [(tail, true), (head, false)] {
                    let half = self.half(ty, Access::Free, side)?;
                    let first = self.test_pattern(subject, half, pattern, &child(axis, side))?;
                    test = self.consts.and(first, test);
                }
                let is_cell = self.consts.is_cell(axis);
                return Ok(if self.nests(Type::CELL, ty)? {
                    test
                } else {
                    self.consts.and(is_cell, test)
                });
            }
            Pattern::Named(_, inner) => return self.test_pattern(subject, ty, inner, axis),
            Pattern::Over(wing, inner) => {
                let (subject, offset) = self.leg(subject, &wing)?;
                return self.test_pattern(subject, ty, inner, &peg(axis, &offset));
            }
            Pattern::Mold(example) => {
                let mold = self.infer(subject, example)?;
                self.require(mold, ty).map(|()| true)?
            }
        };
        Ok(self.consts.answer(answer))
    }

    /// What is left of `ty` where the pattern matched, or where it did not.
    pub(super) fn narrow_by_pattern(
        &mut self,
        subject: Type,
        ty: Type,
        pattern: Expr,
        holds: bool,
    ) -> Outcome<Type> {
        self.budget.long_step()?;
        let flag = |value| Pattern::Atom(Const::short("f"), Some(value));
        let by_shape = |c: &mut Self, ty, shape: &Pattern| {
            c.narrow_by_shape(subject, ty, shape, holds, &mut HashSet::default())
        };
        Ok(match self.pattern(pattern) {
            Pattern::Noun if holds && !self.nests(Type::VOID, ty)? => ty,
            Pattern::Void if !holds => ty,
            Pattern::Noun | Pattern::Void => Type::VOID,
            Pattern::Flag if holds => {
                let both = [
                    by_shape(self, ty, &flag(Const::ZERO))?,
                    by_shape(self, ty, &flag(Const::ONE))?,
                ];
                self.fork(&both)
            }
            Pattern::Flag => by_shape(self, ty, &flag(Const::ZERO))
                .and_then(|ty| by_shape(self, ty, &flag(Const::ONE)))?,
            Pattern::Named(name, inner) => {
                let ty = self.narrow_by_pattern(subject, ty, inner, holds)?;
                if holds {
                    self.face(Face::Name(name), ty)
                } else {
                    ty
                }
            }
            Pattern::Over(wing, inner) => {
                let subject = self.leg(subject, &wing)?.0;
                self.narrow_by_pattern(subject, ty, inner, holds)?
            }
            Pattern::Mold(example) => {
                let mold = self.infer(subject, example)?;
                if holds {
                    self.require(mold, ty)
                        .and_then(|()| self.intersect(ty, mold))?
                } else {
                    self.subtract(ty, mold)?
                }
            }
            shape => by_shape(self, ty, &shape)?,
        })
    }

    /// For the pattern of an atom or of a cell. A match takes the value's own faces off.
    fn narrow_by_shape(
        &mut self,
        subject: Type,
        ty: Type,
        shape: &Pattern,
        holds: bool,
        open: &mut HashSet<Type>,
    ) -> Outcome<Type> {
        self.budget.long_step()?;
        let narrow = |c: &mut Self, ty, pattern| c.narrow_by_pattern(subject, ty, pattern, holds);
        Ok(match (self.kind(ty), shape) {
            (Kind::Void, _) => ty,
            (Kind::Face(_, inner), _) if holds => {
                self.narrow_by_shape(subject, inner, shape, holds, open)?
            }
            (Kind::Face(..) | Kind::Noted(..) | Kind::Fork(_), _) => self
                .map_inside(ty, |c, inner| {
                    c.narrow_by_shape(subject, inner, shape, holds, open)
                })?,
            (Kind::Hold(..), _) => {
                let inside = |c: &mut Self, ty, open: &mut _| {
                    c.narrow_by_shape(subject, ty, shape, holds, open)
                };
                self.within_hold(ty, ty, open, inside)?
                    .unwrap_or(Type::VOID)
            }
            (Kind::Noun, &Pattern::Atom(aura, value)) if holds => self.atom(aura, value),
            (Kind::Noun, Pattern::Atom(_, None)) => Type::CELL,
            (Kind::Atom(aura, value), &Pattern::Atom(wanted_aura, wanted)) => match holds {
                false if wanted.is_none() || wanted == value => Type::VOID,
                false => ty,
                true if wanted
                    .zip(value)
                    .is_some_and(|(wanted, value)| wanted != value) =>
                {
                    Type::VOID
                }
                true => self
                    .exacter_aura(wanted_aura, aura)
                    .map(|aura| self.atom(aura, wanted.or(value)))?,
            },
            (Kind::Noun, &Pattern::Cell(head, tail)) if !holds => {
                let is_any = |pattern| self.pattern(pattern) == Pattern::Noun;
                if is_any(head) && is_any(tail) {
                    Type::ATOM
                } else {
                    ty
                }
            }
            (Kind::Cell(head_type, tail_type), &Pattern::Cell(head, tail)) if !holds => {
                let (head, tail) = (
                    narrow(self, head_type, head)?,
                    narrow(self, tail_type, tail)?,
                );
                let cells = [
                    self.cell(head, tail),
                    self.cell(head, tail_type),
                    self.cell(head_type, tail),
                ];
                self.fork(&cells)
            }
            (kind @ (Kind::Noun | Kind::Cell(..) | Kind::Core(_)), &Pattern::Cell(head, tail)) => {
                let (head_type, tail_type) = match kind {
                    Kind::Cell(head, tail) => (head, tail),
                    Kind::Core(core) => (core.payload, Type::NOUN),
                    _ => (Type::NOUN, Type::NOUN),
                };
                match narrow(self, head_type, head)? {
                    Type::VOID => Type::VOID,
                    head => narrow(self, tail_type, tail).map(|tail| self.cell(head, tail))?,
                }
            }
            _ if holds => Type::VOID,
            _ => ty,
        })
    }

    fn exacter_aura(&mut self, wanted: Name, had: Name) -> Outcome<Name> {
        if !self.aura_fits(wanted, had) {
            let [wanted, had] = [wanted, had].map(|aura| self.consts.text(aura));
            return Err(Fault::new(format!(
                "atom-mismatch: a @{had} cannot match a @{wanted}"
            )));
        }
        Ok(if self.consts.value(wanted) > self.consts.value(had) {
            wanted
        } else {
            had
        })
    }
}

//! The code of a mold, which gives a noun its type or crashes.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::Lowering;
use super::mold::Scope;
use crate::axis::child;
use crate::constant::Const;
use crate::error::Outcome;
use crate::ir::{Base, Expr, Limb, Logic, Node, Note, Wing};
use crate::syntax::tree::{Mold, Spec};

impl Lowering<'_> {
    fn wing_at(&mut self, axis: &UBig) -> Wing {
        [Limb::Axis(self.consts.big(axis))].into()
    }

    fn noun_at(&mut self, axis: &UBig) -> Expr {
        let wing = self.wing_at(axis);
        self.wing(wing)
    }

    /// Code that gives the noun at `axis` the mold's type, or crashes.
    pub(super) fn normalize(&mut self, spec: &Spec, axis: &UBig, scope: &Scope) -> Outcome<Expr> {
        self.budget.long_step()?;
        self.budget.spend(axis.bit_len() / 8)?;
        if let Some((inner, scope)) = scope.enter(spec) {
            return self.normalize(inner, axis, &scope);
        }
        let (noun, inner) = (self.noun_at(axis), scope.inner());
        let normal = match &spec.mold {
            &Mold::Base(base) => self.normalize_base(base, axis),
            &Mold::Leaf(aura, value) => self.normalize_constant(aura, value, noun, None),
            &Mold::Loop(name) => {
                let gate = self.wing([Limb::Name(0, name)]);
                self.call(gate, &[noun])
            }
            Mold::Example(value) => {
                let value = self.hoon(value)?;
                self.at_home(value, scope)
            }
            Mold::Tuple(parts) => return self.normalize_tuple(parts, axis, scope),
            Mold::Tagged(members) => self.normalize_union(members, true, axis, &inner)?,
            Mold::Choice(members) => self.normalize_union(members, false, axis, &inner)?,
            Mold::ByHead(yes, no) | Mold::ByDepth(no, yes) => {
                let tested = match spec.mold {
                    Mold::ByHead(..) => self.noun_at(&child(axis, false)),
                    _ => noun,
                };
                let test = self.add(Node::IsCell(tested));
                let (yes, no) = (
                    self.normalize(yes, axis, &inner)?,
                    self.normalize(no, axis, &inner)?,
                );
                self.branch(test, yes, no)
            }
            Mold::Gate(sample, product) => {
                let gate = self.gate_example(sample, product, scope)?;
                scope
                    .default
                    .map_or(gate, |default| self.add(Node::Cast(gate, default)))
            }
            Mold::Default(_, inner) => {
                let default = self.chosen_default(spec)?;
                return self.normalize(inner, axis, &scope.with(|scope| scope.default = default));
            }
            Mold::Face(name, inner) => {
                let normal = self.normalize(inner, axis, scope)?;
                return Ok(self.named(*name, normal));
            }
            Mold::Known(name, inner) => {
                let normal = self.normalize(inner, axis, scope)?;
                return Ok(self.add(Node::Note(Note::Known(*name), normal)));
            }
            Mold::Without(..) | Mold::Within(..) | Mold::Validated(..) | Mold::Repaired(..) => {
                return self.normalize_refined(spec, axis, scope);
            }
            _ => {
                let gate = self
                    .reference(spec)?
                    .expect("all other molds are references");
                let gate = self.at_home(gate, scope);
                self.call(gate, &[noun])
            }
        };
        Ok(self.decorate(normal, scope))
    }

    /// The constant if `noun` equals it, and otherwise `other` or a crash.
    fn normalize_constant(
        &mut self,
        aura: Const,
        value: Const,
        noun: Expr,
        other: Option<Expr>,
    ) -> Expr {
        let (plain, typed) = (self.constant(value), self.add(Node::Constant(aura, value)));
        let (test, other) = (
            self.add(Node::Equal(plain, noun)),
            other.unwrap_or(self.add(Node::Crash)),
        );
        self.branch(test, typed, other)
    }

    fn normalize_base(&mut self, base: Base, axis: &UBig) -> Expr {
        let (noun, example) = (self.noun_at(axis), self.base_example(base));
        let checked = match base {
            Base::Noun => return noun,
            Base::Void => return example,
            Base::Null => {
                return self.normalize_constant(super::NULL_AURA, Const::ZERO, noun, None);
            }
            Base::Flag => {
                let no = self.normalize_constant(super::FLAG_AURA, Const::ONE, noun, None);
                return self.normalize_constant(super::FLAG_AURA, Const::ZERO, noun, Some(no));
            }
            Base::Cell => {
                let halves = [false, true].map(|tail| self.noun_at(&child(axis, tail)));
                self.tuple(&halves)
            }
            Base::Atom(_) => {
                let wing = self.wing_at(axis);
                let is_atom = self.is(Base::Atom(Const::ZERO), wing);
                self.assert(is_atom, noun)
            }
        };
        self.add(Node::Cast(example, checked))
    }

    fn normalize_tuple(&mut self, parts: &[Spec], axis: &UBig, scope: &Scope) -> Outcome<Expr> {
        let (inner, mut rest, mut normals) = (scope.inner(), axis.clone(), Vec::new());
        for part in &parts[..parts.len() - 1] {
            normals.push(self.normalize(part, &child(&rest, false), &inner)?);
            rest = child(&rest, true);
        }
        let last = self.normalize(&parts[parts.len() - 1], &rest, &inner)?;
        Ok(normals
            .into_iter()
            .rfold(self.decorate(last, scope), |tail, head| {
                let cell = self.cell(head, tail);
                self.decorate(cell, scope)
            }))
    }

    /// Takes the first member that the noun, or only its head, fits; or else the last.
    fn normalize_union(
        &mut self,
        members: &[Spec],
        by_head: bool,
        axis: &UBig,
        scope: &Scope,
    ) -> Outcome<Expr> {
        let tested = self.wing_at(&if by_head {
            child(axis, false)
        } else {
            axis.clone()
        });
        let mut rest = self.normalize(&members[members.len() - 1], axis, scope)?;
        for member in members.iter().rev().skip(1) {
            let example = self.scoped_example(member, scope)?;
            let example = if by_head {
                self.part_of(2, example)
            } else {
                example
            };
            let test = self.add(Node::Fits(example, tested.clone(), false));
            let test = self.add(Node::At(member.span, false, test));
            let normal = self.normalize(member, axis, scope)?;
            rest = self.branch(test, normal, rest);
        }
        Ok(rest)
    }

    /// Molds that normalize by another, and then look at the result.
    fn normalize_refined(&mut self, spec: &Spec, axis: &UBig, scope: &Scope) -> Outcome<Expr> {
        let (value, crash) = (self.axis(2), self.add(Node::Crash));
        let (normal, checked) = match &spec.mold {
            Mold::Without(head, whole) | Mold::Within(head, whole) => {
                let example = self.example_in(head, &[Limb::axis(3)])?;
                let test = self.add(Node::Fits(example, [Limb::axis(4)].into(), true));
                let (yes, no) = match spec.mold {
                    Mold::Within(..) => (value, crash),
                    _ => (crash, value),
                };
                (
                    self.normalize(whole, axis, &scope.inner())?,
                    self.branch(test, yes, no),
                )
            }
            Mold::Validated(whole, gate) => {
                let gate = self.hoon(gate)?;
                let gate = self.within(3, gate);
                let test = self.call(gate, &[value]);
                (
                    self.normalize(whole, axis, scope)?,
                    self.assert(test, value),
                )
            }
            Mold::Repaired(whole, gate) => {
                // The repair must change nothing, or else be one that a second would not change.
                let (repair, before) = (self.axis(6), self.axis(14));
                let again = self.call(repair, &[value]);
                let (kept, settled) = (
                    self.add(Node::Equal(before, value)),
                    self.add(Node::Equal(value, again)),
                );
                let yes = self.loobean(true);
                let test = self.add(Node::If(Logic::Plain, kept, yes, settled));
                let (checked, repaired) = (self.assert(test, value), self.call(value, &[repair]));
                let (checked, gate) = (self.push(repaired, checked), self.hoon(gate)?);
                let gate = self.within(3, gate);
                (
                    self.normalize(whole, axis, scope)?,
                    self.push(gate, checked),
                )
            }
            _ => unreachable!("only these molds refine another"),
        };
        Ok(self.push(normal, checked))
    }
}

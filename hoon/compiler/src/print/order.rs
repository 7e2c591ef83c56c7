//! The order of a fork's members. A value is printed as the first that it fits.
//!
//! Hoon sorts the types' own nouns alphabetically. This compares the same parts in the same order;
//! only code that has no syntax here, such as a mold's, is compared by a likeness of it.

use std::cmp::Ordering;

use crate::constant::Const;
use crate::ir::{Expr, Face, Node, Note, Variance, Visitor};
use crate::types::{Core, Kind};
use crate::{Compiler, Type};

/// The parts of a node, other than types.
#[derive(Default)]
struct Parts(Vec<Const>, Vec<Expr>);

impl Visitor for Parts {
    fn constant(&mut self, constant: &mut Const) {
        self.0.push(*constant);
    }

    fn expr(&mut self, expr: &mut Expr) {
        self.1.push(*expr);
    }
}

/// The first pair that differs.
fn difference<T: Copy + PartialEq>(left: &[T], right: &[T]) -> Option<(T, T)> {
    let mut pairs = left.iter().copied().zip(right.iter().copied());
    pairs.find(|(left, right)| left != right)
}

impl Compiler {
    pub(super) fn in_printed_order(&self, members: &[Type]) -> Vec<Type> {
        let mut members = members.to_vec();
        members.sort_by(|&left, &right| self.compare(left, right));
        members
    }

    fn compare_atoms(&self, left: Const, right: Const) -> Ordering {
        self.consts.bytes(left).cmp(&self.consts.bytes(right))
    }

    /// Equal parts have equal numbers, so this follows only the first that differ.
    fn compare(&self, mut left: Type, mut right: Type) -> Ordering {
        let rank = |kind: &Kind| match kind {
            Kind::Noun => 0,
            Kind::Void => 1,
            Kind::Atom(..) => 2,
            Kind::Cell(..) => 3,
            Kind::Core(_) => 4,
            Kind::Face(Face::Name(_), _) => 5,
            Kind::Face(..) => 6,
            Kind::Fork(_) => 7,
            Kind::Noted(..) => 8,
            Kind::Hold(..) => 9,
        };
        let note_key = |note| match note {
            Note::Known(name) => (0, self.consts.bytes(name)),
            Note::Made(name) => (1, self.consts.bytes(name)),
        };
        loop {
            let next = match (self.types.get(left.0), self.types.get(right.0)) {
                (&Kind::Atom(aura, value), &Kind::Atom(other_aura, other_value)) => {
                    let bytes = |value: Option<Const>| value.map(|value| self.consts.bytes(value));
                    return self
                        .compare_atoms(aura, other_aura)
                        .then_with(|| bytes(value).cmp(&bytes(other_value)));
                }
                (&Kind::Cell(a, b), &Kind::Cell(c, d)) => difference(&[a, b], &[c, d]),
                (Kind::Core(a), Kind::Core(b)) => {
                    match difference(&[a.payload, a.context], &[b.payload, b.context]) {
                        None => return self.compare_batteries(*a, *b).then(left.cmp(&right)),
                        next => next,
                    }
                }
                (&Kind::Face(Face::Name(a), inner), &Kind::Face(Face::Name(b), other)) => {
                    match a == b {
                        true => Some((inner, other)),
                        false => return self.compare_atoms(a, b),
                    }
                }
                (&Kind::Noted(a, subject, inner), &Kind::Noted(b, other_subject, other)) => {
                    if subject == other_subject && a != b {
                        return note_key(a).cmp(&note_key(b));
                    }
                    difference(&[subject, inner], &[other_subject, other])
                }
                (&Kind::Hold(core, a), &Kind::Hold(other, b)) => match core == other {
                    true => return self.compare_code(a, b),
                    false => Some((core, other)),
                },
                (a, b) if rank(a) != rank(b) => return rank(a).cmp(&rank(b)),
                _ => None,
            };
            let Some(next) = next.filter(|(left, right)| left != right) else {
                return left.cmp(&right);
            };
            (left, right) = next;
        }
    }

    /// By wetness and variance, then by the formula of a gate that was compiled, then by syntax.
    fn compare_batteries(&self, left: Core, right: Core) -> Ordering {
        let kind = |core: Core| {
            let variance = [Variance::Gold, Variance::Iron, Variance::Lead]
                .iter()
                .position(|&known| known == core.variance);
            (
                self.exprs.battery(core.battery).wet,
                variance.unwrap_or(3),
                !core.is_exact,
            )
        };
        let formula = |core: Core| {
            let ty = Type(self.types.find(&Kind::Core(core.as_compiled()))?);
            match *self.exprs.battery(core.battery).arms {
                [arm] => self.memo.formulas.get(&(ty, arm.body)).copied(),
                _ => None,
            }
        };
        (kind(left).cmp(&kind(right)))
            .then_with(|| self.compare_nouns(formula(left), formula(right)))
            .then_with(|| self.compare_code(left.battery, right.battery))
    }

    /// Atoms by their bytes, and before cells. A noun that is not known comes last.
    fn compare_nouns(&self, left: Option<Const>, right: Option<Const>) -> Ordering {
        let Some((mut left, mut right)) = left.zip(right) else {
            return left.is_none().cmp(&right.is_none());
        };
        loop {
            (left, right) = match (self.consts.halves(left), self.consts.halves(right)) {
                (Some(a), Some(b)) if a.0 == b.0 => (a.1, b.1),
                (Some(a), Some(b)) => (a.0, b.0),
                (None, None) => return self.compare_atoms(left, right),
                (a, b) => return a.is_some().cmp(&b.is_some()),
            };
        }
    }

    fn compare_code(&self, mut left: Expr, mut right: Expr) -> Ordering {
        let syntax = |expr| self.exprs.syntax.get(&expr).copied();
        let by_syntax = self.compare_nouns(syntax(left), syntax(right));
        if by_syntax.is_ne() {
            return by_syntax;
        }
        let parts = |expr| {
            let (mut node, mut parts) = (self.exprs.get(expr).clone(), Parts::default());
            node.visit(&mut parts);
            // Hoon's tags sort a cell last, and a note after most else.
            let rank = match node {
                Node::Cell(..) => 2,
                Node::Note(..) => 1,
                _ => 0,
            };
            (
                rank,
                parts
                    .0
                    .iter()
                    .map(|&atom| self.consts.bytes(atom))
                    .collect::<Vec<_>>(),
                parts.1,
            )
        };
        loop {
            let (a, b) = (parts(left), parts(right));
            let order = (a.0, a.1, a.2.len()).cmp(&(b.0, b.1, b.2.len()));
            match difference(&a.2, &b.2) {
                Some(next) if order.is_eq() => (left, right) = next,
                _ => return order.then(left.cmp(&right)),
            }
        }
    }
}

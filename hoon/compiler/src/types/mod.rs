//! Types, which are sets of nouns, and the relations between them.

pub(crate) mod edit;
pub(crate) mod find;
mod narrow;
pub(crate) mod nest;
mod pattern;
mod unknown;
mod wet;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Compiler;
use crate::constant::{Const, Name};
use crate::error::{Fault, Outcome};
use crate::intern::Interner;
use crate::ir::{Expr, Face, Note, Variance, Visitor};
use crate::limits::OPEN_ARMS;

/// A type. It has meaning only to the [`Compiler`] that gave it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize, Deserialize)]
pub struct Type(pub(crate) u32);

impl Type {
    /// `*`, which is also the subject of a program that uses no library.
    pub const NOUN: Type = Type(0);
    pub(crate) const VOID: Type = Type(1);
    pub(crate) const ATOM: Type = Type(2);
    pub(crate) const CELL: Type = Type(3);
    const YES: Type = Type(4);
    const NO: Type = Type(5);
    pub(crate) const FLAG: Type = Type(6);
    const ATOM_OR_CELL: Type = Type(7);
    /// How many every compiler starts with.
    pub(crate) const BUILT_IN: u32 = 8;
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Kind {
    Noun,
    Void,
    /// An aura, and the value if there is only one.
    Atom(Name, Option<Const>),
    Cell(Type, Type),
    Core(Core),
    Face(Face, Type),
    /// Two types or more, in order, none of them a fork.
    Fork(Arc<[Type]>),
    /// A note, the subject where it was made, and the type that it is on.
    Noted(Note, Type, Type),
    /// The product of an arm, against a core. It is worked out only when needed, which is how a
    /// type comes to contain itself.
    Hold(Type, Expr),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Core {
    pub(crate) payload: Type,
    /// The payload that the arms were compiled against.
    pub(crate) context: Type,
    /// A bare [`crate::ir::Node::Core`].
    pub(crate) battery: Expr,
    pub(crate) variance: Variance,
    /// Whether the battery is those very arms, and not just any like them.
    pub(crate) is_exact: bool,
}

impl Core {
    /// The core as its arms see it.
    pub(crate) fn as_compiled(self) -> Core {
        Core {
            payload: self.context,
            variance: Variance::Gold,
            ..self
        }
    }
}

impl Kind {
    pub(crate) fn visit(&mut self, visitor: &mut impl Visitor) {
        match self {
            Kind::Noun | Kind::Void => {}
            Kind::Atom(aura, value) => {
                visitor.constant(aura);
                value.iter_mut().for_each(|value| visitor.constant(value));
            }
            Kind::Cell(head, tail) => {
                visitor.ty(head);
                visitor.ty(tail);
            }
            Kind::Core(core) => {
                visitor.ty(&mut core.payload);
                visitor.ty(&mut core.context);
                visitor.expr(&mut core.battery);
            }
            Kind::Face(face, inner) => {
                face.visit(visitor);
                visitor.ty(inner);
            }
            Kind::Fork(members) => {
                let members = Arc::make_mut(members);
                members.iter_mut().for_each(|member| visitor.ty(member));
                members.sort_unstable();
            }
            Kind::Noted(note, subject, inner) => {
                note.visit(visitor);
                visitor.ty(subject);
                visitor.ty(inner);
            }
            Kind::Hold(core, arm) => {
                visitor.ty(core);
                visitor.expr(arm);
            }
        }
    }
}

/// A table that holds the types that [`Type`] names.
pub(crate) fn table() -> Interner<Kind> {
    let flag = |value| Kind::Atom(Const::short("f"), Some(value));
    let mut table = Interner::default();
    for kind in [
        Kind::Noun,
        Kind::Void,
        Kind::Atom(Const::ZERO, None),
        Kind::Cell(Type::NOUN, Type::NOUN),
        flag(Const::ZERO),
        flag(Const::ONE),
        Kind::Fork([Type::YES, Type::NO].into()),
        Kind::Fork([Type::ATOM, Type::CELL].into()),
    ] {
        table.intern(kind);
    }
    table
}

impl Compiler {
    #[inline]
    pub(crate) fn kind(&self, ty: Type) -> Kind {
        self.types.get(ty.0).clone()
    }

    pub(crate) fn intern(&mut self, kind: Kind) -> Type {
        Type(self.types.intern(kind))
    }

    pub(crate) fn atom(&mut self, aura: Name, value: Option<Const>) -> Type {
        self.intern(Kind::Atom(aura, value))
    }

    /// The type of a cell of two values.
    pub fn cell(&mut self, head: Type, tail: Type) -> Type {
        match (head, tail) {
            (Type::VOID, _) | (_, Type::VOID) => Type::VOID,
            _ => self.intern(Kind::Cell(head, tail)),
        }
    }

    pub(crate) fn core(&mut self, core: Core) -> Type {
        match core.payload {
            Type::VOID => Type::VOID,
            _ => self.intern(Kind::Core(core)),
        }
    }

    pub(crate) fn face(&mut self, face: Face, inner: Type) -> Type {
        match inner {
            Type::VOID => inner,
            _ => self.intern(Kind::Face(self.exprs.bare_face(face), inner)),
        }
    }

    pub(crate) fn noted(&mut self, note: Note, subject: Type, inner: Type) -> Type {
        match inner {
            Type::VOID | Type::NOUN => inner,
            _ => self.intern(Kind::Noted(note, subject, inner)),
        }
    }

    pub(crate) fn fork(&mut self, types: &[Type]) -> Type {
        match *types {
            [only] | [only, Type::VOID] | [Type::VOID, only] => return only,
            _ => {}
        }
        let mut members = Vec::new();
        for &ty in types {
            match self.types.get(ty.0) {
                Kind::Void => {}
                Kind::Fork(inner) => members.extend_from_slice(inner),
                _ => members.push(ty),
            }
        }
        members.sort();
        members.dedup();
        match members[..] {
            [] => Type::VOID,
            [only] => only,
            _ => self.intern(Kind::Fork(members.into())),
        }
    }

    /// The fork of what `change` makes of each member.
    pub(crate) fn map_fork(
        &mut self,
        members: &[Type],
        mut change: impl FnMut(&mut Self, Type) -> Outcome<Type>,
    ) -> Outcome<Type> {
        let mut changed = Vec::with_capacity(members.len());
        for &member in members {
            changed.push(change(self, member)?);
        }
        Ok(self.fork(&changed))
    }

    /// Applies `change` under a face or a note, which it keeps, or to each member of a fork.
    pub(crate) fn map_inside(
        &mut self,
        ty: Type,
        mut change: impl FnMut(&mut Self, Type) -> Outcome<Type>,
    ) -> Outcome<Type> {
        match self.kind(ty) {
            Kind::Face(face, inner) => change(self, inner).map(|inner| self.face(face, inner)),
            Kind::Noted(note, subject, inner) => {
                change(self, inner).map(|inner| self.noted(note, subject, inner))
            }
            Kind::Fork(members) => self.map_fork(&members, change),
            _ => Ok(ty),
        }
    }

    /// The same nouns, described one step more plainly.
    pub(crate) fn unfold(&mut self, ty: Type) -> Outcome<Type> {
        Ok(match self.kind(ty) {
            Kind::Core(core) => self.intern(Kind::Cell(Type::NOUN, core.payload)),
            Kind::Face(_, inner) | Kind::Noted(_, _, inner) => inner,
            Kind::Hold(core, arm) => return self.product(ty, core, arm),
            Kind::Noun => Type::ATOM_OR_CELL,
            Kind::Void | Kind::Atom(..) | Kind::Cell(..) | Kind::Fork(_) => ty,
        })
    }

    fn product(&mut self, hold: Type, core: Type, arm: Expr) -> Outcome<Type> {
        if let Some(&product) = self.memo.products.get(&hold) {
            return Ok(product);
        }
        if self.job.open_holds.len() == OPEN_ARMS {
            return Err(never_converges());
        }
        if !self.job.open_holds.insert(hold) {
            let fault = Fault::new("rest-loop: this arm's type depends on itself");
            return Err(
                fault.note("cast the arm with ^-, so that its type is known as it recurses")
            );
        }
        // Each product makes new types, so it costs far more than a step of a walk.
        self.budget.spend(100)?;
        let product = self.infer(core, self.exprs.with_place(arm));
        let product = product.map_err(|fault| fault.used("whose type is needed here"))?;
        self.job.open_holds.remove(&hold);
        self.memo.products.insert(hold, product);
        Ok(product)
    }

    /// Runs `inside` on what a hold unfolds to, unless that is already going on for the same `key`.
    pub(crate) fn within_hold<K: Copy + Eq + std::hash::Hash, T>(
        &mut self,
        hold: Type,
        key: K,
        open: &mut foldhash::HashSet<K>,
        inside: impl FnOnce(&mut Self, Type, &mut foldhash::HashSet<K>) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        if !open.insert(key) {
            return Ok(None);
        }
        if open.len() > 10 * OPEN_ARMS {
            return Err(never_converges());
        }
        let product = self.unfold(hold)?;
        let result = inside(self, product, open)?;
        open.remove(&key);
        Ok(Some(result))
    }
}

pub(crate) fn never_converges() -> Fault {
    Fault::new("this type never converges: each call of the arm gives it another")
        .note("cast the arm with ^-, or call it with the same sample type each time")
}

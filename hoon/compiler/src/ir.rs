//! The few forms that all of Hoon desugars to.

use std::sync::Arc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::constant::{Const, Name};
use crate::error::Span;
use crate::intern::Interner;

/// An interned [`Node`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize, Deserialize)]
pub(crate) struct Expr(pub(crate) u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Limb {
    Axis(Const),
    /// A name, after skipping so many that match.
    Name(u32, Name),
    /// `,`, which removes a face.
    Unface,
}

impl Limb {
    pub(crate) const fn axis(axis: u32) -> Limb {
        Limb::Axis(Const::small(axis))
    }

    pub(crate) const fn named(name: &str) -> Limb {
        Limb::Name(0, Const::short(name))
    }
}

/// Limbs as they are written: the last is looked up first.
pub(crate) type Wing = Arc<[Limb]>;

/// The simplest molds.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Base {
    Noun,
    Cell,
    Flag,
    Null,
    Void,
    Atom(Name),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Variance {
    Gold,
    Iron,
    Zinc,
    Lead,
}

/// What a face type gives to the search for a name.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Face {
    Name(Name),
    /// `=*`.
    Alias(Name, Expr),
    /// `=,`.
    Namespace(Expr),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Note {
    /// By `$+`. The type is printed by this name.
    Known(Name),
    /// By `+$`.
    Made(Name),
}

/// What a branch stands for, when it is itself the test of another.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Logic {
    Plain,
    And,
    Or,
    Not,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Arm {
    pub(crate) name: Name,
    pub(crate) chapter: Name,
    /// Within the battery.
    pub(crate) axis: Const,
    pub(crate) body: Expr,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Battery {
    pub(crate) wet: bool,
    /// The mug of the arms' syntax, from which a core's printed name is made.
    pub(crate) mug: u32,
    /// In the order of the source.
    pub(crate) arms: Arc<[Arm]>,
}

/// The skin of a `?#`.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Pattern {
    Noun,
    Void,
    Flag,
    Atom(Name, Option<Const>),
    Cell(Expr, Expr),
    Named(Name, Expr),
    /// A pattern whose molds are found in a wing.
    Over(Wing, Expr),
    /// An example of a mold.
    Mold(Expr),
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Node {
    /// A place in the source, and whether a crash in it is worth a frame of a trace.
    At(Span, bool, Expr),
    /// A place under `!:`, as the clue of its hint.
    Spot(Const, Expr),
    Cell(Expr, Expr),
    /// An aura and a noun, whose type is that one value.
    Constant(Name, Const),
    /// An aura and an atom, whose type is any of that aura.
    Atom(Name, Const),
    /// Characters, before the rest of a tape.
    Text(Arc<[u8]>, Expr),
    /// A wing, with changes.
    Wing(Wing, Arc<[(Wing, Expr)]>),
    Core(Battery),
    /// `=>`.
    Then(Expr, Expr),
    /// The subject, with a face.
    Face(Face),
    /// `=,`.
    Expose(Expr, Expr),
    If(Logic, Expr, Expr, Expr),
    /// Whether a wing has the type of an example; and whether branches may rely on the answer.
    Fits(Expr, Wing, bool),
    /// `?#`.
    Matches(Expr, Wing),
    Pattern(Pattern),
    /// `^+`.
    Cast(Expr, Expr),
    /// `^_`, which checks as a cast does and keeps the value's own type.
    Check(Expr, Expr),
    /// The type of an example, for code that checks its value as it runs.
    Trust(Expr, Expr),
    Variance(Variance, Expr),
    /// `^~`, and whether the programmer wrote it.
    Fold(bool, Expr),
    Note(Note, Expr),
    /// A tag, a clue and a body.
    Hint(Name, Option<Expr>, Expr),
    /// `~!`.
    Explain(Expr, Expr),
    Increment(Expr),
    IsCell(Expr),
    Equal(Expr, Expr),
    Nock(Expr, Expr),
    Scry(Expr, Expr),
    /// `!,`.
    Quote(Expr, Const),
    /// `!;`.
    Reflect(Expr, Expr),
    /// `!=`.
    Formula(Expr),
    /// The first expression if the wings exist, and otherwise the second.
    IfFound(Arc<[Wing]>, Expr, Expr),
    /// The end of a `?-`, which no value of the wing may reach.
    Lost(Expr),
    Crash,
}

/// Something that looks at, or changes, the interned parts of a node or a type.
pub(crate) trait Visitor {
    fn constant(&mut self, _: &mut Const) {}
    fn expr(&mut self, _: &mut Expr) {}
    fn ty(&mut self, _: &mut crate::Type) {}
}

fn visit_wing(wing: &mut Wing, visitor: &mut impl Visitor) {
    for index in 0..wing.len() {
        let mut limb = wing[index];
        if let Limb::Axis(constant) | Limb::Name(_, constant) = &mut limb {
            visitor.constant(constant);
        }
        if limb != wing[index] {
            Arc::make_mut(wing)[index] = limb;
        }
    }
}

impl Face {
    pub(crate) fn visit(&mut self, visitor: &mut impl Visitor) {
        if let Face::Name(name) | Face::Alias(name, _) = self {
            visitor.constant(name);
        }
        if let Face::Alias(_, expr) | Face::Namespace(expr) = self {
            visitor.expr(expr);
        }
    }
}

impl Note {
    pub(crate) fn visit(&mut self, visitor: &mut impl Visitor) {
        let (Note::Known(name) | Note::Made(name)) = self;
        visitor.constant(name);
    }
}

impl Node {
    pub(crate) fn visit(&mut self, visitor: &mut impl Visitor) {
        match self {
            Node::Crash | Node::Pattern(Pattern::Noun | Pattern::Void | Pattern::Flag) => {}
            Node::At(_, _, body)
            | Node::Text(_, body)
            | Node::Variance(_, body)
            | Node::Fold(_, body)
            | Node::Increment(body)
            | Node::IsCell(body)
            | Node::Formula(body)
            | Node::Lost(body)
            | Node::Pattern(Pattern::Mold(body)) => visitor.expr(body),
            Node::Cell(first, second)
            | Node::Then(first, second)
            | Node::Expose(first, second)
            | Node::Cast(first, second)
            | Node::Check(first, second)
            | Node::Trust(first, second)
            | Node::Explain(first, second)
            | Node::Equal(first, second)
            | Node::Nock(first, second)
            | Node::Scry(first, second)
            | Node::Reflect(first, second)
            | Node::Pattern(Pattern::Cell(first, second)) => {
                visitor.expr(first);
                visitor.expr(second);
            }
            Node::Spot(constant, body)
            | Node::Quote(body, constant)
            | Node::Pattern(Pattern::Named(constant, body)) => {
                visitor.constant(constant);
                visitor.expr(body);
            }
            Node::Constant(aura, value) | Node::Atom(aura, value) => {
                visitor.constant(aura);
                visitor.constant(value);
            }
            Node::Pattern(Pattern::Atom(aura, value)) => {
                visitor.constant(aura);
                value.iter_mut().for_each(|value| visitor.constant(value));
            }
            Node::Fits(expr, wing, _)
            | Node::Matches(expr, wing)
            | Node::Pattern(Pattern::Over(wing, expr)) => {
                visitor.expr(expr);
                visit_wing(wing, visitor);
            }
            Node::Wing(wing, changes) => {
                visit_wing(wing, visitor);
                if !changes.is_empty() {
                    for (wing, value) in Arc::make_mut(changes) {
                        visit_wing(wing, visitor);
                        visitor.expr(value);
                    }
                }
            }
            Node::Core(battery) => {
                for arm in Arc::make_mut(&mut battery.arms) {
                    visitor.constant(&mut arm.name);
                    visitor.constant(&mut arm.chapter);
                    visitor.constant(&mut arm.axis);
                    visitor.expr(&mut arm.body);
                }
            }
            Node::Face(face) => face.visit(visitor),
            Node::If(_, test, yes, no) => {
                visitor.expr(test);
                visitor.expr(yes);
                visitor.expr(no);
            }
            Node::Note(note, body) => {
                note.visit(visitor);
                visitor.expr(body);
            }
            Node::Hint(tag, clue, body) => {
                visitor.constant(tag);
                clue.iter_mut().for_each(|clue| visitor.expr(clue));
                visitor.expr(body);
            }
            Node::IfFound(wings, found, missing) => {
                for wing in Arc::make_mut(wings) {
                    visit_wing(wing, visitor);
                }
                visitor.expr(found);
                visitor.expr(missing);
            }
        }
    }
}

/// All expressions.
///
/// Types hold code, and the same code written twice must give the same type. So each expression
/// has a bare twin with no [`Node::At`] in it, and types hold only those.
#[derive(Default)]
pub(crate) struct Exprs {
    pub(crate) table: Interner<Node>,
    bare: Vec<Expr>,
    /// Where bare arms and aliases were last written, so that errors in them have a place.
    written: HashMap<Expr, Expr>,
    /// The syntax of bare arms and cores, for those compiled here and not loaded.
    pub(crate) syntax: HashMap<Expr, Const>,
}

impl Exprs {
    pub(crate) fn add(&mut self, mut node: Node) -> Expr {
        struct Strip<'a>(&'a [Expr], bool);
        impl Visitor for Strip<'_> {
            fn expr(&mut self, expr: &mut Expr) {
                let bare = self.0[expr.0 as usize];
                self.1 |= bare != *expr;
                *expr = bare;
            }
        }

        let expr = Expr(self.table.intern(node.clone()));
        if expr.0 as usize == self.bare.len() {
            self.bare.push(expr);
            let mut strip = Strip(&self.bare, false);
            node.visit(&mut strip);
            self.bare[expr.0 as usize] = match (node, strip.1) {
                (Node::At(_, _, body), _) => body,
                (node, true) => self.add_bare(node),
                (_, false) => expr,
            };
        }
        expr
    }

    /// For a node whose parts are all bare.
    pub(crate) fn add_bare(&mut self, node: Node) -> Expr {
        let expr = Expr(self.table.intern(node));
        if expr.0 as usize == self.bare.len() {
            self.bare.push(expr);
        }
        expr
    }

    #[inline]
    pub(crate) fn get(&self, expr: Expr) -> &Node {
        self.table.get(expr.0)
    }

    pub(crate) fn bare(&self, expr: Expr) -> Expr {
        self.bare[expr.0 as usize]
    }

    pub(crate) fn bare_face(&self, face: Face) -> Face {
        match face {
            Face::Name(_) => face,
            Face::Alias(name, expr) => Face::Alias(name, self.bare(expr)),
            Face::Namespace(expr) => Face::Namespace(self.bare(expr)),
        }
    }

    pub(crate) fn remember_place(&mut self, expr: Expr) {
        self.written.insert(self.bare(expr), expr);
    }

    pub(crate) fn with_place(&self, bare: Expr) -> Expr {
        self.written.get(&bare).copied().unwrap_or(bare)
    }

    /// The node under any places.
    pub(crate) fn unwrapped(&self, mut expr: Expr) -> &Node {
        loop {
            match self.get(expr) {
                &Node::At(_, _, body) | &Node::Spot(_, body) => expr = body,
                node => return node,
            }
        }
    }

    /// The arms of a [`Node::Core`].
    pub(crate) fn battery(&self, core: Expr) -> &Battery {
        match self.get(core) {
            Node::Core(battery) => battery,
            _ => unreachable!("a core's type names a core"),
        }
    }
}

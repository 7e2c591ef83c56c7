//! Desugaring: from the syntax tree to the few forms of [`crate::ir`].

mod cores;
mod hints;
mod mold;
mod normalize;
mod runes;
mod skin;

use std::sync::Arc;

use dashu_int::UBig;
use foldhash::HashMap;

use crate::axis::child;
use crate::constant::{Const, Consts, Name};
use crate::error::{Outcome, Span};
use crate::ir::{Base, Expr, Exprs, Face, Limb, Logic, Node, Wing};
use crate::limits::Budget;
use crate::syntax::tree::{Form, Hoon, Mold, Piece, Spec, Structure};

const NULL_AURA: Name = Const::short("n");
const FLAG_AURA: Name = Const::short("f");

pub(crate) struct Lowering<'a> {
    consts: &'a mut Consts,
    exprs: &'a mut Exprs,
    budget: &'a mut Budget,
    /// A union uses each member's example twice, so nested ones would otherwise take for ever.
    /// Each mold is kept, so that no other takes its address.
    examples: HashMap<(*const Structure, mold::Scope), (Expr, Spec)>,
}

pub(crate) fn lower(
    hoon: &Hoon,
    consts: &mut Consts,
    exprs: &mut Exprs,
    budget: &mut Budget,
) -> Outcome<Expr> {
    let examples = HashMap::default();
    Lowering {
        consts,
        exprs,
        budget,
        examples,
    }
    .hoon(hoon)
}

impl Lowering<'_> {
    fn hoon(&mut self, hoon: &Hoon) -> Outcome<Expr> {
        if let Some(&expr) = hoon.lowered.get() {
            return Ok(expr);
        }
        let expr = self.form(hoon).map_err(|fault| fault.at(hoon.span))?;
        let expr = self.add(Node::At(hoon.span, runes::is_traced(&hoon.form), expr));
        Ok(*hoon.lowered.get_or_init(|| expr))
    }

    fn hoons(&mut self, hoons: &[Hoon]) -> Outcome<Vec<Expr>> {
        hoons.iter().map(|hoon| self.hoon(hoon)).collect()
    }

    fn form(&mut self, hoon: &Hoon) -> Outcome<Expr> {
        self.budget.long_step()?;
        let node = match &hoon.form {
            Form::Rune(rune, parts) => return self.rune(rune, parts, hoon.span),
            Form::Cell(head, tail) => Node::Cell(self.hoon(head)?, self.hoon(tail)?),
            Form::Wing(wing) => return Ok(self.wing(wing.clone())),
            &Form::Axis(axis) => return Ok(self.axis(axis)),
            &Form::Constant(aura, value) => Node::Constant(aura, value),
            &Form::Atom(aura, value) => Node::Atom(aura, value),
            Form::Null => return Ok(self.null()),
            &Form::Base(base) => return self.simple_mold(Mold::Base(base), hoon.span),
            &Form::Leaf(aura, value) => {
                return self.simple_mold(Mold::Leaf(aura, value), hoon.span);
            }
            Form::Tape(pieces) => return self.tape(pieces),
            Form::Tell(items) | Form::Yell(items) => {
                let printer = if matches!(hoon.form, Form::Tell(_)) {
                    "noah"
                } else {
                    "cain"
                };
                let items = self.hoons(items)?;
                let value = self.tuple(&items);
                return Ok(self.printed(printer, value));
            }
            Form::Spot(spot, body) => Node::Spot(*spot, self.hoon(body)?),
        };
        Ok(self.add(node))
    }

    fn add(&mut self, node: Node) -> Expr {
        self.exprs.add(node)
    }

    fn wing(&mut self, wing: impl Into<Wing>) -> Expr {
        self.add(Node::Wing(wing.into(), Arc::default()))
    }

    fn axis(&mut self, axis: u32) -> Expr {
        self.wing([Limb::axis(axis)])
    }

    fn limb(&mut self, name: &str) -> Expr {
        self.wing([Limb::named(name)])
    }

    fn constant(&mut self, value: Const) -> Expr {
        self.add(Node::Constant(Const::ZERO, value))
    }

    fn null(&mut self) -> Expr {
        self.add(Node::Constant(NULL_AURA, Const::ZERO))
    }

    fn loobean(&mut self, yes: bool) -> Expr {
        self.add(Node::Constant(FLAG_AURA, Const::loobean(yes)))
    }

    fn cell(&mut self, head: Expr, tail: Expr) -> Expr {
        self.add(Node::Cell(head, tail))
    }

    /// Of no items, a crash.
    fn tuple(&mut self, items: &[Expr]) -> Expr {
        let tuple = items
            .iter()
            .copied()
            .rev()
            .reduce(|tail, head| self.cell(head, tail));
        tuple.unwrap_or_else(|| self.add(Node::Crash))
    }

    fn list(&mut self, items: &[Expr]) -> Expr {
        items
            .iter()
            .rfold(self.null(), |tail, &head| self.cell(head, tail))
    }

    /// `=>`.
    fn then(&mut self, subject: Expr, body: Expr) -> Expr {
        self.add(Node::Then(subject, body))
    }

    /// An expression against a part of the subject.
    fn within(&mut self, axis: u32, body: Expr) -> Expr {
        let subject = self.axis(axis);
        self.then(subject, body)
    }

    /// A part of an expression's value.
    fn part_of(&mut self, axis: u32, value: Expr) -> Expr {
        let part = self.axis(axis);
        self.then(value, part)
    }

    /// `=+`.
    fn push(&mut self, value: Expr, body: Expr) -> Expr {
        let whole = self.axis(1);
        let subject = self.cell(value, whole);
        self.then(subject, body)
    }

    fn named(&mut self, name: Name, value: Expr) -> Expr {
        let face = self.add(Node::Face(Face::Name(name)));
        self.then(value, face)
    }

    /// A value under a name that only desugared code uses.
    fn local(&mut self, name: &str, value: Expr) -> Expr {
        self.named(Const::short(name), value)
    }

    /// Runs `body` with the subject hidden under the name `v`.
    fn with_subject_named(&mut self, body: Expr) -> Expr {
        let whole = self.axis(1);
        let subject = self.local("v", whole);
        self.then(subject, body)
    }

    /// The programmer's code, inside [`Self::with_subject_named`].
    fn outside(&mut self, body: Expr) -> Expr {
        let subject = self.limb("v");
        self.then(subject, body)
    }

    fn branch(&mut self, test: Expr, yes: Expr, no: Expr) -> Expr {
        self.add(Node::If(Logic::Plain, test, yes, no))
    }

    /// `?>`.
    fn assert(&mut self, test: Expr, body: Expr) -> Expr {
        let crash = self.add(Node::Crash);
        self.branch(test, body, crash)
    }

    fn traced_crash(&mut self, span: Span) -> Expr {
        let crash = self.add(Node::Crash);
        self.add(Node::At(span, true, crash))
    }

    /// `?=` with a simple mold.
    fn is(&mut self, base: Base, wing: impl Into<Wing>) -> Expr {
        let example = self.base_example(base);
        self.add(Node::Fits(example, wing.into(), true))
    }

    fn hint(&mut self, tag: &str, clue: Expr, body: Expr) -> Expr {
        self.add(Node::Hint(Const::short(tag), Some(clue), body))
    }

    /// `%*`: a wing of a value, with changes.
    fn pull(&mut self, wing: &[Limb], value: Expr, changes: Vec<(Wing, Expr)>) -> Expr {
        if changes.is_empty() {
            let wing = self.wing(wing);
            return self.then(value, wing);
        }
        let changes = changes
            .into_iter()
            .map(|(wing, new)| (wing, self.within(3, new)));
        let changed = Node::Wing([wing, &[Limb::axis(2)]].concat().into(), changes.collect());
        let changed = self.add(changed);
        self.push(value, changed)
    }

    /// `%~`. Each argument replaces its own part of the sample, so that the sample's faces stay.
    fn pull_with_sample(&mut self, arm: &[Limb], door: Expr, arguments: &[Expr]) -> Expr {
        let (mut rest, mut changes) = (UBig::from(6u8), Vec::new());
        for (index, &argument) in arguments.iter().enumerate() {
            let is_last = index + 1 == arguments.len();
            let axis = self.consts.big(&if is_last {
                rest.clone()
            } else {
                child(&rest, false)
            });
            changes.push(([Limb::Unface, Limb::Axis(axis)].into(), argument));
            rest = child(&rest, true);
        }
        self.pull(arm, door, changes)
    }

    fn call(&mut self, gate: Expr, arguments: &[Expr]) -> Expr {
        self.pull_with_sample(&[Limb::named("")], gate, arguments)
    }

    /// Calls one of the library's arms.
    fn call_arm(&mut self, name: &str, arguments: &[Expr]) -> Expr {
        let gate = self.limb(name);
        self.call(gate, arguments)
    }

    /// `!>`.
    fn vase(&mut self, value: Expr) -> Expr {
        let (mold, arm) = (self.limb("abel"), self.limb(""));
        let example = self.then(mold, arm);
        let vase = self.add(Node::Reflect(example, value));
        self.call_arm("onan", &[vase])
    }

    fn printed(&mut self, printer: &str, value: Expr) -> Expr {
        let vase = self.vase(value);
        self.call_arm(printer, &[vase])
    }

    fn tape(&mut self, pieces: &[Piece]) -> Outcome<Expr> {
        let byte = |piece: &Piece| match piece {
            &Piece::Byte(byte) => Some(byte),
            Piece::Embedded(_) => None,
        };
        let mut rest = self.null();
        for run in pieces
            .chunk_by(|left, right| byte(left).and(byte(right)).is_some())
            .rev()
        {
            rest = match run {
                [Piece::Embedded(hoon)] => {
                    let embedded = self.hoon(hoon)?;
                    let welded = self.weld(embedded, rest);
                    self.add(Node::At(hoon.span, false, welded))
                }
                _ => self.add(Node::Text(run.iter().filter_map(byte).collect(), rest)),
            };
        }
        // A tape needs no library: its type is that of a loop that could make any.
        let (character, again) = (
            self.add(Node::Atom(Const::short("tD"), Const::ZERO)),
            self.limb(""),
        );
        let (head, tail) = (self.local("i", character), self.local("t", again));
        let (either, null, more) = (
            self.base_example(Base::Flag),
            self.null(),
            self.cell(head, tail),
        );
        let any = self.branch(either, null, more);
        let any = self.run_loop(any);
        let tape = self.add(Node::Cast(any, rest));
        let tape = self.run_loop(tape);
        Ok(self.with_subject_named(tape))
    }

    /// An embedded tape, before the rest of the one that holds it.
    fn weld(&mut self, embedded: Expr, rest: Expr) -> Expr {
        let (example, embedded) = (self.limb(""), self.outside(embedded));
        let front = self.add(Node::Cast(example, embedded));
        let (front, back) = (self.local("a", front), self.local("b", rest));
        let both = self.cell(front, back);
        let (front, back) = (self.limb("a"), self.limb("b"));
        let (first, others) = (self.part_of(2, front), self.part_of(3, front));
        let change = [(Wing::from([Limb::named("a")]), others)];
        let again = self.add(Node::Wing([Limb::named("")].into(), change.into()));
        let (is_empty, more) = (
            self.is(Base::Atom(Const::ZERO), [Limb::named("a")]),
            self.cell(first, again),
        );
        let welded = self.branch(is_empty, back, more);
        let welded = self.run_loop(welded);
        self.push(both, welded)
    }
}

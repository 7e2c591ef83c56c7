//! What a mold's description gives: an example, which has its type; a seed, the noun that its
//! default value is made from; and a gate.

use std::rc::Rc;

use dashu_int::UBig;

use super::Lowering;
use crate::aura::date;
use crate::axis::peg;
use crate::constant::Const;
use crate::error::{Fault, Outcome, Span};
use crate::ir::{Base, Expr, Limb, Node, Note, Variance, Wing};
use crate::syntax::tree::{Mold, Spec, Structure};

/// Where the names in a mold are found, and what the molds round it have asked for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Scope {
    /// The axis of the programmer's subject, under what desugaring has pushed on it.
    subject: UBig,
    /// A wing of that subject.
    home: Wing,
    /// Places under `!:`, outermost first.
    spots: Vec<Const>,
    note: Option<Note>,
    /// From a `$~`.
    pub(super) default: Option<Expr>,
}

impl Scope {
    fn new(home: &[Limb]) -> Scope {
        Scope {
            subject: UBig::ONE,
            home: home.into(),
            spots: Vec::new(),
            note: None,
            default: None,
        }
    }

    /// For a part of the mold.
    pub(super) fn inner(&self) -> Scope {
        Scope {
            subject: self.subject.clone(),
            home: self.home.clone(),
            ..Scope::new(&[])
        }
    }

    pub(super) fn with(&self, change: impl FnOnce(&mut Scope)) -> Scope {
        let mut scope = self.clone();
        change(&mut scope);
        scope
    }

    /// After the subject has moved to `axis`.
    fn under(&self, axis: u8) -> Scope {
        self.with(|scope| scope.subject = peg(&axis.into(), &self.subject))
    }

    /// The mold within one that only changes the scope, and the new scope.
    pub(super) fn enter<'s>(&self, spec: &'s Spec) -> Option<(&'s Spec, Scope)> {
        Some(match &spec.mold {
            Mold::Spot(spot, inner) => (inner, self.with(|scope| scope.spots.push(*spot))),
            Mold::Named(name, inner) => (
                inner,
                self.with(|scope| scope.note = Some(Note::Made(*name))),
            ),
            Mold::Over(wing, inner) => (inner, self.with(|scope| scope.home = wing.clone())),
            _ => return None,
        })
    }
}

impl Lowering<'_> {
    pub(super) fn example(&mut self, spec: &Spec) -> Outcome<Expr> {
        self.example_in(spec, &[])
    }

    pub(super) fn example_in(&mut self, spec: &Spec, home: &[Limb]) -> Outcome<Expr> {
        self.scoped_example(spec, &Scope::new(home))
    }

    /// `^*`.
    pub(super) fn default_value(&mut self, spec: &Spec) -> Outcome<Expr> {
        let example = self.example(spec)?;
        Ok(self.add(Node::Fold(false, example)))
    }

    /// `^:`: the gate that normalizes.
    pub(super) fn mold(&mut self, spec: &Spec) -> Outcome<Expr> {
        self.scoped_mold(spec, &Scope::new(&[]))
    }

    pub(super) fn simple_mold(&mut self, mold: Mold, span: Span) -> Outcome<Expr> {
        self.mold(&Rc::new(Structure { span, mold }))
    }

    pub(super) fn base_example(&mut self, base: Base) -> Expr {
        let zero = self.constant(Const::ZERO);
        let node = match base {
            Base::Atom(aura) if aura == Const::short("da") => {
                let days = date::days(&2000u32.into(), false, 1).unwrap_or_default();
                Node::Atom(aura, self.consts.big(&((days * date::DAY_SECONDS) << 64)))
            }
            Base::Atom(aura) => Node::Atom(aura, Const::ZERO),
            // The first part of each cast is there for its type, and never runs.
            Base::Noun => Node::Cast(self.add(Node::Nock(zero, zero)), zero),
            Base::Flag => Node::Cast(self.add(Node::Equal(zero, zero)), zero),
            Base::Cell => {
                let any = self.base_example(Base::Noun);
                Node::Cell(any, any)
            }
            Base::Null => return self.null(),
            Base::Void => Node::Crash,
        };
        self.add(node)
    }

    /// The programmer's code, run against the subject that it was written for.
    pub(super) fn at_home(&mut self, body: Expr, scope: &Scope) -> Expr {
        let mut wing = scope.home.to_vec();
        if !scope.subject.is_one() {
            wing.push(Limb::Axis(self.consts.big(&scope.subject)));
        }
        if wing.is_empty() {
            return body;
        }
        let subject = self.wing(wing);
        self.then(subject, body)
    }

    pub(super) fn decorate(&mut self, body: Expr, scope: &Scope) -> Expr {
        let spots = scope.spots.iter();
        let body = spots.fold(body, |body, &spot| self.add(Node::Spot(spot, body)));
        scope
            .note
            .map_or(body, |note| self.add(Node::Note(note, body)))
    }

    /// The gate of a mold that is defined elsewhere.
    pub(super) fn reference(&mut self, spec: &Spec) -> Outcome<Option<Expr>> {
        let gate = match &spec.mold {
            Mold::Manual(gate) => self.hoon(gate)?,
            Mold::Like(wings) => {
                let wings: Vec<Expr> = wings.iter().map(|wing| self.wing(wing.clone())).collect();
                let inward = wings.into_iter().rev();
                let gate = inward.reduce(|subject, wing| self.then(subject, wing));
                gate.expect("a mold's name has a wing")
            }
            Mold::Make(builder, arguments) => {
                let builder = self.hoon(builder)?;
                let arguments = arguments.iter().map(|argument| self.mold(argument));
                let arguments = arguments.collect::<Outcome<Vec<Expr>>>()?;
                self.call(builder, &arguments)
            }
            _ => return Ok(None),
        };
        Ok(Some(self.add(Node::At(spec.span, false, gate))))
    }

    /// `$-`: an iron gate whose product is an example kept in its context.
    pub(super) fn gate_example(
        &mut self,
        sample: &Spec,
        product: &Spec,
        scope: &Scope,
    ) -> Outcome<Expr> {
        let inner = scope.inner();
        let examples = [
            self.scoped_example(sample, &inner)?,
            self.scoped_example(product, &inner)?,
        ];
        let (examples, sample, product) = (self.tuple(&examples), self.axis(2), self.axis(15));
        let core = self.trap(false, product);
        let gate = self.push(sample, core);
        let gate = self.add(Node::Variance(Variance::Iron, gate));
        Ok(self.then(examples, gate))
    }

    /// The value of a `$~`, cast to its mold.
    pub(super) fn chosen_default(&mut self, spec: &Spec) -> Outcome<Option<Expr>> {
        let Mold::Default(value, inner) = &spec.mold else {
            return Ok(None);
        };
        let cast = Node::Cast(self.example(inner)?, self.hoon(value)?);
        Ok(Some(self.add(cast)))
    }

    pub(super) fn scoped_example(&mut self, spec: &Spec, scope: &Scope) -> Outcome<Expr> {
        self.budget.long_step()?;
        if let Some((inner, scope)) = scope.enter(spec) {
            return self.scoped_example(inner, &scope);
        }
        let example = match &spec.mold {
            &Mold::Base(base) => self.base_example(base),
            &Mold::Leaf(aura, value) => self.add(Node::Constant(aura, value)),
            &Mold::Loop(name) => return Ok(self.wing([Limb::Name(0, name)])),
            Mold::Example(value) => {
                let value = self.hoon(value)?;
                self.at_home(value, scope)
            }
            Mold::Tuple(parts) => {
                let inner = scope.inner();
                let parts = parts.iter().map(|part| self.scoped_example(part, &inner));
                let parts = parts.collect::<Outcome<Vec<Expr>>>()?;
                self.tuple(&parts)
            }
            Mold::Gate(sample, product) => self.gate_example(sample, product, scope)?,
            Mold::Default(value, inner) => {
                let (example, value) = (self.scoped_example(inner, scope)?, self.hoon(value)?);
                let value = self.at_home(value, scope);
                return Ok(self.add(Node::Cast(example, value)));
            }
            Mold::Known(name, inner) => {
                let example = self.scoped_example(inner, scope)?;
                self.add(Node::Note(Note::Known(*name), example))
            }
            Mold::Face(name, inner) => {
                let example = self.scoped_example(inner, &scope.inner())?;
                self.named(*name, example)
            }
            _ => match self.reference(spec)? {
                Some(gate) => {
                    let product = self.kick(gate);
                    let product = self.add(Node::At(spec.span, false, product));
                    self.at_home(product, scope)
                }
                None => return self.normalized_seed(spec, scope),
            },
        };
        Ok(self.decorate(example, scope))
    }

    /// The example of a union, which must have the type of all its members.
    fn normalized_seed(&mut self, spec: &Spec, scope: &Scope) -> Outcome<Expr> {
        let key = (Rc::as_ptr(spec), scope.clone());
        if let Some(&(example, _)) = self.examples.get(&key) {
            return Ok(example);
        }
        let (seed, normal) = (
            self.seed(spec, scope)?,
            self.normalize(spec, &2u8.into(), &scope.under(3))?,
        );
        let example = self.push(seed, normal);
        self.examples.insert(key, (example, spec.clone()));
        Ok(example)
    }

    fn seed(&mut self, spec: &Spec, scope: &Scope) -> Outcome<Expr> {
        let seed = scope.default.map_or_else(|| self.plain_seed(spec), Ok)?;
        let seed = self.at_home(seed, scope);
        let cast = Node::Cast(self.base_example(Base::Noun), self.decorate(seed, scope));
        Ok(self.add(cast))
    }

    fn plain_seed(&mut self, spec: &Spec) -> Outcome<Expr> {
        self.budget.long_step()?;
        Ok(match &spec.mold {
            Mold::Base(Base::Void) | Mold::Example(_) | Mold::Gate(..) => self.null(),
            &Mold::Base(base) => self.base_example(base),
            &Mold::Leaf(aura, value) => self.add(Node::Constant(aura, value)),
            Mold::Loop(_) => {
                return Err(
                    Fault::new("a mold of the form /name has no default value").at(spec.span)
                );
            }
            Mold::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.plain_seed(part));
                let parts = parts.collect::<Outcome<Vec<Expr>>>()?;
                self.tuple(&parts)
            }
            Mold::Tagged(members) | Mold::Choice(members) => {
                self.plain_seed(&members[members.len() - 1])?
            }
            Mold::Spot(spot, inner) => {
                let seed = self.plain_seed(inner)?;
                self.add(Node::Spot(*spot, seed))
            }
            Mold::Named(_, inner)
            | Mold::Over(_, inner)
            | Mold::Known(_, inner)
            | Mold::Face(_, inner)
            | Mold::Without(_, inner)
            | Mold::Within(_, inner)
            | Mold::ByHead(_, inner)
            | Mold::ByDepth(inner, _)
            | Mold::Validated(inner, _)
            | Mold::Repaired(inner, _) => self.plain_seed(inner)?,
            Mold::Default(..) => self.chosen_default(spec)?.expect("it is a `$~`"),
            Mold::Like(_) | Mold::Make(..) | Mold::Manual(_) => {
                let gate = self.reference(spec)?.expect("it is a reference");
                self.part_of(6, gate)
            }
        })
    }

    fn scoped_mold(&mut self, spec: &Spec, scope: &Scope) -> Outcome<Expr> {
        self.budget.long_step()?;
        match &spec.mold {
            Mold::Spot(spot, inner) => {
                return self.scoped_mold(inner, &scope.with(|scope| scope.spots.push(*spot)));
            }
            Mold::Default(_, inner) => {
                let default = self.chosen_default(spec)?;
                return self.scoped_mold(inner, &scope.with(|scope| scope.default = default));
            }
            &Mold::Loop(name) if scope.default.is_none() => {
                return Ok(self.wing([Limb::Name(0, name)]));
            }
            _ => {}
        }
        if scope.default.is_none()
            && let Some(gate) = self.reference(spec)?
        {
            return Ok(self.decorate(gate, scope));
        }
        let (seed, normal) = (
            self.seed(spec, scope)?,
            self.normalize(spec, &6u8.into(), &scope.under(7))?,
        );
        // Comparing the product with the sample lets the runtime share them when they are equal.
        let (sample, product, result) = (self.axis(14), self.axis(2), self.axis(6));
        let shared = self.add(Node::Equal(sample, product));
        let body = self.push(shared, result);
        let body = self.push(normal, body);
        let body = self.add(Node::At(spec.span, false, body));
        let (seed, core) = (self.add(Node::Fold(false, seed)), self.trap(false, body));
        Ok(self.push(seed, core))
    }
}

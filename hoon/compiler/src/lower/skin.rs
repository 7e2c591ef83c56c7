//! Skins: putting faces and casts on a value, and testing one.

use std::rc::Rc;

use super::{Lowering, NULL_AURA};
use crate::constant::Const;
use crate::error::Outcome;
use crate::ir::{Base, Expr, Limb, Node, Pattern};
use crate::syntax::tree::Skin;

impl Lowering<'_> {
    /// `^=`. The skin's molds are found in `home`.
    pub(super) fn dress(&mut self, skin: &Skin, value: Expr, home: &[Limb]) -> Outcome<Expr> {
        self.budget.long_step()?;
        let example = match skin {
            &Skin::Term(name) => return Ok(self.named(name, value)),
            Skin::Base(Base::Noun) | Skin::Same => return Ok(value),
            &Skin::Base(base) => self.base_example(base),
            &Skin::Leaf(aura, atom) => self.add(Node::Constant(aura, atom)),
            Skin::Spec(spec) => self.example_in(spec, home)?,
            Skin::Named(name, skin) => {
                let value = self.dress(skin, value, home)?;
                return Ok(self.named(*name, value));
            }
            Skin::Over(wing, skin) => return self.dress(skin, value, &[wing, home].concat()),
            Skin::Cell(head, tail) => {
                let (halves, is_pushed) = match *self.exprs.unwrapped(value) {
                    Node::Cell(head, tail) => ((head, tail), false),
                    _ => ((self.axis(4), self.axis(5)), true),
                };
                let (head, tail) = (
                    self.dress(head, halves.0, home)?,
                    self.dress(tail, halves.1, home)?,
                );
                let cell = self.cell(head, tail);
                return Ok(if is_pushed {
                    self.push(value, cell)
                } else {
                    cell
                });
            }
        };
        Ok(self.add(Node::Cast(example, value)))
    }

    /// The skin of a `?#`.
    pub(super) fn pattern(&mut self, skin: &Skin) -> Outcome<Expr> {
        self.budget.long_step()?;
        let pattern = match skin {
            &Skin::Term(name) => {
                let mold = self.wing([Limb::Name(0, name)]);
                Pattern::Mold(self.kick(mold))
            }
            Skin::Base(Base::Noun) | Skin::Same => Pattern::Noun,
            Skin::Base(Base::Void) => Pattern::Void,
            Skin::Base(Base::Flag) => Pattern::Flag,
            Skin::Base(Base::Null) => Pattern::Atom(NULL_AURA, Some(Const::ZERO)),
            &Skin::Base(Base::Atom(aura)) => Pattern::Atom(aura, None),
            Skin::Base(Base::Cell) => {
                let any = Rc::new(Skin::Base(Base::Noun));
                return self.pattern(&Skin::Cell(any.clone(), any));
            }
            &Skin::Leaf(aura, value) => Pattern::Atom(aura, Some(value)),
            Skin::Cell(head, tail) => Pattern::Cell(self.pattern(head)?, self.pattern(tail)?),
            Skin::Named(name, skin) => Pattern::Named(*name, self.pattern(skin)?),
            Skin::Over(wing, skin) => Pattern::Over(wing.clone(), self.pattern(skin)?),
            Skin::Spec(spec) => Pattern::Mold(self.example(spec)?),
        };
        Ok(self.add(Node::Pattern(pattern)))
    }
}

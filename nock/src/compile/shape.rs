//! How a subject is passed to a function of direct code: what all its callers' subjects share.
//!
//! A shape is no deeper than an unbuilt cell, which bounds the recursion here.

use vere_noun::Noun;
use vere_noun::raw::Word;

use super::builder::Builder;
use super::claims::{Claims, Place, peg};
use super::ir::{Reg, Value};

/// A shape is not split into more parameters than about this.
const PARAMETER_LIMIT: usize = 48;

#[derive(Clone, PartialEq, Debug)]
pub(super) enum Shape {
    /// Every caller has this noun, so it is not passed.
    Constant(Word),
    /// A cell that is not built: its halves are passed.
    Pair(Box<[Shape; 2]>),
    /// A parameter. It may be known to hold a place of the unit's subject, unchanged.
    Whole(Option<Place>),
}

#[allow(unsafe_code)]
fn noun<'h>(claims: &Claims<'h>, constant: Word) -> Noun<'h> {
    // SAFETY: constants come from nouns of this heap, which is borrowed throughout.
    unsafe { claims.heap().wrap(constant) }
}

impl Shape {
    pub(super) fn of(value: Value, out: &Builder<'_>) -> Shape {
        match (value, out.halves(value)) {
            (Value::Constant(word), _) => Shape::Constant(word),
            (Value::Reg(reg), _) => Shape::Whole(out.place_of(reg)),
            (_, halves) => {
                let halves = halves.expect("a pair has halves");
                Shape::Pair(Box::new(halves.map(|half| Shape::of(half, out))))
            }
        }
    }

    /// What each parameter is known to hold.
    pub(super) fn parameters(&self) -> Vec<Option<Place>> {
        match self {
            Shape::Constant(_) => Vec::new(),
            Shape::Pair(halves) => halves.iter().flat_map(Shape::parameters).collect(),
            Shape::Whole(place) => vec![*place],
        }
    }

    /// The subject within the function, whose parameters start at the register `next`.
    pub(super) fn subject(&self, out: &mut Builder<'_>, next: &mut Reg) -> Value {
        match self {
            Shape::Constant(word) => Value::Constant(*word),
            Shape::Pair(halves) => {
                let [head, tail] = halves.each_ref().map(|half| half.subject(out, next));
                out.cons(head, tail)
            }
            Shape::Whole(_) => Value::Reg(std::mem::replace(next, *next + 1)),
        }
    }

    /// Takes a caller's subject apart. This is sound only if the shape has been widened by it.
    pub(super) fn arguments(&self, value: Value, out: &mut Builder<'_>, found: &mut Vec<Reg>) {
        match self {
            Shape::Constant(_) => {}
            Shape::Pair(halves) => {
                for (half, axis) in halves.iter().zip([2, 3]) {
                    let part = out.small_axis(value, axis);
                    half.arguments(part, out, found);
                }
            }
            Shape::Whole(_) => found.push(out.reg(value)),
        }
    }

    /// The narrowest shape that takes the subjects of both.
    pub(super) fn widen(&self, other: &Shape, claims: &mut Claims<'_>) -> Shape {
        let may_split = self.parameters().len() < PARAMETER_LIMIT;
        self.meet(other, may_split, claims)
    }

    fn meet(&self, other: &Shape, may_split: bool, claims: &mut Claims<'_>) -> Shape {
        let both = [self, other].map(|shape| match *shape {
            Shape::Whole(Some(place)) => claims.fixed(place).map(Shape::Constant),
            _ => None,
        });
        let (this, other) = (
            both[0].as_ref().unwrap_or(self),
            both[1].as_ref().unwrap_or(other),
        );
        match (this, other) {
            (&Shape::Constant(left), &Shape::Constant(right))
                if noun(claims, left) == noun(claims, right) =>
            {
                return this.clone();
            }
            (Shape::Whole(left), Shape::Whole(right)) if left == right => return this.clone(),
            (Shape::Pair(_), _) => {}
            (_, Shape::Pair(_)) if may_split => {}
            // As a core is, when its sample is made of constants.
            (&Shape::Constant(left), &Shape::Constant(right)) if may_split => {
                return Shape::cores(noun(claims, left), noun(claims, right));
            }
            _ => return Shape::Whole(None),
        }
        let (Some(left), Some(right)) = (this.halves(claims), other.halves(claims)) else {
            return Shape::Whole(None);
        };
        for shape in [this, other] {
            if let Shape::Whole(Some(place)) = *shape {
                claims.claim_cell(place);
            }
        }
        Shape::Pair(Box::new(
            [0, 1].map(|side| left[side].meet(&right[side], may_split, claims)),
        ))
    }

    /// For two different constants: keeps a battery that they share, and a context.
    fn cores(left: Noun<'_>, right: Noun<'_>) -> Shape {
        let shared = |axis: u64| match (left.at(axis), right.at(axis)) {
            (Ok(left), Ok(right)) if left == right => Some(Shape::Constant(left.word())),
            _ => None,
        };
        let pair = |head: Shape, tail: Shape| Shape::Pair(Box::new([head, tail]));
        let payload = shared(7).map_or(Shape::Whole(None), |context| {
            pair(Shape::Whole(None), context)
        });
        shared(2).map_or(Shape::Whole(None), |battery| pair(battery, payload))
    }

    /// Its halves, if it is known to be a cell or is worth claiming to be one.
    fn halves(&self, claims: &Claims<'_>) -> Option<[Shape; 2]> {
        match *self {
            Shape::Pair(ref halves) => Some((**halves).clone()),
            Shape::Constant(word) => Some(
                noun(claims, word)
                    .tuple()
                    .ok()?
                    .map(|half| Shape::Constant(half.word())),
            ),
            Shape::Whole(place) => {
                let place = place.filter(|&place| claims.is_opened(place))?;
                claims.claimable(place)?;
                Some([peg(place, 2)?, peg(place, 3)?].map(|half| Shape::Whole(Some(half))))
            }
        }
    }
}

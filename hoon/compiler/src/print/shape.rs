//! A type as the printer sees it: with no code left in it, and with lists, trees and units picked
//! out by their form.

use dashu_int::UBig;
use foldhash::{HashMap, HashSet};

use crate::error::Outcome;
use crate::ir::{Face, Note, Variance};
use crate::types::Kind;
use crate::{Compiler, Type};

/// An index in [`Shapes`].
pub(super) type Id = usize;

#[derive(Clone)]
pub(super) enum Shape {
    Noun,
    Void,
    /// An aura, and the value if there is only one.
    Atom(Vec<u8>, Option<UBig>),
    Cell(Id, Id),
    /// The battery's name, such as `1.abc`, and the payload.
    Core(String, Id),
    Face(Vec<u8>, Id),
    Fork(Vec<Id>),
    /// With a name from `$+`.
    Known(Vec<u8>, Id),
    /// A recursive type, by its number from 1.
    Loop(usize),
    /// Each with the letters of its faces, and its item.
    List([u8; 2], Id),
    Tree([u8; 3], Id),
    Unit([u8; 1], Id),
}

/// The lists that have a notation of their own.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Special {
    Path,
    Cords,
    Tape,
    Tapes,
}

#[derive(Default)]
pub(super) struct Shapes {
    pub(super) all: Vec<Shape>,
    /// What each recursive type is, once that is known.
    pub(super) loops: Vec<Option<Id>>,
    pub(super) root: Id,
}

impl Shapes {
    pub(super) fn add(&mut self, shape: Shape) -> Id {
        self.all.push(shape);
        self.all.len() - 1
    }

    pub(super) fn special(&self, item: Id) -> Option<Special> {
        let aura = |item: Id| match &self.all[item] {
            Shape::Atom(aura, None) => &aura[..],
            _ => &[],
        };
        match (aura(item), &self.all[item]) {
            (b"ta", _) => Some(Special::Path),
            (b"t", _) => Some(Special::Cords),
            (b"tD", _) => Some(Special::Tape),
            (_, &Shape::List(_, inner)) if aura(inner) == b"tD" => Some(Special::Tapes),
            _ => None,
        }
    }

    fn is_null(&self, id: Id) -> bool {
        matches!(&self.all[id], Shape::Atom(aura, Some(value)) if aura == b"n" && value.is_zero())
    }

    fn halves(&self, id: Id) -> Option<(Id, Id)> {
        match self.all[id] {
            Shape::Cell(head, tail) => Some((head, tail)),
            _ => None,
        }
    }

    /// A face of one letter, and what is under it.
    fn lettered(&self, id: Id) -> Option<(u8, Id)> {
        match self.all[id] {
            Shape::Face(ref name, inner) if name.len() == 1 => Some((name[0], inner)),
            _ => None,
        }
    }

    fn as_unit(&self, members: &[Id]) -> Option<Shape> {
        let &[null, some] = members else {
            return None;
        };
        let (tag, value) = self.halves(some)?;
        let (letter, item) = self.lettered(value)?;
        (self.is_null(null) && self.is_null(tag)).then_some(Shape::Unit([letter], item))
    }

    fn as_container(&self, number: usize) -> Option<Shape> {
        let Shape::Fork(members) = &self.all[self.loops[number - 1]?] else {
            return None;
        };
        let (head, tail) = match members[..] {
            [null, more] | [more, null] if self.is_null(null) => self.halves(more)?,
            _ => return None,
        };
        let again = |id| {
            let (letter, inner) = self.lettered(id)?;
            matches!(self.all[inner], Shape::Loop(other) if other == number).then_some(letter)
        };
        let (letter, item) = self.lettered(head)?;
        Some(match self.halves(tail) {
            Some((left, right)) => Shape::Tree([letter, again(left)?, again(right)?], item),
            None => Shape::List([letter, again(tail)?], item),
        })
    }

    fn add_loop(&mut self, number: usize) -> Id {
        match self.loops[number - 1] {
            Some(body) if self.is_type(body) => body,
            _ => self.add(self.as_container(number).unwrap_or(Shape::Loop(number))),
        }
    }

    /// Whether this is the type of types.
    pub(super) fn is_type(&self, id: Id) -> bool {
        matches!(&self.all[id], Shape::Known(name, _) if name == b"type")
    }
}

#[derive(Default)]
struct Walk {
    shapes: Shapes,
    /// The holds that are known to recur.
    numbers: HashMap<Type, usize>,
    open: HashSet<Type>,
    /// Types whose shape would be the same if they were met again.
    done: HashMap<Type, Id>,
    /// Counts the times that a shape was made from a loop not yet finished.
    provisional: usize,
}

impl Compiler {
    pub(super) fn shapes(&mut self, ty: Type) -> Outcome<Shapes> {
        let mut walk = Walk::default();
        walk.shapes.root = self.shape(ty, &mut walk)?;
        Ok(walk.shapes)
    }

    fn shape(&mut self, ty: Type, walk: &mut Walk) -> Outcome<Id> {
        self.budget.step()?;
        if let Some(&id) = walk.done.get(&ty) {
            return Ok(id);
        }
        let before = walk.provisional;
        let id = self.new_shape(ty, walk)?;
        if walk.provisional == before {
            walk.done.insert(ty, id);
        }
        Ok(id)
    }

    fn new_shape(&mut self, ty: Type, walk: &mut Walk) -> Outcome<Id> {
        self.budget.long_step()?;
        let shape = match self.kind(ty) {
            Kind::Noun => Shape::Noun,
            Kind::Void => Shape::Void,
            Kind::Atom(aura, value) => Shape::Atom(
                self.consts.bytes(aura),
                value.map(|value| self.consts.value(value)),
            ),
            Kind::Cell(head, tail) => Shape::Cell(self.shape(head, walk)?, self.shape(tail, walk)?),
            Kind::Core(core) => {
                let battery = self.exprs.battery(core.battery);
                let letter = |place| char::from(b'a' + (battery.mug / place % 26) as u8);
                let variance = match core.variance {
                    Variance::Gold => '.',
                    Variance::Iron => '|',
                    Variance::Zinc => '&',
                    Variance::Lead => '?',
                };
                let count = super::atom::render(b"ud", &battery.arms.len().into());
                let name = count
                    .into_iter()
                    .map(char::from)
                    .chain([variance])
                    .chain([1, 26, 676].map(letter));
                Shape::Core(name.collect(), self.shape(core.payload, walk)?)
            }
            Kind::Face(Face::Name(name), inner) => match self.shape(inner, walk)? {
                // The dojo shows a type without its face.
                inner if walk.shapes.is_type(inner) => return Ok(inner),
                inner => Shape::Face(self.consts.bytes(name), inner),
            },
            Kind::Noted(Note::Known(name), _, inner) => {
                Shape::Known(self.consts.bytes(name), self.shape(inner, walk)?)
            }
            Kind::Face(_, inner) | Kind::Noted(_, _, inner) => return self.shape(inner, walk),
            Kind::Fork(members) => {
                // From the last, as Hoon numbers the loops that it meets.
                let members = self.in_printed_order(&members).into_iter().rev();
                let mut members = members
                    .map(|member| self.shape(member, walk))
                    .collect::<Outcome<Vec<Id>>>()?;
                members.reverse();
                walk.shapes
                    .as_unit(&members)
                    .unwrap_or(Shape::Fork(members))
            }
            Kind::Hold(..) => return self.hold_shape(ty, walk),
        };
        Ok(walk.shapes.add(shape))
    }

    fn hold_shape(&mut self, hold: Type, walk: &mut Walk) -> Outcome<Id> {
        if walk.open.contains(&hold) {
            walk.provisional += 1;
            let loops = &mut walk.shapes.loops;
            walk.numbers.entry(hold).or_insert_with(|| {
                loops.push(None);
                loops.len()
            });
        } else if !walk.numbers.contains_key(&hold) {
            if walk.open.len() == 10 * crate::limits::OPEN_ARMS {
                return Err(crate::types::never_converges());
            }
            walk.open.insert(hold);
            let product = self
                .unfold(hold)
                .and_then(|product| self.shape(product, walk))?;
            walk.open.remove(&hold);
            match walk.numbers.get(&hold) {
                Some(number) => walk.shapes.loops[number - 1] = Some(product),
                None => return Ok(product),
            }
        }
        Ok(walk.shapes.add_loop(walk.numbers[&hold]))
    }
}

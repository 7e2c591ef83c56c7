//! A type as the noun that `!>` puts in a vase, and back.
//!
//! Hoon's own type nouns hold code, which only a compiler can read. These are shapes, so that a few
//! arms of a library can print and compare them. The mold is `$type` in vase.hoon.

use vere_noun::Noun;

use super::shape::{Id, Shape, Shapes};
use super::value::number;
use crate::constant::{Const, Consts};
use crate::error::Outcome;
use crate::{Compiler, Type};

/// The most depth, and the most parts, of a type that is read from a value.
const DEPTH: usize = 200;
const PARTS: usize = 100_000;

impl Compiler {
    pub(crate) fn reflect(&mut self, ty: Type) -> Outcome<Const> {
        if let Some(&noun) = self.memo.reflections.get(&ty) {
            return Ok(noun);
        }
        let shapes = self.shapes(ty)?;
        // Each shape comes after its parts. Beside its noun is whether that names a loop.
        let mut nouns: Vec<(Const, bool)> = Vec::with_capacity(shapes.all.len());
        for shape in &shapes.all {
            let mut has_loop = matches!(shape, Shape::Loop(_));
            let noun = write(&mut self.consts, shape, &mut |id| {
                has_loop |= nouns[id].1;
                nouns[id].0
            });
            nouns.push((noun, has_loop));
        }
        let (mut noun, has_loop) = nouns[shapes.root];
        if has_loop {
            let loops: Vec<Const> = shapes
                .loops
                .iter()
                .flatten()
                .map(|&id| nouns[id].0)
                .collect();
            let loops = self.consts.list(&loops);
            noun = self
                .consts
                .tuple(&[Const::short("hold"), Const::short("with"), loops, noun]);
        }
        self.memo.reflections.insert(ty, noun);
        Ok(noun)
    }
}

fn write(consts: &mut Consts, shape: &Shape, part: &mut impl FnMut(Id) -> Const) -> Const {
    let term = Const::short;
    let parts = match shape {
        Shape::Noun => vec![term("noun")],
        Shape::Void => vec![term("void")],
        Shape::Atom(aura, None) => vec![term("atom"), consts.atom(aura), Const::ZERO],
        Shape::Atom(aura, Some(value)) => vec![
            term("atom"),
            consts.atom(aura),
            Const::ZERO,
            consts.big(value),
        ],
        &Shape::Cell(head, tail) => vec![term("cell"), part(head), part(tail)],
        Shape::Core(name, payload) => vec![term("core"), part(*payload), consts.term(name)],
        Shape::Face(name, inner) => vec![term("face"), consts.atom(name), part(*inner)],
        Shape::Fork(members) => {
            let members: Vec<Const> = members.iter().map(|&member| part(member)).collect();
            vec![term("fork"), consts.list(&members)]
        }
        Shape::Known(name, inner) => vec![term("hint"), consts.atom(name), part(*inner)],
        &Shape::Loop(number) => vec![term("hold"), term("loop"), consts.big(&number.into())],
        Shape::List(letters, item) => vec![
            term("hold"),
            term("list"),
            consts.atom(letters),
            part(*item),
        ],
        Shape::Tree(letters, item) => vec![
            term("hold"),
            term("tree"),
            consts.atom(letters),
            part(*item),
        ],
        Shape::Unit(letters, item) => vec![
            term("hold"),
            term("unit"),
            consts.atom(letters),
            part(*item),
        ],
    };
    consts.tuple(&parts)
}

pub(super) fn read(noun: Noun<'_>) -> Option<Shapes> {
    let mut shapes = Shapes::default();
    shapes.root = read_part(noun, &mut shapes, 0, 0)?;
    Some(shapes)
}

/// `loops_before` counts the loops of other `%with`s than the one that this is in.
fn read_part(noun: Noun<'_>, shapes: &mut Shapes, loops_before: usize, depth: usize) -> Option<Id> {
    let bytes = |atom: Noun<'_>| Some(atom.atom().ok()?.bytes().to_vec());
    let part = |shapes: &mut Shapes, noun| read_part(noun, shapes, loops_before, depth + 1);
    let (tag, body) = noun.cell().unwrap_or((noun, noun));
    let shape = match (&bytes(tag)?[..], body.cell().ok()) {
        _ if depth == DEPTH || shapes.all.len() > PARTS => Shape::Known(b"...".into(), 0),
        (b"noun", None) => Shape::Noun,
        (b"void", None) => Shape::Void,
        (b"atom", Some((aura, value))) => match value.unit().ok()? {
            Some(value) => Shape::Atom(bytes(aura)?, Some(number(value)?)),
            None => Shape::Atom(bytes(aura)?, None),
        },
        (b"cell", Some((head, tail))) => Shape::Cell(part(shapes, head)?, part(shapes, tail)?),
        (b"core", Some((payload, name))) => {
            Shape::Core(name.atom().ok()?.text(), part(shapes, payload)?)
        }
        (b"face", Some((name, inner))) => Shape::Face(bytes(name)?, part(shapes, inner)?),
        (b"hint", Some((name, _))) => Shape::Known(bytes(name)?, 0),
        (b"fork", _) => Shape::Fork(
            body.items()
                .map(|member| part(shapes, member.ok()?))
                .collect::<Option<_>>()?,
        ),
        (b"hold", Some((kind, number))) if kind.is("loop") => {
            let number = u32::try_from(number.u64().ok()?)
                .ok()
                .filter(|&number| number > 0)?;
            Shape::Loop(loops_before + number as usize)
        }
        (b"hold", Some((kind, rest))) => {
            let (first, inner) = rest.cell().ok()?;
            match &bytes(kind)?[..] {
                b"list" => Shape::List(bytes(first)?.try_into().ok()?, part(shapes, inner)?),
                b"tree" => Shape::Tree(bytes(first)?.try_into().ok()?, part(shapes, inner)?),
                b"unit" => Shape::Unit(bytes(first)?.try_into().ok()?, part(shapes, inner)?),
                b"with" => {
                    let before = shapes.loops.len();
                    shapes.loops.resize(before + first.items().count(), None);
                    for (index, body) in first.items().enumerate() {
                        shapes.loops[before + index] =
                            Some(read_part(body.ok()?, shapes, before, depth + 1)?);
                    }
                    return read_part(inner, shapes, before, depth + 1);
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    Some(shapes.add(shape))
}

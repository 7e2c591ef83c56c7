//! A type as a tank, which is the tree of text that Hoon lays out in lines.

use foldhash::HashSet;
use vere_noun::{Heap, Noun};

use super::atom;
use super::shape::{Id, Shape, Shapes, Special};

/// Past this depth, or this many parts, a type is shown as `...`.
const DEPTH: usize = 200;
const PARTS: usize = 100_000;

pub(super) enum Tank {
    Leaf(Vec<u8>),
    /// Items set apart by spaces, between an opening and a closing text.
    Rose(String, &'static str, Vec<Tank>),
    /// A label, a glyph, and what is labelled.
    Palm(Vec<u8>, &'static str, Box<Tank>),
}

pub(super) fn tape<'h>(heap: &'h Heap, text: impl AsRef<[u8]>) -> Noun<'h> {
    heap.list(text.as_ref().iter().map(|&byte| u64::from(byte)))
}

pub(super) fn leaf<'h>(heap: &'h Heap, text: impl AsRef<[u8]>) -> Noun<'h> {
    heap.cell("leaf", tape(heap, text))
}

pub(super) fn rose<'h>(
    heap: &'h Heap,
    [between, open, close]: [&str; 3],
    items: &[Noun<'h>],
) -> Noun<'h> {
    let style = (tape(heap, between), tape(heap, open), tape(heap, close));
    heap.noun(("rose", style, heap.list(items.iter().copied())))
}

pub(super) fn palm<'h>(heap: &'h Heap, label: &[u8], glyph: &str, item: Noun<'h>) -> Noun<'h> {
    heap.noun((
        "palm",
        (tape(heap, glyph), 0, 0, 0),
        leaf(heap, label),
        item,
        0,
    ))
}

impl Tank {
    pub(super) fn noun<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        match self {
            Tank::Leaf(text) => leaf(heap, text),
            Tank::Rose(open, close, items) => {
                let items: Vec<Noun<'h>> = items.iter().map(|item| item.noun(heap)).collect();
                rose(heap, [" ", open, close], &items)
            }
            Tank::Palm(label, glyph, item) => palm(heap, label, glyph, item.noun(heap)),
        }
    }

    /// On one line, cut short after `limit_bytes`.
    pub(super) fn line(&self, limit_bytes: usize) -> String {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        if bytes.len() > limit_bytes {
            bytes.truncate(limit_bytes);
            bytes.extend(b"...");
        }
        vere_noun::printable(&bytes)
    }

    fn write(&self, line: &mut Vec<u8>) {
        match self {
            Tank::Leaf(text) => line.extend(text),
            Tank::Rose(open, close, items) => {
                line.extend(open.bytes());
                for (index, item) in items.iter().enumerate() {
                    line.extend((index > 0).then_some(b' '));
                    item.write(line);
                }
                line.extend(close.bytes());
            }
            Tank::Palm(label, glyph, item) => {
                line.extend(label.iter().chain(glyph.as_bytes()));
                item.write(line);
            }
        }
    }
}

struct Writer<'a> {
    shapes: &'a Shapes,
    /// The loops that have been written out. Later they are shown by number.
    shown: HashSet<usize>,
    parts: usize,
}

impl Shapes {
    pub(super) fn tank(&self) -> Tank {
        self.tank_of(self.root)
    }

    pub(super) fn tank_of(&self, id: Id) -> Tank {
        let (shown, parts) = (HashSet::default(), 0);
        Writer {
            shapes: self,
            shown,
            parts,
        }
        .tank(id, 0)
    }
}

impl Writer<'_> {
    fn tank(&mut self, mut id: Id, depth: usize) -> Tank {
        let (shapes, text) = (self.shapes, |text: &str| Tank::Leaf(text.into()));
        self.parts += 1;
        if depth == DEPTH || self.parts > PARTS {
            return text("...");
        }
        let mut container = |letters: &[u8], item| {
            Tank::Rose(
                format!("{}(", letters.escape_ascii()),
                ")",
                vec![self.tank(item, depth + 1)],
            )
        };
        match &shapes.all[id] {
            Shape::Noun => text("*"),
            Shape::Void => text("#!"),
            Shape::Atom(aura, None) => Tank::Leaf([b"@", &aura[..]].concat()),
            Shape::Atom(aura, Some(value)) => {
                Tank::Leaf([b"%", &atom::render(aura, value)[..]].concat())
            }
            Shape::Known(..) if shapes.is_type(id) => text("#t"),
            Shape::Known(name, _) => Tank::Leaf([b"#", &name[..]].concat()),
            Shape::List(letters, item) => match shapes.special(*item) {
                Some(Special::Path) => text("/"),
                Some(Special::Cords) => text("*''"),
                Some(Special::Tape) => text("\"\""),
                Some(Special::Tapes) => text("*\"\""),
                None => container(letters, *item),
            },
            Shape::Tree(letters, item) => container(letters, *item),
            Shape::Unit(letters, item) => container(letters, *item),
            Shape::Face(name, inner) => {
                Tank::Palm(name.clone(), "=", self.tank(*inner, depth + 1).into())
            }
            Shape::Fork(members) => Tank::Rose("?(".into(), ")", self.tanks(members, depth)),
            Shape::Cell(..) => {
                let mut items = Vec::new();
                while let Shape::Cell(head, tail) = shapes.all[id] {
                    items.push(head);
                    id = tail;
                }
                items.push(id);
                Tank::Rose("[".into(), "]", self.tanks(&items, depth))
            }
            Shape::Core(..) => {
                let mut items = Vec::new();
                while let Shape::Core(name, payload) = &shapes.all[id] {
                    items.push(text(name));
                    id = *payload;
                }
                items.push(self.tank(id, depth + 1));
                Tank::Rose("<".into(), ">", items)
            }
            &Shape::Loop(number) => match shapes.loops.get(number - 1).copied().flatten() {
                Some(body) if self.shown.insert(number) => Tank::Palm(
                    format!("^#{number}").into(),
                    ".",
                    self.tank(body, depth + 1).into(),
                ),
                _ => text(&format!("#{number}")),
            },
        }
    }

    /// From the last, which is where Hoon writes a loop out.
    fn tanks(&mut self, ids: &[Id], depth: usize) -> Vec<Tank> {
        let mut tanks: Vec<Tank> = ids
            .iter()
            .rev()
            .map(|&id| self.tank(id, depth + 1))
            .collect();
        tanks.reverse();
        tanks
    }
}

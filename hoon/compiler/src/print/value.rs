//! A value as a tank, by the shape of its type. The work waits in a list, not on the stack.

use dashu_int::UBig;
use vere_noun::{Halt, Heap, Noun};

use super::shape::{Id, Shape, Shapes, Special};
use super::tank::{leaf, palm, rose};
use super::{atom, reflect};
use crate::{Compiler, Error, Type};

/// Trying the members of nested forks can take long and make nothing.
const STEPS: u64 = 1 << 28;

/// Why a value was not printed.
#[derive(Debug, thiserror::Error)]
pub enum PrintError {
    #[error("{0}")]
    Type(#[from] Error),
    #[error("the value does not have its type")]
    Mismatch,
    #[error("the value is too large to print")]
    TooLarge,
    #[error("interrupted")]
    Interrupted,
}

impl From<Halt> for PrintError {
    fn from(halt: Halt) -> PrintError {
        match halt {
            Halt::Interrupt => PrintError::Interrupted,
            _ => PrintError::TooLarge,
        }
    }
}

enum Task<'s, 'h> {
    /// Leaves one tank. With the count of loops entered since the noun was last taken apart.
    Show(Id, Noun<'h>, usize),
    /// The same, for a noun of any shape.
    ShowNoun(Noun<'h>),
    /// Makes a rose of the tanks from this index on.
    Rose([&'static str; 3], usize),
    Face(&'s [u8]),
    /// The members of a fork that are left to try, should the one in hand not fit; and how many
    /// tanks there were before.
    Otherwise(&'s [Id], Noun<'h>, usize, usize),
}

struct Printer<'s, 'h> {
    shapes: &'s Shapes,
    heap: &'h Heap,
    tasks: Vec<Task<'s, 'h>>,
    tanks: Vec<Noun<'h>>,
}

const TUPLE: [&str; 3] = [" ", "[", "]"];

impl Compiler {
    /// A value of a type, as the `$tank` that the dojo would show.
    pub fn print<'h>(&mut self, ty: Type, value: Noun<'h>) -> Result<Noun<'h>, PrintError> {
        let shapes = self.run(0, |c| c.shapes(ty))?;
        let mut printer = Printer {
            shapes: &shapes,
            heap: value.heap(),
            tasks: vec![Task::Show(shapes.root, value, 0)],
            tanks: Vec::new(),
        };
        for _ in 0..STEPS {
            let Some(task) = printer.tasks.pop() else {
                return Ok(printer.tanks[0]);
            };
            value.heap().check()?;
            value
                .heap()
                .room_for((printer.tasks.len() * size_of::<Task<'_, '_>>()) as u64)?;
            if printer.perform(task)?.is_none() {
                printer.go_back().ok_or(PrintError::Mismatch)?;
            }
        }
        Err(PrintError::TooLarge)
    }

    /// A type, as the `$tank` that the dojo would show.
    pub fn print_type<'h>(&mut self, ty: Type, heap: &'h Heap) -> Result<Noun<'h>, Error> {
        Ok(self.run(0, |c| c.shapes(ty))?.tank().noun(heap))
    }
}

impl<'s, 'h> Printer<'s, 'h> {
    /// Gives nothing if the value does not fit.
    fn perform(&mut self, task: Task<'s, 'h>) -> Result<Option<()>, Halt> {
        match task {
            Task::Show(_, noun, _) | Task::ShowNoun(noun) if let Ok(atom) = noun.atom() => {
                // A bit may become a character, and each character is a cell.
                self.heap.room_for(8 * atom.bit_length())?;
            }
            _ => {}
        }
        Ok(match task {
            Task::Show(id, noun, loops) => self.show(id, noun, loops),
            Task::ShowNoun(mut noun) if noun.is_cell() => {
                let mut items = Vec::new();
                while let Ok((head, tail)) = noun.cell() {
                    items.push(Task::ShowNoun(head));
                    noun = tail;
                }
                items.push(Task::ShowNoun(noun));
                self.group(TUPLE, items)
            }
            Task::ShowNoun(atom) => {
                number(atom).and_then(|value| self.text(atom::show(b"", &value)))
            }
            Task::Rose(style, first) => {
                let tank = rose(self.heap, style, &self.tanks[first..]);
                self.tanks.truncate(first);
                self.made(tank)
            }
            Task::Face(name) => self
                .tanks
                .pop()
                .and_then(|inner| self.made(palm(self.heap, name, "=", inner))),
            Task::Otherwise(..) => Some(()),
        })
    }

    /// Takes up the innermost fork that has a member left.
    fn go_back(&mut self) -> Option<()> {
        loop {
            if let Task::Otherwise([next, rest @ ..], noun, loops, tanks) = self.tasks.pop()? {
                self.tanks.truncate(tanks);
                self.tasks.extend([
                    Task::Otherwise(rest, noun, loops, tanks),
                    Task::Show(*next, noun, loops),
                ]);
                return Some(());
            }
        }
    }

    fn made(&mut self, tank: Noun<'h>) -> Option<()> {
        self.tanks.push(tank);
        Some(())
    }

    fn text(&mut self, text: impl AsRef<[u8]>) -> Option<()> {
        self.made(leaf(self.heap, text))
    }

    fn later(&mut self, tasks: impl IntoIterator<Item = Task<'s, 'h>>) -> Option<()> {
        self.tasks.extend(tasks);
        Some(())
    }

    fn group(&mut self, style: [&'static str; 3], items: Vec<Task<'s, 'h>>) -> Option<()> {
        self.tasks.push(Task::Rose(style, self.tanks.len()));
        self.later(items.into_iter().rev())
    }

    fn show(&mut self, mut id: Id, mut noun: Noun<'h>, loops: usize) -> Option<()> {
        let (shapes, heap) = (self.shapes, self.heap);
        match &shapes.all[id] {
            Shape::Noun => self.later([Task::ShowNoun(noun)]),
            Shape::Void => None,
            Shape::Atom(aura, None) => self.text(atom::show(aura, &number(noun)?)),
            Shape::Atom(aura, Some(value)) => {
                (number(noun)? == *value).then(|| self.text(atom::show_constant(aura, value)))?
            }
            Shape::Core(..) => self.made(shapes.tank_of(id).noun(heap)),
            Shape::Face(name, inner) => {
                self.later([Task::Face(name), Task::Show(*inner, noun, loops)])
            }
            Shape::Known(..)
                if shapes.is_type(id)
                    && let Some(ty) = reflect::read(noun) =>
            {
                self.made(palm(heap, b"#t/", "", ty.tank().noun(heap)))
            }
            Shape::Known(_, inner) => self.later([Task::Show(*inner, noun, loops)]),
            // The first member is tried as any later one is.
            Shape::Fork(members) => self
                .later([Task::Otherwise(members, noun, loops, self.tanks.len())])
                .and(None),
            Shape::Loop(number) if loops < shapes.loops.len() => {
                self.later([Task::Show(shapes.loops[number - 1]?, noun, loops + 1)])
            }
            Shape::Loop(_) => None,
            Shape::Cell(..) => {
                let mut items = Vec::new();
                while let Shape::Cell(head, tail) = shapes.all[id] {
                    items.push(Task::Show(head, noun.head().ok()?, 0));
                    (id, noun) = (tail, noun.tail().ok()?);
                }
                items.push(Task::Show(id, noun, 0));
                self.group(TUPLE, items)
            }
            &Shape::Unit(_, item) => match noun.unit().ok()? {
                None => self.text("~"),
                Some(value) => {
                    self.group(TUPLE, vec![Task::Show(item, value, 0)]);
                    self.text("~")
                }
            },
            &Shape::List(_, item) => self.show_list(item, noun),
            &Shape::Tree(_, item) => {
                let (mut items, mut above) = (Vec::new(), Vec::new());
                while !noun.is_zero() || !above.is_empty() {
                    heap.room_for((items.len() * size_of::<Task<'_, '_>>()) as u64)
                        .ok()?;
                    if noun.is_zero() {
                        let (node, right) = above.pop()?;
                        items.push(Task::Show(item, node, 0));
                        noun = right;
                    } else {
                        let [node, left, right] = noun.tuple().ok()?;
                        above.push((node, right));
                        noun = left;
                    }
                }
                self.group([" ", "{", "}"], items)
            }
        }
    }

    fn show_list(&mut self, item: Id, list: Noun<'h>) -> Option<()> {
        let items: Vec<Noun<'h>> = list.items().collect::<Result<_, _>>().ok()?;
        let style = match self.shapes.special(item) {
            Some(Special::Tape) => {
                let byte = |item: Noun<'_>| {
                    Some(
                        item.atom()
                            .ok()?
                            .u64()
                            .ok()
                            .and_then(|byte| u8::try_from(byte).ok())
                            .unwrap_or(b'?'),
                    )
                };
                let bytes = items.into_iter().map(byte).collect::<Option<Vec<u8>>>()?;
                return self.text(atom::quoted(b'"', b"{", &bytes));
            }
            Some(special @ (Special::Path | Special::Cords)) => {
                self.group(
                    if special == Special::Path {
                        ["/", "/", ""]
                    } else {
                        [" ", "<|", "|>"]
                    },
                    Vec::new(),
                );
                return items.into_iter().try_for_each(|item| {
                    let bytes = item.atom().ok()?.bytes();
                    self.heap.room_for(24 * bytes.len() as u64).ok()?;
                    self.text(&*bytes)
                });
            }
            Some(Special::Tapes) => [" ", "<<", ">>"],
            None if items.is_empty() => return self.text("~"),
            None => [" ", "~[", "]"],
        };
        self.group(
            style,
            items
                .into_iter()
                .map(|noun| Task::Show(item, noun, 0))
                .collect(),
        )
    }
}

pub(super) fn number(atom: Noun<'_>) -> Option<UBig> {
    Some(UBig::from_le_bytes(&atom.atom().ok()?.bytes()))
}

//! Paths. `=` and `%` in one stand for parts of the file's own path.

use super::Parser;
use super::literal::Literal;
use super::tree::{Form, Hoon, Part};
use crate::constant::Const;
use crate::print::atom;

/// Segments, of which none is a `=`.
type Pattern = Vec<Option<Hoon>>;

fn list(items: Vec<Hoon>) -> Form {
    Form::Rune(":~", vec![Part::Hoons(items)])
}

/// Takes each missing segment from the same place in `own`.
fn fill(pattern: Pattern, own: &[Hoon]) -> Option<Vec<Hoon>> {
    let segments = pattern.into_iter().enumerate();
    (segments.map(|(place, segment)| segment.or_else(|| own.get(place).cloned()))).collect()
}

/// Replaces the last `count` segments.
fn replace_end(mut path: Vec<Hoon>, count: usize, pattern: Pattern) -> Option<Form> {
    let end = path.split_off(path.len().saturating_sub(count));
    path.extend(fill(pattern, &end)?);
    Some(list(path))
}

impl Parser<'_> {
    fn own_segments(&mut self) -> Vec<Hoon> {
        let file = self.file;
        let segment = |part| {
            let knot = self.consts.term(part);
            self.node(self.at, Form::Atom(Const::short("ta"), knot))
        };
        file.path().map(segment).collect()
    }

    pub(super) fn path(&mut self) -> Option<Form> {
        self.skip("/")?;
        let (pattern, own) = (self.segments(), self.own_segments());
        let mut path = fill(pattern, &own)?;
        let Some((count, end)) = self.after("%", Self::path_end) else {
            return Some(list(path));
        };
        path.extend(own.into_iter().skip(path.len()));
        replace_end(path, count, end)
    }

    fn path_end(&mut self) -> Option<(usize, Pattern)> {
        let count = self.count(b'%');
        self.skip("/").map(|()| (count, self.segments()))
    }

    /// `%/a`, after the `%`.
    pub(super) fn relative_path(&mut self) -> Option<Form> {
        let (count, end) = self.path_end()?;
        replace_end(self.own_segments(), count, end)
    }

    /// `%` or `%%`, after the first `%`.
    pub(super) fn own_path(&mut self) -> Option<Form> {
        let count = self.count(b'%');
        replace_end(self.own_segments(), count, Vec::new())
    }

    fn segments(&mut self) -> Pattern {
        let group = |p: &mut Self| {
            let empty = p.node(p.at, Form::Atom(Const::short("tas"), Const::ZERO));
            let mut group = vec![Some(empty); p.count(b'/')];
            let before = p.count(b'=');
            group.extend(vec![None; before]);
            match p.attempt(Self::segment) {
                Some(segment) => group.push(Some(segment)),
                None if before == 0 => return None,
                None => {}
            }
            group.extend(vec![None; p.count(b'=')]);
            Some(group)
        };
        let groups = self.attempt(|p| p.separated(|p| p.skip("/"), group));
        groups.unwrap_or_default().concat()
    }

    /// `[value]` or `(gate sample)`.
    fn computed_segment(&mut self) -> Option<Hoon> {
        let start = self.at;
        (self.after("[", |p| p.wide().filter(|_| p.expect("]").is_some()))).or_else(|| {
            self.after("(", Self::call)
                .map(|call| self.node(start, call))
        })
    }

    fn segment(&mut self) -> Option<Hoon> {
        let (start, tas) = (self.at, Const::short("tas"));
        let form = match self.peek()? {
            b'[' | b'(' => return self.computed_segment(),
            b'$' => self.skip("$").map(|()| Form::Atom(tas, Const::ZERO))?,
            b'\'' => Form::Atom(Const::short("t"), self.cord()?),
            b'a'..=b'z' => Form::Atom(tas, self.term()?),
            _ => {
                let literal = self.literal()?;
                let knot = self.knot(&literal);
                Form::Atom(Const::short("ta"), self.consts.atom(&knot))
            }
        };
        Some(self.node(start, form))
    }

    /// A literal as it is printed.
    fn knot(&self, literal: &Literal) -> Vec<u8> {
        match literal {
            &Literal::Atom(aura, value) => {
                atom::render(&self.consts.bytes(aura), &self.consts.value(value))
            }
            Literal::Tuple(items) => {
                let mut text = b".".to_vec();
                for item in items {
                    text.push(b'_');
                    for byte in self.knot(item) {
                        match byte {
                            b'~' => text.extend(b"~~"),
                            b'_' => text.extend(b"~-"),
                            _ => text.push(byte),
                        }
                    }
                }
                [&text[..], b"__"].concat()
            }
        }
    }

    /// `#/users/5`, after the `#`: a list of terms and of atoms tagged with their auras.
    pub(super) fn typed_path(&mut self) -> Option<Form> {
        self.skip("/")?;
        let segment = |p: &mut Self| {
            let empty = p.node(p.at, Form::Constant(Const::short("tas"), Const::ZERO));
            Some(p.attempt(Self::typed_segment).unwrap_or(empty))
        };
        self.separated(|p| p.skip("/"), segment).map(list)
    }

    fn typed_segment(&mut self) -> Option<Hoon> {
        let start = self.at;
        let tag = |p: &Self, name| p.node(start, Form::Constant(Const::short("tas"), name));
        let tagged = |p: &Self, name, value| {
            p.rune_node(start, ":-", [tag(p, name), value].map(Part::Hoon).into())
        };
        let (aura, value) = match self.peek()? {
            b'[' | b'(' => return self.computed_segment(),
            b'$' => return self.skip("$").map(|()| tag(self, Const::ZERO)),
            b'a'..=b'z' => {
                let name = self.term()?;
                let value = self.after("+", Self::computed_segment);
                return Some(value.map_or(tag(self, name), |value| tagged(self, name, value)));
            }
            b'\'' => (Const::short("t"), self.cord()?),
            _ => self
                .literal()?
                .atom()
                .filter(|&(aura, _)| aura != Const::short("c"))?,
        };
        Some(tagged(
            self,
            aura,
            self.node(start, Form::Atom(aura, value)),
        ))
    }
}

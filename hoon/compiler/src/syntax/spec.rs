//! Molds, where one is expected.

use super::tree::{Mold, Spec};
use super::{Mode, Parser};
use crate::constant::{Const, Name};
use crate::ir::Base;

impl Parser<'_> {
    pub(super) fn spec_rune(&mut self, mode: Mode) -> Option<Mold> {
        if self.eat("#/") {
            return self.typed_path_spec();
        }
        let rune = *self.rest().first_chunk::<2>()?;
        let glyphs: &[u8] = match rune[0] {
            b'$' => b":%?<>^@-~|&_;=+",
            b'%' => b"-+^.:",
            _ => return None,
        };
        glyphs.contains(&rune[1]).then_some(())?;
        self.at += 2;
        self.parts(mode, |p, mode| p.spec_parts(rune, mode))
    }

    fn spec_parts(&mut self, rune: [u8; 2], mode: Mode) -> Option<Mold> {
        let next = |p: &mut Self| p.space(mode).and_then(|()| p.spec(mode));
        let next_hoon = |p: &mut Self| p.space(mode).and_then(|()| p.hoon(mode));
        Some(match &rune {
            b"$:" => Mold::Tuple(self.series(mode, Self::spec)?),
            b"$%" => Mold::Tagged(self.series(mode, Self::spec)?),
            b"$?" => Mold::Choice(self.series(mode, Self::spec)?),
            b"$<" => Mold::Without(self.spec(mode)?, next(self)?),
            b"$>" => Mold::Within(self.spec(mode)?, next(self)?),
            b"$^" => Mold::ByHead(self.spec(mode)?, next(self)?),
            b"$@" => Mold::ByDepth(self.spec(mode)?, next(self)?),
            b"$-" => Mold::Gate(self.spec(mode)?, next(self)?),
            b"$~" => Mold::Default(self.hoon(mode)?, next(self)?),
            b"$|" => Mold::Validated(self.spec(mode)?, next_hoon(self)?),
            b"$&" => Mold::Repaired(self.spec(mode)?, next_hoon(self)?),
            b"$_" => Mold::Example(self.hoon(mode)?),
            b"$;" => Mold::Manual(self.hoon(mode)?),
            b"$=" => Mold::Face(self.name()?, next(self)?),
            b"$+" => Mold::Known(self.name()?, next(self)?),
            b"%-" => Mold::Make(self.hoon(mode)?, vec![next(self)?]),
            b"%+" => Mold::Make(self.hoon(mode)?, vec![next(self)?, next(self)?]),
            b"%^" => Mold::Make(
                self.hoon(mode)?,
                vec![next(self)?, next(self)?, next(self)?],
            ),
            b"%." => {
                let argument = self.spec(mode)?;
                Mold::Make(next_hoon(self)?, vec![argument])
            }
            _ => {
                let builder = self.hoon(mode)?;
                self.space(mode)?;
                Mold::Make(builder, self.series(mode, Self::spec)?)
            }
        })
    }

    pub(super) fn irregular_spec(&mut self) -> Option<Mold> {
        let first = self.peek()?;
        if first.is_ascii_lowercase() || first == b'$' || first == b'^' {
            let like = |p: &mut Self| p.separated(|p| p.skip(":"), Self::wing).map(Mold::Like);
            return (self.attempt(|p| Some(Mold::Face(p.term()?, p.after("=", Self::wide_spec)?))))
                .or_else(|| self.attempt(like))
                .or_else(|| self.skip("^").map(|()| Mold::Base(Base::Cell)));
        }
        self.at += 1;
        Some(match first {
            b'_' => Mold::Example(self.wide()?),
            b',' => Mold::Manual(self.wide()?),
            b'%' => {
                let (aura, value) = self.constant_atom()?;
                Mold::Leaf(aura, value)
            }
            b'(' => {
                let builder = self.wide()?;
                let arguments = match self.expect(" ") {
                    Some(()) => self.spaced_until(")", Self::wide_spec)?,
                    None => self.expect(")").map(|()| Vec::new())?,
                };
                Mold::Make(builder, arguments)
            }
            b'[' => Mold::Tuple(self.spaced_until("]", Self::wide_spec)?),
            b'*' => Mold::Base(Base::Noun),
            b'/' => Mold::Loop(
                self.skip("$")
                    .map(|()| Const::ZERO)
                    .or_else(|| self.term())?,
            ),
            b'@' => Mold::Base(self.aura()),
            b'?' => self.choice().unwrap_or(Mold::Base(Base::Flag)),
            b'~' => Mold::Base(Base::Null),
            b'!' => self.skip("!").map(|()| Mold::Base(Base::Void))?,
            b'=' => {
                let prefixed = self.attempt(|p| Some((p.term()?, p.after("=", Self::wide_spec)?)));
                match prefixed {
                    Some((prefix, spec)) => {
                        let [prefix, name] =
                            [prefix, spec.name()?].map(|name| self.consts.bytes(name));
                        Mold::Face(self.consts.atom(&[prefix, name].join(&b'-')), spec)
                    }
                    None => {
                        let spec = self.wide_spec()?;
                        Mold::Face(spec.name()?, spec)
                    }
                }
            }
            _ => return None,
        })
    }

    /// `?(a b)`, after the `?`.
    pub(super) fn choice(&mut self) -> Option<Mold> {
        self.after("(", |p| p.spaced_until(")", Self::wide_spec))
            .map(Mold::Choice)
    }

    /// The mold of a typed path, such as `#/users/id=@ud/*`, after the `#/`.
    fn typed_path_spec(&mut self) -> Option<Mold> {
        let start = self.at;
        let slash = |p: &mut Self| (!p.rest().starts_with(b"/*")).then(|| p.skip("/"))?;
        let mut parts = self.separated(slash, |p| Some(p.typed_segment_spec()))?;
        let end = if self.eat("/*") {
            Base::Noun
        } else {
            Base::Null
        };
        parts.push(self.spec_node(start, Mold::Base(end)));
        Some(Mold::Tuple(parts))
    }

    fn typed_segment_spec(&mut self) -> Spec {
        let (start, tas) = (self.at, Const::short("tas"));
        let [flag, null] = [Const::short("f"), Const::short("n")];
        let tagged = |p: &Self, aura: Name, mold| {
            let parts = [Mold::Leaf(tas, aura), mold].map(|mold| p.spec_node(start, mold));
            Mold::Tuple(parts.into())
        };
        let mold = if let Some(name) = self.term() {
            match self.after("=@", |p| Some(p.aura_name())) {
                Some(aura) => {
                    let base = match aura {
                        _ if aura == flag => Base::Flag,
                        _ if aura == null => Base::Null,
                        _ => Base::Atom(aura),
                    };
                    let value = self.spec_node(start, Mold::Base(base));
                    tagged(self, aura, Mold::Face(name, value))
                }
                None => Mold::Leaf(tas, name),
            }
        } else if self.eat("@") {
            let aura = self.aura_name();
            tagged(self, aura, Mold::Base(Base::Atom(aura)))
        } else if self.eat("?") {
            tagged(self, flag, Mold::Base(Base::Flag))
        } else if self.eat("~") {
            tagged(self, null, Mold::Base(Base::Null))
        } else {
            self.eat("$");
            Mold::Leaf(tas, Const::ZERO)
        };
        self.spec_node(start, mold)
    }
}

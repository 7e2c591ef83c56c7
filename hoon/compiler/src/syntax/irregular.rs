//! Irregular forms, and wings.

use dashu_int::UBig;

use super::literal::Literal;
use super::tree::{Form, Hoon, Mold, Part, Piece, Skin, Spec};
use super::{Mode, Parser};
use crate::constant::{Const, Name};
use crate::ir::{Base, Limb, Wing};

/// The largest `n` in `&n` and `|n`.
const LIST_PLACES: usize = 1 << 20;

fn rune(rune: &'static str, parts: impl Into<Vec<Part>>) -> Form {
    Form::Rune(rune, parts.into())
}

impl Parser<'_> {
    /// An irregular form, with what may follow one: `=value`, `:subject`, `^tail` or `(changes)`.
    pub(super) fn irregular(&mut self) -> Option<Hoon> {
        let start = self.at;
        let form = self.irregular_form()?;
        let left = self.node(start, form);
        let whole = self.attempt(|p| {
            let glyph = p.peek().filter(|glyph| b"=:^(".contains(glyph))?;
            p.at += 1;
            Some(match glyph {
                b'=' => {
                    let value = p.wide()?;
                    rune("^=", [Part::Skin(left.skin()?), Part::Hoon(value)])
                }
                b':' if p.peek() == Some(b':') || matches!(left.form, Form::Base(Base::Flag)) => {
                    return None;
                }
                b':' => rune("=<", [left.clone(), p.wide()?].map(Part::Hoon)),
                b'^' => Form::Cell(left.clone(), p.wide()?),
                _ => {
                    let wing = left.wing()?;
                    let changes = p.pairs(Mode::Wide, Self::needed_wing)?;
                    p.expect(")")?;
                    rune("%=", [Part::Wing(wing), Part::Changes(changes)])
                }
            })
        });
        Some(whole.map_or(left, |form| self.node(start, form)))
    }

    fn irregular_form(&mut self) -> Option<Form> {
        let (start, first) = (self.at, self.peek()?);
        let as_change = |wing| rune("%=", [Part::Wing(wing), Part::Changes(Vec::new())]);
        let lark = |p: &mut Self| p.attempt(Self::wing).map(as_change);
        let as_mold = |spec: Spec| rune("^:", [Part::Spec(spec)]);
        match first {
            b'a'..=b'z' => self.wing_or_tag(),
            b'0'..=b'9' => {
                let (aura, value) = self.unsigned()?;
                Some(self.tag_before(start, aura, value))
            }
            b'$' => {
                let leaf = self.after("$", |p| p.term_or_atom());
                (leaf.map(|(aura, value)| Form::Leaf(aura, value))).or_else(|| self.wing_or_tag())
            }
            b',' => (self.after(",", Self::wide_spec).map(as_mold))
                .or_else(|| self.wing().map(Form::Wing)),
            b'^' => (self.attempt(Self::wing).map(Form::Wing))
                .or_else(|| self.skip("^").map(|()| Form::Base(Base::Cell))),
            b'&' | b'|' => lark(self).or_else(|| self.loobean(first == b'&')),
            b'+' => (self.after("+(", |p| p.wide().filter(|_| p.expect(")").is_some())))
                .map(|atom| rune(".+", [Part::Hoon(atom)]))
                .or_else(|| {
                    let tape = self
                        .tapes("+")
                        .map(|pieces| self.node(start, Form::Tape(pieces)));
                    Some(rune(";/", [Part::Hoon(tape?)]))
                })
                .or_else(|| lark(self)),
            b'-' => (self.attempt(Self::signed))
                .map(|(aura, value)| Form::Atom(aura, value))
                .or_else(|| self.tapes("-").map(|pieces| self.text_nodes(start, pieces)))
                .or_else(|| lark(self)),
            b'.' => (self.after(".", Self::after_dot))
                .map(|literal| self.literal_form(start, literal, Form::Atom))
                .or_else(|| lark(self)),
            b'\'' => Some(Form::Atom(Const::short("t"), self.cord()?)),
            b'"' => self.tapes("").map(Form::Tape),
            b'[' => self.brackets(),
            b'~' => self.attempt(Self::brackets).or_else(|| self.after_sig()),
            b'/' => self.path(),
            _ => {
                self.at += 1;
                self.after_glyph(first, start)
            }
        }
    }

    fn after_glyph(&mut self, glyph: u8, start: usize) -> Option<Form> {
        Some(match glyph {
            b'(' => self.call()?,
            b'!' => match self.wide() {
                Some(test) => rune("?!", [Part::Hoon(test)]),
                None => self
                    .skip("!")
                    .map(|()| rune("!!", [Part::Noun(Const::ZERO)]))?,
            },
            b'_' => {
                let example = Mold::Example(self.wide()?);
                rune("^:", [Part::Spec(self.spec_node(start, example))])
            }
            b'%' => (self.attempt(Self::relative_path))
                .or_else(|| {
                    let literal = self.attempt(Self::constant)?;
                    Some(self.literal_form(start, literal, Form::Constant))
                })
                .or_else(|| self.own_path())?,
            b'*' => match self.wide_spec() {
                Some(spec) => rune("^*", [Part::Spec(spec)]),
                None => Form::Base(Base::Noun),
            },
            b'@' => Form::Base(self.aura()),
            b':' if self.eat("(") => {
                let mut parts = self.spaced_until(")", Self::wide)?;
                rune(";:", [Part::Hoon(parts.remove(0)), Part::Hoons(parts)])
            }
            b':' => rune(";/", [Part::Hoon(self.after("/", Self::wide)?)]),
            b'=' => (self.after("(", |p| {
                let left = p.wide()?;
                p.expect(" ")?;
                let parts = [left, p.wide()?].map(Part::Hoon);
                p.expect(")").map(|()| rune(".=", parts))
            }))
            .or_else(|| {
                let spec = self.wide_spec()?;
                let name = Part::Skin(Skin::Term(spec.name()?));
                let default = self.rune_node(start, "^*", vec![Part::Spec(spec)]);
                Some(rune("^=", [name, Part::Hoon(default)]))
            })?,
            b'?' => match self.choice() {
                Some(choice) => rune("^:", [Part::Spec(self.spec_node(start, choice))]),
                None => Form::Base(Base::Flag),
            },
            b'`' => self.after_tic(start)?,
            b'<' => Form::Tell(self.spaced_until(">", Self::wide)?),
            b'>' => Form::Yell(self.spaced_until("<", Self::wide)?),
            b'#' => self.typed_path()?,
            _ => return None,
        })
    }

    /// `(gate a b)`, after the parenthesis.
    pub(super) fn call(&mut self) -> Option<Form> {
        let mut parts = self.spaced_until(")", Self::wide)?;
        Some(rune(
            "%:",
            [Part::Hoon(parts.remove(0)), Part::Hoons(parts)],
        ))
    }

    /// The `+value` or `/value` that makes a cell of a constant.
    fn tagged_value(&mut self) -> Option<Hoon> {
        (self.after("+", Self::wide)).or_else(|| self.after("/", Self::wide))
    }

    /// An atom that was just read, or a cell with it as the tag.
    fn tag_before(&mut self, start: usize, aura: Name, value: Const) -> Form {
        let tag = self.node(start, Form::Constant(aura, value));
        (self.tagged_value()).map_or(Form::Atom(aura, value), |tail| Form::Cell(tag, tail))
    }

    fn wing_or_tag(&mut self) -> Option<Form> {
        let start = self.at;
        let wing = self.wing()?;
        match (self.tagged_value(), &wing[..]) {
            (None, _) => Some(Form::Wing(wing)),
            (Some(value), &[Limb::Name(0, name)]) => {
                let tag = self.node(start, Form::Constant(Const::short("tas"), name));
                Some(Form::Cell(tag, value))
            }
            (Some(_), _) => None,
        }
    }

    fn loobean(&mut self, yes: bool) -> Option<Form> {
        let start = self.at;
        self.at += 1;
        Some(match self.after("(", |p| p.spaced_until(")", Self::wide)) {
            Some(tests) => rune(if yes { "?&" } else { "?|" }, [Part::Hoons(tests)]),
            None => self.tag_before(start, Const::short("f"), Const::loobean(yes)),
        })
    }

    /// `[a b]`, `~[a b]` or `[a b]~`.
    fn brackets(&mut self) -> Option<Form> {
        let start = self.at;
        let kind = if self.eat("~") { ":~" } else { ":*" };
        self.skip("[")?;
        let tall = self.after(" ", |p| {
            let items = p.separated(Self::gap, |p| p.hoon(Mode::Tall))?;
            p.gap().map(|()| items)
        });
        let items = tall.or_else(|| self.separated(|p| p.expect(" "), Self::wide))?;
        self.expect("]")?;
        let form = rune(kind, [Part::Hoons(items)]);
        Some(match self.eat("~") {
            true => rune(":~", [Part::Hoons(vec![self.node(start, form)])]),
            false => form,
        })
    }

    /// A tuple with a gap after its `[`.
    pub(super) fn tall_tuple(&mut self, mode: Mode) -> Option<Hoon> {
        let start = self.at;
        (mode == Mode::Tall).then(|| self.skip("["))??;
        self.optional_gap()?;
        let items = self.separated(Self::gap, |p| p.hoon(mode))?;
        self.gap()?;
        self.expect("]")?;
        Some(self.rune_node(start, ":*", vec![Part::Hoons(items)]))
    }

    fn after_sig(&mut self) -> Option<Form> {
        let start = self.at;
        self.at += 1;
        let door = self.after("(", |p| {
            let arm = p.needed_wing()?;
            p.expect(" ")?;
            let door = p.wide()?;
            p.expect(" ")?;
            let sample = p.spaced_until(")", Self::wide)?;
            Some(rune(
                "%~",
                [Part::Wing(arm), Part::Hoon(door), Part::Hoons(sample)],
            ))
        });
        door.or_else(|| {
            (self.attempt(Self::after_tilde)).map(|(aura, value)| Form::Atom(aura, value))
        })
        .or_else(|| {
            let null = self.node(start, Form::Null);
            Some(
                self.tagged_value()
                    .map_or(Form::Null, |tail| Form::Cell(null, tail)),
            )
        })
    }

    /// A cast, or a unit.
    fn after_tic(&mut self, start: usize) -> Option<Form> {
        let value = |p: &mut Self| p.after("`", Self::wide);
        let cast = |example, value| rune("^+", [example, value].map(Part::Hoon));
        let to_aura = self.after("@", |p| {
            let (aura, value) = (p.aura_name(), value(p)?);
            let [any, wanted] =
                [Const::ZERO, aura].map(|aura| p.node(start, Form::Atom(aura, Const::ZERO)));
            Some(cast(wanted, p.node(start, cast(any, value))))
        });
        to_aura
            .or_else(|| {
                self.attempt(|p| {
                    Some(rune(
                        "^-",
                        [Part::Spec(p.wide_spec()?), Part::Hoon(value(p)?)],
                    ))
                })
            })
            .or_else(|| self.after("+", |p| Some(cast(p.wide()?, value(p)?))))
            .or_else(|| {
                let null = self.node(start, Form::Constant(Const::short("n"), Const::ZERO));
                Some(Form::Cell(null, self.wide()?))
            })
    }

    /// `-"text {node}"`: a list in which each run of text is an XML text node.
    fn text_nodes(&self, start: usize, pieces: Vec<Piece>) -> Form {
        let is_text = |piece: &Piece| matches!(piece, Piece::Byte(_));
        let runs = pieces.chunk_by(|left, right| is_text(left) && is_text(right));
        let items = runs.map(|run| match run {
            [Piece::Embedded(node)] => node.clone(),
            _ => {
                let tape = self.node(start, Form::Tape(run.to_vec()));
                self.rune_node(start, ";/", vec![Part::Hoon(tape)])
            }
        });
        rune(":~", [Part::Hoons(items.collect())])
    }

    fn literal_form(&self, start: usize, literal: Literal, atom: fn(Name, Const) -> Form) -> Form {
        match literal {
            Literal::Atom(aura, value) => atom(aura, value),
            Literal::Tuple(items) if items.is_empty() => rune("!!", [Part::Noun(Const::ZERO)]),
            Literal::Tuple(items) => {
                let item = |item| self.node(start, self.literal_form(start, item, atom));
                rune(":*", [Part::Hoons(items.into_iter().map(item).collect())])
            }
        }
    }

    pub(super) fn needed_wing(&mut self) -> Option<Wing> {
        self.attempt(Self::wing).or_else(|| self.fail("a wing"))
    }

    pub(super) fn wing(&mut self) -> Option<Wing> {
        self.separated(|p| p.skip("."), Self::limb).map(Wing::from)
    }

    fn limb(&mut self) -> Option<Limb> {
        let skips = self.count(b'^') as u32;
        if let Some(name) = self.term().or_else(|| self.skip("$").map(|()| Const::ZERO)) {
            return Some(Limb::Name(skips, name));
        }
        let first = self.peek().filter(|_| skips == 0)?;
        let axis = match first {
            b',' => return self.skip(",").map(|()| Limb::Unface),
            b'.' => self.skip(".").map(|()| UBig::ONE)?,
            b'+' => (self.after("+", Self::undotted)).unwrap_or_else(|| self.lark()),
            b'-' => self.lark(),
            b'&' | b'|' => {
                let start = self.at;
                self.at += 1;
                let Ok(place @ ..=LIST_PLACES) = usize::try_from(self.undotted()?) else {
                    return self.refuse(
                        start,
                        self.at,
                        "this place in a list is past the limit of 2^20",
                    );
                };
                (UBig::from(2u8) << place) - if first == b'&' { 2u8 } else { 1u8 }
            }
            _ => return None,
        };
        Some(Limb::Axis(self.consts.big(&axis)))
    }

    /// `+>-`: signs and angles by turns.
    fn lark(&mut self) -> UBig {
        let mut turns = vec![1];
        for glyphs in [b"-+", b"<>"].into_iter().cycle() {
            let Some(turn) = glyphs.iter().position(|&glyph| self.peek() == Some(glyph)) else {
                break;
            };
            turns.push(turn as u8);
            self.at += 1;
        }
        super::number::from_digits(&turns, 2)
    }
}

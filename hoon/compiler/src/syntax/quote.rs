//! Syntax as the noun that Hoon's own parser makes: for `!,`, and for the names of cores.

use super::tree::{Chapter, Form, Hoon, Mold, Part, Piece, Skin, Spec};
use crate::constant::{Const, Consts, Name};
use crate::error::{File, Span};
use crate::ir::{Base, Limb, Wing};
use crate::treap;

/// A `$spot`.
pub(crate) fn spot(consts: &mut Consts, file: &File, span: Span) -> Const {
    let knots: Vec<Const> = file.path().map(|part| consts.term(part)).collect();
    let [start, end] =
        [span.start, span.end].map(|at| consts.tuple(&file.place(at).map(Const::small)));
    let path = consts.list(&knots);
    consts.tuple(&[path, start, end])
}

/// The tag of a rune: two letters for each glyph.
fn rune_tag(rune: &str) -> Const {
    const GLYPHS: &[u8] = b"|$_%:,./<>#-^+;&@~*=?!";
    const LETTERS: &str = "brbccbcnclcmdtfsglgrhxhpktlsmcpmptsgtrtswtzp";
    let letters = |glyph| {
        let place = GLYPHS.iter().position(|&known| known == glyph).unwrap_or(0);
        &LETTERS[2 * place..2 * place + 2]
    };
    Const::short(&rune.bytes().map(letters).collect::<String>())
}

impl Consts {
    fn tagged(&mut self, tag: &str, parts: &[Const]) -> Const {
        let parts = self.tuple(parts);
        self.cell(Const::short(tag), parts)
    }

    fn quote_all<T>(&mut self, items: &[T], quote: impl Fn(&mut Self, &T) -> Const) -> Const {
        let items: Vec<Const> = items.iter().map(|item| quote(self, item)).collect();
        self.list(&items)
    }

    fn quote_pairs<K>(
        &mut self,
        pairs: &[(K, Hoon)],
        key: impl Fn(&mut Self, &K) -> Const,
    ) -> Const {
        self.quote_all(pairs, |c, (left, right)| {
            let pair = [key(c, left), c.quote(right)];
            c.tuple(&pair)
        })
    }

    pub(crate) fn quote(&mut self, hoon: &Hoon) -> Const {
        *hoon.quoted.get_or_init(|| {
            let (tag, parts) = match &hoon.form {
                Form::Rune(rune, parts) => {
                    let parts: Vec<Const> =
                        parts.iter().map(|part| self.quote_part(part)).collect();
                    let parts = self.tuple(&parts);
                    return self.cell(rune_tag(rune), parts);
                }
                Form::Cell(head, tail) => {
                    let halves = [self.quote(head), self.quote(tail)];
                    return self.tuple(&halves);
                }
                Form::Wing(wing) => ("wing", vec![self.quote_wing(wing)]),
                &Form::Axis(axis) => ("", vec![Const::small(axis)]),
                &Form::Constant(aura, value) => ("rock", vec![aura, value]),
                &Form::Atom(aura, value) => ("sand", vec![aura, value]),
                Form::Null => ("bust", vec![self.quote_base(Base::Null)]),
                &Form::Base(base) => ("base", vec![self.quote_base(base)]),
                &Form::Leaf(aura, value) => ("leaf", vec![aura, value]),
                Form::Tape(pieces) => ("knit", vec![self.quote_all(pieces, Self::quote_piece)]),
                Form::Tell(items) => ("tell", vec![self.quote_all(items, Self::quote)]),
                Form::Yell(items) => ("yell", vec![self.quote_all(items, Self::quote)]),
                Form::Spot(spot, body) => ("dbug", vec![*spot, self.quote(body)]),
            };
            self.tagged(tag, &parts)
        })
    }

    fn quote_piece(&mut self, piece: &Piece) -> Const {
        match piece {
            &Piece::Byte(byte) => Const::small(byte.into()),
            Piece::Embedded(hoon) => {
                let hoon = self.quote(hoon);
                self.cell(Const::ZERO, hoon)
            }
        }
    }

    fn quote_part(&mut self, part: &Part) -> Const {
        match part {
            Part::Hoon(hoon) => self.quote(hoon),
            Part::Hoons(items) => self.quote_all(items, Self::quote),
            Part::Spec(spec) => self.quote_spec(spec),
            Part::Skin(skin) => self.quote_skin(skin),
            Part::Wing(wing) => self.quote_wing(wing),
            Part::Wings(wings) => self.quote_all(wings, Self::quote_wing),
            Part::Changes(changes) => self.quote_pairs(changes, Self::quote_wing),
            Part::Cases(cases) => self.quote_pairs(cases, Self::quote_spec),
            Part::Chapters(chapters) => self.quote_chapters(chapters, &[]),
            Part::Named(pairs) => self.quote_pairs(pairs, |_, &name| name),
            Part::Names(names) => self.list(names),
            &Part::Noun(noun) | &Part::Hint(noun, None) => noun,
            Part::Hint(tag, Some(clue)) => {
                let clue = self.quote(clue);
                self.cell(*tag, clue)
            }
            Part::Alias(name, None) => self.cell(*name, Const::ZERO),
            Part::Alias(name, Some(spec)) => {
                let spec = self.quote_spec(spec);
                self.tuple(&[*name, Const::ZERO, spec])
            }
        }
    }

    /// The arms of a core, each within a `=*` for each of a door's aliases.
    pub(crate) fn quote_chapters(
        &mut self,
        chapters: &[Chapter],
        aliases: &[(Name, Hoon)],
    ) -> Const {
        let mut entries = Vec::new();
        for chapter in chapters {
            let mut arms = Vec::new();
            for (name, body) in &chapter.arms {
                let body = aliases
                    .iter()
                    .rfold(self.quote(body), |body, (name, value)| {
                        let parts = [self.cell(*name, Const::ZERO), self.quote(value), body];
                        self.tagged("tstr", &parts)
                    });
                arms.push((*name, body));
            }
            entries.push((chapter.name, treap::map(self, arms)));
        }
        treap::map(self, entries)
    }

    fn quote_wing(&mut self, wing: &Wing) -> Const {
        self.quote_all(wing, |c, limb| match *limb {
            Limb::Axis(axis) => c.cell(Const::ZERO, axis),
            Limb::Name(0, name) => name,
            Limb::Name(skips, name) => {
                c.tuple(&[Const::ONE, Const::small(skips), Const::ZERO, name])
            }
            Limb::Unface => c.tuple(&[Const::ONE, Const::ZERO, Const::ZERO]),
        })
    }

    fn quote_base(&mut self, base: Base) -> Const {
        Const::short(match base {
            Base::Noun => "noun",
            Base::Cell => "cell",
            Base::Flag => "flag",
            Base::Null => "null",
            Base::Void => "void",
            Base::Atom(aura) => return self.tagged("atom", &[aura]),
        })
    }

    fn quote_skin(&mut self, skin: &Skin) -> Const {
        let (tag, parts) = match skin {
            &Skin::Term(name) => return name,
            &Skin::Base(base) => ("base", vec![self.quote_base(base)]),
            &Skin::Leaf(aura, value) => ("leaf", vec![aura, value]),
            Skin::Cell(head, tail) => ("cell", vec![self.quote_skin(head), self.quote_skin(tail)]),
            Skin::Named(name, skin) => ("name", vec![*name, self.quote_skin(skin)]),
            Skin::Over(wing, skin) => ("over", vec![self.quote_wing(wing), self.quote_skin(skin)]),
            Skin::Spec(spec) => {
                let any = self.quote_skin(&Skin::Base(Base::Noun));
                ("spec", vec![self.quote_spec(spec), any])
            }
            Skin::Same => ("wash", vec![Const::ZERO]),
        };
        self.tagged(tag, &parts)
    }

    fn quote_spec(&mut self, spec: &Spec) -> Const {
        let specs = |c: &mut Self, specs: &[Spec]| c.quote_all(specs, Self::quote_spec);
        let two = |c: &mut Self, first, second| vec![c.quote_spec(first), c.quote_spec(second)];
        let (tag, parts) = match &spec.mold {
            &Mold::Base(base) => ("base", vec![self.quote_base(base)]),
            &Mold::Leaf(aura, value) => ("leaf", vec![aura, value]),
            Mold::Like(wings) => ("like", vec![self.quote_all(wings, Self::quote_wing)]),
            &Mold::Loop(name) => ("loop", vec![name]),
            Mold::Make(builder, parts) => ("make", vec![self.quote(builder), specs(self, parts)]),
            Mold::Named(name, spec) => ("name", vec![*name, self.quote_spec(spec)]),
            Mold::Over(wing, spec) => ("over", vec![self.quote_wing(wing), self.quote_spec(spec)]),
            Mold::Spot(spot, spec) => ("dbug", vec![*spot, self.quote_spec(spec)]),
            Mold::Tuple(parts) => ("bccl", vec![specs(self, parts)]),
            Mold::Tagged(parts) => ("bccn", vec![specs(self, parts)]),
            Mold::Choice(parts) => ("bcwt", vec![specs(self, parts)]),
            Mold::Without(first, second) => ("bcgl", two(self, first, second)),
            Mold::Within(first, second) => ("bcgr", two(self, first, second)),
            Mold::ByHead(first, second) => ("bckt", two(self, first, second)),
            Mold::ByDepth(first, second) => ("bcpt", two(self, first, second)),
            Mold::Gate(first, second) => ("bchp", two(self, first, second)),
            Mold::Default(value, spec) => ("bcsg", vec![self.quote(value), self.quote_spec(spec)]),
            Mold::Validated(spec, gate) => ("bcbr", vec![self.quote_spec(spec), self.quote(gate)]),
            Mold::Repaired(spec, gate) => ("bcpm", vec![self.quote_spec(spec), self.quote(gate)]),
            Mold::Example(hoon) => ("bccb", vec![self.quote(hoon)]),
            Mold::Manual(hoon) => ("bcmc", vec![self.quote(hoon)]),
            Mold::Face(name, spec) => ("bcts", vec![*name, self.quote_spec(spec)]),
            Mold::Known(name, spec) => ("bcls", vec![*name, self.quote_spec(spec)]),
        };
        self.tagged(tag, &parts)
    }
}

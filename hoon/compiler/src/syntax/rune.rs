//! The regular forms: two glyphs, then the parts that the table lists.

use super::tree::{Form, Hoon, Mold, Part, Skin, Spec};
use super::{Mode, Parser};
use crate::constant::{Const, Name};
use crate::ir::{Base, Limb, Wing};

/// One part of a rune.
#[derive(Clone, Copy, PartialEq)]
enum Takes {
    Hoon,
    Spec,
    Wing,
    /// Expressions, up to `==`.
    Hoons,
    /// One expression, as a list.
    Single,
    /// Expressions up to `==`, as one tuple.
    Tuple,
    /// Wings and their new values, up to `==`.
    Changes,
    /// Molds and their branches, up to `==`.
    Cases,
    /// What a branch tests: a wing or any expression, perhaps with a name.
    Subject,
    /// A name, a mold, or both, as in `=/`.
    Binding,
    /// An expression that reads as a skin.
    Skin,
    Alias,
    Arms,
    /// A door's `+*` aliases, if any, and its arms.
    DoorArms,
    Parameters,
    Wings,
    Term,
    Hint,
    Jet,
    Hooks,
    /// Up to three `>`.
    Priority,
    /// Any number of `=`.
    Cache,
    Version,
}

const RUNES: &[(&str, &[Takes])] = {
    use Takes::*;
    &[
        ("=/", &[Binding, Hoon, Hoon]),
        ("=;", &[Binding, Hoon, Hoon]),
        ("=|", &[Spec, Hoon]),
        ("=.", &[Wing, Hoon, Hoon]),
        ("=?", &[Wing, Hoon, Hoon, Hoon]),
        ("=^", &[Binding, Wing, Hoon, Hoon]),
        ("=:", &[Changes, Hoon]),
        ("=<", &[Hoon, Hoon]),
        ("=>", &[Hoon, Hoon]),
        ("=-", &[Hoon, Hoon]),
        ("=+", &[Hoon, Hoon]),
        ("=,", &[Hoon, Hoon]),
        ("=*", &[Alias, Hoon, Hoon]),
        ("=~", &[Hoon, Hoons]),
        ("?:", &[Hoon, Hoon, Hoon]),
        ("?.", &[Hoon, Hoon, Hoon]),
        ("?<", &[Hoon, Hoon]),
        ("?>", &[Hoon, Hoon]),
        ("?|", &[Hoons]),
        ("?&", &[Hoons]),
        ("?!", &[Hoon]),
        ("?-", &[Subject, Cases]),
        ("?+", &[Subject, Hoon, Cases]),
        ("?^", &[Subject, Hoon, Hoon]),
        ("?@", &[Subject, Hoon, Hoon]),
        ("?~", &[Subject, Hoon, Hoon]),
        ("?=", &[Spec, Subject]),
        ("?#", &[Skin, Subject]),
        ("|=", &[Spec, Hoon]),
        ("|*", &[Spec, Hoon]),
        ("|~", &[Spec, Hoon]),
        ("|:", &[Hoon, Hoon]),
        ("|.", &[Hoon]),
        ("|-", &[Hoon]),
        ("|?", &[Hoon]),
        ("|%", &[Arms]),
        ("|@", &[Arms]),
        ("|^", &[Hoon, Arms]),
        ("|_", &[Spec, DoorArms]),
        ("|$", &[Parameters, Spec]),
        ("%-", &[Hoon, Hoon]),
        ("%.", &[Hoon, Hoon]),
        ("%+", &[Hoon, Hoon, Hoon]),
        ("%^", &[Hoon, Hoon, Hoon, Hoon]),
        ("%:", &[Hoon, Hoons]),
        ("%~", &[Wing, Hoon, Single]),
        ("%*", &[Wing, Hoon, Changes]),
        ("%=", &[Wing, Changes]),
        ("%_", &[Wing, Changes]),
        (":-", &[Hoon, Hoon]),
        (":_", &[Hoon, Hoon]),
        (":+", &[Hoon, Hoon, Hoon]),
        (":^", &[Hoon, Hoon, Hoon, Hoon]),
        (":~", &[Hoons]),
        (":*", &[Hoons]),
        ("^-", &[Spec, Hoon]),
        ("^+", &[Hoon, Hoon]),
        ("^.", &[Hoon, Hoon]),
        ("^_", &[Hoon, Hoon]),
        ("^=", &[Skin, Hoon]),
        ("^|", &[Hoon]),
        ("^&", &[Hoon]),
        ("^?", &[Hoon]),
        ("^~", &[Hoon]),
        ("^*", &[Spec]),
        ("^:", &[Spec]),
        ("$.", &[Spec]),
        ("$,", &[Spec]),
        (".+", &[Hoon]),
        (".?", &[Hoon]),
        (".*", &[Hoon, Hoon]),
        (".=", &[Hoon, Hoon]),
        (".^", &[Spec, Tuple]),
        ("~|", &[Hoon, Hoon]),
        ("~_", &[Hoon, Hoon]),
        ("~=", &[Hoon, Hoon]),
        ("~!", &[Hoon, Hoon]),
        ("~$", &[Term, Hoon]),
        ("~/", &[Jet, Hoon]),
        ("~%", &[Jet, Hoon, Hooks, Hoon]),
        ("~<", &[Hint, Hoon]),
        ("~>", &[Hint, Hoon]),
        ("~+", &[Cache, Hoon]),
        ("~&", &[Priority, Hoon, Hoon]),
        ("~?", &[Priority, Hoon, Hoon, Hoon]),
        (";:", &[Hoon, Hoons]),
        (";~", &[Hoon, Hoons]),
        (";/", &[Hoon]),
        (";<", &[Spec, Hoon, Hoon, Hoon]),
        (";;", &[Spec, Hoon]),
        ("!:", &[Hoon]),
        ("!.", &[Hoon]),
        ("!,", &[Hoon, Hoon]),
        ("!;", &[Hoon, Hoon]),
        ("!>", &[Hoon]),
        ("!<", &[Spec, Hoon]),
        ("!@", &[Wings, Hoon, Hoon]),
        ("!=", &[Hoon]),
        ("!?", &[Version, Hoon]),
    ]
};

/// What a branching rune tests.
struct Subject {
    name: Option<Name>,
    value: Result<Wing, Hoon>,
}

impl Parser<'_> {
    pub(super) fn rune(&mut self, mode: Mode) -> Option<Hoon> {
        let start = self.at;
        let [first, second, b' ' | b'\n' | b':' | b'(', ..] = *self.rest() else {
            return None;
        };
        if !first.is_ascii_punctuation() {
            return None;
        }
        let is_next = |&&(rune, _): &&(&str, _)| rune.as_bytes() == [first, second];
        let Some(&(rune, takes)) = RUNES.iter().find(is_next) else {
            let mold = (first == b'$' && second != b';').then(|| self.spec_rune(mode))??;
            let spec = self.spec_node(start, mold);
            return Some(self.rune_node(start, "^:", vec![Part::Spec(spec)]));
        };
        self.at += 2;
        let spots = self.spots;
        self.spots = rune == "!:" || (spots && rune != "!.");
        let read = self.parts(mode, |p, mode| {
            let (mut parts, mut subject) = (Vec::new(), None);
            for (index, &part) in takes.iter().enumerate() {
                let is_left_out = index == 1
                    && matches!(takes[0], Takes::Priority | Takes::Cache)
                    && matches!(parts[..], [Part::Noun(Const::ZERO)]);
                if index > 0 && !is_left_out {
                    p.space(mode)?;
                }
                if part == Takes::Subject {
                    subject = Some(p.subject(mode)?);
                } else {
                    p.part(part, mode, &mut parts)?;
                }
            }
            Some((parts, subject))
        });
        self.spots = spots;
        let (mut parts, subject) = read?;
        let rune = match rune {
            "!:" | "!." => return parts[0].hoon().cloned(),
            "$." => "^*",
            "$," => "^:",
            _ => rune,
        };
        if let ("|%" | "|@", [_]) = (rune, &parts[..]) {
            parts.insert(0, Part::Noun(Const::ZERO));
        }
        if let ("=~", [Part::Hoon(first), Part::Hoons(rest)]) = (rune, &parts[..]) {
            parts = vec![Part::Hoons([std::slice::from_ref(first), rest].concat())];
        }
        Some(match subject {
            Some(subject) => self.branch(start, rune, subject, parts),
            None => self.rune_node(start, rune, parts),
        })
    }

    /// What follows a rune's glyphs: a gap and tall parts, or wide parts in parentheses.
    pub(super) fn parts<T>(
        &mut self,
        mode: Mode,
        read: impl FnOnce(&mut Self, Mode) -> Option<T>,
    ) -> Option<T> {
        if self.eat("(") {
            let parts = read(self, Mode::Wide)?;
            return self.expect(")").map(|()| parts);
        }
        match mode {
            Mode::Tall => self.gap().and_then(|()| read(self, mode)),
            Mode::Wide => self.fail("`(`, since a wide form cannot hold a tall one"),
        }
    }

    /// One item or more, closed by `==` if tall.
    pub(super) fn series<T>(
        &mut self,
        mode: Mode,
        item: impl Fn(&mut Self, Mode) -> Option<T>,
    ) -> Option<Vec<T>> {
        let items = self.separated(|p| p.space(mode), |p| item(p, mode))?;
        self.close(mode).map(|()| items)
    }

    fn close(&mut self, mode: Mode) -> Option<()> {
        match mode {
            Mode::Tall => self.gap().and_then(|()| self.expect("==")),
            Mode::Wide => Some(()),
        }
    }

    /// Keys and their expressions. Wide pairs are set apart by commas.
    pub(super) fn pairs<K>(
        &mut self,
        mode: Mode,
        key: impl Fn(&mut Self) -> Option<K>,
    ) -> Option<Vec<(K, Hoon)>> {
        let separator = |p: &mut Self| match mode {
            Mode::Tall => p.gap(),
            Mode::Wide => p.expect(", "),
        };
        let pairs = self.separated(separator, |p| {
            let key = key(p)?;
            p.space(mode)?;
            Some((key, p.hoon(mode)?))
        })?;
        self.close(mode).map(|()| pairs)
    }

    fn part(&mut self, takes: Takes, mode: Mode, parts: &mut Vec<Part>) -> Option<()> {
        let start = self.at;
        let part = match takes {
            Takes::Hoon => Part::Hoon(self.hoon(mode)?),
            Takes::Spec => Part::Spec(self.spec(mode)?),
            Takes::Wing => Part::Wing(self.needed_wing()?),
            Takes::Hoons => Part::Hoons(self.series(mode, Self::hoon)?),
            Takes::Single => Part::Hoons(vec![self.hoon(mode)?]),
            Takes::Tuple => {
                let items = Part::Hoons(self.series(mode, Self::hoon)?);
                Part::Hoon(self.rune_node(start, ":*", vec![items]))
            }
            Takes::Changes => Part::Changes(self.pairs(mode, Self::needed_wing)?),
            Takes::Cases => Part::Cases(self.pairs(mode, |p| p.spec(mode))?),
            Takes::Binding => Part::Skin(self.binding()?),
            Takes::Skin => {
                let skin = self.hoon(mode)?.skin();
                Part::Skin(skin.or_else(|| self.fail("names or molds before this"))?)
            }
            Takes::Alias => Part::Alias(self.name()?, self.after("=", Self::wide_spec)),
            Takes::Arms => Part::Chapters(self.chapters(mode)?),
            Takes::DoorArms => {
                parts.push(Part::Named(self.door_aliases(mode)));
                Part::Chapters(self.chapters(mode)?)
            }
            Takes::Parameters => Part::Names(self.parameters(mode)?),
            Takes::Wings => Part::Wings(self.separated(|p| p.skip(":"), Self::needed_wing)?),
            Takes::Term => Part::Noun(self.tag()?),
            Takes::Hint => {
                let clue = |p: &mut Self| {
                    p.wide()
                        .or_else(|| p.space(mode).and_then(|()| p.hoon(mode)))
                };
                Part::Hint(self.tag()?, self.after(".", clue))
            }
            Takes::Jet => Part::Noun(self.jet_name()?),
            Takes::Hooks => Part::Named(self.hooks(mode)?),
            Takes::Priority => Part::Noun(self.marks(b'>', 3, mode)),
            Takes::Cache => Part::Noun(self.marks(b'=', 8, mode)),
            Takes::Version => Part::Noun(match self.eat("[") {
                true => {
                    let range = self.spaced_until("]", Self::plain_decimal)?;
                    (range.len() == 2).then(|| self.consts.tuple(&range))?
                }
                false => self.plain_decimal()?,
            }),
            Takes::Subject => unreachable!("a subject is not kept as a part"),
        };
        parts.push(part);
        Some(())
    }

    /// The length of a run of one glyph that stands as a part of its own, or 0.
    fn marks(&mut self, glyph: u8, most: usize, mode: Mode) -> Const {
        let start = self.take_while(most, |byte| byte == glyph);
        let end = self.at;
        let is_part =
            end > start && (self.attempt(|p| p.space(mode).and_then(|()| p.hoon(mode)))).is_some();
        self.at = if is_part { end } else { start };
        Const::small((self.at - start) as u32)
    }

    fn tag(&mut self) -> Option<Name> {
        self.expect("%")?;
        self.name()
    }

    /// `%name`, `%name.1`, `%vendor:name.1` or `%vendor:name..1`.
    fn jet_name(&mut self) -> Option<Const> {
        let mut parts = vec![self.tag()?];
        let product = self.after(":", |p| {
            let name = p.name()?;
            p.expect(".")?;
            p.eat(".");
            Some([name, p.plain_decimal()?])
        });
        match product {
            Some(product) => parts.extend(product),
            None => parts.extend(self.after(".", Self::plain_decimal)),
        }
        Some(self.consts.tuple(&parts))
    }

    fn hooks(&mut self, mode: Mode) -> Option<Vec<(Name, Hoon)>> {
        if self.eat("~") {
            return Some(Vec::new());
        }
        if mode == Mode::Tall {
            self.expect("==")?;
            self.gap()?;
            return self.pairs(mode, Self::tag);
        }
        self.expect("(")?;
        let hooks = self.attempt(|p| p.pairs(mode, Self::tag));
        self.expect(")").map(|()| hooks.unwrap_or_default())
    }

    fn parameters(&mut self, mode: Mode) -> Option<Vec<Name>> {
        if self.eat("[") {
            return self.spaced_until("]", Self::name);
        }
        let tall = |p: &mut Self| (mode == Mode::Tall).then(|| p.series(mode, |p, _| p.name()))?;
        self.attempt(tall).or_else(|| Some(vec![self.name()?]))
    }

    fn binding(&mut self) -> Option<Skin> {
        let named = |name, spec| Skin::Named(name, Skin::Spec(spec).into());
        let by_mold = |p: &mut Self| {
            p.wide_spec()
                .and_then(|spec| Some(named(spec.name()?, spec)))
        };
        if let Some(skin) = self.after("=", by_mold) {
            return Some(skin);
        }
        let Some(name) = self.term() else {
            return self.wide_spec().map(Skin::Spec);
        };
        let spec = (self.after("=", Self::wide_spec)).or_else(|| self.after("/", Self::wide_spec));
        Some(spec.map_or(Skin::Term(name), |spec| named(name, spec)))
    }

    fn subject(&mut self, mode: Mode) -> Option<Subject> {
        let read = |p: &mut Self, name, mode| {
            let value = p.attempt(Self::wing).map(Ok);
            let value = value.or_else(|| p.hoon(mode).map(Err))?;
            Some(Subject { name, value })
        };
        let wide = self.attempt(|p| {
            let name = p.term()?;
            p.skip("=")?;
            read(p, Some(name), Mode::Wide)
        });
        let wide = wide.or_else(|| read(self, None, Mode::Wide));
        if wide.is_some() || mode == Mode::Wide {
            return wide;
        }
        let named = self.after("^=", |p| {
            p.gap()?;
            let name = p.term()?;
            p.gap()?;
            read(p, Some(name), mode)
        });
        named.or_else(|| read(self, None, mode))
    }

    /// A branch on a wing. Anything else that is tested is first pushed on the subject.
    fn branch(&self, start: usize, rune: &'static str, subject: Subject, parts: Vec<Part>) -> Hoon {
        let is_pushed = subject.value.is_err();
        let tail: Wing = [Limb::axis(3)].into();
        // A value that has no name is hidden from the branches.
        let body = |body: Hoon| match is_pushed && subject.name.is_none() {
            true => {
                let parts = [self.node(start, Form::Axis(3)), body].map(Part::Hoon);
                self.rune_node(start, "=>", parts.into())
            }
            false => body,
        };
        let case = |(spec, branch): (Spec, Hoon)| (spec, body(branch));
        let mut parts: Vec<Part> = (parts.into_iter())
            .map(|part| match part {
                Part::Hoon(hoon) => Part::Hoon(body(hoon)),
                Part::Cases(cases) => Part::Cases(cases.into_iter().map(case).collect()),
                Part::Spec(spec) if is_pushed => {
                    Part::Spec(self.spec_node(start, Mold::Over(tail.clone(), spec)))
                }
                Part::Skin(skin) if is_pushed => Part::Skin(Skin::Over(tail.clone(), skin.into())),
                other => other,
            })
            .collect();
        let wing = match (&subject.value, subject.name) {
            (Ok(wing), None) => wing.clone(),
            (Ok(_), Some(name)) => [Limb::Name(0, name)].into(),
            (Err(_), _) => [Limb::axis(2)].into(),
        };
        parts.insert(usize::from(matches!(rune, "?=" | "?#")), Part::Wing(wing));
        let branch = self.rune_node(start, rune, parts);
        let (rune, mut parts) = match (subject.value, subject.name) {
            (Ok(_), None) => return branch,
            (Ok(wing), Some(name)) => {
                let wing = self.node(start, Form::Wing(wing));
                ("=*", vec![Part::Alias(name, None), Part::Hoon(wing)])
            }
            (Err(value), None) => ("=+", vec![Part::Hoon(value)]),
            (Err(value), Some(name)) => {
                let parts = vec![Part::Skin(Skin::Term(name)), Part::Hoon(value)];
                ("=+", vec![Part::Hoon(self.rune_node(start, "^=", parts))])
            }
        };
        parts.push(Part::Hoon(branch));
        self.rune_node(start, rune, parts)
    }

    /// `@ud`, after the `@`.
    pub(super) fn aura(&mut self) -> Base {
        Base::Atom(self.aura_name())
    }

    pub(super) fn aura_name(&mut self) -> Name {
        let start = self.take_while(usize::MAX, |byte| byte.is_ascii_lowercase());
        self.take_while(usize::MAX, |byte| byte.is_ascii_uppercase());
        self.consts.atom(&self.text[start..self.at])
    }
}

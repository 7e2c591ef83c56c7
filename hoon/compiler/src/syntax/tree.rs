//! Hoon as it was written. Irregular forms appear as the runes that they stand for.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::constant::{Const, Name};
use crate::error::Span;
use crate::ir::{Base, Expr, Limb, Wing};

pub(crate) type Hoon = Rc<Syntax>;

pub(crate) struct Syntax {
    pub(crate) span: Span,
    pub(crate) form: Form,
    pub(crate) quoted: OnceCell<Const>,
    pub(crate) lowered: OnceCell<Expr>,
}

pub(crate) enum Form {
    /// A rune, such as `|=`, and its parts.
    Rune(&'static str, Vec<Part>),
    Cell(Hoon, Hoon),
    Wing(Wing),
    Axis(u32),
    /// `%foo` or `%5`: an aura and a value.
    Constant(Name, Const),
    /// `5` or `'foo'`: an aura and a value.
    Atom(Name, Const),
    /// `~`.
    Null,
    /// A mold such as `@ud`.
    Base(Base),
    /// The mold of one constant, such as `$foo`.
    Leaf(Name, Const),
    Tape(Vec<Piece>),
    /// `<a b>`.
    Tell(Vec<Hoon>),
    /// `>a b<`.
    Yell(Vec<Hoon>),
    /// An expression under `!:`, and its place as a noun.
    Spot(Const, Hoon),
}

#[derive(Clone)]
pub(crate) enum Piece {
    Byte(u8),
    Embedded(Hoon),
}

pub(crate) enum Part {
    Hoon(Hoon),
    Hoons(Vec<Hoon>),
    Spec(Spec),
    Skin(Skin),
    Wing(Wing),
    Wings(Vec<Wing>),
    Changes(Vec<(Wing, Hoon)>),
    Cases(Vec<(Spec, Hoon)>),
    Chapters(Vec<Chapter>),
    /// A door's aliases, or a jet's hooks.
    Named(Vec<(Name, Hoon)>),
    Names(Vec<Name>),
    /// A hint's tag and clue.
    Hint(Name, Option<Hoon>),
    /// The name in a `=*`, and its mold.
    Alias(Name, Option<Spec>),
    /// A term, a number or a jet's name.
    Noun(Const),
}

pub(crate) struct Chapter {
    pub(crate) name: Name,
    pub(crate) arms: Vec<(Name, Hoon)>,
}

/// The description of a mold.
pub(crate) type Spec = Rc<Structure>;

pub(crate) struct Structure {
    pub(crate) span: Span,
    pub(crate) mold: Mold,
}

pub(crate) enum Mold {
    Base(Base),
    Leaf(Name, Const),
    /// `a:b`.
    Like(Vec<Wing>),
    /// `/a`.
    Loop(Name),
    /// `(list @)`.
    Make(Hoon, Vec<Spec>),
    /// The body of a `+$`.
    Named(Name, Spec),
    /// A mold whose names are found in a wing.
    Over(Wing, Spec),
    Spot(Const, Spec),
    /// `$:`.
    Tuple(Vec<Spec>),
    /// `$%`.
    Tagged(Vec<Spec>),
    /// `$?`.
    Choice(Vec<Spec>),
    /// `$<`.
    Without(Spec, Spec),
    /// `$>`.
    Within(Spec, Spec),
    /// `$^`.
    ByHead(Spec, Spec),
    /// `$@`.
    ByDepth(Spec, Spec),
    /// `$-`.
    Gate(Spec, Spec),
    /// `$~`.
    Default(Hoon, Spec),
    /// `$|`.
    Validated(Spec, Hoon),
    /// `$&`.
    Repaired(Spec, Hoon),
    /// `$_`.
    Example(Hoon),
    /// `$;`.
    Manual(Hoon),
    /// `$=`.
    Face(Name, Spec),
    /// `$+`.
    Known(Name, Spec),
}

/// A pattern that names a value's parts, as on the left of `=`.
#[derive(Clone)]
pub(crate) enum Skin {
    Term(Name),
    Base(Base),
    Leaf(Name, Const),
    Cell(Rc<Skin>, Rc<Skin>),
    Named(Name, Rc<Skin>),
    Over(Wing, Rc<Skin>),
    Spec(Spec),
    /// `,`, which changes nothing.
    Same,
}

impl Syntax {
    pub(crate) fn new(span: Span, form: Form) -> Hoon {
        Rc::new(Syntax {
            span,
            form,
            quoted: OnceCell::new(),
            lowered: OnceCell::new(),
        })
    }

    /// The wing, if that is all this is.
    pub(crate) fn wing(&self) -> Option<Wing> {
        match &self.form {
            Form::Wing(wing) => Some(wing.clone()),
            Form::Axis(axis) => Some([Limb::axis(*axis)].into()),
            Form::Spot(_, body) => body.wing(),
            Form::Rune("%=", parts) => match &parts[..] {
                [Part::Wing(wing), Part::Changes(changes)] if changes.is_empty() => {
                    Some(wing.clone())
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The same text, read as a skin.
    pub(crate) fn skin(&self) -> Option<Skin> {
        let null = Skin::Leaf(Const::short("n"), Const::ZERO);
        let tuple = |items: &mut dyn DoubleEndedIterator<Item = &Hoon>, last: Option<Skin>| {
            let mut skins = items.map(|item| item.skin());
            let last = last.or_else(|| skins.next_back()?)?;
            skins.try_rfold(last, |tail, head| {
                Some(Skin::Cell(head?.into(), tail.into()))
            })
        };
        match &self.form {
            Form::Cell(head, tail) => tuple(&mut [head, tail].into_iter(), None),
            Form::Base(base) => Some(Skin::Base(*base)),
            Form::Constant(aura, value) => Some(Skin::Leaf(*aura, *value)),
            Form::Null => Some(null),
            Form::Spot(_, body) => body.skin(),
            Form::Wing(wing) => match wing[..] {
                [Limb::Name(0, name)] => Some(Skin::Term(name)),
                _ => (wing.iter().all(|&limb| limb == Limb::Unface)).then_some(Skin::Same),
            },
            Form::Rune(rune, parts) => match (*rune, &parts[..]) {
                (":*", [Part::Hoons(items)]) => tuple(&mut items.iter(), None),
                (":~", [Part::Hoons(items)]) => tuple(&mut items.iter(), Some(null)),
                (":-" | ":+" | ":^", _) => tuple(&mut parts.iter().filter_map(Part::hoon), None),
                (":_", _) => tuple(&mut parts.iter().filter_map(Part::hoon).rev(), None),
                ("=>", [Part::Hoon(place), Part::Hoon(body)])
                | ("=<", [Part::Hoon(body), Part::Hoon(place)]) => {
                    Some(Skin::Over(place.wing()?, body.skin()?.into()))
                }
                ("^*", [Part::Spec(spec)]) => Some(Skin::Spec(spec.clone())),
                ("^:", [Part::Spec(spec)]) => spec.skin(),
                ("^=", [Part::Skin(Skin::Term(name)), Part::Hoon(body)]) => {
                    Some(Skin::Named(*name, body.skin()?.into()))
                }
                ("^=", [Part::Skin(Skin::Named(name, inner)), Part::Hoon(body)])
                    if matches!(**inner, Skin::Base(Base::Noun)) =>
                {
                    Some(Skin::Named(*name, body.skin()?.into()))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn name(&self) -> Option<Name> {
        match &self.form {
            Form::Wing(wing) => first_name(wing),
            Form::Spot(_, body) => body.name(),
            Form::Rune(rune, parts) => match (*rune, &parts[..]) {
                ("=>", [_, Part::Hoon(body)]) | ("=<", [Part::Hoon(body), _]) => body.name(),
                _ => None,
            },
            _ => None,
        }
    }
}

fn first_name(wing: &Wing) -> Option<Name> {
    match wing.first()? {
        Limb::Name(_, name) => Some(*name),
        _ => None,
    }
}

impl Part {
    pub(crate) fn hoon(&self) -> Option<&Hoon> {
        match self {
            Part::Hoon(hoon) => Some(hoon),
            _ => None,
        }
    }
}

impl Structure {
    /// The face that `=` before this mold gives.
    pub(crate) fn name(&self) -> Option<Name> {
        match &self.mold {
            Mold::Base(Base::Atom(Const::ZERO)) => Some(Const::short("atom")),
            Mold::Base(Base::Atom(name)) | Mold::Leaf(name, _) | Mold::Loop(name) => Some(*name),
            Mold::Base(_) => None,
            Mold::Like(wings) => first_name(&wings[0]),
            Mold::Make(hoon, _) | Mold::Example(hoon) | Mold::Manual(hoon) => hoon.name(),
            Mold::Tuple(specs) | Mold::Tagged(specs) | Mold::Choice(specs) => specs[0].name(),
            Mold::Named(_, spec)
            | Mold::Over(_, spec)
            | Mold::Spot(_, spec)
            | Mold::Without(_, spec)
            | Mold::Within(_, spec)
            | Mold::ByHead(_, spec)
            | Mold::ByDepth(_, spec)
            | Mold::Gate(spec, _)
            | Mold::Default(_, spec)
            | Mold::Validated(spec, _)
            | Mold::Repaired(spec, _)
            | Mold::Face(_, spec)
            | Mold::Known(_, spec) => spec.name(),
        }
    }

    /// A mold that is only a name is that name's gate, which reads as a skin.
    fn skin(&self) -> Option<Skin> {
        match &self.mold {
            Mold::Spot(_, spec) => spec.skin(),
            Mold::Like(wings) => match (&wings[..], &wings[0][..]) {
                ([_], &[Limb::Name(0, name)]) => Some(Skin::Term(name)),
                _ => None,
            },
            Mold::Manual(hoon) => hoon.skin(),
            _ => None,
        }
    }
}

//! What to say of a name that is not found.

use foldhash::HashSet;

use super::{Kind, Type};
use crate::Compiler;
use crate::constant::{Const, Name};
use crate::error::Fault;
use crate::ir::{Face, Limb};

const SUGGESTIONS: usize = 3;
/// A type with no more names than this has them all listed.
const LISTED: usize = 8;
/// The most types that are looked through for names.
const VISITS: usize = 100_000;

/// Arms of Arvo's library that are its compiler.
const COMPILER_ARMS: &[&str] = &[
    "ap", "ax", "hoon", "make", "rain", "ream", "ride", "slam", "slap", "slym", "spec", "us", "ut",
    "vast", "vest",
];

impl Compiler {
    #[cold]
    pub(super) fn not_found(&mut self, wing: &[Limb], ty: Type, limb: Limb) -> Fault {
        let text: Vec<String> = wing.iter().map(|&limb| self.limb_text(limb)).collect();
        let title = format!("-find.{}", text.join("."));
        let Limb::Name(skips, name) = limb else {
            let fault = Fault::new(format!("{title}: there is no value at this axis"));
            return fault
                .note("a call with more arguments than the gate's sample has parts does this");
        };
        if name == Const::ZERO && skips == 0 {
            let fault = Fault::new(format!(
                "{title}: this is not a gate, or any core with an arm $"
            ));
            return fault.note(format!("have: {}", self.describe(ty)));
        }
        let (wanted, names) = (self.consts.text(name), self.names_in(ty));
        let fault = Fault::new(format!("{title}: unknown name `{}`", self.limb_text(limb)));
        if names.contains(&wanted) {
            return fault.note(match skips {
                0 => "it is there, but a core's variance or a face above it hides it",
                _ => "each ^ skips one match, and there are not so many",
            });
        }
        let near = |name: &String| {
            let distance = strsim::damerau_levenshtein(name, &wanted);
            (distance <= wanted.len().div_ceil(3) && distance < wanted.len())
                .then_some((distance, name.clone()))
        };
        let short = |name: &&String| name.len().max(wanted.len()) <= 64;
        let mut near: Vec<(usize, String)> = names.iter().filter(short).filter_map(near).collect();
        near.sort_by_key(|(distance, name)| (*distance, !name.starts_with(&wanted[..1])));
        let near: Vec<String> = near
            .iter()
            .take(SUGGESTIONS)
            .map(|(_, name)| format!("`{name}`"))
            .collect();
        match names.len() {
            0 => fault.note(format!(
                "it is looked for in {}, which has no names",
                self.describe(ty)
            )),
            ..=LISTED if near.is_empty() => {
                fault.note(format!("the names here are: {}", names.join(", ")))
            }
            _ if COMPILER_ARMS.contains(&wanted.as_str()) => fault.note(
                "Arvo's own compiler is not supported in this library; use a pill that has it",
            ),
            _ if near.is_empty() => fault,
            _ => fault.note(format!("did you mean {}?", near.join(" or "))),
        }
    }

    #[cold]
    pub(super) fn ambiguous(&mut self, name: Option<Name>, fork: Type) -> Fault {
        let name = name.map_or(",".into(), |name| self.consts.text(name));
        Fault::new(format!(
            "find-fork: `{name}` is not at the same place in every case of a type"
        ))
        .note(format!("have: {}", self.describe(fork)))
        .note("narrow the value first, with ?~, ?= or ?-")
    }

    fn limb_text(&self, limb: Limb) -> String {
        match limb {
            Limb::Axis(axis) => format!("+{}", self.consts.value(axis)),
            Limb::Name(skips, name) => "^".repeat(skips as usize) + &self.consts.text(name),
            Limb::Unface => ",".into(),
        }
    }

    /// Nearest first.
    fn names_in(&mut self, ty: Type) -> Vec<String> {
        let (mut names, mut seen, mut left) = (Vec::new(), HashSet::default(), vec![ty]);
        self.budget.for_message();
        while let Some(ty) = left.pop().filter(|_| seen.len() < VISITS) {
            if !seen.insert(ty) {
                continue;
            }
            match self.kind(ty) {
                Kind::Cell(head, tail) => left.extend([tail, head]),
                Kind::Core(core) => {
                    names.extend(
                        self.exprs
                            .battery(core.battery)
                            .arms
                            .iter()
                            .map(|arm| arm.name),
                    );
                    left.push(core.payload);
                }
                Kind::Face(Face::Name(name), _) => names.push(name),
                Kind::Face(Face::Alias(name, _), inner) => {
                    names.push(name);
                    left.push(inner);
                }
                Kind::Face(Face::Namespace(namespace), inner) => {
                    left.push(inner);
                    left.extend(self.infer(inner, namespace).ok());
                }
                Kind::Fork(members) => left.extend(members.iter()),
                Kind::Noted(..) | Kind::Hold(..) => left.extend(self.unfold(ty).ok()),
                Kind::Noun | Kind::Void | Kind::Atom(..) => {}
            }
        }
        let mut seen = HashSet::default();
        names.retain(|&name| seen.insert(name));
        names
            .into_iter()
            .map(|name| self.consts.text(name))
            .collect()
    }
}

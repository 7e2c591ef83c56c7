//! The arms and chapters of a core.

use foldhash::HashSet;

use super::tree::{Chapter, Hoon, Mold, Part};
use super::{Mode, Parser};
use crate::constant::{Const, Name};

impl Parser<'_> {
    /// Everything up to and with `--`.
    pub(super) fn chapters(&mut self, mode: Mode) -> Option<Vec<Chapter>> {
        if mode == Mode::Wide {
            return self.fail("a gap, since a core has no wide form");
        }
        let mut chapters: Vec<Chapter> = Vec::new();
        let (mut chapter_names, mut arm_names) = (HashSet::default(), HashSet::default());
        let has_chapters = self.rest().starts_with(b"+|");
        while !self.eat("--") {
            let start = self.at;
            if has_chapters && self.eat("+|") {
                self.gap()?;
                self.expect("%")?;
                let name = self.name()?;
                self.first_use("chapter", name, start, &mut chapter_names)?;
                self.gap()?;
                let arms = Vec::new();
                chapters.push(Chapter { name, arms });
            } else if chapters.is_empty() {
                let (name, arms) = (Const::ZERO, Vec::new());
                chapters.push(Chapter { name, arms });
            }
            let arm = self.arm(&mut arm_names)?;
            chapters.last_mut()?.arms.push(arm);
            self.gap()?;
        }
        Some(chapters)
    }

    fn arm(&mut self, names: &mut HashSet<Name>) -> Option<(Name, Hoon)> {
        let start = self.at;
        let is_mold = self.eat("+$");
        if !is_mold && !self.eat("++") {
            return self.fail("`++`, `+$` or `--`");
        }
        self.gap()?;
        let name = match !is_mold && self.eat("$") {
            true => Const::ZERO,
            false => self.name()?,
        };
        self.first_use("arm", name, start, names)?;
        self.gap()?;
        if !is_mold {
            return Some((name, self.hoon(Mode::Tall)?));
        }
        let spec = self.spec(Mode::Tall)?;
        let spec = self.spec_node(start, Mold::Named(name, spec));
        Some((name, self.rune_node(start, "^:", vec![Part::Spec(spec)])))
    }

    fn first_use(
        &mut self,
        kind: &str,
        name: Name,
        start: usize,
        names: &mut HashSet<Name>,
    ) -> Option<()> {
        if names.insert(name) {
            return Some(());
        }
        let title = format!("duplicate {kind}: {}", self.consts.text(name));
        self.refuse(start, self.at, title)
    }

    /// The `+*` before a door's arms.
    pub(super) fn door_aliases(&mut self, mode: Mode) -> Vec<(Name, Hoon)> {
        let aliases = self.after("+*", |p| {
            p.space(mode)?;
            let aliases = p.separated(
                |p| p.space(mode),
                |p| {
                    let name = p.name()?;
                    p.space(mode)?;
                    Some((name, p.hoon(mode)?))
                },
            )?;
            p.space(mode).map(|()| aliases)
        });
        aliases.unwrap_or_default()
    }
}

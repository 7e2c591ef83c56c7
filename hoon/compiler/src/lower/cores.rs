//! Cores, and where each arm lies in a battery.

use dashu_int::UBig;

use super::Lowering;
use crate::constant::{Const, Name};
use crate::error::{Fault, Outcome};
use crate::ir::{Arm, Battery, Expr, Face, Node};
use crate::syntax::tree::{Chapter, Hoon};
use crate::treap::Treap;

impl Lowering<'_> {
    /// `aliases` are a door's, and hold in every arm.
    pub(super) fn core(
        &mut self,
        wet: bool,
        chapters: &[Chapter],
        aliases: &[(Name, Hoon)],
    ) -> Outcome<Expr> {
        let (mut arms, mut trees) = (Vec::new(), Vec::new());
        for chapter in chapters {
            let mut places = Vec::new();
            for (name, body) in &chapter.arms {
                let (syntax, mut body) = (self.consts.quote(body), self.hoon(body)?);
                for (alias, value) in aliases.iter().rev() {
                    let value = self.hoon(value)?;
                    body = self.alias(*alias, value, body);
                }
                self.exprs.remember_place(body);
                self.exprs.syntax.insert(self.exprs.bare(body), syntax);
                places.push((*name, arms.len()));
                arms.push(Arm {
                    name: *name,
                    chapter: chapter.name,
                    axis: Const::ONE,
                    body,
                });
            }
            trees.extend(Treap::new(self.consts, places).map(|tree| (chapter.name, tree)));
        }
        if let Some(tree) = Treap::new(self.consts, trees) {
            let mut place = |index: usize, axis| arms[index].axis = self.consts.big(&axis);
            tree.lay_out(UBig::ONE, &mut |chapter, axis| {
                chapter.lay_out(axis, &mut place)
            });
        }
        let syntax = self.consts.quote_chapters(chapters, aliases);
        let (mug, arms) = (self.consts.mug(syntax), arms.into());
        let core = self.add(Node::Core(Battery { wet, mug, arms }));
        self.exprs.syntax.insert(self.exprs.bare(core), syntax);
        Ok(core)
    }

    /// A core with the arm `$`, and perhaps others.
    pub(super) fn core_with_default_arm(
        &mut self,
        wet: bool,
        body: &Hoon,
        others: &[Chapter],
    ) -> Outcome<Expr> {
        let copy = |chapter: &Chapter| Chapter {
            name: chapter.name,
            arms: chapter.arms.clone(),
        };
        let mut chapters: Vec<Chapter> = others.iter().map(copy).collect();
        if chapters
            .first()
            .is_none_or(|first| first.name != Const::ZERO)
        {
            let (name, arms) = (Const::ZERO, Vec::new());
            chapters.insert(0, Chapter { name, arms });
        }
        chapters[0].arms.retain(|&(name, _)| name != Const::ZERO);
        if chapters
            .iter()
            .flat_map(|chapter| &chapter.arms)
            .any(|&(name, _)| name == Const::ZERO)
        {
            return Err(Fault::new("duplicate arm: $"));
        }
        chapters[0].arms.insert(0, (Const::ZERO, body.clone()));
        self.core(wet, &chapters, &[])
    }

    /// `|.` round desugared code, which has no syntax to take a name from.
    pub(super) fn trap(&mut self, wet: bool, body: Expr) -> Expr {
        self.exprs.remember_place(body);
        let arms = [Arm {
            name: Const::ZERO,
            chapter: Const::ZERO,
            axis: Const::ONE,
            body,
        }];
        let (mug, arms) = (0, arms.into());
        self.add(Node::Core(Battery { wet, mug, arms }))
    }

    pub(super) fn kick(&mut self, core: Expr) -> Expr {
        let arm = self.limb("");
        self.then(core, arm)
    }

    /// `|-` round desugared code.
    pub(super) fn run_loop(&mut self, body: Expr) -> Expr {
        let trap = self.trap(false, body);
        self.kick(trap)
    }

    /// `=*`.
    pub(super) fn alias(&mut self, name: Name, value: Expr, body: Expr) -> Expr {
        self.exprs.remember_place(value);
        let face = self.add(Node::Face(Face::Alias(name, value)));
        self.then(face, body)
    }
}

//! Compiling a core's arms into its battery.

use dashu_int::UBig;

use crate::constant::{Const, Consts};
use crate::error::{Fault, Outcome};
use crate::ir::{Arm, Expr, Node, Variance};
use crate::types::{Core, Kind, Type};
use crate::{Compiler, axis};

impl Compiler {
    pub(super) fn generate_core(
        &mut self,
        subject: Type,
        goal: Type,
        expr: Expr,
    ) -> Outcome<(Type, Const)> {
        let (battery, ty) = (
            self.exprs.battery(expr).clone(),
            self.new_core(subject, expr, true),
        );
        let model = self.core_goal(goal, ty, &battery.arms)?;
        let mut formulas = Vec::with_capacity(battery.arms.len());
        for arm in battery.arms.iter() {
            let goal = match model {
                Some(model) => self.arm_goal(model, arm)?,
                None => Type::NOUN,
            };
            let key = (ty, self.exprs.bare(arm.body));
            let is_opened = battery.arms.len() == 1 && self.job.open_formulas.insert(key);
            let (_, formula) = match battery.wet {
                true => self.unchecked(|c| c.generate(ty, goal, arm.body))?,
                false => self.generate(ty, goal, arm.body)?,
            };
            if is_opened {
                self.job.open_formulas.remove(&key);
            }
            self.memo.formulas.insert(key, formula);
            formulas.push((axis::turns(&self.consts.value(arm.axis)).collect(), formula));
        }
        formulas.sort_unstable_by(|(left, _): &(Vec<bool>, _), (right, _)| left.cmp(right));
        let battery = assemble(&mut self.consts, &formulas, 0);
        let (battery, payload) = (self.consts.literal(battery), self.consts.slot(&UBig::ONE));
        Ok((ty, self.consts.pair(battery, payload)))
    }

    /// The core, if the goal is one, that gives each arm a goal of its own.
    fn core_goal(&mut self, goal: Type, have: Type, arms: &[Arm]) -> Outcome<Option<Core>> {
        self.budget.step()?;
        let chapters = |arms: &[Arm]| {
            arms.chunk_by(|left, right| left.chapter == right.chapter)
                .count()
        };
        match self.kind(goal) {
            Kind::Noun => Ok(None),
            Kind::Cell(head, _) => self.require(head, Type::NOUN).map(|()| None),
            Kind::Void | Kind::Atom(..) => self.require(goal, have).map(|()| None),
            Kind::Core(core)
                if chapters(&self.exprs.battery(core.battery).arms) != chapters(arms) =>
            {
                Err(Fault::new(
                    "core-number-of-chapters: this core does not have the chapters that are needed",
                ))
            }
            Kind::Core(core) => {
                let variance = Variance::Gold;
                Ok(Some(Core { variance, ..core }))
            }
            Kind::Fork(members) => members.iter().try_fold(None, |_, &member| {
                self.core_goal(member, have, arms).map(|_| None)
            }),
            _ => self
                .unfold(goal)
                .and_then(|goal| self.core_goal(goal, have, arms)),
        }
    }

    fn arm_goal(&mut self, model: Core, arm: &Arm) -> Outcome<Type> {
        if let Some(wanted) = self
            .arm(model.battery, arm.name)
            .filter(|wanted| wanted.chapter == arm.chapter)
        {
            let model = self.core(model);
            return self.infer(model, self.exprs.with_place(wanted.body));
        }
        let wanted = self.exprs.battery(model.battery).arms.iter().take(20);
        let wanted: Vec<String> = wanted.map(|arm| self.consts.text(arm.name)).collect();
        let fault = Fault::new(format!(
            "unexpected-arm: the core that is needed has no {}",
            self.consts.text(arm.name)
        ));
        let fault = fault.note(format!("its arms are: {}", wanted.join(", ")));
        Err(match *self.exprs.get(arm.body) {
            Node::At(span, ..) => fault.at(span),
            _ => fault,
        })
    }
}

/// The tree of formulas that are sorted by their turns, which agree up to `depth`.
fn assemble(consts: &mut Consts, formulas: &[(Vec<bool>, Const)], depth: usize) -> Const {
    match formulas {
        [] => Const::ZERO,
        [(_, only)] => *only,
        _ => {
            let (heads, tails) =
                formulas.split_at(formulas.partition_point(|(turns, _)| !turns[depth]));
            let halves = [heads, tails].map(|half| assemble(consts, half, depth + 1));
            consts.tuple(&halves)
        }
    }
}

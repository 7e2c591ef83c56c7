//! The parts of a type: reading one by axis, and changing one by path.

use dashu_int::UBig;
use foldhash::HashSet;

use super::{Core, Kind, Type};
use crate::error::{Fault, Outcome};
use crate::ir::Variance;
use crate::{Compiler, axis};

/// What a part of a core is wanted for, which the core's variance may forbid.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Access {
    Read,
    Write,
    Both,
    Free,
}

impl Access {
    /// Whether it reaches the sample, and whether the context.
    pub(crate) fn reaches(self, variance: Variance) -> (bool, bool) {
        match (self, variance) {
            (Access::Free, _) | (_, Variance::Gold) => (true, true),
            (Access::Read, Variance::Zinc) | (Access::Write, Variance::Iron) => (true, false),
            _ => (false, false),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    Head,
    Tail,
    /// Under a face.
    Inside,
}

/// The way to a part of a type, as runs of one step, last first. A search makes it as it returns,
/// and the way through a long chain of `=/` is one run.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Path(Vec<(Step, u32)>);

impl Path {
    pub(crate) fn to(axis: &UBig) -> Path {
        let mut path = Path::default();
        for tail in axis::turns(axis).rev() {
            path.prepend(if tail { Step::Tail } else { Step::Head });
        }
        path
    }

    pub(crate) fn prepend(&mut self, step: Step) {
        match self.0.last_mut() {
            Some((first, count)) if *first == step => *count += 1,
            _ => self.0.push((step, 1)),
        }
    }

    /// Makes this start where `outer` does.
    pub(crate) fn follow(&mut self, outer: &Path) {
        self.0.extend(&outer.0);
    }

    pub(crate) fn is_same(&self, other: &Path) -> bool {
        let steps = |&(step, count): &(Step, u32)| std::iter::repeat_n(step, count as usize);
        self == other
            || self
                .0
                .iter()
                .flat_map(steps)
                .eq(other.0.iter().flat_map(steps))
    }

    pub(crate) fn axis(&self) -> UBig {
        self.0
            .iter()
            .rfold(UBig::ONE, |axis, &(step, count)| match step {
                Step::Head => axis << count as usize,
                Step::Tail => ((axis + 1u8) << count as usize) - 1u8,
                Step::Inside => axis,
            })
    }
}

/// What is left of a path: the runs, and how much of the first is done.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Progress(usize, u32);

pub(crate) type Change<'a> = dyn FnMut(&mut Compiler, Type) -> Outcome<Type> + 'a;

impl Compiler {
    pub(crate) fn half(&mut self, ty: Type, access: Access, tail: bool) -> Outcome<Type> {
        self.part(ty, access, &UBig::from(2 + u8::from(tail)))
    }

    /// The type at an axis.
    pub(crate) fn part(&mut self, ty: Type, access: Access, axis: &UBig) -> Outcome<Type> {
        if axis.is_zero() {
            return Err(Fault::new("there is no axis 0"));
        }
        let turns: Vec<bool> = axis::turns(axis).collect();
        self.descend(ty, access, &turns, &mut HashSet::default())
    }

    fn descend(
        &mut self,
        mut ty: Type,
        access: Access,
        mut turns: &[bool],
        open: &mut HashSet<(Type, usize)>,
    ) -> Outcome<Type> {
        while let [tail, rest @ ..] = turns {
            self.budget.step()?;
            (ty, turns) = match self.kind(ty) {
                Kind::Noun | Kind::Void => break,
                Kind::Atom(..) => return Ok(Type::VOID),
                Kind::Cell(head, _) if !tail => (head, rest),
                Kind::Cell(_, tail) => (tail, rest),
                Kind::Core(_) if !tail => return Ok(Type::NOUN),
                Kind::Core(core) => (
                    self.visible_payload(core, access, rest.first().copied())?,
                    rest,
                ),
                Kind::Face(_, inner) | Kind::Noted(_, _, inner) => (inner, turns),
                Kind::Fork(members) => {
                    return self
                        .map_fork(&members, |c, member| c.descend(member, access, turns, open));
                }
                Kind::Hold(..) => {
                    let inside =
                        |c: &mut Self, ty, open: &mut _| c.descend(ty, access, turns, open);
                    let part = self.within_hold(ty, (ty, turns.len()), open, inside)?;
                    return Ok(part.unwrap_or(Type::VOID));
                }
            };
        }
        Ok(ty)
    }

    /// A core's payload, for one who wants its context, its sample, or both.
    fn visible_payload(
        &mut self,
        core: Core,
        access: Access,
        wants_context: Option<bool>,
    ) -> Outcome<Type> {
        let (sample, context) = access.reaches(core.variance);
        if context || (sample && wants_context == Some(false)) {
            return Ok(core.payload);
        }
        if access != Access::Read {
            return Err(Fault::new(
                "payload-block: the core's variance forbids changing this part of it",
            ));
        }
        let sample = if sample {
            self.half(core.payload, access, false)?
        } else {
            Type::NOUN
        };
        Ok(self.cell(sample, Type::NOUN))
    }

    /// The type with `change` applied to the part at the end of a path.
    pub(crate) fn update(
        &mut self,
        ty: Type,
        path: &Path,
        change: &mut Change<'_>,
    ) -> Outcome<Type> {
        self.update_from(
            ty,
            path,
            Progress(path.0.len(), 0),
            change,
            &mut HashSet::default(),
        )
    }

    fn update_from(
        &mut self,
        ty: Type,
        path: &Path,
        here: Progress,
        change: &mut Change<'_>,
        open: &mut HashSet<(Type, Progress)>,
    ) -> Outcome<Type> {
        self.budget.step()?;
        let Progress(runs @ 1.., done) = here else {
            return change(self, ty);
        };
        let (step, count) = path.0[runs - 1];
        let next = if done + 1 == count {
            Progress(runs - 1, 0)
        } else {
            Progress(runs, done + 1)
        };
        let mut go = |c: &mut Self, ty, progress| c.update_from(ty, path, progress, change, open);
        Ok(match (step, self.kind(ty)) {
            (Step::Inside, Kind::Face(..)) => self.map_inside(ty, |c, inner| go(c, inner, next))?,
            (_, Kind::Face(..) | Kind::Noted(..) | Kind::Fork(_)) => {
                self.map_inside(ty, |c, inner| go(c, inner, here))?
            }
            (_, Kind::Hold(..)) => {
                let inside =
                    |c: &mut Self, ty, open: &mut _| c.update_from(ty, path, here, change, open);
                self.within_hold(ty, (ty, here), open, inside)?
                    .unwrap_or(Type::VOID)
            }
            (Step::Inside, _) => go(self, ty, next)?,
            (_, Kind::Noun) => go(self, Type::CELL, here)?,
            (_, Kind::Void | Kind::Atom(..)) => Type::VOID,
            (Step::Head, Kind::Cell(head, tail)) => {
                go(self, head, next).map(|head| self.cell(head, tail))?
            }
            (Step::Tail, Kind::Cell(head, tail)) => {
                go(self, tail, next).map(|tail| self.cell(head, tail))?
            }
            (Step::Head, Kind::Core(core)) => {
                go(self, Type::NOUN, next).map(|head| self.cell(head, core.payload))?
            }
            (Step::Tail, Kind::Core(core)) => {
                go(self, core.payload, next).map(|payload| self.core(Core { payload, ..core }))?
            }
        })
    }

    /// `^|`, `^&` and `^?`, which apply to every core in a value.
    pub(crate) fn with_variance(&mut self, ty: Type, variance: Variance) -> Outcome<Type> {
        self.vary(ty, variance, &mut HashSet::default())
    }

    fn vary(&mut self, ty: Type, variance: Variance, open: &mut HashSet<Type>) -> Outcome<Type> {
        self.budget.step()?;
        match self.kind(ty) {
            Kind::Cell(head, tail) => {
                let (head, tail) = (
                    self.vary(head, variance, open)?,
                    self.vary(tail, variance, open)?,
                );
                Ok(self.cell(head, tail))
            }
            Kind::Core(core) if core.variance == Variance::Gold || variance == Variance::Lead => {
                Ok(self.core(Core { variance, ..core }))
            }
            Kind::Core(_) => Err(Fault::new(
                "wrap: only a gold core can be made iron or zinc",
            )),
            Kind::Hold(..) => (self
                .within_hold(ty, ty, open, |c, ty, open| c.vary(ty, variance, open))?)
            .ok_or_else(|| Fault::new("wrap: a recursive type cannot be given a variance")),
            _ => self.map_inside(ty, |c, inner| c.vary(inner, variance, open)),
        }
    }
}

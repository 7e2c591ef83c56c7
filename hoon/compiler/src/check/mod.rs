//! The three passes over an expression: its type alone, its type and formula, and whether a wet
//! arm's formula suits another sample.

mod cores;
mod fold;
mod formula;
mod generate;
mod infer;
mod recheck;

use dashu_int::UBig;

use crate::Compiler;
use crate::constant::{Const, Name};
use crate::error::{Fault, Outcome};
use crate::ir::{Expr, Limb, Variance};
use crate::types::edit::Access;
use crate::types::find::Target;
use crate::types::{Core, Kind, Type};

impl Compiler {
    /// Runs `work` with no check of types.
    fn unchecked<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let was_checking = std::mem::replace(&mut self.job.is_checking, false);
        let result = work(self);
        self.job.is_checking = was_checking;
        result
    }

    fn constant_type(&mut self, aura: Name, value: Const) -> Type {
        match self.consts.halves(value) {
            Some((head, tail)) => {
                let cell = Kind::Cell(
                    self.constant_type(aura, head),
                    self.constant_type(aura, tail),
                );
                self.intern(cell)
            }
            None => self.atom(aura, Some(value)),
        }
    }

    fn atom_type(&mut self, aura: Name, value: Const) -> Type {
        const NULL: Name = Const::short("n");
        const FLAG: Name = Const::short("f");
        match aura {
            FLAG => Type::FLAG,
            NULL => self.atom(aura, Some(value)),
            _ => self.atom(aura, None),
        }
    }

    /// One character before a tape stands for any number of them, since only a cast looks at it.
    fn text_type(&mut self, rest: Type) -> Type {
        let character = self.atom(Const::short("tD"), None);
        self.cell(character, rest)
    }

    fn new_core(&mut self, payload: Type, battery: Expr, is_exact: bool) -> Type {
        self.core(Core {
            payload,
            context: payload,
            battery: self.exprs.bare(battery),
            variance: Variance::Gold,
            is_exact,
        })
    }

    /// One change of a `%=`. Gives the axis that is changed.
    fn change(&mut self, target: &mut Target, wing: &[Limb], new: Type) -> Outcome<UBig> {
        let mut change = |ty: &mut Type| {
            let place = self.find(*ty, Access::Write, wing)?;
            if let Target::Computed(..) = place.target {
                return Err(unchangeable());
            }
            *ty = self.update(*ty, &place.path, &mut |_, _| Ok(new))?;
            Ok(place.path.axis())
        };
        match target {
            Target::Leg(ty) => change(ty),
            Target::Arm(_, cores) => {
                let axis = change(&mut cores[0].0)?;
                for (core, _) in &mut cores[1..] {
                    if change(core)? != axis {
                        return Err(Fault::new(
                            "mate: the change is at different places in the cores that this may be",
                        ));
                    }
                }
                Ok(axis)
            }
            Target::Computed(..) => Err(unchangeable()),
        }
    }

    fn target_type(&mut self, target: &Target) -> Outcome<Type> {
        match target {
            &Target::Leg(ty) | &Target::Computed(ty, _) => Ok(ty),
            Target::Arm(_, cores) => self.run_arm(cores),
        }
    }
}

fn unchangeable() -> Fault {
    Fault::new("this name is computed, by =* or =, so it cannot be changed")
}

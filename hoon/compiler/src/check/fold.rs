//! `^~`: running a formula now, against what the subject's type says of its value.
//!
//! Every default sample goes through this, so that making a gate does not run its molds. Folding
//! never changes a product. So where the answer is out of reach, the formula is simply kept.

use std::rc::Rc;

use dashu_int::UBig;

use super::formula::op;
use crate::constant::Const;
use crate::error::{Fault, Outcome};
use crate::limits::OPEN_ARMS;
use crate::types::{Core, Kind, Type};
use crate::{Compiler, axis};

/// Steps of Nock, with no jets: for a default value, and for a `^~` that the programmer wrote.
const DEFAULT_STEPS: u32 = 20_000;
const ASKED_STEPS: u32 = 200_000;

/// What is known of a noun.
#[derive(Clone)]
enum Known {
    Nothing,
    Whole(Const),
    Cell(Rc<(Known, Known)>),
    /// Whatever its type says.
    Typed(Type),
    /// The battery of a core of the subject. It may be run but not copied, which would put a
    /// whole library in a formula.
    Battery(Core),
    /// A battery under `%fast`. It may be run but not copied, since the hint must run to bind a jet.
    Registered(Const),
}

enum Stop {
    /// The Nock crashes, or takes too long.
    GiveUp,
    Fault(Fault),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Fault(fault)
    }
}

struct Folder<'a> {
    compiler: &'a mut Compiler,
    steps: u32,
}

fn cell(head: Known, tail: Known) -> Known {
    Known::Cell(Rc::new((head, tail)))
}

impl Compiler {
    pub(super) fn fold(&mut self, subject: Type, formula: Const, is_asked: bool) -> Outcome<Const> {
        if self.consts.operand(formula, op::LITERAL).is_some() {
            return Ok(formula);
        }
        let steps = if is_asked { ASKED_STEPS } else { DEFAULT_STEPS };
        let mut folder = Folder {
            compiler: self,
            steps,
        };
        let product = folder.run(Known::Typed(subject), formula);
        match product.and_then(|product| folder.whole(&product)) {
            Ok(Some(value)) => Ok(self.consts.literal(value)),
            Ok(None) | Err(Stop::GiveUp) => Ok(formula),
            Err(Stop::Fault(fault)) => Err(fault),
        }
    }

    /// The formula at an axis of a battery, which may not have been compiled yet.
    fn arm_formula(&mut self, core: Core, axis: Const) -> Outcome<Option<Const>> {
        let Some(&arm) = self.arm_index(core.battery).by_axis.get(&axis) else {
            return Ok(None);
        };
        let key = (self.core(core.as_compiled()), arm);
        if let Some(&formula) = self.memo.formulas.get(&key) {
            return Ok(Some(formula));
        }
        // Hoon does not look into a core's only arm while compiling it, so that arm may name itself.
        let is_only_arm = axis == Const::ONE;
        if (is_only_arm && self.job.open_formulas.contains(&key))
            || self.job.open_formulas.len() >= OPEN_ARMS
        {
            return Ok(None);
        }
        if !self.job.open_formulas.insert(key) {
            let fault = Fault::new("this default value or constant depends on itself");
            let advice = "give a recursive mold a default with $~, or a last case that is plain";
            return Err(fault.note(advice));
        }
        let (_, formula) =
            self.unchecked(|c| c.generate(key.0, Type::NOUN, c.exprs.with_place(arm)))?;
        self.job.open_formulas.remove(&key);
        self.memo.formulas.insert(key, formula);
        Ok(Some(formula))
    }
}

impl Folder<'_> {
    fn step(&mut self) -> Result<(), Stop> {
        self.steps = self.steps.checked_sub(1).ok_or(Stop::GiveUp)?;
        Ok(self.compiler.budget.spend(0)?)
    }

    fn split(&self, noun: Const) -> Result<(Const, Const), Stop> {
        self.compiler.consts.halves(noun).ok_or(Stop::GiveUp)
    }

    /// What the top of a type says.
    fn open(&mut self, mut ty: Type) -> Result<Known, Stop> {
        loop {
            ty = match self.compiler.kind(ty) {
                Kind::Atom(_, Some(value)) => return Ok(Known::Whole(value)),
                Kind::Cell(head, tail) => return Ok(cell(Known::Typed(head), Known::Typed(tail))),
                Kind::Core(core) => {
                    let battery = if core.is_exact {
                        Known::Battery(core)
                    } else {
                        Known::Nothing
                    };
                    return Ok(cell(battery, Known::Typed(core.payload)));
                }
                Kind::Face(_, inner) | Kind::Noted(_, _, inner) => inner,
                Kind::Hold(..) if !self.compiler.job.open_holds.contains(&ty) => {
                    self.step()?;
                    self.compiler.unfold(ty)?
                }
                _ => return Ok(Known::Nothing),
            };
        }
    }

    fn half(&mut self, noun: &Known, tail: bool) -> Result<Known, Stop> {
        Ok(match *noun {
            Known::Nothing | Known::Battery(_) => Known::Nothing,
            Known::Whole(noun) | Known::Registered(noun) => {
                let halves = self.split(noun)?;
                Known::Whole(if tail { halves.1 } else { halves.0 })
            }
            Known::Cell(ref halves) => if tail { &halves.1 } else { &halves.0 }.clone(),
            Known::Typed(ty) => match *self.compiler.types.get(ty.0) {
                Kind::Cell(head, rest) => Known::Typed(if tail { rest } else { head }),
                _ => return self.open(ty).and_then(|noun| self.half(&noun, tail)),
            },
        })
    }

    fn axis(&self, axis: Const) -> Result<UBig, Stop> {
        Some(self.compiler.consts.value(axis))
            .filter(|axis| !axis.is_zero())
            .ok_or(Stop::GiveUp)
    }

    fn whole(&mut self, noun: &Known) -> Result<Option<Const>, Stop> {
        self.step()?;
        Ok(match *noun {
            Known::Whole(noun) => Some(noun),
            Known::Typed(ty) => self.open(ty).and_then(|noun| self.whole(&noun))?,
            Known::Cell(ref halves) => match self.whole(&halves.0)? {
                Some(head) => self
                    .whole(&halves.1)?
                    .map(|tail| self.compiler.consts.cell(head, tail)),
                None => None,
            },
            Known::Nothing | Known::Battery(_) | Known::Registered(_) => None,
        })
    }

    fn value(&mut self, subject: &Known, formula: Const) -> Result<Option<Const>, Stop> {
        let product = self.run(subject.clone(), formula)?;
        self.whole(&product)
    }

    fn arm(&mut self, core: &Known, axis: &UBig) -> Result<Option<Const>, Stop> {
        let (mut part, mut turns) = (core.clone(), axis::turns(axis));
        loop {
            part = match part {
                Known::Battery(core) => {
                    let rest = turns.fold(UBig::ONE, |rest, tail| axis::child(&rest, tail));
                    let rest = self.compiler.consts.big(&rest);
                    return Ok(self.compiler.arm_formula(core, rest)?);
                }
                Known::Registered(battery) => Known::Whole(battery),
                _ => match turns.next() {
                    Some(tail) => self.half(&part, tail)?,
                    None => return self.whole(&part),
                },
            };
        }
    }

    fn edit(&mut self, mut whole: Known, axis: &UBig, value: Known) -> Result<Known, Stop> {
        let mut others = Vec::new();
        for tail in axis::turns(axis) {
            self.step()?;
            others.push((tail, self.half(&whole, !tail)?));
            whole = self.half(&whole, tail)?;
        }
        let rebuild = |part, (tail, other)| {
            if tail {
                cell(other, part)
            } else {
                cell(part, other)
            }
        };
        Ok(others.into_iter().rfold(value, rebuild))
    }

    fn run(&mut self, mut subject: Known, mut formula: Const) -> Result<Known, Stop> {
        let known = |noun: Option<Const>| noun.map_or(Known::Nothing, Known::Whole);
        loop {
            self.step()?;
            let (head, operands) = self.split(formula)?;
            let Some(op) = head.as_small() else {
                return Ok(cell(
                    self.run(subject.clone(), head)?,
                    self.run(subject, operands)?,
                ));
            };
            match op {
                op::SLOT => {
                    return axis::turns(&self.axis(operands)?)
                        .try_fold(subject, |part, tail| self.half(&part, tail));
                }
                op::LITERAL => return Ok(Known::Whole(operands)),
                op::IS_CELL => {
                    let noun = self.value(&subject, operands)?;
                    return Ok(known(
                        noun.map(|noun| Const::loobean(self.split(noun).is_ok())),
                    ));
                }
                op::INCREMENT => {
                    let next = |folder: &mut Self, atom| match folder.split(atom) {
                        Ok(_) => Err(Stop::GiveUp),
                        Err(_) => Ok(folder
                            .compiler
                            .consts
                            .big(&(folder.compiler.consts.value(atom) + 1u8))),
                    };
                    return Ok(known(
                        self.value(&subject, operands)?
                            .map(|atom| next(self, atom))
                            .transpose()?,
                    ));
                }
                _ => {}
            }
            let (first, second) = self.split(operands)?;
            (subject, formula) = match op {
                op::EVALUATE => match self.value(&subject, second)? {
                    Some(formula) => (self.run(subject, first)?, formula),
                    None => return Ok(Known::Nothing),
                },
                op::EQUAL => {
                    let both = self
                        .value(&subject, first)?
                        .zip(self.value(&subject, second)?);
                    return Ok(known(
                        both.map(|(left, right)| Const::loobean(left == right)),
                    ));
                }
                op::BRANCH => match self.value(&subject, first)? {
                    Some(Const::ZERO) => (subject, self.split(second)?.0),
                    Some(Const::ONE) => (subject, self.split(second)?.1),
                    Some(_) => return Err(Stop::GiveUp),
                    None => return Ok(Known::Nothing),
                },
                op::THEN => (self.run(subject, first)?, second),
                op::PUSH => (cell(self.run(subject.clone(), first)?, subject), second),
                op::KICK => {
                    let core = self.run(subject, second)?;
                    match self.arm(&core, &self.axis(first)?)? {
                        Some(arm) => (core, arm),
                        None => return Ok(Known::Nothing),
                    }
                }
                op::EDIT => {
                    let (axis, value) = self.split(first)?;
                    let (whole, value) = (
                        self.run(subject.clone(), second)?,
                        self.run(subject, value)?,
                    );
                    return self.edit(whole, &self.axis(axis)?, value);
                }
                op::HINT => match self.compiler.consts.halves(first) {
                    Some((tag, _)) if tag == Const::short("fast") => {
                        let core = self.run(subject, second)?;
                        let battery = match self.half(&core, false)? {
                            Known::Whole(battery) => Known::Registered(battery),
                            other => other,
                        };
                        return Ok(cell(battery, self.half(&core, true)?));
                    }
                    Some((_, clue)) => {
                        self.run(subject.clone(), clue).map(|_| (subject, second))?
                    }
                    None => (subject, second),
                },
                _ => return Err(Stop::GiveUp),
            };
        }
    }
}

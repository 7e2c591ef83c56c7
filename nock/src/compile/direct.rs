//! Calls whose code is known when they are compiled.
//!
//! A small arm is inlined, one that calls itself becomes a function of the unit, and a jet is
//! called with no matching. Any other call goes through a site, as in bytecode.

use vere_noun::Noun;
use vere_noun::raw::Word;

use super::builder::{NOTHING, first_step};
use super::claims::{Claims, Place, peg};
use super::form::Form;
use super::hint;
use super::ir::{Callee, Inst, Value};
use super::lower::Lowering;
use super::shape::Shape;
use crate::jet::{Body, Math};
use crate::registry::{Binding, RegistrationId, Registry};

/// Arms with no more words of bytecode than this are inlined if they have ever run...
const TINY_WORDS: usize = 24;
/// ...and these if they run often.
const SMALL_WORDS: usize = 96;
/// Past this many instructions, a function takes in only tiny arms.
const CROWDED_INSTS: usize = 400;
const INLINE_DEPTH: usize = 8;
/// The most functions in a unit, besides its entry.
const FUNCTION_LIMIT: usize = 6;

/// What the machine has seen of a formula.
pub(crate) struct Arm {
    /// The size of its bytecode, if it has been run.
    pub(crate) words: Option<usize>,
    pub(crate) is_hot: bool,
    pub(crate) bindings: Vec<Binding>,
}

pub(crate) trait Knowledge {
    fn arm(&self, formula: Noun<'_>) -> Arm;
    fn registry(&self) -> &Registry;
}

/// A jet that direct code calls.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct JetCall {
    pub(crate) binding: Binding,
    pub(crate) battery: Word,
    /// For an arithmetic gate, its context.
    pub(crate) context: Word,
}

pub(super) struct Recursive<'h> {
    pub(super) formula: Noun<'h>,
    /// None until a call to it has been seen.
    pub(super) shape: Option<Shape>,
}

/// What the functions of one unit share.
pub(super) struct Direct<'h> {
    knowledge: &'h dyn Knowledge,
    pub(super) functions: Vec<Recursive<'h>>,
    /// Which of them is being lowered, unless it is the entry.
    pub(super) current: Option<usize>,
    /// The formulas that are being inlined, outermost first.
    inlining: Vec<Noun<'h>>,
    /// The subject of each call to one of the functions.
    pub(super) calls: Vec<(usize, Shape)>,
    pub(super) jets: Vec<JetCall>,
    /// The mugs of the formulas that are run without asking whether they have a jet.
    pub(super) unjetted: Vec<u32>,
}

impl<'h> Direct<'h> {
    pub(super) fn new(knowledge: &'h dyn Knowledge, functions: Vec<Recursive<'h>>) -> Self {
        Direct {
            knowledge,
            functions,
            current: None,
            inlining: Vec::new(),
            calls: Vec::new(),
            jets: Vec::new(),
            unjetted: Vec::new(),
        }
    }
}

/// Whether this is too rare to be worth machine code, which calls its bytecode instead.
pub(super) fn needs_bytecode(form: Form<'_>) -> bool {
    match form {
        Form::Axis(axis) | Form::Kick(axis, _) | Form::Edit { axis, .. } => {
            !axis.noun().word().is_direct()
        }
        Form::Hint { tag, clue, .. } => hint::needs_bytecode(tag, clue),
        Form::Scry(..) => true,
        _ => false,
    }
}

/// A part of a value that can be known now, and the place that would have to be claimed for it.
type Sighting<'h> = (Noun<'h>, Option<Place>);

impl<'h> Lowering<'h> {
    fn unit(&mut self) -> &mut Direct<'h> {
        self.direct.as_mut().expect("the code is direct")
    }

    fn claims(&mut self) -> &mut Claims<'h> {
        self.out.claims.as_mut().expect("the code is direct")
    }

    /// The part of a value at an axis, if it is a constant or could be claimed to be one.
    fn sight(&mut self, mut value: Value, mut axis: u64) -> Option<Sighting<'h>> {
        loop {
            match value {
                Value::Constant(word) => return Some((self.out.noun(word).at(axis).ok()?, None)),
                Value::Reg(reg) => {
                    let place = peg(self.out.place_of(reg)?, axis).filter(|&place| place > 1)?;
                    return Some((self.claims().claimable(place)?, Some(place)));
                }
                Value::Pair(_) if axis == 1 => return None,
                Value::Pair(_) => {
                    let (side, rest) = first_step(axis);
                    (value, axis) = (self.out.halves(value)?[side], rest);
                }
            }
        }
    }

    fn claim(&mut self, place: Option<Place>) {
        let registry = self.unit().knowledge.registry();
        if let Some(place) = place {
            self.claims()
                .claim_noun(place, |noun| registry.is_library(noun));
        }
    }

    /// Whether the core is the registered one, by claims that are made if need be.
    fn matches(&mut self, core: Value, registration: RegistrationId) -> bool {
        let registry = self.unit().knowledge.registry();
        let mut places = Vec::new();
        let mut parts = registry.parts(registration).unwrap_or_default();
        let is_told = !parts.is_empty();
        while let Some((axis, expected)) = parts.pop() {
            let expected = self.out.noun(expected);
            match self.sight(core, axis) {
                Some((found, place)) if found == expected => places.push(place),
                // The whole subject is never claimed, but its halves may be.
                None if axis == 1 => {
                    let halves = expected.tuple::<2>().into_iter().flatten();
                    parts.extend([2, 3].into_iter().zip(halves.map(Noun::word)));
                }
                _ => return false,
            }
        }
        places.into_iter().for_each(|place| self.claim(place));
        is_told
    }

    /// Whether a `%fast` hint on this core would change nothing.
    pub(super) fn is_registered(&mut self, core: Value, clue: Value) -> bool {
        let (Some(direct), Value::Constant(clue)) = (&self.direct, clue) else {
            return false;
        };
        let registry = direct.knowledge.registry();
        let Some((battery, None)) = self.sight(core, 2) else {
            return false;
        };
        let (found, is_needed) = registry.named(battery, self.out.noun(clue));
        found
            .into_iter()
            .any(|registration| !is_needed || self.matches(core, registration))
    }

    /// Nock 9, on an arm of the battery.
    pub(super) fn call_arm(&mut self, core: Value, axis: u32, tail: bool) -> Value {
        if !self.out.reachable {
            return NOTHING;
        }
        self.known_arm(core, axis, tail).unwrap_or_else(|| {
            let core = self.out.reg(core);
            self.call(Callee::Arm { core, axis }, tail)
        })
    }

    fn known_arm(&mut self, core: Value, axis: u32, tail: bool) -> Option<Value> {
        let (battery, place) = self.sight(core, 2)?;
        let formula = battery.at(first_step(axis.into()).1).ok()?;
        let arm = self.unit().knowledge.arm(formula);
        if let Some(&binding) = arm
            .bindings
            .iter()
            .find(|binding| self.matches(core, binding.registration))
        {
            return Some(self.call_jet(binding, battery.word(), core));
        }
        if !arm.bindings.is_empty() || !self.takes_in(formula, &arm) {
            return None;
        }
        self.claim(place);
        self.unit().unjetted.push(formula.mug());
        Some(self.take_in(formula, core, tail))
    }

    /// Nock 2 on a constant formula, if that is worth more than a plain call.
    pub(super) fn call_formula(
        &mut self,
        formula: Word,
        subject: Value,
        tail: bool,
    ) -> Option<Value> {
        let formula = self.out.noun(formula);
        let arm = self.direct.as_ref()?.knowledge.arm(formula);
        (self.out.reachable && self.takes_in(formula, &arm))
            .then(|| self.take_in(formula, subject, tail))
    }

    /// Whether the formula is to be part of this unit.
    fn takes_in(&mut self, formula: Noun<'h>, arm: &Arm) -> bool {
        let has_room = self.out.len() < CROWDED_INSTS;
        let is_full = self.is_full();
        let unit = self.unit();
        if unit
            .functions
            .iter()
            .any(|function| function.formula == formula)
        {
            return true;
        }
        if unit.inlining.contains(&formula) {
            return unit.functions.len() < FUNCTION_LIMIT;
        }
        let most = if arm.is_hot && has_room {
            SMALL_WORDS
        } else {
            TINY_WORDS
        };
        !is_full
            && unit.inlining.len() < INLINE_DEPTH
            && arm.words.is_some_and(|words| words <= most)
    }

    pub(super) fn take_in(&mut self, formula: Noun<'h>, subject: Value, tail: bool) -> Value {
        let unit = self.unit();
        if let Some(index) = unit
            .functions
            .iter()
            .position(|function| function.formula == formula)
        {
            return self.call_function(index, subject, tail);
        }
        if unit.inlining.contains(&formula) {
            // This pass is thrown away, and the next calls it as a function from the first.
            unit.functions.push(Recursive {
                formula,
                shape: None,
            });
            return self.call_function(usize::MAX, subject, tail);
        }
        unit.inlining.push(formula);
        let product = self.formula(formula, subject, tail);
        self.unit().inlining.pop();
        product
    }

    fn call_function(&mut self, index: usize, subject: Value, tail: bool) -> Value {
        let (given, mut arguments) = (Shape::of(subject, &self.out), Vec::new());
        let unit = self.unit();
        let is_loop = unit.current == Some(index) && tail;
        if let Some(function) = unit.functions.get_mut(index) {
            let shape = function.shape.get_or_insert_with(|| given.clone()).clone();
            unit.calls.push((index, given));
            shape.arguments(subject, &mut self.out, &mut arguments);
        }
        let (index, arguments) = (index as u32, self.out.pass(arguments));
        let callee = Callee::Function {
            index: index.wrapping_add(1),
            arguments,
        };
        if is_loop && self.out.scope_is_constant() {
            // Under trace hints, each turn leaves one word on the stack to stand for its frames.
            return self.out.end(Inst::Call { callee, top: None });
        }
        self.call(callee, tail)
    }

    fn call_jet(&mut self, binding: Binding, battery: Word, core: Value) -> Value {
        let body = self.unit().knowledge.registry().jets[binding.jet].1.body;
        let payload = self
            .out
            .halves(core)
            .and_then(|[_, payload]| self.out.halves(payload));
        let mut call = JetCall {
            binding,
            battery,
            context: Word::ZERO,
        };
        if let (Body::Math(math, _), Some([sample, Value::Constant(context)])) = (body, payload) {
            let operands = match math {
                Math::Dec => Some([sample; 2]),
                _ => self.out.halves(sample),
            };
            if let Some([left, right]) = operands {
                call.context = context;
                let jet = self.number(call);
                let left = self.out.reg(left);
                let right = if math == Math::Dec {
                    left
                } else {
                    self.out.reg(right)
                };
                return Value::Reg(self.out.compute(|to| Inst::Math {
                    to,
                    math,
                    left,
                    right,
                    jet,
                }));
            }
        }
        let jet = self.number(call);
        let callee = match (body, payload) {
            (Body::Gate(_) | Body::Math(..), Some([sample, context @ Value::Constant(_)])) => {
                Callee::Gate {
                    jet,
                    sample: self.out.reg(sample),
                    context: self.out.reg(context),
                }
            }
            _ => Callee::Jet {
                jet,
                core: self.out.reg(core),
            },
        };
        Value::Reg(self.out.compute(|to| Inst::Call {
            callee,
            top: Some(to),
        }))
    }

    fn number(&mut self, call: JetCall) -> u32 {
        let jets = &mut self.unit().jets;
        let known = jets.iter().position(|&known| known == call);
        known.unwrap_or_else(|| {
            jets.push(call);
            jets.len() - 1
        }) as u32
    }
}

//! A unit of direct code: a hot formula and the arms that it takes in, ready for a back end.
//!
//! Lowering makes claims and finds recursion as it goes, and both change the code before that
//! point. So it is repeated until a pass learns nothing new.

use std::collections::HashMap;

use vere_noun::Noun;
use vere_noun::raw::Word;

use super::builder::Builder;
use super::claims::{Claims, Guard, Place};
pub(crate) use super::direct::JetCall;
use super::direct::{Direct, Knowledge, Recursive, needs_bytecode};
use super::form::Form;
use super::ir::{Inst, Test, Value};
use super::lower::Lowering;
use super::scopes::{ScopeId, Scopes};
use super::shape::Shape;
use crate::native::Function;

/// A unit that has not settled by then is left to the bytecode.
const PASS_LIMIT: usize = 16;
/// So is one with more guards than this, which would fill its entry.
const GUARD_LIMIT: usize = 256;

/// What the machine must know of a function in order to unwind it, or to go on without it.
pub(crate) struct Source {
    pub(crate) formula: Word,
    pub(crate) scopes: Scopes,
    /// The scope whose clue is the function's subject.
    pub(crate) subject: ScopeId,
    /// For each parameter, a noun that does as well if the machine code has no use for it.
    pub(crate) stand_ins: Vec<Word>,
}

pub(crate) struct Plan {
    /// The entry is first.
    pub(crate) functions: Vec<Function>,
    pub(crate) sources: Vec<Source>,
    pub(crate) constants: Vec<Word>,
    /// Their nouns are positions among the constants.
    pub(crate) guards: Vec<Guard<usize>>,
    pub(crate) jets: Vec<JetCall>,
    pub(crate) unjetted: Vec<u32>,
}

/// Plans `formula` for subjects like `witness`.
pub(crate) fn plan<'h>(
    formula: Noun<'h>,
    witness: Noun<'h>,
    distrusted: &'h [Place],
    knowledge: &'h dyn Knowledge,
) -> Option<Plan> {
    if needs_bytecode(Form::of(formula)) {
        return None;
    }
    let (mut claims, mut functions) = (Claims::new(witness, distrusted), Vec::new());
    for _ in 0..PASS_LIMIT {
        let before = (claims.len(), functions.len());
        let mut pass = Pass {
            guards: claims.guards(),
            lowered: Vec::new(),
            shared: Some((claims, Direct::new(knowledge, functions))),
        };
        if pass.guards.len() > GUARD_LIMIT {
            return None;
        }
        pass.lower_all(formula);
        let mut direct;
        (claims, direct) = pass.shared.take().expect("each function gives them back");
        let is_widened = widen(&mut direct, &mut claims);
        if !is_widened && before == (claims.len(), direct.functions.len()) {
            return Some(pass.finish(direct));
        }
        functions = direct.functions;
        if functions.len() != before.1 {
            // What was inlined is now called, and with other subjects.
            functions
                .iter_mut()
                .for_each(|function| function.shape = None);
        }
    }
    None
}

/// Makes each function take the subjects of all its calls, and says whether any has changed.
fn widen<'h>(direct: &mut Direct<'h>, claims: &mut Claims<'h>) -> bool {
    let mut is_widened = false;
    for (index, given) in &direct.calls {
        let shape = direct.functions[*index]
            .shape
            .as_mut()
            .expect("it has been called");
        let wider = shape.widen(given, claims);
        is_widened |= *shape != wider;
        *shape = wider;
    }
    is_widened
}

struct Pass<'h> {
    guards: Vec<Guard<Word>>,
    /// None for a function that nothing has called yet.
    lowered: Vec<Option<(Function, Source)>>,
    shared: Option<(Claims<'h>, Direct<'h>)>,
}

impl<'h> Pass<'h> {
    fn lower_all(&mut self, formula: Noun<'h>) {
        let entry = self.lower(formula, &Shape::Whole(Some(1)), None);
        self.lowered.push(Some(entry));
        loop {
            let functions = &self.shared.as_ref().expect("they are back").1.functions;
            self.lowered.resize_with(functions.len() + 1, || None);
            let is_due = |(index, function): (usize, &Recursive<'h>)| {
                let shape = function
                    .shape
                    .clone()
                    .filter(|_| self.lowered[index + 1].is_none())?;
                Some((index, function.formula, shape))
            };
            let Some((index, formula, shape)) = functions.iter().enumerate().find_map(is_due)
            else {
                return;
            };
            self.lowered[index + 1] = Some(self.lower(formula, &shape, Some(index)));
        }
    }

    fn lower(
        &mut self,
        formula: Noun<'h>,
        shape: &Shape,
        index: Option<usize>,
    ) -> (Function, Source) {
        let (claims, mut direct) = self.shared.take().expect("they are back");
        direct.current = index;
        let parameters = shape.parameters();
        let stand_ins = parameters
            .iter()
            .map(|&place| claims.stand_in(place).word())
            .collect();
        let mut lowering = Lowering {
            out: Builder::direct(claims, &parameters),
            depth: 0,
            formulas: 0,
            direct: Some(direct),
        };
        let subject = shape.subject(&mut lowering.out, &mut 0);
        let subject_scope = lowering.out.describe(subject);
        if index.is_some() {
            lowering.finish(formula, subject);
        } else {
            enter(&mut lowering, &self.guards, formula);
        }
        self.shared = lowering.out.claims.take().zip(lowering.direct);
        let lowered = lowering.out.finish();
        let function = Function {
            parameters: parameters.len(),
            insts: lowered.insts,
            labels: lowered.labels,
            arguments: lowered.arguments,
            clues: lowered.scopes.registers(),
        };
        let source = Source {
            formula: formula.word(),
            scopes: lowered.scopes,
            subject: subject_scope,
            stand_ins,
        };
        (function, source)
    }

    /// Moves the nouns out of the instructions, so that another thread can have them.
    fn finish(self, direct: Direct<'h>) -> Plan {
        let (mut constants, mut positions) = (Vec::new(), HashMap::new());
        let mut position = |word: Word| {
            *positions.entry(word).or_insert_with(|| {
                constants.push(word);
                constants.len() - 1
            })
        };
        let guards = self.guards.iter().map(|guard| Guard {
            noun: guard.noun.map(&mut position),
            place: guard.place,
            is_library: guard.is_library,
        });
        let guards = guards.collect();
        let uncalled = || {
            let source = Source {
                formula: Word::ZERO,
                scopes: Scopes::default(),
                subject: 0,
                stand_ins: Vec::new(),
            };
            (Function::default(), source)
        };
        let lowered = self
            .lowered
            .into_iter()
            .map(|lowered| lowered.unwrap_or_else(uncalled));
        let (mut functions, sources): (Vec<Function>, Vec<Source>) = lowered.unzip();
        let insts = functions
            .iter_mut()
            .flat_map(|function| &mut function.insts);
        for word in insts
            .filter_map(|(inst, _)| inst.constant())
            .filter(|word| !word.is_direct())
        {
            *word = Word::cell_at(position(*word) as u64);
        }
        Plan {
            functions,
            sources,
            constants,
            guards,
            jets: direct.jets,
            unjetted: direct.unjetted,
        }
    }
}

/// The entry of a unit: the guards, then the formula.
fn enter<'h>(lowering: &mut Lowering<'h>, guards: &[Guard<Word>], formula: Noun<'h>) {
    let miss = lowering.out.label();
    for guard in guards {
        let reg = lowering.out.part(0, guard.place);
        let test = guard
            .noun
            .map_or(Test::Cell(reg), |noun| Test::Same(reg, noun));
        lowering.out.branch(test, false, miss);
    }
    let product = lowering.take_in(formula, Value::Reg(0), true);
    lowering.give(product);
    lowering.out.place(miss);
    lowering.out.end(Inst::Miss);
}

//! When a formula goes from bytecode to machine code, and back.
//!
//! ```text
//! counted -> planned, and on trial -> being compiled -> native
//!    ^-----------------'------------------------------------'   if its guards fail too often
//! ```
//!
//! The trial checks a plan's guards on some real calls, since a plan is cheap and its code is not.

use vere_noun::Noun;
use vere_noun::raw::Word;

use super::units::Unit;
use super::worker::{Answer, Worker};
use crate::compile::op::{Kind, Op, PRELUDE_WORDS, Prelude};
use crate::compile::plan::plan;
use crate::compile::{Arm, Guard, Knowledge, Place};
use crate::machine::Machine;
use crate::native::{Backend, Urgency};
use crate::registry::Registry;

/// A formula is planned after this many calls for each word of its bytecode, and at least so many.
const CALLS_PER_WORD: u64 = 30;
const LEAST_CALLS: u64 = 2000;
/// Its trial lasts for this many calls for each instruction of the plan, of which a few are checked.
const TRIAL_CALLS_PER_INST: u64 = 40;
const TRIAL_CHECKS: u32 = 24;
/// While its code is being made, it looks for that after every so many calls.
const POLL_CALLS: u32 = 256;
/// An arm is hot enough to inline if it has had one call for this many of the planned formula's.
const HOT_SHARE: u64 = 16;
/// Machine code is made again once its guards have failed this often for each instruction.
const MISSES_PER_INST: u64 = 100;
/// So many times a library may be found changed, as it is by an upgrade, and still be claimed.
const LIBRARY_CHANGES: u8 = 3;
/// After this many plans have failed, the next claims nothing.
const STRIKE_LIMIT: u8 = 10;
/// Units take no more than this, and a sixteenth of the memory budget. Past that nothing more is
/// compiled, and when the computation ends all are dropped.
const UNIT_BYTES: usize = 64 << 20;
/// No more units than this wait to be compiled.
const BACKLOG_LIMIT: usize = 64;

#[derive(Clone, Copy, PartialEq, Default)]
enum Stage {
    #[default]
    Counted,
    /// With how many checks are left.
    OnTrial(u32),
    Compiling,
    Native,
    /// There is nothing in it to compile.
    Never,
}

/// How a formula stands.
#[derive(Default)]
pub(in crate::machine) struct Heat {
    stage: Stage,
    /// Its calls so far, and those that its countdown has left.
    calls: u64,
    unit: u64,
    strikes: u8,
    distrusted: Vec<Place>,
}

pub(in crate::machine) struct Tiers {
    worker: Worker,
    urgency: Urgency,
    /// The stub that fills a site, and the memory of all the stubs.
    stubs: Option<(usize, Box<dyn Send>)>,
    /// Whether some unit may be of no more use.
    pub(in crate::machine) has_litter: bool,
}

struct Seen<'m> {
    machine: &'m Machine,
    /// The least calls of a hot arm. With none, every arm is taken to be hot and tiny.
    hot_calls: Option<u64>,
}

impl Knowledge for Seen<'_> {
    fn arm(&self, formula: Noun<'_>) -> Arm {
        let machine = self.machine;
        // SAFETY: the formula is a noun of this heap.
        let code =
            unsafe { machine.find_code(formula.word()) }.map(|index| &machine.codes.all[index]);
        let words = code.map(|code| code.program.words.len() - PRELUDE_WORDS);
        let calls = code.map_or(0, |code| match code.heat.stage {
            Stage::Counted => code.heat.calls - u64::from(code.countdown()),
            _ => u64::MAX,
        });
        Arm {
            words: self.hot_calls.map_or(Some(0), |_| words),
            is_hot: self.hot_calls.is_none_or(|least| calls >= least),
            bindings: machine.registry.bindings_of(formula),
        }
    }

    fn registry(&self) -> &Registry {
        &self.machine.registry
    }
}

impl Machine {
    /// From now on, compiles hot formulas with this back end.
    #[doc(hidden)]
    pub fn use_backend(&mut self, backend: Box<dyn Backend>, urgency: Urgency) {
        if self.tiers.is_none() && self.checker.is_none() && self.sampler.is_none() {
            self.tiers = Some(Tiers {
                worker: Worker::new(backend),
                urgency,
                stubs: None,
                has_litter: false,
            });
            self.codes.counts_calls = true;
            self.empty_caches();
        }
    }

    /// Goes back to bytecode for good. Call it between computations.
    pub(in crate::machine) fn drop_backend(&mut self) {
        self.retire(|_| true);
        self.units.retain(|_| false);
        (self.tiers, self.codes.counts_calls) = (None, false);
    }

    /// How many formulas run as machine code now.
    #[doc(hidden)]
    pub fn native_formulas(&self) -> usize {
        self.codes
            .all
            .iter()
            .filter(|code| code.heat.stage == Stage::Native)
            .count()
    }

    fn tiers(&mut self) -> &mut Tiers {
        self.tiers.as_mut().expect("only then are calls counted")
    }

    fn unit_limit_bytes(&self) -> usize {
        UNIT_BYTES.min((self.heap.budget_bytes() / 16) as usize)
    }

    /// Looks at a formula whose countdown has ended. Nothing is collected.
    #[cold]
    #[inline(never)]
    pub(in crate::machine) unsafe fn warm(&mut self, start: *mut Op, subject: Word) {
        // SAFETY: the entry is that of live code, and the subject is current.
        unsafe {
            let index = (*Prelude::of_start(start)).code;
            let is_urgent = self.tiers().urgency != Urgency::WhenHot;
            let calls = self.next_stage(index, subject);
            let code = &mut self.codes.all[index];
            code.set_countdown(calls);
            code.heat.calls += u64::from(calls);
            while let Some(answer) = self.tiers().worker.answer(is_urgent) {
                self.install(answer);
            }
        }
    }

    /// Gives the number of calls after which to look again.
    unsafe fn next_stage(&mut self, index: usize, subject: Word) -> u32 {
        let urgency = self.tiers().urgency;
        let is_full = self.units.bytes > self.unit_limit_bytes()
            || self.tiers().worker.backlog >= BACKLOG_LIMIT;
        let code = &self.codes.all[index];
        let due = match urgency {
            Urgency::WhenHot => (code.program.words.len() as u64 * CALLS_PER_WORD).max(LEAST_CALLS),
            Urgency::AfterCalls(calls) => calls.into(),
        };
        let checks = match code.heat.stage {
            Stage::Counted if code.heat.calls < due => return (due - code.heat.calls) as u32,
            Stage::Counted | Stage::OnTrial(_) if is_full => return LEAST_CALLS as u32,
            // SAFETY: the subject is current.
            Stage::Counted => match unsafe { self.make_plan(index, subject) } {
                false => return u32::MAX,
                true if urgency == Urgency::WhenHot => TRIAL_CHECKS,
                true => 0,
            },
            Stage::OnTrial(checks) => {
                let unit = self.units.get(code.heat.unit).expect("its formula has it");
                // SAFETY: the subject is current.
                let failed = unsafe { unit.failed_guards(&self.heap, subject) };
                if !failed.is_empty() {
                    self.strike(index, &failed);
                    return 1;
                }
                checks - 1
            }
            Stage::Compiling | Stage::Native => return POLL_CALLS,
            Stage::Never => return u32::MAX,
        };
        let layout = self.layout();
        let heat = &mut self.codes.all[index].heat;
        let unit = self.units.get(heat.unit).expect("its formula has it");
        if checks > 0 {
            heat.stage = Stage::OnTrial(checks);
            // Odd, so as not to fall in step with the program.
            return (unit.insts as u64 * TRIAL_CALLS_PER_INST / u64::from(TRIAL_CHECKS)) as u32 | 1;
        }
        heat.stage = Stage::Compiling;
        let (id, job) = (unit.id, unit.job());
        self.tiers().worker.submit(layout, id, job);
        POLL_CALLS
    }

    unsafe fn make_plan(&mut self, index: usize, subject: Word) -> bool {
        let is_urgent = self.tiers().urgency != Urgency::WhenHot;
        let code = &self.codes.all[index];
        let seen = Seen {
            machine: self,
            hot_calls: (!is_urgent).then_some(code.heat.calls / HOT_SHARE),
        };
        // SAFETY: the subject is current, and collections visit the formula.
        let [formula, witness] =
            [code.formula, subject].map(|word| unsafe { self.heap.wrap(word) });
        let planned = plan(formula, witness, &code.heat.distrusted, &seen);
        let heat = &mut self.codes.all[index].heat;
        match planned {
            Some(planned) => heat.unit = self.units.add(planned, &self.registry).id,
            None => heat.stage = Stage::Never,
        }
        heat.stage != Stage::Never
    }

    fn install(
        &mut self,
        Answer {
            unit: id,
            stubs,
            compiled,
        }: Answer,
    ) {
        if let Some(stubs) = stubs {
            // SAFETY: the back end made it to this signature.
            self.link.enter = Some(unsafe {
                std::mem::transmute::<
                    usize,
                    unsafe extern "C" fn(*mut Machine, *mut Word, Word, usize) -> Word,
                >(stubs.enter)
            });
            self.codes.set_stub(stubs.pend);
            self.tiers().stubs = Some((stubs.refill, stubs.memory));
        }
        let tiers = self.tiers.as_mut().expect("it has answered");
        let Some(unit) = self.units.get(id).filter(|unit| !unit.is_retired) else {
            return;
        };
        unit.link(tiers.stubs.as_ref().expect("they come first").0);
        let entry = match compiled {
            Ok(compiled) => Some(unit.compiled.insert(compiled))
                .map(|compiled| (compiled.entry, compiled.bytes)),
            Err(error) => {
                assert!(
                    tiers.urgency == Urgency::WhenHot,
                    "the back end has failed: {error}"
                );
                None
            }
        };
        self.units.bytes += entry.map_or(0, |entry| entry.1);
        let Some(index) = self.owner(id) else {
            return;
        };
        let code = &mut self.codes.all[index];
        code.heat.stage = entry.map_or(Stage::Never, |_| Stage::Native);
        if let Some((entry, _)) = entry {
            code.set_start(Kind::Native, entry);
        }
    }

    /// The code whose unit this is, unless that has been dropped or has another by now.
    fn owner(&mut self, id: u64) -> Option<usize> {
        let formula = self.units.get(id)?.formula();
        // SAFETY: collections visit a unit's formula.
        unsafe { self.find_code(formula) }.filter(|&index| self.codes.all[index].heat.unit == id)
    }

    /// Drops a formula's unit, and has its next plan avoid the guards that failed.
    fn strike(&mut self, index: usize, failed: &[Guard<usize>]) {
        let heat = &mut self.codes.all[index].heat;
        heat.strikes += 1;
        let is_forgiven =
            |guard: &&Guard<usize>| guard.is_library && heat.strikes <= LIBRARY_CHANGES;
        let places: Vec<Place> = failed
            .iter()
            .filter(|guard| !is_forgiven(guard))
            .map(|guard| guard.place)
            .collect();
        heat.distrusted.extend(places);
        if heat.strikes >= STRIKE_LIMIT {
            heat.distrusted = vec![1];
        }
        let id = heat.unit;
        self.retire_unit(id);
    }

    fn retire_unit(&mut self, id: u64) {
        if let Some(index) = self.owner(id) {
            let (stub, code) = (self.codes.stub, &mut self.codes.all[index]);
            code.set_start(Kind::Count, stub);
            code.set_countdown(1);
            (code.heat.stage, code.heat.unit) = (Stage::Counted, 0);
        }
        if let Some(unit) = self.units.get(id) {
            (unit.is_retired, unit.functions) = (true, Vec::new());
        }
        self.tiers().has_litter = true;
    }

    fn retire(&mut self, is_due: impl Fn(&Unit) -> bool) {
        let due = self
            .units
            .iter()
            .filter(|unit| !unit.is_retired && is_due(unit));
        let due: Vec<u64> = due.map(|unit| unit.id).collect();
        due.into_iter().for_each(|id| self.retire_unit(id));
    }

    /// Retires the units that would pass over a new jet for a formula with this mug.
    pub(in crate::machine) fn retire_for_jet(&mut self, mug: u32) {
        if self
            .units
            .iter()
            .any(|unit| !unit.is_retired && unit.assumes_no_jet(mug))
        {
            self.retire(|unit| unit.assumes_no_jet(mug));
            self.heap.reset_limit(true);
        }
    }

    /// Where a subject that has failed a unit's guards is to be run.
    pub(super) unsafe fn after_miss(&mut self, unit: *mut Unit, subject: Word) -> *mut Op {
        // SAFETY: the unit is running, and the subject is current.
        unsafe {
            let failed = (*unit).failed_guards(&self.heap, subject);
            let start = self.formula_entry((*unit).formula());
            if failed.is_empty() {
                return start;
            }
            (*unit).misses += 1;
            let most = match self.tiers().urgency {
                Urgency::WhenHot => (*unit).insts as u64 * MISSES_PER_INST,
                Urgency::AfterCalls(calls) => calls.into(),
            };
            if (*unit).misses > most
                && let Some(index) = self.owner((*unit).id)
            {
                self.strike(index, &failed);
            }
            start.add(crate::compile::op::ENTRY_WORDS)
        }
    }

    /// Frees the units that are of no more use. Call it between computations.
    pub(in crate::machine) fn sweep_units(&mut self) {
        if self.units.bytes > self.unit_limit_bytes() {
            self.retire(|_| true);
            for code in &mut self.codes.all {
                code.heat = Heat::new();
                code.set_countdown(1);
            }
        }
        if self
            .tiers
            .as_mut()
            .is_some_and(|tiers| std::mem::take(&mut tiers.has_litter))
        {
            let mut owned: Vec<u64> = self
                .codes
                .all
                .iter()
                .map(|code| code.heat.unit)
                .filter(|&id| id != 0)
                .collect();
            owned.sort_unstable();
            self.units
                .retain(|unit| owned.binary_search(&unit.id).is_ok());
        }
    }
}

impl Heat {
    /// That of new code, whose countdown is 1.
    pub(in crate::machine) fn new() -> Heat {
        Heat {
            calls: 1,
            ..Heat::default()
        }
    }
}

//! Units of machine code, with the nouns and caches that they read.
//!
//! A frame of machine code does not say whose it is, so a unit is freed only between computations.

use std::cell::Cell;

use vere_noun::Heap;
use vere_noun::raw::{Generation, Word};

use crate::compile::op::Op;
use crate::compile::plan::{JetCall, Plan, Source};
use crate::compile::{Guard, Place};
use crate::jet::{Body, Pure};
use crate::machine::ages::Ages;
use crate::native::{Compiled, Function, Job, Site};
use crate::registry::{Registry, same};

pub(super) struct UnitJet {
    pub(super) call: JetCall,
    /// For a jet of a gate's sample.
    pub(super) run: Option<Pure>,
    /// Where its Nock starts, once that has been looked up. Code with a jet is never dropped.
    pub(super) start: *mut Op,
}

pub(super) struct Unit {
    pub(super) id: u64,
    /// The functions, until they are sent to be compiled.
    pub(super) functions: Vec<Function>,
    pub(super) insts: usize,
    pub(super) sources: Vec<Source>,
    constants: Box<[Cell<Word>]>,
    guards: Vec<Guard<usize>>,
    pub(super) jets: Vec<UnitJet>,
    unjetted: Vec<u32>,
    sites: Box<[std::cell::UnsafeCell<Site>]>,
    registrations: Box<[Cell<usize>]>,
    pub(super) compiled: Option<Compiled>,
    /// How often a subject has failed its guards.
    pub(super) misses: u64,
    /// No call enters it any more, and those that are in it leave at their next pause.
    pub(super) is_retired: bool,
}

impl Unit {
    pub(super) fn formula(&self) -> Word {
        self.sources[0].formula
    }

    pub(super) fn job(&mut self) -> Job {
        Job {
            functions: std::mem::take(&mut self.functions),
            unit: std::ptr::from_mut(self) as usize,
            constants: self.constants.as_ptr() as usize,
            sites: self.sites.as_ptr() as usize,
            registrations: self.registrations.as_ptr() as usize,
        }
    }

    /// Whether it runs a formula with this mug as if that had no jet.
    pub(super) fn assumes_no_jet(&self, mug: u32) -> bool {
        self.unjetted.contains(&mug)
    }

    /// The guards that the subject fails. Nouns that are equal to what a guard expects are made the
    /// same word, so that the machine code finds them so next time.
    pub(super) unsafe fn failed_guards(&self, heap: &Heap, subject: Word) -> Vec<Guard<usize>> {
        let (space, mut failed) = (heap.space(), Vec::<Guard<usize>>::new());
        for &guard in &self.guards {
            let is_under = |outer: Place| {
                guard.place >> guard.place.ilog2().saturating_sub(outer.ilog2()) == outer
            };
            if failed.iter().any(|outer| is_under(outer.place)) {
                continue;
            }
            // SAFETY: the subject is current, and the guards before this have passed its holder.
            let holds = unsafe {
                let found = space
                    .at(subject, guard.place)
                    .expect("its holder is a cell");
                match guard.noun.map(|position| &self.constants[position]) {
                    None => found.is_cell(),
                    Some(expected) => {
                        let holder = space
                            .at(subject, guard.place >> 1)
                            .map(|cell| (cell, guard.place & 1));
                        same(heap, found, holder, &mut *expected.as_ptr())
                    }
                }
            };
            failed.extend((!holds).then_some(guard));
        }
        failed
    }

    /// Points every site at the stub that fills it.
    pub(super) fn link(&mut self, refill: usize) {
        self.sites
            .iter_mut()
            .for_each(|site| site.get_mut().otherwise[1] = refill);
    }

    fn visit(&mut self, visit: &mut impl FnMut(&mut Word)) {
        self.constants
            .iter_mut()
            .for_each(|constant| visit(constant.get_mut()));
        for source in &mut self.sources {
            visit(&mut source.formula);
            source.stand_ins.iter_mut().for_each(&mut *visit);
            source.scopes.visit(visit);
        }
        for jet in &mut self.jets {
            visit(&mut jet.call.battery);
            visit(&mut jet.call.context);
        }
    }

    fn bytes(&self) -> usize {
        self.insts * 32 + self.compiled.as_ref().map_or(0, |compiled| compiled.bytes)
    }
}

#[derive(Default)]
pub(in crate::machine) struct Units {
    /// Oldest first. Machine code holds their addresses.
    #[allow(clippy::vec_box)]
    all: Vec<Box<Unit>>,
    ages: Ages,
    made: u64,
    pub(in crate::machine) bytes: usize,
}

impl Units {
    pub(super) fn add(&mut self, plan: Plan, registry: &Registry) -> &mut Unit {
        let site = |axis| {
            Site {
                key: Word::NONE,
                entry: 0,
                otherwise: [0; 2],
                axis,
            }
            .into()
        };
        let jet = |call: JetCall| UnitJet {
            call,
            run: match registry.jets[call.binding.jet].1.body {
                Body::Gate(run) | Body::Math(_, run) => Some(run),
                _ => None,
            },
            start: std::ptr::null_mut(),
        };
        let functions = plan.functions;
        self.made += 1;
        let unit = Unit {
            id: self.made,
            insts: functions.iter().map(|function| function.insts.len()).sum(),
            sites: functions
                .iter()
                .flat_map(Function::site_axes)
                .map(site)
                .collect(),
            registrations: vec![Cell::new(0); functions.iter().map(Function::registers).sum()]
                .into(),
            functions,
            sources: plan.sources,
            constants: plan.constants.into_iter().map(Cell::new).collect(),
            guards: plan.guards,
            jets: plan.jets.into_iter().map(jet).collect(),
            unjetted: plan.unjetted,
            compiled: None,
            misses: 0,
            is_retired: false,
        };
        self.bytes += unit.bytes();
        self.all.push(Box::new(unit));
        self.all.last_mut().expect("just added")
    }

    pub(super) fn get(&mut self, id: u64) -> Option<&mut Unit> {
        let position = self.all.binary_search_by_key(&id, |unit| unit.id).ok()?;
        Some(&mut self.all[position])
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Unit> {
        self.all.iter().map(|unit| &**unit)
    }

    /// Frees the units that `keep` turns down. No machine code may be running.
    pub(super) fn retain(&mut self, mut keep: impl FnMut(&Unit) -> bool) {
        self.all.retain(|unit| keep(unit));
        self.ages = Ages::default();
        self.bytes = self.iter().map(Unit::bytes).sum();
    }

    pub(in crate::machine) fn visit(
        &mut self,
        generation: Generation,
        visit: &mut impl FnMut(&mut Word),
    ) {
        let first = self.ages.first(generation);
        self.all[first..]
            .iter_mut()
            .for_each(|unit| unit.visit(visit));
    }

    pub(in crate::machine) fn collected(&mut self, generation: Generation) {
        self.ages.collected(generation, self.all.len());
        if generation == Generation::Full {
            self.empty_sites();
        }
    }

    pub(in crate::machine) fn empty_sites(&mut self) {
        let sites = self.all.iter_mut().flat_map(|unit| &mut unit.sites);
        sites.for_each(|site| site.get_mut().key = Word::NONE);
    }
}

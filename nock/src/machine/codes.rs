//! Compiled formulas, and finding the one for an arm.
//!
//! A call looks in its own site, then in a shared cache keyed by the battery's address, and only
//! then finds the arm's formula and looks it up by value.

use std::collections::BTreeMap;

use hashbrown::HashTable;
use vere_noun::raw::{Generation, Word};

use super::Machine;
use super::ages::Ages;
use super::native::Heat;
use crate::compile::op::{ENTRY_WORDS, Entry, Kind, Op, PRELUDE_WORDS, Prelude, Site};
use crate::compile::{Program, compile};
use crate::registry::Binding;
use crate::spread;

const ARM_CACHE_BITS: u32 = 12;

pub(super) struct Code {
    pub(super) formula: Word,
    mug: u32,
    pub(super) program: Program,
    /// The jets that may stand in for it. Code that has any is never dropped.
    pub(super) bindings: Vec<Binding>,
    /// Set during a full collection if a frame is running it.
    is_running: bool,
    pub(super) heat: Heat,
}

impl Code {
    pub(super) fn prelude(&self) -> *mut Prelude {
        self.program.words.as_ptr().cast_mut().cast()
    }

    /// Where the formula itself starts.
    pub(super) fn start(&self, counts_calls: bool) -> *mut Op {
        let body = self.prelude().cast::<Op>().wrapping_add(PRELUDE_WORDS);
        body.wrapping_sub(ENTRY_WORDS * usize::from(counts_calls))
    }

    /// Where a call to it as the arm at `axis` goes.
    fn entry(&self, axis: u32, counts_calls: bool) -> *mut Op {
        if self.bindings.is_empty() {
            return self.start(counts_calls);
        }
        let gate = self.prelude().cast::<Op>();
        gate.wrapping_add(ENTRY_WORDS * usize::from(axis != 2))
    }

    fn edit_prelude<T>(&self, edit: impl FnOnce(&mut Prelude) -> T) -> T {
        // SAFETY: a program starts with a prelude, in cells that may be written, and no other
        // reference to it outlasts one instruction. Zeros are a prelude too.
        edit(unsafe { &mut *self.prelude() })
    }

    fn new_prelude(&self, stub: usize) {
        let entry = |kind: Kind| Entry {
            op: Op::new(kind, 0, 0, 0),
            native: stub,
        };
        self.edit_prelude(|prelude| {
            (prelude.gate, prelude.arm) = (entry(Kind::JetGate), entry(Kind::Jet));
            (prelude.countdown, prelude.start) = (1, entry(Kind::Count));
        });
    }

    fn reset_prelude(&self, code: usize) {
        self.edit_prelude(|prelude| {
            (prelude.code, prelude.context) = (code, Word::NONE);
            (prelude.run, prelude.math) = (None, None);
        });
    }

    pub(super) fn countdown(&self) -> u32 {
        self.edit_prelude(|prelude| prelude.countdown)
    }

    pub(super) fn set_countdown(&self, calls: u32) {
        self.edit_prelude(|prelude| prelude.countdown = calls);
    }

    pub(super) fn set_start(&self, kind: Kind, native: usize) {
        self.edit_prelude(|prelude| {
            prelude.start = Entry {
                op: Op::new(kind, 0, 0, 0),
                native,
            }
        });
    }
}

#[derive(Clone, Copy)]
struct CachedArm {
    battery: Word,
    /// 0 for a formula that is run with no regard to jets.
    axis: u32,
    entry: *mut Op,
}

const NO_ARM: CachedArm = CachedArm {
    battery: Word::NONE,
    axis: 0,
    entry: std::ptr::null_mut(),
};

pub(super) struct Codes {
    /// Oldest first.
    pub(super) all: Vec<Code>,
    ages: Ages,
    by_mug: HashTable<usize>,
    by_address: BTreeMap<usize, usize>,
    arms: Box<[CachedArm; 1 << ARM_CACHE_BITS]>,
    pub(super) bytes: usize,
    /// Whether calls pass a `Count`, as they do if there can be machine code.
    pub(super) counts_calls: bool,
    /// The machine code of an entry that has none of its own.
    pub(super) stub: usize,
}

impl Default for Codes {
    fn default() -> Codes {
        Codes {
            all: Vec::new(),
            ages: Ages::default(),
            by_mug: HashTable::new(),
            by_address: BTreeMap::new(),
            arms: Box::new([NO_ARM; 1 << ARM_CACHE_BITS]),
            bytes: 0,
            counts_calls: false,
            stub: 0,
        }
    }
}

#[inline(always)]
fn arm_slot(battery: Word, axis: u32) -> usize {
    (spread(battery.0 ^ u64::from(axis) << 24) >> (64 - ARM_CACHE_BITS)) as usize
}

impl Codes {
    fn add(&mut self, code: Code) -> usize {
        let index = self.all.len();
        code.reset_prelude(index);
        self.bytes += code.program.bytes;
        self.by_address.insert(code.prelude() as usize, index);
        self.all.push(code);
        let hash_at = |index: &usize| spread(self.all[*index].mug);
        self.by_mug.insert_unique(hash_at(&index), index, hash_at);
        index
    }

    /// Call it before any entry has machine code.
    pub(super) fn set_stub(&mut self, stub: usize) {
        self.stub = stub;
        for code in &self.all {
            code.edit_prelude(|prelude| {
                (
                    prelude.gate.native,
                    prelude.arm.native,
                    prelude.start.native,
                ) = (stub, stub, stub);
            });
        }
    }

    /// Where the formula of this prelude starts.
    pub(super) unsafe fn start_of(&self, prelude: *mut Prelude) -> *mut Op {
        // SAFETY: the prelude is live.
        self.all[unsafe { (*prelude).code }].start(self.counts_calls)
    }

    /// The code that `address` lies in, and the position there.
    pub(super) fn locate(&self, address: *mut Op) -> Option<(usize, usize)> {
        let (start, &index) = self.by_address.range(..=address as usize).next_back()?;
        let position = (address as usize - start) / size_of::<Op>();
        (position < self.all[index].program.words.len()).then_some((index, position))
    }

    pub(super) fn mark_running(&mut self, address: *mut Op) {
        if let Some((index, _)) = self.locate(address) {
            self.all[index].is_running = true;
        }
    }

    /// Drops the code of formulas that nothing holds any more. The caches must be emptied next.
    pub(super) fn prune(&mut self, is_live: &impl Fn(Word) -> bool) {
        self.retain(|code| code.is_running || is_live(code.formula));
        self.all.iter_mut().for_each(|code| code.is_running = false);
    }

    /// Drops the code that has no jet and that `keep` turns down. A full collection must follow.
    pub(super) fn retain(&mut self, keep: impl Fn(&Code) -> bool) {
        let keep = |code: &Code| !code.bindings.is_empty() || keep(code);
        if !self.all.iter().all(keep) {
            let mut all = std::mem::take(&mut self.all);
            all.retain(keep);
            (self.by_mug, self.by_address, self.bytes) = Default::default();
            all.into_iter().for_each(|code| _ = self.add(code));
        }
    }

    pub(super) fn visit(&mut self, generation: Generation, visit: &mut impl FnMut(&mut Word)) {
        for code in &mut self.all[self.ages.first(generation)..] {
            visit(&mut code.formula);
            code.program.visit(visit);
        }
    }

    /// Forgets the addresses that a collection down to `floor` has made stale.
    pub(super) fn collected(&mut self, generation: Generation, floor: u64) {
        self.ages.collected(generation, self.all.len());
        if generation == Generation::Full {
            return self.empty_caches();
        }
        self.arms
            .iter_mut()
            .filter(|arm| arm.battery.is_above(floor))
            .for_each(|arm| arm.battery = Word::NONE);
    }

    fn empty_caches(&mut self) {
        self.arms.fill(NO_ARM);
        for (index, code) in self.all.iter().enumerate() {
            code.reset_prelude(index);
            code.program.empty_sites();
        }
    }
}

impl Machine {
    /// Forgets where every call went.
    pub(super) fn empty_caches(&mut self) {
        self.codes.empty_caches();
        self.units.empty_sites();
    }

    pub(super) unsafe fn find_code(&self, formula: Word) -> Option<usize> {
        // SAFETY: the formula is current, and collections visit every code's.
        unsafe {
            let mug = self.heap.mug(formula);
            let is_it = |&index: &usize| {
                self.codes.all[index].mug == mug
                    && self.heap.equal(self.codes.all[index].formula, formula)
            };
            self.codes.by_mug.find(spread(mug), is_it).copied()
        }
    }

    /// The code of a formula, compiled now if need be.
    unsafe fn code(&mut self, formula: Word) -> &Code {
        // SAFETY: the formula is current.
        let (found, noun) = unsafe { (self.find_code(formula), self.heap.wrap(formula)) };
        let index = found.unwrap_or_else(|| {
            let bindings = self.registry.bindings_of(noun);
            let code = Code {
                formula,
                mug: noun.mug(),
                program: compile(noun),
                bindings,
                is_running: false,
                heat: Heat::new(),
            };
            code.new_prelude(self.codes.stub);
            self.codes.add(code)
        });
        let code = &mut self.codes.all[index];
        // The older copy is the one that equality makes others share, so it is the one that lasts.
        code.formula = code.formula.min(formula);
        code
    }

    /// Where to start the arm at `axis` of a core with this battery, if it has one. With axis 0,
    /// where to start `battery` as a plain formula.
    #[inline(always)]
    pub(super) unsafe fn entry(&mut self, battery: Word, axis: u32) -> Option<*mut Op> {
        let cached = self.codes.arms[arm_slot(battery, axis)];
        if cached.battery == battery && cached.axis == axis {
            return Some(cached.entry);
        }
        // SAFETY: the battery is current.
        unsafe { self.uncached_entry(battery, axis) }
    }

    #[inline(never)]
    unsafe fn uncached_entry(&mut self, battery: Word, axis: u32) -> Option<*mut Op> {
        let counts_calls = self.codes.counts_calls;
        // SAFETY: the battery is current, and so are its parts.
        let entry = unsafe {
            if axis == 0 {
                self.code(battery).start(counts_calls)
            } else {
                let below = axis.ilog2() - 1;
                self.code(
                    self.heap
                        .space()
                        .at(battery, u64::from(axis - (1 << below)))?,
                )
                .entry(axis, counts_calls)
            }
        };
        self.codes.arms[arm_slot(battery, axis)] = CachedArm {
            battery,
            axis,
            entry,
        };
        Some(entry)
    }

    pub(super) unsafe fn formula_entry(&mut self, formula: Word) -> *mut Op {
        // SAFETY: the formula is current.
        unsafe { self.entry(formula, 0) }.expect("any noun compiles")
    }

    /// [`entry`](Self::entry) for a call whose site holds something else.
    #[inline(never)]
    pub(super) unsafe fn refill(&mut self, site: *mut Site, key: Word) -> Option<*mut Op> {
        // SAFETY: the key is current, and the site is part of live code.
        unsafe {
            let entry = self.entry(key, (*site).axis)?;
            if !key.is_above(self.heap.floor(Generation::Middle)) {
                ((*site).key, (*site).entry) = (key, entry);
            }
            Some(entry)
        }
    }

    /// Tells an arm's code, if it has been compiled already, of a new jet for it.
    pub(super) fn bind(&mut self, binding: Binding) {
        let Some(arm) = self.registry.arm(&self.heap, binding) else {
            return;
        };
        // SAFETY: the arm was just read from the heap.
        let (mug, found) = (arm.mug(), unsafe { self.find_code(arm.word()) });
        self.retire_for_jet(mug);
        let Some(index) = found else {
            return;
        };
        self.codes.all[index].bindings.push(binding);
        if self.codes.all[index].bindings.len() == 1 {
            self.empty_caches();
        }
    }
}

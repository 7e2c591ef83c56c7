//! What a jet that calls gates can do.

use std::cell::Cell;

use vere_noun::raw::Word;
use vere_noun::{Heap, Noun};

use super::Machine;
use super::stack::Frame;
use super::unwind::Fault;
use crate::compile::op::{Kind, Op, Prelude};
use crate::jet::Bail;
use crate::registry::RegistrationId;

/// Such jets run the interpreter on the native stack. With less than this left, their Nock runs.
const NATIVE_RESERVE_BYTES: usize = 1 << 20;
/// Nesting that any stack has room for, and so the limit where the stack's size is unknown.
const SAFE_NESTING: u32 = 64;
const SLOT_LIMIT: usize = 32;

/// A place that keeps a noun across calls. A jet may have 32.
#[derive(Clone, Copy)]
pub struct Slot(usize);

/// What a jet that calls gates is given. Calls may collect, so they need it mutably.
pub struct Calls<'m> {
    machine: &'m mut Machine,
    /// The top frame: the core, then the slots.
    frame: Frame,
    used: Cell<usize>,
    registration: RegistrationId,
}

impl Machine {
    #[inline]
    pub(super) fn may_nest(&self) -> bool {
        self.nesting < SAFE_NESTING
            || stacker::remaining_stack().is_some_and(|left| left > NATIVE_RESERVE_BYTES)
    }

    pub(super) unsafe fn with_calls(
        &mut self,
        run: fn(&mut Calls<'_>) -> Result<Slot, Bail>,
        registration: RegistrationId,
        frame: Frame,
    ) -> Result<Word, Bail> {
        let mut calls = Calls {
            machine: self,
            frame,
            used: Cell::new(1),
            registration,
        };
        run(&mut calls).map(|slot| calls.get(slot).word())
    }
}

impl Calls<'_> {
    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.machine.heap
    }

    /// The jet's own core.
    #[inline]
    pub fn core(&self) -> Noun<'_> {
        self.get(Slot(0))
    }

    /// Takes a new slot.
    #[inline]
    pub fn keep(&self, noun: Noun<'_>) -> Slot {
        let (slot, word) = (self.used.get(), self.heap().own(noun));
        assert!(slot <= SLOT_LIMIT, "a jet has taken too many slots");
        // SAFETY: this is the next register of the top frame.
        unsafe { self.frame.add(slot).write(word) };
        self.used.set(slot + 1);
        Slot(slot)
    }

    #[inline]
    fn address(&self, slot: Slot) -> *mut Word {
        assert!(slot.0 < self.used.get(), "a slot of another jet");
        self.frame.wrapping_add(slot.0)
    }

    #[inline]
    pub fn get(&self, slot: Slot) -> Noun<'_> {
        // SAFETY: the register has been written, and collections keep it current.
        unsafe { self.heap().wrap(self.address(slot).read()) }
    }

    #[inline]
    pub fn set(&self, slot: Slot, noun: Noun<'_>) {
        // SAFETY: the register is in the top frame, and the word is a current noun.
        unsafe { self.address(slot).write(self.heap().own(noun)) }
    }

    /// Slams a gate. `product` may be the same slot as either of the others.
    pub fn slam(&mut self, gate: Slot, sample: Slot, product: Slot) -> Result<(), Bail> {
        let Ok([battery, _, context]) = self.get(gate).tuple().map(|parts| parts.map(Noun::word))
        else {
            return self.crash();
        };
        let sample = self.get(sample).word();
        // SAFETY: the words were just read, and finding an entry does not collect.
        unsafe {
            let entry = self
                .machine
                .entry(battery, 2)
                .expect("a battery is its own axis 1");
            let (prelude, heap) = (entry.cast::<Prelude>(), self.heap());
            // With the nursery full the long way is taken, which has a safe point.
            if (*entry).kind == Kind::JetGate
                && (*prelude).context == context
                && heap.top() < heap.limit().load(std::sync::atomic::Ordering::Relaxed)
                && let Some(word) = self.machine.quick_jet(prelude, sample)
            {
                self.address(product).write(word);
                return Ok(());
            }
            let core = heap
                .noun((heap.wrap(battery), heap.wrap(sample), heap.wrap(context)))
                .word();
            self.run(entry, core, product)
        }
    }

    /// Runs the arm at `axis` of a core.
    pub fn kick(&mut self, core: Slot, axis: u64, product: Slot) -> Result<(), Bail> {
        let formula = self.heap().noun((9, axis, 0, 1)).word();
        self.evaluate(self.get(core).word(), formula, product)
    }

    /// Runs the hook `name` of the nearest core, this one or a parent, that was registered with it.
    /// Declines if there is none.
    pub fn hook(&mut self, name: &str, product: Slot) -> Result<(), Bail> {
        let (core, formula) = self
            .machine
            .registry
            .hook(self.registration, self.core(), name)
            .ok_or(Bail::Punt)?;
        self.evaluate(core.word(), formula.word(), product)
    }

    fn evaluate(&mut self, subject: Word, formula: Word, product: Slot) -> Result<(), Bail> {
        // SAFETY: both callers have just read the words, and finding an entry does not collect.
        unsafe {
            let entry = self.machine.formula_entry(formula);
            self.run(entry, subject, product)
        }
    }

    #[inline]
    unsafe fn run(&mut self, entry: *mut Op, subject: Word, product: Slot) -> Result<(), Bail> {
        // SAFETY: this is the top frame, and its first `used` registers are written.
        unsafe {
            let word = self
                .machine
                .run(entry, subject, self.frame, self.used.get())
                .ok_or(Bail::Crashed)?;
            self.address(product).write(word);
        }
        Ok(())
    }

    fn crash(&mut self) -> Result<(), Bail> {
        self.machine.fail(Fault::Exit);
        Err(Bail::Crashed)
    }
}

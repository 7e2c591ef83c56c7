//! INTERFACE ONLY: replaced by the engine.
#![allow(unused_variables)]
use crate::jet::{Bail, Checking, Jet, Report};
use vere_noun::{Extent, Heap, Mismatch, Noun, Root};

/// The kind of a crash. Only `Exit` is deterministic.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Mote {
    Exit,
    Evil,
    Intr,
    Meme,
}
impl Mote {
    /// The term that Arvo knows it by.
    pub fn term(self) -> &'static str {
        unimplemented!()
    }
}
/// `trace` is the raw `(list [tag clue])`, innermost first, as `+mook` takes it in `[%2 trace]`.
#[derive(Debug)]
pub struct Crash {
    pub mote: Mote,
    pub trace: Root,
}

pub struct Machine {
    heap: Heap,
}
impl Machine {
    pub fn new(heap: Heap, jets: impl IntoIterator<Item = Jet>) -> std::io::Result<Machine> {
        Ok(Machine { heap })
    }
    pub fn heap(&self) -> &Heap {
        &self.heap
    }
    /// Each of these three is one computation: the memo cache is dropped when it ends.
    /// An interrupt (`heap().interrupter()`) stays raised until the host clears it.
    pub fn nock(&mut self, subject: &Root, formula: &Root) -> Result<Root, Crash> {
        unimplemented!()
    }
    pub fn kick(&mut self, core: &Root, axis: u64) -> Result<Root, Crash> {
        unimplemented!()
    }
    pub fn slam(&mut self, gate: &Root, sample: &Root) -> Result<Root, Crash> {
        unimplemented!()
    }
    /// Called with the priority and the tank of each `%slog` and `%bout`.
    pub fn on_slog(&mut self, print: impl FnMut(u64, Noun<'_>) + 'static) {}
    /// The jet registrations, as a noun to save beside the kernel.
    pub fn registrations(&self) -> Noun<'_> {
        unimplemented!()
    }
    pub fn restore_registrations(&mut self, saved: &Root) -> Result<(), Mismatch> {
        unimplemented!()
    }
    /// Collects if the nursery is full. For hosts that allocate much between computations.
    pub fn tidy(&mut self) {}
    /// Collects all that is not sealed, and gives spare memory back to the system.
    pub fn collect(&mut self) {}
    /// Collects, then `Heap::seal`.
    pub fn seal(&mut self, root: &Root) -> Extent {
        self.heap.seal(root)
    }
    /// `Heap::unseal`.
    pub fn unseal(&mut self) {}
    /// From now on, runs jets against their Nock.
    pub fn check_jets(&mut self, checking: Checking) {}
    /// `unbound` is filled even without `check_jets`.
    pub fn jet_report(&self) -> Report {
        unimplemented!()
    }
}

/// A place that keeps a noun across calls. A jet may have 32.
#[derive(Clone, Copy)]
pub struct Slot(pub(crate) usize);
/// What a jet that calls gates is given. Calls may collect, so they need it mutably.
pub struct Calls<'m>(&'m mut Machine);
impl Calls<'_> {
    pub fn heap(&self) -> &Heap {
        self.0.heap()
    }
    /// The jet's own core.
    pub fn core(&self) -> Noun<'_> {
        unimplemented!()
    }
    pub fn keep(&self, noun: Noun<'_>) -> Slot {
        unimplemented!()
    }
    pub fn get(&self, slot: Slot) -> Noun<'_> {
        let _ = slot.0;
        unimplemented!()
    }
    pub fn set(&self, slot: Slot, noun: Noun<'_>) {
        unimplemented!()
    }
    /// Slams a gate. `product` may be the same slot as either of the others.
    pub fn slam(&mut self, gate: Slot, sample: Slot, product: Slot) -> Result<(), Bail> {
        unimplemented!()
    }
    pub fn kick(&mut self, core: Slot, axis: u64, product: Slot) -> Result<(), Bail> {
        unimplemented!()
    }
    /// Runs the hook `name` of the nearest core, this one or a parent, that was registered with it.
    pub fn hook(&mut self, name: &str, product: Slot) -> Result<(), Bail> {
        unimplemented!()
    }
}

//! The machine: runs compiled formulas, with jets, on a stack of its own.
//!
//! Throughout this module an `unsafe fn` asks for the same thing unless it says more: that its
//! words are current nouns of the machine's heap, and that its frame and code pointers are live.

#![allow(unsafe_code)]

mod ages;
mod alarm;
mod calls;
mod check;
mod codes;
mod collect;
mod dispatch;
mod hints;
mod memo;
mod native;
mod run;
mod sampler;
mod stack;
mod unwind;
mod watches;

use std::io;

use vere_noun::raw::{Generation, Word};
use vere_noun::{Extent, Heap, Mismatch, Noun, Root};

pub use calls::{Calls, Slot};

use crate::compile::op::Span;
use crate::jet::{Checking, Jet, Report};
use crate::registry::Registry;
use check::Checker;
use codes::Codes;
use memo::Memos;
use native::{Link, Tiers, Units};
use sampler::Sampler;
use stack::Stack;
use unwind::{Failure, Fault};
use watches::Watches;

/// The kind of a crash. Only `Exit` is deterministic.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Mote {
    /// The Nock has no product.
    Exit,
    /// A jet found forged input.
    Evil,
    /// Interrupted.
    Intr,
    /// Out of memory or stack.
    Meme,
    /// A `%loop` hint found a loop.
    Fail,
    /// The time that a `%jinx` hint gave ran out.
    Alrm,
}

impl Mote {
    /// The term that Arvo knows it by.
    pub fn term(self) -> &'static str {
        match self {
            Mote::Exit => "exit",
            Mote::Evil => "evil",
            Mote::Intr => "intr",
            Mote::Meme => "meme",
            Mote::Fail => "fail",
            Mote::Alrm => "alrm",
        }
    }
}

/// A computation that gave no product.
#[derive(Debug)]
pub struct Crash {
    pub mote: Mote,
    /// The `(list [tag clue])`, innermost first, that `+mook` takes as `[%2 trace]`. Unless the
    /// mote is `Exit`, the middle of a very deep one is left out.
    pub trace: Root,
}

type Printer = Box<dyn FnMut(u64, Noun<'_>)>;

/// The state of virtualization.
struct Namespace {
    /// The scry gate of each `+mink` in progress, as a list, innermost first.
    gates: Word,
    /// Names the present value of `gates`, for remembered products that depend on it.
    epoch: u64,
    epochs: u64,
    /// Rises whenever a product comes to depend on `gates`.
    reads: u64,
}

/// Owns a heap and evaluates Nock in it.
///
/// [`nock`](Self::nock), [`kick`](Self::kick) and [`slam`](Self::slam) are each one computation:
/// what `%memo` remembered is dropped when it ends, unless the hint asks for it to last. An interrupt, raised through the heap's
/// [`Interrupter`](vere_noun::Interrupter), stays raised until the host clears it.
pub struct Machine {
    heap: Heap,
    stack: Stack,
    codes: Codes,
    /// Without these there is no machine code.
    tiers: Option<Tiers>,
    units: Units,
    link: Link,
    registry: Registry,
    memos: Memos,
    watches: Watches,
    namespace: Namespace,
    failure: Failure,
    /// How many runs of the interpreter are on the native stack.
    nesting: u32,
    checker: Option<Checker>,
    sampler: Option<Sampler>,
    /// While the outermost cached jets' products are kept, how many such jets are running.
    compiling: Option<u64>,
    printer: Option<Printer>,
    started: std::time::Instant,
    /// Counts safe points, when each must collect.
    stress: Option<u64>,
}

impl Machine {
    /// A machine with these jets. Its stack and its code count against the heap's budget.
    pub fn new(heap: Heap, jets: impl IntoIterator<Item = Jet>) -> io::Result<Machine> {
        Ok(Machine {
            stack: Stack::new(heap.budget_bytes())?,
            watches: Watches::new(heap.interrupter()),
            heap,
            codes: Codes::default(),
            tiers: None,
            units: Units::default(),
            link: Link::default(),
            registry: Registry::new(jets),
            memos: Memos::default(),
            namespace: Namespace {
                gates: Word::ZERO,
                epoch: 1,
                epochs: 1,
                reads: 0,
            },
            failure: Failure::default(),
            nesting: 0,
            checker: None,
            sampler: None,
            compiling: None,
            printer: None,
            started: std::time::Instant::now(),
            stress: None,
        })
    }

    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    /// `*[subject formula]`.
    pub fn nock(&mut self, subject: &Root, formula: &Root) -> Result<Root, Crash> {
        let (subject, formula) = (self.heap.get(subject).word(), self.heap.get(formula).word());
        self.reset_limit();
        self.measure_native_stack();
        self.sampler.iter_mut().for_each(Sampler::resume);
        // SAFETY: the words were just read from roots, and the stack is empty.
        unsafe {
            let entry = self.formula_entry(formula);
            let product = self.run(entry, subject, self.stack.bottom(), 0);
            self.conclude(product)
        }
    }

    /// Runs the arm at `axis` of a core.
    pub fn kick(&mut self, core: &Root, axis: u64) -> Result<Root, Crash> {
        let formula = self.heap.root((9, axis, 0, 1));
        self.nock(core, &formula)
    }

    /// Calls a gate.
    pub fn slam(&mut self, gate: &Root, sample: &Root) -> Result<Root, Crash> {
        let subject = self.heap.root((gate, sample));
        let formula = self.heap.root((9, 2, 10, (6, 0, 3), 0, 2));
        self.nock(&subject, &formula)
    }

    unsafe fn conclude(&mut self, product: Option<Word>) -> Result<Root, Crash> {
        let has_rung = self.watches.end_all();
        let product = product.ok_or_else(|| {
            let mote = match self.failure.fault {
                Fault::Exit | Fault::Blocked => Mote::Exit,
                Fault::Evil => Mote::Evil,
                Fault::Loop => Mote::Fail,
                Fault::Interrupt if has_rung => Mote::Alrm,
                Fault::Interrupt | Fault::OutOfSteps => Mote::Intr,
                Fault::Memory => Mote::Meme,
            };
            (mote, self.take_trace())
        });
        // SAFETY: the product or the trace is current.
        let root = |word: Word| self.heap.root(unsafe { self.heap.wrap(word) });
        let result = product.map(root).map_err(|(mote, trace)| Crash {
            mote,
            trace: root(trace),
        });
        self.memos.conclude(result.is_ok());
        self.stack.shrink();
        self.sweep_units();
        self.sampler.iter_mut().for_each(Sampler::suspend);
        if matches!(
            result,
            Err(Crash {
                mote: Mote::Meme,
                ..
            })
        ) {
            self.collect();
        }
        result
    }

    /// Sets what is called with the priority and the tank of each `%slog` and `%bout`.
    pub fn on_slog(&mut self, print: impl FnMut(u64, Noun<'_>) + 'static) {
        self.printer = Some(Box::new(print));
    }

    /// The jet registrations, as a noun to save beside the kernel. A core is registered only when
    /// it is made, so a kernel that is loaded without them runs without jets.
    /// It is the same noun as last time unless a core has been registered since.
    pub fn registrations(&self) -> Noun<'_> {
        self.registry.save(&self.heap)
    }

    /// Adds what [`registrations`](Self::registrations) gave.
    pub fn restore_registrations(&mut self, saved: &Root) -> Result<(), Mismatch> {
        for binding in self.registry.restore(self.heap.get(saved))? {
            self.bind(binding);
        }
        Ok(())
    }

    /// What `%memo` hints have asked to have remembered across events, as a noun to save beside
    /// the kernel. It shares all that has not changed with the last one given.
    pub fn memos(&self) -> Root {
        self.memos.save(&self.heap)
    }

    /// Takes what [`memos`](Self::memos) gave, in place of what is remembered now.
    pub fn restore_memos(&mut self, saved: &Root) -> Result<(), Mismatch> {
        self.memos.restore(self.heap.get(saved))
    }

    /// Remembers across events that `[subject formula]` gives `product`, taking it on trust.
    pub fn trust_memo(&mut self, key: &Root, product: &Root) -> Result<(), Mismatch> {
        let key = self.heap.get(key).tuple()?.map(Noun::word);
        // SAFETY: the words were just read from roots.
        unsafe {
            self.remember(
                Span::Lasting,
                key,
                Word(self.namespace.reads),
                self.heap.get(product).word(),
            )
        };
        self.memos.conclude(true);
        Ok(())
    }

    /// Drops all that is remembered across events.
    pub fn forget_memos(&mut self) {
        [Span::Event, Span::Lasting, Span::Builds]
            .into_iter()
            .for_each(|span| self.memos.forget(span));
    }

    /// From now on, keeps across events what the Hoon compiler gives when it is called from outside
    /// itself. `earlier` is what [`compilations`](Self::compilations) gave with the same jets, or 0.
    pub fn keep_compilations(&mut self, earlier: &Root) {
        self.memos.restore_compilations(self.heap.get(earlier));
        self.compiling = Some(0);
    }

    /// What has been kept, as a list of `[hash key jet product]`.
    pub fn compilations(&self) -> Root {
        self.memos.save_compilations(&self.heap)
    }

    /// Drops it, and keeps no more.
    pub fn forget_compilations(&mut self) {
        self.memos.forget(Span::Compilations);
        self.compiling = None;
    }

    /// Sets what is called with the labels of the `%spin` hints in force, whenever they change.
    pub fn on_spin(&mut self, show: impl FnMut(&[String]) + 'static) {
        self.watches.show = Some(Box::new(show));
    }

    /// Collects if the nursery is full. For hosts that allocate much between computations.
    pub fn tidy(&mut self) {
        if let Some(generation) = self.heap.due() {
            self.collect_idle(generation);
        }
    }

    /// Collects all that is not sealed, and gives spare memory back to the system.
    pub fn collect(&mut self) {
        self.collect_idle(Generation::Full);
        self.heap.release_spare(0);
    }

    /// For a host that expects no work soon: also gives back compiled code and the image's pages,
    /// which the next computations make and read again.
    pub fn rest(&mut self) {
        self.codes.retain(|_| false);
        self.collect_idle(Generation::Full);
        self.sweep_units();
        self.collect();
        self.heap.rest();
    }

    /// Collects, then does [`Heap::seal`].
    pub fn seal(&mut self, root: &Root) -> Extent {
        self.collect();
        self.heap.seal(root)
    }

    /// See [`Heap::unseal`].
    pub fn unseal(&mut self) {
        self.heap.unseal();
    }

    /// From now on, runs jets against their Nock, with no machine code. See [`jet_report`](Self::jet_report).
    pub fn check_jets(&mut self, checking: Checking) {
        self.checker = Some(Checker::new(checking, &self.registry));
        self.drop_backend();
        self.empty_caches();
    }

    /// What checking has shown so far. Names that did not bind are listed even with no checking.
    pub fn jet_report(&self) -> Report {
        let jets = self.checker.as_ref().map_or(Vec::new(), Checker::tallies);
        Report {
            jets,
            unbound: self.registry.unbound.iter().cloned().collect(),
        }
    }

    /// Collects at every safe point, which is how tests find a word that the collector misses.
    #[doc(hidden)]
    pub fn stress_collector(&mut self) {
        self.stress = Some(0);
    }
}

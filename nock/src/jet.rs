//! What a jet is: a native version of one arm, named by the `%fast` hints above it.
//!
//! A jet gives exactly what its Nock gives, or declines with [`Bail::Punt`].

use vere_noun::{Halt, Mismatch, Noun};

pub use crate::machine::{Calls, Slot};

/// Why a jet has no product.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Bail {
    /// Run the Nock instead. A [`Mismatch`] becomes this, so `?` declines on an odd sample.
    Punt,
    /// Crash, adding no frame to the trace.
    Exit,
    /// Crash, adding the frame `[%mean cord]`.
    Mean(&'static str),
    /// Drop the event unlogged. Virtualization cannot catch this.
    Evil,
    /// Out of memory, or interrupted.
    Halt(Halt),
    /// Nock run through [`Calls`] has crashed. The jet must pass this on.
    Crashed,
}

impl From<Mismatch> for Bail {
    #[inline]
    fn from(_: Mismatch) -> Bail {
        Bail::Punt
    }
}

impl From<Halt> for Bail {
    #[inline]
    fn from(halt: Halt) -> Bail {
        Bail::Halt(halt)
    }
}

pub type Answer<'h> = Result<Noun<'h>, Bail>;

/// A function from a noun to a noun of the same heap. No collection runs during it.
pub type Pure = for<'h> fn(Noun<'h>) -> Answer<'h>;

/// How a jet computes.
#[derive(Clone, Copy)]
pub enum Body {
    /// From the sample of a gate.
    Gate(Pure),
    /// Like `Gate`, and the engine does the operation itself when the atoms are small.
    Math(Math, Pure),
    /// From the whole core, as an arm of a door needs.
    Core(Pure),
    /// By calling gates. The engine runs the Nock instead when the native stack runs low, so the
    /// two must give the same trace.
    Calls(fn(&mut Calls<'_>) -> Result<Slot, Bail>),
    /// By running the Nock, and remembering the product until the event ends.
    Cached {
        /// From the core, what the product depends on. It must differ from every other jet's key.
        key: Pure,
        /// From the core and the product, whether the product holds for every core with that key.
        keep: fn(Noun<'_>, Noun<'_>) -> bool,
    },
    /// `+mink`, which is the engine itself.
    Mink,
    /// `+mice`: like `+mink` with no namespace, starting with nothing remembered. The function is
    /// given the tone and a list of `[hash subject formula product]`, one for each `%memo` hint
    /// that asked to outlast the event.
    Mice(Pure),
}

/// The arithmetic gates that the engine knows.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Math {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Dec,
    Lth,
    Lte,
    Gth,
    Gte,
}

/// One row of the jet table.
#[derive(Clone, Copy)]
pub struct Jet {
    /// The root cores under which it holds, such as `k140`.
    pub roots: &'static [&'static str],
    /// The names of the cores from the root down, such as `one/two/by/put`.
    pub path: &'static str,
    /// The arm's axis in the last core: 2 for a gate or a trap.
    pub axis: u64,
    pub body: Body,
}

/// What checking has shown about one jet.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Tally {
    /// The root and the path, such as `k140/one/add`.
    pub label: String,
    pub calls: u64,
    /// Calls left to the Nock.
    pub declined: u64,
    /// Calls in which the jet and the Nock gave the same product, or both crashed.
    pub agreed: u64,
    /// Calls whose Nock did not finish within the step budget.
    pub unfinished: u64,
    pub mismatched: u64,
}

/// See [`Machine::check_jets`](crate::Machine::check_jets).
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Report {
    /// Each jet that was called, in order of label.
    pub jets: Vec<Tally>,
    /// Names in the jet table that a `%fast` hint gave to a core with no registered parent, and
    /// roots that the table does not have.
    pub unbound: Vec<String>,
}

/// How much to check.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Checking {
    /// The most Nock calls that the check of one jet call may take.
    pub steps: u64,
    /// How many of each jet's first calls are all checked. After those, about this many are
    /// checked each time the count of calls doubles.
    pub calls: u64,
}

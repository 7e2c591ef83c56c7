//! Rows of the jet table, and the sets of roots that they hold under.
//!
//! A root joins a set once every arm in the set has been checked against that kernel's Hoon.

use vere_nock::jet::{Bail, Body, Calls, Jet, Pure, Slot};

pub(crate) type Roots = &'static [&'static str];

/// Every Hoon kelvin that the table knows, the oldest first.
pub(crate) const HOON: Roots = &["k140", "k139", "k138", "k137", "k136", "k135"];
const OLDEST: usize = 140;

/// For an arm that came with `kelvin`: that one and the newer ones, which have smaller numbers.
pub(crate) const fn since(kelvin: usize) -> Roots {
    HOON.split_at(OLDEST - kelvin).1
}

/// For an arm that the kelvin after `kelvin` drops, moves or changes.
pub(crate) const fn until(kelvin: usize) -> Roots {
    HOON.split_at(OLDEST - kelvin + 1).0
}

/// The root of our own standard library, which the starter kernel is built on.
pub(crate) const STARTER: Roots = &["k135"];
/// The small library `lib/tiny`, whose arms lie directly under its root.
pub(crate) const TINY: Roots = &["a50"];

/// A path under the core that `lull`, `zuse` and libraries name as their parent.
macro_rules! hex {
    ($path:literal) => {
        concat!("one/two/tri/qua/pen/hex/", $path)
    };
}
pub(crate) use hex;

/// For an arm that C Vere jets under one kelvin alone.
pub(crate) const fn only(kelvin: usize) -> Roots {
    since(kelvin).split_at(1).0
}

/// The `$` arm of a gate or a trap.
pub(crate) const fn arm(roots: Roots, path: &'static str, body: Body) -> Jet {
    Jet {
        roots,
        path,
        axis: 2,
        body,
    }
}

/// A gate whose product depends on its sample alone.
pub(crate) const fn gate(roots: Roots, path: &'static str, jet: Pure) -> Jet {
    arm(roots, path, Body::Gate(jet))
}

/// A gate or a trap that also reads its context, such as the sample of a door.
pub(crate) const fn core(roots: Roots, path: &'static str, jet: Pure) -> Jet {
    arm(roots, path, Body::Core(jet))
}

/// A gate that calls other gates.
pub(crate) const fn calls(
    roots: Roots,
    path: &'static str,
    jet: fn(&mut Calls<'_>) -> Result<Slot, Bail>,
) -> Jet {
    arm(roots, path, Body::Calls(jet))
}

//! Rows of the jet table, and the sets of roots that they hold under.
//!
//! A root joins a set once every arm in the set has been checked against that kernel's Hoon.

use vere_nock::jet::{Bail, Body, Calls, Jet, Pure, Slot};

pub(crate) type Roots = &'static [&'static str];

/// Every Hoon kelvin that the table knows.
pub(crate) const HOON: Roots = &["k140", "k135"];
/// For arms that later kelvins drop, move or change, or that have not been compared with theirs.
pub(crate) const HOON_140: Roots = &["k140"];
/// For arms that Hoon 140 has elsewhere.
pub(crate) const HOON_135: Roots = &["k135"];
/// The small library `lib/tiny`, whose arms lie directly under its root.
pub(crate) const TINY: Roots = &["a50"];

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

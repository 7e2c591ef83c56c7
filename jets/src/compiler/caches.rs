//! The caches round the arms of `+ut`, without which the compiler does not finish.
//!
//! The keys are C Vere's. They leave out the door's cycle guards, which a cached product has
//! already got past.

use vere_nock::jet::{Answer, Body, Jet, Pure};
use vere_noun::Noun;

use crate::row::{HOON, Roots, arm, since};
use crate::sample::{SAMPLE, term};

/// In a gate, the axis of its context.
const CONTEXT: u64 = 7;
/// In `+ut`, the axis of `vet`, which says whether types are checked.
const VET: u64 = 59;

/// `[tag sut argument battery]`, with `vet` in the tag.
#[inline(always)]
fn key<'h>(tag: u64, gate: Noun<'h>, argument: Noun<'h>) -> Answer<'h> {
    let door = gate.at(CONTEXT)?;
    let tag = tag << 1 | u64::from(door.at(VET)?.loobean()?);
    Ok(gate
        .heap()
        .noun((tag, door.at(SAMPLE)?, argument, door.head()?)))
}

fn by_sample<const TAG: u64>(gate: Noun<'_>) -> Answer<'_> {
    key(TAG, gate, gate.at(SAMPLE)?)
}

/// `+dext` is a trap in a core whose sample is `[seg reg gil]`, inside the gate `+nest`.
fn nest_key(trap: Noun<'_>) -> Answer<'_> {
    let nest = trap.tail()?.at(CONTEXT)?;
    key(const { term("nest") }, nest, nest.at(SAMPLE)?.tail()?)
}

/// Yes may rest on an assumption in `reg`, and no on one in `seg`.
fn nest_holds(trap: Noun<'_>, product: Noun<'_>) -> bool {
    let guards = trap.tail().and_then(|core| core.at(SAMPLE)?.tuple());
    match (product.loobean(), guards) {
        (Ok(true), Ok([_, reg, _])) => reg.is_zero(),
        (Ok(false), Ok([seg, _, _])) => seg.is_zero(),
        _ => false,
    }
}

const fn cached(roots: Roots, path: &'static str, key: Pure) -> Jet {
    let keep = |_: Noun<'_>, _: Noun<'_>| true;
    arm(roots, path, Body::Cached { key, keep })
}

#[rustfmt::skip]
pub(crate) const JETS: &[Jet] = &[
    cached(HOON, "one/two/tri/qua/pen/ut/crop", by_sample::<{ term("crop") }>),
    cached(HOON, "one/two/tri/qua/pen/ut/fish", by_sample::<{ term("fish") }>),
    cached(HOON, "one/two/tri/qua/pen/ut/fuse", by_sample::<{ term("fuse") }>),
    cached(HOON, "one/two/tri/qua/pen/ut/mint", by_sample::<{ term("mint") }>),
    cached(HOON, "one/two/tri/qua/pen/ut/mull", by_sample::<{ term("mull") }>),
    cached(since(137), "one/two/tri/qua/pen/ut/redo", by_sample::<{ term("redo") }>),
    cached(HOON, "one/two/tri/qua/pen/ut/rest", by_sample::<{ term("rest") }>),
    arm(
        HOON,
        "one/two/tri/qua/pen/ut/nest/nest-in/nest-dext",
        Body::Cached {
            key: nest_key,
            keep: nest_holds,
        },
    ),
];

//! Nock 4K, twice: the [`reference`] evaluator, which mirrors the rules, and the [`Machine`].
//!
//! ```
//! use vere_nock::Machine;
//! use vere_noun::Heap;
//!
//! let mut machine = Machine::new(Heap::new(1 << 30).unwrap(), []).unwrap();
//! let subject = machine.heap().root(41);
//! let formula = machine.heap().root((4, 0, 1));
//! let product = machine.nock(&subject, &formula).unwrap();
//! assert_eq!(machine.heap().get(&product).u64(), Ok(42));
//! ```

mod compile;
pub mod jet;
mod machine;
#[doc(hidden)]
pub mod native;
pub mod reference;
mod registry;

pub use machine::{Crash, Machine, Mote};

use vere_noun::{Atom, Halt, Noun};

/// The hints that add a frame to the trace of a crash in their body.
const TRACE_TAGS: [&str; 4] = ["spot", "mean", "hunk", "lose"];

/// Mixes bits towards the top, for a hash table.
#[inline(always)]
fn spread(bits: impl Into<u64>) -> u64 {
    bits.into().wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Nock 4.
fn increment(atom: Atom<'_>) -> Result<Noun<'_>, Halt> {
    let digits = atom.words();
    atom.noun().heap().atom_with(digits.len() + 1, |sum| {
        sum[..digits.len()].copy_from_slice(&digits);
        for digit in sum {
            *digit = digit.wrapping_add(1);
            if *digit != 0 {
                break;
            }
        }
    })
}

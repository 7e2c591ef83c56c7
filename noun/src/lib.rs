//! Nouns and the heap that holds them.
//!
//! A [`Noun`] borrows its [`Heap`], and a collection needs the heap mutably, so no noun outlives
//! a collection. A [`Root`] does. Nothing here recurses natively over a noun.
//!
//! ```
//! use vere_noun::Heap;
//!
//! let heap = Heap::new(1 << 30).unwrap();
//! let card = heap.noun(("verb", 0, true));
//! let copy = heap.cue(&card.jam().unwrap()).unwrap();
//! assert_eq!(copy, card);
//! assert!(copy.head().unwrap().is("verb"));
//! ```

mod atom;
mod bits;
mod build;
mod cue;
mod format;
mod heap;
mod jam;
mod murmur;
mod noun;
mod scale;

pub use atom::{Atom, Bytes, Words};
pub use build::IntoNoun;
pub use cue::CueError;
pub use format::{
    Date, DateError, Printed, Ship, ShipError, Style, TextError, controls_terminal, printable, uv,
};
pub use heap::{Extent, Halt, Heap, IMAGE_PAGE_BYTES, Interrupter, Lineage, Pages, Root};
pub use murmur::murmur3;
pub use noun::{Items, Mismatch, Noun};
pub use scale::Scale;

/// The heap without its safety rails, for the Nock engine alone. It changes without notice.
#[doc(hidden)]
pub mod raw {
    pub use crate::heap::collect::{Generation, Roots};
    pub use crate::heap::region::Region;
    pub use crate::heap::word::{CELL_BYTES, Space, Word};
}

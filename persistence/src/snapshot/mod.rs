//! Snapshots: an image that only grows, a checksum for each of its pages, and small roots, all kept
//! twice. docs/formats-snapshot.md has the bytes.
//!
//! A root names an image and a length, and says that its own copy is durable and was read back up
//! to there. Bytes below a root's length never change, so older snapshots stay valid, and any
//! process may read them. Every page is verified each time it is read.

mod compact;
mod copies;
mod image;
pub(crate) mod inspect;
pub(crate) mod pieces;
mod root;
mod save;
mod shelf;
mod spill;
mod survey;
mod upkeep;

pub use compact::Compaction;
pub use inspect::Verified;
pub(crate) use inspect::list;
pub use save::Snapshots;
pub use spill::Spill;
pub(crate) use survey::Survey;

use vere_noun::{Heap, Root};

use crate::error::Notice;

/// A snapshot that has been loaded. Its heap verifies each page before using it.
#[non_exhaustive]
pub struct Snapshot {
    pub heap: Heap,
    /// The noun that was sealed.
    pub root: Root,
    /// The last event that it includes.
    pub event: u64,
    /// The mug that was saved with it.
    pub mug: u32,
    /// The mug that the log has for that event, if a start read it on its way.
    pub logged_mug: Option<u32>,
}

/// The newest sound snapshot, if any, and word of those that were not sound.
#[non_exhaustive]
pub struct Loaded {
    pub snapshot: Option<Snapshot>,
    pub notices: Vec<Notice>,
}

/// A snapshot on disk.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Saved {
    pub event: u64,
    /// Tells apart two snapshots of one event.
    pub serial: u64,
    pub mug: u32,
    /// The length of its image, which it may share with other snapshots.
    pub image_bytes: u64,
    /// How many copies of it were saved, which share no file: 1 or 2.
    pub copies: usize,
}

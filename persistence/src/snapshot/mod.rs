//! Snapshots: an image that only grows, a checksum for each of its pages, and small roots.
//!
//! A root names an image and a length. Bytes below a root's length are never written again, so
//! older snapshots stay valid, and any process may map them.

mod image;
mod root;
mod save;
mod survey;

pub use save::Snapshots;
pub(crate) use survey::{Survey, list};

use vere_noun::{Heap, Root};

use crate::error::Notice;

/// A snapshot that has been verified and mapped.
#[non_exhaustive]
pub struct Snapshot {
    pub heap: Heap,
    /// The noun that was sealed.
    pub root: Root,
    /// The last event that it includes.
    pub event: u64,
    /// The mug that was saved with it.
    pub mug: u32,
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
    pub mug: u32,
    /// The length of its image, which it may share with other snapshots.
    pub image_bytes: u64,
}

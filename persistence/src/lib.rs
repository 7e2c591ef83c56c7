//! A pier on disk: its identity, its lock, the event log and snapshots, and their replication.
//!
//! The log is the truth, and a snapshot only saves replaying it. docs/formats.md has the bytes.
//!
//! ```
//! use vere_noun::Heap;
//! use vere_persistence::{Identity, Pier, Progress, Record};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("zod");
//! let record = |event| Record { event, mug: 0, jam: vec![2] };
//! let identity = Identity { ship: 0, fake: true, lifecycle: 1 };
//! let pier = Pier::create(&path, identity, [record(1)])?;
//!
//! let mut ship = pier.start(1 << 30, |progress| {
//!     if let Progress::Durable(event) = progress {
//!         println!("effects up to event {event} may leave");
//!     }
//! })?;
//! assert!(ship.snapshot.is_none());
//! assert_eq!(pier.read(1)?.count(), 1); // What there is to replay.
//! ship.log.push(record(2))?;
//!
//! let mut heap = Heap::new(1 << 30)?;
//! let state = heap.root(heap.noun((1, 2)));
//! let extent = heap.seal(&state);
//! ship.snapshots.begin(&heap, extent, 2, 0)?;
//! ship.snapshots.wait(&heap)?;
//! ship.log.close()?;
//!
//! assert_eq!(pier.load(u64::MAX, 1 << 30)?.snapshot.unwrap().event, 2);
//! # Ok(()) }
//! ```

pub mod c_vere;
mod cache;
mod create;
mod disk;
mod envelope;
mod error;
mod identity;
pub mod index;
mod log;
mod pier;
#[doc(hidden)]
pub mod replica;
mod snapshot;
#[cfg(test)]
mod tests;
mod upkeep;

pub use c_vere::import;
#[doc(hidden)]
pub use cache::Cache;
pub use create::Sealed;
pub use disk::Holder;
pub use error::{Error, Events, Notice};
pub use identity::Identity;
pub use log::{Log, Progress, Reader, Record, Roller};
pub use pier::{Pier, Sizes, Started};
pub use snapshot::{Compaction, Loaded, Saved, Snapshot, Snapshots, Spill, Verified};
pub use upkeep::{Checked, Damage, History, Repair};

/// Ways to make test input.
#[cfg(any(test, feature = "testing"))]
pub mod testing {
    pub use crate::c_vere::fixture::write_c_pier;
}

//! A log that outlives its machine: etcd holds its newest events, and an object store the rest.
//! docs/replication.md has the guarantee, and docs/formats-replica.md the bytes.
//!
//! ```text
//! Cluster --join or open--> Replica --claim--> Writer
//!         --restore-------> a new pier
//! ```
//!
//! This is the `vere` command's, and no part of the promised interface.

mod archive;
mod archiver;
mod batches;
mod bucket;
mod charter;
mod cluster;
mod etcd;
mod fault;
mod follower;
mod lease;
mod ledger;
mod membership;
mod parcel;
mod restore;
mod writer;

pub use cluster::{Cluster, Settings};
pub use fault::Fault;
pub use follower::{Replica, Seen};
pub use lease::{News, Report, Tenure};
pub use ledger::Claimant;
pub(crate) use membership::Membership;
pub use restore::Restore;
pub use writer::Writer;

/// The largest event that a cluster is sent. Its parts are all in etcd at once, under its quota.
pub const EVENT_BYTES: usize = 128 << 20;

//! The starter kernel, which the build compiles from `starter/`.

mod compose;
mod jobs;
mod layer;

pub use jobs::{refusal, work};

/// The starter's pill, for [`Pill::parse`](crate::Pill::parse).
pub const PILL: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/starter.pill"));

//! Nock 4K, twice: the [`reference`] evaluator, which mirrors the rules, and the [`Machine`].

pub mod jet;
mod machine;

pub use machine::{Crash, Machine, Mote};

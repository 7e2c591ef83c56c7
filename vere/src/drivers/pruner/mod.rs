//! Keeping the log within its budget.

use crate::ship::Registry;

#[derive(clap::Args, Clone)]
#[group(id = "pruner")]
pub struct Options {}

pub fn start(_drivers: &mut Registry) {}

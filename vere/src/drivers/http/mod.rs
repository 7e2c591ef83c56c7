//! The HTTP server, for Eyre.

#[derive(clap::Args, Clone)]
#[group(id = "http")]
pub struct Options {}

pub fn start(_: &mut crate::ship::Registry) {}

//! The UDP socket, for Ames.

#[derive(clap::Args, Clone)]
#[group(id = "ames")]
pub struct Options {}

pub fn start(_: &mut crate::ship::Registry) {}

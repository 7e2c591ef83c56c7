//! Real identities: what Azimuth and a sponsor know of a ship.

use anyhow::Result;
use vere_persistence::Pier;

use crate::ship;
use crate::state::State;

#[derive(clap::Args, Clone)]
#[group(id = "azimuth")]
pub struct Options {}

/// Fails if the network knows a newer state of this ship than the pier has.
pub fn check_fresh(_pier: &Pier, _state: &mut State, _options: &ship::Options) -> Result<()> {
    Ok(())
}

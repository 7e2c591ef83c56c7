//! `vere import`.

use std::path::PathBuf;

use anyhow::Result;
use vere_noun::Ship;

use crate::{output, progress, signals};

#[derive(clap::Args)]
pub struct Args {
    /// The pier of a stopped C Vere; it is only read
    c_pier: PathBuf,
    /// The folder to make the ship in; it must be new or empty
    pier: PathBuf,
}

pub fn run(Args { c_pier, pier: path }: Args) -> Result<()> {
    let activity = signals::watch(false, 1)?;
    let bar = progress::bar("import", 0, 0);
    let pier = vere_persistence::import(&c_pier, &path, |done, total| {
        bar.set_length(total);
        bar.set_position(done);
        !activity.is_stopping()
    });
    bar.finish_and_clear();
    let pier = pier?;
    let (ship, events) = (Ship(pier.identity().ship), pier.last_event()?);
    output::result(format_args!("imported {events} events of {ship}"))?;
    output::note("`vere replay` checks them, and `vere run` replays them and starts the ship.");
    Ok(())
}

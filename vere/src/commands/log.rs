//! `vere log`. It takes no lock that a ship needs, so the ship may be running.

mod effects;
mod index;
mod list;
mod packet;
mod select;
mod show;
mod stats;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a line for each event
    List(list::Args),
    /// Print one event, with its secrets hidden
    Show(show::Args),
    /// Show what fills the log, by source and by day
    Stats(stats::Args),
    /// Bring the index up to date; a running ship does this itself
    Index(index::Args),
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::List(args) => list::run(args),
        Command::Show(args) => show::run(args),
        Command::Stats(args) => stats::run(args),
        Command::Index(args) => index::run(args),
    }
}

//! The command line: a module for each command.

mod boot;
mod eval;
mod import;
mod info;
mod log;
mod nock;
mod pill;
mod replay;
mod run;
mod stop;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// A runtime for Urbit
#[derive(Parser)]
#[command(name = "vere", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Create a ship and run it
    Boot(boot::Args),
    /// Run a ship
    Run(run::Args),
    /// Stop a running ship cleanly, and wait for it
    Stop(stop::Args),
    /// Evaluate Hoon, and print the value as the dojo would
    Eval(eval::Args),
    /// Evaluate [subject formula], and print the product
    Nock(nock::Args),
    /// Recompute a ship's events and check their mugs, changing nothing
    Replay(replay::Args),
    /// Read a ship's event log
    #[command(subcommand)]
    Log(log::Command),
    /// Show a ship's name, kelvins, events and sizes, and whether it runs
    Info(info::Args),
    /// Copy a ship from a C Vere pier
    Import(import::Args),
    /// Work with pills
    #[command(subcommand)]
    Pill(pill::Command),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Command::Boot(args) => boot::run(args),
            Command::Run(args) => run::run(args),
            Command::Stop(args) => stop::run(args),
            Command::Eval(args) => eval::run(args),
            Command::Nock(args) => nock::run(args),
            Command::Replay(args) => replay::run(args),
            Command::Log(command) => log::run(command),
            Command::Info(args) => info::run(args),
            Command::Import(args) => import::run(args),
            Command::Pill(command) => pill::run(command),
        }
    }
}

//! The command line: a module for each command.

mod backup;
mod boot;
mod c_vere;
mod check;
mod compact;
mod dojo;
mod eval;
mod export;
pub mod fork;
mod import;
mod info;
mod leave;
mod log;
mod mass;
mod moving;
mod nock;
mod peek;
mod pill;
mod prune;
mod repair;
mod replay;
mod restore;
mod run;
mod stop;

use std::ffi::OsString;

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::daemon;
use crate::engine::Tuning;
use crate::ship::recovery;

/// A runtime for Urbit
#[derive(Parser)]
#[command(name = "vere", version, after_help = c_vere::HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Create a ship and run it
    Boot(Box<boot::Args>),
    /// Run a ship
    Run(Box<run::Args>),
    /// Stop a running ship cleanly, and wait for it
    Stop(stop::Args),
    /// Send a line to a running ship's dojo, or attach a console
    Dojo(dojo::Args),
    /// Read the namespace of a ship, running or stopped
    Peek(peek::Args),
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
    /// Shrink a ship's state, by writing it anew without its garbage
    Compact(compact::Args),
    /// Copy a ship from a C Vere pier
    Import(import::Args),
    /// Copy a ship, running or stopped
    Backup(backup::Args),
    /// Verify every checksum of a pier, and say what is damaged
    Check(check::Args),
    /// Copy a ship to a pier that C Vere opens
    Export(export::Args),
    /// Copy a ship as it was at an earlier event
    Fork(fork::Args),
    /// Show the memory that each vane and app uses
    Mass(mass::Args),
    /// Drop the history that snapshots cover
    Prune(prune::Args),
    /// Cut a damaged log back to its sound part
    Repair(repair::Args),
    /// Rebuild a ship from its replicated log
    Restore(Box<restore::Args>),
    /// Take a replicated pier out of its cluster
    Leave(Box<leave::Args>),
    /// Work with pills
    #[command(subcommand)]
    Pill(pill::Command),
    #[command(flatten)]
    CVere(c_vere::Utility),
}

/// Carries out a command line, which begins with the program's name.
pub fn run(words: Vec<OsString>) -> Result<()> {
    recovery::prepare(&words);
    match c_vere::is_its_form(&words) {
        true => c_vere::run(words),
        false => run_ours(words),
    }
}

fn run_ours(words: Vec<OsString>) -> Result<()> {
    recovery::prepare(&words);
    let command = Cli::parse_from(&words).command;
    let options = match &command {
        Command::Boot(args) => Some(&args.options),
        Command::Run(args) => Some(&args.options),
        _ => None,
    };
    match options {
        // With --exit there is nothing to leave running.
        Some(options) if options.daemon && !options.exit && !daemon::adopt()? => {
            daemon::start(&words)
        }
        _ => command.tuning().during(|| command.run()),
    }
}

impl Command {
    fn tuning(&self) -> Tuning {
        match self {
            Command::Boot(args) => args.options.tuning.clone(),
            Command::Run(args) => args.options.tuning.clone(),
            Command::Eval(args) => args.tuning.clone(),
            Command::Nock(args) => args.tuning.clone(),
            Command::Replay(args) => args.tuning.clone(),
            _ => Tuning::default(),
        }
    }

    fn run(self) -> Result<()> {
        match self {
            Command::Boot(args) => boot::run(*args),
            Command::Run(args) => run::run(*args),
            Command::Stop(args) => stop::run(args),
            Command::Dojo(args) => dojo::run(args),
            Command::Peek(args) => peek::run(args),
            Command::Compact(args) => compact::run(args),
            Command::CVere(utility) => utility.run(),
            Command::Eval(args) => eval::run(args),
            Command::Nock(args) => nock::run(args),
            Command::Replay(args) => replay::run(args),
            Command::Log(command) => log::run(command),
            Command::Info(args) => info::run(args),
            Command::Import(args) => import::run(args),
            Command::Backup(args) => backup::run(args),
            Command::Check(args) => check::run(args),
            Command::Export(args) => export::run(args),
            Command::Fork(args) => fork::run(args),
            Command::Mass(args) => mass::run(args),
            Command::Prune(args) => prune::run(args),
            Command::Repair(args) => repair::run(args),
            Command::Restore(args) => restore::run(*args),
            Command::Leave(args) => leave::run(*args),
            Command::Pill(command) => pill::run(command),
        }
    }
}

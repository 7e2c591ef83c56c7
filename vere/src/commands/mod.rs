//! The command line: a module for each command.

mod eval;
mod nock;
mod pill;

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
    /// Evaluate Hoon, and print the value as the dojo would
    Eval(eval::Args),
    /// Evaluate [subject formula], and print the product
    Nock(nock::Args),
    /// Work with pills
    #[command(subcommand)]
    Pill(pill::Command),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Command::Eval(args) => eval::run(args),
            Command::Nock(args) => nock::run(args),
            Command::Pill(command) => pill::run(command),
        }
    }
}

//! The `vere` command.

mod commands;
mod console;
mod drivers;
mod engine;
mod event;
mod output;
mod progress;
mod secrets;
mod ship;
mod signals;
mod source;
mod state;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let command = commands::Cli::parse().command;
    match engine::with_large_stack(move || command.run()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<output::ClosedOutput>() => ExitCode::SUCCESS,
        Err(error) => {
            output::note(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

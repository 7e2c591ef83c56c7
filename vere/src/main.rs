//! The `vere` command.

mod commands;
mod engine;
mod output;
mod source;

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

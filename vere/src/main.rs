//! The `vere` command.

mod azimuth;
mod commands;
mod console;
mod daemon;
mod drivers;
mod engine;
mod event;
mod json;
mod mass;
mod meter;
mod output;
mod past;
mod progress;
mod replication;
mod secrets;
mod ship;
mod signals;
mod source;
mod state;

use std::process::ExitCode;

fn main() -> ExitCode {
    match engine::with_large_stack(|| commands::run(std::env::args_os().collect())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<output::ClosedOutput>() => ExitCode::SUCCESS,
        Err(error) => match error.downcast_ref() {
            Some(&output::Reported(status)) => status.into(),
            None => {
                output::note(format_args!("error: {error:#}"));
                ExitCode::FAILURE
            }
        },
    }
}

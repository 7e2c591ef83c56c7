//! `vere stop`.

use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, kill_process};
use vere_persistence::Pier;

use crate::output;

const POLL: Duration = Duration::from_millis(10);
const SLOW: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
}

pub fn run(Args { pier: path }: Args) -> Result<()> {
    let pier = Pier::open(&path)?;
    // The system names the lock's holder, so no stale number can be signalled.
    let holder = pier.holder()?;
    let holder = holder.with_context(|| format!("the ship in {path:?} is not running"))?;
    let pid = holder
        .pid
        .and_then(|pid| Pid::from_raw(pid.try_into().ok()?));
    let pid = pid.with_context(|| {
        format!("the ship in {path:?} runs in another container or machine; stop it there")
    })?;
    match kill_process(pid, Signal::TERM) {
        Err(Errno::SRCH) => {}
        sent => sent.with_context(|| format!("cannot stop {holder}"))?,
    }
    let mut slow_at = Some(Instant::now() + SLOW);
    while pier.holder()? == Some(holder) {
        if slow_at.take_if(|at| *at <= Instant::now()).is_some() {
            output::note(format_args!("vere: waiting for {holder} to save the ship"));
        }
        thread::sleep(POLL);
    }
    Ok(())
}

//! How `vere prune` asks a running ship to end its segment and save a snapshot.
//!
//! It makes an empty file, which the ship renames while it works and then removes. That needs no
//! socket and no free space. The ship drops nothing for it, so a file left by a kill does no harm.

use std::fs::{self, OpenOptions};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use vere_persistence::Pier;

use crate::output;

const WANTED: &str = ".urb/prune.wanted";
const TAKEN: &str = ".urb/prune.taken";
const POLL: Duration = Duration::from_millis(20);
const SLOW: Duration = Duration::from_secs(3);
/// A ship looks ten times a second, once it has replayed its log.
const PATIENCE: Duration = Duration::from_secs(60);

/// A request that is being worked on. Dropping it says that the work is over.
pub(super) struct Taken(PathBuf);

impl Drop for Taken {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

pub(super) fn take(pier: &Path) -> Option<Taken> {
    let (wanted, taken) = (pier.join(WANTED), pier.join(TAKEN));
    (wanted.exists() && fs::rename(wanted, &taken).is_ok()).then(|| Taken(taken))
}

/// Waits until the ship has done what it can. Says whether it is still running.
pub fn ask(pier: &Pier) -> Result<bool> {
    let (wanted, taken) = (pier.path().join(WANTED), pier.path().join(TAKEN));
    let mut options = OpenOptions::new();
    let made = options.create(true).append(true).mode(0o600).open(&wanted);
    made.with_context(|| format!("cannot make {wanted:?}"))?;

    let began = Instant::now();
    let mut slow_at = Some(began + SLOW);
    while pier.holder()?.is_some() {
        let is_wanted = wanted.exists();
        if !is_wanted && !taken.exists() {
            return Ok(true);
        } else if is_wanted && !taken.exists() && began.elapsed() >= PATIENCE {
            let _ = fs::remove_file(&wanted);
            bail!("the ship does not answer; it may still be replaying its log");
        } else if slow_at.take_if(|at| *at <= Instant::now()).is_some() {
            output::note("vere: waiting for the ship to save and verify a snapshot");
        }
        thread::sleep(POLL);
    }
    let _ = (fs::remove_file(wanted), fs::remove_file(taken));
    Ok(false)
}

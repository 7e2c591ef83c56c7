//! The two runtimes, and measuring one run of either.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;
use wait4::Wait4;

use crate::table::Table;

/// One thing for each runtime.
#[derive(Clone, Copy)]
pub struct Pair<T> {
    pub ours: T,
    pub peer: T,
}

impl<T> Pair<T> {
    pub fn map<U>(&self, change: impl Fn(&T) -> U) -> Pair<U> {
        Pair {
            ours: change(&self.ours),
            peer: change(&self.peer),
        }
    }
}

/// A process that has run to its end.
pub struct Run {
    /// User and system time, of every thread and of every child that it waited for.
    pub cpu_seconds: f64,
    /// Of the largest process, which for a C Vere ship is one of two.
    pub peak_mebibytes: f64,
    pub stdout: String,
}

pub struct Bench {
    peer: PathBuf,
    pub scratch: TempDir,
    pub table: Table,
}

impl Bench {
    pub fn new(peer: Option<PathBuf>) -> Result<Bench> {
        if let Some(peer) = &peer {
            ensure!(peer.is_file(), "VERE_PEER names no file: {peer:?}");
        }
        // Not the system's temporary folder, which may be memory, where a sync is free.
        let scratch = TempDir::new_in(env!("CARGO_TARGET_TMPDIR"))?;
        Ok(Bench {
            peer: peer.unwrap_or_default(),
            scratch,
            table: Table::default(),
        })
    }

    pub fn commands(&self) -> Pair<Command> {
        Pair {
            ours: Command::new(env!("CARGO_BIN_EXE_vere")),
            peer: Command::new(&self.peer),
        }
    }

    /// Runs each command `times` times, in turn, and gives the run of each with the median time.
    pub fn median(
        &self,
        times: usize,
        mut commands: Pair<Command>,
        input: &Path,
    ) -> Result<Pair<Run>> {
        let (mut ours, mut peer) = (Vec::new(), Vec::new());
        for _ in 0..times {
            ours.push(self.run(&mut commands.ours, input)?);
            peer.push(self.run(&mut commands.peer, input)?);
        }
        let middle = |mut runs: Vec<Run>| {
            runs.sort_by(|left, right| left.cpu_seconds.total_cmp(&right.cpu_seconds));
            runs.swap_remove(times / 2)
        };
        Ok(Pair {
            ours: middle(ours),
            peer: middle(peer),
        })
    }

    pub fn run(&self, command: &mut Command, input: &Path) -> Result<Run> {
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| self.scratch.path().join(name));
        command
            .stdin(File::open(input)?)
            .stdout(File::create(&stdout)?)
            .stderr(File::create(&stderr)?);
        let used = command
            .spawn()
            .with_context(|| format!("cannot start {command:?}"))?
            .wait4()?;
        let text =
            |path: &Path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        ensure!(
            used.status.success(),
            "{command:?} failed:\n{}",
            text(&stderr)?
        );
        Ok(Run {
            cpu_seconds: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
            peak_mebibytes: used.rusage.maxrss as f64 / f64::from(1 << 20),
            stdout: text(&stdout)?,
        })
    }
}

pub fn pill(name: &str) -> Result<PathBuf> {
    let cache = || Some(env::home_dir()?.join(".cache/vere/pills"));
    let folder = env::var_os("VERE_PILLS").map(PathBuf::from).or_else(cache);
    let path = folder
        .context("set VERE_PILLS to the folder of pills")?
        .join(name);
    ensure!(path.is_file(), "the benchmark needs {path:?}");
    Ok(path)
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../tests/fixtures")
        .join(name)
}

//! Booting a fake ~zod on real Arvo, and running it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Result, ensure};
use rustix::process::{Pid, Signal, kill_process};

use crate::runtime::{Bench, Pair, Run, pill};
use crate::table::Unit;

const OUR_FLAGS: [&str; 2] = ["--no-tty", "--offline"];
const PEER_FLAGS: [&str; 2] = ["-t", "--no-dock"];
const NO_INPUT: &str = "/dev/null";
/// A new ship has timers due at once, which should not run beside the work that is measured.
const SETTLING: Duration = Duration::from_secs(2);

/// `VERE_BENCH_PIERS` names a folder in which the two ships, `ours` and `peer`, are kept.
fn piers(bench: &Bench) -> Pair<PathBuf> {
    let folder = env::var_os("VERE_BENCH_PIERS").map_or(bench.scratch.path().into(), PathBuf::from);
    Pair {
        ours: "ours",
        peer: "peer",
    }
    .map(|name| folder.join(name))
}

fn boot(bench: &Bench) -> Result<Pair<Run>> {
    let (piers, pill, mut commands) = (piers(bench), pill("brass-417.pill")?, bench.commands());
    commands
        .ours
        .arg("boot")
        .arg(piers.ours)
        .args(["--fake", "zod", "--exit", "--pill"])
        .arg(&pill)
        .args(OUR_FLAGS);
    commands
        .peer
        .args(["-F", "zod", "-x", "-B"])
        .arg(&pill)
        .arg("-c")
        .arg(piers.peer)
        .args(PEER_FLAGS);
    bench.median(1, commands, Path::new(NO_INPUT))
}

fn run_commands(bench: &Bench) -> Pair<Command> {
    let (piers, mut commands) = (piers(bench), bench.commands());
    commands.ours.arg("run").arg(piers.ours).args(OUR_FLAGS);
    commands.peer.args(PEER_FLAGS).arg(piers.peer);
    commands
}

pub fn run(bench: &mut Bench) -> Result<()> {
    let boots = boot(bench)?;
    bench.table.add(
        "Cold boot, brass-417.pill",
        Unit::CpuSeconds,
        boots.map(|run| run.cpu_seconds),
    );
    bench.table.add(
        "Its peak memory",
        Unit::PeakMebibytes,
        boots.map(|run| run.peak_mebibytes),
    );

    let mut commands = run_commands(bench);
    commands.ours.arg("--exit");
    commands.peer.arg("-x");
    let restarts = bench.median(5, commands, Path::new(NO_INPUT))?;
    bench.table.add(
        "Start that ship and stop it",
        Unit::CpuSeconds,
        restarts.map(|run| run.cpu_seconds),
    );
    Ok(())
}

/// A running ship, stopped when dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = kill_process(Pid::from_child(&self.0), Signal::TERM);
        let _ = self.0.wait();
    }
}

/// Runs each ship in turn, booting them first if need be, and gives `work` its pier.
pub fn on_each<T>(bench: &Bench, work: impl Fn(&Path) -> Result<T>) -> Result<Pair<T>> {
    let (piers, commands) = (piers(bench), run_commands(bench));
    if !piers.ours.exists() {
        boot(bench)?;
    }
    let run = |mut command: Command, pier: &Path, ready: &str| {
        let output = bench.scratch.path().join("output");
        let file = File::create(&output)?;
        let mut ship = Running(
            command
                .stdin(Stdio::null())
                .stdout(file.try_clone()?)
                .stderr(file)
                .spawn()?,
        );
        let deadline = Instant::now() + Duration::from_secs(60);
        loop {
            let text = String::from_utf8_lossy(&fs::read(&output)?).into_owned();
            if text.contains(ready) {
                break;
            }
            ensure!(
                ship.0.try_wait()?.is_none() && Instant::now() < deadline,
                "{command:?} did not start:\n{text}"
            );
            thread::sleep(Duration::from_millis(20));
        }
        thread::sleep(SETTLING);
        work(pier)
    };
    Ok(Pair {
        ours: run(commands.ours, &piers.ours, ": ready")?,
        peer: run(commands.peer, &piers.peer, "): live")?,
    })
}

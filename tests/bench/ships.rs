//! Booting a fake ~zod on real Arvo, and running it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use crate::runtime::{Bench, Pair, Run, pill};
use crate::table::Unit;

const OUR_FLAGS: [&str; 2] = ["--no-tty", "--offline"];
const PEER_FLAGS: [&str; 2] = ["-t", "--no-dock"];
const NO_INPUT: &str = "/dev/null";
/// A new ship has timers due at once, which should not run beside the work that is measured.
const SETTLING: Duration = Duration::from_secs(2);
/// Long enough for a runtime to give back what it needed only to start.
const IDLING: Duration = Duration::from_secs(15);

/// `VERE_BENCH_PIERS` names a folder in which the two ships, `ours` and `peer`, are kept.
fn piers(bench: &Bench) -> Pair<PathBuf> {
    let folder = env::var_os("VERE_BENCH_PIERS").map_or(bench.scratch.path().into(), PathBuf::from);
    piers_in(&folder)
}

fn piers_in(folder: &Path) -> Pair<PathBuf> {
    Pair {
        ours: "ours",
        peer: "peer",
    }
    .map(|name| folder.join(name))
}

fn boot(bench: &Bench) -> Result<Pair<Run>> {
    boot_from(bench, "brass-417.pill", &piers(bench))
}

fn boot_from(bench: &Bench, pill_name: &str, piers: &Pair<PathBuf>) -> Result<Pair<Run>> {
    let (pill, mut commands) = (pill(pill_name)?, bench.commands());
    commands
        .ours
        .arg("boot")
        .arg(&piers.ours)
        .args(["--fake", "zod", "--exit", "--pill"])
        .arg(&pill)
        .args(OUR_FLAGS);
    commands
        .peer
        .args(["-F", "zod", "-x", "-B"])
        .arg(&pill)
        .arg("-c")
        .arg(&piers.peer)
        .args(PEER_FLAGS);
    bench.median(1, commands, Path::new(NO_INPUT))
}

fn run_commands(bench: &Bench, piers: &Pair<PathBuf>) -> Pair<Command> {
    let mut commands = bench.commands();
    commands.ours.arg("run").arg(&piers.ours).args(OUR_FLAGS);
    commands.peer.args(PEER_FLAGS).arg(&piers.peer);
    commands
}

pub fn run(bench: &mut Bench) -> Result<()> {
    boot_and_restart(bench, "brass-417.pill", &piers(bench))
}

pub fn run_408(bench: &mut Bench) -> Result<()> {
    for pill in ["brass-408.pill", "cash-408.pill"] {
        let folder = TempDir::new_in(bench.scratch.path())?;
        boot_and_restart(bench, pill, &piers_in(folder.path()))?;
    }
    Ok(())
}

fn boot_and_restart(bench: &mut Bench, pill: &str, piers: &Pair<PathBuf>) -> Result<()> {
    let boots = boot_from(bench, pill, piers)?;
    bench.table.add(
        &format!("Cold boot, {pill}"),
        Unit::CpuSeconds,
        boots.map(|run| run.cpu_seconds),
    );
    bench.table.add(
        "Its peak memory",
        Unit::PeakMebibytes,
        boots.map(|run| run.peak_mebibytes),
    );

    let mut commands = run_commands(bench, piers);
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

/// Both runtimes recompute one log from its first event: that of C Vere's 417 ship, as the groups
/// before this one have left it.
pub fn replay(bench: &mut Bench) -> Result<()> {
    let (piers, no_input) = (piers(bench), Path::new(NO_INPUT));
    if !piers.ours.exists() {
        boot(bench)?;
    }
    // C Vere replays only its newest epoch, and starts another after it has been killed.
    let log = fs::read_dir(piers.peer.join(".urb/log"))?.flatten();
    let epochs = log.filter(|entry| entry.path().is_dir()).count();
    ensure!(epochs == 1, "C Vere's ship has {epochs} epochs");
    let folder = TempDir::new_in(bench.scratch.path())?;
    let copies = piers_in(folder.path());
    let (mut copy, mut import) = (Command::new("cp"), bench.commands().ours);
    bench.run(copy.arg("-Rp").args([&piers.peer, &copies.peer]), no_input)?;
    import.arg("import").args([&piers.peer, &copies.ours]);
    bench.run(&mut import, no_input)?;

    let mut commands = bench.commands();
    let ours = commands.ours.args(["replay", "--from-start"]);
    ours.arg(&copies.ours);
    commands.peer.args(["play", "-f", "-y"]).arg(&copies.peer);
    let runs = bench.median(1, commands, no_input)?;
    let last = runs.ours.stdout.lines().last().unwrap_or_default();
    let events = last
        .split(' ')
        .nth(1)
        .context("the replay named no event")?;
    bench.table.add(
        &format!("Full replay of one 417 log, {events} events"),
        Unit::CpuSeconds,
        runs.map(|run| run.cpu_seconds),
    );
    Ok(())
}

pub fn idle(bench: &mut Bench) -> Result<()> {
    let used = on_each_process(bench, |_, pid| {
        thread::sleep(IDLING);
        resident_mebibytes(pid)
    })?;
    let work = "Memory of an idle 417 ship, all its processes";
    bench.table.add(work, Unit::PeakMebibytes, used);
    Ok(())
}

/// Of a process and its descendants. A page that two of them share counts once.
fn resident_mebibytes(pid: u32) -> Result<f64> {
    let (mut kibibytes, mut pids) = (0.0, vec![pid.to_string()]);
    while let Some(pid) = pids.pop() {
        let totals = fs::read_to_string(format!("/proc/{pid}/smaps_rollup"))?;
        let line = totals.lines().find_map(|line| line.strip_prefix("Pss:"));
        let figure = line.and_then(|line| line.split_whitespace().next());
        kibibytes += figure.context("no Pss in smaps_rollup")?.parse::<f64>()?;
        for entry in fs::read_dir("/proc")?.flatten() {
            let status = fs::read_to_string(entry.path().join("status")).unwrap_or_default();
            if status.contains(&format!("\nPPid:\t{pid}\n")) {
                pids.push(entry.file_name().display().to_string());
            }
        }
    }
    Ok(kibibytes / 1024.0)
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
    on_each_process(bench, |pier, _| work(pier))
}

fn on_each_process<T>(bench: &Bench, work: impl Fn(&Path, u32) -> Result<T>) -> Result<Pair<T>> {
    let (piers, commands) = (piers(bench), run_commands(bench, &piers(bench)));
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
        work(pier, ship.0.id())
    };
    Ok(Pair {
        ours: run(commands.ours, &piers.ours, ": ready")?,
        peer: run(commands.peer, &piers.peer, "): live")?,
    })
}

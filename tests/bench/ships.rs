//! Booting a fake ~zod on real Arvo, and running it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::running::Running;
use crate::runtime::{Bench, Pair, Run, pill};
use crate::table::Unit;

const OUR_FLAGS: [&str; 2] = ["--no-tty", "--offline"];
const PEER_FLAGS: [&str; 2] = ["-t", "--no-dock"];
const NO_INPUT: &str = "/dev/null";
/// A new ship has timers due at once, which should not run beside the work that is measured.
const SETTLING: Duration = Duration::from_secs(2);
/// Long enough for a runtime to give back what it needed only to start.
pub const IDLING: Duration = Duration::from_secs(15);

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

fn our_boot(bench: &Bench, pill: &Path, pier: &Path, ship: &str) -> Command {
    let mut command = bench.commands().ours;
    command
        .arg("boot")
        .arg(pier)
        .args(["--fake", ship, "--exit", "--pill"]);
    command.arg(pill).args(OUR_FLAGS);
    command
}

fn boot_from(bench: &Bench, pill_name: &str, piers: &Pair<PathBuf>) -> Result<Pair<Run>> {
    let (pill, mut commands) = (pill(pill_name)?, bench.commands());
    commands.ours = our_boot(bench, &pill, &piers.ours, "zod");
    commands.ours.arg("--no-cache");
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
        &format!("Cold boot, {pill}, no cache"),
        Unit::CpuSeconds,
        boots.map(|run| run.cpu_seconds),
    );
    bench.table.add(
        "Its peak memory",
        Unit::PeakMebibytes,
        boots.map(|run| run.peak_mebibytes),
    );

    // A %cash pill has no use for the cache.
    if !pill.starts_with("cash") {
        let (folder, pill) = (
            TempDir::new_in(bench.scratch.path())?,
            crate::runtime::pill(pill)?,
        );
        for (ship, work) in [
            ("nec", "The boot that fills the cache"),
            ("bud", "Another ship, cache warm"),
        ] {
            let mut boot = our_boot(bench, &pill, &folder.path().join(ship), ship);
            let ours = bench.run(&mut boot, Path::new(NO_INPUT))?.cpu_seconds;
            bench.table.add(
                work,
                Unit::CpuSeconds,
                Pair {
                    ours,
                    peer: boots.peer.cpu_seconds,
                },
            );
        }
    }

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
    let ours = commands.ours.args(["replay", "--from-start", "--no-cache"]);
    ours.arg(&copies.ours);
    commands.peer.args(["play", "-f", "-y"]).arg(&copies.peer);
    let runs = bench.median(1, commands, no_input)?;
    let last = runs.ours.stdout.lines().last().unwrap_or_default();
    let events = last
        .split(' ')
        .nth(1)
        .context("the replay named no event")?;
    bench.table.add(
        &format!("Full replay of one 417 log, {events} events, no cache"),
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
pub fn resident_mebibytes(pid: u32) -> Result<f64> {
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
        let ship = Running::start(&mut command, &output, ready)?;
        thread::sleep(SETTLING);
        work(pier, ship.pid())
    };
    Ok(Pair {
        ours: run(commands.ours, &piers.ours, ": ready")?,
        peer: run(commands.peer, &piers.peer, "): live")?,
    })
}

//! A state larger than memory. C Vere cannot hold it, so there is no ratio.
//!
//! A ship of a small kernel computes a list of 1 MiB atoms, each one more than the next. It is
//! stopped and started, and then walks the list, which reads every byte.

#[allow(dead_code)]
#[path = "../e2e/memory/hoard.rs"]
mod hoard;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};

use crate::running::Running;
use crate::runtime::Bench;
use hoard::{Hoard, grow, process_bytes};

const MIB: u64 = 1 << 20;
const MEMORY: &str = "2GiB";
const ATOMS_AN_EVENT: u64 = 64;
const SNAPSHOTS: usize = 21;

fn start(pier: &Path, memory: &str, snap_time: &str) -> Result<(Running, Hoard)> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vere"));
    command.arg("run").arg(pier).args(["--no-tty", "--offline"]);
    command.args(["--memory", memory, "--snap-time", snap_time]);
    let ship = Running::start(&mut command, &pier.with_extension("out"), ": ready")?;
    Ok((ship, Hoard::connect(pier)))
}

fn peak_memory(ship: &Running) -> String {
    format!("{} MiB", process_bytes(ship.pid(), "status", "VmHWM") / MIB)
}

type Row<'a> = &'a mut dyn FnMut(&str, String);

pub fn run(bench: &mut Bench) -> Result<()> {
    let size = env::var("VERE_BENCH_STATE").unwrap_or("20GiB".into());
    let bytes = parse_size::parse_size(&size).ok();
    let bytes = bytes.context("write VERE_BENCH_STATE as in 20GiB")?;
    let row: Row<'_> = &mut |work, figure| bench.table.add_figure(work, &figure);
    let folder = || tempfile::tempdir_in(bench.scratch.path());
    compaction(folder()?.path(), row)?;
    large_state(folder()?.path(), &size, bytes, row)
}

fn boot(folder: &Path) -> Result<PathBuf> {
    let (pier, pill) = (folder.join("zod"), folder.join("hoard.pill"));
    fs::write(&pill, hoard::pill())?;
    let mut boot = Command::new(env!("CARGO_BIN_EXE_vere"));
    boot.arg("boot").arg(&pier).arg("--pill").arg(&pill);
    let booted = boot
        .args(["--fake", "zod", "--offline", "--exit"])
        .output()?;
    ensure!(booted.status.success(), "it did not boot: {booted:?}");
    Ok(pier)
}

fn seconds(began: Instant) -> String {
    format!("{:.3} s", began.elapsed().as_secs_f64())
}

/// A list of 25 million cells is compacted, while an event adds to it every 10 ms.
fn compaction(folder: &Path, row: Row<'_>) -> Result<()> {
    let pier = boot(folder)?;
    let (ship, mut hoard) = start(&pier, "64MiB", "120")?;
    (0..100).for_each(|_| hoard.run(&grow(250_000)));
    let (began, mut slowest, mut items) = (Instant::now(), Duration::ZERO, 25_000_001);
    let asking = thread::spawn(move || Hoard::connect(&pier).ask("[%urth %pack]").is_some());
    while !asking.is_finished() {
        let sent = Instant::now();
        hoard.run(&grow(1));
        (slowest, items) = (slowest.max(sent.elapsed()), items + 1);
        thread::sleep(Duration::from_millis(10));
    }
    ensure!(
        hoard.figure("compactions-total") > 0,
        "it was not compacted"
    );
    row(
        "Compact 500 MB of cells under `--memory 64MiB`, while events go on",
        seconds(began),
    );
    row(
        "The slowest event meanwhile, until durable",
        format!("{} ms", slowest.as_millis()),
    );
    ensure!(hoard.count(1) == Some(items), "the state is wrong");
    row("Its peak memory", peak_memory(&ship));
    ship.stop()
}

fn large_state(folder: &Path, size: &str, bytes: u64, row: Row<'_>) -> Result<()> {
    let (pier, events) = (boot(folder)?, bytes.div_ceil(ATOMS_AN_EVENT * MIB));
    let (ship, mut hoard) = start(&pier, MEMORY, "120")?;
    let began = Instant::now();
    hoard.seed(MIB as usize);
    (0..events).for_each(|_| hoard.run(&grow(ATOMS_AN_EVENT)));
    let peak = peak_memory(&ship);
    ship.stop()?;
    row(
        &format!("Compute and save a state of {size} under `--memory {MEMORY}`"),
        seconds(began),
    );
    row("Its peak memory", peak);

    forget_cache(&pier.join(".urb/snap"))?;
    let began = Instant::now();
    let (ship, mut hoard) = start(&pier, MEMORY, "0.1")?;
    ensure!(
        hoard.read("[3 0 2]") == Some(1),
        "the list does not begin with an atom"
    );
    row(
        "Start that ship and have an answer, with its snapshot not cached",
        seconds(began),
    );

    let (mut pauses, mut most_written) = (Vec::new(), 0);
    for round in 0..=SNAPSHOTS {
        // Any snapshot of earlier events is over by then.
        thread::sleep(Duration::from_millis(500));
        let written = || process_bytes(ship.pid(), "io", "wchar");
        let (saved, before) = (hoard.figure("snapshots-total"), written());
        hoard.run("[0 1]");
        while hoard.figure("snapshots-total") == saved {
            thread::sleep(Duration::from_millis(100));
        }
        if round > 0 {
            pauses.push(hoard.figure("snapshot-pause-microseconds") as f64 / 1e3);
            most_written = most_written.max(written() - before);
        }
    }
    pauses.sort_by(f64::total_cmp);
    let (median, most) = (pauses[SNAPSHOTS / 2], pauses[SNAPSHOTS - 1]);
    let work = format!("One small event and its snapshot, {SNAPSHOTS} times: the most written");
    row(&work, format!("{} KiB", most_written.div_ceil(1024)));
    row(
        "The time that events are held up: median, and most",
        format!("{median:.2} ms, {most:.2} ms"),
    );

    let began = Instant::now();
    ensure!(
        hoard.count(1) == Some(1 + events * ATOMS_AN_EVENT),
        "the state is wrong"
    );
    row(
        "Read and check every byte of that state in one peek",
        seconds(began),
    );
    row("Its peak memory", peak_memory(&ship));
    ship.stop()
}

fn forget_cache(folder: &Path) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let file = fs::File::open(entry?.path())?;
        rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed)?;
    }
    Ok(())
}

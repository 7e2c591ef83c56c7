//! Booting a fake ~zod on real Arvo, and starting it again.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::runtime::{Bench, Pair, Run, pill};
use crate::table::Unit;

const OUR_FLAGS: [&str; 3] = ["--exit", "--no-tty", "--offline"];
const PEER_FLAGS: [&str; 3] = ["-x", "-t", "--no-dock"];

/// Where [`boot`] leaves the two ships.
pub fn piers(bench: &Bench) -> Pair<PathBuf> {
    Pair {
        ours: "ours",
        peer: "peer",
    }
    .map(|name| bench.scratch.path().join(name))
}

pub fn boot(bench: &Bench) -> Result<Pair<Run>> {
    let (piers, pill, mut commands) = (piers(bench), pill("brass-417.pill")?, bench.commands());
    commands
        .ours
        .arg("boot")
        .arg(piers.ours)
        .args(["--fake", "zod", "--pill"])
        .arg(&pill)
        .args(OUR_FLAGS);
    commands
        .peer
        .args(["-F", "zod", "-B"])
        .arg(&pill)
        .arg("-c")
        .arg(piers.peer)
        .args(PEER_FLAGS);
    bench.median(1, commands, Path::new("/dev/null"))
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

    let (piers, mut commands) = (piers(bench), bench.commands());
    commands.ours.arg("run").arg(piers.ours).args(OUR_FLAGS);
    commands.peer.args(PEER_FLAGS).arg(piers.peer);
    let restarts = bench.median(5, commands, Path::new("/dev/null"))?;
    bench.table.add(
        "Start that ship and stop it",
        Unit::CpuSeconds,
        restarts.map(|run| run.cpu_seconds),
    );
    Ok(())
}

//! `eval` of the programs in tests/fixtures/bench, start-up included.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use anyhow::{Result, ensure};

use crate::runtime::{Bench, fixture, pill};
use crate::table::Unit;

pub fn run(bench: &mut Bench) -> Result<()> {
    let peer = bench.commands().peer.get_program().into();
    compare(bench, peer, 417, "")
}

/// `urbit eval` uses only the ivory pill that is built into it, so this takes a second binary.
pub fn run_408(bench: &mut Bench) -> Result<()> {
    let Some(peer) = env::var_os("VERE_PEER_408") else {
        eprintln!("programs-408 is not run: VERE_PEER_408 names no C Vere with ivory-408.pill");
        return Ok(());
    };
    compare(bench, peer.into(), 408, ", zuse 408")
}

fn compare(bench: &mut Bench, peer: PathBuf, zuse: u64, note: &str) -> Result<()> {
    let question = bench.scratch.path().join("zuse.hoon");
    fs::write(&question, "zuse\n")?;
    let answer = bench.run(Command::new(&peer).arg("eval"), &question)?;
    ensure!(
        answer.stdout.contains(&format!("%{zuse}")),
        "{peer:?} is not built with ivory-{zuse}.pill"
    );

    let mut programs: Vec<PathBuf> = fs::read_dir(fixture("bench"))?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<_>>()?;
    programs.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension == "hoon")
    });
    programs.sort();

    let mut product = 1.0;
    for program in &programs {
        let mut commands = bench.commands();
        commands
            .ours
            .args(["eval", "--pill"])
            .arg(pill(&format!("ivory-{zuse}.pill"))?);
        commands.peer = Command::new(&peer);
        commands.peer.arg("eval");
        let runs = bench.median(3, commands, program)?;
        // C Vere colours its answer, and exits 0 even when it has none.
        let expected = fs::read_to_string(program.with_extension("expected"))?;
        for run in [&runs.ours, &runs.peer] {
            ensure!(
                run.stdout.contains(expected.trim()),
                "{program:?} printed {:?}",
                run.stdout
            );
        }
        let name = program.file_stem().unwrap_or_default().display();
        product *= bench.table.add(
            &format!("`eval` of {name}{note}"),
            Unit::CpuSeconds,
            runs.map(|run| run.cpu_seconds),
        );
    }
    let mean = product.powf(1.0 / programs.len() as f64);
    let work = format!("Those programs{note}, geometric mean");
    bench.table.add_ratio(&work, "", "", mean);
    Ok(())
}

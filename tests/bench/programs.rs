//! `eval` of the programs in tests/fixtures/bench, start-up included.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::runtime::{Bench, fixture, pill};
use crate::table::Unit;

pub fn run(bench: &mut Bench) -> Result<()> {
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
            .arg(pill("ivory-417.pill")?);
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
            &format!("`eval` of {name}"),
            Unit::CpuSeconds,
            runs.map(|run| run.cpu_seconds),
        );
    }
    let mean = product.powf(1.0 / programs.len() as f64);
    bench
        .table
        .add_ratio("Those programs, geometric mean", "", "", mean);
    Ok(())
}

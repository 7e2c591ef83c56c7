//! The built-in Hoon compiler and the starter, which need no pill.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::runtime::Bench;
use crate::table::Unit;

/// A core in which each arm casts, branches, and calls the one before it. Its value is `arms`.
fn program(arms: usize) -> Result<String> {
    let mut text = String::from("=<  (step-last 0)\n|%\n++  step-0  |=(n=@ud n)\n");
    for arm in 1..=arms {
        let (name, before) = (
            if arm == arms {
                "last".into()
            } else {
                arm.to_string()
            },
            arm - 1,
        );
        writeln!(
            text,
            "++  step-{name}\n  |=  n=@ud\n  ^-  @ud\n  =/  items=(list @ud)  ~[n 7]"
        )?;
        writeln!(text, "  ?~  items  0\n  (step-{before} +(i.items))")?;
    }
    Ok(text + "--\n")
}

fn source(bench: &Bench, text: &str) -> Result<PathBuf> {
    let path = bench.scratch.path().join("source.hoon");
    fs::write(&path, text)?;
    Ok(path)
}

pub fn run(bench: &mut Bench) -> Result<()> {
    let mut commands = bench.commands();
    commands.ours.arg("eval");
    commands.peer.arg("eval");
    let runs = bench.median(9, commands, &source(bench, "(add 2 2)\n")?)?;
    ensure!(
        runs.ours.stdout == "4\n" && runs.peer.stdout.contains("m4\x1b"),
        "2 and 2 made no 4"
    );
    bench.table.add(
        "`eval` of `(add 2 2)`, no pill",
        Unit::CpuSeconds,
        runs.map(|run| run.cpu_seconds),
    );

    for (arms, value) in [(1000, "1.000\n"), (10_000, "10.000\n")] {
        let (input, mut command) = (source(bench, &program(arms)?)?, bench.commands().ours);
        command.arg("eval");
        let mut seconds = Vec::new();
        for _ in 0..3 {
            let run = bench.run(&mut command, &input)?;
            ensure!(run.stdout == value, "the program printed {:?}", run.stdout);
            seconds.push(run.cpu_seconds);
        }
        seconds.sort_by(f64::total_cmp);
        bench.table.add_ours(
            &format!("`eval` of a core of {arms} arms, no pill"),
            seconds[1],
        );
    }

    let (mut command, input) = (bench.commands().ours, source(bench, "")?);
    command
        .arg("boot")
        .arg(bench.scratch.path().join("starter"))
        .args(["--exit", "--offline"]);
    let began = Instant::now();
    bench.run(&mut command, &input)?;
    bench.table.add_ours(
        "Boot, save and stop the starter, by the clock",
        began.elapsed().as_secs_f64(),
    );
    Ok(())
}

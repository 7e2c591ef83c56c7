//! `eval` of programs, start-up included.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::runtime::{Bench, Pair, Run, fixture, pill};
use crate::table::Unit;

/// A program of urbit/benchmark that we do not finish in this many seconds is left out.
const PATIENCE_SECONDS: &str = "5";

pub fn run(bench: &mut Bench) -> Result<()> {
    let peer = bench.commands().peer.get_program().into();
    Evaluators::new(bench, peer, 417)?.compare(bench, "bench", "The six programs, zuse 417", false)
}

/// `urbit eval` uses only the ivory pill that is built into it, so this takes a second binary.
pub fn run_408(bench: &mut Bench) -> Result<()> {
    let Some(peer) = env::var_os("VERE_PEER_408") else {
        eprintln!("programs-408 is not run: VERE_PEER_408 names no C Vere with ivory-408.pill");
        return Ok(());
    };
    let evaluators = Evaluators::new(bench, peer.into(), 408)?;
    evaluators.compare(bench, "bench", "The six programs", true)?;
    evaluators.compare(bench, "programs", "Nine other programs", true)?;
    match env::var_os("URBIT_BENCHMARK") {
        Some(checkout) => evaluators.compare_published(bench, &Path::new(&checkout).join("desk")),
        None => {
            eprintln!("urbit/benchmark is not run: URBIT_BENCHMARK names no checkout of it");
            Ok(())
        }
    }
}

fn programs(folder: &Path) -> Result<Vec<(String, PathBuf)>> {
    let entries = fs::read_dir(folder).with_context(|| format!("cannot read {folder:?}"))?;
    let paths = entries.flatten().map(|entry| entry.path());
    let named = |path: PathBuf| {
        Some((
            path.file_name()?.to_str()?.strip_suffix(".hoon")?.into(),
            path,
        ))
    };
    let mut programs: Vec<(String, PathBuf)> = paths.filter_map(named).collect();
    programs.sort();
    Ok(programs)
}

fn add_mean(bench: &mut Bench, work: &str, ratios: &[f64]) {
    let mean = ratios
        .iter()
        .product::<f64>()
        .powf(1.0 / ratios.len() as f64);
    bench.table.add_ratio(work, "", "", mean);
}

struct Evaluators {
    peer: PathBuf,
    pill: PathBuf,
}

impl Evaluators {
    /// It leaves the compile cache warm.
    fn new(bench: &Bench, peer: PathBuf, zuse: u64) -> Result<Evaluators> {
        let evaluators = Evaluators {
            peer,
            pill: pill(&format!("ivory-{zuse}.pill"))?,
        };
        let question = bench.scratch.path().join("zuse.hoon");
        fs::write(&question, "zuse\n")?;
        let answer = bench.median(1, evaluators.commands(bench), &question)?.peer;
        let is_right = answer.stdout.contains(&format!("%{zuse}"));
        ensure!(
            is_right,
            "{:?} is not built with ivory-{zuse}.pill",
            evaluators.peer
        );
        Ok(evaluators)
    }

    fn commands(&self, bench: &Bench) -> Pair<Command> {
        let (mut ours, mut peer) = (bench.commands().ours, Command::new(&self.peer));
        ours.args(["eval", "--pill"]).arg(&self.pill);
        peer.arg("eval");
        Pair { ours, peer }
    }

    /// C Vere colours its answer, and exits 0 even when it has none.
    fn check(runs: &Pair<Run>, expected: &str, program: &Path) -> Result<()> {
        for run in [&runs.ours, &runs.peer] {
            ensure!(
                run.stdout.contains(expected.trim()),
                "{program:?} printed {:?}",
                run.stdout
            );
        }
        Ok(())
    }

    fn compare(
        &self,
        bench: &mut Bench,
        folder: &str,
        title: &str,
        lists_each: bool,
    ) -> Result<()> {
        const VARIANTS: [&str; 2] = ["--no-cache", "--no-jit"];
        let (mut ratios, mut variants) = (Vec::new(), VARIANTS.map(|_| Vec::new()));
        for (name, program) in programs(&fixture(folder))? {
            let expected = fs::read_to_string(program.with_extension("expected"))?;
            let runs = bench.median(3, self.commands(bench), &program)?;
            Evaluators::check(&runs, &expected, &program)?;
            let seconds = runs.map(|run| run.cpu_seconds);
            ratios.push(seconds.peer / seconds.ours);
            if lists_each {
                bench
                    .table
                    .add(&format!("`eval` of {name}"), Unit::CpuSeconds, seconds);
            }
            for (flag, ratios) in VARIANTS.iter().zip(&mut variants) {
                let run = bench.run(self.commands(bench).ours.arg(flag), &program)?;
                ensure!(
                    run.stdout == runs.ours.stdout,
                    "{program:?} differs with {flag}"
                );
                ratios.push(seconds.peer / run.cpu_seconds);
            }
        }
        add_mean(
            bench,
            &format!("{title}, geometric mean, cache warm"),
            &ratios,
        );
        for (flag, ratios) in VARIANTS.iter().zip(&variants) {
            add_mean(bench, &format!("The same with `{flag}`"), ratios);
        }
        Ok(())
    }

    /// Each of urbit/benchmark's programs makes a subject and a formula, which are then run.
    fn compare_published(&self, bench: &mut Bench, desk: &Path) -> Result<()> {
        let library = fs::read_to_string(desk.join("lib/tiny.hoon"))?;
        let (program, mut ratios) = (bench.scratch.path().join("program.hoon"), Vec::new());
        for (name, path) in programs(&desk.join("bar"))? {
            let source =
                fs::read_to_string(path)?.replace("/+  tiny\n", &format!("=/  tiny\n{library}\n"));
            fs::write(
                &program,
                format!("=/  work\n{source}\n(mug .*(-.work +.work))\n"),
            )?;
            let (work, ours) = (
                format!("urbit/benchmark's {name}"),
                self.commands(bench).ours,
            );
            let mut trial = Command::new("timeout");
            trial
                .arg(PATIENCE_SECONDS)
                .arg(ours.get_program())
                .args(ours.get_args())
                .arg("--no-cache");
            let Ok(trial) = bench.run(&mut trial, &program) else {
                bench
                    .table
                    .add_figure(&work, &format!("no answer in {PATIENCE_SECONDS} s"));
                continue;
            };
            let runs = bench.median(3, self.commands(bench), &program)?;
            Evaluators::check(&runs, &trial.stdout, &program)?;
            ratios.push(
                bench
                    .table
                    .add(&work, Unit::CpuSeconds, runs.map(|run| run.cpu_seconds)),
            );
        }
        add_mean(bench, "Those, geometric mean, cache warm", &ratios);
        Ok(())
    }
}

//! The benchmark: this runtime and C Vere in turn, on the same work, as ratios.
//!
//! `VERE_PEER=/path/to/urbit cargo bench [-- GROUP...]`. docs/performance.md has the method.

mod compiler;
mod events;
mod history;
mod programs;
mod replication;
mod running;
mod runtime;
mod ships;
mod state;
mod table;
mod web;

use std::env;
use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::{Context, Result, bail};

use runtime::Bench;

type Group = fn(&mut Bench) -> Result<()>;

const GROUPS: &[(&str, Group)] = &[
    ("programs", programs::run),
    ("programs-408", programs::run_408),
    ("compiler", compiler::run),
    ("boot", ships::run),
    ("boot-408", ships::run_408),
    ("replay", ships::replay),
    ("idle", ships::idle),
    ("web", web::run),
    ("events", events::run),
    ("history", history::run),
    ("state", state::run),
    ("replication", replication::run),
];
/// Set once the benchmark is in its own network namespace.
const ISOLATED: &str = "VERE_BENCH_ISOLATED";

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let names: Vec<&str> = GROUPS.iter().map(|group| group.0).collect();
    let asked: Vec<&str> = arguments
        .iter()
        .map(String::as_str)
        .filter(|word| !word.starts_with('-'))
        .collect();
    if let Some(unknown) = asked.iter().find(|name| !names.contains(name)) {
        bail!(
            "there is no group {unknown:?}; there are {}",
            names.join(", ")
        );
    }
    let peer = || env::var_os("VERE_PEER").context("set VERE_PEER to a C Vere 4.5 binary");
    let is_alone = |name: &&str| ["history", "state", "replication"].contains(name);
    let needs_peer = asked.is_empty() || !asked.iter().all(is_alone);
    let peer = needs_peer.then(peer).transpose()?;
    if env::var_os(ISOLATED).is_none() {
        // C Vere reaches for the internet, so all of this runs where there is only loopback.
        let error = Command::new("unshare")
            .args([
                "--map-root-user",
                "--net",
                "sh",
                "-c",
                r#"ip link set lo up && exec "$@""#,
                "sh",
            ])
            .arg(env::current_exe()?)
            .args(&arguments)
            .env(ISOLATED, "1")
            .exec();
        return Err(error).context("cannot run unshare, to keep C Vere off the network");
    }

    let mut bench = Bench::new(peer.map(Into::into))?;
    for (name, run) in GROUPS {
        if asked.is_empty() || asked.contains(name) {
            run(&mut bench).with_context(|| format!("the group {name} failed"))?;
        }
    }
    print!("{}", bench.table);
    Ok(())
}

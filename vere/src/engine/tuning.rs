//! The options that change how fast Nock runs, and never what it gives.

use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::Result;
use vere_nock::Machine;

use super::profile;

/// They hold for every machine of the process, such as the one that follows a compaction.
static CHOSEN: OnceLock<Tuning> = OnceLock::new();

#[derive(clap::Args, Clone, Default)]
pub struct Tuning {
    /// Run bytecode only, and make no machine code
    #[arg(long)]
    no_jit: bool,
    /// For tests: compile each formula on its Nth call, and wait for that
    #[arg(long, value_name = "N", hide = true, conflicts_with = "no_jit")]
    force_jit: Option<u32>,
    /// Neither read nor write the compile cache
    #[arg(long)]
    no_cache: bool,
    /// Write to this file where the time went, by Hoon arm, as folded stacks for a flame graph
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
}

impl Tuning {
    /// Runs a command with these options.
    pub fn during(self, command: impl FnOnce() -> Result<()>) -> Result<()> {
        if let Some(path) = &self.profile {
            profile::start(path)?;
        }
        let _ = CHOSEN.set(self);
        let result = command();
        result.and(profile::write())
    }
}

fn chosen() -> &'static Tuning {
    CHOSEN.get_or_init(Tuning::default)
}

pub(super) fn uses_cache() -> bool {
    !chosen().no_cache
}

pub(super) fn tune(machine: &mut Machine) {
    match chosen() {
        Tuning {
            profile: Some(_), ..
        } => profile::follow(machine),
        Tuning { no_jit: true, .. } => {}
        &Tuning {
            force_jit: Some(calls),
            ..
        } => vere_jit::force(machine, calls),
        _ => vere_jit::enable(machine),
    }
}

//! `--profile`: samples of the Nock stack, written as folded stacks.
//!
//! A formula is known by its mug, which outlasts collections and compactions. Names are found once
//! the work is over.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Context, Result};
use vere_nock::Machine;
use vere_noun::Noun;

use crate::output;

/// Stacks take no more than this many frames in all. Further samples keep only their innermost.
const FRAME_LIMIT: usize = 16 << 20;

struct Profile {
    path: PathBuf,
    file: File,
    /// Innermost first.
    stacks: HashMap<Vec<u32>, Duration>,
    frames: usize,
    /// For each formula seen, its place in the source if it has one.
    spots: HashMap<u32, Option<String>>,
    arms: HashMap<u32, String>,
}

static PROFILE: Mutex<Option<Profile>> = Mutex::new(None);

fn with_profile(work: impl FnOnce(&mut Profile)) {
    if let Some(profile) = &mut *PROFILE.lock().expect("never poisoned") {
        work(profile);
    }
}

pub(super) fn start(path: &Path) -> Result<()> {
    let file = File::create(path).with_context(|| format!("cannot write the profile {path:?}"))?;
    *PROFILE.lock().expect("never poisoned") = Some(Profile {
        path: path.into(),
        file,
        stacks: HashMap::new(),
        frames: 0,
        spots: HashMap::new(),
        arms: HashMap::new(),
    });
    Ok(())
}

pub fn is_on() -> bool {
    PROFILE.lock().expect("never poisoned").is_some()
}

pub(super) fn follow(machine: &mut Machine) {
    machine.on_sample(|formulas, time| with_profile(|profile| profile.add(formulas, time)));
    // The names of arms that are compiled during the run are only in the compiler's input.
    machine.keep_compilations(&machine.heap().root(0));
}

/// Learns the names of arms from a machine, and from the kernel that it runs.
pub fn name_arms(machine: &Machine, kernel: Option<Noun<'_>>) {
    with_profile(|profile| profile.arms.extend(vere_pill::arm_names(machine, kernel)));
}

impl Profile {
    fn add(&mut self, formulas: &[Noun<'_>], time: Duration) {
        let mut stack: Vec<u32> = Vec::new();
        for &formula in formulas {
            self.spots
                .entry(formula.mug())
                .or_insert_with(|| vere_pill::source_place(formula));
            stack.push(formula.mug());
        }
        stack.dedup();
        if !self.stacks.contains_key(&stack) {
            stack.truncate(FRAME_LIMIT.saturating_sub(self.frames).max(1));
            self.frames += stack.len();
        }
        *self.stacks.entry(stack).or_default() += time;
    }

    /// Outermost first. Recursion is folded, so that a flame stays low enough to read.
    fn line(&self, stack: &[u32]) -> String {
        let mut names: Vec<&str> = Vec::new();
        let name = |mug: &u32| self.arms.get(mug).or(self.spots[mug].as_ref());
        for name in stack.iter().rev().filter_map(name) {
            match names.iter().position(|&outer| outer == name) {
                Some(position) => names.truncate(position + 1),
                None => names.push(name),
            }
        }
        let plain = |name: &str| name.replace(|c: char| c == ';' || !c.is_ascii_graphic(), "_");
        let names: Vec<String> = names.into_iter().map(plain).collect();
        if names.is_empty() {
            "?".into()
        } else {
            names.join(";")
        }
    }
}

pub(super) fn write() -> Result<()> {
    let Some(profile) = PROFILE.lock().expect("never poisoned").take() else {
        return Ok(());
    };
    let mut lines: BTreeMap<String, Duration> = BTreeMap::new();
    for (stack, time) in &profile.stacks {
        *lines.entry(profile.line(stack)).or_default() += *time;
    }
    let mut out = BufWriter::new(&profile.file);
    let written = lines
        .iter()
        .try_for_each(|(line, time)| writeln!(out, "{line} {}", time.as_micros()));
    let path = &profile.path;
    written
        .and_then(|()| out.flush())
        .with_context(|| format!("cannot write the profile {path:?}"))?;
    output::note(format_args!(
        "vere: the profile is in {path:?}, in microseconds"
    ));
    Ok(())
}

//! `vere pill`, and finding the pill that another command names.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde_json::{Map, Value, json};
use vere_noun::Heap;
use vere_pill::{Kelvins, Pill, PillError};

use crate::engine::{self, Memory};
use crate::output;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show a pill's format, kelvins, desks and hash
    Inspect {
        pill: PathBuf,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
}

pub fn run(Command::Inspect { pill, json }: Command) -> Result<()> {
    let file = PillFile::read(Some(&pill), "a")?;
    let machine = engine::machine(Memory::DEFAULT.heap()?, false)?;
    let summary = file.named(vere_pill::inspect(machine, &file.bytes))?;
    let desks = summary.desks.iter().map(|desk| match json {
        true => json!({"name": desk.name, "files": desk.files}),
        false => json!(format!("%{} ({} files)", desk.name, desk.files)),
    });
    let report = json!({
        "format": summary.format,
        "kelvins": kelvins(summary.kelvins),
        "desks": desks.collect::<Value>(),
        "cache_entries": summary.cache_entries,
        "bytes": summary.bytes,
        "sha256": summary.sha256,
    });
    output::report(&report, json)
}

pub fn kelvins(kelvins: Kelvins) -> Map<String, Value> {
    let known = kelvins.known();
    known
        .map(|(name, kelvin)| (name.into(), kelvin.into()))
        .collect()
}

pub struct PillFile {
    name: String,
    bytes: Vec<u8>,
}

impl PillFile {
    /// `kind` is the sort of pill to ask for when none is named, such as `an ivory`.
    pub fn read(path: Option<&Path>, kind: &str) -> Result<PillFile> {
        let Some(path) = path else {
            bail!("no pill is built in; pass --pill FILE, where FILE is {kind} pill");
        };
        let mut file = PillFile {
            name: path.display().to_string(),
            bytes: Vec::new(),
        };
        let name = file.name.as_str();
        if !path.exists() && (matches!(name, "urbit" | "starter") || name.contains("://")) {
            bail!("cannot use the pill {name}: only files are supported; download {kind} pill");
        }
        file.bytes = file.named(vere_pill::read_file(path))?;
        Ok(file)
    }

    pub fn parse(&self, heap: &Heap) -> Result<Pill> {
        self.named(Pill::parse(heap, &self.bytes))
    }

    /// Puts the file's name on an error.
    pub fn named<T>(&self, result: Result<T, PillError>) -> Result<T> {
        result.with_context(|| format!("cannot use the pill {}", self.name))
    }
}

//! `vere pill`, and finding the pill that another command names.

mod build;
mod checksum;
mod download;
mod props;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::{Map, Value, json};
use url::Url;
use vere_noun::Heap;
use vere_pill::{Kelvins, Pill, PillError};

use crate::drivers::iris::client::parse_url;
use crate::engine::{self, Memory};
use crate::output;
use checksum::Checksum;
pub use props::Props;

/// Where C Vere 4.5 gets the pill for a new ship.
const OFFICIAL_PILL: &str = "https://bootstrap.urbit.org/urbit-v4.5.pill";
/// The built-in pill. A file of this name is `./starter`.
const STARTER: &str = "starter";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show a pill's format, kelvins, desks and hash
    Inspect {
        /// A file, an https URL, `urbit` for the official pill, or `starter` for the built-in one
        #[arg(default_value = STARTER)]
        pill: PathBuf,
        /// Fail unless the pill has this SHA-256
        #[arg(long, value_name = "HEX")]
        sha256: Option<String>,
        /// Download nothing except from loopback
        #[arg(long)]
        offline: bool,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Make a pill from a base desk, using another pill's compiler
    Build(build::Args),
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Inspect {
            pill,
            sha256,
            offline,
            json,
        } => inspect(
            &PillFile::obtain(Some(&pill), sha256.as_deref(), offline)?,
            json,
        ),
        Command::Build(args) => build::run(args),
    }
}

fn inspect(file: &PillFile, json: bool) -> Result<()> {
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
    /// Reads a file, a URL, `urbit` or, by default, `starter`, heeding the options `--sha256` and
    /// `--offline`.
    pub fn obtain(source: Option<&Path>, sha256: Option<&str>, offline: bool) -> Result<PillFile> {
        let checksum = sha256.map(Checksum::parse).transpose()?;
        let path = source.unwrap_or(Path::new(STARTER));
        let read = || -> Result<Vec<u8>> {
            let bytes = match path.as_os_str() == STARTER {
                true => vere_pill::starter::PILL.to_vec(),
                false => vere_pill::read_file(path)?,
            };
            let checked = checksum.as_ref().map(|checksum| checksum.check(&bytes));
            checked.transpose().map(|_| bytes)
        };
        let (name, bytes) = match address(path).context("cannot download the pill")? {
            Some(url) => (
                download::shown(&url),
                download::obtain(&url, checksum.as_ref(), offline),
            ),
            None => (path.display().to_string(), read()),
        };
        let bytes = bytes.with_context(|| format!("cannot use the pill {name}"))?;
        Ok(PillFile { name, bytes })
    }

    pub fn parse(&self, heap: &Heap) -> Result<Pill> {
        self.named(Pill::parse(heap, &self.bytes))
    }

    /// Puts the file's name on an error.
    pub fn named<T>(&self, result: Result<T, PillError>) -> Result<T> {
        result.with_context(|| format!("cannot use the pill {}", self.name))
    }
}

/// The URL that a source stands for, unless it is a file.
///
/// `urbit` is never a file, since C Vere's own binary often lies in the folder under that name.
fn address(source: &Path) -> Result<Option<Url>> {
    match source.to_str() {
        Some("urbit") => parse_url(OFFICIAL_PILL).map(Some),
        Some(text) if text.contains("://") && !source.exists() => parse_url(text).map(Some),
        _ => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_is_a_file_a_url_or_the_official_pill() {
        let url = |text: &str| address(Path::new(text)).map(|url| url.map(String::from));
        let official = "https://bootstrap.urbit.org/urbit-v4.5.pill";
        assert_eq!(url("urbit").unwrap().unwrap(), official);
        assert_eq!(url("./urbit").unwrap(), None);
        let pasted = url(" HTTPS://a.example/a.pill\r\n");
        assert_eq!(pasted.unwrap().unwrap(), "https://a.example/a.pill");
        assert!(url("ftp://a.example/a.pill").is_err());
    }
}

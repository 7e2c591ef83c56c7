//! What a mount's files held when they last agreed with Clay, kept in `.urb/mounts/NAME.json`.
//!
//! ```text
//! {"version": 1, "files": {"base/gen/a.hoon": {"sha256": "...", "in_clay": true}}}
//! ```
//!
//! It tells an edit from a file that Clay wrote, and a deleted file from one that was never there.
//! Without it every file counts as new, so losing it deletes and overwrites nothing.

use std::collections::BTreeMap;
use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use super::{names, write};

const VERSION: u64 = 1;

#[derive(Clone, PartialEq, Debug)]
pub struct Entry {
    pub hash: String,
    /// If not, it was offered to Clay, which gave no sign of taking it.
    pub in_clay: bool,
}

pub fn hash(bytes: &[u8]) -> String {
    let digest = Sha256::digest(bytes);
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[derive(Default)]
pub struct Ledger {
    file: PathBuf,
    /// By place.
    pub entries: BTreeMap<String, Entry>,
}

impl Ledger {
    pub fn load(pier: &Path, mount: &str, notes: &mut Vec<String>) -> Result<Ledger> {
        let file = pier.join(format!(".urb/mounts/{mount}.json"));
        let shown = file.display();
        let entries = match fs::read(&file) {
            Err(error) if error.kind() == ErrorKind::NotFound => Some(BTreeMap::new()),
            text => {
                let text = text.with_context(|| format!("cannot read {shown}"))?;
                let value: Value = serde_json::from_slice(&text).unwrap_or_default();
                if let Some(version) = value["version"].as_u64().filter(|&found| found > VERSION) {
                    bail!("{shown} has version {version}, and needs a newer vere");
                }
                entries(mount, &value)
            }
        };
        if entries.is_none() {
            notes.push(format!("{shown} is damaged, so every file counts as new"));
        }
        let entries = entries.unwrap_or_default();
        Ok(Ledger { file, entries })
    }

    /// Whether Clay is known to have these contents for this place.
    pub fn agrees(&self, place: &str, hash: &str) -> bool {
        let entry = self.entries.get(place);
        entry.is_some_and(|entry| entry.in_clay && entry.hash == hash)
    }

    pub fn has_under(&self, folder: &str) -> bool {
        let prefix = format!("{folder}/");
        let first = self.entries.range(prefix.clone()..).next();
        first.is_some_and(|(place, _)| place.starts_with(&prefix))
    }

    pub fn save(&self) -> Result<()> {
        let entry = |(place, entry): (&String, &Entry)| {
            let fields = json!({"sha256": entry.hash, "in_clay": entry.in_clay});
            (place.clone(), fields)
        };
        let write = || -> Result<()> {
            let folder = self.file.parent().context("it has no folder")?;
            write::make_folder(folder, 0o700)?;
            let files: Map<String, Value> = self.entries.iter().map(entry).collect();
            let text = json!({"version": VERSION, "files": files}).to_string();
            let mut draft = tempfile::NamedTempFile::new_in(folder)?;
            draft.write_all(text.as_bytes())?;
            draft.persist(&self.file)?;
            Ok(())
        };
        write().with_context(|| format!("cannot write {}", self.file.display()))
    }

    pub fn delete(&self) -> Result<()> {
        match fs::remove_file(&self.file) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            done => done.with_context(|| format!("cannot delete {}", self.file.display())),
        }
    }
}

fn entries(mount: &str, value: &Value) -> Option<BTreeMap<String, Entry>> {
    let entry = |(place, fields): (&String, &Value)| {
        let entry = Entry {
            hash: fields["sha256"].as_str()?.into(),
            in_clay: fields["in_clay"].as_bool()?,
        };
        names::is_place(mount, place).then(|| (place.clone(), entry))
    };
    value["files"].as_object()?.iter().map(entry).collect()
}

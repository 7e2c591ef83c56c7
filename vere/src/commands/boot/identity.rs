//! Who a new ship is.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use vere_noun::{Heap, Ship};
use vere_pill::{Key, Pill};

use crate::source::Source;

#[derive(clap::Args)]
#[group(id = "identity", multiple = false)]
pub struct Options {
    /// Make a ship for development, with this name, such as zod
    #[arg(long, value_name = "SHIP")]
    pub fake: Option<Ship>,
    /// Make the starter ship whose key its parent's |launch printed
    #[arg(long, value_name = "FILE")]
    key_file: Option<PathBuf>,
    /// Make a starter ship with a new key and a name of its own [default]
    #[arg(long)]
    comet: bool,
}

impl Options {
    /// The ship's name, and its key unless `--fake` was given.
    pub fn choose(&self, pill: &Pill, heap: &Heap) -> Result<(Ship, Option<Key>)> {
        if let Some(ship) = self.fake {
            return Ok((ship, None));
        }
        if !pill.takes_keys() {
            let asked = match self.key_file {
                Some(_) => "--key-file",
                None => "booting a comet",
            };
            bail!("{asked} works only with the starter so far; with this pill, pass --fake SHIP");
        }
        let key = match &self.key_file {
            Some(path) => {
                // The messages name the file, so a key given in its place would be shown.
                if path.to_string_lossy().trim().starts_with("0w") && !path.exists() {
                    bail!("--key-file takes the name of a file; save the key in one");
                }
                let source = Source::read(Some(path))?;
                let key = Key::parse(heap, &source.text);
                key.with_context(|| format!("{} is not a usable key file", source.name))?
            }
            None => {
                let mut entropy = [0; 64];
                getrandom::fill(&mut entropy).context("cannot get entropy from the system")?;
                Key::comet(&entropy)
            }
        };
        Ok((key.ship(), Some(key)))
    }
}

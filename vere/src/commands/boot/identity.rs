//! Who a new ship is.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use vere_noun::{Heap, Ship};
use vere_pill::{Birth, BootEvents, Key, Pill, PillError};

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
    pub fn choose(&self, pill: &Pill, heap: &Heap, _: &crate::ship::Options) -> Result<Chosen> {
        if let Some(ship) = self.fake {
            return Ok(Chosen::Fake(ship));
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
        Ok(Chosen::Starter(key))
    }
}

pub enum Chosen {
    Fake(Ship),
    Starter(Key),
}

impl Chosen {
    pub fn ship(&self) -> Ship {
        match self {
            Chosen::Fake(ship) => *ship,
            Chosen::Starter(key) => key.ship(),
        }
    }

    pub fn is_fake(&self) -> bool {
        match self {
            Chosen::Fake(_) => true,
            Chosen::Starter(key) => key.is_fake(),
        }
    }

    pub fn boot_events(
        &self,
        pill: &Pill,
        heap: &Heap,
        birth: &Birth,
    ) -> Result<BootEvents, PillError> {
        match self {
            Chosen::Fake(_) => pill.boot_events(heap, birth),
            Chosen::Starter(key) => pill.boot_events_with_key(heap, birth, key),
        }
    }
}

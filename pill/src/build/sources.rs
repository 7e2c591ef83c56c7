//! The files of a base desk.

use std::collections::BTreeMap;

use super::{BuildError, Kind};
use crate::{Kelvins, PillError};

/// Each file's bytes by its path in Clay, whose last part is its mark.
#[derive(Default)]
pub struct Sources(pub(super) BTreeMap<Vec<String>, Vec<u8>>);

impl Sources {
    pub fn insert(&mut self, path: Vec<String>, bytes: Vec<u8>) {
        self.0.insert(path, bytes);
    }

    /// A file, by a name such as `sys/hoon.hoon`.
    pub(super) fn file(&self, name: &str) -> Result<&[u8], BuildError> {
        let path: Vec<String> = knots(name).map(String::from).collect();
        let bytes = self.0.get(&path).map(Vec::as_slice);
        bytes.ok_or_else(|| BuildError::Missing(name.into()))
    }

    /// Whether the vanes' interfaces have a task of this name.
    pub(super) fn has_task(&self, task: &str) -> bool {
        let lull = String::from_utf8_lossy(self.file("sys/lull.hoon").unwrap_or_default());
        lull.contains(&format!("[%{task} "))
    }

    /// Refuses at once what would otherwise fail after minutes, or never end for want of jets.
    pub(super) fn check(&self, kind: Kind) -> Result<(), BuildError> {
        let mut kelvins = Kelvins::default();
        for layer in ["hoon", "arvo", "lull", "zuse"] {
            kelvins.read(layer, self.file(&format!("sys/{layer}.hoon"))?);
        }
        self.file(match kind {
            Kind::Ivory => "lib/vere.hoon",
            Kind::Brass | Kind::Cash => "sys.kelvin",
        })?;
        kelvins.check().map_err(|error| match error {
            PillError::TooNew {
                name,
                needed,
                supported,
            } => BuildError::TooNew {
                name,
                needed,
                supported,
            },
            other => other.into(),
        })
    }
}

/// The path in Clay of a file's name.
pub(super) fn knots(name: &str) -> impl DoubleEndedIterator<Item = &str> {
    name.split(['/', '.'])
}

//! Finding the newest sound snapshot. Nothing here writes.

use std::io::ErrorKind;
use std::path::PathBuf;

use rustix::io::Errno;
use vere_noun::{Extent, Heap};

use super::root::{Name, Root};
use super::{Loaded, Saved, Snapshot};
use crate::disk::{Folder, Mode};
use crate::error::{Doing, Error, Notice, Result};

/// How often to start again when a running ship removes a snapshot from under us.
const TRIES: usize = 8;

pub(super) struct Fault {
    pub name: Name,
    path: PathBuf,
    reason: String,
}

impl Fault {
    /// Sorts damage from errors, such as a lack of permission, that say nothing of the snapshot.
    fn from(name: Name, error: Error) -> Result<Fault> {
        let (path, reason) = match &error {
            Error::Damaged { path, reason } => (path, reason.clone()),
            Error::Io { path, cause, .. } if cause.kind() == ErrorKind::NotFound => {
                (path, "it is missing".into())
            }
            Error::Io { path, cause, .. } if Errno::from_io_error(cause) == Some(Errno::IO) => {
                (path, cause.to_string())
            }
            _ => return Err(error),
        };
        let path = path.clone();
        Ok(Fault { name, path, reason })
    }

    pub fn notice(&self, set_aside: bool) -> Notice {
        Notice::DamagedSnapshot {
            path: self.path.clone(),
            event: self.name.event,
            reason: self.reason.clone(),
            set_aside,
        }
    }
}

#[derive(Default)]
pub(crate) struct Survey {
    pub(super) snapshot: Option<Snapshot>,
    /// Roots with no known fault, newest first. The first is the one loaded.
    pub(super) roots: Vec<Root>,
    pub(super) faults: Vec<Fault>,
    newest_event: u64,
}

impl Survey {
    pub fn take(folder: &Folder, at_most: u64, budget_bytes: u64) -> Result<Survey> {
        let mut tries = 1;
        loop {
            let survey = Survey::take_once(folder, at_most, budget_bytes)?;
            let present = Name::among(&folder.list()?);
            let settled = |fault: &Fault| present.contains(&fault.name);
            if survey.faults.iter().all(settled) || tries == TRIES {
                return Ok(survey);
            }
            tries += 1;
        }
    }

    fn take_once(folder: &Folder, at_most: u64, budget_bytes: u64) -> Result<Survey> {
        let mut survey = Survey::default();
        let names = Name::among(&folder.list()?);
        for name in names.into_iter().filter(|name| name.event <= at_most) {
            let found = Root::read(folder, name).and_then(|root| {
                survey.newest_event = survey.newest_event.max(name.event);
                if survey.snapshot.is_none() {
                    survey.snapshot = Some(load(folder, &root, budget_bytes)?);
                }
                Ok(root)
            });
            match found {
                Ok(root) => survey.roots.push(root),
                Err(error) => survey.faults.push(Fault::from(name, error)?),
            }
        }
        Ok(survey)
    }

    pub fn loaded_event(&self) -> u64 {
        self.snapshot.as_ref().map_or(0, |snapshot| snapshot.event)
    }

    /// The highest event that a sound root names, whatever the state of its image.
    pub fn newest_event(&self) -> u64 {
        self.newest_event
    }

    pub fn into_loaded(self) -> Loaded {
        Loaded {
            notices: self.faults.iter().map(|f| f.notice(false)).collect(),
            snapshot: self.snapshot,
        }
    }
}

#[allow(unsafe_code)]
fn load(folder: &Folder, root: &Root, budget_bytes: u64) -> Result<Snapshot> {
    let files = root.image.open(folder, Mode::Read)?;
    root.image.verify(folder, &files)?;
    let extent = Extent {
        bytes: root.image.bytes,
        root: root.noun,
    };
    let file = files.pages.mappable()?;
    // SAFETY: every page matches the checksum taken when it was sealed as `extent`, and bytes that
    // a root has named are never written again or cut off.
    let mapped = unsafe { Heap::from_image(&file, extent, budget_bytes) };
    let (heap, noun) = mapped.doing("map", &folder.path.join(&root.image.names()[0]))?;
    Ok(Snapshot {
        heap,
        root: noun,
        event: root.name.event,
        mug: root.mug,
    })
}

/// The snapshots whose roots are sound, newest first.
pub(crate) fn list(folder: &Folder) -> Result<Vec<Saved>> {
    let mut saved = Vec::new();
    for name in Name::among(&folder.list()?) {
        match Root::read(folder, name) {
            Ok(root) => saved.push(root.saved()),
            Err(error) => drop(Fault::from(name, error)?),
        }
    }
    Ok(saved)
}

//! Writing a pier as C Vere 4.5 lays one out.

use std::path::{Path, PathBuf};

use vere_noun::Heap;

use super::draft::copy_file;
use super::loom::{self, Image};
use super::saved::CHECKPOINT;
use super::source::{EPOCH_VERSION, LOG, LOG_VERSION, epoch_folder};
use super::state::{Fault, State, unusable};
use super::{Watch, lmdb, tell};
use crate::disk::{Disk, Mode, System};
use crate::error::{Error, Result};
use crate::{Identity, Record};

/// Any other C Vere starts an epoch of its own when it opens the pier.
const C_VERE: &str = "4.5";

/// A C Vere pier that is being written, in a [`Draft`](super::Draft).
///
/// It needs an epoch, and a checkpoint at the log's last event. C Vere replays from the start of
/// the last epoch, so a log that starts after event 1 needs a [`roll`](Self::roll) too.
pub struct Target {
    path: PathBuf,
    identity: Identity,
}

impl Target {
    pub fn create(path: &Path, identity: Identity) -> Result<Target, Error> {
        let target = Target {
            path: path.into(),
            identity,
        };
        for folder in ["", ".urb", ".urb/put", ".urb/get", CHECKPOINT] {
            target.folder(folder)?;
        }
        let no_events = std::iter::empty();
        lmdb::write(&target.folder(LOG)?, LOG_VERSION, identity, no_events)?;
        Ok(target)
    }

    fn folder(&self, name: &str) -> Result<PathBuf> {
        let path = self.path.join(name);
        System.make_folder(&path)?;
        System.sync_folder(crate::create::parent(&path))?;
        Ok(path)
    }

    /// Writes the epoch that holds the events after `after`.
    pub fn write_epoch(
        &self,
        after: u64,
        records: impl Iterator<Item = Result<Record>>,
    ) -> Result<(), Error> {
        let folder = self.folder(&epoch_folder(after))?;
        for (name, text) in [
            ("epoc.txt", &*EPOCH_VERSION.to_string()),
            ("vere.txt", C_VERE),
        ] {
            let file = System.open(&folder.join(name), Mode::Create)?;
            file.write(0, text.as_bytes())?;
            file.sync()?;
        }
        lmdb::write(&folder, LOG_VERSION, self.identity, records)
    }

    /// Writes the snapshot that C Vere starts from, and gives its length.
    pub fn write_checkpoint(
        &self,
        heap: &Heap,
        state: &State,
        watch: Watch<'_>,
    ) -> Result<u64, Fault> {
        let folder = self.path.join(CHECKPOINT);
        let bytes = loom::write(&folder.join(loom::FILE), heap, state, watch)?;
        System.sync_folder(&folder)?;
        Ok(bytes)
    }

    /// Starts an epoch after the checkpoint's event, from a copy of it, as `roll` does.
    pub fn roll(&self, event: u64, watch: Watch<'_>) -> Result<(), Error> {
        let [from, to] = [self.folder(CHECKPOINT)?, self.folder(&epoch_folder(event))?];
        let heed = || tell(watch, "copying the snapshot", 0, None);
        copy_file(&from.join(loom::FILE), &to.join(loom::FILE), 0o600, heed)?;
        self.write_epoch(event, std::iter::empty())
    }

    /// Reads the checkpoint back from its file, and gives its event and its kernel's mug.
    pub fn read_checkpoint(&self, watch: Watch<'_>) -> Result<(u64, u32), Fault> {
        let folder = self.path.join(CHECKPOINT);
        let image = Image::open(&folder)?.ok_or_else(|| unusable("it is missing"))?;
        let (heap, state) = loom::read(&image, watch)?;
        Ok((state.event, heap.get(&state.core).mug()))
    }
}

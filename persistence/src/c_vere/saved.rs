//! The states that a C Vere pier has saved, and choosing among them.

use vere_noun::Heap;

use super::loom::{self, Image};
use super::source::epoch_folder;
use super::state::{Fault, State};
use super::{Source, Watch, rock};
use crate::error::{Error, Result};

pub(super) const CHECKPOINT: &str = ".urb/chk";

struct Saved {
    event: u64,
    /// Its path within the pier.
    name: String,
    /// A rock has none.
    image: Option<Image>,
}

/// The snapshots and rocks of a [`Source`] that its log carries on from.
pub struct States<'a> {
    source: &'a Source,
    /// Oldest first. Of one event, a snapshot comes after a rock, since it holds the caches too.
    saved: Vec<Saved>,
    problems: Vec<String>,
}

impl<'a> States<'a> {
    /// Refuses a pier whose log ends before one of its snapshots.
    pub fn find(source: &'a Source) -> Result<States<'a>, Error> {
        let rocks = rock::list(source.path()).into_iter().map(|event| Saved {
            event,
            name: format!("{}/{event}.jam", rock::FOLDER),
            image: None,
        });
        let mut states = States {
            source,
            saved: rocks.collect(),
            problems: Vec::new(),
        };
        let folders = source.epochs.iter().map(|&after| epoch_folder(after));
        for folder in folders.chain([CHECKPOINT.into()]) {
            states.add_image(&folder)?;
        }
        let first = (source.first_event() - 1).max(source.identity().lifecycle);
        (states.saved).retain(|saved| (first..=source.last_event()).contains(&saved.event));
        states.saved.sort_by_key(|saved| saved.event);
        Ok(states)
    }

    fn add_image(&mut self, folder: &str) -> Result<()> {
        let (name, last) = (format!("{folder}/{}", loom::FILE), self.source.last_event());
        match Image::open(&self.source.path().join(folder)) {
            Ok(Some(image)) if image.event > last => {
                return Err(self.source.refused(format!(
                    "its log ends at event {last}, but {name} was saved at event {}",
                    image.event
                )));
            }
            Ok(image) => self.saved.extend(image.map(|image| Saved {
                event: image.event,
                name,
                image: Some(image),
            })),
            Err(fault) => self.pass_over(&name, fault)?,
        }
        Ok(())
    }

    fn pass_over(&mut self, name: &str, fault: Fault) -> Result<()> {
        match fault {
            Fault::Unusable(why) => self.problems.push(format!("{name} is unusable: {why}")),
            Fault::Other(error) => return Err(error),
        }
        Ok(())
    }

    /// Whether the snapshot is one of C Vere 3 or earlier, which only `cram` can hand over.
    pub fn needs_cram(&self) -> bool {
        (self.source.path().join(CHECKPOINT).join("north.bin")).exists()
    }

    /// With no state to start from, the log must reach back to event 1.
    fn check_whole(&self) -> Result<()> {
        let lack = match self.problems.join("; ") {
            _ if self.source.first_event() == 1 => return Ok(()),
            problems if !problems.is_empty() => problems,
            _ if self.needs_cram() => format!(
                "its snapshot is from before C Vere 4; run `urbit cram {}` with the C Vere that \
                 last ran it, and import it again",
                self.source.path().display()
            ),
            _ => "it has no snapshot or `cram` file to start from".into(),
        };
        Err(self.source.refused_as_pruned(&lack))
    }

    /// What was wrong with the files that have been passed over.
    pub fn problems(&self) -> &[String] {
        &self.problems
    }

    /// Reads the newest sound state. With none, a log that has been chopped is refused.
    pub fn take_newest(&mut self, watch: Watch<'_>) -> Result<Option<(Heap, State)>, Error> {
        while let Some(saved) = self.saved.pop() {
            if let Some(found) = self.read(saved, watch)? {
                return Ok(Some(found));
            }
        }
        self.check_whole().map(|()| None)
    }

    /// Reads one, and holds its mug against the log's. If they differ, either may be at fault.
    fn read(&mut self, saved: Saved, watch: Watch<'_>) -> Result<Option<(Heap, State)>> {
        let Saved { event, name, image } = saved;
        let read = match &image {
            Some(image) => loom::read(image, watch),
            None => rock::read_rock(self.source.path(), event, watch),
        };
        let (heap, state) = match read {
            Ok(found) => found,
            Err(fault) => return self.pass_over(&name, fault).map(|()| None),
        };
        let found = heap.get(&state.core).mug();
        match self.source.record(event)?.map_or(0, |record| record.mug) {
            logged if logged == 0 || logged == found => Ok(Some((heap, state))),
            logged => Err(self.source.refused(format!(
                "mug mismatch at event {event}: the log has {logged:#010x}, and {name} has \
                 {found:#010x}"
            ))),
        }
    }
}

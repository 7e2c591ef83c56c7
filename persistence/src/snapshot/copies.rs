//! The two copies of an image, read as one: a page that is bad in one comes from the other.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use vere_noun::{Extent, Heap, Pages};

use super::Snapshot;
use super::image::{Damage, Files, Image, PAGE, Prefix, SIDES, Side, Source};
use super::root::Root;
use crate::disk::Folder;
use crate::error::{Doing, Error, Result};

pub(super) static ON_LOSS: OnceLock<fn(&str) -> !> = OnceLock::new();

/// What is known of one copy.
#[derive(Clone, Default)]
pub(super) struct Held {
    /// `None` if there is no such copy, or none of it can be trusted.
    pub files: Option<Arc<Files>>,
    /// How much of it is durable. What lies beyond may be left from a snapshot that failed.
    pub end: Prefix,
    /// How much of it has been read in this pass of the scrub.
    pub scrubbed: Prefix,
    pub is_damaged: bool,
}

impl Held {
    /// A copy that has just been read in full.
    pub fn verified(files: Arc<Files>, end: Prefix) -> Held {
        Held {
            files: Some(files),
            end,
            scrubbed: end,
            is_damaged: false,
        }
    }

    pub fn sound_files(&self) -> Option<&Arc<Files>> {
        self.files.as_ref().filter(|_| !self.is_damaged)
    }
}

pub(super) fn sound_first(held: &[Held; 2]) -> [Side; 2] {
    let mut sides = SIDES;
    sides.sort_by_key(|&side| held[side].is_damaged);
    sides
}

#[derive(Default)]
struct State {
    held: [Held; 2],
    untold: Vec<Damage>,
    has_lost_pages: bool,
}

pub(super) struct Copies {
    path: PathBuf,
    state: Mutex<State>,
}

impl Copies {
    pub fn new(folder: &Folder, image: &Image, held: [Held; 2]) -> Arc<Copies> {
        Arc::new(Copies {
            path: folder.path.join(&image.names(0)[0]),
            state: Mutex::new(State {
                held,
                ..State::default()
            }),
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn held(&self) -> [Held; 2] {
        self.state().held.clone()
    }

    pub fn change(&self, side: Side, change: impl FnOnce(&mut Held)) {
        change(&mut self.state().held[side]);
    }

    /// Records that a copy has been settled up to `end`.
    pub fn grow(&self, side: Side, end: Prefix) {
        self.change(side, |held| {
            if held.scrubbed == held.end {
                held.scrubbed = end;
            }
            held.end = end;
        });
    }

    /// Records damage in `files`, unless they have been replaced since. Other errors are given back.
    pub fn blame(&self, side: Side, files: &Arc<Files>, error: Error) -> Result<()> {
        let (damage, mut state) = (Damage::from(error)?, self.state());
        let held = &mut state.held[side];
        if held
            .sound_files()
            .is_some_and(|ours| Arc::ptr_eq(ours, files))
        {
            held.is_damaged = true;
            state.untold.push(damage);
        }
        Ok(())
    }

    /// The damage that has been met since the last call.
    pub fn take_damage(&self) -> Vec<Damage> {
        std::mem::take(&mut self.state().untold)
    }

    /// Whether some page is sound in neither copy.
    pub fn has_lost_pages(&self) -> bool {
        self.state().has_lost_pages
    }

    /// The heap of a root of this image.
    #[allow(unsafe_code)]
    pub fn load(self: &Arc<Self>, root: &Root, budget_bytes: u64) -> Result<Snapshot> {
        let extent = Extent {
            bytes: root.image.end.bytes,
            root: root.noun,
        };
        // SAFETY: each page given matches the checksum taken when it was sealed, and bytes that a
        // root has named never change.
        let loaded = unsafe { Heap::from_image(self.clone(), extent, budget_bytes) };
        let (heap, noun) = loaded.doing("load", &self.path)?;
        Ok(Snapshot {
            heap,
            root: noun,
            event: root.name.event,
            mug: root.mug,
            logged_mug: None,
        })
    }
}

impl Source for Copies {
    fn read(&self, offset: u64, buffer: &mut [u8]) -> Result<Vec<u8>> {
        let (held, mut failure) = (self.held(), None);
        for side in sound_first(&held) {
            let has_it = offset + buffer.len() as u64 <= held[side].end.bytes;
            if let Some(files) = held[side].files.as_ref().filter(|_| has_it) {
                match files.read(offset, buffer) {
                    Ok(sums) => return Ok(sums),
                    Err(error) => self.blame(side, files, failure.insert(error).clone())?,
                }
            }
        }
        if buffer.len() > PAGE {
            // The copies may be damaged in different pages.
            let mut sums = Vec::new();
            for (page, offset) in buffer.chunks_mut(PAGE).zip((offset..).step_by(PAGE)) {
                sums.extend(Source::read(self, offset, page)?);
            }
            return Ok(sums);
        }
        self.state().has_lost_pages = true;
        Err(failure.unwrap_or_else(|| Error::damaged(&self.path, "it is missing")))
    }

    fn path(&self) -> &Path {
        &self.path
    }
}

impl Pages for Copies {
    fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let read = Source::read(self, offset, buffer).map(drop);
        read.map_err(|error| match Damage::from(error) {
            Ok(Damage { path, reason }) => io::Error::other(format!("{path:?}: {reason}")),
            Err(error) => io::Error::other(error),
        })
    }

    fn lost(&self, cause: io::Error) -> ! {
        let cause = cause.to_string();
        if let Some(hook) = ON_LOSS.get() {
            hook(&cause);
        }
        eprintln!("error: a snapshot in use is damaged in every copy ({cause})");
        std::process::abort()
    }
}

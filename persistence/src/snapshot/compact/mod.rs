//! Compaction: writing the newest snapshot to a new image on another thread, while the ship goes on
//! adding to the old one, and then catching up with it.

mod copier;
mod seen;
mod streams;
mod table;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use vere_noun::Heap;

use super::copies::{Copies, Held};
use super::image::Image;
use super::root::Root;
use super::shelf::{Open, Shelf};
use super::{Snapshot, Snapshots};
use crate::disk::Mode;
use crate::error::{Doing, Error, Result};
use copier::Copier;
use streams::Writer;

/// Garbage that is not worth a compaction.
const SLACK_BYTES: u64 = if cfg!(test) { 64 << 10 } else { 64 << 20 };
/// A lead of the old image that is short enough to make up while the ship waits.
const LEAD_BYTES: u64 = if cfg!(test) { 1 << 10 } else { 2 << 20 };
/// A ship that grows faster than it is compacted has to wait after this many rounds.
const MOST_ROUNDS: u32 = 8;

/// How a compaction stands.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Compaction {
    /// None has begun, or it found too little to gain.
    Idle,
    Running,
    /// It has caught up, and waits for [`Snapshots::finish_compaction`].
    Ready,
}

pub(super) struct Underway {
    /// The serial number of the image that it reads.
    source: u64,
    /// The image that it writes, with no pages yet.
    image: Image,
    is_abandoned: Arc<AtomicBool>,
    rounds: u32,
    stage: Stage,
}

enum Stage {
    /// It gives `None` if there is too little to gain.
    Running(JoinHandle<Result<Option<Box<Copier>>>>),
    Waiting(Box<Copier>),
    Ended,
}

impl Snapshots {
    /// Whether the image has grown to twice its length at the last compaction, and 64 MiB more.
    /// Compacting then costs no more than writing what has been appended.
    pub fn compaction_due(&self) -> bool {
        let due = |image: Image| image.end.bytes >= 2 * image.first_bytes + SLACK_BYTES;
        self.shelf.open.as_ref().is_some_and(|open| due(open.image))
    }

    /// Starts to compact the newest snapshot, which must be of `heap`, in about `memory_bytes`.
    /// Unless it `is_forced`, it writes nothing if it would not save a third of the image.
    pub fn begin_compaction(
        &mut self,
        heap: &Heap,
        memory_bytes: u64,
        is_forced: bool,
    ) -> Result<(), Error> {
        self.abandon_compaction();
        self.wait(heap)?;
        let (root, copies) = self.source(heap)?;
        let image = Image::new(self.take_serial(), 0);
        let (shelf, is_abandoned) = (self.shelf.clone(), Arc::<AtomicBool>::default());
        let mut copier = Box::new(Copier::new(
            &shelf.folder,
            &copies,
            Writer::new(image, None),
            memory_bytes,
            is_abandoned.clone(),
        ));
        shelf.flags.spared.store(image.serial, Relaxed);
        let stage = self.spawn_round(move || {
            let is_worth_it = first_round(&mut copier, &shelf, &root, is_forced)?;
            Ok(is_worth_it.then_some(copier))
        })?;
        self.compaction = Some(Underway {
            source: root.image.serial,
            image,
            is_abandoned,
            rounds: 1,
            stage,
        });
        Ok(())
    }

    fn source(&self, heap: &Heap) -> Result<(Root, Arc<Copies>)> {
        let is_same = |root: &Root| {
            (self.compaction.as_ref()).is_none_or(|underway| underway.source == root.image.serial)
        };
        match self.shelf.current() {
            Some((root, open)) if open.lineage == Some(heap.lineage()) && is_same(root) => {
                Ok((*root, open.copies.clone()))
            }
            _ => Err(std::io::Error::other("the state has no snapshot there"))
                .doing("compact", &self.shelf.folder.path),
        }
    }

    fn spawn_round(
        &self,
        round: impl FnOnce() -> Result<Option<Box<Copier>>> + Send + 'static,
    ) -> Result<Stage> {
        let thread = thread::Builder::new().name("compact".into()).spawn(round);
        (thread.map(Stage::Running)).doing("start a thread to compact", &self.shelf.folder.path)
    }

    /// Says how the compaction stands, and starts another round if the ship is far ahead of it.
    /// After an error there is none, and nothing is lost.
    pub fn poll_compaction(&mut self, heap: &Heap) -> Result<Compaction, Error> {
        let Some(underway) = &self.compaction else {
            return Ok(Compaction::Idle);
        };
        let is_running = matches!(&underway.stage, Stage::Running(thread) if !thread.is_finished());
        if is_running || self.is_busy() {
            return Ok(Compaction::Running);
        }
        let (rounds, polled) = (underway.rounds, self.take_copier());
        let next = polled.and_then(|copier| {
            let Some(mut copier) = copier else {
                // The next is not due until the image has doubled again.
                if let Some(open) = &mut self.shelf.open {
                    open.image.first_bytes = open.image.end.bytes;
                }
                return Ok(None);
            };
            let (root, _) = self.source(heap)?;
            if root.image.end.bytes - copier.done_bytes <= LEAD_BYTES || rounds == MOST_ROUNDS {
                return Ok(Some((Stage::Waiting(copier), Compaction::Ready)));
            }
            let stage = self.spawn_round(move || round(&mut copier, &root).map(|_| Some(copier)));
            Ok(Some((stage?, Compaction::Running)))
        });
        match (next, &mut self.compaction) {
            (Ok(Some((stage, standing))), Some(underway)) => {
                underway.stage = stage;
                underway.rounds += u32::from(standing == Compaction::Running);
                Ok(standing)
            }
            (ended, _) => {
                self.abandon_compaction();
                ended.map(|_| Compaction::Idle)
            }
        }
    }

    /// Waits for the round under way.
    fn take_copier(&mut self) -> Result<Option<Box<Copier>>> {
        let stage = self.compaction.as_mut().map(|underway| &mut underway.stage);
        match stage.map(|stage| std::mem::replace(stage, Stage::Ended)) {
            Some(Stage::Running(thread)) => {
                (thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
            Some(Stage::Waiting(copier)) => Ok(Some(copier)),
            Some(Stage::Ended) | None => Ok(None),
        }
    }

    /// Brings the new image level with the newest snapshot, saves it as a snapshot of the same
    /// event, and loads that. The caller goes on with the new heap, and drops `heap`.
    ///
    /// The old image goes once [`tend`](Self::tend) or the next snapshot has made a second copy.
    pub fn finish_compaction(&mut self, heap: &Heap) -> Result<Snapshot, Error> {
        let level = self.wait(heap).and_then(|_| {
            let mut copier = self.take_copier()?.ok_or(Error::Cancelled)?;
            let (mut root, _) = self.source(heap)?;
            root.noun = round(&mut copier, &root)?;
            self.shelf.folder.sync()?;
            root.image = copier.writer.image;
            root.image.first_bytes = root.image.end.bytes;
            let files = copier.writer.files.take().ok_or(Error::Cancelled)?;
            let held = [Held::verified(files, root.image.end), Held::default()];
            let copies = Copies::new(&self.shelf.folder, &root.image, held);
            let snapshot = copies.load(&root, heap.budget_bytes())?;
            Ok((root, copies, snapshot))
        });
        let (mut root, copies, snapshot) = level.inspect_err(|_| self.abandon_compaction())?;

        // From here the root may be seen even if writing it fails, and must go before its image.
        self.compaction = None;
        self.shelf.flags.spared.store(0, Relaxed);
        (root.name.serial, root.sides) = (self.take_serial(), [false; 2]);
        let published = self.shelf.publish(root, 0);
        published.inspect_err(|_| self.shelf.retire())?;
        self.shelf.open = Some(Open {
            image: root.image,
            copies,
            lineage: Some(snapshot.heap.lineage()),
        });
        self.chores.next_mend = Instant::now();
        Ok(snapshot)
    }

    /// Compacts the newest snapshot, which must be of `heap`, and waits for all of it.
    pub fn compact(&mut self, heap: &Heap) -> Result<Snapshot, Error> {
        self.begin_compaction(heap, heap.budget_bytes(), true)?;
        let snapshot = self.finish_compaction(heap)?;
        let completed = self.shelf.complete();
        self.chores.ended(completed);
        Ok(snapshot)
    }

    /// Stops the compaction under way, if any, and removes what it wrote.
    pub fn abandon_compaction(&mut self) {
        if let Some(underway) = &self.compaction {
            let image = underway.image;
            underway.is_abandoned.store(true, Relaxed);
            let _ = self.take_copier();
            image.discard(&self.shelf.folder, 0);
        }
        self.compaction = None;
        self.shelf.flags.spared.store(0, Relaxed);
    }
}

/// Says whether there was enough to gain.
fn first_round(copier: &mut Copier, shelf: &Shelf, root: &Root, is_forced: bool) -> Result<bool> {
    let is_worth_it = |bytes: u64| is_forced || bytes <= root.image.end.bytes / 3 * 2;
    let (mut bytes, image) = (copier.mark(root)?, copier.writer.image);
    if !is_worth_it(bytes) || !shelf.has_room(bytes) {
        // Merging may yet make it so. This writes nothing.
        copier.sweep(root)?;
        bytes = copier.writer.position;
    }
    if !is_worth_it(bytes) {
        return Ok(false);
    }
    shelf.check_room(bytes)?;
    let files = Arc::new(image.open(&shelf.folder, 0, Mode::Create)?);
    copier.start_over(Writer::new(image, Some(files)));
    settle(copier, root).map(|_| true)
}

/// Gives the root's word in the new image.
fn round(copier: &mut Copier, root: &Root) -> Result<u64> {
    copier.mark(root)?;
    settle(copier, root)
}

fn settle(copier: &mut Copier, root: &Root) -> Result<u64> {
    let before = copier.writer.image.end;
    let noun = copier.sweep(root)?;
    let Writer { image, files, .. } = &copier.writer;
    if let Some(files) = files.as_ref().filter(|_| image.end != before) {
        files.settle([before, image.end], |_| copier.check().is_err())?;
    }
    Ok(noun)
}

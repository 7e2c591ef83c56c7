//! Writing snapshots.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};

use vere_noun::{Extent, Heap};

use super::compact::Underway;
use super::copies::{Copies, Held};
use super::image::{Files, Image, PIECE_BYTES, SIDES, Side, Source};
use super::root::{Name, Root, next_serial};
use super::shelf::{Open, Shelf};
use super::survey::SMALL_BYTES;
use super::upkeep::Chores;
use super::{Loaded, Saved, Survey};
use crate::disk::{Folder, Lock, Mode};
use crate::error::{Doing, Error, Result};
use crate::log::Watch;

/// At most this much is held in memory for the other thread. Pages before it are copied straight
/// to the file, unsynced, so that a large snapshot does not double the memory used.
const BUFFER_BYTES: u64 = if cfg!(test) { 32 << 10 } else { 4 << 20 };

/// Saves the snapshots of a locked pier, one at a time. A heap that has not been unsealed since it
/// was loaded or last saved adds to its image, and any other starts a new one.
/// Dropping this waits for the write under way.
pub struct Snapshots {
    pub(super) shelf: Shelf,
    log: Watch,
    next_serial: u64,
    working: Option<JoinHandle<Outcome>>,
    pub(super) chores: Chores,
    pub(super) compaction: Option<Underway>,
    _lock: Lock,
}

/// What became of work on the other thread.
pub(super) struct Outcome {
    pub shelf: Shelf,
    /// The snapshot that it was to save, if any.
    pub saved: Result<Option<Saved>>,
    /// What became of the rest.
    pub chore: Result<()>,
}

impl Snapshots {
    pub(crate) fn resume(
        folder: Folder,
        survey: Survey,
        log: Watch,
        lock: Lock,
    ) -> Result<(Snapshots, Loaded)> {
        let files = folder.list()?;
        let mut shelf = Shelf::resume(folder, &files, &survey)?;
        let is_small = |(_, open): (_, &Open)| open.image.end.bytes <= SMALL_BYTES;
        if !shelf.is_whole() && shelf.current().is_some_and(is_small) {
            // `tend` tries again, and tells of a failure.
            let _ = shelf.complete();
        }
        let snapshots = Snapshots {
            shelf,
            log,
            next_serial: next_serial(&files),
            working: None,
            chores: Chores::new(),
            compaction: None,
            _lock: lock,
        };
        let loaded = Loaded {
            notices: survey.faults.iter().map(|f| f.notice(true)).collect(),
            snapshot: survey.snapshot,
        };
        Ok((snapshots, loaded))
    }

    /// The newest snapshot that is known to be durable.
    pub fn newest(&self) -> Option<Saved> {
        self.shelf.roots.first().map(Root::saved)
    }

    /// The same, if it is a snapshot of this heap.
    pub fn newest_of(&self, heap: &Heap) -> Option<Saved> {
        let (root, open) = self.shelf.current()?;
        (open.lineage == Some(heap.lineage())).then(|| root.saved())
    }

    /// Whether work has begun on the other thread whose result is not yet collected.
    pub fn is_busy(&self) -> bool {
        self.working.is_some()
    }

    /// Makes the next snapshot start a new image file, as it does anyway for a heap that was
    /// unsealed. It waits for any write under way.
    pub fn start_new_image(&mut self) {
        let _ = self.join();
        if let Some(open) = &mut self.shelf.open {
            open.lineage = None;
        }
    }

    pub(super) fn take_serial(&mut self) -> u64 {
        self.next_serial += 1;
        self.next_serial - 1
    }

    /// Copies out the pages sealed since the last snapshot, and starts a thread that saves them
    /// once `event` is durable. `extent` is what sealing `heap` last gave, and `event` must have
    /// been pushed to the log. Collect the result with [`poll`](Self::poll) or [`wait`](Self::wait);
    /// one that is still outstanding is waited for here, and superseded.
    ///
    /// A failure loses nothing, and a later snapshot can succeed.
    pub fn begin(
        &mut self,
        heap: &Heap,
        extent: Extent,
        event: u64,
        mug: u32,
    ) -> Result<(), Error> {
        let _ = self.wait(heap);
        self.log.check_pushed(event)?;
        let newest = self.newest().map_or(0, |saved| saved.event);
        assert!(newest <= event, "a snapshot older than the last");
        assert_eq!(extent.bytes, heap.sealed_bytes(), "not this heap's extent");
        let serial = self.take_serial();
        let (open, side, files) = match self.growing_copy(heap) {
            Some(found) => found,
            None => self.new_image(Image::new(serial, extent.bytes), heap)?,
        };
        let mut job = Job {
            shelf: self.shelf.clone(),
            log: self.log.clone(),
            root: Root {
                name: Name { event, serial },
                mug,
                noun: extent.root,
                image: open.image,
                sides: [false; 2],
            },
            open,
            side,
            files,
            pages: Vec::new(),
        };
        job.copy(heap, extent).inspect_err(|_| job.undo())?;
        self.spawn(move || job.run())
    }

    /// The copy that this heap's new pages go to first.
    fn growing_copy(&self, heap: &Heap) -> Option<(Open, Side, Arc<Files>)> {
        let open = self.shelf.open.as_ref();
        let open = open.filter(|open| open.lineage == Some(heap.lineage()))?;
        let held = open.copies.held();
        let is_level =
            |&side: &Side| held[side].files.is_some() && held[side].end == open.image.end;
        let side =
            (SIDES.into_iter().filter(is_level)).min_by_key(|&side| held[side].is_damaged)?;
        Some((open.clone(), side, held[side].files.clone()?))
    }

    fn new_image(&self, image: Image, heap: &Heap) -> Result<(Open, Side, Arc<Files>)> {
        let folder = &self.shelf.folder;
        let files = image.open(folder, 0, Mode::Create);
        let files = Arc::new(files.inspect_err(|_| image.discard(folder, 0))?);
        let held = [Held::verified(files.clone(), image.end), Held::default()];
        let open = Open {
            image,
            copies: Copies::new(folder, &image, held),
            lineage: Some(heap.lineage()),
        };
        Ok((open, 0, files))
    }

    pub(super) fn spawn(&mut self, work: impl FnOnce() -> Outcome + Send + 'static) -> Result<()> {
        let thread = thread::Builder::new().name("snapshot".into()).spawn(work);
        self.working = Some(thread.doing("start a thread to write", &self.shelf.folder.path)?);
        Ok(())
    }

    /// As [`wait`](Self::wait), but gives `None` at once if the work is still under way.
    pub fn poll(&mut self, heap: &Heap) -> Result<Option<Saved>, Error> {
        match &self.working {
            Some(thread) if thread.is_finished() => self.wait(heap),
            _ => Ok(None),
        }
    }

    /// Waits for the other thread. If it was saving a snapshot, this gives it, and frees the memory
    /// behind what it wrote.
    #[allow(unsafe_code)]
    pub fn wait(&mut self, heap: &Heap) -> Result<Option<Saved>, Error> {
        let saved = self.join()?;
        let is_its_own = |open: &&Open| saved.is_some() && open.lineage == Some(heap.lineage());
        if let Some(Open { image, copies, .. }) = self.shelf.open.as_ref().filter(is_its_own) {
            // SAFETY: the copies hold what `read_image` gave for a heap of this lineage, up to a
            // length at which it was sealed.
            unsafe { heap.page_out(copies.clone(), image.end.bytes) }
                .doing("page from", copies.path())?;
        }
        Ok(saved)
    }

    fn join(&mut self) -> Result<Option<Saved>> {
        let Some(thread) = self.working.take() else {
            return Ok(None);
        };
        let outcome = (thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        self.shelf = outcome.shelf;
        self.chores.ended(outcome.chore);
        outcome.saved
    }

    /// From now on, gives up compactions and the copying of large images. Snapshots still work.
    pub fn hurry(&mut self) {
        self.shelf.flags.is_closing.store(true, Relaxed);
        self.abandon_compaction();
    }
}

impl Drop for Snapshots {
    fn drop(&mut self) {
        self.hurry();
        let _ = self.working.take().map(JoinHandle::join);
    }
}

/// One snapshot on its way to the disk.
struct Job {
    shelf: Shelf,
    log: Watch,
    /// The image as it was before.
    open: Open,
    side: Side,
    files: Arc<Files>,
    root: Root,
    pages: Vec<u8>,
}

impl Job {
    fn copy(&mut self, heap: &Heap, extent: Extent) -> Result<()> {
        let image = &mut self.root.image;
        loop {
            let left = extent.bytes - image.end.bytes;
            let is_last = left <= BUFFER_BYTES;
            let bytes = if is_last {
                left
            } else {
                PIECE_BYTES.min(BUFFER_BYTES)
            };
            self.pages.resize(bytes as usize, 0);
            let read = heap.read_image(image.end.bytes, &mut self.pages);
            read.doing("copy the state to", self.files.path())?;
            if is_last {
                return Ok(());
            }
            image.extend(&self.files, &self.pages)?;
        }
    }

    fn starts_image(&self) -> bool {
        self.open.image.serial == self.root.name.serial
    }

    /// Gives back the space, which the log may need. The next snapshot writes these pages again,
    /// so a failed sync is never relied on.
    fn undo(&self) {
        let _ = self.files.trim(self.open.image.end.bytes);
        if self.starts_image() {
            self.open.image.discard(&self.shelf.folder, self.side);
        }
    }

    fn run(mut self) -> Outcome {
        let written = self.write_pages().inspect_err(|_| self.undo());
        let (mut shelf, mut open, mut chore) = (self.shelf, self.open, Ok(()));
        let saved = written.and_then(|()| {
            // From here the root may be seen even if writing it fails, so the pages must stay.
            open.image = self.root.image;
            open.copies.grow(self.side, open.image.end);
            shelf.open = Some(open);
            shelf.publish(self.root, self.side)?;
            chore = shelf.complete();
            Ok(Some(shelf.roots[0].saved()))
        });
        Outcome {
            shelf,
            saved,
            chore,
        }
    }

    fn write_pages(&mut self) -> Result<()> {
        self.log.wait_for(self.root.name.event)?;
        let pages = std::mem::take(&mut self.pages);
        self.root.image.extend(&self.files, &pages)?;
        (self.files).settle([self.open.image.end, self.root.image.end], |_| false)?;
        if self.starts_image() {
            self.shelf.folder.sync()?;
        }
        Ok(())
    }
}

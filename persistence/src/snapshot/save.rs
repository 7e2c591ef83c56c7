//! Writing snapshots, and removing what they replace.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use vere_noun::{Extent, Heap};

use super::image::{self, Files, Image, PIECE_BYTES};
use super::root::{Name, Root};
use super::{Loaded, Saved, Survey};
use crate::disk::{Folder, Lock, Mode, UNFINISHED};
use crate::error::{Doing, Error, Result};
use crate::log::Watch;

const KEPT: usize = 2;
/// At most this much is held in memory for the other thread. Pages before it are copied straight
/// to the file, unsynced, so that a first snapshot or a compaction does not double the memory used.
const BUFFER_BYTES: u64 = if cfg!(test) { 32 << 10 } else { 32 << 20 };
/// Garbage that is not worth a compaction.
const SLACK_BYTES: u64 = if cfg!(test) { 64 << 10 } else { 64 << 20 };
const SET_ASIDE: &str = ".damaged";

/// Saves snapshots of one heap, one at a time: the heap that [`Pier::start`](crate::Pier::start)
/// loaded, or a new one if it loaded none. Dropping it waits for the write under way.
pub struct Snapshots {
    folder: Folder,
    log: Watch,
    /// What is durable of the heap's image. `None` if the next snapshot starts a file.
    image: Option<(Image, Arc<Files>)>,
    /// How much of the heap is mapped from that image.
    mapped_bytes: u64,
    /// Newest first.
    roots: Vec<Root>,
    next_serial: u64,
    writing: Option<JoinHandle<Outcome>>,
    _lock: Lock,
}

impl Snapshots {
    /// Sets damaged snapshots aside, and clears what an unfinished one left.
    pub(crate) fn resume(
        folder: Folder,
        survey: Survey,
        log: Watch,
        lock: Lock,
    ) -> Result<(Snapshots, Loaded)> {
        let Survey { roots, faults, .. } = &survey;
        let files = folder.list()?;
        if files.is_empty() {
            // Removing the whole folder is a fair way to ask for a replay.
            folder.disk.make_folder(&folder.path)?;
            (folder.disk).sync_folder(crate::create::parent(&folder.path))?;
        }
        if !faults.is_empty() {
            // Only the latest damage is kept for study, so that it cannot fill the disk.
            for file in files.iter().filter(|file| file.ends_with(SET_ASIDE)) {
                folder.remove(file)?;
            }
            let unneeded = files.iter().filter(|file| is_spare_image(file, roots));
            for file in (faults.iter().map(|fault| fault.name.file())).chain(unneeded.cloned()) {
                folder.rename(&file, &format!("{file}{SET_ASIDE}"))?;
            }
        }
        // This also makes durable a root whose writer was killed just after the rename.
        folder.sync()?;
        remove_spare(&folder, roots)?;

        // After damage the image is left alone: a reader may have mapped more of it than we did.
        let mut image = None;
        if let Some(root) = roots.first().filter(|_| faults.is_empty()) {
            let files = root.image.open(&folder, Mode::Write)?;
            root.image.trim(&files)?;
            image = Some((root.image, Arc::new(files)));
        }
        let serial = |file: &String| {
            let stem = file.split('.').next()?;
            stem.rsplit('-').next()?.parse::<u32>().ok()
        };
        let snapshots = Snapshots {
            folder,
            log,
            mapped_bytes: image.as_ref().map_or(0, |(image, _)| image.bytes),
            image,
            roots: roots.clone(),
            next_serial: files.iter().filter_map(serial).max().map_or(0, u64::from) + 1,
            writing: None,
            _lock: lock,
        };
        let loaded = Loaded {
            notices: faults.iter().map(|fault| fault.notice(true)).collect(),
            snapshot: survey.snapshot,
        };
        Ok((snapshots, loaded))
    }

    /// The newest snapshot that is known to be durable.
    pub fn newest(&self) -> Option<Saved> {
        self.roots.first().map(Root::saved)
    }

    /// Whether a snapshot has begun whose result is not yet collected.
    pub fn is_busy(&self) -> bool {
        self.writing.is_some()
    }

    /// Whether the image has grown to twice its first length and 64 MiB more. Compacting then
    /// costs no more than writing what has been appended.
    pub fn compaction_due(&self) -> bool {
        let due = |image: &Image| image.bytes >= 2 * image.first_bytes + SLACK_BYTES;
        self.image.as_ref().is_some_and(|(image, _)| due(image))
    }

    /// Makes the next snapshot start a new image file. **Call it before unsealing the heap**, or
    /// going on with another heap. It waits for any write under way. The old file goes when no kept
    /// snapshot needs it.
    pub fn start_new_image(&mut self) {
        let _ = self.join();
        self.image = None;
        self.mapped_bytes = 0;
    }

    /// Copies out the pages sealed since the last snapshot, and starts a thread that saves them
    /// once `event` is durable. `extent` is what sealing `heap` gave just now, and `event` must have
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
        let serial = self.next_serial;
        self.next_serial += 1;
        let (before, files) = match self.image.clone() {
            Some(image) => image,
            None => {
                let image = Image::new(serial, extent.bytes);
                let files = image.open(&self.folder, Mode::Create);
                let files = files.inspect_err(|_| drop(remove_spare(&self.folder, &self.roots)))?;
                (image, Arc::new(files))
            }
        };
        assert!(before.bytes <= extent.bytes, "not this image's heap");

        let mut job = Job {
            folder: self.folder.clone(),
            log: self.log.clone(),
            files,
            before,
            root: Root {
                name: Name { event, serial },
                mug,
                noun: extent.root,
                image: before,
            },
            pages: Vec::new(),
            roots: self.roots.clone(),
        };
        job.copy(heap, extent).inspect_err(|_| job.undo())?;
        let thread = thread::Builder::new().name("snapshot".into());
        let thread = thread.spawn(move || job.run());
        self.writing = Some(thread.doing("start a thread to write", &self.folder.path)?);
        Ok(())
    }

    /// As [`wait`](Self::wait), but gives `None` at once if the write is still under way.
    pub fn poll(&mut self, heap: &Heap) -> Result<Option<Saved>, Error> {
        match &self.writing {
            Some(thread) if thread.is_finished() => self.wait(heap),
            _ => Ok(None),
        }
    }

    /// Waits for the snapshot that has begun, if any, and frees the memory behind what it wrote.
    #[allow(unsafe_code)]
    pub fn wait(&mut self, heap: &Heap) -> Result<Option<Saved>, Error> {
        let saved = self.join().transpose()?;
        if let Some((image, files)) = self.image.as_ref().filter(|_| saved.is_some()) {
            let file = files.pages.mappable()?;
            // SAFETY: the file holds what `read_image` gave for this range, which is never written
            // again or cut off, and `start_new_image` forgets the file before the heap is unsealed.
            unsafe { heap.map_image(&file, self.mapped_bytes..image.bytes) }
                .doing("map", &self.folder.path.join(&image.names()[0]))?;
            self.mapped_bytes = image.bytes;
        }
        Ok(saved)
    }

    fn join(&mut self) -> Option<Result<Saved>> {
        let joined = self.writing.take()?.join();
        let outcome = joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        self.image = outcome.image.or(self.image.take());
        self.roots = outcome.roots;
        Some(outcome.result)
    }
}

impl Drop for Snapshots {
    fn drop(&mut self) {
        let _ = self.writing.take().map(JoinHandle::join);
    }
}

/// One snapshot on its way to the disk.
struct Job {
    folder: Folder,
    log: Watch,
    files: Arc<Files>,
    before: Image,
    root: Root,
    pages: Vec<u8>,
    roots: Vec<Root>,
}

struct Outcome {
    /// The image, if its new pages are durable.
    image: Option<(Image, Arc<Files>)>,
    roots: Vec<Root>,
    result: Result<Saved>,
}

impl Job {
    fn copy(&mut self, heap: &Heap, extent: Extent) -> Result<()> {
        let image = &mut self.root.image;
        while extent.bytes - image.bytes > BUFFER_BYTES {
            (self.pages).resize(PIECE_BYTES.min(BUFFER_BYTES) as usize, 0);
            heap.read_image(image.bytes, &mut self.pages);
            image.extend(&self.files, &self.pages)?;
        }
        self.pages = vec![0; (extent.bytes - image.bytes) as usize];
        heap.read_image(image.bytes, &mut self.pages);
        Ok(())
    }

    /// Gives back the space, which the log may need. The next snapshot writes these pages again,
    /// so a failed sync is never relied on.
    fn undo(&self) {
        let _ = self.before.trim(&self.files);
        if self.before.serial == self.root.name.serial {
            for file in self.before.names() {
                let _ = self.folder.remove(&file);
            }
        }
    }

    fn run(mut self) -> Outcome {
        let mut image = None;
        let result = self.write_pages().inspect_err(|_| self.undo());
        let result = result.and_then(|()| {
            // From here the root may be seen even if writing it fails, so the pages must stay.
            image = Some((self.root.image, self.files.clone()));
            self.root.write(&self.folder)?;
            self.roots.insert(0, self.root);
            self.roots.truncate(KEPT);
            // What is not removed now will be next time.
            let _ = remove_spare(&self.folder, &self.roots);
            Ok(self.root.saved())
        });
        Outcome {
            image,
            roots: self.roots,
            result,
        }
    }

    fn write_pages(&mut self) -> Result<()> {
        self.log.wait_for(self.root.name.event)?;
        let pages = std::mem::take(&mut self.pages);
        self.root.image.extend(&self.files, &pages)?;
        self.files.pages.sync()?;
        self.files.sums.sync()?;
        if self.before.serial == self.root.name.serial {
            self.folder.sync()?;
        }
        Ok(())
    }
}

fn is_spare_image(file: &String, kept: &[Root]) -> bool {
    image::ENDINGS.iter().any(|ending| file.ends_with(ending))
        && !kept.iter().any(|root| root.image.names().contains(file))
}

/// Removes the roots that are not kept, and then the images that no root needs.
fn remove_spare(folder: &Folder, kept: &[Root]) -> Result<()> {
    let files = folder.list()?;
    for name in Name::among(&files) {
        if !kept.iter().any(|root| root.name == name) {
            folder.remove(&name.file())?;
        }
    }
    let is_spare = |file: &&String| is_spare_image(file, kept) || file.ends_with(UNFINISHED);
    let mut spare = files.iter().filter(is_spare).peekable();
    if spare.peek().is_some() {
        folder.sync()?;
    }
    spare.try_for_each(|file| folder.remove(file))
}

//! The files of a locked pier's snapshots: keeping two sound copies, and removing what is replaced.

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use vere_noun::Lineage;

use super::Survey;
use super::copies::{Copies, Held, sound_first};
use super::image::{ENDINGS, Files, Image, Prefix, Side, Source};
use super::root::{Name, Root};
use super::survey::SMALL_BYTES;
use crate::create::parent;
use crate::disk::{Folder, Mode, UNFINISHED};
use crate::error::{Doing, Result};

const KEPT: usize = 2;
const SET_ASIDE: &str = ".damaged";

/// The image that the newest snapshot is in, or that the next will be.
#[derive(Clone)]
pub(super) struct Open {
    /// What is durable in at least one copy.
    pub image: Image,
    pub copies: Arc<Copies>,
    /// The heap that may add to it.
    pub lineage: Option<Lineage>,
}

/// What one thread tells the others.
#[derive(Default)]
pub(super) struct Flags {
    /// Long work is to be given up.
    pub is_closing: AtomicBool,
    /// History may be dropped, so that one copy is not enough.
    pub needs_twin: AtomicBool,
    /// The serial number of an image that a compaction is writing, or 0.
    pub spared: AtomicU64,
}

/// Work on another thread takes a clone of this, which then takes its place.
#[derive(Clone)]
pub(super) struct Shelf {
    pub folder: Folder,
    /// Newest first.
    pub roots: Vec<Root>,
    pub open: Option<Open>,
    pub flags: Arc<Flags>,
}

impl Shelf {
    /// Sets damaged snapshots aside, and clears what an unfinished one left.
    pub fn resume(folder: Folder, files: &[String], survey: &Survey) -> Result<Shelf> {
        let mut shelf = Shelf {
            folder: folder.clone(),
            roots: survey.roots.clone(),
            open: None,
            flags: Arc::default(),
        };
        if files.is_empty() {
            // Removing the whole folder is a fair way to ask for a replay.
            folder.disk.make_folder(&folder.path)?;
            folder.disk.sync_folder(parent(&folder.path))?;
        }
        let faults = survey.faults.iter();
        let roots = faults.flat_map(|fault| fault.roots.iter().map(|&side| fault.name.file(side)));
        let mut damaged: Vec<String> = roots.collect();
        if !damaged.is_empty() {
            damaged.extend(files.iter().filter(|file| shelf.is_spare(file)).cloned());
            shelf.set_aside(&damaged, &[""])?;
        }
        // This also makes durable a root whose writer was killed just after the rename.
        folder.sync()?;
        shelf.remove_spare()?;

        let (Some(copies), Some(snapshot)) = (&survey.copies, &survey.snapshot) else {
            return Ok(shelf);
        };
        // An image that has lost its newest root is left alone: a reader may be using more of it.
        let Root { name, image, .. } = survey.roots[0];
        let may_grow = survey.faults.iter().all(|fault| fault.name <= name);
        for (side, held) in copies.held().into_iter().enumerate() {
            if held.files.is_some() {
                let files = image.open(&folder, side, Mode::Write)?;
                if may_grow {
                    files.trim(image.end.bytes)?;
                }
                copies.change(side, |held| held.files = Some(Arc::new(files)));
            }
        }
        shelf.open = Some(Open {
            image,
            copies: copies.clone(),
            lineage: may_grow.then(|| snapshot.heap.lineage()),
        });
        Ok(shelf)
    }

    /// What was set aside before with one of `endings` goes, so that damage cannot fill the disk.
    fn set_aside(&self, names: &[String], endings: &[&str]) -> Result<()> {
        for file in self.folder.list()? {
            let is_replaced = |name: &str| endings.iter().any(|ending| name.ends_with(ending));
            if file.strip_suffix(SET_ASIDE).is_some_and(is_replaced) {
                self.folder.remove(&file)?;
            }
        }
        for name in names {
            match self.folder.rename(name, &format!("{name}{SET_ASIDE}")) {
                Err(error) if error.is_not_found() => {}
                renamed => renamed?,
            }
        }
        Ok(())
    }

    /// The newest snapshot, if it is in the open image.
    pub fn current(&self) -> Option<(&Root, &Open)> {
        let both = self.roots.first().zip(self.open.as_ref());
        both.filter(|(root, open)| root.image.serial == open.image.serial)
    }

    /// Whether the newest snapshot has two copies, with no damage that is known.
    pub fn is_whole(&self) -> bool {
        self.current().is_some_and(|(root, open)| {
            let is_sound = |held: &Held| held.sound_files().is_some();
            root.is_twinned() && open.copies.held().iter().all(is_sound)
        })
    }

    /// Makes a snapshot exist, whose pages are settled in the copy on `side`.
    pub fn publish(&mut self, mut root: Root, side: Side) -> Result<()> {
        root.write(&self.folder, side)?;
        self.roots.insert(0, root);
        Ok(())
    }

    /// Gives the newest snapshot whatever copy it lacks, and removes the snapshots it replaces.
    pub fn complete(&mut self) -> Result<()> {
        let Some(open) = self.current().map(|(_, open)| open.clone()) else {
            return Ok(());
        };
        for (side, held) in open.copies.held().iter().enumerate() {
            // An open file outlives its name, but the next start would not find it.
            if let Some(files) = held.sound_files()
                && let Err(error) = open.image.open(&self.folder, side, Mode::Read)
            {
                open.copies.blame(side, files, error)?;
            }
        }
        // A sound copy first, so that it is level when a damaged one is set aside.
        let [first, second] =
            sound_first(&open.copies.held()).map(|side| self.complete_copy(&open, side));
        self.retire();
        first.and(second)
    }

    fn complete_copy(&mut self, open: &Open, side: Side) -> Result<()> {
        let (held, end) = (&open.copies.held()[side], open.image.end);
        let files = held.sound_files();
        let missing = end.bytes - files.map_or(0, |_| held.end.bytes);
        if files.is_none() || missing > 0 {
            // While the log can rebuild the state, a twin leaves room for the log and a compaction.
            let is_wanted = held.is_damaged || self.has_room(missing + 2 * end.bytes);
            if !(is_wanted || self.needs_twin()) || files.is_none() && open.copies.has_lost_pages()
            {
                return Ok(());
            }
            self.check_room(missing)?;
            match files {
                Some(files) => self.catch_up(open, side, files, held.end)?,
                None => self.rebuild(open, side)?,
            }
        }
        match self.roots[0].sides[side] {
            true => Ok(()),
            false => self.roots[0].write(&self.folder, side),
        }
    }

    fn transcribe(&self, open: &Open, files: &Files, from: Prefix) -> Result<()> {
        let gives_up = |left| left > SMALL_BYTES && self.flags.is_closing.load(Relaxed);
        files.transcribe(&*open.copies, [from, open.image.end], gives_up)
    }

    /// After a failure the same pages are written again, so a failed sync is never relied on.
    fn catch_up(&self, open: &Open, side: Side, files: &Files, from: Prefix) -> Result<()> {
        let written = self.transcribe(open, files, from);
        written.inspect_err(|_| drop(files.trim(from.bytes)))?;
        open.copies.grow(side, open.image.end);
        Ok(())
    }

    /// Writes a copy anew beside the old one, which may have pages that the other lacks.
    fn rebuild(&self, open: &Open, side: Side) -> Result<()> {
        let (folder, names) = (&self.folder, open.image.names(side));
        let drafts = names.each_ref().map(|name| format!("{name}{UNFINISHED}"));
        let clear = || drafts.iter().try_for_each(|draft| folder.remove(draft));
        let build = || {
            clear()?;
            let files = open.image.open_as(folder, &drafts, Mode::Create)?;
            self.transcribe(open, &files, Prefix::default())?;
            // If both are damaged, there must be no moment at which one is missing.
            let held = open.copies.held();
            let other = &held[1 - side];
            if held[side].is_damaged && !other.is_damaged && other.end == open.image.end {
                self.set_aside(&names, &ENDINGS)?;
            }
            for (draft, name) in drafts.iter().zip(&names) {
                folder.rename(draft, name)?;
            }
            folder.sync()?;
            open.image.open(folder, side, Mode::Write)
        };
        let files = build().inspect_err(|_| drop(clear()))?;
        let rebuilt = Held::verified(Arc::new(files), open.image.end);
        open.copies.change(side, |held| *held = rebuilt);
        Ok(())
    }

    /// Reads the next `bytes` of each copy that this pass of the scrub has not yet read.
    pub fn scrub(&self, bytes: u64) -> Result<()> {
        let Some(Open { image, copies, .. }) = &self.open else {
            return Ok(());
        };
        for (side, held) in copies.held().into_iter().enumerate() {
            let Some(files) = held.sound_files() else {
                continue;
            };
            let mut wants_more = |offset: u64, pages: &[u8], _: &[u8]| {
                Ok(offset + pages.len() as u64 - held.scrubbed.bytes < bytes)
            };
            // By its name, as the next start will find it.
            let named = image.open(&self.folder, side, Mode::Read);
            match named.and_then(|named| named.scan(held.scrubbed, held.end, &mut wants_more)) {
                Ok(done) => copies.change(side, |held| held.scrubbed = done),
                Err(error) => copies.blame(side, files, error)?,
            }
        }
        Ok(())
    }

    pub fn is_scrubbed(&self) -> bool {
        let mut all = self.open.iter().flat_map(|open| open.copies.held());
        all.all(|held| held.sound_files().is_none() || held.scrubbed == held.end)
    }

    fn needs_twin(&self) -> bool {
        let log = Folder {
            path: parent(&self.folder.path).join(crate::pier::LOG),
            ..self.folder.clone()
        };
        self.flags.needs_twin.load(Relaxed) || !matches!(crate::log::first_event(&log), Ok(1))
    }

    pub fn has_room(&self, bytes: u64) -> bool {
        let free = self.folder.disk.free_bytes(&self.folder.path);
        free.is_none_or(|free| free >= bytes)
    }

    /// Fails as a write of `bytes` would, but before it has taken the log's space.
    pub fn check_room(&self, bytes: u64) -> Result<()> {
        match self.has_room(bytes) {
            true => Ok(()),
            false => Err(io::Error::from(ErrorKind::StorageFull))
                .doing("write another image in", &self.folder.path),
        }
    }

    /// Until the newest snapshot is whole, the last that was and the last of each image are kept.
    pub fn retire(&mut self) {
        let Some(newest) = self.roots.first().map(|root| root.image.serial) else {
            return;
        };
        let is_whole = self.is_whole();
        let replaces_others = is_whole || !self.needs_twin();
        let (mut rank, mut has_twinned, mut images) = (0, false, Vec::new());
        self.roots.retain(|root| {
            let serial = root.image.serial;
            let is_last_twinned = root.is_twinned() && (rank > 0 || is_whole) && !has_twinned;
            let is_kept = (serial == newest || !replaces_others)
                && (rank < KEPT || is_last_twinned || !images.contains(&serial));
            (rank, has_twinned) = (rank + 1, has_twinned || is_last_twinned);
            images.push(serial);
            is_kept
        });
        // What is not removed now will be next time.
        let _ = self.remove_spare();
    }

    /// Whether this is a file of an image that nothing needs.
    fn is_spare(&self, file: &str) -> bool {
        let named = self.roots.iter().map(|root| root.image.serial);
        let mut needed = (named.chain(self.open.iter().map(|open| open.image.serial)))
            .chain([self.flags.spared.load(Relaxed)]);
        ENDINGS.iter().any(|ending| file.ends_with(ending))
            && !needed.any(|serial| file.starts_with(&format!("{serial:08}.")))
    }

    /// Removes the roots that are not kept, and then the images that no root needs.
    fn remove_spare(&self) -> Result<()> {
        let files = self.folder.list()?;
        for file in &files {
            let is_kept = |name| self.roots.iter().any(|root| root.name == name);
            if Name::of(file).is_some_and(|name| !is_kept(name)) {
                self.folder.remove(file)?;
            }
        }
        let is_spare = |file: &&String| self.is_spare(file) || file.ends_with(UNFINISHED);
        let mut spare = files.iter().filter(is_spare).peekable();
        if spare.peek().is_some() {
            self.folder.sync()?;
        }
        spare.try_for_each(|file| self.folder.remove(file))
    }
}

//! Listing, verifying and copying the snapshots of a pier whose ship may be running.

use std::collections::HashMap;

use super::image::{Damage, Prefix, SIDES, Side, Source};
use super::root::{Name, Root, next_serial};
use super::survey::TRIES;
use super::{Saved, Survey};
use crate::disk::{Folder, Mode};
use crate::error::{Error, Notice, Result};
use crate::pier::{self, Pier, SNAP};

/// What reading every byte of a snapshot has shown.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Verified {
    pub event: u64,
    /// How many of its copies are sound from end to end: 0, 1 or 2.
    pub sound_copies: usize,
    /// One for each copy that is not. A second copy that was never made is not damage.
    pub damage: Vec<Notice>,
}

/// How far each copy of each image has been read, by its salt. Snapshots share most of their pages.
type Progress = HashMap<(u64, Side), Prefix>;

impl Pier {
    /// Reads both copies of one of the [`snapshots`](Self::snapshots). If the ship has removed it
    /// since, it has no sound copy and no damage.
    pub fn verify_snapshot(&self, saved: &Saved) -> Result<Verified, Error> {
        let Saved { event, serial, .. } = *saved;
        let folder = self.urb.child(SNAP);
        verify(&folder, Name { event, serial }, &mut Progress::new())
    }

    /// Reads every snapshot, even one whose roots are damaged. The newest comes first.
    pub fn verify_snapshots(&self) -> Result<Vec<Verified>, Error> {
        let (folder, mut progress, mut all) = (self.urb.child(SNAP), Progress::new(), Vec::new());
        for name in Name::among(&folder.list()?).into_iter().rev() {
            let verified = verify(&folder, name, &mut progress)?;
            if !verified.is_gone() {
                all.insert(0, verified);
            }
        }
        Ok(all)
    }

    /// The last event of which there are two sound snapshots that share no file, or 0. Both are
    /// read in full.
    pub fn covered_event(&self) -> Result<u64, Error> {
        let folder = self.urb.child(SNAP);
        'again: for _ in 0..TRIES {
            for saved in list(&folder)?.iter().filter(|saved| saved.copies == 2) {
                match self.verify_snapshot(saved)? {
                    verified if verified.sound_copies == 2 => return Ok(saved.event),
                    verified if verified.is_gone() => continue 'again,
                    _ => {}
                }
            }
            break;
        }
        Ok(0)
    }

    /// Gives a stopped pier with the same history two copies of our newest snapshot that is at or
    /// before `at_most` and that its log reaches, if there is one.
    pub fn copy_snapshot(&self, at_most: u64, to: &Pier) -> Result<Option<Saved>, Error> {
        let _lock = pier::lock(&to.urb, to.path())?;
        let at_most = at_most.min(to.last_event()?);
        copy(&self.urb.child(SNAP), at_most, &to.urb.child(SNAP))
    }
}

impl Verified {
    fn is_gone(&self) -> bool {
        self.sound_copies == 0 && self.damage.is_empty()
    }
}

fn verify(folder: &Folder, name: Name, progress: &mut Progress) -> Result<Verified> {
    let (root, damage) = Root::read(folder, &folder.list()?, name)?;
    let mut damage: Vec<Damage> = damage.into_iter().map(|(_, damage)| damage).collect();
    let mut sound_copies = 0;
    if let Some(Root { image, sides, .. }) = root {
        // Both are opened first, as a compaction may remove them while one is read.
        let opened = SIDES.map(|side| sides[side].then(|| image.open(folder, side, Mode::Read)));
        for (side, files) in opened.into_iter().enumerate() {
            let done = progress.entry((image.salt, side)).or_default();
            let from = Some(*done).filter(|done| done.bytes <= image.end.bytes);
            match files.map(|files| files?.verify(from.unwrap_or_default(), image.end)) {
                Some(Ok(())) => (sound_copies, *done) = (sound_copies + 1, image.end),
                Some(Err(error)) => damage.push(Damage::from(error)?),
                None => {}
            }
        }
    }
    let files = folder.list()?;
    let is_there = |side: Side| files.contains(&name.file(side));
    let is_going = root.map_or(!SIDES.into_iter().any(is_there), |root| {
        SIDES
            .into_iter()
            .any(|side| root.sides[side] && !is_there(side))
    });
    let is_removed = |damage: &Damage| {
        let file = damage.path.file_name().unwrap_or_default();
        let was_root = Name::of(&file.to_string_lossy()).is_some();
        is_going || was_root && !files.iter().any(|name| **name == *file)
    };
    if damage.iter().any(is_removed) {
        (sound_copies, damage) = (0, Vec::new());
    }
    let notice = |damage: &Damage| damage.notice(name.event, sound_copies > 0, false);
    Ok(Verified {
        event: name.event,
        sound_copies,
        damage: damage.iter().map(notice).collect(),
    })
}

/// The snapshots that have a sound root, newest first.
pub(crate) fn list(folder: &Folder) -> Result<Vec<Saved>> {
    let (files, mut saved) = (folder.list()?, Vec::new());
    for name in Name::among(&files) {
        saved.extend(Root::read(folder, &files, name)?.0.map(|root| root.saved()));
    }
    Ok(saved)
}

/// Makes two durable copies in `to` of the newest sound snapshot in `from` that is at or before
/// `at_most`. Nothing else may be writing to `to`.
pub(crate) fn copy(from: &Folder, at_most: u64, to: &Folder) -> Result<Option<Saved>> {
    let survey = Survey::take(from, at_most, 0)?;
    let Some(copies) = &survey.copies else {
        return Ok(None);
    };
    let (mut root, serial) = (survey.roots[0], next_serial(&to.list()?));
    (root.name.serial, root.image.serial, root.sides) = (serial, serial, [false; 2]);
    let image = root.image;
    let written = SIDES.into_iter().try_for_each(|side| {
        let files = image.open(to, side, Mode::Create)?;
        files.transcribe(&**copies, [Prefix::default(), image.end], |_| false)
    });
    let written = written.and_then(|()| to.sync());
    written.inspect_err(|_| SIDES.into_iter().for_each(|side| image.discard(to, side)))?;
    for side in SIDES {
        root.write(to, side)?;
    }
    Ok(Some(root.saved()))
}

/// Whether every page of the snapshot at `event` is sound in one copy or the other.
pub(crate) fn is_whole_between_copies(folder: &Folder, event: u64) -> Result<bool> {
    let survey = Survey::take(folder, event, 0)?;
    let (Some(copies), true) = (&survey.copies, survey.loaded_event() == event) else {
        return Ok(false);
    };
    match copies.verify(Prefix::default(), survey.roots[0].image.end) {
        Ok(()) => Ok(true),
        Err(error) => Damage::from(error).map(|_| false),
    }
}

/// The files of the roots that are later than `event`.
pub(crate) fn roots_after(folder: &Folder, event: u64) -> Result<Vec<String>> {
    let mut files = folder.list()?;
    files.retain(|file| Name::of(file).is_some_and(|name| name.event > event));
    Ok(files)
}

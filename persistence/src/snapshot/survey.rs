//! Finding the newest sound snapshot. Nothing here writes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::copies::{Copies, Held};
use super::image::{Damage, Image, Prefix, SIDES, Side, Source};
use super::root::{Name, Root};
use super::{Loaded, Snapshot};
use crate::disk::{Folder, Mode};
use crate::error::{Notice, Result};

/// How often to start again when a running ship removes a snapshot from under us.
pub(super) const TRIES: usize = 8;
/// An image of up to this size is verified in full as it is loaded, and mended before it is used.
pub(super) const SMALL_BYTES: u64 = if cfg!(test) { 2 << 20 } else { 128 << 20 };

pub(super) static VERIFIES_ALL: AtomicBool = AtomicBool::new(false);

pub(super) struct Fault {
    pub name: Name,
    /// The root files that it puts out of use.
    pub roots: Vec<Side>,
    /// Whether the snapshot is sound all the same.
    pub has_twin: bool,
    damage: Damage,
}

impl Fault {
    pub fn notice(&self, set_aside: bool) -> Notice {
        (self.damage).notice(self.name.event, self.has_twin, set_aside)
    }
}

#[derive(Default)]
pub(crate) struct Survey {
    pub(super) snapshot: Option<Snapshot>,
    /// The image of the one that was loaded.
    pub(super) copies: Option<Arc<Copies>>,
    /// Roots with no known fault, newest first. The first is the one loaded.
    pub(super) roots: Vec<Root>,
    pub(super) faults: Vec<Fault>,
    newest_event: u64,
}

impl Survey {
    pub fn take(folder: &Folder, at_most: u64, budget_bytes: u64) -> Result<Survey> {
        let mut tries = 1;
        loop {
            let mut survey = Survey::take_once(folder, at_most)?;
            let present = Name::among(&folder.list()?);
            let settled = |fault: &Fault| present.contains(&fault.name);
            if survey.faults.iter().all(settled) || tries == TRIES {
                let load = |copies: &Arc<Copies>| copies.load(&survey.roots[0], budget_bytes);
                survey.snapshot = survey.copies.as_ref().map(load).transpose()?;
                return Ok(survey);
            }
            tries += 1;
        }
    }

    fn take_once(folder: &Folder, at_most: u64) -> Result<Survey> {
        let (mut survey, files) = (Survey::default(), folder.list()?);
        let names = Name::among(&files).into_iter();
        for name in names.filter(|name| name.event <= at_most) {
            let (root, damage) = Root::read(folder, &files, name)?;
            survey.roots.extend(root);
            (survey.faults).extend(damage.into_iter().map(|(side, damage)| Fault {
                name,
                roots: vec![side],
                has_twin: root.is_some(),
                damage,
            }));
        }
        survey.newest_event = survey.roots.first().map_or(0, |root| root.name.event);
        while survey.copies.is_none()
            && let Some(&root) = survey.roots.first()
        {
            let (copies, damage) = open(folder, &survey.roots)?;
            let (name, has_twin) = (root.name, copies.is_some());
            let mut roots = Vec::from_iter(SIDES.into_iter().filter(|&side| root.sides[side]));
            if has_twin {
                roots.clear();
            } else {
                survey.roots.remove(0);
                let earlier = survey.faults.iter_mut().filter(|fault| fault.name == name);
                earlier.for_each(|fault| fault.has_twin = false);
            }
            survey.copies = copies;
            survey.faults.extend(damage.into_iter().map(|damage| Fault {
                name,
                roots: std::mem::take(&mut roots),
                has_twin,
                damage,
            }));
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

/// Opens the image of the first of `roots`, if it can be used, and says what is wrong with it.
fn open(folder: &Folder, roots: &[Root]) -> Result<(Option<Arc<Copies>>, Vec<Damage>)> {
    let image = roots[0].image;
    let is_read_in_full = image.end.bytes <= SMALL_BYTES
        || image.last_sum == 0
        || VERIFIES_ALL.load(Ordering::Relaxed);
    let (mut held, mut damage) = (<[Held; 2]>::default(), Vec::new());
    for side in SIDES {
        // A copy that is behind is good as far as an older root vouches for it.
        let is_ours = |root: &&Root| {
            let Image { salt, end, .. } = root.image;
            root.sides[side] && salt == image.salt && end.bytes <= image.end.bytes
        };
        let Some(Root { image, .. }) = roots.iter().find(is_ours) else {
            continue;
        };
        let held = &mut held[side];
        held.end = image.end;
        let checked = image.open(folder, side, Mode::Read).and_then(|files| {
            let files = &**held.files.insert(Arc::new(files));
            if !is_read_in_full {
                return image.verify_end(files);
            }
            held.scrubbed = image.end;
            files.verify(Prefix::default(), image.end)
        });
        if let Err(error) = checked {
            damage.push(Damage::from(error)?);
            held.is_damaged = true;
        }
    }

    if (held.iter()).any(|held| held.sound_files().is_some() && held.end == image.end) {
        // A copy from another history would pass page by page, so it is not read at all.
        let damaged = held.iter_mut().filter(|held| held.is_damaged);
        damaged.for_each(|held| held.files = None);
        return Ok((Some(Copies::new(folder, &image, held)), damage));
    }
    let copies = Copies::new(folder, &image, held);
    let between_them = image.verify_end(&*copies);
    match between_them.and_then(|()| copies.verify(Prefix::default(), image.end)) {
        Ok(()) => Ok((Some(copies), damage)),
        Err(error) => Damage::from(error).map(|_| (None, damage)),
    }
}

//! One log's objects: its charter, its segments and its snapshots.
//!
//! Only committed events are ever put here, so an object is good whichever writer made it and
//! whenever it arrives. Segments may overlap.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use super::Fault;
use super::bucket::Bucket;
use super::charter::Charter;
use super::parcel::{self, Wrapper};
use crate::disk::Folder;
use crate::envelope::random;
use crate::error::{Events, Result};
use crate::log::Record;
use crate::snapshot::pieces::{self, Outline, Piece};

/// A segment takes no more events once it has this many bytes.
pub(super) const SEGMENT_BYTES: usize = 16 << 20;
const SNAPSHOTS_KEPT: usize = 2;
const PIECES_READ: usize = 8;
/// How many segments are looked at for one event, in case they overlap.
const OVERLAP: usize = 16;

#[derive(Clone)]
pub(super) struct Archive {
    pub bucket: Arc<Bucket>,
    pub wrapper: Wrapper,
    pub charter: Charter,
}

/// The first and last events of segments that were listed and are yet to be read.
#[derive(Default)]
pub(super) struct Listed(VecDeque<(u64, u64)>);

impl Listed {
    /// Forgets those that end before `event`, and says whether one that is left holds it.
    pub fn holds(&mut self, event: u64) -> bool {
        while self.0.pop_front_if(|(_, last)| *last < event).is_some() {}
        self.holding(event).next().is_some()
    }

    fn holding(&self, event: u64) -> impl Iterator<Item = (u64, u64)> {
        let nearest = self.0.iter().take(OVERLAP).copied();
        nearest.filter(move |&(first, _)| first <= event)
    }
}

impl Archive {
    pub fn place(&self, name: &str) -> String {
        self.bucket.place(&self.charter.name(name))
    }

    fn put(&self, name: &str, body: &[u8]) -> Result<(), Fault> {
        let name = self.charter.name(name);
        self.bucket.put(&name, self.wrapper.wrap(&name, body))
    }

    fn get(&self, name: &str) -> Result<Vec<u8>, Fault> {
        let (place, name) = (self.place(name), self.charter.name(name));
        let bytes = self.bucket.get(&name)?;
        let bytes = bytes.ok_or_else(|| Fault::damaged(&place, "it is missing"))?;
        self.wrapper.unwrap(&name, &place, &bytes)
    }

    fn list(&self, folder: &str, offset: &str) -> Result<Vec<String>, Fault> {
        self.bucket.list(&self.charter.name(folder), offset)
    }

    pub fn put_charter(&self) -> Result<(), Fault> {
        let name = self.charter.name("charter");
        self.bucket.put(&name, self.charter.wrap(&self.wrapper))
    }

    /// Fails unless this is where the log's history is. History that went elsewhere would be lost.
    pub fn check(&self) -> Result<(), Fault> {
        match self.bucket.get(&self.charter.name("charter"))? {
            // Its name says whose it is, and etcd has its content too.
            Some(_) => Ok(()),
            None => Err(Fault::OtherArchive {
                ship: self.charter.ship(),
                archive: self.bucket.name.clone(),
            }),
        }
    }

    /// The last event that any of its objects is of, if that is after `event`.
    pub fn last_after(&self, event: u64) -> Result<Option<u64>, Fault> {
        let logged = self.survey(event + 1, &mut Listed::default())?;
        let saved = self.snapshots()?.first().map(|newest| newest.1);
        Ok(logged.max(saved).filter(|&last| last > event))
    }

    /// Deletes what a join that failed has written.
    pub fn clear(&self) -> Result<(), Fault> {
        self.bucket.delete(&self.charter.name("charter"))?;
        for folder in ["snap", "pages", "log"] {
            for name in self.list(folder, "")? {
                self.bucket
                    .delete(&self.charter.name(&format!("{folder}/{name}")))?;
            }
        }
        Ok(())
    }

    pub fn put_segment(&self, records: &[Record]) -> Result<(), Fault> {
        let (first, last) = (records[0].event, records[records.len() - 1].event);
        self.put(&segment_name(first, last), &parcel::from_records(records))
    }

    /// Lists the segments that reach event `from`, and gives the last event of all, if any.
    pub fn survey(&self, from: u64, listed: &mut Listed) -> Result<Option<u64>, Fault> {
        let span = |name: String| {
            let (last, first) = name.split_once('-')?;
            Some((first.parse().ok()?, last.parse().ok()?))
        };
        let names = self.list("log", &format!("{from:016}"))?;
        listed.0 = names.into_iter().filter_map(span).collect();
        listed.0.retain(|&(_, last)| last >= from);
        Ok(listed.0.back().map(|&(_, last)| last))
    }

    /// Some events from `from` on, and at least that one.
    pub fn read(&self, from: u64, listed: &mut Listed) -> Result<Vec<Record>, Fault> {
        if !listed.holds(from) {
            self.survey(from, listed)?;
        }
        let mut fault = None;
        for (first, last) in listed.holding(from) {
            match self.segment(first, last) {
                Ok(mut records) => return Ok(records.split_off((from - first) as usize)),
                Err(found) => fault = fault.or(Some(found)),
            }
        }
        Err(fault.unwrap_or_else(|| {
            let (first, last) = (from, listed.0.front().map(|(first, _)| first - 1));
            let reason = format!("it is missing {}", Events { first, last });
            Fault::damaged(&self.place("log"), reason)
        }))
    }

    fn segment(&self, first: u64, last: u64) -> Result<Vec<Record>, Fault> {
        let name = segment_name(first, last);
        let records = parcel::records(&self.place(&name), &self.get(&name)?)?;
        match (records[0].event, records[records.len() - 1].event) == (first, last) {
            true => Ok(records),
            false => Err(Fault::damaged(
                &self.place(&name),
                "it does not match its name",
            )),
        }
    }

    /// The names and events of its snapshots, newest first.
    pub fn snapshots(&self) -> Result<Vec<(String, u64)>, Fault> {
        let named = |name: String| {
            let event = name.split_once('-')?.0.parse().ok()?;
            Some((format!("snap/{name}"), event))
        };
        let names = self.list("snap", "")?.into_iter().rev();
        Ok(names.filter_map(named).collect())
    }

    pub fn outline(&self, name: &str) -> Result<Outline, Fault> {
        let outline = Outline::of(&parcel::fields(&self.get(name)?));
        outline.ok_or_else(|| Fault::damaged(&self.place(name), "it is too short"))
    }

    pub fn piece(&self, piece: Piece) -> Result<Vec<u8>, Fault> {
        self.get(&format!("pages/{}", piece.name()))
    }

    /// Adds the newest snapshot in `folder`, if there is one, sending only the pieces that are new.
    /// `earlier` is what the last call gave. `go_on` is asked before each piece.
    pub fn put_snapshot(
        &self,
        folder: &Folder,
        earlier: Option<&Outline>,
        mut go_on: impl FnMut() -> Result<()>,
    ) -> Result<Option<Outline>> {
        let held = self.sound_pieces()?;
        let is_held = |piece: Piece| held.contains(&piece.name());
        let outline = pieces::cut(folder, earlier, is_held, |piece, pages| {
            go_on()?;
            Ok(self.put(&format!("pages/{}", piece.name()), pages)?)
        })?;
        if let Some(outline) = &outline {
            let name = format!("snap/{:016}-{:016x}", outline.event, outline.salt);
            self.put(&name, &parcel::from_fields(&outline.fields()))?;
        }
        Ok(outline)
    }

    /// Later snapshots would inherit a damaged piece, so each time, a few are read and not trusted.
    fn sound_pieces(&self) -> Result<HashSet<String>, Fault> {
        let mut names = self.list("pages", "")?;
        let start = random() as usize % names.len().max(1);
        names.rotate_left(start);
        let mut sound = HashSet::from_iter(names.split_off(PIECES_READ.min(names.len())));
        for name in names {
            match self.get(&format!("pages/{name}")) {
                Err(Fault::Damaged { .. }) => {}
                read => sound.extend([read.map(|_| name)?]),
            }
        }
        Ok(sound)
    }

    /// Deletes older snapshots. Another writer's pieces look unwanted until their outline is there,
    /// so `go_on` is asked before each deletion whether we are still the writer.
    pub fn tidy(&self, mut go_on: impl FnMut() -> Result<()>) -> Result<()> {
        let (pieces, snapshots) = (self.list("pages", "")?, self.snapshots()?);
        let present: HashSet<&String> = pieces.iter().collect();
        let (mut wanted, mut kept, mut spare) = (HashSet::new(), 0, Vec::new());
        for (index, (name, _)) in snapshots.iter().enumerate() {
            // With no events from 1, the log can be replayed only from its oldest snapshot.
            let is_base = self.charter.first_event > 1 && index + 1 == snapshots.len();
            let outline = match (kept < SNAPSHOTS_KEPT || is_base).then(|| self.outline(name)) {
                None | Some(Err(Fault::Damaged { .. })) => {
                    spare.push(name.clone());
                    continue;
                }
                Some(outline) => outline?,
            };
            let names: Vec<String> = outline.pieces().map(Piece::name).collect();
            kept += usize::from(names.iter().all(|name| present.contains(name)));
            wanted.extend(names);
        }
        let unwanted = pieces.iter().filter(|name| !wanted.contains(*name));
        spare.extend(unwanted.map(|name| format!("pages/{name}")));
        for name in spare.iter().filter(|_| kept > 0) {
            go_on()?;
            self.bucket.delete(&self.charter.name(name))?;
        }
        Ok(())
    }
}

/// The last event comes first, so that a listing from an event's number begins with its segment.
fn segment_name(first: u64, last: u64) -> String {
    format!("log/{last:016}-{first:016}")
}

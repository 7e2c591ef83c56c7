//! A stopped C Vere pier, and its log.
//!
//! Before 3.0 the log is `.urb/log/data.mdb`. Since then that file only says whose the pier is, and
//! each epoch `.urb/log/0iN` has a file of the events after N.

use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use vere_noun::Heap;

use super::state::Fault;
use super::{Watch, lmdb, tell};
use crate::disk::{Disk, System};
use crate::error::{Doing, Error, Events, Result};
use crate::{Identity, Pier, Record};

pub(super) const LOG: &str = ".urb/log";
/// The log of C Vere 3 and 4. A 2 is one whose move into epochs did not finish.
pub(super) const LOG_VERSION: u128 = 3;
/// An epoch of C Vere 4. Those of C Vere 3 are version 1, and differ only in their snapshot.
pub(super) const EPOCH_VERSION: u32 = 2;

/// The most that one event may take when it is cued.
const EVENT_BUDGET_BYTES: u64 = 16 << 30;
/// The heap for cueing is replaced when it holds this much.
const SCRATCH_BYTES: u64 = 16 << 20;

pub(super) fn epoch_folder(after: u64) -> String {
    format!("{LOG}/0i{after}")
}

/// An LMDB file with events.
struct Part {
    /// Its folder, within the pier.
    folder: String,
    file: lmdb::Reader,
    events: RangeInclusive<u64>,
}

/// A C Vere pier of any version from 1.22 to 4.5. Nothing in it is changed, or even locked.
pub struct Source {
    pier: Place,
    identity: Identity,
    /// The number of each epoch, rising.
    pub(super) epochs: Vec<u64>,
    parts: Vec<Part>,
    /// Empty if the log is one epoch with no events yet.
    events: RangeInclusive<u64>,
}

impl Source {
    /// Refuses a pier that is running or unknown, or whose log's files do not fit together.
    pub fn open(path: &Path, watch: Watch<'_>) -> Result<Source, Error> {
        let pier = Place(path.into());
        pier.check_kind()?;
        let epochs = pier.epochs()?;
        pier.check_stopped(&epochs)?;

        // C Vere 3.0 may leave this file out, or empty.
        let has_top = path.join(LOG).join(lmdb::FILE).exists();
        let top = has_top.then(|| pier.open(LOG, watch)).transpose()?;
        let meta = top.as_ref().and_then(|top| top.1);
        let mut source = Source {
            pier,
            identity: Identity {
                ship: 0,
                fake: true,
                lifecycle: 0,
            },
            epochs,
            parts: Vec::new(),
            events: RangeInclusive::new(1, 0),
        };
        source.identity = match (top, meta) {
            (Some((file, _)), Some((1 | 2, identity))) if source.is_flat(&file)? => {
                source.epochs.clear();
                source.add(LOG.into(), file, 0)?;
                identity
            }
            _ => source.add_epochs(meta.map(|meta| meta.1), watch)?,
        };
        match source.last_event() {
            last if last >= source.identity.lifecycle => Ok(source),
            last => Err(source.refused(format!(
                "its log has {last} events, too few for a ship that has booted"
            ))),
        }
    }

    /// Whether the events are in the file that says whose the pier is.
    fn is_flat(&self, top: &lmdb::Reader) -> Result<bool> {
        Ok(self.epochs.is_empty() || self.pier.in_log(LOG, top.events())?.is_some())
    }

    fn add_epochs(&mut self, mut identity: Option<Identity>, watch: Watch<'_>) -> Result<Identity> {
        for after in self.epochs.clone() {
            let folder = epoch_folder(after);
            self.pier.check_epoch(&folder)?;
            let (file, meta) = self.pier.open(&folder, watch)?;
            if let Some((_, found)) = meta
                && *identity.get_or_insert(found) != found
            {
                return Err(self.refused(format!("{folder} is the log of another ship")));
            }
            match self.last_event() {
                _ if after == self.epochs[0] => self.events = after + 1..=after,
                last if last < after => {
                    let (first, last) = (last + 1, Some(after));
                    return Err(self.refused(format!(
                        "its log is missing {}, before {folder}; put the files back, or move the \
                         older epochs out of {LOG} to do without their history",
                        Events { first, last }
                    )));
                }
                last if last > after => {
                    let reason = format!("the epoch before {folder} runs on to event {last}");
                    return Err(self.refused(reason));
                }
                _ => {}
            }
            self.add(folder, file, after)?;
        }
        let identity = identity.filter(|_| !self.epochs.is_empty());
        identity.ok_or_else(|| self.refused(format!("{LOG} holds no log, or no ship's name")))
    }

    /// Adds the file of the events after `after`. A first file may have been chopped, before 3.0.
    fn add(&mut self, folder: String, file: lmdb::Reader, after: u64) -> Result<()> {
        let Some(events) = self.pier.in_log(&folder, file.events())? else {
            return Ok(());
        };
        let first = match *events.start() {
            first if after == 0 => first,
            first if first == after + 1 => self.first_event(),
            first => return Err(self.refused(format!("{folder} starts at event {first}"))),
        };
        self.events = first..=*events.end();
        self.parts.push(Part {
            folder,
            file,
            events,
        });
        Ok(())
    }

    pub fn path(&self) -> &Path {
        &self.pier.0
    }

    pub fn identity(&self) -> Identity {
        self.identity
    }

    /// It is past 1 if the log has been chopped, and past the last if no event is left.
    pub fn first_event(&self) -> u64 {
        *self.events.start()
    }

    pub fn last_event(&self) -> u64 {
        *self.events.end()
    }

    /// Fails if C Vere has been started on the pier.
    pub fn check_stopped(&self) -> Result<(), Error> {
        self.pier.check_stopped(&self.epochs)
    }

    /// The record of an event, if the log holds it.
    pub(super) fn record(&self, event: u64) -> Result<Option<Record>> {
        let part = self.parts.iter().find(|part| part.events.contains(&event));
        (part.map(|part| self.pier.in_log(&part.folder, part.file.record(event)))).transpose()
    }

    /// Every event, in order.
    pub fn records<'a>(&'a self, watch: Watch<'a>) -> impl Iterator<Item = Result<Record>> + 'a {
        let total = self.last_event() + 1 - self.first_event();
        let mut scratch: Option<Heap> = None;
        let events = (self.parts.iter())
            .flat_map(|part| part.events.clone().map(move |event| (part, event)));
        events.zip(1..).map(move |((part, event), done)| {
            let record = self.pier.in_log(&part.folder, part.file.record(event))?;
            let heap = match scratch.take() {
                Some(heap) if heap.used_bytes() < SCRATCH_BYTES => heap,
                _ => Heap::new(EVENT_BUDGET_BYTES).doing("find memory to read", self.path())?,
            };
            // LMDB has no checksums. This finds some damage early, and replay's mugs find the rest.
            if let Err(error) = scratch.insert(heap).cue(&record.jam) {
                let fault = Fault::Unusable(format!("event {event} is not a jam: {error}"));
                return self.pier.in_log(&part.folder, Err(fault));
            }
            if done == total {
                self.check_stopped()?;
            }
            tell(watch, "copying events", done, Some(total)).map(|()| record)
        })
    }

    pub(super) fn refused(&self, reason: impl Into<String>) -> Error {
        self.pier.refused(reason)
    }

    pub(super) fn refused_as_pruned(&self, lack: &str) -> Error {
        let first = self.first_event();
        self.refused(format!(
            "its log starts at event {first}, as after `chop`, and {lack}"
        ))
    }
}

/// The pier's folder.
struct Place(PathBuf);

impl Place {
    fn refused(&self, reason: impl Into<String>) -> Error {
        Error::Import {
            path: self.0.clone(),
            reason: reason.into(),
        }
    }

    /// Names the LMDB file that a fault lies in.
    fn in_log<T>(&self, folder: &str, result: Result<T, Fault>) -> Result<T> {
        result.map_err(|fault| match fault {
            Fault::Unusable(cause) => {
                self.refused(format!("{folder}/data.mdb is damaged: {cause}"))
            }
            Fault::Other(error) if error.is_not_found() => {
                self.refused(format!("{folder}/data.mdb is missing"))
            }
            Fault::Other(error) => error,
        })
    }

    fn check_kind(&self) -> Result<()> {
        Err(self.refused(match Pier::open(&self.0) {
            Err(Error::CVerePier { .. }) => return Ok(()),
            Err(error @ Error::Io { .. }) => return Err(error),
            Err(Error::NotAPier { .. }) if !self.0.exists() => "there is no such folder",
            Err(Error::NotAPier { .. }) => "it is not a C Vere pier: it has no .urb/log/data.mdb",
            _ => "it is not a C Vere pier but one of ours; start it with `vere run`",
        }))
    }

    fn epochs(&self) -> Result<Vec<u64>> {
        let names = System.list(&self.0.join(LOG))?;
        let number = |name: &String| name.strip_prefix("0i")?.parse::<u64>().ok();
        let mut epochs: Vec<u64> = names.iter().filter_map(number).collect();
        epochs.retain(|&after| after < 1 << 62);
        epochs.sort_unstable();
        // A `roll` that was killed leaves a last epoch with neither, which C Vere deletes.
        epochs.pop_if(|&mut after| {
            let folder = self.0.join(epoch_folder(after));
            !folder.join("epoc.txt").exists() && !folder.join(lmdb::FILE).exists()
        });
        Ok(epochs)
    }

    /// LMDB locks lock.mdb while it is open, in every version of C Vere. The pid in .vere.lock
    /// outlives a kill, so only a kernel lock on that file counts.
    fn check_stopped(&self, epochs: &[u64]) -> Result<()> {
        let folders = epochs.iter().map(|&after| epoch_folder(after));
        let locks = folders.chain([LOG.into()]).map(|name| name + "/lock.mdb");
        for lock in std::iter::once(".vere.lock".into()).chain(locks) {
            if let Some(holder) = System.holder(&self.0.join::<String>(lock))? {
                return Err(self.refused(format!("it is running, as {holder}; stop it first")));
            }
        }
        Ok(())
    }

    fn check_epoch(&self, folder: &str) -> Result<()> {
        let text = fs::read_to_string(self.0.join(folder).join("epoc.txt"));
        Err(self.refused(match text.map(|text| text.trim().parse()) {
            Ok(Ok(1..=EPOCH_VERSION)) => return Ok(()),
            Ok(Ok(other)) => format!("{folder} is an epoch of the unknown version {other}"),
            Ok(Err(_)) => format!("{folder}/epoc.txt is damaged: it holds no number"),
            Err(error) => format!("{folder}/epoc.txt cannot be read: {error}"),
        }))
    }

    fn open(&self, folder: &str, watch: Watch<'_>) -> Result<(lmdb::Reader, Option<Meta>)> {
        let file = self.in_log(folder, lmdb::Reader::open(&self.0.join(folder), watch))?;
        match self.in_log(folder, file.meta())? {
            Some((version, _)) if !(1..=LOG_VERSION).contains(&version) => {
                Err(self.refused(format!("its log has the unknown version {version}")))
            }
            meta => Ok((file, meta)),
        }
    }
}

/// A log's version, and whose it is.
type Meta = (u128, Identity);

//! One log's keys in etcd.
//!
//! ```text
//! PREFIX/SHIP/head/charter          what the log is
//! PREFIX/SHIP/head/term             rewritten by each new writer: its revision is the fence
//! PREFIX/SHIP/head/tip              the number of the last event
//! PREFIX/SHIP/head/writer           who writes, for as long as its lease lasts
//! PREFIX/SHIP/ID/log/LAST           a batch of events, or where its parts are
//! PREFIX/SHIP/ID/part/FIRST/CUT/N   the parts of a large batch
//! ```
//!
//! Reads and deletions are not transactions, because a full etcd refuses every one of those.

use std::sync::Arc;

use vere_noun::Ship;

use super::Fault;
use super::charter::{Charter, bare};
use super::etcd::Etcd;
use super::etcd::messages::{Change, Compact, Condition, Delete, Entry, Range, Txn};
use super::parcel::Wrapper;

/// Where one ship's keys are.
#[derive(Clone)]
pub(super) struct Keys {
    pub etcd: Arc<Etcd>,
    pub wrapper: Wrapper,
    /// It ends in a slash.
    pub prefix: String,
    pub ship: Ship,
}

/// A log's small keys, as of one moment.
pub(super) struct Head {
    pub charter: Charter,
    /// The fence, or 0 if there has been no writer.
    pub term: i64,
    pub tip: u64,
    pub writer: Option<Claimant>,
    /// 0 if there is no writer.
    writer_revision: i64,
    charter_revision: i64,
}

/// The process that holds a log's lease.
#[derive(Clone)]
pub struct Claimant {
    pub name: String,
    pub lease_seconds: u32,
    pub(super) lease: i64,
}

impl Keys {
    pub fn root(&self) -> String {
        format!("{}{}/", self.prefix, bare(self.ship))
    }

    fn key(&self, name: &str) -> String {
        format!("{}head/{name}", self.root())
    }

    /// `None` if there is no log.
    pub fn head(&self) -> Result<Option<Head>, Fault> {
        self.read_head(&self.head_entries()?)
    }

    fn head_entries(&self) -> Result<Vec<Entry>, Fault> {
        let ((start, end), limit) = (under(self.key("")), 16);
        Ok(self.etcd.call(&Range { start, end, limit })?.entries)
    }

    fn find<'a>(&self, entries: &'a [Entry], name: &str) -> Option<&'a Entry> {
        let key = self.key(name);
        entries.iter().find(|entry| entry.key == key.as_bytes())
    }

    fn read_head(&self, entries: &[Entry]) -> Result<Option<Head>, Fault> {
        let entry = |name| self.find(entries, name);
        let Some(found) = entry("charter") else {
            return Ok(None);
        };
        let place = place(&self.key("charter"));
        let charter = Charter::unwrap(&self.wrapper, self.ship, &place, &found.value)?;
        let tip = entry("tip").and_then(|tip| str::from_utf8(&tip.value).ok()?.parse().ok());
        let no_tip = || Fault::damaged(&self::place(&self.key("tip")), "it is not a number");
        Ok(Some(Head {
            charter,
            term: entry("term").map_or(0, |term| term.revision),
            tip: tip.ok_or_else(no_tip)?,
            writer: entry("writer").map(|writer| self.claimant(writer)),
            writer_revision: entry("writer").map_or(0, |writer| writer.revision),
            charter_revision: found.revision,
        }))
    }

    /// The key's presence is what counts, so one that cannot be read is still a writer.
    fn claimant(&self, entry: &Entry) -> Claimant {
        let body = self.wrapper.unwrap("writer", "", &entry.value);
        let body = body.unwrap_or_default();
        let (seconds, name) = body.split_first_chunk().unwrap_or((&[0; 4], b"someone"));
        Claimant {
            name: String::from_utf8_lossy(name).into(),
            lease_seconds: u32::from_le_bytes(*seconds),
            lease: entry.lease,
        }
    }

    /// Begins a log whose events up to `tip` are in the archive, unless the ship has one.
    pub fn begin(&self, charter: &Charter, tip: u64) -> Result<(), Fault> {
        let conditions = vec![Condition::absent(self.key("charter"))];
        let changes = vec![
            Change::put(self.key("charter"), charter.wrap(&self.wrapper)),
            Change::put(self.key("tip"), tip.to_string()),
        ];
        self.change(conditions, changes).map(drop)
    }

    /// Gives the revision of the changes, if the conditions held.
    fn change(
        &self,
        conditions: Vec<Condition>,
        changes: Vec<Change>,
    ) -> Result<Option<i64>, Fault> {
        let decided = self.etcd.call(&Txn {
            conditions,
            changes,
        })?;
        Ok(decided.succeeded.then_some(decided.header.revision))
    }

    pub fn no_log(&self) -> Fault {
        let (ship, root) = (self.ship, self.root());
        Fault::NoLog { ship, root }
    }

    pub fn other_log(&self) -> Fault {
        let (ship, root) = (self.ship, self.root());
        Fault::OtherLog { ship, root }
    }
}

/// A log that is known to have existed.
pub(super) struct Ledger {
    pub keys: Keys,
    pub charter: Charter,
    charter_revision: i64,
}

impl Ledger {
    pub fn new(keys: Keys, head: &Head) -> Ledger {
        Ledger {
            keys,
            charter: head.charter,
            charter_revision: head.charter_revision,
        }
    }

    pub fn key(&self, name: &str) -> String {
        format!("{}{}", self.keys.prefix, self.charter.name(name))
    }

    pub fn head(&self) -> Result<Head, Fault> {
        match self.keys.head()? {
            Some(head) if head.charter == self.charter => Ok(head),
            Some(_) => Err(self.keys.other_log()),
            None => Err(self.keys.no_log()),
        }
    }

    /// The head, if `term` is still the fence.
    pub fn head_in(&self, term: i64) -> Result<Head, Fault> {
        let entries = self.keys.head_entries()?;
        // The rest may be of a later log by now, under another key.
        match self.keys.find(&entries, "term").map(|entry| entry.revision) == Some(term) {
            true => self.keys.read_head(&entries)?.ok_or(Fault::Deposed),
            false => Err(Fault::Deposed),
        }
    }

    fn fence(&self, term: i64) -> Condition {
        Condition::changed_at(self.keys.key("term"), term)
    }

    fn put_writer(&self, claimant: &Claimant) -> Change {
        let seconds = claimant.lease_seconds.to_le_bytes();
        let body = [&seconds, claimant.name.as_bytes()].concat();
        let value = self.keys.wrapper.wrap("writer", &body);
        Change::put_for(self.keys.key("writer"), value, claimant.lease)
    }

    /// Becomes the writer if there is none, and gives the new fence.
    pub fn claim(&self, claimant: &Claimant) -> Result<Option<i64>, Fault> {
        let keys = &self.keys;
        let conditions = vec![
            Condition::changed_at(keys.key("charter"), self.charter_revision),
            Condition::absent(keys.key("writer")),
        ];
        let changes = vec![Change::put(keys.key("term"), ""), self.put_writer(claimant)];
        if let Some(term) = keys.change(conditions, changes)? {
            return Ok(Some(term));
        }
        // The writer may be us, by a try whose answer was lost.
        let head = self.head()?;
        let is_ours = head.writer.is_some_and(|its| its.lease == claimant.lease);
        Ok(is_ours.then_some(head.term))
    }

    /// Goes on under a new lease, if no one has claimed the log since `head` was read.
    pub fn reclaim(&self, head: &Head, claimant: &Claimant) -> Result<(), Fault> {
        // Without this, a try that arrived late could put us back on an older lease.
        let is_as_seen = Condition::changed_at(self.keys.key("writer"), head.writer_revision);
        let conditions = vec![self.fence(head.term), is_as_seen];
        match self
            .keys
            .change(conditions, vec![self.put_writer(claimant)])?
        {
            Some(_) => Ok(()),
            None => match self.head_in(head.term)?.writer {
                Some(writer) if writer.lease == claimant.lease => Ok(()),
                _ => Err(Fault::LeaseEnded),
            },
        }
    }

    /// Makes changes if `term` is the fence and the last event is `tip`, and says whether it did.
    /// With `new_tip`, that becomes the last event.
    pub fn write(
        &self,
        term: i64,
        tip: u64,
        change: Change,
        new_tip: Option<u64>,
    ) -> Result<bool, Fault> {
        let key = || self.keys.key("tip");
        let conditions = vec![self.fence(term), Condition::holds(key(), tip.to_string())];
        let mut changes = vec![change];
        changes.extend(new_tip.map(|tip| Change::put(key(), tip.to_string())));
        Ok(self.keys.change(conditions, changes)?.is_some())
    }

    /// Has etcd give up what was deleted before `revision`. It does so for every key it has.
    pub fn compact(&self, revision: i64) -> Result<(), Fault> {
        match self.keys.etcd.call(&Compact { revision }) {
            // Another ship has just done it.
            Err(Fault::Failed(cause)) if cause.contains("has been compacted") => Ok(()),
            done => done.map(drop),
        }
    }

    /// Deletes every key of the ship. If they are gone, an earlier try of ours did it, provided that
    /// `is_in_time` says that no one else could have.
    pub fn dissolve(&self, term: i64, is_in_time: impl Fn() -> bool) -> Result<(), Fault> {
        let (start, end) = under(self.keys.root());
        let changes = vec![Change::delete(Delete { start, end })];
        let changed = self.keys.change(vec![self.fence(term)], changes)?;
        match changed.is_some() || self.keys.head()?.is_none() && is_in_time() {
            true => Ok(()),
            false => Err(Fault::Deposed),
        }
    }
}

/// The range of the keys that begin with `folder`, which ends in a slash.
pub(super) fn under(folder: String) -> (String, String) {
    let end = format!("{}0", &folder[..folder.len() - 1]);
    (folder, end)
}

pub(super) fn place(key: &str) -> String {
    format!("{key} in etcd")
}

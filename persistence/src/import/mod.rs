//! Copying a C Vere log, in the layout of 2023, into a new pier.
//!
//! That log is one LMDB file. META holds `version`, `who`, `fake` and `life`, each in as few
//! little-endian bytes as it needs. EVENTS maps a native u64 to a 4-byte mug and a jam.

#[cfg(any(test, feature = "testing"))]
pub(crate) mod fixture;
mod pages;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use heed::types::Bytes;
use heed::{Database, Env, EnvFlags, EnvOpenOptions, RoTxn};
use vere_noun::Heap;

use crate::create::{self, parent};
use crate::disk::{Disk, Mode, System};
use crate::envelope::u32_at;
use crate::error::{Doing, Error, Result};
use crate::pier::{LOG, URB};
use crate::{Identity, Pier, Record};

/// The most that one event may take when it is cued.
const EVENT_BUDGET_BYTES: u64 = 16 << 30;
/// The heap for cueing is replaced when it holds this much.
const SCRATCH_BYTES: u64 = 16 << 20;

const EPOCHS: &str = "its log is split into epochs, as C Vere 3.0 and later write it, \
    and only the earlier layout can be imported";

type Table = Database<Bytes, Bytes>;

/// Makes a pier at `path` from the log of the stopped C Vere pier `source`, which is only read.
/// Nothing is replayed. On failure nothing is left behind.
///
/// `progress` is told how many events have been read, and of how many. If it returns false the
/// import ends with [`Error::Cancelled`].
pub fn import(
    source: &Path,
    path: &Path,
    mut progress: impl FnMut(u64, u64) -> bool,
) -> Result<Pier, Error> {
    let source = Source::find(source)?;
    source.check_stopped()?;
    source.check_outside(path)?;
    Pier::check_vacant(path)?;

    let env = source.open()?;
    let txn = env.read_txn().map_err(|error| source.damaged(error))?;
    let identity = source.identity(&txn, source.table(&env, &txn, "META")?)?;
    let events = source.table(&env, &txn, "EVENTS")?;
    let total = events.len(&txn).map_err(|error| source.damaged(error))?;
    let mut entries = events.iter(&txn).map_err(|error| source.damaged(error))?;

    let mut heap = source.scratch_heap()?;
    let records = (1..=total).map(|event| {
        let entry = entries.next().transpose();
        let entry = entry.map_err(|error| source.damaged(error))?;
        let record = source.record(event, entry)?;
        // LMDB has no checksums. This finds some damage early, and replay's mugs find the rest.
        if let Err(error) = heap.cue(&record.jam) {
            return Err(source.damaged(format!("event {event} is not a jam: {error}")));
        }
        if heap.used_bytes() > SCRATCH_BYTES {
            heap = source.scratch_heap()?;
        }
        if event == total {
            source.check_stopped()?;
            if entries.next().is_some() {
                return Err(source.damaged("it has more events than it counts"));
            }
        }
        progress(event, total)
            .then_some(record)
            .ok_or(Error::Cancelled)
    });
    let unbooted = (total < identity.lifecycle).then(|| {
        let reason = format!("its log has {total} events, too few for a ship that has booted");
        Err(source.refused(reason))
    });
    create::create(Arc::new(System), path, identity, records.chain(unbooted))
}

struct Source {
    pier: PathBuf,
    log: PathBuf,
}

impl Source {
    fn find(pier: &Path) -> Result<Source> {
        let source = Source {
            pier: pier.into(),
            log: pier.join(URB).join(LOG),
        };
        let reason = match Pier::open(pier) {
            Err(Error::CVerePier { .. }) => {
                if !System
                    .list(&source.log)?
                    .iter()
                    .any(|n| n.starts_with("0i"))
                {
                    return Ok(source);
                }
                EPOCHS
            }
            Err(error @ Error::Io { .. }) => return Err(error),
            Err(Error::NotAPier { .. }) if !pier.exists() => "there is no such folder",
            Err(Error::NotAPier { .. }) => "it is not a C Vere pier: it has no .urb/log/data.mdb",
            _ => "it is not a C Vere pier but one of ours; start it with `vere run`",
        };
        Err(source.refused(reason))
    }

    fn refused(&self, reason: impl Into<String>) -> Error {
        Error::Import {
            path: self.pier.clone(),
            reason: reason.into(),
        }
    }

    fn damaged(&self, cause: impl std::fmt::Display) -> Error {
        self.refused(format!(".urb/log/data.mdb is damaged: {cause}"))
    }

    /// LMDB locks lock.mdb while it is open, in every version of C Vere. The pid in .vere.lock
    /// outlives a kill, so only a kernel lock on that file counts.
    fn check_stopped(&self) -> Result<()> {
        for lock in [self.pier.join(".vere.lock"), self.log.join("lock.mdb")] {
            if let Some(holder) = System.holder(&lock)? {
                return Err(self.refused(format!("it is running, as {holder}; stop it first")));
            }
        }
        Ok(())
    }

    fn check_outside(&self, path: &Path) -> Result<()> {
        let mut nearest = path;
        while !nearest.exists() && parent(nearest) != nearest {
            nearest = parent(nearest);
        }
        let real = |path: &Path| path.canonicalize().doing("find", path);
        match real(nearest)?.starts_with(real(&self.pier)?) {
            true => Err(self.refused("the new pier must lie outside it")),
            false => Ok(()),
        }
    }

    #[allow(unsafe_code)]
    fn open(&self) -> Result<Env> {
        let file = System.open(&self.log.join("data.mdb"), Mode::Read)?;
        let bytes = pages::check(&*file).map_err(|fault| self.damaged(fault))?;
        let mut options = EnvOpenOptions::new();
        // C Vere asks for a terabyte of address space, which we need not.
        options.max_dbs(2);
        options.map_size(bytes.next_multiple_of(1 << 20) as usize);
        // SAFETY: no process has the file open for writing, and every page that LMDB will follow
        // has been checked to lie within it.
        let opened = unsafe {
            options.flags(EnvFlags::READ_ONLY | EnvFlags::NO_LOCK);
            options.open(&self.log)
        };
        opened.map_err(|error| self.refused(format!("LMDB cannot open its log: {error}")))
    }

    fn scratch_heap(&self) -> Result<Heap> {
        Heap::new(EVENT_BUDGET_BYTES).doing("find memory to read", &self.log)
    }

    fn table(&self, env: &Env, txn: &RoTxn<'_>, name: &str) -> Result<Table> {
        let table = env.open_database(txn, Some(name));
        let table = table.map_err(|error| self.damaged(error))?;
        table.ok_or_else(|| self.damaged(format!("it has no {name} table")))
    }

    fn identity(&self, txn: &RoTxn<'_>, meta: Table) -> Result<Identity> {
        let number = |key: &str, most: u128| {
            let bytes = meta.get(txn, key.as_bytes());
            let bytes = bytes.map_err(|error| self.damaged(error))?;
            (bytes.filter(|bytes| bytes.len() <= 16))
                .map(|bytes| (bytes.iter().rev()).fold(0, |n, &byte| n << 8 | u128::from(byte)))
                .filter(|&number| number <= most)
                .ok_or_else(|| self.damaged(format!("its `{key}` is missing or out of range")))
        };
        match number("version", u128::MAX)? {
            1 => {}
            2 | 3 => return Err(self.refused(EPOCHS)),
            other => return Err(self.refused(format!("its log has the unknown version {other}"))),
        }
        Ok(Identity {
            ship: number("who", u128::MAX)?,
            // A loobean, so 0 is yes.
            fake: number("fake", 1)? == 0,
            lifecycle: number("life", u32::MAX.into())? as u64,
        })
    }

    fn record(&self, event: u64, entry: Option<(&[u8], &[u8])>) -> Result<Record> {
        let entry = entry.and_then(|(key, value)| Some((key.try_into().ok()?, value)));
        match entry.map(|(key, value)| (u64::from_le_bytes(key), value)) {
            Some((key, value)) if key == event && value.len() > 4 => Ok(Record {
                event,
                mug: u32_at(value, 0),
                jam: value[4..].to_vec(),
            }),
            Some((key, _)) if key == event => Err(self.damaged(format!("event {event} is empty"))),
            Some((key, _)) if event == 1 => Err(self.refused(format!(
                "its log starts at event {key}, as after `chop`, and replay needs all from event 1"
            ))),
            _ => Err(self.damaged(format!("event {event} is missing"))),
        }
    }
}

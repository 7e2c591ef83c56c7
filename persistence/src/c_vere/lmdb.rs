//! One of C Vere's LMDB files, `data.mdb`.
//!
//! META holds `version`, `who`, `fake` and `life`, each in as few little-endian bytes as it needs.
//! EVENTS maps a native u64 to a 4-byte mug and a jam.

use std::io;
use std::ops::RangeInclusive;
use std::path::Path;

use heed::types::Bytes;
use heed::{Database, DatabaseFlags, Env, EnvFlags, EnvOpenOptions, PutFlags, RoTxn, WithTls};

use super::state::{Fault, unusable};
use super::{Watch, pages};
use crate::disk::{Disk, Mode, System};
use crate::envelope::u32_at;
use crate::error::{Doing, Result};
use crate::{Identity, Record};

pub(super) const FILE: &str = "data.mdb";
/// The address space that C Vere gives a log by default, and so the most that it can open.
const MAP_BYTES: usize = 1 << 40;
/// LMDB keeps a transaction's pages in memory.
const TRANSACTION_BYTES: usize = 32 << 20;

type Table = Database<Bytes, Bytes>;

impl From<heed::Error> for Fault {
    fn from(error: heed::Error) -> Fault {
        unusable(error.to_string())
    }
}

pub(super) struct Reader {
    txn: RoTxn<'static, WithTls>,
    meta: Option<Table>,
    events: Option<Table>,
}

impl Reader {
    /// Opens the file in `folder`, making no lock file.
    #[allow(unsafe_code)]
    pub fn open(folder: &Path, watch: Watch<'_>) -> Result<Reader, Fault> {
        let file = System.open(&folder.join(FILE), Mode::Read)?;
        let bytes = pages::check(&*file, watch)?;
        let mut options = EnvOpenOptions::new();
        // C Vere asks for a terabyte of address space, which we need not.
        options.max_dbs(2);
        options.map_size(bytes.next_multiple_of(1 << 20) as usize);
        // SAFETY: no process has the file open for writing, and every page that LMDB will follow
        // has been checked to lie within it.
        let env = unsafe {
            options.flags(EnvFlags::READ_ONLY | EnvFlags::NO_LOCK);
            options.open(folder)?
        };
        let txn = env.clone().static_read_txn()?;
        Ok(Reader {
            meta: env.open_database(&txn, Some("META"))?,
            events: env.open_database(&txn, Some("EVENTS"))?,
            txn,
        })
    }

    /// The log's version and whose it is, unless C Vere has yet to write them.
    pub fn meta(&self) -> Result<Option<(u128, Identity)>, Fault> {
        let Some(meta) = self.meta else {
            return Ok(None);
        };
        let number = |key: &str, most: u128| {
            (meta.get(&self.txn, key.as_bytes())?)
                .filter(|bytes| bytes.len() <= 16)
                .map(|bytes| (bytes.iter().rev()).fold(0, |n, &byte| n << 8 | u128::from(byte)))
                .filter(|&number| number <= most)
                .ok_or_else(|| unusable(format!("its `{key}` is missing or out of range")))
        };
        let identity = Identity {
            ship: number("who", u128::MAX)?,
            // A loobean, so 0 is yes.
            fake: number("fake", 1)? == 0,
            lifecycle: number("life", u32::MAX.into())? as u64,
        };
        Ok(Some((number("version", u128::MAX)?, identity)))
    }

    /// Its first and last events, if it has any.
    pub fn events(&self) -> Result<Option<RangeInclusive<u64>>, Fault> {
        let Some(events) = self.events else {
            return Ok(None);
        };
        let number = |entry: Option<(&[u8], &[u8])>| {
            let number = entry.and_then(|(key, _)| key.try_into().ok().map(u64::from_le_bytes));
            number.filter(|number| (1..1 << 62).contains(number))
        };
        let ends = [events.first(&self.txn)?, events.last(&self.txn)?];
        match (ends.map(number), events.len(&self.txn)?) {
            (_, 0) if ends[0].is_none() => Ok(None),
            // With fewer events than the range has, reading them names the one that is missing.
            ([Some(first), Some(last)], count) if first <= last && count <= last - first + 1 => {
                Ok(Some(first..=last))
            }
            _ => Err(unusable("its events are out of order")),
        }
    }

    pub fn record(&self, event: u64) -> Result<Record, Fault> {
        let found = (self.events).map(|events| events.get(&self.txn, &event.to_le_bytes()));
        match found.transpose()?.flatten() {
            Some(value) if value.len() > 4 => Ok(Record {
                event,
                mug: u32_at(value, 0),
                jam: value[4..].to_vec(),
            }),
            Some(_) => Err(unusable(format!("event {event} is empty"))),
            None => Err(unusable(format!("event {event} is missing"))),
        }
    }
}

/// Makes a durable file in `folder`. The records' numbers must rise.
pub(super) fn write(
    folder: &Path,
    version: u128,
    identity: Identity,
    records: impl Iterator<Item = Result<Record>>,
) -> Result<()> {
    let path = folder.join(FILE);
    let failed = |error: heed::Error| match error {
        heed::Error::Io(error) => error,
        other => io::Error::other(other.to_string()),
    };
    let (env, events) =
        (create(folder, version, identity).map_err(failed)).doing("write", &path)?;
    let mut records = records.peekable();
    while records.peek().is_some() {
        let mut txn = env.write_txn().map_err(failed).doing("write", &path)?;
        let mut bytes = 0;
        while let Some(record) = records.next_if(|_| bytes < TRANSACTION_BYTES) {
            let Record { event, mug, jam } = record?;
            let value = [&mug.to_le_bytes()[..], &jam].concat();
            let put =
                events.put_with_flags(&mut txn, PutFlags::APPEND, &event.to_le_bytes(), &value);
            put.map_err(failed).doing("write", &path)?;
            bytes += value.len();
        }
        txn.commit().map_err(failed).doing("write", &path)?;
    }
    System.sync_folder(folder)
}

#[allow(unsafe_code)]
fn create(folder: &Path, version: u128, identity: Identity) -> heed::Result<(Env, Table)> {
    // SAFETY: the file is new, and nothing else writes it while it is mapped.
    let env = unsafe { (EnvOpenOptions::new().max_dbs(2).map_size(MAP_BYTES)).open(folder)? };
    let mut txn = env.write_txn()?;
    let meta: Table = env.create_database(&mut txn, Some("META"))?;
    for (key, number) in [
        ("version", version),
        ("who", identity.ship),
        ("fake", u128::from(!identity.fake)),
        ("life", identity.lifecycle.into()),
    ] {
        let length = 16 - number.leading_zeros() as usize / 8;
        meta.put(&mut txn, key.as_bytes(), &number.to_le_bytes()[..length])?;
    }
    let mut options = env.database_options().types::<Bytes, Bytes>();
    #[allow(deprecated)] // The flag is part of C Vere's format.
    options.name("EVENTS").flags(DatabaseFlags::INTEGER_KEY);
    let events = options.create(&mut txn)?;
    txn.commit()?;
    Ok((env, events))
}

//! Writes C Vere's layout, for tests.

use std::error::Error;
use std::path::Path;

use heed::types::Bytes;
use heed::{DatabaseFlags, EnvOpenOptions};

use crate::pier::{LOG, URB};
use crate::{Identity, Record};

/// Makes a C Vere pier in the layout of 2023, with a log and no snapshot. The records are written
/// as given, so they may have gaps.
pub fn write_c_pier(
    path: &Path,
    identity: Identity,
    records: impl IntoIterator<Item = Record>,
) -> Result<(), Box<dyn Error>> {
    write_version(path, 1, identity, records)
}

#[allow(unsafe_code)]
pub(crate) fn write_version(
    path: &Path,
    version: u128,
    identity: Identity,
    records: impl IntoIterator<Item = Record>,
) -> Result<(), Box<dyn Error>> {
    let log = path.join(URB).join(LOG);
    std::fs::create_dir_all(&log)?;
    // SAFETY: the file is new, and nothing else writes it while it is mapped.
    let env = unsafe { (EnvOpenOptions::new().max_dbs(2).map_size(16 << 30)).open(&log)? };
    let mut txn = env.write_txn()?;

    let meta = env.create_database::<Bytes, Bytes>(&mut txn, Some("META"))?;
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
    for record in records {
        let value = [&record.mug.to_le_bytes()[..], &record.jam].concat();
        events.put(&mut txn, &record.event.to_ne_bytes(), &value)?;
    }
    Ok(txn.commit()?)
}

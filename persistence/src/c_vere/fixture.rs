//! Writes C Vere's layout of 2023, for tests.

use std::error::Error;
use std::path::Path;

use super::lmdb;
use super::source::LOG;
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

pub(crate) fn write_version(
    path: &Path,
    version: u128,
    identity: Identity,
    records: impl IntoIterator<Item = Record>,
) -> Result<(), Box<dyn Error>> {
    let log = path.join(LOG);
    std::fs::create_dir_all(&log)?;
    let records = records.into_iter().map(Ok);
    Ok(lmdb::write(&log, version, identity, records)?)
}

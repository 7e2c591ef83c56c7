//! C Vere's piers, read and written: its LMDB logs, loom images and rocks.
//!
//! docs/moving.md has the layouts. A [`Source`] is only read, and a new pier of either runtime is
//! made in a [`Draft`], so that it appears whole or not at all.

mod draft;
#[cfg(any(test, feature = "testing"))]
pub(crate) mod fixture;
mod jets;
mod lmdb;
mod loom;
mod pages;
mod rock;
mod saved;
mod source;
mod state;
mod target;
#[cfg(test)]
mod tests;
mod treap;

use std::path::Path;
use std::sync::{Arc, Mutex};

pub use draft::Draft;
pub use rock::{read_rock, write_rock};
pub use saved::States;
pub use source::Source;
pub use state::{Fault, State};
pub use target::Target;

use crate::disk::System;
use crate::error::{Error, Result};
use crate::{Pier, create};

/// Is told what long work is doing, how much of it is done, and of how much, if that is known.
/// If it returns false the work ends with [`Error::Cancelled`].
pub type Watch<'a> = &'a (dyn Fn(&'static str, u64, Option<u64>) -> bool + Sync);

pub(crate) fn tell(
    watch: Watch<'_>,
    doing: &'static str,
    done: u64,
    total: Option<u64>,
) -> Result<()> {
    (watch(doing, done, total).then_some(())).ok_or(Error::Cancelled)
}

/// Tells of many small steps, now and then.
struct Ticker<'a> {
    watch: Watch<'a>,
    doing: &'static str,
    total: Option<u64>,
    done: u64,
}

impl<'a> Ticker<'a> {
    fn new(watch: Watch<'a>, doing: &'static str, total: Option<u64>) -> Ticker<'a> {
        Ticker {
            watch,
            doing,
            total,
            done: 0,
        }
    }

    #[inline]
    fn step(&mut self) -> Result<()> {
        self.done += 1;
        match self.done % 4096 {
            1 => tell(self.watch, self.doing, self.done, self.total),
            _ => Ok(()),
        }
    }
}

/// Makes a pier at `path` from the log alone of the stopped C Vere pier `source`, which must reach
/// back to event 1. Nothing is replayed. On failure nothing is left behind.
///
/// `progress` is told how many events have been read, and of how many. If it returns false the
/// import ends with [`Error::Cancelled`].
pub fn import(
    source: &Path,
    path: &Path,
    progress: impl FnMut(u64, u64) -> bool + Send,
) -> Result<Pier, Error> {
    let source = Source::open(source, &|_, _, _| true)?;
    draft::check_outside(source.path(), path)?;
    if source.first_event() > 1 {
        return Err(source.refused_as_pruned("replay needs all from event 1"));
    }
    let progress = Mutex::new(progress);
    let watch = |_, done, total: Option<u64>| {
        progress.lock().expect("never poisoned")(done, total.unwrap_or(done))
    };
    let records = source.records(&watch);
    create::create(Arc::new(System), path, source.identity(), records)
}

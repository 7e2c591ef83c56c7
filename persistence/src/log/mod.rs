//! The event log: segment files of checksummed frames.
//!
//! A batch that was not synced may reach the disk in any order, so a sound frame after a bad one
//! does not show damage. Instead each frame says which events were durable when it was written. A
//! bad frame is damage if a later one vouches for its event, and otherwise the start of a torn tail.

mod appender;
mod audit;
mod frame;
mod listing;
mod prune;
mod reader;
mod repair;
mod salvage;
pub(crate) mod seek;
mod segment;
mod writer;

pub(crate) use appender::{Appender, Batch, Tuning};
pub(crate) use audit::{audit, copy};
pub(crate) use listing::first_event;
pub(crate) use prune::{drop_before, drop_spare, first_within};
pub use reader::Reader;
pub(crate) use reader::verify;
pub(crate) use repair::Remains;
pub(crate) use segment::ENDING;
pub use writer::{Log, Progress, Roller};
pub(crate) use writer::{Quorum, Role, Watch};

use crate::error::{Error, Result};

/// One event of the log.
#[derive(Clone, PartialEq, Eq)]
pub struct Record {
    /// Its number, from 1.
    pub event: u64,
    /// The mug of the kernel after it, or 0 if none was stored.
    pub mug: u32,
    /// The jammed event, of less than 4 GiB.
    pub jam: Vec<u8>,
}

impl Record {
    fn frame_bytes(&self) -> usize {
        frame::HEAD_BYTES + self.jam.len()
    }

    pub(crate) fn check(&self, expected: u64) -> Result<()> {
        let event = self.event;
        let reason = if event != expected {
            format!("the next event is {expected}")
        } else if u32::try_from(self.jam.len()).is_err() {
            "it is 4 GiB or more".into()
        } else {
            return Ok(());
        };
        Err(Error::BadRecord { event, reason })
    }
}

/// Leaves out the event itself, which may hold keys.
impl std::fmt::Debug for Record {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (event, mug, bytes) = (self.event, self.mug, self.jam.len());
        write!(f, "event {event} mug {mug:#010x} ({bytes} bytes)")
    }
}

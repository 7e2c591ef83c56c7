//! Reading a segment from the middle, for one who knows where a record lies.

use super::Reader;
use super::frame::{HEAD_BYTES, Place, Stop};
use super::listing::Listing;
use super::segment::Segment;
use crate::disk::{File, Folder, Mode};
use crate::envelope::{checksum, u32_at};
use crate::error::Result;

const READ_BYTES: u64 = 256 << 10;

/// Where the record of an event starts in its segment, or would start.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Debug)]
pub(crate) struct Spot {
    pub event: u64,
    pub offset: u64,
}

/// A record whose checksums hold.
pub(crate) struct Frame<'a> {
    pub start: Spot,
    pub end: Spot,
    pub mug: u32,
    pub jam: &'a [u8],
}

/// A segment of the log, as its folder listed it.
#[derive(Clone, Copy)]
pub(crate) struct Listed {
    segment: Segment,
    /// The first event of the next segment, if there was one.
    pub next: Option<u64>,
}

impl Listed {
    /// The log's first event, and its segments.
    pub fn all(folder: &Folder) -> Result<(u64, Vec<Listed>)> {
        let Listing {
            start, segments, ..
        } = Listing::take(folder)?;
        let listed = segments.iter().enumerate().map(|(index, &segment)| Listed {
            segment,
            next: segments.get(index + 1).map(|next| next.first),
        });
        Ok((start.first, listed.collect()))
    }

    pub fn first(self) -> u64 {
        self.segment.first
    }

    pub fn open(self, folder: &Folder) -> Result<Seeker> {
        let (file, place) = self.segment.open(folder, Mode::Read)?;
        Ok(Seeker {
            listed: self,
            file,
            salt: place.salt,
            start: Spot {
                event: self.segment.first,
                offset: place.offset,
            },
        })
    }
}

/// An open segment. It can still be read after it has been pruned.
pub(crate) struct Seeker {
    listed: Listed,
    file: Box<dyn File>,
    salt: u64,
    pub start: Spot,
}

impl Seeker {
    pub fn file_bytes(&self) -> Result<u64> {
        self.file.len()
    }

    fn place(&self, offset: u64) -> Place {
        let salt = self.salt;
        Place { salt, offset }
    }

    /// A digest of the frame at `offset`. Its head holds the event's number, the kernel's mug and
    /// a checksum of the event, so no other history has the same one.
    pub fn stamp(&self, offset: u64) -> Result<u64> {
        let mut head = [0; HEAD_BYTES];
        let count = self.file.read(offset, &mut head)?;
        Ok(checksum(self.salt, &head[..count]))
    }

    /// Visits the records from `at` up to the offset `limit`, for as long as they are sound and
    /// `visit` says to go on. Gives the spot after the last one visited.
    pub fn scan(
        &self,
        mut at: Spot,
        limit: u64,
        mut visit: impl FnMut(Frame<'_>) -> bool,
    ) -> Result<Spot> {
        let mut wanted = READ_BYTES;
        while at.offset < limit {
            let bytes = (self.file).read_up_to(at.offset, wanted.min(limit - at.offset))?;
            let mut rest = &bytes[..];
            while let Some(head) = self.place(at.offset).record(rest, at.event) {
                let (frame, later) = rest.split_at(HEAD_BYTES + head.length);
                let start = at;
                at = Spot {
                    event: at.event + 1,
                    offset: at.offset + frame.len() as u64,
                };
                rest = later;
                let (end, mug, jam) = (at, head.mug, &frame[HEAD_BYTES..]);
                if !visit(Frame {
                    start,
                    end,
                    mug,
                    jam,
                }) {
                    return Ok(at);
                }
            }
            // Only a frame that the end of the read has cut is worth another read.
            let needed = match self.place(at.offset).head(rest) {
                Some(_) => HEAD_BYTES + u32_at(rest, 0) as usize,
                None => HEAD_BYTES,
            };
            if needed <= rest.len() || (bytes.len() as u64) < wanted {
                break;
            }
            wanted = READ_BYTES.max(needed as u64);
        }
        Ok(at)
    }

    /// Fails, as a [`Reader`] would, unless the segment's records may end at `end`.
    pub fn check_end(&self, folder: &Folder, end: Spot) -> Result<()> {
        let is_plain = match self.listed.next {
            Some(next) => next == end.event,
            None => {
                let rest = self.file.read_up_to(end.offset, u64::MAX)?;
                let place = self.place(end.offset);
                // A running ship may have written more by now.
                place.record(&rest, end.event).is_some()
                    || matches!(place.judge(&rest, end.event), Stop::Tail { .. })
            }
        };
        match is_plain {
            true => Ok(()),
            false => check_event(folder, end.event),
        }
    }
}

/// Fails, naming the events that are lost, if the log is damaged at `event`.
pub(crate) fn check_event(folder: &Folder, event: u64) -> Result<()> {
    let found = Reader::new(folder.clone(), event)?.next();
    found.transpose().map(drop)
}

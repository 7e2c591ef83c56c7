//! Reading the log, with no lock, while it may be growing.

use super::Record;
use super::frame::{END, HEAD_BYTES, Head, Place, Stop};
use super::listing::Listing;
use super::segment::Segment;
use crate::disk::{Folder, Mode};
use crate::error::{Error, Events, Notice, Result};

/// The records of a log, in order. It holds one segment in memory.
///
/// After `None` it can be asked again, to follow a running ship; the newest records may then still
/// be on their way to the disk. After an error it gives nothing more.
pub struct Reader {
    folder: Folder,
    listing: Listing,
    segment: Segment,
    /// Where the record of `event` should be. An offset of 0 means that the file is yet to be read.
    place: Place,
    event: u64,
    /// The file's bytes as last read, with `place` at index `at`.
    bytes: Vec<u8>,
    at: usize,
    /// Where the batch of the last record starts, in this segment.
    batch_offset: u64,
    torn: bool,
    /// The next event to give, or 0 for whichever comes first.
    from: u64,
    failed: bool,
}

impl Reader {
    pub(crate) fn new(folder: Folder, from: u64) -> Result<Reader> {
        let listing = Listing::take(&folder)?;
        Reader::among(folder, listing, from)
    }

    /// A `from` of 0 is the first event that the log holds.
    pub(super) fn among(folder: Folder, listing: Listing, from: u64) -> Result<Reader> {
        let first = listing.start.first;
        let event = if from == 0 { first } else { from };
        if event < first {
            let path = folder.path;
            return Err(Error::Pruned { path, event, first });
        }
        let Some(segment) = listing.holding(event) else {
            let last = listing.segments.first().map(|segment| segment.first - 1);
            return Err(Error::MissingEvents {
                path: folder.path,
                events: Events { first, last },
            });
        };
        Ok(Reader {
            folder,
            listing,
            segment,
            place: Place { salt: 0, offset: 0 },
            event: segment.first,
            bytes: Vec::new(),
            at: 0,
            batch_offset: 0,
            torn: false,
            from,
            failed: false,
        })
    }

    fn successor(&self) -> Option<Segment> {
        self.listing.after(self.segment)
    }

    /// Reads what the file now holds from `place` on.
    fn fill(&mut self) -> Result<()> {
        let mut opened = self.segment.open(&self.folder, Mode::Read);
        while opened.as_ref().is_err_and(Error::is_not_found) {
            // A prune has removed the file. What we want may have moved to another.
            let listing = Listing::take(&self.folder)?;
            if listing.segments.contains(&self.segment) {
                break;
            }
            *self = Reader::among(self.folder.clone(), listing, self.from)?;
            opened = self.segment.open(&self.folder, Mode::Read);
        }
        let (file, start) = opened.map_err(|error| self.naming_events(error))?;
        if self.event == self.segment.first {
            self.place = start;
            self.batch_offset = start.offset;
        }
        let bytes = file.read_up_to(self.place.offset, u64::MAX);
        self.bytes = bytes.map_err(|error| self.naming_events(error))?;
        self.at = 0;
        Ok(())
    }

    /// Says which events a damaged file costs.
    fn naming_events(&self, error: Error) -> Error {
        let last = self.successor().map(|next| next.first - 1);
        match error {
            Error::Damaged { reason, .. } => self.damaged(last, &reason),
            error if error.is_bad_sector() => self.damaged(last, "the disk cannot read it"),
            error => error,
        }
    }

    /// Verifies records until `event` is next, or the log ends.
    pub(super) fn skip_to(&mut self, event: u64) -> Result<()> {
        while self.event < event && self.advance()?.is_some() {}
        Ok(())
    }

    /// The end of what has been read.
    pub(super) fn end(&self) -> End {
        End {
            segment: self.segment,
            place: self.place,
            last_event: self.event - 1,
        }
    }

    pub(super) fn is_at_end_frame(&self) -> bool {
        let head = self.place.head(&self.bytes[self.at..]);
        head.is_some_and(|head| head.kind == END)
    }

    pub(super) fn torn_tail(&self) -> Option<Notice> {
        self.torn.then(|| Notice::TornTail {
            path: self.segment.path(&self.folder),
            last_event: self.event - 1,
        })
    }

    /// Steps over the next record, if what has been read holds it.
    fn take(&mut self) -> Option<Head> {
        let head = self.place.record(&self.bytes[self.at..], self.event)?;
        if head.durable + 1 == head.event {
            self.batch_offset = self.place.offset;
        }
        self.place = self.place.after(HEAD_BYTES + head.length);
        self.at += HEAD_BYTES + head.length;
        self.event += 1;
        Some(head)
    }

    fn advance(&mut self) -> Result<Option<Head>> {
        // A read that races with the writer can see later frames and miss earlier ones, so a fault
        // is believed only if it is still there on a second look.
        let mut looks = 0;
        loop {
            if let Some(next) = self.successor().filter(|next| next.first == self.event) {
                self.segment = next;
                self.place.offset = 0;
                looks = 0;
            }
            if self.place.offset == 0 {
                self.fill()?;
            }
            if let Some(head) = self.take() {
                return Ok(Some(head));
            }
            if looks > 0 {
                match self.judge() {
                    Ok(()) => return Ok(None),
                    Err(error) if looks > 1 => return Err(error),
                    Err(_) => {}
                }
            }
            looks += 1;
            self.listing = Listing::take(&self.folder)?;
            self.fill()?;
        }
    }

    /// Succeeds if the log ends here.
    fn judge(&mut self) -> Result<()> {
        let stop = self.place.judge(&self.bytes[self.at..], self.event);
        let last = self.successor().map(|next| next.first - 1);
        match (stop, last) {
            (Stop::Tail { torn }, None) => {
                self.torn = torn;
                Ok(())
            }
            (Stop::Tail { .. }, Some(_)) => Err(self.damaged(last, "the segment ends early")),
            (Stop::Damaged { last }, _) => Err(self.damaged(Some(last), "bad checksum")),
            (Stop::Closed, _) => Err(Error::MissingEvents {
                path: self.folder.path.clone(),
                events: self.events_to(last),
            }),
        }
    }

    fn events_to(&self, last: Option<u64>) -> Events {
        let first = self.event;
        Events { first, last }
    }

    fn damaged(&self, last: Option<u64>, reason: &str) -> Error {
        Error::DamagedLog {
            path: self.segment.path(&self.folder),
            events: self.events_to(last),
            reason: reason.into(),
        }
    }
}

impl Iterator for Reader {
    type Item = Result<Record, Error>;

    fn next(&mut self) -> Option<Result<Record, Error>> {
        while !self.failed {
            match self.advance().transpose()? {
                Ok(head) if head.event < self.from => {}
                Ok(Head {
                    event, mug, length, ..
                }) => {
                    let jam = self.bytes[self.at - length..self.at].to_vec();
                    self.from = event + 1;
                    return Some(Ok(Record { event, mug, jam }));
                }
                Err(error) => {
                    self.failed = true;
                    return Some(Err(error));
                }
            }
        }
        None
    }
}

/// Where a segment's records end.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub segment: Segment,
    pub place: Place,
    pub last_event: u64,
}

/// The end of a log that has been verified.
pub(crate) struct Tail {
    pub(super) folder: Folder,
    pub(super) end: End,
    pub(super) batch_offset: u64,
    pub(super) torn: Option<Notice>,
    /// The segment before, if the last has no records. It may not have been closed yet.
    pub(super) before: Option<End>,
    /// The mug of the event before those that were asked for, if it lay in the same segment.
    pub mug_before: Option<u32>,
}

impl Tail {
    pub fn last_event(&self) -> u64 {
        self.end.last_event
    }
}

/// Checks that no segment is missing, and reads the last one and all that hold events from `from`.
pub(crate) fn verify(folder: &Folder, from: u64) -> Result<Tail> {
    let listing = Listing::take(folder)?;
    // Reading from just before a gap is what finds which events it held.
    let first = match listing.begins_at_start() {
        true => listing.first_gap().map_or(from, |gap| gap.first.min(from)),
        false => 0,
    };
    let mut reader = Reader::among(folder.clone(), listing, first)?;
    let mut mug_before = None;
    while let Some(head) = reader.advance()? {
        if head.event + 1 == from {
            mug_before = Some(head.mug);
        }
    }

    let (end, torn) = (reader.end(), reader.torn_tail());
    let mut before = None;
    if end.last_event >= reader.listing.start.first && end.last_event < end.segment.first {
        let mut earlier = Reader::among(folder.clone(), reader.listing, end.last_event)?;
        earlier.skip_to(end.last_event + 1)?;
        before = Some(earlier.end());
    }
    Ok(Tail {
        folder: folder.clone(),
        end,
        batch_offset: reader.batch_offset,
        torn,
        before,
        mug_before,
    })
}

//! Appending batches, with one sync each.

use std::path::Path;

use super::Record;
use super::frame::{END, HEAD_BYTES, MARK, RECORD};
use super::listing::set_start;
use super::reader::{End, Tail};
use super::segment::Segment;
use crate::disk::{File, Folder, Mode};
use crate::error::{Notice, Result};

const BATCH_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// A segment of this size takes no more batches.
    pub segment_bytes: u64,
    /// The file grows by zeros in steps of this size. A sync that changes no length or block map
    /// need not wait for the file system's journal.
    pub growth_bytes: u64,
}

impl Tuning {
    pub const DEFAULT: Tuning = Tuning {
        segment_bytes: 16 << 20,
        growth_bytes: 64 << 10,
    };
}

/// Records for one sync. Its size keeps their count within a frame's 16-bit lead.
#[derive(Default)]
pub(crate) struct Batch {
    pub(super) records: Vec<Record>,
    pub(super) bytes: usize,
    /// Whether to begin a segment first, however short the last one is.
    pub(super) rolls: bool,
}

impl Batch {
    pub fn has_room(&self) -> bool {
        self.bytes < BATCH_BYTES
    }

    pub fn push(&mut self, record: Record) {
        self.bytes += record.frame_bytes();
        self.records.push(record);
    }
}

pub(crate) struct Appender {
    folder: Folder,
    tuning: Tuning,
    file: Box<dyn File>,
    file_bytes: u64,
    /// The end of what is durable.
    end: End,
    /// Whether a failed write may have left frames after `end`.
    littered: bool,
}

impl Appender {
    /// Begins a log, whose events before `first` count as pruned.
    pub fn create(folder: Folder, tuning: Tuning, first: u64) -> Result<Appender> {
        let appender = Appender::begin_segment(folder, tuning, first - 1, 1)?;
        set_start(&appender.folder, appender.end.segment)?;
        Ok(appender)
    }

    fn begin_segment(
        folder: Folder,
        tuning: Tuning,
        last_event: u64,
        serial: u64,
    ) -> Result<Appender> {
        let first = last_event + 1;
        let segment = Segment { first, serial };
        let (file, place) = segment.create(&folder)?;
        Ok(Appender {
            folder,
            tuning,
            file,
            file_bytes: place.offset,
            end: End {
                segment,
                place,
                last_event,
            },
            littered: false,
        })
    }

    /// Drops a torn tail, and makes all that is left durable.
    pub fn resume(tail: Tail, tuning: Tuning) -> Result<(Appender, Option<Notice>)> {
        let Tail { folder, end, .. } = tail;
        // A kill may have come between a segment's rename and this.
        folder.sync()?;
        if let Some(before) = tail.before {
            match before.segment.open(&folder, Mode::Write) {
                // Another process has just pruned it.
                Err(error) if error.is_not_found() => {}
                opened => close_segment(&*opened?.0, before)?,
            }
        }
        let (file, _) = end.segment.open(&folder, Mode::Write)?;
        let mark = end.place.empty_frame(MARK, end.last_event);
        let marked = file.read_up_to(end.place.offset, HEAD_BYTES as u64)? == mark;
        if !marked {
            // After a failed sync the system may show bytes that it will never write, and a second
            // sync would succeed without them. Writing them again is what makes this one count.
            let batch = file.read_up_to(tail.batch_offset, end.place.offset - tail.batch_offset)?;
            file.write(tail.batch_offset, &batch)?;
        }
        let mut appender = Appender {
            folder,
            tuning,
            file,
            file_bytes: 0,
            end,
            littered: true,
        };
        appender.clear_litter()?;
        Ok((appender, tail.torn))
    }

    pub fn last_event(&self) -> u64 {
        self.end.last_event
    }

    pub fn path(&self) -> &Path {
        &self.folder.path
    }

    /// Makes a batch durable. After a failure the log is as it was, and another try writes every
    /// byte again.
    pub fn append(&mut self, batch: &Batch) -> Result<()> {
        if self.littered {
            self.clear_litter()?;
        }
        let is_full = self.end.place.offset >= self.tuning.segment_bytes;
        let has_records = self.last_event() >= self.end.segment.first;
        if has_records && (batch.rolls || is_full && !batch.records.is_empty()) {
            let (folder, serial) = (self.folder.clone(), self.end.segment.serial + 1);
            let next = Appender::begin_segment(folder, self.tuning, self.last_event(), serial)?;
            close_segment(&*self.file, self.end)?;
            *self = next;
        }
        let Some(last) = batch.records.last() else {
            return Ok(());
        };

        let start = self.end.place;
        let mut bytes = Vec::with_capacity(batch.bytes);
        for record in &batch.records {
            start.put(&mut bytes, RECORD, record, self.end.last_event);
        }
        let place = start.after(bytes.len());
        let needed = place.after(HEAD_BYTES).offset;
        if needed > self.file_bytes {
            self.file_bytes = needed.next_multiple_of(self.tuning.growth_bytes);
            bytes.resize((self.file_bytes - start.offset) as usize, 0);
        }
        let written = self.file.write(start.offset, &bytes);
        if let Err(error) = written.and_then(|()| self.file.sync()) {
            self.littered = true;
            let _ = self.clear_litter();
            return Err(error);
        }
        self.end.place = place;
        self.end.last_event = last.event;
        self.mark();
        Ok(())
    }

    /// Durably removes what follows the last record, so that old frames never mix with new ones.
    fn clear_litter(&mut self) -> Result<()> {
        self.file_bytes = self.end.place.offset;
        self.file.truncate(self.file_bytes)?;
        self.file.sync()?;
        self.littered = false;
        self.mark();
        Ok(())
    }

    /// Vouches for the last batch. Nothing is lost without this, so it is not synced and may fail.
    fn mark(&self) {
        let mark = self.end.place.empty_frame(MARK, self.end.last_event);
        let _ = self.file.write(self.end.place.offset, &mark);
    }

    /// Trims the spare zeros and makes the last mark durable.
    pub fn close(self) -> Result<()> {
        self.file
            .truncate(self.end.place.after(HEAD_BYTES).offset)?;
        self.file.sync()
    }
}

/// Records that a later segment exists, so that its loss is noticed.
fn close_segment(file: &dyn File, end: End) -> Result<()> {
    file.write(
        end.place.offset,
        &end.place.empty_frame(END, end.last_event),
    )?;
    file.truncate(end.place.after(HEAD_BYTES).offset)?;
    file.sync()
}

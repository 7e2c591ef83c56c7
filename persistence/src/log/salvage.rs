//! Every sound record of a segment, whatever lies between them, and writing some of them anew.

use std::ops::RangeInclusive;

use super::Record;
use super::frame::{END, HEAD_BYTES, Head, MARK, Place, RECORD};
use super::segment::Segment;
use crate::disk::{File, Folder, Mode};
use crate::error::{Error, Result};

/// How much is given up when the disk cannot read part of a file.
const SECTOR_BYTES: usize = 4096;

pub(super) struct Salvage {
    pub segment: Segment,
    pub bytes: Vec<u8>,
    /// Each sound record and its offset, in order.
    pub records: Vec<(Head, usize)>,
    /// The highest event that a frame shows to have been durable.
    pub vouched: u64,
    /// Whether it has an end frame.
    pub closed: bool,
    /// Whether its salt is known. If not, nothing can be said of what it held.
    pub legible: bool,
    /// Whether it has nothing but its header, its records in order, and one last frame or zeros.
    pub clean: bool,
}

impl Salvage {
    pub fn take(folder: &Folder, segment: Segment) -> Result<Salvage> {
        let bytes = read_around_faults(&*folder.open(&segment.name(), Mode::Read)?)?;
        let (start, clean) = match segment.open(folder, Mode::Read) {
            Ok((_, start)) => (Some(start), true),
            Err(error) if error.is_bad_sector() || matches!(error, Error::Damaged { .. }) => {
                (segment.guess_start(folder, &bytes), false)
            }
            Err(error) => return Err(error),
        };
        let mut salvage = Salvage {
            segment,
            bytes,
            records: Vec::new(),
            vouched: segment.first - 1,
            closed: false,
            legible: start.is_some(),
            clean,
        };
        if let Some(start) = start {
            salvage.search(start);
        }
        Ok(salvage)
    }

    fn search(&mut self, start: Place) {
        let (mut at, mut next) = (start.offset as usize, self.segment.first);
        let mut expected_at = at;
        while at < self.bytes.len() {
            let (offset, rest) = (at as u64, &self.bytes[at..]);
            let place = Place { offset, ..start };
            let Some(head) = place.head(rest) else {
                self.clean &= rest[0] == 0;
                at += 1;
                continue;
            };
            self.vouched = self.vouched.max(head.durable);
            self.closed |= head.kind == END;
            let is_record = head.event >= next && place.record(rest, head.event).is_some();
            let follows = match head.kind {
                RECORD => is_record && head.event == next,
                _ => head.event + 1 == next,
            };
            self.clean &= follows && at == expected_at;
            if is_record {
                self.records.push((head, at));
                next = head.event + 1;
                expected_at = at + HEAD_BYTES + head.length;
            }
            at += HEAD_BYTES + head.length;
        }
    }

    /// The stretches of events that it holds with no gap.
    pub fn runs(&self) -> impl Iterator<Item = RangeInclusive<u64>> {
        let runs = self.records.chunk_by(|a, b| a.0.event + 1 == b.0.event);
        runs.map(|run| run[0].0.event..=run[run.len() - 1].0.event)
    }

    /// Durably makes a segment of the same serial number from those of `events` that it holds,
    /// which must have no gap. It takes this one's place if it starts at the same event.
    pub fn rewrite(
        &self,
        folder: &Folder,
        events: RangeInclusive<u64>,
        is_last: bool,
    ) -> Result<Segment> {
        let first = self.segment.first.max(*events.start());
        let segment = Segment {
            first,
            ..self.segment
        };
        let (mut bytes, file_start) = segment.header(folder);
        let mut last = first - 1;
        for &(head, at) in &self.records {
            if events.contains(&head.event) {
                let record = Record {
                    event: head.event,
                    mug: head.mug,
                    jam: self.bytes[at + HEAD_BYTES..][..head.length].to_vec(),
                };
                record.check(last + 1)?;
                file_start.put(&mut bytes, RECORD, &record, last);
                last += 1;
            }
        }
        let kind = if is_last { MARK } else { END };
        bytes.extend(file_start.after(bytes.len()).empty_frame(kind, last));
        folder.publish(&segment.name(), &bytes)?;
        Ok(segment)
    }
}

/// A whole file, with zeros where the disk cannot read it.
fn read_around_faults(file: &dyn File) -> Result<Vec<u8>> {
    match file.read_up_to(0, u64::MAX) {
        Err(error) if error.is_bad_sector() => {}
        read => return read,
    }
    let mut bytes = vec![0; file.len()? as usize];
    for (sector, offset) in (bytes.chunks_mut(SECTOR_BYTES)).zip((0..).step_by(SECTOR_BYTES)) {
        match file.read(offset, sector) {
            Err(error) if error.is_bad_sector() => sector.fill(0),
            read => drop(read?),
        }
    }
    Ok(bytes)
}

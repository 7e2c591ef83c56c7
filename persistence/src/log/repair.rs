//! Cutting a damaged log down to one unbroken run of events.
//!
//! Whatever is cut or rewritten is first put aside. If the work is interrupted the log is still
//! damaged, or already mended, and it can be planned and done again.

use std::ops::RangeInclusive;

use super::listing::{Listing, set_start};
use super::salvage::Salvage;
use super::segment::Segment;
use crate::disk::Folder;
use crate::error::Result;

/// What is left of a log.
pub(crate) struct Remains {
    pub first_event: u64,
    /// The stretches of sound events, in order.
    pub runs: Vec<RangeInclusive<u64>>,
    /// The highest event that the log shows to have been durable.
    pub vouched: u64,
    /// Whether there may have been events after all that it shows.
    pub is_open_ended: bool,
    /// The segments with something in them that a reader would stop at or a check would name.
    flawed: Vec<Segment>,
}

impl Remains {
    pub fn take(folder: &Folder) -> Result<Remains> {
        let listing = Listing::take(folder)?;
        let mut remains = Remains {
            first_event: listing.start.first,
            runs: Vec::new(),
            vouched: listing.start.first - 1,
            is_open_ended: true,
            flawed: Vec::new(),
        };
        for &segment in &listing.segments {
            let salvage = Salvage::take(folder, segment)?;
            for run in salvage.runs() {
                match remains.runs.last_mut() {
                    Some(last) if last.end() + 1 == *run.start() => {
                        *last = *last.start()..=*run.end();
                    }
                    _ => remains.runs.push(run),
                }
            }
            remains.vouched = remains.vouched.max(salvage.vouched);
            remains.is_open_ended = salvage.closed || !salvage.legible;
            if !salvage.clean || salvage.closed != listing.after(segment).is_some() {
                remains.flawed.push(segment);
            }
        }
        Ok(remains)
    }

    /// What the log can hold for a ship that starts from its state after `event`. It may be empty.
    pub fn run_from(&self, event: u64) -> RangeInclusive<u64> {
        let find = |event| self.runs.iter().find(|run| run.contains(&event));
        let run = find(event + 1).or(find(event));
        run.cloned().unwrap_or(event + 1..=event)
    }

    /// Leaves only `kept`, which [`run_from`](Self::run_from) gave, and moves the rest to `aside`.
    pub fn cut(&self, folder: &Folder, kept: RangeInclusive<u64>, aside: &Folder) -> Result<()> {
        let listing = Listing::take(folder)?;
        let (first, last) = (*kept.start(), *kept.end());
        let count = listing.segments.partition_point(|s| s.first <= last);
        let (earlier, later) = listing.segments.split_at(count);
        for segment in later.iter().rev() {
            folder.move_to(&segment.name(), aside)?;
        }

        let mut start = Segment {
            first,
            serial: earlier.last().map_or(0, |segment| segment.serial) + 1,
        };
        if kept.is_empty() {
            start.create(folder)?;
        }
        let holder = listing.holding(first).filter(|_| !kept.is_empty());
        let from_holder = |segment: &&Segment| holder.is_some_and(|holder| **segment >= holder);
        for &segment in earlier.iter().filter(from_holder) {
            let is_last = Some(&segment) == earlier.last();
            let is_cut = segment.first < first || (is_last && !later.is_empty());
            let mut now = segment;
            if is_cut || self.flawed.contains(&segment) {
                let salvage = Salvage::take(folder, segment)?;
                aside.publish(&segment.name(), &salvage.bytes)?;
                now = salvage.rewrite(folder, kept.clone(), is_last)?;
            }
            if Some(segment) == holder {
                start = now;
            }
        }
        set_start(folder, start)?;
        let spare = Listing::take(folder)?.spare;
        spare
            .iter()
            .try_for_each(|name| folder.move_to(name, aside))
    }
}

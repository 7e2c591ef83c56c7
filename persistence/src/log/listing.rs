//! Which segments make up the log, from their names alone.
//!
//! A log that was pruned has an empty file, named as its first segment is but ending in `.start`.
//! That tells pruning from the loss of a segment. It is only a name, so that it can be made on a
//! full disk and has no bytes to be damaged.

use super::segment::{ENDING, Segment};
use crate::disk::{Folder, UNFINISHED};
use crate::envelope::{numbered_name, numbers_in};
use crate::error::Result;

const START_ENDING: &str = ".start";
/// How often to list again when a prune changes the folder under us.
const TRIES: usize = 8;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Listing {
    /// The segment that should come first.
    pub start: Segment,
    /// In order, from the start on.
    pub segments: Vec<Segment>,
    /// Files that an unfinished prune left.
    pub spare: Vec<String>,
}

impl Listing {
    pub fn take(folder: &Folder) -> Result<Listing> {
        let mut listing = Listing::of(folder.list()?);
        for _ in 1..TRIES {
            if listing.begins_at_start() && listing.first_gap().is_none() {
                break;
            }
            // A listing is not atomic, so one with a hole is believed only when it is seen twice.
            let earlier = std::mem::replace(&mut listing, Listing::of(folder.list()?));
            if earlier == listing {
                break;
            }
        }
        Ok(listing)
    }

    fn of(names: Vec<String>) -> Listing {
        let ending_in = |ending| {
            let numbers = names.iter().filter_map(|name| numbers_in(name, ending));
            let mut found: Vec<Segment> = (numbers.filter(|&(first, _)| first > 0))
                .map(|(first, serial)| Segment { first, serial })
                .collect();
            found.sort_unstable();
            found
        };
        let mut starts = ending_in(START_ENDING);
        let start = starts.pop().unwrap_or(Segment::FIRST);
        let (mut segments, mut spare) = (Vec::<Segment>::new(), Vec::new());
        for segment in ending_in(ENDING) {
            // The later part of a segment counts only once the start has moved to it.
            let is_copy = (segments.last()).is_some_and(|last| last.serial == segment.serial);
            match segment.first < start.first || is_copy {
                true => spare.push(segment.name()),
                false => segments.push(segment),
            }
        }
        spare.extend(starts.into_iter().map(start_name));
        Listing {
            start,
            segments,
            spare,
        }
    }

    pub fn begins_at_start(&self) -> bool {
        (self.segments.first()).is_some_and(|segment| segment.first == self.start.first)
    }

    /// The segment before the first one that is missing.
    pub fn first_gap(&self) -> Option<Segment> {
        let mut pairs = self.segments.windows(2);
        let gap = pairs.find(|pair| pair[0].serial + 1 != pair[1].serial);
        gap.map(|pair| pair[0])
    }

    /// The segment that should hold `event`.
    pub fn holding(&self, event: u64) -> Option<Segment> {
        let count = self.segments.partition_point(|s| s.first <= event);
        self.segments[..count].last().copied()
    }

    pub fn after(&self, segment: Segment) -> Option<Segment> {
        let index = self.segments.partition_point(|&s| s <= segment);
        self.segments.get(index).copied()
    }
}

fn start_name(segment: Segment) -> String {
    numbered_name(segment.first, segment.serial, START_ENDING)
}

/// Durably makes `segment` the log's first. No file is removed.
pub(super) fn set_start(folder: &Folder, segment: Segment) -> Result<()> {
    match segment.first {
        1 => Ok(()),
        _ => folder.publish(&start_name(segment), &[]),
    }
}

/// Whether a file is one that a prune or a repair did not finish, rather than the writer's next.
pub(super) fn is_abandoned(name: &str, newest: Segment) -> bool {
    let name = name.strip_suffix(UNFINISHED).unwrap_or_default();
    let is_older = numbers_in(name, ENDING).is_some_and(|(_, serial)| serial < newest.serial);
    is_older || name.ends_with(START_ENDING)
}

pub(crate) fn first_event(folder: &Folder) -> Result<u64> {
    Ok(Listing::take(folder)?.start.first)
}

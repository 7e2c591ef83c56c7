//! Dropping the log's first events. It touches no file that the writer uses, so any process may.
//!
//! The new start is durable before any file goes, so every step leaves a whole log.

use super::listing::{Listing, is_abandoned, set_start};
use super::salvage::Salvage;
use super::segment::Segment;
use crate::disk::{Folder, Mode};
use crate::error::Result;

/// Makes `event` the log's first, or if the last segment holds it, that segment's first.
pub(crate) fn drop_before(folder: &Folder, event: u64) -> Result<()> {
    let listing = Listing::take(folder)?;
    let Some(segment) = listing.holding(event) else {
        return Ok(());
    };
    // Whole files go first. That needs no space, and makes some for the rest.
    move_start(folder, segment)?;
    if segment.first < event && listing.after(segment).is_some() {
        let rest = Salvage::take(folder, segment)?.rewrite(folder, event..=u64::MAX, false)?;
        move_start(folder, rest)?;
    }
    Ok(())
}

/// Removes what an interrupted prune left.
pub(crate) fn drop_spare(folder: &Folder) -> Result<()> {
    let listing = Listing::take(folder)?;
    match listing.begins_at_start() && !listing.spare.is_empty() {
        true => move_start(folder, listing.start),
        false => Ok(()),
    }
}

fn move_start(folder: &Folder, segment: Segment) -> Result<()> {
    // Even if it is there already: whoever made it may have failed to sync it.
    set_start(folder, segment)?;
    let listing = Listing::take(folder)?;
    let newest = listing.segments.last().copied().unwrap_or(segment);
    let mut abandoned = folder.list()?;
    abandoned.retain(|name| is_abandoned(name, newest));
    let mut spare = listing.spare.iter().chain(&abandoned);
    spare.try_for_each(|name| folder.remove(name))
}

/// The earliest event from which the log takes no more than `bytes`.
pub(crate) fn first_within(folder: &Folder, mut bytes: u64) -> Result<u64> {
    let listing = Listing::take(folder)?;
    for &segment in listing.segments.iter().rev() {
        let length = folder.open(&segment.name(), Mode::Read)?.len()?;
        if length > bytes {
            let records = Salvage::take(folder, segment)?.records;
            let dropped = records.partition_point(|&(_, at)| (at as u64) < length - bytes);
            let last_dropped = records[..dropped].last();
            return Ok(last_dropped.map_or(segment.first, |(head, _)| head.event + 1));
        }
        bytes -= length;
    }
    Ok(listing.start.first)
}

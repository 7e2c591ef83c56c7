//! Reading all of the log: to find each damaged part, or to copy it.

use std::path::PathBuf;

use super::frame::MARK;
use super::listing::{Listing, set_start};
use super::reader::{Reader, verify};
use super::salvage::Salvage;
use crate::disk::{Folder, Mode};
use crate::error::{Error, Events, Notice, Result};

#[derive(Default)]
pub(crate) struct Audit {
    pub first_event: u64,
    /// The last one that could be read.
    pub last_event: u64,
    /// Each is an [`Error::DamagedLog`] or an [`Error::MissingEvents`].
    pub faults: Vec<Error>,
    /// What a start would drop, which is no fault.
    pub torn: Option<Notice>,
    /// Segments whose records are sound, but not their end frames.
    pub unclosed: Vec<PathBuf>,
}

impl Audit {
    fn note(&mut self, error: Error) -> Result<()> {
        match error {
            Error::DamagedLog { .. } | Error::MissingEvents { .. } => self.faults.push(error),
            _ => return Err(error),
        }
        Ok(())
    }
}

/// `progress` is told the last event of each segment, and may end the work with an error.
pub(crate) fn audit(folder: &Folder, progress: &mut dyn FnMut(u64) -> Result<()>) -> Result<Audit> {
    let known_last = verify(folder, u64::MAX).map_or(u64::MAX, |tail| tail.last_event());
    let listing = Listing::take(folder)?;
    let mut audit = Audit {
        first_event: listing.start.first,
        last_event: listing.start.first - 1,
        ..Audit::default()
    };
    if let Err(error) = Reader::among(folder.clone(), listing.clone(), 0) {
        audit.note(error)?;
    }
    for &segment in &listing.segments {
        let next = listing.after(segment);
        let mut reader = Reader::among(folder.clone(), listing.clone(), segment.first)?;
        let read = reader.skip_to(next.map_or(u64::MAX, |next| next.first));
        audit.last_event = audit.last_event.max(reader.end().last_event);
        match read {
            Err(error) => {
                let is_damaged = matches!(error, Error::DamagedLog { .. });
                audit.note(error)?;
                // Damage stops a reader before it would find that the next segment is missing.
                if let Some(next) = next.filter(|n| is_damaged && n.serial > segment.serial + 1) {
                    let first = Salvage::take(folder, segment)?.vouched + 1;
                    let last = Some(next.first - 1);
                    let (path, events) = (folder.path.clone(), Events { first, last });
                    audit.note(Error::MissingEvents { path, events })?;
                }
            }
            Ok(()) if next.is_none() => audit.torn = reader.torn_tail(),
            Ok(()) if reader.is_at_end_frame() => {}
            // A segment is closed after the next is made, and before that has a record.
            Ok(()) if next.is_some_and(|next| next.first > known_last) => {}
            Ok(()) => audit.unclosed.push(segment.path(folder)),
        }
        progress(audit.last_event)?;
    }
    Ok(audit)
}

/// Copies the files as they are, up to the last event that there is now, so that one of them can
/// later stand in for a damaged original. Only the last is verified.
pub(crate) fn copy(
    from: &Folder,
    to: &Folder,
    progress: &mut dyn FnMut(u64) -> Result<()>,
) -> Result<()> {
    let end = verify(from, u64::MAX)?.end;
    let listing = Listing::take(from)?;
    for &segment in listing.segments.iter().take_while(|&&s| s <= end.segment) {
        progress(segment.first - 1)?;
        let file = from.open(&segment.name(), Mode::Read)?;
        let bytes = match segment == end.segment {
            true => {
                let mark = end.place.empty_frame(MARK, end.last_event);
                [file.read_up_to(0, end.place.offset)?, mark].concat()
            }
            false => file.read_up_to(0, u64::MAX)?,
        };
        let file = to.open(&segment.name(), Mode::Create)?;
        file.write(0, &bytes)?;
        file.sync()?;
    }
    set_start(to, listing.start)?;
    to.sync()
}

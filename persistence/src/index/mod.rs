//! Questions about the log, answered quickly from an index in sled.
//!
//! The index is only ever a short cut. A stored chapter is used if it starts where the one before
//! it ended and the log still holds its last record. Whatever else a question reaches is read from
//! the log and summarized on the spot, so the answer is the same with any index or with none.

mod chapter;
mod encoding;
mod filter;
mod heading;
mod query;
mod source;
mod store;
#[cfg(test)]
mod tests;

pub use filter::Filter;
pub use heading::Heading;
pub use query::Entry;
pub use source::{Source, Tally};

use crate::Pier;
use crate::disk::Folder;
use crate::error::{Error, Result};
use crate::log::seek::{self, Listed, Seeker, Spot};
use crate::pier::LOG;
use chapter::{Chapter, Grain};
use encoding::Encoded;
use store::{Chapters, Draft, Reach, Store};

/// A question that had to summarize this much of the log keeps its work, if the pier lets it.
const WORTH_KEEPING_BYTES: u64 = 8 << 20;
/// A long update saves this often, so that one which is stopped has not been in vain.
const SAVE_EVERY_BYTES: u64 = 1 << 30;
/// The index is let fall behind by this much, or by its own size if that is more. The cost of
/// writing it anew is then in proportion to the growth of the log.
const LAG_BYTES: u64 = 1 << 20;

/// The log of a pier, running or stopped, with its index. It takes no lock that a ship needs.
pub struct Index {
    urb: Folder,
    log: Folder,
    lifecycle: u64,
    grain: Grain,
    first_event: u64,
    segments: Vec<Listed>,
    chapters: Chapters,
    /// How much of the log has been summarized since the index was loaded or saved.
    unsaved_bytes: u64,
    /// There is an index, and some or all of it was of no use.
    is_spoiled: bool,
}

/// What an index holds after [`Index::update`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Indexed {
    pub last_event: u64,
    pub bytes: u64,
}

/// A segment whose sound records are all in chapters.
struct Summarized {
    segment: Seeker,
    end: Spot,
    /// What is wrong with the log at `end`, if anything.
    fault: Option<Error>,
}

impl Index {
    pub fn open(pier: &Pier) -> Result<Index, Error> {
        Index::load(pier, None)
    }

    fn load(pier: &Pier, draft: Option<&Draft>) -> Result<Index> {
        let (urb, log) = (pier.urb.clone(), pier.urb.child(LOG));
        let store = Store { urb: &urb };
        // On a machine with no temporary folder, the copy is made in the pier.
        let in_pier = || {
            store
                .seal()
                .filter(|&seal| draft.is_none() && store.matches(seal, None))?;
            store.load(Some(&store.draft(false).ok()??))
        };
        let chapters = store.load(draft).or_else(in_pier);
        let (first_event, segments) = Listed::all(&log)?;
        if segments.is_empty() {
            seek::check_event(&log, first_event)?;
        }
        Ok(Index {
            is_spoiled: chapters.is_none() && store.exists(),
            chapters: chapters.unwrap_or_default(),
            lifecycle: pier.identity().lifecycle,
            grain: Grain::DEFAULT,
            unsaved_bytes: 0,
            first_event,
            segments,
            urb,
            log,
        })
    }

    /// Saves what questions have added to the index, if that is worth it. A pier that is read-only
    /// or another user's, or whose index is being written, is left as it is.
    pub fn close(mut self) {
        if (self.is_spoiled || self.unsaved_bytes >= WORTH_KEEPING_BYTES)
            && let Ok(Some(draft)) = (Store { urb: &self.urb }).draft(false)
        {
            let _ = self.save(&draft);
        }
    }

    /// Brings a pier's index level with its log, or up to the log's first damage. `progress` is
    /// told how many segments are done, and of how many.
    pub fn update(pier: &Pier, progress: impl FnMut(u64, u64)) -> Result<Indexed, Error> {
        Index::update_with(pier, Grain::DEFAULT, progress)
    }

    fn update_with(
        pier: &Pier,
        grain: Grain,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Indexed> {
        let draft = Store { urb: &pier.urb }.draft(true)?;
        let draft = draft.expect("we waited for it");
        let mut index = Index::load(pier, Some(&draft))?;
        index.grain = grain;
        // A chapter that the end of the log cut short is made again, with what has come since.
        if let Some(last) = index.chapters.last_entry()
            && last.get().cover.span.bytes() < grain.chapter_bytes
        {
            last.remove();
        }
        let (mut last_event, mut fault) = (0, None);
        for (listed, done) in index.segments.clone().into_iter().zip(0..) {
            progress(done, index.segments.len() as u64);
            match index.summarize(listed) {
                Ok(summarized) => {
                    last_event = summarized.end.event - 1;
                    fault = fault.or(summarized.fault);
                }
                Err(Error::Pruned { .. }) => {}
                Err(error) => fault = fault.or(Some(error)),
            }
            if index.unsaved_bytes >= SAVE_EVERY_BYTES {
                index.save(&draft)?;
            }
        }
        let bytes = index.save(&draft)?;
        fault.map_or(Ok(Indexed { last_event, bytes }), Err)
    }

    /// How many bytes of the log an [`update`](Self::update) would read, if one is due. This does
    /// not run sled, and it reads the index's files only with `verify`.
    pub fn backlog(pier: &Pier, verify: bool) -> Result<Option<u64>, Error> {
        let (store, log) = (Store { urb: &pier.urb }, pier.urb.child(LOG));
        let (first, segments) = Listed::all(&log)?;
        let seal = store.seal();
        let seal = seal.filter(|&seal| !verify || store.matches(seal, None));
        let reach = seal.map_or_else(Reach::default, |seal| seal.reach);
        let (mut bytes, mut is_found) = (0, false);
        for listed in segments.iter().filter(|it| it.first() >= reach.segment) {
            let length = listed.open(&log)?.file_bytes()?;
            let holds_end = listed.first() == reach.segment && length >= reach.offset;
            bytes += length - if holds_end { reach.offset } else { 0 };
            is_found |= holds_end;
        }
        let is_level = is_found
            && first == reach.first
            && seal.is_some_and(|seal| bytes < LAG_BYTES.max(seal.bytes));
        Ok((!is_level).then_some(bytes))
    }

    /// Drops the chapters that are not of a segment as it now is, and gives where the rest end.
    fn check_chapters(&mut self, listed: Listed, segment: &Seeker) -> Result<Spot> {
        let events = listed.first()..listed.next.unwrap_or(u64::MAX);
        let (mut chain, mut end) = (Vec::new(), segment.start);
        while let Some(Encoded { cover, .. }) = self.chapters.get(&end.event)
            && cover.span.start == end
            && cover.span.end.event <= events.end
        {
            chain.push(*cover);
            end = cover.span.end;
        }
        // A segment only grows or is cut back, so one chapter that holds vouches for those before.
        while let Some(last) = chain.last()
            && !last.is_in(segment)?
        {
            end = last.span.start;
            chain.pop();
        }
        let is_kept = |first: &u64| {
            let found = chain.binary_search_by_key(first, |cover| cover.span.start.event);
            found.is_ok()
        };
        let stale = (self.chapters).extract_if(events, |first, _| !is_kept(first));
        self.is_spoiled |= stale.count() > 0;
        Ok(end)
    }

    fn summarize(&mut self, listed: Listed) -> Result<Summarized> {
        let segment = listed.open(&self.log).or_else(|error| {
            // A reader's words for it name the events.
            seek::check_event(&self.log, listed.first()).and(Err(error))
        })?;
        let mut end = self.check_chapters(listed, &segment)?;
        while listed.next.is_none_or(|next| end.event < next)
            && let Some(chapter) = Chapter::read(&segment, end, self.lifecycle, self.grain)?
        {
            self.chapters.insert(end.event, Encoded::new(&chapter));
            let span = chapter.cover.span;
            self.unsaved_bytes += span.bytes();
            end = span.end;
            // That was the end of the log, and a busy ship is not to be chased.
            if span.bytes() < self.grain.chapter_bytes {
                break;
            }
        }
        let fault = segment.check_end(&self.log, end).err();
        Ok(Summarized {
            segment,
            end,
            fault,
        })
    }

    /// Writes the chapters that the log bears out, and gives the size of the index.
    fn save(&mut self, draft: &Draft) -> Result<u64> {
        let (first, segments) = Listed::all(&self.log)?;
        self.chapters = self.chapters.split_off(&first);
        let mut reach = Reach {
            first,
            ..Reach::default()
        };
        let mut next = first;
        for listed in segments {
            let Ok(segment) = listed.open(&self.log) else {
                continue;
            };
            let end = self.check_chapters(listed, &segment)?;
            if listed.first() == next {
                (reach.segment, reach.offset, next) = (next, end.offset, end.event);
            }
        }
        self.unsaved_bytes = 0;
        Store { urb: &self.urb }.save(draft, &self.chapters, reach)
    }
}

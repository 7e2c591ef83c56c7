//! A chapter: the summary of a few MiB of one segment, and the unit that the index stores.
//!
//! It says where events may be, by time and by source, and how many there are. The events
//! themselves are always read from the log.

use super::filter::Passing;
use super::source::{Source, Sources};
use super::{Filter, Heading};
use crate::error::Result;
use crate::log::seek::{Frame, Seeker, Spot};

/// A chapter with more sources than this has none listed, and is read whole.
const SOURCES: usize = 512;
/// The most spans that one source has in a chapter. Past it, near ones are joined.
const SPANS: usize = 128;

/// How much of the log each part of a summary covers.
#[derive(Clone, Copy)]
pub(crate) struct Grain {
    pub chapter_bytes: u64,
    pub block_bytes: u64,
    /// Events of one source that lie this close are cheaper to read in one piece.
    pub gap_bytes: u64,
}

impl Grain {
    pub const DEFAULT: Grain = Grain {
        chapter_bytes: 4 << 20,
        block_bytes: 128 << 10,
        gap_bytes: 4 << 10,
    };
}

/// The records from one spot up to another.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub(super) struct Span {
    pub start: Spot,
    pub end: Spot,
}

impl Span {
    pub fn bytes(self) -> u64 {
        self.end.offset - self.start.offset
    }
}

/// A span, and the seconds between which its events lie. A clock may be set back, so time is not
/// taken to rise. An event with no time counts as second 0.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Block {
    pub span: Span,
    pub earliest: u64,
    pub latest: u64,
}

impl Block {
    fn passing(&self, filter: &Filter) -> Passing {
        let events = filter.of_events(self.span.start.event, self.span.end.event - 1);
        events.min(filter.of_seconds(self.earliest, self.latest))
    }
}

/// What a chapter covers, and how to tell that the log still holds it.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub(super) struct Cover {
    pub span: Span,
    /// The offset of the last record, and that record's [stamp](Seeker::stamp).
    pub last_offset: u64,
    pub stamp: u64,
}

impl Cover {
    pub fn is_in(self, segment: &Seeker) -> Result<bool> {
        Ok(segment.stamp(self.last_offset)? == self.stamp
            && segment.file_bytes()? >= self.span.end.offset)
    }
}

#[derive(Clone, PartialEq, Eq, Default, Debug)]
pub(super) struct Chapter {
    pub cover: Cover,
    /// They follow one another with no gap.
    pub blocks: Vec<Block>,
    /// Each with spans, in order, that hold all its events. Empty if there were too many.
    pub sources: Vec<(Source, Vec<Span>)>,
}

impl Chapter {
    /// Summarizes the records from `start` on, if there are any.
    pub fn read(
        segment: &Seeker,
        start: Spot,
        lifecycle: u64,
        grain: Grain,
    ) -> Result<Option<Chapter>> {
        let (mut sources, mut heading) = (Sources::new(SOURCES), Heading::default());
        let (mut blocks, mut places) = (Vec::<Block>::new(), Vec::<Places>::new());
        let mut last_offset = 0;
        let add = |Frame {
                       start: at,
                       end,
                       jam,
                       ..
                   }: Frame<'_>| {
            heading.read(jam, at.event <= lifecycle);
            let span = Span { start: at, end };
            let second = heading.time.map_or(0, |time| (time.0 >> 64) as u64);
            match blocks.last_mut() {
                Some(block) if block.span.bytes() < grain.block_bytes => {
                    block.span.end = end;
                    block.earliest = block.earliest.min(second);
                    block.latest = block.latest.max(second);
                }
                _ => blocks.push(Block {
                    span,
                    earliest: second,
                    latest: second,
                }),
            }
            if let Some(number) = sources.add(&heading, jam.len() as u64) {
                if number == places.len() {
                    places.push(Places::new(grain.gap_bytes));
                }
                places[number].add(span);
            }
            last_offset = at.offset;
            end.offset - start.offset < grain.chapter_bytes
        };
        let end = segment.scan(start, u64::MAX, add)?;
        if end == start {
            return Ok(None);
        }
        if !sources.rest.days.is_empty() {
            places.clear();
        }
        let spans = places.into_iter().map(|places| places.spans);
        Ok(Some(Chapter {
            cover: Cover {
                span: Span { start, end },
                last_offset,
                stamp: segment.stamp(last_offset)?,
            },
            blocks,
            sources: sources.all.into_iter().zip(spans).collect(),
        }))
    }

    /// Spans, in order, that hold every event that passes. None is longer than a block.
    pub fn candidates(&self, filter: &Filter) -> Vec<Span> {
        let mut wanted: Vec<Span> = (self.sources.iter())
            .filter(|(source, _)| filter.of_source(source) != Passing::None)
            .flat_map(|(_, spans)| spans.iter().copied())
            .chain(self.sources.is_empty().then_some(self.cover.span))
            .collect();
        wanted.sort_unstable_by_key(|span| span.start);
        join(&mut wanted, 0);

        let mut found = Vec::new();
        for span in wanted {
            let first = (self.blocks).partition_point(|block| block.span.end <= span.start);
            let blocks = self.blocks[first..].iter();
            let blocks = blocks.take_while(|block| block.span.start < span.end);
            let blocks = blocks.filter(|block| block.passing(filter) != Passing::None);
            found.extend(blocks.map(|block| Span {
                start: span.start.max(block.span.start),
                end: span.end.min(block.span.end),
            }));
        }
        found
    }

    /// The sources whose events are exactly those that pass, if the summary shows that.
    pub fn whole_sources(&self, filter: &Filter) -> Option<Vec<&Source>> {
        let is_within = |block: &Block| block.passing(filter) == Passing::All;
        if self.sources.is_empty() || !self.blocks.iter().all(is_within) {
            return None;
        }
        let mut whole = Vec::new();
        for (source, _) in &self.sources {
            match filter.of_source(source) {
                Passing::None => {}
                Passing::Unknown => return None,
                Passing::All => whole.push(source),
            }
        }
        Some(whole)
    }
}

/// Where the events of one source lie.
struct Places {
    spans: Vec<Span>,
    gap_bytes: u64,
}

impl Places {
    fn new(gap_bytes: u64) -> Places {
        let spans = Vec::new();
        Places { spans, gap_bytes }
    }

    fn add(&mut self, span: Span) {
        match self.spans.last_mut() {
            Some(last) if span.start.offset <= last.end.offset + self.gap_bytes => {
                last.end = span.end;
            }
            _ => self.spans.push(span),
        }
        while self.spans.len() > SPANS {
            self.gap_bytes = 2 * self.gap_bytes + 1;
            join(&mut self.spans, self.gap_bytes);
        }
    }
}

/// Makes one of spans that overlap or lie close. They must be in the order of their starts.
fn join(spans: &mut Vec<Span>, gap_bytes: u64) {
    spans.dedup_by(|next, kept| {
        let is_close = next.start.offset <= kept.end.offset + gap_bytes;
        if is_close {
            kept.end = kept.end.max(next.end);
        }
        is_close
    });
}

//! Listing and counting the events that pass a filter.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::chapter::{Chapter, Span};
use super::filter::Passing;
use super::source::{Source, Sources};
use super::{Filter, Heading, Index, Summarized};
use crate::Record;
use crate::error::{Error, Result};
use crate::log::seek::{self, Listed, Seeker};

/// Events of any further source are counted together.
const SOURCES: usize = 1 << 16;
/// How often to start again when a running ship prunes a segment from under us.
const TRIES: usize = 8;

/// An event, without its card.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Entry<'a> {
    pub event: u64,
    pub mug: u32,
    /// The length of its jam.
    pub bytes: u64,
    pub heading: &'a Heading,
}

impl<'a> Entry<'a> {
    pub fn new(record: &Record, heading: &'a Heading) -> Entry<'a> {
        Entry {
            event: record.event,
            mug: record.mug,
            bytes: record.jam.len() as u64,
            heading,
        }
    }
}

impl Index {
    /// The number of the log's first event, which is 1 unless it was pruned.
    pub fn first_event(&self) -> u64 {
        self.first_event
    }

    /// The number of the log's last event.
    pub fn last_event(&mut self) -> Result<u64, Error> {
        self.despite_prunes(|index| {
            let Some(&last) = index.segments.last() else {
                return Ok(index.first_event - 1);
            };
            let Summarized { end, fault, .. } = index.summarize(last)?;
            fault.map_or(Ok(end.event - 1), Err)
        })
    }

    /// Visits the events that pass, in order, until `visit` breaks. Where the log is damaged, those
    /// before the damage are visited and then there is an error.
    pub fn list(
        &mut self,
        filter: &Filter,
        mut visit: impl FnMut(Entry<'_>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let mut has_begun = false;
        self.despite_prunes(|index| {
            let listed = index.each_chapter(filter, false, |index, segment, chapter| {
                for span in chapter.candidates(filter) {
                    has_begun = true;
                    if index.read(segment, span, filter, &mut visit)?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
                Ok(ControlFlow::Continue(()))
            });
            // A list that has begun cannot start again, and must not have a hole in it.
            match has_begun {
                true => Ok(listed),
                false => listed.map(Ok),
            }
        })?
    }

    /// The first and the last of the newest `count` events that pass, if there are any.
    pub fn newest(&mut self, filter: &Filter, count: u64) -> Result<Option<(u64, u64)>, Error> {
        self.despite_prunes(|index| index.find_newest(filter, count))
    }

    fn find_newest(&mut self, filter: &Filter, count: u64) -> Result<Option<(u64, u64)>> {
        let (mut found, mut wanted, mut events) = (None, count as usize, Vec::new());
        self.each_chapter(filter, true, |index, segment, chapter| {
            for span in chapter.candidates(filter).into_iter().rev() {
                events.clear();
                let _ = index.read(segment, span, filter, |entry| {
                    events.push(entry.event);
                    ControlFlow::Continue(())
                })?;
                for &event in events.iter().rev().take(wanted) {
                    found = Some((event, found.map_or(event, |(_, last)| last)));
                    wanted -= 1;
                }
                if wanted == 0 {
                    return Ok(ControlFlow::Break(()));
                }
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(found)
    }

    /// The events that pass, by source, with the source of the most bytes first.
    pub fn sources(&mut self, filter: &Filter) -> Result<Vec<Source>, Error> {
        self.despite_prunes(|index| index.count_sources(filter))
    }

    fn count_sources(&mut self, filter: &Filter) -> Result<Vec<Source>> {
        let mut sources = Sources::new(SOURCES);
        self.each_chapter(filter, false, |index, segment, chapter| {
            if let Some(whole) = chapter.whole_sources(filter) {
                whole.into_iter().for_each(|source| sources.merge(source));
                return Ok(ControlFlow::Continue(()));
            }
            for span in chapter.candidates(filter) {
                let _ = index.read(segment, span, filter, |entry| {
                    sources.add(entry.heading, entry.bytes);
                    ControlFlow::Continue(())
                })?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        let Sources { mut all, rest, .. } = sources;
        all.extend(Some(rest).filter(|rest| !rest.days.is_empty()));
        all.sort_by_cached_key(|source| Reverse(source.total().bytes));
        Ok(all)
    }

    fn despite_prunes<T>(&mut self, mut ask: impl FnMut(&mut Index) -> Result<T>) -> Result<T> {
        for _ in 1..TRIES {
            match ask(self) {
                Err(Error::Pruned { .. }) => {
                    (self.first_event, self.segments) = Listed::all(&self.log)?;
                }
                answer => return answer,
            }
        }
        ask(self)
    }

    /// Visits the chapters that hold events in the filter's range.
    fn each_chapter(
        &mut self,
        filter: &Filter,
        is_backwards: bool,
        mut visit: impl FnMut(&Index, &Seeker, &Chapter) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let is_wanted = |first: u64, next: u64| filter.of_events(first, next - 1) != Passing::None;
        let mut segments: Vec<Listed> = (self.segments.iter().copied())
            .filter(|listed| is_wanted(listed.first(), listed.next.unwrap_or(u64::MAX)))
            .collect();
        let held = self.segments.first().map_or(u64::MAX, |it| it.first());
        let check_start = |index: &Index| match index.first_event {
            first if first < held && is_wanted(first, held) => seek::check_event(&index.log, first),
            _ => Ok(()),
        };
        match is_backwards {
            true => segments.reverse(),
            false => check_start(self)?,
        }
        for listed in segments {
            let Summarized {
                segment,
                end,
                fault,
            } = self.summarize(listed)?;
            let mut fault = fault.filter(|_| end.event <= *filter.events.end());
            let chapters = self.chapters.range(listed.first()..end.event);
            let mut chapters: Vec<_> = chapters.map(|(_, chapter)| chapter).collect();
            if is_backwards {
                fault.take().map_or(Ok(()), Err)?;
                chapters.reverse();
            }
            for chapter in chapters {
                let Span { start, end } = chapter.cover.span;
                if is_wanted(start.event, end.event)
                    && visit(self, &segment, &chapter.decode())?.is_break()
                {
                    return Ok(());
                }
            }
            fault.map_or(Ok(()), Err)?;
        }
        check_start(self)
    }

    /// Reads a span from the log, and visits those of its events that pass.
    fn read(
        &self,
        segment: &Seeker,
        span: Span,
        filter: &Filter,
        mut visit: impl FnMut(Entry<'_>) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let (mut heading, mut flow) = (Heading::default(), ControlFlow::Continue(()));
        let end = segment.scan(span.start, span.end.offset, |frame| {
            let event = frame.start.event;
            if filter.events.contains(&event) {
                heading.read(frame.jam, event <= self.lifecycle);
                if filter.passes(event, &heading) {
                    flow = visit(Entry {
                        event,
                        mug: frame.mug,
                        bytes: frame.jam.len() as u64,
                        heading: &heading,
                    });
                }
            }
            flow.is_continue()
        })?;
        if flow.is_continue() && end != span.end && end.event <= *filter.events.end() {
            seek::check_event(&self.log, end.event)?;
            let reason = format!("event {} is not where it was when indexed", end.event);
            return Err(Error::damaged(&self.log.path, reason));
        }
        Ok(flow)
    }
}

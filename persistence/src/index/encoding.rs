//! A chapter as bytes. docs/history.md has the layout.

use super::chapter::{Block, Chapter, Cover, Span};
use super::source::{KnotRange, Source, Tally};
use crate::envelope::checksum;
use crate::log::seek::Spot;

/// The sources of a chapter are left out if they would take more than this.
const SOURCES_BYTES: usize = 64 << 10;

/// A chapter that is decoded only when a question reaches it.
#[derive(Clone)]
pub(super) struct Encoded {
    pub cover: Cover,
    pub bytes: Vec<u8>,
}

impl Encoded {
    pub fn new(chapter: &Chapter) -> Encoded {
        let (cover, mut out) = (chapter.cover, Writer(vec![0; 8]));
        out.spans(Spot::default(), &[cover.span]);
        out.number(cover.last_offset);
        out.number(cover.stamp);
        let spans: Vec<Span> = chapter.blocks.iter().map(|block| block.span).collect();
        out.spans(cover.span.start, &spans);
        let mut before = 0;
        for block in &chapter.blocks {
            out.number(block.earliest ^ before);
            out.number(block.latest - block.earliest);
            before = block.earliest;
        }
        let sources_start = out.0.len();
        for (source, spans) in &chapter.sources {
            out.source(source);
            out.spans(cover.span.start, spans);
        }
        let Writer(mut bytes) = out;
        if bytes.len() - sources_start > SOURCES_BYTES {
            bytes.truncate(sources_start);
        }
        let sum = checksum(0, &bytes[8..]);
        bytes[..8].copy_from_slice(&sum.to_le_bytes());
        bytes.shrink_to_fit();
        Encoded { cover, bytes }
    }

    /// Takes bytes that match their checksum.
    pub fn check(bytes: &[u8]) -> Option<Encoded> {
        let (sum, rest) = bytes.split_first_chunk()?;
        (u64::from_le_bytes(*sum) == checksum(0, rest)).then_some(())?;
        let (cover, bytes) = (Parser(rest).cover()?, bytes.to_vec());
        Some(Encoded { cover, bytes })
    }

    /// Bytes that make no sense give a chapter which says only that anything may be in it.
    pub fn decode(&self) -> Chapter {
        Parser(&self.bytes[8..]).chapter().unwrap_or(Chapter {
            cover: self.cover,
            blocks: vec![Block {
                span: self.cover.span,
                earliest: 0,
                latest: u64::MAX,
            }],
            sources: Vec::new(),
        })
    }
}

struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.0.extend_from_slice(text.as_bytes());
    }

    fn spans(&mut self, mut at: Spot, spans: &[Span]) {
        self.number(spans.len() as u64);
        for spot in spans.iter().flat_map(|span| [span.start, span.end]) {
            self.number(spot.event - at.event);
            self.number(spot.offset - at.offset);
            at = spot;
        }
    }

    fn source(&mut self, source: &Source) {
        self.text(&source.tag);
        self.number(source.knots.len() as u64);
        for range in &source.knots {
            self.text(&range.least);
            self.text(if range.is_single() {
                ""
            } else {
                &range.greatest
            });
        }
        self.number(source.days.len() as u64);
        for (&day, tally) in &source.days {
            for number in [day, tally.events, tally.bytes] {
                self.number(number);
            }
        }
    }
}

struct Parser<'a>(&'a [u8]);

impl Parser<'_> {
    fn number(&mut self) -> Option<u64> {
        let (mut number, mut shift) = (0, 0);
        while let [byte, rest @ ..] = self.0
            && shift < 64
        {
            self.0 = rest;
            number |= u64::from(byte & 0x7f) << shift;
            if *byte < 0x80 {
                return Some(number);
            }
            shift += 7;
        }
        None
    }

    fn text(&mut self) -> Option<String> {
        let length = self.number()? as usize;
        String::from_utf8(self.0.split_off(..length)?.to_vec()).ok()
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    fn spans(&mut self, mut at: Spot) -> Option<Vec<Span>> {
        let mut step = |parser: &mut Self| {
            at.event = at.event.checked_add(parser.number()?)?;
            at.offset = at.offset.checked_add(parser.number()?)?;
            Some(at)
        };
        self.list(|parser| {
            let (start, end) = (step(parser)?, step(parser)?);
            (start.event < end.event).then_some(Span { start, end })
        })
    }

    fn cover(&mut self) -> Option<Cover> {
        Some(Cover {
            span: self.spans(Spot::default())?.pop()?,
            last_offset: self.number()?,
            stamp: self.number()?,
        })
    }

    fn source(&mut self) -> Option<Source> {
        let tag = self.text()?;
        let knots = self.list(|parser| {
            let (least, mut greatest) = (parser.text()?, parser.text()?);
            if greatest.is_empty() {
                greatest.clone_from(&least);
            }
            Some(KnotRange { least, greatest })
        })?;
        let days = self.list(|parser| {
            let (day, events, bytes) = (parser.number()?, parser.number()?, parser.number()?);
            Some((day, Tally { events, bytes }))
        })?;
        let days = days.into_iter().collect();
        Some(Source { tag, knots, days })
    }

    fn chapter(&mut self) -> Option<Chapter> {
        let mut chapter = Chapter {
            cover: self.cover()?,
            ..Chapter::default()
        };
        let (start, mut earliest) = (chapter.cover.span.start, 0);
        for span in self.spans(start)? {
            earliest ^= self.number()?;
            let latest = earliest.checked_add(self.number()?)?;
            chapter.blocks.push(Block {
                span,
                earliest,
                latest,
            });
        }
        while !self.0.is_empty() {
            (chapter.sources).push((self.source()?, self.spans(start)?));
        }
        Some(chapter)
    }
}

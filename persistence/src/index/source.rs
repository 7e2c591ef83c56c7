//! Sources: events that have one tag, and wires that differ only in their numbers.
//!
//! Wires name the run, the connection and the request, so there may be as many as there are
//! events. A source keeps only the least and the greatest of each such knot.

use std::collections::{BTreeMap, HashMap};

use vere_noun::Date;

use super::Heading;

const DAY_SECONDS: u64 = 86_400;

/// A count of events, and the bytes of their jams.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
#[non_exhaustive]
pub struct Tally {
    pub events: u64,
    pub bytes: u64,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        self.events = self.events.saturating_add(other.events);
        self.bytes = self.bytes.saturating_add(other.bytes);
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Tally>>(tallies: I) -> Tally {
        let mut total = Tally::default();
        tallies.for_each(|tally| total += tally);
        total
    }
}

pub(super) fn knots(wire: &str) -> impl Iterator<Item = &str> {
    wire.split('/').skip(1)
}

/// Whether a knot is a number or a date, in any of Hoon's notations.
fn varies(knot: &str) -> bool {
    matches!(knot.as_bytes(), [b'0'..=b'9', ..] | [b'~', b'0'..=b'9', ..])
}

/// Shorter knots come first, so that numbers are in their own order.
fn rank(knot: &str) -> (usize, &str) {
    (knot.len(), knot)
}

/// The knots that a source has had at one place in its wires.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(super) struct KnotRange {
    pub least: String,
    pub greatest: String,
}

impl KnotRange {
    pub fn is_single(&self) -> bool {
        self.least == self.greatest
    }

    pub fn may_hold(&self, knot: &str) -> bool {
        varies(knot) == varies(&self.least)
            && (rank(&self.least)..=rank(&self.greatest)).contains(&rank(knot))
    }

    fn widen(&mut self, knot: &str) {
        if rank(knot) > rank(&self.greatest) {
            knot.clone_into(&mut self.greatest);
        } else if rank(knot) < rank(&self.least) {
            knot.clone_into(&mut self.least);
        }
    }
}

/// Events of one kind, day by day.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Source {
    pub(super) tag: String,
    pub(super) knots: Vec<KnotRange>,
    /// By the day's number plus one, with 0 for events that have no time.
    pub(super) days: BTreeMap<u64, Tally>,
}

impl Source {
    pub fn tag(&self) -> &str {
        &self.tag
    }

    /// The wire, with `*` for each number that was not always the same.
    pub fn wire(&self) -> Option<String> {
        let knot = |range: &KnotRange| match range.is_single() {
            true => format!("/{}", range.least),
            false => "/*".into(),
        };
        (!self.knots.is_empty()).then(|| self.knots.iter().map(knot).collect())
    }

    /// The start of each day, in UTC, on which it had events. Those with no time come first.
    pub fn days(&self) -> impl Iterator<Item = (Option<Date>, Tally)> {
        let start = |day: u64| Date(u128::from(day.saturating_mul(DAY_SECONDS)) << 64);
        (self.days.iter()).map(move |(day, &tally)| (day.checked_sub(1).map(start), tally))
    }

    pub fn total(&self) -> Tally {
        self.days.values().copied().sum()
    }
}

/// Sources, in the order in which they first appeared.
pub(super) struct Sources {
    pub all: Vec<Source>,
    /// The events of sources past the limit.
    pub rest: Source,
    limit: usize,
    numbers: HashMap<Vec<u8>, usize>,
    key: Vec<u8>,
    /// The wire and the source's number of the last event, which the next often shares.
    last: (String, usize),
}

impl Sources {
    pub fn new(limit: usize) -> Sources {
        Sources {
            all: Vec::new(),
            rest: Source {
                tag: "...".into(),
                knots: Vec::new(),
                days: BTreeMap::new(),
            },
            limit,
            numbers: HashMap::new(),
            key: Vec::new(),
            last: (String::new(), usize::MAX),
        }
    }

    /// The number of a source, which is made if there is room.
    fn find<'a>(&mut self, tag: &str, knots: impl Iterator<Item = &'a str>) -> Option<usize> {
        self.key.clear();
        self.key.extend_from_slice(tag.as_bytes());
        // Printable text holds neither of these two bytes.
        for knot in knots {
            self.key.push(0);
            let shape = if varies(knot) { "\x01" } else { knot };
            self.key.extend_from_slice(shape.as_bytes());
        }
        if let Some(&number) = self.numbers.get(&self.key) {
            return Some(number);
        }
        (self.all.len() < self.limit).then(|| {
            self.numbers.insert(self.key.clone(), self.all.len());
            self.all.len()
        })
    }

    /// Counts an event, and gives the number of its source unless that is past the limit.
    pub fn add(&mut self, heading: &Heading, bytes: u64) -> Option<usize> {
        let Heading { time, wire, tag } = heading;
        let last = self.all.get(self.last.1);
        let number = match last.is_some_and(|last| last.tag == *tag && self.last.0 == *wire) {
            true => Some(self.last.1),
            false => self.widen(wire, tag),
        };
        let day = time.map_or(0, |time| (time.0 >> 64) as u64 / DAY_SECONDS + 1);
        let source = number.map_or(&mut self.rest, |number| &mut self.all[number]);
        *source.days.entry(day).or_default() += Tally { events: 1, bytes };
        number
    }

    fn widen(&mut self, wire: &str, tag: &str) -> Option<usize> {
        let number = self.find(tag, knots(wire))?;
        match self.all.get_mut(number) {
            Some(source) => {
                let pairs = source.knots.iter_mut().zip(knots(wire));
                pairs.for_each(|(range, knot)| range.widen(knot));
            }
            None => {
                let single = |knot: &str| KnotRange {
                    least: knot.into(),
                    greatest: knot.into(),
                };
                self.all.push(Source {
                    tag: tag.into(),
                    knots: knots(wire).map(single).collect(),
                    days: BTreeMap::new(),
                });
            }
        }
        wire.clone_into(&mut self.last.0);
        self.last.1 = number;
        Some(number)
    }

    /// Counts all the events of a source.
    pub fn merge(&mut self, other: &Source) {
        let least = other.knots.iter().map(|range| range.least.as_str());
        let source = match self.find(&other.tag, least) {
            Some(number) if number == self.all.len() => return self.all.push(other.clone()),
            Some(number) => &mut self.all[number],
            None => &mut self.rest,
        };
        for (range, other) in source.knots.iter_mut().zip(&other.knots) {
            range.widen(&other.least);
            range.widen(&other.greatest);
        }
        for (&day, &tally) in &other.days {
            *source.days.entry(day).or_default() += tally;
        }
    }
}

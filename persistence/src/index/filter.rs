//! Which events a question is about.

use std::ops::RangeInclusive;

use vere_noun::Date;

use super::Heading;
use super::source::{Source, knots};

/// An event must pass each part of it. The default passes all.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Filter {
    pub events: RangeInclusive<u64>,
    /// Events at this time or later.
    pub since: Option<Date>,
    /// Events before this time.
    pub until: Option<Date>,
    /// Unless empty, the wire must begin with the knots of one of these. `*` is any knot.
    pub wires: Vec<String>,
    /// Unless empty, the tag must be one of these.
    pub tags: Vec<String>,
}

impl Default for Filter {
    fn default() -> Filter {
        Filter {
            events: 1..=u64::MAX,
            since: None,
            until: None,
            wires: Vec::new(),
            tags: Vec::new(),
        }
    }
}

/// How many of some events pass, as far as their summary shows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Passing {
    None,
    Unknown,
    All,
}

impl Passing {
    fn judge(none: bool, all: bool) -> Passing {
        match (none, all) {
            (true, _) => Passing::None,
            (_, true) => Passing::All,
            _ => Passing::Unknown,
        }
    }
}

impl Filter {
    pub fn passes(&self, event: u64, heading: &Heading) -> bool {
        let Heading { time, wire, tag } = heading;
        let begins = |wanted: &String| {
            let mut found = knots(wire);
            let agrees = |knot| (found.next()).is_some_and(|found| knot == "*" || knot == found);
            !wire.is_empty() && wanted_knots(wanted).all(agrees)
        };
        self.events.contains(&event)
            && (self.tags.is_empty() || self.tags.contains(tag))
            && (self.since).is_none_or(|since| time.is_some_and(|time| time >= since))
            && (self.until).is_none_or(|until| time.is_some_and(|time| time < until))
            && (self.wires.is_empty() || self.wires.iter().any(begins))
    }

    pub(super) fn of_events(&self, first: u64, last: u64) -> Passing {
        let (from, to) = (*self.events.start(), *self.events.end());
        Passing::judge(last < from || first > to, first >= from && last <= to)
    }

    /// For events between two whole seconds, of which 0 may stand for no time at all.
    pub(super) fn of_seconds(&self, earliest: u64, latest: u64) -> Passing {
        let earliest = Date(u128::from(earliest) << 64);
        let latest = Date(u128::from(latest) << 64 | u128::from(u64::MAX));
        let since = (self.since).map(|since| (latest < since, earliest >= since));
        let until = (self.until).map(|until| (earliest >= until, latest < until));
        let limits = since.into_iter().chain(until);
        let passing = limits.map(|(none, all)| Passing::judge(none, all && earliest.0 > 0));
        passing.min().unwrap_or(Passing::All)
    }

    pub(super) fn of_source(&self, source: &Source) -> Passing {
        if !self.tags.is_empty() && !self.tags.contains(&source.tag) {
            return Passing::None;
        }
        let of_wire = |wanted: &String| {
            let mut ranges = source.knots.iter();
            let of_knot = |knot: &str| match ranges.next() {
                None => Passing::None,
                Some(_) if knot == "*" => Passing::All,
                Some(range) => Passing::judge(!range.may_hold(knot), range.is_single()),
            };
            let has_wire = Passing::judge(source.knots.is_empty(), true);
            wanted_knots(wanted).map(of_knot).fold(has_wire, Ord::min)
        };
        self.wires.iter().map(of_wire).max().unwrap_or(Passing::All)
    }
}

/// `/` begins every wire, so it has no knots.
fn wanted_knots(wanted: &str) -> impl Iterator<Item = &str> {
    knots(wanted.strip_suffix('/').unwrap_or(wanted))
}

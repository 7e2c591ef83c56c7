//! The downloads from one ship, which share a route and a window.

use std::collections::BTreeMap;
use std::time::Instant;

use super::Outlet;
use super::download::{Download, Via};
use super::gauge::Gauge;
use super::pact::{Body, Data, Name, Pact, Part, Piece};
use crate::{Count, Lane};

const DOWNLOADS: usize = 64;
/// A peek is lost once one that was sent this many after it has been answered.
const REORDERING: u64 = 3;
/// While pages come through a relay, one peek in this many also tries the way round it.
const PROBE_EVERY: u64 = 16;

struct Flight {
    download: u64,
    leaf: usize,
    sent: Instant,
    is_repeat: bool,
}

pub struct Source {
    /// How the last true page came.
    pub via: Via,
    /// Where the kernel looks for the ship. After a timeout, peeks go there too.
    pub lanes: Vec<Lane>,
    is_searching: bool,
    gauge: Gauge,
    /// By the order in which they began.
    downloads: BTreeMap<u64, Download>,
    /// The download that was last given a place in the window.
    turn: u64,
    flights: BTreeMap<u64, Flight>,
    /// It numbers both downloads and peeks.
    serial: u64,
    newest_answered: u64,
    /// Losses of peeks up to this one have already narrowed the window.
    recovery: u64,
}

impl Source {
    pub fn new(via: Via, lanes: Vec<Lane>) -> Source {
        Source {
            via,
            lanes,
            is_searching: false,
            gauge: Gauge::new(),
            downloads: BTreeMap::new(),
            turn: 0,
            flights: BTreeMap::new(),
            serial: 0,
            newest_answered: 0,
            recovery: 0,
        }
    }

    pub fn downloads(&self) -> impl ExactSizeIterator<Item = &Download> {
        self.downloads.values()
    }

    pub fn is_full(&self) -> bool {
        self.downloads.len() == DOWNLOADS
    }

    pub fn held_bytes(&self) -> usize {
        self.downloads().map(Download::held_bytes).sum()
    }

    pub fn add(&mut self, download: Download) {
        if self.find(&download.name).is_none() {
            self.serial += 1;
            self.downloads.insert(self.serial, download);
        }
    }

    pub fn remove(&mut self, name: &Name) -> Option<Download> {
        let download = self.downloads.remove(&self.find(name)?)?;
        for serial in download.flights.values() {
            self.flights.remove(serial);
        }
        Some(download)
    }

    fn find(&self, name: &Name) -> Option<u64> {
        let mut downloads = self.downloads.iter();
        Some(*downloads.find(|(_, download)| download.name == *name)?.0)
    }

    /// Takes a page, and says whether that completes its download.
    pub fn hear(
        &mut self,
        piece: &Piece,
        data: &Data<'_>,
        via: Via,
        now: Instant,
        outlet: &mut Outlet,
    ) -> bool {
        let download = self.find(&piece.name);
        let download = download.and_then(|number| self.downloads.get_mut(&number));
        let leaf = match piece.part {
            Part::Fragment(leaf) => usize::try_from(leaf).ok(),
            _ => None,
        };
        let awaited = download.zip(leaf);
        let Some((download, leaf)) = awaited
            .filter(|(download, leaf)| download.awaits(*leaf))
            .filter(|(download, _)| data.total == download.total as u64)
        else {
            outlet.counts.add(Count::Unasked, 1);
            return false;
        };
        let serial = download.flights.remove(&leaf);
        let progress = download.take(leaf, data, via, now);
        let is_done = download.is_done();
        if progress.is_forged {
            outlet.counts.add(Count::Forged, 1);
        }
        if let Some(via) = progress.via
            && (via.hops == 0 || self.via.hops > 0 || self.is_searching)
        {
            (self.via, self.is_searching) = (via, false);
        }
        if let Some((serial, flight)) = serial.and_then(|serial| self.flights.remove_entry(&serial))
        {
            self.newest_answered = self.newest_answered.max(serial);
            (self.gauge).answered((!flight.is_repeat).then(|| now - flight.sent));
        }
        is_done
    }

    /// Gives up on overdue peeks, and sends as many as the window allows.
    pub fn pump(&mut self, now: Instant, outlet: &mut Outlet) {
        self.find_losses(now);
        while self.flights.len() < self.gauge.window
            && let Some((number, leaf, is_repeat)) = self.next_wanted()
            && let Some(download) = self.downloads.get_mut(&number)
        {
            self.serial += 1;
            download.flights.insert(leaf, self.serial);
            let flight = Flight {
                download: number,
                leaf,
                sent: now,
                is_repeat,
            };
            self.flights.insert(self.serial, flight);
            outlet.counts.add(Count::Resent, is_repeat.into());
            let piece = Piece::new(download.name.clone(), Part::Fragment(leaf as u64));
            let (hops, body) = (0, Body::Peek(piece));
            outlet.send(self.route(), &Pact { hops, body }.encode());
        }
    }

    fn route(&self) -> Vec<Lane> {
        let mut lanes = vec![Lane::Address(self.via.from)];
        if self.is_searching || self.serial % PROBE_EVERY == 2 {
            lanes.extend(self.via.next.map(Lane::Address));
        }
        if self.is_searching {
            let others = self.lanes.iter().filter(|lane| !lanes.contains(lane));
            let others: Vec<Lane> = others.copied().collect();
            lanes.extend(others);
        }
        lanes
    }

    /// Downloads take turns, so that a long one does not hold up a short one.
    fn next_wanted(&mut self) -> Option<(u64, usize, bool)> {
        let wanted = |(&number, download): (&u64, &mut Download)| {
            let (leaf, is_repeat) = download.next_wanted()?;
            Some((number, leaf, is_repeat))
        };
        let later = self.downloads.range_mut(self.turn + 1..).find_map(wanted);
        let found = later.or_else(|| self.downloads.range_mut(..=self.turn).find_map(wanted))?;
        self.turn = found.0;
        Some(found)
    }

    fn find_losses(&mut self, now: Instant) {
        let mut has_timed_out = false;
        while let Some(oldest) = self.flights.first_entry() {
            let (serial, age) = (*oldest.key(), now - oldest.get().sent);
            let is_passed = serial + REORDERING <= self.newest_answered;
            if has_timed_out {
                // All that is out is lost with it.
            } else if is_passed && age >= self.gauge.patience() {
                if serial > self.recovery {
                    self.gauge.congested();
                    self.recovery = self.serial;
                }
            } else if age >= self.gauge.timeout {
                self.gauge.timed_out();
                (has_timed_out, self.is_searching) = (true, true);
            } else {
                return;
            }
            let flight = oldest.remove();
            if let Some(download) = self.downloads.get_mut(&flight.download) {
                download.lose(flight.leaf);
            }
        }
    }
}

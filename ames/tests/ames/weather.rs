//! What the simulated link does to datagrams. By default, nothing, and in no time.

use std::collections::BTreeMap;
use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use vere_ames::mesa::{Auth, Body, Pact};
use vere_noun::murmur3;

type Datagram = (SocketAddrV4, SocketAddrV4, Vec<u8>);

/// Odds are in hundredths.
#[derive(Default)]
pub struct Weather {
    pub seed: u32,
    pub loss: u32,
    pub duplication: u32,
    pub corruption: u32,
    /// That a page comes after a changed copy of itself whose checksum is right.
    pub forgery: u32,
    pub latency: Duration,
    /// The most that is added to that at random, which reorders.
    pub jitter: Duration,
    /// The time that a long datagram takes to pass, and how many may wait to.
    pub bottleneck: Option<(Duration, u32)>,
    /// Pairs of addresses between which nothing passes.
    pub walls: Vec<[SocketAddrV4; 2]>,
    pub overflowed: usize,
    busy_until: Option<Instant>,
    rolls: u64,
    transit: BTreeMap<(Instant, u64), Datagram>,
}

impl Weather {
    pub fn carry(&mut self, from: SocketAddrV4, to: SocketAddrV4, bytes: Vec<u8>, now: Instant) {
        let is_walled = self.walls.contains(&[from, to]) || self.walls.contains(&[to, from]);
        if is_walled || self.roll(100) < self.loss {
            return;
        }
        let mut leaves = now;
        if let Some((each, room)) = self.bottleneck.filter(|_| bytes.len() > 1000) {
            leaves = self.busy_until.unwrap_or(now).max(now) + each;
            if leaves > now + each * room {
                return self.overflowed += 1;
            }
            self.busy_until = Some(leaves);
        }
        let mut copies = Vec::new();
        if self.roll(100) < self.forgery {
            copies.extend(self.forge(&bytes));
        }
        if self.roll(100) < self.duplication {
            copies.push(bytes.clone());
        }
        copies.push(bytes);
        for mut bytes in copies {
            if self.roll(100) < self.corruption {
                let place = self.roll(bytes.len() as u32) as usize;
                bytes[place] ^= 1 << self.roll(8);
            }
            let arrives = leaves + self.latency + self.jitter * self.roll(1000) / 1000;
            self.transit
                .insert((arrives, self.rolls), (from, to, bytes));
        }
    }

    pub fn next_arrival(&self) -> Option<Instant> {
        self.transit.keys().next().map(|key| key.0)
    }

    pub fn arrival(&mut self, now: Instant) -> Option<Datagram> {
        let first = self.transit.first_entry()?;
        (first.key().0 <= now).then(|| first.remove())
    }

    fn forge(&mut self, bytes: &[u8]) -> Option<Vec<u8>> {
        let Pact { hops, body } = Pact::decode(bytes).ok()?;
        let Body::Page(piece, mut data, next) = body else {
            return None;
        };
        let mut changed = data.bytes.to_vec();
        match (self.roll(3), &mut data.auth) {
            (0, Auth::Pair(pair)) => pair[1][0] ^= 1,
            (0, Auth::Mac(mac)) => mac[0] ^= 1,
            (1, _) => data.total += 1,
            _ => changed[0] ^= 1,
        }
        data.bytes = &changed;
        let body = Body::Page(piece, data, next);
        Some(Pact { hops, body }.encode())
    }

    fn roll(&mut self, sides: u32) -> u32 {
        self.rolls += 1;
        murmur3(self.seed, &self.rolls.to_le_bytes()) % sides
    }
}

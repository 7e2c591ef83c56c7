//! What the kernel has said of other ships' lanes, and the packets that wait for it to say.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use vere_noun::Ship;

use crate::{Heard, Lane};

const FRESH: Duration = Duration::from_secs(120);
/// Two generations are kept, which bounds the cache with no order of use to keep up.
const GENERATION_SHIPS: usize = 50_000;
const WAITING_PACKETS: usize = 1024;
pub const LANES: usize = 8;

/// A ship's lanes, or `None` if the kernel would not say, and so must forward for itself.
pub type Route = Option<Vec<Lane>>;

#[derive(Default)]
pub struct Routes {
    newer: HashMap<Ship, (Instant, Route)>,
    older: HashMap<Ship, (Instant, Route)>,
    waiting: HashMap<Ship, Vec<Heard>>,
    waiting_packets: usize,
    questions: VecDeque<Ship>,
    /// Whether the kernel tells of each change itself.
    is_nailed: bool,
}

impl Routes {
    pub fn get(&self, ship: Ship, now: Instant) -> Option<Route> {
        let (learnt, route) = self.newer.get(&ship).or_else(|| self.older.get(&ship))?;
        (now < *learnt + FRESH).then(|| route.clone())
    }

    /// The kernel may just have learnt that the ship has come up, or moved.
    pub fn heard_from(&mut self, ship: Ship) {
        if !self.is_nailed {
            self.forget(ship);
        }
    }

    fn forget(&mut self, ship: Ship) {
        self.newer.remove(&ship);
        self.older.remove(&ship);
    }

    /// Keeps a packet until `ship`'s route is learnt. False if there is no room.
    pub fn wait(&mut self, ship: Ship, heard: Heard) -> bool {
        if self.waiting_packets == WAITING_PACKETS {
            return false;
        }
        let waiting = self.waiting.entry(ship).or_default();
        if waiting.is_empty() {
            self.questions.push_back(ship);
        }
        waiting.push(heard);
        self.waiting_packets += 1;
        true
    }

    pub fn next_question(&mut self) -> Option<Ship> {
        self.questions.pop_front()
    }

    /// Takes the answer to a question, and gives the packets that waited for it.
    pub fn learn(&mut self, ship: Ship, route: Route, now: Instant) -> Vec<Heard> {
        // A `%nail` that has come since the question may be newer than the answer.
        if self.get(ship, now).is_none() {
            self.remember(ship, route, now);
        }
        let waiting = self.waiting.remove(&ship).unwrap_or_default();
        self.waiting_packets -= waiting.len();
        waiting
    }

    /// No lanes means only that the old ones are wrong.
    pub fn nail(&mut self, ship: Ship, lanes: Vec<Lane>, now: Instant) {
        self.is_nailed = true;
        match lanes.is_empty() {
            true => self.forget(ship),
            false => self.remember(ship, Some(lanes), now),
        }
    }

    fn remember(&mut self, ship: Ship, route: Route, now: Instant) {
        if self.newer.len() == GENERATION_SHIPS {
            self.older = std::mem::take(&mut self.newer);
        }
        let route = route.map(|lanes| lanes[..lanes.len().min(LANES)].to_vec());
        self.newer.insert(ship, (now, route));
    }
}

//! Which announcements on the local network are worth an event. Anyone there can make them.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use vere_noun::Ship;

use crate::table::Table;

const TOLD_BYTES: usize = 1 << 20;
const PERIOD: Duration = Duration::from_secs(60);
const NOTICES_A_PERIOD: usize = 64;

pub struct Nearby {
    told: Table<Ship, SocketAddrV4>,
    period_end: Option<Instant>,
    notices: usize,
}

impl Nearby {
    pub fn new() -> Nearby {
        Nearby {
            told: Table::new(TOLD_BYTES, PERIOD),
            period_end: None,
            notices: 0,
        }
    }

    pub fn is_news(&mut self, ship: Ship, address: SocketAddrV4, now: Instant) -> bool {
        if self.period_end.is_none_or(|end| end <= now) {
            (self.period_end, self.notices) = (Some(now + PERIOD), 0);
        }
        let is_known = self.told.get(&ship, now).is_some_and(|at| *at == address);
        if is_known || self.notices == NOTICES_A_PERIOD {
            return false;
        }
        self.notices += 1;
        self.told.insert(ship, address, 0, now);
        true
    }
}

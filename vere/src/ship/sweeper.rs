//! Giving memory back to the system: a little after an event that may have used much of it, and
//! more of it when the ship is idle.

use std::time::{Duration, Instant};

use vere_nock::Machine;

/// Nothing quicker than this can have touched much memory.
const SLOW: Duration = Duration::from_millis(50);
const DELAY: Duration = Duration::from_secs(1);
/// A large state is swept less often, so that sweeping takes at most one part in this of the time.
const SHARE: u32 = 20;
/// A ship rests once it has had no work for this long. Little that its start used is needed again,
/// so the first rest comes sooner.
const IDLE: Duration = Duration::from_secs(60);
const FIRST_IDLE: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Sweeper {
    due: Option<Instant>,
    last_cost: Duration,
    rest_due: Option<Instant>,
    has_rested: bool,
}

impl Sweeper {
    pub fn after_work(&mut self, began: Instant) {
        let now = Instant::now();
        if self.due.is_none() && now - began >= SLOW {
            self.due = Some(now + DELAY.max(self.last_cost * SHARE));
        }
        self.rest_due = Some(now + if self.has_rested { IDLE } else { FIRST_IDLE });
    }

    /// `other`, or the time of the next sweep if that is sooner.
    pub fn deadline(&self, other: Instant) -> Instant {
        self.due
            .into_iter()
            .chain(self.rest_due)
            .fold(other, Instant::min)
    }

    pub fn tend(&mut self, machine: &mut Machine) {
        let now = Instant::now();
        if self.rest_due.take_if(|due| *due <= now).is_some() {
            machine.rest();
            (self.due, self.has_rested) = (None, true);
        } else if self.due.take_if(|due| *due <= now).is_some() {
            machine.collect();
            self.last_cost = now.elapsed();
        }
    }
}

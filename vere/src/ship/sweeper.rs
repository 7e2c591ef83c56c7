//! Giving memory back to the system a little after an event that may have used much of it.

use std::time::{Duration, Instant};

use vere_nock::Machine;

/// Nothing quicker than this can have touched much memory.
const SLOW: Duration = Duration::from_millis(50);
const DELAY: Duration = Duration::from_secs(1);
/// A large state is swept less often, so that sweeping takes at most one part in this of the time.
const SHARE: u32 = 20;

#[derive(Default)]
pub struct Sweeper {
    due: Option<Instant>,
    last_cost: Duration,
}

impl Sweeper {
    pub fn after_work(&mut self, began: Instant) {
        if self.due.is_none() && began.elapsed() >= SLOW {
            self.due = Some(Instant::now() + DELAY.max(self.last_cost * SHARE));
        }
    }

    /// `other`, or the time of the next sweep if that is sooner.
    pub fn deadline(&self, other: Instant) -> Instant {
        self.due.map_or(other, |due| due.min(other))
    }

    pub fn tend(&mut self, machine: &mut Machine) {
        let now = Instant::now();
        if self.due.take_if(|due| *due <= now).is_some() {
            machine.collect();
            self.last_cost = now.elapsed();
        }
    }
}

//! How many peeks may be out to one ship, and for how long: TCP's rules (RFC 5681 and 6298).

use std::time::Duration;

const FIRST_WINDOW: usize = 10;
const LEAST_WINDOW: usize = 2;
pub const GREATEST_WINDOW: usize = 1024;
const FIRST_TIMEOUT: Duration = Duration::from_secs(1);
const LEAST_TIMEOUT: Duration = Duration::from_millis(200);
const GREATEST_TIMEOUT: Duration = Duration::from_secs(8);

pub struct Gauge {
    pub window: usize,
    threshold: usize,
    /// Answers since the window last grew, once it is past the threshold.
    credit: usize,
    /// The smoothed round trip, and how much it varies.
    trip: Option<(Duration, Duration)>,
    pub timeout: Duration,
}

impl Gauge {
    pub fn new() -> Gauge {
        Gauge {
            window: FIRST_WINDOW,
            threshold: GREATEST_WINDOW,
            credit: 0,
            trip: None,
            timeout: FIRST_TIMEOUT,
        }
    }

    /// How long an answer may lag behind later ones before it counts as lost.
    pub fn patience(&self) -> Duration {
        self.trip.map_or(self.timeout, |(trip, _)| trip * 5 / 4)
    }

    /// An answer to a peek that was sent twice has no `sample`, since it could be to either.
    pub fn answered(&mut self, sample: Option<Duration>) {
        if let Some(sample) = sample {
            let (trip, spread) = self.trip.unwrap_or((sample, sample * 2 / 3));
            let spread = (spread * 3 + trip.abs_diff(sample)) / 4;
            self.trip = Some(((trip * 7 + sample) / 8, spread));
        }
        if let Some((trip, spread)) = self.trip {
            self.timeout = (trip + spread * 4).clamp(LEAST_TIMEOUT, GREATEST_TIMEOUT);
        }
        self.credit += 1;
        if self.window < self.threshold || self.credit >= self.window {
            (self.window, self.credit) = (GREATEST_WINDOW.min(self.window + 1), 0);
        }
    }

    pub fn congested(&mut self) {
        self.threshold = LEAST_WINDOW.max(self.window / 2);
        (self.window, self.credit) = (self.threshold, 0);
    }

    pub fn timed_out(&mut self) {
        self.threshold = self.threshold.min(FIRST_WINDOW).max(self.window / 2);
        (self.window, self.credit) = (LEAST_WINDOW, 0);
        self.timeout = GREATEST_TIMEOUT.min(self.timeout * 2);
    }
}

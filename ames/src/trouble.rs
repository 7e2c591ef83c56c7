//! Telling of a fault that may strike every packet, in a few messages.

use std::time::{Duration, Instant};

const QUIET: Duration = Duration::from_secs(300);

/// One kind of fault. `Subject` is what it happens to, such as a galaxy.
pub struct Trouble<Subject> {
    last_told: Option<Instant>,
    untold: u64,
    /// The subject of the last message, until it recovers.
    ailing: Option<Subject>,
}

impl<Subject> Default for Trouble<Subject> {
    fn default() -> Self {
        Trouble {
            last_told: None,
            untold: 0,
            ailing: None,
        }
    }
}

impl<Subject: PartialEq> Trouble<Subject> {
    /// The message, unless one was given lately.
    pub fn strike(
        &mut self,
        subject: Subject,
        now: Instant,
        message: impl FnOnce() -> String,
    ) -> Option<String> {
        if self.last_told.is_some_and(|told| now < told + QUIET) {
            self.untold += 1;
            return None;
        }
        (self.last_told, self.ailing) = (Some(now), Some(subject));
        Some(match std::mem::take(&mut self.untold) {
            0 => message(),
            untold => format!("{} ({untold} more since the last such message)", message()),
        })
    }

    /// Whether this ends the fault that the last message told of.
    pub fn recover(&mut self, subject: Subject) -> bool {
        self.ailing.take_if(|ailing| *ailing == subject).is_some()
    }
}

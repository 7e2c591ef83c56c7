//! Showing how far long copying has come.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::output;
use crate::ship::Activity;

const REDRAW_EVERY: Duration = Duration::from_millis(100);
const FIRST_LINE_AFTER: Duration = Duration::from_secs(2);
const LINE_EVERY: Duration = Duration::from_secs(10);

/// It is shown in place on a terminal, and otherwise as a line now and then.
pub struct Meter {
    verb: &'static str,
    activity: Arc<Activity>,
    line: ProgressBar,
    next: Mutex<Instant>,
}

impl Meter {
    pub fn new(verb: &'static str, activity: Arc<Activity>) -> Meter {
        let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
        let line = ProgressBar::no_length().with_style(style);
        let wait = match line.is_hidden() {
            true => FIRST_LINE_AFTER,
            false => REDRAW_EVERY,
        };
        Meter {
            verb,
            activity,
            line,
            next: Mutex::new(Instant::now() + wait),
        }
    }

    /// As [`vere_persistence::c_vere::Watch`] takes it.
    pub fn watch(&self) -> impl Fn(&'static str, u64, Option<u64>) -> bool + Sync {
        |doing, done, total| {
            let (mut next, now) = (self.next.lock().expect("never poisoned"), Instant::now());
            if now >= *next {
                *next = now + self.show(doing, done, total);
            }
            !self.activity.is_stopping()
        }
    }

    /// Gives the time until it should next be shown.
    fn show(&self, doing: &str, done: u64, total: Option<u64>) -> Duration {
        let (verb, count) = (self.verb, HumanCount(done));
        let text = match total {
            Some(total) => format!("{verb}: {doing}, {count} of {}", HumanCount(total)),
            None if done > 0 => format!("{verb}: {doing}, {count} so far"),
            None => format!("{verb}: {doing}"),
        };
        if self.line.is_hidden() {
            output::note(text);
            return LINE_EVERY;
        }
        self.line.set_message(text);
        REDRAW_EVERY
    }

    pub fn note(&self, text: impl std::fmt::Display) {
        self.line.suspend(|| output::note(text));
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.line.finish_and_clear();
    }
}

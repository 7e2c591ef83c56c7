//! Showing how far a boot or a replay has come: a bar on a terminal, and otherwise a line now and
//! then. A slow event is shown with its number, wire and time.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::output;
use crate::ship::Activity;

const TICK: Duration = Duration::from_millis(250);
const SLOW_EVENT: Duration = Duration::from_secs(1);
const FIRST_LINE_AFTER: Duration = Duration::from_secs(2);
const LINE_EVERY: Duration = Duration::from_secs(10);

/// A bar on stderr, which is hidden unless that is a terminal.
pub fn bar(verb: &'static str, done: u64, total: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} [{bar:20}] {pos}/{len} {wide_msg}")
        .expect("the template is valid")
        .progress_chars("=> ");
    let bar = ProgressBar::new(total).with_style(style).with_prefix(verb);
    bar.with_position(done)
}

/// It is shown until dropped.
pub struct Progress {
    bar: ProgressBar,
    ticker: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// Shows nothing but what is printed through it.
    pub fn silent() -> Progress {
        let (bar, ticker) = (ProgressBar::hidden(), None);
        Progress { bar, ticker }
    }

    /// Follows `activity` from after event `done` up to event `last`.
    pub fn start(verb: &'static str, done: u64, last: u64, activity: Arc<Activity>) -> Progress {
        let bar = bar(verb, done, last);
        let (stop, stopped) = mpsc::channel();
        let shown = bar.clone();
        let tick = move || {
            let mut next_line = Instant::now() + FIRST_LINE_AFTER;
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let Some(task) = activity.task() else {
                    continue;
                };
                let spent = task.began.elapsed();
                let mut text = output::printable(&task.name());
                if spent >= SLOW_EVENT {
                    text += &format!(", {} s", spent.as_secs());
                }
                if shown.is_hidden() && Instant::now() >= next_line {
                    next_line = Instant::now() + LINE_EVERY;
                    output::note(format_args!("{verb}: {text}, of {last} events"));
                }
                if let Some(event) = task.event {
                    shown.set_position(event.saturating_sub(1));
                }
                shown.set_message(text);
            }
        };
        let ticker = Some((stop, thread::spawn(tick)));
        Progress { bar, ticker }
    }

    /// Prints above the bar.
    pub fn printer(&self) -> impl Fn(String) + 'static {
        let bar = self.bar.clone();
        move |text| bar.suspend(|| output::note(text))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, ticker)) = self.ticker.take() {
            drop(stop);
            let _ = ticker.join();
        }
        self.bar.finish_and_clear();
    }
}

//! Where effects and answers wait until the event they stem from is durable, and in a replicated
//! ship, while it cannot be sure that it is still the writer.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::queues::Release;

#[derive(Default)]
struct State {
    durable: u64,
    /// Says whether anything may leave now.
    gate: Option<Box<dyn Fn() -> bool + Send>>,
    waiting: VecDeque<(u64, Vec<Release>)>,
}

/// Releases run under its lock, which keeps them in order whichever thread runs them.
#[derive(Default)]
pub struct Outbox(Mutex<State>);

impl Outbox {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `releases` once `event` is durable, which may be now.
    pub fn hold(&self, event: u64, releases: Vec<Release>) {
        let mut state = self.state();
        state.waiting.push_back((event, releases));
        state.release();
    }

    pub fn durable(&self, event: u64) {
        let mut state = self.state();
        state.durable = event;
        state.release();
    }

    pub fn set_gate(&self, is_open: impl Fn() -> bool + Send + 'static) {
        self.state().gate = Some(Box::new(is_open));
    }

    /// Call when the gate may have opened.
    pub fn retry(&self) {
        self.state().release();
    }

    /// How many events and peeks are waiting.
    pub fn backlog(&self) -> usize {
        self.state().waiting.len()
    }
}

impl State {
    fn release(&mut self) {
        let may_leave =
            |event| event <= self.durable && self.gate.as_ref().is_none_or(|is_open| is_open());
        while let Some((_, releases)) = self.waiting.pop_front_if(|held| may_leave(held.0)) {
            releases.into_iter().for_each(|release| release());
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn nothing_leaves_before_its_event_is_durable_or_through_a_closed_gate() {
        let (outbox, (sender, released)) = (Outbox::default(), mpsc::channel());
        let hold = |event, name: &'static str| {
            let sender = sender.clone();
            outbox.hold(event, vec![Box::new(move || sender.send(name).unwrap())]);
        };
        let out = || released.try_iter().collect::<Vec<_>>();
        outbox.durable(7);
        hold(7, "peek at 7");
        hold(8, "effect of 8");
        hold(8, "peek at 8");
        hold(9, "effect of 9");
        assert_eq!(out(), ["peek at 7"]);
        outbox.durable(8);
        assert_eq!(out(), ["effect of 8", "peek at 8"]);
        assert_eq!(outbox.backlog(), 1);

        outbox.set_gate(|| false);
        outbox.durable(9);
        assert!(out().is_empty());
        outbox.set_gate(|| true);
        outbox.retry();
        assert_eq!(out(), ["effect of 9"]);
    }
}

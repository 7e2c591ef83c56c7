//! A thread that interrupts the heap at a deadline, so that `%jinx` stops jets too.

use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::Instant;

use vere_noun::Interrupter;

#[derive(Default)]
struct State {
    deadline: Option<Instant>,
    has_rung: bool,
    is_closed: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("nothing panics under this lock")
    }

    fn serve(&self, interrupter: &Interrupter) {
        let mut state = self.state();
        while !state.is_closed {
            state = match state
                .deadline
                .map(|deadline| deadline.saturating_duration_since(Instant::now()))
            {
                None => self.changed.wait(state).expect("never poisoned"),
                Some(left) if !left.is_zero() => {
                    self.changed
                        .wait_timeout(state, left)
                        .expect("never poisoned")
                        .0
                }
                Some(_) => {
                    (state.deadline, state.has_rung) = (None, true);
                    interrupter.interrupt();
                    state
                }
            };
        }
    }
}

pub(super) struct Alarm {
    interrupter: Interrupter,
    /// The thread starts when it is first needed.
    shared: Option<Arc<Shared>>,
}

impl Alarm {
    pub(super) fn new(interrupter: Interrupter) -> Alarm {
        Alarm {
            interrupter,
            shared: None,
        }
    }

    pub(super) fn set(&mut self, deadline: Option<Instant>) {
        let shared = self.shared.get_or_insert_with(|| {
            let (shared, interrupter) = (Arc::<Shared>::default(), self.interrupter.clone());
            let theirs = shared.clone();
            std::thread::spawn(move || theirs.serve(&interrupter));
            shared
        });
        shared.state().deadline = deadline;
        shared.changed.notify_one();
    }

    /// Stops the alarm, withdraws its interrupt, and says whether it had rung.
    pub(super) fn reset(&self) -> bool {
        let Some(shared) = &self.shared else {
            return false;
        };
        let has_rung = std::mem::take(&mut *shared.state()).has_rung;
        if has_rung {
            self.interrupter.clear();
        }
        has_rung
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        if let Some(shared) = &self.shared {
            shared.state().is_closed = true;
            shared.changed.notify_one();
        }
    }
}

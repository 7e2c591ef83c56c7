//! The work that waits for the kernel: a queue for each driver, served in turn.
//!
//! However much one driver sends, another's next job waits for at most one job of each.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use tokio::sync::{OwnedSemaphorePermit, oneshot};
use vere_noun::{Heap, Noun};

use super::driver::{Event, Outcome};

/// Lets an effect or an answer out. It is run once every event before it is durable.
pub type Release = Box<dyn FnOnce() + Send>;
pub type Question = Box<dyn for<'h> FnOnce(&'h Heap) -> Noun<'h> + Send>;
pub type Answer = Box<dyn FnOnce(Noun<'_>) -> Release + Send>;
pub type Reply = oneshot::Sender<Result<u64, String>>;

pub enum Work {
    Poke {
        event: Box<dyn Event>,
        reply: oneshot::Sender<Outcome>,
        queued: Instant,
    },
    Peek {
        question: Question,
        answer: Answer,
    },
    /// It is answered with the new image's size.
    Compact(Reply),
    /// It is answered with the event that two verified copies cover.
    Snapshot(Reply),
}

pub struct Job {
    pub driver: usize,
    pub work: Work,
    /// The job's place in its driver's queue, which is what bounds the queue.
    pub place: OwnedSemaphorePermit,
}

pub enum Next {
    Job(Job),
    Deadline,
    Closed,
}

#[derive(Default)]
struct State {
    queues: Vec<VecDeque<Job>>,
    names: Vec<&'static str>,
    turn: usize,
    closed: bool,
}

#[derive(Default)]
pub struct Queues {
    state: Mutex<State>,
    changed: Condvar,
}

impl Queues {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes a queue, and gives the number by which jobs name it.
    pub fn add(&self, name: &'static str) -> usize {
        let mut state = self.state();
        state.names.push(name);
        state.names.len() - 1
    }

    /// How many jobs wait in each queue.
    pub fn lengths(&self) -> Vec<(&'static str, usize)> {
        let state = self.state();
        let length = |index| state.queues.get(index).map_or(0, VecDeque::len);
        let names = state.names.iter().enumerate();
        names.map(|(index, &name)| (name, length(index))).collect()
    }

    pub fn has_jobs(&self) -> bool {
        !self.state().queues.iter().all(VecDeque::is_empty)
    }

    pub fn push(&self, job: Job) {
        let mut state = self.state();
        if state.closed {
            return;
        }
        if state.queues.len() <= job.driver {
            state.queues.resize_with(job.driver + 1, VecDeque::new);
        }
        state.queues[job.driver].push_back(job);
        drop(state);
        self.changed.notify_one();
    }

    /// Drops the jobs that wait, and all later ones.
    pub fn close(&self) {
        let mut state = self.state();
        state.closed = true;
        state.queues.clear();
        self.changed.notify_one();
    }

    /// Waits for a job. The deadline goes first, so a busy ship still meets it.
    pub fn next(&self, deadline: Instant) -> Next {
        let mut state = self.state();
        loop {
            if state.closed {
                return Next::Closed;
            }
            let Some(left) = deadline.checked_duration_since(Instant::now()) else {
                return Next::Deadline;
            };
            for _ in 0..state.queues.len() {
                let turn = state.turn % state.queues.len();
                state.turn = turn + 1;
                if let Some(job) = state.queues[turn].pop_front() {
                    return Next::Job(job);
                }
            }
            let woken = self.changed.wait_timeout(state, left);
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::time::Duration;

    use tokio::sync::Semaphore;

    use super::*;

    #[test]
    fn a_flooding_driver_takes_only_its_turn() {
        let (queues, room) = (Queues::default(), Arc::new(Semaphore::new(100)));
        for driver in [1, 1, 1, 1, 1, 0, 2, 0] {
            queues.push(Job {
                driver,
                work: Work::Compact(oneshot::channel().0),
                place: room.clone().try_acquire_owned().unwrap(),
            });
        }
        let later = Instant::now() + Duration::from_secs(60);
        let past = Instant::now() - Duration::from_millis(1);
        assert!(matches!(queues.next(past), Next::Deadline));
        let order = [(); 6].map(|()| match queues.next(later) {
            Next::Job(job) => job.driver,
            _ => panic!("a job waits"),
        });
        assert_eq!(order, [0, 1, 2, 0, 1, 1]);
        queues.close();
        assert!(matches!(queues.next(later), Next::Closed));
        assert_eq!(room.available_permits(), 100);
    }
}

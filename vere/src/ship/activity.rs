//! What the kernel thread is computing, for the threads that show it or stop it.
//!
//! An interrupt is raised and withdrawn under the lock that says what runs, so it cannot outlive
//! the computation it was meant for.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::{Notify, watch};
use vere_noun::Interrupter;

use super::Witness;

/// An event that has run for less than this is not what a user means to interrupt.
const QUICK: Duration = Duration::from_millis(200);
const SPIN_LABELS: usize = 3;

/// Work was given up because the process is stopping.
#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub struct Stopped;

/// Why a computation was interrupted. A later one overrides an earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Cause {
    User,
    Timeout,
    Stop,
}

#[derive(Clone)]
pub struct Task {
    /// The number it has, or will have, in the log. A peek has none.
    pub event: Option<u64>,
    /// Its wire and tag.
    pub label: String,
    pub driver: Option<usize>,
    pub time_limit: Option<Duration>,
    pub began: Instant,
    pub witness: Option<Arc<dyn Witness>>,
}

impl Task {
    pub fn new(event: Option<u64>, label: String) -> Task {
        Task {
            event,
            label,
            driver: None,
            time_limit: None,
            began: Instant::now(),
            witness: None,
        }
    }

    /// Such as `event 31 (/b/behn wake)`.
    pub fn name(&self) -> String {
        match self.event {
            Some(number) => format!("event {number} ({})", self.label),
            None => self.label.clone(),
        }
    }
}

struct Running {
    task: Task,
    interrupter: Interrupter,
    cause: Option<Cause>,
    /// The innermost labels of the `%spin` hints in force, each after a space.
    spin: String,
}

impl Running {
    fn interrupt(&mut self, cause: Cause) {
        self.cause = self.cause.max(Some(cause));
        self.interrupter.interrupt();
    }
}

#[derive(Default)]
pub struct Activity {
    running: Mutex<Option<Running>>,
    began: Notify,
    stopping: watch::Sender<bool>,
}

impl Activity {
    fn running(&self) -> MutexGuard<'_, Option<Running>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work`, which may be interrupted meanwhile, and says why it was.
    pub fn during<T>(
        &self,
        task: Task,
        interrupter: Interrupter,
        work: impl FnOnce() -> T,
    ) -> (T, Option<Cause>) {
        {
            let mut slot = self.running();
            let running = slot.insert(Running {
                task,
                interrupter,
                cause: None,
                spin: String::new(),
            });
            if self.is_stopping() {
                running.interrupt(Cause::Stop);
            }
        }
        self.began.notify_one();
        let product = work();
        let cause = self.running().take().and_then(|running| {
            running.interrupter.clear();
            running.cause
        });
        (product, cause)
    }

    pub fn task(&self) -> Option<Task> {
        self.running().as_ref().map(|running| running.task.clone())
    }

    pub fn witness(&self) -> Option<Arc<dyn Witness>> {
        self.running().as_ref()?.task.witness.clone()
    }

    pub fn set_spin(&self, labels: &[String]) {
        if let Some(Running { spin, .. }) = &mut *self.running() {
            let shown = &labels[labels.len().saturating_sub(SPIN_LABELS)..];
            spin.clear();
            spin.extend(shown.iter().flat_map(|label| [" ", label]));
        }
    }

    pub fn spin(&self) -> String {
        let spin = self.running().as_ref().map(|running| running.spin.clone());
        spin.unwrap_or_default()
    }

    /// Waits until a task has begun since the last call.
    pub async fn task_began(&self) {
        self.began.notified().await;
    }

    /// Interrupts a slow task that began before `asked`, or that `driver` itself sent.
    pub fn interrupt(&self, asked: Instant, driver: Option<usize>) -> bool {
        self.interrupt_if(Cause::User, |task| {
            let own = driver.is_some() && task.driver == driver;
            task.began.elapsed() >= QUICK && (own || task.began <= asked)
        })
    }

    /// Interrupts a task that is out of time, or slow and no longer wanted.
    pub fn enforce_limits(&self) {
        self.interrupt_if(Cause::User, |task| {
            let is_abandoned = task.witness.as_ref().is_some_and(|one| one.is_abandoned());
            is_abandoned && task.began.elapsed() >= QUICK
        });
        self.interrupt_if(Cause::Timeout, |task| {
            let spent = task.began.elapsed();
            task.time_limit.is_some_and(|limit| spent >= limit)
        });
    }

    /// Interrupts this task and every later one.
    pub fn stop(&self) {
        self.stopping.send_replace(true);
        self.interrupt_if(Cause::Stop, |_| true);
    }

    pub fn is_stopping(&self) -> bool {
        *self.stopping.borrow()
    }

    pub async fn stopped(&self) {
        let _ = self.stopping.subscribe().wait_for(|&stop| stop).await;
    }

    fn interrupt_if(&self, cause: Cause, meant: impl FnOnce(&Task) -> bool) -> bool {
        let mut slot = self.running();
        let running = slot.as_mut().filter(|running| meant(&running.task));
        running.map(|running| running.interrupt(cause)).is_some()
    }
}

#[cfg(test)]
mod tests {
    use vere_noun::Heap;

    use super::*;

    fn task(age_ms: u64, driver: usize) -> Task {
        Task {
            began: Instant::now() - Duration::from_millis(age_ms),
            driver: Some(driver),
            ..Task::new(None, String::new())
        }
    }

    #[test]
    fn an_interrupt_lands_only_on_the_task_it_was_meant_for() {
        let (activity, heap) = (Activity::default(), Heap::new(1 << 20).unwrap());
        let asked = Instant::now() - Duration::from_secs(5);
        let hit = |task| {
            let work = || activity.interrupt(asked, Some(0)) && heap.check().is_err();
            activity.during(task, heap.interrupter(), work)
        };
        assert!(!activity.interrupt(asked, Some(0)), "nothing runs");
        assert_eq!(hit(task(9000, 1)), (true, Some(Cause::User)));
        assert_eq!(heap.check(), Ok(()), "it ends with its task");
        assert_eq!(hit(task(1000, 1)), (false, None), "it began later");
        assert_eq!(hit(task(1000, 0)), (true, Some(Cause::User)));
    }

    #[test]
    fn a_stop_reaches_tasks_that_begin_after_it() {
        let (activity, heap) = (Activity::default(), Heap::new(1 << 20).unwrap());
        activity.stop();
        let ran = activity.during(task(0, 0), heap.interrupter(), || heap.check().is_ok());
        assert_eq!(ran, (false, Some(Cause::Stop)));
        assert_eq!(heap.check(), Ok(()), "the last snapshot is not interrupted");
    }
}

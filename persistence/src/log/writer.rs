//! Group commit: a thread that syncs at once all that was pushed during the last sync.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{Appender, Batch, Record};
use crate::disk::Lock;
use crate::error::{Doing, Error, Result};

const QUEUE_BYTES: usize = 16 << 20;
/// How long a batch may wait for events that are expected. A quorum's commit costs its members
/// several syncs and more CPU than a small event does, however little the batch holds.
const LINGER: Duration = Duration::from_millis(if cfg!(test) { 2000 } else { 15 });
const RETRY_PERIOD: Duration = Duration::from_millis(if cfg!(test) { 1 } else { 250 });

/// What the log's thread reports.
#[derive(Clone, Debug)]
pub enum Progress {
    /// This event and all before it will outlast a power cut, so their effects may leave.
    Durable(u64),
    /// The disk is full. Nothing is lost: the log keeps trying, and `Durable` follows once there
    /// is space. It is reported once for each such wait.
    DiskFull(Error),
    /// The log takes no more events, and those not yet durable may be lost. Stop the ship.
    Failed(Error),
}

/// Where a replicated log's events must be before they reach the local disk. The local log is
/// thus always a part of the replicated one, and never has to be cut back.
pub(crate) trait Quorum: Send + Sync {
    /// Commits all of the records or none. After an error it may have done either, and it can be
    /// asked again with the same records.
    fn commit(&self, records: &[Record]) -> Result<()>;
}

#[derive(Clone)]
pub(crate) enum Role {
    Alone,
    /// It takes only events that its cluster has.
    Following,
    Leading(Arc<dyn Quorum>),
}

/// The writing end of the log. Dropping it is [`close`](Self::close) with no word of failure.
pub struct Log {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<Result<()>>>,
    _lock: Lock,
}

struct Shared {
    state: Mutex<State>,
    /// Wakes the log's thread.
    work: Condvar,
    /// Wakes those who wait for it.
    progress: Condvar,
}

struct State {
    role: Role,
    queue: VecDeque<Batch>,
    /// The size of all that is not yet durable, the batch being written included.
    pending_bytes: usize,
    pushed: u64,
    durable: u64,
    /// Why the log is stuck. Only a full disk or the lack of a quorum clears.
    fault: Option<Error>,
    /// How many writes have failed.
    refusals: u64,
    /// How many rolls have been asked for, and how many are done.
    rolls: (u64, u64),
    /// Whether the log's thread is asleep for want of work. Waking it costs a system call.
    idle: bool,
    /// Whether more events are on their way to a quorum, so that a batch does well to wait.
    expects_more: bool,
    closing: bool,
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_until(&self, done: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        let woken = self.progress.wait_while(self.state(), |state| !done(state));
        woken.unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn has_room(&self) -> bool {
        self.pending_bytes < QUEUE_BYTES
    }

    fn failure(&self) -> Option<&Error> {
        self.fault.as_ref().filter(|error| !error.may_pass())
    }
}

impl Log {
    pub(crate) fn spawn(
        appender: Appender,
        role: Role,
        lock: Lock,
        report: impl FnMut(Progress) + Send + 'static,
    ) -> Result<Log> {
        let shared = Arc::new(Shared {
            state: Mutex::new(State {
                role,
                queue: VecDeque::new(),
                pending_bytes: 0,
                pushed: appender.last_event(),
                durable: appender.last_event(),
                fault: None,
                refusals: 0,
                rolls: (0, 0),
                idle: false,
                expects_more: false,
                closing: false,
            }),
            work: Condvar::new(),
            progress: Condvar::new(),
        });
        let (path, theirs) = (appender.path().to_owned(), shared.clone());
        let thread = thread::Builder::new()
            .name("log".into())
            .spawn(move || run(appender, &theirs, report))
            .doing("start a thread to write", &path)?;
        Ok(Log {
            shared,
            thread: Some(thread),
            _lock: lock,
        })
    }

    /// The last event in the log or pushed to it. The next must be one higher.
    pub fn last_event(&self) -> u64 {
        self.shared.state().pushed
    }

    /// The highest durable event.
    pub fn durable_event(&self) -> u64 {
        self.shared.state().durable
    }

    /// Whether [`push`](Self::push) would return at once. Ask before computing an event, so as to
    /// stay responsive while the disk is full. Room comes with a [`Progress::Durable`].
    pub fn has_room(&self) -> bool {
        let state = self.shared.state();
        state.has_room() || state.failure().is_some()
    }

    /// Queues the next event. It waits while the queue is full, at about 16 MiB.
    pub fn push(&self, record: Record) -> Result<(), Error> {
        self.queue(record, false)
    }

    /// The same, for an event that was read from the pier's cluster.
    #[doc(hidden)]
    pub fn push_committed(&self, record: Record) -> Result<(), Error> {
        self.queue(record, true)
    }

    /// Says whether more events are about to be pushed. While they are, a replicated log waits a
    /// few milliseconds to commit them together. A local log never waits.
    #[doc(hidden)]
    pub fn expect_more(&self, is_expected: bool) {
        let mut state = self.shared.state();
        let is_expected = is_expected && matches!(state.role, Role::Leading(_));
        if std::mem::replace(&mut state.expects_more, is_expected) && !is_expected {
            drop(state);
            self.shared.work.notify_one();
        }
    }

    /// Sends every later event to `quorum` first.
    pub(crate) fn lead(&self, quorum: Arc<dyn Quorum>) -> Result<()> {
        self.flush()?;
        self.shared.state().role = Role::Leading(quorum);
        Ok(())
    }

    fn queue(&self, record: Record, is_committed: bool) -> Result<()> {
        let ready = |state: &State| state.has_room() || state.failure().is_some();
        let mut state = self.shared.wait_until(ready);
        if let Some(error) = state.failure() {
            return Err(error.clone());
        }
        if matches!(state.role, Role::Following) && !is_committed {
            let (event, reason) = (record.event, "only the cluster's writer may add it".into());
            return Err(Error::BadRecord { event, reason });
        }
        record.check(state.pushed + 1)?;
        state.pushed = record.event;
        state.pending_bytes += record.frame_bytes();
        match state.queue.back_mut().filter(|batch| batch.has_room()) {
            Some(batch) => batch.push(record),
            None => {
                let mut batch = Batch::default();
                batch.push(record);
                state.queue.push_back(batch);
            }
        }
        let is_full = state.expects_more && state.queue.len() > 1;
        let wake = std::mem::take(&mut state.idle) || is_full;
        drop(state);
        if wake {
            self.shared.work.notify_one();
        }
        Ok(())
    }

    /// Waits until all that was pushed is durable. If the disk is full it fails, and the events
    /// stay queued.
    pub fn flush(&self) -> Result<(), Error> {
        self.watch().wait_for(self.last_event())
    }

    /// Makes all that was pushed durable, and ends the thread. A full disk gets one more try.
    pub fn close(mut self) -> Result<(), Error> {
        self.stop()
    }

    fn stop(&mut self) -> Result<()> {
        self.shared.state().closing = true;
        self.shared.work.notify_one();
        match self.thread.take().map(JoinHandle::join) {
            Some(Ok(result)) => result,
            Some(Err(panic)) if !thread::panicking() => std::panic::resume_unwind(panic),
            _ => Ok(()),
        }
    }

    pub fn roller(&self) -> Roller {
        Roller(self.shared.clone())
    }

    pub(crate) fn watch(&self) -> Watch {
        Watch(self.shared.clone())
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}

/// Lets another thread end the segment being written, so that its events can be pruned.
#[derive(Clone)]
pub struct Roller(Arc<Shared>);

impl Roller {
    /// Waits until all that has been pushed is in closed segments, unless the log is closing.
    /// If the disk is full it fails, and that happens once there is space.
    pub fn roll(&self) -> Result<(), Error> {
        let mut state = self.0.state();
        if state.fault.is_none() && !state.closing {
            state.queue.push_back(Batch {
                rolls: true,
                ..Batch::default()
            });
            state.rolls.0 += 1;
            self.0.work.notify_one();
        }
        let asked = state.rolls.0;
        drop(state);
        let state = (self.0).wait_until(|state| state.rolls.1 >= asked || state.fault.is_some());
        state.fault.clone().map_or(Ok(()), Err)
    }

    /// Whether the log waits for space or for its cluster, or has failed.
    pub fn is_stuck(&self) -> bool {
        self.0.state().fault.is_some()
    }
}

/// Lets a snapshot wait for the log.
#[derive(Clone)]
pub(crate) struct Watch(Arc<Shared>);

impl Watch {
    pub fn check_pushed(&self, event: u64) -> Result<()> {
        match event <= self.0.state().pushed {
            true => Ok(()),
            false => Err(Error::AheadOfLog { event }),
        }
    }

    /// Waits until a pushed event is durable, or a write has failed since the call.
    pub fn wait_for(&self, event: u64) -> Result<()> {
        let refusals = self.0.state().refusals;
        let state = self.0.wait_until(|state| {
            let stuck = state.refusals > refusals || state.closing || state.failure().is_some();
            state.durable >= event || stuck && state.fault.is_some()
        });
        match &state.fault {
            Some(error) if state.durable < event => Err(error.clone()),
            _ => Ok(()),
        }
    }
}

fn run(mut appender: Appender, shared: &Shared, mut report: impl FnMut(Progress)) -> Result<()> {
    while let Some((batch, mut role)) = next_batch(shared) {
        let mut is_told = false;
        loop {
            let last_try = shared.state().closing;
            let Err(error) = write(&batch, &mut role, &mut appender) else {
                break;
            };
            let mut state = shared.state();
            state.refusals += 1;
            state.fault = Some(error.clone());
            drop(state);
            shared.progress.notify_all();
            if last_try || !error.may_pass() {
                report(Progress::Failed(error.clone()));
                return Err(error);
            }
            // A quorum tells of its own troubles.
            if error.is_disk_full() && !std::mem::replace(&mut is_told, true) {
                report(Progress::DiskFull(error));
            }
            let running = |state: &mut State| !state.closing;
            drop((shared.work).wait_timeout_while(shared.state(), RETRY_PERIOD, running));
        }
        let mut state = shared.state();
        state.durable = appender.last_event();
        state.pending_bytes -= batch.bytes;
        state.rolls.1 += u64::from(batch.rolls);
        state.fault = None;
        drop(state);
        report(Progress::Durable(appender.last_event()));
        shared.progress.notify_all();
    }
    appender.close()
}

/// `role` becomes what is left to do, so that a full disk does not have a batch sent again.
fn write(batch: &Batch, role: &mut Role, appender: &mut Appender) -> Result<()> {
    if let Role::Leading(quorum) = role
        && !batch.records.is_empty()
    {
        quorum.commit(&batch.records)?;
        *role = Role::Alone;
    }
    appender.append(batch)
}

fn next_batch(shared: &Shared) -> Option<(Batch, Role)> {
    let woken = shared.work.wait_while(shared.state(), |state| {
        state.idle = state.queue.is_empty() && !state.closing;
        state.idle
    });
    let state = woken.unwrap_or_else(PoisonError::into_inner);
    let lingered = shared.work.wait_timeout_while(state, LINGER, |state| {
        let has_room = state.queue.len() == 1 && state.queue[0].has_room();
        state.expects_more && has_room && !state.closing
    });
    let (mut state, _) = lingered.unwrap_or_else(PoisonError::into_inner);
    Some((state.queue.pop_front()?, state.role.clone()))
}

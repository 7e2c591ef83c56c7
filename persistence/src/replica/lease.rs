//! Being the one writer: keeping the lease, and knowing without asking whether it still holds.
//!
//! The fence keeps a deposed writer from logging. The lease keeps it from letting out what it logged
//! before, and from answering out of a state that has gone stale.

use std::mem::{Discriminant, discriminant};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use super::etcd::messages::{Grant, KeepAlive, Revoke};
use super::ledger::Ledger;
use super::{Claimant, Fault};

const RENEWALS_A_LEASE: u32 = 4;
/// We count on all but one part in this many of a lease, as our clock may be slower than etcd's.
const MARGIN_PARTS: u32 = 10;
const RETRY_AFTER: Duration = Duration::from_millis(100);

/// What a writer tells of.
pub enum News {
    /// The lease holds, perhaps after a time when it did not.
    Renewed,
    /// Nothing can be acknowledged for now, and nothing is lost. Each kind of cause is told once.
    Waiting(Fault),
    /// The wait is over.
    Going,
    /// The ship goes on.
    Warning(String),
    /// It is the writer no more. Stop the ship.
    Deposed,
}

pub type Report = Arc<dyn Fn(News) + Send + Sync>;

/// What can make a ship wait.
#[derive(Clone, Copy)]
pub(super) enum Duty {
    Renewing,
    Appending,
}

/// A moment, by two clocks: one stands still while the machine sleeps, and the other can be set back.
#[derive(Clone, Copy)]
struct Moment(Instant, SystemTime);

impl Moment {
    fn now() -> Moment {
        Moment(Instant::now(), SystemTime::now())
    }

    fn elapsed(self) -> Duration {
        self.0.elapsed().max(self.1.elapsed().unwrap_or_default())
    }
}

struct State {
    /// When the last renewal that worked was asked for, and how long it was for.
    renewed: (Moment, Duration),
    is_deposed: bool,
    is_over: bool,
    unarchived_bytes: u64,
}

impl State {
    fn is_in_time(&self) -> bool {
        let (asked, length) = self.renewed;
        asked.elapsed() < length - length / MARGIN_PARTS
    }
}

#[derive(Default)]
struct Troubles {
    present: [bool; 2],
    told: Vec<Discriminant<Fault>>,
}

/// One writer's time as the writer.
pub struct Tenure {
    pub(super) ledger: Arc<Ledger>,
    pub(super) term: i64,
    pub(super) report: Report,
    /// It is locked through a renewal, so that none follows the end.
    claimant: Mutex<Claimant>,
    state: Mutex<State>,
    over: Condvar,
    troubles: Mutex<Troubles>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// etcd may give more than is asked for.
fn grant(ledger: &Ledger, name: &str, seconds: u32) -> Result<Claimant, Fault> {
    let seconds = seconds.into();
    let lease = ledger.keys.etcd.call(&Grant { seconds })?;
    Ok(Claimant {
        name: name.into(),
        lease_seconds: lease.seconds as u32,
        lease: lease.id,
    })
}

impl Claimant {
    fn length(&self) -> Duration {
        Duration::from_secs(self.lease_seconds.into())
    }
}

impl Tenure {
    pub(super) fn claim(
        ledger: Arc<Ledger>,
        name: &str,
        lease_seconds: u32,
        report: Report,
    ) -> Result<Option<Tenure>, Fault> {
        let asked = Moment::now();
        let claimant = grant(&ledger, name, lease_seconds)?;
        let term = match ledger.claim(&claimant) {
            Ok(Some(term)) => term,
            Ok(None) | Err(Fault::LeaseEnded) => return Ok(None),
            Err(fault) => return Err(fault),
        };
        Ok(Some(Tenure {
            ledger,
            term,
            report,
            state: Mutex::new(State {
                renewed: (asked, claimant.length()),
                is_deposed: false,
                is_over: false,
                unarchived_bytes: 0,
            }),
            claimant: Mutex::new(claimant),
            over: Condvar::new(),
            troubles: Mutex::default(),
        }))
    }

    /// Whether no other process can be the writer now. It asks nothing of the cluster.
    pub fn is_held(&self) -> bool {
        let state = lock(&self.state);
        !state.is_deposed && !state.is_over && state.is_in_time()
    }

    /// Whether the last renewal still counts, whatever has happened since.
    pub(super) fn is_in_time(&self) -> bool {
        lock(&self.state).is_in_time()
    }

    pub fn is_deposed(&self) -> bool {
        lock(&self.state).is_deposed
    }

    /// Whether acknowledgements are held up for want of the cluster or the archive.
    pub fn is_waiting(&self) -> bool {
        lock(&self.troubles).present.contains(&true) || !self.is_held()
    }

    /// About how much is in etcd and not yet in the archive.
    pub fn unarchived_bytes(&self) -> u64 {
        lock(&self.state).unarchived_bytes
    }

    pub(super) fn count_unarchived(&self, change: impl FnOnce(u64) -> u64) {
        let mut state = lock(&self.state);
        state.unarchived_bytes = change(state.unarchived_bytes);
    }

    /// Waits, and says whether the tenure goes on.
    pub(super) fn rest(&self, time: Duration) -> bool {
        let goes_on = |state: &mut State| !state.is_over && !state.is_deposed;
        let woken = (self.over).wait_timeout_while(lock(&self.state), time, goes_on);
        goes_on(&mut woken.unwrap_or_else(PoisonError::into_inner).0)
    }

    /// Takes note of how a duty went, and tells of a change.
    pub(super) fn heed(&self, duty: Duty, fault: Option<&Fault>) {
        if let Some(Fault::Deposed) = fault {
            let was_deposed = std::mem::replace(&mut lock(&self.state).is_deposed, true);
            self.over.notify_all();
            if !was_deposed {
                (self.report)(News::Deposed);
            }
            return;
        }
        // An append that cannot succeed stops the ship, which then says why.
        let waits = |fault: &Fault| fault.may_pass() || matches!(duty, Duty::Renewing);
        let mut troubles = lock(&self.troubles);
        troubles.present[duty as usize] = fault.is_some();
        let news = match fault {
            Some(fault) if waits(fault) && !troubles.told.contains(&discriminant(fault)) => {
                troubles.told.push(discriminant(fault));
                News::Waiting(fault.clone())
            }
            None if troubles.present == [false; 2] && !troubles.told.is_empty() => {
                troubles.told.clear();
                News::Going
            }
            _ => return,
        };
        drop(troubles);
        (self.report)(news);
    }

    /// Renews the lease until the tenure ends.
    pub(super) fn keep(&self) {
        let mut pause = Duration::ZERO;
        while self.rest(pause) {
            let asked = Moment::now();
            let renewed = self.renew();
            pause = RETRY_AFTER;
            if let Ok(length) = renewed {
                lock(&self.state).renewed = (asked, length);
                (self.report)(News::Renewed);
                pause = (length / RENEWALS_A_LEASE).saturating_sub(asked.elapsed());
            }
            if !lock(&self.state).is_over {
                self.heed(Duty::Renewing, renewed.err().as_ref());
            }
        }
    }

    fn renew(&self) -> Result<Duration, Fault> {
        let (mut claimant, etcd) = (lock(&self.claimant), &self.ledger.keys.etcd);
        let lease = claimant.lease;
        let is_alive = etcd.call(&KeepAlive { lease })?.seconds > 0;
        // Unlike a renewal, this read needs a quorum, so a leader that is cut off cannot mislead us.
        let head = self.ledger.head_in(self.term)?;
        if !is_alive
            || head
                .writer
                .as_ref()
                .is_none_or(|writer| writer.lease != lease)
        {
            if lock(&self.state).is_over {
                return Err(Fault::LeaseEnded);
            }
            let next = grant(&self.ledger, &claimant.name, claimant.lease_seconds)?;
            self.ledger.reclaim(&head, &next)?;
            *claimant = next;
        }
        Ok(claimant.length())
    }

    /// Gives up the lease, so that a standby need not wait for it to run out.
    pub(super) fn end(&self) {
        let was_waiting = self.is_waiting();
        lock(&self.state).is_over = true;
        self.over.notify_all();
        if !was_waiting {
            let lease = lock(&self.claimant).lease;
            let _ = self.ledger.keys.etcd.try_call(&Revoke { lease });
        }
    }
}

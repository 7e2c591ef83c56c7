//! Following a replicated log until this process is its writer.

use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fs, process, thread};

use anyhow::{Result, ensure};
use vere_noun::Ship;
use vere_persistence::replica::{Claimant, Fault, Replica, Report, Writer};
use vere_persistence::{Error, Pier, Record};

use crate::meter::Meter;
use crate::ship::{Activity, Stopped};
use crate::{daemon, output};

pub const LEASE_SECONDS: u32 = 5;
const POLL: Duration = Duration::from_millis(200);
/// An election in etcd starts every lease again, so a dead writer's can last twice its length, and
/// this much more.
const LEASE_SLACK: Duration = Duration::from_secs(2);

/// Asks a cluster until it answers, and says when it has to wait.
pub struct Waiter<'a> {
    activity: &'a Activity,
    waits_for: fn(&Fault) -> bool,
    /// When it last had to.
    waited_at: Option<Instant>,
}

impl<'a> Waiter<'a> {
    /// A cluster that cannot be reached at all is more likely a mistake than an outage.
    pub fn for_quorum(activity: &'a Activity) -> Waiter<'a> {
        Waiter {
            waits_for: |fault| matches!(fault, Fault::NoQuorum(_)),
            ..Waiter::for_anything(activity)
        }
    }

    pub fn for_anything(activity: &'a Activity) -> Waiter<'a> {
        Waiter {
            activity,
            waits_for: Fault::may_pass,
            waited_at: None,
        }
    }

    pub fn ask<T>(&mut self, mut question: impl FnMut() -> Result<T, Error>) -> Result<T> {
        let mut is_told = false;
        while !self.activity.is_stopping() {
            match question() {
                // Members that are on their way back cannot be reached for a while.
                Err(Error::Replica(fault))
                    if (self.waits_for)(&fault) || is_told && fault.may_pass() =>
                {
                    if !std::mem::replace(&mut is_told, true) {
                        output::note(waiting(&fault));
                    }
                    thread::sleep(POLL);
                }
                Err(_) if self.activity.is_stopping() => {}
                answer => {
                    if is_told && answer.is_ok() {
                        self.waited_at = Some(Instant::now());
                        output::note(GOING);
                    }
                    return Ok(answer?);
                }
            }
        }
        Err(Stopped.into())
    }
}

pub const GOING: &str = "vere: the wait for the cluster is over";

pub fn waiting(fault: &Fault) -> String {
    format!("warning: {fault}; the ship waits, and nothing is lost")
}

pub struct Takeover<'a> {
    pub pier: &'a Pier,
    pub activity: &'a Arc<Activity>,
    /// Whether to wait for as long as another writer lives, and not only for a dead one's lease.
    pub is_standby: bool,
    pub lease_seconds: u32,
    pub report: Report,
}

impl<'a> Takeover<'a> {
    /// For a command that must be the writer for a moment, and logs nothing.
    pub fn brief(pier: &'a Pier, activity: &'a Arc<Activity>) -> Takeover<'a> {
        Takeover {
            pier,
            activity,
            is_standby: false,
            lease_seconds: LEASE_SECONDS,
            report: Arc::new(|_| {}),
        }
    }

    /// Gives `take` every event after `last`. It is also called with none, a few times a second.
    pub fn run(
        &self,
        replica: &mut Replica,
        mut last: u64,
        mut take: impl FnMut(Vec<Record>) -> Result<()>,
    ) -> Result<Writer> {
        let mut waiter = match self.is_standby {
            true => Waiter::for_anything(self.activity),
            false => Waiter::for_quorum(self.activity),
        };
        let _standing_by = self.is_standby.then(|| self.pier.stand_by()).transpose()?;
        let mut meter = Some(Meter::new("follow", self.activity.clone()));
        let (mut writer, mut waiting_since) = (None, None);
        loop {
            let seen = waiter.ask(|| replica.read_after(last))?;
            last = seen.records.last().map_or(last, |record| record.event);
            take(seen.records)?;
            if last < seen.tip {
                if let Some(meter) = &meter {
                    meter.watch()("event", last, Some(seen.tip));
                }
                continue;
            }
            meter = None;
            // The log is ours only if it was read to its end after the claim.
            if let Some(writer) = writer {
                if self.is_standby && waiting_since.is_some() {
                    output::note(format_args!("{}: taking over at event {last}", self.ship()));
                }
                return Ok(writer);
            }
            let Some(other) = seen.writer else {
                let claim = || replica.claim(&our_name(), self.lease_seconds, self.report.clone());
                writer = waiter.ask(claim)?;
                continue;
            };
            if waiting_since.is_none() {
                self.begin_wait(&other, last)?;
            }
            let since = *waiting_since.get_or_insert_with(Instant::now);
            let lease = Duration::from_secs(other.lease_seconds.into());
            ensure!(
                self.is_standby
                    || waiter.waited_at.unwrap_or(since).max(since).elapsed()
                        < 2 * lease + LEASE_SLACK,
                "{} is running, as {}; stop that first, or follow it with `vere run --standby`",
                self.ship(),
                other.name
            );
            thread::sleep(POLL);
        }
    }

    fn ship(&self) -> Ship {
        Ship(self.pier.identity().ship)
    }

    fn begin_wait(&self, Claimant { name, .. }: &Claimant, last: u64) -> Result<()> {
        if !self.is_standby {
            output::note(format_args!("vere: waiting for the lease of {name} to end"));
            return Ok(());
        }
        let ship = self.ship();
        output::note(format_args!(
            "{ship}: standing by at event {last}, behind {name}"
        ));
        daemon::detach(self.pier.path(), output::note)
    }
}

fn our_name() -> String {
    let host = fs::read_to_string("/proc/sys/kernel/hostname");
    let host = host.as_deref().map_or("some machine", str::trim);
    format!("process {} on {host}", process::id())
}

//! Keeping the log within its budget, and readying a running ship for `vere prune`.

mod following;
pub mod request;

use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail};
use tokio::task::spawn_blocking;
use tokio::time::sleep;
use vere_noun::{Heap, Mismatch, Noun};
use vere_persistence::{Error, Pier, Roller};

use crate::ship::{Context, Driver, Event, Handle, Port, Registry};
pub use following::Following;

const LEAST_BUDGET_BYTES: u64 = 16 << 10;
const TICK: Duration = Duration::from_millis(100);
const STUCK_TICKS: u32 = 20;
/// The log is measured often enough to catch it growing this fast. That lists its folder.
const FASTEST_BYTES_A_SECOND: f64 = 200e6;
const LONGEST_REST: Duration = Duration::from_secs(60);
const REST_WHEN_STUCK: Duration = Duration::from_secs(1);
/// Each try may read the whole snapshot.
const REST_AFTER_FAILURE: Duration = Duration::from_secs(30);

#[derive(clap::Args, Clone)]
#[group(id = "pruner")]
pub struct Options {
    /// Drop the oldest events, for good, to keep the log within this size, such as 1GiB
    #[arg(long, value_name = "SIZE", value_parser = budget)]
    pub log_budget: Option<u64>,
}

fn budget(text: &str) -> Result<u64, &'static str> {
    match parse_size::parse_size(text.trim()) {
        Ok(bytes @ LEAST_BUDGET_BYTES..) => Ok(bytes),
        Ok(_) => Err("the least is 16KiB; write the unit too, as in 64MiB"),
        Err(_) => Err("write a size such as 64MiB or 4GiB"),
    }
}

/// How much more can be logged before a prune is due.
fn room(budget: u64, log_bytes: u64) -> u64 {
    (budget - budget / 4).saturating_sub(log_bytes)
}

fn prune_to_half(pier: &Pier, budget: u64) -> Result<u64, Error> {
    pier.prune(pier.first_event_within(budget / 2)?)
}

pub fn start(drivers: &mut Registry) {
    drivers.add::<Pruner>();
}

struct Pruner;

/// The kernel knows nothing of its log.
enum Nothing {}

impl Event for Nothing {
    fn ovum<'h>(&self, _: &'h Heap) -> Noun<'h> {
        match *self {}
    }
}

impl Driver for Pruner {
    const NAME: &'static str = "pruner";
    type Event = Nothing;
    type Effect = Nothing;

    fn effect(_wire: Noun<'_>, _card: Noun<'_>) -> Result<Option<Nothing>, Mismatch> {
        Ok(None)
    }

    async fn run(port: Port<Self>) -> Result<()> {
        let mut keeper = Keeper {
            context: &port.context,
            ship: &port.ship,
            pier: Pier::open(&port.context.pier)?,
            log: port.context.log.clone().context("it has no log")?,
            next_look: Instant::now(),
            warning: None,
        };
        let serve = async {
            // A ship that stops once it is ready has no later chance.
            if port.context.options.exit {
                keeper.heed_budget().await;
            }
            drop(port.starting);
            port.ship.live().await;
            loop {
                keeper.heed_request().await;
                keeper.heed_budget().await;
                sleep(TICK).await;
            }
        };
        tokio::select! {
            () = port.ship.stopping() => Ok(()),
            never = serve => never,
        }
    }
}

struct Keeper<'a> {
    context: &'a Context,
    ship: &'a Handle<Pruner>,
    pier: Pier,
    log: Roller,
    next_look: Instant,
    /// The last one given, so that a lasting fault is told once.
    warning: Option<String>,
}

impl Keeper<'_> {
    async fn heed_request(&self) {
        let Some(_taken) = request::take(self.pier.path()) else {
            return;
        };
        if let Err(error) = self.cover().await {
            let text = format!("warning: the newest events cannot be pruned: {error:#}");
            self.context.console.note(text);
        }
    }

    async fn heed_budget(&mut self) {
        let budget = self.context.options.pruner.log_budget;
        let Some(budget) = budget.filter(|_| Instant::now() >= self.next_look) else {
            return;
        };
        let rest = match self.fit(budget).await {
            Ok(rest) => {
                self.warning = None;
                rest
            }
            Err(error) => {
                let text = format!("warning: the log may outgrow --log-budget: {error:#}");
                if self.warning.as_ref() != Some(&text) && !self.ship.is_stopping() {
                    self.context.console.note(&text);
                }
                self.warning = Some(text);
                REST_AFTER_FAILURE
            }
        };
        self.next_look = Instant::now() + rest;
    }

    /// Prunes the log to half its budget once it passes three quarters, which leaves room for what
    /// is logged meanwhile. Says how long it can then be left.
    async fn fit(&self, budget: u64) -> Result<Duration> {
        let bytes = self.on_disk(Pier::sizes).await?.log_bytes;
        let room = room(budget, bytes);
        if room > 0 {
            let rest = Duration::from_secs_f64(room as f64 / FASTEST_BYTES_A_SECOND);
            return Ok(rest.min(LONGEST_REST));
        }
        // The last event is always kept, however large.
        let is_least = |pier: &Pier| Ok(pier.first_event()? >= pier.last_event()?);
        if self.on_disk(is_least).await? {
            return Ok(REST_WHEN_STUCK);
        }
        // If this fails, an earlier snapshot may still let some go, and the disk may need that.
        let covered = self.cover().await;
        let prune = move |pier: &Pier| match prune_to_half(pier, budget) {
            Err(Error::Busy { .. }) => Ok(false),
            pruned => pruned.map(|_| true),
        };
        // The budget waits for a backup that is reading the log.
        while !self.on_disk(prune).await? {
            self.heed_request().await;
            sleep(REST_WHEN_STUCK).await;
        }
        covered.map(|()| Duration::ZERO)
    }

    /// Makes all that has been logged fit to be pruned.
    async fn cover(&self) -> Result<()> {
        // The kernel takes no job while its log waits for space. If a prune has just made some,
        // the log needs a moment to find it.
        let stuck = async {
            let mut ticks = 0;
            while ticks < STUCK_TICKS {
                sleep(TICK).await;
                ticks = if self.log.is_stuck() { ticks + 1 } else { 0 };
            }
        };
        tokio::select! {
            () = stuck => bail!("no snapshot can be saved while the log waits for space or for its cluster"),
            saved = self.ship.snapshot() => saved?,
        };
        // Only now, so that snapshots that keep failing do not cut the log into small files.
        let log = self.log.clone();
        Ok(spawn_blocking(move || log.roll()).await??)
    }

    async fn on_disk<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Pier) -> Result<T, Error> + Send + 'static,
    ) -> Result<T> {
        let pier = self.pier.clone();
        Ok(spawn_blocking(move || work(&pier)).await??)
    }
}

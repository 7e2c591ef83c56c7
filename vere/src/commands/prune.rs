//! `vere prune`.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use serde_json::json;
use vere_persistence::{Error, Events, Pier};

use super::compact::play;
use crate::drivers::pruner::request;
use crate::engine::Memory;
use crate::ship::{Activity, Store};
use crate::{output, signals};

const POLL: Duration = Duration::from_millis(100);

/// Signals are caught only once there is a kernel to stop. Until then they end the command, which
/// harms nothing.
type Signals = Option<Arc<Activity>>;

#[derive(clap::Args)]
pub struct Args {
    pub pier: PathBuf,
    /// Keep the newest events that fit in this size, such as 100MiB
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub keep: Option<u64>,
    /// Drop only the events before this one
    #[arg(long, value_name = "N")]
    pub before: Option<u64>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub memory: Memory,
}

impl Args {
    /// Drops all but the last event.
    pub fn new(pier: PathBuf) -> Args {
        Args {
            pier,
            keep: None,
            before: None,
            json: false,
            memory: Memory::of_machine(),
        }
    }
}

fn size(text: &str) -> Result<u64, &'static str> {
    parse_size::parse_size(text.trim()).or(Err("write a size such as 100MiB or 4GiB"))
}

pub fn run(args: Args) -> Result<()> {
    let pier = Pier::open(&args.pier)?;
    let (first, bytes) = (pier.first_event()?, pier.sizes()?.log_bytes);
    let within = args.keep.map(|bytes| pier.first_event_within(bytes));
    let limits = [within.transpose()?, args.before].into_iter().flatten();
    let wanted = limits.fold(pier.last_event()?, u64::min);

    let reached = prune(&pier, wanted, args.memory);
    let (now_first, now_bytes) = (pier.first_event()?, pier.sizes()?.log_bytes);
    if reached.is_err() && now_first == first {
        return reached.context("nothing was pruned");
    }
    let (last, freed) = (pier.last_event()?, bytes.saturating_sub(now_bytes));
    let kept = format!("{} ({})", held(now_first, last), output::size(now_bytes));
    output::result(if args.json {
        let report = json!({
            "pruned_events": now_first - first,
            "freed_bytes": freed,
            "first_event": now_first,
            "last_event": last,
            "log_bytes": now_bytes,
        });
        report.to_string()
    } else if now_first == first {
        format!("there is nothing to prune; the log holds {kept}")
    } else {
        let (pruned, freed) = (held(first, now_first - 1), output::size(freed));
        format!("pruned {pruned} ({freed}); the log holds {kept}")
    })?;
    reached.context("the rest was not pruned")
}

/// Names a run of events, which may be empty.
pub(super) fn held(first: u64, last: u64) -> String {
    let events = Events {
        first,
        last: Some(last),
    };
    match first <= last {
        true => events.to_string(),
        false => format!("no event; the next is {first}"),
    }
}

/// Succeeds if the log then starts at `wanted` or later.
fn prune(pier: &Pier, wanted: u64, memory: Memory) -> Result<()> {
    let mut signals = None;
    loop {
        let first = pier.first_event()?;
        let covered = match first < wanted {
            true => cover(pier, memory, &mut signals),
            false => Ok(()),
        };
        // On a full disk that fails, but what older snapshots let go makes room for another try.
        let now_first = drop_before(pier, wanted, &signals)?;
        if now_first >= wanted {
            return Ok(());
        } else if now_first == first {
            covered?;
            bail!(
                "two sound copies of a snapshot do not reach event {wanted}; \
                see `vere check`, and the ship's console if it runs"
            );
        }
    }
}

fn drop_before(pier: &Pier, event: u64, signals: &Signals) -> Result<u64> {
    let mut told = false;
    loop {
        if signals.as_ref().is_some_and(|heard| heard.is_stopping()) {
            bail!("interrupted");
        }
        match pier.prune(event) {
            Err(Error::Busy { .. }) if told => thread::sleep(POLL),
            Err(Error::Busy { .. }) => {
                output::note("vere: waiting for another command to finish with the log");
                told = true;
            }
            pruned => return Ok(pruned?),
        }
    }
}

/// Has every event so far put in a closed segment and in a snapshot.
fn cover(pier: &Pier, memory: Memory, signals: &mut Signals) -> Result<()> {
    if pier.holder()?.is_some() && request::ask(pier)? {
        return Ok(());
    }
    let activity = match signals {
        Some(activity) => activity,
        None => signals.insert(signals::watch(false, 1)?),
    };
    let (mut store, snapshot) = Store::open(pier, memory, Duration::ZERO, activity.clone())?;
    let mut state = play(pier, memory, activity, snapshot, |player, snapshot| {
        player.resume(pier, snapshot)
    })?;
    store.cover(&mut state)?;
    store.roller().roll()?;
    store.close(&mut state)
}

//! `vere repair`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use serde_json::json;
use vere_persistence::{Error, Pier, Repair};

use super::check::events_as_json;
use super::prune::held;
use crate::output;

const NETWORK_WARNING: &str = "\
warning: other ships remember what this one did in the events that it loses. It will have
forgotten messages that it acknowledged, and will use their numbers again, so its conversations
can hang or go wrong for good. Prefer a sound copy of the damaged file, from a backup. Failing that,
run it only with --offline, to save your data, and then breach (factory reset) the ship.";

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    /// Make the repair, and accept what it loses; without this, nothing is changed
    #[arg(long)]
    apply: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let pier = Pier::open(&args.pier)?;
    if let Some(holder) = pier.holder()? {
        let path = args.pier;
        return Err(Error::InUse { path, holder }.into());
    }
    let repair = match args.apply {
        true => pier.repair()?,
        false => pier.plan_repair()?,
    };
    let found = repair.as_ref();
    if args.json {
        output::result(json!({
            "needed": found.is_some(),
            "applied": found.is_some() && args.apply,
            "first_event": found.map(|repair| repair.first_event),
            "last_event": found.map(|repair| repair.last_event),
            "lost_events": found.and_then(|repair| repair.lost_events).map(events_as_json),
            "lost_history": found.and_then(|repair| repair.lost_history).map(events_as_json),
            "set_aside": found.map(|repair| repair.aside.to_string_lossy()),
        }))?;
    } else if let Some(repair) = found {
        print(repair, args.apply)?;
    } else {
        output::result("the log is sound; there is nothing to repair")?;
    }
    if found.is_some_and(|repair| repair.lost_events.is_some()) {
        output::note(match pier.identity().fake {
            true => {
                "warning: fake ships that have talked with this one are out of step with it after that"
            }
            false => NETWORK_WARNING,
        });
    }
    if found.is_some() && !args.apply {
        bail!("the log is damaged, and nothing was changed; --apply makes this repair");
    }
    Ok(())
}

fn print(repair: &Repair, applied: bool) -> Result<()> {
    let tense = |done: &'static str, planned: &'static str| if applied { done } else { planned };
    let (lost, last) = (tense("lost", "would be lost"), repair.last_event);
    output::result(match repair.lost_events {
        Some(events) => format!("{lost}: {events}; the ship goes back to event {last}"),
        None => format!("the ship keeps its state, as of event {last}"),
    })?;
    if let Some(events) = repair.lost_history {
        let dropped = tense("dropped", "would be dropped");
        output::result(format_args!(
            "{dropped} from the log: {events}, which a snapshot covers"
        ))?;
    }
    let (holds, held) = (tense("holds", "would hold"), held(repair.first_event, last));
    output::result(format_args!("the log {holds} {held}"))?;
    let (are, aside) = (tense("are", "would be"), &repair.aside);
    output::result(format_args!(
        "the files that change {are} kept, as they were, in {aside:?}"
    ))
}

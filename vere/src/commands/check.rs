//! `vere check`. It takes no lock and writes nothing, so the ship may be running.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use serde_json::{Value, json};
use vere_persistence::{Checked, Damage, Error, Events, Notice, Pier};

use crate::{output, progress};

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let pier = Pier::open(&args.pier);
    if let (Err(Error::Damaged { path, reason }), true) = (&pier, args.json) {
        let damage = part("identity", path, reason, None, None);
        output::result(json!({"sound": false, "can_start": false, "damage": [damage]}))?;
    }
    let pier = pier?;
    let bar = progress::bar("check", 0, pier.last_event().unwrap_or(0));
    let checked = pier.check(|event| {
        bar.set_position(event);
        true
    });
    bar.finish_and_clear();
    let mut checked = checked?;
    // The end of a running ship's log is often half written.
    if pier.holder()?.is_some() {
        (checked.notices).retain(|notice| !matches!(notice, Notice::TornTail { .. }));
    }
    match args.json {
        true => output::result(as_json(&checked))?,
        false => print(&checked)?,
    }
    match checked.damage.is_empty() {
        true => Ok(()),
        false => bail!("{:?} is damaged: {}", pier.path(), advice(&checked)),
    }
}

fn advice(checked: &Checked) -> &'static str {
    let in_log = checked.damage.iter().any(|found| found.events.is_some());
    match (checked.can_start, in_log) {
        (true, false) => {
            "nothing is lost, and the ship mends its snapshots when it finds the damage"
        }
        (true, true) => {
            "the ship can start, but part of its history cannot be read; copy the damaged files \
            from a backup, or see what `vere repair` would drop"
        }
        (false, true) => {
            "the ship cannot start; copy the damaged files from a backup, or see what \
            `vere repair` would lose"
        }
        (false, false) => "the ship cannot start; restore a backup",
    }
}

fn print(checked: &Checked) -> Result<()> {
    for notice in &checked.notices {
        output::note(format_args!("warning: {}", describe(notice)));
    }
    for damage in &checked.damage {
        output::result(output::printable(&damage.to_string()))?;
    }
    if checked.damage.iter().all(|found| found.events.is_none()) {
        let held = super::prune::held(checked.first_event, checked.last_event);
        output::result(format_args!("the log is sound, and holds {held}"))?;
    }
    for snapshot in checked.snapshots.iter().filter(|s| s.sound_copies > 0) {
        let (event, copies) = (snapshot.event, snapshot.sound_copies);
        let noun = if copies == 1 { "copy" } else { "copies" };
        output::result(format_args!(
            "the snapshot at event {event} has {copies} sound {noun}"
        ))?;
    }
    Ok(())
}

fn describe(notice: &Notice) -> String {
    match notice {
        Notice::TornTail { path, last_event } => format!(
            "{path:?} ends in a torn write after event {last_event}, which the next start drops"
        ),
        notice => notice.to_string(),
    }
}

fn as_json(checked: &Checked) -> Value {
    let snapshots = checked.snapshots.iter();
    let snapshots = snapshots.map(|s| json!({"event": s.event, "sound_copies": s.sound_copies}));
    let damage = checked.damage.iter().map(|found: &Damage| {
        let kind = found.events.map_or("snapshot", |_| "log");
        part(
            kind,
            &found.path,
            &found.reason,
            found.events,
            found.snapshot,
        )
    });
    json!({
        "sound": checked.damage.is_empty(),
        "can_start": checked.can_start,
        "first_event": checked.first_event,
        "last_event": checked.last_event,
        "snapshots": snapshots.collect::<Value>(),
        "damage": damage.collect::<Value>(),
        "warnings": checked.notices.iter().map(describe).collect::<Value>(),
    })
}

fn part(
    kind: &str,
    path: &Path,
    reason: &str,
    events: Option<Events>,
    snapshot_event: Option<u64>,
) -> Value {
    json!({
        "kind": kind,
        "path": path.to_string_lossy(),
        "reason": reason,
        "events": events.map(events_as_json),
        "snapshot_event": snapshot_event,
    })
}

pub(super) fn events_as_json(events: Events) -> Value {
    json!({"first": events.first, "last": events.last})
}

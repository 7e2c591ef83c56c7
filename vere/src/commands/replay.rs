//! `vere replay`. It takes no lock and writes nothing, so the ship may be running.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use vere_persistence::Pier;

use crate::engine::{self, Memory};
use crate::progress::Progress;
use crate::ship::Stopped;
use crate::state::{Player, State};
use crate::{output, signals};

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    /// Begin at event 1, not at the newest snapshot
    #[arg(long)]
    from_start: bool,
    /// Stop after this event
    #[arg(long, value_name = "N")]
    to: Option<u64>,
    /// Run jets against their Nock, and fail if one differs
    #[arg(long)]
    check_jets: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    memory: Memory,
    #[command(flatten)]
    pub tuning: engine::Tuning,
}

pub fn run(args: Args) -> Result<()> {
    let activity = signals::watch(false, 1)?;
    let pier = Pier::open(&args.pier)?;
    let last = last_event(&pier, args.to)?;
    let mut snapshot = None;
    if !args.from_start {
        let loaded = pier.load(last, args.memory.bytes)?;
        for notice in &loaded.notices {
            output::note(format_args!("warning: {notice}"));
        }
        snapshot = loaded.snapshot;
    }
    let saved = snapshot.as_ref().map_or(0, |snapshot| snapshot.event);
    if saved > 0 {
        output::note(format_args!(
            "vere: beginning at the snapshot of event {saved}; --from-start checks every event"
        ));
    }

    let progress = Progress::start("replay", saved, last, activity.clone());
    let player = Player {
        activity: &activity,
        progress: &progress,
        memory: args.memory,
        check_jets: args.check_jets,
    };
    let replayed = player.resume(&pier, snapshot).map(|mut state| {
        let result = player.catch_up(&pier, &mut state, last, State::make_room);
        (state, result)
    });
    drop(progress);
    let (state, result) = match replayed {
        Err(error) | Ok((_, Err(error))) if error.is::<Stopped>() => {
            bail!("interrupted; nothing was changed")
        }
        replayed => replayed?,
    };
    state.name_arms();
    // After a mismatch, the jets are the first suspects.
    let jets = match args.check_jets {
        true => engine::report_jets(state.kernel.machine()),
        false => Ok(()),
    };
    result?;
    report(state.event, state.kernel.mug(), args.json)?;
    jets
}

/// Prints where a replay ended.
pub fn report(event: u64, mug: u32, is_json: bool) -> Result<()> {
    let mug = output::mug(mug);
    match is_json {
        true => output::result(serde_json::json!({"event": event, "mug": mug})),
        false => output::result(format_args!("event {event} mug {mug}")),
    }
}

fn last_event(pier: &Pier, to: Option<u64>) -> Result<u64> {
    let first = pier.identity().lifecycle;
    let Some(to) = to else {
        return Ok(pier.last_event()?);
    };
    ensure!(
        to >= first,
        "there is no kernel before event {first}, so --to must be at least that"
    );
    // The log's end is read only if need be, so that damage there does not matter.
    if pier.read(to)?.next().transpose()?.is_none() {
        bail!(
            "there is no event {to}: the log ends at {}",
            pier.last_event()?
        );
    }
    Ok(to)
}

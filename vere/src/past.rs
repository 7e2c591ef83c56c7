//! A ship as it was after some event. This takes no lock and writes nothing.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use vere_persistence::{Pier, Record};

use crate::engine::Memory;
use crate::output;
use crate::progress::Progress;
use crate::ship::{Activity, Stopped};
use crate::state::{Player, State};

/// The record of an event, or of the newest.
pub fn record(pier: &Pier, event: Option<u64>) -> Result<Record> {
    let event = event.map_or_else(|| pier.last_event(), Ok)?;
    let record = pier.read(event)?.next().transpose()?;
    match record.filter(|record| record.event == event) {
        Some(record) => Ok(record),
        None => no_such_event(pier, event),
    }
}

fn no_such_event<T>(pier: &Pier, event: u64) -> Result<T> {
    let (first, last) = (pier.first_event()?, pier.last_event()?);
    ensure!(
        first <= last,
        "there is no event {event}: the log has none, since those up to {last} were pruned"
    );
    bail!("there is no event {event}: the log has events {first} to {last}")
}

fn check_reach(pier: &Pier, event: u64) -> Result<()> {
    let (first, lifecycle) = (pier.first_event()?, pier.identity().lifecycle);
    ensure!(
        event >= lifecycle,
        "there is no state after event {event}: events 1 to {lifecycle} build the kernel together"
    );
    // The log's end is read only if need be, so that damage there does not matter.
    if event >= first && pier.read(event)?.next().transpose()?.is_none() {
        return no_such_event(pier, event);
    }
    let saved = pier.snapshots()?.into_iter().map(|saved| saved.event);
    match saved.filter(|saved| saved + 1 >= first).min() {
        Some(oldest) if first > 1 && event < oldest => bail!(
            "the state after event {event} is out of reach: the log was pruned to start at event \
            {first}, and the oldest state that is kept is that after event {oldest}; only a backup \
            from before the prune has earlier ones"
        ),
        _ => Ok(()),
    }
}

/// The state after an event, or after the newest. Its kernel prints no slogs.
///
/// It is recomputed from the newest snapshot that is not later, or else from event 1.
pub fn state_after(
    pier: &Pier,
    event: Option<u64>,
    memory: Memory,
    activity: &Arc<Activity>,
) -> Result<State> {
    if let Some(event) = event {
        check_reach(pier, event)?;
    }
    let loaded = pier.load(event.unwrap_or(u64::MAX), memory.bytes)?;
    for notice in &loaded.notices {
        output::note(format_args!("warning: {notice}"));
    }
    let last = event.map_or_else(|| pier.last_event(), Ok)?;
    let saved = loaded.snapshot.as_ref().map_or(0, |saved| saved.event);
    let progress = Progress::start("replay", saved, last, activity.clone());
    let player = Player {
        activity,
        progress: &progress,
        memory,
        check_jets: false,
    };
    let played = player.resume(pier, loaded.snapshot).and_then(|mut state| {
        // They were printed when they happened, and may hold secrets.
        state.wire(|machine| machine.on_slog(|_, _| {}));
        player.catch_up(pier, &mut state, last, State::make_room)?;
        Ok(state)
    });
    match played {
        Err(error) if error.is::<Stopped>() => bail!("interrupted; nothing was changed"),
        played => played,
    }
}

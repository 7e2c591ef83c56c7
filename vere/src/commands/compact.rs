//! `vere compact`, and other work on the state of a stopped ship.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use vere_persistence::{Pier, Snapshot};

use crate::drivers::conn::Client;
use crate::engine::Memory;
use crate::progress::Progress;
use crate::ship::{Activity, Stopped, Store};
use crate::state::{Player, State};
use crate::{output, signals};

#[derive(clap::Args)]
pub struct Args {
    pub pier: PathBuf,
    #[command(flatten)]
    pub memory: Memory,
}

pub fn run(Args { pier, memory }: Args) -> Result<()> {
    let pier = Pier::open(&pier)?;
    if pier.holder()?.is_some() {
        return compact_running(&pier);
    }
    let saved = rewrite(&pier, memory, |player, snapshot| {
        player.resume(&pier, snapshot)
    })?;
    report(saved.bytes)
}

fn compact_running(pier: &Pier) -> Result<()> {
    let (mut client, heap) = (Client::connect_to_running(pier)?, Memory::DEFAULT.heap()?);
    let count = |client: &mut Client| anyhow::Ok(client.figures()?.remove("compactions-total"));
    let before = count(&mut client)?;
    // It is answered when the work is done.
    client.ask(&heap, ("urth", "pack"))?;
    ensure!(
        count(&mut client)? != before,
        "the state was not compacted; the ship's console says why"
    );
    report(
        pier.snapshots()?
            .first()
            .map_or(0, |saved| saved.image_bytes),
    )
}

pub fn report(bytes: u64) -> Result<()> {
    output::result(format_args!(
        "the state is compacted to {}",
        output::size(bytes)
    ))
}

/// The state that [`rewrite`] saved.
pub struct Saved {
    pub event: u64,
    pub mug: u32,
    pub bytes: u64,
}

/// Locks a pier, brings the state that `start` gives level with the log, and saves it as a new image.
pub fn rewrite(
    pier: &Pier,
    memory: Memory,
    start: impl FnOnce(&Player<'_>, Option<Snapshot>) -> Result<State>,
) -> Result<Saved> {
    let activity = signals::watch(false, 1)?;
    let (mut store, snapshot) = Store::open(pier, memory, Duration::ZERO, activity.clone())?;
    let mut state = play(pier, memory, &activity, snapshot, start)?;
    let bytes = store.keeper.compact(&mut state, &activity)?;
    let (event, mug) = (state.event, state.kernel.mug());
    store.close(&mut state)?;
    Ok(Saved { event, mug, bytes })
}

pub fn play(
    pier: &Pier,
    memory: Memory,
    activity: &Arc<Activity>,
    snapshot: Option<Snapshot>,
    start: impl FnOnce(&Player<'_>, Option<Snapshot>) -> Result<State>,
) -> Result<State> {
    let (saved, last) = (
        snapshot.as_ref().map_or(0, |saved| saved.event),
        pier.last_event()?,
    );
    let progress = Progress::start("replay", saved, last, activity.clone());
    let player = Player {
        activity,
        progress: &progress,
        memory,
        check_jets: false,
    };
    let played = start(&player, snapshot).and_then(|mut state| {
        player.catch_up(pier, &mut state, last, State::make_room)?;
        Ok(state)
    });
    match played {
        Err(error) if error.is::<Stopped>() => bail!("interrupted; nothing was changed"),
        played => played,
    }
}

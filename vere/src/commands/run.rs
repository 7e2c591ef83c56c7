//! `vere run`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use vere_persistence::Pier;

use crate::progress::Progress;
use crate::replication::Link;
use crate::ship::{self, Options, Stopped, Store, recovery};
use crate::state::Player;
use crate::{output, signals};

#[derive(clap::Args)]
pub struct Args {
    pub pier: PathBuf,
    #[command(flatten)]
    pub options: Options,
}

pub fn run(Args { pier, mut options }: Args) -> Result<()> {
    let activity = signals::watch(options.is_interactive(), 0)?;
    let pier = Pier::open(&pier)?;
    if recovery::is_under_way() && options.inject.take().is_some() {
        output::note("vere: --inject is not repeated after a recovery");
    }
    super::fork::keep_offline(&pier, &mut options)?;
    let (mut store, snapshot) =
        Store::open(&pier, options.memory, options.snap_time, activity.clone())?;
    match options.check(pier.identity().fake) {
        // The writer may be on this machine, and have the ports until then.
        Err(error) if options.replication.standby => {
            output::note(format_args!("warning: were it to take over now: {error:#}"));
        }
        checked => checked?,
    }
    let link = match Link::open(&pier, &options, &activity) {
        Err(error) if error.is::<Stopped>() => return Ok(()),
        link => link?,
    };
    let saved = snapshot.as_ref().map_or(0, |snapshot| snapshot.event);
    let last = store.last_event();
    if saved < last {
        output::note(format_args!(
            "vere: replaying events {} to {last}",
            saved + 1
        ));
    }

    let progress = Progress::start("replay", saved, last, activity.clone());
    let player = Player {
        activity: &activity,
        progress: &progress,
        memory: options.memory,
        check_jets: false,
    };
    let failed = || format!("cannot start the ship in {:?}", pier.path());
    let mut state = match player.resume(&pier, snapshot) {
        Err(error) if error.is::<Stopped>() => return Ok(()),
        state => state.with_context(failed)?,
    };
    let tend = |state: &mut _| store.keeper.tend(state, &progress.printer());
    match player.catch_up(&pier, &mut state, last, tend) {
        // What has been replayed need not be replayed again.
        Err(error) if error.is::<Stopped>() => return store.close(&mut state),
        result => result.with_context(failed)?,
    }
    drop(progress);
    if saved < last {
        store.hasten_snapshot();
    }
    // A pier that catches up from its cluster cannot be stale.
    if !pier.is_replicated()? {
        crate::azimuth::check_fresh(&pier, &mut state, &options)?;
    }
    ship::run(&pier, state, store, link, activity, options, false)
}

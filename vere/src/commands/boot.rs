//! `vere boot`. The ship is booted in memory, and its pier is made only once that has worked.

mod identity;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use vere_noun::{Date, Root};
use vere_persistence::{Identity, Pier, Record};
use vere_pill::Birth;

use super::pill::{PillFile, Props};
use crate::progress::Progress;
use crate::ship::{self, Activity, Options, Stopped, Store};
use crate::state::{Player, State};
use crate::{engine, output, signals};

#[derive(clap::Args)]
pub struct Args {
    /// The folder to make the ship in; it must be new or empty
    pier: PathBuf,
    #[command(flatten)]
    identity: identity::Options,
    /// The pill to boot from: a file, an https URL, `urbit` for the official one, or `starter`,
    /// the built-in kernel, which is the default
    #[arg(long)]
    pill: Option<PathBuf>,
    /// Refuse the pill unless this is its SHA-256
    #[arg(long, value_name = "HEX")]
    sha256: Option<String>,
    /// Fill %base from this folder, in place of the pill's files
    #[arg(long, value_name = "DIR")]
    arvo: Option<PathBuf>,
    #[command(flatten)]
    props: Props,
    #[command(flatten)]
    pub options: Options,
}

pub fn run(args: Args) -> Result<()> {
    if ship::recovery::is_under_way() {
        let Args { pier, options, .. } = args;
        return super::run::run(super::run::Args { pier, options });
    }
    Pier::check_vacant(&args.pier)?;
    args.options.check(args.identity.fake.is_some())?;
    let (pill, sha256) = (args.pill.as_deref(), args.sha256.as_deref());
    let file = PillFile::obtain(pill, sha256, args.options.offline)?;
    let activity = signals::watch(args.options.is_interactive(), 1)?;
    let (state, identity, records) = match boot(&args, file, &activity) {
        Err(error) if error.is::<Stopped>() => bail!("interrupted; no pier was made"),
        booted => booted?,
    };
    let pier = Pier::create(&args.pier, identity, records)?;
    let (mut store, _) = Store::open(
        &pier,
        args.options.memory,
        args.options.snap_time,
        activity.clone(),
    )?;
    // Without one, a kill would cost the whole boot again.
    store.hasten_snapshot();
    ship::run(&pier, state, store, activity, args.options, true)
}

fn boot(
    args: &Args,
    file: PillFile,
    activity: &Arc<Activity>,
) -> Result<(State, Identity, Vec<Record>)> {
    let mut machine = engine::machine(args.options.memory.heap()?, false)?;
    let mut pill = file.parse(machine.heap())?;
    if !pill.trust_cache(&mut machine) {
        output::note("warning: the pill's cache is damaged, so this boot will be slow");
    }
    let heap = machine.heap();
    for prop in args.props.obtain(heap, args.options.offline)? {
        output::note(format_args!("boot: adding the prop %{}", prop.name()));
        pill.add_prop(prop);
    }
    let chosen = args.identity.choose(&pill, heap, &args.options)?;
    let ship = chosen.ship();
    let mut birth = Birth {
        ship,
        entropy: [0; 64],
        now: Date::now(),
        verbose: args.options.verbose,
    };
    getrandom::fill(&mut birth.entropy).context("cannot get entropy from the system")?;
    let mut events = file.named(chosen.boot_events(&pill, heap, &birth))?;
    drop((file, pill));
    if let Some(folder) = &args.arvo {
        crate::drivers::unix::replace_base(heap, &mut events.events, folder)?;
    }
    let identity = Identity {
        ship: ship.0,
        fake: chosen.is_fake(),
        lifecycle: events.lifecycle.len() as u64,
    };
    let record = |(noun, event): (&Root, u64)| {
        let jam = heap.get(noun).jam()?;
        Ok(Record { event, mug: 0, jam })
    };
    let all = events.lifecycle.iter().chain(&events.events);
    let mut records = all.zip(1..).map(record).collect::<Result<Vec<_>>>()?;

    output::note(format_args!("{ship}: booting"));
    let progress = Progress::start("boot", 0, records.len() as u64, activity.clone());
    let player = Player {
        activity,
        progress: &progress,
        memory: args.options.memory,
        check_jets: false,
    };
    let failed = "the boot failed, and no pier was made";
    let state = player.lifecycle(machine, events.lifecycle);
    let mut state = state.context(failed)?;
    for event in events.events {
        player.poke(&mut state, event).context(failed)?;
        records[state.event as usize - 1].mug = state.kernel.mug();
    }
    Ok((state, identity, records))
}

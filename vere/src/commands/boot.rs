//! `vere boot`. The ship is booted in memory, and its pier is made only once that has worked.

mod identity;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use vere_noun::{Date, Root};
use vere_persistence::{Identity, Pier, Record};
use vere_pill::Birth;

use super::pill::{PillFile, Props};
use crate::engine::cache;
use crate::progress::Progress;
use crate::replication::Link;
use crate::ship::{self, Activity, Options, Stopped, Store};
use crate::state::shortcut::{self, Recording};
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
    let (state, identity, records, link) = match boot(&args, file, &activity) {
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
    ship::run(&pier, state, store, link, activity, args.options, true)
}

fn boot(
    args: &Args,
    file: PillFile,
    activity: &Arc<Activity>,
) -> Result<(State, Identity, Vec<Record>, Option<Link>)> {
    let mut machine = engine::machine(args.options.memory.heap()?, false)?;
    let mut pill = file.parse(machine.heap())?;
    if !pill.trust_cache(&mut machine) {
        output::note("warning: the pill's cache is damaged, so this boot will be slow");
    }
    let heap = machine.heap();
    // A %cash pill's results are taken on trust, which the cache must not pass on.
    let is_cached = !pill.has_cache() && !pill.takes_keys();
    let mut is_the_pills_own = args.arvo.is_none();
    for prop in args.props.obtain(heap, args.options.offline)? {
        is_the_pills_own = false;
        output::note(format_args!("boot: adding the prop %{}", prop.name()));
        pill.add_prop(prop);
    }
    let chosen = args.identity.choose(&pill, heap, &args.options)?;
    let ship = chosen.ship();
    let link = Link::for_newborn(&args.options, ship, activity)?;
    let mut birth = Birth {
        ship,
        entropy: [0; 64],
        now: Date::now(),
        verbose: args.options.verbose,
    };
    getrandom::fill(&mut birth.entropy).context("cannot get entropy from the system")?;
    let mut events = file.named(chosen.boot_events(&pill, heap, &birth))?;
    let pill_hash = is_cached.then(|| blake3::hash(file.bytes()));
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
    let key = pill_hash.and_then(|hash| {
        let lifecycle = records[..events.lifecycle.len()].iter();
        let lifecycle = shortcut::lifecycle_key(lifecycle.map(|record| &record.jam))?;
        Some(lifecycle.and(hash.as_bytes()))
    });
    let (began, entry) = (
        Instant::now(),
        key.as_ref().and_then(|key| key.read(machine.heap())),
    );
    let key = key.filter(|_| entry.is_none() && is_the_pills_own && identity.fake);
    let mut state = player
        .lifecycle(machine, events.lifecycle, entry)
        .context(failed)?;
    let recording = key.map(|key| Recording::start(key, &mut state.kernel));
    for event in events.events {
        player.poke(&mut state, event).context(failed)?;
        records[state.event as usize - 1].mug = state.kernel.mug();
    }
    if let Some(recording) =
        recording.filter(|_| cache::is_worth_keeping(began) && !state.lacks_jets())
    {
        recording.finish(&state.kernel);
    }
    shortcut::end(&mut state.kernel);
    Ok((state, identity, records, link))
}

//! `vere export`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use vere_noun::Ship;
use vere_persistence::c_vere::{Draft, Fault, Target};
use vere_persistence::{Error, Pier};

use super::fork;
use super::moving;
use crate::engine::Memory;
use crate::meter::Meter;
use crate::{output, past, signals};

/// C Vere's loom is 2^31 bytes unless `--loom` gives another power, up to this one.
const LOOM_EXPONENTS: [u32; 2] = [31, 34];

#[derive(clap::Args)]
pub struct Args {
    /// The pier of a stopped ship; it is only read
    pier: PathBuf,
    /// The folder to make C Vere's pier in; it must be new or empty
    c_pier: PathBuf,
    #[command(flatten)]
    memory: Memory,
}

pub fn run(args: Args) -> Result<()> {
    let pier = Pier::open(&args.pier)?;
    let refused = || format!("cannot export {:?}", args.pier);
    let Exported { event, mug, bytes } = export(&pier, &args).with_context(refused)?;

    let (ship, mug) = (Ship(pier.identity().ship), output::mug(mug));
    output::result(format_args!("exported {ship} at event {event} mug {mug}"))?;
    // An event needs room beside the state.
    let [usual, most] = LOOM_EXPONENTS;
    let loom = match (bytes * 2).next_power_of_two().ilog2() {
        exponent if exponent > usual => format!(" --loom {}", exponent.min(most)),
        _ => String::new(),
    };
    output::note(format_args!(
        "Its snapshot takes {}. C Vere 4.5 starts it with `urbit{loom} {}`.",
        output::size(bytes),
        args.c_pier.display()
    ));
    moving::warn_of_two_copies(&args.pier, pier.identity().fake);
    Ok(())
}

struct Exported {
    event: u64,
    mug: u32,
    /// The length of the loom image.
    bytes: u64,
}

fn check_stopped(pier: &Pier) -> Result<()> {
    match pier.holder()? {
        Some(holder) => bail!("it is running, as {holder}; stop it first"),
        None => Ok(()),
    }
}

fn export(pier: &Pier, args: &Args) -> Result<Exported> {
    check_stopped(pier)?;
    ensure!(
        !pier.is_replicated()?,
        "it is replicated, so it may be behind and another pier may run; `vere leave` first"
    );
    let marker = pier.path().join(".urb").join(fork::MARKER);
    ensure!(
        pier.identity().fake || !marker.exists(),
        "it is a fork of a real ship, which C Vere would not keep offline; if it is to be the \
         ship from now on, delete {marker:?}"
    );
    let activity = signals::watch(false, 1)?;
    let draft = Draft::begin(&args.pier, &args.c_pier)?;
    let mut state = past::state_after(pier, None, args.memory, &activity)?;
    let kelvins = state.kernel.kelvins();
    ensure!(
        kelvins.zuse.is_some() || kelvins.hoon.is_none(),
        "it runs the starter kernel, which needs a compiler and drivers that C Vere does not have"
    );

    let meter = Meter::new("export", activity);
    let watch = meter.watch();
    let (event, mug) = (state.event, state.kernel.mug());
    let target = Target::create(&draft.pier(), pier.identity())?;
    let bytes = target.write_checkpoint(state.kernel.heap(), &moving::parts(&state), &watch)?;
    drop(state);
    match target.read_checkpoint(&watch) {
        Err(Fault::Other(error)) => return Err(error.into()),
        read => ensure!(
            read.context("the snapshot that was written is unusable")? == (event, mug),
            "the snapshot that was written has the wrong mug"
        ),
    }

    let first = pier.first_event()?;
    if first <= event {
        let total = event + 1 - first;
        let records = pier.read(first)?.zip(1..).map(|(record, done)| {
            match watch("copying events", done, Some(total)) {
                true => record,
                false => Err(Error::Cancelled),
            }
        });
        target.write_epoch(first - 1, records)?;
    }
    if first > 1 {
        target.roll(event, &watch)?;
    }
    draft.copy_files(&watch)?;
    check_stopped(pier)?;
    ensure!(pier.last_event()? == event, "it ran while it was copied");
    draft.finish()?;
    Ok(Exported { event, mug, bytes })
}

//! `vere import`.

use std::path::PathBuf;

use anyhow::Result;
use vere_noun::Ship;
use vere_persistence::c_vere::{Draft, Source, States};
use vere_persistence::{Pier, Sealed};
use vere_pill::Kernel;

use super::moving;
use crate::meter::Meter;
use crate::{engine, output, signals};

#[derive(clap::Args)]
pub struct Args {
    /// The pier of a stopped C Vere; it is only read
    c_pier: PathBuf,
    /// The folder to make the ship in; it must be new or empty
    pier: PathBuf,
}

pub fn run(Args { c_pier, pier: path }: Args) -> Result<()> {
    let meter = Meter::new("import", signals::watch(false, 1)?);
    let watch = meter.watch();
    let source = Source::open(&c_pier, &watch)?;
    let draft = Draft::begin(&c_pier, &path)?;

    let mut states = States::find(&source)?;
    let found = states.take_newest(&watch)?;
    for problem in states.problems() {
        meter.note(format_args!("warning: {problem}"));
    }
    let mut saved = None;
    if let Some((heap, parts)) = found {
        let (event, root) = (parts.event, moving::snapshot(&heap, parts));
        let mut kernel = Kernel::restore(engine::machine(heap, false)?, &root)?;
        let extent = kernel.machine_mut().seal(&root);
        saved = Some((kernel, extent, event));
    }
    let sealed = saved.as_ref().map(|(kernel, extent, event)| Sealed {
        heap: kernel.heap(),
        extent: *extent,
        event: *event,
        mug: kernel.mug(),
    });
    let (identity, records) = (source.identity(), source.records(&watch));
    Pier::create_from(&draft.pier(), identity, sealed, records, |_| Ok(()))?;
    draft.copy_files(&watch)?;
    source.check_stopped()?;
    draft.finish()?;
    drop(watch);
    drop(meter);

    let (ship, first, last) = (
        Ship(identity.ship),
        source.first_event(),
        source.last_event(),
    );
    match first {
        1 => output::result(format_args!("imported {last} events of {ship}"))?,
        _ => output::result(format_args!(
            "imported {} events of {ship}, up to event {last}",
            last + 1 - first
        ))?,
    }
    output::note(match sealed {
        Some(Sealed { event, mug, .. }) => format!(
            "Its state at event {event} came too, with the mug {}. `vere run` starts the ship{}.",
            output::mug(mug),
            match event < last {
                true => ", once it has replayed and checked the later events",
                false => "",
            }
        ),
        None => {
            "`vere replay` checks them, and `vere run` replays them and starts the ship.".into()
        }
    });
    if sealed.is_none() && states.needs_cram() {
        output::note("To do without that replay, run C Vere's `cram` first, and import again.");
    }
    moving::warn_of_two_copies(&c_pier, identity.fake);
    Ok(())
}

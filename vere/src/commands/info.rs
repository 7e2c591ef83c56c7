//! `vere info`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Map, Value, json};
use vere_noun::Ship;
use vere_persistence::Pier;
use vere_pill::Kernel;

use crate::engine::{self, Memory};
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let pier = Pier::open(&args.pier)?;
    let (identity, holder, sizes) = (pier.identity(), pier.holder()?, pier.sizes()?);
    let last = pier.last_event()?;
    let record = pier.read(last)?.next().transpose()?;
    // What is known of a ship is most wanted when its snapshot cannot be used.
    let saved = saved_kernel(&pier).unwrap_or_else(|error| {
        output::note(format_args!("warning: {error:#}"));
        None
    });
    let (snapshot_event, kelvins) = saved.unzip();
    let report = json!({
        "ship": Ship(identity.ship).to_string(),
        "fake": identity.fake,
        "running": holder.is_some(),
        "pid": holder.and_then(|holder| holder.pid),
        "kelvins": kelvins,
        "events": last,
        "mug": record.map(|record| output::mug(record.mug)),
        "snapshot_event": snapshot_event,
        "log_bytes": sizes.log_bytes,
        "snapshot_bytes": sizes.snapshot_bytes,
    });
    output::report(&report, args.json)
}

/// The event and the kelvins of the newest sound snapshot.
fn saved_kernel(pier: &Pier) -> Result<Option<(u64, Map<String, Value>)>> {
    let loaded = pier.load(u64::MAX, Memory::DEFAULT.bytes)?;
    for notice in &loaded.notices {
        output::note(format_args!("warning: {notice}"));
    }
    let Some(snapshot) = loaded.snapshot else {
        return Ok(None);
    };
    let machine = engine::machine(snapshot.heap, false)?;
    let kelvins = Kernel::restore(machine, &snapshot.root)?.kelvins();
    Ok(Some((snapshot.event, super::pill::kelvins(kelvins))))
}

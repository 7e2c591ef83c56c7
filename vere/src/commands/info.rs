//! `vere info`.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use serde_json::{Map, Value, json};
use vere_noun::Ship;
use vere_persistence::Pier;
use vere_pill::Kernel;

use crate::drivers::conn::Client;
use crate::engine::{self, Memory};
use crate::output;
use crate::ship::Ports;

/// A ship answers at once, however busy its kernel is, unless its process is suspended.
const PATIENCE: Duration = Duration::from_secs(5);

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
    let live = holder.and_then(|_| {
        let warn =
            |error| output::note(format_args!("warning: the ship did not answer: {error:#}"));
        live_figures(&pier).map_err(warn).ok()?
    });
    let figure = |name: &str| live.as_ref()?.get(name).copied();
    let ports = live.as_ref().map(|_| {
        let names = Ports::default().all().map(|port| port.0);
        let port = |name: &str| Some((name.into(), figure(&format!("port-{name}"))?.into()));
        names.into_iter().filter_map(port).collect::<Map<_, _>>()
    });
    let report = json!({
        "ship": Ship(identity.ship).to_string(),
        "fake": identity.fake,
        "running": holder.is_some(),
        "pid": holder.and_then(|holder| holder.pid),
        "ports": ports,
        "uptime_seconds": figure("uptime-seconds"),
        "resident_bytes": figure("resident-bytes"),
        "kelvins": kelvins,
        "events": last,
        "mug": record.map(|record| output::mug(record.mug)),
        "snapshot_event": snapshot_event,
        "log_bytes": sizes.log_bytes,
        "snapshot_bytes": sizes.snapshot_bytes,
    });
    output::report(&report, args.json)
}

/// What a running ship says of itself, once it has opened its control socket.
fn live_figures(pier: &Pier) -> Result<Option<HashMap<String, u64>>> {
    let Some(mut client) = Client::connect(pier)? else {
        return Ok(None);
    };
    client.set_patience(PATIENCE)?;
    client.figures().map(Some)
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

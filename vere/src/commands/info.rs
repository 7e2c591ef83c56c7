//! `vere info`.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use serde_json::{Map, Value, json};
use vere_noun::Ship;
use vere_persistence::{Error, Pier, Saved};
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
    // What is known of a ship is most wanted when its log or its snapshot cannot be used.
    let snapshots = or_warn(pier.snapshots()).unwrap_or_default();
    let (last, mug) = or_warn(last_event(&pier, &snapshots)).unzip();
    let saved = or_warn(saved_kernel(&pier)).flatten();
    let snapshot_copies = saved.as_ref().and_then(|(event, _)| {
        let mut snapshots = snapshots.iter();
        Some(snapshots.find(|saved| saved.event == *event)?.copies)
    });
    let disk = rustix::fs::statvfs(pier.path()).ok();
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
    let replication = match (holder, figure("cluster-waiting")) {
        _ if !pier.is_replicated()? => None,
        (None, _) => Some("stopped"),
        (_, Some(0)) => Some("writer"),
        (_, Some(_)) => Some("waiting"),
        (_, None) if pier.is_standing_by()? => Some("standby"),
        (_, None) => Some("starting"),
    };
    let report = json!({
        "ship": Ship(identity.ship).to_string(),
        "fake": identity.fake,
        "running": holder.is_some(),
        "pid": holder.and_then(|holder| holder.pid),
        "replication": replication,
        "ports": ports,
        "uptime_seconds": figure("uptime-seconds"),
        "resident_bytes": figure("resident-bytes"),
        "kelvins": kelvins,
        "events": last,
        "first_event": pier.first_event()?,
        "mug": mug.flatten().map(output::mug),
        "snapshot_event": snapshot_event,
        "snapshot_copies": snapshot_copies,
        "log_bytes": sizes.log_bytes,
        "log_budget_bytes": figure("log-budget-bytes"),
        "snapshot_bytes": sizes.snapshot_bytes,
        "set_aside_bytes": or_warn(pier.bytes_aside()).filter(|&bytes| bytes > 0),
        "free_disk_bytes": disk.map(|disk| disk.f_bavail.saturating_mul(disk.f_frsize)),
    });
    output::report(&report, args.json)
}

fn or_warn<T>(result: Result<T, impl Into<anyhow::Error>>) -> Option<T> {
    let warn = |error: anyhow::Error| output::note(format_args!("warning: {error:#}"));
    result.map_err(Into::into).map_err(warn).ok()
}

/// The last event and its mug, which only a snapshot has if the log holds no event.
fn last_event(pier: &Pier, snapshots: &[Saved]) -> Result<(u64, Option<u32>)> {
    let last = pier.last_event()?;
    let record = match pier.read(last).and_then(|mut log| log.next().transpose()) {
        Err(Error::Pruned { .. }) => None,
        record => record?,
    };
    let saved = snapshots.iter().find(|saved| saved.event == last);
    Ok((last, record.map(|r| r.mug).or(saved.map(|s| s.mug))))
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

//! `vere restore`. It changes nothing in the cluster, so the ship may be running.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::json;
use vere_noun::Ship;
use vere_persistence::Pier;
use vere_persistence::replica::Restore;

use crate::meter::Meter;
use crate::{output, replication, signals};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("source").args(["etcd", "without_cluster"]).required(true))]
pub struct Args {
    /// The folder to make the pier in; it must be new or empty
    pier: PathBuf,
    /// The ship's name
    #[arg(long, value_name = "SHIP")]
    ship: Ship,
    /// Leave out the events before the newest snapshot, as if they had been pruned
    #[arg(long)]
    skip_history: bool,
    /// When etcd is lost for good: make an offline copy from the archive, which lacks the newest events
    #[arg(long, requires = "archive")]
    without_cluster: bool,
    /// With that, the log to copy, if the archive has several of the ship
    #[arg(long, value_name = "ID", conflicts_with = "etcd")]
    log_id: Option<String>,
    /// Send nothing to any address but loopback
    #[arg(long)]
    offline: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    cluster: replication::Options,
}

pub fn run(args: Args) -> Result<()> {
    Pier::check_vacant(&args.pier)?;
    let activity = signals::watch(false, 1)?;
    let cluster = args.cluster.cluster(args.offline, false, &activity)?;
    let meter = Meter::new("restore", activity);
    let how = Restore {
        ship: args.ship,
        skips_history: args.skip_history,
        without_cluster: args.without_cluster,
        log_id: args.log_id.as_deref(),
        watch: &meter.watch(),
        warn: &|error| meter.note(format_args!("warning: a snapshot is passed over: {error}")),
    };
    let furnish = |urb: &Path| match args.without_cluster {
        true => super::fork::write_marker(urb, "as its archive had it"),
        false => Ok(()),
    };
    let pier = cluster.restore(&args.pier, &how, furnish);
    let pier = pier.with_context(|| format!("no pier was made in {:?}", args.pier))?;

    let (ship, last) = (args.ship, pier.last_event()?);
    meter.note(match args.without_cluster {
        true => {
            "warning: this copy may lack acknowledged events, so it stays offline unless it is run \
            with --force-online"
        }
        false => {
            "vere: run it with the same --etcd and --archive; add --standby if the ship is running"
        }
    });
    output::result(match args.json {
        true => json!({
            "ship": ship.to_string(),
            "first_event": pier.first_event()?,
            "last_event": last,
            "snapshot_event": pier.snapshots()?.first().map(|saved| saved.event),
        })
        .to_string(),
        false => format!("restored {ship}, as of event {last}, to {:?}", args.pier),
    })
}

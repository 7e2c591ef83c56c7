//! `vere leave`: a replicated pier goes back to its own disk.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use vere_noun::Ship;
use vere_persistence::{Pier, Record};

use crate::engine::Memory;
use crate::replication::{self, Takeover};
use crate::ship::Stopped;
use crate::{output, signals};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("way").args(["etcd", "force"]).required(true))]
pub struct Args {
    /// The pier of a stopped ship
    pier: PathBuf,
    /// Leave without asking the cluster, though it may have later events or another writer
    #[arg(long, conflicts_with = "archive")]
    force: bool,
    /// Send nothing to any address but loopback
    #[arg(long)]
    offline: bool,
    #[command(flatten)]
    cluster: replication::Options,
}

pub fn run(args: Args) -> Result<()> {
    let (pier, path) = (Pier::open(&args.pier)?, &args.pier);
    ensure!(pier.is_replicated()?, "{path:?} is not replicated");
    if args.force {
        pier.abandon_cluster()?;
        output::note(
            "warning: the cluster was not told. If it has later events, or another pier of this \
            ship ever runs again, run this one only with --offline.",
        );
    } else {
        match leave(&pier, &args) {
            Err(error) if error.is::<Stopped>() => {
                bail!("interrupted; the pier is still replicated")
            }
            left => left.with_context(|| format!("{path:?} is still replicated"))?,
        }
    }
    let (ship, last) = (Ship(pier.identity().ship), pier.last_event()?);
    output::result(format_args!("{ship} has left the cluster, at event {last}"))
}

fn leave(pier: &Pier, args: &Args) -> Result<()> {
    let activity = signals::watch(false, 1)?;
    let cluster = args.cluster.cluster(args.offline, false, &activity)?;
    let log = pier.start(Memory::DEFAULT.bytes, |_| {})?.log;
    let opened = cluster
        .open(pier)
        .map_err(|error| replication::with_way_out(error.into()))?;
    let Some(mut replica) = opened else {
        // It never finished joining.
        log.close()?;
        return Ok(pier.abandon_cluster()?);
    };
    let take = |records: Vec<Record>| {
        for record in records {
            // To wait for room instead would be to wait for ever on a full disk.
            if !log.has_room() {
                log.flush()?;
            }
            log.push_committed(record)?;
        }
        Ok(())
    };
    let writer = Takeover::brief(pier, &activity).run(&mut replica, log.last_event(), take)?;
    writer.dissolve(pier, &log)?;
    let (folder, first) = (replica.archive_folder(), pier.first_event()?);
    output::note(match replica.first_event() {
        oldest if oldest < first => {
            let pruned = super::prune::held(oldest, first - 1);
            format!("vere: {folder} is no longer used, but has {pruned}, which this pier lacks")
        }
        _ => format!("vere: {folder} is no longer used, and can be deleted"),
    });
    Ok(log.close()?)
}

//! Running a ship on a replicated log: joining, following, and becoming the writer.

mod options;
mod takeover;

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use vere_noun::Ship;
use vere_persistence::replica::{Cluster, Fault, Replica};
use vere_persistence::{Error, Pier, Record};

pub use options::Options;
pub use takeover::{GOING, Takeover, Waiter, waiting};

use crate::drivers::pruner::Following;
use crate::meter::Meter;
use crate::output;
use crate::progress::Progress;
use crate::ship::{self, Activity, Stopped, Store};
use crate::state::{Player, State};

/// A ship does not need its archive in order to start, so it waits no longer than this for it.
const ARCHIVE_PATIENCE: Duration = Duration::from_secs(3);

/// The options of a ship that runs.
#[derive(clap::Args, Clone)]
#[group(id = "replication")]
#[command(next_help_heading = "Replication")]
pub struct Running {
    #[command(flatten)]
    pub cluster: Options,
    /// Follow the log while another process writes it, and take over when that one's lease ends
    #[arg(long, requires = "etcd")]
    pub standby: bool,
    /// How long the ship may be silent before another process can take over
    #[arg(long, value_name = "SECONDS", default_value_t = takeover::LEASE_SECONDS, requires = "etcd",
        value_parser = clap::value_parser!(u32).range(2..=3600))]
    lease: u32,
}

/// A cluster that has answered, and the pier's log in it, unless the pier has yet to join.
pub struct Link {
    cluster: Cluster,
    replica: Option<Replica>,
}

impl Link {
    /// For a ship that is about to be booted.
    pub fn for_newborn(
        options: &ship::Options,
        ship: Ship,
        activity: &Arc<Activity>,
    ) -> Result<Option<Link>> {
        ensure!(
            !options.replication.standby,
            "a new ship has nothing to follow; `vere restore` makes a pier for a standby"
        );
        let Some(cluster) = cluster(options, true, activity)? else {
            return Ok(None);
        };
        Waiter::for_quorum(activity).ask(|| cluster.check_vacant(ship))?;
        let replica = None;
        Ok(Some(Link { cluster, replica }))
    }

    /// `None` for a pier whose log is only on its own disk.
    pub fn open(
        pier: &Pier,
        options: &ship::Options,
        activity: &Arc<Activity>,
    ) -> Result<Option<Link>> {
        let (path, is_replicated) = (pier.path(), pier.is_replicated()?);
        // What is restored from the cluster would not know that it must stay offline.
        ensure!(
            !options.fork.is_isolated || !options.replication.cluster.has_etcd(),
            "{path:?} is a fork, which cannot be replicated unless it is run with --force-online"
        );
        let Some(cluster) = cluster(options, !is_replicated, activity)? else {
            ensure!(
                !is_replicated,
                "{path:?} is replicated, and does not run without its cluster; give --etcd and \
                --archive, or take it out with `vere leave`"
            );
            return Ok(None);
        };
        let replica = Waiter::for_quorum(activity).ask(|| cluster.open(pier));
        let replica = replica.map_err(with_way_out)?;
        replica.iter().try_for_each(check_archive)?;
        Ok(Some(Link { cluster, replica }))
    }

    /// Brings a state that is level with the pier's log level with the cluster's, and makes `store`
    /// its writer.
    pub fn lead(
        self,
        pier: &Pier,
        store: &mut Store,
        state: &mut State,
        options: &ship::Options,
        activity: &Arc<Activity>,
    ) -> Result<()> {
        let mut replica = match self.replica {
            Some(replica) => replica,
            None => {
                // Then whoever restores the ship has nothing to replay.
                store.cover(state)?;
                join(
                    &self.cluster,
                    pier,
                    Meter::new("join", activity.clone()),
                    activity,
                )?
            }
        };
        // The writer has printed them.
        state.wire(|machine| machine.on_slog(|_, _| {}));
        let player = Player {
            activity,
            progress: &Progress::silent(),
            memory: options.memory,
            check_jets: false,
        };
        let takeover = Takeover {
            pier,
            activity,
            is_standby: options.replication.standby,
            lease_seconds: options.replication.lease,
            report: store.reporter(activity.clone()),
        };
        let mut pruner = Following::new(pier, &options.pruner);
        let writer = takeover.run(&mut replica, store.last_event(), |records: Vec<Record>| {
            pruner.tend(store, state.event);
            store.keeper.tend(state, &output::note);
            for record in records {
                store.wait_for_room(activity, output::note);
                // An event that gives another mug here must not reach the pier.
                player.apply(state, &record)?;
                store.push_committed(record)?;
                store.keeper.tend(state, &output::note);
            }
            Ok(())
        })?;
        store.lead(pier, writer, Waiter::for_anything(activity))
    }
}

fn cluster(
    options: &ship::Options,
    may_be_new: bool,
    activity: &Arc<Activity>,
) -> Result<Option<Cluster>> {
    let cluster = &options.replication.cluster;
    match (cluster.has_etcd(), cluster.has_archive()) {
        (true, _) => cluster
            .cluster(options.offline, may_be_new, activity)
            .map(Some),
        (false, true) => bail!("--archive is of use only with --etcd"),
        (false, false) => Ok(None),
    }
}

/// For a pier that is known to have had a log.
pub fn with_way_out(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref() {
        Some(Error::Replica(fault @ Fault::NoLog { .. })) => anyhow::anyhow!(
            "{fault}; if the log is gone for good, `vere leave --force` lets the pier run alone"
        ),
        _ => error,
    }
}

fn check_archive(replica: &Replica) -> Result<()> {
    let (check, (sender, checked)) = (replica.archive_check(), mpsc::channel());
    thread::Builder::new().spawn(move || sender.send(check()))?;
    match checked.recv_timeout(ARCHIVE_PATIENCE) {
        Ok(Err(Error::Replica(fault))) if fault.may_pass() => {
            output::note(format_args!("warning: {fault}"))
        }
        Ok(Err(Error::Replica(Fault::Interrupted))) => return Err(Stopped.into()),
        Ok(checked) => checked?,
        Err(_) => output::note("warning: the archive does not answer"),
    }
    Ok(())
}

fn join(cluster: &Cluster, pier: &Pier, meter: Meter, activity: &Activity) -> Result<Replica> {
    let joined = Waiter::for_quorum(activity).ask(|| match cluster.open(pier)? {
        Some(replica) => Ok(replica),
        None => cluster.join(pier, &meter.watch()),
    });
    if joined.is_err() && activity.is_stopping() {
        return Err(Stopped.into());
    }
    let failed = || format!("{:?} is whole, but has not joined the cluster", pier.path());
    let replica = joined.with_context(failed)?;
    meter.note("vere: the pier has joined the cluster, and runs only with it until `vere leave`");
    Ok(replica)
}

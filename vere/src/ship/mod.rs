//! The ship loop.
//!
//! ```text
//! driver -> bounded queue -> kernel thread -> log writer -> driver
//! (tokio)   (queues)         (worker)         (outbox)      (registry)
//! ```
//!
//! The kernel starts on the next event while the last is being synced. Whatever stems from an
//! event waits in the outbox until that event is durable.

mod activity;
mod compactor;
mod driver;
mod exporter;
mod inject;
mod keeper;
mod metrics;
mod monitor;
mod outbox;
mod queues;
pub mod recovery;
mod registry;
mod status;
mod store;
mod sweeper;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;
use vere_noun::{Ship, uv};
use vere_persistence::Pier;

pub use activity::{Activity, Stopped, Task};
pub use driver::{
    Context, Driver, Event, Failure, Handle, Outcome, Port, Starting, Ticket, Witness, omen_flag,
    wire_starts,
};
pub use metrics::Figure;
pub use registry::Registry;
pub use status::Ports;
pub use store::Store;

use crate::console::{Console, raw_mode};
use crate::daemon;
use crate::engine::Memory;
use crate::replication::{self, Link};
use crate::state::State;
use queues::Queues;
use worker::Worker;

/// How long drivers have to act on their last effects.
const DRIVERS_GRACE: Duration = Duration::from_secs(1);

/// The options of `boot` and `run`.
#[derive(clap::Args, Clone)]
pub struct Options {
    /// Stop once the ship has started and is saved
    #[arg(long)]
    pub exit: bool,
    /// Print plain lines, and leave the terminal alone
    #[arg(long)]
    pub no_tty: bool,
    /// Return once the ship is ready, and leave it running with its output in .urb/daemon.log
    #[arg(long)]
    pub daemon: bool,
    /// Do not print the kernel's slogs
    #[arg(long)]
    pub quiet: bool,
    /// Have the kernel print each move
    #[arg(long)]
    pub verbose: bool,
    /// Begin with the event in this file, the jam of [wire card]
    #[arg(long, value_name = "FILE")]
    pub inject: Option<PathBuf>,
    /// Do not open the control socket
    #[arg(long)]
    pub no_conn: bool,
    /// Send nothing to, and look up nothing about, any address but loopback
    #[arg(long)]
    pub offline: bool,
    /// Fail any event that runs for longer than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub event_timeout: Option<Duration>,
    /// The time between snapshots
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "120")]
    pub snap_time: Duration,
    #[command(flatten)]
    pub memory: Memory,
    #[command(flatten)]
    pub tuning: crate::engine::Tuning,
    #[command(flatten)]
    pub http: crate::drivers::http::Options,
    #[command(flatten)]
    pub ames: crate::drivers::ames::Options,
    #[command(flatten)]
    pub metrics: exporter::Options,
    #[command(flatten)]
    pub azimuth: crate::azimuth::Options,
    #[command(flatten)]
    pub pruner: crate::drivers::pruner::Options,
    #[command(flatten)]
    pub fork: crate::commands::fork::Options,
    #[command(flatten)]
    pub replication: replication::Running,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim().parse().ok();
    let seconds = seconds.filter(|seconds| (0.001..=1e9).contains(seconds));
    let advice = "write a number of seconds above zero, such as 30 or 0.5";
    seconds.map(Duration::from_secs_f64).ok_or(advice)
}

impl Options {
    pub fn is_interactive(&self) -> bool {
        !self.no_tty && !self.exit && !self.daemon && raw_mode::available()
    }

    /// Finds what would stop a ship from starting, before a long boot or replay is spent on it.
    pub fn check(&self, fake: bool) -> Result<()> {
        self.http.check(fake, self.offline)?;
        self.ames.check()?;
        self.metrics.bind(self.offline)?;
        if let Some(path) = &self.inject {
            inject::read(path, &self.memory.heap()?)?;
        }
        Ok(())
    }
}

/// Gives the terminal back however the run ends.
struct Closing(Console);

impl Drop for Closing {
    fn drop(&mut self) {
        self.0.close();
    }
}

/// Lets the kernel thread finish however the drivers' thread ends, a panic included.
struct Stopping(Arc<Activity>, Arc<Queues>);

impl Drop for Stopping {
    fn drop(&mut self) {
        self.0.stop();
        self.1.close();
    }
}

/// Runs a ship on this thread, whose state is level with its log, until it is told to stop.
/// With a `link`, it first becomes the writer of its replicated log.
pub fn run(
    pier: &Pier,
    mut state: State,
    mut store: Store,
    link: Option<Link>,
    activity: Arc<Activity>,
    options: Options,
    newborn: bool,
) -> Result<()> {
    match link.map(|link| link.lead(pier, &mut store, &mut state, &options, &activity)) {
        Some(Err(error)) if error.is::<Stopped>() => return store.close(&mut state),
        led => led.transpose()?,
    };
    // The lease is given up last, when no driver has an effect left to carry out.
    let writer = store.writer();
    let exporter = options.metrics.bind(options.offline)?;
    let console = Closing(Console::open(options.is_interactive())?);
    store.tell_on(console.0.clone());
    let context = Arc::new(Context {
        pier: pier.path().into(),
        log: Some(store.roller()),
        ship: Ship(pier.identity().ship),
        fake: pier.identity().fake,
        zuse: state.kernel.kelvins().zuse,
        ports: Default::default(),
        counters: Default::default(),
        metrics: Default::default(),
        keyboard: Default::default(),
        options,
        instance: uv(&getrandom::u32()?.to_le_bytes()),
        newborn,
        console: console.0.clone(),
    });
    let _ = context.metrics.run.set(metrics::Run {
        began: Instant::now(),
        backlog: Box::new(store.backlog()),
        tenure: writer.as_ref().map(|writer| writer.tenure()),
    });
    let queues = context.metrics.queues.clone();
    let (starting, mut all_started) = mpsc::channel(1);
    let (set_live, live) = watch::channel(false);
    let mut registry = Registry {
        context: context.clone(),
        queues: queues.clone(),
        activity: activity.clone(),
        live,
        starting,
        router: Default::default(),
        tasks: JoinSet::new(),
    };
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_all().build()?;
    runtime.block_on(async { crate::drivers::start(&mut registry) });
    let (router, tasks) = registry.finish();
    if let Some(listener) = exporter {
        let (_inside, address) = (runtime.enter(), listener.local_addr()?);
        context
            .ports
            .metrics
            .store(address.port(), Ordering::Relaxed);
        context
            .console
            .note(format!("vere: metrics are at http://{address}/metrics"));
        runtime.spawn(exporter::serve(
            listener.try_into()?,
            context.clone(),
            pier.clone(),
        ));
    }

    let worker = Worker::new(state, store, router, context.clone(), activity.clone());
    let (finished, worker_finished) = tokio::sync::oneshot::channel::<()>();
    let io = {
        let stopping = Stopping(activity.clone(), queues.clone());
        let activity = activity.clone();
        async move {
            let announce = async {
                all_started.recv().await;
                let _ = set_live.send(true);
                context.console.note(format!("{}: ready", context.ship));
                if context.options.exit {
                    activity.stop();
                }
                daemon::detach(&context.pier, |line| {
                    context.console.note(line);
                    context.console.flush();
                })?;
                std::future::pending::<Result<()>>().await
            };
            let result = tokio::select! {
                biased;
                () = activity.stopped() => Ok(()),
                failed = announce => failed,
                () = monitor::watch(&activity, &context.console) => Ok(()),
            };
            context.console.spin(None);
            drop(stopping);
            let _ = worker_finished.await;
            let _ = tokio::time::timeout(DRIVERS_GRACE, tasks.join_all()).await;
            result
        }
    };
    let io = thread::Builder::new().name("io".into()).spawn(move || {
        let result = runtime.block_on(io);
        runtime.shutdown_background();
        result
    })?;

    let result = worker.serve(&queues);
    activity.stop();
    drop(finished);
    let panicked = |_| Err(anyhow!("the drivers' thread failed; nothing is lost"));
    result.and(io.join().unwrap_or_else(panicked))
}

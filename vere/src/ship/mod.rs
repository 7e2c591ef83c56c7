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
mod driver;
mod monitor;
mod outbox;
mod queues;
mod registry;
mod status;
mod store;
mod sweeper;
mod worker;

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::Result;
use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;
use vere_noun::{Ship, uv};
use vere_persistence::Pier;

pub use activity::{Activity, Stopped, Task};
pub use driver::{Context, Driver, Event, Handle, Outcome, Port, Starting, wire_starts};
pub use registry::Registry;
pub use store::Store;

use crate::console::{Console, raw_mode};
use crate::engine::Memory;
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
    pub http: crate::drivers::http::Options,
    #[command(flatten)]
    pub ames: crate::drivers::ames::Options,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim().parse().ok();
    let seconds = seconds.filter(|seconds| (0.001..=1e9).contains(seconds));
    let advice = "write a number of seconds above zero, such as 30 or 0.5";
    seconds.map(Duration::from_secs_f64).ok_or(advice)
}

impl Options {
    pub fn is_interactive(&self) -> bool {
        !self.no_tty && !self.exit && raw_mode::available()
    }
}

/// Gives the terminal back however the run ends.
struct Closing(Console);

impl Drop for Closing {
    fn drop(&mut self) {
        self.0.close();
    }
}

/// Runs a ship on this thread, whose state is level with its log, until it is told to stop.
pub fn run(
    pier: &Pier,
    state: State,
    store: Store,
    activity: Arc<Activity>,
    options: Options,
    newborn: bool,
) -> Result<()> {
    options.http.check(pier.identity().fake, options.offline)?;
    let console = Closing(Console::open(options.is_interactive())?);
    let context = Arc::new(Context {
        pier: pier.path().into(),
        ship: Ship(pier.identity().ship),
        fake: pier.identity().fake,
        ports: Default::default(),
        counters: Default::default(),
        options,
        instance: uv(&getrandom::u32()?.to_le_bytes()),
        newborn,
        console: console.0.clone(),
    });
    let queues = Arc::<Queues>::default();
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

    let worker = Worker::new(state, store, router, context.clone(), activity.clone());
    let (finished, worker_finished) = tokio::sync::oneshot::channel::<()>();
    let io = {
        let (queues, activity) = (queues.clone(), activity.clone());
        async move {
            let announce = async {
                all_started.recv().await;
                let _ = set_live.send(true);
                context.console.note(format!("{}: ready", context.ship));
                if context.options.exit {
                    activity.stop();
                }
                std::future::pending::<()>().await;
            };
            tokio::select! {
                biased;
                () = activity.stopped() => {}
                () = announce => {}
                () = monitor::watch(&activity, &context.console) => {}
            }
            context.console.spin(None);
            queues.close();
            let _ = worker_finished.await;
            let _ = tokio::time::timeout(DRIVERS_GRACE, tasks.join_all()).await;
        }
    };
    let io = thread::Builder::new().name("io".into()).spawn(move || {
        runtime.block_on(io);
        runtime.shutdown_background();
    })?;

    let result = worker.serve(&queues);
    activity.stop();
    drop(finished);
    let _ = io.join();
    result
}

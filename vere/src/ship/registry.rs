//! Starting drivers, and finding the driver of an effect.

use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::sync::mpsc::error::TrySendError;
use tokio::sync::{Semaphore, mpsc, watch};
use tokio::task::JoinSet;
use vere_noun::{Mismatch, Noun};

use super::activity::Activity;
use super::driver::{Context, Driver, Handle, Port, Starting};
use super::queues::{Queues, Release};
use crate::console::Console;

/// How far a driver may fall behind. Past it, effects are dropped, so that the ship goes on.
const QUEUE_EFFECTS: usize = 1 << 18;

type Claim = Box<dyn Fn(Noun<'_>, Noun<'_>) -> Result<Option<Release>, Mismatch> + Send>;

/// The drivers' edges, for the kernel thread.
#[derive(Default)]
pub struct Router(Vec<(&'static str, Claim)>);

impl Router {
    /// Decodes an effect for the first driver that claims it. One that none claims is dropped.
    pub fn route(&self, effect: Noun<'_>, console: &Console) -> Option<Release> {
        let (wire, card) = effect.cell().ok()?;
        for (name, claim) in &self.0 {
            match catch_unwind(AssertUnwindSafe(|| claim(wire, card))) {
                Ok(Ok(None)) => {}
                Ok(Ok(release)) => return release,
                Ok(Err(Mismatch)) | Err(_) => {
                    let label = crate::event::label(effect);
                    console.note(format!("{name}: dropped an unreadable effect, {label}"));
                    break;
                }
            }
        }
        None
    }
}

pub struct Registry {
    pub(super) context: Arc<Context>,
    pub(super) queues: Arc<Queues>,
    pub(super) activity: Arc<Activity>,
    pub(super) live: watch::Receiver<bool>,
    pub(super) starting: mpsc::Sender<()>,
    pub(super) router: Router,
    pub(super) tasks: JoinSet<()>,
}

impl Registry {
    pub fn add<D: Driver>(&mut self) {
        let (outlet, effects) = mpsc::channel(QUEUE_EFFECTS);
        let task = tokio::spawn(D::run(Port {
            context: self.context.clone(),
            ship: Handle {
                index: self.queues.add(D::NAME),
                room: Arc::new(Semaphore::new(D::QUEUE_JOBS)),
                queues: self.queues.clone(),
                activity: self.activity.clone(),
                live: self.live.clone(),
                driver: PhantomData,
            },
            effects,
            starting: Starting {
                _held: self.starting.clone(),
            },
        }));

        let console = self.context.console.clone();
        self.tasks.spawn(async move {
            let cause = match task.await {
                Ok(Err(error)) => format!("{error:#}"),
                Err(error) if error.is_panic() => "a bug in vere".into(),
                _ => return,
            };
            console.note(format!(
                "{}: stopped until the next start: {cause}",
                D::NAME
            ));
        });

        let outlet = Arc::new(Outlet::<D> {
            effects: outlet,
            overflowing: AtomicBool::new(false),
            console: self.context.console.clone(),
        });
        let claim: Claim = Box::new(move |wire, card| {
            Ok(D::effect(wire, card)?.map(|effect| -> Release {
                let outlet = outlet.clone();
                Box::new(move || outlet.send(effect))
            }))
        });
        self.router.0.push((D::NAME, claim));
    }

    /// The drivers' edges, and tasks that end when the drivers do.
    pub(super) fn finish(self) -> (Router, JoinSet<()>) {
        (self.router, self.tasks)
    }
}

struct Outlet<D: Driver> {
    effects: mpsc::Sender<D::Effect>,
    overflowing: AtomicBool,
    console: Console,
}

impl<D: Driver> Outlet<D> {
    fn send(&self, effect: D::Effect) {
        let full = matches!(self.effects.try_send(effect), Err(TrySendError::Full(_)));
        if !self.overflowing.swap(full, Ordering::Relaxed) && full {
            let name = D::NAME;
            let text = format!("{name}: {QUEUE_EFFECTS} effects behind; dropping new ones");
            self.console.note(text);
        }
    }
}

#[cfg(test)]
mod tests {

    use vere_noun::{Heap, Ship};

    use super::*;
    use crate::ship::{Event, Options};

    /// Claims effects with the tag `N`. Driver 1 panics wherever it can; driver 2 stops the ship.
    struct Numbered<const N: u64>;

    impl Event for () {
        fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
            heap.noun(0)
        }
    }

    impl<const N: u64> Driver for Numbered<N> {
        const NAME: &'static str = "numbered";
        const QUEUE_JOBS: usize = 2;
        type Event = ();
        type Effect = ();

        fn effect(_wire: Noun<'_>, card: Noun<'_>) -> Result<Option<()>, Mismatch> {
            let is_ours = card.head()?.u64()? == N;
            assert!(!(is_ours && N == 1));
            Ok(is_ours.then_some(()))
        }

        async fn run(mut port: Port<Self>) -> anyhow::Result<()> {
            assert!(N != 1);
            let queued = [(); 3].map(|()| port.ship.try_poke(()).is_ok());
            if queued == [true, true, false] && port.effects.recv().await.is_some() {
                port.ship.stop();
            }
            Ok(())
        }
    }

    #[tokio::test]
    async fn a_driver_that_panics_leaves_the_others_working() {
        let (console, activity) = (Console::open(false).unwrap(), Arc::<Activity>::default());
        let command = <Options as clap::Args>::augment_args(clap::Command::new("run"));
        let matches = command.get_matches_from(["run", "--offline"]);
        let options = clap::FromArgMatches::from_arg_matches(&matches).unwrap();
        let context = Context {
            fake: true,
            zuse: None,
            ports: Default::default(),
            counters: Default::default(),
            metrics: Default::default(),
            keyboard: Default::default(),
            pier: Default::default(),
            log: None,
            ship: Ship(0),
            options,
            instance: String::new(),
            newborn: false,
            console: console.clone(),
        };
        let (starting, mut all_started) = mpsc::channel(1);
        let mut registry = Registry {
            context: Arc::new(context),
            queues: Arc::default(),
            activity: activity.clone(),
            live: watch::channel(false).1,
            starting,
            router: Router::default(),
            tasks: JoinSet::new(),
        };
        registry.add::<Numbered<1>>();
        registry.add::<Numbered<2>>();
        let (router, tasks) = registry.finish();

        let heap = Heap::new(1 << 20).unwrap();
        assert!(router.route(heap.noun((0, 1, 0)), &console).is_none());
        router.route(heap.noun((0, 2, 0)), &console).unwrap()();
        tasks.join_all().await;
        assert!(activity.is_stopping());
        assert_eq!(all_started.recv().await, None);
    }
}

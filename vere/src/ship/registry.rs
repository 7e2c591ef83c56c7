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
                index: self.router.0.len(),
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

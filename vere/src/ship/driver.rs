//! What a driver is, and what it may ask of the ship.
//!
//! A driver is a tokio task that deals in its own types. Nouns exist only on the kernel thread,
//! so the functions that make and read them, [`Event::ovum`] and [`Driver::effect`], run there.
//! If any of it fails or panics, the ship says so and goes on.

use std::marker::PhantomData;
use std::path::PathBuf;
use std::pin::Pin;
use std::sync::{Arc, OnceLock};
use std::task::{self, Poll};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, oneshot, watch};
use vere_noun::{Heap, Mismatch, Noun, Ship};

use super::activity::Activity;
use super::metrics::Metrics;
use super::queues::{Job, Queues, Release, Reply, Work};
use super::status::{Counters, Ports};
use crate::console::Console;
use crate::drivers::term::Keyboard;

pub trait Driver: Sized + 'static {
    const NAME: &'static str;
    /// How many of its events and peeks may wait for the kernel.
    const QUEUE_JOBS: usize = 64;

    type Event: Event;
    type Effect: Send + 'static;

    /// Claims an effect, or gives `None` to leave it to the drivers after this one.
    fn effect(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Self::Effect>, Mismatch>;

    /// Runs until the ship stops. [`Port::effects`] then closes, and a second later the future is
    /// dropped.
    fn run(port: Port<Self>) -> impl Future<Output = Result<()>> + Send;
}

pub trait Event: Send + 'static {
    /// `[wire card]`, with the vane's letter first in the wire.
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h>;

    /// How long it may run when `--event-timeout` is not given.
    fn time_limit(&self) -> Option<Duration> {
        None
    }

    /// Whether its driver tells of a failure itself. Anyone can cause such an event, so printing
    /// each trace would let them flood the console.
    fn fails_quietly(&self) -> bool {
        false
    }

    fn witness(&self) -> Option<Arc<dyn Witness>> {
        None
    }
}

/// Follows one event as the kernel thread computes it. Nothing is durable yet, so only slogs may
/// be passed on before the event's [`Outcome`] is known.
pub trait Witness: Send + Sync {
    fn slog(&self, _text: &str) {}

    /// The list of its effects, if it did not fail.
    fn effects(&self, _effects: Noun<'_>) {}

    /// A list of `[mote tang]`: its own, and that of its `%crud` if that failed too.
    fn failed(&self, _goofs: Noun<'_>) {}

    /// Whether to interrupt it. This is asked on another thread.
    fn is_abandoned(&self) -> bool {
        false
    }
}

/// What became of an event. It is told only once the log agrees, and after the event's effects.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Outcome {
    Committed,
    /// It crashed, and a `%crud` that tells the kernel so was committed in its place.
    Replaced(Failure),
    /// Nothing was logged, and nothing changed.
    Failed(Failure),
    /// The ship stopped first. The event may or may not be in the log.
    Stopped,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Failure {
    /// Such as `exit`, `intr` or `meme`.
    pub mote: &'static str,
    /// The stack trace, laid out as text.
    pub trace: String,
}

/// Resolves to an event's [`Outcome`]. Dropping it does not withdraw the event.
pub struct Ticket(oneshot::Receiver<Outcome>);

impl Future for Ticket {
    type Output = Outcome;

    fn poll(mut self: Pin<&mut Self>, context: &mut task::Context<'_>) -> Poll<Outcome> {
        let outcome = Pin::new(&mut self.0).poll(context);
        outcome.map(|outcome| outcome.unwrap_or(Outcome::Stopped))
    }
}

/// What is the same for every driver of a run.
pub struct Context {
    pub pier: PathBuf,
    /// Only a test has none.
    pub log: Option<vere_persistence::Roller>,
    pub ship: Ship,
    pub fake: bool,
    /// The kernel's zuse kelvin as the run began. The starter has none.
    pub zuse: Option<u64>,
    pub ports: Ports,
    pub counters: Counters,
    pub metrics: Metrics,
    /// The terminal driver sets this before the ship is live.
    pub keyboard: OnceLock<Keyboard>,
    pub options: super::Options,
    /// A `@uv` knot that differs from run to run, for wires.
    pub instance: String,
    /// The ship was booted by this process.
    pub newborn: bool,
    pub console: Console,
}

impl Context {
    /// Whether the kernel is real Arvo, of this zuse kelvin or a newer one.
    pub fn has_zuse(&self, kelvin: u64) -> bool {
        self.zuse.is_some_and(|zuse| zuse <= kelvin)
    }
}

/// All that a driver is given.
pub struct Port<D: Driver> {
    pub context: Arc<Context>,
    pub ship: Handle<D>,
    /// Effects of durable events, in order.
    pub effects: mpsc::Receiver<D::Effect>,
    /// The ship prints `ready` once every driver has dropped this.
    pub starting: Starting,
}

/// See [`Port::starting`].
pub struct Starting {
    pub(super) _held: mpsc::Sender<()>,
}

/// A driver's way into the ship. Clones share one queue.
pub struct Handle<D> {
    pub(super) index: usize,
    pub(super) room: Arc<Semaphore>,
    pub(super) queues: Arc<Queues>,
    pub(super) activity: Arc<Activity>,
    pub(super) live: watch::Receiver<bool>,
    pub(super) driver: PhantomData<fn(D)>,
}

impl<D> Clone for Handle<D> {
    fn clone(&self) -> Self {
        Handle {
            room: self.room.clone(),
            queues: self.queues.clone(),
            activity: self.activity.clone(),
            live: self.live.clone(),
            ..*self
        }
    }
}

impl<D: Driver> Handle<D> {
    /// Waits for room in the driver's queue, then queues the event.
    pub async fn poke(&self, event: D::Event) -> Ticket {
        let place = self.wait_for_room().await;
        self.queue_event(event, place)
    }

    /// Queues the event, or gives it back if the driver's queue is full.
    pub fn try_poke(&self, event: D::Event) -> Result<Ticket, D::Event> {
        match self.room.clone().try_acquire_owned() {
            Ok(place) => Ok(self.queue_event(event, place)),
            Err(_) => Err(event),
        }
    }

    /// Reads the namespace. `question` makes the sample of the kernel's `+peek`, and `answer`
    /// reads what it finds: see [`omen_flag`]. Nothing there, a crash or a stop gives `None`.
    pub async fn peek<T: Send + 'static>(
        &self,
        question: impl for<'h> FnOnce(&'h Heap) -> Noun<'h> + Send + 'static,
        answer: impl FnOnce(Noun<'_>) -> Option<T> + Send + 'static,
    ) -> Option<T> {
        self.queue_peek(question, answer).await.await.ok().flatten()
    }

    /// The same, but it waits only until the peek is queued.
    pub async fn queue_peek<T: Send + 'static>(
        &self,
        question: impl for<'h> FnOnce(&'h Heap) -> Noun<'h> + Send + 'static,
        answer: impl FnOnce(Noun<'_>) -> Option<T> + Send + 'static,
    ) -> oneshot::Receiver<Option<T>> {
        let (reply, replied) = oneshot::channel();
        let work = Work::Peek {
            question: Box::new(question),
            answer: Box::new(move |product| -> Release {
                let value = answer(product);
                Box::new(move || drop(reply.send(value)))
            }),
        };
        self.queue(work, self.wait_for_room().await);
        replied
    }

    /// Rewrites the snapshot without its garbage and with equal nouns merged, while events go on.
    /// Gives its new size, or `None` if the ship has stopped or its console says what went wrong.
    pub async fn compact(&self) -> Option<u64> {
        self.ask(Work::Compact).await.ok()
    }

    /// Waits until every event so far is in a snapshot that has two copies, which share no file and
    /// have both been read in full since the call. Gives the snapshot's event.
    pub async fn snapshot(&self) -> Result<u64> {
        self.ask(Work::Snapshot).await
    }

    async fn ask(&self, work: fn(Reply) -> Work) -> Result<u64> {
        let (reply, replied) = oneshot::channel();
        self.queue(work(reply), self.wait_for_room().await);
        let answer = replied.await.map_err(|_| anyhow!("the ship has stopped"))?;
        answer.map_err(anyhow::Error::msg)
    }

    /// Interrupts the running event for a user who asked at `asked`, and says whether it did.
    ///
    /// A quick event is let finish, and so is another driver's that began later.
    pub fn interrupt(&self, asked: Instant) -> bool {
        self.activity.interrupt(asked, Some(self.index))
    }

    /// The innermost `%spin` labels of what the kernel is computing, each after a space.
    pub fn spin(&self) -> String {
        self.activity.spin()
    }

    /// Stops the ship cleanly, as SIGTERM does.
    pub fn stop(&self) {
        self.activity.stop();
    }

    /// Waits until every driver has started.
    pub async fn live(&self) {
        let _ = self.live.clone().wait_for(|&live| live).await;
    }

    pub fn is_live(&self) -> bool {
        *self.live.borrow()
    }

    /// Waits until the ship has begun to stop. Events that are on their way to the disk still end.
    pub async fn stopping(&self) {
        self.activity.stopped().await;
    }

    pub fn is_stopping(&self) -> bool {
        self.activity.is_stopping()
    }

    /// A handle with a queue of its own, which takes turns with the others.
    pub fn with_own_queue(&self, name: &'static str, jobs: usize) -> Handle<D> {
        Handle {
            index: self.queues.add(name),
            room: Arc::new(Semaphore::new(jobs)),
            ..self.clone()
        }
    }

    async fn wait_for_room(&self) -> OwnedSemaphorePermit {
        let place = self.room.clone().acquire_owned().await;
        place.expect("the semaphore is never closed")
    }

    fn queue_event(&self, event: D::Event, place: OwnedSemaphorePermit) -> Ticket {
        let (reply, outcome) = oneshot::channel();
        let (event, queued) = (Box::new(event), Instant::now());
        self.queue(
            Work::Poke {
                event,
                reply,
                queued,
            },
            place,
        );
        Ticket(outcome)
    }

    fn queue(&self, work: Work, place: OwnedSemaphorePermit) {
        self.queues.push(Job {
            driver: self.index,
            work,
            place,
        });
    }
}

/// Whether an effect's wire begins with `knot`.
pub fn wire_starts(wire: Noun<'_>, knot: &str) -> bool {
    wire.head().is_ok_and(|first| first.is(knot))
}

/// The loobean that a `%once` peek has found, which comes as `[%omen path mark value]`.
pub fn omen_flag(found: Noun<'_>) -> Option<bool> {
    found.at(15).ok()?.loobean().ok()
}

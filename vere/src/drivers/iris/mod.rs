//! The HTTP client, for Iris. Each request that is not cancelled gets exactly one `%receive`.

mod cards;
pub mod client;
mod connect;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use anyhow::{Context as _, Error, Result, anyhow, bail};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::{AbortHandle, JoinSet};
use vere_noun::{Heap, Mismatch, Noun};

use crate::ship::{Context, Driver, Event, Handle, Outcome, Port, Registry, wire_starts};
use cards::{Answer, Effect};
use client::{Limits, Request};
pub use connect::is_loopback;

const LIMIT_BODY_BYTES: u64 = 256 << 20;
/// For all the requests and responses that are held at one time.
const LIMIT_HELD_BYTES: usize = 1 << 30;
const LIMIT_CONNECTIONS: usize = 128;
/// Those past the limit on connections wait their turn.
const LIMIT_REQUESTS: usize = 10_000;
/// Long enough for a server that holds a poll open.
const SILENCE: Duration = Duration::from_secs(5 * 60);
const TOTAL: Duration = Duration::from_secs(60 * 60);

pub fn start(drivers: &mut Registry) {
    drivers.add::<Iris>();
}

struct Iris;

struct Task {
    instance: String,
    /// `None` is `%born`.
    answer: Option<(u64, Answer)>,
}

impl Event for Task {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let wire = heap.list(["i", "http-client", &self.instance]);
        match &self.answer {
            None => heap.noun((wire, "born", 0)),
            Some((id, answer)) => heap.noun((wire, "receive", *id, answer.noun(heap))),
        }
    }
}

impl Driver for Iris {
    const NAME: &'static str = "iris";
    type Event = Task;
    type Effect = Effect;

    fn effect(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Effect>, Mismatch> {
        match wire_starts(wire, "http-client") {
            true => Effect::read(card),
            false => Ok(None),
        }
    }

    async fn run(mut port: Port<Self>) -> Result<()> {
        let counters = &port.context.counters;
        let requests = counters.add("iris_requests_total", "Outbound HTTP requests.");
        let shared = Arc::new(Shared {
            failures: counters.add("iris_failures_total", "Outbound HTTP requests that failed."),
            connections: Semaphore::new(LIMIT_CONNECTIONS),
            memory: Arc::new(Semaphore::new(LIMIT_HELD_BYTES)),
            ship: port.ship,
            context: port.context,
        });
        if let Outcome::Failed(failure) | Outcome::Replaced(failure) = shared.poke(None).await.await
        {
            let mote = failure.mote;
            bail!("its %born failed (%{mote}), so there is no outbound HTTP");
        }
        drop(port.starting);

        let mut tasks: JoinSet<u64> = JoinSet::new();
        let mut open: HashMap<u64, AbortHandle> = HashMap::new();
        loop {
            let effect = tokio::select! {
                biased;
                Some(ended) = tasks.join_next() => {
                    if let Ok(id) = ended {
                        open.remove(&id);
                    }
                    continue;
                }
                effect = port.effects.recv() => effect,
            };
            let Some(Effect { id, request }) = effect else {
                return Ok(());
            };
            if let Some(task) = open.remove(&id) {
                task.abort();
            }
            let Some(request) = request else { continue };
            requests.fetch_add(1, Ordering::Relaxed);
            let admitted = request.and_then(|request| match open.len() < LIMIT_REQUESTS {
                true => Ok((shared.hold(request.size())?, request)),
                false => Err(anyhow!("{LIMIT_REQUESTS} others are not finished")),
            });
            match admitted {
                Ok((held, request)) => {
                    open.insert(id, tasks.spawn(shared.clone().serve(id, request, held)));
                }
                Err(error) => drop(shared.fail(id, "", error).await),
            }
        }
    }
}

/// What the tasks of all requests have in common.
struct Shared {
    ship: Handle<Iris>,
    context: Arc<Context>,
    connections: Semaphore,
    /// A permit for each byte.
    memory: Arc<Semaphore>,
    failures: Arc<AtomicU64>,
}

impl Shared {
    async fn poke(&self, answer: Option<(u64, Answer)>) -> impl Future<Output = Outcome> + use<> {
        let instance = self.context.instance.clone();
        self.ship.poke(Task { instance, answer }).await
    }

    async fn fail(&self, id: u64, to: &str, error: Error) -> impl Future<Output = Outcome> + use<> {
        self.failures.fetch_add(1, Ordering::Relaxed);
        let text = format!("iris: request {id}{to} failed: {error:#}");
        self.context.console.note(text);
        self.poke(Some((id, Answer::failure()))).await
    }

    /// It does not wait, since responses that each hold a part could wait for each other.
    fn hold(&self, bytes: usize) -> Result<OwnedSemaphorePermit> {
        let held = self
            .memory
            .clone()
            .try_acquire_many_owned(bytes.try_into()?);
        held.ok().context("requests in progress already hold 1 GiB")
    }

    async fn serve(
        self: Arc<Self>,
        id: u64,
        request: Box<Request>,
        mut held: OwnedSemaphorePermit,
    ) -> u64 {
        // The rest of a URL often has a key in it.
        let to = format!(" to {}", request.url.origin().ascii_serialization());
        let error = match self.fetch(*request, &mut held).await {
            Err(error) => error,
            Ok(answer) => match self.poke(Some((id, answer))).await.await {
                Outcome::Committed | Outcome::Stopped => return id,
                // Iris has not seen the response, and would wait for ever.
                Outcome::Replaced(failure) | Outcome::Failed(failure) => {
                    anyhow!("the kernel could not take the response (%{})", failure.mote)
                }
            },
        };
        drop(self.fail(id, &to, error).await);
        id
    }

    async fn fetch(&self, request: Request, held: &mut OwnedSemaphorePermit) -> Result<Answer> {
        let _turn = self.connections.acquire().await?;
        let limits = Limits {
            offline: self.context.options.offline,
            silence: SILENCE,
            total: TOTAL,
            body_bytes: LIMIT_BODY_BYTES,
        };
        let mut response = request.send(limits).await?;
        held.merge(self.hold(client::size(&response.headers))?);
        let mut body: Vec<u8> = Vec::new();
        while let Some(chunk) = response.chunk().await? {
            held.merge(self.hold(chunk.len())?);
            body.extend_from_slice(&chunk);
        }
        Ok(Answer {
            status: response.status,
            headers: response.headers,
            body,
        })
    }
}

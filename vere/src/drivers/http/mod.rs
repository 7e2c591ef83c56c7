//! The HTTP server, for Eyre. docs/web.md has its behaviour and limits.
//!
//! One task reads Eyre's effects and never waits for a client. Each connection is a task of its
//! own, which makes an event of each request and writes what the first task leaves for it.

mod bind;
mod cache;
mod cards;
mod clients;
mod connection;
mod exchange;
mod listeners;
mod namespace;
mod request;
mod runtime_paths;
mod sessions;
mod socket;
mod tls;

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use anyhow::{Result, bail};
use bytes::Bytes;
use http_body_util::combinators::UnsyncBoxBody;
use http_body_util::{BodyExt, Full};
use hyper::StatusCode;
use hyper::header::{CACHE_CONTROL, CONTENT_TYPE, HeaderValue};
use tokio::sync::{Mutex, Semaphore, watch};
use vere_noun::{Mismatch, Noun};

use crate::ship::{Context, Driver, Handle, Outcome, Port, Registry};
pub use bind::Options;
use cache::Cache;
use cards::{Card, Entry, Gift, Task};
use clients::{Client, Clients};
use exchange::Exchanges;
use listeners::Listeners;
use sessions::Sessions;

/// How long the last responses have to leave when the ship stops.
const LAST_WRITES: Duration = Duration::from_millis(500);

type Body = UnsyncBoxBody<Bytes, io::Error>;
type Response = hyper::Response<Body>;

/// Which of the ship's ports a connection came to.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Door {
    Http,
    Https,
    /// Eyre takes whatever comes here for the owner's.
    Loopback,
}

/// What all connections share.
struct Server {
    context: Arc<Context>,
    ship: Handle<Http>,
    clients: Arc<Clients>,
    exchanges: Exchanges,
    cache: Cache,
    sessions: Sessions,
    /// A permit for each byte of request bodies that may be held.
    body_room: Arc<Semaphore>,
    /// Held while the kernel is being asked whether it is free.
    health_probe: Arc<Mutex<()>>,
    /// Each connection has a receiver, so it is closed when they have all ended.
    stopping: watch::Sender<bool>,
    requests: Arc<AtomicU64>,
}

struct Http;

pub fn start(drivers: &mut Registry) {
    drivers.add::<Http>();
}

impl Driver for Http {
    const NAME: &'static str = "http";
    type Event = Task;
    type Effect = Gift;

    fn effect(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Gift>, Mismatch> {
        Gift::read(wire, card)
    }

    async fn run(port: Port<Self>) -> Result<()> {
        let (context, mut effects) = (port.context, port.effects);
        let counter = |name, help| context.counters.add(name, help);
        let server = Arc::new(Server {
            ship: port.ship,
            clients: Arc::new(Clients::new(counter)),
            exchanges: Exchanges::default(),
            cache: Cache::default(),
            sessions: Sessions::default(),
            body_room: Arc::new(Semaphore::new(request::ALL_BODIES_BYTES)),
            health_probe: Arc::default(),
            stopping: watch::Sender::new(false),
            requests: counter("http_requests_total", "HTTP requests received"),
            context,
        });
        let mut listeners = Listeners::new(server.clone());

        let born = server.ship.poke(server.task(Card::Born)).await;
        if let Outcome::Failed(failure) | Outcome::Replaced(failure) = born.await {
            bail!("its %born failed (%{})", failure.mote);
        }
        // Eyre answers with its configuration, and the ship is ready once it knows the ports.
        while let Ok(gift) = effects.try_recv() {
            if let Some(live) = server.take(gift, &mut listeners)? {
                server.ship.poke(live).await.await;
            }
        }
        drop(port.starting);

        while let Some(gift) = effects.recv().await {
            if let Some(live) = server.take(gift, &mut listeners)? {
                server.tell(live);
            }
        }
        drop(listeners);
        server.stopping.send_replace(true);
        server.exchanges.abandon();
        let _ = tokio::time::timeout(LAST_WRITES, server.stopping.closed()).await;
        Ok(())
    }
}

impl Server {
    fn task(&self, card: Card) -> Task {
        let wire = self.context.instance.clone();
        Task { wire, card }
    }

    /// Queues an event whose outcome nobody waits for.
    fn tell(&self, task: Task) {
        let ship = self.ship.clone();
        tokio::spawn(async move { drop(ship.poke(task).await) });
    }

    /// Acts on an effect. A new configuration gives the `%live` that is owed for it.
    fn take(&self, gift: Gift, listeners: &mut Listeners) -> Result<Option<Task>> {
        Ok(match gift {
            Gift::Config(certificate) => Some(self.task(listeners.configure(certificate)?)),
            Gift::Response { wire, part } => {
                self.exchanges.deliver(&wire, part);
                None
            }
            Gift::Sessions(tokens) => {
                self.sessions.replace(tokens);
                None
            }
            Gift::Grow { url, version } => {
                self.cache.announce(&url, version);
                None
            }
        })
    }

    fn note(&self, text: impl AsRef<str>) {
        (self.context.console).note(format!("http: {}", text.as_ref()));
    }
}

fn respond(status: StatusCode, body: Body) -> Response {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    response
}

fn whole(bytes: Bytes) -> Body {
    let body = Full::new(bytes).map_err(|never: Infallible| match never {});
    body.boxed_unsync()
}

/// Sends an entry to a client that may see it.
fn send_entry(entry: Entry, client: &Arc<Client>) -> Response {
    let Some((mut head, data)) = entry.response else {
        return refusal(StatusCode::INTERNAL_SERVER_ERROR, exchange::INVALID);
    };
    if entry.is_private {
        // Or a proxy's cache might show it to others.
        let private = HeaderValue::from_static("private");
        let _ = head.headers.try_append(CACHE_CONTROL, private);
    }
    match client.charge(data) {
        Some(data) => exchange::whole_response(head, data),
        None => refusal(StatusCode::SERVICE_UNAVAILABLE, "too much is unread"),
    }
}

fn forbidden() -> Response {
    refusal(StatusCode::FORBIDDEN, "log in first, at /~/login")
}

/// An answer of the runtime's own, with its cause as plain text.
fn refusal(status: StatusCode, cause: &str) -> Response {
    let mut response = respond(status, whole(format!("{cause}\n").into()));
    let plain = HeaderValue::from_static("text/plain; charset=utf-8");
    response.headers_mut().insert(CONTENT_TYPE, plain);
    response
}

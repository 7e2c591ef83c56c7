//! The control socket, `.urb/conn.sock`: C Vere's five requests, and `%dojo`.
//!
//! docs/control.md has the protocol and its limits.

mod attach;
mod cards;
mod client;
mod connection;
mod dojo;
pub mod frame;
mod outlet;
mod peel;
pub mod reader;
mod request;
pub mod socket;
#[cfg(test)]
mod tests;
mod transcript;

use std::collections::HashMap;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Context as _, Result};
use tokio::net::UnixListener;
use tokio::sync::{Semaphore, mpsc, oneshot};
use tokio::task::JoinSet;
use vere_noun::{Mismatch, Noun};

pub use client::Client;
pub use request::{LINE_BYTES, Refusal};

use crate::drivers::term;
use crate::ship::{Context, Driver, Handle, Outcome, Port, Registry};
use cards::{Gift, Task};
use outlet::Threads;

const CONNECTIONS: usize = 256;
/// The memory for large requests that are being read, or that wait for the kernel.
const LARGE_REQUESTS_BYTES: usize = 512 << 20;
/// How long to wait when no connection can be taken, as for want of descriptors.
const ACCEPT_RETRY: Duration = Duration::from_millis(100);

pub fn start(drivers: &mut Registry) {
    drivers.add::<Conn>();
}

struct Conn;

/// What every connection shares.
struct Server {
    context: Arc<Context>,
    instance: Arc<str>,
    ship: Handle<Conn>,
    /// A queue apart, so that the dojo does not wait behind a flood of events.
    dojo_queue: Handle<Conn>,
    has_khan: AtomicBool,
    large_requests: Arc<Semaphore>,
    threads: Mutex<HashMap<u64, Threads>>,
    sessions: dojo::Sessions,
    /// Each is told once the effects that have come so far are passed on.
    flushes: mpsc::UnboundedSender<oneshot::Sender<()>>,
}

impl Driver for Conn {
    const NAME: &'static str = "conn";
    /// More than one connection may have, so that a flood is read in batches, a sync's worth at a
    /// time, and the kernel does not wake the reader for each event.
    const QUEUE_JOBS: usize = 2 * outlet::WINDOW as usize;
    type Event = Task;
    type Effect = Gift;

    fn effect(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Gift>, Mismatch> {
        Gift::read(wire, card)
    }

    async fn run(port: Port<Self>) -> Result<()> {
        let context = port.context;
        if context.options.no_conn {
            return Ok(());
        }
        let path = socket::path(&context.pier);
        let (listener, bound) =
            socket::listen(path.clone()).with_context(|| format!("cannot listen on {path:?}"))?;
        let listener = UnixListener::from_std(listener)?;
        let (flushes, flushed) = mpsc::unbounded_channel();
        let server = Arc::new(Server {
            instance: context.instance.as_str().into(),
            context,
            dojo_queue: port.ship.with_own_queue("dojo", CONNECTIONS),
            ship: port.ship,
            has_khan: AtomicBool::new(false),
            large_requests: Arc::new(Semaphore::new(LARGE_REQUESTS_BYTES)),
            threads: Mutex::default(),
            sessions: dojo::Sessions::default(),
            flushes,
        });

        let mut connections = JoinSet::new();
        let serve = async {
            let born = server.ship.poke(Task::Born(server.instance.clone())).await;
            let has_khan = born.await == Outcome::Committed;
            server.has_khan.store(has_khan, Relaxed);
            drop(port.starting);
            tokio::select! {
                () = accept(&listener, &server, &mut connections) => {}
                () = server.ship.stopping() => {}
            }
            drop((bound, listener));
        };
        tokio::join!(serve, server.route(port.effects, flushed));
        // No thread can finish now, so nobody need wait for one.
        server.threads().clear();
        connections.join_all().await;
        Ok(())
    }
}

async fn accept(listener: &UnixListener, server: &Arc<Server>, connections: &mut JoinSet<()>) {
    let counters = &server.context.counters;
    let open = counters.add("conn_connections", "Clients of the control socket.");
    for number in 1.. {
        let accepted = loop {
            open.store(connections.len() as u64, Relaxed);
            tokio::select! {
                biased;
                Some(_) = connections.join_next() => {}
                accepted = listener.accept() => break accepted,
            }
        };
        match accepted {
            Ok((stream, _)) if connections.len() < CONNECTIONS => {
                connections.spawn(connection::serve(server.clone(), stream, number));
            }
            Ok((stream, _)) => {
                let refusal = Refusal::CROWDED.frame();
                let _ = stream.into_std().map(|mut stream| stream.write(&refusal));
            }
            Err(_) => tokio::time::sleep(ACCEPT_RETRY).await,
        }
    }
}

impl Server {
    fn threads(&self) -> MutexGuard<'_, HashMap<u64, Threads>> {
        self.threads.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Passes effects on, until there can be no more.
    async fn route(
        &self,
        mut effects: mpsc::Receiver<Gift>,
        mut flushes: mpsc::UnboundedReceiver<oneshot::Sender<()>>,
    ) {
        loop {
            tokio::select! {
                effect = effects.recv() => match effect {
                    Some(gift) => self.give(gift).await,
                    None => return,
                },
                Some(flushed) = flushes.recv() => {
                    while let Ok(gift) = effects.try_recv() {
                        self.give(gift).await;
                    }
                    let _ = flushed.send(());
                }
            }
        }
    }

    async fn give(&self, gift: Gift) {
        match gift {
            Gift::Avow(channel, id, frame) if channel.instance == self.instance => {
                if let Some(threads) = self.threads().get_mut(&channel.number) {
                    threads.finish(&id, frame);
                }
            }
            Gift::Avow(..) => {}
            Gift::Blits(session, output) => {
                term::save(output.files, &self.context).await;
                self.sessions.show(session, output.blits);
            }
        }
    }

    /// An event's outcome and its effects come by different ways, and this waits for the effects.
    async fn flush(&self) {
        let (flushed, done) = oneshot::channel();
        let _ = self.flushes.send(flushed);
        let _ = done.await;
    }
}

//! Lick: Unix sockets that agents open under `.urb/dev`. docs/lick.md has the protocol and limits.
//!
//! One task keeps the sockets and their clients, so `%connect` comes before a client's messages
//! and `%disconnect` after them. It never waits for a client.

mod cards;
mod client;
mod files;

use std::collections::HashMap;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use tokio::net::UnixListener;
use tokio::sync::{Semaphore, mpsc};
use tokio::task::JoinSet;
use vere_noun::{Mismatch, Noun};

use crate::drivers::conn::Refusal;
use crate::drivers::conn::reader::FRAME_BYTES;
use crate::ship::{Context, Driver, Handle, Outcome, Port, Registry};
use cards::{Gift, Name, Soak, Task};
use client::{Client, Seated};

/// The first kernel with the vane.
const LICK_ZUSE: u64 = 412;
const LIMIT_SOCKETS: usize = 256;
const LIMIT_CLIENTS: usize = 256;
/// For all clients together. Past it, those furthest behind are cut off when more comes.
const UNSENT_BYTES: usize = 128 << 20;
/// How long to wait when no connection can be taken, as for want of descriptors.
const ACCEPT_RETRY: Duration = Duration::from_millis(100);

pub fn start(drivers: &mut Registry) {
    drivers.add::<Lick>();
}

struct Lick;

/// What the tasks of sockets and clients share.
struct Shared {
    context: Arc<Context>,
    ship: Handle<Lick>,
    /// There are at most two for each client.
    notices: mpsc::UnboundedSender<Notice>,
    seats: Arc<Semaphore>,
    clients_so_far: AtomicU64,
    /// For large messages that are being read, or that wait for the kernel.
    memory: Arc<Semaphore>,
}

enum Notice {
    Came(Seated),
    /// The client of this number has stopped sending, or has sent something bad.
    Left(Name, u64, Option<Refusal>),
}

struct Socket {
    /// The newest is last.
    clients: Vec<Client>,
    _accepting: JoinSet<()>,
    _file: files::File,
}

struct Sockets {
    shared: Arc<Shared>,
    open: HashMap<Name, Socket>,
    connections: JoinSet<()>,
}

impl Driver for Lick {
    const NAME: &'static str = "lick";
    type Event = Task;
    type Effect = Gift;

    fn effect(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Gift>, Mismatch> {
        Gift::read(wire, card)
    }

    async fn run(port: Port<Self>) -> Result<()> {
        let ((notices, mut heard), mut effects) = (mpsc::unbounded_channel(), port.effects);
        let shared = Arc::new(Shared {
            context: port.context,
            ship: port.ship,
            notices,
            seats: Arc::new(Semaphore::new(LIMIT_CLIENTS)),
            clients_so_far: AtomicU64::new(0),
            memory: Arc::new(Semaphore::new(FRAME_BYTES)),
        });
        let mut sockets = Sockets {
            shared: shared.clone(),
            open: HashMap::new(),
            connections: JoinSet::new(),
        };
        // A kernel that gains the vane in an upgrade needs no %born to begin using it.
        if shared.context.has_zuse(LICK_ZUSE) {
            let born = shared.ship.poke(Task::Born).await;
            if let Outcome::Failed(failure) | Outcome::Replaced(failure) = born.await {
                bail!("its %born failed (%{})", failure.mote);
            }
            while let Ok(gift) = effects.try_recv() {
                sockets.take(gift).await;
            }
        }
        drop(port.starting);
        loop {
            tokio::select! {
                // The answer to a client's last message comes before the news that it has left.
                biased;
                gift = effects.recv() => match gift {
                    Some(gift) => sockets.take(gift).await,
                    None => break,
                },
                Some(notice) = heard.recv() => sockets.hear(notice).await,
                Some(_) = sockets.connections.join_next() => {}
            }
        }
        sockets.open.clear();
        while sockets.connections.join_next().await.is_some() {}
        Ok(())
    }
}

impl Sockets {
    fn note(&self, text: String) {
        self.shared.context.console.note(format!("lick: {text}"));
    }

    async fn soak(&self, name: Name, soak: Soak) {
        self.shared.ship.poke(Task::Soak(name, soak)).await;
    }

    async fn take(&mut self, gift: Gift) {
        match gift {
            Gift::Spin(name) if self.open.contains_key(&name) => {}
            Gift::Spin(name) => {
                if let Err(error) = self.spin(&name) {
                    self.note(format!("cannot open /{name}: {error:#}"));
                    self.soak(name, Soak::Error("cannot open")).await;
                }
            }
            Gift::Shut(name) => drop(self.open.remove(&name)),
            Gift::Spit(name, frame) => {
                self.shed().await;
                match self.open.get(&name).map(|socket| socket.clients.last()) {
                    Some(Some(newest)) => newest.send(frame),
                    Some(None) => self.soak(name, Soak::Error("not connected")).await,
                    None => self.note(format!("dropped a message for /{name}, which is not open")),
                }
            }
            Gift::Refused(cause) => self.note(cause),
        }
    }

    fn spin(&mut self, name: &Name) -> Result<()> {
        let has_room = self.open.len() < LIMIT_SOCKETS;
        ensure!(has_room, "{LIMIT_SOCKETS} sockets are open already");
        let (listener, file) = files::listen(&self.shared.context.pier, name)?;
        let mut accepting = JoinSet::new();
        accepting.spawn(accept(self.shared.clone(), name.clone(), listener));
        let socket = Socket {
            clients: Vec::new(),
            _accepting: accepting,
            _file: file,
        };
        self.open.insert(name.clone(), socket);
        Ok(())
    }

    async fn hear(&mut self, notice: Notice) {
        match notice {
            Notice::Came(seated) => {
                let name = seated.name.clone();
                if (self.open.get(&name)).is_some_and(|socket| socket.clients.is_empty()) {
                    self.soak(name.clone(), Soak::Connect).await;
                }
                if let Some(socket) = self.open.get_mut(&name) {
                    let client = Client::start(self.shared.clone(), seated, &mut self.connections);
                    socket.clients.push(client);
                }
            }
            Notice::Left(name, number, refusal) => {
                if let (Some(client), Some(refusal)) = (self.let_go(name, number).await, refusal) {
                    client.send(refusal.frame());
                }
            }
        }
    }

    /// Takes a client off its socket, and tells the agent if it was the last.
    async fn let_go(&mut self, name: Name, number: u64) -> Option<Client> {
        let clients = &mut self.open.get_mut(&name)?.clients;
        let client = clients.remove(clients.iter().position(|one| one.number == number)?);
        if clients.is_empty() {
            self.soak(name, Soak::Disconnect).await;
        }
        Some(client)
    }

    /// Arvo cannot be told to wait for a reader, so this is all the back-pressure there can be.
    async fn shed(&mut self) {
        while let Some((name, number)) = self.furthest_behind() {
            self.note(format!("cut off a client of /{name} that does not read"));
            if let Some(client) = self.let_go(name, number).await {
                client.cut_off();
            }
        }
    }

    /// `None` unless too much is unsent.
    fn furthest_behind(&self) -> Option<(Name, u64)> {
        let all = || {
            let sockets = self.open.iter();
            sockets.flat_map(|(name, socket)| socket.clients.iter().map(move |one| (name, one)))
        };
        if all()
            .map(|(_, client)| client.unsent_bytes())
            .sum::<usize>()
            <= UNSENT_BYTES
        {
            return None;
        }
        let (name, client) = all().max_by_key(|(_, client)| client.unsent_bytes())?;
        Some((name.clone(), client.number))
    }
}

async fn accept(shared: Arc<Shared>, name: Name, listener: UnixListener) {
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            tokio::time::sleep(ACCEPT_RETRY).await;
            continue;
        };
        let Ok(seat) = shared.seats.clone().try_acquire_owned() else {
            let refusal = Refusal::CROWDED.frame();
            let _ = stream.into_std().map(|mut stream| stream.write(&refusal));
            continue;
        };
        let _ = shared.notices.send(Notice::Came(Seated {
            number: shared.clients_so_far.fetch_add(1, Relaxed),
            name: name.clone(),
            stream,
            seat,
        }));
    }
}

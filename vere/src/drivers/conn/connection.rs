//! One client: reading its requests, and answering those for the kernel in their order.
//!
//! A client that has stopped sending still gets its answers, and the requests of one that has gone
//! are still carried out.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use tokio::net::UnixStream;
use tokio::net::unix::ReadHalf;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;

use super::attach::Attached;
use super::cards::{self, Bail, Channel, Task};
use super::outlet::{self, LARGE_SHARE, Outlet, Share, WINDOW};
use super::reader::{Jam, Reader};
use super::request::{self, Id, Refusal, Request, answer, answer_with};
use super::{Server, dojo, peel};
use crate::mass;
use crate::ship::{Outcome, Ticket};

/// 256 threads at once.
const THREAD_SHARE: u32 = WINDOW / 256;

/// A request that the kernel has yet to answer.
enum Pending {
    Ovum(Ticket, Arc<Bail>, Share),
    Fyrd(Ticket, Arc<Bail>),
    Peek(Id, oneshot::Receiver<Option<Vec<u8>>>, Share),
    Refused(Refusal),
}

struct Connection<'a> {
    server: &'a Arc<Server>,
    channel: Channel,
    outlet: Outlet,
    pending: mpsc::UnboundedSender<Pending>,
    lines: Option<mpsc::UnboundedSender<dojo::Ask>>,
    attached: Option<Attached>,
    helpers: &'a mut JoinSet<()>,
}

pub async fn serve(server: Arc<Server>, mut stream: UnixStream, number: u64) {
    let instance = server.instance.clone();
    let channel = Channel { instance, number };
    let ((outlet, writer), (pending, waiting)) = (outlet::new(), mpsc::unbounded_channel());
    let mut helpers = JoinSet::new();
    let mut connection = Connection {
        server: &server,
        channel: channel.clone(),
        outlet: outlet.clone(),
        pending,
        lines: None,
        attached: None,
        helpers: &mut helpers,
    };
    let (input, output) = stream.split();
    let ship = &server.ship;
    let read = async move {
        let ended = tokio::select! {
            ended = connection.read(input) => ended,
            () = ship.stopping() => Ok(()),
        };
        if let Err(refusal) = ended {
            let _ = connection.pending.send(Pending::Refused(refusal));
        }
    };
    let write = async {
        writer.run(output).await;
        forget_threads(&server, number);
    };
    tokio::join!(read, settle(&server, number, waiting, outlet), write);
    drop(stream);
    helpers.join_all().await;
    // Khan has heard only of connections that started threads, so a mere peek logs nothing.
    if server.threads().remove(&number).is_some() {
        ship.poke(Task::Done(channel)).await;
    }
}

fn forget_threads(server: &Server, number: u64) {
    let mut threads = server.threads();
    threads.entry(number).and_modify(outlet::Threads::forget);
}

impl Connection<'_> {
    async fn read(&mut self, stream: ReadHalf<'_>) -> Result<(), Refusal> {
        let mut reader = Reader::new(stream, self.server.large_requests.clone());
        while let Some(jam) = reader.next().await? {
            self.take(jam).await?;
        }
        Ok(())
    }

    async fn take(&mut self, jam: Jam) -> Result<(), Refusal> {
        let memory = self.server.context.options.memory;
        let (id, request) = jam.inspect(memory, request::read).await?;
        let (server, outlet) = (self.server, &self.outlet);
        let bail = |id| {
            let frame = OnceLock::new();
            Arc::new(Bail { id, frame })
        };
        let pending = match request {
            Request::Ovum => {
                let (share, bail) = (outlet.reserve(1).await, bail(id));
                let ticket = server.ship.poke(Task::Ovum(jam, bail.clone())).await;
                Pending::Ovum(ticket, bail, share)
            }
            Request::Fyrd if !server.has_khan.load(Relaxed) => return Err(Refusal::NO_KHAN),
            Request::Fyrd => {
                let (share, bail) = (outlet.reserve(THREAD_SHARE).await, bail(id));
                {
                    let mut threads = server.threads();
                    let threads = threads.entry(self.channel.number).or_default();
                    if !outlet.is_gone() {
                        threads.start(bail.id.clone(), outlet.clone(), share);
                    }
                }
                let task = Task::Fyrd(self.channel.clone(), jam, bail.clone());
                Pending::Fyrd(server.ship.poke(task).await, bail)
            }
            Request::Peek => {
                let (share, echoed) = (outlet.reserve(LARGE_SHARE).await, id.clone());
                let found = server.ship.queue_peek(
                    move |heap| {
                        let body = cards::body(&jam, heap);
                        heap.cell((0, 0), body.tail().unwrap_or(body))
                    },
                    move |found| Some(answer_with(&echoed, found.heap().noun(("peek", 0, found)))),
                );
                Pending::Peek(id, found.await, share)
            }
            Request::Peel(path) => {
                let share = outlet.reserve(1).await;
                let mass = match path == ["mass"] {
                    true => server.ship.peek(mass::question, mass::of_answer).await,
                    false => None,
                };
                let flags = peel::Flags {
                    mass,
                    live: server.ship.is_live(),
                    khan: server.has_khan.load(Relaxed),
                };
                let frame = answer(&id, |heap| {
                    peel::answer(heap, &path, &server.context, flags)
                });
                outlet.send(frame, Some(share));
                return Ok(());
            }
            Request::Compact => {
                let share = outlet.reserve(LARGE_SHARE).await;
                server.ship.compact().await;
                outlet.send(answer(&id, |heap| heap.noun(true)), Some(share));
                return Ok(());
            }
            Request::Line { columns, text } => {
                let share = outlet.reserve(LARGE_SHARE).await;
                let lines = self.lines.get_or_insert_with(|| {
                    let (lines, asks) = mpsc::unbounded_channel();
                    let serve = dojo::serve(server.clone(), asks, outlet.clone());
                    self.helpers.spawn(serve);
                    lines
                });
                let _ = lines.send(dojo::Ask {
                    id,
                    columns,
                    text,
                    share,
                });
                return Ok(());
            }
            Request::Size { columns, rows } => {
                let attach = || Attached::new(server, id, outlet.clone(), self.helpers);
                self.attached
                    .get_or_insert_with(attach)
                    .resize(columns, rows);
                return Ok(());
            }
            Request::Belt(belt) => {
                self.attached.as_ref().ok_or(Refusal::DOJO)?.press(belt);
                return Ok(());
            }
        };
        let _ = self.pending.send(pending);
        Ok(())
    }
}

/// Answers each request once the log has it. One that a stop overtakes gets no answer.
async fn settle(
    server: &Server,
    number: u64,
    mut waiting: mpsc::UnboundedReceiver<Pending>,
    outlet: Outlet,
) {
    let bailed = |bail: &Bail| match bail.frame.get() {
        Some(frame) => frame.clone(),
        None => answer(&bail.id, |heap| heap.cell("bail", 0)),
    };
    while let Some(pending) = waiting.recv().await {
        match pending {
            Pending::Ovum(ticket, bail, share) => match ticket.await {
                // As in C Vere, an event whose %crud the kernel took is done.
                Outcome::Committed | Outcome::Replaced(_) => {
                    let done = answer(&bail.id, |heap| heap.cell("news", "done"));
                    outlet.send(done, Some(share));
                }
                Outcome::Failed(_) => outlet.send(bailed(&bail), Some(share)),
                Outcome::Stopped => {}
            },
            Pending::Fyrd(ticket, bail) => {
                if let Outcome::Failed(_) | Outcome::Replaced(_) = ticket.await
                    && let Some(threads) = server.threads().get_mut(&number)
                {
                    threads.finish(&bail.id, bailed(&bail));
                }
            }
            Pending::Peek(id, found, share) => match found.await {
                Ok(Some(frame)) => outlet.send(frame, Some(share)),
                _ if server.ship.is_stopping() => {}
                _ => outlet.send(answer(&id, |heap| heap.cell("peek", 0)), Some(share)),
            },
            Pending::Refused(refusal) => {
                outlet.send(refusal.frame(), None);
                forget_threads(server, number);
            }
        }
    }
}

//! One program that is connected to a socket.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::net::UnixStream;
use tokio::net::unix::WriteHalf;
use tokio::sync::{OwnedSemaphorePermit, mpsc, oneshot};
use tokio::task::{AbortHandle, JoinSet};
use vere_noun::Heap;

use super::cards::{Name, Soak, Task};
use super::{Notice, Shared};
use crate::drivers::conn::Refusal;
use crate::drivers::conn::reader::Reader;

/// How long a client that is let go has to read what it was sent.
const LAST_WRITES: Duration = Duration::from_secs(10);
/// What a waiting frame costs beyond its bytes.
const FRAME_OVERHEAD_BYTES: usize = 64;

/// Dropping it stops reading from the client, and closes the connection once all is written.
pub struct Client {
    pub number: u64,
    frames: mpsc::UnboundedSender<Vec<u8>>,
    unsent_bytes: Arc<AtomicUsize>,
    task: AbortHandle,
    _wanted: oneshot::Sender<()>,
}

/// A connection that has been taken, and its place among all of them.
pub struct Seated {
    pub number: u64,
    pub name: Name,
    pub stream: UnixStream,
    pub seat: OwnedSemaphorePermit,
}

impl Client {
    pub fn start(shared: Arc<Shared>, seated: Seated, tasks: &mut JoinSet<()>) -> Client {
        let Seated {
            number,
            name,
            mut stream,
            seat,
        } = seated;
        let ((frames, waiting), (wanted, let_go)) = (mpsc::unbounded_channel(), oneshot::channel());
        let unsent_bytes = Arc::<AtomicUsize>::default();
        let unsent = unsent_bytes.clone();
        let task = tasks.spawn(async move {
            let (_seat, (input, output)) = (seat, stream.split());
            let listen = async {
                let refusal = read(&shared, &name, Reader::new(input, shared.memory.clone()));
                let notice = Notice::Left(name.clone(), number, refusal.await.err());
                let _ = shared.notices.send(notice);
                std::future::pending::<()>().await
            };
            let listen_until_let_go = async {
                tokio::select! {
                    biased;
                    _ = let_go => tokio::time::sleep(LAST_WRITES).await,
                    () = listen => {}
                }
            };
            tokio::select! {
                () = listen_until_let_go => {}
                () = write(output, waiting, &unsent) => {}
            }
        });
        Client {
            number,
            frames,
            unsent_bytes,
            task,
            _wanted: wanted,
        }
    }

    pub fn send(&self, frame: Vec<u8>) {
        (self.unsent_bytes).fetch_add(frame.len() + FRAME_OVERHEAD_BYTES, Relaxed);
        let _ = self.frames.send(frame);
    }

    pub fn unsent_bytes(&self) -> usize {
        self.unsent_bytes.load(Relaxed)
    }

    /// Closes the connection now, with what is unsent.
    pub fn cut_off(&self) {
        self.task.abort();
    }
}

/// Ends once the client's last message has had its effects, so that it still gets the answer.
async fn read(shared: &Shared, name: &Name, mut reader: Reader<'_>) -> Result<(), Refusal> {
    let mut last = None;
    let mut pass_on = async || {
        while let Some(jam) = reader.next().await? {
            jam.inspect(shared.context.options.memory, check).await?;
            let task = Task::Soak(name.clone(), Soak::Message(jam));
            last = Some(shared.ship.poke(task).await);
        }
        Ok(())
    };
    let ended = pass_on().await;
    if let Some(ticket) = last {
        ticket.await;
    }
    ended
}

fn check(heap: &Heap, jam: &[u8]) -> Result<(), Refusal> {
    let message = heap.cue(jam).or(Err(Refusal::CUE))?;
    let has_mark = message.head().is_ok_and(|mark| mark.is_atom());
    has_mark.then_some(()).ok_or(Refusal::MESSAGE)
}

/// A client that has gone may have sent more, so a failed write ends nothing.
async fn write(
    mut stream: WriteHalf<'_>,
    mut frames: mpsc::UnboundedReceiver<Vec<u8>>,
    unsent_bytes: &AtomicUsize,
) {
    while let Some(frame) = frames.recv().await {
        let _ = stream.write_all(&frame).await;
        unsent_bytes.fetch_sub(frame.len() + FRAME_OVERHEAD_BYTES, Relaxed);
    }
}

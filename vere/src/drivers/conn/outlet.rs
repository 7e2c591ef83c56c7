//! A connection's answers, on their way out.
//!
//! Each request holds part of the connection's window until its answer is written. A client that
//! does not read is therefore soon not read from.

use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncWriteExt, Interest};
use tokio::net::unix::WriteHalf;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, watch};

use super::request::Id;

/// How many `%ovum` requests may be unanswered on one connection.
pub const WINDOW: u32 = 2048;
/// The share of the window for a request whose answer may be large, of which there may be 16.
pub const LARGE_SHARE: u32 = WINDOW / 16;
/// Smaller answers are joined into writes of about this size.
const WRITE_BYTES: usize = 64 << 10;
/// The system tells of a client that has gone only to one who asks.
const HANGUP_POLL: Duration = Duration::from_millis(100);

pub type Share = OwnedSemaphorePermit;
type Outgoing = (Vec<u8>, Option<Share>);

/// The connection stays open for as long as one of these is held, unless the client goes.
#[derive(Clone)]
pub struct Outlet {
    frames: mpsc::UnboundedSender<Outgoing>,
    window: Arc<Semaphore>,
    gone: watch::Receiver<bool>,
}

pub struct Writer {
    frames: mpsc::UnboundedReceiver<Outgoing>,
    gone: watch::Sender<bool>,
}

pub fn new() -> (Outlet, Writer) {
    let ((sender, frames), (gone, is_gone)) = (mpsc::unbounded_channel(), watch::channel(false));
    let outlet = Outlet {
        frames: sender,
        window: Arc::new(Semaphore::new(WINDOW as usize)),
        gone: is_gone,
    };
    (outlet, Writer { frames, gone })
}

impl Outlet {
    pub async fn reserve(&self, share: u32) -> Share {
        let share = self.window.clone().acquire_many_owned(share).await;
        share.expect("the window is never closed")
    }

    /// A frame that has no share must be bounded in some other way.
    pub fn send(&self, frame: Vec<u8>, share: Option<Share>) {
        let _ = self.frames.send((frame, share));
    }

    /// Whether the client has closed its end, and not only stopped sending.
    pub fn is_gone(&self) -> bool {
        *self.gone.borrow()
    }

    pub async fn gone(&self) {
        let _ = self.gone.clone().wait_for(|&gone| gone).await;
    }
}

impl Writer {
    /// Writes until no outlet is left, or the client has gone. Later answers are dropped.
    pub async fn run(mut self, mut stream: WriteHalf<'_>) {
        let (mut batch, mut joined) = (Vec::new(), Vec::new());
        loop {
            let next = self.frames.recv_many(&mut batch, WINDOW as usize);
            let is_there = match tokio::time::timeout(HANGUP_POLL, next).await {
                Ok(0) => return,
                Ok(_) => write(&mut stream, &batch, &mut joined).await.is_ok(),
                Err(_) => !has_hung_up(&stream),
            };
            batch.clear();
            if !is_there {
                self.gone.send_replace(true);
                return;
            }
        }
    }
}

async fn write(
    stream: &mut WriteHalf<'_>,
    batch: &[Outgoing],
    joined: &mut Vec<u8>,
) -> std::io::Result<()> {
    for (frame, _) in batch {
        if joined.len() + frame.len() > WRITE_BYTES {
            stream.write_all(joined).await?;
            joined.clear();
        }
        match frame.len() > WRITE_BYTES {
            true => stream.write_all(frame).await?,
            false => joined.extend_from_slice(frame),
        }
    }
    stream.write_all(joined).await?;
    joined.clear();
    Ok(())
}

fn has_hung_up(stream: &WriteHalf<'_>) -> bool {
    let ready = futures_util::FutureExt::now_or_never(stream.ready(Interest::WRITABLE));
    ready.is_some_and(|ready| ready.map_or(true, |ready| ready.is_write_closed()))
}

/// The threads that one connection has started, and not yet had the results of.
#[derive(Default)]
pub struct Threads(Vec<(Id, Outlet, Share)>);

impl Threads {
    pub fn start(&mut self, id: Id, outlet: Outlet, share: Share) {
        self.0.push((id, outlet, share));
    }

    pub fn finish(&mut self, id: &[u8], frame: Vec<u8>) {
        if let Some(index) = self.0.iter().position(|thread| thread.0 == id) {
            let (_, outlet, share) = self.0.remove(index);
            outlet.send(frame, Some(share));
        }
    }

    /// Waits for none of them any longer.
    pub fn forget(&mut self) {
        self.0.clear();
    }
}

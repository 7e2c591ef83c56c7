//! A connection's stream, with its clocks.

use std::io::{self, ErrorKind, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::{Instant, Sleep, sleep};

use super::clients::Client;

/// A client that has shut its own side may have left, or may wait for its answer, as `nc` does.
const HALF_CLOSED: Duration = Duration::from_secs(2);

pub struct Socket<S> {
    stream: S,
    client: Arc<Client>,
    /// How long the client may take nothing of what waits for it.
    patience: Duration,
    stalled: Option<Pin<Box<Sleep>>>,
    half_closed: Option<Pin<Box<Sleep>>>,
}

impl<S: Unpin> Socket<S> {
    pub fn new(stream: S, client: Arc<Client>, patience: Duration) -> Socket<S> {
        Socket {
            stream,
            client,
            patience,
            stalled: None,
            half_closed: None,
        }
    }

    /// Fails a write that has waited too long.
    fn timed<T>(
        &mut self,
        context: &mut Context<'_>,
        write: impl FnOnce(Pin<&mut S>, &mut Context<'_>) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        let polled = write(Pin::new(&mut self.stream), context);
        if polled.is_pending() {
            let stalled = (self.stalled).get_or_insert_with(|| Box::pin(sleep(self.patience)));
            ready!(stalled.as_mut().poll(context));
            self.client.cut_off();
            return Poll::Ready(Err(ErrorKind::TimedOut.into()));
        }
        polled
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for Socket<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let room = buffer.remaining();
        ready!(Pin::new(&mut self.stream).poll_read(context, buffer))?;
        if buffer.remaining() == room && !self.client.is_idle() {
            let grace = (self.half_closed).get_or_insert_with(|| Box::pin(sleep(HALF_CLOSED)));
            ready!(grace.as_mut().poll(context));
        }
        Poll::Ready(Ok(()))
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Socket<S> {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written = ready!(self.timed(context, |stream, context| {
            stream.poll_write_vectored(context, slices)
        }));
        self.stalled = None;
        self.client.made_progress();
        // A client that has shut its side and is still reading has not left.
        if let Some(grace) = &mut self.half_closed {
            grace.as_mut().reset(Instant::now() + HALF_CLOSED);
        }
        Poll::Ready(written)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let flushed = ready!(self.timed(context, S::poll_flush));
        self.stalled = None;
        Poll::Ready(flushed)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.timed(context, S::poll_shutdown)
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::AsyncWriteExt;

    use super::super::Door;
    use super::super::clients::Clients;
    use super::*;

    #[tokio::test]
    async fn a_client_that_reads_nothing_is_cut_off() {
        let clients = Arc::new(Clients::new(|_, _| Arc::default()));
        let seat = clients.admit(Door::Http, [127, 0, 0, 1].into()).unwrap();
        let (near, _far) = tokio::io::duplex(8);
        let mut socket = Socket::new(near, seat.0.clone(), Duration::from_millis(10));
        socket.write_all(b"fits").await.unwrap();
        let error = socket.write_all(b"does not fit").await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TimedOut);
        seat.0.until_cut_off().await;
    }
}

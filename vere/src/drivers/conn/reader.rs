//! Reading frames from a client, within the memory that all clients of a driver share.

use std::sync::Arc;
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use tokio::io::AsyncReadExt;
use tokio::net::unix::ReadHalf;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use vere_noun::{Heap, Noun};

use super::frame::{self, FrameError, Split};
use super::request::{Refusal, with_scratch};
use crate::engine::Memory;

pub const FRAME_BYTES: usize = 256 << 20;
/// A larger frame takes from the shared memory, and is looked into on another thread.
const SMALL_BYTES: usize = 64 << 10;
/// How long a client may send nothing in the middle of a large frame.
const STALL: Duration = Duration::from_secs(60);

/// A frame's noun on its way to the kernel, since a noun cannot leave its heap.
pub struct Jam {
    bytes: Bytes,
    /// A large one's share of the memory.
    _room: Option<OwnedSemaphorePermit>,
}

impl Jam {
    /// Lets `read` cue it in a heap of its own.
    pub async fn inspect<T: Send + 'static>(
        &self,
        memory: Memory,
        read: fn(&Heap, &[u8]) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        if self.bytes.len() <= SMALL_BYTES {
            return with_scratch(|heap| read(heap, &self.bytes));
        }
        let bytes = self.bytes.clone();
        let read = move || read(&Heap::new(memory.bytes).or(Err(Refusal::CUE))?, &bytes);
        let read = tokio::task::spawn_blocking(read).await;
        read.unwrap_or(Err(Refusal::CUE))
    }

    /// It has been inspected, so only a want of memory makes this `~`, which then fails as any bad
    /// event does.
    pub fn noun<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        heap.cue(&self.bytes).unwrap_or(heap.noun(0))
    }
}

pub struct Reader<'a> {
    stream: ReadHalf<'a>,
    input: BytesMut,
    /// A permit for each byte of large frames. It must hold [`FRAME_BYTES`].
    memory: Arc<Semaphore>,
}

impl<'a> Reader<'a> {
    pub fn new(stream: ReadHalf<'a>, memory: Arc<Semaphore>) -> Reader<'a> {
        let input = BytesMut::new();
        Reader {
            stream,
            input,
            memory,
        }
    }

    /// `None` once the client has stopped sending.
    pub async fn next(&mut self) -> Result<Option<Jam>, Refusal> {
        let (input, mut room) = (&mut self.input, None);
        loop {
            let wanted = match frame::split(input, FRAME_BYTES) {
                Ok(Split::Jam(bytes)) => {
                    if room.is_some() {
                        // Let go of the large buffer.
                        *input = BytesMut::from(&input[..]);
                    }
                    return Ok(Some(Jam { bytes, _room: room }));
                }
                Ok(Split::Short(length)) => length.unwrap_or(0),
                Err(FrameError::Malformed) => return Err(Refusal::FRAME),
                Err(FrameError::TooLarge) => return Err(Refusal::TOO_LARGE),
            };
            if wanted > SMALL_BYTES && room.is_none() {
                let memory = self.memory.clone();
                room = memory.acquire_many_owned(wanted as u32).await.ok();
                input.reserve(frame::HEADER_BYTES + wanted - input.len());
            } else if room.is_none() {
                input.reserve(SMALL_BYTES);
            }
            let read = self.stream.read_buf(input);
            let read = match room {
                Some(_) => (tokio::time::timeout(STALL, read).await).or(Err(Refusal::STALLED))?,
                None => read.await,
            };
            if !matches!(read, Ok(1..)) {
                return Ok(None);
            }
        }
    }
}

//! The other end of the socket, for commands.

use std::collections::HashMap;
use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use vere_noun::{Heap, IntoNoun, Mismatch, Noun};
use vere_persistence::Pier;

use super::{frame, socket};
use crate::engine::Memory;
use crate::output;

/// There is one request at a time, so any id will do but 0, which is a refusal's.
const ID: u64 = 1;
const POLL: Duration = Duration::from_millis(20);
const SLOW_START: Duration = Duration::from_secs(2);
/// A ship opens its socket as soon as it has replayed its log.
const LONGEST_START: Duration = Duration::from_secs(60);

pub struct Client(UnixStream);

impl Client {
    /// Gives `None` if nothing listens: the ship is stopped, or has yet to open its socket.
    pub fn connect(pier: &Pier) -> Result<Option<Client>> {
        match socket::connect(pier.path()) {
            Ok(stream) => Ok(Some(Client(stream))),
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::NotFound | ErrorKind::ConnectionRefused
                ) =>
            {
                Ok(None)
            }
            Err(error) => {
                Err(error).context(format!("cannot connect to {:?}", socket::path(pier.path())))
            }
        }
    }

    /// Waits for a ship that is starting, and fails if it is not running.
    pub fn connect_to_running(pier: &Pier) -> Result<Client> {
        let (path, began) = (pier.path(), Instant::now());
        let mut slow_at = Some(began + SLOW_START);
        loop {
            if let Some(client) = Client::connect(pier)? {
                return Ok(client);
            } else if pier.holder()?.is_none() {
                bail!("the ship in {path:?} is not running; start it with `vere run`");
            } else if began.elapsed() >= LONGEST_START {
                bail!(
                    "the ship in {path:?} has no control socket: it is still replaying its log, or runs with --no-conn"
                );
            } else if slow_at.take_if(|at| *at <= Instant::now()).is_some() {
                output::note("vere: waiting for the ship to open its control socket");
            }
            thread::sleep(POLL);
        }
    }

    pub fn try_clone(&self) -> io::Result<Client> {
        self.0.try_clone().map(Client)
    }

    pub fn set_patience(&self, patience: Duration) -> io::Result<()> {
        self.0.set_read_timeout(Some(patience))
    }

    pub fn send<'h>(&mut self, heap: &'h Heap, request: impl IntoNoun<'h>) -> Result<()> {
        let frame = frame::join(&heap.cell(ID, request).jam()?)?;
        match self.0.write_all(&frame) {
            // Why the ship hung up is there to be read.
            Err(error) if is_hangup(&error) => Ok(()),
            written => written.context("cannot write to the control socket"),
        }
    }

    /// The next answer, without its id, or `None` once the ship has closed the connection.
    pub fn receive<'h>(&mut self, heap: &'h Heap) -> Result<Option<Noun<'h>>> {
        let mut read = || -> Result<Vec<u8>, io::Error> {
            let mut header = [0; frame::HEADER_BYTES];
            self.0.read_exact(&mut header)?;
            let mut jam = vec![0; frame::length(header, usize::MAX).map_err(io::Error::other)?];
            self.0.read_exact(&mut jam).map(|()| jam)
        };
        let jam = match read() {
            Err(error) if is_hangup(&error) => return Ok(None),
            jam => jam.context("cannot read from the control socket")?,
        };
        let (id, answer) = heap.cue(&jam)?.cell()?;
        if id.is_zero() {
            let [_, _, reason] = answer.tuple()?;
            bail!("the ship refused the request: {}", reason.atom()?.text());
        }
        Ok(Some(answer))
    }

    pub fn ask<'h>(&mut self, heap: &'h Heap, request: impl IntoNoun<'h>) -> Result<Noun<'h>> {
        self.send(heap, request)?;
        self.answer(heap)
    }

    pub fn answer<'h>(&mut self, heap: &'h Heap) -> Result<Noun<'h>> {
        self.receive(heap)?
            .context("the ship stopped before it answered")
    }

    /// The ship's metrics, by their names in `%peel /info`.
    pub fn figures(&mut self) -> Result<HashMap<String, u64>> {
        let heap = Memory::DEFAULT.heap()?;
        let [_, _, _, leaves] = self.ask(&heap, ("peel", "info", 0))?.tuple()?;
        let figure = |leaf: Result<Noun<'_>, Mismatch>| {
            let [name, _, value] = leaf?.tuple()?;
            Ok((name.atom()?.text(), value.u64()?))
        };
        leaves.items().map(figure).collect()
    }

    /// Says that no more is coming. The ship closes the connection once it has tidied up.
    pub fn finish(&self) {
        let _ = self.0.shutdown(Shutdown::Write);
    }

    /// Ends the connection for every clone, without waiting for the ship.
    pub fn close(&self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}

fn is_hangup(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), BrokenPipe | ConnectionReset | UnexpectedEof)
}

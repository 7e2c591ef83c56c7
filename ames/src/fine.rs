//! Fine, remote scry in the packets of old Ames.
//!
//! ```text
//! request    tag 1 (0), fragment 4 (from 1), length 2, path
//! response   fragment 4, length 2, path, then what the kernel made: signature, count and data
//! ```
//!
//! Requests are answered here, from hunks that are peeked once. The asking is the kernel's work.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use vere_noun::Ship;

use crate::Packet;
use crate::packet::{is_path, take};
use crate::table::{Asking, Table};

const PATH_BYTES: usize = 384;
const CACHE_BYTES: usize = 128 << 20;
const CACHE_LIFE: Duration = Duration::from_secs(600);
const ASKED_BYTES: usize = 16 << 20;
/// The kernel repeats a request at least every two minutes.
const ASKED_LIFE: Duration = Duration::from_secs(300);

/// A run of [`Hunk::FRAGMENTS`] fragments of what is at a path.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Hunk {
    pub first: u32,
    /// Without its first slash.
    pub path: Vec<u8>,
}

impl Hunk {
    pub const FRAGMENTS: u32 = 4096;
}

/// The fragment and the path, with which a response starts and a request ends.
struct Peep<'a> {
    fragment: u32,
    path: &'a [u8],
}

impl<'a> Peep<'a> {
    fn read(packet: &Packet<'a>) -> Option<Peep<'a>> {
        let mut rest = match packet.is_request() {
            true => packet.content.strip_prefix(&[0])?,
            false => packet.content,
        };
        let fragment = take(&mut rest, 4).ok()? as u32;
        let length = take(&mut rest, 2).ok()? as usize;
        let path = rest.split_off(..length)?.strip_prefix(b"/")?;
        let is_sound = fragment > 0 && length <= PATH_BYTES && is_path(path);
        (is_sound && rest.is_empty() == packet.is_request()).then_some(Peep { fragment, path })
    }
}

#[derive(PartialEq)]
pub struct Asker {
    pub ship: Ship,
    pub from: SocketAddrV4,
    ticks: u8,
    fragment: u32,
}

pub enum Served {
    Response(Asker, Vec<u8>),
    /// It waits for the kernel, or is past the end.
    Nothing,
    Shed,
    Junk,
}

pub struct Fine {
    ship: Ship,
    hunks: Table<Hunk, Vec<Vec<u8>>>,
    asking: Asking<Hunk, Asker>,
    /// What this ship's kernel has asked of others.
    asked: Table<(Ship, Vec<u8>), ()>,
}

impl Fine {
    pub fn new(ship: Ship) -> Fine {
        Fine {
            ship,
            hunks: Table::new(CACHE_BYTES, CACHE_LIFE),
            asking: Asking::default(),
            asked: Table::new(ASKED_BYTES, ASKED_LIFE),
        }
    }

    pub fn cached_bytes(&self) -> usize {
        self.hunks.bytes()
    }

    pub fn next_wake(&self) -> Option<Instant> {
        self.hunks.next_expiry()
    }

    pub fn wake(&mut self, now: Instant) {
        self.hunks.expire(now);
    }

    pub fn next_question(&mut self) -> Option<Hunk> {
        self.asking.next_question()
    }

    /// Takes note of a request of the kernel's.
    pub fn asked(&mut self, request: &Packet<'_>, now: Instant) {
        if let Some(Peep { path, .. }) = Peep::read(request) {
            let key = (request.receiver, path.to_vec());
            self.asked.insert(key, (), path.len(), now);
        }
    }

    /// Any other response would be logged for nothing.
    pub fn is_awaited(&mut self, response: &Packet<'_>, now: Instant) -> bool {
        let key = Peep::read(response).map(|peep| (response.sender, peep.path.to_vec()));
        key.is_some_and(|key| self.asked.get(&key, now).is_some())
    }

    pub fn serve(&mut self, request: &Packet<'_>, from: SocketAddrV4, now: Instant) -> Served {
        let Some(Peep { fragment, path }) = Peep::read(request) else {
            return Served::Junk;
        };
        let hunk = Hunk {
            first: fragment - (fragment - 1) % Hunk::FRAGMENTS,
            path: path.to_vec(),
        };
        let asker = Asker {
            ship: request.sender,
            from: request.origin.unwrap_or(from),
            ticks: request.ticks,
            fragment,
        };
        match self.hunks.get(&hunk, now) {
            Some(fragments) => respond(self.ship, request.version, &hunk, fragments, asker),
            None => match self.asking.wait(hunk, asker) {
                true => Served::Nothing,
                false => Served::Shed,
            },
        }
    }

    /// A path that is not bound yet may be later, so `None` is not remembered.
    pub fn answered(
        &mut self,
        hunk: Hunk,
        fragments: Option<Vec<Vec<u8>>>,
        version: u8,
        now: Instant,
    ) -> Vec<Served> {
        let askers = self.asking.answered(&hunk).into_iter();
        let Some(fragments) = fragments else {
            return Vec::new();
        };
        let served = askers.map(|asker| respond(self.ship, version, &hunk, &fragments, asker));
        let served: Vec<Served> = served.collect();
        let bytes = hunk.path.len() + fragments.iter().map(Vec::len).sum::<usize>();
        self.hunks.insert(hunk, fragments, bytes, now);
        served
    }
}

fn respond(ship: Ship, version: u8, hunk: &Hunk, fragments: &[Vec<u8>], asker: Asker) -> Served {
    let Some(signed) = fragments.get((asker.fragment - hunk.first) as usize) else {
        return Served::Nothing;
    };
    let length = (hunk.path.len() as u16 + 1).to_le_bytes();
    let fragment = asker.fragment.to_le_bytes();
    let response = Packet {
        reserved: Packet::RESPONSE,
        is_fine: true,
        version,
        origin: None,
        ticks: asker.ticks.rotate_left(4),
        sender: ship,
        receiver: asker.ship,
        content: &[&fragment[..], &length, b"/", &hunk.path, signed].concat(),
    };
    Served::Response(asker, response.encode())
}

//! Giving out pages: this ship's own, and as a relay, other ships'.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use super::Outlet;
use super::pact::{Body, Name, Pact, Part, Piece};
use super::tree::{MESSAGE_BYTES, Message};
use crate::table::{Asking, Table};
use crate::{Count, Lane};

const CACHE_BYTES: usize = MESSAGE_BYTES;
const CACHE_LIFE: Duration = Duration::from_secs(600);
const INTEREST_BYTES: usize = 32 << 20;
/// Longer than the longest wait between two tries of a request.
const INTEREST_LIFE: Duration = Duration::from_secs(40);
const INTERESTED: usize = 16;

/// Who waits for which page. A page has no address in it, so this is its only way back.
pub struct Interests(Table<Piece, Vec<SocketAddrV4>>);

impl Interests {
    pub fn new() -> Interests {
        Interests(Table::new(INTEREST_BYTES, INTEREST_LIFE))
    }

    pub fn add(&mut self, piece: Piece, from: SocketAddrV4, now: Instant) {
        let mut addresses = self.0.remove(&piece, now).unwrap_or_default();
        addresses.retain(|&address| address != from);
        addresses.insert(0, from);
        addresses.truncate(INTERESTED);
        let bytes = piece.name.path.len();
        self.0.insert(piece, addresses, bytes, now);
    }

    pub fn take(&mut self, piece: &Piece, now: Instant) -> Option<Vec<Lane>> {
        let addresses = self.0.remove(piece, now)?;
        Some(addresses.into_iter().map(Lane::Address).collect())
    }
}

/// Answers peeks with no event, from messages that are peeked once and whole.
pub struct Publisher {
    messages: Table<Name, Message>,
    asking: Asking<Name, (Part, SocketAddrV4)>,
    /// For pages that the kernel may yet push, such as acks.
    pub interests: Interests,
}

impl Publisher {
    pub fn new() -> Publisher {
        Publisher {
            messages: Table::new(CACHE_BYTES, CACHE_LIFE),
            asking: Asking::default(),
            interests: Interests::new(),
        }
    }

    pub fn cached_bytes(&self) -> usize {
        self.messages.bytes()
    }

    pub fn next_wake(&self) -> Option<Instant> {
        self.messages.next_expiry()
    }

    pub fn wake(&mut self, now: Instant) {
        self.messages.expire(now);
    }

    pub fn next_question(&mut self) -> Option<Name> {
        self.asking.next_question()
    }

    pub fn serve(&mut self, piece: Piece, from: SocketAddrV4, now: Instant, outlet: &mut Outlet) {
        if piece.bloq != Piece::LEAF {
            outlet.counts.add(Count::Junk, 1);
        } else if let Some(message) = self.messages.get(&piece.name, now) {
            respond(message, piece, from, outlet);
        } else if !self.asking.wait(piece.name, (piece.part, from)) {
            outlet.counts.add(Count::Shed, 1);
        }
    }

    /// A path that is not bound yet may be later, so `None` is not remembered.
    pub fn answered(
        &mut self,
        name: Name,
        message: Option<Message>,
        now: Instant,
        outlet: &mut Outlet,
    ) {
        for (part, from) in self.asking.answered(&name) {
            let piece = Piece::new(name.clone(), part);
            match &message {
                Some(message) => respond(message, piece, from, outlet),
                None if part == Part::First => self.interests.add(piece, from, now),
                None => {}
            }
        }
        if let Some(message) = message {
            let bytes = name.path.len() + message.held_bytes();
            self.messages.insert(name, message, bytes, now);
        }
    }
}

fn respond(message: &Message, piece: Piece, to: SocketAddrV4, outlet: &mut Outlet) {
    if let Some(data) = message.data(piece.part) {
        let (hops, body) = (0, Body::Page(piece, data, None));
        outlet.counts.add(Count::MesaServed, 1);
        outlet.send([Lane::Address(to)], &Pact { hops, body }.encode());
    }
}

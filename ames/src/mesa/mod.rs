//! Mesa, or directed messaging.
//!
//! All data is pulled. A *peek* asks for a piece of a named message, and a *page* answers it by
//! the way that it came. A *poke* is a peek for an ack that also brings the start of a message.
//! The kernel deals in whole messages, and the fragments are dealt with here.

mod download;
mod fetcher;
mod gauge;
mod pact;
mod publisher;
mod requests;
mod source;
mod tree;

pub use fetcher::Claim;
pub use pact::{Auth, Body, Data, Name, PACT_BYTES, Pact, Part, Piece};
pub use tree::Message;

pub(crate) use download::Via;
pub(crate) use fetcher::Fetcher;
pub(crate) use pact::MAX_HOPS;
pub(crate) use publisher::{Interests, Publisher};

use crate::count::Counts;
use crate::{Count, Lane, Token};

/// What Mesa's parts give the node.
#[derive(Default)]
pub(crate) struct Outlet {
    pub datagrams: Vec<(Lane, Vec<u8>)>,
    pub counts: Counts,
    tokens: u64,
}

impl Outlet {
    pub fn send(&mut self, lanes: impl IntoIterator<Item = Lane>, bytes: &[u8]) {
        if bytes.len() > PACT_BYTES {
            return self.counts.add(Count::Unroutable, 1);
        }
        let copies = lanes.into_iter().map(|lane| (lane, bytes.to_vec()));
        self.datagrams.extend(copies);
    }

    pub fn token(&mut self) -> Token {
        self.tokens += 1;
        Token(self.tokens)
    }
}

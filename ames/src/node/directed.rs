//! Mesa's packets, each to the part that deals with it.

use std::collections::{HashMap, HashSet};
use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use super::{Node, as_galaxy};
use crate::forward::LANES;
use crate::mesa::{Body, Fetcher, Interests, MAX_HOPS, PACT_BYTES, Pact, Piece, Publisher, Via};
use crate::{Count, Heard, Lane, Token};

/// A kernel that does not speak Mesa may be upgraded to one that does.
const ASK_AGAIN: Duration = Duration::from_secs(60);

pub struct Mesa {
    pub fetcher: Fetcher,
    pub publisher: Publisher,
    /// Apart from the ship's own, so that traffic for others cannot crowd those out.
    relayed: Interests,
    /// The pokes that are with the kernel or in its inbox, so that repeats cost nothing.
    pokes: HashMap<Token, blake3::Hash>,
    poke_hashes: HashSet<blake3::Hash>,
    pub is_spoken: bool,
    pub must_ask: bool,
    asked: Option<Instant>,
}

impl Mesa {
    pub fn new() -> Mesa {
        Mesa {
            fetcher: Fetcher::new(),
            publisher: Publisher::new(),
            relayed: Interests::new(),
            pokes: HashMap::new(),
            poke_hashes: HashSet::new(),
            is_spoken: false,
            must_ask: false,
            asked: None,
        }
    }

    pub fn forget_poke(&mut self, token: Token) {
        if let Some(hash) = self.pokes.remove(&token) {
            self.poke_hashes.remove(&hash);
        }
    }
}

impl Node {
    /// Takes the kernel's `%push`.
    pub fn push(&mut self, mut lanes: Vec<Lane>, bytes: Vec<u8>, now: Instant) {
        self.mesa.is_spoken = true;
        lanes.truncate(LANES);
        let pact = Pact::decode(&bytes).ok();
        match pact.filter(|_| bytes.len() <= PACT_BYTES).map(|it| it.body) {
            Some(Body::Page(piece, ..)) => {
                let interested = self.mesa.publisher.interests.take(&piece, now);
                self.outlet.send(interested.unwrap_or(lanes), &bytes);
            }
            Some(Body::Peek(piece) | Body::Poke(piece, ..)) => {
                (self.mesa.fetcher).request(piece.name, bytes, lanes, now, &mut self.outlet);
            }
            None => self.add(Count::Unroutable, 1),
        }
        self.flush(now);
    }

    pub(super) fn receive_directed(&mut self, from: SocketAddrV4, datagram: &[u8], now: Instant) {
        let pact = (datagram.len() <= PACT_BYTES).then(|| Pact::decode(datagram));
        let Some(Ok(pact)) = pact else {
            return self.add(Count::Junk, 1);
        };
        self.add(Count::MesaReceived, 1);
        let (mesa, outlet, hops) = (&mut self.mesa, &mut self.outlet, pact.hops);
        match pact.body {
            Body::Page(piece, data, next) => {
                let interested = mesa.relayed.take(&piece, now);
                if let Some(lanes) = interested.clone() {
                    let body = Body::Page(piece.clone(), data, next.or(Some(from)));
                    let hops = hops + 1;
                    outlet.counts.add(Count::Forwarded, 1);
                    outlet.send(lanes, &Pact { hops, body }.encode());
                }
                if interested.is_none() || mesa.fetcher.wants(&piece.name) {
                    let via = Via { from, hops, next };
                    mesa.fetcher.hear(piece, data, via, now, outlet);
                }
            }
            Body::Peek(piece) | Body::Poke(piece, ..) if piece.name.ship != self.ship => {
                let ship = piece.name.ship;
                let heard = Heard {
                    from,
                    sender: ship,
                    bytes: datagram.to_vec(),
                    token: None,
                };
                // A request is sent to its ship, or else to that ship's own galaxy.
                match as_galaxy(self.ship).is_some() && as_galaxy(ship).is_none() {
                    true if hops < MAX_HOPS => self.route(ship, heard, now),
                    _ => self.add(Count::Unroutable, 1),
                }
            }
            Body::Peek(piece) => mesa.publisher.serve(piece, from, now, outlet),
            Body::Poke(ref ack, ref payload, _) => self.hear_poke(&pact, ack, payload, from, now),
        }
        self.flush(now);
    }

    fn hear_poke(
        &mut self,
        pact: &Pact<'_>,
        ack: &Piece,
        payload: &Piece,
        from: SocketAddrV4,
        now: Instant,
    ) {
        let mesa = &mut self.mesa;
        if !mesa.is_spoken {
            if mesa.asked.is_none_or(|asked| asked + ASK_AGAIN <= now) {
                (mesa.must_ask, mesa.asked) = (true, Some(now));
            }
            return self.add(Count::Junk, 1);
        }
        mesa.publisher.interests.add(ack.clone(), from, now);
        // The kernel has had this one, and has asked for the rest of it.
        if mesa.fetcher.wants(&payload.name) {
            return;
        }
        let bytes = pact.encode_for_kernel();
        let hash = blake3::hash(&bytes);
        if mesa.poke_hashes.insert(hash) {
            let token = self.outlet.token();
            mesa.pokes.insert(token, hash);
            let poke = Heard {
                from,
                sender: payload.name.ship,
                bytes,
                token: Some(token),
            };
            self.queue(poke, now);
        }
    }

    /// Passes on a peek or a poke, and remembers where its page is to go.
    pub(super) fn forward_directed(&mut self, heard: &Heard, mut lanes: Vec<Lane>, now: Instant) {
        lanes.retain(|lane| matches!(lane, Lane::Address(_)));
        let pact = Pact::decode(&heard.bytes).ok();
        let Some(mut pact) = pact.filter(|_| !lanes.is_empty()) else {
            return self.add(Count::Unroutable, 1);
        };
        let (Body::Peek(piece) | Body::Poke(piece, ..) | Body::Page(piece, ..)) = &pact.body;
        self.mesa.relayed.add(piece.clone(), heard.from, now);
        pact.hops += 1;
        self.add(Count::Forwarded, 1);
        self.outlet.send(lanes, &pact.encode());
    }
}

//! One ship's end of the network.

mod directed;
mod routed;
mod sending;

use std::collections::VecDeque;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Instant;

use vere_noun::Ship;

use crate::fine::Fine;
use crate::forward::Routes;
use crate::galaxies::Galaxies;
use crate::inbox::Inbox;
use crate::mesa::{Outlet, Pact};
use crate::nearby::Nearby;
use crate::trouble::Trouble;
use crate::{Answer, Count, Heard, Lane, Notice, Question, Reach, Token, Verdict, stun};
use directed::Mesa;

const NOTICES: usize = 256;
const KINDS_OF_QUESTION: usize = 5;

/// What the host is to do at once.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Action {
    /// Send a datagram, and tell [`Node::transmitted`] how it went.
    Transmit { to: SocketAddrV4, bytes: Vec<u8> },
    /// Look up these names in turn, and give the first address to [`Node::resolved`].
    Resolve { galaxy: u8, hosts: Vec<String> },
    /// Show this to the ship's owner.
    Report(String),
}

/// After each call that gives it something, the host must take every [`Node::next_action`], and
/// see to [`Node::next_wake`]. It takes packets, notices and questions only as the kernel has time
/// for them.
pub struct Node {
    ship: Ship,
    reach: Reach,
    port: u16,
    version: u8,
    inbox: Inbox,
    routes: Routes,
    galaxies: Galaxies,
    fine: Fine,
    mesa: Mesa,
    stun: Option<stun::Client>,
    /// `None` until the kernel shows that it is new enough for `%dear`.
    nearby: Option<Nearby>,
    actions: VecDeque<Action>,
    notices: VecDeque<Notice>,
    outlet: Outlet,
    is_pages_turn: bool,
    question_turn: usize,
    sending: Trouble<Ipv4Addr>,
    resolving: Trouble<u8>,
    shedding: Trouble<()>,
    forging: Trouble<()>,
    crashing: Trouble<()>,
}

impl Node {
    /// `port` is the one that the ship listens on.
    pub fn new(ship: Ship, reach: Reach, port: u16) -> Node {
        Node {
            ship,
            reach,
            port,
            version: 0,
            inbox: Inbox::default(),
            routes: Routes::default(),
            galaxies: Galaxies::default(),
            fine: Fine::new(ship),
            mesa: Mesa::new(),
            stun: None,
            nearby: None,
            actions: VecDeque::new(),
            notices: VecDeque::new(),
            outlet: Outlet::default(),
            is_pages_turn: false,
            question_turn: 0,
            sending: Trouble::default(),
            resolving: Trouble::default(),
            shedding: Trouble::default(),
            forging: Trouble::default(),
            crashing: Trouble::default(),
        }
    }

    /// The protocol version that the kernel speaks. At first it is 0.
    pub fn set_version(&mut self, version: u8) {
        self.version = version;
    }

    /// The domains that galaxies are named under, best first. What is not a domain is left out.
    pub fn set_domains(&mut self, domains: Vec<String>) {
        self.galaxies.set_domains(domains);
    }

    /// Takes the kernel's `%saxo`, and starts STUN with the galaxy in it. `secret` is random.
    pub fn set_sponsors(&mut self, sponsors: &[Ship], secret: [u8; 32], now: Instant) {
        self.nearby.get_or_insert_with(Nearby::new);
        // The kernel does not always give them in order.
        let galaxy = sponsors.iter().rev().find_map(|&ship| as_galaxy(ship));
        let galaxy = galaxy.filter(|_| as_galaxy(self.ship).is_none());
        if galaxy != self.stun.as_ref().map(|stun| stun.galaxy) {
            self.stun = galaxy.map(|galaxy| stun::Client::new(galaxy, secret, now));
        }
    }

    /// Takes the kernel's `%nail`.
    pub fn nail(&mut self, ship: Ship, lanes: Vec<Lane>, now: Instant) {
        self.routes.nail(ship, lanes, now);
    }

    /// Takes word that a ship is on the local network.
    pub fn discovered(&mut self, ship: Ship, address: SocketAddrV4, now: Instant) {
        // The kernel always looks for a galaxy by name.
        if ship != self.ship
            && as_galaxy(ship).is_none()
            && self.reach.admit(address) == Some(address)
            && let Some(nearby) = &mut self.nearby
            && nearby.is_news(ship, address, now)
        {
            self.notify(Some(Notice::Dear(ship, address)));
        }
    }

    pub fn next_action(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    /// A packet for the kernel. Tell [`Node::judged`] what came of it.
    pub fn next_packet(&mut self) -> Option<Heard> {
        // Pages were asked for, so they have a line of their own that no flood can reach.
        self.is_pages_turn ^= true;
        match self.is_pages_turn {
            true => self.mesa.fetcher.next_page().or_else(|| self.inbox.pop()),
            false => self.inbox.pop().or_else(|| self.mesa.fetcher.next_page()),
        }
    }

    pub fn next_notice(&mut self) -> Option<Notice> {
        self.notices.pop_front()
    }

    /// Give the answer to [`Node::answered`]. The kinds of question take turns.
    pub fn next_question(&mut self) -> Option<Question> {
        (0..KINDS_OF_QUESTION).find_map(|_| {
            self.question_turn = (self.question_turn + 1) % KINDS_OF_QUESTION;
            match self.question_turn {
                0 => self.routes.next_question().map(Question::Lanes),
                1 => self.fine.next_question().map(Question::Hunk),
                2 => self.mesa.publisher.next_question().map(Question::Message),
                3 => self.mesa.fetcher.next_question().map(Question::Claim),
                _ => std::mem::take(&mut self.mesa.must_ask).then_some(Question::Mesa),
            }
        })
    }

    /// When to call [`Node::wake`].
    pub fn next_wake(&self) -> Option<Instant> {
        let wakes = [
            self.stun.as_ref().map(|stun| stun.due),
            self.fine.next_wake(),
            self.mesa.publisher.next_wake(),
            self.mesa.fetcher.next_wake(),
        ];
        wakes.into_iter().flatten().min()
    }

    pub fn wake(&mut self, now: Instant) {
        if let Some(stun) = self.stun.as_mut().filter(|stun| stun.due <= now) {
            let lane = Lane::Galaxy(stun.galaxy);
            match stun.wake(now) {
                Ok(request) => self.dispatch(lane, request, now),
                Err(notice) => self.notify(notice),
            }
        }
        self.fine.wake(now);
        self.mesa.publisher.wake(now);
        self.mesa.fetcher.wake(now, &mut self.outlet);
        self.flush(now);
    }

    pub fn count(&self, count: Count) -> u64 {
        match count {
            Count::Queued => self.inbox.len() as u64,
            Count::Cached => (self.fine.cached_bytes() + self.mesa.publisher.cached_bytes()) as u64,
            Count::Downloading => self.mesa.fetcher.held_bytes() as u64,
            _ => self.outlet.counts.get(count),
        }
    }

    /// Takes a datagram from the network.
    pub fn receive(&mut self, from: SocketAddrV4, datagram: &[u8], now: Instant) {
        self.add(Count::Received, 1);
        if Pact::is_marked(datagram) {
            return self.receive_directed(from, datagram, now);
        }
        match stun::Message::decode(datagram) {
            Some(stun::Message::Request(transaction)) => {
                self.add(Count::StunServed, 1);
                self.transmit(from, stun::Message::Response(transaction, from).encode());
            }
            Some(stun::Message::Response(transaction, address)) => {
                let stun = self.stun.as_mut();
                let notice = stun.and_then(|stun| stun.hear(transaction, address, now));
                self.notify(notice);
            }
            None => self.receive_routed(from, datagram, now),
        }
    }

    /// `sender` and `token` are those of the [`Heard`].
    pub fn judged(&mut self, sender: Ship, token: Option<Token>, verdict: Verdict, now: Instant) {
        if let Some(token) = token {
            self.mesa.forget_poke(token);
            self.mesa.fetcher.judged(token, verdict, now);
        }
        match verdict {
            Verdict::Taken => {
                self.add(Count::Heard, 1);
                self.routes.heard_from(sender);
            }
            Verdict::Crashed => {
                self.add(Count::Crashed, 1);
                let message = || format!("the kernel failed on a packet in the name of {sender}");
                let message = self.crashing.strike((), now, message);
                self.report(message);
            }
            Verdict::Forged => {
                self.add(Count::Forged, 1);
                let message = self.forging.strike((), now, || {
                    let cause = "it is forged or repeated, or one of the two ships has old keys";
                    format!("a packet in the name of {sender} did not decrypt: {cause}")
                });
                self.report(message);
            }
        }
    }

    pub fn answered(&mut self, answer: Answer, now: Instant) {
        let (mesa, outlet) = (&mut self.mesa, &mut self.outlet);
        match answer {
            Answer::Lanes(ship, lanes) => {
                for heard in self.routes.learn(ship, lanes, now) {
                    self.route(ship, heard, now);
                }
            }
            Answer::Hunk(hunk, fragments) => {
                for served in self.fine.answered(hunk, fragments, self.version, now) {
                    self.respond(served, now);
                }
            }
            Answer::Message(name, message) => mesa.publisher.answered(name, message, now, outlet),
            Answer::Claim(claim, is_true) => mesa.fetcher.answered(claim, is_true, now, outlet),
            Answer::Mesa(is_spoken) => mesa.is_spoken |= is_spoken,
        }
        self.flush(now);
    }

    fn queue(&mut self, heard: Heard, now: Instant) {
        let Some(Heard { from, token, .. }) = self.inbox.push(heard) else {
            return;
        };
        if let Some(token) = token {
            self.mesa.forget_poke(token);
        }
        self.add(Count::Shed, 1);
        let message = self.shedding.strike((), now, || {
            format!("packets come faster than the ship can take them; dropping some from {from}")
        });
        self.report(message);
    }

    fn notify(&mut self, notice: Option<Notice>) {
        self.notices.extend(notice);
        if self.notices.len() > NOTICES {
            self.notices.pop_front();
        }
    }

    fn report(&mut self, message: Option<String>) {
        self.actions.extend(message.map(Action::Report));
    }

    fn add(&mut self, count: Count, more: usize) {
        self.outlet.counts.add(count, more);
    }
}

fn as_galaxy(ship: Ship) -> Option<u8> {
    ship.0.try_into().ok()
}

//! One ship's end of the network.

use std::collections::VecDeque;
use std::io;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Instant;

use vere_noun::Ship;

use crate::count::Counts;
use crate::forward::Routes;
use crate::galaxies::Galaxies;
use crate::inbox::Inbox;
use crate::trouble::Trouble;
use crate::{Count, Heard, Lane, PACKET_BYTES, Packet, Reach};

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

/// What the kernel made of a packet.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Verdict {
    Taken,
    Forged,
    Crashed,
}

/// After each call that gives it something, the host must take every [`Node::next_action`]. It
/// takes [`Node::next_packet`] and [`Node::next_question`] only as the kernel has time for them.
pub struct Node {
    ship: Ship,
    reach: Reach,
    port: u16,
    version: u8,
    inbox: Inbox,
    routes: Routes,
    galaxies: Galaxies,
    actions: VecDeque<Action>,
    counts: Counts,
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
            actions: VecDeque::new(),
            counts: Counts::default(),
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

    pub fn next_action(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    /// A packet for the kernel to `%hear`. Tell [`Node::judged`] what came of it.
    pub fn next_packet(&mut self) -> Option<Heard> {
        self.inbox.pop()
    }

    /// A ship whose lanes the kernel is to be asked for. Give the answer to [`Node::answered`].
    pub fn next_question(&mut self) -> Option<Ship> {
        self.routes.next_question()
    }

    pub fn count(&self, count: Count) -> u64 {
        match count {
            Count::Queued => self.inbox.len() as u64,
            _ => self.counts.get(count),
        }
    }

    /// Takes a datagram from the network.
    pub fn receive(&mut self, from: SocketAddrV4, datagram: &[u8], now: Instant) {
        self.counts.add(Count::Received, 1);
        let packet = Packet::decode(datagram, self.version).ok();
        // The kernel ignores a packet in its own name, but would still log it.
        let Some(packet) = packet.filter(|packet| packet.sender != self.ship) else {
            return self.counts.add(Count::Junk, 1);
        };
        let heard = Heard {
            from,
            sender: packet.sender,
            bytes: datagram.to_vec(),
        };
        match packet.receiver == self.ship {
            true => self.queue(heard, now),
            false => self.route(packet.receiver, heard, now),
        }
    }

    pub fn judged(&mut self, sender: Ship, verdict: Verdict, now: Instant) {
        match verdict {
            Verdict::Taken => {
                self.counts.add(Count::Heard, 1);
                // The kernel may just have learnt that the ship has come up, or moved.
                self.routes.forget(sender);
            }
            Verdict::Crashed => {
                self.counts.add(Count::Crashed, 1);
                let message = || format!("the kernel failed on a packet in the name of {sender}");
                let message = self.crashing.strike((), now, message);
                self.report(message);
            }
            Verdict::Forged => {
                self.counts.add(Count::Forged, 1);
                let message = self.forging.strike((), now, || {
                    let cause = "it is forged or repeated, or one of the two ships has old keys";
                    format!("a packet in the name of {sender} did not decrypt: {cause}")
                });
                self.report(message);
            }
        }
    }

    /// Takes the lanes of a ship. With `None`, its packets are left to the kernel to forward.
    pub fn answered(&mut self, ship: Ship, lanes: Option<Vec<Lane>>, now: Instant) {
        for heard in self.routes.learn(ship, lanes, now) {
            self.route(ship, heard, now);
        }
    }

    /// Takes the kernel's `%send`.
    pub fn send(&mut self, lane: Lane, bytes: Vec<u8>, now: Instant) {
        if bytes.len() > PACKET_BYTES {
            return self.counts.add(Count::Unroutable, 1);
        }
        match (lane, self.reach) {
            (Lane::Address(address), _) => self.transmit(address, bytes),
            (Lane::Galaxy(galaxy), Reach::Loopback) => {
                self.transmit_to_galaxy(galaxy, Ipv4Addr::LOCALHOST, bytes);
            }
            (Lane::Galaxy(galaxy), Reach::Internet) => self.send_by_name(galaxy, bytes, now),
        }
    }

    pub fn transmitted(&mut self, to: SocketAddrV4, result: io::Result<()>, now: Instant) {
        let message = match result {
            Ok(()) => {
                self.counts.add(Count::Sent, 1);
                let has_recovered = self.sending.recover(*to.ip());
                has_recovered.then(|| format!("sending to {to} works again"))
            }
            Err(error) => {
                self.counts.add(Count::SendFailed, 1);
                let message = || format!("cannot send to {to}: {error}");
                self.sending.strike(*to.ip(), now, message)
            }
        };
        self.report(message);
    }

    pub fn resolved(&mut self, galaxy: u8, result: io::Result<Ipv4Addr>, now: Instant) {
        let (name, address) = (Ship(galaxy.into()), result.as_ref().ok().copied());
        let held = self.galaxies.get(galaxy).found(address, now);
        let message = match result {
            Ok(address) => {
                for bytes in held {
                    self.transmit_to_galaxy(galaxy, address, bytes);
                }
                let has_recovered = self.resolving.recover(galaxy);
                has_recovered.then(|| format!("found {name} at {address}"))
            }
            Err(error) => {
                self.counts.add(Count::LookupFailed, 1);
                self.counts.add(Count::Unroutable, held.len());
                let message = || format!("cannot look up {name}: {error}");
                self.resolving.strike(galaxy, now, message)
            }
        };
        self.report(message);
    }

    fn queue(&mut self, heard: Heard, now: Instant) {
        let Some(Heard { from, .. }) = self.inbox.push(heard) else {
            return;
        };
        self.counts.add(Count::Shed, 1);
        let message = self.shedding.strike((), now, || {
            format!("packets come faster than the ship can take them; dropping some from {from}")
        });
        self.report(message);
    }

    fn route(&mut self, receiver: Ship, heard: Heard, now: Instant) {
        let route = match u8::try_from(receiver.0) {
            Ok(galaxy) => Some(Some(vec![Lane::Galaxy(galaxy)])),
            Err(_) => self.routes.get(receiver, now),
        };
        match route {
            Some(Some(lanes)) => self.forward(&heard, lanes, now),
            Some(None) => self.queue(heard, now),
            None => {
                let is_shed = !self.routes.wait(receiver, heard);
                self.counts.add(Count::Shed, is_shed.into());
            }
        }
    }

    fn forward(&mut self, heard: &Heard, mut lanes: Vec<Lane>, now: Instant) {
        lanes.retain(|&lane| !self.is_own(lane));
        let packet = Packet::decode(&heard.bytes, self.version).ok();
        let Some(mut packet) = packet.filter(|_| !lanes.is_empty()) else {
            return self.counts.add(Count::Unroutable, 1);
        };
        // The origin lets the receiver answer directly. A galaxy is always answered by name.
        if u8::try_from(packet.sender.0).is_err() {
            packet.origin.get_or_insert(heard.from);
        }
        self.counts.add(Count::Forwarded, 1);
        let bytes = packet.encode();
        for lane in lanes {
            self.send(lane, bytes.clone(), now);
        }
    }

    /// Packets count no hops, so one forwarded to this ship's own socket would go round for ever.
    fn is_own(&self, lane: Lane) -> bool {
        match lane {
            Lane::Galaxy(galaxy) => {
                let is_here = self.reach == Reach::Loopback;
                Ship(galaxy.into()) == self.ship
                    || is_here && self.reach.galaxy_port(galaxy) == self.port
            }
            Lane::Address(address) => (self.reach.admit(address))
                .is_some_and(|to| to.ip().is_loopback() && to.port() == self.port),
        }
    }

    fn send_by_name(&mut self, galaxy: u8, bytes: Vec<u8>, now: Instant) {
        if self.galaxies.get(galaxy).start_lookup(now) {
            let hosts = self.galaxies.hosts(galaxy);
            if hosts.is_empty() {
                let error = io::Error::other("the kernel has named no domain for galaxies");
                self.resolved(galaxy, Err(error), now);
            } else {
                self.actions.push_back(Action::Resolve { galaxy, hosts });
            }
        }
        let known = self.galaxies.get(galaxy);
        match known.address {
            Some(address) => self.transmit_to_galaxy(galaxy, address, bytes),
            None => {
                let is_lost = !known.hold(bytes);
                self.counts.add(Count::Unroutable, is_lost.into());
            }
        }
    }

    fn transmit_to_galaxy(&mut self, galaxy: u8, address: Ipv4Addr, bytes: Vec<u8>) {
        let port = self.reach.galaxy_port(galaxy);
        self.transmit(SocketAddrV4::new(address, port), bytes);
    }

    /// Every datagram leaves through here, so none leaves the ship's reach.
    fn transmit(&mut self, address: SocketAddrV4, bytes: Vec<u8>) {
        match self.reach.admit(address) {
            Some(to) => self.actions.push_back(Action::Transmit { to, bytes }),
            None => self.counts.add(Count::Unroutable, 1),
        }
    }

    fn report(&mut self, message: Option<String>) {
        self.actions.extend(message.map(Action::Report));
    }
}

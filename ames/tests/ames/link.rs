//! Nodes on a network that is a table, with a clock that the test moves.

use std::collections::BTreeMap;
use std::io;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use vere_ames::mesa::{Auth, Message, Name};
use vere_ames::{Action, Answer, Count, Heard, Hunk, Lane, Node, Packet, Question, Reach};
use vere_noun::Ship;

use crate::weather::Weather;

pub const ZOD: Ship = Ship(0);
pub const NEC: Ship = Ship(1);
pub const STAR: Ship = Ship(0x100);
pub const PLANET: Ship = Ship(0x1_0100);
pub const COMET: Ship = Ship(u128::MAX << 16);

pub fn at(address: &str) -> SocketAddrV4 {
    address.parse().unwrap()
}

pub fn packet(sender: Ship, receiver: Ship, content: &[u8]) -> Packet<'_> {
    Packet {
        reserved: 0,
        is_fine: false,
        version: 0,
        origin: None,
        ticks: 0x11,
        sender,
        receiver,
        content,
    }
}

/// What stands for a signature of the hash of a message.
pub fn sign(name: &Name, root: &[u8; 32]) -> Auth {
    let hash = blake3::keyed_hash(root, &name.path);
    Auth::Mac(*hash.as_bytes().first_chunk().unwrap())
}

pub struct Host {
    pub address: SocketAddrV4,
    pub node: Node,
    /// What its kernel says of other ships. Of the rest it says that they have no lanes.
    pub lanes: BTreeMap<Ship, Option<Vec<Lane>>>,
    /// What its kernel publishes by Mesa.
    pub messages: BTreeMap<Name, Vec<u8>>,
    /// How many fragments it has at each path of Fine. Each is its own number, as text.
    pub files: BTreeMap<Vec<u8>, u32>,
    pub questions: usize,
    pub reports: Vec<String>,
}

impl Host {
    fn answer(&self, question: Question) -> Answer {
        match question {
            Question::Lanes(ship) => {
                Answer::Lanes(ship, self.lanes.get(&ship).cloned().unwrap_or(Some(vec![])))
            }
            Question::Hunk(hunk) => {
                let fragments = self.files.get(&hunk.path).map(|&last| {
                    let numbers = (hunk.first..=last).take(Hunk::FRAGMENTS as usize);
                    numbers.map(|number| number.to_string().into()).collect()
                });
                Answer::Hunk(hunk, fragments)
            }
            Question::Message(name) => {
                let message = self.messages.get(&name).and_then(|bytes| {
                    Message::new(bytes.clone(), sign(&name, blake3::hash(bytes).as_bytes()))
                });
                Answer::Message(name, message)
            }
            Question::Claim(claim) => {
                let is_true = claim.auth == sign(&claim.name, &claim.root);
                Answer::Claim(claim, is_true)
            }
            Question::Mesa => Answer::Mesa(true),
        }
    }
}

pub struct Link {
    pub now: Instant,
    pub hosts: BTreeMap<Ship, Host>,
    pub names: BTreeMap<String, Ipv4Addr>,
    pub is_down: bool,
    pub weather: Weather,
    pub lookups: usize,
    /// The destination of every datagram that a node tried to send.
    pub tried: Vec<SocketAddrV4>,
}

impl Link {
    pub fn new(reach: Reach, ships: &[(Ship, &str)]) -> Link {
        let host = |&(ship, address): &(Ship, &str)| {
            let mut node = Node::new(ship, reach, at(address).port());
            node.set_domains(vec!["galaxies.test".into()]);
            let host = Host {
                address: at(address),
                node,
                lanes: BTreeMap::new(),
                messages: BTreeMap::new(),
                files: BTreeMap::new(),
                questions: 0,
                reports: Vec::new(),
            };
            (ship, host)
        };
        Link {
            now: Instant::now(),
            hosts: ships.iter().map(host).collect(),
            names: BTreeMap::new(),
            is_down: false,
            weather: Weather::default(),
            lookups: 0,
            tried: Vec::new(),
        }
    }

    pub fn host(&mut self, ship: Ship) -> &mut Host {
        self.hosts.get_mut(&ship).unwrap()
    }

    pub fn count(&self, ship: Ship, count: Count) -> u64 {
        self.hosts[&ship].node.count(count)
    }

    pub fn wait(&mut self, seconds: f64) {
        self.now += Duration::from_secs_f64(seconds);
    }

    /// Sends as the packet's sender, and runs until nothing is left to do.
    pub fn send(&mut self, lane: Lane, packet: Packet<'_>) {
        let now = self.now;
        (self.host(packet.sender).node).send(lane, packet.encode(), now);
        self.settle();
    }

    pub fn settle(&mut self) {
        let ships: Vec<Ship> = self.hosts.keys().copied().collect();
        let is_settled =
            (0..100_000).any(|_| !(ships.iter().any(|&ship| self.step(ship)) || self.deliver()));
        assert!(is_settled, "a packet is going round for ever");
    }

    /// Lets time pass, with every timer and arrival on the way, until `is_done` or for `seconds`.
    /// Gives how long that was.
    pub fn run(&mut self, seconds: f64, mut is_done: impl FnMut(&mut Link) -> bool) -> f64 {
        let (start, end) = (self.now, self.now + Duration::from_secs_f64(seconds));
        self.settle();
        while !is_done(self) && self.now < end {
            let wakes = self.hosts.values().filter_map(|host| host.node.next_wake());
            let next = wakes.chain(self.weather.next_arrival()).min();
            self.now = next.unwrap_or(end).clamp(self.now, end);
            for host in self.hosts.values_mut() {
                if host.node.next_wake().is_some_and(|wake| wake <= self.now) {
                    host.node.wake(self.now);
                }
            }
            self.settle();
        }
        (self.now - start).as_secs_f64()
    }

    /// Takes the packets that wait for a ship's kernel.
    pub fn heard(&mut self, ship: Ship) -> Vec<Heard> {
        std::iter::from_fn(|| self.host(ship).node.next_packet()).collect()
    }

    fn deliver(&mut self) -> bool {
        let Some((from, to, bytes)) = self.weather.arrival(self.now) else {
            return false;
        };
        if let Some(host) = self.hosts.values_mut().find(|host| host.address == to) {
            host.node.receive(from, &bytes, self.now);
        }
        true
    }

    fn step(&mut self, ship: Ship) -> bool {
        let (now, host) = (self.now, self.hosts.get_mut(&ship).unwrap());
        let unless_down = |is_down: bool| match is_down {
            true => Err(io::Error::other("the network is down")),
            false => Ok(()),
        };
        match host.node.next_action() {
            Some(Action::Transmit { to, bytes }) => {
                self.tried.push(to);
                host.node.transmitted(to, unless_down(self.is_down), now);
                if !self.is_down {
                    self.weather.carry(host.address, to, bytes, now);
                }
            }
            Some(Action::Resolve { galaxy, hosts }) => {
                self.lookups += 1;
                let found = hosts.iter().find_map(|host| self.names.get(host).copied());
                let found = found.ok_or(io::Error::other("no such name"));
                let found = unless_down(self.is_down).and(found);
                host.node.resolved(galaxy, found, now);
            }
            Some(Action::Report(text)) => host.reports.push(text),
            None => {
                let Some(question) = host.node.next_question() else {
                    return false;
                };
                host.questions += 1;
                host.node.answered(host.answer(question), now);
            }
        }
        true
    }
}

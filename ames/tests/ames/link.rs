//! Nodes on a network that is a table, with a clock that the test moves.

use std::collections::BTreeMap;
use std::io;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use vere_ames::{Action, Count, Heard, Lane, Node, Packet, Reach};
use vere_noun::Ship;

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
        version: 0,
        origin: None,
        ticks: 0x11,
        sender,
        receiver,
        content,
    }
}

pub struct Host {
    pub address: SocketAddrV4,
    pub node: Node,
    /// What its kernel says of other ships. Of the rest it says that they have no lanes.
    pub lanes: BTreeMap<Ship, Option<Vec<Lane>>>,
    pub questions: usize,
    pub reports: Vec<String>,
}

pub struct Link {
    pub now: Instant,
    pub hosts: BTreeMap<Ship, Host>,
    pub names: BTreeMap<String, Ipv4Addr>,
    pub is_down: bool,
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
        let is_settled = (0..10_000).any(|_| !ships.iter().any(|&ship| self.step(ship)));
        assert!(is_settled, "a packet is going round for ever");
    }

    /// Takes the packets that wait for a ship's kernel.
    pub fn heard(&mut self, ship: Ship) -> Vec<Heard> {
        std::iter::from_fn(|| self.host(ship).node.next_packet()).collect()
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
                let from = host.address;
                let receiver = self.hosts.values_mut().find(|host| host.address == to);
                if let Some(receiver) = receiver.filter(|_| !self.is_down) {
                    receiver.node.receive(from, &bytes, now);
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
                let Some(ship) = host.node.next_question() else {
                    return false;
                };
                host.questions += 1;
                let lanes = host.lanes.get(&ship).cloned();
                host.node.answered(ship, lanes.unwrap_or(Some(vec![])), now);
            }
        }
        true
    }
}

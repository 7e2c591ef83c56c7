//! Ships on a link that the test controls. It forwards as the host's driver does.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use vere_ames::{Lane, Packet};
use vere_noun::{Date, Noun, Ship};
use vere_pill::{Birth, Key, Pill, starter};

use crate::harness::{START, Starter, machine};

pub const VERSION: u8 = 7;
pub const POST: &str = include_str!("../../../../tests/fixtures/post.hoon");
const TICK: Duration = Duration::from_millis(10);

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) % limit
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.below(256) as u8).collect()
    }
}

pub struct Host {
    pub ship: Starter,
    pub name: Ship,
    pub port: u16,
    pub is_up: bool,
}

#[derive(Clone)]
pub struct Datagram {
    pub from: u16,
    pub to: u16,
    pub bytes: Vec<u8>,
}

pub struct Network {
    pub hosts: Vec<Host>,
    pub random: Random,
    /// In 100 datagrams, how many are dropped, how many doubled, and how many held back.
    pub faults: u64,
    /// Pairs of hosts that cannot reach each other.
    pub walls: Vec<[usize; 2]>,
    /// All that was sent.
    pub wire: Vec<Datagram>,
    /// How many packets a kernel refused.
    pub refused: usize,
    ticks: u64,
    ports: u16,
    flying: Vec<(u64, Datagram)>,
}

pub fn address(port: u16) -> SocketAddrV4 {
    SocketAddrV4::new(Ipv4Addr::LOCALHOST, port)
}

impl Network {
    pub fn new() -> Network {
        Network {
            hosts: Vec::new(),
            random: Random(1),
            faults: 0,
            walls: Vec::new(),
            wire: Vec::new(),
            refused: 0,
            ticks: 0,
            ports: 4000,
            flying: Vec::new(),
        }
    }

    /// Two fake galaxies that have met, and whose `%post` is open to anyone.
    pub fn pair() -> Network {
        let mut network = Network::new();
        for name in ["~zod", "~nec"] {
            let host = network.fake(name);
            network.install_post(host);
        }
        network.greet(0, 1);
        network
    }

    pub fn fake(&mut self, name: &str) -> usize {
        self.boot(name.parse().unwrap(), None)
    }

    pub fn comet(&mut self) -> usize {
        let key = Key::comet(&self.random.bytes(64).try_into().unwrap());
        self.boot(key.ship(), Some(key))
    }

    pub fn launch(&mut self, parent: usize, name: &str) -> usize {
        let ticket = self.dojo(parent, &format!("|launch {name}"));
        let key = Key::parse(self.hosts[parent].ship.heap(), &ticket);
        let key = key.unwrap_or_else(|error| panic!("{error}: {ticket}"));
        assert_eq!(key.ship().to_string(), name);
        self.boot(key.ship(), Some(key))
    }

    fn boot(&mut self, name: Ship, key: Option<Key>) -> usize {
        let (machine, index) = (machine(), self.hosts.len());
        let birth = Birth {
            ship: name,
            entropy: self.random.bytes(64).try_into().unwrap(),
            now: Date(START.0 + ((index as u128) << 55)),
            verbose: false,
        };
        let pill = Pill::parse(machine.heap(), starter::PILL).unwrap();
        let boot = match key {
            Some(key) => pill.boot_events_with_key(machine.heap(), &birth, &key),
            None => pill.boot_events(machine.heap(), &birth),
        };
        let boot = boot.unwrap();
        self.hosts.push(Host {
            ship: Starter::boot(machine, &boot.lifecycle, &boot.events),
            name,
            port: 0,
            is_up: false,
        });
        self.start(index);
        index
    }

    /// Starts a host, on a new port unless it is a galaxy.
    pub fn start(&mut self, index: usize) {
        let host = &mut self.hosts[index];
        self.ports += 1;
        host.port = u8::try_from(host.name.0).map_or(self.ports, |name| 31337 + u16::from(name));
        host.is_up = true;
        host.ship.send("[/a/newt/0v1 %born 0]");
    }

    pub fn install_post(&mut self, host: usize) {
        let printed = (self.hosts[host].ship).commit(&[("apps/post.hoon", Some(POST))]);
        assert!(printed.contains("started"), "{printed}");
        assert_eq!(self.dojo(host, "|allow %post %anyone"), "ok");
    }

    pub fn name(&self, host: usize) -> Ship {
        self.hosts[host].name
    }

    pub fn dojo(&mut self, host: usize, line: &str) -> String {
        self.hosts[host].ship.dojo(line)
    }

    /// Enters a line, lets the network run, and gives all that was printed.
    pub fn command(&mut self, host: usize, line: &str) -> String {
        let printed = self.dojo(host, line);
        self.run(3);
        printed + &self.hosts[host].ship.printed()
    }

    /// Gives one host the address of another.
    pub fn introduce(&mut self, host: usize, other: usize) {
        let (name, port) = (self.name(other), self.hosts[other].port);
        let line = format!("|peer {name} '127.0.0.1:{port}'");
        assert!(self.command(host, &line).starts_with("ok"));
    }

    pub fn try_greet(&mut self, host: usize, other: usize) -> bool {
        let name = self.name(other);
        let printed = self.command(host, &format!("|hi {name} 'hello'"));
        printed.contains(&format!("hi {name} successful"))
    }

    #[track_caller]
    pub fn greet(&mut self, host: usize, other: usize) {
        assert!(self.try_greet(host, other), "{}", self.dojo(host, "+peers"));
        let heard = self.hosts[other].ship.printed();
        assert!(heard.contains(&format!("< {}: hello", self.name(host))));
    }

    /// What a host's `%post` has `heard`, or had `acked` or `nacked`, from another.
    pub fn numbers(&mut self, host: usize, kind: &str, other: usize) -> Vec<u64> {
        let path = [kind, &self.name(other).to_string()];
        self.peek(host, "gx", "post", &path, |list| {
            list.items()
                .map(|item| item.unwrap().u64().unwrap())
                .collect()
        })
    }

    /// The life of another that a host knows.
    pub fn life(&mut self, host: usize, other: usize) -> u64 {
        let path = ["peers", &self.name(other).to_string(), "life"];
        self.peek(host, "ax", "", &path, |life| life.u64().unwrap())
    }

    fn peek<T>(
        &mut self,
        host: usize,
        view: &str,
        desk: &str,
        path: &[&str],
        read: fn(Noun<'_>) -> T,
    ) -> T {
        let kernel = &mut self.hosts[host].ship.kernel;
        let path = kernel.heap().list(path.iter().copied());
        let question = kernel.heap().root((0, false, "once", view, desk, path));
        let answer = kernel.peek(&question).unwrap().unwrap();
        read(kernel.heap().get(&answer).at(15).unwrap())
    }

    /// Takes what a host wants to send, so that it is not sent.
    pub fn intercept(&mut self, host: usize) -> Vec<Datagram> {
        let from = self.hosts[host].port;
        self.hosts[host].ship.take("send", |_, data| Datagram {
            from,
            to: port_of(data.head().unwrap()),
            bytes: data.tail().unwrap().atom().unwrap().bytes().to_vec(),
        })
    }

    /// Gives a packet to a kernel, and says whether it was logged. If not, nothing may change.
    pub fn hear(&mut self, host: usize, from: u16, bytes: &[u8]) -> bool {
        let ship = &mut self.hosts[host].ship;
        let before = (ship.log.len(), ship.kernel.mug());
        let lane = Lane::Address(address(from));
        let result =
            ship.try_poke(|heap| heap.noun((heap.list(["a", "ames"]), "hear", lane, bytes)));
        if let Err(error) = &result {
            assert!(error.contains("cryptographic check"), "{error}");
            assert_eq!((ship.log.len(), ship.kernel.mug()), before);
            self.refused += 1;
        }
        result.is_ok()
    }

    pub fn run(&mut self, seconds: u64) {
        (0..100 * seconds).for_each(|_| self.tick());
    }

    pub fn tick(&mut self) {
        self.ticks += 1;
        for host in 0..self.hosts.len() {
            if self.hosts[host].is_up {
                self.hosts[host].ship.wait(TICK);
                for datagram in self.intercept(host) {
                    self.send(datagram);
                }
            }
        }
        let now = self.ticks;
        let due: Vec<_> = self.flying.extract_if(.., |each| each.0 <= now).collect();
        for (_, datagram) in due {
            self.deliver(datagram);
        }
    }

    fn send(&mut self, datagram: Datagram) {
        assert!(datagram.bytes.len() <= 1280);
        let mut happens = || self.random.below(100) < self.faults;
        let copies = 1 + usize::from(happens()) - usize::from(happens());
        for _ in 0..copies {
            let is_late = self.random.below(100) < self.faults;
            let delay = if is_late { self.random.below(20) } else { 0 };
            self.flying.push((self.ticks + delay, datagram.clone()));
        }
        self.wire.push(datagram);
    }

    fn deliver(&mut self, datagram: Datagram) {
        let at = |port| (self.hosts.iter()).position(|host| host.is_up && host.port == port);
        let (Some(from), Some(to)) = (at(datagram.from), at(datagram.to)) else {
            return;
        };
        if self.walls.contains(&[from, to]) || self.walls.contains(&[to, from]) {
            return;
        }
        let mut packet = Packet::decode(&datagram.bytes, VERSION).unwrap();
        if packet.receiver == self.name(to) {
            self.hear(to, datagram.from, &datagram.bytes);
            return;
        }
        if packet.sender.0 > 255 {
            packet.origin.get_or_insert(address(datagram.from));
        }
        let path = ["peers", &packet.receiver.to_string(), "forward-lane"];
        let read = |lanes: Noun<'_>| lanes.items().flatten().map(port_of).collect::<Vec<u16>>();
        for port in self.peek(to, "ax", "", &path, read) {
            self.send(Datagram {
                from: datagram.to,
                to: port,
                bytes: packet.encode(),
            });
        }
    }
}

fn port_of(lane: Noun<'_>) -> u16 {
    match Lane::read(lane).unwrap().unwrap() {
        Lane::Galaxy(galaxy) => 31337 + u16::from(galaxy),
        Lane::Address(address) => address.port(),
    }
}

//! mDNS and NAT-PMP, for real ships of the tiny kernel, on a network that is all loopback.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, UdpSocket};
use std::time::Duration;

use rustix::process::Signal;
use socket2::{Domain, Socket, Type};
use vere_noun::Ship;
use vere_persistence::{Identity, Pier};

use super::isolation::{ip, isolated};
use crate::support::{Home, Running, jam, wait_until};

/// Makes a network whose router is the socket.
fn router() -> UdpSocket {
    ip("address add 192.0.2.1/24 dev lo");
    ip("route add default via 192.0.2.1 dev lo");
    let socket = UdpSocket::bind("192.0.2.1:5351").unwrap();
    (socket.set_read_timeout(Some(Duration::from_secs(60)))).unwrap();
    socket
}

/// Runs a star that is not fake, and whose kernel names its sponsors as a new Arvo does.
fn run(home: &Home, name: &str, options: &str) -> Running {
    let zod = Pier::open(&home.path("zod")).unwrap();
    let identity = Identity {
        ship: format!("~{name}").parse::<Ship>().unwrap().0,
        fake: false,
        ..zod.identity()
    };
    let records: Vec<_> = zod.read(1).unwrap().map(Result::unwrap).collect();
    Pier::create(&home.path(name), identity, records).unwrap();
    home.write("saxo", jam("[/a %emit ~[[/newt %saxo ~[0]]]]"));
    let ship = home.spawn(&format!("run {name} --inject saxo {options}"));
    ship.wait_for_err(&format!("~{name}: ready"));
    ship
}

#[test]
#[ignore = "needs unshare and ip"]
fn the_router_is_asked_for_the_port_and_asked_again_in_time() {
    let name = "the_router_is_asked_for_the_port_and_asked_again_in_time";
    isolated(module_path!(), name, || {
        let (home, router) = (Home::with_ship(), router());
        let ship = run(&home, "marzod", "--ames-port 4000");
        // Version 0, UDP, the two ports, and 7,200 s.
        let request = |public: u8| [0, 1, 0, 0, 0x0f, 0xa0, 0x0f, public, 0, 0, 0x1c, 0x20];
        let mut buffer = [0; 12];
        let (_, from) = router.recv_from(&mut buffer).unwrap();
        assert_eq!(buffer, request(0xa0));
        // Port 4001, for 2 s.
        let grant = [0, 129, 0, 0, 0, 0, 0, 1, 0x0f, 0xa0, 0x0f, 0xa1, 0, 0, 0, 2];
        router.send_to(&grant, from).unwrap();
        ship.wait_for_err("ames: router 192.0.2.1 maps port 4001 to 4000");

        while buffer != request(0xa1) {
            let (_, from) = router.recv_from(&mut buffer).unwrap();
            let refusal = [0, 129, 0, 2, 0, 0, 0, 1, 0x0f, 0xa0, 0, 0, 0, 0, 0, 0];
            router.send_to(&refusal, from).unwrap();
        }
        ship.wait_for_err("ames: router 192.0.2.1 will not map port 4000");
    });
}

#[test]
#[ignore = "needs unshare and ip"]
fn two_ships_on_one_network_find_each_other() {
    let name = "two_ships_on_one_network_find_each_other";
    isolated(module_path!(), name, || {
        let (home, _router) = (Home::with_ship(), router());
        let ships = [("marzod", 4000), ("binzod", 4001)];
        let _running = ships.map(|(name, port)| run(&home, name, &format!("--ames-port {port}")));
        for (name, other, port) in [("marzod", 512, 4001), ("binzod", 256, 4000)] {
            let pier = Pier::open(&home.path(name)).unwrap();
            let heap = vere_noun::Heap::new(1 << 24).unwrap();
            let is_dear = |record: vere_persistence::Record| {
                let card = heap.cue(&record.jam).unwrap().at(7);
                let Ok([tag, ship, _, lane]) = card.and_then(|card| card.tuple()) else {
                    return false;
                };
                tag.is("dear") && ship.u64() == Ok(other) && lane.u64().unwrap() >> 32 == port
            };
            let has_found = || pier.read(1).unwrap().flatten().any(is_dear);
            wait_until(has_found, || format!("no %dear on ~{name}"));
        }
    });
}

#[test]
#[ignore = "needs unshare and ip"]
fn an_offline_or_fake_ship_uses_neither() {
    let name = "an_offline_or_fake_ship_uses_neither";
    isolated(module_path!(), name, || {
        let (home, router) = (Home::with_ship(), router());
        // A ship that used mDNS would share this port, and its queries would come here.
        let mdns = Socket::new(Domain::IPV4, Type::DGRAM, None).unwrap();
        mdns.set_reuse_address(true).unwrap();
        let any = std::net::SocketAddr::from((Ipv4Addr::UNSPECIFIED, 5353));
        mdns.bind(&any.into()).unwrap();
        let group = Ipv4Addr::new(224, 0, 0, 251);
        (mdns.join_multicast_v4(&group, &Ipv4Addr::LOCALHOST)).unwrap();

        let (mut offline, mut fake) = (run(&home, "marzod", "--offline"), home.spawn("run zod"));
        fake.wait_for_err("~zod: ready");
        for ship in [&mut offline, &mut fake] {
            ship.echo("up");
            ship.end_by(Signal::TERM).ok();
        }
        let sockets = [router, mdns.into()];
        let is_silent = |socket: &UdpSocket| {
            socket.set_nonblocking(true).unwrap();
            (socket.recv(&mut [0; 1500])).is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
        };
        assert!(sockets.iter().all(is_silent));

        let _online = run(&home, "binzod", "--ames-port 0");
        for socket in &sockets {
            wait_until(|| !is_silent(socket), || format!("{socket:?} is deaf"));
        }
    });
}

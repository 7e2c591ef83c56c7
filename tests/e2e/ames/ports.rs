//! The driver under the tiny kernel. Packets go only to ports that the test or its ship holds.

use std::net::UdpSocket;

use rustix::process::Signal;
use vere_ames::Packet;
use vere_noun::Ship;

use super::{hears, packet, socket, start};
use crate::support::{Home, wait_until};

/// The first of `galaxies` whose port is free, and a socket that holds the port.
fn free_galaxy(mut galaxies: std::ops::Range<u16>) -> (u16, UdpSocket) {
    let hold = |galaxy| Some((galaxy, socket(31337 + galaxy).ok()?));
    galaxies.find_map(hold).unwrap()
}

/// Boots a galaxy in a folder of its name.
fn boot(home: &Home, galaxy: u16) -> String {
    let name = Ship(galaxy.into()).to_string().split_off(1);
    let flags = "--pill tiny.pill --offline --exit --ames-port 0";
    home.vere(&format!("boot {name} --fake {name} {flags}"))
        .ok();
    name
}

#[test]
fn a_taken_port_is_named_and_stops_only_a_ship_that_asked_for_it() {
    let (home, (galaxy, _held)) = (Home::new(), free_galaxy(100..150));
    let (name, port) = (boot(&home, galaxy), 31337 + galaxy);

    let mut ship = start(&home, &name, "");
    ship.wait_for_err(&format!("ames: port {port} is taken, so other ships"));
    ship.wait_for_err("ames: live on");
    ship.echo("up");
    ship.end_by(Signal::TERM).ok();

    home.vere(&format!("run {name} --offline --ames-port {port}"))
        .fails(1, &format!("cannot use UDP port {port}"));
}

#[test]
fn a_galaxy_hears_its_own_packets_and_passes_on_the_rest() {
    let (home, (galaxy, held)) = (Home::new(), free_galaxy(150..200));
    let (name, port) = (boot(&home, galaxy), 31337 + galaxy);
    drop(held);
    let ship = start(&home, &name, "");
    ship.wait_for_err(&format!("ames: live on {port} (localhost only)"));

    let (planet, (other, others_socket)) = (socket(0).unwrap(), free_galaxy(200..256));
    planet.connect(("127.0.0.1", port)).unwrap();
    let ours = packet(0x1_0100, galaxy.into(), b"hi").encode();
    let mut theirs = packet(0x1_0100, other.into(), b"hi");
    let overlong = [&ours[..], &[0; 3000]].concat();
    for bytes in [&b""[..], &ours[..12], &overlong, &theirs.encode(), &ours] {
        planet.send(bytes).unwrap();
    }
    let mut buffer = [0; 100];
    let length = others_socket.recv(&mut buffer).unwrap();
    theirs.origin = planet.local_addr().unwrap().to_string().parse().ok();
    assert_eq!(Packet::decode(&buffer[..length], 0), Ok(theirs));
    wait_until(|| hears(&home, &name) > 0, || "no %hear".into());
    assert_eq!(hears(&home, &name), 1);
}

#[test]
fn a_galaxy_answers_a_thousand_stun_requests_and_logs_nothing() {
    let home = Home::with_ship();
    let mut ship = home.start("--ames-port 0");
    ship.echo("up");
    let (client, events) = (socket(0).unwrap(), home.tags());
    let port = home.json("info zod --json")["ports"]["ames"].as_u64();
    client.connect(("127.0.0.1", port.unwrap() as u16)).unwrap();

    let cookie = [0x21, 0x12, 0xa4, 0x42];
    let port = (client.local_addr().unwrap().port() ^ 0x2112).to_be_bytes();
    let address = [&[0, 0x20, 0, 8, 0, 1][..], &port, &[0x5e, 0x12, 0xa4, 0x43]].concat();
    let transactions: Vec<String> = (0..1000).map(|number| format!("{number:12}")).collect();
    for burst in transactions.chunks(50) {
        for transaction in burst {
            let request = [&[0, 1, 0, 0], &cookie, transaction.as_bytes()].concat();
            client.send(&request).unwrap();
        }
        for transaction in burst {
            let mut response = [0; 100];
            assert_eq!(client.recv(&mut response).unwrap(), 40);
            let expected = [&[1, 1, 0, 20], &cookie, transaction.as_bytes(), &address];
            assert_eq!(response[..32], expected.concat());
        }
    }
    ship.end_by(Signal::TERM).ok();
    assert_eq!(home.tags(), events);
}

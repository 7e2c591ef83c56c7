//! Ships of real Arvo.

use std::fs;
use std::net::UdpSocket;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::Instant;

use rustix::process::Signal;
use vere_noun::murmur3;

use super::isolation::isolated;
use super::relay::Relay;
use super::{hears, packet, socket, start};
use crate::support::{Home, Running, wait_until};

fn home_with(ships: &[&str]) -> Home {
    let home = Home::new();
    ships.iter().for_each(|ship| home.add_brass_ship(ship));
    home
}

#[track_caller]
fn enter(ship: &mut Running, line: &str, output: &str) {
    ship.send(&format!("{line}\n"));
    ship.wait_for_out(output);
}

#[test]
#[ignore = "needs brass-417.pill"]
fn two_ships_say_hi() {
    isolated(module_path!(), "two_ships_say_hi", || {
        let home = home_with(&["zod", "nec"]);
        let [mut zod, mut nec] = ["zod", "nec"].map(|ship| start(&home, ship, ""));
        nec.wait_for_err("ames: live on 31338 (localhost only)");
        enter(&mut zod, "|hi ~nec \"ping\"", "hi ~nec successful");
        nec.wait_for_out("< ~zod: ping");
        enter(&mut nec, "|hi ~zod \"pong\"", "hi ~zod successful");
        zod.wait_for_out("< ~nec: pong");

        nec.end_by(Signal::KILL);
        zod.send("|hi ~nec \"while you were out\"\n");
        start(&home, "nec", "").wait_for_out("< ~zod: while you were out");
    });
}

#[test]
#[ignore = "needs brass-417.pill"]
fn a_desk_crosses_a_bad_network() {
    isolated(module_path!(), "a_desk_crosses_a_bad_network", || {
        let home = home_with(&["zod", "nec"]);
        let relay = Relay::start([(31337, 4000), (31338, 4001)]);
        let mut zod = start(&home, "zod", "--ames-port 4000");
        let mut nec = start(&home, "nec", "--ames-port 4001");
        // 1 MiB of SHA-512's output.
        let data = "(rep 9 (turn (gulf 1 16.384) shaz))";
        zod.send("|merge %big our %base\n");
        zod.wait_for_err("merged with strategy");
        enter(&mut zod, "|public %big", "> |public %big\n>=");
        enter(
            &mut zod,
            &format!("*/~zod/big/1/data/atom {data}"),
            "/data/atom\n",
        );

        let began = Instant::now();
        nec.send("|sync %big ~zod %big\n");
        // Arvo's own resending sets the pace, so patience is asked for only part by part.
        let packets = || relay.0.packets.load(Relaxed);
        for part in (100..=2000).step_by(100) {
            wait_until(|| packets() >= part, || format!("{:?}", relay.0));
        }
        nec.wait_for_err("merge into %big succeeded");
        let check =
            format!("=+(.^(@ %cx /~nec/big/(scot %da now)/data/atom) [(met 3 -) =(- {data})])");
        enter(&mut nec, &check, "[1.048.576 %.y]");

        println!("{:?} in {:?}", relay.0, began.elapsed());
        for harmed in [&relay.0.dropped, &relay.0.duplicated, &relay.0.reordered] {
            assert!(harmed.load(Relaxed) > packets() / 30);
        }
    });
}

fn resident_kibibytes(ship: &Running) -> u64 {
    let status = fs::read_to_string(format!("/proc/{}/status", ship.pid())).unwrap();
    let line = status.lines().find(|line| line.starts_with("RssAnon"));
    let size = line.unwrap().split_whitespace().nth(1);
    size.unwrap().parse().unwrap()
}

/// Noise, damaged packets for ~zod, and sound ones for planets that it has never heard of.
fn junk(number: u32) -> Vec<u8> {
    let hash = |seed: u32| murmur3(seed, &number.to_le_bytes());
    let noise = hash(0).to_le_bytes().repeat(1 + hash(1) as usize % 300);
    let mut bytes = packet(1, 0, &noise).encode();
    match number % 5 {
        0 => return noise,
        1 => bytes[0] ^= 1 << (3 + hash(2) % 4),
        2 => bytes[2] ^= 1 << (hash(2) % 8),
        3 => bytes.truncate(hash(2) as usize % 10),
        _ => return packet(1, (1 << 16) + u128::from(hash(2) % 500), &noise).encode(),
    }
    bytes
}

/// Sends `datagrams` no faster than ~zod reads them, so that the system drops none. The sign that
/// it has read them is that it forwards a packet to ~nec, whose port `socket` holds.
fn pour(socket: &UdpSocket, datagrams: impl Iterator<Item = Vec<u8>>) {
    let send = |bytes: &[u8]| socket.send_to(bytes, "127.0.0.1:31337").unwrap();
    for (index, bytes) in datagrams.enumerate() {
        send(&bytes);
        if index % 50 == 49 {
            send(&packet(2, 1, b"done?").encode());
            socket.recv(&mut [0; 100]).unwrap();
        }
    }
}

#[test]
#[ignore = "needs brass-417.pill"]
fn junk_costs_no_event_and_little_memory() {
    let name = "junk_costs_no_event_and_little_memory";
    isolated(module_path!(), name, || {
        let (home, socket) = (home_with(&["zod"]), socket(31338).unwrap());
        let mut zod = start(&home, "zod", "");
        enter(&mut zod, "(add 2 2)", "\n4\n");
        let (before, events) = (resident_kibibytes(&zod), hears(&home, "zod"));

        let began = Instant::now();
        pour(&socket, (0..100_000).map(junk));
        let (took, after) = (began.elapsed(), resident_kibibytes(&zod));
        println!("100,000 in {took:?}; {before} KiB, then {after} KiB");
        assert!(after < before + (32 << 10));

        // This flood is not paced, and lasts until the dojo and a timer have both had their turn.
        thread::scope(|scope| {
            let dojo = scope.spawn(|| {
                enter(&mut zod, "(mul 6 7)", "\n42\n");
                enter(&mut zod, "-time ~s1", "\n~s");
            });
            for number in (0..).take_while(|_| !dojo.is_finished()) {
                socket.send_to(&junk(number), "127.0.0.1:31337").unwrap();
            }
        });
        let ended = zod.end_by(Signal::TERM);
        assert_eq!(hears(&home, "zod"), events);
        assert!(ended.err.lines().count() < 20, "{ended:?}");
    });
}

#[test]
#[ignore = "needs brass-417.pill"]
fn forgeries_cost_no_event() {
    isolated(module_path!(), "forgeries_cost_no_event", || {
        let home = home_with(&["zod", "nec"]);
        let [mut zod, mut nec] = ["zod", "nec"].map(|ship| start(&home, ship, ""));
        enter(&mut nec, "|hi ~zod", "hi ~zod successful");
        nec.end_by(Signal::TERM).ok();
        enter(&mut zod, "(add 2 2)", "\n4\n");
        let (socket, events) = (socket(31338).unwrap(), hears(&home, "zod"));

        // A tag, a length of 20, and that much text.
        let content = [&[7; 16][..], &[20, 0], &[7; 20]].concat();
        pour(&socket, (0..5_000).map(|_| packet(1, 0, &content).encode()));
        zod.wait_for_err("a packet in the name of ~nec did not decrypt");
        enter(&mut zod, "(mul 6 7)", "\n42\n");
        let ended = zod.end_by(Signal::TERM);
        assert_eq!(hears(&home, "zod"), events);
        assert!(ended.err.lines().count() < 20, "{ended:?}");
    });
}

#[test]
#[ignore = "needs brass-417.pill"]
fn a_galaxy_forwards_on_the_lanes_that_arvo_gives() {
    let name = "a_galaxy_forwards_on_the_lanes_that_arvo_gives";
    isolated(module_path!(), name, || {
        let (home, nec) = (home_with(&["zod"]), socket(31338).unwrap());
        let mut zod = start(&home, "zod", "");
        // Once ~zod has met ~marnec, it knows that the way to it is through ~nec.
        zod.send("|hi ~marnec\n");
        let mut buffer = [0; 2048];
        nec.recv(&mut buffer).unwrap();
        let (sent, events) = (packet(2, 0x101, b"hi").encode(), hears(&home, "zod"));
        nec.send_to(&sent, "127.0.0.1:31337").unwrap();
        let is_passed_on = || {
            let length = nec.recv(&mut buffer).unwrap();
            buffer[..length] == sent
        };
        wait_until(is_passed_on, || "nothing was forwarded".into());
        assert_eq!(hears(&home, "zod"), events);
    });
}

//! Messages arrive once and in order, and each is answered.

use std::thread;
use std::time::Duration;

use vere_ames::Lane;
use vere_nock::jet::Checking;

use super::network::{Network, address};
use crate::harness::machine;

#[test]
fn a_thousand_messages_cross_a_bad_link_between_ships_that_stop_and_move() {
    let mut network = Network::new();
    let hosts = [
        network.fake("~zod"),
        network.fake("~marzod"),
        network.comet(),
    ];
    for host in hosts {
        network.install_post(host);
    }
    network.introduce(2, 0);
    assert_eq!(network.command(2, "|via ~zod"), "ok");
    network.greet(2, 1);
    network.faults = 15;
    let pairs = [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)];
    for (from, to) in pairs {
        let line = format!(":post [%send {} 0 166]", network.name(to));
        assert_eq!(network.dojo(from, &line), "ok");
    }
    let all: Vec<u64> = (0..=166).collect();
    let mut stops = 0;
    while (pairs.iter()).any(|&(from, to)| network.numbers(from, "acked", to).len() < all.len()) {
        network.run(1);
        let victim = network.random.below(3) as usize;
        network.intercept(victim);
        network.hosts[victim].is_up = false;
        network.run(1);
        network.start(victim);
        stops += 1;
        assert!(stops < 300, "{}", network.dojo(1, "+peers"));
    }
    assert!(stops > 5 && network.refused > 100);
    for (from, to) in pairs {
        assert_eq!(network.numbers(to, "heard", from), all);
        assert_eq!(network.numbers(from, "acked", to), all);
    }
    // A jam does not keep to bytes, so the text is looked for at each bit. It would recur every
    // 16 bytes, so the start of each packet is enough.
    let text = u64::from_le_bytes(*b"top secr");
    for bytes in network
        .wire
        .iter()
        .flat_map(|each| each.bytes.array_windows().take(150))
    {
        let word = u64::from_le_bytes(*bytes);
        assert!((0..8).all(|shift| ((word >> shift) ^ text) << 8 != 0));
    }
}

#[test]
fn a_crashing_poke_returns_a_nack_with_its_trace() {
    let mut network = Network::pair();
    let printed = network.command(0, "|poke ~nec %post [%take 1 'wrong']");
    for part in ["/apps/post/hoon", "the letter is spoilt", "failed"] {
        assert!(printed.contains(part), "{printed}");
    }
    let printed = network.command(0, "|poke ~nec %post 'no action'");
    assert!(printed.contains("does not fit the mold"), "{printed}");
    let printed = network.command(0, "|poke ~nec %missing 0");
    assert!(printed.contains("no app %missing"), "{printed}");
}

#[test]
fn nacks_and_acks_go_to_their_own_pokes_both_ways_at_once() {
    let mut network = Network::pair();
    network.faults = 20;
    let (bad, good): (Vec<u64>, Vec<u64>) = (100..240).partition(|number| number % 5 != 0);
    for (from, name) in [(0, "~nec"), (1, "~zod")] {
        for number in 100..240 {
            let action = match bad.contains(&number) {
                true => format!("%spoil {name} {number}"),
                false => format!("%send {name} {number} {number}"),
            };
            network.dojo(from, &format!(":post [{action}]"));
        }
    }
    network.run(120);
    for (from, to) in [(0, 1), (1, 0)] {
        assert_eq!(network.numbers(from, "nacked", to), bad);
        assert_eq!(network.numbers(from, "acked", to), good);
        assert_eq!(network.numbers(to, "heard", from), good);
    }
}

#[test]
fn a_poke_that_is_interrupted_is_nacked_and_its_neighbours_are_not() {
    let mut network = Network::pair();
    for action in ["%send ~nec 1 1", "%pass ~nec %spin ~", "%send ~nec 2 2"] {
        network.dojo(0, &format!(":post [{action}]"));
    }
    // The last comes first, so that one event runs all three.
    let mut packets = network.intercept(0);
    packets.reverse();
    let mut interrupted = 0;
    for _ in 0..50 {
        for packet in packets {
            let ship = &mut network.hosts[1].ship;
            let (interrupter, lane) = (
                ship.heap().interrupter(),
                Lane::Address(address(packet.from)),
            );
            let (finished, watch) = std::sync::mpsc::channel::<()>();
            let timer = thread::spawn(move || {
                if watch.recv_timeout(Duration::from_secs(1)).is_err() {
                    interrupter.interrupt();
                }
            });
            let bytes = &packet.bytes[..];
            let result =
                ship.try_poke(|heap| heap.noun((heap.list(["a", "ames"]), "hear", lane, bytes)));
            let _ = finished.send(());
            timer.join().unwrap();
            interrupted += usize::from(result.is_err());
        }
        for packet in network.intercept(1) {
            network.hear(0, packet.from, &packet.bytes);
        }
        network.hosts[0].ship.wait(Duration::from_secs(1));
        packets = network.intercept(0);
    }
    assert_eq!(interrupted, 2);
    assert_eq!(network.numbers(0, "acked", 1), [1, 2]);
    assert_eq!(network.numbers(0, "nacked", 1), [0]);
    assert_eq!(network.numbers(1, "heard", 0), [1, 2]);
}

#[test]
fn a_silent_ship_is_tried_ever_more_slowly_and_an_idle_one_is_left_alone() {
    let mut network = Network::pair();
    network.hosts[1].is_up = false;
    network.dojo(0, ":post [%send ~nec 80 80]");
    let first = network.intercept(0).len();
    assert!(
        (4..=64).contains(&first),
        "{first} of 1,025 fragments went at once"
    );
    let mut gaps = Vec::new();
    for _ in 0..14 {
        let ship = &mut network.hosts[0].ship;
        let gap = (((ship.alarm.unwrap().0 - ship.now.0) * 1000) >> 64) as u64;
        ship.wait(Duration::from_millis(gap + 1));
        assert!((1..=6).contains(&network.intercept(0).len()));
        gaps.push(gap);
    }
    assert!(gaps[0] < 1000 && gaps[5] > 30 * gaps[0], "{gaps:?}");
    assert!((119_000..=120_000).contains(&gaps[13]), "{gaps:?}");
    network.start(1);
    network.run(3);
    assert_eq!(network.numbers(0, "acked", 1), [80]);
    network.run(121);
    assert!(network.hosts.iter().all(|host| host.ship.alarm.is_none()));
}

#[test]
fn an_app_sends_only_to_ships_in_its_mask() {
    let mut network = Network::pair();
    let bud = network.fake("~bud");
    network.install_post(bud);
    network.dojo(0, "|deny %post");
    network.dojo(0, "|allow %post ~nec");
    let printed = network.dojo(0, ":post [%send ~bud 1 1]");
    assert!(printed.contains("~bud is outside the mask"), "{printed}");
    assert!(network.intercept(0).is_empty());
    network.command(0, ":post [%send ~nec 1 1]");
    assert_eq!(network.numbers(1, "heard", 0), [1]);
    assert_eq!(network.numbers(bud, "heard", 0), []);
    // Nor can an outsider poke it, or draw a trace from it.
    let printed = network.command(bud, "|poke ~zod %post [%take 1 'wrong']");
    assert!(
        printed.contains("no app %post") && !printed.contains("spoilt"),
        "{printed}"
    );
}

#[test]
fn a_ship_with_a_new_pier_is_reached_again() {
    let mut network = Network::pair();
    network.hosts[1].is_up = false;
    let reborn = network.fake("~nec");
    let printed = network.command(0, "|hi ~nec");
    assert!(
        printed.contains("the old one may have had this"),
        "{printed}"
    );
    network.greet(0, reborn);
    network.greet(reborn, 0);
}

#[test]
fn the_log_replays_with_jets_checked_and_a_kernel_upgrade_keeps_what_is_on_its_way() {
    let mut network = Network::pair();
    network.command(1, ":post [%send ~zod 1 3]");
    network.command(0, "|rekey");
    network.dojo(0, ":post [%send ~nec 1 9]");
    network.intercept(0);
    let extra = ("ames/3-extra.hoon", Some("++  extra  1\n"));
    let printed = network.hosts[0].ship.commit(&[extra]);
    assert!(printed.contains("upgraded"), "{printed}");
    network.run(3);
    assert_eq!(network.numbers(0, "acked", 1), Vec::from_iter(1..=9));

    let mut checker = machine();
    checker.check_jets(Checking {
        steps: 10_000_000,
        calls: 1,
    });
    let kernel = network.hosts[1].ship.replay(checker);
    let report = kernel.machine().jet_report();
    assert!(report.jets.iter().all(|jet| jet.mismatched == 0));
    let ours = report
        .jets
        .iter()
        .filter(|jet| jet.label.contains("suite-b"));
    assert_eq!(
        ours.filter(|jet| jet.agreed > 0 && jet.declined == 0)
            .count(),
        6
    );
}

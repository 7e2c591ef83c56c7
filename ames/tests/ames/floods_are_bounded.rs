use std::iter::from_fn;
use std::net::SocketAddrV4;
use std::time::Instant;

use vere_ames::{Action, Answer, Count, Heard, Node, Question, Reach, Verdict};
use vere_noun::Ship;

use crate::link::{NEC, PLANET, ZOD, at, packet};

fn zod() -> (Node, Instant) {
    (Node::new(ZOD, Reach::Loopback, 31337), Instant::now())
}

fn numbered(number: u32) -> Vec<u8> {
    packet(NEC, ZOD, format!("{number}").as_bytes()).encode()
}

#[test]
fn a_flood_crowds_out_only_its_own_oldest_packets() {
    let ((mut node, now), flooder, friend) = (zod(), at("127.0.0.1:1"), at("127.0.0.1:2"));
    for number in 0..10_000 {
        node.receive(flooder, &numbered(number), now);
        if number % 1000 == 0 {
            node.receive(friend, &packet(PLANET, ZOD, b"hi").encode(), now);
        }
    }
    assert_eq!(node.count(Count::Queued), 1024);
    assert_eq!(node.count(Count::Shed), 10_010 - 1024);
    let reports: Vec<Action> = from_fn(|| node.next_action()).collect();
    assert!(matches!(&reports[..], [Action::Report(text)] if text.ends_with("127.0.0.1:1")));

    let heard: Vec<Heard> = from_fn(|| node.next_packet()).collect();
    let first = heard[..20].iter().map(|heard| heard.from);
    assert!(first.eq([flooder, friend].repeat(10)));
    let kept = heard.into_iter().filter(|heard| heard.from == flooder);
    assert!((kept.map(|heard| heard.bytes)).eq((10_000 - 1014..10_000).map(numbered)));
}

#[test]
fn a_flood_from_many_addresses_is_bounded_too() {
    let (mut node, now) = zod();
    for number in 0..5_000 {
        let from = SocketAddrV4::new((0x7f00_0001 + number).into(), 1);
        node.receive(from, &numbered(number), now);
    }
    assert_eq!(from_fn(|| node.next_packet()).count(), 1024);
    assert_eq!(node.count(Count::Queued), 0);
}

#[test]
fn packets_for_others_are_bounded_while_the_kernel_is_busy() {
    let (mut node, now) = zod();
    for round in 1..=2 {
        for ship in 0..2_000 {
            let bytes = packet(NEC, Ship(round << 20 | (ship / 2)), b"hi").encode();
            node.receive(at("127.0.0.1:1"), &bytes, now);
        }
        let asked: Vec<Question> = from_fn(|| node.next_question()).collect();
        assert_eq!(asked.len(), 512);
        assert_eq!(node.count(Count::Shed), round as u64 * (2_000 - 1024));
        for question in asked {
            let Question::Lanes(ship) = question else {
                panic!("{question:?}");
            };
            node.answered(Answer::Lanes(ship, Some(vec![])), now);
        }
    }
}

#[test]
fn the_cache_of_lanes_forgets_the_oldest() {
    let (mut node, now) = zod();
    for ship in 1_000..=101_000 {
        node.answered(Answer::Lanes(Ship(ship), Some(vec![])), now);
    }
    for ship in [1_000, 60_000, 101_000] {
        let bytes = packet(NEC, Ship(ship), b"hi").encode();
        node.receive(at("127.0.0.1:1"), &bytes, now);
    }
    assert!(from_fn(|| node.next_question()).eq([Question::Lanes(Ship(1_000))]));
}

#[test]
fn a_thousand_failures_of_a_kind_take_one_message() {
    let (mut node, now) = zod();
    for (verdict, count) in [
        (Verdict::Forged, Count::Forged),
        (Verdict::Crashed, Count::Crashed),
    ] {
        (0..1000).for_each(|_| node.judged(NEC, None, verdict, now));
        assert_eq!(from_fn(|| node.next_action()).count(), 1);
        assert_eq!(node.count(count), 1000);
    }
}

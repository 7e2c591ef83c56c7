use std::iter::from_fn;

use vere_ames::mesa::{Body, Data, Message, Part, Piece};
use vere_ames::{Answer, Count};

use crate::link::{COMET, Link, PLANET, at, sign};
use crate::mesa_delivers::{direct, encode, name, network, peek, poke, publish, push, short};

fn page(path: &str, part: Part, data: Data<'_>) -> Vec<u8> {
    encode(Body::Page(Piece::new(name(PLANET, path), part), data, None))
}

fn receive(link: &mut Link, bytes: &[u8]) {
    let now = link.now;
    (link.host(COMET).node).receive(at("127.0.0.1:4000"), bytes, now);
    link.settle();
}

#[test]
fn pages_that_were_not_asked_for_cost_nothing() {
    let mut link = network();
    for part in [Part::First, Part::Proof(0), Part::Fragment(u64::MAX)] {
        receive(&mut link, &page("a", part, short(b"hi")));
    }
    assert_eq!(link.count(COMET, Count::Unasked), 3);
    assert_eq!(
        (link.heard(COMET).len(), link.host(COMET).questions),
        (0, 0)
    );
}

#[test]
fn a_false_or_oversized_proof_starts_no_download() {
    let mut link = network();
    push(&mut link, COMET, direct(), peek(name(PLANET, "a")));
    for total in [2048, 1 << 28, (1 << 28) + 1, u64::MAX] {
        let data = short(&[1; 64]);
        receive(&mut link, &page("a", Part::First, Data { total, ..data }));
    }
    let counts = [Count::Forged, Count::Junk, Count::Sent];
    assert_eq!(counts.map(|count| link.count(COMET, count)), [2, 2, 1]);
    assert_eq!(link.heard(COMET), []);
}

#[test]
fn a_true_proof_with_a_false_length_holds_up_the_message_only_briefly() {
    let mut link = network();
    push(&mut link, COMET, direct(), peek(name(PLANET, "a")));
    let bytes = publish(&mut link, "a", 4000);
    let auth = sign(&name(PLANET, "a"), blake3::hash(&bytes).as_bytes());
    let message = Message::new(bytes, auth).unwrap();
    let data = Data {
        total: 4001,
        ..message.data(Part::First).unwrap()
    };
    receive(&mut link, &page("a", Part::First, data));
    let seconds = link.run(60.0, |link| !link.heard(COMET).is_empty());
    assert!((10.0..11.0).contains(&seconds), "{seconds}");
}

#[test]
fn a_download_from_a_ship_that_has_gone_is_let_go() {
    let mut link = network();
    link.weather.latency = std::time::Duration::from_millis(10);
    publish(&mut link, "a", 100_000);
    push(&mut link, COMET, direct(), peek(name(PLANET, "a")));
    link.run(9.0, |link| link.count(COMET, Count::Downloading) > 0);
    link.hosts.remove(&PLANET);
    link.run(300.0, |_| false);
    assert_eq!(link.count(COMET, Count::Downloading), 0);
    assert_eq!(link.host(COMET).node.next_wake(), None);
    assert!(link.count(COMET, Count::Sent) < 200);
}

#[test]
fn a_flood_of_peeks_and_pokes_is_bounded_while_the_kernel_is_busy() {
    let mut link = network();
    let (now, node) = (link.now, &mut link.host(PLANET).node);
    node.answered(Answer::Mesa(true), now);
    for path in (0..3000).map(|number| number.to_string()) {
        for bytes in [peek(name(PLANET, &path)), poke(&path)] {
            node.receive(at("127.0.0.1:1"), &bytes, now);
        }
    }
    assert_eq!(from_fn(|| node.next_question()).count(), 1024);
    assert_eq!(from_fn(|| node.next_packet()).count(), 1024);
    assert_eq!(node.count(Count::Shed), 2 * (3000 - 1024));
    // One that was shed is not taken for a repeat.
    node.receive(at("127.0.0.1:1"), &poke("0"), now);
    assert!(node.next_packet().is_some());
}

#[test]
fn the_oldest_requests_make_room_for_new_ones() {
    let mut link = network();
    let now = link.now;
    for number in 0..=32_768 {
        let bytes = peek(name(PLANET, &number.to_string()));
        link.host(COMET).node.push(vec![], bytes, now);
    }
    for (path, heard) in [("0", 0), ("1", 1), ("32768", 1)] {
        receive(&mut link, &page(path, Part::First, short(b"hi")));
        assert_eq!(link.heard(COMET).len(), heard);
    }
}

#[test]
fn a_kernel_that_does_not_speak_mesa_hears_no_poke_and_is_asked_once_a_minute() {
    let mut link = network();
    for (seconds, questions) in [(0.0, 1), (59.0, 0), (1.0, 1)] {
        link.wait(seconds);
        let (now, node) = (link.now, &mut link.host(PLANET).node);
        (0..100).for_each(|_| node.receive(at("127.0.0.1:1"), &poke("a"), now));
        assert_eq!(from_fn(|| node.next_question()).count(), questions);
        node.answered(Answer::Mesa(false), now);
        assert_eq!(node.next_packet(), None);
    }
}

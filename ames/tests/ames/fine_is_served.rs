use std::iter::from_fn;

use vere_ames::{Answer, Count, Hunk, Lane};
use vere_noun::Ship;

use crate::link::{COMET, Link, PLANET, ZOD, at, packet};
use crate::mesa_delivers::{direct, network};

fn peep(fragment: u32, path: &str) -> Vec<u8> {
    let length = (path.len() as u16).to_le_bytes();
    [&fragment.to_le_bytes()[..], &length, path.as_bytes()].concat()
}

fn request(receiver: Ship, fragment: u32, path: &str) -> Vec<u8> {
    let content = [vec![0], peep(fragment, path)].concat();
    let mut request = packet(COMET, receiver, &content);
    (request.is_fine, request.ticks) = (true, 0x21);
    request.encode()
}

fn response(fragment: u32, path: &str) -> Vec<u8> {
    let content = [peep(fragment, path), fragment.to_string().into()].concat();
    let mut response = packet(PLANET, COMET, &content);
    (response.is_fine, response.ticks, response.reserved) = (true, 0x12, 4);
    response.encode()
}

/// What the comet's kernel hears after it has asked the planet for these fragments at once.
fn ask(link: &mut Link, lane: Lane, fragments: &[u32], path: &str) -> Vec<Vec<u8>> {
    let now = link.now;
    for &fragment in fragments {
        (link.host(COMET).node).send(lane, request(PLANET, fragment, path), now);
    }
    link.settle();
    link.heard(COMET).into_iter().map(|it| it.bytes).collect()
}

#[test]
fn a_hunk_is_peeked_once_and_no_request_is_an_event() {
    let mut link = network();
    link.host(PLANET).files.insert(b"c/x".into(), 5000);
    let fragments = [1, 2, 4096, 4097, 5000, 2];
    let expected = fragments.map(|fragment| response(fragment, "/c/x"));
    assert_eq!(ask(&mut link, direct(), &fragments, "/c/x"), expected);
    assert!(ask(&mut link, direct(), &[5001, u32::MAX], "/c/x").is_empty());
    // Three hunks, and where the comet is.
    assert_eq!(link.host(PLANET).questions, 4);
    assert_eq!(link.heard(PLANET), []);
}

#[test]
fn a_path_that_is_bound_later_is_served_then() {
    let mut link = network();
    assert!(ask(&mut link, direct(), &[1], "/c/x").is_empty());
    link.host(PLANET).files.insert(b"c/x".into(), 1);
    assert_eq!(ask(&mut link, direct(), &[1], "/c/x").len(), 1);
}

#[test]
fn a_response_goes_where_the_kernel_says_that_the_ship_is() {
    let mut link = network();
    link.weather.walls = vec![[at("127.0.0.1:4000"), at("127.0.0.1:5000")]];
    let (via_zod, comet) = (Lane::Galaxy(0), Lane::Address(at("127.0.0.1:5000")));
    link.host(PLANET).files.insert(b"c/x".into(), 1);
    link.host(PLANET).lanes.insert(COMET, Some(vec![via_zod]));
    link.host(ZOD).lanes.insert(COMET, Some(vec![comet]));
    assert_eq!(ask(&mut link, via_zod, &[1], "/c/x").len(), 1);
    assert_eq!(link.count(ZOD, Count::Forwarded), 2);

    // No kernel can forward these for itself.
    link.wait(120.0);
    link.host(ZOD).lanes.insert(PLANET, None);
    assert!(ask(&mut link, via_zod, &[1], "/c/x").is_empty());
    assert_eq!(link.heard(ZOD), []);
}

#[test]
fn a_malformed_request_or_a_response_that_was_not_asked_for_costs_nothing() {
    let mut link = network();
    let (now, node, from) = (link.now, &mut link.host(COMET).node, at("127.0.0.1:1"));
    node.receive(from, &response(1, "/c/x"), now);
    assert_eq!((node.count(Count::Unasked), node.next_packet()), (1, None));

    let (node, long) = (&mut link.host(PLANET).node, "/a".repeat(193));
    for (fragment, path) in [(0, "/a"), (1, "a"), (1, "/"), (1, "/a\n"), (1, &long)] {
        node.receive(from, &request(PLANET, fragment, path), now);
    }
    assert_eq!((node.count(Count::Junk), node.next_question()), (5, None));
}

#[test]
fn requests_and_the_cache_are_bounded() {
    let mut link = network();
    let (now, node, from) = (link.now, &mut link.host(ZOD).node, at("127.0.0.1:1"));
    for number in 0..2000 {
        node.receive(from, &request(ZOD, 1, &format!("/{number}")), now);
    }
    assert_eq!(from_fn(|| node.next_question()).count(), 1024);
    for first in 0..40 {
        let hunk = Hunk {
            first: 1 + first * Hunk::FRAGMENTS,
            path: b"a".into(),
        };
        node.answered(Answer::Hunk(hunk, Some(vec![vec![0; 4 << 20]])), now);
    }
    assert!((120 << 20..=128 << 20).contains(&node.count(Count::Cached)));
}

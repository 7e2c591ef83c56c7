use vere_ames::{Answer, Count, Lane, Packet, Reach, Verdict};

use crate::link::{COMET, Link, NEC, PLANET, STAR, ZOD, at, packet};

const VIA_ZOD: Lane = Lane::Galaxy(0);

/// ~zod knows where the planet is.
fn network() -> Link {
    let ships = [
        (ZOD, "127.0.0.1:31337"),
        (NEC, "127.0.0.1:31338"),
        (PLANET, "127.0.0.1:4000"),
        (COMET, "127.0.0.1:5000"),
    ];
    let mut link = Link::new(Reach::Loopback, &ships);
    let lanes = vec![Lane::Address(at("127.0.0.1:4000"))];
    link.host(ZOD).lanes.insert(PLANET, Some(lanes));
    link
}

#[test]
fn the_first_relay_alone_adds_the_origin() {
    let mut link = network();
    link.host(NEC).lanes.insert(PLANET, Some(vec![VIA_ZOD]));
    let mut sent = packet(COMET, PLANET, b"hi");
    sent.reserved = 4;
    link.send(Lane::Galaxy(1), sent);
    let heard = link.heard(PLANET);
    sent.origin = Some(at("127.0.0.1:5000"));
    assert_eq!(Packet::decode(&heard[0].bytes, 0), Ok(sent));
    assert_eq!((heard.len(), heard[0].from), (1, at("127.0.0.1:31337")));
    assert!(link.heard(ZOD).is_empty() && link.heard(NEC).is_empty());
}

#[test]
fn a_galaxy_needs_no_origin_and_no_question() {
    let mut link = network();
    link.send(VIA_ZOD, packet(COMET, NEC, b"hi"));
    assert_eq!((link.heard(NEC).len(), link.host(ZOD).questions), (1, 0));
    let sent = packet(NEC, PLANET, b"hi");
    link.send(VIA_ZOD, sent);
    assert_eq!(link.heard(PLANET)[0].bytes, sent.encode());
}

#[test]
fn lanes_are_asked_for_once_in_two_minutes() {
    let mut link = network();
    for _ in 0..121 {
        link.send(VIA_ZOD, packet(COMET, PLANET, b"hi"));
        link.send(VIA_ZOD, packet(COMET, STAR, b"hi"));
        link.wait(1.0);
    }
    assert_eq!(
        (link.heard(PLANET).len(), link.host(ZOD).questions),
        (121, 4)
    );
    assert_eq!(link.count(ZOD, Count::Forwarded), 121);
    assert_eq!(link.count(ZOD, Count::Unroutable), 121);
    assert!(link.heard(ZOD).is_empty());
}

#[test]
fn a_ship_that_comes_up_is_reached_at_once() {
    let mut link = network();
    link.send(VIA_ZOD, packet(PLANET, COMET, b"early"));
    let (lanes, now) = (vec![Lane::Address(at("127.0.0.1:5000"))], link.now);
    link.host(ZOD).lanes.insert(COMET, Some(lanes));
    for (verdict, heard) in [(Verdict::Forged, 0), (Verdict::Taken, 1)] {
        link.host(ZOD).node.judged(COMET, None, verdict, now);
        link.send(VIA_ZOD, packet(PLANET, COMET, b"hi"));
        assert_eq!(link.heard(COMET).len(), heard);
    }
}

#[test]
fn a_kernel_that_gives_no_lanes_forwards_for_itself() {
    let mut link = network();
    link.host(ZOD).lanes.insert(PLANET, None);
    let sent = packet(COMET, PLANET, b"hi");
    link.send(VIA_ZOD, sent);
    assert_eq!(link.heard(ZOD)[0].bytes, sent.encode());
    assert!(link.heard(PLANET).is_empty());
}

#[test]
fn a_relay_never_forwards_to_itself() {
    let ships = [(ZOD, "127.0.0.1:31338"), (COMET, "127.0.0.1:5000")];
    let mut link = Link::new(Reach::Loopback, &ships);
    let zod = Lane::Address(at("127.0.0.1:31338"));
    link.host(ZOD)
        .lanes
        .insert(PLANET, Some(vec![VIA_ZOD, zod]));
    link.send(zod, packet(COMET, PLANET, b"hi"));
    link.send(zod, packet(COMET, NEC, b"hi"));
    assert_eq!(link.tried, [at("127.0.0.1:31338"); 2]);
}

#[test]
fn a_nail_moves_a_ship_with_no_question() {
    let mut link = network();
    let (now, moved) = (link.now, at("127.0.0.1:4001"));
    link.host(PLANET).address = moved;
    let zod = &mut link.host(ZOD).node;
    zod.nail(PLANET, vec![Lane::Address(moved)], now);
    // Neither the event that gave it nor an older answer undoes it.
    zod.judged(PLANET, None, Verdict::Taken, now);
    zod.answered(Answer::Lanes(PLANET, Some(vec![])), now);
    link.send(VIA_ZOD, packet(COMET, PLANET, b"hi"));
    assert_eq!((link.heard(PLANET).len(), link.host(ZOD).questions), (1, 0));

    link.host(ZOD).node.nail(PLANET, vec![], now);
    link.send(VIA_ZOD, packet(COMET, PLANET, b"hi"));
    assert_eq!((link.heard(PLANET).len(), link.host(ZOD).questions), (0, 1));
}

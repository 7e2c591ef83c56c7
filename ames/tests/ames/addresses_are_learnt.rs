use std::iter::from_fn;
use std::time::Instant;

use vere_ames::{Action, Count, Node, Notice, Reach, Stun};
use vere_noun::Ship;

use crate::link::{COMET, Link, NEC, PLANET, STAR, ZOD, at};
use crate::mesa_delivers::network;

fn hex(text: &str) -> Vec<u8> {
    let byte = |at: usize| u8::from_str_radix(&text[at..at + 2], 16).unwrap();
    (0..text.len()).step_by(2).map(byte).collect()
}

fn sponsored() -> Link {
    let mut link = network();
    let now = link.now;
    (link.host(PLANET).node).set_sponsors(&[PLANET, ZOD, STAR], [7; 32], now);
    link
}

fn notices(link: &mut Link, seconds: f64) -> Vec<Notice> {
    link.run(seconds, |_| false);
    from_fn(|| link.host(PLANET).node.next_notice()).collect()
}

#[test]
fn the_kernel_is_told_only_when_its_address_or_its_galaxy_changes() {
    let mut link = sponsored();
    let (first, second) = (at("127.0.0.1:4000"), at("127.0.0.1:4001"));
    let told = |what, address| Notice::Stun(what, 0, address);
    let steady = [told(Stun::Once, first), told(Stun::Stop, first)];
    assert_eq!(notices(&mut link, 100.0), steady);
    assert_eq!(link.count(ZOD, Count::StunServed), 5);

    // The next round starts after 25 s, and is given up after 39.5 s and seven tries.
    link.is_down = true;
    assert_eq!(notices(&mut link, 64.4), []);
    assert_eq!(notices(&mut link, 0.2), [told(Stun::Fail, first)]);
    assert_eq!(link.count(PLANET, Count::SendFailed), 7);
    assert_eq!(notices(&mut link, 600.0), []);
    link.is_down = false;
    assert_eq!(notices(&mut link, 100.0), [told(Stun::Stop, first)]);

    link.host(PLANET).address = second;
    let moved = [told(Stun::Once, second), told(Stun::Stop, second)];
    assert_eq!(notices(&mut link, 100.0), moved);
    assert_eq!(link.heard(ZOD), []);
}

#[test]
fn a_bad_link_changes_nothing_that_the_kernel_is_told() {
    let mut link = sponsored();
    let weather = &mut link.weather;
    (weather.loss, weather.duplication, weather.corruption) = (10, 30, 10);
    weather.jitter = std::time::Duration::from_secs(1);
    assert_eq!(notices(&mut link, 1000.0).len(), 2);
}

#[test]
fn a_galaxy_asks_nobody() {
    let mut zod = Node::new(ZOD, Reach::Loopback, 31337);
    zod.set_sponsors(&[ZOD], [7; 32], Instant::now());
    assert_eq!(zod.next_wake(), None);
}

#[test]
fn stun_is_as_the_rfc_has_it() {
    // The transaction and address of RFC 5769's samples, and the masked address that it gives.
    let (cookie, transaction) = ("2112a442", "b7e7a701bc34d686fa87dfae");
    let (mut zod, now) = (Node::new(ZOD, Reach::Internet, 13337), Instant::now());
    let to = at("192.0.2.1:32853");
    zod.receive(to, &hex(&format!("00010000{cookie}{transaction}")), now);
    let mut bytes = hex(&format!(
        "01010014{cookie}{transaction}002000080001a147e112a643"
    ));
    let check = crc32fast::hash(&bytes) ^ 0x5354_554e;
    bytes.extend(hex(&format!("80280004{check:08x}")));

    // That is an answer, but to nothing that this ship asked.
    let mut planet = Node::new(PLANET, Reach::Loopback, 4000);
    planet.set_sponsors(&[ZOD], [7; 32], now);
    planet.wake(now);
    planet.receive(at("127.0.0.1:31337"), &bytes, now);
    assert_eq!(planet.next_notice(), None);
    assert_eq!(zod.next_action(), Some(Action::Transmit { to, bytes }));

    for bad in ["00088028000400000000", "00088022000800000000", "0001"] {
        let (length, rest) = bad.split_at(4);
        let request = format!("0001{length}{cookie}{transaction}{rest}");
        zod.receive(to, &hex(&request), now);
    }
    assert_eq!((zod.count(Count::Junk), zod.next_action()), (3, None));
}

#[test]
fn a_neighbour_is_told_once_and_a_crowd_of_them_is_bounded() {
    let (mut node, now) = (Node::new(PLANET, Reach::Internet, 4000), Instant::now());
    let address = at("192.0.2.7:4000");
    // A kernel that gives no sponsors is too old for this.
    node.discovered(COMET, address, now);
    assert_eq!(node.next_notice(), None);

    node.set_sponsors(&[ZOD], [7; 32], now);
    for ship in [COMET, COMET, PLANET, NEC] {
        node.discovered(ship, address, now);
    }
    node.discovered(STAR, at("224.0.0.1:4000"), now);
    assert!(from_fn(|| node.next_notice()).eq([Notice::Dear(COMET, address)]));
    (1000..2000).for_each(|ship| node.discovered(Ship(ship), address, now));
    assert_eq!(from_fn(|| node.next_notice()).count(), 63);
}

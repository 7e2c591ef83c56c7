use std::time::Duration;

use vere_ames::mesa::{Auth, Body, Data, Name, Pact, Part, Piece};
use vere_ames::{Count, Heard, Lane, Reach, Verdict};
use vere_noun::{Heap, Ship, murmur3};

use crate::link::{COMET, Link, PLANET, STAR, ZOD, at, sign};

const VIA_ZOD: Lane = Lane::Galaxy(0);
const MILLISECOND: Duration = Duration::from_millis(1);

/// The planet publishes, the comet asks, and ~zod knows where the planet is.
pub fn network() -> Link {
    let ships = [
        (ZOD, "127.0.0.1:31337"),
        (PLANET, "127.0.0.1:4000"),
        (COMET, "127.0.0.1:5000"),
    ];
    let mut link = Link::new(Reach::Loopback, &ships);
    link.host(ZOD).lanes.insert(PLANET, Some(vec![direct()]));
    link
}

pub fn direct() -> Lane {
    Lane::Address(at("127.0.0.1:4000"))
}

pub fn name(ship: Ship, path: &str) -> Name {
    let (rift, path) = (0, path.into());
    Name { ship, rift, path }
}

pub fn encode(body: Body<'_>) -> Vec<u8> {
    Pact { hops: 0, body }.encode()
}

pub fn peek(name: Name) -> Vec<u8> {
    encode(Body::Peek(Piece::new(name, Part::First)))
}

/// A short message from the comet, whose ack is at `path`.
pub fn poke(path: &str) -> Vec<u8> {
    let piece = |ship| Piece::new(name(ship, path), Part::First);
    encode(Body::Poke(piece(PLANET), piece(COMET), short(b"hi")))
}

pub fn short(bytes: &[u8]) -> Data<'_> {
    let (total, auth) = (bytes.len() as u64, Auth::Mac([1; 16]));
    Data { total, auth, bytes }
}

pub fn push(link: &mut Link, ship: Ship, lane: Lane, bytes: Vec<u8>) {
    let now = link.now;
    link.host(ship).node.push(vec![lane], bytes, now);
    link.settle();
}

/// Like a kernel's, it does not end in zero, though some of its leaves do.
pub fn publish(link: &mut Link, path: &str, length: usize) -> Vec<u8> {
    let byte = |at: usize| (murmur3(0, &(at / 16).to_le_bytes()) % 7) as u8;
    let bytes: Vec<u8> = (1..length).map(byte).chain([1]).collect();
    (link.host(PLANET).messages).insert(name(PLANET, path), bytes.clone());
    bytes
}

/// What a kernel would make of a page: the message, if it is signed.
fn open(heard: &Heard) -> Option<Vec<u8>> {
    let Body::Page(piece, data, _) = Pact::decode(&heard.bytes).ok()?.body else {
        return None;
    };
    let is_whole = data.total == data.bytes.len() as u64;
    assert!(data.bytes.len() <= 1024 || piece.bloq == Piece::JUMBO);
    let is_signed = data.auth == sign(&piece.name, blake3::hash(data.bytes).as_bytes());
    (is_whole && is_signed).then(|| data.bytes.to_vec())
}

/// Runs until the comet's kernel has taken `count` messages. Gives them, and the seconds.
fn take(link: &mut Link, count: usize) -> (Vec<Vec<u8>>, f64) {
    let mut messages = Vec::new();
    let seconds = link.run(600.0, |link| {
        for heard in link.heard(COMET) {
            let (message, now) = (open(&heard), link.now);
            let verdict = (message.as_ref()).map_or(Verdict::Crashed, |_| Verdict::Taken);
            (link.host(COMET).node).judged(heard.sender, heard.token, verdict, now);
            messages.extend(message);
        }
        messages.len() >= count
    });
    (messages, seconds)
}

fn fetch(link: &mut Link, lane: Lane, length: usize) -> f64 {
    let path = format!("publ/1/{length}");
    let bytes = publish(link, &path, length);
    push(link, COMET, lane, peek(name(PLANET, &path)));
    let (messages, seconds) = take(link, 1);
    assert!(messages == [bytes], "{length} bytes did not come");
    seconds
}

fn sent_to(link: &Link, ship: Ship) -> usize {
    let address = link.hosts[&ship].address;
    link.tried.iter().filter(|&&to| to == address).count()
}

#[test]
fn a_message_of_any_length_costs_one_peek_and_one_event() {
    for length in [1, 1023, 1024, 1025, 2048, 3073, 65_536, 300_000] {
        let mut link = network();
        fetch(&mut link, direct(), length);
        assert_eq!(link.host(PLANET).questions, 1);
        assert_eq!(link.heard(PLANET), []);
        let pages = length.div_ceil(1024) + usize::from(length > 1024);
        assert_eq!(link.count(PLANET, Count::MesaServed), pages as u64);

        // Nothing is left behind.
        link.run(700.0, |_| false);
        assert_eq!(link.tried.len(), 2 * pages);
        assert_eq!(link.count(COMET, Count::Heard), 1);
        assert_eq!(link.count(COMET, Count::Downloading), 0);
        assert_eq!(link.count(PLANET, Count::Cached), 0);
        assert!(link.hosts.values().all(|it| it.node.next_wake().is_none()));
    }
}

#[test]
fn messages_cross_a_link_that_loses_repeats_reorders_corrupts_and_forges() {
    let mut forged = 0;
    for seed in 0..12 {
        let mut link = network();
        let weather = &mut link.weather;
        (weather.seed, weather.latency, weather.jitter) =
            (seed, MILLISECOND * 20, MILLISECOND * 30);
        (weather.loss, weather.duplication) = (7, 10);
        (weather.corruption, weather.forgery) = (3, 5);
        let lane = [direct(), VIA_ZOD][seed as usize % 2];
        for length in [500, 5_000, 100_000] {
            fetch(&mut link, lane, length);
        }
        assert_eq!(link.count(COMET, Count::Heard), 3);
        assert!(link.count(COMET, Count::Resent) > 0 && link.count(COMET, Count::Junk) > 0);
        forged += link.count(COMET, Count::Forged);
    }
    assert!(forged > 20);
}

#[test]
fn the_window_fills_a_narrow_link_without_swamping_it() {
    let mut link = network();
    link.weather.latency = MILLISECOND * 25;
    link.weather.bottleneck = Some((MILLISECOND, 50));
    // The link needs 4 s for this. One leaf at a time would need 200.
    let seconds = fetch(&mut link, direct(), 4000 * 1024);
    assert!(seconds < 5.0, "{seconds}");
    assert!((1..200).contains(&link.weather.overflowed));
    assert!(link.count(COMET, Count::Resent) < 250);
}

#[test]
fn a_short_message_overtakes_a_long_one() {
    let mut link = network();
    link.weather.latency = MILLISECOND * 25;
    let messages = [("long", 500_000), ("short", 5_000)].map(|(path, length)| {
        let bytes = publish(&mut link, path, length);
        push(&mut link, COMET, direct(), peek(name(PLANET, path)));
        bytes
    });
    assert!(take(&mut link, 2).0.iter().eq(messages.iter().rev()));
}

#[test]
fn a_download_goes_on_after_a_minute_of_failed_sends() {
    let mut link = network();
    link.weather.latency = MILLISECOND * 25;
    let bytes = publish(&mut link, "a", 300 * 1024);
    push(&mut link, COMET, direct(), peek(name(PLANET, "a")));
    link.run(9.0, |link| link.count(COMET, Count::Downloading) > 100_000);
    link.is_down = true;
    link.run(60.0, |_| false);
    link.is_down = false;
    let (messages, seconds) = take(&mut link, 1);
    assert!(messages == [bytes] && seconds < 10.0);
    assert!(link.count(PLANET, Count::MesaServed) < 500);
    assert_eq!(link.host(COMET).reports.len(), 2);
}

#[test]
fn a_galaxy_relays_with_no_event_until_a_direct_way_is_found() {
    for is_walled in [false, true] {
        let mut link = network();
        link.weather.latency = MILLISECOND * 10;
        let wall = [at("127.0.0.1:4000"), at("127.0.0.1:5000")];
        link.weather.walls.extend(is_walled.then_some(wall));
        fetch(&mut link, VIA_ZOD, 200 * 1024);
        let relayed = link.count(ZOD, Count::Forwarded);
        assert!(if is_walled {
            relayed == 402
        } else {
            relayed < 40
        });
        assert_eq!((link.heard(ZOD).len(), link.host(ZOD).questions), (0, 1));
    }
}

#[test]
fn a_download_turns_to_the_galaxy_when_the_direct_way_closes() {
    let mut link = network();
    link.weather.latency = MILLISECOND * 10;
    let bytes = publish(&mut link, "a", 300 * 1024);
    push(&mut link, COMET, VIA_ZOD, peek(name(PLANET, "a")));
    link.run(9.0, |link| link.count(COMET, Count::Downloading) > 100_000);
    (link.weather.walls).push([at("127.0.0.1:4000"), at("127.0.0.1:5000")]);
    let (messages, seconds) = take(&mut link, 1);
    assert!(messages == [bytes] && seconds < 2.0);
}

#[test]
fn only_a_galaxy_relays_and_only_to_an_address() {
    let mut link = network();
    link.host(PLANET).lanes.insert(STAR, Some(vec![VIA_ZOD]));
    (link.host(ZOD).lanes).insert(STAR, Some(vec![Lane::Galaxy(1)]));
    push(&mut link, COMET, direct(), peek(name(STAR, "a")));
    push(&mut link, COMET, VIA_ZOD, peek(name(STAR, "b")));
    let (hops, body) = (7, Body::Peek(Piece::new(name(PLANET, "a"), Part::First)));
    push(&mut link, COMET, VIA_ZOD, Pact { hops, body }.encode());
    assert_eq!(link.tried.len(), 3);
}

#[test]
fn a_poke_is_heard_once_and_its_ack_comes_back_the_way_it_went() {
    let mut link = network();
    push(&mut link, COMET, VIA_ZOD, poke("ack"));
    // The planet's kernel is slow, so the poke comes several times.
    link.run(5.0, |_| false);
    let (heard, now) = (link.heard(PLANET), link.now);
    assert_eq!((heard.len(), sent_to(&link, PLANET)), (1, 5));
    assert_eq!(Pact::decode(&heard[0].bytes).unwrap().hops, 1);

    let piece = Piece::new(name(PLANET, "ack"), Part::First);
    let ack = encode(Body::Page(piece.clone(), short(b"ok"), None));
    push(&mut link, PLANET, Lane::Galaxy(9), ack);
    (link.host(PLANET).node).judged(COMET, heard[0].token, Verdict::Taken, now);
    let heard = link.heard(COMET);
    let body = Body::Page(piece, short(b"ok"), Some(at("127.0.0.1:4000")));
    assert_eq!(Pact::decode(&heard[0].bytes), Ok(Pact { hops: 1, body }));

    (link.host(COMET).node).judged(PLANET, heard[0].token, Verdict::Taken, now);
    link.run(200.0, |_| false);
    assert_eq!(sent_to(&link, PLANET), 5);
}

#[test]
fn a_request_is_repeated_until_the_kernel_would_push_it_again() {
    let mut link = network();
    push(&mut link, COMET, direct(), peek(name(PLANET, "later")));
    let seconds = link.run(600.0, |link| link.host(COMET).node.next_wake().is_none());
    assert_eq!((seconds, link.tried.len()), (126.0, 12));

    push(&mut link, COMET, direct(), peek(name(PLANET, "later")));
    let bytes = publish(&mut link, "later", 10);
    assert_eq!(take(&mut link, 1), (vec![bytes], 1.0));
}

#[test]
fn a_request_that_is_pushed_again_behind_its_answer_is_answered_again() {
    let mut link = network();
    let bytes = publish(&mut link, "a", 10);
    for _ in 0..2 {
        push(&mut link, COMET, direct(), peek(name(PLANET, "a")));
    }
    assert_eq!(take(&mut link, 2).0, [bytes.clone(), bytes]);
}

#[test]
fn the_kernel_is_given_the_checksum_of_an_atom() {
    let mut link = network();
    // The relay ends the page with this port, whose high byte is zero.
    let address = at("127.0.0.1:80");
    link.host(PLANET).address = address;
    (link.host(ZOD).lanes).insert(PLANET, Some(vec![Lane::Address(address)]));
    publish(&mut link, "a", 10);
    push(&mut link, COMET, VIA_ZOD, peek(name(PLANET, "a")));
    let bytes = link.heard(COMET).remove(0).bytes;
    let mug = Heap::new(1 << 20).unwrap().noun(&bytes[8..]).mug();
    let header = u32::from_le_bytes(*bytes.first_chunk().unwrap());
    assert_eq!((bytes.last(), header >> 12), (Some(&0), mug & 0xf_ffff));
}

use std::net::SocketAddrV4;
use std::time::Instant;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use vere_ames::{Count, Junk, Lane, Node, PACKET_BYTES, Packet, Reach};
use vere_noun::{Heap, Ship};

use crate::link::{COMET, NEC, PLANET, STAR, ZOD, at, packet};

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(417),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn ship() -> impl Strategy<Value = Ship> {
    (any::<u128>(), 0..128).prop_map(|(bits, shift)| Ship(bits >> shift))
}

pub fn address() -> impl Strategy<Value = SocketAddrV4> {
    any::<(u32, u16)>().prop_map(|(ip, port)| SocketAddrV4::new(ip.into(), port))
}

prop_compose! {
    /// A packet without its content, and the content.
    fn parts()(
        (reserved, is_fine, version, ticks) in (0..8u8, any::<bool>(), 0..8u8, any::<u8>()),
        (origin, sender, receiver) in (proptest::option::of(address()), ship(), ship()),
        (content, last) in (vec(any::<u8>(), 0..80), 1..=255u8),
    ) -> (Packet<'static>, Vec<u8>) {
        let bare = Packet { reserved, is_fine, version, origin, ticks, sender, receiver, content: &[] };
        (bare, [content, vec![last]].concat())
    }
}

/// A datagram from fields of bits, lowest first, checksummed with the heap's own mug.
fn oracle(packet: Packet<'_>, ranks: [u32; 2]) -> Vec<u8> {
    fn pack(fields: impl IntoIterator<Item = (u32, u128)>) -> Vec<u8> {
        let bits = |(width, value): (u32, u128)| (0..width).map(move |at| (value >> at & 1) as u8);
        let bits: Vec<u8> = fields.into_iter().flat_map(bits).collect();
        let byte = |bits: &[u8]| bits.iter().rfold(0, |high, bit| high << 1 | bit);
        bits.chunks(8).map(byte).collect()
    }
    let mut body = pack([
        (8, packet.ticks.into()),
        (16 << ranks[0], packet.sender.0),
        (16 << ranks[1], packet.receiver.0),
    ]);
    body.extend(packet.content);
    let mug = Heap::new(1 << 20).unwrap().noun(&body[..]).mug();
    let header = [
        (3, packet.reserved.into()),
        (1, packet.is_fine.into()),
        (3, packet.version.into()),
        (2, ranks[0].into()),
        (2, ranks[1].into()),
        (20, mug.into()),
        (1, packet.origin.is_none().into()),
    ];
    let origin = |from: SocketAddrV4| [(32, from.ip().to_bits().into()), (16, from.port().into())];
    let origin = packet.origin.into_iter().flat_map(origin);
    [pack(header.into_iter().chain(origin)), body].concat()
}

fn rank(ship: Ship) -> u32 {
    (0..3).find(|rank| ship.0 >> (16 << rank) == 0).unwrap_or(3)
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn a_packet_is_laid_out_as_arvo_has_it((bare, content) in parts()) {
        let packet = Packet { content: &content, ..bare };
        let bytes = oracle(packet, [rank(bare.sender), rank(bare.receiver)]);
        prop_assert_eq!(&packet.encode(), &bytes);
        prop_assert_eq!(Packet::decode(&bytes, bare.version), Ok(packet));
        prop_assert_eq!(Packet::decode(&bytes, bare.version ^ 1), Err(Junk::Version));
    }

    #[test]
    fn a_lane_survives_as_a_noun(galaxy: u8, address in address()) {
        let heap = Heap::new(1 << 20).unwrap();
        for lane in [Lane::Galaxy(galaxy), Lane::Address(address)] {
            prop_assert_eq!(Lane::read(heap.noun(lane)), Ok(Some(lane)));
        }
    }
}

proptest! {
    #![proptest_config(seeded(5_000))]

    #[test]
    fn a_mutated_packet_is_junk_or_has_the_same_body(
        (bare, content) in parts(),
        edits in vec((0..5u8, any::<usize>(), any::<u8>()), 1..4),
    ) {
        let mut bytes = Packet { content: &content, ..bare }.encode();
        for (kind, place, byte) in edits {
            bytes.push(0);
            let place = place % bytes.len();
            match kind {
                0 => bytes[place] ^= 1 << (byte % 8),
                1 => bytes[place] = byte,
                2 => bytes.insert(place, byte),
                3 => drop(bytes.remove(place)),
                _ => bytes.truncate(place),
            }
        }
        if let Ok(read) = Packet::decode(&bytes, bare.version) {
            // The checksum leaves out the header and the origin.
            let body = |packet| Packet { origin: None, ..packet }.encode().split_off(4);
            prop_assert_eq!(body(read), body(Packet { content: &content, ..bare }));
            prop_assert!(bytes.starts_with(&read.encode()));
        }
    }
}

#[test]
fn a_packet_recorded_from_arvo_is_read() {
    // What a fake ~zod of brass-417.pill sent first for `|hi ~nec`.
    let hex = "009012f81100000100fc67ea05e502913cde2fe7789d069f6b1d006411d829c79920e9b5711249f2\
               4bc67175ff220542521aacfcfa0fc37f";
    let byte = |at: usize| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
    let bytes: Vec<u8> = (0..hex.len()).step_by(2).map(byte).collect();
    assert_eq!(Packet::decode(&bytes, 0), Ok(packet(ZOD, NEC, &bytes[9..])));
}

#[test]
fn each_kind_of_junk_is_named_and_never_reaches_the_kernel() {
    let good = packet(NEC, ZOD, b"hi").encode();
    let flipped = |place: usize, bits: u8| {
        let mut bytes = good.clone();
        bytes[place] ^= bits;
        bytes
    };
    let cases = [
        (vec![], Junk::TooShort),
        (vec![0; 100], Junk::TooShort),
        (good[..6].to_vec(), Junk::TooShort),
        (packet(NEC, ZOD, b"").encode(), Junk::TooShort),
        (packet(NEC, ZOD, &[1; PACKET_BYTES]).encode(), Junk::TooLong),
        (flipped(0, 1 << 4), Junk::Version),
        (flipped(2, 1), Junk::Checksum),
        (flipped(9, 1), Junk::Checksum),
        (oracle(packet(STAR, ZOD, b"hi"), [3, 0]), Junk::Rank),
        (oracle(packet(COMET, PLANET, b"hi"), [3, 2]), Junk::Rank),
    ];
    let (mut node, from) = (Node::new(ZOD, Reach::Loopback, 31337), at("127.0.0.1:9"));
    for (bytes, junk) in &cases {
        assert_eq!(Packet::decode(bytes, 0), Err(*junk), "{bytes:?}");
        node.receive(from, bytes, Instant::now());
    }
    node.receive(from, &packet(ZOD, ZOD, b"hi").encode(), Instant::now());
    node.set_version(1);
    node.receive(from, &good, Instant::now());
    assert_eq!(node.count(Count::Junk), cases.len() as u64 + 2);
    assert_eq!((node.next_packet(), node.next_action()), (None, None));

    node.receive(from, &flipped(0, 1 << 4), Instant::now());
    assert_eq!(node.next_packet().unwrap().sender, NEC);
}

#[test]
fn a_lane_is_a_port_above_an_address_or_leads_nowhere() {
    let heap = Heap::new(1 << 20).unwrap();
    let read = |text: &str| Lane::read(heap.parse(text).unwrap());
    let local = Lane::Address(at("127.0.0.1:31337"));
    assert_eq!(read("[1 0x7a69.7f00.0001]"), Ok(Some(local)));
    assert_eq!(read("[0 255]"), Ok(Some(Lane::Galaxy(255))));
    assert_eq!(read("[0 256]"), Ok(None));
    assert_eq!(read("[1 0x1.7a69.7f00.0001]"), Ok(None));
    assert_eq!(read("[1 0x1.0000.0000.0000.0000]"), Ok(None));
    assert!(read("[2 0]").is_err() && read("[0 0 0]").is_err());
}

use std::time::Instant;

use proptest::collection::vec;
use proptest::prelude::*;
use vere_ames::mesa::{Auth, Body, Data, Name, Pact, Part, Piece};
use vere_ames::{Answer, Junk, Node, Reach};
use vere_noun::Heap;

use crate::link::{PLANET, ZOD, at};
use crate::mesa_delivers::{name, peek};
use crate::packets_are_checked::{address, seeded, ship};

fn number() -> impl Strategy<Value = u64> {
    (any::<u64>(), 0..64).prop_map(|(bits, shift)| bits >> shift)
}

prop_compose! {
    fn piece()(
        (ship, rift) in (prop_oneof![Just(ZOD), ship()], number()),
        (path, bloq) in (vec(32..127u8, 1..40), prop_oneof![Just(13), any::<u8>()]),
        part in prop_oneof![
            Just(Part::First), number().prop_map(Part::Proof), number().prop_map(Part::Fragment),
        ],
    ) -> Piece {
        Piece { name: Name { ship, rift: rift as u32, path }, bloq, part }
    }
}

prop_compose! {
    /// What it was made from is in its `Debug` text.
    fn pact()(
        (kind, hops, first, second) in (0..3, 0..8u8, piece(), piece()),
        (total, auth, fill) in (number(), 0..4usize, any::<u8>()),
        (bytes, next) in (vec(any::<u8>(), 0..300), proptest::option::of(address())),
    ) -> (String, Vec<u8>) {
        let pair = Auth::Pair([[fill; 32], [1; 32]]);
        let auth = [Auth::Signature([fill; 64]), Auth::Mac([fill; 16]), Auth::None, pair][auth];
        let data = Data { total: total.max(1), auth, bytes: &bytes };
        let body = match kind {
            0 => Body::Page(first, data, next),
            1 => Body::Peek(first),
            _ => Body::Poke(first, second, data),
        };
        let pact = Pact { hops, body };
        (format!("{pact:?}"), pact.encode())
    }
}

/// Mends the checksum, so that what is behind it is tested.
fn reseal(bytes: &mut Vec<u8>, heap: &Heap) {
    while bytes.len() > 8 && bytes.last() == Some(&0) {
        bytes.pop();
    }
    let header = u32::from_le_bytes(*bytes.first_chunk().unwrap());
    let header = header & 0xfff | heap.noun(&bytes[8..]).mug() << 12;
    bytes[..4].copy_from_slice(&header.to_le_bytes());
}

proptest! {
    #![proptest_config(seeded(1_000))]

    #[test]
    fn a_pact_is_read_as_it_was_written((text, bytes) in pact()) {
        prop_assert_eq!(format!("{:?}", Pact::decode(&bytes).unwrap()), text);
        prop_assert_eq!(Pact::decode(&bytes[..bytes.len() - 1]), Err(Junk::Checksum));
    }

    #[test]
    fn a_mangled_pact_with_a_sound_checksum_does_no_harm(
        (_, mut bytes) in pact(),
        edits in vec((0..60usize, any::<u8>()), 1..4),
    ) {
        for (place, byte) in edits {
            let place = place % bytes.len();
            bytes[place] = byte;
        }
        reseal(&mut bytes, &Heap::new(1 << 20).unwrap());
        if let Ok(pact) = Pact::decode(&bytes) {
            let again = pact.encode();
            prop_assert_eq!(Pact::decode(&again), Ok(pact));
        }
        let (mut node, now) = (Node::new(ZOD, Reach::Loopback, 31337), Instant::now());
        node.answered(Answer::Mesa(true), now);
        node.push(vec![], bytes.clone(), now);
        node.receive(at("127.0.0.1:1"), &bytes, now);
    }
}

#[test]
fn a_path_that_the_kernel_cannot_parse_is_junk() {
    for path in ["", "a\nb", "a\x7f"] {
        let bytes = peek(name(PLANET, path));
        assert_eq!(Pact::decode(&bytes), Err(Junk::Malformed));
    }
}

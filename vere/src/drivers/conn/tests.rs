//! Whatever bytes come, in whatever pieces, they are read as requests or refused.

use bytes::BytesMut;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};
use vere_noun::Heap;

use super::frame::{self, FrameError, Split};
use super::request::{self, Refusal, Request};

const LIMIT_BYTES: usize = 300;

/// The jams in a stream that comes in pieces of `piece` bytes, and why it was refused.
fn split_all(stream: &[u8], piece: usize) -> (Vec<Vec<u8>>, Option<FrameError>) {
    let (mut input, mut jams) = (BytesMut::new(), Vec::new());
    for bytes in stream.chunks(piece) {
        input.extend_from_slice(bytes);
        loop {
            match frame::split(&mut input, LIMIT_BYTES) {
                Ok(Split::Jam(jam)) => jams.push(jam.to_vec()),
                Ok(Split::Short(_)) => break,
                Err(error) => return (jams, Some(error)),
            }
        }
        assert!(input.len() < frame::HEADER_BYTES + LIMIT_BYTES);
    }
    (jams, None)
}

/// The same, from the whole stream at once.
fn oracle(mut stream: &[u8]) -> (Vec<Vec<u8>>, Option<FrameError>) {
    let mut jams = Vec::new();
    while stream.len() >= 5 {
        let length: usize = (1..5)
            .map(|at| usize::from(stream[at]) << (8 * (at - 1)))
            .sum();
        if stream[0] != 0 || length == 0 {
            return (jams, Some(FrameError::Malformed));
        } else if length > LIMIT_BYTES {
            return (jams, Some(FrameError::TooLarge));
        } else if stream.len() < 5 + length {
            break;
        }
        jams.push(stream[5..5 + length].to_vec());
        stream = &stream[5 + length..];
    }
    (jams, None)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn frames_come_out_as_they_went_in(
        jams in vec(vec(any::<u8>(), 1..=LIMIT_BYTES), 0..8),
        piece in 1..400_usize,
    ) {
        let stream: Vec<u8> = jams.iter().flat_map(|jam| frame::join(jam).unwrap()).collect();
        prop_assert_eq!(split_all(&stream, piece), (jams, None));
    }

    #[test]
    fn junk_is_split_as_the_oracle_splits_it(
        stream in vec(prop_oneof![8 => Just(0), 2 => 1..4_u8, 1 => any::<u8>()], 0..60),
        piece in 1..20_usize,
    ) {
        prop_assert_eq!(split_all(&stream, piece), oracle(&stream));
    }
}

const REQUESTS: [&str; 9] = [
    "[1 %ovum %$ /arvo %verb ~ 0]",
    "[0x1234.5678.9abc.def0.1234 %fyrd %base %hi %noun %ship 0]",
    "[3 %peek 1 %once %cx %base /sys/kelvin]",
    "[4 %peel /port/http]",
    "[5 %urth %meld 1]",
    "[6 %dojo %line 80 '(add 2 2)']",
    "[7 %dojo %size 80 24]",
    "[8 %dojo %belt %mod %ctl %aro %u]",
    "[9 %dojo %belt %txt \"abc\"]",
];

/// `VERE_MUTATIONS` asks for a longer run.
#[test]
fn mutated_requests_are_read_or_refused() {
    let rounds = std::env::var("VERE_MUTATIONS").map_or(20_000, |text| text.parse().unwrap());
    let heap = Heap::new(1 << 20).unwrap();
    let frames = REQUESTS.map(|text| {
        let jam = heap.parse(text).unwrap().jam().unwrap();
        request::read(&heap, &jam).unwrap();
        frame::join(&jam).unwrap()
    });
    let mut random = TestRng::from_seed(RngAlgorithm::XorShift, &[7; 16]);
    let mut below = |bound: usize| random.next_u32() as usize % bound;
    let (mut read, mut refused) = (0, 0);
    for _ in 0..rounds {
        let mut stream = [(); 2].map(|()| &frames[below(frames.len())][..]).concat();
        for _ in 0..=below(3) {
            let at = below(stream.len());
            match below(8) {
                0 => drop(stream.remove(at)),
                1 => stream.insert(at, below(256) as u8),
                2 => stream[at] = below(256) as u8,
                _ => stream[at] ^= 1 << below(8),
            }
        }
        let split = split_all(&stream, 1 + below(40));
        assert_eq!(split, oracle(&stream));
        for jam in split.0 {
            match request::with_scratch(|heap| request::read(heap, &jam)) {
                Ok(_) => read += 1,
                Err(_) => refused += 1,
            }
        }
    }
    assert!(
        read > rounds / 10 && refused > rounds / 10,
        "{read} {refused}"
    );
}

#[test]
fn a_bad_request_is_refused_by_its_fault() {
    let heap = Heap::new(1 << 20).unwrap();
    let read = |text| request::read(&heap, &heap.parse(text).unwrap().jam().unwrap());
    for (text, refusal) in [
        ("[1 2]", Refusal::SHAPE),
        ("[[1 2] %peel ~]", Refusal::SHAPE),
        ("[1 [2 3] ~]", Refusal::TAG),
        ("[1 %ovum %d 0]", Refusal::OVUM),
        ("[1 %urth %pack ~]", Refusal::URTH),
        ("[1 %dojo %size 0 0]", Refusal::DOJO),
        ("[1 %dojo %belt %txt 0xd800 ~]", Refusal::DOJO),
    ] {
        assert_eq!(read(text), Err(refusal));
    }
    assert_eq!(read("[0 %peel 5]"), Ok((vec![], Request::Peel(vec![]))));
}

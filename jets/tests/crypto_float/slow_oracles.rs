//! Work done in pieces, or by a short cut, equals the plain way of doing it.

use aes_siv::KeyInit;
use aes_siv::siv::Aes256Siv;
use dashu_int::UBig;
use dashu_int::ops::BitTest;
use sha2::Digest;
use vere_nock::jet::Bail;

use crate::value::{Random, bex, door, ed_torsion, number};

#[test]
fn hashes_cut_and_pad_in_either_order() {
    let mut random = Random(1);
    let lengths = [0, 1, 8, 511, 512, 513, 16_383, 16_384, 16_385, 40_000];
    for _ in 0..60 {
        let (length, held) = (random.pick(&lengths), random.pick(&lengths));
        let data = random.bytes(held);
        let mut bytes = data.to_le_bytes().into_vec();
        bytes.resize(length, 0);
        let forward = UBig::from_le_bytes(&sha2::Sha256::digest(&bytes));
        assert_eq!(number("shay", v![length, &data]), forward);
        bytes.reverse();
        let backward = UBig::from_be_bytes(&sha1::Sha1::digest(&bytes));
        assert_eq!(number("sha1", v![length, &data]), backward);
    }
}

#[test]
fn random_bits_are_a_chain_of_salted_hashes() {
    let mut random = Random(2);
    for _ in 0..100 {
        let (seed, bits) = (random.under(50), random.below(3000));
        let mut hash = number("shas", v!["og-a", &seed ^ UBig::from(bits)]);
        let mut expected = UBig::ZERO;
        for done in (0..bits).step_by(256) {
            hash = number("shas", v!["og-b", &seed ^ UBig::from(bits - done) ^ hash]);
            expected |= &hash << done;
        }
        let product = door("og/raw", v![seed], v![bits]);
        assert_eq!(product, Ok(v![expected % bex(bits)]));
    }
}

#[test]
fn long_siv_input_is_sealed_as_at_once() {
    let mut random = Random(3);
    for (header_bytes, text_bytes) in [(1 << 20, 3), (1 << 20, 16), (5, (1 << 20) + 7)] {
        let key = random.bytes(64);
        let (header, text) = (random.bytes(header_bytes), random.bytes(text_bytes));
        let mut bytes = text.to_be_bytes();
        let tag = Aes256Siv::new_from_slice(&key.to_be_bytes())
            .unwrap()
            .encrypt_inout_detached([header.to_be_bytes()], (&mut *bytes).into())
            .unwrap();
        let (tag, cipher) = (UBig::from_be_bytes(&tag), UBig::from_be_bytes(&bytes));
        let (sample, sealed) = (v![key, header, 0], v![&tag, text_bytes, &cipher]);
        assert!(door("sivc/en", v![&sample], v![&text]) == Ok(v![&sealed]));
        assert!(door("sivc/de", v![&sample], sealed) == Ok(v![0, text]));
        let forged = v![tag + 1u8, text_bytes, cipher];
        assert!(door("sivc/de", sample, forged) == Err(Bail::Evil));
    }
}

#[test]
fn multiples_of_any_point_are_repeated_sums() {
    let mut random = Random(4);
    let add = |left: &UBig, right: &UBig| number("point-add", v![left, right]);
    for bits in [0, 3, 40, 253, 255] {
        let point = add(&number("puck", v![random.bytes(32)]), &ed_torsion());
        let factor = random.bits(bits) | bex(bits) >> 1;
        let expected = (0..bits).rfold(UBig::ONE, |sum, bit| match add(&sum, &sum) {
            twice if factor.bit(bit) => add(&twice, &point),
            twice => twice,
        });
        assert_eq!(number("scalarmult", v![factor, point]), expected);
    }
}

#[test]
fn both_sides_share_one_secret() {
    let mut random = Random(5);
    for _ in 0..4 {
        let (ours, theirs) = (random.under(33), random.bytes(32));
        let shared = |seed, other| number("shar", v![number("puck", v![other]), seed]);
        assert_eq!(shared(&ours, &theirs), shared(&theirs, &ours));
        assert_ne!(shared(&ours, &theirs), shared(&ours, &ours));
    }
}

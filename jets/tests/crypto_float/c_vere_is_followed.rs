//! Where C Vere's jet differs from the Hoon, ours gives what C Vere gives. The `peer` test
//! compares the same kinds of input with the real thing.

use dashu_int::UBig;
use vere_nock::jet::Bail;

use crate::floats_round_exactly::WIDTHS;
use crate::value::{bex, door, ed_order, ed_torsion, gate, number, secp_order};

#[test]
fn a_salted_hash_keeps_zeros_on_top() {
    let inner = number("shax", v!["text"]);
    assert_eq!(
        number("shas", v![inner ^ UBig::ONE, "text"]),
        number("shay", v![32, 1])
    );
}

#[test]
fn cbc_of_nothing_is_nothing() {
    assert_eq!(door("cbca/en", v![1, 2], v![0]), Ok(v![0]));
    assert_eq!(door("cbcc/de", v![1, 2], v![0]), Ok(v![0]));
}

#[test]
fn a_forged_siv_tag_is_evil() {
    for headers in [0, 1, 200] {
        let sample = v![5, vec![v![7]; headers]];
        let sealed = door("sivc/en", v![&sample], v!["text"]).unwrap();
        assert_eq!(door("sivc/de", v![&sample], v![&sealed]), Ok(v![0, "text"]));
        let (tag, rest) = sealed.halves();
        let forged = v![tag.number() ^ UBig::ONE, rest];
        assert_eq!(door("sivc/de", sample, forged), Err(Bail::Evil));
    }
    assert_eq!(door("siva/en", v![bex(256), 0], v![1]), Err(Bail::Punt));
}

#[test]
fn a_signature_may_be_unreduced_up_to_253_bits() {
    // With the identity for a key and for R, S must be a multiple of the order.
    for (multiple, valid) in [(0u8, true), (1, true), (2, false)] {
        let signature = ((ed_order() * multiple) << 256) + 1u8;
        assert_eq!(gate("veri", v![signature, "text", 1]), Ok(v![valid]));
    }
}

#[test]
fn only_long_scalars_are_reduced() {
    let times = |factor: UBig| number("scalarmult", v![factor, ed_torsion()]);
    assert_ne!(times(ed_order()), UBig::ONE);
    assert_eq!(times(ed_order() * 9u8), UBig::ONE);
}

#[test]
fn bad_points_and_long_keys_crash_with_no_frame() {
    for (name, sample) in [
        ("point-add", v![1, 2]),
        ("point-add", v![1, bex(256) + 1u8]),
        ("shar", v![bex(256), 1]),
        ("ed/sign", v![1, bex(256)]),
        ("secp256k1/sign", v![1, 0]),
        ("reco", v![1, 4, 1, 1]),
    ] {
        assert_eq!(gate(name, sample), Err(Bail::Exit), "{name}");
    }
}

#[test]
fn secp_reduces_the_hash() {
    for name in ["secp256k1/make", "secp256k1/sign"] {
        let reduced = gate(name, v![5, 7]).unwrap();
        assert_eq!(gate(name, v![secp_order() + 5u8, 7]), Ok(reduced));
    }
    assert!(gate("secp256k1/make", v![5, secp_order()]).is_ok());
    assert_eq!(gate("secp256k1/sign", v![5, secp_order()]), Err(Bail::Punt));
}

#[test]
fn key_derivation_takes_costs_of_zero() {
    assert_eq!(gate("pbk", v![1, 2, 0, 4]), Ok(v![37_685_101]));
    assert_eq!(gate("pbk", v![1, 2, 1, 0]), Ok(v![0]));
    let underflow = Err(Bail::Mean("decrement-underflow"));
    assert_eq!(gate("hsh", v![1, 2, 0, 1, 1, 1]), underflow);
}

#[test]
fn floats_overflow_by_the_standard_and_one_has_no_root() {
    for width in WIDTHS {
        let arm = |arm: &str| format!("{}/{arm}", width.door);
        let most = width.infinity() - 1;
        assert_eq!(door(&arm("add"), v!["z"], v![most, most]), Ok(v![most]));
        assert_eq!(door(&arm("sqt"), v!["n"], v![1]), Err(Bail::Exit));
        assert_eq!(door(&arm("add"), v!["a"], v![1, 1]), Err(Bail::Punt));
    }
}

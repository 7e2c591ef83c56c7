//! The jets give the values that the standards print.

use dashu_int::UBig;

use crate::value::{be, byts, call_in, door, gate, heap, in_argon2, le, number};

#[test]
fn sha_from_fips_180() {
    let sha256 = le("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    assert_eq!(number("shax", v!["abc"]), sha256);
    assert_eq!(number("shay", v![3, "abcdef"]), sha256);
    assert_eq!(
        number("shal", v![3, "abc"]),
        le(
            "ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a\
            2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f"
        )
    );
    let million = "a".repeat(1_000_000);
    for (text, hash) in [
        ("abc", "a9993e364706816aba3e25717850c26c9cd0d89d"),
        (&million, "34aa973cd4c4daa4f61eeb2bdbad27316534016f"),
    ] {
        assert_eq!(number("sha1", byts(text)), be(hash));
    }
}

#[test]
fn ripemd_from_its_designers() {
    for (text, hash) in [
        ("", "9c1185a5c5e9fc54612808977ee8f548b2258d31"),
        ("abc", "8eb208f7e05d987a9b044a8e98c6b087f15a0bfc"),
    ] {
        assert_eq!(number("ripemd160", byts(text)), be(hash));
    }
}

#[test]
fn keccak_from_its_known_answer_tests() {
    for (name, hash) in [
        (
            "k224",
            "f71837502ba8e10837bdd8d365adb85591895602fc552b48b7390abd",
        ),
        (
            "k256",
            "c5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470",
        ),
        (
            "k384",
            "2c23146a63a29acf99e73b88f8c24eaa7dc60aa771780ccc006afbfa8fe2479b\
             2dd2b21362337441ac12b515911957ff",
        ),
        (
            "k512",
            "0eab42de4c3ceb9235fc91acffe746b29c29a8c366b7c60e4e67c466f36a4304\
             c00fa9caf9d87976ba469bcbe06713b435f091ef2769fb160cdab33d3670680e",
        ),
    ] {
        assert_eq!(number(name, v![0, 0]), be(hash), "{name}");
    }
}

#[test]
fn blake2b_from_rfc_7693_and_its_keyed_known_answers() {
    assert_eq!(
        number("blake2b", v![byts("abc"), v![0, 0], 64]),
        be(
            "ba80a53f981c4d0d6a2797b69f12f6e94c212f14685ac4b74b12bb6fdbffa2d1\
            7d87c5392aab792dc252d5de4533cc9518d38aa8dbf1925ab92386edd4009923"
        )
    );
    let key = UBig::from_be_bytes(&(0..64).collect::<Vec<u8>>());
    assert_eq!(
        number("blake2b", v![v![0, 0], v![64, key], 64]),
        be(
            "10ebb67700b1868efb4417987acf4690ae9d972fb7a590c2f02871799aaa4786\
            b5e996e8f0f4eb981fc214b005f42d2ff4233499391653df7aefcbc13fc51568"
        )
    );
}

#[test]
fn aes_cbc_from_nist_sp_800_38a() {
    let start = be("000102030405060708090a0b0c0d0e0f");
    let plain = be("6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e51");
    for (size, key, block, chained) in [
        (
            'a',
            "2b7e151628aed2a6abf7158809cf4f3c",
            "3ad77bb40d7a3660a89ecaf32466ef97",
            "7649abac8119b246cee98e9b12e9197d5086cb9b507219ee95db113a917678b2",
        ),
        (
            'b',
            "8e73b0f7da0e6452c810f32b809079e562f8ead2522c6b7b",
            "bd334f1d6e45f25ff712a214571fa5cc",
            "4f021db243bc633d7178183a9fa071e8b4d9ada9ad7dedf4e5e738763f69145a",
        ),
        (
            'c',
            "603deb1015ca71be2b73aef0857d77811f352c073b6108d72d9810a30914dff4",
            "f3eed1bdb5d2a03c064b5a7e3db181f8",
            "f58c4c04d6e5f1ba779eabfb5f7bfbd69cfc4e967edb808d679f777bc6702c7d",
        ),
    ] {
        for (mode, sample, plain, cipher) in [
            ("ecb", v![be(key)], v![&plain >> 128], v![be(block)]),
            ("cbc", v![be(key), &start], v![&plain], v![be(chained)]),
        ] {
            let run = |arm, text| door(&format!("{mode}{size}/{arm}"), v![&sample], v![text]);
            assert_eq!(run("en", &plain), Ok(v![&cipher]));
            assert_eq!(run("de", &cipher), Ok(v![&plain]));
        }
    }
}

#[test]
fn aes_siv_from_rfc_5297() {
    let key = be("fffefdfcfbfaf9f8f7f6f5f4f3f2f1f0f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff");
    let header = be("101112131415161718191a1b1c1d1e1f2021222324252627");
    let plain = be("112233445566778899aabbccddee");
    let tag = be("85632d07c6e8f37f950acd320a2ecc93");
    let sealed = v![tag, 14, be("40c02b9690c4dc04daef7f6afe5c")];
    let sample = v![key, header, 0];
    assert_eq!(door("siva/en", v![&sample], v![&plain]), Ok(v![&sealed]));
    assert_eq!(door("siva/de", sample, sealed), Ok(v![0, plain]));
}

#[test]
fn ed25519_from_rfc_8032() {
    for (seed, public, message, signature) in [
        (
            "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60",
            "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a",
            "",
            "e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e06522490155\
             5fb8821590a33bacc61e39701cf9b46bd25bf5f0595bbe24655141438e7a100b",
        ),
        (
            "4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb",
            "3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c",
            "r",
            "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da\
             085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00",
        ),
    ] {
        let (seed, public, signature) = (le(seed), le(public), le(signature));
        assert_eq!(number("puck", v![&seed]), public);
        assert_eq!(number("ed/sign", v![message, &seed]), signature);
        let octs = v![message.len(), message];
        assert_eq!(number("sign-octs", v![&octs, &seed]), signature);
        for (name, message, valid) in [
            ("veri", v![message], true),
            ("veri", v!["s"], false),
            ("veri-octs", octs, true),
            ("veri-octs", v![message.len() + 1, message], false),
        ] {
            assert_eq!(gate(name, v![&signature, message, &public]), Ok(v![valid]));
        }
    }
}

#[test]
fn pbkdf2_and_scrypt_from_rfc_7914() {
    let derived = le(
        "55ac046e56e3089fec1691c22544b605f94185216dde0465e68b9d57c20dacbc\
                      49ca9cccf179b645991664b39d77ef317c71b845b1e30bd509112041d3a19783",
    );
    assert_eq!(number("pbk", v!["passwd", "salt", 1, 64]), derived);
    assert_eq!(number("pbl", v!["passwd!", 6, "salt", 4, 1, 64]), derived);
    assert_eq!(
        number("hsl", v![7, 0, 7, 0, 16, 1, 1, 64]),
        le(
            "77d6576238657b203b19ca42c18a0497f16b4844e3074ae8dfdffa3fede21442\
            fcd0069ded0948f8326a753a0fc81f17e8d3e0fb2e0d3628cf35e20c38d18906"
        )
    );
    assert_eq!(
        number("hsh", v!["password", "NaCl", 1024, 8, 16, 64]),
        le(
            "fdbabe1c9d3472007856e7190d01e9fe7c6ad7cbc8237830e77376634b373162\
            2eaf30d92e22a3886ff109279d9830dac727afb94a83ee6d8360cbdfa2cc0640"
        )
    );
}

#[test]
fn argon2_from_rfc_9106() {
    let run = |byte: u8, count: usize| v![count, UBig::from_be_bytes(&vec![byte; count])];
    for (variant, tag) in [
        (
            "d",
            "512b391b6f1162975371d30919734294f868e3be3984f3c1a13a4db9fabe4acb",
        ),
        (
            "i",
            "c814d9d1dc7f37aa13f0d77f2494bda1c8de6b016dd388d29952a4c4672b6ce8",
        ),
        (
            "id",
            "0d640df58d78766c08c037a34a8b53c9d01ef0452d75b65eb52520e96b01e659",
        ),
    ] {
        let context = in_argon2(v![32, variant, 0x13, 4, 32, 3, run(3, 8), run(4, 12)]);
        let product = call_in(&heap(), "argon2", &context, &v![run(1, 32), run(2, 16)]);
        assert_eq!(product, Ok(v![be(tag)]), "{variant}");
    }
}

/// The key 1 and the message "Satoshi Nakamoto", which Bitcoin's libraries test RFC 6979 with.
#[test]
fn ecdsa_from_bitcoin_libraries() {
    let hash = be("a0dc65ffca799873cbea0ac274015b9526505daaaed385155425f7337704883e");
    let nonce = be("8f8a276c19f4149656b280621e358cce24f5f52542772691ee69063b74f15d15");
    let r = be("934b1ea10a4b3c1757e2b0c017d0b6143ce3c9a7e6a4a49860d7a6ab210ee3d8");
    let s = be("2442ce9d2b916064108014783e923ec36b49743e2ffa1c4496f01a512aafd9e5");
    let generator = v![
        be("79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798"),
        be("483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8"),
    ];
    assert_eq!(number("secp256k1/make", v![&hash, 1]), nonce);
    let signature = gate("secp256k1/sign", v![&hash, 1]).unwrap();
    assert_eq!(signature.clone().halves().1, v![r, s]);
    assert_eq!(gate("reco", v![hash, signature]), Ok(generator));
}

#[test]
fn schnorr_from_bip_340() {
    let public = be("f9308a019258c31049344f85f89d5229b531c845836f99b08601f113bce036f9");
    let signature = be(
        "e907831f80848d1069a5371b402410364bdf1c5f8307b0084c55f1ce2dca8215\
                        25f66a4a85ea8b71e482a74f382d2ce5ebeee8fdb2172f477df4900d310536c0",
    );
    assert_eq!(number("sosi", v![3, 0, 0]), signature);
    assert_eq!(gate("sove", v![&public, 0, &signature]), Ok(v![true]));
    assert_eq!(gate("sove", v![&public, 1, &signature]), Ok(v![false]));
}

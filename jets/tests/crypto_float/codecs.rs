//! JSON, inflating, BLAKE3 and ChaCha: published values, other implementations, and limits.

use chacha20::cipher::{KeyIvInit, StreamCipher, StreamCipherSeek};
use dashu_int::UBig;
use miniz_oxide::deflate::{compress_to_vec, compress_to_vec_zlib};
use vere_nock::jet::{Answer, Bail, Body};
use vere_noun::{Halt, Heap, Noun};

use crate::value::{Random, Value, call_in, door, gate, heap, le, number};

fn octs(bytes: &[u8]) -> Value {
    v![bytes.len(), UBig::from_le_bytes(bytes)]
}

pub fn stream_of(bytes: &[u8]) -> Value {
    v![0, octs(bytes)]
}

/// A member with the optional fields that `flags` names.
pub fn gzip(plain: &[u8], level: u8, flags: u8) -> Vec<u8> {
    let mut member = vec![0x1f, 0x8b, 8, flags, 0, 0, 0, 0, 0, 3];
    let fields: [(u8, &[u8]); 3] = [(4, b"\x02\0x\0"), (8, b"name\0"), (16, b"comment\0")];
    for (flag, field) in fields {
        member.extend(if flags & flag == 0 { &[] } else { field });
    }
    if flags & 2 != 0 {
        member.extend((crc32fast::hash(&member) as u16).to_le_bytes());
    }
    member.extend(compress_to_vec(plain, level));
    member.extend(crc32fast::hash(plain).to_le_bytes());
    member.extend((plain.len() as u32).to_le_bytes());
    member
}

/// Calls a gate on a sample too large or too deep for a `Value`.
fn call<'h>(name: &str, sample: Noun<'h>) -> Answer<'h> {
    let mut rows = vere_jets::table().into_iter();
    match rows.find(|jet| jet.path.ends_with(name)).unwrap().body {
        Body::Gate(jet) => jet(sample),
        _ => panic!("{name} is not a plain gate"),
    }
}

#[test]
fn checksums_have_their_check_values() {
    assert_eq!(gate("crc32", v![9, "123456789"]), Ok(v![0xcbf4_3926_usize]));
    assert_eq!(gate("adler32", v![9, "Wikipedia"]), Ok(v![0x11e6_0398]));
    assert_eq!(
        gate("crc32", v![0, 1]),
        Err(Bail::Mean("subtract-underflow"))
    );
}

#[test]
fn what_zlib_wrote_inflates() {
    let text = octs(b"hello, hello, hello\n");
    for (name, member) in [
        ("decompress-zlib", "78dacb48cdc9c9d751c840a2b8004b0706df"),
        (
            "decompress-gzip",
            "1f8b08080000000002ff68692e74787400cb48cdc9c9d751c840a2b800e7426e5214000000",
        ),
    ] {
        let (length, data) = (member.len() / 2, le(member));
        let within = v![length + 9, (&data << 16) + 5u8];
        assert_eq!(
            gate(name, v![2, &within]),
            Ok(v![&text, length + 2, &within])
        );
        for cut in 1..length {
            assert_eq!(gate(name, v![0, cut, &data]), Err(Bail::Exit));
        }
        let damaged = &data ^ UBig::ONE << (8 * length - 1);
        assert_eq!(gate(name, v![0, length, damaged]), Err(Bail::Exit));
    }
}

#[test]
fn what_is_deflated_comes_back() {
    let random = &mut Random(31);
    for (index, length) in [0, 1, 300, 32_768, 32_769, 100_000].into_iter().enumerate() {
        let letters = random.pick(&[2, 256]);
        let plain: Vec<u8> = (0..length).map(|_| random.below(letters) as u8).collect();
        let (level, flags) = (index as u8 % 3, 2 * random.below(16) as u8);
        for (name, member) in [
            ("decompress-zlib", compress_to_vec_zlib(&plain, level)),
            ("decompress-gzip", gzip(&plain, level, flags)),
        ] {
            let expected = v![octs(&plain), member.len(), octs(&member)];
            assert!(
                gate(name, stream_of(&member)) == Ok(expected),
                "{name} {length}"
            );
        }
    }
}

#[test]
fn blake3_from_its_test_vectors() {
    let iv = le("67e6096a85ae67bb72f36e3c3af54fa57f520e518c68059babd9831f19cde05b");
    for (length, hash) in [
        (
            0,
            "af1349b9f5f9a1a6a0404dea36dcc9499bcb25c9adc112b7cc9a93cae41f3262",
        ),
        (
            1,
            "2d3adedff11b61f14c886e35afa036736dcd87a74d27b5c1510225d0f592e213",
        ),
    ] {
        let hashed = door("blake3/hash", v![&iv, 0], v![32, length, 0]);
        assert_eq!(hashed, Ok(v![le(hash)]));
        let root = number("compress", v![&iv, 0, 0, length, 1 | 2 | 8]);
        assert_eq!(root & (crate::value::bex(256) - 1u8), le(hash));
    }
    // A context is hashed in a mode that the jet works itself, and the crate has only for text.
    for length in [0, 64, 65, 1024, 1025, 2048, 5000] {
        let context: String = (0..length)
            .map(|at| char::from(at as u8 % 95 + 32))
            .collect();
        let expected = blake3::hazmat::hash_derive_key_context(&context);
        let hashed = door("blake3/hash", v![&iv, 32], v![32, octs(context.as_bytes())]);
        assert_eq!(hashed, Ok(v![UBig::from_le_bytes(&expected)]));
    }
}

#[test]
fn chacha_from_rfc_8439_and_the_xchacha_draft() {
    let block = le("76b8e0ada0f13d90405d6ae55386bd28bdd219b8a08ded1aa836efcc8b770dc7");
    assert_eq!(
        gate("chacha/crypt", v![20, 0, 0, 0, 32, 0]),
        Ok(v![32, block])
    );
    let key = UBig::from_le_bytes(&Vec::from_iter(0..32));
    let nonce = le("000000090000004a000000003141592705");
    let subkey = le("82413b4227b27bfed30e42508a877d73a0f9e4d58a74a853c12ec41326d3ecdc");
    assert_eq!(gate("xchacha", v![20, key, nonce]), Ok(v![subkey, 5]));
}

#[test]
fn chacha_equals_another_implementation() {
    let random = &mut Random(32);
    for _ in 0..20 {
        let (key, nonce, counter) = (random.bytes(32), random.bytes(8), random.below(999));
        let mut text = random.under(400).to_le_bytes();
        let sample = v![20, &key, &nonce, counter, octs(&text)];
        let other =
            chacha20::ChaCha20Legacy::new_from_slices(&key.to_le_bytes(), &nonce.to_le_bytes());
        let mut other = other.unwrap();
        other.seek(64 * counter);
        other.apply_keystream(&mut text);
        assert_eq!(gate("chacha/crypt", sample), Ok(octs(&text)));
    }
}

#[test]
fn open_keys_sign_as_seeds_do_and_still_match_when_tweaked() {
    let random = &mut Random(33);
    for _ in 0..5 {
        let (seed, message, tweak) = (random.bits(256), random.under(99), random.bits(256));
        let keys = gate("luck", v![&seed]).unwrap();
        let signature = gate("ed/sign", v![&message, &seed]);
        assert_eq!(gate("sign-raw", v![&message, &keys]), signature);
        let (public, secret) = keys.halves();
        let (public, secret) = (
            number("scap", v![public, &tweak]),
            number("scas", v![secret, &tweak]),
        );
        let signature = number("sign-raw", v![&message, &public, secret]);
        assert_eq!(
            gate("ed/veri", v![signature, &message, public]),
            Ok(v![true])
        );
    }
}

#[test]
fn json_is_read_as_rfc_8259_has_it() {
    let read = |text: &str| gate("json/de", v![text]).unwrap();
    let items = vec![
        v![0],
        v!["b", true],
        v!["n", "-0.5E+3"],
        v!["s", "é😀\0/"],
        v!["o", 0],
    ];
    let text = r#" [null, true ,-0.5E+3,"\u00e9\ud83d\uDE00\u0000\/", { }] "#;
    assert_eq!(read(text), v![0, "a", items.clone()]);
    let written = r#"[null,true,-0.5E+3,"é😀\u0000/",{}]"#;
    assert_eq!(gate("json/en", v!["a", items]), Ok(v![written]));
    assert_eq!(
        read(r#"{"a":1,"a":2}"#),
        v![0, "o", v!["a", "n", "2"], 0, 0]
    );
    for text in [
        "",
        "01",
        "1.",
        "-",
        "[1,]",
        "{\"a\"}",
        "{1:2}",
        "[}",
        "1 1",
        "\"\n\"",
        "\"\\ud800\"",
    ] {
        assert_eq!(read(text), v![0], "{text}");
    }
}

#[test]
fn json_and_plots_of_any_depth_take_no_stack() {
    let heap = &heap();
    let text = ["[{\"k\":".repeat(100_000), "0".into(), "}]".repeat(100_000)].concat();
    let value = call("json/de", heap.noun(&*text)).unwrap().tail().unwrap();
    assert!(call("json/en", value) == Ok(heap.noun(&*text)));
    let bit = heap.noun((0, 1, 0));
    let plot = (0..100_000).fold(bit, |left, _| heap.cell(left, (0, (("s", 0), bit), 0)));
    assert_eq!(call("plot/met", plot), Ok(heap.cell(0, 100_001)));
}

/// Small samples with vast products.
fn bombs(heap: &Heap) -> Vec<(&'static str, Noun<'_>)> {
    let zeros = compress_to_vec_zlib(&vec![0; 3 << 20], 1);
    let doubled = |seed, pair: fn(Noun) -> Noun| (0..100).fold(seed, |half, _| pair(half));
    vec![
        ("decompress-zlib", stream_of(&zeros).to_noun(heap)),
        (
            "json/en",
            doubled(heap.noun(0), |half| half.heap().noun(("a", half, half, 0))),
        ),
        (
            "plot/fax",
            doubled(heap.noun((3, 1, 0)), |half| half.heap().cell(half, half)),
        ),
        ("json/de", heap.noun(&*"[".repeat(1 << 20))),
        ("rip-octs", heap.cell(1 << 31, 0)),
        ("/chunk", heap.noun((1, 0, 1 << 31, 0))),
        ("chacha/crypt", heap.noun((20, 0, 0, 0, 1 << 31, 0))),
    ]
}

#[test]
fn a_bomb_runs_out_of_memory_within_the_budget() {
    for index in 0..bombs(&heap()).len() {
        let heap = Heap::new(4 << 20).unwrap();
        let (name, sample) = bombs(&heap)[index];
        assert!(
            call(name, sample) == Err(Bail::Halt(Halt::Memory)),
            "{name}"
        );
        assert!(heap.used_bytes() < 5 << 20, "{name}");
    }
    let keyed = crate::value::in_door(v![1, 16]);
    for sample in [v![1 << 30, 0, 0], v![32, 1 << 30, 0]] {
        let hashed = call_in(&heap(), "blake3/hash", &keyed, &sample);
        assert_eq!(hashed, Err(Bail::Halt(Halt::Memory)));
    }
}

#[test]
fn long_work_stops_when_interrupted() {
    let heap = &Heap::new(4 << 30).unwrap();
    let mut work = bombs(heap);
    work.push(("xchacha", heap.noun((1 << 31, 0, 0))));
    work.extend(["crc32", "adler32"].map(|name| (name, heap.cell(1 << 31, 0))));
    work.push(("plot/met", work[2].1));
    heap.interrupter().interrupt();
    for (name, sample) in work {
        assert!(
            call(name, sample) == Err(Bail::Halt(Halt::Interrupt)),
            "{name}"
        );
    }
}

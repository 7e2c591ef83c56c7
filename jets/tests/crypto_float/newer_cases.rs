//! Seeded samples for the jets that came after Hoon 140.
//!
//! None makes C Vere fail the event, but for those of [`beyond_c_vere`].

use dashu_int::UBig;
use miniz_oxide::deflate::compress_to_vec_zlib;

use crate::cases::{Case, case, ed, many, text};
use crate::codecs::{gzip, stream_of};
use crate::value::{Random, Value, bex, ed_order, ed_torsion, gate, number};

/// A gate that takes the sample of an arm's door, and then the arm's own.
pub fn in_door(arm: &str) -> String {
    format!("|=([a=* b=*] .*({arm} [9 2 10 [6 1 b] 10 [30 1 a] 0 1]))")
}

/// A noun of any shape, with small atoms.
fn junk(random: &mut Random, depth: usize) -> Value {
    match random.below(4) {
        1.. if depth > 0 => v![junk(random, depth - 1), junk(random, depth - 1)],
        _ => v![random.pick(&[0, 0, 1, 3, 9])],
    }
}

fn tree(random: &mut Random, depth: usize, item: fn(&mut Random) -> Value) -> Value {
    if depth == 0 || random.below(4) == 0 {
        return v![0];
    }
    let [left, right] = [(); 2].map(|()| tree(random, depth - 1, item));
    v![item(random), left, right]
}

pub fn orders_and_trees() -> Vec<Case> {
    let r = &mut Random(21);
    let mut word = || v![r.pick(&["", "a", "b", "ab", "ba", "a\0b", "abcdefghi", "abcdefgh"])];
    let words = [
        many(60, || v![word(), word()]),
        many(40, || v![v![word(), 1], word(), word()]),
    ];
    let pairs = [words.concat(), many(30, || v![junk(r, 2), junk(r, 2)])].concat();
    let maps = many(60, || {
        v![tree(r, 4, |r| v![r.below(12), r.below(3)]), r.below(12)]
    });
    let broken = many(30, || v![junk(r, 4), r.below(4)]);
    vec![
        case("aor", "aor", pairs, vec![v![1]]),
        case("by/bif", &in_door("bif:by"), maps, broken),
        case("mate", "mate", vec![], many(40, || junk(r, 2))),
    ]
}

/// `bloqs` are the block sizes to choose from.
fn plot(r: &mut Random, bloqs: &[usize], depth: usize) -> Value {
    if depth > 0 && r.below(3) == 0 {
        return v![plot(r, bloqs, depth - 1), plot(r, bloqs, depth - 1)];
    }
    let (bloq, count) = (r.pick(bloqs), r.below(5));
    let field = || match r.below(5) {
        0 => v![r.under(20)],
        1 if depth > 0 => v![v!["s", 0], plot(r, bloqs, depth - 1)],
        2 => v![
            v![r.pick(&["c", "m"]), 0],
            v![r.below(4), r.below(9)],
            r.bits(31)
        ],
        _ => v![r.below(12), r.under(20)],
    };
    v![bloq, many(count, field)]
}

pub fn layouts() -> Vec<Case> {
    let r = &mut Random(22);
    let bite = |r: &mut Random| match r.below(3) {
        0 => v![r.below(8)],
        _ => v![r.below(7), r.below(40)],
    };
    let mut atoms = many(60, || v![r.under(20) << r.below(200)]);
    atoms.push(v![0]);
    let patch = |r: &mut Random| v![r.below(30), r.below(30), r.under(30)];
    let patches = many(150, || v![r.below(8), patch(r), r.under(40)]);
    let fields = many(100, || {
        v![v![v![r.below(7), r.below(9)], r.under(60)], junk(r, 4)]
    });
    let mut cases = vec![
        case(
            "clz",
            "clz",
            many(150, || v![bite(r), r.under(30)]),
            vec![v![1], v![1, 2, 3]],
        ),
        case("ctz", "ctz", atoms.clone(), vec![v![1, 2]]),
        case("ham", "ham", atoms, vec![v![1, 2]]),
        case(
            "rig",
            "rig",
            many(150, || v![bite(r), r.below(9)]),
            vec![v![1], v![v![1, 2], 3, 4], v![v![1, 2, 3], 4]],
        ),
        case("sew", "sew", patches, vec![]),
        case(
            "hew/fun",
            "|=([a=* b=*] (slum (slum hew a) b))",
            fields,
            vec![],
        ),
    ];
    for name in ["fax", "met"] {
        let mut plain = many(60, || {
            let bloq = r.below(7);
            plot(r, &[bloq], 3)
        });
        plain.extend(many(30, || v![plot(r, &[0, 3], 0), plot(r, &[0, 3, 5], 0)]));
        let mut odd = many(100, || plot(r, &[0, 1, 3, 6], 3));
        odd.extend(many(60, || junk(r, 5)));
        cases.push(case(
            &format!("plot/{name}"),
            &format!("{name}:plot"),
            plain,
            odd,
        ));
    }
    cases
}

fn json_value(r: &mut Random, depth: usize) -> Value {
    let string = |r: &mut Random| v![r.pick(&["", "a", "\"\\/", "\n\t\0\x1f\x7f.", "é€😀"])];
    let count = r.below(4);
    match r.below(if depth == 0 { 4 } else { 7 }) {
        0 => v![0],
        1 => v!["b", r.below(2)],
        2 => v!["n", r.pick(&["0", "-1.5e+10", "12345678901234567890"])],
        3 => v!["s", string(r)],
        4 => v![
            "o",
            tree(r, 3, |r| v![r.pick(&["", "k", "\n"]), json_value(r, 0)])
        ],
        5 => v!["o", v![string(r), json_value(r, depth - 1)], 0, 0],
        _ => v!["a", many(count, || json_value(r, depth - 1))],
    }
}

pub fn json() -> Vec<Case> {
    const TOKENS: &[&[u8]] = &[
        b"[",
        b"]",
        b"{",
        b"}",
        b",",
        b":",
        b"\"",
        b" ",
        b"\r\n\t",
        b"\x0c",
        b"0",
        b"1",
        b"-",
        b"+",
        b".",
        b"e",
        b"E",
        b"null",
        b"tru",
        b"\\",
        b"\\/",
        b"\\b\\f\\r\\t",
        b"\\a",
        b"\\u00e9",
        b"\\uD83D",
        b"\\ude00",
        b"\\ud83d\\uDE00",
        b"\\u+123",
        b"\x7f",
        b"\xc3",
        b"\xc0\x80",
        b"\xed\xa0\x80",
        b"\xf4\x90\x80\x80",
        b"\xef\xbb\xbf",
        b"\0",
    ];
    let r = &mut Random(23);
    let values = many(150, || json_value(r, 3));
    let mut texts: Vec<Vec<u8>> = Vec::new();
    for value in &values {
        let mut text = number("json/en", value.clone()).to_le_bytes().to_vec();
        texts.push(text.clone());
        let at = r.below(text.len());
        text.splice(at..at + r.below(2), r.pick(TOKENS).iter().copied());
        texts.push(text);
    }
    for token in TOKENS {
        let pairs: [[&[u8]; 2]; 4] = [[b" ", b""], [b"\"", b"\""], [b"1", b"0"], [b"[", b"]"]];
        texts.extend(pairs.map(|[before, after]| [before, token, after].concat()));
    }
    let many_keys: Vec<String> = (0..30).map(|n| format!("\"{}\" : {n}", n % 13)).collect();
    texts.extend([format!("{{ {} }}", many_keys.join(" , ")).into(), vec![]]);
    let has_zero = |text: &Vec<u8>| text.windows(5).any(|part| part == b"u0000");
    let cords = |texts: Vec<Vec<u8>>| {
        texts
            .iter()
            .map(|text| v![UBig::from_le_bytes(text)])
            .collect()
    };
    let (odd, plain): (Vec<_>, Vec<_>) = texts.into_iter().partition(has_zero);
    let plain: Vec<Value> = cords(plain);
    let odd = [cords(odd), plain[200..].to_vec(), vec![v![1, 2]]].concat();
    let broken = vec![
        v![1],
        v!["b", 2],
        v!["n", 1, 2],
        v!["s", 1, 2],
        v!["a", 0, 1],
        v!["o", 1, 0, 0],
        v!["o", v![1, 0], 0],
        v!["o", v![v![1, 2], 0], 0, 0],
    ];
    vec![
        case("json/de", "de:json:html", plain, odd),
        case("json/en", "en:json:html", values, broken),
    ]
}

/// `[length data]`, where the data fits.
fn octs(r: &mut Random, most: usize) -> Value {
    let length = r.below(most);
    v![length + r.pick(&[0, 0, 3]), r.bytes(length)]
}

pub fn blake3_and_chacha() -> Vec<Case> {
    let r = &mut Random(24);
    let iv = crate::value::be("5be0cd191f83d9ab9b05688c510e527fa54ff53a3c6ef372bb67ae856a09e667");
    let mut modes = vec![v![&iv, 0], v![&iv, 32]];
    modes.extend([0, 16, 64, 255].map(|flags| v![r.bytes(32), flags]));
    let mut hashes = Vec::new();
    for (mode, length) in modes.iter().zip([0, 1024, 3073, 1025, 65, 2048]) {
        hashes.push(v![
            mode,
            4 + 4 * r.below(40),
            length,
            r.bytes(length.min(1100))
        ]);
    }
    // C Vere leaves unwritten the end of an output that is not whole words.
    let wide = v![bex(300) + 1u8, 256 + 16];
    let mut long_hashes = many(30, || {
        v![
            r.pick(&modes),
            4 + 4 * r.below(40),
            r.below(9000),
            r.under(99)
        ]
    });
    long_hashes.extend([v![&wide, 32, 3, "abc"], v![&wide, 32, 1], v![1, 32, 1, 1]]);
    let chunks = many(12, || v![r.pick(&modes), r.under(10), octs(r, 300)]);
    let long_chunks = many(20, || v![&wide, r.below(9), r.below(2000), r.under(99)]);
    let mut block = |most| {
        v![
            r.under(40),
            r.bits(31),
            r.under(70),
            r.below(most),
            r.below(most)
        ]
    };
    let blocks = [256, 9999].map(|most| many(12, || block(most)));
    let mut crypt = |rounds: usize| {
        let counter = r.pick(&[UBig::ZERO, bex(32) - 1u8, bex(64) - 1u8]);
        v![rounds, r.under(40), r.under(12), counter, text(r, 200)]
    };
    let plain = [0, 2, 8, 8, 12, 20, 20].map(&mut crypt).to_vec();
    let odd = [
        [1, 7, 21, 1000].map(crypt).to_vec(),
        vec![v![1, 2, 3, 4, 5]],
    ]
    .concat();
    let mut extend = |rounds: usize, bytes| v![rounds, r.under(40), r.bytes(bytes)];
    let extended = [0, 8, 20].map(|rounds| extend(rounds, 24)).to_vec();
    let over = vec![extend(20, 30), extend(7, 3), v![1, 2]];
    let [blocks, long_blocks] = blocks;
    let chunk_output = in_door("chunk-output:blake3:blake:crypto");
    vec![
        case(
            "blake3/hash",
            &in_door("blake3:blake:crypto"),
            hashes,
            long_hashes,
        ),
        case("chunk-output", &chunk_output, chunks, long_chunks),
        case(
            "compress",
            "compress:blake3:blake:crypto",
            blocks,
            long_blocks,
        ),
        case("chacha/crypt", "chacha:crypto", plain, odd),
        case("xchacha", "xchacha:chacha:crypto", extended, over),
    ]
}

pub fn checksums() -> Vec<Case> {
    let r = &mut Random(25);
    let mut plain = many(12, || octs(r, 100));
    plain.extend([v![0, 0], v![1, "ab"], v![6000, bex(4000) - 1u8]]);
    let odd = vec![v![0, 1], v![1 << 20, 5], v![1], v![1, 2, 3]];
    vec![
        case("hex/crc/crc32", "crc32:crc", plain.clone(), odd.clone()),
        case(
            "checksum/crc/crc32",
            "crc32:crc:checksum",
            plain.clone(),
            odd.clone(),
        ),
        case("adler32", "adler32:adler:checksum", plain, odd),
    ]
}

pub fn ed25519() -> Vec<Case> {
    let r = &mut Random(26);
    let (seed, message, tweak) = (r.bytes(32), r.bytes(70), r.bytes(32));
    let (public, secret) = gate("luck", v![&seed]).unwrap().halves();
    let signature = number("ed/sign", v![&message, &seed]);
    let (long, prime) = (bex(256), bex(255) - 19u8);
    let points = [
        bex(0),
        bex(255) + 1u8,
        &prime + 1u8,
        prime - 1u8,
        ed_torsion(),
        long.clone(),
    ];
    let points = points.map(Value::from).to_vec();
    let numbers = [
        UBig::ZERO,
        ed_order(),
        bex(255),
        &long - 1u8,
        r.bytes(64),
        r.bytes(99),
    ];
    let secrets = [
        UBig::ZERO,
        bex(512) - 1u8,
        r.bytes(64),
        r.bytes(31),
        bex(512),
    ];
    let tweaks = [UBig::ZERO, &long - 1u8, r.bytes(32), long.clone()];
    let mut odd = |shape: &str| {
        many(20, || {
            let parts = shape.chars().rev().map(|part| match part {
                'p' => r.pick(&points),
                's' => v![r.pick(&secrets)],
                't' => v![r.pick(&tweaks)],
                'o' => text(r, 200),
                _ => v![r.pick(&numbers)],
            });
            parts.reduce(|tail, head| v![head, tail]).unwrap()
        })
    };
    vec![
        ed("luck", vec![v![&seed], v![&long]], odd("t")),
        ed("slar", vec![v![&public, &secret], v![&long, 1]], odd("ps")),
        ed("recs", odd("n"), vec![v![1, 2]]),
        ed("smac", odd("nnn"), vec![v![1, 2]]),
        ed(
            "point-neg",
            vec![v![&public], v![2], v![1], v![&long]],
            points.clone(),
        ),
        ed("scad", vec![v![&public, &secret, &tweak]], odd("pst")),
        ed(
            "scas",
            vec![v![&secret, &tweak], v![0, 0], v![bex(512), 1]],
            odd("st"),
        ),
        ed("scap", vec![v![&public, &tweak], v![&long, 1]], odd("pt")),
        ed(
            "sign-raw",
            vec![v![&message, &public, &secret], v![1, &long, 1]],
            odd("nps"),
        ),
        ed(
            "sign-octs-raw",
            vec![v![v![80, &message], 2, &secret]],
            odd("ops"),
        ),
        ed("sign-octs", vec![v![v![9, &message], &seed]], odd("ot")),
        ed(
            "veri-octs",
            [70, 71]
                .map(|n| v![&signature, v![n, &message], &public])
                .to_vec(),
            odd("sop"),
        ),
    ]
}

pub fn streams() -> Vec<Case> {
    let r = &mut Random(27);
    // Its data ends in no zero byte: past one, C Vere makes malformed atoms.
    let data = |r: &mut Random| {
        let bytes: Vec<u8> = (0..r.below(12)).map(|_| r.pick(b"ab\n\x7f")).collect();
        (bytes.len(), UBig::from_le_bytes(&bytes))
    };
    let full = |r: &mut Random| {
        let (length, data) = data(r);
        v![length, data]
    };
    let stream = |r: &mut Random| {
        let (length, data) = data(r);
        v![r.below(length + 1), length + r.below(3), data]
    };
    let held = |r: &mut Random| {
        let count = r.below(12);
        v![count, r.bits(count), stream(r)]
    };
    // A gate that skips one number of bytes and takes another, or its position.
    let ask = |r: &mut Random| match r.below(3) {
        0 => v![v![v![1, 0], 4, 0, 12], 0, 0],
        _ => v![v![1, r.below(2), r.below(4)], 0, 0],
    };
    let library = include_str!("streams.hoon");
    let mut arm = |name: &str, sample: &dyn Fn(&mut Random) -> Value| {
        let odd = many(12, || junk(r, 2));
        let odd = odd
            .into_iter()
            .filter(|junk| matches!(junk, Value::Atom(_)));
        let (odd, plain) = (odd.collect(), many(60, || sample(r)));
        case(name, &format!("{library}{name}"), plain, odd)
    };
    let byte = |r: &mut Random| r.pick(&[0, 10, 97, 255]);
    vec![
        arm("rip-octs", &|r| text(r, 12)),
        arm("cat-octs", &|r| v![octs(r, 9), octs(r, 9)]),
        arm("can-octs", &|r| v![many(r.below(4), || octs(r, 9))]),
        arm("skip-line", &stream),
        arm("find-byte", &|r| v![byte(r), stream(r)]),
        arm("seek-byte", &|r| v![byte(r), stream(r)]),
        arm("read-byte", &stream),
        arm("read-octs", &|r| v![r.below(4), stream(r)]),
        arm("chunk", &|r| v![r.below(4), stream(r)]),
        arm("extract", &|r| v![v![0, full(r)], ask(r)]),
        arm("fuse-extract", &|r| v![v![0, full(r)], ask(r)]),
        arm("need-bits", &|r| v![r.below(25), held(r)]),
        arm("drop-bits", &|r| v![r.below(14), held(r)]),
        arm("peek-bits", &|r| v![r.below(14), held(r)]),
        arm("read-bits", &|r| v![r.below(14), held(r)]),
        arm("byte-bits", &held),
    ]
}

/// There is no Hoon here to compare these with.
pub fn inflating() -> Vec<Case> {
    let r = &mut Random(28);
    let mut members = |compress: fn(&[u8], u8) -> Vec<u8>| {
        many(60, || {
            let plain: Vec<u8> = (0..r.below(120)).map(|_| r.pick(b"aaab\0")).collect();
            let mut member = compress(&plain, r.pick(&[0, 1, 6]));
            let at = r.below(member.len());
            match r.below(4) {
                0 => member[at] ^= 1 << r.below(8),
                1 => member.truncate(at.max(2)),
                2 => member.push(7),
                _ => {}
            }
            stream_of(&member)
        })
    };
    vec![
        case("decompress-zlib", "", vec![], members(compress_to_vec_zlib)),
        case(
            "decompress-gzip",
            "",
            vec![],
            members(|plain, level| gzip(plain, level, 0x1e)),
        ),
    ]
}

/// Samples on which C Vere fails the event or reads stray memory, so that the Hoon's result holds.
pub fn beyond_c_vere() -> Vec<Case> {
    let only = |name: &str, hoon: &str, plain| case(name, hoon, plain, vec![]);
    let keyed = v![5, 16];
    vec![
        only(
            "clz",
            "clz",
            vec![v![40, 5], v![v![0, bex(40)], bex(99)], v![70, 1]],
        ),
        only(
            "rig",
            "rig",
            vec![
                v![v![40, bex(60)], 0],
                v![v![0, 5], 31],
                v![v![0, bex(70)], 99],
            ],
        ),
        only(
            "sew",
            "sew",
            vec![
                v![40, v![0, 1, 5], 9],
                v![3, v![bex(70), 1, 0], 9],
                v![1, 2],
            ],
        ),
        only(
            "hew/fun",
            "|=([a=* b=*] (slum (slum hew a) b))",
            vec![v![v![3, "abc"], 1, bex(40), 2]],
        ),
        only(
            "plot/fax",
            "fax:plot",
            vec![
                v![3, v![v!["c", 0], v![1, 5], bex(40) + 999u16], 7, 0],
                v![3, 7, 0],
            ],
        ),
        only("json/en", "en:json:html", vec![v!["x", 1], v![0]]),
        only(
            "compress",
            "compress:blake3:blake:crypto",
            vec![v![1, bex(70) + bex(40), 2, 3, 4], v![1, 2, 3, bex(31), 4]],
        ),
        only(
            "blake3/hash",
            &in_door("blake3:blake:crypto"),
            vec![v![&keyed, 33, 1, 1], v![&keyed, 1, 1, 1]],
        ),
        only(
            "chacha/crypt",
            "chacha:crypto",
            vec![v![2, 1, 1, bex(64), 1, 1], v![2, 1, 1, 1, 1, 1]],
        ),
        only("ed/scap", "scap:ed:crypto", vec![v![2, 1], v![1, 1]]),
    ]
}

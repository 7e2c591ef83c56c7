//! Seeded samples for every jet, and the Hoon that calls it.

use dashu_int::UBig;

use crate::floats_round_exactly::{MODES, WIDTHS};
use crate::value::{Random, Value, bex, door, ed_order, ed_torsion, gate, number, secp_order};

pub struct Case {
    /// The end of the jet's path.
    pub name: String,
    /// A gate that calls it.
    pub hoon: String,
    /// Samples on which the Hoon and C Vere agree.
    pub plain: Vec<Value>,
    /// Samples on which they may not, or on which the Nock is too slow.
    pub odd: Vec<Value>,
}

pub fn case(name: &str, hoon: &str, plain: Vec<Value>, odd: Vec<Value>) -> Case {
    let (name, hoon) = (name.into(), hoon.into());
    Case {
        name,
        hoon,
        plain,
        odd,
    }
}

pub fn many(count: usize, sample: impl FnMut() -> Value) -> Vec<Value> {
    std::iter::repeat_with(sample).take(count).collect()
}

/// `[length data]`, where the two seldom agree.
pub fn text(random: &mut Random, most: usize) -> Value {
    v![random.below(most), random.under(most)]
}

pub const TOPICS: [fn() -> Vec<Case>; 7] = [
    hashes,
    key_derivation,
    ciphers,
    ed25519,
    secp256k1,
    floats,
    rounding_and_printing,
];

pub fn hashes() -> Vec<Case> {
    let random = &mut Random(11);
    let mut cases = Vec::new();
    for (name, hoon) in [
        ("shay", "shay"),
        ("shal", "shal"),
        ("sha1", "sha-1l:sha"),
        ("ripemd160", "ripemd-160:ripemd:crypto"),
        ("k224", "keccak-224:keccak:crypto"),
        ("k256", "keccak-256:keccak:crypto"),
        ("k384", "keccak-384:keccak:crypto"),
        ("k512", "keccak-512:keccak:crypto"),
    ] {
        let mut plain = many(4, || text(random, 200));
        plain.extend([v![0, 0], v![0, 9], v![56, 1], v![136, random.bytes(136)]]);
        cases.push(case(
            name,
            hoon,
            plain,
            vec![v![1], v![1, 2, 3], v![70_000, 5]],
        ));
    }
    let plain = [many(6, || v![random.under(150)]), vec![v![0]]].concat();
    cases.push(case("shax", "shax", plain, vec![v![1, 2]]));
    let plain = many(12, || v![random.under(50), random.under(50)]);
    let cancelling = v![number("shax", v![5]), 5];
    cases.push(case("shas", "shas", plain, vec![cancelling, v![0]]));
    let mut raw = || v![random.under(50), random.below(1500)];
    let plain = [many(8, &mut raw), vec![v![0, 0], v![7, 7], v![1, 512]]].concat();
    let odd = vec![v![1, 300_001], v![bex(300), 300_000]];
    cases.push(case("og/raw", "|=([a=@ b=@] (~(raw og a) b))", plain, odd));
    // The Hoon misreads a block that starts with eight zero bytes.
    let mut full = || {
        let (message, key) = (random.bits(2400), random.bits(640));
        let (message, key) = (v![random.below(300), message], v![random.below(80), key]);
        v![message, key, random.below(80)]
    };
    let edges = vec![
        v![v![0, 0], v![0, 0], 0],
        v![v![0, 0], v![bex(70), bex(511)], bex(70)],
    ];
    let plain = [many(6, &mut full), edges].concat();
    let odd = many(20, || {
        v![text(random, 300), text(random, 80), random.below(80)]
    });
    cases.push(case("blake2b", "blake2b:blake:crypto", plain, odd));

    let hoon = "|=([b=@ o=@ k=byts m=byts] (hmac:hmac:crypto [sha-256l:sha b o] k m))";
    let mut hmac = |block: usize| {
        v![
            block,
            random.pick(&[32, 32, 5, 70]),
            text(random, 99),
            text(random, 99)
        ]
    };
    let plain = [0, 1, 7, 64, 64, 64, 64, 1020].map(&mut hmac).to_vec();
    let mut odd = [1024, 1025, 1031, 3000].map(hmac).to_vec();
    odd.push(v![64, 32, v![bex(31), 1], 1, 1]);
    cases.push(case("hmac/hmac", hoon, plain, odd));
    cases
}

pub fn key_derivation() -> Vec<Case> {
    let random = &mut Random(12);
    let mut cases = Vec::new();
    for (short, long, plain, odd) in [
        (
            "pbk",
            "pbl",
            vec![
                v![1, 1],
                v![3, 32],
                v![2, 70],
                v![bex(28) + 1u8, 1],
                v![1, bex(30) + 1u8],
            ],
            vec![v![0, 5], v![1, 0], v![1000, 100]],
        ),
        (
            "hsh",
            "hsl",
            vec![
                v![1, 1, 1, 9],
                v![2, 2, 2, 40],
                v![4, 1, 1, 1],
                v![3, 1, 1, 1],
                v![0, 1, 1, 1],
                v![2, 0, 1, 1],
            ],
            vec![
                v![2, 1, 1, 0],
                v![1, 1, 1, 0],
                v![65_536, 1, 1, 8],
                v![bex(30), 1, 1, 8],
                v![0, 0, 0, 0],
                v![64, 3, 5, 99],
            ],
        ),
    ] {
        for name in [short, long] {
            let mut sample = |costs: &Value| {
                let (password, salt) = (random.under(99), random.under(99));
                match name == short {
                    true => v![password, salt, costs],
                    false => v![password, random.below(99), salt, random.below(99), costs],
                }
            };
            let [plain, odd] = [&plain, &odd].map(|costs| costs.iter().map(&mut sample).collect());
            cases.push(case(name, &format!("{name}:scr:crypto"), plain, odd));
        }
    }

    let hoon = "|=([a=* b=*] (slum (slum argon2:argon2:crypto a) b))";
    let mut argon2 = |length: usize, variant: &str, costs: [usize; 4], salt: usize| {
        let [version, lanes, kibibytes, passes] = costs;
        let extras = v![text(random, 20), text(random, 20)];
        let settings = v![length, variant, version, lanes, kibibytes, passes, extras];
        v![settings, text(random, 40), salt, random.under(20)]
    };
    let plain = vec![
        argon2(32, "u", [0x13, 1, 8, 1], 8),
        argon2(65, "d", [0x10, 1, 9, 2], 12),
        argon2(4, "id", [0x13, 2, 16, 1], 9),
        argon2(32, "i", [0x13, 1, 8, 1], 7),
    ];
    let mut odd = vec![argon2(3, "d", [0x13, 1, 8, 1], 8)];
    for variant in ["d", "i", "id", "u"] {
        odd.push(argon2(200, variant, [0x13, 2, 1100, 2], 16));
        odd.push(argon2(64, variant, [0x10, 3, 50, 3], 8));
    }
    cases.push(case("argon2", hoon, plain, odd));
    cases
}

pub fn ciphers() -> Vec<Case> {
    let random = &mut Random(13);
    let mut cases = Vec::new();
    for (size, key_bytes) in [('a', 16), ('b', 24), ('c', 32)] {
        let mut add = |mode: &str, arm: &str, plain, odd| {
            let mold = match mode {
                "ecb" => "@",
                "cbc" => "[@ @]",
                _ => "[@ (list @)]",
            };
            let hoon = format!("|=([a={mold} b=*] (slum ~({arm} {mode}{size}:aes:crypto a) b))");
            cases.push(case(&format!("{mode}{size}/{arm}"), &hoon, plain, odd));
        };
        for arm in ["en", "de"] {
            let edges = vec![v![0, 0], v![random.bytes(40), random.bytes(20)]];
            let plain = many(2, || v![random.under(key_bytes + 1), random.under(17)]);
            add("ecb", arm, [plain, edges].concat(), vec![v![1, 2, 3]]);
            let mut cbc = |bytes| v![v![random.under(40), random.under(20)], random.bytes(bytes)];
            add(
                "cbc",
                arm,
                [1, 16, 33].map(&mut cbc).to_vec(),
                [0, 900].map(cbc).to_vec(),
            );
        }
        let mut siv = |(headers, bytes): (usize, usize)| {
            let headers = many(headers, || v![random.under(20)]);
            (
                v![random.bits(16 * key_bytes), headers],
                random.bytes(bytes),
            )
        };
        let plain = [(0, 0), (1, 15), (2, 16), (0, 33)].map(&mut siv);
        let odd = [(126, 40), (127, 0), (127, 15), (130, 40)].map(siv);
        let open = |(sample, text): &(Value, UBig)| v![sample, text];
        let sealed = |(sample, text): &(Value, UBig)| {
            v![
                sample,
                door(&format!("siv{size}/en"), v![sample], v![text]).unwrap()
            ]
        };
        let long_key = v![v![bex(16 * key_bytes + 3) + 1u8, 0], 5];
        let odd_open = odd.iter().map(open).chain([long_key, v![v![1, 2, 3], 5]]);
        add(
            "siv",
            "en",
            plain.iter().map(open).collect(),
            odd_open.collect(),
        );
        // C Vere cuts the tag and the text to size.
        let (sample, rest) = sealed(&plain[2]).halves();
        let (tag, rest) = rest.halves();
        let text = rest.halves().1.number();
        let long = v![sample, tag.number() + bex(128), 16, text + bex(128)];
        let odd_sealed = odd.iter().map(sealed).chain([long]);
        add(
            "siv",
            "de",
            plain.iter().map(sealed).collect(),
            odd_sealed.collect(),
        );
    }
    cases
}

pub fn ed25519() -> Vec<Case> {
    let random = &mut Random(14);
    let (seed, message) = (random.bytes(32), random.bytes(70));
    let public = number("puck", v![&seed]);
    let signature = number("ed/sign", v![&message, &seed]);
    let mixed = number("point-add", v![&public, ed_torsion()]);
    let prime = bex(255) - 19u8;
    // The identity in three spellings, points of small order, one off the curve, one too long.
    let points = [
        UBig::ONE,
        bex(255) + 1u8,
        &prime + 1u8,
        UBig::ZERO,
        &prime - 1u8,
        prime,
    ];
    let points = [
        &points[..],
        &[ed_torsion(), mixed.clone(), 2u8.into(), bex(256)],
    ]
    .concat();
    let factors = [
        UBig::ZERO,
        ed_order(),
        bex(255) - 1u8,
        bex(255),
        random.bytes(32),
        random.bytes(70),
    ];
    let mut odd = |shape: &str| {
        many(40, || {
            let parts = shape.chars().map(|part| match part {
                'p' => v![random.pick(&points)],
                _ => v![random.pick(&factors)],
            });
            parts.reduce(|tail, head| v![head, tail]).unwrap()
        })
    };
    let (odd_sums, odd_multiples, odd_shares) = (odd("pp"), odd("pf"), odd("fp"));
    let (odd_bases, odd_mixed, odd_doubles) = (odd("f"), odd("fpf"), odd("pfpf"));
    let mut forgeries = vec![
        v![&signature + (ed_order() << 256), &message, &public],
        v![bex(512), 1, 1],
    ];
    for point in &points {
        forgeries.extend([
            v![1, 5, point],
            v![point, 5, 1],
            v![(ed_order() << 256) + 1u8, 6, point],
        ]);
    }
    let (long, small) = (random.bits(255), random.bits(20));
    vec![
        ed("puck", vec![v![0], v![&seed], v![bex(256)]], vec![v![1, 2]]),
        ed(
            "shar",
            vec![v![&public % bex(255), 9], v![1, bex(256)]],
            odd_shares,
        ),
        ed(
            "sign",
            vec![v![&message, &seed], v![0, 0], v![1, bex(256)]],
            many(9, || v![random.under(300), random.under(33)]),
        ),
        ed(
            "veri",
            vec![
                v![&signature, &message, &public],
                v![&signature, 1, &public],
                v![&signature, 1, 2],
            ],
            forgeries,
        ),
        ed(
            "point-add",
            vec![v![&public, &mixed], v![1, 0], v![1, 2]],
            odd_sums,
        ),
        ed(
            "scalarmult",
            vec![v![&long, &mixed], v![0, &public], v![1, 2]],
            odd_multiples,
        ),
        ed(
            "scalarmult-base",
            vec![v![0], v![random.bytes(33)]],
            odd_bases,
        ),
        ed(
            "add-scalarmult-scalarmult-base",
            vec![v![&small, &mixed, 77], v![0, 1, 0]],
            odd_mixed,
        ),
        ed(
            "add-double-scalarmult",
            vec![v![&small, &mixed, 77, &public], v![1, 1, 1, 2]],
            odd_doubles,
        ),
    ]
}

pub fn secp256k1() -> Vec<Case> {
    let random = &mut Random(15);
    let (hash, secret, order) = (random.bits(255), random.bits(255), secp_order());
    let signature = gate("secp256k1/sign", v![&hash, &secret]).unwrap();
    let public = gate("reco", v![&hash, &signature]).unwrap().halves().0;
    let schnorr = number("sosi", v![&secret, &hash, 5]);
    let edges = [
        UBig::ZERO,
        UBig::ONE,
        2u8.into(),
        &order - 1u8,
        order.clone(),
        &order + 1u8,
        bex(256) - 1u8,
        bex(256),
    ];
    let pairs = edges
        .iter()
        .flat_map(|a| edges.iter().map(move |b| v![a, b]));
    let pairs: Vec<Value> = pairs.collect();
    let mut edge = || match random.below(2) {
        0 => random.pick(&edges),
        _ => random.bits(256),
    };
    let recoveries = (0..60)
        .map(|id| v![edge(), id % 5, edge(), edge()])
        .collect();
    let signings = many(20, || v![edge(), edge(), edge()]);
    let checks = many(20, || v![edge(), edge(), (edge() << 256) + edge()]);
    let secp = |name: &str, arm: &str, plain, odd| {
        case(name, &format!("{arm}:secp256k1:secp:crypto"), plain, odd)
    };
    let keys = vec![v![&hash, &secret], v![0, 1], v![1, 0], v![bex(256), 1]];
    vec![
        secp("secp256k1/make", "make-k", keys.clone(), pairs.clone()),
        secp("secp256k1/sign", "ecdsa-raw-sign", keys, pairs),
        secp(
            "reco",
            "ecdsa-raw-recover",
            vec![v![&hash, signature], v![1, 2, 2, 1], v![1, 4, 1, 1]],
            recoveries,
        ),
        secp(
            "sosi",
            "sign:schnorr",
            vec![v![&secret, &hash, 5], v![0, 1, 1]],
            signings,
        ),
        secp(
            "sove",
            "verify:schnorr",
            vec![
                v![&public, &hash, &schnorr],
                v![&public, 1, &schnorr],
                v![5, 1, 1],
            ],
            checks,
        ),
    ]
}

pub fn floats() -> Vec<Case> {
    let random = &mut Random(16);
    let mut cases = Vec::new();
    for width in WIDTHS {
        let (minus, infinity) = (width.sign(), width.infinity());
        let specials = [
            0,
            minus,
            infinity,
            minus | infinity,
            infinity + 1,
            width.one(),
        ];
        for arm in [
            "add", "sub", "mul", "div", "fma", "sqt", "lth", "lte", "equ", "gte", "gth",
        ] {
            let name = format!("{}/{arm}", width.door);
            let hoon = format!(
                "|=([r=?(%n %u %d %z) s=*] (slum ~({arm} {} r) s))",
                width.door
            );
            let (mut plain, mut odd) = (Vec::new(), vec![v!["n", 1]]);
            for _ in 0..40 {
                let mode = random.pick(&MODES);
                let [a, b, c] = [(); 3].map(|()| match random.below(6) {
                    0 => v![random.pick(&specials)],
                    1 => v![UBig::from(width.finite(random)) + bex(130)],
                    _ => v![width.finite(random)],
                });
                let sample = match arm {
                    "sqt" => a,
                    "fma" => v![a, b, c],
                    _ => v![a, b],
                };
                // The Hoon overflows to infinity whichever way it rounds.
                let product = door(&name, v![mode], v![&sample]).map(Value::number);
                let differs = product.map_or(true, |bits| bits % minus == infinity - 1);
                if differs { &mut odd } else { &mut plain }.push(v![mode, sample]);
            }
            cases.push(case(&name, &hoon, plain, odd));
        }
    }
    cases
}

pub fn rounding_and_printing() -> Vec<Case> {
    let random = &mut Random(17);
    let mut sample = |lug: bool| {
        let precision = random.pick(&[1, 2, 2, 3, 3, 5, 11, 53, 70]);
        let sizes = v![precision, random.below(60), random.below(50)];
        let format = v![sizes, "n", random.pick(&["d", "d", "f", "i"])];
        let (bits, zeros) = (random.below(precision + 6), random.below(4));
        let digits = [
            bex(bits),
            bex(bits + 1) - 1u8,
            random.bits(bits),
            random.bits(bits) + 1u8,
        ];
        let number = v![random.below(80), random.pick(&digits) << zeros];
        let mode = random.pick(&["fl", "ce", "sm", "lg", "ne", "na", "nt"]);
        match lug {
            true => v![format, mode, number, random.below(4) > 0],
            false => v![format, number],
        }
    };
    let hoon = |arm: &str| {
        let mold = "[p=[p=@u v=@s w=@u] r=?(%n %u %d %z %a) d=?(%d %f %i)]";
        format!(
            "|=([f={mold} s=*] (slum =>(%*(. fl p p.p.f, v v.p.f, w w.p.f, r r.f, d d.f) {arm}) s))"
        )
    };
    let (double, far) = (v![v![53, 2147, 2045], "n", "d"], v![bex(31), 1]);
    let vast = v![v![5, bex(40), bex(80)], "n", "d"];
    let odd_roundings = vec![
        v![&double, "ne", &far, true],
        v![&double, "no", v![0, 1], true],
        v![&double, "ce", v![bex(31) - 1u8, 1], true],
        v![&vast, "ne", v![0, 1], true],
    ];
    vec![
        case(
            "lug",
            &hoon("lug"),
            many(1500, || sample(true)),
            odd_roundings,
        ),
        case(
            "drg",
            &hoon("^drg"),
            many(300, || sample(false)),
            vec![v![&double, far]],
        ),
    ]
}

/// The case of an arm of `ed:crypto`.
pub fn ed(name: &str, plain: Vec<Value>, odd: Vec<Value>) -> Case {
    case(
        &format!("ed/{name}"),
        &format!("{name}:ed:crypto"),
        plain,
        odd,
    )
}

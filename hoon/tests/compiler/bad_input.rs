//! No text makes the compiler panic, overflow its stack or run for ever.

use fastrand::Rng;
use vere_hoon::{Compiler, LIBRARY_TYPE};
use vere_noun::Heap;

use crate::{Hoon, corpus, random, source};

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let program = "=/  a  '''\n       x\n       y\n       '''\n::  note\n[a \"b\"]\n";
    let saved = format!("\u{feff}{}", program.replace('\n', "\r\n"));
    assert_eq!(Hoon::new().answer(&saved), "['x\\0ay' \"b\"]");
}

#[test]
fn a_tab_is_named() {
    let complaint = Hoon::new().complaint("=/  a  1\n\ta");
    assert!(
        complaint.contains("tab") && complaint.contains("test.hoon:2:1"),
        "{complaint}"
    );
}

#[test]
fn nesting_has_a_limit() {
    let mut hoon = Hoon::new();
    let nested =
        |open: &str, close: &str, depth| format!("{}0{}", open.repeat(depth), close.repeat(depth));
    assert_eq!(hoon.answer(&nested("+(", ")", 49_000)), "49.000");
    for (open, close) in [
        ("+(", ")"),
        ("[", " 0]"),
        ("=+  0\n", ""),
        ("`", ""),
        ("?(", ")"),
        ("\"{", "}\""),
    ] {
        let complaint = hoon.complaint(&nested(open, close, 200_000));
        assert!(complaint.contains("50,000 levels"), "{open}: {complaint}");
    }
}

#[test]
fn long_flat_programs_are_compiled() {
    let mut hoon = Hoon::new();
    assert_eq!(
        hoon.answer(&format!("(lent \"{}\")", "a".repeat(200_000))),
        "200.000"
    );
    assert_eq!(
        hoon.answer(&format!("(lent `(list @)`~[{}0])", "1 ".repeat(59_999))),
        "60.000"
    );
    assert_eq!(
        hoon.answer(&format!(
            "=/  a  0\n{}a",
            "=/  a  (add a 1)\n".repeat(5_000)
        )),
        "5.000"
    );
}

#[test]
fn a_type_that_never_converges_is_refused() {
    let mut hoon = Hoon::new();
    for (program, cause) in [
        (
            "=/  grow  |*(a=* [a $(a [a a])])\n(grow 1)",
            "never converges",
        ),
        (
            "=/  grow  |*(a=* ?:(=(a 0) a $(a [a 1])))\n(grow 1)",
            "never converges",
        ),
        (
            "=/  grow  |*(a=* [a $(a [a a])])\n=>(^+((grow 1) !!) b)",
            "never converges",
        ),
        ("|-  -:$", "rest-loop"),
        ("=/  a  1\n=*  a  +(a)\na", "defined by itself"),
        ("|%\n+$  a  [@ (list a)]\n+$  b  @\n--", "depends on itself"),
    ] {
        let complaint = hoon.complaint(program);
        assert!(complaint.contains(cause), "{program}: {complaint}");
    }
}

#[test]
fn work_that_doubles_at_each_line_is_stopped() {
    let doubled = format!("=/  a  1\n{}", "=/  a  [a a]\n".repeat(100));
    let mut hoon = Hoon::new();
    for last in ["^?(a)", "?=(_a a)"] {
        assert!(
            hoon.complaint(&format!("{doubled}{last}"))
                .contains("limit of work")
        );
    }
    assert!(hoon.answer(&format!("{doubled}-:!>(a)")).contains("..."));
}

/// Changes a few places in a program: by glyphs, by cuts, and by parts of another.
fn mutate(rng: &mut Rng, program: &str, other: &str) -> String {
    const GLYPHS: &[u8] = b"!\"#$%&'()*+,-./0123456789:;<=>?@[\\]^_`{|}~ \n  abxv\xc3";
    let mut bytes = program.as_bytes().to_vec();
    for _ in 0..rng.u32(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.usize(..3) * rng.usize(..6));
        let from = rng.usize(..other.len());
        let new = match rng.u32(..4) {
            0 => Vec::new(),
            1 => other.as_bytes()[from..]
                .iter()
                .copied()
                .take(rng.usize(..20))
                .collect(),
            _ => vec![GLYPHS[rng.usize(..GLYPHS.len())]; rng.usize(1..3)],
        };
        bytes.splice(start..end, new);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// `HOON_SEEDS=FIRST..END` makes a longer run.
#[test]
fn mutated_programs_compile_or_are_refused_with_a_place() {
    let (cases, mut compiled) = (corpus::cases(), 0);
    let seeds: Vec<u64> = random::seeds(0..4_000).collect();
    for seeds in seeds.chunks(500) {
        let (heap, (mut compiler, library)) = (
            Heap::new(1 << 30).unwrap(),
            Compiler::open(LIBRARY_TYPE).unwrap(),
        );
        for &seed in seeds {
            let mut rng = Rng::with_seed(seed);
            let [program, other] = [(); 2].map(|()| &cases[rng.usize(..cases.len())].program);
            let text = mutate(&mut rng, program, other);
            let attempt =
                std::panic::AssertUnwindSafe(|| compiler.compile(library, source(&text), &heap));
            match std::panic::catch_unwind(attempt)
                .unwrap_or_else(|_| panic!("seed {seed}: {text}"))
            {
                Ok(_) => compiled += 1,
                Err(error) => assert!(error.place().is_some(), "seed {seed}: {text}\n{error}"),
            }
        }
    }
    assert!(compiled > seeds.len() / 50);
}

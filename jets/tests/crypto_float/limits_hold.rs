//! A size from the sample is weighed against the budget first, and long work can be interrupted.

use vere_nock::jet::Bail;
use vere_noun::Halt;

use crate::value::{Value, bex, call_in, heap, in_argon2, in_door};

/// Each jet that a number in its sample can make large or slow, with that number set to `size`.
fn sized(size: usize) -> Vec<(&'static str, Value, Value)> {
    let (none, salt) = (v![0, 0], v![8, 1]);
    let argon2 = |length: usize, kibibytes: usize| {
        in_argon2(v![length, "u", 0x13, 1, kibibytes, 1, &none, &none])
    };
    let unbounded = in_door(v![v![53, 0, 0], "n", "i"]);
    let mut cases = vec![
        ("og/raw", in_door(v![1]), v![size * 8]),
        ("blake2b", v![0], v![v![size, 1], &none, 64]),
        ("sivc/de", in_door(v![1, 0]), v![1, size, 1]),
        ("sign-octs", v![0], v![v![size, 1], 1]),
        ("veri-octs", v![0], v![1, v![size, 1], 1]),
        ("pbk", v![0], v![1, 1, 1, size]),
        ("pbl", v![0], v![1, size, 1, 1, 1, 1]),
        ("pbl", v![0], v![1, 1, 1, size, 1, 1]),
        ("hsh", v![0], v![1, 1, size / 1024, 8, 1, 32]),
        ("hsh", v![0], v![1, 1, 2, 1, size / 256, 32]),
        ("hsl", v![0], v![1, 1, 1, 1, 2, 1, 1, size]),
        ("argon2", argon2(32, size / 1024), v![&none, &salt]),
        ("argon2", argon2(size, 8), v![&none, &salt]),
        ("argon2", argon2(32, 8), v![v![size, 1], &salt]),
        ("drg", unbounded, v![size, 1]),
    ];
    for name in ["shay", "shal", "sha1", "ripemd160", "k256"] {
        cases.push((name, v![0], v![size, 1]));
    }
    cases
}

#[test]
fn sizes_past_the_budget_are_refused() {
    let mut cases = sized(1 << 30);
    cases.push(("shay", v![0], v![bex(200), 1]));
    cases.push(("og/raw", in_door(v![1]), v![bex(200)]));
    let vast = in_door(v![v![bex(31), 0, 0], "n", "i"]);
    cases.push(("lug", vast, v!["ne", v![0, 1], true]));
    for (name, context, sample) in cases {
        let product = call_in(&heap(), name, &context, &sample);
        assert_eq!(product, Err(Bail::Halt(Halt::Memory)), "{name} {sample:?}");
    }
}

#[test]
fn long_work_stops_when_interrupted() {
    let mut cases = sized(1 << 24);
    cases.push(("pbk", v![0], v![1, 1, 1 << 28, 32]));
    cases.push(("cbca/en", in_door(v![1, 1]), v![bex(1 << 20)]));
    for (name, context, sample) in cases {
        let heap = heap();
        heap.interrupter().interrupt();
        let product = call_in(&heap, name, &context, &sample);
        assert!(product == Err(Bail::Halt(Halt::Interrupt)), "{name}");
    }
}

/// Each of these would run for minutes.
#[test]
fn an_interrupt_reaches_the_inner_loops() {
    let argon2 = in_argon2(v![32, "u", 0x13, 1, 8, 1 << 30, v![0, 0], 0, 0]);
    for (name, context, sample) in [
        ("pbk", v![0], v![1, 1, 1 << 28, 3200]),
        ("hsh", v![0], v![1, 1, 1 << 17, 1, 1 << 12, 32]),
        ("argon2", argon2, v![v![0, 0], 8, 1]),
        ("drg", in_door(v![v![53, 0, 0], "n", "i"]), v![1 << 24, 1]),
    ] {
        let heap = heap();
        let interrupter = heap.interrupter();
        let later = std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(100));
            interrupter.interrupt();
        });
        let product = call_in(&heap, name, &context, &sample);
        assert_eq!(product, Err(Bail::Halt(Halt::Interrupt)), "{name}");
        later.join().unwrap();
    }
}

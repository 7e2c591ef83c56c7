//! Real Hoon, from the ivory pill.

use std::cell::RefCell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use vere_nock::Mote;
use vere_noun::Noun;
use vere_pill::{Kernel, Pill, inspect, wash};

use crate::inspection::outline;
use crate::tanks::tanks;
use crate::{machine, real_pill};

fn kernel() -> Kernel {
    let machine = machine();
    let pill = Pill::parse(machine.heap(), &real_pill("ivory-417.pill")).unwrap();
    pill.start(machine).unwrap()
}

fn eval(kernel: &mut Kernel, hoon: &str) -> String {
    match kernel.eval(hoon, 80) {
        Ok(printed) => printed.text,
        Err(failure) => failure.to_string(),
    }
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn starts_with_the_mug_that_c_vere_prints() {
    assert_eq!(kernel().mug(), 0x4bb3_76f0);
    let summary = inspect(machine(), &real_pill("ivory-417.pill")).unwrap();
    assert_eq!(
        outline(&summary),
        "ivory zuse 417 lull 328 arvo 240 hoon 140"
    );
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn eval_agrees_with_every_recorded_case() {
    let mut kernel = kernel();
    let table = include_str!("../../../tests/fixtures/eval-cases.tsv");
    let rows: Vec<&str> = table.lines().filter(|row| !row.starts_with('#')).collect();
    let mut wrong = Vec::new();
    for row in &rows {
        let fields: Vec<&str> = row.split('\t').collect();
        let ours = eval(&mut kernel, fields[3]);
        if ours != fields[1] {
            wrong.push(format!("{}: {ours}, not {}", fields[0], fields[1]));
        }
    }
    assert!(!rows.is_empty() && wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn eval_prints_values_and_traces() {
    let mut kernel = kernel();
    for (hoon, text) in [
        ("(add 2 2)", "4"),
        ("\u{feff} =/  a  2\r\n(add a a) ", "4"),
        ("[a=1 `(list @p)`~[~zod]]", "[a=1 ~[~zod]]"),
        ("!!", "crashed (%exit)"),
        ("(dec 0)", "crashed (%exit)\ndecrement-underflow"),
        ("foo", "crashed (%exit)\n-find.foo"),
        ("(add 2", "crashed (%exit)\n/eval\n{1 7}\nsyntax error"),
        (
            "!:  ~|(%why !!)",
            "crashed (%exit)\n/eval:<[1 5].[1 16]>\n%why\n/eval:<[1 13].[1 15]>",
        ),
    ] {
        assert_eq!(eval(&mut kernel, hoon), text, "{hoon}");
    }
    assert!(eval(&mut kernel, "=/\ta  1\na").ends_with("line 1 has a tab; Hoon takes only spaces"));
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn endless_recursion_fails_with_a_short_trace() {
    let mut kernel = kernel();
    let failure = kernel
        .eval("!:  =/(a 0 |-(^-(@ +($(a +(a))))))", 80)
        .unwrap_err();
    assert_eq!((failure.mote, failure.trace.len()), (Mote::Meme, 1024));
    assert!(failure.trace[511].starts_with("[skipped "));
    assert_eq!(eval(&mut kernel, "(add 2 2)"), "4");
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn tanks_are_laid_out_as_wash_does() {
    let mut kernel = kernel();
    let gate = kernel.wish("wash").unwrap();
    let kernel = RefCell::new(kernel);
    let mut runner = TestRunner::new(Config {
        cases: 2000,
        rng_seed: RngSeed::Fixed(417),
        failure_persistence: None,
        ..Config::default()
    });
    let outcome = runner.run(&(tanks(), 3..50_u64), |(tank, width)| {
        let mut kernel = kernel.borrow_mut();
        let tank = kernel.heap().parse(&tank).unwrap();
        let ours = wash(tank, width as usize, 1 << 20).text;
        let sample = kernel.heap().root(((0, width), tank));
        // Hoon's crashes where a palm's indent passes the width.
        let wall = kernel.machine_mut().slam(&gate, &sample);
        prop_assume!(wall.is_ok());
        let character = |code: Noun<'_>| char::from(code.u64().unwrap() as u8);
        let tapes = kernel.heap().get(&wall.unwrap()).items().flatten();
        let lines: Vec<String> = tapes
            .map(|tape| tape.items().flatten().map(character).collect())
            .collect();
        prop_assert_eq!(ours, lines.join("\n"));
        Ok(())
    });
    outcome.unwrap();
}

//! We agree with @urbit/nockjs, urbit-ob and @urbit/aura, asked through tests/npm/oracle.ts.

use std::io::{Seek, Write};
use std::process::Command;
use std::time::UNIX_EPOCH;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use vere_noun::{Date, Ship, Style, uv};

use crate::names_and_dates::wide_numbers;
use crate::oracle::{Tree, trees};
use crate::{heap, seeded};

fn samples<S: Strategy>(strategy: S) -> Vec<S::Value> {
    let tree = vec(strategy, 1000).new_tree(&mut TestRunner::new(seeded(1)));
    tree.unwrap().current()
}

fn hex(bytes: &[u8]) -> String {
    let digits: String = bytes
        .iter()
        .rev()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    format!("0x{:0>1}", digits.trim_start_matches('0'))
}

fn json(tree: &Tree) -> String {
    match tree {
        Tree::Atom(bytes) => format!("\"{}\"", hex(bytes)),
        Tree::Cell(head, tail) => format!("[{},{}]", json(head), json(tail)),
    }
}

/// Each question, and the answer that we give to it.
fn questions() -> Vec<(String, String)> {
    let heap = heap();
    let mut all = Vec::new();
    let mut ask = |question: &str, argument: &str, ours: &str| {
        all.push((format!("{question} {argument}"), ours.to_string()));
    };
    for tree in samples(trees()) {
        let (noun, json) = (tree.build(&heap), json(&tree));
        let jam = noun.jam().unwrap();
        assert_eq!(heap.cue(&jam), Ok(noun));
        ask("mug", &json, &noun.mug().to_string());
        ask("jam", &json, &hex(&jam));
        ask("cue", &hex(&jam), &json);
    }
    let planets = samples(any::<u32>().prop_map(u128::from));
    for value in [samples(wide_numbers()), planets].concat() {
        let (atom, name) = (format!("{value:#x}"), Ship(value).to_string());
        assert_eq!(name.parse(), Ok(Ship(value)));
        ask("ob-name", &atom, &name);
        ask("ob-address", &name, &atom);
        ask("aura-name", &atom, &name);
        ask("uv", &atom, &uv(&value.to_le_bytes()));
        ask("ud", &atom, &heap.wide(value).print(Style::Plain, 100).text);
    }
    // Dates some thousands of years either side of 1970, with fractions of each length.
    let epoch = Date::from(UNIX_EPOCH).0;
    for (offset, shift) in samples((-(1_i128 << 101)..1 << 101, 0..80)) {
        let date = Date(epoch.wrapping_add_signed(offset >> shift << shift));
        ask("date-text", &format!("{:#x}", date.0), &date.to_string());
        ask("date-atom", &date.to_string(), &format!("{:#x}", date.0));
    }
    for milliseconds in samples(0..1_u64 << 42) {
        let date = Date::from(UNIX_EPOCH + std::time::Duration::from_millis(milliseconds));
        ask(
            "date-unix",
            &format!("{:#x}", date.0),
            &milliseconds.to_string(),
        );
    }
    all
}

#[test]
#[ignore = "needs npm: run `npm ci` in tests/npm"]
fn jams_mugs_names_and_dates_agree() {
    let questions = questions();
    let mut input = tempfile::tempfile().unwrap();
    for (question, _) in &questions {
        writeln!(input, "{question}").unwrap();
    }
    input.rewind().unwrap();
    let output = Command::new("npm")
        .args(["run", "--silent", "--no-update-notifier", "oracle"])
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/npm"))
        .stdin(input)
        .output()
        .expect("npm is installed");
    let [answers, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "{answers}{errors}");
    assert_eq!(answers.lines().count(), questions.len());
    for ((question, ours), theirs) in questions.iter().zip(answers.lines()) {
        assert_eq!(ours, theirs, "{question}");
    }
}

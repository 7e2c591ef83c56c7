//! `vere eval` with the real compiler, against what C Vere printed.

use std::fs;

use crate::support::{Ended, Home, fixture, table};

const EVAL: &str = "eval --pill ivory-417.pill";

fn home() -> Home {
    Home::with_pill("ivory-417.pill")
}

/// Fails with every case that is wrong, not just the first.
#[track_caller]
fn assert_all(cases: impl Iterator<Item = (String, Ended, String)>, least: usize) {
    let (right, wrong): (Vec<_>, Vec<_>) =
        cases.partition(|(_, ended, expected)| ended.status == Some(0) && ended.out == *expected);
    assert!(wrong.is_empty(), "{wrong:#?}");
    assert!(right.len() >= least, "only {} cases", right.len());
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn every_recorded_expression_has_its_value() {
    let home = home();
    let case = |row: Vec<String>| {
        (
            row[0].clone(),
            home.feed(EVAL, &row[3]),
            format!("{}\n", row[1]),
        )
    };
    assert_all(table("eval-cases.tsv").into_iter().map(case), 39);
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn every_benchmark_has_its_answer() {
    let home = home();
    let files = fs::read_dir(fixture("bench"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let programs = files.filter(|path| path.extension().is_some_and(|ending| ending == "hoon"));
    let cases = programs.map(|path| {
        let expected = fs::read_to_string(path.with_extension("expected")).unwrap();
        let ended = home.feed(EVAL, fs::read(&path).unwrap());
        (path.display().to_string(), ended, expected)
    });
    assert_all(cases, 6);
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn hoon_saved_on_windows_works_and_faults_are_explained() {
    let home = home();
    let text = "\u{feff}=/  a  'é'\r\n(met 3 a)\r\n".encode_utf16();
    home.write(
        "a.hoon",
        text.flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
    );
    let ended = home.vere(&format!("{EVAL} a.hoon"));
    assert_eq!((ended.err.as_str(), ended.out.as_str()), ("", "2\n"));
    for (hoon, cause) in [
        ("(dec 0)", "decrement-underflow"),
        ("foo", "-find.foo"),
        ("(add 2", "syntax error"),
    ] {
        home.feed(EVAL, hoon).fails(1, cause);
    }
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn jets_agree_with_their_nock() {
    let ended = home().feed(&format!("{EVAL} --check-jets"), "(lent (gulf 1 (mul 3 4)))");
    assert!(
        ended.err.contains("k140/one/mul") && ended.err.contains(" 0 mismatched"),
        "{ended:?}"
    );
    assert_eq!(ended.ok(), "12\n");
}

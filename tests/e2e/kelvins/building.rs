//! `vere pill build` makes a whole pill, or says why not and writes nothing.

use std::fs;
use std::os::unix::fs::symlink;

use super::{desk, files, write_file};
use crate::support::{Ended, Home, pill, table};

/// The least that passes for a desk. `sys/hoon.hoon` makes no compiler.
fn add_small_desk(home: &Home) {
    for name in ["hoon", "arvo", "lull", "zuse"] {
        write_file(home, &format!("desk/sys/{name}.hoon"), "~\n");
    }
    write_file(home, "desk/lib/vere.hoon", "~\n");
    write_file(home, "desk/sys.kelvin", "[%zuse 408]\n");
}

fn build(home: &Home, with: &str, kind: &str) -> Ended {
    home.vere(&format!(
        "pill build --arvo desk --with {with} --kind {kind} -o new.pill"
    ))
}

#[track_caller]
fn assert_refused(home: &Home, with: &str, kind: &str, causes: &[&str]) {
    let before = home.contents("");
    let ended = build(home, with, kind);
    causes.iter().for_each(|cause| ended.fails(1, cause));
    assert!(home.contents("") == before, "it wrote something");
}

#[test]
fn a_desk_that_cannot_be_built_is_refused_before_any_compiling() {
    let home = Home::new();
    let refused = |cause: &str| assert_refused(&home, "tiny.pill", "brass", &[cause]);
    refused("cannot build a pill from desk");
    write_file(&home, "desk/a.txt", "a");
    refused("it has no sys/hoon.hoon");
    add_small_desk(&home);
    refused("has no Hoon compiler");
    assert_refused(&home, "starter", "ivory", &["has no Hoon compiler"]);
    assert_refused(&home, "gone", "cash", &["cannot use the pill gone"]);
    build(&home, "tiny.pill", "solid").fails(2, "ivory, brass, cash");

    home.write("desk/sys/zuse.hoon", "|%\r\n++  zuse  %407\r\n--\r\n");
    refused("needs zuse 407, and this runtime supports 408");
    home.write("desk/lib/a.hoon", b"'caf\xe9'");
    refused("lib/a.hoon: line 1 has the byte 0xe9");
    home.write("desk/lib/a.hoon", "../../base-dev/lib/a.hoon");
    refused("lib/a.hoon is a link that was saved as text");

    fs::remove_file(home.path("desk/lib/a.hoon")).unwrap();
    fs::remove_file(home.path("desk/sys/zuse.hoon")).unwrap();
    symlink("gone", home.path("desk/sys/zuse.hoon")).unwrap();
    let causes = ["zuse.hoon: it is a dangling link", "has no sys/zuse.hoon"];
    assert_refused(&home, "tiny.pill", "brass", &causes);
}

#[test]
fn an_output_that_cannot_be_written_is_refused_first() {
    let home = Home::new();
    home.write("new.pill", "mine");
    assert_refused(&home, "tiny.pill", "brass", &["exists; --force"]);
    let line = "pill build --arvo desk --with tiny.pill --kind ivory -o";
    for output in ["gone/new.pill", "."] {
        let ended = home.vere(&format!("{line} {output}"));
        ended.fails(1, &format!("cannot write {output}"));
    }
    // A build that fails keeps the old file, even when it may replace it.
    let ended = home.vere(&format!("{line} new.pill --force"));
    ended.fails(1, "cannot build");
    assert_eq!(fs::read(home.path("new.pill")).unwrap(), b"mine");
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn ivory_names_the_file_and_line_of_an_error() {
    let (home, with) = (Home::new(), pill("ivory-417.pill"));
    add_small_desk(&home);
    home.write("desk/sys/hoon.hoon", "::  one\r\n=+  a=1\r\n[a b]\r\n");
    assert_refused(&home, &with, "cash", &["/sys/hoon/hoon::[3 4]", "-find.b"]);
    home.write("desk/sys/hoon.hoon", "\u{feff}=+  a=1\n[a }\n");
    assert_refused(&home, &with, "ivory", &["sys/hoon.hoon", "{2 4}", "syntax"]);
}

#[test]
#[ignore = "needs ivory-408.pill and VERE_DESKS"]
fn k408_desks_saved_on_windows_give_the_same_pill_soak() {
    let home = Home::new();
    for (name, bytes) in files(&desk("408")) {
        let text = String::from_utf8_lossy(&bytes).replace('\n', "\r\n");
        write_file(&home, &format!("desk/{name}"), format!("\u{feff}{text}"));
    }
    // That pill came from Hoon 140's compiler, and this one comes from its own.
    let with = pill("ivory-408.pill");
    build(&home, &with, "ivory").ok();
    assert!(fs::read(home.path("new.pill")).unwrap() == fs::read(with).unwrap());
}

#[test]
#[ignore = "needs ivory-408.pill"]
fn k408_gives_every_recorded_expression_its_value() {
    let home = Home::with_pill("ivory-408.pill");
    let mut cases = table("eval-cases.tsv");
    cases.retain(|row| row[2] != "-");
    assert!(cases.len() >= 35, "only {} cases", cases.len());
    for row in cases {
        let value = home.feed("eval --pill ivory-408.pill", &row[3]).ok();
        assert_eq!(value.trim_end(), row[2], "{}", row[0]);
    }
}

#[test]
#[ignore = "needs the 408 pills"]
fn k408_pills_are_described_and_evaluate() {
    let home = Home::new();
    for (kind, format) in [("ivory", "ivory"), ("brass", "brass"), ("cash", "brass")] {
        let path = pill(&format!("{kind}-408.pill"));
        let report = home.json(&format!("pill inspect --json {path}"));
        let kelvins = serde_json::json!({"zuse": 408, "lull": 320, "arvo": 234, "hoon": 135});
        assert_eq!(report["kelvins"], kelvins);
        assert_eq!(report["format"], format);
        assert_eq!(report["desks"][0]["name"] == "base", kind != "ivory");
        assert_eq!(report["cache_entries"].is_u64(), kind == "cash");
    }
    let eval = format!("eval --pill {}", pill("cash-408.pill"));
    assert_eq!(home.feed(&eval, "[zuse (add 2 2)]").ok(), "[%408 4]\n");
}

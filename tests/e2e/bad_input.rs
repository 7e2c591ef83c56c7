//! Bad input gets one clear error, and changes nothing.

use std::fs;

use crate::support::{Home, jam};

#[track_caller]
fn assert_refused(home: &Home, line: &str, status: i32, cause: &str) {
    let before = home.contents("");
    let ended = home.vere(line);
    ended.fails(status, cause);
    assert_eq!(ended.err.matches("error:").count(), 1, "{ended:?}");
    assert_eq!(ended.out, "");
    assert_eq!(home.contents(""), before, "{line}");
}

#[test]
fn a_bad_pill_is_named_for_what_it_is() {
    let home = Home::new();
    let tiny = fs::read(home.path("tiny.pill")).unwrap();
    let pills = [
        (
            b"version https://git-lfs.github.com/spec/v1\n".to_vec(),
            "Git LFS pointer",
        ),
        (b"<!DOCTYPE html><title>404</title>".to_vec(), "HTML"),
        (tiny[..tiny.len() / 2].to_vec(), "cut off"),
        (Vec::new(), "empty"),
        (jam("[%ivory ~[[0 1]]]"), "ivory pill"),
        (jam("[%pill %broken ~[[0 0] 0] ~ ~]"), "no pier was made"),
        (
            jam("[%pill %broken ~[[1 0 0 0] 0] ~ ~]"),
            "event 3 (//arvo wyrd)",
        ),
    ];
    for (bytes, cause) in pills {
        home.write("bad.pill", bytes);
        assert_refused(
            &home,
            "boot zod --fake zod --pill bad.pill --offline",
            1,
            cause,
        );
    }
    assert_refused(
        &home,
        "boot zod --fake zod --pill none.pill",
        1,
        "none.pill",
    );
}

#[test]
fn a_folder_that_is_not_a_pier_is_refused() {
    let home = Home::new();
    fs::create_dir(home.path("notes")).unwrap();
    home.write("notes/todo.txt", "mine");
    for command in ["run", "stop", "replay", "info", "log list", "log show"] {
        for folder in ["notes", "missing", "tiny.pill"] {
            assert_refused(&home, &format!("{command} {folder}"), 1, "is not a pier");
        }
    }
    assert_refused(&home, "import notes new", 1, "notes");
    assert_refused(
        &home,
        "boot notes --fake zod --pill tiny.pill",
        1,
        "not an empty folder",
    );
}

#[test]
fn wrong_usage_exits_with_2() {
    let home = Home::new();
    let cases = [
        ("--fake zodd", "zodd"),
        ("--fake sampel-palnot", "not"),
        ("--fake zod --memory 512", "512MiB"),
        ("--fake zod --snap-time 0", "above zero"),
    ];
    for (options, cause) in cases {
        assert_refused(
            &home,
            &format!("boot zod --pill tiny.pill {options}"),
            2,
            cause,
        );
    }
}

#[test]
fn a_second_copy_is_refused_and_the_first_goes_on() {
    let home = Home::with_ship();
    assert_refused(&home, "stop zod", 1, "not running");
    let mut ship = home.start("");
    ship.echo("first");
    let second = home.vere("run zod --offline");
    second.fails(1, "in use");
    second.fails(1, &ship.pid().to_string());
    home.vere("boot zod --fake nec --pill tiny.pill")
        .fails(1, "already holds a pier");
    ship.echo("still here");
}

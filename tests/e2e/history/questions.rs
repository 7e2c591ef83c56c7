//! Choosing, following and counting events.

use rustix::process::Signal;
use serde_json::json;

use super::{add_long_log, add_pruned_copy, numbers, objects};
use crate::support::{BOOTED, Home};

#[test]
fn events_are_chosen_by_number_time_wire_and_tag() {
    let home = Home::with_ship();
    add_long_log(&home, "long", 3000, 20);
    let cases: [(&str, &[u64]); 11] = [
        ("--tag belt", &[500, 1000, 1500, 2000, 2500, 3000]),
        ("--tag %belt --last 2", &[2500, 3000]),
        ("--tag belt --last 2 --to 1999", &[1000, 1500]),
        (
            "--tag belt --tag request --from 485 --first 3",
            &[490, 500, 510],
        ),
        ("--wire /e/http-server/0v7/1230", &[1230]),
        (
            "--wire e/*/*/1230/1/ --wire /d --from 999 --to 1499",
            &[1000, 1230],
        ),
        ("--wire /e/http", &[]),
        ("--wire //arvo --tag wack --first 1", &[9]),
        (
            "--since 2024-03-02 --until ~2024.3.2..00.02.00",
            &[1440, 1441],
        ),
        (
            "--since 2024-03-02T01:00+01:00 --until 2024-03-03 --tag belt --first 1",
            &[1500],
        ),
        ("--tag lifecycle --last 1", &[5]),
    ];
    for has_index in [false, true] {
        assert_eq!(home.path("long/.urb/index").exists(), has_index);
        for (options, events) in cases {
            assert_eq!(
                numbers(&home, &format!("long {options}")),
                events,
                "{options}"
            );
        }
        assert_eq!(home.json("log index long --json")["last_event"], 3000);
    }
    assert_eq!(numbers(&home, "long --since 1h").len(), BOOTED - 5);
    home.vere("log list long --since 01/02/2024")
        .fails(2, "write 2024-02-29");
}

#[test]
fn stats_show_which_wire_and_tag_make_the_log_grow() {
    let home = Home::with_ship();
    add_long_log(&home, "long", 3000, 1000);
    let stats = home.json("log stats long --from 101 --json");
    let bytes = |options: &str| -> u64 {
        let events = objects(&home, &format!("log list long --from 101 {options}"));
        events.iter().map(|it| it["bytes"].as_u64().unwrap()).sum()
    };
    let source = |wire, tag, events| {
        let bytes = bytes(&format!("--tag {tag}"));
        json!({"wire": wire, "tag": tag, "events": events, "bytes": bytes})
    };
    let sources = [
        source("/a/ames", "hear", 2610),
        source("/e/http-server/0v7/*/1", "request", 284),
        source("/d/term/1", "belt", 6),
    ];
    assert_eq!(stats["sources"], json!(sources));
    assert_eq!(stats["events"], 2900);
    let day = &stats["days"][1];
    assert_eq!(
        (&day["day"], &day["events"]),
        (&json!("~2024.3.2"), &json!(1440))
    );
    assert_eq!(day["bytes"], bytes("--since 2024-03-02 --until 2024-03-03"));
    assert_eq!(day["largest"]["tag"], "hear");

    let text = home.vere("log stats long").ok();
    let mut bars = text.lines().filter(|line| line.contains(&"█".repeat(20)));
    assert!(bars.next().unwrap().ends_with("  /a/ames hear"), "{text}");
    assert!(bars.next().unwrap().contains("~2024.3.2"), "{text}");
    assert_eq!(home.json("log stats long --tag none --json")["events"], 0);
}

#[test]
fn follow_lists_new_events_through_a_restart() {
    let home = Home::with_ship();
    let mut follower = home.spawn("log list zod --follow --tag belt --first 4 --json");
    for (line, count) in [("one", 2), ("two", 4)] {
        let mut ship = home.start("");
        ship.echo(line);
        let typed = numbers(&home, "zod --tag belt");
        assert_eq!(typed.len(), count);
        follower.wait_for_out(&format!(r#"{{"event":{},"#, typed[count - 1]));
        ship.end_by(Signal::TERM).ok();
    }
    let listed = home.vere("log list zod --tag belt --json").ok();
    assert_eq!(follower.wait().ok(), listed);
    assert_eq!(numbers(&home, "zod --follow --from 7 --to 8"), [7, 8]);
}

#[test]
fn pruned_events_are_said_to_be_out_of_reach() {
    let home = Home::with_ship();
    add_pruned_copy(&home, "late", 15);
    let listed = home.vere("log list late --first 1");
    assert!(
        listed.err.contains("events 1 to 14 were pruned"),
        "{listed:?}"
    );
    assert!(listed.ok().trim_start().starts_with("15 "));
    assert_eq!(home.vere("log list late --from 15").err, "");
    let stats = home.json("log stats late --json");
    assert_eq!(stats["first_event"], 15);
    assert_eq!(stats["events"], BOOTED + 1 - 14);
    for line in ["log list late --to 14", "log show late 14"] {
        home.vere(line).fails(1, "pruned");
    }
}

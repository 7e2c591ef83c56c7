//! `vere check` and `vere repair`, and what a start says of a damaged log.

use std::fs;

use rustix::process::Signal;
use serde_json::json;
use vere_persistence::{Identity, Pier};

use super::load::{Kernel, Load};
use super::{files, flip, info};
use crate::support::{BOOTED, Home};

/// A killed ship, with 200 events in each of two segments after its snapshot.
fn killed_ship() -> Home {
    let home = Home::with_ship();
    let mut ship = home.start("");
    Load::connect(&home.path("zod"), Kernel::Tiny).run_to(200);
    ship.end_by(Signal::KILL);
    let pier = Pier::open(&home.path("zod")).unwrap();
    let started = pier.start(1 << 30, |_| {}).unwrap();
    started.log.roller().roll().unwrap();
    let mut record = pier
        .read(pier.last_event().unwrap())
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    for _ in 0..200 {
        (record.event, record.mug) = (record.event + 1, 0);
        started.log.push(record.clone()).unwrap();
    }
    home
}

#[test]
fn a_sound_pier_passes_running_or_stopped_and_is_left_alone() {
    let home = Home::with_ship();
    let before = home.contents("zod");
    let said = home.vere("check zod").ok();
    assert!(
        said.contains(&format!("holds events 1 to {BOOTED}")),
        "{said}"
    );
    assert!(
        home.vere("repair zod --apply")
            .ok()
            .contains("nothing to repair")
    );
    assert_eq!(home.contents("zod"), before);

    let _ship = home.start("");
    let checked = home.json("check zod --json");
    assert_eq!(
        (&checked["sound"], &checked["damage"]),
        (&json!(true), &json!([]))
    );
    home.vere("repair zod").fails(1, "in use");
}

#[test]
fn a_damaged_record_is_named_by_every_command_and_cut_only_with_the_flag() {
    let home = killed_ship();
    let last = info(&home, "zod", "events");
    let segment = files(&home, "log", ".log").remove(1);
    flip(&segment);
    let (before, bytes) = (home.contents("zod/.urb/log"), fs::read(&segment).unwrap());

    let checked = home.vere("check zod --json");
    checked.fails(1, "cannot start");
    let damage = &checked.out.parse::<serde_json::Value>().unwrap()["damage"][0];
    let bad = damage["events"]["first"].as_u64().unwrap();
    assert!((last - 150..last - 50).contains(&bad) && damage["kind"] == "log");
    let named = format!("damaged at event {bad}");
    assert!(home.vere("check zod").out.contains(&named));
    home.vere("run zod --offline --exit").fails(1, &named);
    home.vere("backup zod copy").fails(1, &named);
    home.vere("prune zod").fails(1, &named);
    let described = home.vere("info zod");
    assert!(described.err.contains(&named) && described.ok().contains("~zod"));

    let planned = home.vere("repair zod");
    planned.fails(1, "nothing was changed; --apply");
    let lost = format!(
        "lost: events {bad} to {last}; the ship goes back to event {}",
        bad - 1
    );
    assert!(
        planned.out.contains(&format!("would be {lost}")),
        "{planned:?}"
    );
    assert_eq!(home.contents("zod/.urb/log"), before);
    assert!(!home.path("copy").exists() && !home.path("zod/.urb/repair-1").exists());

    assert!(home.vere("repair zod --apply").ok().starts_with(&lost));
    assert_eq!(
        fs::read(&files(&home, "repair-1", ".log")[0]).unwrap(),
        bytes
    );
    assert_eq!(info(&home, "zod", "set_aside_bytes"), bytes.len() as u64);
    assert_eq!(info(&home, "zod", "events"), bad - 1);
    home.start("").echo("back");
    home.vere("replay zod --from-start").ok();
}

#[test]
fn a_missing_segment_that_a_snapshot_covers_costs_only_history() {
    let home = killed_ship();
    home.vere("run zod --offline --exit").ok();
    let (replayed, last) = (home.vere("replay zod").ok(), info(&home, "zod", "events"));
    fs::remove_file(&files(&home, "log", ".log")[0]).unwrap();
    let before = home.contents("zod");
    (home.vere("run zod --offline --exit")).fails(1, "is missing events 1 to");
    assert_eq!(home.contents("zod"), before);

    let repaired = home.json("repair zod --apply --json");
    assert!(repaired["lost_events"].is_null() && repaired["lost_history"]["first"] == 1);
    assert_eq!(repaired["last_event"], last);
    assert_eq!(home.vere("replay zod").ok(), replayed);
    home.start("").echo("back");
}

#[test]
fn a_torn_last_record_is_a_warning_and_is_dropped() {
    let home = killed_ship();
    let (last, segment) = (
        info(&home, "zod", "events"),
        &files(&home, "log", ".log")[1],
    );
    let bytes = fs::read(segment).unwrap();
    fs::write(segment, &bytes[..bytes.len() - 40]).unwrap();
    let torn = format!("torn write after event {}", last - 1);
    for line in ["check zod", "run zod --offline --exit"] {
        let ended = home.vere(line);
        assert!(ended.err.contains(&torn), "{ended:?}");
        ended.ok();
    }
}

#[test]
fn a_real_ship_is_warned_of_what_its_peers_remember() {
    let home = Home::with_ship();
    let fake = Pier::open(&home.path("zod")).unwrap();
    let identity = Identity {
        fake: false,
        ..fake.identity()
    };
    let records = fake.read(1).unwrap().map(Result::unwrap);
    Pier::create(&home.path("real"), identity, records).unwrap();
    let segment = home.path("real/.urb/log/0000000000000001-00000001.log");
    let mut bytes = fs::read(&segment).unwrap();
    let in_last_record = bytes.len() - 35;
    bytes[in_last_record] ^= 1;
    fs::write(segment, bytes).unwrap();
    home.vere("repair real").fails(1, "breach");
}

#[test]
fn a_damaged_snapshot_or_identity_is_named() {
    let home = Home::with_ship();
    let image = files(&home, "snap", ".image").remove(0);
    flip(&image);
    let checked = home.vere("check zod");
    checked.fails(1, "nothing is lost");
    assert!(
        checked
            .out
            .contains(image.file_name().unwrap().to_str().unwrap())
    );
    assert!(home.vere("repair zod").ok().contains("nothing to repair"));

    flip(&home.path("zod/.urb/identity"));
    let checked = home.vere("check zod --json");
    checked.fails(1, "identity");
    assert!(checked.out.contains(r#""kind":"identity""#));
}

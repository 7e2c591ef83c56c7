//! What a ship has shown is in its log, and it comes back from there.

use std::fs;

use rustix::process::Signal;
use vere_noun::Heap;
use vere_persistence::Pier;

use crate::support::{BOOTED, DRIVERS_START, Home, wait_until};

const START: [&str; 3] = ["wyrd", "wack", "verb"];

/// Checks that computing the whole log gives the mug that it ends with.
#[track_caller]
fn assert_replays(home: &Home) {
    let info = home.json("info zod --json");
    let line = format!(
        "event {} mug {}\n",
        info["events"],
        info["mug"].as_str().unwrap()
    );
    assert_eq!(home.vere("replay zod --from-start").ok(), line);
    assert_eq!(home.vere("replay zod").ok(), line);
}

#[test]
fn boot_with_exit_leaves_a_started_and_saved_ship() {
    let home = Home::with_ship();
    let mut tags = home.tags();
    assert_eq!(tags[..5], ["lifecycle"; 5]);
    assert_eq!(tags[5..10], ["wyrd", "verb", "whom", "wack", "boot"]);
    assert_eq!(tags[10..13], START);
    tags[13..].sort();
    assert_eq!(tags[13..], DRIVERS_START);
    assert_eq!(home.json("info zod --json")["snapshot_event"], BOOTED);
    assert_replays(&home);
}

#[test]
fn a_restart_goes_on_from_the_snapshot() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    ship.echo("héllo");
    home.vere("stop zod").ok();
    assert_eq!(home.json("info zod --json")["running"], false);
    let ended = ship.wait();
    assert!(!ended.err.contains("replaying"), "{ended:?}");
    assert_eq!(ended.ok(), "héllo\n");
    assert_eq!(home.tags()[BOOTED..BOOTED + 3], START);
    assert_replays(&home);
}

#[test]
fn every_line_shown_before_a_kill_is_in_the_log() {
    let home = Home::with_ship();
    let mut shown = 0;
    for round in 1..=3 {
        let mut ship = home.start("--snap-time 0.02");
        ship.send(
            &(0..2000)
                .map(|line| format!("{line}\n"))
                .collect::<String>(),
        );
        ship.wait_for_out(&format!("\n{}\n", round * 20));
        shown += ship.end_by(Signal::KILL).out.lines().count();
        // A line is two belts: its text, and return.
        let belts = home.tags().iter().filter(|tag| *tag == "belt").count();
        assert!(belts >= 2 * shown, "{belts} belts for {shown} lines");
    }
    home.start("").echo("back");
    assert_replays(&home);
}

#[test]
fn snapshots_are_taken_on_a_timer() {
    let home = Home::with_ship();
    let mut ship = home.start("--snap-time 0.1");
    ship.echo("one");
    let info = || home.json("info zod --json");
    let events = info()["events"].clone();
    wait_until(|| info()["snapshot_event"] == events, || info().to_string());
}

#[test]
fn a_ship_with_no_snapshot_is_rebuilt_from_its_log() {
    let home = Home::with_ship();
    fs::remove_dir_all(home.path("zod/.urb/snap")).unwrap();
    let ended = home.vere("run zod --offline --exit");
    assert!(
        ended
            .err
            .contains(&format!("replaying events 1 to {BOOTED}")),
        "{ended:?}"
    );
    ended.ok();
    assert_replays(&home);
}

#[test]
fn an_altered_mug_stops_a_replay_and_a_run() {
    let home = Home::with_ship();
    let right = home.json("log show zod 12 --json")["mug"].clone();
    home.copy_log("altered", |records| records[11].mug = 0x1234_abcd);
    let before = home.contents("altered");
    let replay = home.vere("replay altered");
    for part in ["event 12", "0x1234abcd", right.as_str().unwrap()] {
        replay.fails(1, part);
    }
    assert_eq!(replay.out, "");
    assert_eq!(home.contents("altered"), before);
    assert!(
        home.vere("replay altered --to 11")
            .ok()
            .starts_with("event 11 mug 0x")
    );

    home.vere("run altered --offline")
        .fails(1, "mismatch at event 12");
    assert_eq!(home.json("info altered --json")["events"], BOOTED);
}

#[test]
fn a_snapshot_whose_mug_is_not_the_logs_is_not_run() {
    let home = Home::with_ship();
    home.copy_log("altered", |records| records.last_mut().unwrap().mug ^= 1);
    let open = |name| Pier::open(&home.path(name)).unwrap();
    let saved = open("zod").load(u64::MAX, 1 << 28).unwrap().snapshot;
    let (saved, mut heap) = (saved.unwrap(), Heap::new(1 << 28).unwrap());
    let jam = saved.heap.get(&saved.root).jam().unwrap();
    let root = heap.root(heap.cue(&jam).unwrap());
    heap.collect();
    let extent = heap.seal(&root);
    let mut ship = open("altered").start(1 << 28, |_| {}).unwrap();
    let begun = ship.snapshots.begin(&heap, extent, saved.event, saved.mug);
    begun.and_then(|()| ship.snapshots.wait(&heap)).unwrap();
    drop(ship);

    // A start has the log's mug already, and a replay looks it up.
    let cause = format!("mug mismatch at event {BOOTED} (in the snapshot)");
    home.vere("run altered --offline --exit").fails(1, &cause);
    home.vere("replay altered").fails(1, &cause);
}

#[test]
fn replay_stops_where_it_is_told_and_changes_nothing() {
    let home = Home::with_ship();
    let before = home.contents("zod");
    let replayed = home.json("replay zod --to 14 --json");
    assert_eq!(replayed["event"], 14);
    assert_eq!(replayed["mug"], home.json("log show zod 14 --json")["mug"]);
    home.vere(&format!("replay zod --to {}", BOOTED + 1))
        .fails(1, &format!("the log ends at {BOOTED}"));
    home.vere("replay zod --to 2")
        .fails(1, "no kernel before event 5");
    assert_eq!(home.contents("zod"), before);
}

#[test]
fn a_timer_wakes_the_ship() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    ship.send("*\n");
    ship.wait_for_out("wake\n");
    assert_eq!(home.tags().iter().filter(|tag| *tag == "wake").count(), 1);
}

//! `vere prune` and `vere backup`, running and stopped.

use std::fs;

use rustix::process::Signal;
use serde_json::json;

use super::load::{Kernel, Load};
use super::{PORTS, files, flip, info, starter};
use crate::support::{BOOTED, Home};

const LAST: u64 = BOOTED as u64;

#[test]
fn a_stopped_ship_drops_what_is_asked_and_keeps_its_state() {
    let home = Home::with_ship();
    let (replayed, bytes) = (
        home.vere("replay zod").ok(),
        info(&home, "zod", "log_bytes"),
    );
    assert!(
        home.vere("prune zod --keep 1MiB")
            .ok()
            .contains("nothing to prune")
    );
    let said = home.vere("prune zod --before 8").ok();
    assert!(said.starts_with("pruned events 1 to 7 ("), "{said}");
    assert_eq!(info(&home, "zod", "first_event"), 8);

    let pruned = home.json("prune zod --json");
    assert_eq!(pruned["pruned_events"], LAST - 8);
    assert_eq!([&pruned["first_event"], &pruned["last_event"]], [LAST; 2]);
    assert!(info(&home, "zod", "log_bytes") < bytes / 2);
    assert!(home.vere("prune zod").ok().contains("nothing to prune"));
    assert_eq!(home.vere("replay zod").ok(), replayed);
    home.vere("replay zod --from-start").fails(1, "pruned");
    home.vere("check zod").ok();
    home.start("").echo("back");
    assert!(home.vere("chop zod").ok().starts_with("pruned events"));
    home.vere("prune zod --keep lots").fails(2, "write a size");
}

#[test]
fn a_ship_with_no_snapshot_or_a_damaged_one_gets_two_copies_first() {
    for damage in [0, 1] {
        let home = Home::with_ship();
        match damage {
            0 => fs::remove_dir_all(home.path("zod/.urb/snap")).unwrap(),
            _ => flip(&files(&home, "snap", ".image")[1]),
        }
        assert_eq!(home.json("prune zod --json")["first_event"], LAST);
        let newest = json!({"event": LAST, "sound_copies": 2});
        assert_eq!(home.json("check zod --json")["snapshots"][0], newest);
    }
}

#[test]
fn a_pruned_ship_outlives_one_copy_of_its_snapshot_and_names_the_loss_of_both() {
    for lost in [&[0][..], &[1], &[0, 1]] {
        let home = Home::with_ship();
        home.vere("prune zod").ok();
        let images = files(&home, "snap", ".image");
        assert_eq!(images.len(), 2);
        lost.iter().for_each(|&index| flip(&images[index]));
        home.vere("check zod").fails(1, "is damaged");
        if lost.len() == 1 {
            home.start("").echo("back");
            continue;
        }
        let before = home.contents("zod");
        (home.vere("run zod --offline --exit")).fails(1, "no sound snapshot");
        home.vere("repair zod --apply")
            .fails(1, "cannot be repaired");
        assert_eq!(home.contents("zod"), before);
    }
}

#[test]
fn a_running_ship_is_pruned_even_with_no_control_socket() {
    let home = Home::with_ship();
    let mut ship = home.start("--no-conn");
    for line in ["one", "two"] {
        ship.echo(line);
        let last = info(&home, "zod", "events");
        assert_eq!(home.json("prune zod --json")["first_event"], last);
    }
    ship.echo("three");
    ship.end_by(Signal::KILL);
    let last = info(&home, "zod", "events");
    assert_eq!(home.json("prune zod --json")["first_event"], last);
    home.start("").echo("back");
}

#[test]
fn a_backup_of_a_busy_ship_has_every_poke_acknowledged_before_it() {
    let home = starter();
    home.write("zod/.urb/note", "mine");
    let _ship = home.start(&format!("--snap-time 0.02 --log-budget 64KiB {PORTS}"));
    let mut load = Load::connect(&home.path("zod"), Kernel::Starter);
    load.padding = 200;
    for round in 0..3 {
        load.run_to(load.sent + 100);
        let (least, copy) = (load.acknowledged, format!("copies/{round}"));
        load.ask_for_compaction();
        let mut backup = home.spawn(&format!("backup zod {copy}"));
        load.run_to(load.sent + 500);
        assert!(backup.wait().ok().contains("copied ~zod"));

        home.vere(&format!("check {copy}")).ok();
        assert_eq!(
            fs::read(home.path(&copy).join(".urb/note")).unwrap(),
            b"mine"
        );
        let restored = home.spawn(&format!("run {copy} --offline {PORTS}"));
        restored.wait_for_err("~zod: ready");
        assert!(Load::connect(&home.path(&copy), Kernel::Starter).resume() >= least);
    }
    (home.vere("backup zod copies/0")).fails(1, "already holds a pier");
}

#[test]
fn a_backup_of_a_stopped_ship_changes_nothing_and_replays_alike() {
    let home = Home::with_ship();
    let before = home.contents("zod");
    assert_eq!(home.json("backup zod copy --json")["last_event"], LAST);
    assert_eq!(home.contents("zod"), before);
    let replayed = home.vere("replay zod").ok();
    assert_eq!(home.vere("replay copy").ok(), replayed);
    assert_eq!(home.vere("replay copy --from-start").ok(), replayed);
    home.vere("backup nec other").fails(1, "not a pier");
    assert!(!home.path("other").exists());
}

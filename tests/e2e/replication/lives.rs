//! Joining, restoring, standing by and leaving.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use rustix::process::Signal;
use vere_persistence::{Pier, Record};

use super::Site;
use crate::container;
use crate::support::{Home, wait_until};
use crate::upkeep::load::{Kernel, Load};
use crate::upkeep::{PORTS, info};

#[test]
#[ignore = "needs etcd"]
fn a_ship_outlives_its_pier_and_can_leave() {
    let site = Site::new(1, "");
    let home = &site.home;
    let mut alone = home.start(PORTS);
    site.poke("zod", 10, 0);
    assert_eq!(site.role("zod"), "none");
    alone.end_by(Signal::KILL);

    let mut ship = site.start("zod", "");
    assert_eq!(site.role("zod"), "writer");
    // The first of these go to the archive, and the last stay in etcd.
    site.poke("zod", 60, 100_000);
    site.wait_for_archive(60);
    let pokes = site.poke("zod", 30, 0);
    ship.end_by(Signal::KILL);
    assert_eq!(site.role("zod"), "stopped");
    let log = home.vere("log list zod --json").ok();
    let mode = fs::metadata(home.path("archive/zod"))
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o077, 0, "others can read the ship's keys");

    (home.vere("run zod --offline")).fails(1, "does not run without its cluster");
    (home.vere("-L zod")).fails(1, "does not run without its cluster");
    home.vere("export zod c-zod").fails(1, "`vere leave` first");
    let started = Pier::open(&home.path("zod"))
        .unwrap()
        .start(1 << 28, |_| {})
        .unwrap();
    let (event, mug, jam) = (started.log.last_event() + 1, 0, vec![2]);
    assert!(started.log.push(Record { event, mug, jam }).is_err());
    drop(started);
    fs::rename(home.path("zod"), home.path("old")).unwrap();

    let restored = site.vere("restore zod --ship ~zod --json").ok();
    assert!(restored.contains(r#""first_event":1,"#), "{restored}");
    assert!(home.vere("log list zod --json").ok().starts_with(&log));
    home.vere("check zod").ok();
    home.vere("replay zod --from-start").ok();
    let mut ship = site.start("zod", "");
    assert_eq!(site.poke("zod", 5, 0), pokes + 5);
    site.vere("leave old")
        .fails(1, "~zod is running, as process");
    ship.end_by(Signal::TERM).ok();

    // The pier that leaves need not be the last writer.
    assert!(site.vere("leave old").ok().contains("~zod has left"));
    assert_eq!(site.keys().trim(), "");
    let alone = home.spawn(&format!("run old --offline {PORTS}"));
    alone.wait_for_err("ready");
    assert_eq!(site.load("old").resume(), pokes + 5);
    site.vere("run zod").fails(1, "has no log of ~zod");
    site.vere("leave old").fails(1, "not replicated");
}

#[test]
#[ignore = "needs etcd"]
fn a_pruned_pier_joins_and_a_backup_catches_up() {
    let site = Site::new(1, "");
    let home = &site.home;
    home.vere("prune zod").ok();
    let first = info(home, "zod", "first_event");
    site.join(20);
    home.vere("backup zod copy").ok();
    (home.vere("run copy --offline")).fails(1, "without its cluster");

    let mut ship = site.start("zod", "--log-budget 64KiB");
    let pokes = site.poke("zod", 500, 1000);
    wait_until(|| info(home, "zod", "first_event") > first, String::new);
    ship.end_by(Signal::TERM).ok();
    home.vere("compact zod").ok();
    home.vere("prune zod").ok();
    assert_eq!(site.role("zod"), "stopped");

    assert_eq!(site.restored_pokes("new"), pokes);
    assert_eq!(info(home, "new", "first_event"), first);
    let _ship = site.start("copy", "");
    assert_eq!(site.load("copy").resume(), pokes);

    home.vere("fork copy fork").ok();
    assert_eq!(site.role("fork"), "none");
    site.vere("run fork --etcd-prefix /fork")
        .fails(1, "is a fork");
}

#[test]
#[ignore = "needs etcd"]
fn ships_share_a_cluster_by_name_or_by_prefix() {
    let site = Site::new(1, "");
    let boot =
        |pier: &str, options: &str| site.vere(&format!("boot {pier} --exit {PORTS} {options}"));
    site.join(3);
    boot("nec", "--fake nec").ok();
    boot("twin", "--fake zod").fails(1, "another log of ~zod");
    boot("twin", "--fake zod --standby").fails(1, "`vere restore`");
    assert!(!site.home.path("twin").exists());
    boot("twin", "--fake zod --etcd-prefix /twin").ok();
    site.vere("run twin").fails(1, "another log of ~zod");
    site.vere("restore other --ship bud")
        .fails(1, "has no log of ~bud");

    site.vere("leave twin --etcd-prefix /twin/").ok();
    site.vere("restore other --ship nec").ok();
    let salvage = "restore copy --ship zod --archive archive --without-cluster";
    let refused = site.home.vere(salvage);
    refused.fails(1, "several logs of ~zod");
    let id = refused.err.trim().rsplit(' ').next().unwrap();
    site.home.vere(&format!("{salvage} --log-id {id}")).ok();
    assert_eq!(site.restored_pokes("again"), 3);
}

#[test]
#[ignore = "needs etcd"]
fn events_past_the_request_limit_commit_whole() {
    let site = Site::new(1, "--max-request-bytes 100000 --max-txn-ops 2");
    let mut ship = site.start("zod", "");
    let standby = site.stand_by("standby");
    site.poke("zod", 1, 3 << 20);
    assert!(site.keys().contains("/part/"));
    let pokes = site.poke("zod", 3, 0);

    let mut load = site.load("zod");
    load.padding = 129 << 20;
    assert!(load.send_poke());
    ship.wait_for_err("takes no event of over 128");
    drop(load);
    ship.end_by(Signal::TERM).ok();
    standby.wait_for_err("ready");
    assert_eq!(site.load("standby").resume(), pokes);
    wait_until(|| !site.keys().contains("/part/"), || site.keys());
}

fn standby_takes_over(site: &Site, kernel: Kernel) {
    let load = |pier| Load::connect(&site.home.path(pier), kernel);
    let mut ship = site.start("zod", "");
    let standby = site.stand_by("standby");
    assert_eq!(site.role("standby"), "standby");
    let mut first = load("zod");
    first.padding = 400_000;
    first.run_to(20);
    ship.end_by(Signal::KILL);
    fs::remove_dir_all(site.home.path("zod")).unwrap();

    standby.wait_for_err("~zod: ready");
    let said = standby.err();
    let (_, since) = said.split_once("standing by").unwrap();
    assert!(since.contains("taking over") && !since.contains("replay"));
    let mut second = load("standby");
    assert_eq!(second.resume(), 20);
    second.run_to(21);
    assert_eq!(
        (second.acknowledged, &*site.role("standby")),
        (21, "writer")
    );
}

#[test]
#[ignore = "needs etcd"]
fn a_standby_takes_over_from_a_dead_starter() {
    standby_takes_over(&Site::new(1, ""), Kernel::Starter);
}

#[test]
#[ignore = "needs etcd and brass-417.pill"]
fn a_standby_takes_over_from_dead_brass_arvo() {
    let home = Home::new();
    home.add_brass_ship("zod");
    standby_takes_over(&Site::at(home, 1, ""), Kernel::Arvo);
}

#[test]
#[ignore = "needs etcd"]
fn a_standby_can_be_a_daemon_and_can_be_stopped() {
    let site = Site::new(1, "");
    let _ship = site.start("zod", "");
    site.restore("standby");
    let started = site.vere(&format!("run standby --standby --daemon {PORTS}"));
    let role = site.role("standby");
    site.home.vere("stop standby").ok();
    assert!(started.err.contains("standing by"), "{started:?}");
    assert_eq!((started.status, &*role), (Some(0), "standby"));
    assert_eq!(site.poke("zod", 1, 0), 1);
}

#[test]
#[ignore = "needs etcd"]
fn the_archive_keeps_two_snapshots_and_no_stray_pages() {
    let site = Site::new(1, "");
    for round in 1..=3 {
        site.join(5);
        site.home.vere("compact zod").ok();
        let saved = format!("{:016}-", info(&site.home, "zod", "snapshot_event"));
        let mut ship = site.start("zod", "");
        let is_tidy = || {
            let snapshots = site.objects("snap");
            let has_it = snapshots
                .iter()
                .any(|path| path.to_str().unwrap().contains(&saved));
            // The starter's state is one piece.
            has_it && snapshots.len() == 2 && site.objects("pages").len() == 2
        };
        wait_until(is_tidy, || format!("{round}: {:?}", site.objects("snap")));
        ship.end_by(Signal::TERM).ok();
    }
    site.vere("restore short --ship zod --skip-history").ok();
    assert!(info(&site.home, "short", "first_event") > 15);
    let mut ship = site.start("short", "");
    assert_eq!(site.load("short").resume(), 15);
    ship.end_by(Signal::TERM).ok();
    let left = site.vere("leave short");
    assert!(left.err.contains("but has events 1 to"), "{left:?}");
}

#[test]
#[ignore = "needs etcd"]
fn an_empty_volume_becomes_a_healthy_standby_and_then_the_ship() {
    let mut site = Site::new(1, "");
    let mut ship = site.start("zod", "");
    site.poke("zod", 2, 0);
    let line = format!(
        "--standby --etcd={} --archive ../archive --offline {PORTS}",
        site.etcd.urls()
    );
    let standby = container::enter(&site.home, &line, &[("VERE_SHIP", "~zod")]);
    standby.wait_for_err("standing by");
    container::health(&site.home).ok();

    ship.end_by(Signal::TERM).ok();
    standby.wait_for_err("~zod: ready");
    assert_eq!(site.load("urbit/zod").resume(), 2);
    container::health(&site.home).ok();
    site.etcd.kill(0);
    standby.wait_for_err("the ship waits");
    container::health(&site.home).fails(1, "waits for its cluster");
}

#[test]
#[ignore = "needs etcd"]
fn a_standby_keeps_its_log_budget() {
    let site = Site::new(1, "");
    let mut ship = site.start("zod", "");
    site.restore("standby");
    let standby = site.spawn("standby", "--standby --log-budget 1MiB");
    standby.wait_for_err("standing by");
    let pokes = site.poke("zod", 100, 30_000);
    let figure = |field| info(&site.home, "standby", field);
    wait_until(
        || figure("first_event") > 80 && figure("log_bytes") <= 1 << 20,
        || standby.err(),
    );
    ship.end_by(Signal::TERM).ok();
    standby.wait_for_err("~zod: ready");
    assert_eq!(site.load("standby").resume(), pokes);
}

//! What a ship does while its cluster or its archive is away, and once that is back.

use std::fs;
use std::thread;
use std::time::Duration;

use rustix::process::Signal;

use super::Site;
use super::relay::{Carries, Relay};
use crate::control::client::Client;
use crate::support::wait_until;
use crate::upkeep::{PORTS, info};

/// Long enough for a wrong answer to have come. A right one never does.
const A_WHILE: Duration = Duration::from_millis(300);

#[test]
#[ignore = "needs etcd"]
fn with_no_quorum_the_ship_waits_and_says_so() {
    let mut site = Site::new(3, "");
    let mut ship = site.start("zod", "");
    site.etcd.kill(0);
    site.poke("zod", 5, 0);
    let mut load = site.load("zod");
    load.resume();

    site.etcd.kill(1);
    let events = info(&site.home, "zod", "events");
    assert!(load.send_poke());
    ship.wait_for_err("etcd has no quorum");
    assert_eq!(site.role("zod"), "waiting");
    assert!(!load.has_answer());
    assert_eq!(info(&site.home, "zod", "events"), events);
    site.vere("restore new --ship zod").fails(1, "no quorum");

    site.etcd.start();
    load.run_to(6);
    ship.wait_for_err("the wait for the cluster is over");
    assert_eq!(load.resume(), 6);
    ship.end_by(Signal::TERM).ok();

    // So it does as it starts, and it can be stopped meanwhile.
    (0..2).for_each(|member| site.etcd.kill(member));
    let mut ship = site.spawn("zod", "");
    ship.wait_for_err("etcd has no quorum");
    ship.end_by(Signal::TERM).ok();
    let ship = site.spawn("zod", "");
    ship.wait_for_err("the ship waits");
    site.etcd.start();
    ship.wait_for_err("~zod: ready");
    assert_eq!(site.load("zod").resume(), 6);
}

#[test]
#[ignore = "needs etcd"]
fn a_write_that_timed_out_is_logged_once_and_a_lapsed_lease_is_taken_again() {
    let mut site = Site::new(1, "");
    let relay = Relay::new(&site.etcd, 1);
    site.cluster = format!("--etcd {} --archive archive", relay.urls);
    let mut ship = site.start("zod", "");
    let tip = || site.control("get /vere/zod/head/tip --print-value-only");
    let mut load = site.load("zod");
    load.run_to(1);

    let before = tip();
    relay.set(Carries::OnlyRequests);
    assert!(load.send_poke());
    wait_until(|| tip() != before, tip);
    relay.set(Carries::Nothing);
    ship.wait_for_err("the ship waits");
    wait_until(|| !site.keys().contains("writer"), || site.keys());
    assert!(!load.has_answer());
    relay.set(Carries::Everything);
    load.run_to(3);
    assert_eq!(load.resume(), 3);

    // A stop does not wait for ever, and what it drops was never acknowledged.
    relay.set(Carries::Nothing);
    assert!(load.send_poke());
    wait_until(|| site.role("zod") == "waiting", String::new);
    ship.end_by(Signal::TERM).fails(1, "cannot reach etcd");
    relay.set(Carries::Everything);
    assert!((3..=4).contains(&site.restored_pokes("new")));
}

#[test]
#[ignore = "needs etcd"]
fn a_writer_that_is_cut_off_answers_no_peek() {
    let mut site = Site::new(1, "");
    let (relay, direct) = (Relay::new(&site.etcd, 1), site.cluster.clone());
    site.cluster = format!("--etcd {} --archive archive", relay.urls);
    let mut ship = site.start("zod", "");
    site.cluster = direct;
    let standby = site.stand_by("standby");

    relay.set(Carries::Nothing);
    standby.wait_for_err("~zod: ready");
    site.poke("standby", 1, 0);
    let mut stale = site.home.spawn("peek zod /gx/counter/count");
    thread::sleep(A_WHILE);
    assert!(!stale.has_ended(), "{:?}", stale.wait());
    relay.set(Carries::Everything);
    ship.wait().fails(1, "another process took over");
    assert_eq!(stale.wait().status, Some(1));
}

#[test]
#[ignore = "needs etcd"]
fn with_a_full_quota_the_ship_waits_and_can_still_be_restored() {
    let mut site = Site::new(1, "--quota-backend-bytes 2000000");
    let ship = site.start("zod", "");
    let mut load = site.load("zod");
    load.padding = 100_000;
    while !ship.err().contains("quota is full") {
        assert!(load.send_poke());
        let is_over = || load.has_answer() || ship.err().contains("quota is full");
        wait_until(is_over, || ship.err());
        if load.has_answer() {
            load.run_to(load.sent);
        }
    }
    assert!(load.acknowledged < load.sent && site.role("zod") == "waiting");
    site.restore("new");
    site.vere(&format!("boot nec --fake nec {PORTS}"))
        .fails(1, "quota is full");

    // It frees what it can, so that the advice works.
    site.wait_for_archive(u64::MAX);
    site.etcd.kill(0);
    site.etcd
        .flags
        .retain(|flag| !flag.contains("quota") && flag != "2000000");
    site.etcd.start();
    site.control("alarm disarm");
    load.run_to(load.sent + 1);
    let (sent, acknowledged) = (load.sent, load.acknowledged);
    assert_eq!([acknowledged, load.resume()], [sent; 2]);
}

#[test]
#[ignore = "needs etcd"]
fn without_its_archive_the_ship_keeps_events_in_etcd_up_to_a_limit() {
    let site = Site::new(1, "");
    let mut ship = site.start("zod", "");
    let (archive, away) = (site.home.path("archive"), site.home.path("away"));
    fs::rename(&archive, &away).unwrap();
    let mut load = site.load("zod");
    load.padding = 8 << 20;
    load.run_to(1);
    ship.wait_for_err("events stay in etcd for now");
    load.run_to(8);
    assert!(load.send_poke());
    ship.wait_for_err("the archive has fallen 64 MiB behind");
    assert!(!load.has_answer() && !archive.exists());

    fs::rename(&away, &archive).unwrap();
    load.run_to(9);
    ship.end_by(Signal::TERM).ok();
    assert_eq!(site.restored_pokes("new"), 9);
}

#[test]
#[ignore = "needs etcd"]
fn a_cluster_that_went_back_or_was_lost_is_named_and_can_be_left() {
    let mut site = Site::new(1, "");
    site.join(4);
    let tip = site.control("get /vere/zod/head/tip --print-value-only");
    let mut ship = site.start("zod", "");
    site.wait_for_archive(tip.trim().parse().unwrap());
    site.poke("zod", 4, 0);
    ship.end_by(Signal::TERM).ok();
    site.control(&format!("put /vere/zod/head/tip {}", tip.trim()));
    site.vere("run zod").fails(1, "the cluster has lost events");

    site.control("put /vere/zod/head/tip 20");
    site.vere("restore new --ship zod")
        .fails(1, "and the archive has event");

    site.control("del /vere --prefix");
    site.vere("run zod").fails(1, "`vere leave --force`");
    site.vere("leave zod").fails(1, "`vere leave --force`");
    let salvage = "restore old --ship zod --archive archive --without-cluster";
    site.home.vere(salvage).ok();
    let old = site.home.spawn(&format!("run old --offline {PORTS}"));
    old.wait_for_err("ready");
    assert!(old.err().contains("stays offline"));
    assert!((4..=8).contains(&site.load("old").resume()));

    site.home.vere("leave zod --force").ok();
    site.join(0);
    site.etcd.kill(0);
    site.etcd.start();
    assert_eq!(site.restored_pokes("new"), 8);
}

#[test]
#[ignore = "needs etcd"]
fn what_earlier_runs_left_in_etcd_counts_against_the_limit() {
    let site = Site::new(1, "");
    site.join(0);
    let segments = site.objects("log")[0].parent().unwrap().to_owned();
    fs::remove_dir_all(&segments).unwrap();
    fs::write(segments, "in the way").unwrap();
    for (pokes, is_past) in [(5, false), (5, true)] {
        let mut ship = site.start("zod", "");
        ship.wait_for_err("events stay in etcd");
        let mut load = site.load("zod");
        let last = load.resume() + pokes;
        load.padding = 8 << 20;
        if is_past {
            let has_counted = || {
                Client::connect(&site.home)
                    .ask("[1 %peel /info]")
                    .contains("%unarchived-bytes 0 41.9")
            };
            wait_until(has_counted, || ship.err());
            (0..pokes).for_each(|_| assert!(load.send_poke()));
        }
        match is_past {
            true => ship.wait_for_err("the archive has fallen 64 MiB behind"),
            false => load.run_to(last),
        }
        ship.end_by(Signal::TERM);
    }
}

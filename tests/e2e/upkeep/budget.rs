//! `--log-budget` bounds the log of a running ship.

use std::fs;

use rustix::process::Signal;
use vere_persistence::Pier;

use super::load::{Kernel, Load};
use super::{PORTS, count, info, starter};
use crate::support::{BOOTED, Home, wait_until};

const MIB: u64 = 1 << 20;

#[test]
fn the_oldest_events_go_and_only_with_a_budget() {
    let home = Home::with_ship();
    let pier = Pier::open(&home.path("zod")).unwrap();
    let poke = |events| {
        let mut load = Load::connect(pier.path(), Kernel::Tiny);
        load.padding = 1000;
        load.run_to(events);
        assert_eq!(load.acknowledged, events);
    };
    let mut ship = home.start("--snap-time 0.05");
    poke(2000);
    assert_eq!(
        home.json("info zod --json")["log_budget_bytes"].as_u64(),
        None
    );
    ship.end_by(Signal::TERM).ok();
    assert_eq!(pier.first_event().unwrap(), 1);

    home.vere("run zod --offline --exit --log-budget 1MiB").ok();
    assert!((MIB / 4..MIB).contains(&pier.sizes().unwrap().log_bytes));

    let mut ship = home.start("--log-budget 256KiB");
    assert_eq!(info(&home, "zod", "log_budget_bytes"), MIB / 4);
    for is_held in [false, true, false] {
        let history = is_held.then(|| pier.keep_history().unwrap());
        let first = pier.first_event().unwrap();
        poke(500);
        assert!(!is_held || pier.first_event().unwrap() == first);
        drop(history);
        let bytes = || pier.sizes().unwrap().log_bytes;
        wait_until(|| bytes() <= MIB / 4, || bytes().to_string());
    }
    let ended = ship.end_by(Signal::KILL);
    assert!(!ended.err.contains("warning"), "{ended:?}");
    assert!(pier.first_event().unwrap() > BOOTED as u64 + 3000);
    home.vere("check zod").ok();
    home.start("").echo("back");

    for (budget, cause) in [("64", "write the unit"), ("lots", "write a size")] {
        (home.vere(&format!("run zod --log-budget {budget}"))).fails(2, cause);
    }
}

/// The bytes of a process's memory that are resident, and those of them that no file backs.
fn memory(pid: u32) -> [u64; 2] {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    ["VmRSS:", "RssAnon:"].map(|name| {
        let line = status.lines().find_map(|line| line.strip_prefix(name));
        let kibibytes = line.unwrap().trim().trim_end_matches(" kB");
        kibibytes.parse::<u64>().unwrap() << 10
    })
}

#[test]
#[ignore = "takes minutes"]
fn soak_memory_and_disk_stay_flat_over_a_million_events() {
    let (home, events) = (starter(), count("VERE_EVENTS", 1_000_000));
    let ship = home.start(&format!("--log-budget 64MiB {PORTS}"));
    let pier = Pier::open(&home.path("zod")).unwrap();
    let mut load = Load::connect(pier.path(), Kernel::Starter);
    load.padding = 300;

    // The most that each figure reached in each fifth of the run.
    let mut peaks = [[0; 4]; 5];
    for sample in 0..500 {
        load.run_to(events * (sample + 1) / 500);
        let (sizes, [resident, anonymous]) = (pier.sizes().unwrap(), memory(ship.pid()));
        let figures = [sizes.log_bytes, sizes.snapshot_bytes, resident, anonymous];
        for (peak, figure) in peaks[sample as usize / 100].iter_mut().zip(figures) {
            *peak = figure.max(*peak);
        }
    }
    assert_eq!(load.resume(), events);
    println!("MiB of log, snapshots, resident and anonymous memory, by fifths:");
    for fifth in peaks {
        println!("{:.1?}", fifth.map(|bytes| bytes as f64 / MIB as f64));
    }
    assert!(peaks.iter().all(|fifth| fifth[0] <= 64 * MIB));
    for (early, late) in peaks[1].into_iter().zip(peaks[4]) {
        assert!(
            late <= early + early / 10 + 8 * MIB,
            "{early} grew to {late}"
        );
    }
}

//! A ship stays near its memory budget, and an event that cannot fails alone.

use rustix::process::Signal;

use super::hoard::grow;
use super::*;

#[test]
fn the_kernel_is_told_to_trim_before_an_event_fails_for_memory() {
    let home = home();
    let (ship, mut hoard) = start(&home, "--memory 32MiB");
    hoard.run(&grow(9));
    for runaway in [&grow(1 << 32), "[8 [1 4 9 2 0 1] 9 2 0 1]"] {
        assert!(!hoard.try_run(runaway));
        assert_eq!(hoard.count(1), Some(10));
    }
    ship.wait_for_err("ran out of memory (--memory is 32.00 MiB)");
    assert!(
        home.tags()
            .ends_with(&["run", "trim", "crud", "crud"].map(String::from))
    );
}

#[test]
fn a_kernel_that_echoes_its_trim_is_not_trimmed_again() {
    let home = Home::with_ship();
    let mut ship = home.start("--memory 32MiB");
    ship.send("#\n");
    ship.wait_for_out("crud\n");
    ship.echo("alive");
    assert_eq!(home.tags().iter().filter(|tag| *tag == "trim").count(), 1);
}

#[test]
fn an_event_gets_the_whole_budget_before_it_fails_and_so_does_its_replay() {
    let home = home();
    let (mut ship, mut hoard) = start(&home, "--memory 64MiB");
    // The first is too little to start a snapshot, and too much for the second to fit beside it.
    hoard.run(&grow(9 * MIB / 20));
    hoard.run(&grow(55 * MIB / 20));
    ship.wait_for_err("tried again");
    ship.end_by(Signal::TERM).ok();
    assert!(!home.tags().contains(&"crud".into()));
    home.vere("replay zod --from-start --memory 64MiB").ok();
}

#[test]
fn memory_that_an_event_has_dropped_goes_back_to_the_system() {
    let home = home();
    let (ship, mut hoard) = start(&home, "--memory 1GiB");
    hoard.seed(MIB as usize);
    let before = resident_bytes(&ship);
    hoard.run(&format!("[8 {} 0 3]", grow(500)));
    assert!(peak_bytes(&ship) > 500 * MIB);
    wait_until(
        || resident_bytes(&ship) < before + 16 * MIB,
        || format!("{} bytes, after {before}", resident_bytes(&ship)),
    );
}

#[test]
fn a_killed_ship_has_the_same_mug_under_any_budget() {
    let home = home();
    for (round, memory) in (1..).zip(["1GiB", "16MiB", "64MiB"]) {
        let (mut ship, mut hoard) = start(&home, &format!("--memory {memory}"));
        assert_eq!(hoard.count(1), Some(1 + (round - 1) * 1_000_000));
        (0..10).for_each(|_| hoard.run(&grow(100_000)));
        ship.end_by(Signal::KILL);
    }
    let replayed = home.vere("replay zod --from-start --memory 16MiB").ok();
    assert_eq!(home.vere("replay zod --memory 2GiB").ok(), replayed);
}

#[test]
fn a_state_of_many_budgets_is_made_read_compacted_and_replayed_within_one() {
    let (home, options) = (home(), "--memory 16MiB");
    let (mut ship, mut hoard) = start(&home, options);
    hoard.seed(100_000);
    let limit = peak_bytes(&ship) + 48 * MIB;
    (0..40).for_each(|_| hoard.run(&grow(40)));
    assert_eq!(hoard.count(1), Some(1601));
    home.vere("compact zod").ok();
    assert_eq!(hoard.count(1), Some(1601));
    assert!(peak_bytes(&ship) < limit, "{}", peak_bytes(&ship));
    ship.end_by(Signal::TERM).ok();

    let (ship, mut hoard) = start(&home, options);
    assert!(hoard.figure("image-bytes") > 150 * MIB);
    assert_eq!(hoard.count(1), Some(1601));
    assert!(peak_bytes(&ship) < limit, "{}", peak_bytes(&ship));

    let mut replay = home.command("replay zod --from-start --memory 16MiB");
    let used = wait4::Wait4::wait4(replay.spawn().unwrap()).unwrap();
    assert!(used.status.success());
    assert!(used.rusage.maxrss < 150 * MIB, "{}", used.rusage.maxrss);
}

/// `VERE_DEPTH=10000000` is the long form. The noun crate's own tests always go that deep.
#[test]
fn deep_nouns_on_either_side_are_compared_saved_and_compacted() {
    let depth = std::env::var("VERE_DEPTH").unwrap_or("1000000".into());
    let deep = |step: &str| {
        format!("[9 2 [1 6 [5 [1 {depth}] 0 7] [0 6] 9 2 [0 2] {step} 4 0 7] [1 0] 1 0]")
    };
    for deep in [deep("[[0 6] 1 0]"), deep("[[1 0] 0 6]")] {
        let home = home();
        let (mut ship, mut hoard) = start(&home, "--memory 1GiB");
        hoard.run(&deep);
        assert!(hoard.ask("[%urth %pack]").is_some());
        assert_eq!(hoard.figure("compactions-total"), 1);
        assert_eq!(hoard.read(&format!("[5 [0 1] {deep}]")), Some(0));
        ship.end_by(Signal::TERM).ok();
    }
}

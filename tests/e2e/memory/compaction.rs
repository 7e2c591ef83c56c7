//! Garbage goes and equal nouns are merged, when asked and unasked, and events go on meanwhile.

use rustix::process::Signal;

use super::hoard::grow;
use super::*;

fn snapshot_bytes(home: &Home) -> u64 {
    let pier = vere_persistence::Pier::open(&home.path("zod")).unwrap();
    pier.sizes().unwrap().snapshot_bytes
}

/// Makes the state `[list list list list]`: four equal lists of 2 MB that share nothing.
fn with_four_lists(hoard: &mut Hoard) {
    hoard.run(&format!("[{0} {0} {0} {0}]", grow(100_000)));
}

#[test]
fn equal_nouns_are_merged_in_a_running_ship_and_in_a_stopped_one() {
    for is_running in [true, false] {
        let home = home();
        let (mut ship, mut hoard) = start(&home, "--snap-time 0.05");
        with_four_lists(&mut hoard);
        wait_for_snapshot(&home);
        assert!(snapshot_bytes(&home) > 2 * 8_000_000);
        if !is_running {
            ship.end_by(Signal::TERM).ok();
        }
        let said = home.vere("compact zod").ok();
        assert!(said.starts_with("the state is compacted to 1.9"), "{said}");
        assert!(snapshot_bytes(&home) < 2 * 2_100_000);
        if !is_running {
            (ship, hoard) = start(&home, "");
        }
        for axis in [2, 6, 14, 15] {
            assert_eq!(hoard.count(axis), Some(100_001));
        }
        ship.end_by(Signal::KILL);
        home.vere("replay zod --from-start").ok();
    }
}

#[test]
fn the_kernel_can_ask_for_it_and_its_slogs_still_show_afterwards() {
    let home = Home::with_ship();
    let (ship, mut client) = start(&home, "");
    for (count, effect) in (1..).zip(["%pack", "%meld"]) {
        client.ask(&format!("[%ovum %d /term/1 %emit ~[[/term/1 {effect} ~]]]"));
        wait_until(
            || client.figure("compactions-total") == count,
            || effect.into(),
        );
    }
    ship.wait_for_err("the state is compacted to");
    client.ask("[%ovum %d /term/1 %slog %leaf \"afterwards\"]");
    ship.wait_for_err("afterwards");
}

#[test]
fn a_ship_that_makes_garbage_compacts_itself_and_loses_no_event() {
    let home = home();
    let (mut ship, mut hoard) = start(&home, "--memory 32MiB");
    hoard.seed(MIB as usize);
    // The state is [large list], and each event replaces the first and adds to the second.
    hoard.run("[[0 1] 1 0 0]");
    let event = format!("[[7 [[0 4] 1 0] {}] 7 [0 3] {}]", grow(12), grow(1));
    let mut events = 0;
    while hoard.figure("compactions-total") < 2 {
        hoard.run(&event);
        events += 1;
        assert!(events < 2000, "there was no compaction");
    }
    assert_eq!(
        (hoard.count(2), hoard.count(3)),
        (Some(13), Some(events + 1))
    );
    ship.end_by(Signal::KILL);
    let (_ship, mut hoard) = start(&home, "");
    assert_eq!(
        (hoard.count(2), hoard.count(3)),
        (Some(13), Some(events + 1))
    );
}

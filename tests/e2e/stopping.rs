//! SIGTERM is prompt and harmless, whatever is running.

use rustix::process::Signal;

use crate::support::{BOOTED, Home, LOOP, STARTED, jam};

#[test]
fn with_no_terminal_a_closed_stdin_is_ignored_and_sigterm_saves() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    ship.send("last");
    ship.close_stdin();
    ship.wait_for_out("last\n");
    assert_eq!(home.json("info zod --json")["running"], true);
    ship.end_by(Signal::TERM).ok();
    let info = home.json("info zod --json");
    assert_eq!(info["snapshot_event"], info["events"]);
}

#[test]
fn an_event_that_is_stopped_never_happened() {
    let home = Home::with_ship();
    let mut ship = home.start("--no-tty");
    ship.send("@\n");
    ship.wait_for_err(&format!(
        "event {} (/d/term/1 belt) has run for",
        STARTED + 1
    ));
    ship.end_by(Signal::TERM).ok();
    let info = home.json("info zod --json");
    assert_eq!(
        (&info["events"], &info["snapshot_event"]),
        (&STARTED.into(), &STARTED.into())
    );
}

#[test]
fn a_stopped_boot_leaves_nothing_and_a_kernel_without_jets_is_named() {
    let home = Home::new();
    let root = "[11 [%fast 1 [%k 7] [1 0] 0] 1 [0 1] 7]";
    home.write(
        "slow.pill",
        jam(&format!("[%pill %slow ~[[7 {root} {LOOP}] 0] ~ ~]")),
    );
    let before = home.contents("");
    let mut boot = home.spawn("boot zod --fake zod --pill slow.pill --offline");
    boot.wait_for_err("may be very slow: k7");
    boot.end_by(Signal::TERM).fails(1, "no pier was made");
    assert_eq!(home.contents(""), before);
}

#[test]
fn a_slow_replay_shows_its_event_and_can_be_stopped() {
    let home = Home::with_ship();
    home.extend_log("slow", &["/a/wire %loop ~"]);
    let before = home.contents("slow");
    let mut replay = home.spawn("replay slow");
    replay.wait_for_err(&format!("event {} (/a/wire loop), ", BOOTED + 1));
    replay.end_by(Signal::TERM).fails(1, "interrupted");
    assert_eq!(home.contents("slow"), before);

    let mut ship = home.spawn("run slow --offline");
    ship.wait_for_err(&format!("event {} (/a/wire loop), ", BOOTED + 1));
    ship.end_by(Signal::TERM).ok();
    let info = home.json("info slow --json");
    assert_eq!(
        (&info["events"], &info["snapshot_event"]),
        (&(BOOTED + 1).into(), &BOOTED.into())
    );
}

#[test]
fn a_ship_outlives_the_reader_of_its_output() {
    let home = Home::with_ship();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = home.command("run zod --offline");
    command.stdout(writer);
    let mut ship = crate::support::Running::spawn(command);
    ship.send("one\ntwo\n");
    crate::support::wait_until(
        || home.tags().len() == STARTED + 4,
        || format!("{:?}", home.tags()),
    );
    ship.end_by(Signal::TERM).ok();
}

//! A bad event fails alone.

use rustix::process::Signal;

use crate::support::{Home, Running, STARTED};

/// Checks that the ship goes on, and that its log has one `%crud`, with this mote.
#[track_caller]
fn assert_one_crud(home: &Home, mut ship: Running, mote: &str) {
    ship.wait_for_out("crud\n");
    ship.echo("alive");
    ship.end_by(Signal::TERM).ok();
    let tags = home.tags();
    let cruds: Vec<_> = (1..).zip(&tags).filter(|(_, tag)| *tag == "crud").collect();
    assert_eq!(cruds.len(), 1, "{tags:?}");
    let crud = home.json(&format!("log show zod {} --json", cruds[0].0));
    let card = crud["card"].as_str().unwrap();
    assert!(
        card.starts_with(&format!("[%crud %{mote} /d/term/1 %belt")),
        "{card}"
    );
    home.vere("replay zod --from-start").ok();
}

#[test]
fn a_crash_is_logged_as_a_crud_with_its_trace() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    ship.send("!\n");
    assert_one_crud(&home, ship, "exit");
    assert!(
        home.vere(&format!("log show zod {}", STARTED + 1))
            .ok()
            .ends_with("trace\n  boom\n")
    );
}

#[test]
fn an_endless_loop_runs_out_of_time() {
    let home = Home::with_ship();
    let mut ship = home.start("--event-timeout 1");
    ship.send("@\n");
    ship.wait_for_err(&format!(
        "event {} (/d/term/1 belt) ran out of time",
        STARTED + 1
    ));
    assert_one_crud(&home, ship, "alrm");
}

#[test]
fn sigint_stops_an_endless_loop_and_not_the_ship() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    ship.send("@\n");
    ship.wait_for_err(&format!(
        "event {} (/d/term/1 belt) has run for",
        STARTED + 1
    ));
    ship.signal(Signal::INT);
    assert_one_crud(&home, ship, "intr");
}

#[test]
fn endless_recursion_runs_out_of_memory() {
    let home = Home::with_ship();
    let mut ship = home.start("--memory 32MiB");
    ship.send("#\n");
    ship.wait_for_err("out of memory (--memory is 32.00 MiB)");
    assert_one_crud(&home, ship, "meme");
}

//! Apps are sandboxed: what goes wrong in one fails only its own poke.

use std::time::Duration;

use crate::harness::{Starter, assert_has, show};

const PUPPET: &str = include_str!("puppet.hoon");

/// With the apps `%one` and `%two`, which keep the secrets `'one'` and `'two'`.
pub fn with_puppets() -> Starter {
    let mut ship = Starter::fake("~zod");
    let said = ship.commit(&[
        ("apps/one.hoon", Some(PUPPET)),
        ("apps/two.hoon", Some(PUPPET)),
    ]);
    assert_has(&said, &["%one: started", "%two: started"]);
    assert_eq!(ship.dojo(":one %keep 'one'"), "ok");
    assert_eq!(ship.dojo("|poke %two [%keep 'two']"), "ok");
    ship
}

pub fn secret(ship: &mut Starter, app: &str) -> String {
    ship.dojo(&format!(".^(@t /apps/{app}/secret)"))
}

#[test]
fn a_poke_must_fit_the_mold() {
    let mut ship = Starter::fake("~zod");
    for poke in [
        ":counter [%add 1]",
        "|poke %counter %add 1",
        "|poke our %counter %add 0",
    ] {
        assert_eq!(ship.dojo(poke), "ok");
    }
    for action in ["[%add 1 2]", "%add", "[%sub 1]", "[%reset 1]"] {
        let said = ship.dojo(&format!(":counter {action}"));
        assert_has(&said, &["does not fit the mold $action"]);
    }
    assert_has(&ship.dojo(":none 1"), &["no app %none"]);
    assert_eq!(ship.peek("gx", "counter", "/count").unwrap(), "2");
}

#[test]
fn a_crash_or_a_bad_card_fails_only_that_poke() {
    let mut ship = with_puppets();
    assert_has(
        &ship.dojo(":one %crash ~"),
        &["/apps/one/hoon:<[23 ", "'one'"],
    );
    for cards in [
        "5",
        "~[[%print 'a'] [%logo ~]]",
        "~[[%upgrade 0 1]]",
        "~[[%wait / 1 2]]",
    ] {
        let said = ship.dojo(&format!(":one %forge {cards}"));
        assert_has(&said, &["not a card"]);
        assert!(!said.contains("%one: a"), "{said}");
    }
    assert_has(
        &ship.dojo(":one %cards (reap 10.001 [%print ''])"),
        &["10,000 cards"],
    );
    assert_has(&ship.dojo(":one %read /apps/two/circle"), &["failed"]);
    assert_eq!(secret(&mut ship, "one"), "'one'");
}

#[test]
fn apps_poke_and_read_each_other() {
    let mut ship = with_puppets();
    assert_eq!(
        ship.dojo(":one %tell our %two"),
        "%one: heard /told %done\nok"
    );
    assert_eq!(secret(&mut ship, "two"), "'one'");
    assert_has(&ship.dojo(":one %read /apps/counter/count"), &["read 0"]);

    let said =
        ship.dojo(":one %cards ~[[%poke /a our %two %crash ~] [%poke /crash our %two %keep 'b']]");
    assert_has(&said, &["heard /a %done", "+hear failed on /crash", "ok"]);
    assert_eq!(secret(&mut ship, "two"), "'b'");
}

#[test]
fn an_endless_exchange_is_stopped_and_undone() {
    let mut ship = with_puppets();
    let said = ship.dojo(":one %cards ~[[%poke /again our %one %keep '']]");
    assert_has(&said, &["over 100,000 moves"]);
    assert_eq!(secret(&mut ship, "one"), "'one'");
}

#[test]
fn an_interrupted_app_is_as_it_was() {
    let mut ship = with_puppets();
    ship.holds_jobs = true;
    ship.dojo(":one %loop ~");
    let job = ship.jobs.pop_front().unwrap();
    let (event, interrupter) = (ship.answer(&job), ship.heap().interrupter());
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(200));
        interrupter.interrupt();
    });
    assert_has(&ship.apply(&event).unwrap_err(), &["%intr"]);
    assert_has(&ship.printed(), &["stopped: %intr", "dojo: "]);
    ship.holds_jobs = false;
    assert_eq!(secret(&mut ship, "one"), "'one'");
}

#[test]
fn a_watcher_gets_facts_until_it_leaves() {
    let mut ship = Starter::fake("~zod");
    ship.send("[/g/watcher %watch %counter]");
    ship.dojo(":counter %add 3");
    ship.send("[/g/watcher %leave %counter]");
    ship.dojo(":counter %add 4");
    let facts = ship.take("fact", |_, fact| show(fact.at(7).unwrap()));
    assert_eq!(facts, ["3"]);
}

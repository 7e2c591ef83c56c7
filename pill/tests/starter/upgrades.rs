//! Committing source upgrades an app or the kernel with its state kept, or changes nothing.

use std::time::Duration;

use vere_nock::jet::Checking;

use crate::harness::{Starter, assert_has, machine, source};

const COUNTER: &str = "apps/counter.hoon";
const COUNT: &str = ".^(@ud /apps/counter/count)";
const FAILED: &str = "the build failed, and nothing has changed";

/// A counter whose state has a new shape, and which counts double.
fn doubling(load: &str) -> String {
    let text = source(COUNTER).replace(
        "[%0 count=@ud]",
        &format!("[%1 label=@t count=@ud]\n{load}"),
    );
    text.replace("amount.action)", "(mul 2 amount.action))")
}

const LOAD: &str = "++  load  |=(old=* ?.(?=([%0 @] old) old [%1 'kept' +.old]))";

fn counting_five() -> Starter {
    let mut ship = Starter::fake("~zod");
    ship.dojo(":counter %add 5");
    ship
}

#[track_caller]
fn changed(name: &str, from: &str, to: &str) -> String {
    let text = source(name);
    assert!(text.contains(from));
    text.replace(from, to)
}

#[test]
fn an_app_and_then_the_kernel_are_upgraded_and_it_all_replays() {
    let mut ship = counting_five();
    ship.commit(&[("apps/one.hoon", Some(include_str!("puppet.hoon")))]);
    ship.dojo(":one %cards ~[[%wait /later (add now ~m1)]]");
    ship.dojo("|mount %base");
    ship.send("[/d/term/1 %blew 200 50]");
    ship.dojo("=twice |=(a=(list @p) (weld a a))");

    assert_has(
        &ship.commit(&[(COUNTER, Some(&doubling(LOAD)))]),
        &["%counter: upgraded"],
    );
    ship.dojo(":counter %add 1");
    assert_eq!(ship.dojo(COUNT), "7");

    let prompt = changed("console/2-terminal.hoon", ":dojo{", ":next{");
    let said = ship.commit(&[
        ("console/2-terminal.hoon", Some(&prompt)),
        ("shared/1-new.hoon", Some("++  answer  42\r\n")),
    ]);
    assert_has(&said, &["kernel: upgraded", "%counter: upgraded"]);
    assert_eq!(ship.prompt(), "~zod:next> ");
    assert_eq!(ship.dojo("[answer (twice ~[our])]"), "[42 ~[~zod ~zod]]");
    ship.dojo(":counter %add 1");
    assert_eq!(ship.dojo(COUNT), "9");
    assert_has(&ship.dojo("+cat /apps/counter/hoon 1"), &["[%0 count=@ud]"]);
    assert_has(&ship.dojo("|mount %base"), &["mounted already"]);
    assert_eq!(ship.dojo("(gulf 1 60)").lines().count(), 1);
    ship.wait(Duration::from_secs(60));
    assert_eq!(ship.printed(), "%one: heard /later %wake\n");

    let mut checked = machine();
    checked.check_jets(Checking {
        steps: 100_000,
        calls: 16,
    });
    let report = ship.replay(checked).machine().jet_report();
    assert_eq!(report.unbound, [""; 0]);
    assert!(report.jets.iter().filter(|jet| jet.agreed > 0).count() > 20);
    for jet in report.jets {
        assert_eq!(jet.mismatched, 0, "{}", jet.label);
    }
}

#[test]
fn a_failed_upgrade_of_an_app_changes_nothing() {
    let mut ship = counting_five();
    let utf16: String = source(COUNTER).chars().flat_map(|c| [c, '\0']).collect();
    for (text, cause) in [
        (
            changed(COUNTER, "(add count", "(ad count"),
            "apps/counter.hoon:13:",
        ),
        (changed(COUNTER, "  ^-  [(list", "\t^-  [(list"), "tab"),
        (doubling(""), "write a +load arm"),
        (doubling("++  load  |=(* ~|(%no-way !!))"), "no-way"),
        ("42".into(), "An app is a core"),
        (utf16, "UTF-16"),
    ] {
        assert_has(&ship.commit(&[(COUNTER, Some(&text))]), &[cause, FAILED]);
    }
    ship.dojo(":counter %add 1");
    assert_eq!(ship.dojo(COUNT), "6");

    let as_saved = format!("\u{feff}{}", doubling(LOAD).replace('\n', "\r\n"));
    assert_has(&ship.commit(&[(COUNTER, Some(&as_saved))]), &["upgraded"]);
}

#[test]
fn an_app_without_its_source_stops_and_keeps_its_state() {
    let mut ship = counting_five();
    assert_has(&ship.commit(&[(COUNTER, None)]), &["%counter: stopped"]);
    assert_has(&ship.dojo(":counter %add 1"), &["no app %counter"]);
    ship.commit(&[(COUNTER, Some(&source(COUNTER)))]);
    assert_eq!(ship.dojo(COUNT), "5");
}

#[test]
fn a_failed_upgrade_of_the_kernel_changes_nothing() {
    let mut ship = counting_five();
    let code = |ship: &Starter| ship.kernel.core().at(15).unwrap().mug();
    let before = code(&ship);
    let (dojo, timers, events) = (
        "console/2-dojo.hoon",
        "timers/1-queue.hoon",
        "kernel/2-events.hoon",
    );
    let line = source(dojo)
        .lines()
        .position(|line| line.contains("(lent form)"))
        .unwrap()
        + 1;
    let place = format!("{dojo}:{line}:");
    let mut last = None;
    for (name, text, cause) in [
        (
            dojo,
            changed(dojo, "(lent form)", "(lent from)"),
            &place[..],
        ),
        (
            timers,
            changed(timers, "[%0 host", "[%1 host"),
            "in +load of timers",
        ),
        (
            events,
            changed(
                events,
                "  =/  found  (read",
                "  ?>  =(0 now)\n  =/  found  (read",
            ),
            "/kernel/2-events/hoon",
        ),
        ("timers/notes.hoon", "::".into(), "not named for its layer"),
    ] {
        let mended: Option<(&str, String)> = last.replace(name).map(|name| (name, source(name)));
        let mut files = vec![(name, Some(&text[..]))];
        files.extend(mended.iter().map(|(name, text)| (*name, Some(&text[..]))));
        assert_has(&ship.commit(&files), &[cause, FAILED]);
        assert_eq!(code(&ship), before);
        assert_eq!(ship.dojo(COUNT), "5");
    }
}

#[test]
fn a_line_that_an_upgrade_overtakes_is_compiled_again() {
    let mut ship = counting_five();
    ship.holds_jobs = true;
    ship.commit(&[("shared/2-new.hoon", Some("++  answer  42"))]);
    ship.dojo(COUNT);
    ship.run_jobs();
    assert_has(&ship.printed(), &["kernel: upgraded", "\n5\n"]);
}

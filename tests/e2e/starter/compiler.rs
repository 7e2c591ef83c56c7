//! The compiler's driver, and the upgrades that it makes possible.

use rustix::process::Signal;

use super::{PORTS, edit, enter, home, mount};
use crate::support::{Home, LOOP, fixture};

#[test]
fn an_app_and_then_the_kernel_are_upgraded_live_and_the_log_replays() {
    let home = home();
    let mut ship = home.start(PORTS);
    mount(&home, &mut ship);
    ship.send(":counter %add 5\n");
    edit(
        &home,
        "apps/counter.hoon",
        "(add count.old",
        "(multiply count.old",
    );
    enter(&mut ship, "|commit %base", "%counter: the build failed");
    ship.wait_for_out("--> apps/counter.hoon:13:");
    edit(&home, "apps/counter.hoon", "(multiply", "(mul");
    enter(&mut ship, "|commit %base", "%counter: upgraded");

    edit(&home, "sandbox/2-running.hoon", "\"< {", "\"greeted by {");
    enter(&mut ship, "|commit %base", "kernel: upgraded");
    enter(&mut ship, "|hi our", "greeted by ~zod");
    let count = ":counter %add 3\n[%count .^(@ud /apps/counter/count)]";
    enter(&mut ship, count, "[%count 15]");
    ship.send("|exit\n");
    ship.wait().ok();

    let list = home.vere("log list zod --json").ok();
    let last: serde_json::Value = list.lines().last().unwrap().parse().unwrap();
    let expected = format!(
        "event {} mug {}\n",
        last["event"],
        last["mug"].as_str().unwrap()
    );
    assert!(
        home.vere("replay zod --from-start")
            .ok()
            .ends_with(&expected)
    );
    let checked = home.vere("replay zod --from-start --check-jets");
    assert!(checked.err.contains(" 0 mismatched"), "{}", checked.err);
    assert!(checked.ok().ends_with(&expected));
}

#[test]
fn a_job_that_a_kill_left_unanswered_is_done_at_the_next_start() {
    let home = home();
    let mut ship = home.start(PORTS);
    enter(&mut ship, "(mul 6 7)", "\n42\n");
    ship.end_by(Signal::KILL);
    // The log as it would be, had the kill come just after the return key.
    let answer = home.tags().iter().position(|tag| tag == "answer").unwrap();
    home.copy_log("cut", |records| records.truncate(answer));
    home.spawn(&format!("run cut --offline {PORTS}"))
        .wait_for_out("42\n");
}

#[test]
fn a_line_that_never_ends_or_fills_the_memory_fails_alone() {
    let home = home();
    let mut ship = home.start(&format!("{PORTS} --memory 64MiB --event-timeout 3"));
    enter(
        &mut ship,
        "(lent (gulf 0 (bex 32)))",
        "dojo: the line was stopped",
    );
    enter(&mut ship, &format!(".*(0 {LOOP})"), "stopped: %alrm");
    enter(&mut ship, "(add 2 2)", "\n4\n");
}

/// The log holds its own kernel and library, so only a changed engine or jet can fail this.
/// Never make the fixture again: add another beside it.
#[test]
fn an_old_pier_still_replays() {
    // The second is a throwaway comet that was greeted, so it has used the cryptosuite.
    for (pier, end) in [
        ("starter-pier-1", "event 58 mug 0x7941eba5"),
        ("starter-pier-2", "event 41 mug 0x30080b2b"),
    ] {
        let home = Home::new();
        std::os::unix::fs::symlink(fixture(pier), home.path("old")).unwrap();
        let checked = home.vere("replay old --from-start --check-jets");
        assert!(checked.err.contains(" 0 mismatched"), "{}", checked.err);
        assert_eq!(checked.ok().lines().last(), Some(end));
    }
}

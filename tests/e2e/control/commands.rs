//! `peek`, `compact` and `dojo`, on the tiny kernel and the starter.

use rustix::process::Signal;

use crate::support::{Home, Terminal};

#[test]
fn peek_reads_the_same_of_a_running_a_killed_and_a_stopped_ship() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    ship.echo("a");
    let before = home.tags();
    // The tiny kernel counts the events after its lifecycle.
    let count = (before.len() - 5).to_string();
    let object = home.json("peek zod /any/path --json");
    assert_eq!(object["mark"], "count");
    let jam = || {
        home.command("peek zod /any/path --jam")
            .output()
            .unwrap()
            .stdout
    };
    assert_eq!(jam(), crate::support::jam(&count));
    let text = home.vere("peek zod /any/path").ok();
    assert_eq!(home.tags(), before);

    ship.end_by(Signal::KILL);
    let before = home.contents("zod");
    assert_eq!(home.vere("peek zod /any/path").ok(), text);
    assert_eq!(jam(), crate::support::jam(&count));
    assert_eq!(home.contents("zod"), before);
    home.vere("peek zod /any").fails(2, "/cx/base/sys/kelvin");
    home.vere("peek zod /cx/~nec/base/now/a")
        .fails(1, "needs a case");
}

#[test]
fn compact_works_on_a_running_or_a_stopped_ship_and_keeps_its_mug() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    for _ in 0..2 {
        assert!(home.vere("compact zod").ok().contains("compacted to"));
    }
    ship.echo("a");
    ship.end_by(Signal::KILL);
    let last = home.vere("replay zod --from-start").ok();
    assert!(home.vere("compact zod").ok().contains("compacted to"));
    let info = home.json("info zod --json");
    assert_eq!(info["snapshot_event"], info["events"]);
    assert_eq!(home.vere("replay zod").ok(), last);
}

#[test]
fn dojo_says_when_there_is_no_ship_or_no_dojo() {
    let home = Home::with_ship();
    home.vere("dojo zod 1").fails(1, "is not running");
    let _ship = home.start("");
    home.vere("dojo zod 1").fails(1, "no dojo prompt");
}

#[test]
fn dojo_enters_lines_in_the_starter() {
    let home = Home::new();
    home.vere("boot zod --fake zod --offline --exit").ok();
    let mut ship = home.start("");
    let dojo = |lines: &str| home.feed("dojo zod", lines);
    assert_eq!(dojo("=a 2\r\n(add a 2)").ok(), "4\n");
    assert_eq!(dojo("%+  add\n  a\n3\n").ok(), "5\n");
    for (lines, cause) in [
        ("(dec 0)\n=a 0", "decrement-underflow"),
        ("(add 2 2]", "syntax error"),
        ("%+  add\n  1", "unfinished"),
    ] {
        dojo(lines).fails(1, cause);
        assert_eq!(home.vere("dojo zod a").ok(), "2\n", "after {lines}");
    }
    home.vere("dojo zod |exit").ok();
    ship.wait().ok();
}

#[test]
fn an_attached_console_types_interrupts_and_detaches() {
    let home = Home::with_ship();
    let mut ship = home.start("--no-tty");
    let attach = || {
        let terminal = Terminal::open(home.command("dojo zod"));
        terminal.wait_until("raw mode", |screen| screen.bracketed_paste());
        terminal
    };
    let mut terminal = attach();
    terminal.press("\x1b[200~日本\r\x1b[201~");
    terminal.wait_for("日本");
    ship.wait_for_out("日本\n");
    terminal.press("@");
    terminal.wait_for("/d/term/1 belt 1 s");
    terminal.press("\x03");
    terminal.wait_for("was interrupted\ncrud");
    terminal.press("\x04");
    terminal.wait_restored(0);
    terminal.wait_for("the ship is still running");
    ship.echo("alive");

    let mut terminal = attach();
    terminal.process.signal(Signal::HUP);
    terminal.wait_restored(0);
    let mut terminal = attach();
    ship.end_by(Signal::TERM).ok();
    terminal.wait_restored(0);
    terminal.wait_for("the ship has stopped");
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn ivory_jets_that_follow_c_vere_are_known_differences() {
    let home = Home::with_pill("ivory-417.pill");
    let repeated = "~(apt in `(tree @)`[1 [1 ~ ~] ~])";
    let ended = home.feed("eval --pill ivory-417.pill --check-jets", repeated);
    let known = ended
        .err
        .lines()
        .find(|line| line.contains("known differences"));
    assert!(
        known.is_some_and(|line| line.contains("/in/apt")),
        "{ended:?}"
    );
    assert_eq!(ended.ok(), "%.y\n");
}

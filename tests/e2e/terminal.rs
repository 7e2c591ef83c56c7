//! The tiny kernel on a pseudo-terminal.

use rustix::process::Signal;

use crate::support::{Home, Terminal, wait_until};

fn start(home: &Home, options: &str) -> Terminal {
    let terminal = Terminal::open(home.command(format!("run zod --offline {options}").trim()));
    terminal.wait_for("~zod: ready");
    terminal
}

#[track_caller]
fn wait_for_card(home: &Home, card: &str) {
    let newest = || home.vere("log show zod").ok();
    wait_until(|| newest().contains(card), newest);
}

#[test]
fn keys_pastes_and_resizes_reach_the_kernel() {
    let home = Home::with_ship();
    let mut terminal = start(&home, "");
    assert!(terminal.is_raw() && terminal.screen().bracketed_paste());
    terminal.press("\x1b[200~日本\r\nsecond\x04 line\r\x1b[201~");
    terminal.wait_for("日本\nsecond line");
    for (keys, card) in [
        ("\x1b[D", "[%belt %aro"),
        ("\x1b[3~", "[%belt %del"),
        ("\x1bb", "%mod %met"),
    ] {
        terminal.press(keys);
        wait_for_card(&home, card);
    }
    terminal.resize(72);
    wait_for_card(&home, "[%blew 72 60]");
}

#[test]
fn a_slow_event_spins_until_ctrl_c() {
    let home = Home::with_ship();
    let mut terminal = start(&home, "");
    terminal.press("@");
    terminal.wait_for("/d/term/1 belt 1 s");
    terminal.press("\x03");
    terminal.wait_for("was interrupted\ncrud");
    terminal.press("é");
    wait_for_card(&home, "[%belt %txt \"é\"]");
    terminal.wait_until("end of the spinner", |screen| {
        screen.contents().trim_end().ends_with("crud\né")
    });
    assert_eq!(home.tags().iter().filter(|tag| *tag == "crud").count(), 1);
}

#[test]
fn ctrl_c_stops_a_loop_that_was_typed_just_before_it() {
    let home = Home::with_ship();
    let mut terminal = start(&home, "");
    terminal.press("\r\r\r@\x03\r");
    terminal.wait_for("crud");
    wait_for_card(&home, "%ret");
    assert_eq!(
        home.tags()[crate::support::STARTED..],
        ["belt", "belt", "belt", "crud", "belt", "belt"]
    );
}

#[test]
fn the_terminal_is_restored_however_the_ship_ends() {
    let home = Home::with_ship();
    for keys in ["\x04", "\x1a", "@\x1a"] {
        let mut terminal = start(&home, "");
        terminal.press(keys);
        terminal.wait_restored(0);
    }
    for (signal, status) in [(Signal::TERM, 0), (Signal::HUP, 0), (Signal::QUIT, 1)] {
        let mut terminal = start(&home, "");
        terminal.process.signal(signal);
        terminal.wait_restored(status);
    }
}

#[test]
fn no_tty_leaves_the_terminal_alone() {
    let home = Home::with_ship();
    let mut terminal = start(&home, "--no-tty");
    assert!(!terminal.is_raw() && !terminal.screen().bracketed_paste());
    terminal.process.signal(Signal::INT);
    terminal.wait_restored(0);
}

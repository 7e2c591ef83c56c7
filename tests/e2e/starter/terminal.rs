//! The console, on a terminal and on pipes.

use super::{PORTS, home};
use crate::support::{Home, LOOP, Terminal};

#[test]
fn a_boot_with_no_pill_says_what_it_is_and_gives_a_dojo() {
    let home = Home::new();
    let boot = home.command(&format!("boot zod --fake zod --offline {PORTS}"));
    let mut terminal = Terminal::open(boot);
    terminal.wait_for("It is not Arvo, and does not join the Urbit network");
    terminal.wait_for("--pill urbit");
    terminal.wait_for("~zod:dojo>");

    terminal.press("(mul 6 x7)\x1b[D\x1b[D\x7f\r");
    terminal.wait_for("> (mul 6 7)\n42\n");
    terminal.press("\x1b[A\x01=a \r[a 'é']\r");
    terminal.wait_for("[42 'é']");

    terminal.press(&format!("~&(%looping .*(0 {LOOP}))\r"));
    terminal.wait_for("\n%looping");
    terminal.press("\x03");
    terminal.wait_for("stopped: %intr");
    terminal.press("+(a)\r");
    terminal.wait_for("\n43\n");
    terminal.press("\x04");
    terminal.wait_restored(0);
}

#[test]
fn piped_lines_run_in_order_and_variables_outlast_a_run() {
    let (home, run) = (home(), format!("run zod --offline {PORTS}"));
    let out = home
        .feed(&run, "=a 1\r\n=a (add a 2)\r\na\r\n|exit\r\n")
        .ok();
    assert!(out.contains("> =a 1\n> =a (add a 2)\n> a\n3\n"), "{out}");
    assert!(home.feed(&run, "a\n|exit\n").ok().contains("> a\n3\n"));
    assert_eq!(home.json("pill inspect --json")["format"], "starter");
}

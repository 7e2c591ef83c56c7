//! The terminal, the dojo, peeks, threads and outbound requests, on zuse 408.

use super::client::Client;
use crate::fetching::server::{Server, page};
use crate::lick::dojo;
use crate::support::{Home, LOOP, Terminal};

fn home() -> Home {
    let home = Home::new();
    home.add_408_ship("zod");
    home
}

#[test]
#[ignore = "needs cash-408.pill"]
fn lines_peeks_and_threads_are_answered() {
    let (home, server) = (
        home(),
        Server::start("http", |_| Some(page("200 OK", "hello"))),
    );
    let ship = home.start("");
    let enter = |line: &str| dojo(&home, "zod", line);
    assert_eq!(enter("(add 2 2)").ok(), "4\n");
    assert_eq!(enter("+code").ok(), "lidlut-tabwed-pillex-ridrup\n");
    for (line, cause) in [
        ("(dec 0)", "decrement-underflow"),
        ("nothing", "-find.nothing"),
        ("(add 2 2]", "syntax error at column 9"),
        ("+nothing", "/gen/nothing/hoon"),
        ("-nothing", "nothing"),
    ] {
        enter(line).fails(1, cause);
    }
    let fetch = format!("(fetch-cord \"{}\")", server.url);
    let thread =
        format!("-khan-eval '=/(m (strand:rand ,vase) ;<(a=@t bind:m {fetch} (pure:m !>(a))))'");
    assert_eq!(enter(&thread).ok(), "'hello'\n");
    enter("-mass").ok();
    ship.wait_for_err("heap budget: ");

    assert!(
        home.vere("peek zod /cx/base/sys/kelvin")
            .ok()
            .contains("408")
    );
    assert!(
        home.vere("peek zod /gx/hood/kiln/pikes/json")
            .ok()
            .contains("\"base\"")
    );
    let answer = Client::connect(&home).ask("[1 %fyrd %base %code %noun %noun ~]");
    assert!(answer.starts_with("[1 %avow 0 %noun"), "{answer}");
}

#[test]
#[ignore = "needs cash-408.pill"]
fn the_terminal_edits_interrupts_and_exits() {
    let home = home();
    let mut terminal = Terminal::open(home.command("run zod --offline"));
    terminal.wait_for("~zod: ready");
    terminal.wait_for("~zod:dojo>");
    terminal.press("(mul 6 9\x7f111)\r");
    terminal.wait_for("666");
    terminal.press(&format!(".*(0 {LOOP})\r"));
    terminal.wait_for("on-poke/%dojo 1 s");
    terminal.press("\x03");
    terminal.wait_for("was interrupted");
    terminal.press("\x05\x15(mul 7 111)\r");
    terminal.wait_for("777");
    terminal.press("\x04");
    terminal.wait_restored(0);
}

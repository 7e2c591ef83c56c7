//! The control socket and the dojo, on real Arvo.

use std::{fs, thread};

use rustix::process::Signal;

use super::client::Client;
use crate::support::{Ended, Home, LOOP, Running, Terminal, wait_until};

const PROMPT: &str = "~zod:dojo>";

fn home() -> Home {
    let home = Home::new();
    home.add_brass_ship("zod");
    home
}

fn spawn_dojo(home: &Home, line: &str) -> Running {
    let mut command = home.command("dojo zod");
    command.arg(line);
    Running::spawn(command)
}

fn dojo(home: &Home, line: &str) -> Ended {
    spawn_dojo(home, line).wait()
}

#[test]
#[ignore = "needs brass-417.pill"]
fn a_line_prints_only_its_output_and_fails_when_it_fails() {
    let home = home();
    let mut ship = home.start("");
    for (line, output) in [
        ("(add 2 2)", "4\n"),
        (" \u{feff}'日本' \r\n", "'日本'\n"),
        ("=kept 1.729", ""),
        ("+(kept)", "1.730\n"),
        ("%+  add\r\n  1\r\n2", "3\n"),
        ("+code", "lidlut-tabwed-pillex-ridrup\n"),
        (
            "'dojo: hoon expression failed'",
            "'dojo: hoon expression failed'\n",
        ),
        ("=later -time ~s0..4000", ""),
        ("(gte later ~s0..4000)", "%.y\n"),
        ("", ""),
    ] {
        assert_eq!(dojo(&home, line).ok(), output, "{line}");
    }
    assert!(dojo(&home, "-time ~s1").ok().starts_with("~s1"));
    assert!(
        dojo(&home, "|hi ~zod")
            .ok()
            .contains("hi ~zod successful\n")
    );
    let slogged = dojo(&home, "~&  %above  1");
    assert_eq!((&*slogged.out, &*slogged.err), ("1\n", "%above\n"));
    dojo(&home, "@saved/txt 'text'").ok();
    assert_eq!(
        fs::read(home.path("zod/.urb/put/saved.txt")).unwrap(),
        b"text"
    );

    for (line, cause) in [
        ("(dec 0)", "decrement-underflow"),
        ("nothing", "-find.nothing"),
        ("(add 2 2]", "syntax error at column 9"),
        ("]", "syntax error at column 1"),
        ("%+  add  1", "unfinished"),
        ("|%", "unfinished"),
        ("+nothing", "/gen/nothing/hoon"),
        ("-nothing", "failed"),
        (":hood &nothing 1", "app poke failed"),
        ("1\n(dec 0)\n=kept 0", "decrement-underflow"),
    ] {
        dojo(&home, line).fails(1, cause);
        assert_eq!(dojo(&home, "kept").ok(), "1.729\n", "after {line}");
    }
    assert_eq!(
        home.feed("dojo zod", "\u{feff}=a 2\r\n\r\n(mul a a)").ok(),
        "4\n"
    );

    // A kill leaves a line half done, and the next run takes it away.
    let events = || home.json("info zod --json")["events"].as_u64().unwrap();
    let before = events();
    let _waiting = spawn_dojo(&home, "-time ~h1");
    // Until it has typed, another caller could take the first session from under it.
    let newest = || home.vere(&format!("log list zod --from {before}")).ok();
    wait_until(|| newest().matches("/d/dojo/0 shot").count() > 2, newest);
    dojo(&home, "kept").fails(1, "-find.kept");
    ship.end_by(Signal::KILL);
    let mut ship = home.start("");
    assert_eq!(dojo(&home, "kept").ok(), "1.729\n");
    dojo(&home, "|exit").ok();
    ship.wait().ok();
}

#[test]
#[ignore = "needs brass-417.pill"]
fn callers_and_the_console_do_not_disturb_each_other() {
    let home = home();
    let mut terminal = Terminal::open(home.command("run zod --offline"));
    terminal.wait_for("~zod: ready");
    terminal.press("(add 40");
    terminal.wait_for("> (add 40");

    let mut waiting = spawn_dojo(&home, "-time ~h1");
    thread::scope(|scope| {
        for number in 0..8 {
            let home = &home;
            let line = format!("(mul {number} 11)");
            scope.spawn(move || assert_eq!(dojo(home, &line).ok(), format!("{}\n", number * 11)));
        }
    });
    waiting.end_by(Signal::INT);

    // A caller that leaves takes its event with it.
    let mut looping = spawn_dojo(&home, &format!(".*(0 {LOOP})"));
    terminal.wait_for("shot 1 s");
    looping.end_by(Signal::INT);
    assert_eq!(dojo(&home, "7").ok(), "7\n");
    terminal.press(" 2)\r");
    terminal.wait_for("> (add 40 2)\n42\n");
}

#[test]
#[ignore = "needs brass-417.pill"]
fn ctrl_c_stops_a_loop_a_long_jet_and_the_printing_of_a_huge_value() {
    let home = home();
    let _ship = home.start("--no-tty");
    let mut terminal = Terminal::open(home.command("dojo zod"));
    terminal.wait_for(PROMPT);
    let looping = format!(".*(0 {LOOP})");
    for line in [
        &looping,
        "(met 0 (pow 3 (bex 30)))",
        "(pbk:scr:crypto 1 2 (bex 27) 32)",
        "(bex (bex 24))",
        "(reap 10.000 (reap 10.000 (gulf 1 10)))",
    ] {
        terminal.press("\x0c");
        terminal.wait_until("a clear screen", |screen| {
            screen.contents().trim() == PROMPT
        });
        terminal.press(&format!("{line}\r"));
        terminal.wait_for("/d/term/1 belt 1 s");
        terminal.press("\x03");
        terminal.wait_for("crud: %belt event failed");
        terminal.press("\x05\x15(add 2 2)\r");
        terminal.wait_for("> (add 2 2)\n4\n");
    }
    terminal.press("\x04");
    terminal.wait_restored(0);
    assert_eq!(dojo(&home, "1").ok(), "1\n");
}

#[test]
#[ignore = "needs brass-417.pill"]
fn threads_run_and_the_namespace_is_read_running_or_stopped() {
    let home = home();
    let mut ship = home.spawn("zod -L --http-port 0");
    ship.wait_for_err("~zod: ready");
    let ports = &home.json("info zod --json")["ports"];
    assert!(
        ports["http"].is_u64() && ports["loopback"].is_u64(),
        "{ports}"
    );
    let mut client = Client::connect(&home);
    client.check("[1 %peel /port/http]", &format!("[1 ~ {}]", ports["http"]));
    client.check("[2 %ovum %$ /arvo %verb ~ 0]", "[2 %news %done]");
    client.check(
        "[3 %peek 0 /cx/~zod/base/1/sys/kelvin]",
        "[3 %peek ~ %kelvin [1 ~] [%zuse 417] ~ ~]",
    );
    client.check("[4 %peek 0 /cx/~zod/base/1/nothing/hoon]", "[4 %peek ~]");
    assert!(
        client
            .ask("[5 %fyrd %base %hi %noun %ship 0]")
            .contains("%avow 0 %noun")
    );
    assert!(
        client
            .ask("[6 %fyrd %base %nothing %noun %noun 0]")
            .contains("%avow 1")
    );
    assert!(client.ask("[7 %fyrd 0]").contains("%bail"));

    let read = || {
        for path in ["/cx/base/sys/kelvin", "/cx/~zod/base/1/sys/kelvin"] {
            assert_eq!(
                home.vere(&format!("peek zod {path}")).ok(),
                "[[1 ~] [%zuse 417] 0 ~]\n"
            );
        }
        assert!(
            home.vere("peek zod /cx/base/gen/code/hoon")
                .ok()
                .contains("\n:-  %say\n")
        );
        let pikes = home.json("peek zod /gx/hood/kiln/pikes/json --json");
        assert_eq!(pikes["value"]["base"]["zest"], "live");
        home.vere("peek zod /cx/base/nothing/hoon")
            .fails(1, "there is nothing at");
    };
    read();
    ship.end_by(Signal::TERM).ok();
    let events = home.json("info zod --json")["events"].clone();
    read();
    home.vere("zod -L -X /j/code/~zod -Y code -Z p").ok();
    let code = fs::read_to_string(home.path("zod/.urb/put/code.txt")).unwrap();
    assert_eq!(code, "~lidlut-tabwed-pillex-ridrup");
    assert_eq!(home.json("info zod --json")["events"], events);
}

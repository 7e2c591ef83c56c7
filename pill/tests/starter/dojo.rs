//! The dojo evaluates Hoon, keeps variables, and edits its line.

use crate::harness::{Starter, assert_has};

fn press(ship: &mut Starter, keys: &[&str]) {
    for key in keys {
        ship.send(&format!("[/d/term/1 %belt {key}]"));
    }
}

#[test]
fn a_new_ship_says_what_it_is_once() {
    let mut ship = Starter::fake("~zod");
    let said = [
        "not Arvo",
        "does not join the Urbit network",
        "--pill urbit",
    ];
    assert_has(&ship.printed(), &said);
    assert_eq!(ship.prompt(), "~zod:dojo> ");
    ship.send("[/d/term/1 %hail 0]");
    assert_eq!(ship.printed(), "");
}

#[test]
fn values_are_shown_by_their_types() {
    let mut ship = Starter::fake("~nec");
    for (line, value) in [
        ("(add 2 2)", "4"),
        ("  +(41) ", "42"),
        ("=(1 1)", "%.y"),
        ("|(& |)", "%.y"),
        (":-(1 2)", "[1 2]"),
        ("our", "~nec"),
        ("[a='é日' b=\"hi\"]", "[a='é日' b=\"hi\"]"),
        ("=/  a  3  (turn (gulf 1 a) dec)", "~[0 1 2]"),
        ("", ""),
        (":: a comment", ""),
    ] {
        assert_eq!(ship.dojo(line), value, "{line}");
    }
    assert_has(&ship.dojo("(gulf 1 100.000)"), &["1.000", "cut at 256 KiB"]);
}

#[test]
fn variables_keep_their_types_until_they_are_forgotten() {
    let mut ship = Starter::fake("~zod");
    assert_eq!(ship.dojo("=friend ~nec"), "");
    assert_eq!(ship.dojo("=greet |=(a=@ud [friend a])"), "");
    assert_eq!(ship.dojo("=friend ~bud"), "");
    assert_eq!(ship.dojo("[friend (greet 1)]"), "[~bud ~nec 1]");
    assert_has(&ship.dojo("=friend !!"), &["dojo: the line crashed"]);
    assert_eq!(ship.dojo("friend"), "~bud");
    ship.dojo("=friend");
    assert_has(&ship.dojo("friend"), &["-find.friend"]);
    assert_eq!(ship.dojo("(greet 2)"), "[~nec 2]");
}

#[test]
fn an_expression_may_take_several_lines() {
    let mut ship = Starter::fake("~zod");
    assert_eq!(ship.dojo("=twice |=  a=@"), "");
    assert_eq!(ship.prompt(), "~zod:dojo< ");
    ship.dojo("%+  mul  2");
    ship.dojo("a");
    assert_eq!(ship.dojo("(twice 4)"), "8");
    ship.dojo("?:  &");
    press(&mut ship, &["%mod %ctl %c"]);
    assert_eq!(ship.dojo("1"), "1");
}

#[test]
fn a_failure_names_its_cause() {
    let mut ship = Starter::fake("~zod");
    for (line, causes) in [
        ("(add 2 2]", ["dojo:1:9", "does not compile"]),
        ("(add 2 2", ["dojo:1:9", "does not compile"]),
        ("(ad 2 2)", ["-find.ad", "add"]),
        ("(add 2 \"a\")", ["nest-fail", "does not compile"]),
        ("~|(%why (dec 0))", ["why", "decrement-underflow"]),
        (".^(@ /apps/none)", ["/apps/none", "crashed"]),
        ("|frob 1", ["no command |frob", "+help"]),
        ("|hi", ["dojo: write", "|hi ~ship"]),
    ] {
        assert_has(&ship.dojo(line), &causes);
        assert_eq!(ship.prompt(), "~zod:dojo> ");
    }
}

#[test]
fn help_lists_every_vanes_commands() {
    let mut ship = Starter::fake("~zod");
    let commands = [
        "=name", "|hi", "|mount", "|commit", "|poke", "+apps", "|exit",
    ];
    assert_has(&ship.dojo("+help"), &commands);
    assert_eq!(ship.dojo("|hi our 'yo'"), "< ~zod: yo\nhi ~zod successful");
    ship.dojo("|exit");
    assert_eq!(ship.take("logo", |_, _| ()).len(), 1);
}

#[test]
fn the_line_is_edited_and_recalled() {
    let mut ship = Starter::fake("~zod");
    ship.dojo("1");
    ship.dojo("2");
    ship.dojo("2");
    ship.type_text("añb cd");
    for (keys, line) in [
        (&["%aro %l", "%bac 0"][..], "añb d"),
        (&["%mod %ctl %a", "%aro %r", "%del 0"], "ab d"),
        (&["%mod %met %f", "%mod %ctl %k"], "ab"),
        (&["%mod %ctl %b", "%mod %ctl %y"], "a db"),
        (&["%mod %ctl %e", "%mod %ctl %w"], "a "),
        (&["%aro %u"], "2"),
        (&["%aro %u", "%aro %u"], "1"),
        (&["%aro %d", "%aro %d", "%aro %d"], "a "),
        (&["%mod %ctl %u", "%bac 0", "%del 0"], ""),
    ] {
        press(&mut ship, keys);
        assert_eq!(ship.prompt(), format!("~zod:dojo> {line}"), "{keys:?}");
    }
}

#[test]
fn lines_typed_ahead_run_in_order_unless_cancelled() {
    let mut ship = Starter::fake("~zod");
    ship.holds_jobs = true;
    for line in ["=a 1", "=a +(a)", "+timers", "a"] {
        ship.dojo(line);
    }
    ship.run_jobs();
    assert_eq!(ship.printed(), "> =a +(a)\n> +timers\n> a\n2\n");

    ship.dojo("=a 5");
    ship.dojo("=a 6");
    press(&mut ship, &["%mod %ctl %c"]);
    ship.holds_jobs = false;
    assert_eq!(ship.dojo("a"), "2");
}

#[test]
fn a_restart_asks_again_but_not_for_ever() {
    let mut ship = Starter::fake("~zod");
    ship.holds_jobs = true;
    ship.dojo("(add 2 2)");
    ship.jobs.clear();
    assert_eq!(ship.peek("hx", "", "/waiting").unwrap(), "0");
    ship.send("[/h/hoon %born 0]");
    ship.run_jobs();
    assert_eq!(ship.printed(), "4\n");

    ship.dojo("(add 2 2)");
    for _ in 0..4 {
        ship.jobs.clear();
        ship.send("[/h/hoon %born 0]");
    }
    assert_has(&ship.printed(), &["given up"]);
    assert_eq!(ship.peek("hx", "", "/waiting").unwrap(), "1");
}

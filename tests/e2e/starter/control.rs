//! The control socket: `vere dojo` and `vere peek`.

use rustix::process::Signal;

use super::{PORTS, dojo, edit, home};

#[test]
fn a_line_prints_only_its_output_and_fails_when_it_fails() {
    let home = home();
    let mut ship = home.start(PORTS);
    assert_eq!(dojo(&home, "(add 2 2)").ok(), "4\n");
    assert_eq!(dojo(&home, "=twice |=  a=@\n(mul 2 a)").ok(), "");
    assert_eq!(dojo(&home, ":counter %add (twice 4)").ok(), "ok\n");
    assert_eq!(
        dojo(&home, "|hi ~zod 'me'").ok(),
        "< ~zod: me\nhi ~zod successful\n"
    );
    assert!(dojo(&home, "+help").ok().contains("|commit"));
    dojo(&home, "(add 2 2]").fails(1, "dojo:1:9");
    dojo(&home, "(dec 0)").fails(1, "decrement-underflow");
    dojo(&home, ":counter %sub 1").fails(1, "does not fit the mold");
    dojo(&home, "|=  a=@").fails(1, "unfinished");

    let count = "peek zod /gx/counter/count";
    assert_eq!(home.vere(count).ok(), "8\n");
    let source = home.vere("peek zod /cx/~zod/base/1/apps/counter/hoon").ok();
    assert!(source.starts_with("::  The smallest app"), "{source}");
    ship.end_by(Signal::KILL);
    assert_eq!(home.vere(count).ok(), "8\n");

    let mut ship = home.start(PORTS);
    assert_eq!(dojo(&home, "(twice 1)").ok(), "2\n");
    dojo(&home, "|exit").ok();
    assert!(!ship.wait().ok().contains("twice"));
}

#[test]
fn a_commit_ends_when_its_builds_do() {
    let home = home();
    let _ship = home.start(PORTS);
    dojo(&home, "|mount %base\n|commit %base").ok();
    edit(&home, "apps/counter.hoon", "(add count", "(ad count");
    dojo(&home, "|commit %base").fails(1, "apps/counter.hoon:13:");
    edit(&home, "apps/counter.hoon", "(ad count.old", "(add answer");
    home.write("zod/base/shared/1-answer.hoon", "++  answer  42\n");
    let said = dojo(&home, "|commit %base").ok();
    assert!(
        said.contains("kernel: upgraded\n%counter: upgraded\n"),
        "{said}"
    );
    let count = dojo(&home, ":counter %add 1\n.^(@ud /apps/counter/count)");
    assert_eq!(count.ok(), "ok\n43\n");
}

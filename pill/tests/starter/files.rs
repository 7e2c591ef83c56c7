//! Every revision of the store stays readable.

use crate::harness::{Starter, assert_has, show, source};

fn read(ship: &mut Starter, path: &str) -> Option<String> {
    let heap = ship.heap();
    let question = heap.root((0, true, heap.list(path[1..].split('/'))));
    let found = ship.kernel.peek(&question).unwrap()?;
    Some(show(ship.heap().get(&found).at(7).unwrap()))
}

#[test]
fn revisions_are_numbered_and_never_change() {
    let mut ship = Starter::fake("~zod");
    assert_eq!(
        ship.commit(&[("a/b.txt", Some("one"))]),
        "+ /base/2/a/b/txt\n"
    );
    assert_eq!(
        ship.commit(&[("a/b.txt", Some("one")), ("c.txt", None)]),
        ""
    );
    assert_eq!(
        ship.commit(&[("a/b.txt", Some("two\0"))]),
        ": /base/3/a/b/txt\n"
    );
    assert_eq!(ship.commit(&[("a/b.txt", None)]), "- /base/4/a/b/txt\n");

    let found = (1..=5).map(|number| read(&mut ship, &format!("/cx/~zod/base/{number}/a/b/txt")));
    let found: Vec<String> = found.map(Option::unwrap_or_default).collect();
    assert_eq!(found, ["", "[3 %one]", "[4 %two]", "", ""]);
    assert_eq!(read(&mut ship, "/cx/~nec/base/2/a/b/txt"), None);
    assert_eq!(ship.dojo("+cat /a/b/txt 2"), "one");
    assert_eq!(ship.dojo("+ls /a 3"), "revision 3\n/a/b/txt");
    assert_has(&ship.dojo("+cat /a/b/txt"), &["no file"]);
    assert_has(&ship.dojo("+ls / 9"), &["latest revision is 4"]);
}

#[test]
fn the_kernels_own_sources_are_in_the_store() {
    let mut ship = Starter::fake("~zod");
    let name = "kernel/3-arms.hoon";
    assert_eq!(
        ship.dojo("+cat /kernel/3-arms/hoon"),
        source(name).trim_end()
    );
}

#[test]
fn a_commit_that_a_restart_cuts_short_says_so() {
    let mut ship = Starter::fake("~zod");
    assert_has(&ship.dojo("|commit %base"), &["not mounted"]);
    assert_eq!(ship.dojo("|mount %base"), "");
    assert_eq!(ship.dojo("|commit %base"), "");
    assert_eq!(ship.take("dirk", |_, name| show(name)), ["%base"]);
    ship.send("[/c/boat %boat 0]");
    assert_has(&ship.printed(), &["stopped before it had read the folder"]);
    assert_eq!(ship.dojo("1"), "1");
}

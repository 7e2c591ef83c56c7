//! Timers, the HTTP client and mounts.

use std::fs;

use rustix::process::Signal;

use super::{PORTS, enter, home, mount};
use crate::fetching::server::{Server, page};
use crate::support::{Home, Running, wait_until};

const PUPPET: &str = include_str!("../../../pill/tests/starter/puppet.hoon");

fn start_with_puppet(home: &Home) -> Running {
    let mut ship = home.start(PORTS);
    mount(home, &mut ship);
    home.write("zod/base/apps/one.hoon", PUPPET);
    enter(&mut ship, "|commit %base", "%one: started");
    ship
}

#[test]
fn a_timer_fires_and_outlasts_a_kill() {
    let home = home();
    let mut ship = start_with_puppet(&home);
    let soon = ":one %cards ~[[%wait /soon (add now (div ~s1 20))]]";
    enter(&mut ship, soon, "heard /soon %wake");
    let later = ":one %cards ~[[%wait /later (add now ~s2)] [%print 'is set']]";
    enter(&mut ship, later, "%one: is set");
    let before = ship.end_by(Signal::KILL).out;

    let mut ship = home.start(PORTS);
    // On a very slow machine it has fired already.
    if !before.contains("heard /later") {
        ship.wait_for_out("heard /later %wake");
    }
    let count = "[%times (lent .^((list) /apps/one/heard))]";
    enter(&mut ship, count, "[%times 2]");
}

#[test]
fn a_page_is_fetched_and_a_failure_is_told_once() {
    let server = Server::start("http", |path| match path {
        "/hello" => Some(page("200 OK", "from the server")),
        "/hold" => None,
        _ => Some(b"garbage".into()),
    });
    let (home, url) = (home(), &server.url);
    let mut ship = start_with_puppet(&home);
    enter(&mut ship, &format!("|fetch '{url}/garbage'"), "status 504");
    let hello = format!("|fetch '{url}/hello'");
    enter(&mut ship, &hello, "status 200, 15 bytes\nfrom the server\n");

    let post = format!(":one %cards ~[[%fetch /page 'POST' '{url}/hold' ~ `[2 'hi']]]");
    enter(&mut ship, &post, "the web is outside the mask");
    assert_eq!(server.heard().len(), 2);
    ship.send(&format!("|allow %one %anyone\n{post}\n"));
    let is_posted = || {
        server
            .heard()
            .iter()
            .any(|heard| heard.ends_with("\r\n\r\nhi"))
    };
    wait_until(is_posted, || format!("{:?}", server.heard()));
    ship.end_by(Signal::KILL);
    home.start(PORTS).wait_for_out("heard /page %fetched");
}

#[test]
fn a_mounted_folder_is_committed_as_revisions() {
    let home = home();
    let mut ship = home.start(PORTS);
    mount(&home, &mut ship);
    home.write("zod/base/note.txt", "first");
    home.write("zod/base/data.bin", [1, 0, 255, 0, 0]);
    enter(&mut ship, "|commit %base", "+ /base/2/note/txt");
    home.write("zod/base/note.txt", "the second");
    enter(&mut ship, "|commit %base", ": /base/3/note/txt");
    let files = home.contents("zod/base");

    enter(&mut ship, "|unmount %base\n+cat /note/txt 2", "\nfirst\n");
    wait_until(|| !home.path("zod/base").exists(), String::new);
    enter(
        &mut ship,
        "|mount %base\n|commit %base\n+ls /note",
        "revision 3",
    );
    assert_eq!(home.contents("zod/base"), files);

    fs::remove_file(home.path("zod/base/note.txt")).unwrap();
    enter(&mut ship, "|commit %base", "- /base/4/note/txt");
    enter(&mut ship, "+cat /note/txt 3", "\nthe second\n");
}

//! A running ship takes a new kernel, unless that needs a newer runtime.

use std::time::Duration;
use std::{fs, thread};

use rustix::process::Signal;

use super::{desk, dojo, files, write_file};
use crate::support::{Home, jam, wait_until};

fn mount_base(home: &Home) {
    dojo(home, "|mount %base");
    let ledger = home.path("zod/.urb/mounts/base.json");
    wait_until(|| ledger.exists(), || "no mount".into());
}

/// Commits the mount, and gives what that printed. A slow scan starts the upgrade after the dojo
/// has answered, so this asks the ship for its kelvin until `is_over`, however long each answer takes.
fn commit(home: &Home, is_over: impl Fn(&str) -> bool) -> String {
    let mut printed = home.feed("dojo zod", "|commit %base\n").out;
    for _ in 0..60 {
        let answer = home.feed("dojo zod", "zuse\n");
        printed += &answer.out;
        if is_over(&answer.out) {
            return printed;
        }
        thread::sleep(Duration::from_secs(1));
    }
    panic!("the commit had no outcome: {printed}");
}

#[test]
fn a_pill_that_needs_a_newer_runtime_is_refused_at_once() {
    let home = Home::new();
    let file = "[/sys/hoon %hoon '=>  %134  =>']";
    let pill = format!("[%pill %brass ~[[0 0]] ~[[//arvo %what ~[{file}]]] ~]");
    home.write("new.pill", jam(&pill));
    let cause = "needs hoon 134, and this runtime supports 135 and older";
    let boot = home.vere("boot zod --fake zod --offline --pill new.pill");
    boot.fails(1, cause);
    assert!(!home.path("zod").exists());
    home.feed("eval --pill new.pill", "1").fails(1, cause);
}

#[test]
#[ignore = "needs brass-409.pill and VERE_DESKS"]
fn k408_desks_upgrade_a_running_409_ship_whose_log_replays_soak() {
    let home = Home::new();
    home.add_ship("zod", "brass-409.pill", "booted-plain-409");
    let mut ship = home.start("");
    assert_eq!(dojo(&home, "[zuse hoon-version]"), "[%409 %136]\n");
    mount_base(&home);
    fs::remove_dir_all(home.path("zod/base")).unwrap();
    for (name, bytes) in files(&desk("408")) {
        write_file(&home, &format!("zod/base/{name}"), bytes);
    }
    commit(&home, |zuse| zuse.ends_with("%408\n"));
    assert_eq!(dojo(&home, "[zuse hoon-version]"), "[%408 %135]\n");
    assert!(dojo(&home, "+hello 'again'").contains("hello, again"));
    ship.end_by(Signal::TERM).ok();

    // The restart shows that the snapshot holds the new kernel's jets.
    let mut ship = home.start("");
    assert_eq!(dojo(&home, "(dec 1.000.000.000.000)"), "999.999.999.999\n");
    ship.end_by(Signal::TERM).ok();
    let replayed = home.vere("replay zod --from-start").ok();
    let last = format!("event {} mug", home.tags().len());
    assert!(replayed.contains(&last), "{replayed}");
}

#[test]
#[ignore = "needs cash-408.pill"]
fn k408_refuses_an_upgrade_that_needs_a_newer_runtime_soak() {
    let home = Home::new();
    home.add_408_ship("zod");
    let mut ship = home.start("");
    mount_base(&home);
    let zuse = fs::read_to_string(home.path("zod/base/sys/zuse.hoon")).unwrap();
    home.write(
        "zod/base/sys/zuse.hoon",
        zuse.replace("++  zuse  %408", "++  zuse  %407"),
    );
    home.write("zod/base/sys.kelvin", "[%zuse 407]\n");
    let commit = commit(&home, |_| home.tags().contains(&"crud".into()));
    assert_eq!(dojo(&home, "zuse"), "%408\n");
    let ended = ship.end_by(Signal::TERM);
    let printed = [commit, ended.out, ended.err].concat();
    let cause = "%zuse %407 required; runtime only supports %408";
    assert!(printed.contains(cause), "{printed}");
    home.start("")
        .wait_for_err("a kernel update is waiting for a newer version of vere");
}

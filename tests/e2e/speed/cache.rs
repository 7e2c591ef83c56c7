use std::fs;
use std::path::PathBuf;

use crate::brass::{RECORDED_END, home_with_recorded_log};
use crate::support::Home;

const EVAL: &str = "eval --pill ivory-417.pill";

fn entries(home: &Home) -> Vec<PathBuf> {
    let entries = fs::read_dir(home.path(".compiled")).into_iter().flatten();
    entries.map(|entry| entry.unwrap().path()).collect()
}

fn damage(home: &Home) {
    let [entry] = &entries(home)[..] else {
        panic!("there is one entry")
    };
    let mut bytes = fs::read(entry).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(entry, bytes).unwrap();
}

#[test]
fn the_starter_and_its_programs_leave_nothing_in_the_cache() {
    let home = Home::new();
    home.vere("boot zod --fake zod --offline --exit").ok();
    assert_eq!(home.feed("eval", "(add 2 2)").ok(), "4\n");
    assert!(entries(&home).is_empty());
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn ivory_is_cached_once_and_no_program_is() {
    let home = Home::with_pill("ivory-417.pill");
    assert_eq!(
        home.feed(&format!("{EVAL} --no-cache"), "(add 2 2)").ok(),
        "4\n"
    );
    assert!(entries(&home).is_empty());
    assert_eq!(home.feed(EVAL, "(add 2 2)").ok(), "4\n");
    let cached = home.contents(".compiled");
    for _ in 0..2 {
        let ran = home.feed(EVAL, "~+  ~&  %ran  (dec 1.000.000.000.000)");
        assert_eq!(
            (&ran.err[..], &ran.out[..]),
            ("%ran\n", "999.999.999.999\n")
        );
    }
    assert!(home.contents(".compiled") == cached);

    damage(&home);
    let mended = home.feed(EVAL, "(add 2 3)");
    assert!(
        mended
            .err
            .contains("is dropped from the compile cache: its checksum is wrong"),
        "{mended:?}"
    );
    assert_eq!(mended.ok(), "5\n");
    assert_eq!(home.feed(EVAL, "1").err, "");
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn ivory_runs_when_the_cache_cannot_be_written() {
    let home = Home::with_pill("ivory-417.pill");
    home.write(".compiled", "a file, where the folder should be");
    let ran = home.feed(EVAL, "(add 2 2)");
    assert!(
        ran.err.contains("cannot write the compile cache"),
        "{ran:?}"
    );
    assert_eq!(ran.ok(), "4\n");
}

fn home_with_warm_cache() -> Home {
    let home = home_with_recorded_log();
    home.vere("import c-zod zod").ok();
    home.vere("boot nec --fake nec --pill brass-417.pill --offline --exit")
        .ok();
    assert_eq!(entries(&home).len(), 1);
    home
}

#[test]
#[ignore = "needs brass-417.pill"]
fn a_brass_boot_serves_other_ships_and_their_replays() {
    let home = home_with_warm_cache();
    // Reading an entry marks it as used.
    let used = || entries(&home)[0].metadata().unwrap().modified().unwrap();
    let written = used();
    assert_eq!(home.vere("replay zod --from-start").ok(), RECORDED_END);
    assert!(used() > written);
    let booted = home.vere("boot bud --fake bud --pill brass-417.pill --offline --exit");
    assert!(!booted.err.contains("warning"), "{booted:?}");
    booted.ok();
    let mut ship = home.spawn("run bud --offline");
    ship.wait_for_err("~bud: ready");
    ship.send("[our (dec 1.000.000.000.000)]\n|exit\n");
    assert!(ship.wait().ok().contains("[~bud 999.999.999.999]"));
}

#[test]
#[ignore = "needs brass-417.pill, and takes minutes"]
fn soak_a_brass_log_replays_in_every_tier_with_the_cache_warm_damaged_and_cold() {
    let home = home_with_warm_cache();
    home.vere("boot bud --fake bud --pill brass-417.pill --offline --exit")
        .ok();
    let mug = home.vere("replay bud").ok();
    assert_eq!(home.vere("replay bud --from-start --no-cache").ok(), mug);
    let sound = (
        entries(&home).remove(0),
        fs::read(&entries(&home)[0]).unwrap(),
    );
    for tier in [" --no-jit", "", " --force-jit 20"] {
        let replay = format!("replay zod --from-start{tier}");
        fs::write(&sound.0, &sound.1).unwrap();
        assert_eq!(home.vere(&replay).ok(), RECORDED_END);
        // A damaged entry is dropped, so this is the cold run too.
        damage(&home);
        let replayed = home.vere(&replay);
        assert!(
            replayed.err.contains("compile cache") && entries(&home).is_empty(),
            "{replayed:?}"
        );
        assert_eq!(replayed.ok(), RECORDED_END);
    }
}

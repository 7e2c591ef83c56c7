//! A move that cannot be made says why, and leaves nothing behind.

use std::fs::{self, File};

use rustix::fs::{FlockOperation, fcntl_lock};
use rustix::process::Signal;
use vere_persistence::{Identity, Pier};

use super::with_chopped_pier;
use crate::support::Home;

#[track_caller]
fn assert_refused(home: &Home, line: &str, cause: &str) {
    let before = home.contents("");
    home.vere(line).fails(1, cause);
    assert!(home.contents("") == before, "`{line}` left something");
}

#[test]
fn the_wrong_folders_are_refused() {
    let home = Home::with_ship();
    home.vere("export zod c").ok();
    for (line, cause) in [
        ("import zod new", "one of ours"),
        ("import nowhere new", "no such folder"),
        ("import c zod", "already holds a pier"),
        ("import c c/new", "must lie outside"),
        ("import c tiny.pill", "not an empty folder"),
        ("export c new", "vere import"),
        ("export zod c", "not an empty folder"),
        ("export zod zod/a/new", "must lie outside"),
    ] {
        assert_refused(&home, line, cause);
    }
}

#[test]
fn a_running_ship_is_refused_in_either_direction() {
    let home = Home::with_ship();
    home.vere("export zod c").ok();
    let mut ship = home.start("");
    home.vere("export zod new").fails(1, "it is running");
    ship.end_by(Signal::TERM).ok();
    for name in ["c/.vere.lock", "c/.urb/log/0i0/lock.mdb"] {
        let lock = File::create(home.path(name)).unwrap();
        fcntl_lock(&lock, FlockOperation::NonBlockingLockExclusive).unwrap();
        home.vere("import c new").fails(1, "it is running");
    }
    assert!(!home.path("new").exists());
}

#[test]
fn a_chopped_pier_with_no_sound_snapshot_is_refused() {
    let (home, event) = with_chopped_pier();
    let names =
        ["chk".into(), format!("log/0i{event}")].map(|name| format!("c/.urb/{name}/image.bin"));
    let mut image = fs::read(home.path(&names[0])).unwrap();
    image[(16 << 10) + 200] ^= 1;
    home.write(&names[0], &image);
    let passed_over = home.vere("import c kept");
    assert!(
        passed_over.err.contains("warning: .urb/chk/image.bin"),
        "{passed_over:?}"
    );
    passed_over.ok();

    home.write(&names[1], &image[..20_000]);
    assert_refused(
        &home,
        "import c a/b/new",
        "image.bin is unusable: it is cut short",
    );
    fs::create_dir(home.path("empty")).unwrap();
    assert_refused(&home, "import c empty", "does not match its mug");
}

#[test]
fn a_log_whose_mugs_are_wrong_is_not_exported() {
    let home = Home::with_ship();
    home.copy_log("wrong", |records| records.last_mut().unwrap().mug ^= 1);
    assert_refused(&home, "export wrong c", "mug mismatch");
}

#[test]
fn a_ship_of_the_starter_is_not_exported() {
    let home = Home::new();
    home.vere("boot zod --fake zod --offline --exit").ok();
    assert_refused(&home, "export zod c", "the starter kernel");
}

#[test]
fn a_fork_of_a_real_ship_is_not_exported() {
    let home = Home::with_ship();
    let pier = Pier::open(&home.path("zod")).unwrap();
    let real = Identity {
        fake: false,
        ..pier.identity()
    };
    let records = pier.read(1).unwrap().map(Result::unwrap);
    Pier::create(&home.path("real"), real, records).unwrap();
    home.vere("fork real fork").ok();
    assert_refused(&home, "export fork c", "a fork of a real ship");
    let exported = home.vere("export real c");
    assert!(exported.err.contains("factory reset"), "{exported:?}");
    home.vere("import c back").ok();
    assert_eq!(Pier::open(&home.path("back")).unwrap().identity(), real);
}

//! A ship is the same ship after each move.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::net::UnixListener;

use rustix::process::Signal;
use vere_noun::Heap;
use vere_persistence::Pier;

use super::{replayed, run_briefly, with_chopped_pier};
use crate::support::Home;

#[test]
fn a_whole_ship_moves_with_its_log_its_state_and_a_warning() {
    let home = Home::with_ship();
    // The kill leaves events that no snapshot has.
    let mut ship = home.start("");
    ship.echo("unsaved");
    ship.end_by(Signal::KILL);
    let (last, before) = (replayed(&home, "zod"), home.contents("zod"));

    let exported = home.vere("export zod c");
    assert!(
        exported.err.contains("never start \"zod\" again"),
        "{exported:?}"
    );
    assert_eq!(exported.ok(), format!("exported ~zod at {last}\n"));
    assert_eq!(home.contents("zod"), before);

    let before = home.contents("c");
    let imported = home.vere("import c deep/er/back");
    assert!(
        imported.err.contains("never start \"c\" again"),
        "{imported:?}"
    );
    imported.ok();
    assert_eq!(home.contents("c"), before);
    let info = home.json("info deep/er/back --json");
    assert_eq!(info["snapshot_event"], info["events"]);
    assert_eq!(replayed(&home, "deep/er/back --from-start"), last);
    let log = |pier: &str| home.vere(&format!("log list {pier} --json")).ok();
    assert_eq!(log("deep/er/back"), log("zod"));
}

#[test]
fn a_chopped_ship_is_imported_runs_and_is_exported_with_what_history_it_has() {
    let (home, chopped) = with_chopped_pier();
    let imported = home.vere("import c one").ok();
    assert_eq!(
        imported,
        format!("imported 0 events of ~zod, up to event {chopped}\n")
    );
    assert_eq!(replayed(&home, "one"), replayed(&home, "zod"));
    home.vere("export one unchanged").ok();
    run_briefly(&home, "one");

    home.vere("export one c2").ok();
    home.vere("import c2 two").ok();
    assert_eq!(replayed(&home, "two"), replayed(&home, "one"));
    let two = Pier::open(&home.path("two")).unwrap();
    assert_eq!(two.first_event().unwrap(), chopped as u64 + 1);
    let epoch = format!("c2/.urb/log/0i{}/image.bin", two.last_event().unwrap());
    assert!(home.path(&epoch).is_file());
    run_briefly(&home, "two");
}

#[test]
fn a_rock_stands_in_for_a_snapshot_of_c_vere_3() {
    let (home, event) = with_chopped_pier();
    for folder in ["chk".into(), format!("log/0i{event}")] {
        let folder = home.path("c/.urb").join(folder);
        fs::rename(folder.join("image.bin"), folder.join("north.bin")).unwrap();
    }
    home.vere("import c new").fails(1, "run `urbit cram c`");
    home.vere("cram zod").ok();
    fs::rename(home.path("zod/.urb/roc"), home.path("c/.urb/roc")).unwrap();
    home.vere("import c new").ok();
    assert_eq!(replayed(&home, "new"), replayed(&home, "zod"));
}

#[test]
fn the_users_files_come_along_and_the_runtimes_do_not() {
    let home = Home::with_ship();
    let kept = [
        "base/gen/a.hoon",
        "base/.run",
        ".urb/put/saved.txt",
        ".notes",
    ];
    for name in kept.iter().chain(&[".vere.lock", ".run", ".bin/live/vere"]) {
        let path = home.path("zod").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, name).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o700)).unwrap();
    }
    symlink("loop", home.path("zod/base/loop")).unwrap();
    let _socket = UnixListener::bind(home.path("zod/base/socket")).unwrap();

    // A folder that exists may be a mount point, and a kill may have left a draft in it.
    fs::create_dir_all(home.path("back/.moving/pier/junk")).unwrap();
    home.write("back/.moving/lock", "");
    home.vere("export zod c").ok();
    home.vere("import c back").ok();
    for pier in ["c", "back"].map(|name| home.path(name)) {
        for name in kept {
            assert_eq!(fs::read_to_string(pier.join(name)).unwrap(), name);
            assert_eq!(
                pier.join(name).metadata().unwrap().permissions().mode() & 0o777,
                0o700
            );
        }
        assert!(pier.join("base/loop").is_symlink());
        for name in [
            ".vere.lock",
            ".run",
            ".bin",
            ".moving",
            "junk",
            "base/socket",
        ] {
            assert!(!pier.join(name).exists(), "{name}");
        }
    }
}

/// How many memos a ship's snapshot has in its lasting table and in Ford's.
fn memos(home: &Home) -> [usize; 2] {
    let pier = Pier::open(&home.path("memos")).unwrap();
    let saved = pier.load(u64::MAX, 1 << 30).unwrap().snapshot.unwrap();
    let [_, _, _, _, lasting, builds] = saved.heap.get(&saved.root).tuple().unwrap();
    [lasting, builds].map(|table| table.items().count())
}

#[test]
fn memos_move_too_and_meld_drops_the_table_that_it_is_told_to() {
    let (home, event) = with_chopped_pier();
    let pier = Pier::open(&home.path("zod")).unwrap();
    let saved = pier.load(u64::MAX, 1 << 30).unwrap().snapshot.unwrap();
    let heap: &Heap = &saved.heap;
    let state = vere_persistence::c_vere::State {
        event: event as u64,
        core: heap.root(heap.get(&saved.root).at(14).unwrap()),
        registrations: heap.root(0),
        memos: heap.root(
            heap.parse("[~[[0 1 [0 1] 1] [0 2 [0 1] 2]] ~[[0 3 [0 1] 3]]]")
                .unwrap(),
        ),
    };
    let target =
        vere_persistence::c_vere::Target::create(&home.path("c2"), pier.identity()).unwrap();
    target
        .write_checkpoint(heap, &state, &|_, _, _| true)
        .unwrap();
    target.roll(state.event, &|_, _, _| true).unwrap();

    for (flags, left) in [
        ("", [2, 1]),
        (" --memo-drop", [0, 1]),
        (" --ford-drop", [2, 0]),
    ] {
        home.vere("import c2 memos").ok();
        home.vere(&format!("meld memos{flags}")).ok();
        assert_eq!(memos(&home), left, "{flags}");
        fs::remove_dir_all(home.path("memos")).unwrap();
    }
}

//! An import copies a C Vere log exactly, or is refused by name with nothing left behind.

use super::pier_has_one_owner::Other;
use super::*;
use crate::c_vere::fixture::write_version;
use crate::disk::{Disk, System};
use crate::import;
use crate::testing::write_c_pier;

/// Real jams, some large enough for LMDB's overflow pages.
fn jams(events: impl Iterator<Item = u64>) -> Vec<Record> {
    let heap = Heap::new(BUDGET).unwrap();
    let jam = |event: u64| {
        let bytes = vec![7u8; if event.is_multiple_of(50) { 9000 } else { 40 }];
        heap.noun((event, &bytes[..])).jam().unwrap()
    };
    let with_jam = |event| Record {
        jam: jam(event),
        ..record(event)
    };
    events.map(with_jam).collect()
}

fn c_pier(records: Vec<Record>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    write_c_pier(folder.path(), ZOD, records).unwrap();
    folder
}

/// Imports and gives the log, checking that nothing else was changed or left.
fn try_import(source: &Path) -> Result<Vec<Record>, Error> {
    let folder = tempfile::tempdir().unwrap();
    let before = contents(source);
    let pier = import(source, &folder.path().join("zod"), |_, _| true);
    assert!(contents(source) == before, "the source was changed");
    let left = System.list(folder.path()).unwrap();
    assert_eq!(left.len(), usize::from(pier.is_ok()));
    pier.map(|pier| read_all(&pier))
}

#[test]
fn events_and_identity_arrive_and_not_even_a_lock_file_is_made() {
    let real = Identity {
        ship: 1 << 127 | 256,
        fake: false,
        lifecycle: 5,
    };
    for identity in [ZOD, real] {
        let folder = tempfile::tempdir().unwrap();
        let source = folder.path().join("c");
        write_c_pier(&source, identity, jams(1..=300)).unwrap();
        assert_eq!(try_import(&source).unwrap(), jams(1..=300));
        fs::remove_file(source.join(".urb/log/lock.mdb")).unwrap();
        assert_eq!(try_import(&source).unwrap(), jams(1..=300));
        let pier = import(&source, &folder.path().join("new"), |_, of| of == 300);
        assert_eq!(pier.unwrap().identity(), identity);
        assert_says(refusal(Pier::open(&source)), "vere import");
    }
}

#[test]
fn a_running_source_is_refused_but_a_stale_pid_file_is_not() {
    if let Some(path) = Other::task() {
        let _lock = System.lock(&path).unwrap().ok().unwrap();
        Other::stay();
    }
    let source = c_pier(jams(1..=3));
    fs::write(source.path().join(".vere.lock"), "1\n").unwrap();
    for lock in [".vere.lock", ".urb/log/lock.mdb"] {
        let other = Other::spawn(&source.path().join(lock));
        let running = format!("running, as process {}", other.pid());
        assert_says(refusal(try_import(source.path())), &running);
    }
    try_import(source.path()).unwrap();
}

#[test]
fn a_log_that_cannot_be_replayed_is_refused() {
    let mut not_jam = jams(1..=3);
    not_jam[1].jam = vec![0xff; 9];
    for (records, reason) in [
        (jams([1, 2, 4].into_iter()), "event 3 is missing"),
        (jams(7..=9), "starts at event 7"),
        (Vec::new(), "too few"),
        (not_jam, "event 2 is not a jam"),
    ] {
        assert_says(refusal(try_import(c_pier(records).path())), reason);
    }
}

#[test]
fn other_layouts_and_folders_are_refused() {
    for (version, reason) in [(3, "holds no log"), (9, "unknown version 9")] {
        let source = tempfile::tempdir().unwrap();
        assert_says(refusal(try_import(source.path())), "not a C Vere pier");
        write_version(source.path(), version, ZOD, jams(1..=3)).unwrap();
        assert_says(refusal(try_import(source.path())), reason);
    }
    assert_says(refusal(try_import(real_pier(1).1.path())), "one of ours");
}

#[test]
fn a_cancelled_import_or_one_into_its_source_leaves_nothing() {
    let source = c_pier(jams(1..=9));
    let inside = import(source.path(), &source.path().join("a/b"), |_, _| true);
    assert_says(refusal(inside), "must lie outside");
    let folder = tempfile::tempdir().unwrap();
    let cancelled = import(source.path(), &folder.path().join("zod"), |n, _| n < 5);
    assert!(matches!(cancelled, Err(Error::Cancelled)));
    assert!(System.list(folder.path()).unwrap().is_empty());
}

#[test]
fn a_cut_off_or_scrambled_file_never_crashes_the_import() {
    let source = c_pier(jams(1..=120));
    let file = source.path().join(".urb/log/data.mdb");
    let whole = fs::read(&file).unwrap();
    for length in (0..whole.len() - 4096).step_by(3001) {
        fs::write(&file, &whole[..length]).unwrap();
        assert_says(refusal(try_import(source.path())), "data.mdb is damaged");
    }
    let mut rng = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for _ in 0..400 {
        let mut bytes = whole.clone();
        // Pages keep their structure at either end.
        let page = rng.usize(..whole.len() / 4096) * 4096;
        for _ in 0..3 {
            let at = [rng.usize(..152), 4095 - rng.usize(..152)][rng.usize(..2)];
            bytes[page + at] ^= 1 << rng.u8(..8);
        }
        fs::write(&file, bytes).unwrap();
        // With no checksums, a change inside an event or in unused bytes can pass.
        match try_import(source.path()) {
            Ok(log) => assert_eq!(log.len(), 120),
            Err(Error::Import { .. }) => refused += 1,
            Err(other) => panic!("{other}"),
        }
    }
    assert!(refused > 80, "only {refused} were refused");
}

//! A pier made from a saved state need not hold the events before it.

use super::*;
use crate::Sealed;

/// A pier made from the state after event 10, and the records of `events`.
fn create_at_ten(
    path: &Path,
    events: impl IntoIterator<Item = u64>,
    furnish: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<Pier, Error> {
    let mut kernel = Kernel::from(None);
    records(10).iter().for_each(|record| kernel.apply(record));
    let extent = kernel.heap.seal(&kernel.root);
    let sealed = Sealed {
        heap: &kernel.heap,
        extent,
        event: 10,
        mug: 7,
    };
    let records = events.into_iter().map(|event| Ok(record(event)));
    Pier::create_from(path, ZOD, Some(sealed), records, furnish)
}

#[test]
fn its_records_start_anywhere_up_to_the_event_after_the_state() {
    for (first, last) in [(1, 10), (1, 14), (4, 12), (10, 10), (11, 10), (11, 15)] {
        let folder = tempfile::tempdir().unwrap();
        let pier = create_at_ten(folder.path(), first..=last, |_| Ok(())).unwrap();
        assert_eq!(pier.first_event().unwrap(), first);
        assert_eq!(pier.last_event().unwrap(), last);
        let copies = files(&pier, "snap", ".image").len();
        assert_eq!(copies, 2);

        let mut ship = start(&pier).unwrap();
        assert_eq!(ship.notices, []);
        assert!(Kernel::from(ship.snapshot.take()).is_after(&records(10)));
        log_to(&ship, 70);
        assert_eq!(read_all(&pier), records(70)[first as usize - 1..]);
        if first > 1 {
            assert_says(refusal(pier.read(first - 1)), "was pruned");
        }
    }
}

#[test]
fn a_gap_a_short_log_or_a_failed_hook_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("zod");
    let plain = |_: &Path| Ok(());
    assert_says(
        refusal(create_at_ten(&path, 12..14, plain)),
        "next event is 11",
    );
    assert_says(refusal(create_at_ten(&path, 3..9, plain)), "does not hold");
    let failing = |urb: &Path| {
        fs::create_dir_all(urb.join("a/b")).unwrap();
        fs::write(urb.join("a/b/c"), "c").unwrap();
        Err(Error::Cancelled)
    };
    assert_says(
        refusal(create_at_ten(&path, 11..12, failing)),
        "interrupted",
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);

    let furnish = |urb: &Path| {
        fs::create_dir(urb.join("empty")).unwrap();
        fs::write(urb.join("note"), "mine").unwrap();
        Ok(())
    };
    create_at_ten(&path, 11..12, furnish).unwrap();
    assert_eq!(fs::read(path.join(".urb/note")).unwrap(), b"mine");
}

#[test]
fn a_late_start_is_told_from_a_lost_segment_and_needs_its_snapshot() {
    let folder = tempfile::tempdir().unwrap();
    let pier = create_at_ten(&folder.path().join("zod"), 8..=10, |_| Ok(())).unwrap();
    log_to(&start(&pier).unwrap(), 70);
    let away = folder.path().join("away");
    for (file, reason) in [
        (
            files(&pier, "log", ".start").remove(0),
            "missing events 1 to 7",
        ),
        (
            files(&pier, "log", ".log").remove(0),
            "missing events 8 to 37",
        ),
        (pier.path().join(".urb/snap"), "has no sound snapshot"),
    ] {
        fs::rename(&file, &away).unwrap();
        let before = contents(pier.path());
        assert_says(refusal(start(&pier)), reason);
        assert!(contents(pier.path()) == before);
        fs::rename(&away, &file).unwrap();
    }
    // The first format refuses a pier with any flag but the lowest.
    let identity = fs::read(pier.path().join(".urb/identity")).unwrap();
    assert_eq!(identity[56], 0b11);
}

//! A log in epochs is read whole, with the newest state that is sound, or is refused by name.

use super::*;
use crate::c_vere::write_rock;

/// A pier with an epoch between each two bounds, and a checkpoint at `saved`.
fn pier(bounds: &[u64], saved: u64) -> TempDir {
    let (folder, heap) = (tempfile::tempdir().unwrap(), heap());
    let target = Target::create(folder.path(), NEC).unwrap();
    let save = |name: String, event| {
        let path = folder.path().join(name).join(loom::FILE);
        loom::write(&path, &heap, &state(kernel(&heap, event), event), GO_ON).unwrap();
    };
    for &[after, last] in bounds.array_windows() {
        let records = (after + 1..=last).map(|event| Ok(record(event)));
        target.write_epoch(after, records).unwrap();
        if after > 0 {
            save(format!(".urb/log/0i{after}"), after);
        }
    }
    save(".urb/chk".into(), saved);
    folder
}

/// The events that an import would take, the event of its state, and its warnings.
fn survey(pier: &TempDir) -> Result<(Vec<u64>, Option<u64>, String), Error> {
    let source = Source::open(pier.path(), GO_ON)?;
    assert_eq!(source.identity(), NEC);
    let mut states = States::find(&source)?;
    let saved = states.take_newest(GO_ON)?.map(|(heap, state)| {
        assert_eq!(heap.get(&state.core).mug(), record(state.event).mug);
        state.event
    });
    let records = source.records(GO_ON).collect::<Result<Vec<_>, _>>()?;
    assert!(records.iter().all(|found| *found == record(found.event)));
    let events = records.iter().map(|record| record.event).collect();
    Ok((events, saved, states.problems().join("\n")))
}

fn remove(pier: &TempDir, name: &str) {
    let path = pier.path().join(".urb").join(name);
    fs::remove_file(&path)
        .or_else(|_| fs::remove_dir_all(&path))
        .unwrap();
}

fn cram(pier: &TempDir, event: u64, kernel_of: u64) {
    let heap = heap();
    write_rock(
        pier.path(),
        &heap,
        &state(kernel(&heap, kernel_of), event),
        GO_ON,
    )
    .unwrap();
}

#[test]
fn whole_and_chopped_logs_give_their_events_and_the_checkpoint() {
    for (bounds, saved) in [
        (&[0, 9][..], 7),
        (&[0, 3, 9, 12], 12),
        (&[3, 9, 12], 10),
        (&[3, 9, 9], 9),
        (&[9, 9], 9),
    ] {
        let events = (bounds[0] + 1..=bounds[bounds.len() - 1]).collect();
        let found = survey(&pier(bounds, saved)).unwrap();
        assert_eq!(found, (events, Some(saved), String::new()));
    }
}

#[test]
fn a_roll_that_was_killed_and_a_pier_of_3_0_with_no_top_file_are_read() {
    let pier = pier(&[0, 3, 9], 9);
    fs::create_dir(pier.path().join(".urb/log/0i9")).unwrap();
    remove(&pier, "log/data.mdb");
    assert_eq!(survey(&pier).unwrap().0.len(), 9);
}

#[test]
fn a_damaged_snapshot_gives_way_to_an_older_one_or_to_the_log() {
    let damage = |pier: &TempDir, folder: &str| {
        let path = pier.path().join(".urb").join(folder).join(loom::FILE);
        edit(&path, |bytes| bytes[(16 << 10) + 200] ^= 1);
    };
    let (whole, chopped) = (pier(&[0, 3, 9], 9), pier(&[3, 9], 9));
    for pier in [&whole, &chopped] {
        damage(pier, "chk");
        let (_, saved, problems) = survey(pier).unwrap();
        assert_eq!(saved, Some(3));
        assert!(problems.contains(".urb/chk/image.bin is unusable"));
        damage(pier, "log/0i3");
    }
    assert_eq!(survey(&whole).unwrap().1, None);
    assert_says(survey(&chopped), ".urb/log/0i3/image.bin is unusable");
}

#[test]
fn a_chopped_pier_of_c_vere_3_needs_a_rock_with_the_right_mug() {
    let pier = pier(&[3, 9], 9);
    remove(&pier, "chk/image.bin");
    remove(&pier, "log/0i3/image.bin");
    assert_says(survey(&pier), "no snapshot or `cram` file");
    fs::write(pier.path().join(".urb/log/0i3/epoc.txt"), "1").unwrap();
    fs::write(pier.path().join(".urb/chk/north.bin"), [0; 64]).unwrap();
    // The log does not carry on from this one.
    cram(&pier, 2, 2);
    assert_says(survey(&pier), "run `urbit cram ");
    cram(&pier, 8, 8);
    assert_eq!(survey(&pier).unwrap().1, Some(8));
    cram(&pier, 9, 8);
    assert_says(survey(&pier), "mug mismatch at event 9");
}

#[test]
fn epochs_that_do_not_fit_are_refused() {
    for (name, reason) in [
        ("log/0i3", "missing events 4 to 6"),
        ("log/0i6", "its log ends at event 6"),
        ("log/0i3/data.mdb", "0i3/data.mdb is missing"),
        ("log/0i6/data.mdb", "0i6/data.mdb is missing"),
        ("log/0i6/epoc.txt", "0i6/epoc.txt cannot be read"),
    ] {
        let pier = pier(&[0, 3, 6, 9], 9);
        remove(&pier, name);
        assert_says(survey(&pier), reason);
    }
    for (name, text, reason) in [
        ("0i3/epoc.txt", "3", "unknown version 3"),
        ("0i3/epoc.txt", "", "holds no number"),
        ("0i3/data.mdb", "", "0i3/data.mdb is damaged"),
        ("data.mdb", "junk", "log/data.mdb is damaged"),
    ] {
        let pier = pier(&[0, 3, 9], 9);
        fs::write(pier.path().join(".urb/log").join(name), text).unwrap();
        assert_says(survey(&pier), reason);
    }
    let stranger = Identity { ship: 2, ..NEC };
    for (identity, after, first, reason) in [
        (stranger, 9, 10, "another ship"),
        (NEC, 8, 9, "runs on to event 9"),
        (NEC, 9, 11, "0i9 starts at event 11"),
    ] {
        let (pier, other) = (pier(&[0, 9], 9), tempfile::tempdir().unwrap());
        let target = Target::create(other.path(), identity).unwrap();
        target
            .write_epoch(after, [Ok(record(first))].into_iter())
            .unwrap();
        let name = format!(".urb/log/0i{after}");
        fs::rename(other.path().join(&name), pier.path().join(&name)).unwrap();
        assert_says(survey(&pier), reason);
    }
}

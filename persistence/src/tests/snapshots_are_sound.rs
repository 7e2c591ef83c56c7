//! Damaged state is never loaded, and a snapshot writes only what is new.

use vere_noun::IMAGE_PAGE_BYTES;

use super::*;

/// A stopped pier with snapshots at events 10 and 20, of one page each, and a log to 25.
fn with_two_snapshots() -> (TempDir, Pier) {
    let (folder, pier) = real_pier(1);
    let mut ship = start(&pier).unwrap();
    let mut kernel = Kernel::from(None);
    for event in [10, 20] {
        kernel.run_to(&ship, event);
        kernel.save(&mut ship.snapshots).unwrap();
    }
    log_to(&ship, 25);
    (folder, pier)
}

fn saved_events(pier: &Pier) -> Vec<u64> {
    (pier.snapshots().unwrap().iter().map(|saved| saved.event)).collect()
}

#[test]
fn damage_is_named_and_set_aside_and_an_older_snapshot_or_the_log_is_used() {
    type Damage = fn(&Path);
    let first: Damage = |path| edit(path, |bytes| bytes[0] ^= 1);
    let last: Damage = |path| edit(path, |bytes| *bytes.last_mut().unwrap() ^= 1);
    let cut: Damage = |path| edit(path, |bytes| bytes.truncate(bytes.len() - 1));
    let empty: Damage = |path| edit(path, Vec::clear);
    let remove: Damage = |path| fs::remove_file(path).unwrap();
    for (ending, damage, event) in [
        (".root", first, 10),
        (".root", last, 10),
        (".root", empty, 10),
        (".image", last, 10),
        (".image", cut, 10),
        (".image", first, 0),
        (".image", remove, 0),
        (".sums", last, 10),
        (".sums", cut, 10),
        (".sums", first, 0),
        (".sums", remove, 0),
    ] {
        let (_folder, pier) = with_two_snapshots();
        let file = files(&pier, "snap", ending).pop().unwrap();
        damage(&file);

        let before = contents(pier.path());
        let loaded = pier.load(u64::MAX, BUDGET).unwrap();
        assert_says(&loaded.notices[0], "event 20 is damaged and was skipped");
        assert!(Kernel::from(loaded.snapshot).is_after(&records(event)));
        assert!(contents(pier.path()) == before);

        let mut ship = start(&pier).unwrap();
        assert_says(&ship.notices[0], "event 20 is damaged and was set aside");
        assert_says(&ship.notices[0], file.to_str().unwrap());
        assert!(!files(&pier, "snap", ".root.damaged").is_empty());
        let mut kernel = Kernel::from(ship.snapshot.take());
        assert!(kernel.is_after(&records(event)));
        kernel.run_to(&ship, 30);
        kernel.save(&mut ship.snapshots).unwrap();
        drop(ship);

        let ship = start(&pier).unwrap();
        assert_eq!(ship.notices, []);
        assert!(Kernel::from(ship.snapshot).is_after(&records(30)));
    }
}

#[test]
fn a_newer_snapshot_is_refused_and_kept() {
    let (_folder, pier) = with_two_snapshots();
    raise_version(&files(&pier, "snap", ".root")[1]);
    let before = contents(pier.path());
    assert_says(refusal(start(&pier)), "snapshot root version 2");
    assert!(contents(pier.path()) == before);
}

#[test]
fn another_piers_snapshots_are_not_loaded_and_none_are_needed() {
    let (_other_folder, other) = with_two_snapshots();
    let (_folder, pier) = with_two_snapshots();
    let snap = pier.path().join(".urb/snap");
    fs::remove_dir_all(&snap).unwrap();
    let mut ship = start(&pier).unwrap();
    Kernel::from(None).save(&mut ship.snapshots).unwrap();
    drop(ship);

    fs::remove_dir_all(&snap).unwrap();
    fs::rename(other.path().join(".urb/snap"), &snap).unwrap();
    let ship = start(&pier).unwrap();
    assert!(ship.snapshot.is_none());
    assert_says(&ship.notices[0], "belongs to another pier");
}

#[test]
fn a_reader_chooses_by_event_and_keeps_its_state_while_the_ship_goes_on() {
    let (_folder, pier) = with_two_snapshots();
    let mut ship = start(&pier).unwrap();
    let load = |at_most| Kernel::from(pier.load(at_most, BUDGET).unwrap().snapshot);
    let readers = [(load(9), 0), (load(19), 10), (load(20), 20)];

    let mut kernel = Kernel::from(ship.snapshot.take());
    kernel.run_to(&ship, 30);
    kernel.save(&mut ship.snapshots).unwrap();
    assert_eq!(saved_events(&pier), [30, 20]);
    let old_image = files(&pier, "snap", ".image");

    kernel.compact(&mut ship.snapshots).unwrap();
    assert_eq!(files(&pier, "snap", ".image").len(), 2);
    kernel.run_to(&ship, 40);
    kernel.save(&mut ship.snapshots).unwrap();
    assert_eq!(saved_events(&pier), [40, 30]);
    assert!(!old_image[0].exists());
    assert_eq!(files(&pier, "snap", "").len(), 4);

    for (reader, event) in readers.into_iter().chain([(load(99), 40), (kernel, 40)]) {
        assert!(reader.is_after(&records(event)));
    }
}

#[test]
fn only_new_pages_are_written_and_compaction_falls_due_as_they_add_up() {
    let disk = Memory::new(0);
    let mut ship = start(&create_on(&disk).unwrap()).unwrap();
    let mut kernel = Kernel::from(None);
    let mut large = record(1);
    large.jam = vec![1; 1 << 20];
    kernel.apply(&large);
    let first = kernel.save(&mut ship.snapshots).unwrap().image_bytes;
    assert!(first > 1 << 20);

    kernel.run_to(&ship, 2);
    disk.state().bytes_written = 0;
    kernel.save(&mut ship.snapshots).unwrap();
    assert!(disk.state().bytes_written < IMAGE_PAGE_BYTES + 200);
    assert!(!ship.snapshots.compaction_due());

    // Tests have little slack, so that garbage as large as the state is enough.
    let garbage = kernel.heap.root(&vec![2u8; 2 << 20][..]);
    kernel.save(&mut ship.snapshots).unwrap();
    assert!(ship.snapshots.compaction_due());
    drop(garbage);
    let compacted = kernel.compact(&mut ship.snapshots).unwrap();
    assert!(compacted.image_bytes <= first + IMAGE_PAGE_BYTES);
    assert!(!ship.snapshots.compaction_due());
}

#[test]
fn a_snapshot_is_never_ahead_of_the_durable_log() {
    let disk = Memory::new(0);
    let pier = create_on(&disk).unwrap();
    let (resume, resumed) = std::sync::mpsc::channel::<()>();
    let report = move |_| assert!(resumed.recv().is_err());
    let mut ship = pier.start(BUDGET, report).unwrap();
    let resume = resume; // Dropped before the ship, whose thread may be waiting.
    let mut kernel = Kernel::from(None);
    records(3).iter().for_each(|record| kernel.apply(record));
    assert_says(refusal(kernel.save(&mut ship.snapshots)), "does not hold");

    ship.log.push(record(2)).unwrap();
    while ship.log.durable_event() < 2 {
        std::thread::yield_now();
    }
    ship.log.push(record(3)).unwrap();
    kernel.begin(&mut ship.snapshots).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(50));
    assert_eq!(ship.snapshots.poll(&kernel.heap).unwrap(), None);
    assert_eq!(saved_events(&pier), []);
    drop(resume);
    assert!(ship.snapshots.wait(&kernel.heap).unwrap().is_some());
    assert_eq!(saved_events(&pier), [3]);
}

#[test]
fn a_snapshot_on_a_full_disk_fails_harmlessly_and_works_later() {
    let disk = Memory::new(0);
    let pier = create_on(&disk).unwrap();
    let mut ship = start(&pier).unwrap();
    let mut kernel = Kernel::from(None);
    for (event, saved) in [(5, 0), (9, 5)] {
        kernel.run_to(&ship, event);
        let sizes = pier.sizes().unwrap();
        disk.state().faults.full = true;
        let failure = kernel.save(&mut ship.snapshots).unwrap_err();
        assert!(failure.is_disk_full());
        assert_eq!(pier.sizes().unwrap(), sizes);
        let load = || Kernel::from(pier.load(u64::MAX, BUDGET).unwrap().snapshot);
        assert!(load().is_after(&records(saved)));

        disk.state().faults.full = false;
        kernel.save(&mut ship.snapshots).unwrap();
        assert!(load().is_after(&records(event)));
    }
}

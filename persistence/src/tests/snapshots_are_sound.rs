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

type Damage = fn(&Path);
const FIRST: Damage = |path| edit(path, |bytes| bytes[0] ^= 1);
const LAST: Damage = |path| edit(path, |bytes| *bytes.last_mut().unwrap() ^= 1);
const CUT: Damage = |path| edit(path, |bytes| bytes.truncate(bytes.len() - 1));
const EMPTY: Damage = |path| edit(path, Vec::clear);
const REMOVE: Damage = |path| fs::remove_file(path).unwrap();

/// Damages the newest snapshot's file with that ending, in the given copies.
fn check_recovery(ending: &str, damage: Damage, copies: &[&str], event: u64) {
    let (_folder, pier) = with_two_snapshots();
    let stem = match ending {
        ".root" => "0000000000000020-00000002",
        _ => "00000001",
    };
    let path = |copy| pier.path().join(format!(".urb/snap/{stem}{copy}{ending}"));
    copies.iter().for_each(|copy| damage(&path(copy)));

    let before = contents(pier.path());
    let loaded = pier.load(u64::MAX, BUDGET).unwrap();
    assert_says(&loaded.notices[0], "event 20 is damaged and was skipped");
    assert!(Kernel::from(loaded.snapshot).is_after(&records(event)));
    let verified = &pier.verify_snapshots().unwrap()[0];
    assert_eq!(verified.sound_copies, 2 - copies.len());
    assert_says(&verified.damage[0], path(&copies[0]).to_str().unwrap());
    assert!(pier.covered_event().unwrap() < 20);
    assert!(contents(pier.path()) == before);

    let mut ship = start(&pier).unwrap();
    assert_says(&ship.notices[0], "event 20 is damaged and was set aside");
    assert_says(&ship.notices[0], path(&copies[0]).to_str().unwrap());
    assert!(!files(&pier, "snap", ".damaged").is_empty());
    assert_eq!(pier.covered_event().unwrap(), event);
    let mut kernel = Kernel::from(ship.snapshot.take());
    assert!(kernel.is_after(&records(event)));
    kernel.run_to(&ship, 30);
    kernel.save(&mut ship.snapshots).unwrap();
    drop(ship);

    let ship = start(&pier).unwrap();
    assert_eq!(ship.notices, []);
    assert!(Kernel::from(ship.snapshot).is_after(&records(30)));
}

#[test]
fn a_start_gives_the_logs_mug_for_the_snapshot_that_it_loads() {
    let (_folder, pier) = with_two_snapshots();
    let logged_mug = || start(&pier).unwrap().snapshot.unwrap().logged_mug;
    assert_eq!(logged_mug(), Some(record(20).mug));
    let roots = files(&pier, "snap", ".root");
    let is_newest = |path: &&PathBuf| path.to_str().unwrap().contains("0020-");
    roots.iter().filter(is_newest).for_each(|path| FIRST(path));
    assert_eq!(logged_mug(), Some(record(10).mug));
}

#[test]
fn a_damaged_copy_is_named_and_set_aside_and_made_again_from_the_other() {
    for copy in ["", ".twin"] {
        for damage in [FIRST, LAST, CUT, EMPTY, REMOVE] {
            check_recovery(".image", damage, &[copy], 20);
            check_recovery(".sums", damage, &[copy], 20);
        }
        for damage in [FIRST, LAST, EMPTY] {
            check_recovery(".root", damage, &[copy], 20);
        }
    }
}

#[test]
fn with_both_copies_damaged_an_older_snapshot_or_the_log_is_used() {
    for (ending, damage, event) in [
        (".root", FIRST, 10),
        (".root", EMPTY, 10),
        (".image", LAST, 10),
        (".image", CUT, 10),
        (".image", FIRST, 0),
        (".image", REMOVE, 0),
        (".sums", LAST, 10),
        (".sums", FIRST, 0),
        (".sums", REMOVE, 0),
    ] {
        check_recovery(ending, damage, &["", ".twin"], event);
    }
}

#[test]
fn a_heap_that_was_unsealed_or_is_another_starts_a_new_image_unasked() {
    let (_folder, pier) = with_two_snapshots();
    let mut ship = start(&pier).unwrap();
    let mut unsealed = Kernel::from(ship.snapshot.take());
    unsealed.heap.unseal();
    for (mut kernel, event) in [(unsealed, 30), (Kernel::from(None), 40)] {
        let old_images = files(&pier, "snap", ".image");
        kernel.run_to(&ship, event);
        kernel.save(&mut ship.snapshots).unwrap();
        assert!(old_images.iter().all(|image| !image.exists()));
        let loaded = pier.load(u64::MAX, BUDGET).unwrap();
        assert!(Kernel::from(loaded.snapshot).is_after(&records(event)));
    }
}

#[test]
fn a_snapshot_is_copied_to_another_pier_as_far_as_its_log_reaches() {
    let (_folder, pier) = with_two_snapshots();
    FIRST(&files(&pier, "snap", ".image")[0]);
    let (_other_folder, other) = real_pier(15);
    assert_eq!(pier.copy_snapshot(9, &other).unwrap(), None);
    let saved = pier.copy_snapshot(u64::MAX, &other).unwrap().unwrap();
    assert_eq!(other.verify_snapshot(&saved).unwrap().sound_copies, 2);
    let ship = start(&other).unwrap();
    assert_eq!(ship.notices, []);
    assert!(Kernel::from(ship.snapshot).is_after(&records(10)));
}

#[test]
fn a_newer_snapshot_is_refused_and_kept() {
    let (_folder, pier) = with_two_snapshots();
    raise_version(&files(&pier, "snap", ".root")[2]);
    let before = contents(pier.path());
    assert_says(refusal(start(&pier)), "snapshot root version 3");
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
    assert_eq!(saved_events(&pier), [30]);
    kernel.run_to(&ship, 40);
    kernel.save(&mut ship.snapshots).unwrap();
    assert_eq!(saved_events(&pier), [40, 30]);
    assert!(!old_image[0].exists());
    assert_eq!(files(&pier, "snap", "").len(), 8);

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
    assert!(disk.state().bytes_written < 2 * (IMAGE_PAGE_BYTES + 200));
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
    assert!(saved_events(&pier).is_empty());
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

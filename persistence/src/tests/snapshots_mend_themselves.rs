//! A large image is not read as it is loaded, and its damage is mended whenever it is met.

use std::io::ErrorKind;
use std::time::{Duration, Instant};

use super::*;
use crate::Sealed;

/// More than tests verify at once.
const LARGE: usize = 6 << 20;

fn large_record(fill: u8) -> Record {
    let jam = vec![fill; LARGE];
    Record { jam, ..record(1) }
}

fn save_large(pier: &Pier, fill: u8) {
    let mut kernel = Kernel::from(None);
    kernel.apply(&large_record(fill));
    kernel.save(&mut start(pier).unwrap().snapshots).unwrap();
}

fn with_large_snapshot() -> (TempDir, Pier, Vec<PathBuf>) {
    let (folder, pier) = real_pier(1);
    save_large(&pier, 1);
    let images = files(&pier, "snap", ".image");
    (folder, pier, images)
}

fn flip(path: &Path, at: usize) {
    use std::os::unix::fs::FileExt;
    let file = fs::File::options().write(true).open(path).unwrap();
    file.write_all_at(&[0xfe], at as u64).unwrap();
}

/// Does every chore that falls due in the next `hours`, and gives the notices.
fn tend(ship: &mut Started, kernel: &Kernel, hours: u64) -> Vec<String> {
    let mut notices = Vec::new();
    for minute in 0..10 {
        let later = Duration::from_secs(3600 * hours + 60 * minute);
        ship.snapshots.tend(Instant::now() + later);
        ship.snapshots.wait(&kernel.heap).unwrap();
        notices.extend(ship.snapshots.take_notices().iter().map(|n| n.to_string()));
    }
    notices
}

#[test]
fn a_start_reads_only_the_end_of_a_large_image() {
    let disk = Memory::new(0);
    let pier = create_on(&disk).unwrap();
    save_large(&pier, 1);
    disk.state().bytes_read = 0;
    let ship = start(&pier).unwrap();
    assert!(disk.state().bytes_read < 64 << 10);
    assert!(Kernel::from(ship.snapshot).is_after(&[large_record(1)]));
}

#[test]
fn a_bad_page_is_taken_from_the_other_copy_and_mended() {
    // The second case has damage in both copies, in different pages.
    for damaged in [1, 2] {
        let (_folder, pier, images) = with_large_snapshot();
        let mut ship = start(&pier).unwrap();
        let kernel = Kernel::from(ship.snapshot.take());
        (0..damaged).for_each(|side| flip(&images[side], (1 + side) << 20));
        assert!(kernel.is_after(&[large_record(1)]));
        let notices = tend(&mut ship, &kernel, 0);
        assert_eq!(notices.len(), damaged, "{notices:?}");
        assert_says(&notices[0], images[0].to_str().unwrap());
        assert_eq!(pier.covered_event().unwrap(), 1);
    }
}

#[test]
fn the_scrub_finds_damage_that_nothing_touches_and_comes_round_again() {
    let (_folder, pier, images) = with_large_snapshot();
    flip(&images[1], 1 << 20);
    let mut ship = start(&pier).unwrap();
    let kernel = Kernel::from(ship.snapshot.take());
    assert_says(&tend(&mut ship, &kernel, 0)[0], "twin.image");
    assert_eq!(pier.covered_event().unwrap(), 1);
    flip(&images[0], 2 << 20);
    assert!(tend(&mut ship, &kernel, 1).is_empty());
    assert_says(&tend(&mut ship, &kernel, 25)[0], "1.image");
    assert_eq!(pier.covered_event().unwrap(), 1);

    flip(&images[0], 3 << 20);
    assert_eq!(ship.snapshots.cover(&kernel.heap).unwrap(), 1);
    assert_eq!(pier.covered_event().unwrap(), 1);
}

#[test]
fn images_that_are_deleted_under_a_running_ship_come_back() {
    let (_folder, pier, images) = with_large_snapshot();
    let mut ship = start(&pier).unwrap();
    let mut kernel = Kernel::from(ship.snapshot.take());
    images
        .iter()
        .for_each(|image| fs::remove_file(image).unwrap());
    kernel.run_to(&ship, 2);
    kernel.save(&mut ship.snapshots).unwrap();
    assert_says(&ship.snapshots.take_notices()[0], "it is missing");
    assert_eq!(pier.covered_event().unwrap(), 2);
}

#[test]
fn a_lost_page_is_never_covered_and_a_compaction_leaves_it_behind_if_it_is_garbage() {
    let (_folder, pier, images) = with_large_snapshot();
    let mut ship = start(&pier).unwrap();
    let mut kernel = Kernel::from(ship.snapshot.take());
    images.iter().for_each(|image| flip(image, 1 << 20));
    assert!(ship.snapshots.cover(&kernel.heap).is_err());
    assert!(ship.snapshots.has_lost_pages());
    assert_says(refusal(ship.snapshots.compact(&kernel.heap)), "checksum");
    assert_eq!(files(&pier, "snap", ".image"), images);

    kernel.root = kernel.heap.root((1, 2));
    kernel.compact(&mut ship.snapshots).unwrap();
    assert_eq!(pier.covered_event().unwrap(), 1);
}

#[test]
fn a_copy_from_another_history_is_not_used() {
    let (_folder, pier) = real_pier(1);
    let snap = pier.path().join(".urb/snap");
    Kernel::from(None)
        .save(&mut start(&pier).unwrap().snapshots)
        .unwrap();
    let fork = contents(&snap);
    let grow = |fill| {
        let mut ship = start(&pier).unwrap();
        let mut kernel = Kernel::from(ship.snapshot.take());
        kernel.apply(&large_record(fill));
        kernel.save(&mut ship.snapshots).unwrap();
    };
    let put = |path: &PathBuf, bytes: &Vec<u8>| fs::write(path, bytes).unwrap();
    grow(2);
    let other = contents(&snap);
    other.keys().for_each(|path| fs::remove_file(path).unwrap());
    fork.iter().for_each(|(path, bytes)| put(path, bytes));
    grow(1);
    for name in ["00000001.image", "00000001.sums"] {
        put(&snap.join(name), &other[&snap.join(name)]);
    }
    let ship = start(&pier).unwrap();
    assert_says(&ship.notices[0], "does not match its root");
    assert!(Kernel::from(ship.snapshot).is_after(&[large_record(1)]));
}

#[test]
fn a_pruned_pier_keeps_its_last_two_copies_until_there_are_two_more() {
    let mut failures = 0;
    for step in 1.. {
        let disk = Memory::new(step);
        let mut kernel = Kernel::from(None);
        records(3).iter().for_each(|record| kernel.apply(record));
        let extent = kernel.heap.seal(&kernel.root);
        let (heap, event, mug) = (&kernel.heap, 3, 7);
        let sealed = Some(Sealed {
            heap,
            extent,
            event,
            mug,
        });
        let (shared, none) = (Arc::new(disk.clone()), std::iter::empty());
        let made = crate::create::create_from(shared, Path::new("/zod"), ZOD, sealed, none, |_| {
            Ok::<_, Error>(())
        });
        let pier = made.unwrap();
        let mut ship = start(&pier).unwrap();
        let mut kernel = Kernel::from(ship.snapshot.take());
        kernel.run_to(&ship, 5);

        let step = step + disk.state().steps;
        disk.state().faults.fail_at = Some((step, ErrorKind::Other));
        for _ in 0..2 {
            failures += u32::from(kernel.compact(&mut ship.snapshots).is_err());
            assert!(pier.covered_event().unwrap() >= 3);
        }
        let is_past_the_end = disk.state().steps < step;
        drop(ship);
        disk.state().faults.fail_at = None;
        disk.state().cut_power();
        assert!(pier.covered_event().unwrap() >= 3);
        if is_past_the_end {
            break;
        }
    }
    assert!(failures > 10);
}

//! History goes only when asked for, and only as far as two sound copies of a snapshot reach.

use super::*;

/// A running ship with 30 events to a segment, a snapshot at `saved` and a log to `last`.
fn running(pier: &Pier, saved: u64, last: u64) -> Started {
    let mut ship = start(pier).unwrap();
    let mut kernel = Kernel::from(None);
    kernel.run_to(&ship, saved);
    kernel.save(&mut ship.snapshots).unwrap();
    log_to(&ship, last);
    ship
}

#[test]
fn a_prune_stops_at_the_event_asked_for_the_snapshot_or_the_live_segment() {
    let (_folder, pier) = real_pier(100);
    assert_eq!(pier.prune(50).unwrap(), 1, "there is no snapshot");
    let ship = running(&pier, 70, 100);
    for (asked, first) in [(1, 1), (31, 31), (45, 45), (40, 45), (46, 46), (999, 70)] {
        assert_eq!(pier.prune(asked).unwrap(), first);
        assert_eq!(read_all(&pier), records(100)[first as usize - 1..]);
    }
    drop(ship);
    let mut ship = start(&pier).unwrap();
    let mut kernel = Kernel::from(ship.snapshot.take());
    assert!(kernel.is_after(&records(70)));
    kernel.run_to(&ship, 100);
    kernel.save(&mut ship.snapshots).unwrap();
    assert_eq!(pier.prune(999).unwrap(), 91);
    ship.log.roller().roll().unwrap();
    assert_eq!(pier.prune(999).unwrap(), 100);
    assert_eq!(files(&pier, "log", "").len(), 3);

    log_to(&ship, 140);
    drop(ship);
    assert_eq!(start(&pier).unwrap().notices, []);
    assert_eq!(read_all(&pier), records(140)[99..]);
}

#[test]
fn one_damaged_copy_or_a_damaged_log_after_it_stops_a_prune() {
    let (_folder, pier) = real_pier(1);
    drop(running(&pier, 70, 100));
    let segment = files(&pier, "log", ".log").remove(2);
    for file in files(&pier, "snap", "").iter().chain([&segment]) {
        let flip = |bytes: &mut Vec<u8>| {
            let middle = bytes.len() / 2;
            bytes[middle] ^= 1;
        };
        edit(file, flip);
        let before = contents(pier.path());
        assert!(!pier.prune(70).is_ok_and(|first| first > 1), "{file:?}");
        assert!(contents(pier.path()) == before);
        edit(file, flip);
    }
    assert_eq!(pier.prune(70).unwrap(), 70);
}

#[test]
fn a_reader_outlives_a_prune_unless_it_is_overtaken() {
    let (_folder, pier) = real_pier(1);
    let _ship = running(&pier, 100, 100);
    let (behind, ahead) = (pier.read(20).unwrap(), pier.read(55).unwrap());
    let mut within = pier.read(40).unwrap();
    assert_eq!(within.next().unwrap().unwrap().event, 40);

    let history = pier.keep_history().unwrap();
    assert_says(refusal(pier.prune(50)), "being copied");
    drop(history);
    assert_eq!(pier.prune(50).unwrap(), 50);
    let rest = |reader: crate::Reader| reader.collect::<Result<Vec<Record>, Error>>();
    assert_says(refusal(rest(behind)), "event 20 was pruned");
    assert_eq!(rest(within).unwrap(), records(100)[40..]);
    assert_eq!(rest(ahead).unwrap(), records(100)[54..]);
}

#[test]
fn a_size_says_which_events_to_keep() {
    let (_folder, pier) = real_pier(1);
    drop(running(&pier, 100, 100));
    assert_eq!(pier.first_event_within(1 << 20).unwrap(), 1);
    assert_eq!(pier.first_event_within(0).unwrap(), 101);
    for bytes in [9000, 6000, 2000] {
        pier.prune(pier.first_event_within(bytes).unwrap()).unwrap();
        // A segment's header is not counted until it is written.
        let size = pier.sizes().unwrap().log_bytes;
        assert!((bytes - 132..=bytes + 64).contains(&size), "{size}");
    }
}

#[test]
fn whole_segments_go_on_a_full_disk() {
    let disk = Memory::new(0);
    let pier = create_on(&disk).unwrap();
    let ship = running(&pier, 70, 100);
    disk.state().faults.full = true;
    assert!(ship.log.roller().roll().unwrap_err().is_disk_full());
    assert_eq!(pier.prune(70).unwrap(), 61);

    disk.state().faults.full = false;
    ship.log.push(record(101)).unwrap();
    while ship.log.flush().is_err() {}
    drop(ship);
    disk.state().cut_power();
    assert_eq!(read_all(&pier), records(101)[60..]);
}

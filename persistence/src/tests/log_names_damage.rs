//! A torn tail is dropped. Any other loss is named by event, and then nothing is written.

use super::*;
use crate::Notice;

const HEADER: usize = 64;
const FRAME: usize = 132;
const MARK: usize = 32;

/// The error from a start, which must leave every file as it was.
fn refused_start(pier: &Pier) -> String {
    let before = contents(pier.path());
    let message = refusal(start(pier));
    assert!(contents(pier.path()) == before, "the pier was changed");
    message
}

#[test]
fn a_flipped_bit_in_any_byte_of_a_record_names_its_event() {
    let folder = tempfile::tempdir().unwrap();
    // One batch, so that only the mark after it shows that it was durable.
    let pier = Pier::create(&folder.path().join("zod"), ZOD, records(3)).unwrap();
    let segment = &files(&pier, "log", ".log")[0];
    for at in 0..3 * FRAME {
        let flip = |bytes: &mut Vec<u8>| bytes[HEADER + at] ^= 1 << (at % 8);
        edit(segment, flip);
        let event = at / FRAME + 1;
        assert_says(refused_start(&pier), &format!("damaged at event {event},"));
        edit(segment, flip);
    }
    for at in 0..HEADER {
        edit(segment, |bytes| bytes[at] ^= 2);
        assert_says(refused_start(&pier), "damaged at event 1 and any after");
        edit(segment, |bytes| bytes[at] ^= 2);
    }
}

#[test]
fn a_zeroed_stretch_names_all_its_events_and_readers_get_those_before() {
    let (_folder, pier) = real_pier(20);
    let hole = HEADER + 4 * FRAME..HEADER + 8 * FRAME + 50;
    edit(&files(&pier, "log", ".log")[0], |bytes| bytes[hole].fill(0));
    assert_says(refused_start(&pier), "events 5 to 9");
    let read: Vec<_> = pier.read(1).unwrap().map(Result::ok).collect();
    assert_eq!(read.len(), 5);
    assert_eq!(read[3..], [Some(record(4)), None]);
}

#[test]
fn a_missing_segment_is_named_even_if_a_snapshot_covers_it() {
    let (folder, pier) = real_pier(1);
    let mut ship = start(&pier).unwrap();
    let mut kernel = Kernel::from(None);
    kernel.run_to(&ship, 89);
    kernel.save(&mut ship.snapshots).unwrap();
    log_to(&ship, 100);
    drop(ship);

    let segments = files(&pier, "log", ".log");
    let lost = ["events 1 to 30", "events 31 to 60", "events 61 to 90"];
    let away = folder.path().join("away");
    assert_eq!(segments.len(), 4);
    for (segment, events) in segments
        .iter()
        .zip(lost.into_iter().chain(["event 91 and"]))
    {
        fs::rename(segment, &away).unwrap();
        assert_says(refused_start(&pier), &format!("is missing {events}"));
        fs::rename(&away, segment).unwrap();
    }
    assert_eq!(read_all(&pier), records(100));
    fs::remove_dir_all(pier.path().join(".urb/log")).unwrap();
    assert_says(refused_start(&pier), "is missing event 1 and any after");
}

#[test]
fn a_cut_off_segment_in_the_middle_is_damage() {
    let (_folder, pier) = real_pier(70);
    let length = HEADER + 10 * FRAME;
    edit(&files(&pier, "log", ".log")[1], |b| b.truncate(length));
    assert_says(refused_start(&pier), "events 41 to 60");
}

#[test]
fn a_log_that_falls_short_of_a_snapshot_has_lost_events() {
    let (_folder, pier) = real_pier(1);
    let mut ship = start(&pier).unwrap();
    let mut kernel = Kernel::from(None);
    kernel.run_to(&ship, 9);
    kernel.save(&mut ship.snapshots).unwrap();
    drop(ship);
    let length = HEADER + 6 * FRAME;
    edit(&files(&pier, "log", ".log")[0], |b| b.truncate(length));
    assert_says(refused_start(&pier), "missing events 7 to 9");
    assert_says(refusal(pier.load(u64::MAX, BUDGET)), "events 7 to 9");
}

#[test]
fn a_torn_last_record_is_dropped_wherever_it_ends() {
    let (_folder, pier) = real_pier(3);
    let segment = &files(&pier, "log", ".log")[0];
    let whole = fs::read(segment).unwrap();
    for kept in 1..FRAME {
        fs::write(segment, &whole[..HEADER + 2 * FRAME + kept]).unwrap();
        assert_eq!(read_all(&pier), records(2));
        let ship = start(&pier).unwrap();
        let notices = &ship.notices[..];
        assert!(matches!(notices, [Notice::TornTail { last_event: 2, .. }]));
        log_to(&ship, 4);
        assert_eq!(read_all(&pier), records(4));
    }
}

#[test]
fn a_hole_in_an_unsynced_batch_is_a_torn_tail_though_sound_records_follow() {
    let folder = tempfile::tempdir().unwrap();
    let pier = Pier::create(&folder.path().join("zod"), ZOD, records(9)).unwrap();
    edit(&files(&pier, "log", ".log")[0], |bytes| {
        bytes.truncate(bytes.len() - MARK);
        bytes[HEADER + 3 * FRAME..][..FRAME].fill(0);
    });
    let ship = start(&pier).unwrap();
    assert_says(&ship.notices[0], "after event 3");
    log_to(&ship, 4);
    drop(ship);
    assert_eq!(read_all(&pier), records(4), "old records came back");
}

#[test]
fn a_torn_event_that_holds_a_copy_of_a_log_is_not_taken_for_frames() {
    let (_other_folder, other) = real_pier(20);
    let (_folder, pier) = real_pier(1);
    let mut copy = record(2);
    copy.jam = fs::read(&files(&other, "log", ".log")[0]).unwrap();
    start(&pier).unwrap().log.push(copy).unwrap();
    edit(&files(&pier, "log", ".log")[0], |bytes| {
        bytes.truncate(bytes.len() - MARK);
        bytes[HEADER + FRAME..][..32].fill(0);
    });
    assert_eq!(start(&pier).unwrap().log.last_event(), 1);
}

#[test]
fn a_segment_of_another_pier_or_a_newer_format_is_refused() {
    let (_other_folder, other) = real_pier(3);
    let (_folder, pier) = real_pier(3);
    let segment = &files(&pier, "log", ".log")[0];
    raise_version(segment);
    assert_says(refused_start(&pier), "segment header version 2");
    fs::copy(&files(&other, "log", ".log")[0], segment).unwrap();
    assert_says(refused_start(&pier), "belongs to another pier");
}

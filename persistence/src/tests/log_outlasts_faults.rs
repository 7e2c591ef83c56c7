//! The writer, through a full disk and a failed sync, and readers beside it.

use std::io::ErrorKind;
use std::sync::mpsc::{Receiver, channel};

use super::*;
use crate::Progress;

fn reporting(disk: &Memory) -> (Pier, Started, Receiver<Progress>) {
    let pier = create_on(disk).unwrap();
    let (reports, reported) = channel();
    let ship = pier.start(BUDGET, move |progress| drop(reports.send(progress)));
    (pier, ship.unwrap(), reported)
}

#[test]
fn what_is_pushed_during_one_sync_shares_the_next() {
    let disk = Memory::new(0);
    let (reports, reported) = channel();
    let (resume, resumed) = channel::<()>();
    let report = move |progress| drop((reports.send(progress), resumed.recv()));
    let ship = create_on(&disk).unwrap().start(BUDGET, report).unwrap();
    ship.log.push(record(2)).unwrap();
    assert!(matches!(reported.recv(), Ok(Progress::Durable(2))));
    let syncs = disk.state().syncs;
    (3..=1000).for_each(|event| ship.log.push(record(event)).unwrap());
    assert_eq!(ship.log.durable_event(), 2);
    drop(resume);
    assert!(matches!(reported.recv(), Ok(Progress::Durable(1000))));
    assert_eq!(disk.state().syncs, syncs + 1);
}

#[test]
fn a_full_disk_holds_events_back_in_a_bounded_queue_and_then_goes_on() {
    let disk = Memory::new(0);
    let (pier, ship, reported) = reporting(&disk);
    disk.state().faults.full = true;
    let mut pushed = records(1);
    while ship.log.has_room() {
        let mut large = record(pushed.len() as u64 + 1);
        large.jam = vec![1; if large.event == 2 { 1 } else { 4 << 20 }];
        pushed.push(large.clone());
        ship.log.push(large).unwrap();
        assert!(ship.log.flush().unwrap_err().is_disk_full());
    }
    assert_eq!(pushed.len(), 6);
    assert!(matches!(reported.recv(), Ok(Progress::DiskFull(_))));
    assert!(reported.try_recv().is_err());
    assert_eq!(ship.log.durable_event(), 1);

    disk.state().faults.full = false;
    while !matches!(reported.recv().unwrap(), Progress::Durable(6)) {}
    assert!(ship.log.has_room());
    drop(ship);
    disk.state().cut_power();
    assert_eq!(read_all(&pier), pushed);
}

#[test]
fn a_ship_stops_and_starts_on_a_full_disk() {
    let disk = Memory::new(0);
    let (pier, ship, _) = reporting(&disk);
    disk.state().faults.full = true;
    ship.log.push(record(2)).unwrap();
    assert!(ship.log.close().unwrap_err().is_disk_full());
    assert_eq!(start(&pier).unwrap().log.last_event(), 1);
}

#[test]
fn a_failed_sync_ends_the_log() {
    let disk = Memory::new(0);
    let (pier, ship, reported) = reporting(&disk);
    let sync = disk.state().steps + 2;
    disk.state().faults.fail_at = Some((sync, ErrorKind::Other));
    ship.log.push(record(2)).unwrap();
    assert!(matches!(reported.recv(), Ok(Progress::Failed(_))));
    assert_says(refusal(ship.log.push(record(3))), "cannot sync");
    assert_says(refusal(ship.log.flush()), "cannot sync");
    assert_says(refusal(ship.log.close()), "cannot sync");
    assert!(reported.recv().is_err());
    assert_eq!(read_all(&pier), records(1));
}

#[test]
fn an_event_out_of_order_is_refused() {
    let (_, ship, _) = reporting(&Memory::new(0));
    assert_says(refusal(ship.log.push(record(3))), "the next event is 2");
    log_to(&ship, 2);
}

#[test]
fn a_reader_starts_at_any_event() {
    let (_folder, pier) = real_pier(70);
    for from in 0..=72 {
        let read: Vec<Record> = pier.read(from).unwrap().map(Result::unwrap).collect();
        assert_eq!(read, (from.max(1)..=70).map(record).collect::<Vec<_>>());
    }
    assert_eq!(pier.last_event().unwrap(), 70);
}

#[test]
fn a_reader_follows_a_running_ship_and_sees_no_damage() {
    let (_folder, pier) = real_pier(1);
    let ship = start(&pier).unwrap();
    let mut reader = pier.read(1).unwrap();
    let writer = std::thread::spawn({
        let log = ship.log;
        move || {
            for event in 2..=1500 {
                log.push(record(event)).unwrap();
                if event % 7 == 0 {
                    log.flush().unwrap();
                }
            }
        }
    });
    for event in 1..=1500 {
        let next = std::iter::repeat_with(|| reader.next()).flatten().next();
        assert_eq!(next.unwrap().unwrap(), record(event));
    }
    writer.join().unwrap();
    assert!(reader.next().is_none());
}

#[test]
fn a_start_reads_no_more_of_a_longer_log() {
    let bytes_read = |last| {
        let disk = Memory::new(0);
        let pier = create_on(&disk).unwrap();
        let mut ship = start(&pier).unwrap();
        log_to(&ship, last);
        let mut kernel = Kernel::from(None);
        kernel.event = last;
        kernel.save(&mut ship.snapshots).unwrap();
        drop(ship);
        disk.state().bytes_read = 0;
        start(&pier).unwrap();
        disk.state().bytes_read
    };
    assert_eq!(bytes_read(70), bytes_read(670));
}

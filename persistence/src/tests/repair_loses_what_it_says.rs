//! A check names each damaged part, and a repair gives up no more than it must, and says what.

use super::*;
use crate::Events;

/// A stopped pier of segments from 1, 31, 61 and 91, with a snapshot at 70 and a log to 100.
fn pier() -> (TempDir, Pier, Vec<PathBuf>) {
    let (folder, pier) = real_pier(1);
    let mut ship = start(&pier).unwrap();
    let mut kernel = Kernel::from(None);
    kernel.run_to(&ship, 70);
    kernel.save(&mut ship.snapshots).unwrap();
    log_to(&ship, 100);
    drop(ship);
    let segments = files(&pier, "log", ".log");
    (folder, pier, segments)
}

fn flip(segments: &[PathBuf], event: usize) {
    let at = 64 + (event - 1) % 30 * 132 + 50;
    edit(&segments[(event - 1) / 30], |bytes| bytes[at] ^= 1);
}

fn words(events: Option<Events>) -> String {
    events.map_or(String::new(), |events| events.to_string())
}

#[test]
fn a_check_notices_a_change_to_any_file_and_names_every_part() {
    let (_folder, pier, segments) = pier();
    let check = || pier.check(|_| true).unwrap();
    let sound = check();
    assert!(sound.damage.is_empty() && sound.notices.is_empty() && sound.can_start);
    assert_eq!((sound.first_event, sound.last_event), (1, 100));
    for file in segments.iter().chain(&files(&pier, "snap", "")) {
        let length = file.metadata().unwrap().len() as usize;
        for at in (0..length).step_by(length / 7).chain([length - 1]) {
            edit(file, |bytes| bytes[at] ^= 8);
            let found = check();
            // A page that differs from its checksum is blamed on the image.
            let name = PathBuf::from(file.to_str().unwrap().replace(".sums", ".image"));
            let mut paths = found.damage.iter().map(|damage| &damage.path);
            let is_named = paths.any(|path| path == file || *path == name);
            let is_in_last_frame = segments.contains(file) && at >= length - 32;
            assert!(
                is_named || is_in_last_frame && found.notices.len() == 1,
                "{file:?} {at}"
            );
            edit(file, |bytes| bytes[at] ^= 8);
        }
    }

    flip(&segments, 5);
    assert!(check().can_start);
    fs::remove_file(&segments[1]).unwrap();
    flip(&segments, 95);
    let before = contents(pier.path());
    let found = check();
    let events: Vec<String> = found.damage.iter().map(|d| words(d.events)).collect();
    assert_eq!(events, ["event 5", "events 31 to 60", "event 95"]);
    assert!(!found.can_start && contents(pier.path()) == before);
}

#[test]
fn each_kind_of_damage_costs_the_least_that_it_can() {
    type Damage = fn(&[PathBuf]);
    fn remove(file: &Path) {
        fs::remove_file(file).unwrap();
    }
    fn cut(file: &Path, events: usize) {
        edit(file, |bytes| bytes.truncate(64 + events * 132));
    }
    let cases: [(Damage, &str, &str); 12] = [
        (|log| flip(log, 1), "event 1", ""),
        (|log| flip(log, 45), "events 1 to 45", ""),
        (|log| flip(log, 70), "events 1 to 70", ""),
        (|log| flip(log, 71), "", "events 71 to 100"),
        (|log| flip(log, 91), "", "events 91 to 100"),
        (|log| flip(log, 100), "", "event 100"),
        (
            |log| [70, 71].into_iter().for_each(|event| flip(log, event)),
            "events 1 to 70",
            "events 71 to 100",
        ),
        (|log| remove(&log[0]), "events 1 to 30", ""),
        (|log| remove(&log[3]), "", "event 91 and any after it"),
        (|log| cut(&log[2], 20), "", "events 81 to 100"),
        (
            |log| fs::remove_dir_all(log[0].parent().unwrap()).unwrap(),
            "events 1 to 70",
            "event 71 and any after it",
        ),
        // The salt, without which no frame can be read.
        (|log| edit(&log[2], |bytes| bytes[50] ^= 1), "", ""),
    ];
    for (damage, history, events) in cases {
        let (_folder, pier, segments) = pier();
        assert_eq!(pier.repair().unwrap(), None);
        damage(&segments);
        let before = contents(pier.path());
        let plan = pier.plan_repair().unwrap().unwrap();
        assert_eq!(
            [words(plan.lost_history), words(plan.lost_events)],
            [history, events]
        );
        assert!(contents(pier.path()) == before);

        assert_eq!(pier.repair().unwrap().as_ref(), Some(&plan));
        let after = contents(pier.path());
        for (path, bytes) in before.iter().filter(|(path, _)| segments.contains(path)) {
            let places = [path.clone(), plan.aside.join(path.file_name().unwrap())];
            assert!(places.iter().any(|place| after.get(place) == Some(bytes)));
        }
        assert_eq!(pier.check(|_| true).unwrap().damage, []);
        let mut ship = start(&pier).unwrap();
        assert_eq!(
            (ship.log.last_event(), &ship.notices[..]),
            (plan.last_event, &[][..])
        );
        assert!(Kernel::from(ship.snapshot.take()).is_after(&records(70)));
        log_to(&ship, 140);
        assert_eq!(
            read_all(&pier),
            records(140)[plan.first_event as usize - 1..]
        );
    }
}

#[test]
fn with_no_sound_snapshot_the_log_is_cut_at_its_first_damage_or_not_at_all() {
    let (_folder, pier, segments) = pier();
    for image in files(&pier, "snap", ".image") {
        edit(&image, |bytes| bytes[0] ^= 1);
    }
    flip(&segments, 1);
    assert_says(refusal(pier.repair()), "cannot be repaired");
    flip(&segments, 1);
    flip(&segments, 40);
    let repair = pier.repair().unwrap().unwrap();
    assert_eq!(words(repair.lost_events), "events 40 to 100");
    let ship = start(&pier).unwrap();
    assert!(ship.snapshot.is_none() && ship.log.last_event() == 39);
    assert_says(refusal(pier.repair()), "in use");
}

//! Whatever the index holds, an answer is that of reading every event.

use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use tempfile::TempDir;
use vere_noun::{Date, Heap, Noun, printable};

use super::*;
use crate::log::Tuning;
use crate::{Identity, Record};

const FINE: Grain = Grain {
    chapter_bytes: 12_000,
    block_bytes: 500,
    gap_bytes: 0,
};
const TUNING: Tuning = Tuning {
    segment_bytes: 30_000,
    growth_bytes: 1024,
};
const KNOTS: [&str; 9] = [
    "",
    "a",
    "born",
    "7",
    "12",
    "0v3.a",
    "~2024.1.1",
    "\x1bé",
    "x/y",
];
const TAGS: [&str; 4] = ["born", "hear", "wake", "a"];

fn date(rng: &mut Rng, event: u64) -> Date {
    let start: Date = "~2024.2.29".parse().unwrap();
    // Now and then the clock is wrong.
    let event = if rng.u8(..) == 0 {
        rng.u64(..2000)
    } else {
        event
    };
    Date(start.0 + (u128::from(event * 200) << 64) + u128::from(rng.u64(..)))
}

fn knots(rng: &mut Rng) -> Vec<&'static str> {
    let count = [0, 1, 1, 2, 2, 2, 3][rng.usize(..7)];
    let rarely = |rng: &mut Rng| rng.usize(..KNOTS.len()).min(rng.usize(..KNOTS.len()));
    (0..count).map(|_| KNOTS[rarely(rng)]).collect()
}

fn record(rng: &mut Rng, event: u64) -> Record {
    let heap = Heap::new(1 << 24).unwrap();
    let (date, wire) = (date(rng, event), heap.list(knots(rng)));
    let (tag, long) = (
        TAGS[rng.usize(..TAGS.len())],
        vec![b'k'; rng.usize(120..140)],
    );
    let noun = match rng.u8(..60) {
        0 => heap.noun(5),
        1 => heap.noun((date, 5)),
        2 => heap.noun((date, wire, 5)),
        3 => heap.noun((date, (wire, &long[..], 9), (wire, 0), 0)),
        4 => heap.noun((date, heap.list(["k"; 40]), &long[..], 0)),
        5 => heap.noun((date, wire, wire)),
        6 => heap.noun((&long[..], wire, tag, 0)),
        _ => heap.noun((date, wire, tag, rng.u64(..2) * rng.u64(..))),
    };
    let (mug, jam) = (rng.u32(..), noun.jam().unwrap());
    Record { event, mug, jam }
}

/// The heading of an event, by way of its noun.
fn slow_heading(record: &Record) -> Heading {
    let heap = Heap::new(1 << 24).unwrap();
    let event = heap.cue(&record.jam).unwrap();
    let name = |knot: Noun<'_>| match knot.atom().map(|atom| atom.bytes()) {
        Ok(bytes) if bytes.len() > 128 => printable(&bytes[..128]) + "...",
        Ok(bytes) => printable(&bytes),
        Err(_) => "?".into(),
    };
    let time = event.head().and_then(|date| date.atom()?.u128()).ok();
    let (time, wire, tag) = match time {
        _ if record.event == 1 => (None, String::new(), "lifecycle".into()),
        None => (None, String::new(), "?".into()),
        Some(time) => {
            let knots = event.at(6).into_iter().flat_map(Noun::items).flatten();
            let knots: Vec<String> = knots.take(32).map(name).collect();
            let wire = format!("/{}", knots.join("/"));
            (
                Some(Date(time)),
                wire,
                event.at(14).map_or("?".into(), name),
            )
        }
    };
    Heading { time, wire, tag }
}

struct Ship {
    _folder: TempDir,
    pier: Pier,
    rng: Rng,
    events: Vec<(Record, Heading)>,
}

impl Ship {
    fn new(seed: u64, events: u64) -> Ship {
        let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(seed));
        let identity = Identity {
            ship: 0,
            fake: true,
            lifecycle: 1,
        };
        let pier = Pier::create(&folder.path().join("zod"), identity, [record(&mut rng, 1)]);
        let mut ship = Ship {
            _folder: folder,
            pier: pier.unwrap(),
            rng,
            events: Vec::new(),
        };
        ship.log(events);
        ship
    }

    fn log(&mut self, count: u64) {
        let started = self.pier.start_with(1 << 30, TUNING, |_| {}).unwrap();
        for event in (started.log.last_event() + 1..).take(count as usize) {
            started.log.push(record(&mut self.rng, event)).unwrap();
            if event % 100 == 0 {
                started.log.flush().unwrap();
            }
        }
        started.log.close().unwrap();
        let records = self.pier.read(0).unwrap().map(Result::unwrap);
        self.events = records.map(|it| (it.clone(), slow_heading(&it))).collect();
    }

    fn update(&self) {
        let indexed = Index::update_with(&self.pier, FINE, |_, _| {}).unwrap();
        assert_eq!(indexed.last_event, self.events.last().unwrap().0.event);
        assert_eq!(Index::backlog(&self.pier, true).unwrap(), None);
    }

    fn path(&self, name: &str) -> PathBuf {
        self.pier.path().join(".urb").join(name)
    }

    fn filter(&mut self) -> Filter {
        let (rng, mut filter) = (&mut self.rng, Filter::default());
        let last = self.events.len() as u64 + 5;
        if rng.u8(..3) == 0 {
            filter.events = rng.u64(..last)..=rng.u64(..last);
        }
        let time = |rng: &mut Rng| self.events[rng.usize(..self.events.len())].1.time;
        filter.since = time(rng).filter(|_| rng.u8(..4) == 0);
        filter.until = time(rng).filter(|_| rng.u8(..4) == 0);
        for _ in 0..rng.u8(..3) {
            let knots = knots(rng).into_iter();
            let any = |knot| if rng.u8(..5) == 0 { "*" } else { knot };
            let knots: Vec<&str> = knots.map(any).collect();
            filter
                .wires
                .push(printable(format!("/{}", knots.join("/")).as_bytes()));
        }
        filter.tags = (0..rng.u8(..3))
            .map(|_| TAGS[rng.usize(..4)].into())
            .collect();
        filter
    }

    /// Asks some questions, and gives how many bytes of the log the index did not cover.
    #[track_caller]
    fn check(&mut self, questions: usize) -> u64 {
        let mut index = Index::open(&self.pier).unwrap();
        for question in 0..questions {
            let filter = if question == 0 {
                Filter::default()
            } else {
                self.filter()
            };
            let passing = self.events.iter();
            let passing = passing.filter(|(record, heading)| filter.passes(record.event, heading));
            let expected: Vec<Entry<'_>> = passing.map(|it| Entry::new(&it.0, &it.1)).collect();

            let mut rest = expected.iter();
            let listed = index.list(&filter, |entry| {
                assert_eq!(Some(&entry), rest.next(), "{filter:?}");
                ControlFlow::Continue(())
            });
            assert_eq!((listed.ok(), rest.next()), (Some(()), None), "{filter:?}");

            let count = self.rng.usize(..40);
            let newest = &expected[expected.len().saturating_sub(count)..];
            let ends = newest.first().zip(newest.last());
            let ends = ends.map(|(first, last)| (first.event, last.event));
            assert_eq!(index.newest(&filter, count as u64).unwrap(), ends);

            let mut sources = source::Sources::new(usize::MAX);
            for entry in &expected {
                sources.add(entry.heading, entry.bytes);
            }
            (sources.all).sort_by_key(|source| std::cmp::Reverse(source.total().bytes));
            assert_eq!(index.sources(&filter).unwrap(), sources.all, "{filter:?}");
        }
        let unindexed = index.unsaved_bytes;
        index.close();
        unindexed
    }
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    let mut found: Vec<PathBuf> = paths
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect();
    found.sort();
    found
}

/// Gives a way to put a folder back as it is now.
fn remember(folder: PathBuf) -> impl Fn() {
    let read = |path: PathBuf| (fs::read(&path).unwrap(), path);
    let saved: Vec<_> = files(&folder).into_iter().map(read).collect();
    move || {
        let _ = fs::remove_dir_all(&folder);
        for (bytes, path) in &saved {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, bytes).unwrap();
        }
    }
}

#[test]
fn answers_are_the_same_with_no_index_a_level_one_or_one_that_is_behind() {
    for seed in 0..2 {
        let mut ship = Ship::new(seed, 1500);
        assert!(ship.check(20) > 0);
        assert!(!ship.path("index").exists());
        ship.update();
        assert_eq!(ship.check(150), 0);
        ship.log(500);
        assert!(ship.check(20) > 0);
        ship.update();
        assert_eq!(ship.check(50), 0);
    }
}

#[test]
fn damage_to_any_file_of_the_index_changes_no_answer_and_is_mended() {
    let mut ship = Ship::new(7, 400);
    ship.update();
    let restore = remember(ship.path("index"));
    let paths = files(&ship.path("index"));
    assert!(paths.contains(&ship.path("index/db")));
    for path in paths {
        for damage in 0..8 {
            restore();
            let mut bytes = fs::read(&path).unwrap();
            let at = ship.rng.usize(..bytes.len());
            match damage {
                0 => bytes.truncate(at),
                1 => bytes.fill(0xff),
                2 => bytes.push(0),
                _ => bytes[at] ^= 1 << (damage - 3),
            }
            fs::write(&path, bytes).unwrap();
            if damage == 7 {
                fs::remove_file(&path).unwrap();
            }
            let is_harmless = damage == 2 && path.ends_with("seal");
            assert_eq!(ship.check(3) == 0, is_harmless, "{path:?} {damage}");
        }
        assert_eq!(ship.check(1), 0);
    }
}

#[test]
fn an_index_of_another_history_is_not_believed() {
    let mut ship = Ship::new(8, 700);
    let restore_log = remember(ship.path("log"));
    ship.log(900);
    ship.update();
    let restore_index = remember(ship.path("index"));
    // Ahead of the log, then of a log that has gone another way for less long, and for longer.
    for events in [0, 50, 1500] {
        restore_log();
        ship.log(events);
        restore_index();
        ship.check(20);
        restore_index();
        ship.update();
        assert_eq!(ship.check(20), 0);
    }
    let mut other = Ship::new(9, 700);
    fs::rename(ship.path("index"), other.path("index")).unwrap();
    assert!(other.check(5) > 0);
}

#[test]
fn damage_to_the_log_is_named_with_an_index_or_without() {
    let ship = Ship::new(10, 1500);
    let segments = files(&ship.path("log"));
    let restore_log = remember(ship.path("log"));
    ship.update();
    let restore_index = remember(ship.path("index"));
    for (damage, has_index) in (0..3).flat_map(|damage| [(damage, true), (damage, false)]) {
        restore_log();
        restore_index();
        if !has_index {
            fs::remove_dir_all(ship.path("index")).unwrap();
        }
        let mut bytes = fs::read(&segments[1]).unwrap();
        bytes[9000] ^= 1;
        match damage {
            2 => fs::write(&segments[1], bytes).unwrap(),
            missing => fs::remove_file(&segments[missing]).unwrap(),
        }
        let sound = ship.pier.read(1).into_iter().flatten().flatten().count();
        let cause = ship.pier.read(1).and_then(|all| all.last().unwrap());
        let mut count = 0;
        let mut index = Index::open(&ship.pier).unwrap();
        let listed = index.list(&Filter::default(), |_| {
            count += 1;
            ControlFlow::Continue(())
        });
        assert_eq!(
            listed.unwrap_err().to_string(),
            cause.unwrap_err().to_string()
        );
        assert_eq!(count, sound);
    }
}

#[test]
fn endless_sources_and_huge_events_keep_the_index_small() {
    let (mut ship, heap) = (Ship::new(11, 10), Heap::new(1 << 26).unwrap());
    let started = ship.pier.start(1 << 30, |_| {}).unwrap();
    for event in 12..3000 {
        let data = vec![1_u8; if event % 1000 == 0 { 600_000 } else { 1 }];
        let (date, knot) = (date(&mut ship.rng, event), format!("k{event}"));
        let jam = heap.noun((date, heap.list([&*knot]), "a", &data[..])).jam();
        let (mug, jam) = (0, jam.unwrap());
        started.log.push(Record { event, mug, jam }).unwrap();
    }
    started.log.close().unwrap();
    drop(started.snapshots);
    ship.log(1);
    let indexed = Index::update(&ship.pier, |_, _| {}).unwrap();
    assert!(indexed.bytes < 600 << 10, "{indexed:?}");
    assert_eq!(ship.check(5), 0);
}

#[test]
fn a_chapter_that_makes_no_sense_is_still_safe_to_decode() {
    let mut ship = Ship::new(12, 300);
    ship.update();
    let index = Index::open(&ship.pier).unwrap();
    let sound = index.chapters.values().next().unwrap();
    assert_eq!(Encoded::new(&sound.decode()).bytes, sound.bytes);
    for _ in 0..500 {
        let mut chapter = sound.clone();
        let at = ship.rng.usize(..chapter.bytes.len());
        chapter.bytes[at] ^= ship.rng.u8(1..);
        assert!(Encoded::check(&chapter.bytes).is_none());
        chapter.decode().candidates(&ship.filter());
    }
}

#[test]
fn a_wire_is_matched_by_its_first_knots() {
    let passes = |wanted: &str, wire: &str| {
        let (mut filter, mut heading) = (Filter::default(), Heading::default());
        (filter.wires, heading.wire) = (vec![wanted.into()], wire.into());
        filter.passes(1, &heading)
    };
    for wanted in ["/", "/b", "/b/", "/b/behn", "/*/behn/7"] {
        assert!(
            passes(wanted, "/b/behn/7") && !passes(wanted, ""),
            "{wanted}"
        );
    }
    for wanted in ["/b/be", "/behn", "//b", "/b/behn/7/*"] {
        assert!(!passes(wanted, "/b/behn/7"), "{wanted}");
    }
    assert!(passes("//arvo", "//arvo") && passes("//", "//arvo"));
}

//! Questions put to the log.

mod index;
mod mass;
mod packets;
mod past;
mod questions;

use serde_json::Value;
use vere_noun::{Date, Heap};
use vere_persistence::{Pier, Record, Sealed};

use crate::support::{Home, jam};

const PORTS: &str = "--http-port 0 --ames-port 0";

/// The objects that a command prints, one a line.
#[track_caller]
fn objects(home: &Home, line: &str) -> Vec<Value> {
    let lines = home.vere(&format!("{line} --json")).ok();
    lines.lines().map(|line| line.parse().unwrap()).collect()
}

/// The numbers of the events that `log list` chooses.
#[track_caller]
fn numbers(home: &Home, options: &str) -> Vec<u64> {
    let events = objects(home, &format!("log list {options}"));
    let number = |event: &Value| event["event"].as_u64().unwrap();
    events.iter().map(number).collect()
}

/// Makes a pier of the log of `zod`, a tiny ship, followed by made-up events up to `last`.
///
/// Event N is N minutes into ~2024.3.1. Every 500th is typed, every other tenth is a web request
/// with a wire of its own, and the rest are packets of `packet_bytes`.
fn add_long_log(home: &Home, name: &str, last: u64, packet_bytes: usize) {
    let (heap, packet) = (Heap::new(1 << 30).unwrap(), vec![7_u8; packet_bytes]);
    let start: Date = "~2024.3.1".parse().unwrap();
    home.copy_log(name, |records| {
        for event in records.len() as u64 + 1..=last {
            let request = ["e", "http-server", "0v7", &event.to_string(), "1"];
            let ovum = match event {
                _ if event % 500 == 0 => heap.parse("[/d/term/1 %belt %ret ~]").unwrap(),
                _ if event % 10 == 0 => heap.noun((heap.list(request), "request", 0)),
                _ => heap.noun((heap.list(["a", "ames"]), "hear", (0, 0), &packet[..])),
            };
            let date = Date(start.0 + (u128::from(60 * event) << 64));
            let jam = heap.cell(date, ovum).jam().unwrap();
            records.push(Record { event, mug: 0, jam });
        }
    });
}

/// Makes a pier with the newest state of `zod`, its log from event `first` on, and one more event.
fn add_pruned_copy(home: &Home, name: &str, first: u64) {
    let pier = Pier::open(&home.path("zod")).unwrap();
    let mut saved = pier.load(u64::MAX, 1 << 30).unwrap().snapshot.unwrap();
    let sealed = Sealed {
        extent: saved.heap.seal(&saved.root),
        heap: &saved.heap,
        event: saved.event,
        mug: saved.mug,
    };
    let more = Record {
        event: pier.last_event().unwrap() + 1,
        mug: 0,
        jam: jam("[~2024.2.29 /a/wire %note 'hi']"),
    };
    let (path, records) = (home.path(name), pier.read(first).unwrap().chain([Ok(more)]));
    Pier::create_from(&path, pier.identity(), Some(sealed), records, |_| Ok(())).unwrap();
}

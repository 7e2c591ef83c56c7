//! The memory budget, compaction, and damaged snapshots.

mod brass;
mod budget;
mod compaction;
mod damage;
mod hoard;

use crate::support::{Home, Running, wait_until};
use hoard::Hoard;

const MIB: u64 = 1 << 20;

/// A home whose `zod` is a stopped ship of the hoard kernel, with the state `~[0]`.
fn home() -> Home {
    let home = Home::new();
    home.write("hoard.pill", hoard::pill());
    home.vere("boot zod --fake zod --pill hoard.pill --offline --exit")
        .ok();
    home
}

fn start(home: &Home, options: &str) -> (Running, Hoard) {
    let ship = home.start(options);
    (ship, Hoard::connect(&home.path("zod")))
}

fn resident_bytes(ship: &Running) -> u64 {
    hoard::process_bytes(ship.pid(), "status", "VmRSS")
}

fn peak_bytes(ship: &Running) -> u64 {
    hoard::process_bytes(ship.pid(), "status", "VmHWM")
}

/// Waits until every event is in a snapshot that has both its copies.
#[track_caller]
fn wait_for_snapshot(home: &Home) {
    let pier = vere_persistence::Pier::open(&home.path("zod")).unwrap();
    let newest = || {
        pier.snapshots()
            .unwrap()
            .first()
            .map(|saved| (saved.event, saved.copies))
    };
    let wanted = || Some((pier.last_event().unwrap(), 2));
    wait_until(|| newest() == wanted(), || format!("{:?}", newest()));
}

//! etcd stays small, however long the log grows.

use super::Site;
use crate::upkeep::count;

const MIB: u64 = 1 << 20;

/// Gives the size of etcd's database after each fifth of the events.
fn sizes(site: &Site, events: u64, padding: usize) -> [u64; 5] {
    let mut ship = site.start("zod", "");
    let mut load = site.load("zod");
    load.padding = padding;
    let sizes = [1, 2, 3, 4, 5].map(|fifths| {
        load.run_to(events * fifths / 5);
        site.etcd.database_bytes()
    });
    assert_eq!(load.resume(), events);
    ship.end_by(rustix::process::Signal::TERM).ok();
    println!(
        "MiB of database, by fifths: {:.1?}",
        sizes.map(|b| b as f64 / MIB as f64)
    );
    sizes
}

#[test]
#[ignore = "needs etcd, and takes minutes"]
fn soak_over_a_million_events_the_database_stays_under_256_mib() {
    let (site, events) = (Site::new(3, ""), count("VERE_EVENTS", 1_000_000));
    assert!(sizes(&site, events, 300)[4] < 256 * MIB);
    assert_eq!(site.restored_pokes("new"), events);
}

#[test]
#[ignore = "needs etcd"]
fn the_database_is_smaller_than_what_has_passed_through_it() {
    assert!(sizes(&Site::new(1, ""), 2000, 100_000)[4] < 150 * MIB);
}

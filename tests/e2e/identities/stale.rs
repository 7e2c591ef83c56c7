//! A ship whose galaxy knows more of it than it does itself is not started.

use super::network::*;
use crate::support::{Home, jam};

/// A kernel that has sent nine pings to ~nec on bone 4, at rift 2.
fn pill() -> Vec<u8> {
    let gate = |body: &str| format!("[[1 {body}] [1 0] 0 1]");
    let peek = gate("[1 ~ %omen ~ %noun ~ ~nec 2 3 4 8 10]");
    let (wish, poke) = (gate("[0 6]"), gate("[[1 0] 0 7]"));
    jam(&format!(
        "[%pill %pings ~[[[1 0] [1 0] 0 2] [[[0 0] {wish} {peek} {poke}] 0] 0 0 0] ~ ~]"
    ))
}

#[test]
fn a_stale_copy_is_refused_and_left_as_it_is() {
    let (home, network) = (Home::new(), Network::start());
    home.write("tiny.pill", pill());
    network.boot(&home, "ship", key_of(PLANET)).ok();
    let line = format!("run ship --exit {}", network.run_options());
    let run = |sighting| {
        *network.sighting.lock().unwrap() = sighting;
        home.vere(&line)
    };
    // Each is [version galaxy rift life (unit bone) (unit last-ping)].
    for level_or_behind in [
        "[1 1 2 3 [~ 4] ~ 9]",
        "[1 1 2 3 [~ 4] ~ 2]",
        "[1 1 2 3 [~ 4] ~]",
        "[1 1 1 2 [~ 4] ~ 500]",
    ] {
        let ended = run(Some(level_or_behind));
        assert!(!ended.err.contains("warning"), "{ended:?}");
        ended.ok();
    }
    let asked = network.server.heard().pop().unwrap();
    assert!(
        asked.starts_with("GET /~/boot/~sampel-palnet/4 "),
        "{asked}"
    );
    run(None).ok();
    run(Some("7")).fails(0, "warning: cannot ask ~nec");
    home.vere(&format!("{line}/down")).fails(0, "503");

    let log = home.contents("ship/.urb/log");
    run(Some("[1 1 3 4 [~ 4] ~]")).fails(1, "~nec knows of a later factory reset");
    let stale = run(Some("[1 1 2 3 [~ 4] ~ 10]"));
    stale.fails(
        1,
        "is a stale copy of ~sampel-palnet: ~nec has had 10 pings",
    );
    assert_eq!(home.contents("ship/.urb/log"), log);

    let requests = network.server.heard().len();
    // This does not count as loopback, yet if it were let through it would lead to our server.
    home.vere(&line.replace("localhost", "0.0.0.0")).ok();
    assert_eq!(network.server.heard().len(), requests);
}

#[test]
fn a_ship_is_not_booted_a_second_time_unless_it_was_reset() {
    let (home, network) = (Home::new(), Network::start());
    let boot = |pier, sighting| {
        *network.sighting.lock().unwrap() = Some(sighting);
        network.boot(&home, pier, key_of(PLANET))
    };
    boot("never", "[1 1 2 3 [~ 1] ~]").fails(1, "has been booted before, as ~nec knows");
    boot("never", "[1 1 3 3 ~ ~]").fails(1, "has had a factory reset since");
    assert!(!home.path("never").exists());
    boot("known-to-be-reset", "[1 1 2 3 ~ ~]").ok();
    boot("reset-just-now", "[1 1 1 2 [~ 1] ~]").ok();
}

//! Ships moved from and to C Vere.

mod peer;
mod refusals;
mod round_trips;

use std::fs;

use rustix::process::Signal;

use crate::support::Home;

/// The last line of a replay: the event and its mug.
fn replayed(home: &Home, pier: &str) -> String {
    let out = home.vere(&format!("replay {pier}")).ok();
    out.lines().last().unwrap().into()
}

/// Runs a tiny ship for a line.
fn run_briefly(home: &Home, pier: &str) {
    let mut ship = home.spawn(&format!("run {pier} --offline"));
    ship.wait_for_err("ready");
    ship.echo("alive");
    ship.end_by(Signal::TERM).ok();
}

/// A home with the tiny ship `zod`, and that ship as C Vere's `c`, with no history before its
/// snapshot. Gives the snapshot's event too.
fn with_chopped_pier() -> (Home, usize) {
    let home = Home::with_ship();
    let event = home.tags().len();
    home.vere("export zod c").ok();
    let pier = vere_persistence::Pier::open(&home.path("zod")).unwrap();
    fs::remove_dir_all(home.path("c/.urb/log")).unwrap();
    let target =
        vere_persistence::c_vere::Target::create(&home.path("c"), pier.identity()).unwrap();
    target.roll(event as u64, &|_, _, _| true).unwrap();
    (home, event)
}

//! A ship under load is killed at random, as it starts, logs, snapshots, compacts and prunes.
//! `VERE_KILLS` says how often.

use std::thread;
use std::time::{Duration, Instant};

use rustix::process::Signal;

use super::load::{Kernel, Load};
use super::{PORTS, count, info, starter};
use crate::support::Home;

/// `longest` is how long a ship may live after its first acknowledgement.
fn kill_often(home: &Home, kernel: Kernel, kills: u64, longest: Duration) {
    let mut rng = fastrand::Rng::with_seed(kills);
    let snap_time = longest.as_secs_f64() / 4.0;
    let options = format!("--snap-time {snap_time} --log-budget 128KiB {PORTS}");
    let (mut acknowledged, mut sent) = (0, 0);
    let (mut starting_kills, mut replays) = (0, 0);
    for kill in 0..=kills {
        let began = Instant::now();
        let mut ship = home.start(&options);
        let start_time = began.elapsed();
        let mut load = Load::connect(&home.path("zod"), kernel);
        let found = load.resume();
        assert!(
            (acknowledged..=sent).contains(&found),
            "after {kill} kills it has {found} pokes, of {acknowledged} acknowledged"
        );
        if kill == kills {
            break;
        }

        load.padding = 200;
        load.run_to(found + 1);
        if rng.u8(..8) == 0 {
            load.ask_for_compaction();
        }
        let ended = thread::scope(|scope| {
            let life = longest.mul_f64(rng.f64());
            let ship = &mut ship;
            let killer = scope.spawn(move || {
                thread::sleep(life);
                ship.end_by(Signal::KILL)
            });
            load.run_to(u64::MAX);
            killer.join().unwrap()
        });
        assert_eq!(ended.status, None, "{ended:?}");
        assert!(!ended.err.contains("damaged"), "{ended:?}");
        replays += u64::from(ended.err.contains("replaying"));
        (acknowledged, sent) = (load.acknowledged, load.sent);

        if rng.u8(..5) == 0 {
            let mut ship = home.spawn(&format!("run zod --offline {options}"));
            thread::sleep(start_time.mul_f64(rng.f64()));
            assert_eq!(ship.end_by(Signal::KILL).status, None);
            starting_kills += 1;
        }
    }
    home.vere("check zod").ok();
    let (first, last) = (
        info(home, "zod", "first_event"),
        info(home, "zod", "events"),
    );
    println!(
        "{kills} kills under load and {starting_kills} while starting; {replays} replays; \
        {acknowledged} pokes acknowledged; the log holds events {first} to {last}"
    );
    assert!(acknowledged >= kills);
}

#[test]
fn the_starter_keeps_every_acknowledged_poke() {
    let longest = Duration::from_millis(300);
    kill_often(&starter(), Kernel::Starter, count("VERE_KILLS", 8), longest);
}

#[test]
#[ignore = "needs brass-417.pill"]
fn brass_arvo_keeps_every_acknowledged_poke() {
    let (home, longest) = (Home::new(), Duration::from_millis(1000));
    home.add_brass_ship("zod");
    kill_often(&home, Kernel::Arvo, count("VERE_KILLS", 3), longest);
}

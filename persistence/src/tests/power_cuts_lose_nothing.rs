//! A seeded ship appends, snapshots, compacts and prunes until it meets each fault at each step in
//! turn, and then lives on through another. `VERE_SIMULATION_RUNS` makes that go on for longer.

use std::io::ErrorKind;

use fastrand::Rng;

use super::world::{Fault, Tally, Verdict, World};
use super::*;
use crate::disk::Disk;
use crate::disk::memory::Faults;

/// Returns how many runs there were.
fn simulate(
    seed: u64,
    faults: &[Fault],
    ignored: Option<&'static str>,
    tally: &mut Tally,
) -> Verdict<u64> {
    let mut calm = World::new(seed, None);
    let before = calm.disk.state().steps;
    calm.live(false)?;
    let steps = calm.disk.state().steps - before;
    for (step, &fault) in (1..=steps).flat_map(|step| faults.iter().map(move |f| (step, f))) {
        let mut run = || {
            let mut world = World::new(seed, ignored);
            let own_seed = seed << 32 | step << 3 | fault as u64;
            world.luck = Rng::with_seed(own_seed);
            world.disk.state().reseed(own_seed);
            world.suffer(fault, step, tally)?;
            // Two flipped bits could be in the two copies of one snapshot.
            let kinds = faults.len() - usize::from(world.has_flipped_bit);
            let (fault, step) = (faults[world.luck.usize(..kinds)], world.luck.u64(1..80));
            world.suffer(fault, step, tally)?;
            world.disk.state().cut_power();
            world.live(true)
        };
        run().map_err(|broken| format!("seed {seed}, {fault:?} at step {step}: {broken}"))?;
    }
    Ok(steps * faults.len() as u64)
}

#[test]
fn no_acknowledged_event_is_lost_silently_and_no_wrong_state_is_loaded() {
    let wanted = std::env::var("VERE_SIMULATION_RUNS").map_or(500, |n| n.parse().unwrap());
    let (mut seed, mut runs, mut tally) = (0, 0, Tally::default());
    while runs < wanted {
        runs += simulate(seed, &Fault::ALL, None, &mut tally).unwrap();
        seed += 1;
    }
    println!("{runs} runs, of {seed} seeds: {tally:?}");
    assert!(tally.repairs > 0);
}

#[test]
fn the_simulation_fails_without_any_one_kind_of_sync() {
    for ending in [
        ".log",
        ".log.new",
        "/log",
        ".image",
        ".sums",
        ".root.new",
        "/snap",
        "identity.new",
    ] {
        let run = |seed| {
            simulate(
                seed,
                &[Fault::PowerCut],
                Some(ending),
                &mut Tally::default(),
            )
        };
        let noticed = (0..4).find_map(|seed| run(seed).err());
        let noticed = noticed.unwrap_or_else(|| panic!("{ending} needs no sync"));
        println!("with no sync of {ending}: {noticed}");
    }
}

#[test]
fn a_new_pier_is_whole_or_absent() {
    let calm = Memory::new(0);
    create_on(&calm).unwrap();
    let steps = calm.state().steps;
    for (step, seed) in (1..steps + 3).flat_map(|step| (0..12).map(move |seed| (step, seed))) {
        let disk = Memory::new(seed + 100 * step);
        let is_failure = seed % 3 == 0;
        if seed % 2 == 1 {
            disk.make_folder(Path::new("/zod")).unwrap();
            disk.sync_folder(Path::new("/")).unwrap();
        }
        let before = disk.list(Path::new("/")).unwrap();
        let step = step + disk.state().steps;
        match is_failure {
            true => disk.state().faults.fail_at = Some((step, ErrorKind::StorageFull)),
            false => disk.state().faults.halt_at = Some(step),
        }
        let created = create_on(&disk).is_ok();
        disk.state().faults = Faults::default();
        if is_failure && !created {
            assert_eq!(disk.list(Path::new("/")).unwrap(), before);
            assert!(disk.list(Path::new("/zod")).unwrap_or_default().is_empty());
        }
        if seed % 3 == 1 {
            disk.state().cut_power();
        }
        let pier = match Pier::open_on(Arc::new(disk.clone()), Path::new("/zod")) {
            Err(Error::NotAPier { .. }) if !created => create_on(&disk),
            found => found,
        };
        assert_eq!(read_all(&pier.unwrap()), records(1));
    }
}

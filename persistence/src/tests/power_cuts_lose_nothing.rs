//! A seeded ship appends, snapshots and compacts until its disk halts or fails, at every step in
//! turn, and then lives on through more faults. `VERE_SIMULATION_SEEDS` makes the run longer.

use std::io::ErrorKind;
use std::sync::mpsc::channel;

use fastrand::Rng;

use super::*;
use crate::disk::Disk;
use crate::disk::memory::Faults;
use crate::{Notice, Progress};

const ROUNDS: usize = 8;

struct World {
    disk: Memory,
    pier: Pier,
    rng: Rng,
    /// Every event pushed and not known to be lost.
    history: Vec<Record>,
    acknowledged: u64,
    saved: u64,
}

fn ensure(holds: bool, broken: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| broken.into())
}

impl World {
    fn new(seed: u64) -> World {
        let disk = Memory::new(seed);
        World {
            pier: create_on(&disk).unwrap(),
            disk,
            rng: Rng::with_seed(seed),
            history: records(1),
            acknowledged: 1,
            saved: 0,
        }
    }

    /// Checks what a start found, and replays the rest.
    fn recover(&mut self, ship: &mut Started) -> Result<Kernel, String> {
        let only_torn = |notice: &Notice| matches!(notice, Notice::TornTail { .. });
        ensure(ship.notices.iter().all(only_torn), "a damaged snapshot")?;
        let log: Result<Vec<Record>, Error> = self.pier.read(1).unwrap().collect();
        let log = log.map_err(|error| error.to_string())?;
        ensure(log.len() as u64 >= self.acknowledged, "an event was lost")?;
        ensure(self.history.starts_with(&log), "a wrong event")?;
        ensure(ship.log.last_event() == log.len() as u64, "a wrong count")?;

        let mut kernel = Kernel::from(ship.snapshot.take());
        ensure(kernel.event >= self.saved, "a snapshot was lost")?;
        let (before, after) = log.split_at(kernel.event as usize);
        ensure(kernel.is_after(before), "a wrong state")?;
        after.iter().for_each(|record| kernel.apply(record));
        // The ship goes on from here, so these can never be lost again.
        self.acknowledged = kernel.event;
        self.history = log;
        Ok(kernel)
    }

    /// One run of the ship, until it stops or its log fails.
    fn live(&mut self, rounds: usize) -> Result<(), String> {
        // The log's thread waits in each report, which makes the order of steps repeatable.
        let (reports, reported) = channel();
        let (resume, resumed) = channel();
        let started = self.pier.start_with(BUDGET, SMALL, move |progress| {
            let _ = reports.send(progress);
            let _ = resumed.recv();
        });
        let mut ship = match started {
            Ok(ship) => ship,
            Err(Error::Io { .. }) if rounds > 0 => return Ok(()),
            Err(error) => return Err(error.to_string()),
        };
        let resume = resume; // Dropped before the ship, whose thread may be waiting.
        let mut kernel = self.recover(&mut ship)?;

        for round in 0..rounds {
            for _ in 0..if round == 0 { 1 } else { self.rng.usize(1..5) } {
                let mut record = record(kernel.event + 1);
                record.jam = vec![self.rng.u8(1..); self.rng.usize(1..1500)];
                kernel.apply(&record);
                self.history.push(record.clone());
                ship.log.push(record).unwrap();
            }
            let mut is_waiting = round > 0;
            while self.acknowledged < kernel.event {
                if std::mem::replace(&mut is_waiting, true) {
                    resume.send(()).unwrap();
                }
                match reported.recv().unwrap() {
                    Progress::Durable(event) => self.acknowledged = event,
                    Progress::DiskFull(_) => {}
                    Progress::Failed(_) => return Ok(()),
                }
            }
            let saved = match self.rng.u8(..8) {
                0..3 => kernel.save(&mut ship.snapshots),
                3 => kernel.compact(&mut ship.snapshots),
                _ => continue,
            };
            self.saved = saved.map_or(self.saved, |saved| saved.event);
        }
        Ok(())
    }

    /// Lives with one fault at `step`, then suffers a power cut or is only killed.
    fn suffer(
        &mut self,
        fault: u8,
        step: u64,
        ignored: Option<&'static str>,
    ) -> Result<(), String> {
        let step = self.disk.state().steps + step;
        let mut faults = Faults::default();
        match fault {
            0 | 1 => faults.halt_at = Some(step),
            2 => faults.fail_at = Some((step, ErrorKind::StorageFull)),
            _ => {
                faults.fail_at = Some((step, ErrorKind::Other));
                // So that sometimes it cannot clear up after the failure.
                faults.halt_at = Some(step + self.rng.u64(1..4).pow(3));
            }
        }
        faults.ignore_syncs_of = ignored;
        self.disk.state().faults = faults;
        self.live(ROUNDS)?;
        self.disk.state().faults = Faults::default();
        if fault == 0 || (fault > 1 && self.rng.bool()) {
            self.disk.state().cut_power();
        }
        Ok(())
    }
}

/// Returns how many runs there were.
fn simulate(seed: u64, ignored: Option<&'static str>) -> Result<u64, String> {
    let mut calm = World::new(seed);
    let before = calm.disk.state().steps;
    calm.live(ROUNDS)?;
    let steps = calm.disk.state().steps - before;
    for (step, fault) in (1..=steps).flat_map(|step| (0..4).map(move |fault| (step, fault))) {
        let run = || {
            let mut world = World::new(seed);
            world.suffer(fault, step, ignored)?;
            world.rng = Rng::with_seed(seed << 32 | step << 2 | u64::from(fault));
            let (fault, step) = (world.rng.u8(..4), world.rng.u64(1..40));
            world.suffer(fault, step, ignored)?;
            world.disk.state().cut_power();
            world.live(0)
        };
        run().map_err(|broken| format!("seed {seed}, fault {fault} at step {step}: {broken}"))?;
    }
    Ok(steps * 4)
}

#[test]
fn no_acknowledged_event_is_lost_and_no_wrong_state_is_loaded() {
    let seeds = std::env::var("VERE_SIMULATION_SEEDS").map_or(2, |n| n.parse().unwrap());
    let runs: u64 = (0..seeds).map(|seed| simulate(seed, None).unwrap()).sum();
    println!("{runs} runs");
    assert!(runs > 100 * seeds);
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
    ] {
        let noticed = (0..4).any(|seed| simulate(seed, Some(ending)).is_err());
        assert!(noticed, "dropping the syncs of {ending} went unnoticed");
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

//! A seeded ship on the simulated disk, with a record of all that it has promised.

use std::io::ErrorKind;
use std::sync::mpsc::{Receiver, Sender, channel};

use fastrand::Rng;

use super::*;
use crate::disk::Disk;
use crate::disk::memory::Faults;
use crate::{Notice, Progress};

/// What broke, if anything.
pub type Verdict<T = ()> = Result<T, String>;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Fault {
    /// The step is torn, and some of what was not synced is lost.
    PowerCut,
    /// The process ends, and the disk loses nothing yet.
    Kill,
    /// One step finds no space, even if it is a sync.
    NoSpace,
    /// No file can grow, for some steps.
    FullDisk,
    /// One step fails. If it is a sync, the disk goes on showing data that it has lost.
    Failure,
    /// A power cut, and then one bit of one file changes.
    FlippedBit,
}

impl Fault {
    pub const ALL: [Fault; 6] = [
        Fault::PowerCut,
        Fault::Kill,
        Fault::NoSpace,
        Fault::FullDisk,
        Fault::Failure,
        Fault::FlippedBit,
    ];
}

/// What follows a round of appends.
#[derive(Clone, Copy)]
enum Chore {
    None,
    Snapshot,
    Compaction,
    Prune { rolls: bool },
}

const CHORES: [Chore; 7] = [
    Chore::None,
    Chore::None,
    Chore::Snapshot,
    Chore::Snapshot,
    Chore::Compaction,
    Chore::Prune { rolls: false },
    Chore::Prune { rolls: true },
];

/// How often a flipped bit led to each end.
#[derive(Default, Debug)]
pub struct Tally {
    /// A damaged log was named, and a repair lost what it said.
    pub repairs: u64,
    /// The only copy of the first event was named as damaged.
    pub beyond_repair: u64,
    /// The last batch lost both its mark and a bit, and was dropped with a notice.
    pub taken_for_torn: u64,
}

pub struct World {
    pub disk: Memory,
    /// Chooses what the ship does, so that every fault of one seed meets the same life.
    rng: Rng,
    /// Chooses the faults' details.
    pub luck: Rng,
    /// Syncs of paths that end like this do nothing.
    ignored: Option<&'static str>,
    /// Every event pushed and not known to be lost, from 1.
    history: Vec<Record>,
    acknowledged: u64,
    saved: u64,
    /// The log may start no later than this.
    may_start_at: u64,
    pub has_flipped_bit: bool,
    /// Whether the next start must tell of a torn tail.
    owes_notice: bool,
    is_over: bool,
}

fn ensure(holds: bool, broken: &str) -> Verdict {
    holds.then_some(()).ok_or_else(|| broken.into())
}

fn sound<T>(result: Result<T, Error>) -> Verdict<T> {
    result.map_err(|error| error.to_string())
}

/// The log's thread waits in each report, which makes the order of steps repeatable.
struct Reports {
    reported: Receiver<Progress>,
    resume: Sender<()>,
    is_waiting: bool,
}

impl Reports {
    /// The next durable event, or `None` if the log has failed.
    fn next_durable(&mut self) -> Option<u64> {
        loop {
            if std::mem::replace(&mut self.is_waiting, true) {
                self.resume.send(()).unwrap();
            }
            match self.reported.recv().unwrap() {
                Progress::Durable(event) => return Some(event),
                Progress::DiskFull(_) => {}
                Progress::Failed(_) => return None,
            }
        }
    }
}

impl World {
    pub fn new(seed: u64, ignored: Option<&'static str>) -> World {
        let disk = Memory::new(seed);
        create_on(&disk).unwrap();
        World {
            disk,
            rng: Rng::with_seed(seed),
            luck: Rng::with_seed(seed),
            ignored,
            history: records(1),
            acknowledged: 1,
            saved: 0,
            may_start_at: 1,
            has_flipped_bit: false,
            owes_notice: false,
            is_over: false,
        }
    }

    pub fn pier(&self) -> Verdict<Pier> {
        sound(Pier::open_on(
            Arc::new(self.disk.clone()),
            Path::new("/zod"),
        ))
    }

    /// Checks what a start found, and replays the rest.
    fn recover(&mut self, pier: &Pier, ship: &mut Started) -> Verdict<Kernel> {
        let is_torn = |notice: &Notice| matches!(notice, Notice::TornTail { .. });
        let is_expected = self.has_flipped_bit || ship.notices.iter().all(is_torn);
        ensure(is_expected, "a damaged snapshot")?;
        let is_owed = std::mem::take(&mut self.owes_notice);
        ensure(
            !is_owed || ship.notices.iter().any(is_torn),
            "a silent loss",
        )?;

        let (first, last) = (sound(pier.first_event())?, ship.log.last_event());
        ensure(first <= self.may_start_at, "history went unasked")?;
        ensure(last >= self.acknowledged, "an event was lost")?;
        self.history.truncate(last as usize);
        let log: Vec<Record> = sound(sound(pier.read(0))?.collect())?;
        let expected = self.history.get(first as usize - 1..last as usize);
        ensure(Some(&log[..]) == expected, "a wrong event")?;

        let mut kernel = Kernel::from(ship.snapshot.take());
        ensure(kernel.event >= self.saved, "a snapshot was lost")?;
        ensure(kernel.event + 1 >= first, "a state from before the log")?;
        let (before, after) = self.history.split_at(kernel.event as usize);
        ensure(kernel.is_after(before), "a wrong state")?;
        after.iter().for_each(|record| kernel.apply(record));
        // The ship goes on from here, so these can never be lost again.
        self.acknowledged = last;
        Ok(kernel)
    }

    /// One run of the ship, until it stops or its log fails. A calm one only starts.
    pub fn live(&mut self, is_calm: bool) -> Verdict {
        if self.is_over {
            return Ok(());
        }
        let ((report, reported), (resume, resumed)) = (channel(), channel());
        let pier = self.pier()?;
        let started = pier.start_with(BUDGET, SMALL, move |progress| {
            let _ = report.send(progress);
            let _ = resumed.recv();
        });
        let mut ship = match started {
            Err(Error::Io { .. }) if !is_calm => return Ok(()),
            started => sound(started)?,
        };
        // Dropped before the ship, whose thread may be waiting.
        let mut reports = Reports {
            reported,
            resume,
            is_waiting: false,
        };
        let mut kernel = self.recover(&pier, &mut ship)?;

        let mut chores = CHORES;
        self.rng.shuffle(&mut chores);
        for chore in chores.into_iter().filter(|_| !is_calm) {
            // Until the log's thread is held, more than one event would race with it.
            let most = if reports.is_waiting { 4 } else { 1 };
            for _ in 0..self.rng.usize(1..=most) {
                let mut record = record(kernel.event + 1);
                record.jam = vec![self.rng.u8(1..); self.rng.usize(1..1500)];
                kernel.apply(&record);
                self.history.push(record.clone());
                ship.log.push(record).unwrap();
            }
            while self.acknowledged < kernel.event {
                let Some(event) = reports.next_durable() else {
                    return Ok(());
                };
                self.acknowledged = event;
            }
            if let Chore::Prune { rolls: true } = chore {
                // It returns only once the log's thread has been let go again.
                let roller = ship.log.roller();
                std::thread::spawn(move || roller.roll());
                if reports.next_durable().is_none() {
                    return Ok(());
                }
            }
            let saved = match chore {
                Chore::None => continue,
                Chore::Compaction => kernel.compact(&mut ship.snapshots),
                _ => kernel.save(&mut ship.snapshots),
            };
            self.saved = saved.map_or(self.saved, |saved| saved.event);
            if let Chore::Prune { .. } = chore {
                let event = self.rng.u64(kernel.event / 2..kernel.event + 3);
                self.may_start_at = self.may_start_at.max(event);
                if let Err(error) = pier.prune(event) {
                    ensure(matches!(error, Error::Io { .. }), &error.to_string())?;
                }
            }
        }
        Ok(())
    }

    fn arm(&mut self, fault: Fault, step: u64) {
        let step = self.disk.state().steps + step;
        let mut faults = Faults::default();
        match fault {
            Fault::PowerCut | Fault::Kill | Fault::FlippedBit => faults.halt_at = Some(step),
            Fault::NoSpace => faults.fail_at = Some((step, ErrorKind::StorageFull)),
            Fault::FullDisk => faults.full_during = step..step + self.luck.u64(1..30),
            Fault::Failure => {
                faults.fail_at = Some((step, ErrorKind::Other));
                // So that sometimes it cannot clear up after the failure.
                faults.halt_at = Some(step + self.luck.u64(1..4).pow(3));
            }
        }
        faults.ignore_syncs_of = self.ignored;
        self.disk.state().faults = faults;
    }

    fn disarm(&mut self, fault: Fault) {
        self.disk.state().faults = Faults::default();
        let is_cut = matches!(fault, Fault::PowerCut | Fault::FlippedBit);
        if is_cut || (fault != Fault::Kill && self.luck.bool()) {
            self.disk.state().cut_power();
        }
    }

    /// Lives with one fault, `step` steps from now.
    pub fn suffer(&mut self, fault: Fault, step: u64, tally: &mut Tally) -> Verdict {
        self.arm(fault, step);
        self.live(false)?;
        self.disarm(fault);
        if fault == Fault::FlippedBit && !self.is_over {
            self.flip_bit();
            self.heed_check(tally)?;
        }
        Ok(())
    }

    fn flip_bit(&mut self) {
        let folders = ["/zod/.urb/log", "/zod/.urb/snap"].map(Path::new);
        let files_in = |folder: &Path| -> Vec<PathBuf> {
            let names = self.disk.list(folder).unwrap();
            names.iter().map(|name| folder.join(name)).collect()
        };
        let mut choices = folders.map(files_in).to_vec();
        choices.retain(|files| !files.is_empty());
        let files = self.luck.choice(choices).unwrap();
        let file = self.luck.choice(files).unwrap();
        self.disk.state().flip_bit(&file, self.luck.usize(..));
        self.has_flipped_bit = true;
        // While the log is whole, a snapshot may have only one copy.
        if file.starts_with(folders[1]) {
            self.saved = 0;
        }
    }

    /// Does what an owner would: checks the pier, and repairs its log if that is damaged.
    fn heed_check(&mut self, tally: &mut Tally) -> Verdict {
        let pier = self.pier()?;
        let checked = sound(pier.check(|_| true))?;
        let Some(damaged) = checked.damage.iter().find_map(|found| found.events) else {
            ensure(checked.can_start, "one flipped bit stopped the ship")?;
            if checked.last_event < self.acknowledged {
                tally.taken_for_torn += 1;
                (self.acknowledged, self.owes_notice) = (checked.last_event, true);
                return self.live(true);
            }
            return Ok(());
        };
        if !checked.can_start {
            let steps = self.disk.state().steps;
            ensure(start(&pier).is_err(), "it started on a damaged log")?;
            ensure(self.disk.state().steps == steps, "a refused start wrote")?;
        }
        let plan = match pier.plan_repair() {
            Err(Error::BeyondRepair { .. }) if self.saved == 0 && damaged.first == 1 => {
                tally.beyond_repair += 1;
                self.is_over = true;
                return Ok(());
            }
            plan => sound(plan)?.ok_or("no repair for a damaged log")?,
        };
        tally.repairs += 1;
        let named = (plan.lost_events).map_or(plan.last_event, |e| e.last.unwrap_or(u64::MAX));
        ensure(named >= self.acknowledged, "a repair hid a loss")?;
        let least = self.saved.max(damaged.first - 1);
        ensure(plan.last_event >= least, "a repair lost too much")?;
        self.acknowledged = self.acknowledged.min(plan.last_event);
        self.may_start_at = self.may_start_at.max(plan.first_event);

        let (fault, step) = (Fault::ALL[self.luck.usize(..5)], self.luck.u64(1..30));
        self.arm(fault, step);
        let _ = pier.repair();
        self.disarm(fault);
        sound(pier.repair())?;
        ensure(
            sound(pier.last_event())? == plan.last_event,
            "a repair broke its word",
        )
    }
}

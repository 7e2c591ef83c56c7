//! A ship and its standby, under load, meet one seeded fault after another.
//! `VERE_ROUNDS` says how many, and `VERE_SEED` which.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use std::{fs, mem};

use fastrand::Rng;
use rustix::process::Signal;
use vere_noun::Heap;
use vere_persistence::Pier;

use super::Site;
use super::checker::{Poke, check};
use super::relay::{Carries, Relay};
use crate::support::{Running, wait_until};
use crate::upkeep::load::{Kernel, Load};
use crate::upkeep::{PORTS, count};

const MEMBERS: usize = 3;
const PIERS: [&str; 2] = ["zod", "standby"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
enum Fault {
    KillLeader,
    KillShipAndDeletePier,
    PausePastLease,
    CutOff,
    LoseAnswers,
}

/// One process.
struct Life {
    id: usize,
    ship: Running,
    client: Option<JoinHandle<Vec<Poke>>>,
}

struct World {
    site: Site,
    relays: [Relay; 2],
    lives: [Option<Life>; 2],
    births: usize,
    history: Vec<Poke>,
    rng: Rng,
}

/// Returns once it has connected. Its pokes are numbered from just after `first`.
fn client(pier: PathBuf, life: usize, first: u64, rng: Rng) -> JoinHandle<Vec<Poke>> {
    let (connected, has_connected) = mpsc::channel();
    let thread = thread::spawn(move || {
        let load = Load::connect(&pier, Kernel::Starter);
        connected.send(()).unwrap();
        poke(load, life, (life as u64) << 24 | first, rng)
    });
    has_connected.recv().unwrap();
    thread
}

/// Pokes in bursts until the ship has gone. Now and then they are too large for one request.
fn poke(mut load: Load, life: usize, first: u64, mut rng: Rng) -> Vec<Poke> {
    let mut history = Vec::new();
    (load.sent, load.acknowledged) = (first, first);
    loop {
        let (sent, before, is_large) = (Instant::now(), load.sent, rng.u8(..) < 4);
        load.padding = if is_large { 700_000 } else { rng.usize(..2000) };
        let last = before + if is_large { 3 } else { rng.u64(1..40) };
        load.run_to(last);
        let answered = Instant::now();
        history.extend((before + 1..=load.sent).map(|number| Poke {
            number,
            life,
            sent,
            acknowledged: (number <= load.acknowledged).then_some(answered),
        }));
        if load.acknowledged < last {
            return history;
        }
        thread::sleep(Duration::from_millis(rng.u64(..10)));
    }
}

impl World {
    fn life(&mut self, slot: usize) -> &mut Life {
        self.lives[slot].as_mut().unwrap()
    }

    fn bury(&mut self, slot: usize) {
        let mut life = self.lives[slot].take().unwrap();
        let ended = life.ship.wait();
        if ended.status.is_some() {
            ended.fails(1, "another process took over");
        }
        self.history
            .extend(life.client.into_iter().flat_map(|it| it.join().unwrap()));
    }

    /// Does what a supervisor would, and says whether a slot's process has said that it is ready.
    fn tend(&mut self, slot: usize) -> bool {
        let pier = PIERS[slot];
        if self.lives[slot]
            .as_mut()
            .is_some_and(|life| life.ship.has_ended())
        {
            self.bury(slot);
        }
        if self.lives[slot].is_none() {
            if !self.site.home.path(pier).exists() {
                self.site.restore(pier);
            }
            let cluster = format!("--etcd {} --archive archive", self.relays[slot].urls);
            let options = format!("--offline --standby --lease 2 --snap-time 1 {PORTS}");
            let ship = self
                .site
                .home
                .spawn(&format!("run {pier} {options} {cluster}"));
            self.births += 1;
            let (id, client) = (self.births, None);
            self.lives[slot] = Some(Life { id, ship, client });
        }
        let (path, rng) = (self.site.home.path(pier), self.rng.clone());
        let life = self.life(slot);
        if life.client.is_none() && life.ship.err().contains("~zod: ready") {
            life.client = Some(client(path, life.id, 0, rng));
        }
        life.client.is_some()
    }

    fn wait_for(&mut self, mut done: impl FnMut(&mut World) -> bool) {
        let said = std::cell::RefCell::new(Vec::new());
        let look = || {
            said.replace(
                self.lives
                    .iter()
                    .flatten()
                    .map(|life| life.ship.err())
                    .collect(),
            );
            done(self)
        };
        wait_until(look, || said.borrow().join("\n\n"));
    }

    /// Waits for one writer and one standby, and gives the writer's slot.
    fn settle(&mut self) -> usize {
        self.wait_for(|world| {
            let is_ready = [0, 1].map(|slot| world.tend(slot));
            let standby = world.life(usize::from(is_ready[0])).ship.err();
            is_ready[0] != is_ready[1] && standby.contains("standing by")
        });
        usize::from(self.life(0).client.is_none())
    }

    /// Once the other has taken over, the deposed writer gets new pokes, and is then let go on.
    fn depose(&mut self, writer: usize, release: impl FnOnce(&mut World)) {
        self.wait_for(|world| world.tend(1 - writer));
        thread::sleep(Duration::from_millis(self.rng.u64(50..200)));
        let (id, rng) = (self.life(writer).id, self.rng.fork());
        let late = client(self.site.home.path(PIERS[writer]), id, 1 << 23, rng);
        thread::sleep(Duration::from_millis(50));
        release(self);
        self.bury(writer);
        let late = late.join().unwrap();
        assert!(late.iter().all(|poke| poke.acknowledged.is_none()));
        self.history.extend(late);
    }

    fn meet(&mut self, fault: Fault, writer: usize) {
        match fault {
            Fault::KillLeader => {
                let leader = self.site.etcd.leader();
                self.site.etcd.kill(leader);
                self.site.etcd.leader();
                thread::sleep(Duration::from_millis(self.rng.u64(..1500)));
                self.site.etcd.start();
            }
            Fault::KillShipAndDeletePier => {
                self.life(writer).ship.signal(Signal::KILL);
                self.bury(writer);
                // The child that updates its index may write there for a moment yet.
                let pier = self.site.home.path(PIERS[writer]);
                wait_until(|| fs::remove_dir_all(&pier).is_ok(), String::new);
            }
            Fault::PausePastLease => {
                self.life(writer).ship.signal(Signal::STOP);
                self.depose(writer, |world| world.life(writer).ship.signal(Signal::CONT));
            }
            Fault::CutOff => {
                self.relays[writer].set(Carries::OnlyRequests);
                thread::sleep(Duration::from_millis(self.rng.u64(..3) * 20));
                self.relays[writer].set(Carries::Nothing);
                self.depose(writer, |world| {
                    world.relays[writer].set(Carries::Everything)
                });
            }
            Fault::LoseAnswers => {
                self.relays[writer].set(Carries::OnlyRequests);
                thread::sleep(Duration::from_millis(self.rng.u64(1100..1600)));
                self.relays[writer].set(Carries::Everything);
            }
        }
    }
}

/// The numbers of the pokes in a log.
fn pokes_in(pier: &Path) -> Vec<u64> {
    let (mut heap, mut numbers) = (Heap::new(1 << 28).unwrap(), Vec::new());
    for record in Pier::open(pier).unwrap().read(1).unwrap() {
        let event = heap.cue(&record.unwrap().jam).unwrap();
        if let Ok([_now, _wire, tag, app, _, _add, number]) = event.tuple()
            && tag.is("poke")
            && app.is("counter")
        {
            numbers.push(number.u64().unwrap());
        }
        if heap.used_bytes() > 1 << 26 {
            heap.collect();
        }
    }
    numbers
}

#[test]
#[ignore = "needs etcd"]
fn no_acknowledged_poke_is_lost_or_doubled_and_there_is_one_writer() {
    use Fault::{CutOff, KillLeader, KillShipAndDeletePier, LoseAnswers, PausePastLease};
    let (site, seed) = (Site::new(MEMBERS, ""), count("VERE_SEED", 1));
    site.join(0);
    let mut world = World {
        relays: [0, 1].map(|_| Relay::new(&site.etcd, MEMBERS)),
        site,
        lives: [None, None],
        births: 0,
        history: Vec::new(),
        rng: Rng::with_seed(seed),
    };
    let mut faults = [
        KillLeader,
        KillShipAndDeletePier,
        PausePastLease,
        CutOff,
        LoseAnswers,
    ];
    let mut met = BTreeMap::<Fault, u32>::new();
    for round in 0..count("VERE_ROUNDS", 5) as usize {
        if round % faults.len() == 0 {
            world.rng.shuffle(&mut faults);
        }
        let (fault, writer) = (faults[round % faults.len()], world.settle());
        thread::sleep(Duration::from_millis(world.rng.u64(100..600)));
        world.meet(fault, writer);
        *met.entry(fault).or_default() += 1;
    }
    world.settle();
    thread::sleep(Duration::from_millis(200));
    for slot in 0..2 {
        world.life(slot).ship.signal(Signal::KILL);
    }
    (0..2).for_each(|slot| world.bury(slot));

    // The verdict is on what the cluster holds, with no help from either pier.
    let (site, history) = (&world.site, mem::take(&mut world.history));
    site.restore("last");
    let log = pokes_in(&site.home.path("last"));
    check(&history, &log).unwrap();
    for pier in PIERS {
        assert!(
            log.starts_with(&pokes_in(&site.home.path(pier))),
            "{pier} has another history"
        );
    }
    let _ship = site.start("last", "");
    let sum = site
        .home
        .vere("peek last /gx/counter/count")
        .ok()
        .replace('.', "");
    assert_eq!(sum.trim(), log.iter().sum::<u64>().to_string());

    let answered = history
        .iter()
        .filter(|poke| poke.acknowledged.is_some())
        .count();
    let (unanswered, kept) = (history.len() - answered, log.len() - answered);
    println!(
        "seed {seed}: {met:?}; {} processes; {answered} pokes acknowledged; \
        {unanswered} were not, of which {kept} were logged",
        world.births
    );
    assert!(answered > met.len());
}

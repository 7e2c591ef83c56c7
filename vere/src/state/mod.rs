//! A kernel at some event, and bringing it there from a snapshot or from the start of the log.

mod ahead;
pub mod shortcut;

use std::rc::Rc;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use vere_nock::{Machine, Mote};
use vere_noun::{Extent, Heap, Root};
use vere_persistence::{Pier, Record, Saved, Snapshot, Spill};
use vere_pill::Kernel;

use crate::engine::{self, Memory};
use crate::progress::Progress;
use crate::ship::{Activity, Stopped, Task};
use crate::{event, output};
use ahead::Ahead;

/// After work as slow as this, it is worth asking whether jets are missing.
const SLOW: Duration = Duration::from_secs(1);
/// A boot has ended by this event, unless it has very many desks or props.
const BOOT_EVENTS: u64 = 64;
/// A lifecycle names its first jets well within this.
const PROBE: Duration = Duration::from_millis(200);

pub struct State {
    pub kernel: Kernel,
    /// The last event that the kernel has taken.
    pub event: u64,
    /// The last warning about jets, so that it is given once.
    jet_warning: Option<String>,
    wiring: Wiring,
    spill: Spill,
}

/// Says where a machine's slogs and spin labels go.
type Wiring = Rc<dyn Fn(&mut Machine)>;

impl State {
    /// Whether nouns that are in no snapshot take a third of the memory.
    pub fn is_crowded(&self) -> bool {
        self.takes_one_part_in(3)
    }

    /// Whether sealing would give an event that ran out of memory enough more for a second try.
    pub fn is_cluttered(&self) -> bool {
        self.takes_one_part_in(16)
    }

    fn takes_one_part_in(&self, parts: u64) -> bool {
        let heap = self.kernel.heap();
        heap.used_bytes() > heap.budget_bytes() / parts
    }

    /// Takes a large state out of memory, as the ship's snapshots did when it ran, for a command
    /// that saves none.
    pub fn make_room(&mut self) {
        if self.is_crowded() {
            self.kernel.machine_mut().collect();
            if self.takes_one_part_in(6) {
                self.seal();
                if let Err(error) = self.spill.take(self.kernel.heap()) {
                    output::note(format_args!("warning: the state stays in memory: {error}"));
                }
            }
        }
    }

    pub fn seal(&mut self) -> Extent {
        let root = self.kernel.snapshot();
        self.kernel.machine_mut().seal(&root)
    }

    /// Applies `wiring` to the machine, and to any that takes its place.
    pub fn wire(&mut self, wiring: impl Fn(&mut Machine) + 'static) {
        wiring(self.kernel.machine_mut());
        self.wiring = Rc::new(wiring);
    }

    /// Goes on with the same kernel in another heap. No root of the old heap may be used again.
    pub fn move_to(&mut self, snapshot: Snapshot) -> Result<()> {
        let mut machine = engine::machine(snapshot.heap, false)?;
        (self.wiring)(&mut machine);
        let kernel = Kernel::restore(machine, &snapshot.root)?;
        assert_eq!(
            (snapshot.event, kernel.mug()),
            (self.event, self.kernel.mug())
        );
        self.kernel = kernel;
        Ok(())
    }

    pub fn lacks_jets(&self) -> bool {
        engine::unbound_warning(self.kernel.machine()).is_some()
    }

    /// Call as the work ends, for `--profile`.
    pub fn name_arms(&self) {
        engine::profile::name_arms(self.kernel.machine(), Some(self.kernel.core()));
    }

    /// Call between events.
    pub fn after_work(&mut self, began: Instant, note: impl Fn(String)) {
        self.kernel.machine_mut().tidy();
        if began.elapsed() >= SLOW {
            self.warn_of_jets(note);
        }
    }

    fn warn_of_jets(&mut self, note: impl Fn(String)) {
        let warning = engine::unbound_warning(self.kernel.machine());
        if warning != self.jet_warning {
            self.jet_warning.clone_from(&warning);
            warning.map(note);
        }
    }

    /// Fails unless the kernel has the stored mug. A stored 0 means that none was stored.
    fn check_mug(&self, label: &str, stored: u32) -> Result<()> {
        let (event, computed) = (self.event, self.kernel.mug());
        let (shown, found) = (output::mug(stored), output::mug(computed));
        ensure!(
            stored == 0 || stored == computed,
            "mug mismatch at event {event} ({label}): the log has {shown}, and we computed {found}"
        );
        Ok(())
    }
}

/// How to compute events that are not live: those of a boot or a replay.
pub struct Player<'a> {
    pub activity: &'a Activity,
    pub progress: &'a Progress,
    pub memory: Memory,
    pub check_jets: bool,
}

impl Player<'_> {
    /// The state in `snapshot`, or with none, the state after the log's lifecycle.
    pub fn resume(&self, pier: &Pier, snapshot: Option<Snapshot>) -> Result<State> {
        let Some(snapshot) = snapshot else {
            check_unpruned(pier)?;
            let machine = engine::machine(self.memory.heap()?, self.check_jets)?;
            let count = pier.identity().lifecycle;
            let records = pier.read(1)?.take(count as usize);
            let records = records.collect::<Result<Vec<Record>, _>>()?;
            ensure!(
                records.len() as u64 == count,
                "the log ends within the boot sequence"
            );
            let heap = machine.heap();
            let events = records
                .iter()
                .map(|record| Ok(heap.root(event::cue(heap, record)?)));
            let events = events.collect::<Result<Vec<Root>>>()?;
            // One noun has many jams, and another runtime may have written these.
            let jams = events.iter().map(|event| heap.get(event).jam());
            let jams = jams.collect::<Result<Vec<Vec<u8>>, _>>()?;
            let key = shortcut::lifecycle_key(jams.iter()).filter(|_| !self.check_jets);
            let entry = key.and_then(|key| key.read(heap));
            return self.lifecycle(machine, events, entry);
        };
        let (event, logged_mug) = (snapshot.event, snapshot.logged_mug);
        self.restore(pier, snapshot.heap, &snapshot.root, event, logged_mug)
    }

    /// The state that was saved as `root` after `event`, if it has the mug that the log has.
    /// Unless the caller has that mug, finding it takes a read of a whole segment.
    pub fn restore(
        &self,
        pier: &Pier,
        heap: Heap,
        root: &Root,
        event: u64,
        mut logged_mug: Option<u32>,
    ) -> Result<State> {
        let machine = engine::machine(heap, self.check_jets)?;
        let state = self.state(Kernel::restore(machine, root)?, event, None);
        // A pruned log may start just after the snapshot.
        if logged_mug.is_none() && event >= pier.first_event()? {
            let record = pier.read(event)?.next().transpose()?;
            logged_mug = record.map(|record| record.mug);
        }
        if let Some(mug) = logged_mug {
            state.check_mug("in the snapshot", mug)?;
        }
        Ok(state)
    }

    /// Makes a kernel from a log's first events, or from the compile cache's entry for them.
    pub fn lifecycle(
        &self,
        mut machine: Machine,
        events: Vec<Root>,
        entry: Option<Root>,
    ) -> Result<State> {
        let count = events.len() as u64;
        if let Some(entry) = entry {
            return Ok(self.state(shortcut::restore(machine, entry)?, count, None));
        }
        let jet_warning = probe_jets(&mut machine, &events);
        jet_warning.clone().map(self.progress.printer());
        engine::print_slogs(&mut machine, || 80, self.progress.printer());
        let task = Task::new(Some(count), "building the kernel".into());
        let interrupter = machine.heap().interrupter();
        let boot = || Kernel::boot(machine, &events);
        match self.activity.during(task, interrupter, boot).0 {
            Ok(kernel) => Ok(self.state(kernel, count, jet_warning)),
            Err(_) if self.activity.is_stopping() => Err(Stopped.into()),
            Err(failure) => {
                Err(anyhow!(self.memory.explain(&failure))).context("the kernel could not be built")
            }
        }
    }

    fn state(&self, kernel: Kernel, event: u64, jet_warning: Option<String>) -> State {
        let mut state = State {
            kernel,
            event,
            jet_warning,
            wiring: Rc::new(|_| {}),
            spill: Spill::default(),
        };
        let print = Rc::new(self.progress.printer());
        state.wire(move |machine| {
            let print = print.clone();
            engine::print_slogs(machine, || 80, move |text| print(text));
        });
        state.warn_of_jets(self.progress.printer());
        state
    }

    /// Replays the log up to event `last`, checking each mug, and calls `between` after each event.
    pub fn catch_up(
        &self,
        pier: &Pier,
        state: &mut State,
        last: u64,
        mut between: impl FnMut(&mut State),
    ) -> Result<()> {
        if state.event < last {
            let mut events = Ahead::start(pier, state.event + 1, last)?;
            while state.event < last {
                let (event, mug) = events.next(state.kernel.heap())?;
                let label = self.poke(state, event)?;
                state.check_mug(&label, mug)?;
                if state.event == BOOT_EVENTS {
                    shortcut::end(&mut state.kernel);
                }
                between(state);
            }
        }
        shortcut::end(&mut state.kernel);
        Ok(())
    }

    /// Applies the next event from its record, and checks its mug.
    pub fn apply(&self, state: &mut State, record: &Record) -> Result<()> {
        let heap = state.kernel.heap();
        let event = heap.root(event::cue(heap, record)?);
        let label = self.poke(state, event)?;
        state.check_mug(&label, record.mug)
    }

    /// Applies the next event and drops its effects. Gives the event's wire and tag.
    pub fn poke(&self, state: &mut State, event: Root) -> Result<String> {
        if self.activity.is_stopping() {
            return Err(Stopped.into());
        }
        let noun = state.kernel.heap().get(&event);
        let task = Task::new(
            Some(state.event + 1),
            event::label(noun.tail().unwrap_or(noun)),
        );
        let interrupter = state.kernel.heap().interrupter();
        let poke = || {
            let mut poked = state.kernel.poke(&event);
            // When it was live, the event may have had the whole budget to itself.
            if poked.as_ref().is_err_and(|crash| crash.mote == Mote::Meme) && state.is_cluttered() {
                drop(poked);
                state.seal();
                poked = state.kernel.poke(&event);
            }
            match poked {
                Ok(_effects) => Ok(()),
                Err(_) if self.activity.is_stopping() => Err(Stopped.into()),
                Err(crash) => {
                    let failure = self.memory.explain(&state.kernel.failure(crash));
                    Err(anyhow!("{}: {failure}", task.name()))
                }
            }
        };
        self.activity.during(task.clone(), interrupter, poke).0?;
        drop(event);
        state.event += 1;
        state.after_work(task.began, self.progress.printer());
        Ok(task.label)
    }
}

/// Fails if the log cannot be replayed from event 1, and says what can be.
fn check_unpruned(pier: &Pier) -> Result<()> {
    let first = pier.first_event()?;
    if first == 1 {
        return Ok(());
    }
    let snapshots = pier.snapshots()?;
    let way_out = match snapshots.iter().rfind(|saved| saved.event + 1 >= first) {
        Some(Saved { event, .. }) => format!(
            "its oldest snapshot is of event {event}, and `vere replay` without --from-start \
             checks the events after a snapshot; earlier ones need a backup from before the prune"
        ),
        None => "it has no sound snapshot either; restore a backup".into(),
    };
    bail!(
        "cannot replay from the start: events 1 to {} were pruned from the log of {:?}; {way_out}",
        first - 1,
        pier.path()
    )
}

/// Runs the first moments of a lifecycle, to see whether its jets bind. Without them it would not
/// end, so a warning that waited for its end would never be given.
fn probe_jets(machine: &mut Machine, events: &[Root]) -> Option<String> {
    let heap = machine.heap();
    let (subject, formula) = (heap.root(heap.list(events)), heap.root((2, (0, 3), (0, 2))));
    let interrupter = heap.interrupter();
    machine.on_slog(|_, _| {});
    thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        let interrupter = &interrupter;
        scope.spawn(move || {
            let _ = ended.recv_timeout(PROBE);
            interrupter.interrupt();
        });
        let _ = machine.nock(&subject, &formula);
    });
    interrupter.clear();
    engine::unbound_warning(machine)
}

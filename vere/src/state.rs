//! A kernel at some event, and bringing it there from a snapshot or from the start of the log.

use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use vere_nock::Machine;
use vere_noun::{Heap, Root};
use vere_persistence::{Pier, Record, Snapshot};
use vere_pill::Kernel;

use crate::engine::{self, Memory};
use crate::progress::Progress;
use crate::ship::{Activity, Stopped, Task};
use crate::{event, output};

/// After work as slow as this, it is worth asking whether jets are missing.
const SLOW: Duration = Duration::from_secs(1);
/// A lifecycle names its first jets well within this.
const PROBE: Duration = Duration::from_millis(200);

pub struct State {
    pub kernel: Kernel,
    /// The last event that the kernel has taken.
    pub event: u64,
    /// The last warning about jets, so that it is given once.
    jet_warning: Option<String>,
}

impl State {
    /// Whether nouns that are in no snapshot take half the memory.
    pub fn is_crowded(&self) -> bool {
        let heap = self.kernel.heap();
        heap.used_bytes() > heap.budget_bytes() / 2
    }

    /// Takes a large state out of the memory budget, as the ship's snapshots did when it ran.
    pub fn make_room(&mut self) {
        if self.is_crowded() {
            let root = self.kernel.snapshot();
            self.kernel.machine_mut().seal(&root);
        }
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
            let machine = engine::machine(self.memory.heap()?, self.check_jets)?;
            let count = pier.identity().lifecycle;
            let records = pier.read(1)?.take(count as usize);
            let events = records
                .map(|record| Ok(machine.heap().root(event::cue(machine.heap(), &record?)?)));
            let events = events.collect::<Result<Vec<Root>>>()?;
            ensure!(
                events.len() as u64 == count,
                "the log ends within the boot sequence"
            );
            return self.lifecycle(machine, events);
        };
        self.restore(pier, snapshot.heap, &snapshot.root, snapshot.event)
    }

    /// The state that was saved as `root` after `event`, if it has the mug that the log has.
    pub fn restore(&self, pier: &Pier, heap: Heap, root: &Root, event: u64) -> Result<State> {
        let mut machine = engine::machine(heap, self.check_jets)?;
        engine::print_slogs(&mut machine, || 80, self.progress.printer());
        let state = self.state(Kernel::restore(machine, root)?, event, None);
        // A pruned log may start just after the snapshot.
        if state.event >= pier.first_event()?
            && let Some(record) = pier.read(state.event)?.next()
        {
            state.check_mug("in the snapshot", record?.mug)?;
        }
        Ok(state)
    }

    /// Makes a kernel from a log's first events.
    pub fn lifecycle(&self, mut machine: Machine, events: Vec<Root>) -> Result<State> {
        let jet_warning = probe_jets(&mut machine, &events);
        jet_warning.clone().map(self.progress.printer());
        engine::print_slogs(&mut machine, || 80, self.progress.printer());
        let count = events.len() as u64;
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
        };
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
        let mut records = pier.read(state.event + 1)?;
        while state.event < last {
            let next = state.event + 1;
            let record: Record = records
                .next()
                .with_context(|| format!("the log ends before event {next}"))??;
            let heap = state.kernel.heap();
            let event = heap.root(event::cue(heap, &record)?);
            let label = self.poke(state, event)?;
            state.check_mug(&label, record.mug)?;
            between(state);
        }
        Ok(())
    }

    /// Applies the next event and drops its effects. Gives the event's wire and tag.
    pub fn poke(&self, state: &mut State, event: Root) -> Result<String> {
        if self.activity.is_stopping() {
            return Err(Stopped.into());
        }
        let kernel = &mut state.kernel;
        let noun = kernel.heap().get(&event);
        let task = Task::new(
            Some(state.event + 1),
            event::label(noun.tail().unwrap_or(noun)),
        );
        let interrupter = kernel.heap().interrupter();
        let poke = || match kernel.poke(&event) {
            Ok(_effects) => Ok(()),
            Err(_) if self.activity.is_stopping() => Err(Stopped.into()),
            Err(crash) => {
                let failure = self.memory.explain(&kernel.failure(crash));
                Err(anyhow!("{}: {failure}", task.name()))
            }
        };
        self.activity.during(task.clone(), interrupter, poke).0?;
        drop(event);
        state.event += 1;
        state.after_work(task.began, self.progress.printer());
        Ok(task.label)
    }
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

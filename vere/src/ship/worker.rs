//! The kernel thread's loop: one job at a time, from the queues to the log.

mod compute;
mod poke;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, anyhow};
use vere_nock::Machine;
use vere_noun::{Date, Heap};

use super::driver::{Failure, Witness};
use super::queues::{Answer, Job, Next, Question, Queues, Release, Work};
use super::registry::Router;
use super::sweeper::Sweeper;
use super::{Activity, Context, Outcome, Stopped, Store, Task, inject};
use crate::engine;
use crate::state::State;

pub struct Worker {
    state: State,
    store: Store,
    router: Router,
    context: Arc<Context>,
    activity: Arc<Activity>,
    sweeper: Sweeper,
    last_date: Date,
    last_trim: Option<Instant>,
}

/// On whose behalf an event runs. The runtime's own have no driver and no limit.
#[derive(Default)]
struct Terms {
    driver: Option<usize>,
    time_limit: Option<Duration>,
    fails_quietly: bool,
    witness: Option<Arc<dyn Witness>>,
}

impl Worker {
    pub fn new(
        mut state: State,
        store: Store,
        router: Router,
        context: Arc<Context>,
        activity: Arc<Activity>,
    ) -> Worker {
        let (wired, running) = (context.clone(), activity.clone());
        state.wire(move |machine| wire(machine, &wired, &running));
        Worker {
            state,
            store,
            router,
            context,
            activity,
            sweeper: Sweeper::default(),
            last_date: Date(0),
            last_trim: None,
        }
    }

    /// Serves until the queues close, then saves the ship.
    pub fn serve(mut self, queues: &Queues) -> Result<()> {
        match self.start().and_then(|()| self.take_jobs(queues)) {
            Err(error) if !error.is::<Stopped>() => Err(error),
            _ => self.store.close(&mut self.state),
        }
    }

    fn take_jobs(&mut self, queues: &Queues) -> Result<()> {
        let console = self.context.console.clone();
        let note = |text: String| console.note(text);
        loop {
            self.store.keeper.tend(&mut self.state, &note);
            self.heed_pressure()?;
            self.store
                .keeper
                .measure(&self.state, &self.context.metrics);
            self.sweeper.tend(self.state.kernel.machine_mut());
            self.store.wait_for_room(&self.activity, note);
            match queues.next(self.sweeper.deadline(self.store.keeper.deadline())) {
                Next::Job(job) if !self.activity.is_stopping() => {
                    let began = Instant::now();
                    self.store.expect_more(|| queues.has_jobs());
                    self.work(job)?;
                    self.state.after_work(began, note);
                    self.sweeper.after_work(began);
                }
                Next::Deadline => {}
                _ => return Ok(()),
            }
        }
    }

    /// The events that begin every run, ahead of any driver's.
    fn start(&mut self) -> Result<()> {
        let now = self.now();
        let heap = self.state.kernel.heap();
        let wyrd = heap.root((now, vere_pill::wyrd(heap, now)));
        let task = self.task(heap.get(&wyrd), &Terms::default());
        let effects = self.compute(task, |kernel| kernel.poke(&wyrd))?;
        let effects = effects.map_err(|goof| {
            let trace = goof.failure.trace;
            anyhow!("the kernel does not accept this runtime; upgrade vere\n{trace}")
        })?;
        vere_pill::check_wend(self.state.kernel.heap().get(&effects))?;
        self.commit(&wyrd, &effects)?;

        let mut entropy = [0; 64];
        getrandom::fill(&mut entropy).context("cannot get entropy from the system")?;
        let heap = self.state.kernel.heap();
        let wire = heap.list(["", "arvo"]);
        let options = &self.context.options;
        let verb = heap.root((wire, "verb", Some(!options.verbose)));
        let mut ova = vec![heap.root((wire, "wack", &entropy[..])), verb];
        if let Some(path) = &options.inject {
            ova.push(inject::read(path, heap)?);
        }
        for ovum in ova {
            self.poke(&ovum, &Terms::default())?;
        }
        Ok(())
    }

    fn work(
        &mut self,
        Job {
            driver,
            work,
            place,
        }: Job,
    ) -> Result<()> {
        drop(place);
        let release: Release = match work {
            Work::Poke {
                event,
                reply,
                queued,
            } => {
                let began = Instant::now();
                let terms = Terms {
                    driver: Some(driver),
                    time_limit: self.context.options.event_timeout.or(event.time_limit()),
                    fails_quietly: event.fails_quietly(),
                    witness: event.witness(),
                };
                let outcome = match self.at_edge(|heap| heap.root(event.ovum(heap))) {
                    Some(ovum) => self.poke(&ovum, &terms)?,
                    None => Outcome::Failed(Failure {
                        mote: "fail",
                        trace: "the driver could not encode the event".into(),
                    }),
                };
                let context = self.context.clone();
                context.metrics.compute_time.add(began.elapsed());
                Box::new(move || {
                    context.metrics.latency.add(queued.elapsed());
                    drop(reply.send(outcome));
                })
            }
            Work::Peek { question, answer } => match self.peek(question, answer, driver)? {
                Some(release) => release,
                None => return Ok(()),
            },
            Work::Compact(reply) => {
                self.store.keeper.ask_to_compact(self.state.event, reply);
                return Ok(());
            }
            Work::Snapshot(reply) => {
                self.store.keeper.ask_to_cover(self.state.event, reply);
                return Ok(());
            }
        };
        self.store.hold(self.state.event, vec![release]);
        Ok(())
    }

    /// Runs a driver's code, whose bugs must not stop the ship.
    fn at_edge<T>(&self, code: impl FnOnce(&Heap) -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(|| code(self.state.kernel.heap()))).ok()
    }

    fn peek(
        &mut self,
        question: Question,
        answer: Answer,
        driver: usize,
    ) -> Result<Option<Release>> {
        let Some(request) = self.at_edge(|heap| heap.root(question(heap))) else {
            return Ok(None);
        };
        let task = Task {
            driver: Some(driver),
            time_limit: self.context.options.event_timeout,
            ..Task::new(None, "a peek".into())
        };
        self.context.metrics.peeks.fetch_add(1, Relaxed);
        let found = self.compute(task, |kernel| kernel.peek(&request))?;
        let found = found.ok().flatten();
        Ok(found.and_then(|found| self.at_edge(|heap| answer(heap.get(&found)))))
    }
}

/// Sends a machine's slogs and spin labels to those who show them.
fn wire(machine: &mut Machine, context: &Arc<Context>, activity: &Arc<Activity>) {
    let (sized, shown, running) = (context.console.clone(), context.clone(), activity.clone());
    let print = move |text: String| {
        if let Some(witness) = running.witness() {
            witness.slog(&text);
        }
        if !shown.options.quiet {
            shown.console.note(text);
        }
    };
    engine::print_slogs(machine, move || sized.columns().into(), print);
    let running = activity.clone();
    machine.on_spin(move |labels| running.set_spin(labels));
}

//! The kernel thread's loop: one job at a time, from the queues to the log.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, anyhow};
use vere_nock::{Crash, Mote};
use vere_noun::{Date, Heap, Noun, Root};
use vere_persistence::Record;
use vere_pill::Kernel;

use super::activity::Cause;
use super::driver::{Failure, Witness};
use super::queues::{Answer, Job, Next, Question, Queues, Release, Work};
use super::registry::Router;
use super::sweeper::Sweeper;
use super::{Activity, Context, Outcome, Stopped, Store, Task, inject};
use crate::state::State;
use crate::{engine, event, output};

const SECOND: u128 = 1 << 64;
/// The least time between two events: 2^-16 seconds.
const TICK: u128 = 1 << 48;
/// An event that had to be stopped gets a short trace, so that the prompt is soon back: this many
/// frames, and this long to render them.
const STOPPED_TRACE_FRAMES: usize = 16;
const STOPPED_TRACE_TIME: Duration = Duration::from_millis(300);

pub struct Worker {
    state: State,
    store: Store,
    router: Router,
    context: Arc<Context>,
    activity: Arc<Activity>,
    sweeper: Sweeper,
    last_date: Date,
}

/// A crash, rendered both for the kernel and for people.
struct Goof {
    tang: Root,
    failure: Failure,
}

impl Goof {
    fn noun<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        heap.cell(self.failure.mote, &self.tang)
    }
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
        let machine = state.kernel.machine_mut();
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
        Worker {
            state,
            store,
            router,
            context,
            activity,
            sweeper: Sweeper::default(),
            last_date: Date(0),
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
            self.store.tend(&mut self.state, note);
            self.sweeper.tend(self.state.kernel.machine_mut());
            self.store.wait_for_room(&self.activity, note);
            let used = self.state.kernel.heap().used_bytes();
            self.context.metrics.heap_bytes.store(used, Relaxed);
            match queues.next(self.sweeper.deadline(self.store.deadline())) {
                Next::Job(job) if !self.activity.is_stopping() => {
                    let began = Instant::now();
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
            Work::Compact => {
                let text = match self.store.compact(&mut self.state) {
                    Ok(bytes) => {
                        self.context.metrics.compactions.fetch_add(1, Relaxed);
                        format!("vere: the state is compacted to {}", output::size(bytes))
                    }
                    Err(error) => format!("warning: the state was not compacted: {error}"),
                };
                self.context.console.note(text);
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

    /// Applies and logs `[wire card]`, or else a `%crud` that tells the kernel why it failed.
    ///
    /// These are two tasks, so an interrupt that is meant for the event cannot reach its `%crud`.
    fn poke(&mut self, ovum: &Root, terms: &Terms) -> Result<Outcome> {
        let now = self.now();
        let heap = self.state.kernel.heap();
        let event = heap.root((now, ovum));
        let task = Task {
            witness: terms.witness.clone(),
            ..self.task(heap.get(&event), terms)
        };
        let goof = match self.compute(task, |kernel| kernel.poke(&event))? {
            Ok(effects) => {
                if let Some(witness) = &terms.witness {
                    self.at_edge(|heap| witness.effects(heap.get(&effects)));
                }
                return self.commit(&event, &effects).map(|()| Outcome::Committed);
            }
            Err(goof) => goof,
        };
        self.context.metrics.failed_events.fetch_add(1, Relaxed);
        // An %evil event is a forgery, and logging forgeries would let anyone fill the disk.
        if goof.failure.mote == Mote::Evil.term() {
            self.tell_of_goofs(terms, &[&goof]);
            return Ok(Outcome::Failed(goof.failure));
        }

        let now = self.now();
        let heap = self.state.kernel.heap();
        let crud = heap.root((now, heap.list(["", "arvo"]), "crud", goof.noun(heap), ovum));
        let task = self.task(heap.get(&crud), terms);
        match self.compute(task, |kernel| kernel.poke(&crud))? {
            Ok(effects) => {
                self.tell_of_goofs(terms, &[&goof]);
                self.commit(&crud, &effects)?;
                Ok(Outcome::Replaced(goof.failure))
            }
            Err(second) => {
                self.tell_of_goofs(terms, &[&goof, &second]);
                let (first, second) = (goof.failure, second.failure);
                if terms.fails_quietly {
                    return Ok(Outcome::Failed(first));
                }
                let label = event::label(self.state.kernel.heap().get(ovum));
                let lines = [
                    &first.trace,
                    &format!("vere: {label} failed (%{})", first.mote),
                    &second.trace,
                    &format!("vere: so did its %crud (%{}); nothing changed", second.mote),
                ];
                for text in lines.into_iter().filter(|text| !text.is_empty()) {
                    self.context.console.note(text);
                }
                Ok(Outcome::Failed(first))
            }
        }
    }

    fn tell_of_goofs(&self, terms: &Terms, goofs: &[&Goof]) {
        if let Some(witness) = &terms.witness {
            self.at_edge(|heap| {
                witness.failed(heap.list(goofs.iter().map(|goof| goof.noun(heap))))
            });
        }
    }

    fn task(&self, event: Noun<'_>, terms: &Terms) -> Task {
        let label = event::label(event.tail().unwrap_or(event));
        Task {
            driver: terms.driver,
            time_limit: terms.time_limit,
            ..Task::new(Some(self.state.event + 1), label)
        }
    }

    /// Runs Nock as an interruptible task. What a stop interrupts never happened.
    fn compute<T>(
        &mut self,
        task: Task,
        work: impl FnOnce(&mut Kernel) -> Result<T, Crash>,
    ) -> Result<Result<T, Goof>, Stopped> {
        let kernel = &mut self.state.kernel;
        let interrupter = kernel.heap().interrupter();
        let (mut crash, cause) =
            match (self.activity).during(task.clone(), interrupter.clone(), || work(kernel)) {
                (Ok(product), _) => return Ok(Ok(product)),
                (Err(_), Some(Cause::Stop)) => return Err(Stopped),
                (Err(crash), cause) => (crash, cause),
            };
        let console = &self.context.console;
        let mote = match (crash.mote, cause) {
            (Mote::Intr, Some(Cause::Timeout)) => {
                console.note(format!("vere: {} ran out of time", task.name()));
                "alrm"
            }
            (Mote::Intr, _) => {
                console.note(format!("vere: {} was interrupted", task.name()));
                Mote::Intr.term()
            }
            (Mote::Meme, _) => {
                let budget = output::size(self.context.options.memory.bytes);
                let name = task.name();
                console.note(format!(
                    "vere: {name} ran out of memory (--memory is {budget})"
                ));
                Mote::Meme.term()
            }
            (mote, _) => mote.term(),
        };
        // A trace holds traps, so rendering it is Nock too, and need not end.
        let mut task = Task {
            began: Instant::now(),
            witness: None,
            ..task
        };
        if matches!(crash.mote, Mote::Intr | Mote::Meme) {
            crash.trace = kernel
                .heap()
                .root(innermost(kernel.heap().get(&crash.trace)));
            task.time_limit = Some(STOPPED_TRACE_TIME);
        }
        let (goof, _) = self
            .activity
            .during(task, interrupter, || kernel.goof(crash));
        let trace = goof.failure(kernel.heap()).trace.join("\n");
        Ok(Err(Goof {
            tang: goof.tang,
            failure: Failure { mote, trace },
        }))
    }

    /// Logs an event that the kernel has taken, and holds its effects until it is durable.
    fn commit(&mut self, event: &Root, effects: &Root) -> Result<()> {
        let heap = self.state.kernel.heap();
        self.state.event += 1;
        self.context.metrics.events.fetch_add(1, Relaxed);
        self.context
            .metrics
            .last_event
            .store(self.state.event, Relaxed);
        self.store.push(Record {
            event: self.state.event,
            mug: self.state.kernel.mug(),
            jam: heap.get(event).jam()?,
        })?;
        let effects = heap.get(effects).items().flatten();
        let releases =
            effects.filter_map(|effect| self.router.route(effect, &self.context.console));
        self.store.hold(self.state.event, releases.collect());
        Ok(())
    }

    /// The clock's time, nudged so that dates rise, unless the clock has been set back.
    fn now(&mut self) -> Date {
        let (clock, least) = (Date::now().0, self.last_date.0 + TICK);
        let is_close_behind = clock < least && least - clock < SECOND;
        self.last_date = Date(if is_close_behind { least } else { clock });
        self.last_date
    }
}

/// The innermost frames of a raw trace. The outer ones are the same for most events.
fn innermost(trace: Noun<'_>) -> Noun<'_> {
    let (heap, mut frames) = (trace.heap(), trace.items().flatten());
    let mut kept: Vec<Noun<'_>> = frames.by_ref().take(STOPPED_TRACE_FRAMES).collect();
    if let skipped @ 1.. = frames.count() {
        kept.push(heap.cell("lose", format!("[skipped {skipped} frames]").as_str()));
    }
    heap.list(kept)
}

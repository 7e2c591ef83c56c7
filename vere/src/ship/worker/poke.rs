//! One live event: dating it, logging it, and what is done when it fails.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::Result;
use vere_nock::Mote;
use vere_noun::{Date, Noun, Root};
use vere_persistence::Record;

use super::compute::Goof;
use super::{Terms, Worker};
use crate::ship::{Failure, Outcome, Task};
use crate::{event, output};

const SECOND: u128 = 1 << 64;
/// The least time between two events: 2^-16 seconds.
const TICK: u128 = 1 << 48;
/// The priorities of a `%trim`, and the least time between two.
const TRIM_GENTLY: u64 = 1;
const TRIM_HARD: u64 = 0;
const TRIM_EVERY: Duration = Duration::from_secs(60);

impl Worker {
    /// Applies and logs `[wire card]`, or else a `%crud` that tells the kernel why it failed.
    ///
    /// These are two tasks, so an interrupt that is meant for the event cannot reach its `%crud`.
    pub(super) fn poke(&mut self, ovum: &Root, terms: &Terms) -> Result<Outcome> {
        if let Some(failure) = self.refuse_if_too_large(ovum, terms)? {
            return Ok(Outcome::Failed(failure));
        }
        let mut failed = self.attempt(ovum, terms)?;
        if failed
            .as_ref()
            .is_some_and(|goof| goof.failure.mote == Mote::Meme.term())
        {
            self.trim(TRIM_GENTLY)?;
            let console = self.context.console.clone();
            let note = |text| console.note(text);
            if self.store.keeper.make_room(&mut self.state, &note) {
                console.note("vere: room was made, and the event is tried again");
                failed = self.attempt(ovum, terms)?;
            }
        }
        let Some(goof) = failed else {
            return Ok(Outcome::Committed);
        };
        self.context.metrics.failed_events.fetch_add(1, Relaxed);
        // An %evil event is a forgery, and logging forgeries would let anyone fill the disk.
        if goof.failure.mote == Mote::Evil.term() {
            self.tell_of_goofs(terms, &[&goof]);
            return Ok(Outcome::Failed(goof.failure));
        }

        let now = self.now();
        let heap = self.state.kernel.heap();
        let crud = heap.root((now, vere_pill::crud(goof.noun(heap), heap.get(ovum))));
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

    /// It must not reach the kernel, which could not then forget it.
    fn refuse_if_too_large(&self, ovum: &Root, terms: &Terms) -> Result<Option<Failure>> {
        let ovum = self.state.kernel.heap().get(ovum);
        let limit = match self.store.event_limit_bytes() {
            Some(limit) if ovum.jam()?.len() > limit => output::size(limit as u64),
            _ => return Ok(None),
        };
        let trace = format!("a replicated ship takes no event of over {limit}");
        if !terms.fails_quietly {
            let label = event::label(ovum);
            self.context
                .console
                .note(format!("vere: {label} was refused: {trace}"));
        }
        self.context.metrics.failed_events.fetch_add(1, Relaxed);
        let mote = Mote::Meme.term();
        Ok(Some(Failure { mote, trace }))
    }

    /// Applies and logs `[wire card]`, or says why it failed.
    fn attempt(&mut self, ovum: &Root, terms: &Terms) -> Result<Option<Goof>> {
        let now = self.now();
        let heap = self.state.kernel.heap();
        let event = heap.root((now, ovum));
        let task = Task {
            witness: terms.witness.clone(),
            ..self.task(heap.get(&event), terms)
        };
        match self.compute(task, |kernel| kernel.poke(&event))? {
            Ok(effects) => {
                if let Some(witness) = &terms.witness {
                    self.at_edge(|heap| witness.effects(heap.get(&effects)));
                }
                self.commit(&event, &effects).map(|()| None)
            }
            Err(goof) => Ok(Some(goof)),
        }
    }

    /// A state that cannot be saved stays in memory, so caches must go before events have to.
    pub(super) fn heed_pressure(&mut self) -> Result<()> {
        if self.state.is_crowded() && self.store.keeper.is_failing() && self.trim(TRIM_HARD)? {
            let machine = self.state.kernel.machine_mut();
            machine.forget_memos();
            machine.collect();
        }
        Ok(())
    }

    /// Asks the kernel to drop its caches, unless it was asked just now, and says whether it did.
    fn trim(&mut self, priority: u64) -> Result<bool> {
        if self
            .last_trim
            .is_some_and(|last| last.elapsed() < TRIM_EVERY)
        {
            return Ok(false);
        }
        self.last_trim = Some(Instant::now());
        let heap = self.state.kernel.heap();
        let trim = heap.root((heap.list(["", "arvo"]), "trim", priority));
        self.attempt(&trim, &Terms::default()).map(|_| true)
    }

    fn tell_of_goofs(&self, terms: &Terms, goofs: &[&Goof]) {
        if let Some(witness) = &terms.witness {
            self.at_edge(|heap| {
                witness.failed(heap.list(goofs.iter().map(|goof| goof.noun(heap))))
            });
        }
    }

    pub(super) fn task(&self, event: Noun<'_>, terms: &Terms) -> Task {
        let label = event::label(event.tail().unwrap_or(event));
        Task {
            driver: terms.driver,
            time_limit: terms.time_limit,
            ..Task::new(Some(self.state.event + 1), label)
        }
    }

    /// Logs an event that the kernel has taken, and holds its effects until it is durable.
    pub(super) fn commit(&mut self, event: &Root, effects: &Root) -> Result<()> {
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
    pub(super) fn now(&mut self) -> Date {
        let (clock, least) = (Date::now().0, self.last_date.0 + TICK);
        let is_close_behind = clock < least && least - clock < SECOND;
        self.last_date = Date(if is_close_behind { least } else { clock });
        self.last_date
    }
}

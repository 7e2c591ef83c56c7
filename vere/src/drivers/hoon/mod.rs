//! Compiles Hoon and lays out typed values, for a kernel that has no compiler of its own.
//!
//! An answer is an event, so the log holds the Nock, and a replay compiles nothing. A kernel that
//! never asks gets no event from this driver.

mod worker;

use std::time::Duration;

use anyhow::Result;
use vere_noun::{Heap, Mismatch, Noun};
use vere_pill::starter;

use crate::ship::{Driver, Event, Outcome, Port, wire_starts};

/// The largest jam of a job, and of an answer.
const LIMIT_JAM_BYTES: usize = 64 << 20;
/// An answer's event runs the Nock, and a script that has left cannot interrupt it.
const RUN_TIME: Duration = Duration::from_secs(300);

pub struct Hoon;

/// A jammed noun, or why there is none.
type Jammed = Result<Vec<u8>, String>;

fn jam(noun: Noun<'_>) -> Jammed {
    let jam = noun.jam().ok().filter(|jam| jam.len() <= LIMIT_JAM_BYTES);
    jam.ok_or_else(|| "this is over the compiler's limit of 64 MiB".into())
}

pub struct Request {
    id: u64,
    job: Jammed,
}

pub enum Task {
    /// Asks for the jobs that an earlier run left unanswered.
    Born,
    Answer(u64, Jammed),
}

impl Event for Task {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let wire = heap.list(["h", "hoon"]);
        let Task::Answer(id, outcome) = self else {
            return heap.noun((wire, "born", 0));
        };
        let outcome = match outcome.as_ref().map(|jam| heap.cue(jam)) {
            Ok(Ok(outcome)) => outcome,
            Ok(Err(error)) => starter::refusal(heap, &error.to_string()),
            Err(why) => starter::refusal(heap, why),
        };
        heap.noun((wire, "answer", *id, outcome))
    }

    fn time_limit(&self) -> Option<Duration> {
        Some(RUN_TIME)
    }
}

impl Driver for Hoon {
    const NAME: &'static str = "hoon";
    type Event = Task;
    type Effect = Request;

    fn effect(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Request>, Mismatch> {
        if !wire_starts(wire, "hoon") || !card.head()?.is("hoon") {
            return Ok(None);
        }
        let [_, id, job] = card.tuple()?;
        let (id, job) = (id.u64()?, jam(job));
        Ok(Some(Request { id, job }))
    }

    async fn run(mut port: Port<Self>) -> Result<()> {
        if port.ship.peek(ask_waiting, crate::ship::omen_flag).await == Some(true) {
            port.ship.poke(Task::Born).await.await;
        }
        drop(port.starting);
        while let Some(Request { id, job }) = port.effects.recv().await {
            let outcome = match job {
                Ok(job) => worker::work(job).await,
                refused => refused,
            };
            // The kernel heard of neither the answer nor its failure, and would wait for ever.
            if let Outcome::Failed(failure) = port.ship.poke(Task::Answer(id, outcome)).await.await
            {
                let why = format!("stopped: %{}", failure.mote);
                port.ship.poke(Task::Answer(id, Err(why))).await.await;
            }
        }
        Ok(())
    }
}

fn ask_waiting(heap: &Heap) -> Noun<'_> {
    heap.noun((Some(0), false, "once", "hx", "", heap.list(["waiting"])))
}

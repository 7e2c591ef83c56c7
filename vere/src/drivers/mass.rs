//! The kernel's requests to be weighed: `|mass`, and in newer kernels the thread `-mass`.

use anyhow::Result;
use vere_noun::{Heap, Mismatch, Noun};

use crate::mass::{self, Part};
use crate::ship::{Driver, Event, Port};

pub struct Mass;

pub enum Request {
    /// Print this report.
    Print(String),
    /// Send a report to Dill.
    Quac,
}

/// A kernel that cannot be weighed gets an empty report, so that no thread waits for ever.
pub struct Report(Option<Part>);

impl Event for Report {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let quacs = heap.list(self.0.iter().map(|part| part.quac(heap)));
        heap.noun((heap.list(["d", "term", "1"]), "quac", quacs))
    }
}

impl Driver for Mass {
    const NAME: &'static str = "mass";
    type Event = Report;
    type Effect = Request;

    fn effect(_wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Request>, Mismatch> {
        Ok(match card.head()?.is("quac") {
            true => Some(Request::Quac),
            false => mass::of_effect(card).map(Request::Print),
        })
    }

    async fn run(mut port: Port<Self>) -> Result<()> {
        drop(port.starting);
        while let Some(request) = port.effects.recv().await {
            match request {
                Request::Print(text) => port.context.console.note(text),
                Request::Quac => {
                    let part = port.ship.peek(mass::question, mass::of_answer).await;
                    port.ship.poke(Report(part)).await;
                }
            }
        }
        Ok(())
    }
}

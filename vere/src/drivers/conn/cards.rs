//! The events that requests become, and the effects that answer them.

use std::sync::{Arc, OnceLock};

use vere_noun::{Heap, Mismatch, Noun, Style, uv};

use super::reader::Jam;
use super::request::{Id, answer_with};
use crate::console::Blit;
use crate::drivers::term;
use crate::ship::{Event, Witness, wire_starts};

/// Keeps the `%bail` that answers a request, if its event fails.
pub struct Bail {
    pub id: Id,
    pub frame: OnceLock<Vec<u8>>,
}

impl Witness for Bail {
    fn failed(&self, goofs: Noun<'_>) {
        let frame = answer_with(&self.id, goofs.heap().cell("bail", goofs));
        let _ = self.frame.set(frame);
    }
}

/// A connection, as Khan's wires name it.
#[derive(Clone)]
pub struct Channel {
    pub instance: Arc<str>,
    pub number: u64,
}

impl Channel {
    fn wire<'h>(&self, heap: &'h Heap, last: Option<&str>) -> Noun<'h> {
        let number = heap.noun(self.number).print(Style::Plain, usize::MAX).text;
        let knots = ["k", "khan", &self.instance, &number];
        heap.list(knots.into_iter().chain(last))
    }
}

pub enum Task {
    Born(Arc<str>),
    Done(Channel),
    Fyrd(Channel, Jam, Arc<Bail>),
    Ovum(Jam, Arc<Bail>),
    /// For one of Dill's sessions.
    Shot(u64, Shot, Option<Arc<dyn Witness>>),
}

pub enum Shot {
    /// Links a new session to this ship's dojo.
    Open(vere_noun::Ship),
    Input(term::Input),
}

pub fn session_name(number: u64) -> String {
    format!("vere-{number}")
}

/// What follows a request's id.
pub fn body<'h>(jam: &Jam, heap: &'h Heap) -> Noun<'h> {
    jam.noun(heap).tail().unwrap_or(heap.noun(0))
}

impl Event for Task {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        match self {
            Task::Born(instance) => heap.noun((heap.list(["k", "khan", instance]), "born", 0)),
            Task::Done(channel) => heap.noun((channel.wire(heap, None), "done", 0)),
            Task::Fyrd(channel, jam, bail) => {
                heap.cell(channel.wire(heap, Some(&uv(&bail.id))), body(jam, heap))
            }
            Task::Ovum(jam, _) => match body(jam, heap).tuple() {
                Ok([_, vane, wire, card]) => heap.cell((vane, wire), card),
                Err(Mismatch) => heap.noun(0),
            },
            Task::Shot(number, shot, _) => {
                let task = match shot {
                    Shot::Open(ship) => heap.noun(("open", "hood", (*ship, "dojo"), 0)),
                    Shot::Input(input) => input.card(heap),
                };
                // The wire is the same in every run, because the session outlasts the run.
                let wire = heap.list(["d", "dojo", &number.to_string()]);
                heap.noun((wire, "shot", session_name(*number).as_str(), task))
            }
        }
    }

    fn witness(&self) -> Option<Arc<dyn Witness>> {
        match self {
            Task::Fyrd(_, _, bail) | Task::Ovum(_, bail) => Some(bail.clone()),
            Task::Shot(_, _, witness) => witness.clone(),
            Task::Born(_) | Task::Done(_) => None,
        }
    }
}

pub enum Gift {
    /// A thread's result, as the frame that carries it.
    Avow(Channel, Id, Vec<u8>),
    Blits(u64, term::Output),
}

impl Gift {
    pub fn read(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Gift>, Mismatch> {
        let heap = wire.heap();
        let number = |knot: Noun<'_>| heap.parse(&knot.atom()?.text()).map_err(|_| Mismatch);
        if wire_starts(wire, "khan") && card.head()?.is("avow") {
            let [_, instance, connection, id, _] = wire.tuple()?;
            let channel = Channel {
                instance: instance.atom()?.text().into(),
                number: number(connection)?.u64()?,
            };
            let id = number(id)?.atom()?.bytes().to_vec();
            let frame = answer_with(&id, card);
            Ok(Some(Gift::Avow(channel, id, frame)))
        } else if wire_starts(wire, "dojo") && card.head()?.is("blit") {
            let session = number(wire.at(6)?)?.u64()?;
            Ok(Some(Gift::Blits(session, term::output(card.tail()?)?)))
        } else {
            Ok(None)
        }
    }
}

/// What an event's effects draw on the ship's own console.
pub fn console_blits(effects: Noun<'_>) -> Vec<Blit> {
    let blits = |effect: Noun<'_>| match effect.tuple().ok()? {
        [wire, tag, blits] if tag.is("blit") && wire_starts(wire, "term") => {
            term::output(blits).ok()
        }
        _ => None,
    };
    let outputs = effects.items().flatten().filter_map(blits);
    outputs.flat_map(|output| output.blits).collect()
}

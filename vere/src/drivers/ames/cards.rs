//! The nouns that pass between the driver and the vane.

use std::time::Duration;

use vere_ames::{Heard, Lane};
use vere_noun::{Heap, Mismatch, Noun, Ship};

use crate::ship::{Event, wire_starts};

/// A stranger's packet must not hold the ship for ever, but one packet can complete an update,
/// and so start a build of the whole kernel.
const PACKET_TIME: Duration = Duration::from_secs(120);

pub enum Task {
    Born { instance: String },
    Hear(Heard),
}

impl Event for Task {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        match self {
            Task::Born { instance } => heap.noun((heap.list(["a", "newt", instance]), "born", 0)),
            Task::Hear(Heard { from, bytes, .. }) => {
                let card = ("hear", Lane::Address(*from), &bytes[..]);
                heap.cell(heap.list(["a", "ames"]), card)
            }
        }
    }

    fn time_limit(&self) -> Option<Duration> {
        matches!(self, Task::Hear(_)).then_some(PACKET_TIME)
    }

    fn fails_quietly(&self) -> bool {
        matches!(self, Task::Hear(_))
    }
}

#[derive(PartialEq, Eq, Debug)]
pub enum Gift {
    Send(Lane, Vec<u8>),
    /// The domains of galaxies.
    Turf(Vec<String>),
}

impl Gift {
    pub fn read(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Gift>, Mismatch> {
        // What Ames sends during a boot comes back through Dill.
        let wires = ["newt", "ames", "term"];
        if !wires.iter().any(|knot| wire_starts(wire, knot)) {
            return Ok(None);
        }
        let (tag, data) = card.cell()?;
        if tag.is("send") {
            let (lane, packet) = data.cell()?;
            let packet = packet.atom()?.bytes().to_vec();
            Ok(Lane::read(lane)?.map(|lane| Gift::Send(lane, packet)))
        } else if tag.is("turf") {
            let domains: Result<Vec<String>, _> = data.items().map(|turf| domain(turf?)).collect();
            Ok(Some(Gift::Turf(domains?)))
        } else {
            Ok(None)
        }
    }
}

/// A turf lists a domain's labels from the top down.
fn domain(turf: Noun<'_>) -> Result<String, Mismatch> {
    let labels = turf.items().map(|label| Ok(label?.atom()?.text()));
    let mut labels: Vec<String> = labels.collect::<Result<_, Mismatch>>()?;
    labels.reverse();
    Ok(labels.join("."))
}

pub fn ask_version(heap: &Heap) -> Noun<'_> {
    ask(heap, &["protocol", "version"])
}

pub fn version(found: Noun<'_>) -> Option<u8> {
    let version = answer(found)?.u64().ok()?;
    (version < 8).then_some(version as u8)
}

pub fn ask_lanes(heap: &Heap, ship: Ship) -> Noun<'_> {
    ask(heap, &["peers", &ship.to_string(), "forward-lane"])
}

pub fn lanes(found: Noun<'_>) -> Option<Vec<Lane>> {
    let lanes = answer(found)?.items();
    let lanes = lanes.filter_map(|lane| lane.and_then(Lane::read).transpose());
    lanes.collect::<Result<_, _>>().ok()
}

fn ask<'h>(heap: &'h Heap, path: &[&str]) -> Noun<'h> {
    heap.noun((0, false, "once", "ax", "", heap.list(path.iter().copied())))
}

/// The value in `[%noun value]`, which Arvo wraps with the full path as `[%omen path %noun value]`.
fn answer(found: Noun<'_>) -> Option<Noun<'_>> {
    let is_wrapped = found.head().ok()?.is("omen");
    let cask = if is_wrapped { found.at(7).ok()? } else { found };
    let (mark, value) = cask.cell().ok()?;
    mark.is("noun").then_some(value)
}

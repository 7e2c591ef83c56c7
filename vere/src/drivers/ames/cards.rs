//! The nouns that pass between the driver and the vane.

use std::time::Duration;

use vere_ames::{Heard, Lane, Notice, Stun};
use vere_noun::{Heap, Mismatch, Noun, Ship};

use crate::ship::{Event, wire_starts};

/// A stranger's packet must not hold the ship for ever, but one packet can complete an update,
/// and so start a build of the whole kernel.
const PACKET_TIME: Duration = Duration::from_secs(120);

pub enum Task {
    Born { instance: String },
    Hear(Heard),
    Notice(Notice),
}

impl Event for Task {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let card = match *self {
            Task::Born { ref instance } => {
                return heap.noun((heap.list(["a", "newt", instance]), "born", 0));
            }
            Task::Hear(ref heard) if heard.token.is_some() => {
                let (ip, port) = (heard.from.ip().to_bits(), heard.from.port());
                let lane = ("if", u64::from(ip), u64::from(port));
                heap.noun(("heer", lane, &heard.bytes[..]))
            }
            Task::Hear(ref heard) => {
                heap.noun(("hear", Lane::Address(heard.from), &heard.bytes[..]))
            }
            Task::Notice(Notice::Stun(what, galaxy, address)) => {
                let tag = match what {
                    Stun::Once => "once",
                    Stun::Stop => "stop",
                    Stun::Fail => "fail",
                };
                heap.noun(("stun", tag, u64::from(galaxy), Lane::Address(address)))
            }
            Task::Notice(Notice::Dear(ship, address)) => {
                heap.noun(("dear", ship, Lane::Address(address)))
            }
        };
        heap.cell(heap.list(["a", "ames"]), card)
    }

    fn time_limit(&self) -> Option<Duration> {
        matches!(self, Task::Hear(_)).then_some(PACKET_TIME)
    }

    fn fails_quietly(&self) -> bool {
        matches!(self, Task::Hear(_) | Task::Notice(Notice::Dear(..)))
    }
}

#[derive(PartialEq, Eq, Debug)]
pub enum Gift {
    Send(Lane, Vec<u8>),
    /// A Mesa packet.
    Push(Vec<Lane>, Vec<u8>),
    Nail(Ship, Vec<Lane>),
    /// The ship's sponsors.
    Saxo(Vec<Ship>),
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
        } else if tag.is("push") {
            let (list, packet) = data.cell()?;
            let packet = packet.atom()?.bytes().to_vec();
            Ok(Some(Gift::Push(lanes(list, Lane::read_mesa)?, packet)))
        } else if tag.is("nail") {
            let (who, list) = data.cell()?;
            Ok(Some(Gift::Nail(ship(who)?, lanes(list, Lane::read)?)))
        } else if tag.is("saxo") {
            let sponsors: Result<Vec<Ship>, _> = data.items().map(|who| ship(who?)).collect();
            Ok(Some(Gift::Saxo(sponsors?)))
        } else if tag.is("turf") {
            let domains: Result<Vec<String>, _> = data.items().map(|turf| domain(turf?)).collect();
            Ok(Some(Gift::Turf(domains?)))
        } else {
            Ok(None)
        }
    }
}

fn ship(noun: Noun<'_>) -> Result<Ship, Mismatch> {
    noun.atom()?.u128().map(Ship)
}

/// Those that lead nowhere are left out.
fn lanes(
    list: Noun<'_>,
    read: fn(Noun<'_>) -> Result<Option<Lane>, Mismatch>,
) -> Result<Vec<Lane>, Mismatch> {
    (list
        .items()
        .filter_map(|lane| lane.and_then(read).transpose()))
    .collect()
}

/// A turf lists a domain's labels from the top down.
fn domain(turf: Noun<'_>) -> Result<String, Mismatch> {
    let labels = turf.items().map(|label| Ok(label?.atom()?.text()));
    let mut labels: Vec<String> = labels.collect::<Result<_, Mismatch>>()?;
    labels.reverse();
    Ok(labels.join("."))
}

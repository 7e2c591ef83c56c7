//! What the kernel asks of the runtime itself, on whatever wire.

use anyhow::Result;
use vere_noun::{Heap, Mismatch, Noun};

use crate::ship::{Driver, Event, Port, omen_flag, wire_starts};

pub struct Arvo;

/// Asks every vane to drop its caches. Priority 0 is the most urgent.
pub struct Trim(u64);

impl Event for Trim {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        heap.cell(heap.list(["", "arvo"]), ("trim", self.0))
    }
}

pub enum Effect {
    Exit,
    Trim(u64),
    Compact,
    Upgraded,
    /// What `|mass` prints.
    Mass(String),
}

impl Driver for Arvo {
    const NAME: &'static str = "arvo";
    type Event = Trim;
    type Effect = Effect;

    fn effect(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Effect>, Mismatch> {
        let (tag, data) = card.cell()?;
        Ok(match &*tag.atom()?.bytes() {
            b"exit" | b"logo" => Some(Effect::Exit),
            // A kernel that gave our own event back would be trimmed for ever.
            b"trim" if wire_starts(wire, "") && wire.at(6).is_ok_and(|knot| knot.is("arvo")) => {
                None
            }
            b"trim" => Some(Effect::Trim(data.u64()?)),
            b"pack" | b"meld" => Some(Effect::Compact),
            b"vega" => Some(Effect::Upgraded),
            b"mass" => crate::mass::of_effect(card).map(Effect::Mass),
            _ => None,
        })
    }

    async fn run(mut port: Port<Self>) -> Result<()> {
        let console = &port.context.console;
        if port.ship.peek(lag, omen_flag).await == Some(true) {
            console.note("vere: a kernel update is waiting for a newer version of vere");
        }
        drop(port.starting);
        while let Some(effect) = port.effects.recv().await {
            match effect {
                Effect::Exit => port.ship.stop(),
                // A full queue is a queue of trims, and one more would add nothing.
                Effect::Trim(priority) => drop(port.ship.try_poke(Trim(priority))),
                Effect::Compact => {
                    let ship = port.ship.clone();
                    tokio::spawn(async move { ship.compact().await });
                }
                Effect::Upgraded => console.note("vere: the kernel was upgraded"),
                Effect::Mass(report) => console.note(report),
            }
        }
        Ok(())
    }
}

/// Has the kernel refused an update because the runtime is too old for it?
fn lag(heap: &Heap) -> Noun<'_> {
    let anyone = heap.cell(0, 0);
    heap.noun((anyone, false, "once", "", "", heap.list(["zen", "lag"])))
}

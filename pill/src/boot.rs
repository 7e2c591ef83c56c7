//! The events that make a ship.

use vere_nock::Machine;
use vere_noun::{Date, Heap, Noun, Root, Ship};

use crate::kelvin::arvo_wire;
use crate::{Kernel, Key, Pill, PillError, wyrd};

/// The dates of boot events are this far apart: 2^-16 seconds.
const TICK: u128 = 1 << 48;

/// What sets a new ship apart from others made from the same pill.
pub struct Birth {
    pub ship: Ship,
    pub entropy: [u8; 64],
    /// The first dated event is just after this.
    pub now: Date,
    /// Whether Arvo prints each move.
    pub verbose: bool,
}

/// The start of a ship's log: all of `lifecycle`, then all of `events`.
#[derive(Debug)]
pub struct BootEvents {
    /// For [`Kernel::boot`]. These have no dates and no mugs.
    pub lifecycle: Vec<Root>,
    /// Each is `[date wire card]`, for [`Kernel::poke`]. Their effects are not to be performed.
    pub events: Vec<Root>,
}

impl Pill {
    /// The events that boot a fake ship, in the order that C Vere 4.5 gives them.
    ///
    /// Refuses an ivory pill, and one whose sources need a newer runtime.
    pub fn boot_events(&self, heap: &Heap, birth: &Birth) -> Result<BootEvents, PillError> {
        self.events_for(heap, birth, heap.cell("fake", birth.ship))
    }

    /// Whether its kernel understands a [`Key`]. Real Arvo's identities are of another kind.
    pub fn takes_keys(&self) -> bool {
        self.name == "starter"
    }

    /// The same events for the ship of a key, which `birth` must name.
    pub fn boot_events_with_key(
        &self,
        heap: &Heap,
        birth: &Birth,
        key: &Key,
    ) -> Result<BootEvents, PillError> {
        self.events_for(heap, birth, key.dawn(heap))
    }

    pub(crate) fn events_for<'h>(
        &self,
        heap: &'h Heap,
        birth: &Birth,
        identity: Noun<'h>,
    ) -> Result<BootEvents, PillError> {
        if self.is_ivory {
            return Err(PillError::Ivory);
        }
        self.source_kelvins(heap).check()?;
        let (wire, is_lite) = (arvo_wire(heap), false);
        let mut ova: Vec<Noun<'_>> = vec![
            wyrd(heap, birth.now),
            heap.noun((wire, "verb", Some(!birth.verbose))),
            heap.noun((wire, "whom", birth.ship)),
            heap.noun((wire, "wack", &birth.entropy[..])),
        ];
        ova.extend(self.modules.iter().map(|ovum| heap.get(ovum)));
        ova.extend(self.fore.iter().map(|ovum| heap.get(ovum)));
        let terminal = heap.list(["d", "term", "1"]);
        ova.push(heap.noun((terminal, "boot", is_lite, identity)));
        ova.extend(self.userspace.iter().map(|ovum| heap.get(ovum)));

        let dates = (1..).map(|index| Date(birth.now.0.saturating_add(index * TICK)));
        Ok(BootEvents {
            lifecycle: self.lifecycle.clone(),
            events: dates.zip(ova).map(|event| heap.root(event)).collect(),
        })
    }

    /// A kernel with no identity, for [`Kernel::eval`] and [`Kernel::wish`].
    ///
    /// An ivory pill gives one at once. A brass pill must first compile its sources.
    pub fn start(self, mut machine: Machine) -> Result<Kernel, PillError> {
        self.source_kelvins(machine.heap()).check()?;
        self.trust_cache(&mut machine);
        let mut kernel = Kernel::boot(machine, &self.lifecycle).map_err(PillError::Boot)?;
        for ovum in &self.modules {
            let event = kernel
                .heap()
                .root((0, without_vanes(kernel.heap().get(ovum))));
            if let Err(crash) = kernel.poke(&event) {
                return Err(PillError::Boot(kernel.failure(crash)));
            }
        }
        Ok(kernel)
    }
}

/// Takes the vanes out of a `%what`: they are most of the compiling, and no wish sees them.
fn without_vanes(ovum: Noun<'_>) -> Noun<'_> {
    let is_vane = |file: &Noun<'_>| {
        let path = file.head().and_then(Noun::tuple);
        path.is_ok_and(|[first, second, _]| first.is("sys") && second.is("vane"))
    };
    match ovum.tuple() {
        Ok([wire, tag, files]) if tag.is("what") => {
            let kept: Vec<_> = files.items().flatten().filter(|f| !is_vane(f)).collect();
            ovum.heap().noun((wire, tag, ovum.heap().list(kept)))
        }
        _ => ovum,
    }
}

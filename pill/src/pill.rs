//! What a pill holds.
//!
//! ```text
//! [%ivory lifecycle]
//! [%pill name lifecycle modules userspace]
//! [%cash [name lifecycle modules userspace] cache]
//! ```

use vere_nock::Machine;
use vere_noun::{Heap, Noun, Root, printable};

use crate::PillError;
use crate::file::sniff;

/// Real pills have about ten events, and two more for each desk.
const LIMIT_EVENTS: usize = 10_000;

/// A pill, in the heap that it was read into. Drop it after booting, to free its sources.
#[derive(Debug)]
pub struct Pill {
    pub(crate) name: String,
    pub(crate) is_ivory: bool,
    /// Nouns for the lifecycle formula, which have no dates.
    pub(crate) lifecycle: Vec<Root>,
    /// The `[wire card]` events that install the kernel's sources.
    pub(crate) modules: Vec<Root>,
    /// The `[wire card]` events that install desks.
    pub(crate) userspace: Vec<Root>,
    /// The `[wire card]` events of `%fore` props.
    pub(crate) fore: Vec<Root>,
    /// A `%cash` pill's list of `[[subject formula] product]`.
    pub(crate) cache: Option<Root>,
}

impl Pill {
    pub fn parse(heap: &Heap, bytes: &[u8]) -> Result<Pill, PillError> {
        sniff(bytes)?;
        let noun = heap
            .cue(bytes)
            .map_err(|error| PillError::from_cue(error, bytes.len()))?;
        let (tag, body) = noun.cell().map_err(|_| PillError::Unknown)?;
        let incomplete = |_| PillError::Malformed("it lacks its lists of events");
        let (is_ivory, none) = (tag.is("ivory"), heap.noun(0));
        let ([name, lifecycle, modules, userspace], cache) = if is_ivory {
            ([tag, body, none, none], None)
        } else if tag.is("pill") {
            (body.tuple().map_err(incomplete)?, None)
        } else if tag.is("cash") {
            let (body, cache) = body.cell().map_err(incomplete)?;
            (body.tuple().map_err(incomplete)?, Some(cache))
        } else {
            return Err(PillError::Unknown);
        };
        if lifecycle.is_zero() {
            return Err(PillError::Malformed("it has no boot formula"));
        }
        Ok(Pill {
            name: short_name(name).ok_or(PillError::Malformed("its name is not a term"))?,
            is_ivory,
            lifecycle: events(lifecycle, |_| true)?,
            modules: events(modules, is_ovum)?,
            userspace: events(userspace, is_ovum)?,
            fore: Vec::new(),
            cache: cache.map(|cache| heap.root(cache)),
        })
    }

    /// Has the machine remember a `%cash` pill's cache. Checking it would take the time that it
    /// saves; a replay from the start of the log does check it. As in C Vere, a cache of the
    /// wrong shape is left out, and then this gives false.
    pub fn trust_cache(&self, machine: &mut Machine) -> bool {
        let Some(cache) = &self.cache else {
            return true;
        };
        let heap = machine.heap();
        let entries = heap.get(cache).items().map(|entry| {
            let (key, product) = entry?.cell()?;
            key.cell().map(|_| (heap.root(key), heap.root(product)))
        });
        entries.collect::<Result<Vec<_>, _>>().is_ok_and(|entries| {
            let mut entries = entries.iter();
            entries.all(|(key, product)| machine.trust_memo(key, product).is_ok())
        })
    }

    /// The name that the pill gives its format: `ivory`, `brass`, `solid` or another.
    pub fn format(&self) -> &str {
        &self.name
    }

    /// The cards of the events that follow the lifecycle.
    pub(crate) fn cards<'h>(&self, heap: &'h Heap) -> impl Iterator<Item = Noun<'h>> {
        let events = self.modules.iter().chain(&self.userspace);
        events.flat_map(|event| heap.get(event).tail())
    }
}

/// A name from the pill, fit to show.
pub(crate) fn short_name(name: Noun<'_>) -> Option<String> {
    let bytes = name.atom().ok()?.bytes();
    (bytes.len() <= 256).then(|| printable(&bytes))
}

pub(crate) fn is_ovum(event: Noun<'_>) -> bool {
    event.tuple::<3>().is_ok()
}

pub(crate) fn events(
    list: Noun<'_>,
    is_event: fn(Noun<'_>) -> bool,
) -> Result<Vec<Root>, PillError> {
    if list.items().nth(LIMIT_EVENTS).is_some() {
        return Err(PillError::Malformed("it has over 10,000 events"));
    }
    list.items()
        .map(|item| match item {
            Ok(event) if is_event(event) => Ok(list.heap().root(event)),
            _ => Err(PillError::Malformed("its events are not a list of events")),
        })
        .collect()
}

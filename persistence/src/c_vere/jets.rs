//! Jet registrations, between C Vere's cold state and ours.
//!
//! ```text
//! cold      [battery hash roots=(map payload location) (list [axis (map location location)])]
//! location  [pattern name hooks=(map term formula)]
//! pattern   [& & payload], a root; [& | parent], a static core; [| axis parent], any other
//! ours      [name parent=(unit [axis index]) core hooks=(list [term formula])], parents first
//! ```
//!
//! C Vere names a parent by its location, which every version of that core shares, and we name one
//! version. Pairing every version with every other would multiply down the layers of a kernel that
//! has had years of upgrades. So the state is searched for the cores that it really holds. Any other
//! core has yet to be made, and its `%fast` hint will register it then.

// A noun's value never changes, though its mug is filled in.
#![allow(clippy::mutable_key_type)]

use rustc_hash::FxHashMap;
use vere_noun::{Mismatch, Noun};

use super::state::{Fault, Seen};
use super::{Ticker, Watch, treap};

/// The Nock machine takes no longer name.
const NAME_BYTES: usize = 64;
/// The axis that stands for a root, which has no parent.
const ROOT: u64 = 0;

#[derive(Clone, Copy)]
struct Location<'h> {
    noun: Noun<'h>,
    axis: u64,
    /// The parent's location, or a root's payload.
    above: Noun<'h>,
    name: Noun<'h>,
    hooks: Noun<'h>,
}

impl<'h> Location<'h> {
    fn read(noun: Noun<'h>) -> Result<Location<'h>, Mismatch> {
        let [pattern, name, hooks] = noun.tuple()?;
        let [is_static, kind, above] = pattern.tuple()?;
        let axis = match (is_static.loobean()?, kind.u64()?) {
            (true, 0) => ROOT,
            (true, 1) => 3,
            (false, axis @ 1..) => axis,
            _ => return Err(Mismatch),
        };
        Ok(Location {
            noun,
            axis,
            above,
            name,
            hooks,
        })
    }

    /// Whether the Nock machine would have heeded its hint.
    fn is_ours(&self) -> bool {
        let is_fit = |byte: &u8| byte.is_ascii_graphic() && *byte != b'/';
        let name = self.name.atom().map(|name| name.bytes());
        self.axis != 1 && name.is_ok_and(|name| name.len() <= NAME_BYTES && name.iter().all(is_fit))
    }
}

fn by_battery<'h>(cold: &[Noun<'h>]) -> Result<FxHashMap<Noun<'h>, Vec<Location<'h>>>, Mismatch> {
    let mut found: FxHashMap<Noun<'h>, Vec<Location<'h>>> = FxHashMap::default();
    for entry in cold {
        let [battery, _hash, roots, parents] = entry.tuple()?;
        let maps = parents.items().map(|parent| parent?.tail());
        for map in std::iter::once(Ok(roots)).chain(maps) {
            for pair in treap::entries(map?)? {
                let location = Some(Location::read(pair.tail()?)?).filter(Location::is_ours);
                found.entry(battery).or_default().extend(location);
            }
        }
    }
    Ok(found)
}

#[derive(Default)]
struct Search<'h> {
    /// The index of each core's registration.
    cores: FxHashMap<Noun<'h>, usize>,
    /// By battery, location and parent.
    indexes: FxHashMap<(Noun<'h>, Noun<'h>, Option<usize>), usize>,
    locations: Vec<Noun<'h>>,
    registrations: Vec<Noun<'h>>,
}

impl<'h> Search<'h> {
    /// Registers a core if it is at one of its battery's locations. Its parts have been tried.
    fn try_core(&mut self, core: Noun<'h>, locations: &[Location<'h>]) -> Result<(), Mismatch> {
        let (heap, (battery, payload)) = (core.heap(), core.cell()?);
        let place = |location: &Location<'h>| {
            if location.axis == ROOT {
                return (payload == location.above).then_some((*location, None));
            }
            let parent = *self.cores.get(&core.at(location.axis).ok()?)?;
            (self.locations[parent] == location.above).then_some((*location, Some(parent)))
        };
        let Some((location, parent)) = locations.iter().find_map(place) else {
            return Ok(());
        };
        let (key, next) = ((battery, location.noun, parent), self.registrations.len());
        let index = *self.indexes.entry(key).or_insert(next);
        self.cores.insert(core, index);
        if index == next {
            let parent = parent.map(|parent| (location.axis, parent as u64));
            let hooks = heap.list(treap::entries(location.hooks)?);
            (self.registrations).push(heap.noun((location.name, parent, core, hooks)));
            self.locations.push(location.noun);
        }
        Ok(())
    }
}

/// Our registrations for the cores within `state` that C Vere has registered.
pub(super) fn registrations<'h>(
    cold: &[Noun<'h>],
    state: Noun<'h>,
    watch: Watch<'_>,
) -> Result<Noun<'h>, Fault> {
    let by_battery = by_battery(cold)?;
    let (mut search, mut seen) = (Search::default(), Seen::default());
    let mut ticker = Ticker::new(watch, "finding jets", None);
    // A cell comes back with its battery's locations once all its parts have been searched.
    let mut rest: Vec<(Noun<'h>, Option<&Vec<Location<'h>>>)> = vec![(state, None)];
    while let Some((noun, locations)) = rest.pop() {
        if let Some(locations) = locations {
            search.try_core(noun, locations)?;
        } else if let Ok((head, tail)) = noun.cell()
            && seen.insert_noun(noun)
        {
            ticker.step()?;
            let locations = head.is_cell().then(|| by_battery.get(&head)).flatten();
            rest.extend(locations.map(|locations| (noun, Some(locations))));
            rest.extend([(tail, None), (head, None)]);
        }
    }
    Ok(state.heap().list(search.registrations))
}

/// A battery's locations: by axis, then by the parent's location or a root's payload.
type Registry<'h> = std::collections::BTreeMap<u64, FxHashMap<Noun<'h>, Noun<'h>>>;

/// The entries of C Vere's cold state for our registrations.
pub(super) fn cold<'h>(registrations: Noun<'h>) -> Result<Vec<Noun<'h>>, Mismatch> {
    let heap = registrations.heap();
    let mut registries: FxHashMap<Noun<'h>, Registry<'h>> = FxHashMap::default();
    // None for a core whose hint C Vere would have ignored.
    let mut locations: Vec<Option<Noun<'h>>> = Vec::new();
    for registration in registrations.items() {
        let [name, parent, core, hooks] = registration?.tuple()?;
        let (axis, above) = match parent.unit()? {
            None => (ROOT, Some(core.tail()?)),
            Some(parent) => {
                let above = locations.get(parent.tail()?.u64()? as usize);
                (parent.head()?.u64()?, *above.ok_or(Mismatch)?)
            }
        };
        let hooks = hooks.items().flatten().map(|hook| {
            let (term, formula) = hook.cell()?;
            Ok((term.atom()?.noun(), formula))
        });
        let hooks: Result<Vec<_>, Mismatch> = hooks.collect();
        let (Some(above), Ok(hooks), true) = (above, hooks, axis < 1 << 31) else {
            locations.push(None);
            continue;
        };
        let pattern = match axis {
            ROOT => heap.noun((true, true, above)),
            3 if above.at(4)?.loobean()? => heap.noun((true, false, above)),
            _ => heap.noun((false, axis, above)),
        };
        // C Vere gives a core one name, and never starts if a parent's location is not listed.
        let registry = registries.entry(core.head()?).or_default();
        let location = (registry.entry(axis).or_default().entry(above))
            .or_insert_with(|| heap.noun((pattern, name, treap::map(heap, hooks))));
        locations.push(Some(*location));
    }

    let map = |pairs: FxHashMap<Noun<'h>, Noun<'h>>| treap::map(heap, pairs.into_iter().collect());
    let entry = |(battery, mut registry): (Noun<'h>, Registry<'h>)| {
        let roots = map(registry.remove(&ROOT).unwrap_or_default());
        let parents = registry.into_iter().map(|(axis, pairs)| (axis, map(pairs)));
        heap.noun((battery, 0, roots, heap.list(parents)))
    };
    Ok(registries.into_iter().map(entry).collect())
}

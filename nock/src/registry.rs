//! Which cores have been named by `%fast` hints, and which of them have jets.
//!
//! A registration is a battery under a registered parent, up to a root. A core matches one only if
//! its battery and all its parents match, so a name alone never binds a jet.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap, HashSet};

use vere_noun::raw::Word;
use vere_noun::{Heap, Mismatch, Noun};

use crate::jet::Jet;

/// Further `%fast` hints are ignored. Arvo registers about a thousand cores.
const REGISTRATION_LIMIT: usize = 1 << 16;
/// Longer names, and longer chains of them, are ignored.
const NAME_BYTES: usize = 64;
const LABEL_BYTES: usize = 1024;

pub(crate) type RegistrationId = usize;
pub(crate) type JetId = usize;

struct Registration {
    /// The names from the root down, such as `k140/one/add`.
    label: String,
    /// The parent's axis in the core, and its registration. A root has none.
    parent: Option<(u64, RegistrationId)>,
    /// Whether the core has no sample, and nor has any parent, so that there is only one such noun.
    is_static: bool,
    /// The whole core if it is static, and otherwise its battery.
    noun: Word,
    hooks: Word,
}

/// A jet for the arm of a registered core.
#[derive(Clone, Copy)]
pub(crate) struct Binding {
    pub(crate) registration: RegistrationId,
    pub(crate) jet: JetId,
}

pub(crate) enum Registered {
    /// The core has a name that the table knows. The binding, if any, is new.
    As(RegistrationId, Option<Binding>),
    /// The name is known and the parent is not, which may be otherwise for the next core.
    Orphan,
    /// No jet depends on this hint.
    Irrelevant,
}

#[derive(Default)]
pub(crate) struct Registry {
    /// Each jet under each of its roots, with its label.
    pub(crate) jets: Vec<(String, Jet)>,
    jets_by_label: HashMap<String, JetId>,
    known_names: HashSet<&'static str>,
    /// The path of each jet and of each core above it.
    known_paths: HashSet<&'static str>,
    registrations: Vec<Registration>,
    by_battery: HashMap<u32, Vec<RegistrationId>>,
    /// By the mug of the arm's formula.
    bindings: HashMap<u32, Vec<Binding>>,
    pub(crate) unbound: BTreeSet<String>,
    /// The last noun saved, if it still holds, so that a snapshot need not write it again.
    saved: Cell<Option<Word>>,
}

impl Registry {
    pub(crate) fn new(jets: impl IntoIterator<Item = Jet>) -> Registry {
        let mut registry = Registry::default();
        for jet in jets {
            registry
                .known_names
                .extend(jet.path.split('/').chain(jet.roots.iter().copied()));
            let above = jet.path.match_indices('/').map(|(end, _)| &jet.path[..end]);
            registry.known_paths.extend(above.chain([jet.path]));
            for root in jet.roots {
                let label = format!("{root}/{}", jet.path);
                registry
                    .jets_by_label
                    .insert(label.clone(), registry.jets.len());
                registry.jets.push((label, jet));
            }
        }
        registry
    }

    pub(crate) fn visit(&mut self, visit: &mut impl FnMut(&mut Word)) {
        self.saved.get_mut().iter_mut().for_each(&mut *visit);
        for registration in &mut self.registrations {
            visit(&mut registration.noun);
            visit(&mut registration.hooks);
        }
    }

    fn noun<'h>(heap: &'h Heap, word: Word) -> Noun<'h> {
        // SAFETY: a registry serves one heap, whose collections visit all its words.
        unsafe { heap.wrap(word) }
    }

    /// Whether `core` is the registered one, but for samples.
    #[inline]
    pub(crate) fn matches(&mut self, mut id: RegistrationId, core: Noun<'_>) -> bool {
        let (heap, space) = (core.heap(), core.heap().space());
        let mut core = core.word();
        // The cell that `core` was found in, and the side.
        let mut holder: Option<(Word, u64)> = None;
        // SAFETY: all words are parts of a current core, or the registry's own.
        unsafe {
            loop {
                let registration = &mut self.registrations[id];
                if !core.is_cell() {
                    return false;
                }
                if registration.is_static {
                    return same(heap, core, holder, &mut registration.noun);
                }
                let Some((axis, parent)) = registration.parent else {
                    return false;
                };
                if !same(
                    heap,
                    space.head(core),
                    Some((core, 0)),
                    &mut registration.noun,
                ) {
                    return false;
                }
                let Some(above) = space.at(core, axis >> 1).filter(|above| above.is_cell()) else {
                    return false;
                };
                (core, holder, id) = (space.side(above, axis & 1), Some((above, axis & 1)), parent);
            }
        }
    }

    /// For a gate whose context is a static core, that core.
    pub(crate) fn static_context(&self, id: RegistrationId) -> Option<Word> {
        let (axis, parent) = self.registrations[id].parent?;
        let parent = &self.registrations[parent];
        (axis == 7 && parent.is_static).then_some(parent.noun)
    }

    /// A registration that the core matches and that `accept` allows.
    fn find(
        &mut self,
        core: Noun<'_>,
        accept: impl Fn(&Registration) -> bool,
    ) -> Option<RegistrationId> {
        let mug = core.head().ok()?.mug();
        (0..self.by_battery.get(&mug)?.len()).find_map(|index| {
            let id = self.by_battery[&mug][index];
            (accept(&self.registrations[id]) && self.matches(id, core)).then_some(id)
        })
    }

    /// Acts on a `%fast` hint.
    pub(crate) fn register(&mut self, core: Noun<'_>, clue: Noun<'_>) -> Registered {
        let Ok((name, axis, hooks)) = read_clue(clue) else {
            return Registered::Irrelevant;
        };
        let is_known = self.known_names.contains(name.as_str());
        let parent = axis.map(|axis| Some((axis, self.find(core.at(axis).ok()?, |_| true)?)));
        if core.is_atom() || parent == Some(None) {
            if !is_known || self.is_bystander(core) {
                return Registered::Irrelevant;
            }
            self.unbound.insert(name);
            return Registered::Orphan;
        }
        let parent = parent.flatten();
        let label = self.label(&name, parent);
        let (id, binding) = match self
            .find(core, |known| known.parent == parent && known.label == label)
        {
            Some(id) => (id, None),
            None if self.registrations.len() >= REGISTRATION_LIMIT || label.len() > LABEL_BYTES => {
                return Registered::Irrelevant;
            }
            None => (
                self.registrations.len(),
                self.add(label, parent, core, hooks),
            ),
        };
        // A name that no jet needs is still kept, for a later table that has it.
        if is_known {
            Registered::As(id, binding)
        } else {
            Registered::Irrelevant
        }
    }

    /// Whether the core's battery has been registered, and only where no jet lies at or below it.
    /// Such a core only shares a name with a jet, as `+get` of an ordered map does.
    fn is_bystander(&self, core: Noun<'_>) -> bool {
        let known = core.head().ok();
        let known = known.and_then(|battery| self.by_battery.get(&battery.mug()));
        known.is_some_and(|ids| {
            ids.iter().all(|&id| {
                let path = self.registrations[id].label.split_once('/');
                path.is_some_and(|(_, path)| !self.known_paths.contains(path))
            })
        })
    }

    fn label(&self, name: &str, parent: Option<(u64, RegistrationId)>) -> String {
        parent.map_or(name.to_owned(), |(_, id)| {
            format!("{}/{name}", self.registrations[id].label)
        })
    }

    /// `core` must be a cell. Unless it is static, only its battery matters.
    fn add(
        &mut self,
        label: String,
        parent: Option<(u64, RegistrationId)>,
        core: Noun<'_>,
        hooks: Noun<'_>,
    ) -> Option<Binding> {
        let battery = core.head().expect("a core is a cell");
        let is_static =
            parent.is_none_or(|(axis, id)| axis == 3 && self.registrations[id].is_static);
        if parent.is_none() && !self.known_names.contains(label.as_str()) {
            self.unbound.insert(label.clone());
        }
        self.saved.set(None);
        let registration = self.registrations.len();
        let jet = self.jets_by_label.get(&label).copied();
        let noun = if is_static { core } else { battery }.word();
        self.registrations.push(Registration {
            label,
            parent,
            is_static,
            noun,
            hooks: hooks.word(),
        });
        self.by_battery
            .entry(battery.mug())
            .or_default()
            .push(registration);
        let binding = Binding {
            registration,
            jet: jet?,
        };
        self.bindings
            .entry(self.arm(core.heap(), binding)?.mug())
            .or_default()
            .push(binding);
        Some(binding)
    }

    /// A core with the registered battery: the real one if it is static.
    fn core<'h>(&self, heap: &'h Heap, id: RegistrationId) -> Noun<'h> {
        let registration = &self.registrations[id];
        let noun = Registry::noun(heap, registration.noun);
        if registration.is_static {
            noun
        } else {
            heap.cell(noun, 0)
        }
    }

    /// The formula that a binding stands in for.
    pub(crate) fn arm<'h>(&self, heap: &'h Heap, binding: Binding) -> Option<Noun<'h>> {
        self.core(heap, binding.registration)
            .at(self.jets[binding.jet].1.axis)
            .ok()
    }

    pub(crate) fn bindings_of(&self, formula: Noun<'_>) -> Vec<Binding> {
        let candidates = self
            .bindings
            .get(&formula.mug())
            .into_iter()
            .flatten()
            .copied();
        candidates
            .filter(|&binding| self.arm(formula.heap(), binding) == Some(formula))
            .collect()
    }

    /// The nearest core, `core` or a parent, that has the hook; and the hook's formula.
    pub(crate) fn hook<'h>(
        &self,
        mut id: RegistrationId,
        mut core: Noun<'h>,
        name: &str,
    ) -> Option<(Noun<'h>, Noun<'h>)> {
        loop {
            let registration = &self.registrations[id];
            let mut hooks = Registry::noun(core.heap(), registration.hooks)
                .items()
                .flatten()
                .flat_map(Noun::cell);
            if let Some((_, formula)) = hooks.find(|hook| hook.0.is(name)) {
                return Some((core, formula));
            }
            let (axis, parent) = registration.parent?;
            (core, id) = (core.at(axis).ok()?, parent);
        }
    }

    /// A list of `[name parent=(unit [axis index]) core hooks]`, parents first.
    pub(crate) fn save<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let saved = self.saved.get().unwrap_or_else(|| self.list(heap).word());
        self.saved.set(Some(saved));
        Registry::noun(heap, saved)
    }

    fn list<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        heap.list(
            self.registrations
                .iter()
                .enumerate()
                .map(|(id, registration)| {
                    let name = registration.label.rsplit('/').next().unwrap_or_default();
                    let parent = registration.parent.map(|(axis, id)| (axis, id as u64));
                    (
                        name,
                        parent,
                        self.core(heap, id),
                        Registry::noun(heap, registration.hooks),
                    )
                }),
        )
    }

    /// Adds what [`save`](Self::save) gave, and returns the new bindings.
    pub(crate) fn restore(&mut self, saved: Noun<'_>) -> Result<Vec<Binding>, Mismatch> {
        let first = self.registrations.len();
        let mut bindings = Vec::new();
        for item in saved.items().take(REGISTRATION_LIMIT.saturating_sub(first)) {
            let [name, parent, core, hooks] = item?.tuple()?;
            let parent = match parent.unit()? {
                Some(parent) => Some((
                    parent.head()?.u64()?,
                    first.saturating_add(parent.tail()?.u64()? as usize),
                )),
                None => None,
            };
            if core.is_atom()
                || parent.is_some_and(|(axis, id)| axis < 2 || id >= self.registrations.len())
            {
                return Err(Mismatch);
            }
            bindings.extend(self.add(self.label(&read_name(name)?, parent), parent, core, hooks));
        }
        if first == 0 {
            self.saved.set(Some(saved.word()));
        }
        Ok(bindings)
    }
}

/// Whether `found` equals `registered`. If so, both come to point at the older copy, so that the
/// next comparison is of words.
///
/// # Safety
/// The words must be current, and `holder` the cell and side that hold `found`.
#[inline(always)]
unsafe fn same(
    heap: &Heap,
    found: Word,
    holder: Option<(Word, u64)>,
    registered: &mut Word,
) -> bool {
    if found == *registered {
        return true;
    }
    // SAFETY: passed on to the caller. The holder comes to point further down, at an equal noun.
    unsafe {
        if !heap.equal(found, *registered) {
            return false;
        }
        *registered = found.min(*registered);
        if let Some((cell, side)) = holder {
            heap.space().field(cell, side).write_unaligned(*registered);
        }
    }
    true
}

/// The name, the parent's axis and the hooks.
fn read_clue(clue: Noun<'_>) -> Result<(String, Option<u64>, Noun<'_>), Mismatch> {
    let [name, mut parent, hooks] = clue.tuple()?;
    while parent.head()?.u64() == Ok(11) {
        parent = parent.at(7)?;
    }
    let axis = match (parent.head()?.u64()?, parent.tail()?.u64()?) {
        (0 | 1, 0) => None,
        (0, axis @ 2..) => Some(axis),
        _ => return Err(Mismatch),
    };
    Ok((read_name(name)?, axis, hooks))
}

/// A term, or a term and a version, as in `%k.140`.
fn read_name(chum: Noun<'_>) -> Result<String, Mismatch> {
    let (term, version) = match chum.cell() {
        Ok((term, version)) => (term, version.u64()?.to_string()),
        Err(_) => (chum, String::new()),
    };
    let bytes = term.atom()?.bytes();
    if bytes.len() > NAME_BYTES
        || !bytes
            .iter()
            .all(|byte| byte.is_ascii_graphic() && *byte != b'/')
    {
        return Err(Mismatch);
    }
    Ok(term.atom()?.text() + &version)
}

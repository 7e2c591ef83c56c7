//! A ship's state, in the terms of either runtime.

use std::io;

use rustc_hash::FxHashSet;
use vere_noun::{Halt, Heap, Mismatch, Noun, Root};

use super::{Watch, jets};
use crate::Error;

/// A state has to be read whole, whatever the budget for running it.
const BUDGET_BYTES: u64 = 1 << 39;

/// What C Vere's persistent cache and its Ford cache put before a key: `%nock` and `%ford`, each
/// plus a number of its own.
const MEMO_TAGS: [u64; 2] = [
    u32::from_le_bytes(*b"nock") as u64 + 144,
    u32::from_le_bytes(*b"ford") as u64 + 136,
];
/// How many entries C Vere keeps in a cache, by default.
pub(super) const CACHE_ENTRIES: usize = 50_000;

/// A kernel after an event, and what makes it fast.
pub struct State {
    pub event: u64,
    pub core: Root,
    /// As the Nock machine's `registrations` gives them.
    pub registrations: Root,
    /// As the Nock machine's `memos` gives them.
    pub memos: Root,
}

/// Why a loom image or a rock was not read.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// What is wrong with the file.
    #[error("{0}")]
    Unusable(String),
    #[error(transparent)]
    Other(#[from] Error),
}

pub(super) fn unusable(reason: impl Into<String>) -> Fault {
    Fault::Unusable(reason.into())
}

impl From<Mismatch> for Fault {
    fn from(_: Mismatch) -> Fault {
        unusable("its jet registrations or caches are malformed")
    }
}

impl From<Halt> for Fault {
    fn from(halt: Halt) -> Fault {
        match halt {
            Halt::Interrupt => Error::Cancelled.into(),
            Halt::Memory => unusable("it is too large for memory"),
        }
    }
}

pub(super) fn new_heap() -> io::Result<Heap> {
    Heap::new(BUDGET_BYTES)
}

/// A state as C Vere keeps it. Each table is its `[key value]` cells.
pub(super) struct Tables<'h> {
    pub core: Noun<'h>,
    pub cold: Vec<Noun<'h>>,
    pub caches: [Vec<Noun<'h>>; 2],
}

impl<'h> Tables<'h> {
    pub fn of(heap: &'h Heap, state: &State) -> Result<Tables<'h>, Mismatch> {
        let [lasting, builds] = heap.get(&state.memos).tuple()?;
        Ok(Tables {
            core: heap.get(&state.core),
            cold: jets::cold(heap.get(&state.registrations))?,
            caches: [cache(lasting, MEMO_TAGS[0])?, cache(builds, MEMO_TAGS[1])?],
        })
    }

    pub fn into_state(self, event: u64, watch: Watch<'_>) -> Result<State, Fault> {
        let heap = self.core.heap();
        if self.core.is_atom() {
            return Err(unusable("it holds no kernel"));
        }
        let [lasting, builds] = [0, 1].map(|which| memos(&self.caches[which], MEMO_TAGS[which]));
        let memos = heap.cell(heap.list(lasting?), heap.list(builds?));
        let registrations = jets::registrations(&self.cold, heap.cell(self.core, memos), watch)?;
        Ok(State {
            event,
            core: heap.root(self.core),
            registrations: heap.root(registrations),
            memos: heap.root(memos),
        })
    }
}

/// The newest of a list of `[hash subject formula product]`, each key once.
#[allow(clippy::mutable_key_type)] // A noun's value never changes.
fn cache(memos: Noun<'_>, tag: u64) -> Result<Vec<Noun<'_>>, Mismatch> {
    let (heap, mut keys, mut entries) = (memos.heap(), FxHashSet::default(), Vec::new());
    for memo in memos.items().take(CACHE_ENTRIES) {
        let [_hash, subject, formula, product] = memo?.tuple()?;
        let key = heap.noun((tag, subject, formula));
        entries.extend(keys.insert(key).then(|| heap.cell(key, product)));
    }
    Ok(entries)
}

/// Entries with another tag are those of C Vere's own jets, and are left out.
fn memos<'h>(cache: &[Noun<'h>], tag: u64) -> Result<Vec<Noun<'h>>, Mismatch> {
    let mut memos = Vec::new();
    for entry in cache {
        let (key, product) = entry.cell()?;
        if key.head()?.u64() == Ok(tag) {
            let [_, subject, formula] = key.tuple()?;
            let hash = u64::from(subject.mug() ^ formula.mug().rotate_left(13));
            memos.push(key.heap().noun((hash, subject, formula, product)));
        }
    }
    Ok(memos)
}

/// Which things have been met, at one bit each.
#[derive(Default)]
pub(super) struct Seen(Vec<u64>);

impl Seen {
    /// Says whether `index` is new.
    #[inline]
    pub fn insert(&mut self, index: u64) -> bool {
        let (word, bit) = ((index / 64) as usize, 1 << (index % 64));
        if word >= self.0.len() {
            self.0.resize(word + 1, 0);
        }
        let is_new = self.0[word] & bit == 0;
        self.0[word] |= bit;
        is_new
    }

    /// The same for a cell or an indirect atom, by its address. Each takes over 16 bytes.
    #[inline]
    pub fn insert_noun(&mut self, noun: Noun<'_>) -> bool {
        self.insert(noun.word().offset() / 16)
    }
}

//! Remembered products, for `%memo` and for the compiler's caches.
//!
//! One table serves a whole computation, through every level of virtualization. A product that
//! read the namespace is good only under the same scry gates.

use hashbrown::HashTable;
use vere_noun::Heap;
use vere_noun::raw::{Generation, Word};

use super::ages::Ages;
use super::{Machine, Namespace};

/// When the table is this full, entries that are neither recent nor in use are dropped.
const CAPACITY: usize = 1 << 17;
/// The table's memory is kept for the next computation only up to this many entries.
const KEPT_ENTRIES: usize = 1 << 10;

struct Entry {
    /// The subject and the formula; or a jet's key and its number, which is no formula.
    key: [Word; 2],
    product: Word,
    /// The namespace's epoch that the product depends on, or 0.
    epoch: u64,
    hash: u32,
    was_used: bool,
}

#[derive(Default)]
pub(super) struct Memo {
    /// Oldest first, so that a young collection visits only the end.
    entries: Vec<Entry>,
    index: HashTable<u32>,
    ages: Ages,
}

#[inline(always)]
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[inline(always)]
unsafe fn hash(heap: &Heap, key: [Word; 2]) -> u32 {
    // SAFETY: the words are current.
    unsafe { heap.mug(key[0]) ^ heap.mug(key[1]).rotate_left(13) }
}

impl Memo {
    pub(super) fn clear(&mut self) {
        if self.entries.capacity() > KEPT_ENTRIES {
            *self = Memo::default();
        } else if !self.entries.is_empty() {
            self.entries.clear();
            self.index.clear();
            self.ages = Ages::default();
        }
    }

    pub(super) fn visit(&mut self, generation: Generation, visit: &mut impl FnMut(&mut Word)) {
        for entry in &mut self.entries[self.ages.first(generation)..] {
            entry.key.iter_mut().for_each(&mut *visit);
            visit(&mut entry.product);
        }
    }

    pub(super) fn collected(&mut self, generation: Generation) {
        self.ages.collected(generation, self.entries.len());
    }

    /// Keeps the newest quarter, and up to half that have been used since the last time.
    #[cold]
    fn evict(&mut self) {
        let recent = CAPACITY - CAPACITY / 4;
        let used = self.entries[..recent]
            .iter()
            .filter(|entry| entry.was_used)
            .count();
        let mut excess = used.saturating_sub(CAPACITY / 2);
        let mut position = 0;
        self.entries.retain_mut(|entry| {
            position += 1;
            if position > recent {
                return true;
            }
            let was_used = std::mem::take(&mut entry.was_used);
            let keep = was_used && excess == 0;
            excess = excess.saturating_sub(was_used.into());
            keep
        });
        self.ages = Ages::default();
        self.index.clear();
        (0..self.entries.len()).for_each(|position| self.add_to_index(position));
    }

    fn add_to_index(&mut self, position: usize) {
        let hash_at = |position: &u32| spread(self.entries[*position as usize].hash);
        self.index
            .insert_unique(hash_at(&(position as u32)), position as u32, hash_at);
    }
}

impl Machine {
    /// The remembered product; or else a token, a direct atom, for [`remember`](Self::remember).
    #[inline(never)]
    pub(super) unsafe fn recall(&mut self, key: [Word; 2]) -> Result<Word, Word> {
        let Machine {
            heap,
            memo,
            namespace,
            ..
        } = self;
        // SAFETY: the key is current, and collections visit the entries.
        let found = unsafe {
            let hash = hash(heap, key);
            memo.index.find(spread(hash), |&position| {
                let entry = &memo.entries[position as usize];
                entry.hash == hash
                    && (entry.epoch == 0 || entry.epoch == namespace.epoch)
                    && heap.equal(entry.key[1], key[1])
                    && heap.equal(entry.key[0], key[0])
            })
        };
        let entry = &mut memo.entries[*found.ok_or(Word(namespace.reads))? as usize];
        entry.was_used = true;
        namespace.reads += u64::from(entry.epoch != 0);
        Ok(entry.product)
    }

    #[inline(never)]
    pub(super) unsafe fn remember(&mut self, key: [Word; 2], token: Word, product: Word) {
        let Namespace { reads, epoch, .. } = self.namespace;
        let memo = &mut self.memo;
        if memo.entries.len() == CAPACITY {
            memo.evict();
        }
        // SAFETY: the key is current.
        let hash = unsafe { hash(&self.heap, key) };
        memo.entries.push(Entry {
            key,
            product,
            epoch: if token.0 == reads { 0 } else { epoch },
            hash,
            was_used: false,
        });
        memo.add_to_index(memo.entries.len() - 1);
    }
}

//! Remembered products, for `%memo` and for the compiler's caches: one table for each [`Span`].
//!
//! A table serves every level of virtualization. A product that read the namespace is good only
//! under the same scry gates, so it never outlasts the event, whatever its hint asks.

use std::cell::Cell;

use hashbrown::HashTable;
use vere_noun::raw::{Generation, Word};
use vere_noun::{Heap, Mismatch, Noun, Root};

use super::ages::Ages;
use super::{Machine, Namespace};
use crate::compile::op::Span;

/// When a table is this full, entries that are neither recent nor in use are dropped.
const CAPACITY: [usize; 3] = [1 << 17, 1 << 16, 1 << 16];
/// A lasting table's products that are atoms take at most this. Ames asks to have the jam of
/// every message remembered, so a count alone would let the state grow by gigabytes.
const ATOM_KIBIBYTES: u64 = 64 << 10;
/// An emptied table's memory is kept only up to this many entries.
const KEPT_ENTRIES: usize = 1 << 10;

struct Entry {
    /// The subject and the formula; or a jet's key and its number, which is no formula.
    key: [Word; 2],
    product: Word,
    /// The namespace's epoch that the product depends on, or 0.
    epoch: u64,
    hash: u32,
    /// The product's size, rounded down, if it is an atom in a lasting table.
    kibibytes: u16,
    was_used: bool,
}

#[derive(Default)]
struct Table {
    /// Oldest first, so that a young collection visits only the end.
    entries: Vec<Entry>,
    index: HashTable<u32>,
    ages: Ages,
    /// How many entries come from computations that have ended well.
    settled: usize,
    /// How many come from before the last of those.
    earlier: usize,
    /// The sum over the entries.
    kibibytes: u64,
    /// The first so many entries as a list of `[hash subject formula product]`, newest first.
    /// The hash has the entry's `kibibytes` above its 32 bits.
    saved: Cell<Option<(Word, usize)>>,
    /// A list like that from a snapshot. It is read when the table is first used, so that starting
    /// a ship does not page it in.
    unread: Option<Word>,
}

#[inline(always)]
pub(super) fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[inline(always)]
pub(super) unsafe fn hash(heap: &Heap, key: [Word; 2]) -> u32 {
    // SAFETY: the words are current.
    unsafe { heap.mug(key[0]) ^ heap.mug(key[1]).rotate_left(13) }
}

impl Table {
    fn clear(&mut self) {
        if self.entries.capacity() > KEPT_ENTRIES
            || self.saved.get().is_some()
            || self.unread.is_some()
        {
            *self = Table::default();
        } else if !self.entries.is_empty() {
            self.retain(|_, _| false);
        }
    }

    fn retain(&mut self, mut keep: impl FnMut(usize, &mut Entry) -> bool) {
        let (mut position, mut settled, mut earlier) = (0, 0, 0);
        self.kibibytes = 0;
        self.entries.retain_mut(|entry| {
            let is_kept = keep(position, entry);
            if is_kept {
                earlier += usize::from(position < self.earlier);
                self.kibibytes += u64::from(entry.kibibytes);
            } else {
                self.saved.get_mut().take_if(|saved| position < saved.1);
            }
            settled += usize::from(is_kept && position < self.settled);
            position += 1;
            is_kept
        });
        (self.settled, self.earlier, self.ages) = (settled, earlier, Ages::default());
        self.index.clear();
        (0..self.entries.len()).for_each(|position| self.add_to_index(position));
    }

    /// Keeps the newest quarter, and up to half that have been used since the last time.
    #[cold]
    fn evict(&mut self) {
        let (count, recent) = (self.entries.len(), self.entries.len() / 4 * 3);
        let used = self.entries[..recent]
            .iter()
            .filter(|entry| entry.was_used)
            .count();
        let mut excess = used.saturating_sub(count / 2);
        self.retain(|position, entry| {
            if position >= recent {
                return true;
            }
            let was_used = std::mem::take(&mut entry.was_used);
            let is_kept = was_used && excess == 0;
            excess = excess.saturating_sub(was_used.into());
            is_kept
        });
    }

    /// Drops the oldest large atoms, until half the room for them is free.
    #[cold]
    fn shed_atoms(&mut self) {
        let mut excess = self.kibibytes - ATOM_KIBIBYTES / 2;
        self.retain(|_, entry| {
            let is_kept = excess == 0 || entry.kibibytes == 0;
            excess = excess.saturating_sub(entry.kibibytes.into());
            is_kept
        });
    }

    fn add_to_index(&mut self, position: usize) {
        let hash_at = |position: &u32| spread(self.entries[*position as usize].hash);
        self.index
            .insert_unique(hash_at(&(position as u32)), position as u32, hash_at);
    }

    #[cold]
    fn read(&mut self, heap: &Heap) {
        let Some(list) = self.unread.take() else {
            return;
        };
        // SAFETY: collections visit the list.
        let items = unsafe { heap.wrap(list) }.items().flatten();
        let entries = items
            .flat_map(Noun::tuple)
            .map(|[hash, subject, formula, product]| Entry {
                key: [subject.word(), formula.word()],
                product: product.word(),
                epoch: 0,
                hash: hash.word().0 as u32,
                kibibytes: (hash.word().0 >> 32) as u16,
                was_used: false,
            });
        self.entries = entries.collect();
        self.entries.reverse();
        (self.settled, self.earlier) = (self.entries.len(), self.entries.len());
        self.saved.set(Some((list, self.settled)));
        self.retain(|_, _| true);
    }

    #[inline(always)]
    unsafe fn find(
        &mut self,
        heap: &Heap,
        key: [Word; 2],
        hash: u32,
        epoch: u64,
    ) -> Option<&mut Entry> {
        if self.unread.is_some() {
            self.read(heap);
        }
        let &position = self.index.find(spread(hash), |&position| {
            let entry = &self.entries[position as usize];
            // SAFETY: the key is current, and collections visit the entries.
            entry.hash == hash
                && (entry.epoch == 0 || entry.epoch == epoch)
                && unsafe { heap.equal(entry.key[1], key[1]) && heap.equal(entry.key[0], key[0]) }
        })?;
        Some(&mut self.entries[position as usize])
    }

    fn save<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        // SAFETY: collections visit all the table's words.
        let noun = |word: Word| unsafe { heap.wrap(word) };
        if let Some(list) = self.unread {
            return noun(list);
        }
        let (older, count) = self.saved.get().unwrap_or((Word::ZERO, 0));
        let list = self.entries[count..]
            .iter()
            .fold(noun(older), |rest, entry| {
                heap.cell(
                    (
                        u64::from(entry.hash) | u64::from(entry.kibibytes) << 32,
                        noun(entry.key[0]),
                        noun(entry.key[1]),
                        noun(entry.product),
                    ),
                    rest,
                )
            });
        self.saved.set(Some((list.word(), self.entries.len())));
        list
    }
}

#[derive(Default)]
pub(super) struct Memos([Table; 3]);

impl Memos {
    pub(super) fn forget(&mut self, span: Span) {
        self.0[span as usize].clear();
    }

    /// Drops the entries that hold nouns at or above `floor`, and says whether there were any.
    pub(super) fn forget_unsealed(&mut self, span: Span, floor: u64) -> bool {
        let table = &mut self.0[span as usize];
        let before = table.entries.len();
        table.retain(|_, entry| {
            ![entry.key[0], entry.key[1], entry.product]
                .iter()
                .any(|word| word.is_above(floor))
        });
        table.entries.len() < before
    }

    /// Ends a computation. One that failed leaves nothing behind.
    pub(super) fn conclude(&mut self, has_product: bool) {
        self.forget(Span::Event);
        for table in &mut self.0 {
            let settled = table.settled;
            table.earlier = settled;
            if !has_product && settled < table.entries.len() {
                table.retain(|position, _| position < settled);
            }
            table.settled = table.entries.len();
        }
    }

    pub(super) fn visit(&mut self, generation: Generation, visit: &mut impl FnMut(&mut Word)) {
        for table in &mut self.0 {
            let lists = table
                .saved
                .get_mut()
                .iter_mut()
                .map(|saved| &mut saved.0)
                .chain(&mut table.unread);
            lists.for_each(&mut *visit);
            for entry in &mut table.entries[table.ages.first(generation)..] {
                entry.key.iter_mut().for_each(&mut *visit);
                visit(&mut entry.product);
            }
        }
    }

    pub(super) fn collected(&mut self, generation: Generation) {
        self.0
            .iter_mut()
            .for_each(|table| table.ages.collected(generation, table.entries.len()));
    }

    /// `[lasting builds]`.
    pub(super) fn save(&self, heap: &Heap) -> Root {
        let [_, lasting, builds] = &self.0;
        heap.root((lasting.save(heap), builds.save(heap)))
    }

    pub(super) fn restore(&mut self, saved: Noun<'_>) -> Result<(), Mismatch> {
        let [lasting, builds] = saved.tuple()?.map(|list| Table {
            unread: Some(list.word()),
            ..Table::default()
        });
        self.0 = [Table::default(), lasting, builds];
        Ok(())
    }
}

impl Machine {
    /// For when the last computation has reloaded the kernel, which leaves most lasting memos
    /// without a use. Keeps those that it made, and those that were recalled since the last time.
    pub fn thin_memos(&mut self) {
        let table = &mut self.memos.0[Span::Lasting as usize];
        table.read(&self.heap);
        let earlier = table.earlier;
        table.retain(|position, entry| std::mem::take(&mut entry.was_used) || position >= earlier);
    }

    /// The remembered product; or else a token, a direct atom, for [`remember`](Self::remember).
    #[inline(never)]
    pub(super) unsafe fn recall(&mut self, span: Span, key: [Word; 2]) -> Result<Word, Word> {
        let Machine {
            heap,
            memos: Memos([event, lasting @ ..]),
            namespace,
            ..
        } = self;
        // SAFETY: the key is current.
        let entry = unsafe {
            let hash = hash(heap, key);
            let table = (span as usize)
                .checked_sub(1)
                .map(|index| &mut lasting[index]);
            table
                .and_then(|table| table.find(heap, key, hash, 0))
                .or_else(|| event.find(heap, key, hash, namespace.epoch))
        };
        let entry = entry.ok_or(Word(namespace.reads))?;
        entry.was_used = true;
        namespace.reads += u64::from(entry.epoch != 0);
        Ok(entry.product)
    }

    #[inline(never)]
    pub(super) unsafe fn remember(
        &mut self,
        span: Span,
        key: [Word; 2],
        token: Word,
        product: Word,
    ) {
        let Namespace { reads, epoch, .. } = self.namespace;
        let (span, epoch) = if token.0 == reads {
            (span, 0)
        } else {
            (Span::Event, epoch)
        };
        let table = &mut self.memos.0[span as usize];
        if table.unread.is_some() {
            table.read(&self.heap);
        }
        if table.entries.len() >= CAPACITY[span as usize] {
            table.evict();
        }
        let mut kibibytes = 0;
        // SAFETY: the product is current.
        let noun = unsafe { self.heap.wrap(product) };
        if span != Span::Event
            && let Ok(atom) = noun.atom()
        {
            let size = atom.bit_length() >> 13;
            if size > ATOM_KIBIBYTES / 2 {
                return;
            }
            if table.kibibytes + size > ATOM_KIBIBYTES {
                table.shed_atoms();
            }
            table.kibibytes += size;
            kibibytes = size as u16;
        }
        // SAFETY: the key is current.
        let hash = unsafe { hash(&self.heap, key) };
        table.entries.push(Entry {
            key,
            product,
            epoch,
            hash,
            kibibytes,
            was_used: false,
        });
        table.add_to_index(table.entries.len() - 1);
    }
}

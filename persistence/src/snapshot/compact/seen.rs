//! The nouns that a compaction has written, by their content. Past its limit it forgets some, and
//! nouns equal to those are written again.
//!
//! Below the limit it must forget none: one cell that is missed keeps all above it from merging.

use crate::envelope::random;

const FIRST_ENTRIES: usize = 1 << 10;

pub(super) type Key = [u64; 2];

#[derive(Clone, Copy, Default)]
struct Entry {
    key: Key,
    /// The word of a cell or an indirect atom, or 0 in an empty entry.
    word: u64,
}

/// A hash table with linear probing, which unlike a library's can be held to an exact size.
pub(super) struct Seen {
    entries: Vec<Entry>,
    count: usize,
    most_entries: usize,
    /// Others choose what a state holds, and must not be able to choose where it falls here.
    seeds: [u64; 2],
}

impl Seen {
    pub fn new(memory_bytes: u64) -> Seen {
        Seen {
            entries: vec![Entry::default(); FIRST_ENTRIES],
            count: 0,
            // While it grows, it has its old entries too.
            most_entries: (memory_bytes as usize / size_of::<Entry>() / 3 * 2).max(FIRST_ENTRIES),
            seeds: [random(), random()],
        }
    }

    /// Where the search for `key` begins, and where it ends: at the key or at an empty entry.
    #[inline]
    fn search(&self, key: Key) -> (usize, usize) {
        let fold = |word: u64, factor: u64| {
            let product = u128::from(word) * u128::from(factor);
            (product >> 64) as u64 ^ product as u64
        };
        let head = fold(key[0] ^ self.seeds[0], 0x9e37_79b9_7f4a_7c15);
        let both = fold(head ^ key[1] ^ self.seeds[1], 0xd6e8_feb8_6659_fd93);
        let hash = both.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let home = ((u128::from(hash) * self.entries.len() as u128) >> 64) as usize;
        let mut place = home;
        while self.entries[place].word != 0 && self.entries[place].key != key {
            place += 1;
            if place == self.entries.len() {
                place = 0;
            }
        }
        (home, place)
    }

    /// The word that `key` has, or else `None`, and it may have `word` from now on.
    #[inline]
    pub fn find_or_add(&mut self, key: Key, word: u64) -> Option<u64> {
        let (home, place) = self.search(key);
        if self.entries[place].word != 0 {
            return Some(self.entries[place].word);
        }
        if self.count < self.entries.len() / 4 * 3 {
            self.entries[place] = Entry { key, word };
            self.count += 1;
        } else if self.entries.len() < self.most_entries {
            self.grow();
            return self.find_or_add(key, word);
        } else if home != place {
            // The entry stays in use, so other searches still pass it.
            self.entries[home] = Entry { key, word };
        }
        None
    }

    #[cold]
    fn grow(&mut self) {
        let length = match 2 * self.entries.len() {
            double if 2 * double > self.most_entries => self.most_entries,
            double => double,
        };
        let old = std::mem::replace(&mut self.entries, vec![Entry::default(); length]);
        for entry in old.into_iter().filter(|entry| entry.word != 0) {
            let (_, place) = self.search(entry.key);
            self.entries[place] = entry;
        }
    }
}

//! The nouns that a compaction has written, by their content. Past its limit it forgets some, and
//! nouns equal to those are written again.

const FIRST_ENTRIES: usize = 1 << 10;
const PROBES: usize = 16;

pub(super) type Key = [u64; 2];

#[derive(Clone, Copy, Default)]
struct Entry {
    key: Key,
    /// The word of a cell or an indirect atom, or 0 in an empty entry.
    word: u64,
}

pub(super) struct Seen {
    entries: Vec<Entry>,
    count: usize,
    most_entries: usize,
}

impl Seen {
    pub fn new(memory_bytes: u64) -> Seen {
        Seen {
            entries: vec![Entry::default(); FIRST_ENTRIES],
            count: 0,
            // While it grows, it has its old entries too.
            most_entries: (memory_bytes as usize / size_of::<Entry>() / 3 * 2).max(FIRST_ENTRIES),
        }
    }

    /// Where `key` is, or else where to put it.
    #[inline]
    fn place(&self, key: Key) -> usize {
        let fold = |left: u64, right: u64| {
            let product = u128::from(left) * u128::from(right);
            (product >> 64) as u64 ^ product as u64
        };
        let hash = fold(
            fold(key[0] ^ 0x243f_6a88_85a3_08d3, 0x9e37_79b9_7f4a_7c15) ^ key[1],
            0xd6e8_feb8_6659_fd93,
        );
        let home = ((u128::from(hash) * (self.entries.len() - PROBES) as u128) >> 64) as usize;
        let mut near = self.entries[home..home + PROBES].iter();
        let found = near.position(|entry| entry.word == 0 || entry.key == key);
        home + found.unwrap_or(hash as usize % PROBES)
    }

    /// The word that `key` has, or else `None`, and it has `word` from now on.
    #[inline]
    pub fn find_or_add(&mut self, key: Key, word: u64) -> Option<u64> {
        let place = self.place(key);
        let entry = &mut self.entries[place];
        if entry.word != 0 && entry.key == key {
            return Some(entry.word);
        }
        *entry = Entry { key, word };
        self.count += 1;
        if self.count > self.entries.len() / 2 && self.entries.len() < self.most_entries {
            self.grow();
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
            let place = self.place(entry.key);
            self.entries[place] = entry;
        }
    }
}

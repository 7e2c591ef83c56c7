//! A table that gives equal values one number, so that comparing them takes no time.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

pub(crate) struct Interner<T> {
    values: Vec<T>,
    numbers: HashTable<u32>,
    hasher: RandomState,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner {
            values: Vec::new(),
            numbers: HashTable::new(),
            hasher: RandomState::default(),
        }
    }
}

impl<T: Hash + Eq> Interner<T> {
    pub(crate) fn intern(&mut self, value: T) -> u32 {
        let (values, hasher) = (&mut self.values, &self.hasher);
        let entry = self.numbers.entry(
            hasher.hash_one(&value),
            |&number| values[number as usize] == value,
            |&number| hasher.hash_one(&values[number as usize]),
        );
        let entry = entry.or_insert_with(|| {
            values.push(value);
            values.len() as u32 - 1
        });
        *entry.get()
    }

    pub(crate) fn find(&self, value: &T) -> Option<u32> {
        let is_it = |&number: &u32| self.get(number) == value;
        self.numbers
            .find(self.hasher.hash_one(value), is_it)
            .copied()
    }

    pub(crate) fn reserve(&mut self, more: usize) {
        let (values, hasher) = (&mut self.values, &self.hasher);
        values.reserve(more);
        self.numbers
            .reserve(more, |&number| hasher.hash_one(&values[number as usize]));
    }

    #[inline]
    pub(crate) fn get(&self, number: u32) -> &T {
        &self.values[number as usize]
    }

    pub(crate) fn len(&self) -> u32 {
        self.values.len() as u32
    }
}

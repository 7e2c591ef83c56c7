//! Seeded random nouns.

use std::cell::Cell;

use vere_noun::{Heap, Noun};

use crate::support::slow_put;

pub struct Random<'h> {
    pub heap: &'h Heap,
    state: Cell<u64>,
}

impl<'h> Random<'h> {
    pub fn new(heap: &'h Heap, seed: u64) -> Self {
        Random {
            heap,
            state: Cell::new(seed.wrapping_mul(0xd134_2543_de82_ef95)),
        }
    }

    /// SplitMix64.
    pub fn word(&self) -> u64 {
        let mut z = self.state.get().wrapping_add(0x9e37_79b9_7f4a_7c15);
        self.state.set(z);
        z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    pub fn below(&self, limit: u64) -> u64 {
        self.word() % limit
    }

    pub fn pick<T: Copy>(&self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }

    /// Up to `most` digits, many of them all zeros or all ones.
    pub fn digits(&self, most: u64) -> Noun<'h> {
        let length = self.below(most + 1) as usize;
        let digit = || {
            self.pick(&[
                0,
                u64::MAX,
                1 << 63,
                self.word(),
                self.word() >> self.below(64),
            ])
        };
        self.heap
            .atom_with(length, |digits| digits.fill_with(digit))
            .unwrap()
    }

    pub fn atom(&self) -> Noun<'h> {
        self.digits(self.pick(&[1, 2, 3, 7]))
    }

    /// From a small stock, so that equal ones are common.
    pub fn noun(&self) -> Noun<'h> {
        match self.below(8) {
            0 | 1 => self.heap.cell(self.noun(), self.noun()),
            2 => self.heap.wide(u128::from(self.below(3)) << 70),
            _ => self.heap.noun(self.below(24)),
        }
    }

    pub fn many(&self, most: u64, item: impl Fn() -> Noun<'h>) -> Vec<Noun<'h>> {
        (0..self.below(most + 1)).map(|_| item()).collect()
    }

    pub fn list(&self, most: u64, item: impl Fn() -> Noun<'h>) -> Noun<'h> {
        self.heap.list(self.many(most, item))
    }

    pub fn numbers(&self) -> Noun<'h> {
        self.list(12, || self.heap.noun(self.below(10)))
    }

    pub fn text(&self, most: u64, letters: &str) -> Vec<u8> {
        (0..self.below(most + 1))
            .map(|_| self.pick(letters.as_bytes()))
            .collect()
    }

    pub fn cord(&self, most: u64, letters: &str) -> Noun<'h> {
        self.heap.noun(&self.text(most, letters)[..])
    }

    pub fn item(&self, is_map: bool) -> Noun<'h> {
        if is_map {
            self.heap.cell(self.noun(), self.below(4))
        } else {
            self.noun()
        }
    }

    pub fn treap(&self, is_map: bool) -> Noun<'h> {
        let items = self.many(self.pick(&[3, 24]), || self.item(is_map));
        items
            .into_iter()
            .fold(self.heap.noun(0), |tree, item| slow_put(tree, item, is_map))
    }

    /// In no order or balance.
    pub fn shrub(&self, depth: u64, item: &impl Fn() -> Noun<'h>) -> Noun<'h> {
        if depth == 0 || self.below(4) == 0 {
            return self.heap.noun(0);
        }
        self.heap.noun((
            item(),
            self.shrub(depth - 1, item),
            self.shrub(depth - 1, item),
        ))
    }

    /// A treap as often as not.
    pub fn tree(&self, is_map: bool) -> Noun<'h> {
        match self.below(2) {
            0 => self.treap(is_map),
            _ => self.shrub(4, &|| self.item(is_map)),
        }
    }
}

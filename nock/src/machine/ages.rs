//! For a sequence that holds nouns and changes only at its end: which part a collection must visit.

use vere_noun::raw::Generation;

#[derive(Default)]
pub(super) struct Ages {
    /// Entries before this have not changed since the last collection.
    pub(super) young: usize,
    /// Entries before this, and before `young`, hold only old nouns.
    middle: usize,
}

impl Ages {
    pub(super) fn first(&self, generation: Generation) -> usize {
        match generation {
            Generation::Young => self.young,
            Generation::Middle => self.middle.min(self.young),
            Generation::Full => 0,
        }
    }

    /// Records a collection, after which the first `settled` entries stay as they are.
    pub(super) fn collected(&mut self, generation: Generation, settled: usize) {
        self.middle = if generation == Generation::Young {
            self.first(Generation::Middle)
        } else {
            settled
        };
        self.young = settled;
    }
}

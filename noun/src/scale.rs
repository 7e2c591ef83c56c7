//! Measuring the memory that nouns take.

use crate::heap::word::{CELL_BYTES, atom_bytes};
use crate::{Halt, Noun};

/// Cells and indirect atoms lie at least this far apart.
const SPACING_BYTES: u64 = 16;

/// Weighs nouns of one heap. A part that several share counts towards the first that is weighed.
///
/// It needs a byte for each 128 bytes of the heap.
#[derive(Default)]
pub struct Scale<'h> {
    /// A bit for each place in the heap.
    counted: Vec<u64>,
    waiting: Vec<Noun<'h>>,
}

impl<'h> Scale<'h> {
    /// The bytes of the parts of `noun` that are yet to be counted. It fails if interrupted.
    pub fn weigh(&mut self, noun: Noun<'h>) -> Result<u64, Halt> {
        let mut bytes = 0;
        self.waiting.clear();
        self.waiting.push(noun);
        while let Some(part) = self.waiting.pop() {
            if part.word().is_direct() || !self.mark(part.word().offset()) {
                continue;
            }
            if noun.heap().check() == Err(Halt::Interrupt) {
                return Err(Halt::Interrupt);
            }
            bytes += part.digits().map_or(CELL_BYTES, |it| atom_bytes(it.len()));
            if let Some((head, tail)) = part.halves() {
                self.waiting.extend([tail, head]);
            }
        }
        Ok(bytes)
    }

    /// Says whether the place was not marked before.
    fn mark(&mut self, offset: u64) -> bool {
        let place = offset / SPACING_BYTES;
        let (index, bit) = ((place / 64) as usize, 1 << (place % 64));
        if index >= self.counted.len() {
            self.counted.resize(index + 1, 0);
        }
        let is_new = self.counted[index] & bit == 0;
        self.counted[index] |= bit;
        is_new
    }
}

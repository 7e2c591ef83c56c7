//! The mug of a noun, cached in each cell and indirect atom.

use super::Heap;
use super::equal::KEPT_ENTRIES;
use super::word::Word;
use crate::atom::significant_bytes;
use crate::murmur::{murmur3, murmur3_word};

const ATOM_SEED: u32 = 0xcafe_babe;
const CELL_SEED: u32 = 0xdead_beef;

/// Folds a hash to 31 bits, trying eight seeds for one that is not 0.
#[inline(always)]
fn fold(seed: u32, fallback: u32, hash: impl Fn(u32) -> u32) -> u32 {
    let mut tries = 0;
    while tries < 8 {
        let full = hash(seed + tries);
        let folded = (full >> 31) ^ (full & 0x7fff_ffff);
        if folded != 0 {
            return folded;
        }
        tries += 1;
    }
    fallback
}

impl Heap {
    /// # Safety
    /// The word must be a current noun of this heap.
    #[doc(hidden)]
    #[inline(always)]
    pub unsafe fn mug(&self, noun: Word) -> u32 {
        // SAFETY: passed on to the caller.
        unsafe {
            match self.shallow_mug(noun) {
                0 => self.cell_mug(noun),
                mug => mug,
            }
        }
    }

    /// The mug, or 0 for a cell that has none yet.
    #[inline(always)]
    unsafe fn shallow_mug(&self, noun: Word) -> u32 {
        if noun.is_direct() {
            return fold(ATOM_SEED, 0x7fff, |seed| murmur3_word(seed, noun.0));
        }
        // SAFETY: it is allocated, and the caller's is current.
        unsafe {
            match self.space.stored_mug(noun) {
                0 if !noun.is_cell() => self.indirect_mug(noun),
                mug => mug,
            }
        }
    }

    #[inline(never)]
    unsafe fn indirect_mug(&self, atom: Word) -> u32 {
        // SAFETY: the caller's is a current indirect atom.
        unsafe {
            let bytes = significant_bytes(self.space.digits(atom));
            let mug = fold(ATOM_SEED, 0x7fff, |seed| murmur3(seed, bytes));
            self.space.store_mug(atom, mug);
            mug
        }
    }

    #[inline(never)]
    unsafe fn cell_mug(&self, mut cell: Word) -> u32 {
        let space = self.space;
        let mut stack = self.mug_stack.take();
        // SAFETY: every word is part of the caller's current cell, and only cells lack a mug.
        let mug = unsafe {
            loop {
                let (head, tail) = (space.head(cell), space.tail(cell));
                // The tail first: in a list it is the half that is missing, and heads cost a hash.
                let tail_mug = self.shallow_mug(tail);
                if tail_mug == 0 {
                    stack.push(std::mem::replace(&mut cell, tail));
                    continue;
                }
                let head_mug = self.shallow_mug(head);
                if head_mug == 0 {
                    stack.push(std::mem::replace(&mut cell, head));
                    continue;
                }
                let both = u64::from(head_mug) | u64::from(tail_mug) << 32;
                let mug = fold(CELL_SEED, 0xfffe, |seed| murmur3_word(seed, both));
                space.store_mug(cell, mug);
                match stack.pop() {
                    Some(parent) => cell = parent,
                    None => break mug,
                }
            }
        };
        if stack.capacity() <= KEPT_ENTRIES {
            self.mug_stack.set(stack);
        }
        mug
    }
}

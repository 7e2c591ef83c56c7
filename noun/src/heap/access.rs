//! The noun handle, and the few operations on it that touch memory.

use super::Heap;
use super::word::Word;

/// An atom or a cell. It borrows its heap, so it cannot be kept across a collection.
#[derive(Clone, Copy)]
pub struct Noun<'h> {
    /// Always a current noun of `heap`.
    word: Word,
    heap: &'h Heap,
}

impl Heap {
    /// # Safety
    /// `word` must be direct, or a noun of this heap made or moved since its last collection.
    #[doc(hidden)]
    #[inline(always)]
    pub unsafe fn wrap(&self, word: Word) -> Noun<'_> {
        Noun { word, heap: self }
    }

    #[inline(always)]
    pub(crate) fn word_atom(&self, value: u64) -> Noun<'_> {
        if Word(value).is_direct() {
            return Noun {
                word: Word(value),
                heap: self,
            };
        }
        self.unbudgeted_atom(1, |digits| digits[0] = value)
    }
}

impl<'h> Noun<'h> {
    #[inline(always)]
    pub fn heap(self) -> &'h Heap {
        self.heap
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn word(self) -> Word {
        self.word
    }

    #[inline(always)]
    pub(crate) fn halves(self) -> Option<(Noun<'h>, Noun<'h>)> {
        let (heap, space) = (self.heap, self.heap.space);
        // SAFETY: it is a current cell, so its halves are current nouns.
        self.word.is_cell().then(|| unsafe {
            (
                heap.wrap(space.head(self.word)),
                heap.wrap(space.tail(self.word)),
            )
        })
    }

    /// The digits of an indirect atom.
    #[inline(always)]
    pub(crate) fn digits(self) -> Option<&'h [u64]> {
        let indirect = !self.word.is_direct() && !self.word.is_cell();
        // SAFETY: it is a current indirect atom, and nothing moves while the heap is borrowed.
        indirect.then(|| unsafe { self.heap.space.digits(self.word) })
    }

    /// Hoon's `+mug`: a 31-bit hash that is never 0. It is computed once and kept in the noun.
    #[inline]
    pub fn mug(self) -> u32 {
        // SAFETY: the word is current.
        unsafe { self.heap.mug(self.word) }
    }
}

/// Equality by value. Equal parts become shared as it goes, so no pair is walked twice.
impl PartialEq for Noun<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        // SAFETY: both words are current nouns of the one heap.
        unsafe { self.heap.equal(self.word, self.heap.own(*other)) }
    }
}

impl Eq for Noun<'_> {}

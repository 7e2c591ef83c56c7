//! Atoms as big integers, for products and quotients that are too long for a few words.

use dashu_int::UBig;
use vere_noun::{Atom, Halt, Heap, Noun};

pub(crate) fn to_big(atom: Atom<'_>) -> UBig {
    UBig::from_words(&atom.words())
}

pub(crate) fn from_big<'h>(heap: &'h Heap, number: &UBig) -> Result<Noun<'h>, Halt> {
    from_words(heap, number.as_words())
}

/// The atom with these digits, least significant first. Zeros on top are allowed.
pub(crate) fn from_words<'h>(heap: &'h Heap, words: &[u64]) -> Result<Noun<'h>, Halt> {
    heap.atom_with(words.len(), |digits| digits.copy_from_slice(words))
}

/// The atom with these bytes, least significant first.
pub(crate) fn from_bytes<'h>(heap: &'h Heap, bytes: &[u8]) -> Result<Noun<'h>, Halt> {
    heap.atom_with(bytes.len().div_ceil(8), |digits| {
        bytemuck::cast_slice_mut(digits)[..bytes.len()].copy_from_slice(bytes);
    })
}

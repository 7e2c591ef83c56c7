//! A noun as bytes that another heap can take in whole, with no decoding.
//!
//! A parcel is the noun's cells and atoms as they would lie in an empty heap, then its word. It is
//! far larger than a jam, and changes with the heap's layout, so it is only for passing and caching.

use std::io::{self, Write};

use super::Heap;
use super::marks::Marks;
use super::word::{ATOM_FLAG, CELL_BYTES, Word, atom_bytes};
use crate::Noun;

const WORD_BYTES: u64 = 8;

/// For each 4 bytes of a parcel, two bits: the tag of the word that may point there, or 0.
struct Starts(Vec<u64>);

impl Starts {
    fn add(&mut self, noun: Word) {
        let grain = noun.offset() / 4;
        self.0[(grain / 32) as usize] |= (noun.0 >> 62) << (grain % 32 * 2);
    }

    #[inline(always)]
    fn has(&self, noun: Word) -> bool {
        let grain = noun.offset() / 4;
        let bits = self
            .0
            .get((grain / 32) as usize)
            .map_or(0, |bits| bits >> (grain % 32 * 2) & 3);
        noun.is_direct() | (noun.0.is_multiple_of(4) & (bits == noun.0 >> 62))
    }
}

impl Noun<'_> {
    /// Writes the noun as a parcel. The cost grows with the noun, and a little with its heap.
    #[doc(hidden)]
    pub fn pack(self, out: &mut impl Write) -> io::Result<()> {
        let (heap, mut marks) = (self.heap(), Marks::default());
        marks.start(0, heap.top());
        marks.mark(self.word());
        // SAFETY: the noun is current, and nothing is moved.
        unsafe {
            marks.trace(heap.space);
            marks.write(heap.space, out)?;
        }
        out.write_all(&marks.forward(self.word()).0.to_le_bytes())
    }
}

impl Heap {
    /// Takes in a parcel of this size, which `fill` reads. Bytes that are no parcel are refused,
    /// though a wrong mug is not noticed.
    #[doc(hidden)]
    pub fn unpack(
        &self,
        bytes: u64,
        fill: impl FnOnce(&mut [u8]) -> io::Result<()>,
    ) -> io::Result<Noun<'_>> {
        let malformed = || io::Error::new(io::ErrorKind::InvalidData, "it holds no noun");
        let length = bytes
            .checked_sub(WORD_BYTES)
            .filter(|length| length % 4 == 0)
            .ok_or_else(malformed)?;
        self.room_for(bytes.saturating_add(4))
            .map_err(|halt| io::Error::new(io::ErrorKind::OutOfMemory, halt))?;
        // An atom's digits keep their place only if it moves by a multiple of 8.
        self.bump(self.top() % 8);
        let (base, space) = (self.bump(bytes), self.space);
        // SAFETY: the bytes are fresh, and no noun points at them until all have been checked. Each
        // read lies within them, and each word is found to be an earlier noun of its kind.
        unsafe {
            fill(std::slice::from_raw_parts_mut(
                space.address(base),
                bytes as usize,
            ))?;
            let mut starts = Starts(vec![0; (length / 4 / 32 + 1) as usize]);
            let moved = |noun: Word| Word(noun.0 + if noun.is_direct() { 0 } else { base });
            let mut offset = 0;
            while offset < length {
                // The final word leaves room to read any header.
                if space.header(base + offset).read() & ATOM_FLAG == 0 {
                    if length - offset < CELL_BYTES {
                        return Err(malformed());
                    }
                    for side in 0..2 {
                        let field = space.field(Word::cell_at(base + offset), side);
                        let half = field.read_unaligned();
                        if !starts.has(half) {
                            return Err(malformed());
                        }
                        field.write_unaligned(moved(half));
                    }
                    starts.add(Word::cell_at(offset));
                    offset += CELL_BYTES;
                } else {
                    let size = atom_bytes(space.digit_count(base + offset));
                    if length - offset < size {
                        return Err(malformed());
                    }
                    match space.digits(Word::atom_at(base + offset)) {
                        [] | [.., 0] => return Err(malformed()),
                        &[only] if Word(only).is_direct() => return Err(malformed()),
                        _ => starts.add(Word::atom_at(offset)),
                    }
                    offset += size;
                }
            }
            let noun = space.address(base + length).cast::<Word>().read_unaligned();
            starts
                .has(noun)
                .then(|| self.wrap(moved(noun)))
                .ok_or_else(malformed)
        }
    }
}

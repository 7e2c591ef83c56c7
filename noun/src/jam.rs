//! Hoon's `+jam`: a noun as bytes, with each repeated part written once.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::bits::BitWriter;
use crate::{Halt, Noun};

fn spread(noun: Noun<'_>) -> u64 {
    u64::from(noun.mug()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl<'h> Noun<'h> {
    /// The bytes of the atom that `+jam` gives. Fails only if interrupted.
    pub fn jam(self) -> Result<Vec<u8>, Halt> {
        let mut out = BitWriter::default();
        let mut seen: HashTable<(Noun<'h>, u64)> = HashTable::new();
        let mut stack = vec![self];
        while let Some(noun) = stack.pop() {
            if self.heap().check() == Err(Halt::Interrupt) {
                return Err(Halt::Interrupt);
            }
            // Whatever repeats lies at position 2 or later, so 0 to 3 are never referred to.
            let earlier = if noun.word().0 < 4 {
                None
            } else {
                match seen.entry(
                    spread(noun),
                    |entry| entry.0 == noun,
                    |entry| spread(entry.0),
                ) {
                    Entry::Occupied(entry) => Some(entry.get().1),
                    Entry::Vacant(entry) => {
                        entry.insert((noun, out.position()));
                        None
                    }
                }
            };
            let shorter = |position: &u64| {
                noun.atom().map_or(true, |atom| {
                    atom.bit_length() > u64::from(position.ilog2() + 1)
                })
            };
            if let Some(position) = earlier.filter(shorter) {
                out.put(0b11, 2);
                out.put_number(&[position]);
            } else if let Ok(atom) = noun.atom() {
                out.put(0, 1);
                out.put_number(&atom.words());
            } else if let Ok((head, tail)) = noun.cell() {
                out.put(0b01, 2);
                stack.extend([tail, head]);
            }
        }
        Ok(out.into_bytes())
    }
}

//! Nouns as atoms: `+jam` and `+cue`, and their length-prefixed numbers.

use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::{CueError, Noun};

use crate::big::from_bytes;
use crate::bits::field::{build, copy, read, slice, write};
use crate::row::{HOON, gate};
use crate::sample::{OrExit, atoms, count};

fn jam(sample: Noun<'_>) -> Answer<'_> {
    Ok(from_bytes(sample.heap(), &sample.jam()?)?)
}

fn cue(sample: Noun<'_>) -> Answer<'_> {
    let bytes = sample.atom().or_exit()?.bytes();
    sample.heap().cue(&bytes).map_err(|error| match error {
        // Hoon reads zeros past the end, so a last atom that claims too many bits is still read.
        CueError::CutOff(_) => Bail::Punt,
        CueError::BadReference(_) => Bail::Exit,
        CueError::Halt(halt) => Bail::Halt(halt),
    })
}

fn mat(sample: Noun<'_>) -> Answer<'_> {
    let (heap, atom) = (sample.heap(), sample.atom()?);
    let length = atom.bit_length();
    let Some(low_bits) = length.checked_ilog2().map(u64::from) else {
        return Ok(heap.cell(1, 1));
    };
    let prefix = 2 * (low_bits + 1);
    let encoded = build(heap, prefix + length, |digits| {
        write(digits, low_bits + 1, (length ^ 1 << low_bits) << 1 | 1);
        copy(digits, prefix, &atom.words(), 0, length);
    })?;
    Ok(heap.cell(prefix + length, encoded))
}

fn rub(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let [start, source] = atoms(sample)?;
    let (start, digits) = (count(start), source.words());
    if start >= source.bit_length() {
        return Err(Bail::Exit);
    }
    match u64::from(read(&digits, start, 64).trailing_zeros()) {
        0 => Ok(heap.cell(1, 0)),
        zeros @ 1..64 => {
            // The bit that ends the zeros stands for the top bit of the length.
            let length = read(&digits, start + zeros, zeros) >> 1 | 1 << (zeros - 1);
            let value = slice(source, start + 2 * zeros, length)?;
            Ok(heap.cell(2 * zeros + length, value))
        }
        _ => Err(Bail::Punt),
    }
}

pub(crate) const JETS: &[Jet] = &[
    gate(HOON, "one/two/cue", cue),
    gate(HOON, "one/two/jam", jam),
    gate(HOON, "one/two/mat", mat),
    gate(HOON, "one/two/rub", rub),
];

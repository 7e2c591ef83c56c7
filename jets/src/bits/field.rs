//! Reading and writing runs of bits, a digit at a time.
//!
//! Positions and widths saturate: `u64::MAX` bits is past the end of every atom, and too long to
//! allocate.

use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Heap};

/// The bits in `blocks` blocks of `2^bloq` bits.
#[inline(always)]
pub(crate) fn span(bloq: u64, blocks: u64) -> u64 {
    blocks.saturating_mul(if bloq < 64 { 1 << bloq } else { u64::MAX })
}

/// `(met bloq atom)`.
#[inline(always)]
pub(crate) fn blocks(bloq: u64, atom: Atom<'_>) -> u64 {
    match atom.bit_length() {
        0 => 0,
        bits => ((bits - 1) >> bloq.min(63)) + 1,
    }
}

/// The `width` bits from `start`, with zeros past the end. `width` is from 1 to 64.
#[inline(always)]
pub(crate) fn read(digits: &[u64], start: u64, width: u64) -> u64 {
    let index = (start / 64) as usize;
    let digit = |index: usize| u128::from(digits.get(index).copied().unwrap_or(0));
    ((digit(index) | digit(index + 1) << 64) >> (start % 64)) as u64 & u64::MAX >> (64 - width)
}

/// Sets the bits of `value`, from `start` up. Those that are set must fit.
#[inline(always)]
pub(crate) fn write(digits: &mut [u64], start: u64, value: u64) {
    let index = (start / 64) as usize;
    let shifted = u128::from(value) << (start % 64);
    digits[index] |= shifted as u64;
    if let Some(next) = digits.get_mut(index + 1) {
        *next |= (shifted >> 64) as u64;
    }
}

/// Sets `width` bits of `target`, from `to` up, to those of `source` from `from` up.
#[inline]
pub(crate) fn copy(target: &mut [u64], to: u64, source: &[u64], from: u64, width: u64) {
    let mut done = 0;
    if (to | from).is_multiple_of(8) && width > 128 {
        let source: &[u8] = bytemuck::cast_slice(source);
        let source = source.get((from / 8) as usize..).unwrap_or_default();
        let whole = source.len().min((width / 8) as usize);
        bytemuck::cast_slice_mut(target)[(to / 8) as usize..][..whole]
            .copy_from_slice(&source[..whole]);
        done = whole as u64 * 8;
    }
    while done < width {
        let value = read(source, from + done, (width - done).min(64));
        write(target, to + done, value);
        done += 64;
    }
}

/// An atom of at most `bits` bits, which `fill` sets.
#[inline(always)]
pub(crate) fn build(heap: &Heap, bits: u64, fill: impl FnOnce(&mut [u64])) -> Answer<'_> {
    match bits {
        0 => Ok(heap.noun(0)),
        1..=64 => {
            let mut digit = [0];
            fill(&mut digit);
            Ok(heap.noun(digit[0]))
        }
        _ => Ok(heap.atom_with(bits.div_ceil(64) as usize, fill)?),
    }
}

/// `(cut 0 [start width] atom)`.
#[inline]
pub(crate) fn slice(atom: Atom<'_>, start: u64, width: u64) -> Answer<'_> {
    let (heap, length) = (atom.noun().heap(), atom.bit_length());
    match width.min(length.saturating_sub(start)) {
        0 => Ok(heap.noun(0)),
        width if width == length => Ok(atom.noun()),
        width @ 1..=64 => Ok(heap.noun(read(&atom.words(), start, width))),
        width => build(heap, width, |digits| {
            copy(digits, 0, &atom.words(), start, width);
        }),
    }
}

/// Lays atoms end to end, lowest first, each cut or padded to the width that comes with it.
#[inline(always)]
pub(crate) fn join<'h>(
    heap: &'h Heap,
    pieces: impl Iterator<Item = Result<(u64, Atom<'h>), Bail>> + Clone,
) -> Answer<'h> {
    let (mut position, mut length): (u64, u64) = (0, 0);
    for piece in pieces.clone() {
        let (width, atom) = piece?;
        let used = width.min(atom.bit_length());
        if used > 0 {
            length = position.saturating_add(used);
        }
        position = position.saturating_add(width);
    }
    build(heap, length, |digits| {
        let mut position: u64 = 0;
        for (width, atom) in pieces.flatten() {
            let used = width.min(atom.bit_length());
            copy(digits, position, &atom.words(), 0, used);
            position = position.saturating_add(width);
        }
    })
}

/// [`join`] for a few pieces that are already at hand.
#[inline(always)]
pub(crate) fn join_all<'h, const N: usize>(pieces: [(u64, Atom<'h>); N]) -> Answer<'h> {
    join(pieces[0].1.noun().heap(), pieces.into_iter().map(Ok))
}

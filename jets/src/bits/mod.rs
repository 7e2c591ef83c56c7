//! Atoms as rows of blocks: slicing, joining, logic, and tree addresses.

pub(crate) mod field;
pub(crate) mod layout;
pub(crate) mod plot;

use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::{Atom, Mismatch, Noun};

use crate::row::{HOON, TINY, gate};
use crate::sample::{OrExit, atoms, count};
use field::{blocks, build, copy, join, join_all, slice, span, write};

/// The width in bits of a `bloq` or a `[bloq step]`.
#[inline(always)]
fn bite(noun: Noun<'_>) -> Result<u64, Mismatch> {
    match noun.atom() {
        Ok(bloq) => Ok(span(count(bloq), 1)),
        Err(_) => atoms(noun).map(|[bloq, step]| span(count(bloq), count(step))),
    }
}

/// A sample `[bite @]`.
#[inline(always)]
fn bite_and_atom(sample: Noun<'_>) -> Result<(u64, Atom<'_>), Bail> {
    let (size, atom) = sample.cell().or_exit()?;
    Ok((bite(size).or_exit()?, atom.atom().or_exit()?))
}

fn bex(sample: Noun<'_>) -> Answer<'_> {
    let bit = count(sample.atom().or_exit()?);
    build(sample.heap(), bit.saturating_add(1), |digits| {
        write(digits, bit, 1);
    })
}

fn xeb(sample: Noun<'_>) -> Answer<'_> {
    Ok(sample.heap().noun(sample.atom().or_exit()?.bit_length()))
}

fn met(sample: Noun<'_>) -> Answer<'_> {
    let (_, atom) = sample.cell().or_exit()?;
    if atom.is_zero() {
        return Ok(atom);
    }
    let [bloq, atom] = atoms(sample).or_exit()?;
    Ok(sample.heap().noun(blocks(count(bloq), atom)))
}

fn end(sample: Noun<'_>) -> Answer<'_> {
    let (width, atom) = bite_and_atom(sample)?;
    slice(atom, 0, width)
}

fn rsh(sample: Noun<'_>) -> Answer<'_> {
    let (width, atom) = bite_and_atom(sample)?;
    slice(atom, width, u64::MAX)
}

fn lsh(sample: Noun<'_>) -> Answer<'_> {
    let (width, atom) = bite_and_atom(sample)?;
    let length = atom.bit_length();
    if length == 0 || width == 0 {
        return Ok(atom.noun());
    }
    build(sample.heap(), width.saturating_add(length), |digits| {
        copy(digits, width, &atom.words(), 0, length);
    })
}

fn cut(sample: Noun<'_>) -> Answer<'_> {
    let [bloq, range, atom] = sample.tuple().or_exit()?;
    let bloq = count(bloq.atom().or_exit()?);
    let [start, width] = atoms(range).or_exit()?;
    slice(
        atom.atom().or_exit()?,
        span(bloq, count(start)),
        span(bloq, count(width)),
    )
}

/// An atom, with the width of the whole blocks that it takes.
#[inline(always)]
fn whole_blocks(bloq: u64, atom: Atom<'_>) -> (u64, Atom<'_>) {
    (span(bloq, blocks(bloq, atom)), atom)
}

fn cat(sample: Noun<'_>) -> Answer<'_> {
    let [bloq, low, high] = atoms(sample).or_exit()?;
    join_all([whole_blocks(count(bloq), low), (u64::MAX, high)])
}

fn can(sample: Noun<'_>) -> Answer<'_> {
    let (bloq, list) = sample.cell()?;
    let bloq = count(bloq.atom()?);
    let pieces = list.items().map(|item| {
        let [step, atom] = atoms(item?)?;
        Ok((span(bloq, count(step)), atom))
    });
    join(sample.heap(), pieces)
}

fn rap(sample: Noun<'_>) -> Answer<'_> {
    let (bloq, list) = sample.cell().or_exit()?;
    let bloq = count(bloq.atom().or_exit()?);
    let pieces = list
        .items()
        .map(|item| Ok(whole_blocks(bloq, item.and_then(Noun::atom).or_exit()?)));
    join(sample.heap(), pieces)
}

fn rep(sample: Noun<'_>) -> Answer<'_> {
    let (size, list) = sample.cell().or_exit()?;
    let width = bite(size).or_exit()?;
    let pieces = list
        .items()
        .map(|item| Ok((width, item.and_then(Noun::atom).or_exit()?)));
    join(sample.heap(), pieces)
}

fn rip(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let (width, atom) = bite_and_atom(sample)?;
    if width == 0 {
        return Err(Bail::Punt);
    }
    let mut list = heap.noun(0);
    for index in (0..atom.bit_length().div_ceil(width)).rev() {
        heap.check()?;
        list = heap.cell(slice(atom, index * width, width)?, list);
    }
    Ok(list)
}

/// The blocks of a digit in reverse order. `bloq` is at most 6.
#[inline(always)]
fn reverse_digit(bloq: u64, digit: u64) -> u64 {
    const LOW_HALVES: [u64; 6] = [
        0x5555_5555_5555_5555,
        0x3333_3333_3333_3333,
        0x0f0f_0f0f_0f0f_0f0f,
        0x00ff_00ff_00ff_00ff,
        0x0000_ffff_0000_ffff,
        0x0000_0000_ffff_ffff,
    ];
    (bloq..6).fold(digit, |digit, level| {
        let (mask, shift) = (LOW_HALVES[level as usize], 1 << level);
        (digit & mask) << shift | digit >> shift & mask
    })
}

/// The `length` blocks of an atom in reverse order. It has no more than that.
fn reverse(bloq: u64, length: u64, atom: Atom<'_>) -> Answer<'_> {
    if length <= 1 || atom.noun().is_zero() {
        return Ok(atom.noun());
    }
    let bits = span(bloq, length);
    build(atom.noun().heap(), bits, |digits| {
        let source = atom.words();
        if bloq > 6 {
            let size = 1 << (bloq - 6);
            for (target, block) in digits.rchunks_mut(size).zip(source.chunks(size)) {
                target[..block.len()].copy_from_slice(block);
            }
            return;
        }
        for (&digit, place) in source.iter().zip(1..) {
            let (reversed, top): (u64, u64) = (reverse_digit(bloq, digit), place * 64);
            match bits.checked_sub(top) {
                Some(start) => write(digits, start, reversed),
                None => write(digits, 0, reversed >> (top - bits)),
            }
        }
    })
}

fn swp(sample: Noun<'_>) -> Answer<'_> {
    let [bloq, atom] = atoms(sample).or_exit()?;
    reverse(count(bloq), blocks(count(bloq), atom), atom)
}

fn rev(sample: Noun<'_>) -> Answer<'_> {
    let [bloq, length, atom] = atoms(sample).or_exit()?;
    let (bloq, length) = (count(bloq), count(length));
    reverse(bloq, length, slice(atom, 0, span(bloq, length))?.atom()?)
}

/// Combines two atoms digit by digit. `length` picks the product's length from theirs.
#[inline(always)]
fn logic(
    sample: Noun<'_>,
    length: impl Fn(usize, usize) -> usize,
    combine: impl Fn(u64, u64) -> u64,
) -> Answer<'_> {
    let heap = sample.heap();
    let [a, b] = atoms(sample).or_exit()?;
    if let (Ok(a), Ok(b)) = (a.u64(), b.u64()) {
        return Ok(heap.noun(combine(a, b)));
    }
    let (a, b) = (a.words(), b.words());
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    Ok(heap.atom_with(length(long.len(), short.len()), |digits| {
        digits.copy_from_slice(&long[..digits.len()]);
        for (digit, &other) in digits.iter_mut().zip(&*short) {
            *digit = combine(*digit, other);
        }
    })?)
}

fn con(sample: Noun<'_>) -> Answer<'_> {
    logic(sample, usize::max, |a, b| a | b)
}

fn dis(sample: Noun<'_>) -> Answer<'_> {
    logic(sample, usize::min, |a, b| a & b)
}

fn mix(sample: Noun<'_>) -> Answer<'_> {
    logic(sample, usize::max, |a, b| a ^ b)
}

/// An axis below the root, and the place of the bit that is its first step.
#[inline(always)]
fn first_step(sample: Noun<'_>) -> Result<(Atom<'_>, u64), Bail> {
    let axis = sample.atom().or_exit()?;
    Ok((axis, axis.bit_length().checked_sub(2).ok_or(Bail::Exit)?))
}

fn cap(sample: Noun<'_>) -> Answer<'_> {
    let (axis, place) = first_step(sample)?;
    Ok(sample.heap().noun(2 + u64::from(axis.bit(place))))
}

fn mas(sample: Noun<'_>) -> Answer<'_> {
    let (axis, place) = first_step(sample)?;
    join_all([(place, axis), (1, sample.heap().noun(1).atom()?)])
}

/// `(peg outer inner)`.
#[inline]
pub(crate) fn compose<'h>(outer: Atom<'h>, inner: Atom<'h>) -> Answer<'h> {
    if outer.noun().is_zero() || inner.noun().is_zero() {
        return Err(Bail::Exit);
    }
    join_all([(inner.bit_length() - 1, inner), (u64::MAX, outer)])
}

fn peg(sample: Noun<'_>) -> Answer<'_> {
    let (outer, inner) = sample.cell().or_exit()?;
    if outer.is_cell() && inner.u64() == Ok(1) {
        return Ok(outer);
    }
    compose(outer.atom().or_exit()?, inner.atom().or_exit()?)
}

pub(crate) const JETS: &[Jet] = &[
    gate(HOON, "one/cap", cap),
    gate(HOON, "one/mas", mas),
    gate(HOON, "one/peg", peg),
    gate(HOON, "one/two/bex", bex),
    gate(HOON, "one/two/can", can),
    gate(HOON, "one/two/cat", cat),
    gate(HOON, "one/two/con", con),
    gate(HOON, "one/two/cut", cut),
    gate(HOON, "one/two/dis", dis),
    gate(HOON, "one/two/end", end),
    gate(HOON, "one/two/lsh", lsh),
    gate(HOON, "one/two/met", met),
    gate(HOON, "one/two/mix", mix),
    gate(HOON, "one/two/rap", rap),
    gate(HOON, "one/two/rep", rep),
    gate(HOON, "one/two/rev", rev),
    gate(HOON, "one/two/rip", rip),
    gate(HOON, "one/two/rsh", rsh),
    gate(HOON, "one/two/swp", swp),
    gate(HOON, "one/two/xeb", xeb),
    gate(TINY, "bex", bex),
    gate(TINY, "can", can),
    gate(TINY, "cat", cat),
    gate(TINY, "con", con),
    gate(TINY, "cut", cut),
    gate(TINY, "dis", dis),
    gate(TINY, "end", end),
    gate(TINY, "lsh", lsh),
    gate(TINY, "met", met),
    gate(TINY, "mix", mix),
    gate(TINY, "rep", rep),
    gate(TINY, "rip", rip),
    gate(TINY, "rsh", rsh),
    gate(TINY, "swp", swp),
];

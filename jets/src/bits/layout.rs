//! Counting bits, and fields laid end to end: what packets are read and written with.

use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::{Atom, Noun};

use super::bite_and_atom;
use super::field::{join_all, slice, span};
use crate::list::Pile;
use crate::row::{core, gate, since};
use crate::sample::{OrExit, SAMPLE, atoms, count};
use crate::tree::treap::Depth;

fn clz(sample: Noun<'_>) -> Answer<'_> {
    let (width, atom) = bite_and_atom(sample)?;
    if width == u64::MAX {
        return Err(Bail::Punt);
    }
    let used = slice(atom, 0, width)?.atom()?.bit_length();
    Ok(sample.heap().noun(width - used))
}

fn ctz(sample: Noun<'_>) -> Answer<'_> {
    let digits = sample.atom().or_exit()?.words();
    let lowest = digits.iter().zip(0..).find(|(digit, _)| **digit != 0);
    let zeros = lowest.map_or(0, |(digit, place): (&u64, u64)| {
        place * 64 + u64::from(digit.trailing_zeros())
    });
    Ok(sample.heap().noun(zeros))
}

fn ham(sample: Noun<'_>) -> Answer<'_> {
    let digits = sample.atom().or_exit()?.words();
    let ones = digits.iter().map(|digit| u64::from(digit.count_ones()));
    Ok(sample.heap().noun(ones.sum::<u64>()))
}

/// A count of blocks of one size in blocks of another, rounded up.
fn rig(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let (bite, to) = sample.cell().or_exit()?;
    if bite.is_atom() {
        return Ok(heap.noun(0));
    }
    let ([from, step], to) = (atoms(bite).or_exit()?, to.atom().or_exit()?);
    let (from, to, step) = (from.u64()?, to.u64()?, u128::from(step.u64()?));
    match from.abs_diff(to) {
        64.. => Err(Bail::Punt),
        shift if from > to => Ok(heap.wide(step << shift)),
        shift => Ok(heap.wide(step.div_ceil(1 << shift))),
    }
}

fn sew(sample: Noun<'_>) -> Answer<'_> {
    let [bloq, patch, whole] = sample.tuple()?;
    let (bloq, [start, width, patch], whole) = (count(bloq.atom()?), atoms(patch)?, whole.atom()?);
    let (start, width) = (span(bloq, count(start)), span(bloq, count(width)));
    let above = slice(whole, start.saturating_add(width), u64::MAX)?.atom()?;
    join_all([(start, whole), (width, patch), (u64::MAX, above)])
}

/// An atom that is being cut into fields, and how many of its blocks have gone.
struct Fields<'h> {
    atom: Atom<'h>,
    bloq: u64,
    step: u64,
}

impl<'h> Fields<'h> {
    /// A tree of widths, with the next field in place of each.
    fn take(&mut self, mut widths: Noun<'h>, depth: Depth) -> Answer<'h> {
        let mut heads = Pile::new(widths.heap());
        while let Ok((head, tail)) = widths.cell() {
            heads.push(self.take(head, depth.deeper()?)?)?;
            widths = tail;
        }
        let (start, width) = (self.step, widths.u64()?);
        self.step = start.checked_add(width).ok_or(Bail::Punt)?;
        let last = slice(self.atom, span(self.bloq, start), span(self.bloq, width))?;
        heads.before(last)
    }
}

/// The gate that `+hew` makes, whose context is `[[bloq step] hew]`.
fn hew(gate: Noun<'_>) -> Answer<'_> {
    let (cursor, maker) = gate.at(7)?.cell()?;
    let [bloq, step] = atoms(cursor).or_exit()?;
    let mut fields = Fields {
        atom: maker.at(SAMPLE)?.tail().and_then(Noun::atom).or_exit()?,
        bloq: count(bloq),
        step: step.u64()?,
    };
    let taken = fields.take(gate.at(SAMPLE)?, Depth::default())?;
    Ok(gate.heap().noun((taken, bloq, fields.step)))
}

pub(crate) const JETS: &[Jet] = &[
    gate(since(137), "one/two/clz", clz),
    gate(since(137), "one/two/ctz", ctz),
    gate(since(137), "one/two/ham", ham),
    core(since(137), "one/two/hew/fun", hew),
    gate(since(137), "one/two/rig", rig),
    gate(since(137), "one/two/sew", sew),
];

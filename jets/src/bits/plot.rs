//! `+plot`: an atom described as a tree of lists of fields, each list with its own block size.
//!
//! As in C Vere, a list starts at the next multiple of its block size in the whole atom. The Hoon
//! lays out each branch apart, which is the same unless block sizes change inside a right branch.

use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::{Atom, Noun};

use super::field::{blocks, build, copy, slice};
use crate::row::{gate, hex, since};
use crate::sample::{OrExit, atoms, is_31_bit};

enum Part<'h> {
    Plot(Noun<'h>),
    /// A block size, and what is left of its list.
    Fields(u64, Noun<'h>),
}

/// A number that C Vere fails the event on if it is long. The Nock then has the last word.
fn short(number: Noun<'_>) -> Result<u64, Bail> {
    if !is_31_bit(number) {
        return Err(Bail::Punt);
    }
    Ok(number.u64()?)
}

/// The width in blocks and the value of a field; or `None` for a plot within the plot.
fn read_field(bloq: u64, field: Noun<'_>) -> Result<Option<(u64, Noun<'_>)>, Bail> {
    let Ok((head, rest)) = field.cell() else {
        return Ok(Some((blocks(bloq, field.atom()?), field)));
    };
    let Ok((tag, end)) = head.cell() else {
        return Ok(Some((short(head)?, rest)));
    };
    if !(end.is_zero() && (tag.is("c") || tag.is("m"))) {
        return Ok(None);
    }
    let (range, source) = rest.cell().or_exit()?;
    let ([start, width], source) = (atoms(range).or_exit()?, source.atom().or_exit()?);
    let (start, width) = (short(start.noun())?, short(width.noun())?);
    short(source.noun())?;
    let value = slice(source, start << bloq, width << bloq)?;
    let measured = blocks(bloq, value.atom()?);
    Ok(Some((if tag.is("c") { width } else { measured }, value)))
}

/// Gives `place` each field's start and width in bits, and its value. Ends with the last block
/// size, and the length in such blocks.
fn lay_out<'h>(
    plot: Noun<'h>,
    mut place: impl FnMut(u64, u64, Noun<'h>) -> Result<(), Bail>,
) -> Result<(u64, u64), Bail> {
    let heap = plot.heap();
    let (mut waiting, mut position, mut last): (Vec<Part<'h>>, u64, u64) =
        (vec![Part::Plot(plot)], 0, 0);
    while let Some(part) = waiting.pop() {
        heap.check()?;
        heap.room_for(size_of_val(&waiting[..]) as u64)?;
        match part {
            Part::Plot(plot) => match plot.cell().or_exit()? {
                (left, right) if left.is_cell() => waiting.extend([right, left].map(Part::Plot)),
                (bloq, _) if short(bloq)? >= 32 => return Err(Bail::Punt),
                (bloq, list) => waiting.push(Part::Fields(bloq.u64()?, list)),
            },
            Part::Fields(bloq, list) => {
                (position, last) = (position.next_multiple_of(1 << bloq), bloq);
                if position >> bloq > u32::MAX.into() {
                    return Err(Bail::Punt);
                }
                if list.is_zero() {
                    continue;
                }
                let (field, rest) = list.cell().or_exit()?;
                waiting.push(Part::Fields(bloq, rest));
                match read_field(bloq, field)? {
                    Some((width, value)) => {
                        place(position, width << bloq, value)?;
                        position += width << bloq;
                    }
                    None => waiting.push(Part::Plot(field.tail()?)),
                }
            }
        }
    }
    Ok((last, position >> last))
}

fn met(plot: Noun<'_>) -> Answer<'_> {
    Ok(plot.heap().noun(lay_out(plot, |_, _, _| Ok(()))?))
}

fn fax<'h>(plot: Noun<'h>) -> Answer<'h> {
    let heap = plot.heap();
    let mut pieces: Vec<(u64, u64, Atom<'h>)> = Vec::new();
    let size = lay_out(plot, |start, width, value| {
        let value = value.atom().or_exit()?;
        let used = width.min(value.bit_length());
        pieces.extend((used > 0).then_some((start, used, value)));
        Ok(heap.room_for(size_of_val(&pieces[..]) as u64)?)
    })?;
    let length = pieces.last().map_or(0, |(start, used, _)| start + used);
    let atom = build(heap, length, |digits| {
        for (start, used, value) in pieces {
            copy(digits, start, &value.words(), 0, used);
        }
    })?;
    Ok(heap.cell(atom, size))
}

pub(crate) const JETS: &[Jet] = &[
    gate(since(137), hex!("lull/plot/fax"), fax),
    gate(since(137), hex!("lull/plot/met"), met),
];

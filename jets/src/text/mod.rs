//! Cords as tapes, lines and hexadecimal.

pub(crate) mod aura;
pub(crate) mod diff;
pub(crate) mod names;

use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::{Heap, Noun};

use crate::big::from_bytes;
use crate::row::{HOON, gate};
use crate::sample::{OrExit, atoms, count};

/// `+trip`.
fn tape(cord: Noun<'_>) -> Answer<'_> {
    let heap = cord.heap();
    let bytes = cord.atom().or_exit()?.bytes();
    bytes.iter().try_rfold(heap.noun(0), |rest, &byte| {
        heap.check()?;
        Ok(heap.cell(u64::from(byte), rest))
    })
}

/// The list of what lies between newlines.
fn lines<'h>(heap: &'h Heap, text: &[u8]) -> Answer<'h> {
    let mut from_last = text.rsplit(|&byte| byte == b'\n');
    from_last.try_fold(heap.noun(0), |rest, line| {
        heap.check()?;
        Ok(heap.cell(from_bytes(heap, line)?, rest))
    })
}

/// As in C Vere, no empty line follows a last newline.
fn leer(cord: Noun<'_>) -> Answer<'_> {
    match &*cord.atom()?.bytes() {
        [] => Ok(cord),
        [text @ .., b'\n'] | text => lines(cord.heap(), text),
    }
}

fn lore(cord: Noun<'_>) -> Answer<'_> {
    let text = cord.atom()?.bytes();
    if text.contains(&0) {
        return Err(Bail::Exit);
    }
    lines(cord.heap(), &text)
}

fn lune(cord: Noun<'_>) -> Answer<'_> {
    match &*cord.atom()?.bytes() {
        [] => Ok(cord),
        [text @ .., b'\n'] => lines(cord.heap(), text),
        _ => Err(Bail::Mean("noeol")),
    }
}

fn to_hex(sample: Noun<'_>) -> Answer<'_> {
    let [length, data] = atoms(sample).or_exit()?;
    let (length, data) = (count(length) as usize, data.bytes());
    Ok(sample.heap().atom_with(length.div_ceil(4), |digits| {
        let (pairs, _) = bytemuck::cast_slice_mut::<u64, u8>(digits).as_chunks_mut();
        for (index, pair) in pairs[..length].iter_mut().rev().enumerate() {
            let byte = usize::from(data.get(index).copied().unwrap_or(0));
            *pair = [aura::DIGITS[byte >> 4], aura::DIGITS[byte & 15]];
        }
    })?)
}

fn from_hex(cord: Noun<'_>) -> Answer<'_> {
    let heap = cord.heap();
    let text = cord.atom().or_exit()?.bytes();
    if !text.iter().all(u8::is_ascii_hexdigit) {
        return Ok(heap.noun(0));
    }
    let data = heap.atom_with(text.len().div_ceil(16), |digits| {
        for (digit, letters) in digits.iter_mut().zip(text.rchunks(16)) {
            let values = letters
                .iter()
                .flat_map(|&byte| char::from(byte).to_digit(16));
            *digit = values.fold(0, |high, value| high << 4 | u64::from(value));
        }
    })?;
    Ok(heap.noun(Some((text.len().div_ceil(2) as u64, data))))
}

pub(crate) const JETS: &[Jet] = &[
    gate(HOON, "one/two/tri/qua/trip", tape),
    gate(HOON, "one/two/tri/qua/pen/hex/leer", leer),
    gate(HOON, "one/two/tri/qua/pen/hex/lore", lore),
    gate(HOON, "one/two/tri/qua/pen/hex/lune", lune),
    gate(HOON, "one/two/tri/qua/pen/hex/mimes/base16/de", from_hex),
    gate(HOON, "one/two/tri/qua/pen/hex/mimes/base16/en", to_hex),
];

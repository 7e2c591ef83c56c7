//! HMAC over a hash that is given as a gate.

use dashu_int::UBig;
use vere_nock::jet::{Bail, Calls, Slot};
use vere_noun::{Atom, Heap, Noun};

use super::bytes::{atoms, saturated, split};
use crate::big::{from_big, to_big};

/// The sample, but for the hash gate.
struct Sample {
    block_bytes: usize,
    hash_bytes: usize,
    key_bytes: usize,
    key: UBig,
    message_bytes: usize,
    message: UBig,
}

impl Sample {
    fn read(sample: Noun<'_>) -> Result<Sample, Bail> {
        let [hash, key, message] = split(sample)?;
        let [_, widths] = split(hash)?;
        let [block_bytes, hash_bytes] = atoms(widths)?;
        let [key_bytes, key] = atoms(key)?;
        let [message_bytes, message] = atoms(message)?;
        let [block_bytes, hash_bytes, key_bytes, message_bytes] = [
            length(block_bytes)?,
            length(hash_bytes)?,
            length(key_bytes)?,
            length(message_bytes)?,
        ];
        // The padded key and the message are each held twice beside the heap.
        let held = 2 * (block_bytes + hash_bytes + message_bytes);
        sample.heap().room_for(held as u64)?;
        Ok(Sample {
            block_bytes,
            hash_bytes,
            key_bytes,
            key: cut(key, key_bytes),
            message_bytes,
            message: cut(message, message_bytes),
        })
    }
}

/// C Vere crashes on a length of more than 31 bits.
fn length(bytes: Atom<'_>) -> Result<usize, Bail> {
    match saturated(bytes) {
        bytes @ 0..0x8000_0000 => Ok(bytes as usize),
        _ => Err(Bail::Exit),
    }
}

fn cut(atom: Atom<'_>, length: usize) -> UBig {
    let bytes = atom.bytes();
    UBig::from_le_bytes(&bytes[..length.min(bytes.len())])
}

/// How long the pads are. C Vere counts their 32-bit words in one byte, so past 1,020 bytes the
/// count wraps.
fn pad_bytes(block_bytes: usize) -> Result<usize, Bail> {
    let words = block_bytes.div_ceil(4);
    let spare = words * 4 - block_bytes;
    (words % 256 * 4).checked_sub(spare).ok_or(Bail::Punt)
}

fn byts<'h>(heap: &'h Heap, length: usize, data: &UBig) -> Result<Noun<'h>, Bail> {
    Ok(heap.cell(length as u64, from_big(heap, data)?))
}

pub(super) fn hmac(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let sample = Sample::read(calls.core().at(6)?)?;
    let (block_bytes, hash_bytes) = (sample.block_bytes, sample.hash_bytes);
    let pad_bytes = pad_bytes(block_bytes)?;
    let gate = calls.keep(calls.core().at(24)?);
    let slot = calls.keep(calls.heap().noun(0));
    let hash = |calls: &mut Calls<'_>, length: usize, data: UBig| {
        calls.set(slot, byts(calls.heap(), length, &data)?);
        calls.slam(gate, slot, slot)
    };

    let (mut key, mut key_bytes) = (sample.key, sample.key_bytes);
    if key_bytes > block_bytes {
        hash(calls, key_bytes, key)?;
        (key, key_bytes) = (to_big(calls.get(slot).atom()?), hash_bytes);
    }
    key <<= 8 * block_bytes.saturating_sub(key_bytes);
    let padded = |byte: u8| &key ^ UBig::from_le_bytes(&vec![byte; pad_bytes]);

    let inner = (padded(0x36) << (8 * sample.message_bytes)) + sample.message;
    hash(calls, block_bytes + sample.message_bytes, inner)?;
    let outer = (padded(0x5c) << (8 * hash_bytes)) + to_big(calls.get(slot).atom()?);
    hash(calls, block_bytes + hash_bytes, outer)?;
    Ok(slot)
}

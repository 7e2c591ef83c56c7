//! The library `bytestream`, in which a stream is `[position length data]`.
//!
//! No kernel holds it: programs bring their own copy. So these follow C Vere, and like it decline
//! a position or a length of over 32 bits.

mod bits;
mod inflate;

use vere_nock::jet::{Answer, Bail, Calls, Jet, Slot};
use vere_noun::{Atom, Noun};

use crate::bits::field::{join, read, slice};
use crate::list::{Pile, flop};
use crate::row::{Roots, calls, gate, hex, since};
use crate::sample::{OrExit, SAMPLE, atoms, word};

/// Data cut or padded with zeros to a length in bytes.
#[derive(Clone, Copy)]
struct Octs<'h> {
    noun: Noun<'h>,
    length: u64,
    data: Atom<'h>,
}

impl<'h> Octs<'h> {
    fn open(noun: Noun<'h>) -> Result<Self, Bail> {
        let [length, data] = atoms(noun).or_exit()?;
        let length = word(length.noun())?;
        Ok(Octs { noun, length, data })
    }

    fn byte(self, position: u64) -> u64 {
        read(&self.data.words(), 8 * position, 8)
    }

    /// The octs from `start`. To read past the end is a crash.
    fn part(self, start: u64, length: u64) -> Answer<'h> {
        if start + length > self.length {
            return Err(Bail::Exit);
        }
        let data = slice(self.data, 8 * start, 8 * length)?;
        Ok(self.noun.heap().cell(length, data))
    }

    /// The first place from `start` and before `end` that holds `byte`.
    fn find(self, byte: u8, start: u64, end: u64) -> Option<u64> {
        let bytes = self.data.bytes();
        let held = end.min(bytes.len() as u64);
        let rest = bytes.get(start as usize..held as usize).unwrap_or_default();
        let found = rest.iter().position(|&other| other == byte);
        let padding = Some(start.max(held)).filter(|&place| byte == 0 && place < end);
        found.map(|offset| start + offset as u64).or(padding)
    }

    fn stream_at(self, position: u64) -> Noun<'h> {
        self.noun.heap().cell(position, self.noun)
    }
}

/// A stream's position and its octs.
fn open(stream: Noun<'_>) -> Result<(u64, Octs<'_>), Bail> {
    let (position, octs) = stream.cell().or_exit()?;
    Ok((word(position)?, Octs::open(octs)?))
}

/// A sample `[number stream]`.
fn number_and_stream(sample: Noun<'_>) -> Result<(u64, Noun<'_>), Bail> {
    let [number, _, _] = sample.tuple().or_exit()?;
    Ok((word(number)?, sample.tail()?))
}

fn rip_octs(sample: Noun<'_>) -> Answer<'_> {
    let (heap, octs) = (sample.heap(), Octs::open(sample)?);
    (0..octs.length).try_rfold(heap.noun(0), |rest, position| {
        heap.check()?;
        Ok(heap.cell(octs.byte(position), rest))
    })
}

fn cat_octs(sample: Noun<'_>) -> Answer<'_> {
    let (first, second) = sample.cell().or_exit()?;
    atoms::<2>(second).or_exit()?;
    match (Octs::open(first)?.length, Octs::open(second)?.length) {
        (0, _) => Ok(second),
        (_, 0) => Ok(first),
        _ => can_octs(sample.heap().noun((first, second, 0))),
    }
}

fn can_octs(list: Noun<'_>) -> Answer<'_> {
    if let Ok((only, end)) = list.cell()
        && end.is_zero()
    {
        return Ok(only);
    }
    let all = list.items().map(|item| Octs::open(item.or_exit()?));
    let length: Result<u64, Bail> = all.clone().map(|octs| Ok(octs?.length)).sum();
    let pieces = all.map(|octs| octs.map(|octs| (8 * octs.length, octs.data)));
    Ok(list.heap().cell(length?, join(list.heap(), pieces)?))
}

fn skip_line(stream: Noun<'_>) -> Answer<'_> {
    let (position, octs) = open(stream)?;
    // C Vere looks one byte past the length, into data that is longer than it says.
    let newline = octs.find(b'\n', position, octs.length.max(position) + 1);
    Ok(octs.stream_at(newline.map_or(octs.length, |place| place + 1)))
}

fn find_byte(sample: Noun<'_>) -> Answer<'_> {
    let (byte, stream) = number_and_stream(sample)?;
    let byte = u8::try_from(byte).or(Err(Bail::Punt))?;
    let (position, octs) = open(stream)?;
    Ok(sample.heap().noun(octs.find(byte, position, octs.length)))
}

fn seek_byte(sample: Noun<'_>) -> Answer<'_> {
    let found = find_byte(sample)?;
    let [_, position, octs] = sample.tuple()?;
    let position = found.unit()?.unwrap_or(position);
    Ok(sample.heap().noun((found, position, octs)))
}

fn read_byte(stream: Noun<'_>) -> Answer<'_> {
    let (position, octs) = open(stream)?;
    if position >= octs.length {
        return Err(Bail::Exit);
    }
    let rest = octs.stream_at(position + 1);
    Ok(stream.heap().cell(octs.byte(position), rest))
}

fn read_octs(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let (length, stream) = number_and_stream(sample)?;
    if length == 0 {
        word(stream.head()?)?;
        return Ok(heap.cell((0, 0), stream));
    }
    let (position, octs) = open(stream)?;
    let part = octs.part(position, length)?;
    Ok(heap.cell(part, octs.stream_at(position + length)))
}

fn chunk(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let (size, stream) = number_and_stream(sample)?;
    if size == 0 {
        return Ok(heap.noun(0));
    }
    let (position, octs) = open(stream)?;
    let mut chunks = Pile::new(heap);
    for start in (position..octs.length).step_by(size as usize) {
        chunks.push(octs.part(start, size.min(octs.length - start))?)?;
    }
    chunks.before(heap.noun(0))
}

/// Asks a gate, over and over, how many bytes to skip and how many to take. What was taken is a
/// list, or one octs if `FUSED`.
fn extract<const FUSED: bool>(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (stream, gate) = calls.core().at(SAMPLE)?.cell().or_exit()?;
    let none = calls.heap().noun(0);
    let [stream, gate, taken, answer] = [stream, gate, none, none].map(|noun| calls.keep(noun));
    while open(calls.get(stream)).map(|(position, octs)| position < octs.length)? {
        calls.slam(gate, stream, answer)?;
        let (skip, take) = calls.get(answer).cell().or_exit()?;
        let (skip, take) = (word(skip)?, word(take)?);
        let (position, octs) = open(calls.get(stream))?;
        if skip + take == 0 {
            break;
        }
        if position + skip > octs.length {
            return Err(Bail::Punt);
        }
        if take > 0 {
            let part = octs.part(position + skip, take)?;
            calls.set(taken, calls.heap().cell(part, calls.get(taken)));
        }
        calls.set(stream, octs.stream_at(position + skip + take));
    }
    let list = flop(calls.get(taken))?;
    let product = if FUSED { can_octs(list)? } else { list };
    Ok(calls.keep(calls.heap().cell(product, calls.get(stream))))
}

const ROOTS: Roots = since(136);

#[rustfmt::skip]
pub(crate) const JETS: &[Jet] = &[
    gate(ROOTS, hex!("bytestream-v0/rip-octs"), rip_octs),
    gate(ROOTS, hex!("bytestream-v0/cat-octs"), cat_octs),
    gate(ROOTS, hex!("bytestream-v0/can-octs"), can_octs),
    gate(ROOTS, hex!("bytestream-v0/skip-line"), skip_line),
    gate(ROOTS, hex!("bytestream-v0/find-byte"), find_byte),
    gate(ROOTS, hex!("bytestream-v0/seek-byte"), seek_byte),
    gate(ROOTS, hex!("bytestream-v0/read-byte"), read_byte),
    gate(ROOTS, hex!("bytestream-v0/read-octs"), read_octs),
    gate(ROOTS, hex!("bytestream-v0/chunk"), chunk),
    calls(ROOTS, hex!("bytestream-v0/extract"), extract::<false>),
    calls(ROOTS, hex!("bytestream-v0/fuse-extract"), extract::<true>),
    gate(ROOTS, hex!("bytestream-v0/need-bits"), bits::need),
    gate(ROOTS, hex!("bytestream-v0/drop-bits"), bits::drop),
    gate(ROOTS, hex!("bytestream-v0/peek-bits"), bits::peek),
    gate(ROOTS, hex!("bytestream-v0/read-bits"), bits::read),
    gate(ROOTS, hex!("bytestream-v0/byte-bits"), bits::align),
    gate(ROOTS, hex!("zlib-v0/decompress-zlib"), inflate::zlib),
    gate(ROOTS, hex!("zlib-v0/decompress-gzip"), inflate::gzip),
];

//! A stream of bits: `[count bits stream]`, where `bits` holds those taken from the stream and not
//! yet used. The Nock deals with more than 64 of them.

use vere_nock::jet::{Answer, Bail};
use vere_noun::Noun;

use super::open;
use crate::sample::{OrExit, word};

#[derive(Clone, Copy)]
struct Bits<'h> {
    count: u64,
    bits: u64,
    stream: Noun<'h>,
}

impl<'h> Bits<'h> {
    fn open(noun: Noun<'h>) -> Result<Self, Bail> {
        let [count, bits, stream] = noun.tuple().or_exit()?;
        Ok(Bits {
            count: word(count)?,
            bits: bits.u64()?,
            stream,
        })
    }

    /// From a sample `[number bits]`.
    fn with_number(sample: Noun<'h>) -> Result<(u64, Self), Bail> {
        let (number, rest) = sample.cell().or_exit()?;
        let bits = Bits::open(rest)?;
        Ok((word(number)?, bits))
    }

    fn low(self, wanted: u64) -> Result<u64, Bail> {
        if wanted > self.count {
            return Err(Bail::Exit);
        }
        Ok(self.bits & !u64::MAX.unbounded_shl(wanted as u32))
    }

    fn without(self, used: u64) -> Noun<'h> {
        let left = self.bits.unbounded_shr(used as u32);
        let heap = self.stream.heap();
        heap.noun((self.count - used, left, self.stream))
    }
}

pub(super) fn need(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let (wanted, held) = Bits::with_number(sample)?;
    let bytes = wanted.saturating_sub(held.count).div_ceil(8);
    match bytes {
        0 => return Ok(sample.tail()?),
        9.. => return Err(Bail::Punt),
        _ => {}
    }
    let (position, octs) = open(held.stream)?;
    let (more, count) = (octs.part(position, bytes)?, held.count + 8 * bytes);
    if count > 64 {
        return Err(Bail::Punt);
    }
    let bits = u128::from(held.bits) + u128::from(more.tail()?.u64()? << held.count);
    Ok(heap.noun((count, heap.wide(bits), octs.stream_at(position + bytes))))
}

pub(super) fn drop(sample: Noun<'_>) -> Answer<'_> {
    let (used, held) = Bits::with_number(sample)?;
    Ok(held.without(used.min(held.count)))
}

pub(super) fn peek(sample: Noun<'_>) -> Answer<'_> {
    let (wanted, held) = Bits::with_number(sample)?;
    Ok(sample.heap().noun(held.low(wanted)?))
}

pub(super) fn read(sample: Noun<'_>) -> Answer<'_> {
    let (wanted, held) = Bits::with_number(sample)?;
    Ok(sample.heap().cell(held.low(wanted)?, held.without(wanted)))
}

/// Drops what is left of a byte.
pub(super) fn align(sample: Noun<'_>) -> Answer<'_> {
    let held = Bits::open(sample)?;
    Ok(held.without(held.count % 8))
}

//! Decompressing one zlib (RFC 1950) or gzip (RFC 1952) member from a stream.
//!
//! The product is `[octs stream]`, with the stream just past the member. Damage is a crash.

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::inflate_flags::{
    TINFL_FLAG_HAS_MORE_INPUT, TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF,
};
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};
use vere_nock::jet::{Answer, Bail};
use vere_noun::{Heap, Noun};

use crate::big::from_bytes;
use crate::sample::{OrExit, word};

/// So many bytes are read, or written, between two looks for an interrupt and at the budget.
const STRIDE_BYTES: usize = 1 << 15;
const DEFLATE: u8 = 8;

/// Bytes, and then zeros up to `length`.
struct Input<'i> {
    heap: &'i Heap,
    bytes: &'i [u8],
    length: usize,
    position: usize,
}

fn require(holds: bool) -> Result<(), Bail> {
    holds.then_some(()).ok_or(Bail::Exit)
}

impl<'i> Input<'i> {
    /// Some of what comes next, and never nothing.
    fn ahead(&self) -> Result<&'i [u8], Bail> {
        static ZEROS: [u8; STRIDE_BYTES] = [0; STRIDE_BYTES];
        self.heap.check()?;
        require(self.position < self.length)?;
        let rest = self.bytes.get(self.position..);
        let rest = rest.filter(|rest| !rest.is_empty()).unwrap_or(&ZEROS);
        let most = STRIDE_BYTES.min(self.length - self.position);
        Ok(&rest[..rest.len().min(most)])
    }

    fn take<const N: usize>(&mut self) -> Result<[u8; N], Bail> {
        let mut taken = [0; N];
        for byte in &mut taken {
            *byte = self.ahead()?[0];
            self.position += 1;
        }
        Ok(taken)
    }

    fn inflate(&mut self) -> Result<Vec<u8>, Bail> {
        let flags = TINFL_FLAG_HAS_MORE_INPUT | TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
        let mut state = Box::<DecompressorOxide>::default();
        let mut output: Vec<u8> = Vec::new();
        loop {
            // It is held twice while it becomes an atom.
            let start = output.len();
            self.heap.room_for(2 * start as u64)?;
            output.resize(start + STRIDE_BYTES, 0);
            let (status, read, written) =
                decompress(&mut state, self.ahead()?, &mut output, start, flags);
            self.position += read;
            output.truncate(start + written);
            match status {
                TINFLStatus::Done => return Ok(output),
                TINFLStatus::NeedsMoreInput | TINFLStatus::HasMoreOutput => {}
                _ => return Err(Bail::Exit),
            }
        }
    }
}

fn zlib_member(input: &mut Input<'_>) -> Result<Vec<u8>, Bail> {
    const DICTIONARY: u8 = 0x20;
    let header @ [method, flags] = input.take()?;
    require(u16::from_be_bytes(header).is_multiple_of(31) && flags & DICTIONARY == 0)?;
    require(method & 15 == DEFLATE && method >> 4 <= 7)?;
    let output = input.inflate()?;
    require(u32::from_be_bytes(input.take()?) == adler2::adler32_slice(&output))?;
    Ok(output)
}

fn gzip_member(input: &mut Input<'_>) -> Result<Vec<u8>, Bail> {
    let [header_sum, extra, name, comment, reserved]: [u8; 5] = [2, 4, 8, 16, 0xe0];
    let start = input.position;
    let [0x1f, 0x8b, DEFLATE, flags, ..] = input.take::<10>()? else {
        return Err(Bail::Exit);
    };
    require(flags & reserved == 0)?;
    if flags & extra != 0 {
        let length = u16::from_le_bytes(input.take()?);
        input.position += usize::from(length);
    }
    for text in [name, comment] {
        while flags & text != 0 && input.take()? != [0] {}
    }
    if flags & header_sum != 0 {
        // A header that reaches into the padding has only zeros after it, which do not inflate.
        let header = input.bytes.get(start..input.position).ok_or(Bail::Exit)?;
        require(u16::from_le_bytes(input.take()?) == crc32fast::hash(header) as u16)?;
    }
    let output = input.inflate()?;
    require(u32::from_le_bytes(input.take()?) == crc32fast::hash(&output))?;
    require(u32::from_le_bytes(input.take()?) == output.len() as u32)?;
    Ok(output)
}

fn member(stream: Noun<'_>, read: fn(&mut Input<'_>) -> Result<Vec<u8>, Bail>) -> Answer<'_> {
    let heap = stream.heap();
    let [position, length, data] = stream.tuple().or_exit()?;
    position.atom().or_exit()?;
    let mut input = Input {
        heap,
        bytes: &data.atom()?.bytes(),
        length: word(length)? as usize,
        position: word(position)? as usize,
    };
    if input.position >= input.length.min(input.bytes.len()) {
        return Err(Bail::Punt);
    }
    let output = read(&mut input)?;
    let octs = (output.len() as u64, from_bytes(heap, &output)?);
    Ok(heap.noun((octs, input.position as u64, stream.tail()?)))
}

pub(super) fn zlib(stream: Noun<'_>) -> Answer<'_> {
    member(stream, zlib_member)
}

pub(super) fn gzip(stream: Noun<'_>) -> Answer<'_> {
    member(stream, gzip_member)
}

//! Argon2 (RFC 9106), with Urbit's variant `%u`, which the `argon2` crate lacks.

use std::array::from_fn;

use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Halt, Heap, Noun};

use super::blake::Blake2b;
use super::bytes::{Text, atom, from_big_endian, split, zeros};

const BLOCK_WORDS: usize = 128;
const BLOCK_BYTES: usize = 8 * BLOCK_WORDS;
const SLICES: usize = 4;
type Block = [u64; BLOCK_WORDS];

/// Where the gate finds the sample of the gate that made it.
const SETTINGS_AXIS: u64 = 510;

/// Each has the number that is hashed for it.
#[derive(Clone, Copy)]
enum Variant {
    D = 0,
    I = 1,
    Id = 2,
    U = 10,
}

impl Variant {
    fn read(name: Atom<'_>) -> Result<Variant, Bail> {
        match &*name.bytes() {
            b"d" => Ok(Variant::D),
            b"i" => Ok(Variant::I),
            b"id" => Ok(Variant::Id),
            b"u" => Ok(Variant::U),
            _ => Err(Bail::Punt),
        }
    }

    /// Whether this slice picks blocks without looking at the data.
    fn is_blind(self, pass: usize, slice: usize) -> bool {
        match self {
            Variant::D => false,
            Variant::I => true,
            Variant::Id => pass == 0 && slice < 2,
            Variant::U => pass == 0 && slice < 3,
        }
    }
}

pub(super) fn argon2(gate: Noun<'_>) -> Answer<'_> {
    let heap = gate.heap();
    let [
        length,
        variant,
        version,
        lanes,
        kibibytes,
        passes,
        key,
        extra,
    ] = split(gate.at(SETTINGS_AXIS)?)?;
    let [message, salt] = split(gate.at(6)?)?;
    let word = |noun: Noun<'_>| u32::try_from(atom(noun)?.u64()?).or(Err(Bail::Punt));
    let variant = Variant::read(atom(variant)?)?;
    let (length, version, passes) = (word(length)?, word(version)?, word(passes)?);
    let (lanes, kibibytes) = (word(lanes)?, word(kibibytes)?);
    let enough = (1..1 << 24).contains(&lanes) && kibibytes >= 8 * lanes;
    if !enough || length < 4 || passes == 0 || Text::from_pair(salt)?.length() < 8 {
        return Err(Bail::Punt);
    }
    heap.room_for(u64::from(kibibytes) * BLOCK_BYTES as u64 + 2 * u64::from(length))?;

    let mut seed = Blake2b::new(&[], 64);
    for number in [lanes, length, kibibytes, passes, version, variant as u32] {
        seed.update(&number.to_le_bytes());
    }
    for pair in [message, salt, key, extra] {
        let text = Text::from_pair(pair)?.reversed();
        let bytes = u32::try_from(text.length()).or(Err(Bail::Punt))?;
        seed.update(&bytes.to_le_bytes());
        text.feed(&mut |piece| seed.update(piece))?;
    }

    let segment = kibibytes as usize / (SLICES * lanes as usize);
    let memory = Memory {
        heap,
        blocks: vec![0; lanes as usize * SLICES * segment * BLOCK_WORDS],
        variant,
        overwrites: version == 0x10,
        passes: passes as usize,
        lanes: lanes as usize,
        segment,
    };
    let last = memory.fill(&seed.finish())?.map(u64::to_le_bytes);
    from_big_endian(heap, stretch(heap, last.as_flattened(), length)?)
}

/// H′, the hash of any length.
fn stretch(heap: &Heap, input: &[u8], length: u32) -> Result<Vec<u8>, Halt> {
    let mut output = zeros(heap, length.into())?;
    let mut rest = &mut output[..];
    let mut hasher = Blake2b::new(&[], rest.len().min(64));
    hasher.update(&length.to_le_bytes());
    hasher.update(input);
    while rest.len() > 64 {
        heap.check()?;
        let hash = hasher.finish();
        rest[..32].copy_from_slice(&hash[..32]);
        rest = &mut rest[32..];
        hasher = Blake2b::new(&[], rest.len().min(64));
        hasher.update(&hash);
    }
    rest.copy_from_slice(&hasher.finish()[..rest.len()]);
    Ok(output)
}

struct Memory<'h> {
    heap: &'h Heap,
    /// Lane after lane. As plain words the system zeroes it lazily, so that no time passes
    /// without a look for an interrupt.
    blocks: Vec<u64>,
    variant: Variant,
    /// Whether later passes replace blocks, as version 0x10 does, or mix into them.
    overwrites: bool,
    passes: usize,
    lanes: usize,
    /// How many blocks one slice of one lane has.
    segment: usize,
}

impl Memory<'_> {
    fn columns(&self) -> usize {
        SLICES * self.segment
    }

    fn get(&self, lane: usize, column: usize) -> &Block {
        &self.blocks.as_chunks().0[lane * self.columns() + column]
    }

    fn set(&mut self, lane: usize, column: usize, block: Block) {
        let index = lane * self.columns() + column;
        self.blocks.as_chunks_mut().0[index] = block;
    }

    /// Makes every pass, and gives the sum of the last column.
    fn fill(mut self, seed: &[u8; 64]) -> Result<Block, Halt> {
        for lane in 0..self.lanes {
            for column in 0..2 {
                let place = [column as u32, lane as u32].map(u32::to_le_bytes);
                let input = [seed, place.as_flattened()].concat();
                let bytes = stretch(self.heap, &input, BLOCK_BYTES as u32)?;
                let words = bytes.as_chunks().0;
                self.set(lane, column, from_fn(|at| u64::from_le_bytes(words[at])));
            }
        }
        for pass in 0..self.passes {
            for slice in 0..SLICES {
                (0..self.lanes).try_for_each(|lane| self.fill_segment(pass, slice, lane))?;
            }
        }
        Ok((0..self.lanes).fold([0; BLOCK_WORDS], |sum, lane| {
            xor_blocks(&sum, self.get(lane, self.columns() - 1))
        }))
    }

    fn fill_segment(&mut self, pass: usize, slice: usize, lane: usize) -> Result<(), Halt> {
        let (columns, start) = (self.columns(), slice * self.segment);
        let opening = pass == 0 && slice == 0;
        let first = if opening { 2 } else { 0 };
        // The finished blocks that any lane may draw on, and the column of the oldest.
        let (finished, oldest) = match pass {
            0 => (start, 0),
            _ => (columns - self.segment, start + self.segment),
        };
        let mut addresses = [0; BLOCK_WORDS];
        for index in first..self.segment {
            self.heap.check()?;
            let column = start + index;
            let previous = self.get(lane, (column + columns - 1) % columns);
            let random = if self.variant.is_blind(pass, slice) {
                if index == first || index % BLOCK_WORDS == 0 {
                    addresses = self.addresses([pass, lane, slice], index / BLOCK_WORDS + 1);
                }
                addresses[index % BLOCK_WORDS]
            } else {
                previous[0]
            };
            let (high, low) = (random >> 32, random & 0xffff_ffff);
            let source = if opening {
                lane
            } else {
                high as usize % self.lanes
            };
            let choices = if source == lane {
                finished + index - 1
            } else {
                finished - usize::from(index == 0)
            };
            let age = (choices as u64 * ((low * low) >> 32)) >> 32;
            let chosen = (oldest + choices - 1 - age as usize) % columns;
            let mut block = compress(xor_blocks(previous, self.get(source, chosen)));
            if pass > 0 && !self.overwrites {
                block = xor_blocks(&block, self.get(lane, column));
            }
            self.set(lane, column, block);
        }
        Ok(())
    }

    fn addresses(&self, place: [usize; 3], counter: usize) -> Block {
        let total = self.lanes * self.columns();
        let settings = [total, self.passes, self.variant as usize, counter];
        let mut words = place.into_iter().chain(settings);
        compress(compress(from_fn(|_| words.next().unwrap_or(0) as u64)))
    }
}

#[inline]
fn xor_blocks(left: &Block, right: &Block) -> Block {
    from_fn(|index| left[index] ^ right[index])
}

/// G, of two blocks that have already been added.
fn compress(sum: Block) -> Block {
    let mut block = sum;
    block.as_chunks_mut().0.iter_mut().for_each(permute);
    for column in 0..8 {
        let place = |index: usize| 16 * (index / 2) + 2 * column + index % 2;
        let mut words = from_fn(|index| block[place(index)]);
        permute(&mut words);
        for (index, word) in words.into_iter().enumerate() {
            block[place(index)] = word;
        }
    }
    xor_blocks(&block, &sum)
}

#[inline(always)]
fn permute(words: &mut [u64; 16]) {
    #[inline(always)]
    fn mix(words: &mut [u64; 16], [a, b, c, d]: [usize; 4]) {
        let add = |x: u64, y: u64| {
            let product = (x & 0xffff_ffff) * (y & 0xffff_ffff);
            x.wrapping_add(y).wrapping_add(product << 1)
        };
        for (first, second) in [(32, 24), (16, 63)] {
            words[a] = add(words[a], words[b]);
            words[d] = (words[d] ^ words[a]).rotate_right(first);
            words[c] = add(words[c], words[d]);
            words[b] = (words[b] ^ words[c]).rotate_right(second);
        }
    }
    for at in 0..4 {
        mix(words, [at, 4 + at, 8 + at, 12 + at]);
    }
    for at in 0..4 {
        let diagonal = [at, 4 + (at + 1) % 4, 8 + (at + 2) % 4, 12 + (at + 3) % 4];
        mix(words, diagonal);
    }
}

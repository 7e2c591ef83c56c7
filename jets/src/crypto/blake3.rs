//! BLAKE3: the hash, and the pieces of its tree that Ames proves fragments with.
//!
//! The crate keeps its compression function to itself, so the pieces are worked here.

use ::blake3::Hasher;
use ::blake3::hazmat::HasherExt;
use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Halt, Heap, Noun};

use super::bytes::{STRIDE_BYTES, Text, atom, atoms, from_little, low, samples, saturated};
use super::bytes::{split, zeros};
use super::chacha::QUARTERS;
use crate::sample::is_31_bit;

const BLOCK_BYTES: usize = 64;
const CHUNK_BYTES: usize = 1024;

const CHUNK_START: u8 = 1;
const CHUNK_END: u8 = 2;
const PARENT: u8 = 4;
const ROOT: u8 = 8;
const KEYED: u8 = 16;
const KEY_MATERIAL: u8 = 64;

const IV: [u32; 8] = [
    0x6a09_e667,
    0xbb67_ae85,
    0x3c6e_f372,
    0xa54f_f53a,
    0x510e_527f,
    0x9b05_688c,
    0x1f83_d9ab,
    0x5be0_cd19,
];
/// Where each word of the block comes from in the next round.
const SCHEDULE: [usize; 16] = [2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8];

/// A node of the tree, just before its last compression.
#[derive(Clone, Copy)]
struct Output {
    chain: [u8; 32],
    counter: u64,
    block: [u8; BLOCK_BYTES],
    length: u8,
    flags: u8,
}

impl Output {
    fn compress(&self) -> [[u8; 32]; 2] {
        let chain: [u32; 8] = bytemuck::cast(self.chain);
        let [low, high]: [u32; 2] = bytemuck::cast(self.counter);
        let mut rest = IV;
        rest[4..].copy_from_slice(&[low, high, self.length.into(), self.flags.into()]);
        let mut state: [u32; 16] = bytemuck::cast([chain, rest]);
        let mut block: [u32; 16] = bytemuck::cast(self.block);
        for _ in 0..7 {
            for (index, [a, b, c, d]) in QUARTERS.into_iter().enumerate() {
                let mut step = |sum: usize, term: usize, input: u32, mixed: usize, turn: u32| {
                    state[sum] = state[sum].wrapping_add(state[term]).wrapping_add(input);
                    state[mixed] = (state[mixed] ^ state[sum]).rotate_right(turn);
                };
                step(a, b, block[2 * index], d, 16);
                step(c, d, 0, b, 12);
                step(a, b, block[2 * index + 1], d, 8);
                step(c, d, 0, b, 7);
            }
            block = SCHEDULE.map(|from| block[from]);
        }
        for (index, word) in chain.into_iter().enumerate() {
            state[index] ^= state[index + 8];
            state[index + 8] ^= word;
        }
        bytemuck::cast(state)
    }
}

/// The sample of the door `+blake3`.
#[derive(Clone, Copy)]
struct Mode {
    key: [u8; 32],
    flags: u8,
}

impl Mode {
    fn read(door: Noun<'_>) -> Result<Mode, Bail> {
        let [key, flags] = atoms(door)?;
        let (key, [flags]) = (low(key), low(flags));
        Ok(Mode { key, flags })
    }

    /// The crate's hasher, for the modes that it has.
    fn hasher(self) -> Option<Hasher> {
        match self.flags {
            0 if self.key == bytemuck::bytes_of(&IV) => Some(Hasher::new()),
            KEYED => Some(Hasher::new_keyed(&self.key)),
            KEY_MATERIAL => Some(Hasher::new_from_context_key(&self.key)),
            _ => None,
        }
    }

    fn output(self, counter: u64, bytes: &[u8], flags: u8) -> Output {
        let mut block = [0; BLOCK_BYTES];
        block[..bytes.len()].copy_from_slice(bytes);
        Output {
            chain: self.key,
            counter,
            block,
            length: bytes.len() as u8,
            flags: self.flags | flags,
        }
    }

    fn chunk(self, heap: &Heap, counter: u64, bytes: &[u8]) -> Result<Output, Halt> {
        let mut blocks = bytes.chunks(BLOCK_BYTES);
        let mut last = self.output(counter, blocks.next().unwrap_or_default(), CHUNK_START);
        for block in blocks {
            heap.check()?;
            let [key, _] = last.compress();
            last = Mode { key, ..self }.output(counter, block, 0);
        }
        last.flags |= CHUNK_END;
        Ok(last)
    }

    /// Recurses once for each doubling of the length.
    fn tree(self, heap: &Heap, counter: u64, bytes: &[u8]) -> Result<Output, Halt> {
        if bytes.len() <= CHUNK_BYTES {
            return self.chunk(heap, counter, bytes);
        }
        let (left, right) = bytes.split_at(bytes.len().next_power_of_two() / 2);
        let middle = counter + (left.len() / CHUNK_BYTES) as u64;
        let children = [
            self.tree(heap, counter, left)?,
            self.tree(heap, middle, right)?,
        ];
        let block = children.map(|child| child.compress()[0]);
        Ok(self.output(0, block.as_flattened(), PARENT))
    }
}

pub(super) fn hash(gate: Noun<'_>) -> Answer<'_> {
    let (heap, (door, sample)) = (gate.heap(), samples(gate)?);
    let (mode, [width, message]) = (Mode::read(door)?, split(sample)?);
    let (width, message) = (saturated(atom(width)?), Text::from_pair(message)?);
    let mut output = zeros(heap, width)?;
    if let Some(mut hasher) = mode.hasher() {
        message.feed(&mut |piece| _ = hasher.update(piece))?;
        let mut reader = hasher.finalize_xof();
        for piece in output.chunks_mut(STRIDE_BYTES) {
            heap.check()?;
            reader.fill(piece);
        }
    } else {
        let mut root = mode.tree(heap, 0, &message.to_vec()?)?;
        root.flags |= ROOT;
        for (piece, counter) in output.chunks_mut(BLOCK_BYTES).zip(0..) {
            heap.check()?;
            let block = Output { counter, ..root }.compress();
            piece.copy_from_slice(&block.as_flattened()[..piece.len()]);
        }
    }
    from_little(heap, &output)
}

fn low_word(number: Atom<'_>) -> u64 {
    u64::from_le_bytes(low(number))
}

pub(super) fn chunk_output(gate: Noun<'_>) -> Answer<'_> {
    let (heap, (door, sample)) = (gate.heap(), samples(gate)?);
    let (mode, [counter, chunk]) = (Mode::read(door)?, split(sample)?);
    let bytes = Text::from_pair(chunk)?.to_vec()?;
    let last = mode.chunk(heap, low_word(counter.atom()?), &bytes)?;
    let [length, flags] = [last.length, last.flags].map(u64::from);
    Ok(heap.noun((&last.chain[..], counter, &last.block[..], length, flags)))
}

pub(super) fn compress(sample: Noun<'_>) -> Answer<'_> {
    let [chain, counter, block, length, flags] = atoms(sample)?;
    // C Vere keeps one byte of each, unless it is so long that C Vere reads its address.
    if !is_31_bit(length.noun()) || !is_31_bit(flags.noun()) {
        return Err(Bail::Punt);
    }
    let output = Output {
        chain: low(chain),
        counter: low_word(counter),
        block: low(block),
        length: low_word(length) as u8,
        flags: low_word(flags) as u8,
    };
    from_little(sample.heap(), output.compress().as_flattened())
}

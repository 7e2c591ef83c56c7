//! PBKDF2 with HMAC-SHA-256, and scrypt (RFC 7914).
//!
//! The loops are written here because those of the `pbkdf2` and `scrypt` crates cannot be
//! interrupted, and the sample sets how long they run.

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Halt, Heap, Noun};

use super::bytes::{STRIDE_BYTES, Text, atoms, from_little, saturated, xor, zeros};
use super::hash::digest;

type Keyed = Hmac<Sha256>;
/// The state of Salsa20.
type Block = [u32; 16];

/// The Hoon's own limits.
const MOST_ROUNDS: u64 = 1 << 28;
const MOST_BYTES: u64 = 1 << 30;

pub(super) fn pbk(sample: Noun<'_>) -> Answer<'_> {
    let [password, salt, rounds, length] = atoms(sample)?;
    let (rounds, length) = pbkdf2_costs(rounds, length)?;
    let texts = [password, salt].map(Text::whole);
    pbkdf2(sample.heap(), texts, rounds, length)
}

pub(super) fn pbl(sample: Noun<'_>) -> Answer<'_> {
    let [password, password_bytes, salt, salt_bytes, rounds, length] = atoms(sample)?;
    let (rounds, length) = pbkdf2_costs(rounds, length)?;
    let password = Text::sized(saturated(password_bytes), password)?;
    let salt = Text::sized(saturated(salt_bytes), salt)?;
    pbkdf2(sample.heap(), [password, salt], rounds, length)
}

fn pbkdf2_costs(rounds: Atom<'_>, length: Atom<'_>) -> Result<(u64, u64), Bail> {
    match (saturated(rounds), saturated(length)) {
        costs @ (0..=MOST_ROUNDS, 0..=MOST_BYTES) => Ok(costs),
        _ => Err(Bail::Exit),
    }
}

fn pbkdf2<'h>(heap: &'h Heap, texts: [Text<'_>; 2], rounds: u64, length: u64) -> Answer<'h> {
    let (keyed, salted) = prepare(texts)?;
    from_little(heap, &derive(heap, &keyed, &salted, rounds, length)?)
}

/// The HMAC of the password, before and after it has read the salt.
fn prepare([password, salt]: [Text<'_>; 2]) -> Result<(Keyed, Keyed), Bail> {
    let key = match password.length() {
        0..=64 => password.to_vec()?,
        _ => digest::<Sha256>(password)?.to_vec(),
    };
    let keyed = Keyed::new_from_slice(&key).or(Err(Bail::Punt))?;
    let mut salted = keyed.clone();
    salt.feed(&mut |piece| salted.update(piece))?;
    Ok((keyed, salted))
}

/// As in C Vere, no rounds are the same as one.
fn derive(
    heap: &Heap,
    keyed: &Keyed,
    salted: &Keyed,
    rounds: u64,
    length: u64,
) -> Result<Vec<u8>, Halt> {
    let mut output = zeros(heap, length)?;
    for (piece, index) in output.chunks_mut(32).zip(1u32..) {
        let mut mac = salted.clone().chain_update(index.to_be_bytes());
        for _ in 0..rounds.max(1) {
            heap.check()?;
            let hash = mac.finalize().into_bytes();
            xor(piece, &hash);
            mac = keyed.clone().chain_update(hash);
        }
    }
    Ok(output)
}

pub(super) fn hsh(sample: Noun<'_>) -> Answer<'_> {
    let [password, salt, costs @ ..] = atoms::<6>(sample)?;
    let costs = Costs::read(costs)?;
    scrypt(sample.heap(), [password, salt].map(Text::whole), costs)
}

pub(super) fn hsl(sample: Noun<'_>) -> Answer<'_> {
    let [password, password_bytes, salt, salt_bytes, costs @ ..] = atoms::<8>(sample)?;
    if password_bytes.bit_length().max(salt_bytes.bit_length()) > 31 {
        return Err(Bail::Punt);
    }
    let costs = Costs::read(costs)?;
    let password = Text::sized(password_bytes.u64()?, password)?;
    let salt = Text::sized(salt_bytes.u64()?, salt)?;
    scrypt(sample.heap(), [password, salt], costs)
}

struct Costs {
    /// N: how many rows the table has.
    rows: u64,
    /// 128 r.
    row_bytes: u64,
    /// p: how many rows are mixed, one after another.
    lanes: u64,
    output_bytes: u64,
}

impl Costs {
    fn read([n, r, p, output]: [Atom<'_>; 4]) -> Result<Costs, Bail> {
        let [rows, r, lanes, output_bytes] = [n, r, p, output].map(saturated);
        let row_bytes = r.saturating_mul(128);
        if output_bytes >= 1 << 31 {
            return Err(Bail::Punt);
        }
        if r == 0 || lanes == 0 {
            return Err(Bail::Exit);
        }
        if rows == 0 {
            return Err(Bail::Mean("decrement-underflow"));
        }
        let bytes = row_bytes.saturating_mul(rows.saturating_add(lanes - 1));
        if !rows.is_power_of_two() || bytes > MOST_BYTES {
            return Err(Bail::Exit);
        }
        // C Vere leaves a table of one row to the Hoon, which has this limit.
        if rows == 1 && output_bytes > MOST_BYTES {
            return Err(Bail::Exit);
        }
        Ok(Costs {
            rows,
            row_bytes,
            lanes,
            output_bytes,
        })
    }
}

fn scrypt<'h>(heap: &'h Heap, texts: [Text<'_>; 2], costs: Costs) -> Answer<'h> {
    heap.room_for(costs.row_bytes * (costs.rows + costs.lanes + 2) + 2 * costs.output_bytes)?;
    let (keyed, salted) = prepare(texts)?;
    let mut lanes = derive(heap, &keyed, &salted, 1, costs.row_bytes * costs.lanes)?;
    let mut table = Vec::with_capacity((costs.rows * costs.row_bytes / 64) as usize);
    let mut mixed = keyed.clone();
    for lane in lanes.chunks_mut(costs.row_bytes as usize) {
        mix_lane(heap, lane, costs.rows as usize, &mut table)?;
        for piece in lane.chunks(STRIDE_BYTES) {
            heap.check()?;
            mixed.update(piece);
        }
    }
    from_little(heap, &derive(heap, &keyed, &mixed, 1, costs.output_bytes)?)
}

/// scryptROMix.
fn mix_lane(heap: &Heap, lane: &mut [u8], rows: usize, table: &mut Vec<Block>) -> Result<(), Halt> {
    let words = lane.as_chunks_mut::<4>().0;
    let blocks = words.as_chunks::<16>().0.iter();
    let mut row: Vec<Block> = blocks.map(|block| block.map(u32::from_le_bytes)).collect();
    let mut spare = row.clone();
    let width = row.len();
    table.clear();
    for index in 0..rows {
        table.extend_from_slice(&row);
        mix_row(heap, &table[index * width..], &mut row)?;
    }
    for _ in 0..rows {
        let other = &table[row[width - 1][0] as usize % rows * width..][..width];
        for ((sum, &own), other) in spare.iter_mut().zip(&row).zip(other) {
            *sum = xor_blocks(own, other);
        }
        mix_row(heap, &spare, &mut row)?;
    }
    for (bytes, word) in words.iter_mut().zip(row.as_flattened()) {
        *bytes = word.to_le_bytes();
    }
    Ok(())
}

/// scryptBlockMix.
fn mix_row(heap: &Heap, input: &[Block], output: &mut [Block]) -> Result<(), Halt> {
    let mut state = input[input.len() - 1];
    for (index, block) in input.iter().enumerate() {
        heap.check()?;
        state = salsa20_8(xor_blocks(state, block));
        output[index / 2 + index % 2 * (input.len() / 2)] = state;
    }
    Ok(())
}

#[inline]
fn xor_blocks(left: Block, right: &Block) -> Block {
    std::array::from_fn(|index| left[index] ^ right[index])
}

fn salsa20_8(input: Block) -> Block {
    #[inline(always)]
    fn quarter(state: &mut Block, [a, b, c, d]: [usize; 4]) {
        state[b] ^= state[a].wrapping_add(state[d]).rotate_left(7);
        state[c] ^= state[b].wrapping_add(state[a]).rotate_left(9);
        state[d] ^= state[c].wrapping_add(state[b]).rotate_left(13);
        state[a] ^= state[d].wrapping_add(state[c]).rotate_left(18);
    }
    let mut state = input;
    for _ in 0..4 {
        quarter(&mut state, [0, 4, 8, 12]);
        quarter(&mut state, [5, 9, 13, 1]);
        quarter(&mut state, [10, 14, 2, 6]);
        quarter(&mut state, [15, 3, 7, 11]);
        quarter(&mut state, [0, 1, 2, 3]);
        quarter(&mut state, [5, 6, 7, 4]);
        quarter(&mut state, [10, 11, 8, 9]);
        quarter(&mut state, [15, 12, 13, 14]);
    }
    std::array::from_fn(|index| state[index].wrapping_add(input[index]))
}

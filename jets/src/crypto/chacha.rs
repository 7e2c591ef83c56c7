//! ChaCha with a 64-bit counter and any number of rounds, which the crates do not offer.

use vere_nock::jet::Answer;
use vere_noun::{Atom, Halt, Heap, Noun};

use super::bytes::{Text, atom, atoms, from_little, low, saturated, split, xor};
use crate::bits::field::slice;
use crate::sample::word;

type State = [u32; 16];

/// The columns of the state, and then its diagonals. BLAKE3 has the same.
pub(super) const QUARTERS: [[usize; 4]; 8] = [
    [0, 4, 8, 12],
    [1, 5, 9, 13],
    [2, 6, 10, 14],
    [3, 7, 11, 15],
    [0, 5, 10, 15],
    [1, 6, 11, 12],
    [2, 7, 8, 13],
    [3, 4, 9, 14],
];

fn start(key: Atom<'_>, input: [u8; 16]) -> State {
    let key: [[u8; 16]; 2] = bytemuck::cast(low::<32>(key));
    bytemuck::cast([*b"expand 32-byte k", key[0], key[1], input])
}

/// As in C Vere, an odd last round is left out.
fn shuffle(heap: &Heap, mut state: State, rounds: u64) -> Result<State, Halt> {
    for _ in 0..rounds / 2 {
        heap.check()?;
        for [a, b, c, d] in QUARTERS {
            let mut step = |sum: usize, term: usize, mixed: usize, turn: u32| {
                state[sum] = state[sum].wrapping_add(state[term]);
                state[mixed] = (state[mixed] ^ state[sum]).rotate_left(turn);
            };
            step(a, b, d, 16);
            step(c, d, b, 12);
            step(a, b, d, 8);
            step(c, d, b, 7);
        }
    }
    Ok(state)
}

pub(super) fn crypt(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let [rounds, key, nonce, counter, length, data] = split(sample)?;
    let (rounds, key, nonce, counter) = (atom(rounds)?, atom(key)?, atom(nonce)?, atom(counter)?);
    let (rounds, mut counter) = (word(rounds.noun())?, counter.u64()?);
    let mut text = Text::sized(saturated(length.atom()?), data.atom()?)?.to_vec()?;
    let mut state = start(key, bytemuck::cast([[0; 8], low::<8>(nonce)]));
    for block in text.chunks_mut(64) {
        [state[12], state[13]] = bytemuck::cast(counter);
        let shuffled = shuffle(heap, state, rounds)?;
        let pad: State = std::array::from_fn(|index| state[index].wrapping_add(shuffled[index]));
        xor(block, bytemuck::bytes_of(&pad));
        counter = counter.wrapping_add(1);
    }
    Ok(heap.cell(length, from_little(heap, &text)?))
}

/// The key and the short nonce that a nonce of 24 bytes stands for.
pub(super) fn xchacha(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let [rounds, key, nonce] = atoms(sample)?;
    let state = shuffle(heap, start(key, low(nonce)), word(rounds.noun())?)?;
    let [first, _, _, last]: [[u8; 16]; 4] = bytemuck::cast(state);
    let key = from_little(heap, [first, last].as_flattened())?;
    Ok(heap.cell(key, slice(nonce, 128, 64)?))
}

//! BLAKE2b, with its key and its output sized at run time.

use blake2::Blake2bVarCore;
use blake2::digest::block_api::{Buffer, UpdateCore, VariableOutputCore};
use vere_nock::jet::Answer;
use vere_noun::Noun;

use super::bytes::{Text, atom, atoms, from_big_endian, saturated, split};

/// The longest key, and the longest output.
const MOST_BYTES: u64 = 64;

pub(super) struct Blake2b {
    core: Blake2bVarCore,
    buffer: Buffer<Blake2bVarCore>,
}

impl Blake2b {
    pub(super) fn new(key: &[u8], output_bytes: usize) -> Blake2b {
        let mut hasher = Blake2b {
            core: Blake2bVarCore::new_with_params(&[], &[], key.len(), output_bytes),
            buffer: Default::default(),
        };
        if !key.is_empty() {
            hasher.update(key);
            hasher.update(&[0; 128][key.len()..]);
        }
        hasher
    }

    pub(super) fn update(&mut self, bytes: &[u8]) {
        self.buffer
            .digest_blocks(bytes, |blocks| self.core.update_blocks(blocks));
    }

    /// The hash is the first `output_bytes` of these.
    pub(super) fn finish(mut self) -> [u8; 64] {
        let mut state = Default::default();
        self.core
            .finalize_variable_core(&mut self.buffer, &mut state);
        state.into()
    }
}

pub(super) fn blake2b(sample: Noun<'_>) -> Answer<'_> {
    let [message, key, width] = split(sample)?;
    let width = saturated(atom(width)?).clamp(1, MOST_BYTES) as usize;
    let [key_length, key] = atoms(key)?;
    let key = Text::sized(saturated(key_length).min(MOST_BYTES), key)?;
    let mut hasher = Blake2b::new(&key.reversed().to_vec()?, width);
    Text::from_pair(message)?
        .reversed()
        .feed(&mut |piece| hasher.update(piece))?;
    from_big_endian(sample.heap(), &mut hasher.finish()[..width])
}

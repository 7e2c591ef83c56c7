//! AES on one block, and in CBC mode. Keys and blocks are cut to size.

use aes::Block;
use aes::cipher::consts::U16;
use aes::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit};
use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Noun};

use super::bytes::{Text, atom, atoms, from_big_endian, low, samples, xor};

/// AES with one size of key.
pub(super) trait Aes:
    BlockCipherEncrypt<BlockSize = U16> + BlockCipherDecrypt + KeyInit + Clone
{
}

impl Aes for aes::Aes128 {}
impl Aes for aes::Aes192 {}
impl Aes for aes::Aes256 {}

fn cipher<C: Aes>(key: Atom<'_>) -> Result<C, Bail> {
    let key = &mut low::<32>(key)[..C::key_size()];
    key.reverse();
    C::new_from_slice(key).or(Err(Bail::Punt))
}

pub(super) fn block(atom: Atom<'_>) -> Block {
    let mut bytes = low::<16>(atom);
    bytes.reverse();
    bytes.into()
}

fn ecb<C: Aes>(gate: Noun<'_>, apply: fn(&C, &mut Block)) -> Answer<'_> {
    let (key, text) = samples(gate)?;
    let mut block = block(atom(text)?);
    apply(&cipher(atom(key)?)?, &mut block);
    from_big_endian(gate.heap(), block)
}

pub(super) fn ecb_en<C: Aes>(gate: Noun<'_>) -> Answer<'_> {
    ecb(gate, C::encrypt_block)
}

pub(super) fn ecb_de<C: Aes>(gate: Noun<'_>) -> Answer<'_> {
    ecb(gate, C::decrypt_block)
}

/// `step` is given the last block of ciphertext, changes one block, and returns the next.
///
/// As in C Vere, the text 0 has no blocks; the Hoon gives it one.
fn cbc<C: Aes>(gate: Noun<'_>, step: fn(&C, Block, &mut Block) -> Block) -> Answer<'_> {
    let (door, text) = samples(gate)?;
    let [key, start] = atoms(door)?;
    let text = text.atom()?;
    let length = text.bytes().len().next_multiple_of(16);
    let mut bytes = Text::sized(length as u64, text)?.reversed().to_vec()?;
    let (cipher, mut chain) = (cipher(key)?, block(start));
    for block in Block::slice_as_chunks_mut(&mut bytes).0 {
        gate.heap().check()?;
        chain = step(&cipher, chain, block);
    }
    from_big_endian(gate.heap(), bytes)
}

pub(super) fn cbc_en<C: Aes>(gate: Noun<'_>) -> Answer<'_> {
    cbc::<C>(gate, |cipher, chain, block| {
        xor(block, &chain);
        cipher.encrypt_block(block);
        *block
    })
}

pub(super) fn cbc_de<C: Aes>(gate: Noun<'_>) -> Answer<'_> {
    cbc::<C>(gate, |cipher, chain, block| {
        let next = *block;
        cipher.decrypt_block(block);
        xor(block, &chain);
        next
    })
}

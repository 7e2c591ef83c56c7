//! MurmurHash3, 32-bit. Written out because every cell's mug takes the one-word path, inlined.

#[inline(always)]
fn scramble(block: u32) -> u32 {
    block
        .wrapping_mul(0xcc9e_2d51)
        .rotate_left(15)
        .wrapping_mul(0x1b87_3593)
}

#[inline(always)]
fn absorb(state: u32, block: u32) -> u32 {
    (state ^ scramble(block))
        .rotate_left(13)
        .wrapping_mul(5)
        .wrapping_add(0xe654_6b64)
}

#[inline(always)]
fn finish(state: u32, rest: u32, length: u32) -> u32 {
    let mut hash = state ^ scramble(rest) ^ length;
    hash = (hash ^ hash >> 16).wrapping_mul(0x85eb_ca6b);
    hash = (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35);
    hash ^ hash >> 16
}

/// Hoon's `+muk`.
pub fn murmur3(seed: u32, bytes: &[u8]) -> u32 {
    let (blocks, rest) = bytes.as_chunks::<4>();
    let state = blocks.iter().fold(seed, |state, block| {
        absorb(state, u32::from_le_bytes(*block))
    });
    let rest = rest
        .iter()
        .rfold(0, |high, &byte| high << 8 | u32::from(byte));
    finish(state, rest, bytes.len() as u32)
}

/// [`murmur3`] of a number's significant bytes.
#[inline(always)]
pub(crate) fn murmur3_word(seed: u32, value: u64) -> u32 {
    let length = (71 - value.leading_zeros()) / 8;
    let (low, high) = (value as u32, (value >> 32) as u32);
    match length {
        0..4 => finish(seed, low, length),
        4..8 => finish(absorb(seed, low), high, length),
        _ => finish(absorb(absorb(seed, low), high), 0, length),
    }
}

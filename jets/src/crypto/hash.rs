//! SHA-1, SHA-2, RIPEMD-160, Keccak, and the random bits of `+og`.

use sha2::digest::Output;
use sha2::{Digest, Sha256, Sha512};
use vere_nock::jet::Answer;
use vere_noun::{Halt, Heap, Noun};

use super::bytes::{
    STRIDE_BYTES, Text, atom, atoms, from_big_endian, from_little, samples, saturated, xor, zeros,
};

pub(super) fn digest<D: Digest>(text: Text<'_>) -> Result<Output<D>, Halt> {
    let mut hasher = D::new();
    text.feed(&mut |piece| hasher.update(piece))?;
    Ok(hasher.finalize())
}

pub(super) fn shax(sample: Noun<'_>) -> Answer<'_> {
    let hash = digest::<Sha256>(Text::whole(atom(sample)?))?;
    from_little(sample.heap(), &hash)
}

pub(super) fn shay(sample: Noun<'_>) -> Answer<'_> {
    from_little(sample.heap(), &digest::<Sha256>(Text::from_pair(sample)?)?)
}

pub(super) fn shal(sample: Noun<'_>) -> Answer<'_> {
    from_little(sample.heap(), &digest::<Sha512>(Text::from_pair(sample)?)?)
}

/// A hash that reads and writes the most significant byte first.
pub(super) fn big_endian<D: Digest>(sample: Noun<'_>) -> Answer<'_> {
    let hash = digest::<D>(Text::from_pair(sample)?.reversed())?;
    from_big_endian(sample.heap(), hash)
}

pub(super) fn keccak<D: Digest>(sample: Noun<'_>) -> Answer<'_> {
    from_big_endian(sample.heap(), digest::<D>(Text::from_pair(sample)?)?)
}

pub(super) fn shas(sample: Noun<'_>) -> Answer<'_> {
    let [salt, message] = atoms(sample)?;
    let inner = digest::<Sha256>(Text::whole(message))?;
    let hash = salted(sample.heap(), &salt.bytes(), inner.into())?;
    from_little(sample.heap(), &hash)
}

/// The outer hash of `+shas`. Like C Vere it covers 32 bytes at least, where the Hoon would drop
/// zeros on top.
fn salted(heap: &Heap, salt: &[u8], mut inner: [u8; 32]) -> Result<[u8; 32], Halt> {
    xor(&mut inner, salt);
    let mut hasher = Sha256::new_with_prefix(inner);
    update(heap, &mut hasher, salt.get(32..).unwrap_or_default())?;
    Ok(hasher.finalize().into())
}

fn update(heap: &Heap, hasher: &mut Sha256, bytes: &[u8]) -> Result<(), Halt> {
    bytes
        .chunks(STRIDE_BYTES)
        .try_for_each(|piece| heap.check().map(|()| hasher.update(piece)))
}

pub(super) fn raw(gate: Noun<'_>) -> Answer<'_> {
    let heap = gate.heap();
    let (seed, bits) = samples(gate)?;
    let (seed, bits) = (seed.atom()?.bytes(), saturated(bits.atom()?));
    let (seed_low, seed_high) = seed.split_at(seed.len().min(32));
    // The salted hash of the seed, mixed with the last hash and the count of bits left.
    let step = |salt: &[u8], mut last: [u8; 32], left: u64| {
        xor(&mut last, seed_low);
        xor(&mut last, &left.to_le_bytes());
        let length = match seed_high {
            [] => 32 - last.iter().rev().take_while(|&&byte| byte == 0).count(),
            _ => 32,
        };
        let mut hasher = Sha256::new_with_prefix(&last[..length]);
        update(heap, &mut hasher, seed_high)?;
        salted(heap, salt, hasher.finalize().into())
    };
    let mut output = zeros(heap, bits.div_ceil(8))?;
    let mut hash = step(b"og-a", [0; 32], bits)?;
    for (piece, index) in output.chunks_mut(32).zip(0..) {
        heap.check()?;
        hash = step(b"og-b", hash, bits - 256 * index)?;
        piece.copy_from_slice(&hash[..piece.len()]);
    }
    if let Some(top) = output.last_mut() {
        *top &= u8::MAX >> (bits.wrapping_neg() % 8);
    }
    from_little(heap, &output)
}

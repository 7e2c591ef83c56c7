//! Ed25519 with the secret key in the open: a scalar of 32 bytes, then a prefix of 32 for nonces.
//!
//! Such a key can have a scalar added to it, as can its public key, and the two still match.

use curve25519_dalek::scalar::clamp_integer;
use curve25519_dalek::{EdwardsPoint, Scalar};
use sha2::{Digest, Sha512};
use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Halt, Heap, Noun};

use super::bytes::{Text, atom, atoms, exact, from_little, saturated};
use super::ed::{digit, encode, montgomery, point, scalar};

/// The scalar and the prefix.
type Secret = [[u8; 32]; 2];

fn secret(key: Atom<'_>) -> Result<Secret, Bail> {
    exact::<64>(key).map(bytemuck::cast)
}

/// `[public secret]`.
fn pair(heap: &Heap, secret: Secret) -> Answer<'_> {
    let public = encode(heap, EdwardsPoint::mul_base(&digit(&secret[0])))?;
    Ok(heap.cell(public, secret.as_flattened()))
}

pub(super) fn luck(sample: Noun<'_>) -> Answer<'_> {
    let hash: [u8; 64] = Sha512::digest(exact::<32>(atom(sample)?)?).into();
    let [number, prefix]: Secret = bytemuck::cast(hash);
    pair(sample.heap(), [clamp_integer(number), prefix])
}

pub(super) fn slar(sample: Noun<'_>) -> Answer<'_> {
    let [public, key] = atoms(sample)?;
    let shared = x25519_dalek::x25519(secret(key)?[0], montgomery(exact(public)?));
    from_little(sample.heap(), &shared)
}

pub(super) fn recs(sample: Noun<'_>) -> Answer<'_> {
    from_little(sample.heap(), scalar(atom(sample)?)?.as_bytes())
}

pub(super) fn smac(sample: Noun<'_>) -> Answer<'_> {
    let [left, right, term] = atoms(sample)?.map(scalar);
    from_little(sample.heap(), (left? * right? + term?).as_bytes())
}

pub(super) fn point_neg(sample: Noun<'_>) -> Answer<'_> {
    encode(sample.heap(), -point(atom(sample)?)?)
}

/// What a tweak adds: all of it but its top bit.
fn addend(mut tweak: [u8; 32]) -> Scalar {
    tweak[31] &= 0x7f;
    digit(&tweak)
}

fn tweaked(key: Atom<'_>, tweak: Atom<'_>) -> Result<Secret, Bail> {
    let ([number, prefix], tweak) = (secret(key)?, exact(tweak)?);
    let hash: [u8; 64] = Sha512::digest([prefix, tweak].as_flattened()).into();
    let [prefix, _]: Secret = bytemuck::cast(hash);
    Ok([(digit(&number) + addend(tweak)).to_bytes(), prefix])
}

pub(super) fn scas(sample: Noun<'_>) -> Answer<'_> {
    let [key, tweak] = atoms(sample)?;
    from_little(sample.heap(), tweaked(key, tweak)?.as_flattened())
}

pub(super) fn scap(sample: Noun<'_>) -> Answer<'_> {
    let [public, tweak] = atoms(sample)?;
    let (_, tweak): ([u8; 32], _) = (exact(public)?, exact(tweak)?);
    // Given no point, C Vere computes with memory that it has not written.
    let public = point(public).or(Err(Bail::Punt))?;
    encode(
        sample.heap(),
        public + EdwardsPoint::mul_base(&addend(tweak)),
    )
}

/// As in C Vere, the new public key comes from the new secret, whatever the old one was.
pub(super) fn scad(sample: Noun<'_>) -> Answer<'_> {
    let [public, key, tweak] = atoms(sample)?;
    exact::<32>(public)?;
    pair(sample.heap(), tweaked(key, tweak)?)
}

fn hash_to_scalar(prefix: &[u8], message: Text<'_>) -> Result<Scalar, Halt> {
    let mut hasher = Sha512::new_with_prefix(prefix);
    message.feed(&mut |piece| hasher.update(piece))?;
    Ok(Scalar::from_bytes_mod_order_wide(&hasher.finalize().into()))
}

/// `keys` is `[public secret]`. The public key is only hashed, so it need not be a point, as
/// `ed25519-dalek` would demand.
fn signature<'h>(length: u64, data: Atom<'h>, keys: Noun<'h>) -> Answer<'h> {
    let [public, key] = crate::sample::atoms(keys)?;
    let (public, [number, prefix]) = (exact(public)?, secret(key)?);
    let message = Text::sized(length, data)?;
    let nonce = hash_to_scalar(&prefix, message)?;
    let commitment = EdwardsPoint::mul_base(&nonce).compress().to_bytes();
    let challenge = hash_to_scalar([commitment, public].as_flattened(), message)?;
    let proof = (challenge * digit(&number) + nonce).to_bytes();
    from_little(keys.heap(), [commitment, proof].as_flattened())
}

pub(super) fn sign_raw(sample: Noun<'_>) -> Answer<'_> {
    let message = sample.head()?.atom()?;
    signature(message.bytes().len() as u64, message, sample.tail()?)
}

pub(super) fn sign_octs_raw(sample: Noun<'_>) -> Answer<'_> {
    let [length, data] = crate::sample::atoms(sample.head()?)?;
    signature(saturated(length), data, sample.tail()?)
}

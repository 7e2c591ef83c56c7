//! ECDSA and BIP 340 signatures on secp256k1.

use hmac::{Hmac, KeyInit, Mac};
use k256::ecdsa::{RecoveryId, Signature, SigningKey, VerifyingKey};
use k256::elliptic_curve::ops::Reduce;
use k256::{FieldBytes, Scalar, schnorr};
use sha2::Sha256;
use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Noun};

use super::bytes::{atoms, exact_reversed, from_big_endian, saturated};

/// A number from 1 to the order of the curve. C Vere lets the order itself through, unlike the Hoon.
fn in_order(number: Atom<'_>) -> Result<[u8; 32], Bail> {
    const ORDER: [u128; 2] = [u128::MAX - 1, 0xbaae_dce6_af48_a03b_bfd2_5e8c_d036_4141];
    let bytes = exact_reversed::<32>(number)?;
    if number.noun().is_zero() || bytes[..] > *ORDER.map(u128::to_be_bytes).as_flattened() {
        return Err(Bail::Exit);
    }
    Ok(bytes)
}

/// The first candidate for a nonce in RFC 6979.
pub(super) fn make(sample: Noun<'_>) -> Answer<'_> {
    let [hash, secret] = atoms(sample)?;
    let hash = FieldBytes::from(exact_reversed::<32>(hash)?);
    let (hash, secret) = (Scalar::reduce(&hash).to_bytes(), in_order(secret)?);
    let mac = |key: &[u8; 32], parts: &[&[u8]]| -> Result<[u8; 32], Bail> {
        let mac = Hmac::<Sha256>::new_from_slice(key).or(Err(Bail::Punt))?;
        let mac = parts.iter().fold(mac, Mac::chain_update);
        Ok(mac.finalize().into_bytes().into())
    };
    let (mut key, mut value) = ([0; 32], [1; 32]);
    for round in 0..2 {
        key = mac(&key, &[&value, &[round], &secret, &hash])?;
        value = mac(&key, &[&value])?;
    }
    from_big_endian(sample.heap(), mac(&key, &[&value])?)
}

pub(super) fn sign(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let [hash, secret] = atoms(sample)?;
    let hash = exact_reversed::<32>(hash)?;
    let key = SigningKey::from_slice(&in_order(secret)?).or(Err(Bail::Punt))?;
    let (signature, id) = key.sign_prehash_recoverable(&hash);
    let (r, s) = signature.split_bytes();
    let (r, s) = (from_big_endian(heap, r)?, from_big_endian(heap, s)?);
    Ok(heap.noun((u64::from(id.to_byte()), r, s)))
}

pub(super) fn reco(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let [hash, id, r, s] = atoms(sample)?;
    let id = u8::try_from(saturated(id)).ok();
    let id = id.and_then(RecoveryId::from_byte).ok_or(Bail::Exit)?;
    let hash = exact_reversed::<32>(hash)?;
    let key = Signature::from_scalars(in_order(r)?, in_order(s)?)
        .and_then(|signature| VerifyingKey::recover_from_prehash(&hash, &signature, id))
        .or(Err(Bail::Punt))?;
    let point = key.to_sec1_point(false);
    let (&x, &y) = point.x().zip(point.y()).ok_or(Bail::Punt)?;
    Ok(heap.cell(from_big_endian(heap, x)?, from_big_endian(heap, y)?))
}

pub(super) fn sosi(sample: Noun<'_>) -> Answer<'_> {
    let [secret, message, noise] = atoms(sample)?;
    let (message, noise) = (exact_reversed::<32>(message)?, exact_reversed(noise)?);
    let signature = schnorr::SigningKey::from_slice(&exact_reversed::<32>(secret)?)
        .and_then(|key| key.sign_raw(&message, &noise))
        .or(Err(Bail::Punt))?;
    from_big_endian(sample.heap(), signature.to_bytes())
}

pub(super) fn sove(sample: Noun<'_>) -> Answer<'_> {
    let [public, message, signature] = atoms(sample)?;
    let (message, signature) = (exact_reversed::<32>(message)?, exact_reversed(signature)?);
    let verdict = schnorr::VerifyingKey::from_slice(&exact_reversed::<32>(public)?)
        .and_then(|key| key.verify_raw(&message, &schnorr::Signature::from_bytes(&signature)?));
    Ok(sample.heap().noun(verdict.is_ok()))
}

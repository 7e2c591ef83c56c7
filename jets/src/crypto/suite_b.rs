//! The starter kernel's cryptosuite, whose Hoon is in pill/starter/shared/0-*.hoon.
//!
//! No log of C Vere's can hold these, so they follow the Hoon exactly. Its crashes have frames, so
//! each jet declines whatever is not plainly well formed.

use aes::{Aes128, Aes256};
use aes_siv::KeyInit;
use aes_siv::siv::{CmacSiv, MAX_HEADERS};
use curve25519_dalek::edwards::CompressedEdwardsY;
use ed25519_dalek::{Signature, Signer, SigningKey, Verifier, VerifyingKey};
use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::Noun;

use super::bytes::{exact, from_little};
use crate::row::{STARTER, core, gate};

/// A longer string is left to the Nock, which can be interrupted.
const STRING_BYTES: u64 = 1 << 20;

macro_rules! suite {
    ($path:literal) => {
        concat!("one/two/tri/qua/pen/suite-b/", $path)
    };
}

pub(crate) const JETS: &[Jet] = &[
    gate(STARTER, suite!("aes-siv/encrypt"), encrypt),
    gate(STARTER, suite!("aes-siv/decrypt"), decrypt),
    gate(STARTER, suite!("ed25519/public"), public),
    gate(STARTER, suite!("ed25519/sign"), sign),
    gate(STARTER, suite!("ed25519/verify"), verify),
    gate(STARTER, suite!("x25519"), x25519),
    // The Hoon only crashes. This crash keeps the event out of the log.
    core(STARTER, suite!("forgery"), |_| Err(Bail::Evil)),
];

fn fixed<const N: usize>(noun: Noun<'_>) -> Result<[u8; N], Bail> {
    exact(noun.atom()?).or(Err(Bail::Punt))
}

/// The bytes of an `$octs`.
fn string(octs: Noun<'_>) -> Result<Vec<u8>, Bail> {
    let (length, data) = (octs.head()?.u64()?, octs.tail()?.atom()?.bytes());
    if length > STRING_BYTES || data.len() as u64 > length {
        return Err(Bail::Punt);
    }
    let mut bytes = data.to_vec();
    bytes.resize(length as usize, 0);
    Ok(bytes)
}

fn strings(list: Noun<'_>) -> Result<Vec<Vec<u8>>, Bail> {
    let items = list.items().take(MAX_HEADERS + 1);
    items.map(|item| string(item?)).collect()
}

/// Calls a method of the cipher that suits the key's length.
macro_rules! siv {
    ($key:expr, $($call:tt)*) => {{
        let key = string($key)?;
        match key.len() {
            32 => CmacSiv::<Aes128>::new_from_slice(&key).or(Err(Bail::Punt))?.$($call)*,
            _ => CmacSiv::<Aes256>::new_from_slice(&key).or(Err(Bail::Punt))?.$($call)*,
        }
    }};
}

fn encrypt(sample: Noun<'_>) -> Answer<'_> {
    let [key, headers, text] = sample.tuple()?;
    let (heap, headers, mut text) = (sample.heap(), strings(headers)?, string(text)?);
    let buffer = text.as_mut_slice().into();
    let tag = siv!(key, encrypt_inout_detached(headers, buffer)).or(Err(Bail::Punt))?;
    Ok(heap.cell(from_little(heap, &tag)?, from_little(heap, &text)?))
}

fn decrypt(sample: Noun<'_>) -> Answer<'_> {
    let [key, headers, tag, text] = sample.tuple()?;
    let (heap, headers, mut text) = (sample.heap(), strings(headers)?, string(text)?);
    // The crate has one error for a wrong tag and for too many headers.
    if headers.len() > MAX_HEADERS {
        return Err(Bail::Punt);
    }
    let (tag, buffer) = (fixed::<16>(tag)?.into(), text.as_mut_slice().into());
    let plain = match siv!(key, decrypt_inout_detached(headers, buffer, &tag)) {
        Ok(()) => Some(from_little(heap, &text)?),
        Err(_) => None,
    };
    Ok(heap.noun(plain))
}

fn public(seed: Noun<'_>) -> Answer<'_> {
    let key = SigningKey::from_bytes(&fixed(seed)?);
    from_little(seed.heap(), key.verifying_key().as_bytes())
}

fn sign(sample: Noun<'_>) -> Answer<'_> {
    let (seed, message) = sample.cell()?;
    let signature = SigningKey::from_bytes(&fixed(seed)?).sign(&string(message)?);
    from_little(sample.heap(), &signature.to_bytes())
}

fn verify(sample: Noun<'_>) -> Answer<'_> {
    let [key, signature, message] = sample.tuple()?;
    let (key, message) = (CompressedEdwardsY(fixed(key)?), string(message)?);
    let signature = Signature::from_bytes(&fixed(signature)?);
    // The crate takes keys in encodings that RFC 8032 refuses.
    let point = key.decompress().filter(|point| point.compress() == key);
    let key = point.map(VerifyingKey::from);
    let is_valid = key.is_some_and(|key| key.verify(&message, &signature).is_ok());
    Ok(sample.heap().noun(is_valid))
}

fn x25519(sample: Noun<'_>) -> Answer<'_> {
    let (secret, point) = sample.cell()?;
    let shared = x25519_dalek::x25519(fixed(secret)?, fixed(point)?);
    from_little(sample.heap(), &shared)
}

//! Ed25519: keys, signatures, key exchange and arithmetic on points.

use std::cell::Cell;

use curve25519_dalek::edwards::CompressedEdwardsY;
use curve25519_dalek::{EdwardsPoint, Scalar};
use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;
use ed25519_dalek::hazmat::{ExpandedSecretKey, raw_sign_byupdate};
use ed25519_dalek::{SignatureError, SigningKey, VerifyingKey};
use sha2::{Digest, Sha512};
use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Halt, Heap, Noun};

use super::bytes::{Text, atom, atoms, exact, from_little, low, saturated};

pub(super) fn puck(sample: Noun<'_>) -> Answer<'_> {
    let key = SigningKey::from_bytes(&exact(atom(sample)?)?);
    from_little(sample.heap(), key.verifying_key().as_bytes())
}

pub(super) fn shar(sample: Noun<'_>) -> Answer<'_> {
    let [public, seed] = atoms(sample)?;
    let secret = SigningKey::from_bytes(&exact(seed)?).to_scalar_bytes();
    let shared = x25519_dalek::x25519(secret, montgomery(exact(public)?));
    from_little(sample.heap(), &shared)
}

/// `(1 + y) / (1 - y)`. It is worked out here because the point need not be on the curve.
pub(super) fn montgomery(mut point: [u8; 32]) -> [u8; 32] {
    point[31] &= 0x7f;
    let field = ConstDivisor::new((UBig::ONE << 255) - 19u8);
    let (one, y) = (field.reduce(1u8), field.reduce(UBig::from_le_bytes(&point)));
    let mut bytes = [0; 32];
    if let Some(inverse) = (&one - &y).inv() {
        let u = ((one + y) * inverse).residue().to_le_bytes();
        bytes[..u.len()].copy_from_slice(&u);
    }
    bytes
}

pub(super) fn sign(sample: Noun<'_>) -> Answer<'_> {
    let (message, seed) = sample.cell()?;
    let (message, seed) = (message.atom()?, seed.atom()?);
    signature(sample.heap(), exact(seed)?, Text::whole(message))
}

pub(super) fn sign_octs(sample: Noun<'_>) -> Answer<'_> {
    let (message, seed) = sample.cell()?;
    let (length, data) = (message.head()?.atom()?, message.tail()?.atom()?);
    let seed = exact(seed.atom()?)?;
    signature(sample.heap(), seed, Text::sized(saturated(length), data)?)
}

fn signature<'h>(heap: &'h Heap, seed: [u8; 32], message: Text<'_>) -> Answer<'h> {
    let secret = ExpandedSecretKey::from(&seed);
    let failure = Cell::new(Bail::Punt);
    let read = |hasher: &mut Sha512| {
        let fed = message.feed(&mut |piece| hasher.update(piece));
        fed.map_err(|halt| {
            failure.set(halt.into());
            SignatureError::new()
        })
    };
    let signature = raw_sign_byupdate(&secret, read, &VerifyingKey::from(&secret));
    from_little(heap, &signature.map_err(|_| failure.get())?.to_bytes())
}

pub(super) fn veri(sample: Noun<'_>) -> Answer<'_> {
    let [signature, message, public] = sample.tuple()?;
    let message = Text::whole(message.atom()?);
    let valid = verify(signature.atom()?, message, public.atom()?)?;
    Ok(sample.heap().noun(valid))
}

pub(super) fn veri_octs(sample: Noun<'_>) -> Answer<'_> {
    let [signature, message, public] = sample.tuple()?;
    let (signature, public) = (signature.atom()?, public.atom()?);
    let (length, data) = (message.head()?.atom()?, message.tail()?.atom()?);
    let valid =
        length.bit_length() <= 32 && verify(signature, Text::sized(length.u64()?, data)?, public)?;
    Ok(sample.heap().noun(valid))
}

/// C Vere takes any S under 2^253, reduced or not, which `ed25519-dalek` would refuse.
fn verify(signature: Atom<'_>, message: Text<'_>, public: Atom<'_>) -> Result<bool, Halt> {
    let Ok(key) = point(public) else {
        return Ok(false);
    };
    if signature.bit_length() > 256 + 253 {
        return Ok(false);
    }
    let signature = low::<64>(signature);
    let (r, s) = signature.split_at(32);
    let mut hasher = Sha512::new_with_prefix(r).chain_update(low::<32>(public));
    message.feed(&mut |piece| hasher.update(piece))?;
    let challenge = Scalar::from_bytes_mod_order_wide(&hasher.finalize().into());
    let expected = EdwardsPoint::vartime_double_scalar_mul_basepoint(&challenge, &-key, &digit(s));
    Ok(expected.compress().as_bytes() == r)
}

pub(super) fn point(encoded: Atom<'_>) -> Result<EdwardsPoint, Bail> {
    let point = CompressedEdwardsY(exact(encoded)?).decompress();
    point.ok_or(Bail::Exit)
}

pub(super) fn encode(heap: &Heap, point: EdwardsPoint) -> Answer<'_> {
    from_little(heap, point.compress().as_bytes())
}

/// At most 32 bytes, modulo the order of the base point.
pub(super) fn digit(bytes: &[u8]) -> Scalar {
    let mut padded = [0; 32];
    padded[..bytes.len()].copy_from_slice(bytes);
    Scalar::from_bytes_mod_order(padded)
}

/// Any atom, modulo the order of the base point.
pub(super) fn scalar(number: Atom<'_>) -> Result<Scalar, Halt> {
    let radix = digit(&[0xff; 32]) + Scalar::ONE;
    let heap = number.noun().heap();
    number
        .bytes()
        .chunks(32)
        .try_rfold(Scalar::ZERO, |high, low| {
            heap.check().map(|()| high * radix + digit(low))
        })
}

/// A multiple of a point. As in C Vere, a factor is reduced only if it has over 255 bits, which
/// shows when the point lies outside the group of the base point.
fn multiple(factor: Atom<'_>, encoded: Atom<'_>) -> Result<EdwardsPoint, Bail> {
    let (point, reduced) = (point(encoded)?, scalar(factor)?);
    if factor.bit_length() > 255 {
        return Ok(point * reduced);
    }
    // Eight times any point is in that group, so only the low three bits must stay exact.
    let rest = Scalar::from(low::<1>(factor)[0] % 8);
    let eighths = (reduced - rest) * Scalar::from(8u8).invert();
    Ok(point.mul_by_cofactor() * eighths + point * rest)
}

pub(super) fn point_add(sample: Noun<'_>) -> Answer<'_> {
    let [left, right] = atoms(sample)?;
    encode(sample.heap(), point(left)? + point(right)?)
}

pub(super) fn scalarmult(sample: Noun<'_>) -> Answer<'_> {
    let [factor, point] = atoms(sample)?;
    encode(sample.heap(), multiple(factor, point)?)
}

pub(super) fn scalarmult_base(sample: Noun<'_>) -> Answer<'_> {
    let factor = scalar(atom(sample)?)?;
    encode(sample.heap(), EdwardsPoint::mul_base(&factor))
}

pub(super) fn add_scalarmult_base(sample: Noun<'_>) -> Answer<'_> {
    let [factor, point, base_factor] = atoms(sample)?;
    let sum = multiple(factor, point)? + EdwardsPoint::mul_base(&scalar(base_factor)?);
    encode(sample.heap(), sum)
}

pub(super) fn add_double_scalarmult(sample: Noun<'_>) -> Answer<'_> {
    let [left_factor, left, right_factor, right] = atoms(sample)?;
    let sum = multiple(left_factor, left)? + multiple(right_factor, right)?;
    encode(sample.heap(), sum)
}

//! AES-SIV (RFC 5297).
//!
//! The `aes-siv` crate takes at most 126 headers and cannot be interrupted, so input that is
//! larger in either way goes through the same steps here, piece by piece.

use aes::Block;
use aes::cipher::{KeyInit, KeyIvInit, StreamCipher};
use aes_siv::siv::{CmacSiv, MAX_HEADERS};
use cmac::{Cmac, Mac};
use ctr::Ctr128BE;
use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Halt, Heap, Noun};

use super::aes::{Aes, block};
use super::bytes::{STRIDE_BYTES, Text, atom, from_big_endian, samples, saturated, split, xor};

/// The most bytes, of headers and text together, that are handled without a look for an interrupt.
const AT_ONCE_BYTES: usize = 1 << 20;

/// The sample of the door.
struct Door<'h> {
    heap: &'h Heap,
    key: Vec<u8>,
    headers: Vec<Text<'h>>,
}

impl<'h> Door<'h> {
    fn read<C: Aes>(door: Noun<'h>) -> Result<Door<'h>, Bail> {
        let [key, headers] = split(door)?;
        let (key, key_bytes) = (atom(key)?, 2 * C::key_size());
        if key.bytes().len() > key_bytes {
            return Err(Bail::Punt);
        }
        let header = |item: Noun<'h>| Ok(Text::whole(atom(item)?).reversed());
        Ok(Door {
            heap: door.heap(),
            key: Text::sized(key_bytes as u64, key)?.reversed().to_vec()?,
            headers: headers
                .items()
                .map(|item| header(item.or(Err(Bail::Exit))?))
                .collect::<Result<_, Bail>>()?,
        })
    }

    /// The headers' bytes, if the crate can take them and this text at once.
    fn small_headers(&self, text: &[u8]) -> Result<Option<Vec<Vec<u8>>>, Halt> {
        let headers = self.headers.iter();
        if self.headers.len() > MAX_HEADERS
            || text.len() + headers.clone().map(|header| header.length()).sum::<usize>()
                > AT_ONCE_BYTES
        {
            return Ok(None);
        }
        let bytes: Result<Vec<Vec<u8>>, Halt> = headers.map(|header| header.to_vec()).collect();
        bytes.map(Some)
    }

    /// S2V, in pieces.
    fn tag<C: Aes>(&self, text: &[u8]) -> Result<Block, Bail> {
        let fresh = Cmac::<C>::new_from_slice(&self.key[..C::key_size()]).or(Err(Bail::Punt))?;
        let finish = |mac: Cmac<C>| u128::from_be_bytes(mac.finalize().into_bytes().into());
        let double = |value: u128| (value << 1) ^ ((value >> 127) * 0x87);
        let mut sum = finish(fresh.clone().chain_update([0; 16]));
        for header in &self.headers {
            self.heap.check()?;
            let mut mac = fresh.clone();
            header.feed(&mut |piece| mac.update(piece))?;
            sum = double(sum) ^ finish(mac);
        }
        let (body, end) = text.split_at(text.len().saturating_sub(16));
        if end.len() < 16 {
            sum = double(sum) ^ (1 << (127 - 8 * end.len()));
        }
        let mut last = sum.to_be_bytes();
        xor(&mut last, end);
        let mut mac = fresh;
        for piece in body.chunks(STRIDE_BYTES).chain([&last[..]]) {
            self.heap.check()?;
            mac.update(piece);
        }
        Ok(mac.finalize().into_bytes())
    }

    /// Counter mode, in pieces.
    fn mask<C: Aes>(&self, mut counter: Block, text: &mut [u8]) -> Result<(), Bail> {
        counter[8] &= 0x7f;
        counter[12] &= 0x7f;
        let mut stream = Ctr128BE::<C>::new_from_slices(&self.key[C::key_size()..], &counter)
            .or(Err(Bail::Punt))?;
        for piece in text.chunks_mut(STRIDE_BYTES) {
            self.heap.check()?;
            stream.apply_keystream(piece);
        }
        Ok(())
    }
}

pub(super) fn en<C: Aes>(gate: Noun<'_>) -> Answer<'_>
where
    CmacSiv<C>: KeyInit,
{
    let heap = gate.heap();
    let (door, text) = samples(gate)?;
    let text: Atom<'_> = atom(text)?;
    let door = Door::read::<C>(door)?;
    let mut text = Text::whole(text).reversed().to_vec()?;
    let tag = if let Some(headers) = door.small_headers(&text)? {
        let mut siv = CmacSiv::<C>::new_from_slice(&door.key).or(Err(Bail::Punt))?;
        siv.encrypt_inout_detached(headers, text.as_mut_slice().into())
            .or(Err(Bail::Punt))?
    } else {
        let tag = door.tag::<C>(&text)?;
        door.mask::<C>(tag, &mut text)?;
        tag
    };
    let (tag, length) = (from_big_endian(heap, tag)?, text.len() as u64);
    Ok(heap.noun((tag, length, from_big_endian(heap, text)?)))
}

pub(super) fn de<C: Aes>(gate: Noun<'_>) -> Answer<'_>
where
    CmacSiv<C>: KeyInit,
{
    let heap = gate.heap();
    let (door, sample) = samples(gate)?;
    let [tag, length, text] = split(sample)?;
    let text = atom(text)?;
    let door = Door::read::<C>(door)?;
    let (tag, length) = (block(tag.atom()?), saturated(length.atom()?));
    let mut text = Text::sized(length, text)?.reversed().to_vec()?;
    let genuine = if let Some(headers) = door.small_headers(&text)? {
        let mut siv = CmacSiv::<C>::new_from_slice(&door.key).or(Err(Bail::Punt))?;
        siv.decrypt_inout_detached(headers, text.as_mut_slice().into(), &tag)
            .is_ok()
    } else {
        door.mask::<C>(tag, &mut text)?;
        // Compared as one number, so that the time does not tell how many bytes matched.
        let number = |block: Block| u128::from_ne_bytes(block.into());
        number(door.tag::<C>(&text)?) ^ number(tag) == 0
    };
    if !genuine {
        return Err(Bail::Evil);
    }
    Ok(heap.noun(Some(from_big_endian(heap, text)?)))
}

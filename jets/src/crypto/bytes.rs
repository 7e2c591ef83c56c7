//! Atoms as strings of bytes, in either order.

use vere_nock::jet::{Answer, Bail};
use vere_noun::{Atom, Halt, Heap, Noun};

use crate::sample::word;

/// How many bytes are handled between two looks for an interrupt. A whole number of blocks.
pub(super) const STRIDE_BYTES: usize = 1 << 14;

/// A tuple of atoms. Given anything else, C Vere's jets crash with no frame.
#[inline]
pub(crate) fn atoms<const N: usize>(tuple: Noun<'_>) -> Result<[Atom<'_>; N], Bail> {
    let parts: [Noun<'_>; N] = split(tuple)?;
    let mut atoms = [atom(parts[0])?; N];
    for (slot, part) in atoms.iter_mut().zip(parts).skip(1) {
        *slot = atom(part)?;
    }
    Ok(atoms)
}

/// An atom, or a crash with no frame.
#[inline]
pub(super) fn atom(noun: Noun<'_>) -> Result<Atom<'_>, Bail> {
    noun.atom().or(Err(Bail::Exit))
}

/// The parts of a tuple, or a crash with no frame.
#[inline]
pub(super) fn split<const N: usize>(tuple: Noun<'_>) -> Result<[Noun<'_>; N], Bail> {
    tuple.tuple().or(Err(Bail::Exit))
}

/// The sample of a gate's door, and then the gate's own.
pub(super) fn samples(gate: Noun<'_>) -> Result<(Noun<'_>, Noun<'_>), Bail> {
    Ok((gate.at(30)?, gate.at(6)?))
}

/// The value of an atom, or `u64::MAX` for any more.
pub(super) fn saturated(number: Atom<'_>) -> u64 {
    number.u64().unwrap_or(u64::MAX)
}

/// The low `N` bytes, least significant first.
pub(super) fn low<const N: usize>(atom: Atom<'_>) -> [u8; N] {
    let (mut array, bytes) = ([0; N], atom.bytes());
    let length = bytes.len().min(N);
    array[..length].copy_from_slice(&bytes[..length]);
    array
}

/// An atom as `N` bytes, least significant first. A longer one is a crash with no frame.
pub(super) fn exact<const N: usize>(atom: Atom<'_>) -> Result<[u8; N], Bail> {
    if atom.bytes().len() > N {
        return Err(Bail::Exit);
    }
    Ok(low(atom))
}

/// Like [`exact`], most significant first.
pub(super) fn exact_reversed<const N: usize>(atom: Atom<'_>) -> Result<[u8; N], Bail> {
    let mut array = exact::<N>(atom)?;
    array.reverse();
    Ok(array)
}

/// The atom with these bytes, least significant first.
pub(super) fn from_little<'h>(heap: &'h Heap, bytes: &[u8]) -> Answer<'h> {
    heap.room_for(bytes.len() as u64)?;
    Ok(heap.noun(bytes))
}

/// The atom with these bytes, most significant first.
pub(super) fn from_big_endian<'h>(heap: &'h Heap, mut bytes: impl AsMut<[u8]>) -> Answer<'h> {
    bytes.as_mut().reverse();
    from_little(heap, bytes.as_mut())
}

/// A buffer beside the heap, if the budget has room for it.
pub(super) fn zeros(heap: &Heap, length: u64) -> Result<Vec<u8>, Halt> {
    heap.room_for(length)?;
    Ok(vec![0; length as usize])
}

pub(super) fn xor(target: &mut [u8], mask: &[u8]) {
    for (byte, mask) in target.iter_mut().zip(mask) {
        *byte ^= mask;
    }
}

/// An atom cut or padded with zeros to a length. It is read least significant byte first, as
/// Hoon's `$octs`, unless it is [`reversed`](Self::reversed), as `$byts`.
#[derive(Clone, Copy)]
pub(super) struct Text<'h> {
    atom: Atom<'h>,
    length: usize,
    reversed: bool,
}

impl<'h> Text<'h> {
    pub(super) fn whole(atom: Atom<'h>) -> Text<'h> {
        Text {
            atom,
            length: atom.bytes().len(),
            reversed: false,
        }
    }

    /// The padding counts against the budget, so that a wild length is refused at once.
    pub(super) fn sized(length: u64, atom: Atom<'h>) -> Result<Text<'h>, Halt> {
        let whole = Text::whole(atom);
        let padding = length.saturating_sub(whole.length as u64);
        atom.noun().heap().room_for(padding)?;
        Ok(Text {
            length: length as usize,
            ..whole
        })
    }

    /// For work that keeps none of it, so that padding is free. Declines a length of over 32 bits.
    pub(super) fn streamed(length: Atom<'_>, atom: Atom<'h>) -> Result<Text<'h>, Bail> {
        Ok(Text {
            length: word(length.noun())? as usize,
            ..Text::whole(atom)
        })
    }

    /// From `[length data]`.
    pub(super) fn from_pair(pair: Noun<'h>) -> Result<Text<'h>, Bail> {
        let [length, data] = atoms(pair)?;
        Ok(Text::sized(saturated(length), data)?)
    }

    pub(super) fn reversed(self) -> Text<'h> {
        Text {
            reversed: true,
            ..self
        }
    }

    pub(super) fn length(self) -> usize {
        self.length
    }

    /// Hands the bytes to `sink` in pieces, and stops if interrupted.
    pub(super) fn feed(self, sink: &mut dyn FnMut(&[u8])) -> Result<(), Halt> {
        static ZEROS: [u8; STRIDE_BYTES] = [0; STRIDE_BYTES];
        let heap = self.atom.noun().heap();
        let bytes = self.atom.bytes();
        let data = &bytes[..bytes.len().min(self.length)];
        let mut padding = (data.len()..self.length)
            .step_by(STRIDE_BYTES)
            .map(|start| &ZEROS[..STRIDE_BYTES.min(self.length - start)]);
        let mut give = |piece: &[u8]| heap.check().map(|()| sink(piece));
        if !self.reversed {
            return data.chunks(STRIDE_BYTES).chain(padding).try_for_each(give);
        }
        padding.try_for_each(&mut give)?;
        let mut buffer = [0; 512];
        data.rchunks(buffer.len()).try_for_each(|chunk| {
            let piece = &mut buffer[..chunk.len()];
            piece.copy_from_slice(chunk);
            piece.reverse();
            give(piece)
        })
    }

    pub(super) fn to_vec(self) -> Result<Vec<u8>, Halt> {
        self.atom.noun().heap().room_for(self.length as u64)?;
        let mut bytes = Vec::with_capacity(self.length);
        self.feed(&mut |piece| bytes.extend_from_slice(piece))?;
        Ok(bytes)
    }
}

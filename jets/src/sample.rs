//! Reading samples, and what to do when one has the wrong shape.
//!
//! A plain `?` on a [`Mismatch`] declines, which is right where C Vere gives up. Where C Vere
//! crashes, [`OrExit`] does the same.

use vere_nock::jet::Bail;
use vere_noun::{Atom, Mismatch, Noun};

/// The axis of a gate's sample.
pub(crate) const SAMPLE: u64 = 6;
/// In a gate, the axis of the sample of the door or gate that made it.
pub(crate) const OUTER_SAMPLE: u64 = 30;

pub(crate) trait OrExit<T> {
    fn or_exit(self) -> Result<T, Bail>;
}

impl<T> OrExit<T> for Result<T, Mismatch> {
    #[inline(always)]
    fn or_exit(self) -> Result<T, Bail> {
        self.map_err(|_| Bail::Exit)
    }
}

/// A tuple of atoms.
#[inline(always)]
pub(crate) fn atoms<const N: usize>(sample: Noun<'_>) -> Result<[Atom<'_>; N], Mismatch> {
    let parts = sample.tuple::<N>()?;
    let mut atoms = [parts[0].atom()?; N];
    for index in 1..N {
        atoms[index] = parts[index].atom()?;
    }
    Ok(atoms)
}

/// An atom as a count. One that does not fit is more than any noun has of anything.
#[inline(always)]
pub(crate) fn count(atom: Atom<'_>) -> u64 {
    atom.u64().unwrap_or(u64::MAX)
}

/// Whether C Vere holds this as a direct atom. Some of its jets treat all other nouns alike.
#[inline(always)]
pub(crate) fn is_31_bit(noun: Noun<'_>) -> bool {
    noun.u64().is_ok_and(|value| value < 1 << 31)
}

/// An atom of at most 32 bits, which is as far as many of C Vere's jets go.
#[inline(always)]
pub(crate) fn word(noun: Noun<'_>) -> Result<u64, Mismatch> {
    let value = noun.u64()?;
    (value >> 32 == 0).then_some(value).ok_or(Mismatch)
}

/// Whether two nouns are one in memory. Equal nouns may not be.
#[inline(always)]
pub(crate) fn identical(left: Noun<'_>, right: Noun<'_>) -> bool {
    left.word() == right.word()
}

/// A term of up to eight letters as a number, to compare and to allocate cheaply.
pub(crate) const fn term(text: &str) -> u64 {
    let mut bytes = [0; 8];
    bytes
        .split_at_mut(text.len())
        .0
        .copy_from_slice(text.as_bytes());
    u64::from_le_bytes(bytes)
}

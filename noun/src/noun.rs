//! Taking nouns apart.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::Atom;
pub use crate::heap::access::Noun;

/// A noun does not have the shape that was asked of it.
#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
#[error("a noun has an unexpected shape")]
pub struct Mismatch;

impl<'h> Noun<'h> {
    #[inline(always)]
    pub fn is_cell(self) -> bool {
        self.word().is_cell()
    }

    #[inline(always)]
    pub fn is_atom(self) -> bool {
        !self.is_cell()
    }

    /// Whether this is 0, which is also `~` and yes.
    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.word().0 == 0
    }

    /// Whether this is the atom that spells `term`.
    #[inline]
    pub fn is(self, term: &str) -> bool {
        self.atom()
            .is_ok_and(|atom| *atom.bytes() == *term.as_bytes())
    }

    /// The head and the tail.
    #[inline(always)]
    pub fn cell(self) -> Result<(Noun<'h>, Noun<'h>), Mismatch> {
        self.halves().ok_or(Mismatch)
    }

    #[inline(always)]
    pub fn head(self) -> Result<Noun<'h>, Mismatch> {
        Ok(self.cell()?.0)
    }

    #[inline(always)]
    pub fn tail(self) -> Result<Noun<'h>, Mismatch> {
        Ok(self.cell()?.1)
    }

    /// The parts of a tuple: `let [a, b, c] = noun.tuple()?` reads `[a [b c]]`.
    #[inline(always)]
    pub fn tuple<const N: usize>(self) -> Result<[Noun<'h>; N], Mismatch> {
        let mut parts = [self; N];
        for index in 1..N {
            (parts[index - 1], parts[index]) = parts[index - 1].cell()?;
        }
        Ok(parts)
    }

    /// The part at a tree address.
    #[inline]
    pub fn at(self, axis: u64) -> Result<Noun<'h>, Mismatch> {
        let steps = axis.checked_ilog2().ok_or(Mismatch)?;
        (0..steps)
            .rev()
            .try_fold(self, |noun, step| noun.side(axis >> step & 1 == 1))
    }

    /// The part at a tree address of any size.
    pub fn at_atom(self, axis: Atom<'_>) -> Result<Noun<'h>, Mismatch> {
        let steps = axis.bit_length().checked_sub(1).ok_or(Mismatch)?;
        (0..steps)
            .rev()
            .try_fold(self, |noun, step| noun.side(axis.bit(step)))
    }

    /// A copy with the part at `axis` replaced, as by Nock 10.
    pub fn edit(self, axis: Atom<'_>, value: Noun<'h>) -> Result<Noun<'h>, Mismatch> {
        let steps = axis.bit_length().checked_sub(1).ok_or(Mismatch)?;
        let mut siblings = Vec::new();
        let mut noun = self;
        for step in (0..steps).rev() {
            siblings.push(noun.side(!axis.bit(step))?);
            noun = noun.side(axis.bit(step))?;
        }
        let heap = self.heap();
        Ok(siblings
            .into_iter()
            .rev()
            .zip(0..)
            .fold(value, |inner, (sibling, step)| {
                if axis.bit(step) {
                    heap.cell(sibling, inner)
                } else {
                    heap.cell(inner, sibling)
                }
            }))
    }

    #[inline(always)]
    fn side(self, tail: bool) -> Result<Noun<'h>, Mismatch> {
        if tail { self.tail() } else { self.head() }
    }

    #[inline(always)]
    pub fn atom(self) -> Result<Atom<'h>, Mismatch> {
        if self.is_cell() {
            Err(Mismatch)
        } else {
            Ok(Atom(self))
        }
    }

    /// The value of an atom that fits 64 bits.
    #[inline(always)]
    pub fn u64(self) -> Result<u64, Mismatch> {
        if self.word().is_direct() {
            return Ok(self.word().0);
        }
        match self.digits() {
            Some(&[value]) => Ok(value),
            _ => Err(Mismatch),
        }
    }

    /// A loobean: 0 is true and 1 is false.
    #[inline(always)]
    pub fn loobean(self) -> Result<bool, Mismatch> {
        match self.word().0 {
            0 => Ok(true),
            1 => Ok(false),
            _ => Err(Mismatch),
        }
    }

    /// A unit: `~` or `[~ value]`.
    #[inline]
    pub fn unit(self) -> Result<Option<Noun<'h>>, Mismatch> {
        match self.halves() {
            None if self.is_zero() => Ok(None),
            Some((tag, value)) if tag.is_zero() => Ok(Some(value)),
            _ => Err(Mismatch),
        }
    }

    /// The items of a list. One that does not end in `~` gives an error last.
    #[inline]
    pub fn items(self) -> Items<'h> {
        Items(Some(self))
    }
}

/// See [`Noun::items`].
#[derive(Clone)]
pub struct Items<'h>(Option<Noun<'h>>);

impl<'h> Iterator for Items<'h> {
    type Item = Result<Noun<'h>, Mismatch>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let list = self.0.take().filter(|list| !list.is_zero())?;
        Some(list.cell().map(|(item, rest)| {
            self.0 = Some(rest);
            item
        }))
    }
}

impl Hash for Noun<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.mug());
    }
}

/// The first few hundred parts of a noun, for tests.
impl fmt::Debug for Noun<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn show(noun: Noun<'_>, room: &mut u32, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            let Some(left) = room.checked_sub(1) else {
                return f.write_str("..");
            };
            *room = left;
            if let Some((head, tail)) = noun.halves() {
                f.write_str("[")?;
                show(head, room, f)?;
                f.write_str(" ")?;
                show(tail, room, f)?;
                f.write_str("]")
            } else if let Some(digits) = noun.digits() {
                f.write_str("0x")?;
                digits
                    .iter()
                    .rev()
                    .take(16)
                    .try_for_each(|digit| write!(f, "{digit:016x}"))?;
                f.write_str(if digits.len() > 16 { ".." } else { "" })
            } else {
                write!(f, "{}", noun.word().0)
            }
        }
        show(*self, &mut 400, f)
    }
}

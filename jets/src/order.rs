//! Hashes of nouns, and the orders built on them.

use std::cmp::Ordering;

use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::{Atom, Noun, murmur3};

use crate::row::{HOON, TINY, gate, only};
use crate::sample::{OrExit, atoms, is_31_bit};

/// The order of `+dor`: atoms by size, then cells by head and tail.
fn depth_order<'h>(a: Noun<'h>, b: Noun<'h>) -> Ordering {
    tree_order(a, b, |a, b| a.cmp(&b))
}

/// Atoms in the order given, then cells by head and tail.
fn tree_order<'h>(
    mut a: Noun<'h>,
    mut b: Noun<'h>,
    atom_order: fn(Atom<'h>, Atom<'h>) -> Ordering,
) -> Ordering {
    if a == b {
        return Ordering::Equal;
    }
    // Mugs are cached, so unequal heads are told apart at once. Without them each level would
    // walk down to the first difference again.
    while let (Ok((a_head, a_tail)), Ok((b_head, b_tail))) = (a.cell(), b.cell()) {
        (a, b) = if a_head.mug() == b_head.mug() && a_head == b_head {
            (a_tail, b_tail)
        } else {
            (a_head, b_head)
        };
    }
    match (a.atom(), b.atom()) {
        (Ok(a), Ok(b)) => atom_order(a, b),
        (Ok(_), Err(_)) => Ordering::Less,
        (Err(_), _) => Ordering::Greater,
    }
}

/// A noun with the hash that it is ordered by, so that the hash is computed once.
#[derive(Clone, Copy)]
pub(crate) struct Ranked<'h> {
    pub(crate) noun: Noun<'h>,
    hash: u32,
}

impl<'h> Ranked<'h> {
    /// For the order of `+gor`, from left to right in a tree.
    #[inline(always)]
    pub(crate) fn across(noun: Noun<'h>) -> Self {
        Ranked {
            noun,
            hash: noun.mug(),
        }
    }

    /// For the order of `+mor`, from the root of a tree down.
    #[inline(always)]
    pub(crate) fn down(noun: Noun<'h>) -> Self {
        Ranked::across(noun).to_down()
    }

    /// From [`across`](Self::across) to [`down`](Self::down).
    #[inline(always)]
    pub(crate) fn to_down(self) -> Self {
        Ranked {
            noun: self.noun,
            hash: self.noun.heap().noun(u64::from(self.hash)).mug(),
        }
    }

    #[inline(always)]
    pub(crate) fn order(self, other: Self) -> Ordering {
        if self.hash != other.hash {
            self.hash.cmp(&other.hash)
        } else if self.noun == other.noun {
            Ordering::Equal
        } else {
            depth_order(self.noun, other.noun)
        }
    }
}

fn aor(sample: Noun<'_>) -> Answer<'_> {
    let (a, b) = sample.cell().or_exit()?;
    let order = tree_order(a, b, |a, b| a.bytes()[..].cmp(&b.bytes()));
    Ok(sample.heap().noun(order.is_le()))
}

fn dor(sample: Noun<'_>) -> Answer<'_> {
    let (a, b) = sample.cell().or_exit()?;
    Ok(sample.heap().noun(depth_order(a, b).is_le()))
}

fn gor(sample: Noun<'_>) -> Answer<'_> {
    let (a, b) = sample.cell().or_exit()?;
    let order = Ranked::across(a).order(Ranked::across(b));
    Ok(sample.heap().noun(order.is_le()))
}

fn mor(sample: Noun<'_>) -> Answer<'_> {
    let (a, b) = sample.cell().or_exit()?;
    let order = Ranked::down(a).order(Ranked::down(b));
    Ok(sample.heap().noun(order.is_le()))
}

fn mug(sample: Noun<'_>) -> Answer<'_> {
    Ok(sample.heap().noun(u64::from(sample.mug())))
}

fn muk(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let [seed, length, key] = atoms(sample).or_exit()?;
    if !is_31_bit(length.noun()) {
        return Err(Bail::Punt);
    }
    let seed = seed.words().first().map_or(0, |&low| low as u32);
    let (length, key) = (length.u64()? as usize, key.bytes());
    let hash = match length.cmp(&key.len()) {
        Ordering::Less => return Err(Bail::Exit),
        Ordering::Equal => murmur3(seed, &key),
        Ordering::Greater => {
            heap.room_for(length as u64)?;
            let mut padded = vec![0; length];
            padded[..key.len()].copy_from_slice(&key);
            murmur3(seed, &padded)
        }
    };
    Ok(heap.noun(u64::from(hash)))
}

pub(crate) const JETS: &[Jet] = &[
    gate(only(138), "one/two/aor", aor),
    gate(HOON, "one/two/dor", dor),
    gate(HOON, "one/two/gor", gor),
    gate(HOON, "one/two/mor", mor),
    gate(HOON, "one/two/mug", mug),
    gate(HOON, "one/two/muk", muk),
    gate(TINY, "dor", dor),
    gate(TINY, "gor", gor),
    gate(TINY, "mor", mor),
    gate(TINY, "mug", mug),
];

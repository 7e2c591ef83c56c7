//! Hoon's maps, as far as C Vere's jet registrations need them.

use std::cmp::Ordering;

use vere_noun::{Heap, Mismatch, Noun};

/// No map of hooks or parents comes near this.
const LIMIT_ENTRIES: usize = 1 << 16;

/// A map's `[key value]` cells.
pub(super) fn entries(map: Noun<'_>) -> Result<Vec<Noun<'_>>, Mismatch> {
    let (mut entries, mut rest) = (Vec::new(), vec![map]);
    while let Some(tree) = rest.pop() {
        if tree.is_zero() {
            continue;
        }
        let [entry, left, right] = tree.tuple()?;
        if entry.is_atom() || entries.len() == LIMIT_ENTRIES {
            return Err(Mismatch);
        }
        entries.push(entry);
        rest.extend([left, right]);
    }
    Ok(entries)
}

/// Of two pairs with one key, the later is kept.
pub(super) fn map<'h>(heap: &'h Heap, mut pairs: Vec<(Noun<'h>, Noun<'h>)>) -> Noun<'h> {
    pairs.reverse();
    pairs.sort_by(|a, b| (a.0.mug().cmp(&b.0.mug())).then_with(|| dor(a.0, b.0)));
    pairs.dedup_by(|later, earlier| later.0 == earlier.0);

    let rank = |key: Noun<'h>| heap.noun(u64::from(key.mug())).mug();
    let is_above = |a, b| rank(a).cmp(&rank(b)).then_with(|| dor(a, b)).is_lt();
    // The right edge of the tree so far: each pair, with its left branch.
    let mut edge: Vec<((Noun<'h>, Noun<'h>), Noun<'h>)> = Vec::new();
    for pair in pairs {
        let mut below = heap.noun(0);
        while let Some((lower, left)) = edge.pop_if(|last| is_above(pair.0, last.0.0)) {
            below = heap.noun((lower, left, below));
        }
        edge.push((pair, below));
    }
    (edge.into_iter()).rfold(heap.noun(0), |right, (pair, left)| {
        heap.noun((pair, left, right))
    })
}

/// Hoon's `+dor`, which orders nouns that have the same mug.
fn dor<'h>(mut a: Noun<'h>, mut b: Noun<'h>) -> Ordering {
    loop {
        (a, b) = match (a.cell(), b.cell()) {
            (Ok(a), Ok(b)) if a.0 == b.0 => (a.1, b.1),
            (Ok(a), Ok(b)) => (a.0, b.0),
            (Ok(_), Err(_)) => return Ordering::Greater,
            (Err(_), Ok(_)) => return Ordering::Less,
            (Err(_), Err(_)) => return a.atom().ok().cmp(&b.atom().ok()),
        };
    }
}

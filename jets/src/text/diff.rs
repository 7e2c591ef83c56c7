//! `+loss`: a longest common subsequence, by Hunt and Szymanski's method.

use std::collections::HashMap;

use vere_nock::jet::{Answer, Jet};
use vere_noun::Noun;

use crate::row::{HOON, gate};

/// The end of a common subsequence.
#[derive(Clone, Copy)]
struct Link {
    /// Where its last item is in the second list.
    position: usize,
    /// The link for the items before that.
    earlier: Option<usize>,
}

#[expect(clippy::mutable_key_type, reason = "a noun's value never changes")]
fn loss(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let (first, second) = sample.cell()?;
    let second: Vec<Noun<'_>> = second.items().collect::<Result<_, _>>()?;
    let mut positions: HashMap<Noun<'_>, Vec<usize>> = HashMap::new();
    for (position, &item) in second.iter().enumerate() {
        heap.check()?;
        positions.entry(item).or_default().push(position);
    }
    let mut links: Vec<Link> = Vec::new();
    // For each length, the link of the subsequence that ends soonest.
    let mut ends: Vec<usize> = Vec::new();
    let mut improved: Vec<(usize, usize)> = Vec::new();
    for item in first.items() {
        heap.check()?;
        heap.room_for(size_of_val(&links[..]) as u64)?;
        for &position in positions.get(&item?).into_iter().flatten() {
            let length = ends.partition_point(|&end| links[end].position < position);
            let is_sooner = (ends.get(length)).is_none_or(|&end| position < links[end].position);
            if is_sooner && improved.last().is_none_or(|last| last.0 < length) {
                improved.push((length, position));
            }
        }
        // Longest first, so that none is built on a link for this same item.
        for (length, position) in improved.drain(..).rev() {
            let earlier = length.checked_sub(1).map(|shorter| ends[shorter]);
            match ends.get_mut(length) {
                Some(end) => *end = links.len(),
                None => ends.push(links.len()),
            }
            links.push(Link { position, earlier });
        }
    }
    let chain = std::iter::successors(ends.last().copied(), |&link| links[link].earlier);
    Ok(chain.fold(heap.noun(0), |rest, link| {
        heap.cell(second[links[link].position], rest)
    }))
}

pub(crate) const JETS: &[Jet] = &[gate(HOON, "one/two/tri/qua/pen/hex/loss", loss)];

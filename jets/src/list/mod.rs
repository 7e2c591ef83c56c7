//! Lists. As in C Vere, one that does not end in `~` crashes with no frame.

pub(crate) mod calling;

use smallvec::SmallVec;
use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::{Halt, Heap, Noun};

use crate::row::{HOON, TINY, gate, since};
use crate::sample::{OrExit, count, is_31_bit};

/// Nouns held beside the heap, and counted against its budget.
pub(crate) struct Pile<'h> {
    heap: &'h Heap,
    pub(crate) nouns: SmallVec<[Noun<'h>; 32]>,
}

impl<'h> Pile<'h> {
    #[inline(always)]
    pub(crate) fn new(heap: &'h Heap) -> Self {
        Pile {
            heap,
            nouns: SmallVec::new(),
        }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, noun: Noun<'h>) -> Result<(), Halt> {
        if self.nouns.len() % 1024 == 1023 {
            self.heap.check()?;
            self.heap.room_for(size_of_val(&self.nouns[..]) as u64)?;
        }
        self.nouns.push(noun);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn push_list(&mut self, list: Noun<'h>) -> Result<(), Bail> {
        list.items()
            .try_for_each(|item| Ok(self.push(item.or_exit()?)?))
    }

    /// The nouns in order, and then the items of `rest`.
    #[inline(always)]
    pub(crate) fn before(&self, rest: Noun<'h>) -> Answer<'h> {
        self.nouns.iter().try_rfold(rest, |rest, &item| {
            self.heap.check()?;
            Ok(self.heap.cell(item, rest))
        })
    }
}

pub(crate) fn flop(list: Noun<'_>) -> Answer<'_> {
    let heap = list.heap();
    list.items().try_fold(heap.noun(0), |reversed, item| {
        heap.check()?;
        Ok(heap.cell(item.or_exit()?, reversed))
    })
}

fn lent(list: Noun<'_>) -> Answer<'_> {
    let length = list
        .items()
        .try_fold(0, |length: u64, item| item.map(|_| length + 1));
    Ok(list.heap().noun(length.or_exit()?))
}

fn weld(sample: Noun<'_>) -> Answer<'_> {
    let (front, back) = sample.cell().or_exit()?;
    let mut pile = Pile::new(sample.heap());
    pile.push_list(front)?;
    if back.is_zero() {
        return Ok(front);
    }
    pile.before(back)
}

fn zing(mut lists: Noun<'_>) -> Answer<'_> {
    let heap = lists.heap();
    let mut pile = Pile::new(heap);
    while !lists.is_zero() {
        let (list, rest) = lists.cell().or_exit()?;
        if rest.is_zero() {
            return pile.before(list);
        }
        pile.push_list(list)?;
        lists = rest;
    }
    Ok(lists)
}

fn reap(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let (length, item) = sample.cell().or_exit()?;
    let length = count(length.atom().or_exit()?);
    // A cell is at least two words. This refuses a hopeless length before filling the heap.
    heap.room_for(length.saturating_mul(16))?;
    (0..length).try_fold(heap.noun(0), |list, _| {
        heap.check()?;
        Ok(heap.cell(item, list))
    })
}

fn scag(sample: Noun<'_>) -> Answer<'_> {
    let (length, list) = sample.cell().or_exit()?;
    if list.is_zero() {
        return Ok(list);
    }
    let length = count(length.atom().or_exit()?);
    let mut pile = Pile::new(sample.heap());
    for item in list.items().take(length as usize) {
        pile.push(item.or_exit()?)?;
    }
    pile.before(sample.heap().noun(0))
}

/// What is left of a list after `skipped` items, unless it ends sooner.
#[inline(always)]
fn after<'h>(skipped: Noun<'h>, list: Noun<'h>) -> Result<Option<Noun<'h>>, Bail> {
    let rest = (0..count(skipped.atom().or_exit()?)).try_fold(list, |list, _| list.tail());
    match rest {
        // C Vere gives up on such a count, so the Hoon says what happens at the end of the list.
        Err(_) if !is_31_bit(skipped) => Err(Bail::Punt),
        _ => Ok(rest.ok()),
    }
}

fn slag(sample: Noun<'_>) -> Answer<'_> {
    let (skipped, list) = sample.cell().or_exit()?;
    if list.is_zero() {
        return Ok(list);
    }
    Ok(after(skipped, list)?.unwrap_or(sample.heap().noun(0)))
}

fn snag(sample: Noun<'_>) -> Answer<'_> {
    let (index, list) = sample.cell().or_exit()?;
    after(index, list)?.ok_or(Bail::Exit)?.head().or_exit()
}

fn find(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let (needle, mut haystack) = sample.cell().or_exit()?;
    let mut index: u64 = 0;
    while !needle.is_zero() && !haystack.is_zero() {
        heap.check()?;
        let (mut wanted, mut seen) = (needle, haystack);
        while !seen.is_zero() {
            let ((item, wanted_rest), (other, seen_rest)) =
                (wanted.cell().or_exit()?, seen.cell().or_exit()?);
            if item != other {
                break;
            }
            if wanted_rest.is_zero() {
                return Ok(heap.noun(Some(index)));
            }
            (wanted, seen) = (wanted_rest, seen_rest);
        }
        haystack = haystack.tail().or_exit()?;
        index += 1;
    }
    Ok(heap.noun(0))
}

fn need(unit: Noun<'_>) -> Answer<'_> {
    unit.tail().or_exit()
}

/// Whichever of two units has a value. If both have, it must be the same.
fn mate(sample: Noun<'_>) -> Answer<'_> {
    match sample.cell().or_exit()? {
        (only, none) | (none, only) if none.is_zero() => Ok(only),
        (a, b) if a.tail().or_exit()? == b.tail().or_exit()? => Ok(a),
        _ => Err(Bail::Mean("mate")),
    }
}

pub(crate) const JETS: &[Jet] = &[
    gate(since(138), "one/two/mate", mate),
    gate(HOON, "one/two/find", find),
    gate(HOON, "one/two/flop", flop),
    gate(HOON, "one/two/lent", lent),
    gate(HOON, "one/two/need", need),
    gate(HOON, "one/two/reap", reap),
    gate(HOON, "one/two/scag", scag),
    gate(HOON, "one/two/slag", slag),
    gate(HOON, "one/two/snag", snag),
    gate(HOON, "one/two/weld", weld),
    gate(HOON, "one/two/welp", weld),
    gate(HOON, "one/two/zing", zing),
    gate(TINY, "flop", flop),
    gate(TINY, "lent", lent),
    gate(TINY, "reap", reap),
    gate(TINY, "slag", slag),
    gate(TINY, "snag", snag),
    gate(TINY, "welp", weld),
];

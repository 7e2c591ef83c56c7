//! List jets that call a gate, in the order that C Vere does, since that decides which crash is seen.
//!
//! A call may collect, so all that must outlive one is a list in a slot.

use vere_nock::jet::{Bail, Calls, Jet, Slot};
use vere_noun::{IntoNoun, Noun};

use super::flop;
use crate::row::{HOON, TINY, calls};
use crate::sample::{OrExit, SAMPLE};

/// In a gate, the axis of its sample's tail, where a fold starts.
pub(crate) const ACCUMULATOR: u64 = 13;

/// Lists in slots.
pub(crate) trait Stacks {
    /// A new slot that holds `~`.
    fn empty(&self) -> Slot;
    fn push<'a>(&'a self, list: Slot, item: impl IntoNoun<'a>);
    fn pop(&self, list: Slot) -> Result<Option<Noun<'_>>, Bail>;
    fn reverse(&self, list: Slot) -> Result<Slot, Bail>;
}

impl Stacks for Calls<'_> {
    #[inline(always)]
    fn empty(&self) -> Slot {
        self.keep(self.heap().noun(0))
    }

    #[inline(always)]
    fn push<'a>(&'a self, list: Slot, item: impl IntoNoun<'a>) {
        self.set(list, self.heap().cell(item, self.get(list)));
    }

    #[inline(always)]
    fn pop(&self, list: Slot) -> Result<Option<Noun<'_>>, Bail> {
        let items = self.get(list);
        if items.is_zero() {
            return Ok(None);
        }
        // A gate that is itself a jet may never reach one of the engine's safe points.
        self.heap().check()?;
        let (item, rest) = items.cell().or_exit()?;
        self.set(list, rest);
        Ok(Some(item))
    }

    #[inline(always)]
    fn reverse(&self, list: Slot) -> Result<Slot, Bail> {
        self.set(list, flop(self.get(list))?);
        Ok(list)
    }
}

/// A sample `[list gate]`, and one item of the list at a time with the gate's product for it.
struct Walk {
    list: Slot,
    gate: Slot,
    item: Slot,
    product: Slot,
}

impl Walk {
    #[inline(always)]
    fn new(calls: &Calls<'_>) -> Result<Walk, Bail> {
        let (list, gate) = calls.core().at(SAMPLE)?.cell().or_exit()?;
        Ok(Walk {
            list: calls.keep(list),
            gate: calls.keep(gate),
            item: calls.empty(),
            product: calls.empty(),
        })
    }

    /// Calls the gate with the next item, if there is one.
    #[inline(always)]
    fn advance(&self, calls: &mut Calls<'_>) -> Result<bool, Bail> {
        let Some(item) = calls.pop(self.list)? else {
            return Ok(false);
        };
        calls.set(self.item, item);
        calls.slam(self.gate, self.item, self.product)?;
        Ok(true)
    }

    #[inline(always)]
    fn verdict(&self, calls: &Calls<'_>) -> Result<bool, Bail> {
        calls.get(self.product).loobean().or_exit()
    }

    fn fold(&self, calls: &mut Calls<'_>) -> Result<Slot, Bail> {
        let start = calls.get(self.gate).at(ACCUMULATOR).or_exit()?;
        calls.set(self.product, start);
        while let Some(item) = calls.pop(self.list)? {
            calls.push(self.product, item);
            calls.slam(self.gate, self.product, self.product)?;
        }
        Ok(self.product)
    }
}

fn turn(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (walk, products) = (Walk::new(calls)?, calls.empty());
    while walk.advance(calls)? {
        calls.push(products, calls.get(walk.product));
    }
    calls.reverse(products)
}

fn murn(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (walk, products) = (Walk::new(calls)?, calls.empty());
    while walk.advance(calls)? {
        let unit = calls.get(walk.product);
        if !unit.is_zero() {
            calls.push(products, unit.tail().or_exit()?);
        }
    }
    calls.reverse(products)
}

/// Stops at the first item whose verdict is `DECISIVE`: no for `+levy`, and yes for `+lien`.
fn search<const DECISIVE: bool>(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let walk = Walk::new(calls)?;
    while walk.advance(calls)? {
        if walk.verdict(calls)? == DECISIVE {
            return Ok(walk.product);
        }
    }
    Ok(calls.keep(calls.heap().noun(!DECISIVE)))
}

/// The items whose verdict is `KEPT`: yes for `+skim`, and no for `+skip`.
fn filter<const KEPT: bool>(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (walk, kept) = (Walk::new(calls)?, calls.empty());
    while walk.advance(calls)? {
        if walk.verdict(calls)? == KEPT {
            calls.push(kept, calls.get(walk.item));
        }
    }
    calls.reverse(kept)
}

fn skid(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (walk, yes, no) = (Walk::new(calls)?, calls.empty(), calls.empty());
    while walk.advance(calls)? {
        let side = if walk.verdict(calls)? { yes } else { no };
        calls.push(side, calls.get(walk.item));
    }
    calls.push(calls.reverse(no)?, flop(calls.get(yes))?);
    Ok(no)
}

fn roll(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    Walk::new(calls)?.fold(calls)
}

fn reel(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let walk = Walk::new(calls)?;
    calls.reverse(walk.list)?;
    walk.fold(calls)
}

/// The Hoon's own quicksort, call for call: no other sort agrees with it on ties, or when the
/// gate is not an order.
fn sort(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let walk = Walk::new(calls)?;
    (calls.get(walk.list).items()).try_for_each(|item| item.map(drop).or_exit())?;
    let [pivot, before, after, waiting, sorted] = [(); 5].map(|()| calls.empty());
    loop {
        let Some(first) = calls.pop(walk.list)? else {
            // All that comes before the latest pivot is sorted. What follows it is next.
            let Some(entry) = calls.pop(waiting)? else {
                return calls.reverse(sorted);
            };
            let (item, rest) = entry.cell()?;
            calls.push(sorted, item);
            calls.set(walk.list, flop(rest)?);
            continue;
        };
        calls.set(pivot, first);
        while let Some(item) = calls.pop(walk.list)? {
            calls.set(walk.item, calls.heap().cell(item, calls.get(pivot)));
            calls.slam(walk.gate, walk.item, walk.product)?;
            let side = if walk.verdict(calls)? { before } else { after };
            calls.push(side, calls.get(walk.item).head()?);
        }
        calls.push(waiting, (calls.get(pivot), calls.get(after)));
        calls.set(walk.list, flop(calls.get(before))?);
        for side in [before, after] {
            calls.set(side, calls.heap().noun(0));
        }
    }
}

pub(crate) const JETS: &[Jet] = &[
    calls(HOON, "one/two/levy", search::<false>),
    calls(HOON, "one/two/lien", search::<true>),
    calls(HOON, "one/two/murn", murn),
    calls(HOON, "one/two/reel", reel),
    calls(HOON, "one/two/roll", roll),
    calls(HOON, "one/two/skid", skid),
    calls(HOON, "one/two/skim", filter::<true>),
    calls(HOON, "one/two/skip", filter::<false>),
    calls(HOON, "one/two/sort", sort),
    calls(HOON, "one/two/turn", turn),
    calls(TINY, "levy", search::<false>),
    calls(TINY, "turn", turn),
];

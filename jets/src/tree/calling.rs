//! Arms of `+by` and `+in` that call a gate. All visit a node, then its left branch, then its right.

use std::cmp::Ordering;

use vere_nock::jet::{Answer, Bail, Calls, Jet, Slot};
use vere_noun::Noun;

use super::treap::{self, Depth, Kind, Map, Node, Set};
use super::{put_all, tree_and_sample};
use crate::list::Pile;
use crate::list::calling::{ACCUMULATOR, Stacks};
use crate::order::Ranked;
use crate::row::{HOON, calls};
use crate::sample::OrExit;

/// A gate, and a place in the door's tree that outlives calls to it.
struct Walk {
    gate: Slot,
    /// The gate's sample, and then its product.
    value: Slot,
    node: Slot,
    waiting: Slot,
}

impl Walk {
    #[inline(always)]
    fn new(calls: &Calls<'_>) -> Result<Walk, Bail> {
        let (tree, gate) = tree_and_sample(calls.core())?;
        let waiting = calls.empty();
        if !tree.is_zero() {
            calls.push(waiting, tree);
        }
        Ok(Walk {
            gate: calls.keep(gate),
            value: calls.empty(),
            node: calls.empty(),
            waiting,
        })
    }

    /// Moves to the next node, if there is one, and calls the gate with the `sample` made from its
    /// item and the last product.
    #[inline(always)]
    fn advance(
        &self,
        calls: &mut Calls<'_>,
        sample: impl for<'h> Fn(Noun<'h>, Noun<'h>) -> Answer<'h>,
    ) -> Result<bool, Bail> {
        let Some(tree) = calls.pop(self.waiting)? else {
            return Ok(false);
        };
        let node = Node::open(tree)?;
        for branch in [node.right, node.left] {
            if !branch.is_zero() {
                calls.push(self.waiting, branch);
            }
        }
        calls.set(self.node, tree);
        calls.set(self.value, sample(node.item, calls.get(self.value))?);
        calls.slam(self.gate, self.value, self.value)?;
        Ok(true)
    }
}

/// Stops at the first value whose verdict is `DECISIVE`: no for `+all`, and yes for `+any`.
fn search<const DECISIVE: bool>(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let walk = Walk::new(calls)?;
    while walk.advance(calls, |item, _| item.tail().or_exit())? {
        if calls.get(walk.value).loobean().or_exit()? == DECISIVE {
            return Ok(walk.value);
        }
    }
    Ok(calls.keep(calls.heap().noun(!DECISIVE)))
}

fn rep(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let walk = Walk::new(calls)?;
    calls.set(walk.value, calls.get(walk.gate).at(ACCUMULATOR).or_exit()?);
    while walk.advance(calls, |item, so_far| Ok(item.heap().cell(item, so_far)))? {}
    Ok(walk.value)
}

fn set_run(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (walk, products) = (Walk::new(calls)?, calls.empty());
    while walk.advance(calls, |item, _| Ok(item))? {
        calls.push(products, calls.get(walk.value));
    }
    let mut items = Pile::new(calls.heap());
    items.push_list(calls.get(products))?;
    Ok(calls.keep(put_all::<Set>(calls.heap().noun(0), &items.nouns)?))
}

/// Replaces each value. The gate is given the key too for `+urn`, and not for `+run`.
fn map_values<const WITH_KEY: bool>(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (walk, visited) = (Walk::new(calls)?, calls.empty());
    while walk.advance(calls, |item, _| {
        let value = item.tail().or_exit()?;
        Ok(if WITH_KEY { item } else { value })
    })? {
        calls.push(visited, (calls.get(walk.node), calls.get(walk.value)));
    }
    // Backwards, each node comes just after its right branch and then its left.
    let heap = calls.heap();
    let mut built = Pile::new(heap);
    for entry in calls.get(visited).items() {
        heap.check()?;
        let (tree, value) = entry?.cell()?;
        let node = Node::open(tree)?;
        let [left, right] = [node.left, node.right].map(|branch| match branch.is_zero() {
            true => branch,
            false => built.nouns.pop().expect("each branch was visited"),
        });
        built.push(heap.noun(((node.item.head()?, value), left, right)))?;
    }
    Ok(calls.keep(built.nouns.pop().unwrap_or(heap.noun(0))))
}

/// The map with the value of a key that it has replaced.
fn replace<'h>(tree: Noun<'h>, key: Ranked<'h>, value: Noun<'h>, depth: Depth) -> Answer<'h> {
    let (item, branches) = tree.cell()?;
    match key.order(Ranked::across(Map::key(item)?)) {
        Ordering::Equal => Ok(tree.heap().cell((item.head()?, value), branches)),
        order => {
            let node = Node::open(tree)?;
            let branch = replace(node.branch(order), key, value, depth.deeper()?)?;
            Ok(node.with_branch(order, branch))
        }
    }
}

fn jab(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (tree, sample) = tree_and_sample(calls.core())?;
    let (key, gate) = sample.cell().or_exit()?;
    let item = treap::find::<Map>(tree, key)?.ok_or(Bail::Exit)?;
    let [tree, key, gate, value] = [tree, key, gate, item.tail()?].map(|noun| calls.keep(noun));
    calls.slam(gate, value, value)?;
    let key = Ranked::across(calls.get(key));
    let edited = replace(calls.get(tree), key, calls.get(value), Depth::default())?;
    Ok(calls.keep(edited))
}

pub(crate) const JETS: &[Jet] = &[
    calls(HOON, "one/two/by/all", search::<false>),
    calls(HOON, "one/two/by/any", search::<true>),
    calls(HOON, "one/two/by/jab", jab),
    calls(HOON, "one/two/by/rep", rep),
    calls(HOON, "one/two/by/run", map_values::<false>),
    calls(HOON, "one/two/by/urn", map_values::<true>),
    calls(HOON, "one/two/in/rep", rep),
    calls(HOON, "one/two/in/run", set_run),
];

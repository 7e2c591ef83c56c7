//! The doors `+by` and `+in`. Each jet is given its gate or trap, with the door as context.

pub(crate) mod calling;
pub(crate) mod treap;

use smallvec::SmallVec;
use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::Noun;

use crate::list::Pile;
use crate::order::Ranked;
use crate::row::{HOON, TINY, core, since, until};
use crate::sample::{OUTER_SAMPLE, OrExit, SAMPLE};
use treap::{Depth, Kind, Map, Node, Set, root_key};

/// With fewer items than this, putting each is quicker than sorting them.
const FEW_ITEMS: usize = 8;
/// Each put leaves garbage, and no collection runs in a jet. Beyond this many puts into a tree that
/// has items already, the Nock does the loop.
const MOST_PUTS: usize = 4096;

/// The door's tree, and the arm's sample.
#[inline(always)]
fn tree_and_sample(gate: Noun<'_>) -> Result<(Noun<'_>, Noun<'_>), Bail> {
    Ok((gate.at(OUTER_SAMPLE)?, gate.at(SAMPLE)?))
}

/// Visits each node, then its left branch, then its right.
#[inline(always)]
fn each_node<'h>(
    tree: Noun<'h>,
    mut visit: impl FnMut(Node<'h>) -> Result<(), Bail>,
) -> Result<(), Bail> {
    let mut rights: SmallVec<[Noun<'h>; 32]> = SmallVec::new();
    let mut next = Some(tree);
    while let Some(mut tree) = next {
        while !tree.is_zero() {
            tree.heap().check()?;
            let node = Node::open(tree)?;
            visit(node)?;
            if !node.right.is_zero() {
                rights.push(node.right);
            }
            tree = node.left;
        }
        next = rights.pop();
    }
    Ok(())
}

pub(crate) fn put_all<'h, K: Kind>(tree: Noun<'h>, items: &[Noun<'h>]) -> Answer<'h> {
    if tree.is_zero() && items.len() >= FEW_ITEMS {
        return treap::build::<K>(tree.heap(), items);
    }
    if items.len() > MOST_PUTS {
        return Err(Bail::Punt);
    }
    items.iter().try_fold(tree, |tree, &item| {
        tree.heap().check()?;
        treap::put::<K>(tree, item)
    })
}

fn get(gate: Noun<'_>) -> Answer<'_> {
    let (tree, key) = tree_and_sample(gate)?;
    let value = treap::find::<Map>(tree, key)?.map(Noun::tail).transpose()?;
    Ok(gate.heap().noun(value))
}

fn has<K: Kind>(gate: Noun<'_>) -> Answer<'_> {
    let (tree, key) = tree_and_sample(gate)?;
    Ok(gate.heap().noun(treap::find::<K>(tree, key)?.is_some()))
}

fn put<K: Kind>(gate: Noun<'_>) -> Answer<'_> {
    let (tree, item) = tree_and_sample(gate)?;
    treap::put::<K>(tree, item)
}

fn del<K: Kind>(gate: Noun<'_>) -> Answer<'_> {
    let (tree, key) = tree_and_sample(gate)?;
    treap::delete::<K>(tree, Ranked::across(key), Depth::default())
}

fn gas<K: Kind>(gate: Noun<'_>) -> Answer<'_> {
    let (tree, list) = tree_and_sample(gate)?;
    let mut items = Pile::new(gate.heap());
    items.push_list(list)?;
    put_all::<K>(tree, &items.nouns)
}

fn bif<K: Kind>(gate: Noun<'_>) -> Answer<'_> {
    let (tree, key) = tree_and_sample(gate)?;
    let halves = treap::split::<K>(tree, Ranked::across(key), Depth::default())?;
    Ok(gate.heap().noun(halves))
}

/// An arm that takes a second tree.
#[inline(always)]
fn combine<'h>(gate: Noun<'h>, how: fn(Noun<'h>, Noun<'h>, Depth) -> Answer<'h>) -> Answer<'h> {
    let (a, b) = tree_and_sample(gate)?;
    how(a, b, Depth::default())
}

fn dif<K: Kind>(gate: Noun<'_>) -> Answer<'_> {
    combine(gate, treap::difference::<K>)
}

fn map_uni(gate: Noun<'_>) -> Answer<'_> {
    combine(gate, treap::union::<Map>)
}

fn set_uni(gate: Noun<'_>) -> Answer<'_> {
    combine(gate, treap::set_union)
}

fn map_int(gate: Noun<'_>) -> Answer<'_> {
    combine(gate, treap::map_intersection)
}

fn set_int(gate: Noun<'_>) -> Answer<'_> {
    combine(gate, treap::set_intersection)
}

fn wyt(trap: Noun<'_>) -> Answer<'_> {
    // This trap has no sample, so the door is its whole payload.
    let tree = trap.tail()?.at(SAMPLE)?;
    let mut size: u64 = 0;
    each_node(tree, |_| {
        size += 1;
        Ok(())
    })?;
    Ok(trap.heap().noun(size))
}

// `+tap`, `+key` and `+apt` recurse through the jetted trap, so its sample is the work so far.

fn tap(trap: Noun<'_>) -> Answer<'_> {
    let heap = trap.heap();
    let (mut tree, mut list) = tree_and_sample(trap)?;
    let mut above: SmallVec<[Noun<'_>; 32]> = SmallVec::new();
    loop {
        while !tree.is_zero() {
            above.push(tree);
            tree = Node::open(tree)?.left;
        }
        let Some(parent) = above.pop() else {
            return Ok(list);
        };
        heap.check()?;
        let node = Node::open(parent)?;
        (tree, list) = (node.right, heap.cell(node.item, list));
    }
}

fn key(trap: Noun<'_>) -> Answer<'_> {
    let (map, set) = tree_and_sample(trap)?;
    let mut keys = Pile::new(trap.heap());
    each_node(map, |node| Ok(keys.push(Map::key(node.item)?)?))?;
    put_all::<Set>(set, &keys.nouns)
}

/// Whether a tree is in order and in balance. With `REPEATS`, a key may come twice.
fn apt<'h, K: Kind, const REPEATS: bool>(trap: Noun<'h>) -> Answer<'h> {
    type Bound<'h> = Option<Ranked<'h>>;
    let heap = trap.heap();
    let (tree, bounds) = tree_and_sample(trap)?;
    let precedes = |a: Ranked<'h>, b: Ranked<'h>| match a.order(b) {
        order if REPEATS => order.is_le(),
        order => order.is_lt(),
    };
    let (upper, lower) = bounds.cell()?;
    let [lower, upper] = [lower.unit()?, upper.unit()?].map(|key| key.map(Ranked::across));
    // Each tree with its parent's rank, and the keys that it must lie between.
    let mut waiting: Vec<(Noun<'h>, Bound<'h>, Bound<'h>, Bound<'h>)> =
        vec![(tree, None, lower, upper)];
    while let Some((tree, parent, lower, upper)) = waiting.pop() {
        if tree.is_zero() {
            continue;
        }
        heap.check()?;
        let key = Ranked::across(root_key::<K>(tree)?);
        let rank = key.to_down();
        if parent.is_some_and(|parent| !precedes(parent, rank)) {
            return Ok(heap.noun(false));
        }
        let (left, right) = tree.tail()?.cell().or_exit()?;
        if !(upper.is_none_or(|upper| precedes(key, upper))
            && lower.is_none_or(|lower| precedes(lower, key)))
        {
            return Ok(heap.noun(false));
        }
        waiting.push((right, Some(rank), Some(key), upper));
        waiting.push((left, Some(rank), lower, Some(key)));
    }
    Ok(heap.noun(true))
}

/// Hoon 140's `+apt:in` refuses a repeated item, but C Vere's jet for it does not.
fn lenient_set_apt(trap: Noun<'_>) -> Answer<'_> {
    apt::<Set, true>(trap)
}

fn set_apt(trap: Noun<'_>) -> Answer<'_> {
    apt::<Set, false>(trap)
}

fn map_apt(trap: Noun<'_>) -> Answer<'_> {
    apt::<Map, false>(trap)
}

pub(crate) const JETS: &[Jet] = &[
    core(HOON, "one/two/by/apt", map_apt),
    core(since(138), "one/two/by/bif", bif::<Map>),
    core(HOON, "one/two/by/del", del::<Map>),
    core(HOON, "one/two/by/dif", dif::<Map>),
    core(HOON, "one/two/by/gas", gas::<Map>),
    core(HOON, "one/two/by/get", get),
    core(HOON, "one/two/by/has", has::<Map>),
    core(HOON, "one/two/by/int", map_int),
    core(HOON, "one/two/by/key", key),
    core(HOON, "one/two/by/put", put::<Map>),
    core(HOON, "one/two/by/tap", tap),
    core(HOON, "one/two/by/uni", map_uni),
    core(HOON, "one/two/by/wyt", wyt),
    core(until(140), "one/two/in/apt", lenient_set_apt),
    core(since(139), "one/two/in/apt", set_apt),
    core(HOON, "one/two/in/bif", bif::<Set>),
    core(HOON, "one/two/in/del", del::<Set>),
    core(HOON, "one/two/in/dif", dif::<Set>),
    core(HOON, "one/two/in/gas", gas::<Set>),
    core(HOON, "one/two/in/has", has::<Set>),
    core(HOON, "one/two/in/int", set_int),
    core(HOON, "one/two/in/put", put::<Set>),
    core(HOON, "one/two/in/tap", tap),
    core(HOON, "one/two/in/uni", set_uni),
    core(HOON, "one/two/in/wyt", wyt),
    core(TINY, "by/apt", map_apt),
    core(TINY, "by/del", del::<Map>),
    core(TINY, "by/get", get),
    core(TINY, "by/has", has::<Map>),
    core(TINY, "by/put", put::<Map>),
    core(TINY, "in/apt", lenient_set_apt),
    core(TINY, "in/del", del::<Set>),
    core(TINY, "in/put", put::<Set>),
];

//! The treaps that maps and sets are. Nothing here assumes that one is in order or in balance.

use std::cmp::Ordering;

use vere_nock::jet::{Answer, Bail};
use vere_noun::{Heap, Noun};

use crate::order::Ranked;
use crate::sample::{OrExit, identical};
use crate::sort::sort_by;

/// How deep a jet recurses before it declines. A treap of a billion items is about 80 deep.
const DEPTH_LIMIT: u32 = 400;

/// The depth of native recursion.
#[derive(Clone, Copy, Default)]
pub(crate) struct Depth(u32);

impl Depth {
    #[inline(always)]
    pub(crate) fn deeper(self) -> Result<Depth, Bail> {
        if self.0 == DEPTH_LIMIT {
            return Err(Bail::Punt);
        }
        Ok(Depth(self.0 + 1))
    }
}

/// What tells a map from a set.
pub(crate) trait Kind {
    const IS_MAP: bool;

    #[inline(always)]
    fn key(item: Noun<'_>) -> Answer<'_> {
        if Self::IS_MAP {
            item.head().or_exit()
        } else {
            Ok(item)
        }
    }
}

pub(crate) struct Map;
pub(crate) struct Set;

impl Kind for Map {
    const IS_MAP: bool = true;
}

impl Kind for Set {
    const IS_MAP: bool = false;
}

/// A tree that is not empty. Edits that change nothing give back the same noun.
#[derive(Clone, Copy)]
pub(crate) struct Node<'h> {
    pub(crate) whole: Noun<'h>,
    pub(crate) item: Noun<'h>,
    pub(crate) left: Noun<'h>,
    pub(crate) right: Noun<'h>,
}

impl<'h> Node<'h> {
    #[inline(always)]
    pub(crate) fn open(whole: Noun<'h>) -> Result<Self, Bail> {
        let [item, left, right] = whole.tuple().or_exit()?;
        Ok(Node {
            whole,
            item,
            left,
            right,
        })
    }

    #[inline(always)]
    pub(crate) fn with(self, left: Noun<'h>, right: Noun<'h>) -> Noun<'h> {
        if identical(left, self.left) && identical(right, self.right) {
            return self.whole;
        }
        self.whole.heap().noun((self.item, left, right))
    }

    /// The branch on which lies a key that is in `order` to this node's.
    #[inline(always)]
    pub(crate) fn branch(self, order: Ordering) -> Noun<'h> {
        if order.is_lt() { self.left } else { self.right }
    }

    #[inline(always)]
    pub(crate) fn with_branch(self, order: Ordering, branch: Noun<'h>) -> Noun<'h> {
        if order.is_lt() {
            self.with(branch, self.right)
        } else {
            self.with(self.left, branch)
        }
    }

    /// The node with the branch for `order` alone.
    #[inline(always)]
    fn only_branch(self, order: Ordering) -> Noun<'h> {
        self.with_branch(order.reverse(), self.whole.heap().noun(0))
    }
}

/// The key at the root of a tree that is not empty.
#[inline(always)]
pub(crate) fn root_key<K: Kind>(tree: Noun<'_>) -> Answer<'_> {
    K::key(tree.head().or_exit()?)
}

/// The item with this key.
#[inline(always)]
pub(crate) fn find<'h, K: Kind>(
    mut tree: Noun<'h>,
    key: Noun<'h>,
) -> Result<Option<Noun<'h>>, Bail> {
    let key = Ranked::across(key);
    while !tree.is_zero() {
        let (item, branches) = tree.cell().or_exit()?;
        tree = match key.order(Ranked::across(K::key(item)?)) {
            Ordering::Equal => return Ok(Some(item)),
            Ordering::Less => branches.head().or_exit()?,
            Ordering::Greater => branches.tail().or_exit()?,
        };
    }
    Ok(None)
}

#[inline(always)]
pub(crate) fn put<'h, K: Kind>(tree: Noun<'h>, item: Noun<'h>) -> Answer<'h> {
    let key = Ranked::across(K::key(item)?);
    Ok(put_below::<K>(tree, item, key, Depth::default())?.0)
}

/// The new tree, and the rank of its root.
fn put_below<'h, K: Kind>(
    tree: Noun<'h>,
    item: Noun<'h>,
    key: Ranked<'h>,
    depth: Depth,
) -> Result<(Noun<'h>, Ranked<'h>), Bail> {
    let heap = tree.heap();
    if tree.is_zero() {
        return Ok((heap.noun((item, 0, 0)), key.to_down()));
    }
    let here = Ranked::across(root_key::<K>(tree)?);
    let order = key.order(here);
    if !K::IS_MAP && order.is_eq() {
        return Ok((tree, here.to_down()));
    }
    let node = Node::open(tree)?;
    if order.is_eq() {
        let same = node.item.tail()? == item.tail()?;
        let tree = if same {
            tree
        } else {
            heap.cell(item, tree.tail()?)
        };
        return Ok((tree, here.to_down()));
    }
    let (branch, rank) = put_below::<K>(node.branch(order), item, key, depth.deeper()?)?;
    let here = here.to_down();
    // An unchanged branch is tested too: the Hoon rotates it if the tree was out of balance.
    if here.order(rank).is_le() {
        return Ok((node.with_branch(order, branch), here));
    }
    let child = Node::open(branch)?;
    let lowered = node.with_branch(order, child.branch(order.reverse()));
    Ok((child.with_branch(order.reverse(), lowered), rank))
}

/// One tree from two, where all of `left` comes before all of `right`.
fn merge<'h, K: Kind>(left: Noun<'h>, right: Noun<'h>, depth: Depth) -> Answer<'h> {
    if left.is_zero() {
        return Ok(right);
    }
    if right.is_zero() {
        return Ok(left);
    }
    let order = Ranked::down(root_key::<K>(left)?).order(Ranked::down(root_key::<K>(right)?));
    if order.is_le() {
        let top = Node::open(left)?;
        Ok(top.with(top.left, merge::<K>(top.right, right, depth.deeper()?)?))
    } else {
        let top = Node::open(right)?;
        Ok(top.with(merge::<K>(left, top.left, depth.deeper()?)?, top.right))
    }
}

pub(crate) fn delete<'h, K: Kind>(tree: Noun<'h>, key: Ranked<'h>, depth: Depth) -> Answer<'h> {
    if tree.is_zero() {
        return Ok(tree);
    }
    let node = Node::open(tree)?;
    match key.order(Ranked::across(K::key(node.item)?)) {
        Ordering::Equal => merge::<K>(node.left, node.right, depth),
        order => {
            let branch = delete::<K>(node.branch(order), key, depth.deeper()?)?;
            Ok(node.with_branch(order, branch))
        }
    }
}

/// What comes before a key, and what comes after it.
pub(crate) fn split<'h, K: Kind>(
    tree: Noun<'h>,
    key: Ranked<'h>,
    depth: Depth,
) -> Result<(Noun<'h>, Noun<'h>), Bail> {
    if tree.is_zero() {
        return Ok((tree, tree));
    }
    let node = Node::open(tree)?;
    let order = key.order(Ranked::across(K::key(node.item)?));
    if order.is_eq() {
        return Ok((node.left, node.right));
    }
    let (before, after) = split::<K>(node.branch(order), key, depth.deeper()?)?;
    Ok(if order.is_lt() {
        (before, node.with(after, node.right))
    } else {
        (node.with(node.left, before), after)
    })
}

pub(crate) fn difference<'h, K: Kind>(a: Noun<'h>, b: Noun<'h>, depth: Depth) -> Answer<'h> {
    if b.is_zero() {
        return Ok(a);
    }
    a.heap().check()?;
    let (node, depth) = (Node::open(b)?, depth.deeper()?);
    let (before, after) = split::<K>(a, Ranked::across(K::key(node.item)?), depth)?;
    let left = difference::<K>(before, node.left, depth)?;
    merge::<K>(left, difference::<K>(after, node.right, depth)?, depth)
}

/// The roots of two trees: how `b`'s key lies to `a`'s, and whether `a`'s belongs above it.
#[inline(always)]
fn face<'h, K: Kind>(a: Node<'h>, b: Node<'h>) -> Result<(Ordering, bool), Bail> {
    a.whole.heap().check()?;
    let (a, b) = (K::key(a.item)?, K::key(b.item)?);
    if a == b {
        return Ok((Ordering::Equal, true));
    }
    let (a, b) = (Ranked::across(a), Ranked::across(b));
    Ok((b.order(a), a.to_down().order(b.to_down()).is_le()))
}

/// Where both have a key, the item is `b`'s.
pub(crate) fn union<'h, K: Kind>(mut a: Noun<'h>, mut b: Noun<'h>, depth: Depth) -> Answer<'h> {
    let depth = depth.deeper()?;
    while !a.is_zero() && !b.is_zero() {
        let (ours, theirs) = (Node::open(a)?, Node::open(b)?);
        // The lower root goes into a branch of the higher, with the branch that must follow it.
        // Its other branch may belong on either side, and is left for the next round.
        (a, b) = match face::<K>(ours, theirs)? {
            (Ordering::Equal, _) => {
                let left = union::<K>(ours.left, theirs.left, depth)?;
                return Ok(theirs.with(left, union::<K>(ours.right, theirs.right, depth)?));
            }
            (order, true) => {
                let branch = union::<K>(ours.branch(order), theirs.only_branch(order), depth)?;
                (
                    ours.with_branch(order, branch),
                    theirs.branch(order.reverse()),
                )
            }
            (other, false) => {
                let order = other.reverse();
                let branch = union::<K>(ours.only_branch(order), theirs.branch(order), depth)?;
                (ours.branch(other), theirs.with_branch(order, branch))
            }
        };
    }
    Ok(if b.is_zero() { a } else { b })
}

/// The union of two sets.
pub(crate) fn set_union<'h>(a: Noun<'h>, b: Noun<'h>, depth: Depth) -> Answer<'h> {
    if a == b {
        return Ok(a);
    }
    union::<Set>(a, b, depth)
}

/// The items of map `b` whose keys map `a` has.
pub(crate) fn map_intersection<'h>(a: Noun<'h>, b: Noun<'h>, depth: Depth) -> Answer<'h> {
    if a.is_zero() || b.is_zero() {
        return Ok(a.heap().noun(0));
    }
    let (ours, theirs, depth) = (Node::open(a)?, Node::open(b)?, depth.deeper()?);
    let both = |a: Noun<'h>, b: Noun<'h>| map_intersection(a, b, depth);
    let (near, far) = match face::<Map>(ours, theirs)? {
        (Ordering::Equal, _) => {
            return Ok(theirs.with(
                both(ours.left, theirs.left)?,
                both(ours.right, theirs.right)?,
            ));
        }
        (order, true) => (
            both(ours.branch(order), theirs.only_branch(order))?,
            both(a, theirs.branch(order.reverse()))?,
        ),
        (other, false) => (
            both(
                ours.only_branch(other.reverse()),
                theirs.branch(other.reverse()),
            )?,
            both(ours.branch(other), b)?,
        ),
    };
    union::<Map>(near, far, depth)
}

/// As in C Vere, the higher root is placed by the lower. The Hoon does the reverse, which gives
/// another tree only if a set is out of order or balance.
pub(crate) fn set_intersection<'h>(a: Noun<'h>, b: Noun<'h>, depth: Depth) -> Answer<'h> {
    if a.is_zero() || b.is_zero() {
        return Ok(a.heap().noun(0));
    }
    let (a, b, depth) = (Node::open(a)?, Node::open(b)?, depth.deeper()?);
    let both = |a: Noun<'h>, b: Noun<'h>| set_intersection(a, b, depth);
    let (lower, higher, order) = match face::<Set>(a, b)? {
        (order, true) => (b, a, order.reverse()),
        (order, false) => (a, b, order),
    };
    if order.is_eq() {
        return Ok(lower.with(
            both(lower.left, higher.left)?,
            both(lower.right, higher.right)?,
        ));
    }
    let near = both(lower.branch(order), higher.only_branch(order))?;
    set_union(
        near,
        both(lower.whole, higher.branch(order.reverse()))?,
        depth,
    )
}

/// The tree that putting each item in turn into an empty one gives, with no garbage: in order and
/// in balance, there is only one for a given set of keys.
pub(crate) fn build<'h, K: Kind>(heap: &'h Heap, items: &[Noun<'h>]) -> Answer<'h> {
    heap.room_for((items.len() * 2 * size_of::<(Ranked<'h>, Noun<'h>)>()) as u64)?;
    let mut sorted: Vec<(Ranked<'h>, Noun<'h>)> = Vec::with_capacity(items.len());
    // Backwards, and sorted stably, so that the last item with a key is the one that is kept.
    for &item in items.iter().rev() {
        heap.check()?;
        sorted.push((Ranked::across(K::key(item)?), item));
    }
    sort_by(heap, &mut sorted, |a, b| a.0.order(b.0))?;
    sorted.dedup_by(|a, b| a.0.order(b.0).is_eq());
    // The right edge of the tree so far, from the root down: rank, item and left branch.
    let mut edge: Vec<(Ranked<'h>, Noun<'h>, Noun<'h>)> = Vec::new();
    let close = |right: Noun<'h>, (_, item, left): (Ranked<'h>, Noun<'h>, Noun<'h>)| {
        heap.noun((item, left, right))
    };
    for (key, item) in sorted {
        heap.check()?;
        let rank = key.to_down();
        let mut left = heap.noun(0);
        while let Some(lower) = edge.pop_if(|last| rank.order(last.0).is_lt()) {
            left = close(left, lower);
        }
        edge.push((rank, item, left));
    }
    Ok(edge.into_iter().rfold(heap.noun(0), close))
}

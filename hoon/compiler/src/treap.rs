//! The shape that Hoon's maps have. It decides where each arm lies in a battery.

use dashu_int::UBig;

use crate::axis::{child, peg};
use crate::constant::{Const, Consts, Name, atom_mug};

/// The mug of a key's mug, then the key. The least is at the top.
type Priority = (u32, UBig);

pub(crate) struct Treap<T> {
    key: Name,
    value: T,
    sides: [Option<Box<Treap<T>>>; 2],
}

impl<T> Treap<T> {
    /// The keys must differ.
    pub(crate) fn new(consts: &Consts, entries: Vec<(Name, T)>) -> Option<Box<Treap<T>>> {
        let rank = |(key, value)| {
            let (mug, number) = (atom_mug(&consts.bytes(key)), consts.value(key));
            (mug, number, atom_mug(&mug.to_le_bytes()), key, value)
        };
        let mut entries: Vec<_> = entries.into_iter().map(rank).collect();
        entries.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
        // The right edge of the tree so far, from the top down, with each node's priority.
        let mut edge: Vec<(Priority, Box<Treap<T>>)> = Vec::new();
        let join = |below, (_, mut node): (_, Box<Treap<T>>)| {
            node.sides[1] = below;
            Some(node)
        };
        for (_, number, double_mug, key, value) in entries {
            let priority = (double_mug, number);
            let kept = edge.partition_point(|(above, _)| *above < priority);
            let sides = [edge.drain(kept..).rfold(None, join), None];
            edge.push((priority, Box::new(Treap { key, value, sides })));
        }
        edge.into_iter().rfold(None, join)
    }

    /// Gives each value the axis that it has in a battery at `axis`, which has no empty branches.
    pub(crate) fn lay_out(self, axis: UBig, place: &mut impl FnMut(T, UBig)) {
        match self.sides {
            [None, None] => place(self.value, axis),
            [Some(only), None] | [None, Some(only)] => {
                place(self.value, child(&axis, false));
                only.lay_out(child(&axis, true), place);
            }
            [Some(left), Some(right)] => {
                place(self.value, child(&axis, false));
                left.lay_out(peg(&axis, &6u8.into()), place);
                right.lay_out(peg(&axis, &7u8.into()), place);
            }
        }
    }
}

/// The noun of a map.
pub(crate) fn map(consts: &mut Consts, entries: Vec<(Name, Const)>) -> Const {
    fn noun(consts: &mut Consts, tree: Option<Box<Treap<Const>>>) -> Const {
        let Some(tree) = tree else {
            return Const::ZERO;
        };
        let entry = consts.cell(tree.key, tree.value);
        let [left, right] = tree.sides.map(|side| noun(consts, side));
        consts.tuple(&[entry, left, right])
    }
    let tree = Treap::new(consts, entries);
    noun(consts, tree)
}

//! Roots keep their values through collections, sealing, and a trip through an image.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use vere_noun::{Heap, Root};

use crate::oracle::{Tree, trees};
use crate::paging::Image;
use crate::{heap, seeded};

#[derive(Clone, Debug)]
enum Step {
    Make(Tree),
    Join(Index, Index),
    Head(Index),
    /// Compares with a fresh copy and keeps that too, since equality rewrites pointers.
    Copy(Index),
    Compare(Index, Index),
    Mug(Index),
    Forget(Index),
    Collect,
    Seal,
    Unseal,
    Reload,
}

fn steps() -> impl Strategy<Value = Step> {
    let (one, two) = (any::<Index>, any::<(Index, Index)>);
    prop_oneof![
        3 => trees().prop_map(Step::Make),
        3 => two().prop_map(|(head, tail)| Step::Join(head, tail)),
        1 => one().prop_map(Step::Head),
        2 => one().prop_map(Step::Copy),
        2 => two().prop_map(|(left, right)| Step::Compare(left, right)),
        1 => one().prop_map(Step::Mug),
        3 => one().prop_map(Step::Forget),
        3 => Just(Step::Collect),
        1 => Just(Step::Seal),
        1 => Just(Step::Unseal),
        1 => Just(Step::Reload),
    ]
}

/// A new heap, loaded from an image of the old, and the same nouns in it.
fn reload(mut heap: Heap, held: &mut [(Root, Tree)]) -> Heap {
    let all = heap.root(heap.list(held.iter().map(|(root, _)| root)));
    let extent = heap.seal(&all);
    let (heap, all) = Image::of(&heap, extent).load(extent, 1 << 30);
    for ((root, _), noun) in held.iter_mut().zip(heap.get(&all).items()) {
        *root = heap.root(noun.unwrap());
    }
    heap
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn roots_keep_their_values(first in trees(), steps in vec(steps(), 0..40)) {
        let mut heap = heap();
        let mut held = vec![(heap.root(first.build(&heap)), first)];
        for step in steps {
            match step {
                Step::Make(tree) => held.push((heap.root(tree.build(&heap)), tree)),
                Step::Join(head, tail) => {
                    let (head, tail) = (head.get(&held), tail.get(&held));
                    let tree = Tree::cell(head.1.clone(), tail.1.clone());
                    held.push((heap.root((&head.0, &tail.0)), tree));
                }
                Step::Head(index) => {
                    if let (root, Tree::Cell(head, _)) = index.get(&held) {
                        held.push((heap.root(heap.get(root).head().unwrap()), Tree::clone(head)));
                    }
                }
                Step::Copy(index) => {
                    let (root, tree) = index.get(&held);
                    let copy = tree.build(&heap);
                    prop_assert_eq!(copy, heap.get(root));
                    held.push((heap.root(copy), tree.clone()));
                }
                Step::Compare(left, right) => {
                    let (left, right) = (left.get(&held), right.get(&held));
                    prop_assert_eq!(heap.get(&left.0) == heap.get(&right.0), left.1 == right.1);
                }
                Step::Mug(index) => {
                    let (root, tree) = index.get(&held);
                    prop_assert_eq!(heap.get(root).mug(), tree.mug());
                }
                Step::Forget(index) if held.len() > 1 => drop(held.remove(index.index(held.len()))),
                Step::Forget(_) => {}
                Step::Collect => heap.collect(),
                Step::Seal => _ = heap.seal(&held[0].0),
                Step::Unseal => heap.unseal(),
                Step::Reload => heap = reload(heap, &mut held),
            }
        }
        heap.collect();
        for (root, tree) in &held {
            prop_assert_eq!(&Tree::read(heap.get(root)), tree);
            prop_assert_eq!(heap.get(root).mug(), tree.mug());
        }
    }
}

#[test]
fn garbage_is_freed() {
    let mut heap = heap();
    let kept = heap.root(heap.list(0..1000));
    let kept_bytes = heap.used_bytes();
    heap.list(0..100_000);
    heap.collect();
    assert_eq!(heap.used_bytes(), kept_bytes);
    drop(kept);
    heap.collect();
    assert_eq!(heap.used_bytes(), 0);
}

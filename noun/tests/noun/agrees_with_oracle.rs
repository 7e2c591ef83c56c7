//! Equality, mug, jam, cue and edit give what a plain tree gives.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::oracle::{Tree, atoms, trees};
use crate::{heap, seeded};

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn mug(tree in trees()) {
        let heap = heap();
        let noun = tree.build(&heap);
        // The second is the cached one.
        prop_assert_eq!([noun.mug(), noun.mug()], [tree.mug(); 2]);
    }

    #[test]
    fn jam_and_cue(tree in trees()) {
        let (heap, jam) = (heap(), tree.jam());
        prop_assert_eq!(&tree.build(&heap).jam().unwrap(), &jam);
        let shared = heap.cue(&jam).unwrap();
        prop_assert_eq!(Tree::read(shared), tree);
        prop_assert_eq!(shared.jam().unwrap(), jam);
    }

    #[test]
    fn equality_of_near_copies_changes_neither(
        tree in trees(),
        steps in vec(any::<bool>(), 0..8),
        value in atoms(),
        mugged in any::<[bool; 2]>(),
    ) {
        let heap = heap();
        let other = tree.edit(&steps, &value).unwrap_or(tree.clone());
        let nouns = [heap.cue(&tree.jam()).unwrap(), other.build(&heap)];
        for (noun, _) in nouns.iter().zip(mugged).filter(|(_, mugged)| *mugged) {
            noun.mug();
        }
        prop_assert_eq!(nouns[0] == nouns[1], tree == other);
        prop_assert_eq!(nouns[1] == nouns[0], tree == other);
        prop_assert_eq!(nouns.map(|noun| noun.mug()), [tree.mug(), other.mug()]);
        prop_assert_eq!(nouns.map(Tree::read), [tree, other]);
    }

    #[test]
    fn edit(tree in trees(), steps in vec(any::<bool>(), 0..6), value in trees()) {
        let heap = heap();
        let (noun, part) = (tree.build(&heap), value.build(&heap));
        let axis = steps.iter().fold(1, |axis, &tail| axis * 2 + u64::from(tail));
        let edited = noun.edit(heap.noun(axis).atom().unwrap(), part).ok();
        prop_assert_eq!(edited.map(Tree::read), tree.edit(&steps, &value));
        prop_assert_eq!(edited.map(|noun| noun.at(axis).unwrap()), noun.at(axis).ok().map(|_| part));
        prop_assert_eq!(Tree::read(noun), tree);
    }
}

#[test]
fn axis_zero_is_nowhere() {
    let heap = heap();
    let (noun, zero) = (heap.cell(1, 2), heap.noun(0));
    assert!(noun.at(0).is_err());
    assert!(noun.edit(zero.atom().unwrap(), zero).is_err());
}

//! Damaged jams give an error or some noun, and never a panic.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use vere_noun::{CueError, Halt, Heap};

use crate::oracle::trees;
use crate::{heap, seeded};

/// Whatever is read must be a sound noun.
fn cue_soundly(bytes: &[u8]) {
    let heap = heap();
    if let Ok(noun) = heap.cue(bytes) {
        assert_eq!(heap.cue(&noun.jam().unwrap()), Ok(noun));
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn random_bytes(bytes in vec(any::<u8>(), 0..64)) {
        cue_soundly(&bytes);
    }

    #[test]
    fn flipped_bits(tree in trees(), flips in vec(any::<Index>(), 1..4)) {
        let mut jam = tree.jam();
        for flip in flips {
            let bit = flip.index(jam.len() * 8);
            jam[bit / 8] ^= 1 << (bit % 8);
        }
        cue_soundly(&jam);
    }

    #[test]
    fn a_cut_off_jam_is_named(tree in trees(), end in any::<Index>()) {
        let (heap, jam) = (heap(), tree.jam());
        let outcome = heap.cue(&jam[..end.index(jam.len())]);
        prop_assert!(matches!(outcome, Err(CueError::CutOff(_))), "{outcome:?}");
    }
}

#[test]
fn a_cell_cannot_contain_itself() {
    // A cell whose head refers to position 0.
    assert_eq!(heap().cue(&[0b0101_1101]), Err(CueError::BadReference(0)));
}

#[test]
fn a_huge_claimed_length_allocates_nothing() {
    let heap = heap();
    let jam = [&[0; 7][..], &[0xff; 16]].concat();
    assert_eq!(heap.cue(&jam), Err(CueError::CutOff(0)));
    assert_eq!(heap.used_bytes(), 0);
}

#[test]
fn endless_opening_cells_meet_the_budget() {
    let heap = Heap::new(1 << 20).unwrap();
    let outcome = heap.cue(&vec![0b0101_0101; 1 << 20]);
    assert_eq!(outcome, Err(CueError::Halt(Halt::Memory)));
}

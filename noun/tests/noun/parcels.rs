//! A parcel gives back its noun, and damaged bytes never give a broken one.

use vere_noun::{Heap, Noun};

const NOUN: &str =
    "[[1 2] 0xffff.ffff.ffff.ffff [0x1.0000.0000.0000.0000.0000 3] [1 2] 0x8000.0000.0000.0000 0]";

fn pack(noun: Noun<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    noun.pack(&mut bytes).unwrap();
    bytes
}

fn unpack<'h>(heap: &'h Heap, bytes: &[u8]) -> Option<Noun<'h>> {
    let fill = |buffer: &mut [u8]| {
        buffer.copy_from_slice(bytes);
        Ok(())
    };
    heap.unpack(bytes.len() as u64, fill).ok()
}

#[test]
fn a_noun_comes_back_at_any_alignment_and_with_its_sharing() {
    let (from, to) = (Heap::new(1 << 24).unwrap(), Heap::new(1 << 24).unwrap());
    for text in ["0", "0x8000.0000.0000.0000", NOUN, NOUN, "[1 2]", NOUN] {
        let shared = (0..100).fold(from.parse(text).unwrap(), |half, _| from.cell(half, half));
        for noun in [from.parse(text).unwrap(), shared] {
            to.cell(0, 0);
            let bytes = pack(noun);
            assert!(bytes.len() < 3000);
            assert_eq!(unpack(&to, &bytes).unwrap().jam(), noun.jam());
        }
    }
}

#[test]
fn any_flipped_bit_or_cut_gives_a_sound_noun_or_none() {
    let mut heap = Heap::new(1 << 24).unwrap();
    let bytes = pack(heap.parse(NOUN).unwrap());
    let flipped = (0..bytes.len() * 8).map(|bit| {
        let mut bytes = bytes.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        bytes
    });
    let mut refused = 0;
    for damaged in flipped.chain((0..bytes.len()).map(|length| bytes[..length].to_vec())) {
        let Some(root) = unpack(&heap, &damaged).map(|noun| heap.root(noun)) else {
            refused += 1;
            continue;
        };
        let before = heap.get(&root).jam();
        heap.collect();
        assert_eq!(heap.get(&root).jam(), before);
    }
    assert!(refused > bytes.len());
}

//! No sample overflows the stack, passes the memory budget or outlasts an interrupt.

use vere_nock::jet::Bail;
use vere_noun::{Halt, Heap, Noun};

use crate::support::{call, door, heap};

/// A tree of `2^100` nodes, in a few cells.
fn vast_tree(heap: &Heap) -> Noun<'_> {
    (0..100).fold(heap.noun(0), |tree, _| heap.noun(((1, 1), tree, tree)))
}

#[test]
fn a_product_too_large_for_the_budget_is_out_of_memory() {
    let refused = |work: &dyn Fn(&Heap) -> Option<Bail>| {
        let heap = Heap::new(4 << 20).unwrap();
        assert_eq!(work(&heap), Some(Bail::Halt(Halt::Memory)));
        assert!(heap.used_bytes() < 5 << 20);
    };
    for huge in [1 << 31, 1 << 62, u64::MAX] {
        refused(&|heap| call(heap, "bex", huge).err());
        refused(&|heap| call(heap, "pow", (3, huge)).err());
        refused(&|heap| call(heap, "reap", (huge, 1)).err());
        refused(&|heap| call(heap, "lsh", (huge, 1)).err());
        refused(&|heap| call(heap, "cat", (huge, 1, 1)).err());
        refused(&|heap| call(heap, "rev", (3, huge, 1)).err());
        refused(&|heap| call(heap, "can", (0, (huge, 1), (1, 1), 0)).err());
        refused(&|heap| call(heap, "mimes/base16/en", (huge, 1)).err());
    }
    refused(&|heap| call(heap, "rip", (0, call(heap, "bex", 1 << 20).unwrap())).err());
    refused(&|heap| call(heap, "trip", call(heap, "bex", 1 << 23).unwrap()).err());
    refused(&|heap| door("by/tap", vast_tree(heap), 0).err());
    refused(&|heap| door("by/key", vast_tree(heap), 0).err());
    refused(&|heap| {
        let list = call(heap, "reap", (10_000, 1)).unwrap();
        call(heap, "zing", call(heap, "reap", (10_000, list)).unwrap()).err()
    });
}

#[test]
fn long_work_stops_when_interrupted() {
    let heap = &heap();
    let ones = |bits: u64| call(heap, "dec", call(heap, "bex", bits).unwrap()).unwrap();
    let (long, longer, tree) = (ones(1 << 26), ones(1 << 27), vast_tree(heap));
    let decimal = heap.noun(&*format!("1{}", ".000".repeat(1 << 20)));
    heap.interrupter().interrupt();
    for answer in [
        call(heap, "mul", (long, long)),
        call(heap, "div", (longer, long)),
        call(heap, "pow", (3, 1 << 28)),
        call(heap, "sqt", long),
        call(heap, "scot", ("ud", long)),
        call(heap, "slaw", ("ud", decimal)),
        door("by/wyt", tree, 0),
        door("by/uni", tree, tree),
        door("by/int", tree, tree),
        door("in/int", tree, tree),
        door("by/dif", tree, tree),
    ] {
        assert_eq!(answer, Err(Bail::Halt(Halt::Interrupt)));
    }
}

#[test]
fn a_very_deep_tree_is_walked_or_declined() {
    const DEPTH: u64 = 200_000;
    let heap = &heap();
    let (item, probe) = (heap.cell(1, 1), heap.cell(2, 2));
    let lefts = (0..DEPTH).fold(heap.noun(0), |tree, _| heap.noun((item, tree, 0)));
    let rights = (0..DEPTH).fold(heap.noun(0), |tree, _| heap.noun((item, 0, tree)));
    for prefix in ["by", "in"] {
        let arm = |name: &str, tree, sample| door(&format!("{prefix}/{name}"), tree, sample);
        for tree in [lefts, rights] {
            assert_eq!(arm("wyt", tree, probe), Ok(heap.noun(DEPTH)));
            assert_eq!(
                arm("tap", tree, heap.noun(0)),
                call(heap, "reap", (DEPTH, item))
            );
            assert_eq!(arm("has", tree, probe), Ok(heap.noun(false)));
            assert_eq!(
                arm("apt", tree, heap.cell(0, 0)),
                Ok(heap.noun(prefix == "in"))
            );
            assert_eq!(arm("int", tree, tree), Err(Bail::Punt));
            assert_eq!(arm("dif", tree, tree), Err(Bail::Punt));
        }
        for name in ["put", "del"] {
            assert!(
                [lefts, rights]
                    .iter()
                    .any(|&tree| arm(name, tree, probe) == Err(Bail::Punt))
            );
        }
    }
    assert_eq!(door("by/uni", lefts, lefts), Err(Bail::Punt));
    let [a, b] =
        [1, 2].map(|leaf: u64| (0..DEPTH).fold(heap.noun(leaf), |head, _| heap.cell(head, 0)));
    assert_eq!(call(heap, "dor", (a, b)), Ok(heap.noun(true)));
}

#[test]
fn filling_an_empty_set_leaves_no_garbage() {
    let heap = &heap();
    let list = heap.list(0..50_000);
    let list_bytes = heap.used_bytes();
    let set = door("in/gas", heap.noun(0), list).unwrap();
    assert!(heap.used_bytes() < 3 * list_bytes + 1000);
    assert_eq!(door("in/apt", set, (0, 0)), Ok(heap.noun(true)));
    assert_eq!(door("in/gas", set, list), Err(Bail::Punt));
}

//! No operation recurses natively, or takes time by the size of the tree that a DAG stands for.

use vere_noun::{Heap, Noun, Style};

use crate::heap;

const DEPTH: usize = 10_000_000;

fn survives(grow: for<'h> fn(Noun<'h>) -> Noun<'h>, text: String) {
    let mut heap = heap();
    let noun = (0..DEPTH).fold(heap.noun(0), |noun, _| grow(noun));
    let printed = noun.print(Style::Plain, usize::MAX);
    assert!(printed.whole && printed.text == text);
    assert!(heap.parse(&text).unwrap() == noun);

    // Its mugs fall into a cycle, which must not slow the jam.
    let cued = heap.cue(&noun.jam().unwrap()).unwrap();
    assert_eq!(cued.mug(), noun.mug());
    let (first, second) = (heap.root(noun), heap.root(cued));
    heap.collect();
    assert!(heap.get(&first) == heap.get(&second));
}

#[test]
fn ten_million_deep_in_the_head() {
    let text = format!("{}0{}", "[".repeat(DEPTH), " 1]".repeat(DEPTH));
    survives(|noun| noun.heap().cell(noun, 1), text);
}

#[test]
fn ten_million_deep_in_the_tail() {
    let text = format!("[{}0]", "1 ".repeat(DEPTH));
    survives(|noun| noun.heap().cell(1, noun), text);
}

fn dag(heap: &Heap, leaf: u64) -> Noun<'_> {
    (0..200).fold(heap.noun(leaf), |noun, _| heap.cell(noun, noun))
}

#[test]
fn unshared_dags_of_depth_200_compare() {
    let heap = heap();
    assert!(dag(&heap, 1) == dag(&heap, 1));
    assert!(heap.cell(dag(&heap, 1), 2) != heap.cell(dag(&heap, 1), 3));
    let (left, right) = (dag(&heap, 1), dag(&heap, 1));
    assert_eq!(left.mug(), right.mug());
    assert!(right == left);
    let both = heap.cell(dag(&heap, 1), dag(&heap, 1));
    assert!(heap.cue(&both.jam().unwrap()).unwrap() == both);
}

#[test]
fn sealed_dags_compare() {
    let mut heap = heap();
    let both = heap.root((dag(&heap, 1), dag(&heap, 1)));
    heap.seal(&both);
    let (left, right) = heap.get(&both).cell().unwrap();
    assert!(left == right);
    assert!(dag(&heap, 1) == right);
}

#[test]
fn printing_a_dag_stops_at_the_limit_or_an_interrupt() {
    let heap = heap();
    let printed = dag(&heap, 1).print(Style::Readable, 1000);
    assert_eq!((printed.text.len(), printed.whole), (1003, false));
    heap.interrupter().interrupt();
    assert!(!dag(&heap, 1).print(Style::Plain, usize::MAX).whole);
}

#[test]
fn a_long_list_that_is_nearly_a_tape_is_scanned_once() {
    let heap = heap();
    let list = (0..500_000).fold(heap.list([7]), |rest, _| heap.cell(65, rest));
    let text = list.print(Style::Readable, usize::MAX).text;
    assert!(text == format!("[{}7 ~]", "65 ".repeat(500_000)));
}

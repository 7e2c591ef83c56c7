//! Tanks are laid out with no kernel, safely and within a limit. `ivory` checks them against Hoon.

use proptest::collection::vec;
use proptest::prelude::*;
use vere_noun::{Heap, Noun};
use vere_pill::wash;

use crate::heap;

/// Tanks, as noun text.
pub fn tanks() -> impl Strategy<Value = String> {
    let tape = || "[a-c ]{0,3}".prop_map(|text| format!("\"{text}\""));
    let leaves = prop_oneof![
        "[a-z ]{0,14}".prop_map(|text| format!("[%leaf \"{text}\"]")),
        "[a-z]{0,5}".prop_map(|text| format!("'{text}'")),
    ];
    leaves.prop_recursive(5, 60, 4, move |inner| {
        (vec(tape(), 3..=4), vec(inner, 0..4)).prop_map(|(style, items)| {
            let tag = if style.len() == 3 { "rose" } else { "palm" };
            format!("[%{tag} [{}] [{} ~]]", style.join(" "), items.join(" "))
        })
    })
}

fn washed(text: &str, width: usize) -> String {
    wash(heap().parse(text).unwrap(), width, 1 << 20).text
}

#[test]
fn groups_are_flat_if_they_fit() {
    let rose = r#"[%rose [" " "[" "]"] ~[%one [%leaf "two"] %three]]"#;
    assert_eq!(washed(rose, 15), "[one two three]");
    assert_eq!(washed(rose, 14), "[ one\n  two\n  three\n]");
    let palm = r#"[%palm [" " "?:" "(" ")"] ~[%one %two %three]]"#;
    assert_eq!(washed(palm, 80), "?:(one two three)");
    assert_eq!(washed(palm, 9), "?:  one\n  two\nthree");
    assert_eq!(washed(rose, 0), "[\none\ntwo\nthree\n]");
}

#[test]
fn nothing_drives_the_terminal() {
    assert_eq!(washed(r"'a\1b[2J\0d\0ab\ff'", 80), "a\\1b[2J\\0d\nb\\ff");
}

#[test]
fn what_is_not_a_tank_is_shown_as_a_noun() {
    assert_eq!(washed("[%rose 1 2]", 80), "[%rose 1 2]");
    assert_eq!(washed("[%leaf 97 [1 2] 5]", 80), "a??");
}

fn rose<'h>(heap: &'h Heap, open: &str, items: &[Noun<'h>]) -> Noun<'h> {
    let open = heap.list(open.bytes().map(u64::from));
    heap.noun(("rose", (0, open, 0), heap.list(items.iter().copied())))
}

#[test]
fn deep_tanks_need_no_stack() {
    let heap = heap();
    let tank = (0..200_000).fold(heap.noun("core"), |inner, _| rose(&heap, "[", &[inner]));
    let printed = wash(tank, 6, usize::MAX);
    assert!(printed.whole && printed.text.ends_with("core"));
    assert_eq!(printed.text.matches('[').count(), 200_000);
}

#[test]
fn huge_tanks_stop_at_the_limit_or_an_interrupt() {
    let heap = heap();
    let dag = |leaf: &str| (0..200).fold(heap.noun(leaf), |half, _| rose(&heap, "", &[half, half]));
    for tank in [dag("leaf"), dag(""), heap.noun(&vec![b'a'; 1 << 20][..])] {
        let printed = wash(tank, 80, 1000);
        assert!(!printed.whole && printed.text.len() <= 1003 && printed.text.ends_with("..."));
    }
    heap.interrupter().interrupt();
    assert!(!wash(dag("leaf"), 80, usize::MAX).whole);
    assert!(wash(heap.noun("short"), 80, 1000).whole);
}

//! Calling jets, with and without a kernel.

use std::sync::LazyLock;

use dashu_int::UBig;
use vere_nock::jet::{Answer, Body, Jet};
use vere_noun::{Heap, IntoNoun, Noun};

use crate::random::Random;

static TABLE: LazyLock<Vec<Jet>> = LazyLock::new(vere_jets::table);

pub fn heap() -> Heap {
    Heap::new(1 << 30).unwrap()
}

/// Runs `test` with each of a fixed run of seeds.
pub fn for_seeds(seeds: u64, test: impl Fn(&Random)) {
    let heap = heap();
    (0..seeds).for_each(|seed| test(&Random::new(&heap, seed)));
}

fn body(name: &str) -> Body {
    let paths = [
        "one/",
        "one/two/",
        "one/two/tri/",
        "one/two/tri/qua/",
        "one/two/tri/qua/pen/hex/",
    ];
    let is_named = |jet: &&Jet| {
        paths
            .iter()
            .any(|path| jet.path.strip_prefix(path) == Some(name))
    };
    TABLE
        .iter()
        .find(is_named)
        .unwrap_or_else(|| panic!("no jet {name}"))
        .body
}

/// Calls a jet that needs only its sample.
pub fn call<'h>(heap: &'h Heap, name: &str, sample: impl IntoNoun<'h>) -> Answer<'h> {
    match body(name) {
        Body::Gate(jet) | Body::Math(_, jet) => jet(heap.noun(sample)),
        _ => panic!("{name} is not a plain gate"),
    }
}

/// Calls an arm of `+by` or `+in`.
pub fn door<'h>(name: &str, tree: Noun<'h>, sample: impl IntoNoun<'h>) -> Answer<'h> {
    let heap = tree.heap();
    let Body::Core(jet) = body(name) else {
        panic!("{name} is not in a door")
    };
    let door = heap.noun((0, tree, 0));
    jet(if name.ends_with("wyt") {
        heap.cell(0, door)
    } else {
        heap.noun((0, sample, door))
    })
}

pub fn big(noun: Noun) -> UBig {
    UBig::from_words(&noun.atom().unwrap().words())
}

pub fn atom<'h>(heap: &'h Heap, number: &UBig) -> Noun<'h> {
    heap.noun(&number.to_le_bytes()[..])
}

pub fn items(list: Noun) -> Vec<Noun> {
    list.items().map(Result::unwrap).collect()
}

pub fn slow_dor(a: Noun, b: Noun) -> bool {
    match (a.cell(), b.cell()) {
        (Ok(a), Ok(b)) if a.0 == b.0 => slow_dor(a.1, b.1),
        (Ok(a), Ok(b)) => slow_dor(a.0, b.0),
        (Err(_), Err(_)) => big(a) <= big(b),
        _ => a.is_atom(),
    }
}

pub fn slow_gor(a: Noun, b: Noun) -> bool {
    a.mug() < b.mug() || a.mug() == b.mug() && slow_dor(a, b)
}

pub fn slow_mor(a: Noun, b: Noun) -> bool {
    let [first, second] = [a.mug(), b.mug()].map(|mug| a.heap().noun(u64::from(mug)).mug());
    first < second || first == second && slow_dor(a, b)
}

pub fn key(item: Noun, is_map: bool) -> Noun {
    if is_map { item.head().unwrap() } else { item }
}

/// The items of a tree, from left to right.
pub fn flatten(tree: Noun) -> Vec<Noun> {
    match tree.tuple() {
        Ok([item, left, right]) => [flatten(left), vec![item], flatten(right)].concat(),
        Err(_) => Vec::new(),
    }
}

/// The treap of some items with distinct keys, by its definition.
pub fn slow_treap<'h>(heap: &'h Heap, items: &[Noun<'h>], is_map: bool) -> Noun<'h> {
    let key = |item| key(item, is_map);
    let higher = |a, b| if slow_mor(key(a), key(b)) { a } else { b };
    let Some(root) = items.iter().copied().reduce(higher) else {
        return heap.noun(0);
    };
    let others = items.iter().filter(|&&item| item != root);
    let (left, right): (Vec<_>, Vec<_>) = others.partition(|&&item| slow_gor(key(item), key(root)));
    heap.noun((
        root,
        slow_treap(heap, &left, is_map),
        slow_treap(heap, &right, is_map),
    ))
}

pub fn slow_put<'h>(tree: Noun<'h>, item: Noun<'h>, is_map: bool) -> Noun<'h> {
    let mut items = flatten(tree);
    items.retain(|&other| key(other, is_map) != key(item, is_map));
    items.push(item);
    slow_treap(tree.heap(), &items, is_map)
}

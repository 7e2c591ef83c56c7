//! Lists agree with vectors, and maps and sets with the definition of a treap.

use std::collections::HashMap;

use vere_nock::jet::Bail;

use crate::support::*;

#[test]
fn lists() {
    for_seeds(500, |random| {
        let heap = random.heap;
        let (list, other) = (
            random.list(50, || heap.noun(random.below(3))),
            random.numbers(),
        );
        let (all, count) = (items(list), random.below(50));
        let (front, back) = all.split_at(all.len().min(count as usize));
        let gives = |items: &[_]| Ok(heap.list(items.iter().copied()));
        assert_eq!(call(heap, "lent", list), Ok(heap.noun(all.len() as u64)));
        assert_eq!(
            call(heap, "flop", list),
            Ok(heap.list(all.iter().rev().copied()))
        );
        assert_eq!(call(heap, "scag", (count, list)), gives(front));
        assert_eq!(call(heap, "slag", (count, list)), gives(back));
        assert_eq!(
            call(heap, "snag", (count, list)),
            back.first().copied().ok_or(Bail::Exit)
        );
        assert_eq!(
            call(heap, "reap", (count, other)),
            gives(&vec![other; count as usize])
        );
        assert_eq!(
            call(heap, "weld", (list, other)),
            gives(&[all.clone(), items(other)].concat())
        );
        let lists = random.many(4, || random.numbers());
        let joined: Vec<_> = lists.iter().flat_map(|&list| items(list)).collect();
        assert_eq!(call(heap, "zing", heap.list(lists)), gives(&joined));
        let needle = random.many(4, || heap.noun(random.below(3)));
        let place = (0..all.len()).find(|&at| !needle.is_empty() && all[at..].starts_with(&needle));
        assert_eq!(
            call(heap, "find", (heap.list(needle), list)),
            Ok(heap.noun(place.map(|at| at as u64)))
        );
    });
}

#[test]
fn orders() {
    for_seeds(2000, |random| {
        let (heap, a, b) = (random.heap, random.noun(), random.noun());
        assert_eq!(call(heap, "dor", (a, b)), Ok(heap.noun(slow_dor(a, b))));
        assert_eq!(call(heap, "gor", (a, b)), Ok(heap.noun(slow_gor(a, b))));
        assert_eq!(call(heap, "mor", (a, b)), Ok(heap.noun(slow_mor(a, b))));
    });
}

#[test]
fn keys_with_one_mug_stay_apart() {
    let heap = &heap();
    let mut seen = HashMap::new();
    let clash = (1 << 40..).find_map(|n: u64| Some([seen.insert(heap.noun(n).mug(), n)?, n]));
    let keys: Vec<_> = clash
        .unwrap()
        .into_iter()
        .chain(0..10)
        .map(|n| heap.noun(n))
        .collect();
    let (empty, expected) = (heap.noun(0), slow_treap(heap, &keys, false));
    assert_eq!(door("in/gas", empty, heap.list(keys.clone())), Ok(expected));
    let put = keys
        .iter()
        .rev()
        .try_fold(empty, |set, &key| door("in/put", set, key));
    assert_eq!(put, Ok(expected));
    assert_eq!(
        door("in/del", expected, keys[0]),
        Ok(slow_treap(heap, &keys[1..], false))
    );
}

#[test]
fn maps_and_sets() {
    for (prefix, is_map) in [("by", true), ("in", false)] {
        for_seeds(200, |random| {
            let heap = random.heap;
            let (a, b, item) = (
                random.treap(is_map),
                random.treap(is_map),
                random.item(is_map),
            );
            let arm =
                |name: &str, tree, sample| door(&format!("{prefix}/{name}"), tree, sample).unwrap();
            let (key, wanted) = (|item| key(item, is_map), key(item, is_map));
            let find = |tree, wanted| flatten(tree).into_iter().find(|&item| key(item) == wanted);
            let only = |tree, keep: &dyn Fn(_) -> bool| {
                let kept: Vec<_> = flatten(tree)
                    .into_iter()
                    .filter(|&item| keep(key(item)))
                    .collect();
                slow_treap(heap, &kept, is_map)
            };
            let put_all = |tree, items: Vec<_>| {
                items
                    .into_iter()
                    .fold(tree, |tree, item| slow_put(tree, item, is_map))
            };
            let (none, list) = (heap.noun(0), random.many(20, || random.item(is_map)));
            assert_eq!(arm("has", a, wanted), heap.noun(find(a, wanted).is_some()));
            assert_eq!(arm("put", a, item), slow_put(a, item, is_map));
            assert_eq!(arm("del", a, wanted), only(a, &|key| key != wanted));
            assert_eq!(arm("dif", a, b), only(a, &|key| find(b, key).is_none()));
            assert_eq!(arm("int", a, b), only(b, &|key| find(a, key).is_some()));
            assert_eq!(arm("uni", a, b), put_all(a, flatten(b)));
            assert_eq!(
                arm("gas", a, heap.list(list.clone())),
                put_all(a, list.clone())
            );
            assert_eq!(
                arm("gas", none, heap.list(list.clone())),
                put_all(none, list)
            );
            assert_eq!(arm("tap", a, none), heap.list(flatten(a).into_iter().rev()));
            assert_eq!(arm("wyt", a, none), heap.noun(flatten(a).len() as u64));
            assert_eq!(arm("apt", a, heap.cell(0, 0)), heap.noun(true));
            if is_map {
                let keys: Vec<_> = flatten(a).into_iter().map(key).collect();
                assert_eq!(arm("key", a, none), slow_treap(heap, &keys, false));
                assert_eq!(
                    arm("get", a, wanted),
                    heap.noun(find(a, wanted).map(|item| item.tail().unwrap()))
                );
                let shrub = random.shrub(2, &|| random.item(true));
                assert_eq!(
                    arm("apt", shrub, heap.cell(0, 0)),
                    heap.noun(shrub == put_all(none, flatten(shrub)))
                );
            } else {
                let before = only(a, &|key| !slow_gor(wanted, key));
                assert_eq!(
                    arm("bif", a, wanted),
                    heap.cell(before, only(a, &|key| !slow_gor(key, wanted)))
                );
            }
        });
    }
}

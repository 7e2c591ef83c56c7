//! What is written as a loom image or a rock is read back the same, with its jets and caches.

use std::collections::HashMap;

use super::*;
use crate::c_vere::{jets, read_rock, treap, write_rock};

#[track_caller]
fn assert_travels(heap: &Heap, sent: &State) {
    let folder = write_image(heap, sent);
    write_rock(folder.path(), heap, sent, GO_ON).unwrap();
    let from_rock = read_rock(folder.path(), sent.event, GO_ON);
    for (other, got) in [read_image(folder.path()), from_rock].map(Result::unwrap) {
        assert_eq!(got.event, sent.event);
        assert!(jam(&other, &got.core) == jam(heap, &sent.core));
    }
}

#[test]
fn random_nouns_with_atoms_of_every_size() {
    for seed in 0..8 {
        let (heap, mut rng) = (heap(), fastrand::Rng::with_seed(seed));
        let mut nouns = vec![heap.noun(0)];
        for bits in [31, 32, 63, 64] {
            nouns.extend([(1 << bits) - 1, 1 << bits].map(|value| heap.wide(value)));
        }
        for _ in 0..3000 {
            let noun = match rng.u8(..4) {
                0 => {
                    let log = if rng.u8(..10) == 0 { 17 } else { 8 };
                    let most = 1 << rng.u8(..log);
                    let mut bytes = vec![0; rng.usize(..=most)];
                    rng.fill(&mut bytes);
                    heap.noun(&bytes[..])
                }
                _ => heap.cell(nouns[rng.usize(..nouns.len())], nouns[nouns.len() - 1]),
            };
            nouns.push(noun);
        }
        assert_travels(&heap, &state(heap.list(nouns), 1 << 33 | seed));
    }
}

#[test]
fn nouns_of_great_depth_or_of_exponential_size() {
    let heap = heap();
    let left = (0..300_000).fold(heap.noun(0), |noun, item| heap.cell(noun, item));
    let doubled = (0..200).fold(heap.noun(0), |noun, _| heap.cell(noun, noun));
    assert_travels(
        &heap,
        &state(heap.noun((left, doubled, heap.list(0..300_000))), 1),
    );
}

/// Two atoms with one mug.
fn twins(heap: &Heap) -> [Noun<'_>; 2] {
    let mut seen = HashMap::new();
    let twin = |value| Some([seen.insert(heap.noun(value).mug(), value)?, value]);
    let found = (1 << 40..).find_map(twin);
    found.unwrap().map(|value| heap.noun(value))
}

#[test]
fn caches_come_along_with_each_key_once() {
    let heap = heap();
    let [a, b] = twins(&heap);
    let subjects = (0..5000).map(|value| heap.noun(value)).chain([a, b]);
    let memos: Vec<_> = subjects
        .map(|subject| (0, subject, (0, 1), subject))
        .collect();
    let builds = heap.list([(0, 1, (0, 1), 2), (0, 1, (0, 1), 2)]);
    let mut sent = state(kernel(&heap, 1), 1);
    sent.memos = heap.root((heap.list(memos), builds));

    let (other, got) = read_image(write_image(&heap, &sent).path()).unwrap();
    let [lasting, builds] = other.get(&got.memos).tuple().unwrap();
    assert_eq!((lasting.items().count(), builds.items().count()), (5002, 1));
    for memo in lasting.items() {
        let [_, subject, _, product] = memo.unwrap().tuple().unwrap();
        assert_eq!(subject, product);
    }
}

/// Each registration's names from the root down, with the number in each battery.
fn labels(registrations: Noun<'_>) -> Vec<String> {
    let mut labels: Vec<String> = Vec::new();
    for registration in registrations.items() {
        let [name, parent, core, hooks] = registration.unwrap().tuple().unwrap();
        let parent = parent.unit().unwrap();
        let above = parent.map_or("", |it| &labels[it.tail().unwrap().u64().unwrap() as usize]);
        let (name, number) = (
            name.atom().unwrap().text(),
            core.at(5).unwrap().u64().unwrap(),
        );
        labels.push(format!(
            "{above}/{name}{number}{}",
            "+".repeat(hooks.items().count())
        ));
    }
    labels.sort();
    labels
}

#[test]
fn the_cores_that_a_state_holds_are_registered_each_under_its_own_parent() {
    let heap = heap();
    let noun = |text: &str| heap.parse(text).unwrap();
    let (old, new) = ("[[1 1] [1 0] 140]", "[[1 2] [1 0] 140]");
    let registrations = noun(&format!(
        "~[[%k ~ [[1 0] 140] ~] [%one [~ 3 0] {old} ~] [%one [~ 3 0] {new} ~[[%a 0 2] [%b 0 3]]] \
         [%add [~ 7 1] [[1 3] 0] ~] [%dec [~ 7 1] [[1 4] 0] ~] [%gone [~ 7 2] [[1 5] 0] ~]]"
    ));
    // The last has a registered battery under a stranger.
    let core = noun(&format!(
        "[[[1 3] 8 {old}] [[1 3] 9 {old}] [[1 4] 0 {new}] [[1 5] 0 [1 9] [1 0] 140] 0]"
    ));
    let mut sent = state(core, 1);
    sent.registrations = heap.root(registrations);

    let folder = write_image(&heap, &sent);
    write_rock(folder.path(), &heap, &sent, GO_ON).unwrap();
    let read = [
        read_image(folder.path()),
        read_rock(folder.path(), 1, GO_ON),
    ];
    for (other, got) in read.map(Result::unwrap) {
        assert_eq!(
            labels(other.get(&got.registrations)),
            ["/k0", "/k0/one1", "/k0/one1/add3", "/k0/one2++"]
        );
    }

    // With the same hooks the two versions are one location, and `dec` belongs under either.
    sent.registrations = heap.root(noun(&format!(
        "~[[%k ~ [[1 0] 140] ~] [%one [~ 3 0] {old} ~] [%one [~ 3 0] {new} ~] \
         [%dec [~ 7 1] [[1 4] 0] ~]]"
    )));
    let (other, got) = read_image(write_image(&heap, &sent).path()).unwrap();
    assert!(labels(other.get(&got.registrations)).contains(&"/k0/one2/dec4".into()));
}

#[test]
fn a_core_with_two_names_has_one_location_so_that_its_children_are_never_orphans() {
    let heap = heap();
    let registrations = "~[[%a ~ [[1 0] 7] ~] [%b ~ [[1 0] 7] ~] [%c [~ 7 1] [[1 1] 0] ~]]";
    let mut cold = jets::cold(heap.parse(registrations).unwrap()).unwrap();
    cold.sort_by_key(|entry| entry.at(5).unwrap().u64().unwrap());
    let root = "[[0 0 7] %a ~]";
    let expected = format!(
        "~[[[1 0] 0 [[7 {root}] ~ ~] ~] [[1 1] 0 ~ ~[[7 [{root} [1 7 {root}] %c ~] ~ ~]]]]"
    );
    assert_eq!(heap.list(cold), heap.parse(&expected).unwrap());
}

/// Hoon's `+put:by`, for keys that are atoms.
fn put<'h>(map: Noun<'h>, key: Noun<'h>, value: u64) -> Noun<'h> {
    let heap = map.heap();
    let Ok([pair, left, right]) = map.tuple() else {
        return heap.noun(((key, value), 0, 0));
    };
    let gor = |key: Noun<'h>| (key.mug(), key.u64().unwrap());
    let mor = |key: Noun<'h>| (heap.noun(u64::from(key.mug())).mug(), key.u64().unwrap());
    let here = pair.head().unwrap();
    if here == key {
        return heap.noun(((key, value), left, right));
    }
    let goes_left = gor(key) < gor(here);
    let branch = put(if goes_left { left } else { right }, key, value);
    let [top, inner_left, inner_right] = branch.tuple().unwrap();
    match (goes_left, mor(here) < mor(top.head().unwrap())) {
        (true, true) => heap.noun((pair, branch, right)),
        (false, true) => heap.noun((pair, left, branch)),
        (true, false) => heap.noun((top, inner_left, pair, inner_right, right)),
        (false, false) => heap.noun((top, (pair, left, inner_left), inner_right)),
    }
}

#[test]
fn a_map_is_what_putting_its_pairs_one_by_one_gives() {
    let (heap, mut rng) = (heap(), fastrand::Rng::with_seed(1));
    let twins = twins(&heap);
    for count in 0..100 {
        let keys = (0..count).map(|_| heap.noun(rng.u64(..80))).chain(twins);
        let pairs: Vec<_> = keys.zip(0..).collect();
        let slow = (pairs.iter()).fold(heap.noun(0), |map, &(key, value)| put(map, key, value));
        let pairs = pairs.iter().map(|&(key, value)| (key, heap.noun(value)));
        assert_eq!(treap::map(&heap, pairs.collect()), slow);
    }
}

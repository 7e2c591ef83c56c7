//! A compaction gives the same noun, with no garbage and no part twice, in however little memory.

use std::collections::HashMap;

use fastrand::Rng;
use vere_noun::{IMAGE_PAGE_BYTES, Noun};

use super::*;
use crate::Compaction;

/// Adds nouns to `pool`, many equal to each other and many shared, and drops some.
fn churn(heap: &Heap, pool: &mut Vec<Root>, rng: &mut Rng, count: usize) {
    for _ in 0..count {
        let noun = match rng.u8(..10) {
            _ if pool.len() < 2 => heap.noun(rng.u64(..3)),
            0 => heap.noun(rng.u64(..3)),
            1 => heap.noun(&vec![rng.u8(1..3); 8 * rng.usize(1..4)][..]),
            2 if rng.u8(..20) == 0 => {
                // These differ only in the middle.
                let mut bytes = vec![1; 40_000];
                bytes[20_000] = rng.u8(..3);
                heap.noun(&bytes[..])
            }
            _ => {
                let mut pick =
                    || &pool[pool.len() - 1 - rng.usize(..pool.len()) % rng.usize(1..999)];
                heap.cell(pick(), pick())
            }
        };
        pool.push(heap.root(noun));
        if rng.bool() {
            pool.swap_remove(rng.usize(..pool.len()));
        }
    }
}

/// The size of the noun if no part were there twice. The slow way, to check the fast.
fn least_bytes(whole: Noun<'_>) -> u64 {
    let (mut numbers, mut distinct, mut bytes) = (HashMap::new(), HashMap::new(), 0);
    let mut stack = vec![whole];
    while let Some(&noun) = stack.last() {
        let (key, size) = match noun.cell() {
            Ok((head, tail)) => {
                let is_new = |half: &Noun<'_>| !numbers.contains_key(&half.word());
                if let Some(half) = [head, tail].into_iter().find(is_new) {
                    stack.push(half);
                    continue;
                }
                (Ok((numbers[&head.word()], numbers[&tail.word()])), 20)
            }
            Err(_) => {
                let digits = noun.atom().unwrap().words().to_vec();
                let size = (12 + 8 * digits.len() as u64) * u64::from(!noun.word().is_direct());
                (Err(digits), size)
            }
        };
        let next: usize = distinct.len();
        let number = *distinct.entry(key).or_insert(next);
        bytes += size * u64::from(number == next);
        numbers.insert(noun.word(), number);
        stack.pop();
    }
    bytes
}

fn started() -> (Pier, Started, Kernel) {
    let pier = create_on(&Memory::new(0)).unwrap();
    let ship = start(&pier).unwrap();
    (pier, ship, Kernel::from(None))
}

fn jam(kernel: &Kernel) -> Vec<u8> {
    kernel.heap.get(&kernel.root).jam().unwrap()
}

fn settle(ship: &mut Started, kernel: &Kernel) -> Compaction {
    loop {
        match ship.snapshots.poll_compaction(&kernel.heap).unwrap() {
            Compaction::Running => std::thread::sleep(std::time::Duration::from_millis(1)),
            standing => return standing,
        }
    }
}

#[test]
fn every_part_is_kept_once() {
    for seed in 0..4 {
        let (_pier, mut ship, mut kernel) = started();
        let mut pool = Vec::new();
        churn(&kernel.heap, &mut pool, &mut Rng::with_seed(seed), 20_000);
        // A long list merges only if every one of its cells does.
        let [left, right] = [(); 2].map(|()| kernel.heap.list(0..20_000));
        let some = kernel.heap.list(pool.iter().step_by(2));
        kernel.root = kernel.heap.root((left, right, some));
        let (before, least) = (jam(&kernel), least_bytes(kernel.heap.get(&kernel.root)));
        let saved = kernel.compact(&mut ship.snapshots).unwrap();
        assert_eq!(saved.image_bytes, least.next_multiple_of(IMAGE_PAGE_BYTES));
        assert!(jam(&kernel) == before);
    }
}

#[test]
fn the_ship_may_go_on_and_take_up_nouns_that_were_garbage() {
    // With no memory to speak of, the tables go to their files all the time.
    for (seed, memory_bytes) in [(0, 0), (1, 0), (2, 64 << 10), (3, BUDGET)] {
        let (pier, mut ship, mut kernel) = started();
        let (mut pool, mut rng) = (Vec::new(), Rng::with_seed(seed));
        for round in 0..4 {
            churn(&kernel.heap, &mut pool, &mut rng, 8_000);
            let some = pool.iter().skip(round).step_by(50);
            kernel.root = kernel.heap.root(kernel.heap.list(some));
            kernel.save(&mut ship.snapshots).unwrap();
            match round {
                0 => (ship
                    .snapshots
                    .begin_compaction(&kernel.heap, memory_bytes, true))
                .unwrap(),
                1 | 2 => assert_eq!(settle(&mut ship, &kernel), Compaction::Ready),
                _ => {}
            }
        }
        let compacted = Kernel::from(ship.snapshots.finish_compaction(&kernel.heap).ok());
        assert!(jam(&compacted) == jam(&kernel));
        drop(ship);
        assert!(jam(&Kernel::from(start(&pier).unwrap().snapshot)) == jam(&kernel));
        assert_eq!(pier.snapshots().unwrap().len(), 1);
    }
}

#[test]
fn unless_it_is_forced_it_writes_only_if_there_is_garbage_or_much_to_merge() {
    for (distinct, standing) in [(100, Compaction::Idle), (10, Compaction::Ready)] {
        let (pier, mut ship, mut kernel) = started();
        kernel.save(&mut ship.snapshots).unwrap();
        let atom = |index: u8| kernel.heap.noun(&vec![1 + index % distinct; 4096][..]);
        kernel.root = kernel.heap.root(kernel.heap.list((0..100).map(atom)));
        kernel.save(&mut ship.snapshots).unwrap();
        assert!(ship.snapshots.compaction_due());
        let sizes = pier.sizes().unwrap();
        (ship.snapshots.begin_compaction(&kernel.heap, BUDGET, false)).unwrap();
        assert_eq!(settle(&mut ship, &kernel), standing);
        assert_eq!(
            ship.snapshots.compaction_due(),
            standing != Compaction::Idle
        );
        ship.snapshots.abandon_compaction();
        assert_eq!(pier.sizes().unwrap(), sizes);
    }
}

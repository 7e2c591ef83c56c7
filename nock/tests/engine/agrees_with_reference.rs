//! The engine gives the product, the crash and the trace that the rules give.

use std::ops::Range;

use proptest::test_runner::{RngAlgorithm, TestRng};
use vere_nock::reference::{Outcome, evaluate};
use vere_nock::{Machine, Mote};
use vere_noun::{Heap, Noun, Root};

use crate::formulas::{GATES, Generator, namespace};
use super::machine;
use crate::{MINK, gate, parse, run};

/// The jet does not equal this, so no random gate may.
const MINK_ARM: &str = "[1 %mink] 0 0";

/// A forced collection visits all that a machine has kept, so a long run takes new ones.
const CASES_PER_MACHINE: u64 = 5000;

/// `VERE_FORMULAS` asks for a longer run.
fn cases() -> u64 {
    std::env::var("VERE_FORMULAS").map_or(super::CASES, |count| count.parse().unwrap())
}

/// The outcome as `+mink` gives it.
fn tone<'h>(heap: &'h Heap, outcome: Outcome<'h>) -> Option<Noun<'h>> {
    match outcome {
        Outcome::Product(product) => Some(heap.cell(0, product)),
        Outcome::Blocked(path) => Some(heap.cell(1, path)),
        Outcome::Crashed(trace) => Some(heap.cell(2, trace)),
        Outcome::Unfinished => None,
    }
}

/// Compares a direct run and a virtual one, and gives the tag of the virtual one's tone.
fn compare(machine: &mut Machine, mink: &Root, subject: &Root, formula: &Root) -> Option<u64> {
    let heap = machine.heap();
    let expect = |namespace| {
        Some(heap.root(tone(
            heap,
            evaluate(heap.get(subject), heap.get(formula), namespace, 20_000),
        )?))
    };
    let (direct, virtualized) = (expect(None)?, expect(Some(&namespace))?);
    let sample = heap.root(((subject, formula), (0, 12), 0, 0));

    let found = match machine.nock(subject, formula) {
        Ok(product) => machine.heap().root((0, &product)),
        Err(crash) => {
            assert_eq!(crash.mote, Mote::Exit);
            machine.heap().root((2, &crash.trace))
        }
    };
    let found_virtually = machine.slam(mink, &sample).unwrap();
    let heap = machine.heap();
    for (found, expected) in [(&found, &direct), (&found_virtually, &virtualized)] {
        assert_eq!(
            heap.get(found),
            heap.get(expected),
            "on {:?}",
            heap.cell(subject, formula)
        );
    }
    heap.get(&virtualized).head().unwrap().u64().ok()
}

/// Gives how many had a product, were blocked, and crashed.
fn random_formulas(stress: bool, seeds: Range<u64>) -> [u64; 3] {
    let mut tones = [0; 3];
    let jets: Vec<_> = GATES.iter().map(|gate| gate.0).chain([MINK]).collect();
    let mut machine = machine(1 << 30, &jets);
    let mink = run(&mut machine, &gate("mink", MINK_ARM)).unwrap();
    let makers = GATES.map(|(jet, arm)| parse(&machine, &gate(jet.path, arm)));
    let gates = GATES.map(|(jet, arm)| run(&mut machine, &gate(jet.path, arm)).unwrap());
    if stress {
        machine.stress_collector();
    }
    for case in seeds {
        let mut seed = [u8::from(stress); 32];
        seed[..8].copy_from_slice(&case.to_le_bytes());
        let (heap, rng) = (
            machine.heap(),
            TestRng::from_seed(RngAlgorithm::ChaCha, &seed),
        );
        let mut generator = Generator {
            heap,
            rng,
            fault_rate: [12, 50, 1000][(case % 3) as usize],
            makers: makers.iter().map(|maker| heap.get(maker)).collect(),
            gates: gates.iter().map(|gate| heap.get(gate)).collect(),
        };
        let subject = generator.subject();
        let formula = heap.root(generator.formula(subject, 2 + (case % 6) as u32));
        // Machine code is made for one subject, and must be right for others too.
        let other = heap.root(generator.changed(subject));
        let subject = heap.root(subject);
        if let Some(tag) = compare(&mut machine, &mink, &subject, &formula) {
            tones[tag as usize] += 1;
        }
        compare(&mut machine, &mink, &other, &formula);
        match case % 500 {
            0 => machine.rest(),
            _ => machine.tidy(),
        }
    }
    tones
}

fn many_random_formulas(stress: bool, cases: u64) {
    let first = std::env::var("VERE_FIRST_FORMULA").map_or(0, |first| first.parse().unwrap());
    let (end, mut tones) = (first + cases, [0; 3]);
    for start in (first..end).step_by(CASES_PER_MACHINE as usize) {
        let more = random_formulas(stress, start..end.min(start + CASES_PER_MACHINE));
        tones = std::array::from_fn(|tone| tones[tone] + more[tone]);
    }
    println!("products, blocks and crashes: {tones:?}; the reference did not finish the rest");
    // The generator must go on reaching all three outcomes.
    assert!(
        tones[0] > cases / 3 && tones[1] > cases / 400 && tones[2] > cases / 10,
        "{tones:?}"
    );
}

#[test]
fn on_random_formulas() {
    many_random_formulas(false, cases());
}

#[test]
fn on_random_formulas_with_a_collection_at_every_safe_point() {
    many_random_formulas(true, cases() / 2);
}

/// Formulas past the compiler's limits on depth and size, which it splits.
#[test]
fn on_formulas_that_are_split() {
    let mut machine = machine(1 << 30, &[MINK]);
    let mink = run(&mut machine, &gate("mink", MINK_ARM)).unwrap();
    for last in [(0, 1), (0, 0)] {
        let heap = machine.heap();
        let deep = (0..120).fold(heap.noun(last), |rest, n| {
            heap.noun((11, ("mean", (1, n), 0, 1), 8, (4, 1, n), (0, 2), rest))
        });
        let test = (0..300).fold(heap.noun((3, last)), |rest, n| {
            heap.noun((6, (5, (1, n), 0, 1), (1, 0), rest))
        });
        let wide = (0..12).fold(heap.noun((2, (4, 0, 1), 1, 0, 1)), |half, _| {
            heap.cell(half, half)
        });
        let formulas = [
            deep,
            heap.noun((6, test, (1, 7), 1, 8)),
            heap.cell((7, wide, 0, 4096), last),
        ]
        .map(|formula| heap.root(formula));
        for formula in formulas {
            let subject = machine.heap().root(1000);
            let heap = machine.heap();
            let expected = heap.root(
                tone(
                    heap,
                    evaluate(heap.get(&subject), heap.get(&formula), None, 1 << 20),
                )
                .unwrap(),
            );
            let sample = heap.root(((&subject, &formula), 0));
            let found = machine.slam(&mink, &sample).unwrap();
            assert_eq!(machine.heap().get(&found), machine.heap().get(&expected));
        }
    }
}

#[test]
fn on_axes_of_every_width() {
    let mut machine = machine(1 << 30, &[MINK]);
    let mink = run(&mut machine, &gate("mink", MINK_ARM)).unwrap();
    for steps in 1..100 {
        let heap = machine.heap();
        let axis = heap.wide(1 << steps | 0x9_2492_4924_9249_2492_4924_9249 >> (100 - steps));
        let tree = (0..98).fold(heap.noun((1, 5)), |half, _| heap.cell(half, half));
        let subject = heap.root(tree);
        let edit = heap.noun((10, (axis, 1, 4, 1, 6), 0, 1));
        for formula in [heap.noun((0, axis)), edit, heap.noun((9, axis, edit))]
            .map(|formula| heap.root(formula))
        {
            assert!(compare(&mut machine, &mink, &subject, &formula).is_some());
        }
    }
}

/// Here the two ways to one join have saved different registers in one slot of the frame.
#[test]
fn on_a_join_whose_ways_disagree() {
    assert_eq!(random_formulas(true, 58683..58684).iter().sum::<u64>(), 1);
}

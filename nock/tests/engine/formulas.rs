//! Random formulas. Blind ones nearly all crash at once, so each is made for a known subject, by
//! running its parts on the reference evaluator as they are chosen.

use proptest::prelude::Rng;
use proptest::test_runner::TestRng;
use vere_nock::jet::{Bail, Body, Jet, Math};
use vere_nock::reference::{Outcome, evaluate};
use vere_noun::{Heap, Noun};

use crate::jet;

pub struct Generator<'h> {
    pub heap: &'h Heap,
    pub rng: TestRng,
    /// One formula in this many is made to fail.
    pub fault_rate: u64,
    /// Formulas that make the [`GATES`].
    pub makers: Vec<Noun<'h>>,
    /// Those gates, and any others that have been put in the subject.
    pub gates: Vec<Noun<'h>>,
}

/// Jets, each with Nock that equals it. They decline often, so that the Nock runs too.
pub const GATES: [(Jet, &str); 5] = [
    (
        jet("dec", Body::Math(Math::Dec, |_| Err(Bail::Punt))),
        "6 [3 0 6] [0 0] 6 [5 [1 0] 0 6] [11 [%mean 0 6] 0 0] \
         9 2 [1 6 [5 [0 7] 4 0 6] [0 6] 9 2 10 [6 4 0 6] 0 1] [1 0] 0 6",
    ),
    (
        jet("add", Body::Math(Math::Add, |_| Err(Bail::Punt))),
        "6 [3 0 12] [0 0] 9 2 [1 6 [5 [0 6] 0 14] [0 15] 9 2 10 [6 4 0 6] 10 [15 4 0 15] 0 1] [1 0] 0 6",
    ),
    (
        jet(
            "swap",
            Body::Gate(|sample| Ok(sample.heap().cell(sample.tail()?, sample.head()?))),
        ),
        "[0 13] 0 12",
    ),
    (
        jet(
            "head",
            Body::Core(|core| core.at(12).map_err(|_| Bail::Exit)),
        ),
        "0 12",
    ),
    (
        jet(
            "kept",
            Body::Cached {
                key: |core| Ok(core.at(6)?),
                keep: |_, _| true,
            },
        ),
        "[0 6] 3 0 6",
    ),
];

/// The namespace of the tests: the reference is the answer.
pub fn namespace(query: Noun<'_>) -> Noun<'_> {
    query.head().unwrap()
}

impl<'h> Generator<'h> {
    fn below(&mut self, bound: u64) -> u64 {
        self.rng.next_u64() % bound
    }

    pub fn noun(&mut self, depth: u32) -> Noun<'h> {
        match self.below(if depth == 0 { 8 } else { 24 }) {
            0..6 => self.heap.noun(self.below(5)),
            6 => self.heap.wide((1 << 63) - 2 + u128::from(self.below(4))),
            7 => self.heap.wide((1 << 64) - 2 + u128::from(self.below(4))),
            _ => self.heap.cell(self.noun(depth - 1), self.noun(depth - 1)),
        }
    }

    /// A noun that often has gates in it.
    pub fn subject(&mut self) -> Noun<'h> {
        let mut subject = self.noun(5);
        for _ in 0..self.below(4) {
            if self.below(2) == 0 {
                let payload = self.heap.cell(self.noun(2), self.noun(1));
                let arm = self.formula(self.heap.cell(0, payload), 2);
                self.gates.push(self.heap.cell(arm, payload));
            }
            subject = self.heap.cell(self.gate(), subject);
        }
        subject
    }

    fn gate(&mut self) -> Noun<'h> {
        let from_last = self.below(self.gates.len() as u64) * self.below(2);
        self.gates[self.gates.len() - 1 - from_last as usize]
    }

    /// The noun with one part replaced.
    pub fn changed(&mut self, noun: Noun<'h>) -> Noun<'h> {
        let gates = self.gates_in(noun);
        let (axis, part) = match self.below(2) {
            0 if !gates.is_empty() => (gates[self.below(gates.len() as u64) as usize], self.gate()),
            _ => (self.axis(noun), self.noun(1)),
        };
        noun.edit(self.heap.noun(axis).atom().unwrap(), part)
            .unwrap()
    }

    /// The axes of gates near the top of a noun.
    fn gates_in(&self, noun: Noun<'h>) -> Vec<u64> {
        (1..256)
            .filter(|&axis| noun.at(axis).is_ok_and(|part| self.gates.contains(&part)))
            .collect()
    }

    /// An axis that the noun has.
    fn axis(&mut self, mut noun: Noun<'h>) -> u64 {
        let mut axis = 1;
        while let Ok(halves) = noun.tuple::<2>()
            && axis < 1 << 62
            && self.below(5) > 0
        {
            let side = self.below(2);
            (noun, axis) = (halves[side as usize], axis * 2 + side);
        }
        axis
    }

    /// A formula and its product, or 0 if it has none.
    fn part(&mut self, subject: Noun<'h>, depth: u32) -> (Noun<'h>, Noun<'h>) {
        let formula = self.formula(subject, depth);
        match evaluate(subject, formula, Some(&namespace), 2000) {
            Outcome::Product(product) => (formula, product),
            _ => (formula, self.heap.noun(0)),
        }
    }

    fn trace_hint(&mut self, subject: Noun<'h>, body: Noun<'h>) -> Noun<'h> {
        let tag = ["spot", "mean", "hunk", "lose"][self.below(4) as usize];
        let depth = self.below(3) as u32;
        self.heap
            .noun((11, (tag, self.formula(subject, depth)), body))
    }

    /// A test as `?=` makes it, of a cell's tag or of an atom.
    fn tag_test(&mut self, axis: u64, of_head: bool) -> Noun<'h> {
        let (heap, tag) = (self.heap, self.below(5));
        if !of_head {
            return heap.noun((5, (1, tag), 0, axis));
        }
        let mut head = heap.noun((5, (1, tag), 0, axis * 2));
        if self.below(4) == 0 {
            head = heap.noun((6, head, (3, 0, axis * 2 + 1), 1, 1));
        }
        heap.noun((6, (3, 0, axis), head, 1, 1))
    }

    fn test(&mut self, subject: Noun<'h>, depth: u32) -> Noun<'h> {
        let (heap, less) = (self.heap, depth.saturating_sub(1));
        if self.below(self.fault_rate) == 0 {
            return self.formula(subject, less);
        }
        match self.below(if depth == 0 { 4 } else { 11 }) {
            0 => heap.noun((1, self.below(2))),
            1 => heap.noun((3, self.formula(subject, less))),
            2 => heap.noun((5, self.formula(subject, less), self.formula(subject, less))),
            3 => {
                let axis = self.axis(subject);
                self.tag_test(axis, true)
            }
            4..8 => {
                let [yes, no] = [0, 1].map(|_| {
                    if self.below(2) == 0 {
                        heap.noun((1, self.below(2)))
                    } else {
                        self.test(subject, less)
                    }
                });
                heap.noun((6, self.test(subject, less), yes, no))
            }
            8 => {
                let body = self.test(subject, less);
                self.trace_hint(subject, body)
            }
            9 => {
                let (head, value) = self.part(subject, less);
                heap.noun((8, head, self.test(heap.cell(value, subject), less)))
            }
            _ => heap.noun((2, (0, 1), 1, self.test(subject, less))),
        }
    }

    fn fault(&mut self, subject: Noun<'h>, depth: u32) -> Noun<'h> {
        let heap = self.heap;
        match self.below(8) {
            0 => heap.noun((0, 0)),
            1 => heap.noun((0, self.noun(0))),
            2 => heap.noun((self.below(14), self.noun(3))),
            3 => heap.noun((9, self.noun(0), self.formula(subject, depth))),
            4 => heap.noun((
                10,
                (self.noun(0), self.formula(subject, depth)),
                self.formula(subject, depth),
            )),
            5 => heap.noun((
                9,
                2,
                10,
                (6, self.formula(subject, depth)),
                self.formula(subject, depth),
            )),
            6 => heap.noun((
                12,
                self.formula(subject, depth),
                self.formula(subject, depth),
            )),
            _ => heap.noun((4, self.formula(subject, depth))),
        }
    }

    pub fn formula(&mut self, subject: Noun<'h>, depth: u32) -> Noun<'h> {
        let (heap, less) = (self.heap, depth.saturating_sub(1));
        if self.below(self.fault_rate) == 0 {
            return self.fault(subject, less);
        }
        match self.below(if depth == 0 { 3 } else { 29 }) {
            0 | 1 => heap.noun((0, self.axis(subject))),
            2 => heap.noun((1, self.noun(2))),
            3..6 => heap.cell(self.formula(subject, less), self.formula(subject, less)),
            6 => {
                let (first, value) = self.part(subject, less);
                heap.noun((2, first, 1, self.formula(value, less)))
            }
            7 => self.test(subject, less),
            8 => match self.part(subject, less) {
                (formula, value) if value.is_atom() => heap.noun((4, formula)),
                (formula, _) => formula,
            },
            9..12 => heap.noun((
                6,
                self.test(subject, less),
                self.formula(subject, less),
                self.formula(subject, less),
            )),
            12 => {
                let (first, value) = self.part(subject, less);
                heap.noun((7, first, self.formula(value, less)))
            }
            13 | 14 => {
                let (head, value) = self.part(subject, less);
                heap.noun((8, head, self.formula(heap.cell(value, subject), less)))
            }
            15 => {
                let (target, value) = self.part(subject, less);
                heap.noun((10, (self.axis(value), self.formula(subject, less)), target))
            }
            16 | 17 => self.call(subject, less),
            18..21 => {
                let body = self.formula(subject, less);
                self.trace_hint(subject, body)
            }
            21 => {
                let tag = [
                    "memo", "memo", "slog", "fast", "bout", "hand", "spin", "drop",
                ][self.below(8) as usize];
                let hint = if self.below(4) == 0 {
                    heap.noun(tag)
                } else {
                    heap.cell(tag, self.formula(subject, less / 2))
                };
                let hinted = heap.noun((11, hint, self.formula(subject, less)));
                heap.cell(hinted, hinted)
            }
            24 | 25 => self.slam(subject, less),
            26..29 => self.repeat(subject, less),
            22 => heap.noun((
                12,
                ((1, 0), (1, 0), self.formula(subject, less)),
                self.formula(subject, 0),
            )),
            _ => {
                let (axis, of_head) = (self.axis(subject), self.below(2) == 0);
                let last = self.formula(subject, less / 2);
                (0..self.below(7)).fold(last, |rest, _| {
                    heap.noun((
                        6,
                        self.tag_test(axis, of_head),
                        self.formula(subject, less / 2),
                        rest,
                    ))
                })
            }
        }
    }

    /// Calls a gate of the subject, or a jetted one that it makes.
    fn slam(&mut self, subject: Noun<'h>, depth: u32) -> Noun<'h> {
        let (heap, found) = (self.heap, self.gates_in(subject));
        let gate = match self.below(4) {
            1.. if !found.is_empty() => {
                heap.noun((0, found[self.below(found.len() as u64) as usize]))
            }
            _ => {
                let index = self.below(self.makers.len() as u64);
                self.makers[index as usize]
            }
        };
        let sample = match self.below(3) {
            0 => self.formula(subject, depth),
            1 => heap.cell(self.formula(subject, 0), self.formula(subject, 0)),
            _ => heap.noun(((1, self.below(4)), 0, self.axis(subject))),
        };
        heap.noun((9, 2, 10, (6, sample), gate))
    }

    /// A core of two arms over `[count subject]`, which call each other or themselves a few times.
    fn repeat(&mut self, subject: Noun<'h>, depth: u32) -> Noun<'h> {
        let (heap, turns) = (self.heap, self.below(6));
        let core = heap.noun((0, 0, subject));
        let arms = [(); 2].map(|()| {
            let (done, again) = (self.formula(core, depth / 2), self.again(core, depth));
            heap.noun((6, (5, (1, turns), 0, 6), done, again))
        });
        heap.noun((9, 4, (1, arms[0], arms[1]), (1, 0), 0, 1))
    }

    /// The next turn of such a core, perhaps with a change to the subject.
    fn again(&mut self, core: Noun<'h>, depth: u32) -> Noun<'h> {
        let (heap, less) = (self.heap, depth.saturating_sub(1));
        match self.below(if depth == 0 { 3 } else { 8 }) {
            0..3 => {
                let mut next = heap.noun((10, (6, 4, 0, 6), 0, 1));
                let inner = self.axis(core.at(7).unwrap());
                if self.below(3) > 0 && inner < 1 << 60 {
                    let axis = 7 << inner.ilog2() | inner & ((1 << inner.ilog2()) - 1);
                    next = heap.noun((10, (axis, self.formula(core, less / 2)), next));
                }
                heap.noun((9, 4 + self.below(4) / 3, next))
            }
            3 => heap.noun((11, ("spot", 1, self.below(5)), self.again(core, less))),
            4 => {
                let body = self.again(core, less);
                self.trace_hint(core, body)
            }
            5 => heap.cell(self.formula(core, less / 2), self.again(core, less)),
            6 => heap.cell(self.again(core, less), self.formula(core, less / 2)),
            _ => heap.noun((
                6,
                self.test(core, less / 2),
                self.again(core, less),
                self.again(core, less),
            )),
        }
    }

    /// Makes a core with two arms over the subject, and calls one with a new sample.
    fn call(&mut self, subject: Noun<'h>, depth: u32) -> Noun<'h> {
        let heap = self.heap;
        let (sample, value) = self.part(subject, depth);
        let arm = self.formula(heap.noun((0, value, subject)), depth);
        let (battery, axis) =
            [(arm, 2), (heap.cell(arm, 0), 4), (heap.cell(0, arm), 5)][self.below(3) as usize];
        let mut core = heap.noun(((1, battery), (1, 0), 0, 1));
        if self.below(2) == 0 {
            // Hides the core's shape from the compiler.
            core = heap.noun((2, (0, 1), 1, core));
        }
        heap.noun((9, axis, 10, (6, sample), core))
    }
}

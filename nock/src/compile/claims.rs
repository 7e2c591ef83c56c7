//! What direct code takes for granted about its subject.
//!
//! The subject of one real call is the witness. When the compiler needs to know the code at some
//! place, it reads the witness and claims that every subject has the same there. Each claim is
//! checked on the way into the code, and a subject that fails one is left to the bytecode.

use std::collections::{BTreeMap, BTreeSet};

use vere_noun::raw::Word;
use vere_noun::{Heap, Noun};

/// An axis in the subject of a unit.
pub(crate) type Place = u64;

/// The axis `inner` within the axis `outer`, if that is a direct atom.
pub(crate) fn peg(outer: u64, inner: u64) -> Option<u64> {
    let steps = inner.checked_ilog2()?;
    (outer.ilog2() + steps < 63).then(|| outer << steps | inner & ((1 << steps) - 1))
}

/// The places on the way to `place`, from the whole subject down to itself.
fn way_to(place: Place) -> impl Iterator<Item = Place> {
    (0..=place.ilog2()).rev().map(move |steps| place >> steps)
}

/// One claim, as it is checked.
#[derive(Clone, Copy)]
pub(crate) struct Guard<N> {
    pub(crate) place: Place,
    /// The noun that must be there. With none, any cell will do.
    pub(crate) noun: Option<N>,
    /// Whether that is a whole library, which changes only when the kernel does.
    pub(crate) is_library: bool,
}

pub(super) struct Claims<'h> {
    witness: Noun<'h>,
    /// Places at or under which a claim has failed before.
    distrusted: &'h [Place],
    cells: BTreeSet<Place>,
    /// Whether each is a library.
    nouns: BTreeMap<Place, bool>,
    /// The places that the code reads into.
    opened: BTreeSet<Place>,
}

impl<'h> Claims<'h> {
    pub(super) fn new(witness: Noun<'h>, distrusted: &'h [Place]) -> Self {
        Claims {
            witness,
            distrusted,
            cells: BTreeSet::new(),
            nouns: BTreeMap::new(),
            opened: BTreeSet::new(),
        }
    }

    pub(super) fn heap(&self) -> &'h Heap {
        self.witness.heap()
    }

    /// How many claims there are. It only rises.
    pub(super) fn len(&self) -> usize {
        self.cells.len() + self.nouns.len()
    }

    /// The noun at a place, if that has been claimed.
    pub(super) fn fixed(&self, place: Place) -> Option<Word> {
        way_to(place).find(|outer| self.nouns.contains_key(outer))?;
        Some(self.witness.at(place).ok()?.word())
    }

    /// The same, for a place that the code reads.
    pub(super) fn read(&mut self, place: Place) -> Option<Word> {
        self.opened
            .extend(way_to(place).filter(|&outer| outer != place));
        self.fixed(place)
    }

    pub(super) fn is_opened(&self, place: Place) -> bool {
        self.opened.contains(&place)
    }

    /// How many of the first steps to `axis` from `start` cannot crash.
    pub(super) fn sure_steps(&self, start: Place, axis: u64) -> u8 {
        let from = way_to(axis).take(axis.ilog2() as usize);
        let is_cell =
            |&inner: &u64| peg(start, inner).is_some_and(|place| self.cells.contains(&place));
        from.take_while(is_cell).count() as u8
    }

    /// The cell that the witness has at a place, if it could be claimed.
    pub(super) fn claimable(&self, place: Place) -> Option<Noun<'h>> {
        let is_trusted = !way_to(place).any(|outer| self.distrusted.contains(&outer));
        self.witness
            .at(place)
            .ok()
            .filter(|noun| is_trusted && noun.is_cell())
    }

    /// Claims that a [`claimable`](Self::claimable) place holds a cell.
    pub(super) fn claim_cell(&mut self, place: Place) {
        self.cells.extend(way_to(place));
    }

    /// Claims the noun at a [`claimable`](Self::claimable) place other than 1. A library that holds
    /// it is claimed instead, as one comparison then settles all the code there.
    pub(super) fn claim_noun(&mut self, place: Place, is_library: impl Fn(Noun<'h>) -> bool) {
        if self.fixed(place).is_some() {
            return;
        }
        let is_library = |&outer: &Place| self.witness.at(outer).is_ok_and(&is_library);
        let library = way_to(place).skip(1).find(is_library);
        let place = library.unwrap_or(place);
        self.claim_cell(place >> 1);
        self.nouns.insert(place, library.is_some());
    }

    /// Every claim that others do not imply, each after that of the cell that holds it.
    pub(super) fn guards(&self) -> Vec<Guard<Word>> {
        let (mut guards, mut places) = (Vec::new(), vec![1]);
        while let Some(place) = places.pop() {
            if let Some(&is_library) = self.nouns.get(&place) {
                guards.push(Guard {
                    place,
                    noun: self.fixed(place),
                    is_library,
                });
            } else if self.cells.contains(&place) {
                guards.push(Guard {
                    place,
                    noun: None,
                    is_library: false,
                });
                places.extend([3, 2].into_iter().filter_map(|side| peg(place, side)));
            }
        }
        guards
    }

    /// The least noun that bears out the claims at and under a place. Recurses at most 63 deep.
    pub(super) fn stand_in(&self, place: Option<Place>) -> Noun<'h> {
        match place {
            Some(place) if self.fixed(place).is_some() => {
                self.witness.at(place).expect("it is fixed")
            }
            Some(place) if self.cells.contains(&place) => self
                .heap()
                .cell(self.stand_in(peg(place, 2)), self.stand_in(peg(place, 3))),
            _ => self.heap().noun(0),
        }
    }
}

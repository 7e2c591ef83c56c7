//! The compiler's own nouns: names, literals and formulas.
//!
//! They are interned, and a cell is always numbered after its parts, so a walk over a noun is a
//! loop over numbers.

use std::sync::Arc;

use dashu_int::UBig;
use serde::{Deserialize, Serialize};
use vere_noun::{Heap, Noun, murmur3};

use crate::intern::Interner;

/// Set in a constant that is a number in the table. Any other is the atom itself.
const STORED: u32 = 1 << 31;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub(crate) struct Const(u32);

/// A term, such as a face or an aura.
pub(crate) type Name = Const;

impl Const {
    /// Also `~`, yes, and the name `$`.
    pub(crate) const ZERO: Const = Const(0);
    pub(crate) const ONE: Const = Const(1);

    pub(crate) const fn small(value: u32) -> Const {
        assert!(value < STORED);
        Const(value)
    }

    /// A term of up to four letters.
    pub(crate) const fn short(term: &str) -> Const {
        let (bytes, mut value, mut index) = (term.as_bytes(), 0, 0);
        while index < bytes.len() {
            value |= (bytes[index] as u32) << (8 * index);
            index += 1;
        }
        Const::small(value)
    }

    pub(crate) fn loobean(yes: bool) -> Const {
        Const(u32::from(!yes))
    }

    pub(crate) fn as_small(self) -> Option<u32> {
        (self.0 < STORED).then_some(self.0)
    }

    pub(crate) fn number(self) -> Option<u32> {
        self.0.checked_sub(STORED)
    }

    pub(crate) fn numbered(number: u32) -> Const {
        Const(number | STORED)
    }
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Stored {
    /// Least significant byte first.
    Atom(Arc<[u8]>),
    Cell(Const, Const),
}

#[derive(Default)]
pub(crate) struct Consts {
    pub(crate) table: Interner<Stored>,
    /// Of the first constants of the table.
    mugs: Vec<u32>,
}

impl Consts {
    pub(crate) fn cell(&mut self, head: Const, tail: Const) -> Const {
        Const::numbered(self.table.intern(Stored::Cell(head, tail)))
    }

    pub(crate) fn tuple(&mut self, items: &[Const]) -> Const {
        let items = items.iter().copied().rev();
        let tuple = items.reduce(|tail, head| self.cell(head, tail));
        tuple.unwrap_or(Const::ZERO)
    }

    pub(crate) fn list(&mut self, items: &[Const]) -> Const {
        let items = items.iter();
        items.rfold(Const::ZERO, |tail, &head| self.cell(head, tail))
    }

    pub(crate) fn atom(&mut self, bytes: &[u8]) -> Const {
        let bytes = significant(bytes);
        let value = (bytes.len() <= 4)
            .then(|| (bytes.iter()).rfold(0, |value, &byte| value << 8 | u32::from(byte)));
        match value {
            Some(value @ ..STORED) => Const(value),
            _ => Const::numbered(self.table.intern(Stored::Atom(bytes.into()))),
        }
    }

    pub(crate) fn term(&mut self, text: &str) -> Const {
        self.atom(text.as_bytes())
    }

    pub(crate) fn big(&mut self, value: &UBig) -> Const {
        match u32::try_from(value) {
            Ok(value @ ..STORED) => Const(value),
            _ => self.atom(&value.to_le_bytes()),
        }
    }

    pub(crate) fn halves(&self, noun: Const) -> Option<(Const, Const)> {
        match *self.table.get(noun.number()?) {
            Stored::Cell(head, tail) => Some((head, tail)),
            Stored::Atom(_) => None,
        }
    }

    /// Least significant first. A cell has none.
    pub(crate) fn bytes(&self, atom: Const) -> Vec<u8> {
        match atom.number().map(|number| self.table.get(number)) {
            None => significant(&atom.0.to_le_bytes()).to_vec(),
            Some(Stored::Atom(bytes)) => bytes.to_vec(),
            Some(Stored::Cell(..)) => Vec::new(),
        }
    }

    /// Of a cell, 0.
    pub(crate) fn value(&self, atom: Const) -> UBig {
        match atom.number().map(|number| self.table.get(number)) {
            None => atom.0.into(),
            Some(Stored::Atom(bytes)) => UBig::from_le_bytes(bytes),
            Some(Stored::Cell(..)) => UBig::ZERO,
        }
    }

    /// A name as it is written.
    pub(crate) fn text(&self, name: Name) -> String {
        match name {
            Const::ZERO => "$".into(),
            _ => String::from_utf8_lossy(&self.bytes(name)).into_owned(),
        }
    }

    pub(crate) fn mug(&mut self, noun: Const) -> u32 {
        let Some(number) = noun.number() else {
            return atom_mug(&noun.0.to_le_bytes());
        };
        for next in self.mugs.len() as u32..=number {
            let mug = match *self.table.get(next) {
                Stored::Atom(ref bytes) => atom_mug(bytes),
                Stored::Cell(head, tail) => {
                    let both = u64::from(self.mug(head)) | u64::from(self.mug(tail)) << 32;
                    hash(0xdead_beef, 0xfffe, &both.to_le_bytes())
                }
            };
            self.mugs.push(mug);
        }
        self.mugs[number as usize]
    }

    /// Adds to `marked`, which is indexed by number, the parts of all that it holds.
    pub(crate) fn mark_parts(&self, marked: &mut [bool]) {
        for number in (0..marked.len()).rev() {
            if marked[number]
                && let Stored::Cell(head, tail) = *self.table.get(number as u32)
            {
                for part in [head, tail].into_iter().filter_map(Const::number) {
                    marked[part as usize] = true;
                }
            }
        }
    }

    pub(crate) fn export<'h>(&self, noun: Const, heap: &'h Heap) -> Noun<'h> {
        let count = noun.number().map_or(0, |number| number as usize + 1);
        let mut marked = vec![false; count];
        if let Some(last) = marked.last_mut() {
            *last = true;
        }
        self.mark_parts(&mut marked);
        let get = |made: &[Noun<'h>], noun: Const| match noun.number() {
            Some(number) => made[number as usize],
            None => heap.noun(u64::from(noun.0)),
        };
        let mut made = vec![heap.noun(0); count];
        for number in (0..count).filter(|&number| marked[number]) {
            made[number] = match self.table.get(number as u32) {
                Stored::Atom(bytes) => heap.noun(&bytes[..]),
                &Stored::Cell(head, tail) => heap.cell(get(&made, head), get(&made, tail)),
            };
        }
        get(&made, noun)
    }
}

fn significant(bytes: &[u8]) -> &[u8] {
    let last = bytes.iter().rposition(|&byte| byte != 0);
    &bytes[..last.map_or(0, |last| last + 1)]
}

pub(crate) fn atom_mug(bytes: &[u8]) -> u32 {
    hash(0xcafe_babe, 0x7fff, bytes)
}

fn hash(seed: u32, fallback: u32, bytes: &[u8]) -> u32 {
    let hashes = (seed..seed + 8).map(|seed| murmur3(seed, significant(bytes)));
    let mut folded = hashes.map(|full| (full >> 31) ^ (full & 0x7fff_ffff));
    folded.find(|&mug| mug != 0).unwrap_or(fallback)
}

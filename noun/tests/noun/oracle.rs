//! Nouns as plain trees, with each operation written the slow and obvious way.

use std::collections::HashMap;
use std::rc::Rc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use vere_noun::{Heap, Noun};

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Tree {
    /// Least significant byte first, with no zero last.
    Atom(Vec<u8>),
    Cell(Rc<Tree>, Rc<Tree>),
}

impl Tree {
    pub fn atom(bytes: &[u8]) -> Tree {
        let length = bytes.iter().rposition(|&byte| byte != 0);
        Tree::Atom(bytes[..length.map_or(0, |last| last + 1)].to_vec())
    }

    pub fn cell(head: Tree, tail: Tree) -> Tree {
        Tree::Cell(Rc::new(head), Rc::new(tail))
    }

    pub fn read(noun: Noun<'_>) -> Tree {
        match noun.cell() {
            Ok((head, tail)) => Tree::cell(Tree::read(head), Tree::read(tail)),
            Err(_) => Tree::Atom(noun.atom().unwrap().bytes().to_vec()),
        }
    }

    /// A noun in which no part is shared.
    pub fn build<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        match self {
            Tree::Atom(bytes) => heap.noun(&bytes[..]),
            Tree::Cell(head, tail) => heap.cell(head.build(heap), tail.build(heap)),
        }
    }

    pub fn leaves(&self) -> usize {
        match self {
            Tree::Atom(_) => 1,
            Tree::Cell(head, tail) => head.leaves() + tail.leaves(),
        }
    }

    pub fn mug(&self) -> u32 {
        let (seed, fallback, key) = match self {
            Tree::Atom(_) => (0xcafe_babe, 0x7fff, self.clone()),
            Tree::Cell(head, tail) => {
                let both = [head.mug().to_le_bytes(), tail.mug().to_le_bytes()].concat();
                (0xdead_beef, 0xfffe, Tree::atom(&both))
            }
        };
        let Tree::Atom(key) = key else { unreachable!() };
        (seed..seed + 8)
            .map(|seed| murmur3(seed, &key))
            .map(|hash| (hash >> 31) ^ (hash & 0x7fff_ffff))
            .find(|&mug| mug != 0)
            .unwrap_or(fallback)
    }

    pub fn jam(&self) -> Vec<u8> {
        let mut bits = Vec::new();
        self.jam_into(&mut bits, &mut HashMap::new());
        let byte = |bits: &[bool]| bits.iter().rfold(0, |byte, &bit| byte * 2 + u8::from(bit));
        bits.chunks(8).map(byte).collect()
    }

    fn jam_into<'t>(&'t self, out: &mut Vec<bool>, seen: &mut HashMap<&'t Tree, usize>) {
        let earlier = seen.get(self).map(|position| bits(&position.to_le_bytes()));
        seen.entry(self).or_insert(out.len());
        match (self, earlier) {
            (Tree::Atom(bytes), earlier)
                if earlier
                    .as_ref()
                    .is_none_or(|at| bits(bytes).len() <= at.len()) =>
            {
                out.push(false);
                out.extend(mat(bits(bytes)));
            }
            (_, Some(position)) => {
                out.extend([true, true]);
                out.extend(mat(position));
            }
            (Tree::Cell(head, tail), None) => {
                out.extend([true, false]);
                head.jam_into(out, seen);
                tail.jam_into(out, seen);
            }
            (Tree::Atom(_), None) => unreachable!(),
        }
    }

    /// Each step is true for the tail.
    pub fn edit(&self, steps: &[bool], value: &Tree) -> Option<Tree> {
        match (steps, self) {
            ([], _) => Some(value.clone()),
            (_, Tree::Atom(_)) => None,
            ([false, rest @ ..], Tree::Cell(head, tail)) => {
                Some(Tree::Cell(head.edit(rest, value)?.into(), tail.clone()))
            }
            ([true, rest @ ..], Tree::Cell(head, tail)) => {
                Some(Tree::Cell(head.clone(), tail.edit(rest, value)?.into()))
            }
        }
    }
}

fn bits(bytes: &[u8]) -> Vec<bool> {
    let all = (0..bytes.len() * 8).map(|index| bytes[index / 8] >> (index % 8) & 1 == 1);
    let mut bits: Vec<bool> = all.collect();
    while bits.pop_if(|bit| !*bit).is_some() {}
    bits
}

fn mat(value: Vec<bool>) -> Vec<bool> {
    let mut length = bits(&value.len().to_le_bytes());
    let zeros = vec![false; length.len()];
    length.pop();
    [zeros, vec![true], length, value].concat()
}

fn murmur3(seed: u32, key: &[u8]) -> u32 {
    let mut hash = seed;
    for block in key.chunks(4) {
        let word = block
            .iter()
            .rfold(0, |word, &byte| word << 8 | u32::from(byte));
        hash ^= word
            .wrapping_mul(0xcc9e_2d51)
            .rotate_left(15)
            .wrapping_mul(0x1b87_3593);
        if block.len() == 4 {
            hash = hash
                .rotate_left(13)
                .wrapping_mul(5)
                .wrapping_add(0xe654_6b64);
        }
    }
    hash ^= key.len() as u32;
    hash = (hash ^ hash >> 16).wrapping_mul(0x85eb_ca6b);
    hash = (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35);
    hash ^ hash >> 16
}

/// Small numbers, those beside a word's edges, text, and long ones.
pub fn atoms() -> impl Strategy<Value = Tree> {
    let edges = (
        prop::sample::select(&[31, 32, 62, 63, 64, 127][..]),
        0..3_u128,
    );
    prop_oneof![
        3 => vec(0..4_u8, 0..2),
        2 => edges.prop_map(|(bit, near)| ((1 << bit) + near - 1).to_le_bytes().to_vec()),
        1 => "[a-c]{1,12}".prop_map(String::into_bytes),
        2 => vec(any::<u8>(), 0..40),
    ]
    .prop_map(|bytes| Tree::atom(&bytes))
}

/// Trees whose parts often repeat: each cell is made of two earlier nouns.
pub fn trees() -> impl Strategy<Value = Tree> {
    let joins = vec(any::<(Index, bool)>(), 0..24);
    (vec(atoms(), 1..6), joins).prop_map(|(mut made, joins)| {
        for (other, swap) in joins {
            let (last, other) = (made[made.len() - 1].clone(), other.get(&made).clone());
            if last.leaves() + other.leaves() <= 200 {
                let (head, tail) = if swap { (other, last) } else { (last, other) };
                made.push(Tree::cell(head, tail));
            }
        }
        made.pop().unwrap()
    })
}

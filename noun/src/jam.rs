//! Hoon's `+jam`: a noun as bytes, with each repeated part written once.
//!
//! Equal parts are found by numbering them from the leaves up, not by their mugs. Along a list of
//! equal items the mugs fall into a cycle, and comparing the tails that share one takes cubic time.

use hashbrown::HashTable;

use crate::bits::BitWriter;
use crate::{Atom, Halt, Noun};

/// A distinct part of the noun. A cell holds the numbers of its head and tail.
#[derive(Clone, Copy, PartialEq)]
enum Part<'h> {
    Atom(Atom<'h>),
    Cell(u32, u32),
}

fn spread(key: u64) -> u64 {
    let product = u128::from(key) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

impl Part<'_> {
    fn hash(self) -> u64 {
        spread(match self {
            Part::Atom(atom) => atom.u64().unwrap_or_else(|_| atom.noun().mug().into()),
            Part::Cell(head, tail) => !(u64::from(head) << 32 | u64::from(tail)),
        })
    }
}

fn check(noun: Noun<'_>) -> Result<(), Halt> {
    match noun.heap().check() {
        Err(Halt::Interrupt) => Err(Halt::Interrupt),
        _ => Ok(()),
    }
}

/// The distinct parts, each after its own parts, so that the last is the whole.
fn number_parts(whole: Noun<'_>) -> Result<Vec<Part<'_>>, Halt> {
    let mut parts = Vec::new();
    let mut by_value: HashTable<u32> = HashTable::new();
    let mut by_address: HashTable<(u64, u32)> = HashTable::new();
    let mut number_of = |part| {
        let next = u32::try_from(parts.len()).map_err(|_| Halt::Memory)?;
        let is_same = |&number: &u32| parts[number as usize] == part;
        let entry = by_value.entry(Part::hash(part), is_same, |&n| {
            Part::hash(parts[n as usize])
        });
        let number = *entry.or_insert(next).get();
        parts.extend((number == next).then_some(part));
        Ok(number)
    };
    // Unfinished cells: the address, the tail, and the head's number once it is known.
    let mut open: Vec<(u64, Noun<'_>, Option<u32>)> = Vec::new();
    let mut noun = whole;
    loop {
        check(whole)?;
        let address = noun.word().0;
        let mut number = match noun.cell() {
            Err(_) => number_of(Part::Atom(Atom(noun)))?,
            Ok((head, tail)) => match by_address.find(spread(address), |seen| seen.0 == address) {
                Some(&(_, number)) => number,
                None => {
                    open.push((address, tail, None));
                    noun = head;
                    continue;
                }
            },
        };
        noun = loop {
            match open.pop() {
                None => return Ok(parts),
                Some((address, tail, None)) => {
                    open.push((address, tail, Some(number)));
                    break tail;
                }
                Some((address, _, Some(head))) => {
                    check(whole)?;
                    number = number_of(Part::Cell(head, number))?;
                    by_address
                        .insert_unique(spread(address), (address, number), |seen| spread(seen.0));
                }
            }
        };
    }
}

impl Noun<'_> {
    /// The bytes of the atom that `+jam` gives. Fails if interrupted, or past 2^32 distinct parts.
    pub fn jam(self) -> Result<Vec<u8>, Halt> {
        let parts = number_parts(self)?;
        // Only the whole starts at position 0, and it never repeats, so 0 stands for unwritten.
        let mut positions = vec![0_u64; parts.len()];
        let mut out = BitWriter::default();
        let mut stack = vec![parts.len() - 1];
        while let Some(number) = stack.pop() {
            check(self)?;
            let earlier = positions[number];
            if earlier == 0 {
                positions[number] = out.position();
            }
            match parts[number] {
                Part::Atom(atom)
                    if earlier == 0 || atom.bit_length() <= u64::from(earlier.ilog2() + 1) =>
                {
                    out.put(0, 1);
                    out.put_number(&atom.words());
                }
                Part::Cell(head, tail) if earlier == 0 => {
                    out.put(0b01, 2);
                    stack.extend([tail as usize, head as usize]);
                }
                _ => {
                    out.put(0b11, 2);
                    out.put_number(&[earlier]);
                }
            }
        }
        Ok(out.into_bytes())
    }
}

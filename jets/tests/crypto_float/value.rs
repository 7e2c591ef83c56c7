//! Nouns that need no heap, seeded random ones, and calling a jet with no engine.

use std::fmt;

use dashu_int::UBig;
use vere_nock::jet::{Bail, Body};
use vere_noun::{Heap, Noun};

#[derive(Clone, PartialEq, Eq)]
pub enum Value {
    Atom(UBig),
    Cell(Box<Value>, Box<Value>),
}

/// A tuple.
macro_rules! v {
    ($last:expr $(,)?) => { $crate::value::Value::from($last) };
    ($first:expr, $($rest:expr),+ $(,)?) => {
        $crate::value::Value::Cell(Box::new(v![$first]), Box::new(v![$($rest),+]))
    };
}

macro_rules! from {
    ($($type:ty => |$value:ident| $body:expr;)*) => {$(
        impl From<$type> for Value {
            fn from($value: $type) -> Value {
                $body
            }
        }
    )*};
}

from! {
    UBig => |number| Value::Atom(number);
    &UBig => |number| Value::Atom(number.clone());
    &Value => |value| value.clone();
    u128 => |number| Value::Atom(number.into());
    usize => |number| Value::Atom(number.into());
    i32 => |number| Value::Atom(u32::try_from(number).unwrap().into());
    bool => |yes| v![i32::from(!yes)];
    &str => |text| Value::Atom(UBig::from_le_bytes(text.as_bytes()));
    Vec<Value> => |items| items.into_iter().rfold(v![0], |rest, item| v![item, rest]);
}

impl Value {
    pub fn to_noun<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        match self {
            Value::Atom(number) => heap.noun(&number.to_le_bytes()[..]),
            Value::Cell(head, tail) => heap.cell(head.to_noun(heap), tail.to_noun(heap)),
        }
    }

    pub fn of(noun: Noun<'_>) -> Value {
        match noun.cell() {
            Ok((head, tail)) => v![Value::of(head), Value::of(tail)],
            Err(_) => v![UBig::from_le_bytes(&noun.atom().unwrap().bytes())],
        }
    }

    pub fn number(self) -> UBig {
        match self {
            Value::Atom(number) => number,
            cell => panic!("{cell:?} is not an atom"),
        }
    }

    pub fn halves(self) -> (Value, Value) {
        match self {
            Value::Cell(head, tail) => (*head, *tail),
            atom => panic!("{atom:?} is not a cell"),
        }
    }
}

/// As Hoon.
impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Cell(head, tail) => write!(f, "[{head:?} {tail:?}]"),
            Value::Atom(number) => {
                let digits = format!("{number:x}");
                let groups = digits.as_bytes().rchunks(4).rev();
                let groups: Vec<_> = groups.map(String::from_utf8_lossy).collect();
                write!(f, "0x{}", groups.join("."))
            }
        }
    }
}

/// A number in hexadecimal.
pub fn be(hex: &str) -> UBig {
    UBig::from_str_radix(hex, 16).unwrap()
}

/// Bytes in hexadecimal, least significant first.
pub fn le(hex: &str) -> UBig {
    let bytes = hex.as_bytes().chunks(2).rev().map(String::from_utf8_lossy);
    be(&bytes.collect::<String>())
}

pub fn bex(bits: usize) -> UBig {
    UBig::ONE << bits
}

/// Text as `$byts`.
pub fn byts(text: &str) -> Value {
    v![text.len(), UBig::from_be_bytes(text.as_bytes())]
}

/// The order of Ed25519's base point.
pub fn ed_order() -> UBig {
    bex(252) + be("14def9dea2f79cd65812631a5cf5d3ed")
}

/// A point of Ed25519 whose order is 8.
pub fn ed_torsion() -> UBig {
    le("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05")
}

pub fn secp_order() -> UBig {
    be("fffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141")
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) as usize % limit
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn bits(&mut self, count: usize) -> UBig {
        let bytes: Vec<u8> = (0..=count / 8).map(|_| self.below(256) as u8).collect();
        UBig::from_le_bytes(&bytes) & (bex(count) - 1u8)
    }

    /// A number of exactly this many bytes.
    pub fn bytes(&mut self, count: usize) -> UBig {
        self.bits(8 * count) | bex(8 * count) >> 1
    }

    /// A number of fewer than this many bytes.
    pub fn under(&mut self, count: usize) -> UBig {
        let count = self.below(count);
        self.bytes(count)
    }
}

/// Calls the jet whose path ends in `name`. `context` is the gate's.
pub fn call_in(heap: &Heap, name: &str, context: &Value, sample: &Value) -> Result<Value, Bail> {
    let table = vere_jets::table();
    let suffix = format!("/{name}");
    let jet = table.iter().find(|jet| jet.path.ends_with(&suffix));
    let sample = sample.to_noun(heap);
    let product = match jet.unwrap_or_else(|| panic!("no jet {name}")).body {
        Body::Gate(jet) => jet(sample),
        Body::Core(jet) => jet(heap.noun((0, sample, context.to_noun(heap)))),
        _ => panic!("{name} needs the engine"),
    };
    product.map(Value::of)
}

pub fn heap() -> Heap {
    Heap::new(64 << 20).unwrap()
}

/// The context of a gate in a door with this sample.
pub fn in_door(sample: Value) -> Value {
    v![0, sample, 0]
}

/// The context of the gate that `+argon2` makes from these settings.
pub fn in_argon2(settings: Value) -> Value {
    v![0, 0, 0, 0, 0, settings, 0]
}

pub fn gate(name: &str, sample: Value) -> Result<Value, Bail> {
    call_in(&heap(), name, &v![0], &sample)
}

pub fn door(name: &str, door: Value, sample: Value) -> Result<Value, Bail> {
    call_in(&heap(), name, &in_door(door), &sample)
}

pub fn number(name: &str, sample: Value) -> UBig {
    gate(name, sample).unwrap().number()
}

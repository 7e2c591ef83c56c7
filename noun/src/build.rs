//! Making nouns from Rust values.

use crate::{Atom, Heap, Noun, Root};

/// A value with an obvious noun.
///
/// Numbers, text and bytes are atoms, `true` is 0, a tuple is a tuple, and an `Option` is a unit.
/// None of these checks the budget: see [`Heap::check`] and [`Heap::atom_with`].
pub trait IntoNoun<'h> {
    fn into_noun(self, heap: &'h Heap) -> Noun<'h>;
}

impl Heap {
    #[inline(always)]
    pub fn noun<'h>(&'h self, value: impl IntoNoun<'h>) -> Noun<'h> {
        value.into_noun(self)
    }

    #[inline(always)]
    pub fn cell<'h>(&'h self, head: impl IntoNoun<'h>, tail: impl IntoNoun<'h>) -> Noun<'h> {
        self.cons(head.into_noun(self), tail.into_noun(self))
    }

    /// A list that ends in `~`.
    pub fn list<'h, I>(&'h self, items: I) -> Noun<'h>
    where
        I: IntoIterator<Item: IntoNoun<'h>, IntoIter: DoubleEndedIterator>,
    {
        items
            .into_iter()
            .rfold(self.noun(0), |rest, item| self.cell(item, rest))
    }
}

macro_rules! into_noun {
    ($($type:ty => |$value:ident, $heap:pat_param| $body:expr;)*) => {$(
        impl<'h> IntoNoun<'h> for $type {
            #[inline(always)]
            fn into_noun(self, $heap: &'h Heap) -> Noun<'h> {
                let $value = self;
                $body
            }
        }
    )*};
}

// `u64` is the one integer type, so that a bare literal needs no suffix.
into_noun! {
    Noun<'h> => |noun, _| noun;
    Atom<'h> => |atom, _| atom.noun();
    &Root => |root, heap| heap.get(root);
    u64 => |value, heap| heap.word_atom(value);
    bool => |yes, heap| heap.word_atom(u64::from(!yes));
    &str => |text, heap| heap.noun(text.as_bytes());
    &[u8] => |bytes, heap| heap.unbudgeted_atom(bytes.len().div_ceil(8), |digits| {
        bytemuck::cast_slice_mut(digits)[..bytes.len()].copy_from_slice(bytes);
    });
}

impl Heap {
    /// An atom of up to 128 bits, such as a date or a ship.
    pub fn wide(&self, value: u128) -> Noun<'_> {
        self.noun(&value.to_le_bytes()[..])
    }
}

impl<'h, T: IntoNoun<'h>> IntoNoun<'h> for Option<T> {
    #[inline(always)]
    fn into_noun(self, heap: &'h Heap) -> Noun<'h> {
        self.map_or(heap.noun(0), |value| heap.cell(0, value))
    }
}

macro_rules! tuples {
    ($last:ident) => {};
    ($first:ident $($rest:ident)+) => {
        impl<'h, $first: IntoNoun<'h>, $($rest: IntoNoun<'h>),+> IntoNoun<'h> for ($first, $($rest),+) {
            #[inline(always)]
            #[allow(non_snake_case, unused_parens)]
            fn into_noun(self, heap: &'h Heap) -> Noun<'h> {
                let ($first, $($rest),+) = self;
                heap.cell($first, ($($rest),+))
            }
        }
        tuples!($($rest)+);
    };
}

tuples!(A B C D E F G H);

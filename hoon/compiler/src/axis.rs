//! Tree addresses of any length.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

/// The axis of `inner` within the part at `outer`. Neither is 0.
pub(crate) fn peg(outer: &UBig, inner: &UBig) -> UBig {
    let depth = inner.bit_len() - 1;
    ((outer - UBig::ONE) << depth) + inner
}

/// The axis of the head or the tail of the part at `axis`.
pub(crate) fn child(axis: &UBig, tail: bool) -> UBig {
    (axis << 1) + u8::from(tail)
}

/// The turns from the root, where true is to the tail.
pub(crate) fn turns(axis: &UBig) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator {
    let depth = axis.bit_len().saturating_sub(1);
    (0..depth).rev().map(|place| axis.bit(place))
}

/// Whether `inner` is `outer` or a part of it.
pub(crate) fn contains(outer: &UBig, inner: &UBig) -> bool {
    let extra = inner.bit_len().checked_sub(outer.bit_len());
    extra.is_some_and(|extra| inner >> extra == *outer)
}

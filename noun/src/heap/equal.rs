//! Unifying equality.
//!
//! When two parts prove equal, the pointer to the younger is replaced by one to the older. That
//! keeps cells pointing downwards, so it works in every generation. Snapshot pages are mapped
//! privately, so there the change stays in memory.

use super::Heap;
use super::word::{Space, Word};

/// Two cells being compared, and the side of them that is being looked at.
pub(super) struct Pair {
    left: Word,
    right: Word,
    side: u64,
}

/// A work stack is kept for the next call only up to this many entries.
pub(super) const KEPT_ENTRIES: usize = 1 << 12;

impl Heap {
    /// # Safety
    /// Both words must be current nouns of this heap.
    #[doc(hidden)]
    #[inline(always)]
    pub unsafe fn equal(&self, left: Word, right: Word) -> bool {
        if left == right {
            return true;
        }
        // SAFETY: passed on to the caller.
        unsafe { may_be_equal(self.space, left, right) && self.equal_within(left, right) }
    }

    /// Compares two nouns that [`may_be_equal`].
    #[inline(never)]
    unsafe fn equal_within(&self, left: Word, right: Word) -> bool {
        let space = self.space;
        // SAFETY: all words here are parts of the two current nouns, and `may_be_equal` has shown
        // that each pair is of one kind.
        unsafe {
            if !left.is_cell() {
                return space.digits(left) == space.digits(right);
            }
            let mut stack = self.equal_stack.take();
            let mut pair = Pair {
                left,
                right,
                side: 0,
            };
            let equal = loop {
                if pair.side == 2 {
                    let Some(parent) = stack.pop() else {
                        break true;
                    };
                    pair = parent;
                    unify(space, &pair);
                    pair.side += 1;
                    continue;
                }
                let (left, right) = (
                    space.side(pair.left, pair.side),
                    space.side(pair.right, pair.side),
                );
                if left == right {
                    pair.side += 1;
                } else if !may_be_equal(space, left, right) {
                    break false;
                } else if left.is_cell() {
                    stack.push(std::mem::replace(
                        &mut pair,
                        Pair {
                            left,
                            right,
                            side: 0,
                        },
                    ));
                } else if space.digits(left) == space.digits(right) {
                    unify(space, &pair);
                    pair.side += 1;
                } else {
                    break false;
                }
            };
            if stack.capacity() <= KEPT_ENTRIES {
                stack.clear();
                self.equal_stack.set(stack);
            }
            equal
        }
    }
}

/// For two different words: whether they are of one allocated kind, with no mugs that differ.
#[inline(always)]
unsafe fn may_be_equal(space: Space, left: Word, right: Word) -> bool {
    if left.is_direct() || left.0 >> 62 != right.0 >> 62 {
        return false;
    }
    // SAFETY: both are allocated, and the caller's are current.
    let (left, right) = unsafe { (space.stored_mug(left), space.stored_mug(right)) };
    left == right || left == 0 || right == 0
}

/// Makes both cells point at the older of the two equal nouns on the pair's side.
#[inline(always)]
unsafe fn unify(space: Space, pair: &Pair) {
    // SAFETY: the cells are current, and no reference to a cell's field is ever made. The holder
    // lies above the younger noun, and so above the older.
    unsafe {
        let (left, right) = (
            space.side(pair.left, pair.side),
            space.side(pair.right, pair.side),
        );
        let (older, younger, holder) = if left < right {
            (left, right, pair.right)
        } else {
            (right, left, pair.left)
        };
        if space.stored_mug(older) == 0 {
            space.store_mug(older, space.stored_mug(younger));
        }
        space.field(holder, pair.side).write_unaligned(older);
    }
}

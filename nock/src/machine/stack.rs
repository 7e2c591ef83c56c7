//! The Nock stack.
//!
//! ```text
//! ... | caller's registers, 0 to top - 1 | return word | callee's registers ...
//!       ^ caller's frame                                 ^ callee's frame
//! ```
//!
//! The return word holds the code address to go back to and `top`, and the product replaces it.
//! It looks like a direct atom, so the collector scans the stack as one array of nouns.
//!
//! A collection marks the return words that it finds. The next stops at the first marked one, as
//! nothing below that has run since.

use std::io;

use vere_noun::raw::{Region, Word};

use super::ages::Ages;
use crate::compile::op::{Kind, Op};

/// The address of a frame's register 0.
pub(super) type Frame = *mut Word;

/// The stack may take half of the memory budget, and no more than this.
const MOST_BYTES: u64 = 16 << 30;
/// Room past the limit for one frame, which has fewer than 2^16 registers.
const SLACK_BYTES: u64 = 1 << 20;
/// The budget is checked each time the stack has grown by this much.
const STEP_BYTES: u64 = 256 << 10;

/// The mark of a return word.
const SEEN: u64 = 1 << 62;

/// Where the machine's own frames return to.
static ENDINGS: [Op; 4] = [
    Op::new(Kind::Exit, 0, 0, 0),
    Op::new(Kind::EndVirtual, 0, 0, 0),
    Op::new(Kind::EndScry, 0, 0, 0),
    Op::new(Kind::EndCached, 0, 0, 0),
];

#[inline(always)]
pub(super) fn ending(kind: Kind) -> *mut Op {
    std::ptr::from_ref(&ENDINGS[kind as usize - Kind::Exit as usize]).cast_mut()
}

/// The kind of ending at `address`, if it is one.
pub(super) fn ending_at(address: *mut Op) -> Option<Kind> {
    let index = (address as usize).wrapping_sub(ENDINGS.as_ptr() as usize) / size_of::<Op>();
    ENDINGS.get(index).map(|op| op.kind)
}

/// Starts a frame above the first `top` registers of `frame`.
#[inline(always)]
pub(super) unsafe fn push(frame: Frame, top: usize, back: *mut Op) -> Frame {
    // Code is aligned to 8 bytes and lies below 2^49, so the address and 16 bits fit in 62.
    debug_assert!(top < 1 << 16 && (back as u64) < 1 << 49);
    // SAFETY: the slack leaves room for any one frame.
    unsafe {
        frame.add(top).write(Word((back as u64) << 13 | top as u64));
        frame.add(top + 1)
    }
}

/// The caller's frame, and where its code goes on.
#[inline(always)]
pub(super) unsafe fn pop(frame: Frame) -> (Frame, *mut Op) {
    // SAFETY: every frame was made by `push`.
    unsafe {
        let word = frame.sub(1).read().0;
        (
            frame.sub(1 + (word & 0xffff) as usize),
            (word << 2 >> 18 << 3) as *mut Op,
        )
    }
}

pub(super) struct Stack {
    region: Region,
    most_bytes: u64,
    /// A frame at or above this stops at a safe point, to check the budget.
    pub(super) limit: Frame,
    pub(super) ages: Ages,
}

impl Stack {
    pub(super) fn new(budget_bytes: u64) -> io::Result<Stack> {
        let region =
            Region::reserve((budget_bytes / 2).clamp(STEP_BYTES, MOST_BYTES) + SLACK_BYTES)?;
        region.prefer_huge_pages(SLACK_BYTES);
        let bottom: Frame = region.base().cast();
        let most_bytes = region.bytes() - SLACK_BYTES;
        Ok(Stack {
            region,
            most_bytes,
            limit: bottom,
            ages: Ages::default(),
        })
    }

    pub(super) fn bottom(&self) -> Frame {
        self.region.base().cast()
    }

    pub(super) fn bytes_below(&self, frame: Frame) -> u64 {
        frame as u64 - self.bottom() as u64
    }

    /// The lowest frame that has run since this was last asked, given the top one.
    pub(super) unsafe fn lowest_changed(&mut self, mut frame: Frame) -> Frame {
        // SAFETY: only the bottom was not made by a push.
        unsafe {
            while frame > self.bottom() && (*frame.sub(1)).0 & SEEN == 0 {
                (*frame.sub(1)).0 |= SEEN;
                frame = pop(frame).0;
            }
        }
        frame
    }

    /// Moves the limit above `frame`, unless the stack is at its largest.
    pub(super) fn grow(&mut self, frame: Frame) -> bool {
        if frame >= self.limit {
            let bytes = (self.bytes_below(frame) + STEP_BYTES).min(self.most_bytes);
            self.limit = self.bottom().wrapping_add(bytes as usize / 8);
        }
        frame < self.limit
    }

    /// Gives back what a deep computation touched. The stack must be empty.
    pub(super) fn shrink(&mut self) {
        let touched = self.bytes_below(self.limit);
        if touched > SLACK_BYTES {
            // SAFETY: no frame is left. The end is rounded up to take in a huge page.
            unsafe { self.region.release(STEP_BYTES..touched + (4 << 20)) };
            self.limit = self.bottom();
        }
    }
}

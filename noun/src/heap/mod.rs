//! The heap: one address range, filled from the bottom, oldest nouns first.
//!
//! ```text
//! 0         sealed        old            young           top
//! | snapshots | old nouns | survivors    | nursery        | free
//! ```
//!
//! A cell points only downwards, so everything above any offset can be collected without looking
//! at what lies below it. That is all a generation is.

#![allow(unsafe_code)]

pub(crate) mod access;
pub(crate) mod collect;
mod equal;
mod fault;
mod image;
mod marks;
mod mug;
mod pager;
pub(crate) mod region;
mod root;
pub(crate) mod word;

use std::cell::{Cell, OnceCell};
use std::io;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub use image::{Extent, IMAGE_PAGE_BYTES, Lineage, Pages};
pub use root::Root;

use crate::Noun;
use collect::Schedule;
use region::Region;
use word::{CELL_BYTES, Space, Word, atom_bytes};

/// Address space asked for beyond the size of a loaded image: 1 TiB.
const RESERVE_BYTES: u64 = 1 << 40;
/// Kept free at the end of the region, for what is allocated between two checks.
const MARGIN_BYTES: u64 = 64 << 20;

/// Why work stopped for a reason that lies outside the computation.
#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
pub enum Halt {
    #[error("out of memory")]
    Memory,
    #[error("interrupted")]
    Interrupt,
}

#[derive(Default)]
struct Signal {
    raised: AtomicBool,
    /// The engine stops at a safe point once the top of the heap reaches this. An interrupt lowers
    /// it, so that one comparison serves for both.
    limit: AtomicU64,
}

/// Stops the work on a heap from another thread or a signal handler.
#[derive(Clone)]
pub struct Interrupter(Arc<Signal>);

impl Interrupter {
    /// Makes running and later work fail with [`Halt::Interrupt`], until [`clear`](Self::clear).
    pub fn interrupt(&self) {
        self.0.raised.store(true, Ordering::SeqCst);
        self.0.limit.store(0, Ordering::SeqCst);
    }

    /// Withdraws an interrupt, and says whether there was one.
    pub fn clear(&self) -> bool {
        self.0.raised.swap(false, Ordering::SeqCst)
    }
}

/// Owns nouns. Allocation never collects, so it needs only a shared reference.
pub struct Heap {
    space: Space,
    top: Cell<u64>,
    /// The highest `top` that the budget allows.
    ceiling: u64,
    budget_bytes: u64,
    sealed: u64,
    schedule: Schedule,
    signal: Arc<Signal>,
    roots: Rc<root::Table>,
    marks: marks::Marks,
    /// Work stacks kept between calls, because most walks are too short to pay for one.
    mug_stack: Cell<Vec<Word>>,
    equal_stack: Cell<Vec<equal::Pair>>,
    lineage: Lineage,
    lent_bytes: Cell<u64>,
    /// It must go before the region does.
    pager: OnceCell<fault::Served>,
    region: Region,
}

impl Heap {
    /// An empty heap that may hold `budget_bytes` of nouns beyond those that are sealed. Pages of its
    /// image are kept in memory with what those leave of the budget.
    pub fn new(budget_bytes: u64) -> io::Result<Heap> {
        Heap::with_room(0, budget_bytes)
    }

    fn with_room(image_bytes: u64, budget_bytes: u64) -> io::Result<Heap> {
        let region = Region::reserve(RESERVE_BYTES + image_bytes)?;
        if region.bytes() < image_bytes + 2 * MARGIN_BYTES {
            return Err(io::Error::other(
                "not enough address space for the snapshot",
            ));
        }
        // Not the first pages, so that a heap that stays tiny costs little.
        region.prefer_huge_pages(image_bytes + (1 << 20));
        let mut heap = Heap {
            space: Space::new(region.base()),
            top: Cell::new(image_bytes),
            ceiling: 0,
            budget_bytes,
            sealed: 0,
            schedule: Schedule::default(),
            signal: Arc::default(),
            roots: Rc::default(),
            marks: marks::Marks::default(),
            mug_stack: Cell::default(),
            equal_stack: Cell::default(),
            lineage: Lineage::new(),
            lent_bytes: Cell::new(0),
            pager: OnceCell::new(),
            region,
        };
        heap.seal_below(image_bytes);
        Ok(heap)
    }

    fn seal_below(&mut self, offset: u64) {
        self.sealed = offset;
        self.ceiling = offset
            .saturating_add(self.budget_bytes)
            .min(self.region.bytes() - MARGIN_BYTES);
        self.schedule.restart(self.top.get(), offset, self.ceiling);
    }

    pub fn budget_bytes(&self) -> u64 {
        self.budget_bytes
    }

    /// What counts against the budget now, garbage included.
    pub fn used_bytes(&self) -> u64 {
        self.top.get() - self.sealed
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.signal.clone())
    }

    /// Fails if the heap is over budget or interrupted. Any loop that can run long calls this.
    #[inline]
    pub fn check(&self) -> Result<(), Halt> {
        if self.signal.raised.load(Ordering::Relaxed) {
            return Err(Halt::Interrupt);
        }
        self.room_for(0)
    }

    /// Fails if `bytes` more, in the heap or beside it, would pass the budget.
    #[inline]
    pub fn room_for(&self, bytes: u64) -> Result<(), Halt> {
        if self.top.get().saturating_add(bytes) > self.ceiling {
            return Err(Halt::Memory);
        }
        Ok(())
    }

    #[inline(always)]
    fn bump(&self, bytes: u64) -> u64 {
        let offset = self.top.get();
        assert!(
            bytes <= self.region.bytes() - offset,
            "allocation ran past the budget unchecked"
        );
        self.top.set(offset + bytes);
        offset
    }

    #[inline(always)]
    pub(crate) fn cons<'h>(&'h self, head: Noun<'h>, tail: Noun<'h>) -> Noun<'h> {
        let (head, tail) = (self.own(head), self.own(tail));
        // SAFETY: the bytes are fresh, and both words are current nouns of this heap.
        unsafe { self.wrap(self.space.put_cell(self.bump(CELL_BYTES), head, tail)) }
    }

    /// Makes an atom of at most `digits` 64-bit digits, which `fill` is given as zeros.
    pub fn atom_with(
        &self,
        digits: usize,
        fill: impl FnOnce(&mut [u64]),
    ) -> Result<Noun<'_>, Halt> {
        if digits > u32::MAX as usize {
            return Err(Halt::Memory);
        }
        self.room_for(atom_bytes(digits))?;
        Ok(self.unbudgeted_atom(digits, fill))
    }

    pub(crate) fn unbudgeted_atom(&self, digits: usize, fill: impl FnOnce(&mut [u64])) -> Noun<'_> {
        assert!(digits <= u32::MAX as usize, "an atom holds at most 32 GiB");
        let offset = self.bump(atom_bytes(digits));
        // SAFETY: the bytes are fresh and aligned, and no noun points at them yet.
        let buffer = unsafe {
            let first = self.space.first_digit(offset);
            first.write_bytes(0, digits);
            std::slice::from_raw_parts_mut(first, digits)
        };
        fill(buffer);
        let length = buffer
            .iter()
            .rposition(|&digit| digit != 0)
            .map_or(0, |last| last + 1);
        let low = Word(buffer.first().copied().unwrap_or(0));
        let (word, kept) = if length <= 1 && low.is_direct() {
            (low, 0)
        } else {
            // SAFETY: the header lies in the same fresh bytes.
            unsafe { self.space.put_atom_header(offset, 0, length) };
            (Word::atom_at(offset), atom_bytes(length))
        };
        // `fill` may have allocated after us, and then the spare digits wait for a collection.
        if self.top.get() == offset + atom_bytes(digits) {
            self.top.set(offset + kept);
        }
        // SAFETY: it is direct, or the atom just made.
        unsafe { self.wrap(word) }
    }

    /// The word of a noun, which must belong to this heap.
    #[doc(hidden)]
    #[inline(always)]
    pub fn own(&self, noun: Noun<'_>) -> Word {
        assert!(std::ptr::eq(self, noun.heap()), "a noun of another heap");
        noun.word()
    }
}

/// What the engine needs in order to allocate inline.
#[doc(hidden)]
impl Heap {
    #[inline(always)]
    pub fn space(&self) -> Space {
        self.space
    }

    #[inline(always)]
    pub fn top(&self) -> u64 {
        self.top.get()
    }

    /// # Safety
    /// `top` must be the old top plus what the caller has filled since.
    #[inline(always)]
    pub unsafe fn set_top(&self, top: u64) {
        self.top.set(top);
    }

    /// The top at which the engine must stop at a safe point. It may pass it by a few MiB.
    #[inline(always)]
    pub fn limit(&self) -> &AtomicU64 {
        &self.signal.limit
    }

    /// Sets the limit to the end of the nursery, or so that every safe point stops.
    pub fn reset_limit(&self, always_stop: bool) {
        let limit = if always_stop {
            0
        } else {
            self.schedule.nursery_end
        };
        self.signal.limit.store(limit, Ordering::SeqCst);
        if self.signal.raised.load(Ordering::SeqCst) {
            self.signal.limit.store(0, Ordering::SeqCst);
        }
    }
}

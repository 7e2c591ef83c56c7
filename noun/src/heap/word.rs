//! How nouns lie in memory.
//!
//! ```text
//! word   0 + 63 bits         a direct atom
//!        10 + 62-bit offset  a cell
//!        11 + 62-bit offset  an indirect atom, 2^63 or more
//!
//! cell   u32 mug | u64 head | u64 tail                           20 bytes
//! atom   u32 mug + top bit | u32 length | length x u64 | slack   12 + 8 x length bytes
//! ```
//!
//! Offsets are multiples of 4. An atom's digits start at the next multiple of 8, which is what its
//! 4 bytes of slack are for, and its last digit is not zero. A mug of 0 is not yet computed.
//!
//! **A cell points only at lower offsets.** Allocation, collection and unification all keep this.

#[cfg(not(all(target_endian = "little", target_pointer_width = "64")))]
compile_error!("the heap needs a 64-bit little-endian machine");

/// The size of a cell.
pub const CELL_BYTES: u64 = 20;
pub(crate) const ATOM_FLAG: u32 = 1 << 31;
const CELL_TAG: u64 = 0b10 << 62;
const ATOM_TAG: u64 = 0b11 << 62;

/// A noun with no tie to its heap. Unless it is direct, a collection makes it stale.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(transparent)]
pub struct Word(pub u64);

impl Word {
    pub const ZERO: Word = Word(0);
    /// Equal to no noun.
    pub const NONE: Word = Word(u64::MAX);

    #[inline(always)]
    pub const fn is_direct(self) -> bool {
        self.0 < CELL_TAG
    }

    #[inline(always)]
    pub const fn is_cell(self) -> bool {
        (self.0 as i64) < ATOM_TAG as i64
    }

    #[inline(always)]
    pub const fn offset(self) -> u64 {
        self.0 & !ATOM_TAG
    }

    /// Whether this is a cell or an indirect atom that lies at or above `floor`.
    #[inline(always)]
    pub const fn is_above(self, floor: u64) -> bool {
        !self.is_direct() && self.offset() >= floor
    }

    #[inline(always)]
    pub const fn cell_at(offset: u64) -> Word {
        Word(offset | CELL_TAG)
    }

    #[inline(always)]
    pub const fn atom_at(offset: u64) -> Word {
        Word(offset | ATOM_TAG)
    }
}

pub(crate) const fn atom_bytes(digits: usize) -> u64 {
    12 + 8 * digits as u64
}

/// A heap's base address, through which words are read and written.
///
/// Every unsafe method needs its words to be current nouns of that heap, of the kind that the
/// parameter's name says, and the heap to be alive.
#[derive(Clone, Copy)]
pub struct Space {
    /// The base less the cell tag, so that adding a cell's word gives its address.
    cells: *mut u8,
}

#[allow(clippy::missing_safety_doc)] // The type states the one condition.
impl Space {
    pub(crate) fn new(base: *mut u8) -> Space {
        Space {
            cells: base.wrapping_sub(CELL_TAG as usize),
        }
    }

    #[inline(always)]
    pub(crate) fn address(self, offset: u64) -> *mut u8 {
        self.cells.wrapping_add((offset | CELL_TAG) as usize)
    }

    /// The unaligned address of a cell's head (side 0) or tail (side 1).
    #[inline(always)]
    pub fn field(self, cell: Word, side: u64) -> *mut Word {
        debug_assert!(cell.is_cell() && side < 2);
        self.cells
            .wrapping_add(cell.0 as usize)
            .wrapping_add(4 + 8 * side as usize)
            .cast()
    }

    #[inline(always)]
    pub unsafe fn side(self, cell: Word, side: u64) -> Word {
        // SAFETY: the caller vouches that the cell is in this heap.
        let child = unsafe { self.field(cell, side).read_unaligned() };
        debug_assert!(!child.is_above(cell.offset()));
        child
    }

    #[inline(always)]
    pub unsafe fn head(self, cell: Word) -> Word {
        // SAFETY: passed on to the caller.
        unsafe { self.side(cell, 0) }
    }

    #[inline(always)]
    pub unsafe fn tail(self, cell: Word) -> Word {
        // SAFETY: passed on to the caller.
        unsafe { self.side(cell, 1) }
    }

    /// Writes a cell at `offset`, where the caller owns [`CELL_BYTES`] of the heap.
    #[inline(always)]
    pub unsafe fn put_cell(self, offset: u64, head: Word, tail: Word) -> Word {
        debug_assert!(!head.is_above(offset) && !tail.is_above(offset));
        let cell = Word::cell_at(offset);
        // SAFETY: the caller owns these bytes, and offsets are multiples of 4.
        unsafe {
            self.header(offset).write(0);
            self.field(cell, 0).write_unaligned(head);
            self.field(cell, 1).write_unaligned(tail);
        }
        cell
    }

    /// The part of `noun` at `axis`, if there is one.
    #[inline(always)]
    pub unsafe fn at(self, mut noun: Word, axis: u64) -> Option<Word> {
        let mut steps = axis.checked_ilog2()?;
        while steps > 0 {
            if !noun.is_cell() {
                return None;
            }
            steps -= 1;
            // SAFETY: it is a cell, and part of a current noun.
            noun = unsafe { self.side(noun, axis >> steps & 1) };
        }
        Some(noun)
    }

    #[inline(always)]
    pub(crate) fn header(self, offset: u64) -> *mut u32 {
        self.address(offset).cast()
    }

    /// The mug stored in a cell or an indirect atom, or 0.
    #[inline(always)]
    pub(crate) unsafe fn stored_mug(self, allocated: Word) -> u32 {
        // SAFETY: both kinds begin with a header.
        unsafe { self.header(allocated.offset()).read() & !ATOM_FLAG }
    }

    #[inline(always)]
    pub(crate) unsafe fn store_mug(self, allocated: Word, mug: u32) {
        // SAFETY: both kinds begin with a header, to which no reference is ever made.
        unsafe { *self.header(allocated.offset()) |= mug }
    }

    #[inline(always)]
    pub(crate) fn first_digit(self, offset: u64) -> *mut u64 {
        self.address((offset + 12) & !7).cast()
    }

    #[inline(always)]
    pub(crate) unsafe fn digit_count(self, offset: u64) -> usize {
        // SAFETY: the length follows the header of an indirect atom.
        unsafe { self.header(offset + 4).read() as usize }
    }

    pub(crate) unsafe fn put_atom_header(self, offset: u64, mug: u32, digits: usize) {
        // SAFETY: the caller owns the atom's bytes.
        unsafe {
            self.header(offset).write(ATOM_FLAG | mug);
            self.header(offset + 4).write(digits as u32);
        }
    }

    /// The digits of an indirect atom. They stay put until the next collection.
    #[inline(always)]
    pub(crate) unsafe fn digits<'a>(self, indirect: Word) -> &'a [u64] {
        let offset = indirect.offset();
        // SAFETY: the digits are aligned, and are never written after the atom is made.
        unsafe { std::slice::from_raw_parts(self.first_digit(offset), self.digit_count(offset)) }
    }
}

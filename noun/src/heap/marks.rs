//! Marking and sliding: the mechanics of one collection.
//!
//! Cells point only downwards, so one pass from the top finds all that is live, with no stack.
//! Survivors then slide down in order, in place, and a noun's new offset is the count of live
//! bytes below it. Both passes read bitmaps of one bit for each 4 bytes, and never touch garbage.

use std::io::{self, Write};

use super::word::{ATOM_FLAG, CELL_BYTES, Space, Word, atom_bytes};

const GRAIN_BYTES: u64 = 4;
/// Bitmaps are kept for the next collection only up to this many blocks (32 MiB of heap).
const KEPT_BLOCKS: usize = 1 << 17;

/// The state of 64 grains.
#[derive(Clone, Copy, Default)]
struct Block {
    /// Every grain of every noun known to be live.
    live: u64,
    /// While marking, the first grains of nouns found and not yet looked into. From the slide on,
    /// the number of live grains in the blocks before this one.
    work: u64,
}

#[derive(Default)]
pub(super) struct Marks {
    blocks: Vec<Block>,
    floor: u64,
    /// Nouns below this do not move.
    first_gap: u64,
}

impl Marks {
    pub(super) fn start(&mut self, floor: u64, top: u64) {
        self.floor = floor;
        self.blocks.clear();
        // One spare block, so that a cell's bits may always spill into the next.
        self.blocks.resize(
            ((top - floor) / GRAIN_BYTES / 64 + 2) as usize,
            Block::default(),
        );
    }

    pub(super) fn finish(&mut self) {
        if self.blocks.capacity() > KEPT_BLOCKS {
            self.blocks = Vec::new();
        }
    }

    #[inline(always)]
    fn locate(&self, offset: u64) -> (usize, u32) {
        let grain = (offset - self.floor) / GRAIN_BYTES;
        ((grain / 64) as usize, (grain % 64) as u32)
    }

    #[inline(always)]
    fn offset(&self, block: usize, bit: u32) -> u64 {
        self.floor + (block as u64 * 64 + u64::from(bit)) * GRAIN_BYTES
    }

    #[inline(always)]
    pub(super) fn mark(&mut self, word: Word) {
        if word.is_above(self.floor) {
            let (block, bit) = self.locate(word.offset());
            self.blocks[block].work |= 1 << bit;
        }
    }

    /// Valid after [`trace`](Self::trace).
    pub(super) fn is_live(&self, word: Word) -> bool {
        !word.is_above(self.floor) || {
            let (block, bit) = self.locate(word.offset());
            self.blocks[block].live >> bit & 1 == 1
        }
    }

    /// Finds everything that the marked nouns hold.
    ///
    /// # Safety
    /// Only current nouns of `space` may have been marked.
    pub(super) unsafe fn trace(&mut self, space: Space) {
        for block in (0..self.blocks.len() - 1).rev() {
            loop {
                let Block { live, work } = self.blocks[block];
                let Some(bit) = (work & !live).checked_ilog2() else {
                    break;
                };
                let offset = self.offset(block, bit);
                // SAFETY: a marked grain starts a current noun, and its header tells the kind.
                unsafe {
                    if space.header(offset).read() & ATOM_FLAG == 0 {
                        let grains = ((1u128 << (CELL_BYTES / GRAIN_BYTES)) - 1) << bit;
                        self.blocks[block].live |= grains as u64;
                        self.blocks[block + 1].live |= (grains >> 64) as u64;
                        self.mark(space.head(Word::cell_at(offset)));
                        self.mark(space.tail(Word::cell_at(offset)));
                    } else {
                        self.set_live(
                            block,
                            bit,
                            atom_bytes(space.digit_count(offset)) / GRAIN_BYTES,
                        );
                    }
                }
            }
        }
    }

    fn set_live(&mut self, mut block: usize, mut bit: u32, mut grains: u64) {
        while grains > 0 {
            let here = grains.min(u64::from(64 - bit));
            self.blocks[block].live |= u64::MAX >> (64 - here) << bit;
            (block, bit, grains) = (block + 1, 0, grains - here);
        }
    }

    /// Where a live word points once the survivors have slid.
    #[inline(always)]
    pub(super) fn forward(&self, word: Word) -> Word {
        if !word.is_above(self.first_gap) {
            return word;
        }
        let (block, bit) = self.locate(word.offset());
        let Block { live, work: before } = self.blocks[block];
        let grains = before + u64::from((live & ((1 << bit) - 1)).count_ones());
        Word(word.0 - word.offset() + self.floor + grains * GRAIN_BYTES)
    }

    /// Closes the gaps between live nouns, and returns the new top.
    ///
    /// # Safety
    /// Must follow [`trace`](Self::trace). Every word that is used again must be forwarded.
    pub(super) unsafe fn slide(&mut self, space: Space) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if std::arch::is_x86_feature_detected!("popcnt") {
            #[target_feature(enable = "popcnt")]
            unsafe fn with_popcnt(marks: &mut Marks, space: Space) -> u64 {
                // SAFETY: passed on to the caller.
                unsafe { marks.slide_inline(space) }
            }
            // SAFETY: the processor has the instruction; the rest is passed on to the caller.
            return unsafe { with_popcnt(self, space) };
        }
        // SAFETY: passed on to the caller.
        unsafe { self.slide_inline(space) }
    }

    /// Works out where the survivors go, and gives the new top.
    #[inline(always)]
    fn count(&mut self) -> u64 {
        let mut grains = 0;
        for block in &mut self.blocks {
            block.work = grains;
            grains += u64::from(block.live.count_ones());
        }
        let gap = self
            .blocks
            .iter()
            .position(|block| block.live != u64::MAX)
            .expect("the spare block");
        self.first_gap = self.offset(gap, self.blocks[gap].live.trailing_ones());
        self.floor + grains * GRAIN_BYTES
    }

    /// Writes the survivors as [`slide`](Self::slide) would leave them, and moves nothing.
    ///
    /// # Safety
    /// Must follow [`trace`](Self::trace).
    pub(super) unsafe fn write(&mut self, space: Space, out: &mut impl Write) -> io::Result<()> {
        let (top, mut from, mut to) = (self.count(), self.floor, self.floor);
        while to < top {
            from = self.next_live(from);
            let mut bytes = [0; CELL_BYTES as usize];
            // SAFETY: `from` starts a live noun.
            let size = unsafe {
                let header = space.header(from).read();
                bytes[..4].copy_from_slice(&header.to_le_bytes());
                if header & ATOM_FLAG == 0 {
                    let halves =
                        [0, 1].map(|side| self.forward(space.side(Word::cell_at(from), side)));
                    bytes[4..]
                        .copy_from_slice(halves.map(|half| half.0.to_le_bytes()).as_flattened());
                    out.write_all(&bytes)?;
                    CELL_BYTES
                } else {
                    let (digits, slack) = (space.digits(Word::atom_at(from)), (to % 8) as usize);
                    bytes[4..8].copy_from_slice(&(digits.len() as u32).to_le_bytes());
                    out.write_all(&bytes[..8 + slack])?;
                    digits
                        .iter()
                        .try_for_each(|digit| out.write_all(&digit.to_le_bytes()))?;
                    out.write_all(&[0; 4][slack..])?;
                    atom_bytes(digits.len())
                }
            };
            from += size;
            to += size;
        }
        Ok(())
    }

    #[inline(always)]
    unsafe fn slide_inline(&mut self, space: Space) -> u64 {
        let top = self.count();
        let (mut from, mut to) = (self.first_gap, self.first_gap);
        while to < top {
            from = self.next_live(from);
            // SAFETY: `from` starts a live noun that has not been overwritten, as `to` never
            // passes it. A noun is read whole, or moved with overlap allowed, before it is written.
            let bytes = unsafe {
                let header = space.header(from).read();
                if header & ATOM_FLAG == 0 {
                    let cell = Word::cell_at(from);
                    space.put_cell(
                        to,
                        self.forward(space.head(cell)),
                        self.forward(space.tail(cell)),
                    );
                    space.header(to).write(header);
                    CELL_BYTES
                } else {
                    let digits = space.digit_count(from);
                    std::ptr::copy(space.first_digit(from), space.first_digit(to), digits);
                    space.put_atom_header(to, header, digits);
                    atom_bytes(digits)
                }
            };
            from += bytes;
            to += bytes;
        }
        top
    }

    #[inline(always)]
    fn next_live(&self, offset: u64) -> u64 {
        let (mut block, bit) = self.locate(offset);
        let mut live = self.blocks[block].live >> bit << bit;
        while live == 0 {
            block += 1;
            live = self.blocks[block].live;
        }
        self.offset(block, live.trailing_zeros())
    }
}

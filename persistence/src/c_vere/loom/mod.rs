//! `image.bin`, the snapshot of C Vere 4: its loom, in format 5, up to the top of the heap.
//!
//! The loom is 32-bit words, and a post is the index of one. Page 0 holds the fields named below,
//! and the heap follows.
//!
//! ```text
//! noun    0 + 31 bits, a direct atom; 10 + post/4, an indirect atom; 11 + post/4, a cell
//! cell    references | mug | head | tail
//! atom    references | mug | length | that many words
//! table   limit | count | 3 words | 64 slots, chosen by the top 6 bits of the key's mug
//! slot    0, empty; 01 + post/4, a node; 1x + post/4, the cell [key value]
//! node    bitmap | a slot for each bit, chosen by the next 5 bits; with none left, count | slots
//! ```

mod allocator;
mod image;
mod read;
mod write;

pub(super) use image::{Image, map};
pub(super) use read::read;
pub(super) use write::write;

pub(super) const FILE: &str = "image.bin";

const FORMAT: u32 = 5;
/// 32-bit words, 2 bits of a post left out of a noun, and pages of 16 KiB.
const GEOMETRY: u32 = 2 << 1 | 2 << 3;
const GEOMETRY_MASK: u32 = 63;

const PAGE_WORDS: u32 = 4096;
const PAGE_BYTES: usize = 4 * PAGE_WORDS as usize;
/// The pages of the largest loom, of 16 GiB.
const LOOM_PAGES: u32 = 1 << 20;

const ATOM: u32 = 0b10 << 30;
const CELL: u32 = 0b11 << 30;
const NODE: u32 = 0b01 << 30;

const TABLE_HEAD_WORDS: u32 = 5;
const TABLE_SLOTS: u32 = 64;
/// The bits of a mug that are left below a table's own slots, and those that a node takes.
const TABLE_BITS_LEFT: u32 = 25;
const NODE_BITS: u32 = 5;

fn post_of(word: u32) -> u32 {
    word << 2
}

fn tagged(tag: u32, post: u32) -> u32 {
    tag | post >> 2
}

/// The posts of page 0's fields. The first three take two words each.
mod field {
    use std::ops::Range;

    pub const FORMAT: u32 = 0;
    pub const PARAMETERS: u32 = 2;
    pub const EVENT: u32 = 4;
    pub const KERNEL: u32 = 6;
    pub const STACK_TOP: u32 = 11;
    pub const HEAP_TOP: u32 = 12;
    pub const STACK_BOTTOM: u32 = 13;
    pub const HEAP_BOTTOM: u32 = 14;
    /// 0 before 4.1.
    pub const LOOPS: u32 = 18;
    /// Zeros, until a later C Vere gives them a meaning.
    pub const RESERVED: Range<u32> = 20..48;
    pub const DIRECTION: u32 = 310;
    pub const DIRECTORY_CAPACITY: u32 = 312;
    pub const DIRECTORY_LENGTH: u32 = 313;
    pub const DIRECTORY: u32 = 314;
    /// For each size of chunk, the first page that has one free.
    pub const FREE_CHUNKS: u32 = 315;
    pub const HOT_JETS: u32 = 328;
    pub const WARM_JETS: u32 = 329;
    pub const COLD_JETS: u32 = 330;
    pub const HOOK_SITES: u32 = 331;
    pub const BATTERY_HASHES: u32 = 332;
    pub const BYTECODE: u32 = 333;
    pub const EVENT_CACHE: u32 = 346;
    pub const LASTING_CACHE: u32 = 347;
    /// 0 before 4.4.
    pub const FORD_CACHE: u32 = 348;
}

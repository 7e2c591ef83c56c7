//! The heap as a file. Words hold offsets, so an image is the heap's own bytes, from offset 0.
//!
//! Sealed nouns never move and are never freed, so each snapshot only appends to the last.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use super::word::Word;
use super::{Heap, Root};

/// An image grows by whole pages of this size.
pub const IMAGE_PAGE_BYTES: u64 = 16 << 10;

/// What a snapshot must record about an image in order to load it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Extent {
    /// The image's length, a multiple of [`IMAGE_PAGE_BYTES`].
    pub bytes: u64,
    /// The saved noun, as a word of that image.
    pub root: u64,
}

impl Heap {
    /// Makes everything in the heap part of the image, garbage too: collect first.
    pub fn seal(&mut self, root: &Root) -> Extent {
        let noun = self.get(root);
        // With its mugs in place, reading the image never dirties a page.
        noun.mug();
        let root = noun.word().0;
        let padding = self.top().next_multiple_of(IMAGE_PAGE_BYTES) - self.top();
        // SAFETY: the bytes were just taken from the free part of the heap.
        unsafe {
            self.space
                .address(self.bump(padding))
                .write_bytes(0, padding as usize)
        };
        self.seal_below(self.top());
        Extent {
            bytes: self.sealed,
            root,
        }
    }

    /// Lets full collections reach sealed nouns again. The next image must start a new file.
    pub fn unseal(&mut self) {
        self.seal_below(0);
    }

    /// Copies sealed bytes, from `offset` on, into `buffer`.
    ///
    /// # Panics
    /// If the range is not all sealed.
    pub fn read_image(&self, offset: u64, buffer: &mut [u8]) {
        assert!(offset <= self.sealed && buffer.len() as u64 <= self.sealed - offset);
        // SAFETY: the range is inside the region, which `buffer` is not.
        unsafe {
            self.space
                .address(offset)
                .copy_to_nonoverlapping(buffer.as_mut_ptr(), buffer.len())
        };
    }

    /// Frees the memory behind a sealed range by mapping the same range of `file` over it.
    ///
    /// # Safety
    /// The file must hold what [`read_image`](Self::read_image) gave for that range since the
    /// last [`unseal`](Self::unseal), and keep it while the heap lives.
    pub unsafe fn map_image(&self, file: &File, range: Range<u64>) -> io::Result<()> {
        assert!(range.end <= self.sealed);
        // SAFETY: the file has the same nouns at the same offsets. It can differ only in which of
        // two equal sealed nouns a cell points at, and in mugs not yet stored.
        unsafe { self.region.map_file(file, range).map(drop) }
    }

    /// Maps an image, and returns its heap and the saved noun.
    ///
    /// # Safety
    /// The file must begin with an undamaged image that was sealed as `extent`, and keep those
    /// bytes while the heap lives.
    pub unsafe fn from_image(
        file: &File,
        extent: Extent,
        budget_bytes: u64,
    ) -> io::Result<(Heap, Root)> {
        let heap = Heap::with_room(extent.bytes, budget_bytes)?;
        // SAFETY: the heap is new, and the caller vouches for the file and the root.
        let root = unsafe {
            let mapped = heap.region.map_file(file, 0..extent.bytes)?;
            // Where the system's pages are larger than ours, part of one is left over.
            let rest = std::slice::from_raw_parts_mut(
                heap.space.address(mapped),
                (extent.bytes - mapped) as usize,
            );
            file.read_exact_at(rest, mapped)?;
            heap.root(heap.wrap(Word(extent.root)))
        };
        Ok((heap, root))
    }
}

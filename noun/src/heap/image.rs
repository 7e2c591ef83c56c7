//! The heap as a file. Words hold offsets, so an image is the heap's own bytes, from offset 0.
//!
//! Sealed nouns never move and are never freed, so each snapshot only appends to the last.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::fault::Served;
use super::pager::Pager;
use super::region::system_page_bytes;
use super::word::Word;
use super::{Heap, Root};

/// An image grows by whole pages of this size.
pub const IMAGE_PAGE_BYTES: u64 = 16 << 10;
/// So much of an image's end may stay in memory. It is the newest part, and the most used.
const UNPAGED_BYTES: u64 = 1 << 20;

/// Where an image is kept.
///
/// The heap reads it when a noun is touched, from a handler of SIGSEGV. A system call does not
/// fault, so an atom's bytes must be copied before one is given them.
pub trait Pages: Send + Sync {
    /// Fills `buffer` with whole pages from `offset` on, each verified.
    fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()>;

    /// Ends or replaces the process, which has touched a page that cannot be had.
    fn lost(&self, cause: io::Error) -> !;
}

/// Names a heap's sealed bytes. Images of one lineage begin with the same nouns.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Lineage(u64);

impl Lineage {
    pub(super) fn new() -> Lineage {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Lineage(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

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

    /// Lets full collections reach sealed nouns again, and so reads the whole image into memory.
    /// The heap has a new [`lineage`](Self::lineage) from here on.
    pub fn unseal(&mut self) {
        if let Some(pager) = self.pager.take() {
            pager.read_all();
        }
        self.lineage = Lineage::new();
        self.seal_below(0);
    }

    pub fn lineage(&self) -> Lineage {
        self.lineage
    }

    /// The length of the image.
    pub fn sealed_bytes(&self) -> u64 {
        self.sealed
    }

    /// The memory that nouns take now, sealed or not.
    pub fn resident_bytes(&self) -> u64 {
        let paged_in = self.pager.get().map_or(0, |pager| pager.resident_bytes());
        self.top() - self.paged_bytes() + paged_in
    }

    /// Where the image's first [`paged_bytes`](Self::paged_bytes) come from.
    pub fn pages(&self) -> Option<Arc<dyn Pages>> {
        self.pager.get().map(|pager| pager.source())
    }

    pub fn paged_bytes(&self) -> u64 {
        self.pager.get().map_or(0, |pager| pager.bytes())
    }

    /// Copies whole sealed pages, from `offset` on, into `buffer`.
    ///
    /// # Panics
    /// If the range is not all sealed.
    pub fn read_image(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        assert!(offset <= self.sealed && buffer.len() as u64 <= self.sealed - offset);
        // Paged memory could forget a unification between two calls, and give half of each word.
        let paged = (self.paged_bytes().saturating_sub(offset)).min(buffer.len() as u64);
        let (saved, rest) = buffer.split_at_mut(paged as usize);
        if let Some(pager) = self.pager.get().filter(|_| paged > 0) {
            pager.source().read(offset, saved)?;
        }
        // SAFETY: the range is inside the region, which `buffer` is not.
        unsafe {
            self.space
                .address(offset + paged)
                .copy_to_nonoverlapping(rest.as_mut_ptr(), rest.len())
        };
        Ok(())
    }

    /// Frees the memory behind the image's first `bytes`, which come from `pages` when needed.
    ///
    /// # Safety
    /// The heap must have been sealed at `bytes` in its present lineage, and `pages` must give what
    /// [`read_image`](Self::read_image) gave then or since.
    pub unsafe fn page_out(&self, pages: Arc<dyn Pages>, bytes: u64) -> io::Result<()> {
        let paged = self.paged_bytes();
        assert!(bytes <= self.sealed);
        if bytes < paged {
            return Ok(());
        }
        let bytes = if is_worth_paging(bytes - paged) {
            bytes
        } else if paged > 0 {
            paged
        } else {
            return Ok(());
        };
        // SAFETY: the pager goes before the region. The pages have the same nouns at the same
        // offsets, but for which of two equal nouns a cell points at, and mugs not yet stored.
        unsafe {
            let pager = || Served::new(Pager::new(self.region.base(), pages.clone()));
            self.pager.get_or_init(pager).extend(pages, bytes)?;
        }
        self.share_budget();
        Ok(())
    }

    /// Keeps `bytes` less of the image in memory, for other work that needs them. 0 ends the loan.
    pub fn lend(&self, bytes: u64) {
        self.lent_bytes.set(bytes);
        self.share_budget();
    }

    /// Gives back the pages of the image that are in memory, and what the allocator has spare.
    #[doc(hidden)]
    pub fn rest(&mut self) {
        self.pager.get().inspect(|pager| pager.drop_all());
        self.marks = Default::default();
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: it frees only memory that nothing has been given.
        unsafe {
            libc::malloc_trim(0)
        };
    }

    /// Gives the image what the other nouns leave of the budget, and at least an eighth.
    pub(super) fn share_budget(&self) {
        if let Some(pager) = self.pager.get() {
            let taken = self.top() - pager.bytes() + self.lent_bytes.get();
            let left = self.budget_bytes.saturating_sub(taken);
            pager.allow(left.max(self.budget_bytes / 8));
        }
    }

    /// The heap of an image, and the saved noun. It takes no longer for a larger image.
    ///
    /// # Safety
    /// `pages` must give an image that was sealed as `extent`.
    pub unsafe fn from_image(
        pages: Arc<dyn Pages>,
        extent: Extent,
        budget_bytes: u64,
    ) -> io::Result<(Heap, Root)> {
        let heap = Heap::with_room(extent.bytes, budget_bytes)?;
        let base = heap.region.base();
        // SAFETY: the heap is new, and the caller vouches for the pages and the root.
        let root = unsafe {
            if is_worth_paging(extent.bytes) {
                // Linux joins neighbouring parts of a mapping again only if it was used while whole.
                base.write_volatile(0);
                heap.page_out(pages, extent.bytes)?;
            } else {
                let all = std::slice::from_raw_parts_mut(base, extent.bytes as usize);
                pages.read(0, all)?;
            }
            heap.root(heap.wrap(Word(extent.root)))
        };
        Ok((heap, root))
    }
}

/// Where the system's pages are larger than ours, all stays in memory.
fn is_worth_paging(bytes: u64) -> bool {
    bytes > UNPAGED_BYTES && system_page_bytes() <= IMAGE_PAGE_BYTES
}

//! Keeping only part of an image in memory.
//!
//! An absent page allows no access. Touching it is a fault, which reads it from [`Pages`]. The file
//! itself is never mapped, so no byte reaches a noun unverified, however often it is read.
//!
//! A sealed noun changes only by unification and by having its mug stored. Either may be forgotten,
//! so a page is dropped without being written.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::image::{IMAGE_PAGE_BYTES as PAGE, Pages};

/// A fault reads the aligned group of this many pages...
const GROUP_PAGES: u64 = 4;
/// ...or up to this many, when it follows on from the last.
const AHEAD_PAGES: u64 = 64;
/// Several reads' worth, so that one instruction's pages are never dropped for each other.
const LEAST_PAGES: u64 = 4 * AHEAD_PAGES;
/// Each run of resident pages takes two of the 65,530 mappings that Linux allows a process.
const MOST_RUNS: i64 = 12_000;

pub(super) struct Pager {
    base: usize,
    state: Mutex<State>,
}

/// Everything here counts in pages.
struct State {
    base: usize,
    source: Arc<dyn Pages>,
    /// The pages below this are paged.
    end: u64,
    allowance: u64,
    /// The first and last four bytes of each resident page, as they were read.
    resident: HashMap<u64, [u32; 2]>,
    /// What each fault read, oldest first.
    reads: VecDeque<Range<u64>>,
    runs: i64,
}

impl Pager {
    /// # Safety
    /// `base` must be that of a heap's region, which outlives every other call.
    pub(super) unsafe fn new(base: *mut u8, source: Arc<dyn Pages>) -> Pager {
        let base = base as usize;
        let state = Mutex::new(State {
            base,
            source,
            end: 0,
            allowance: LEAST_PAGES,
            resident: HashMap::new(),
            reads: VecDeque::new(),
            runs: 0,
        });
        Pager { base, state }
    }

    /// No absent page is touched under this lock, so a fault never waits for its own thread.
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The length of the part that is paged.
    pub(super) fn bytes(&self) -> u64 {
        self.state().end * PAGE
    }

    pub(super) fn resident_bytes(&self) -> u64 {
        self.state().resident.len() as u64 * PAGE
    }

    pub(super) fn source(&self) -> Arc<dyn Pages> {
        self.state().source.clone()
    }

    /// Pages everything below `bytes` from `source`, and frees what was not paged before.
    ///
    /// # Safety
    /// `bytes` must be a length at which the heap was sealed, and `source` must hold that image.
    pub(super) unsafe fn extend(&self, source: Arc<dyn Pages>, bytes: u64) -> io::Result<()> {
        let mut state = self.state();
        state.source = source;
        if state.end < bytes / PAGE {
            state.discard(state.end..bytes / PAGE)?;
            state.end = bytes / PAGE;
        }
        Ok(())
    }

    /// Drops the pages that were read first, until at most `bytes` are left.
    pub(super) fn allow(&self, bytes: u64) {
        let mut state = self.state();
        state.allowance = (bytes / PAGE).max(LEAST_PAGES);
        state.make_room(0);
    }

    /// Drops every page.
    pub(super) fn drop_all(&self) {
        self.state().evict_all();
    }

    /// Reads in every page, after which the pager can go.
    pub(super) fn read_all(&self) {
        let mut state = self.state();
        for page in 0..state.end {
            if !state.has(page) {
                let wanted = state.absent_around(page, page..page + AHEAD_PAGES);
                state.bring(page, wanted);
            }
        }
    }

    /// Makes `address` usable if it is in an absent page, and says whether it was.
    pub(super) fn serve(&self, address: usize) -> bool {
        let page = address.wrapping_sub(self.base) as u64 / PAGE;
        let mut state = self.state();
        if page >= state.end || state.has(page) {
            return false;
        }
        let wanted = state.absent_around(page, state.guess(page));
        state.make_room(wanted.end - wanted.start);
        state.bring(page, wanted);
        true
    }
}

impl State {
    fn has(&self, page: u64) -> bool {
        self.resident.contains_key(&page)
    }

    fn span(&self, pages: &Range<u64>) -> (*mut libc::c_void, usize) {
        let address = self.base + (pages.start * PAGE) as usize;
        (address as _, ((pages.end - pages.start) * PAGE) as usize)
    }

    /// The pages that will be wanted with `page`.
    fn guess(&self, page: u64) -> Range<u64> {
        // Comparing or copying reads two places in step.
        for last in self.reads.iter().rev().take(2) {
            let count = (2 * (last.end - last.start)).min(AHEAD_PAGES);
            if page == last.end {
                return page..page + count;
            } else if page + 1 == last.start {
                return last.start.saturating_sub(count)..last.start;
            }
        }
        let start = page / GROUP_PAGES * GROUP_PAGES;
        start..start + GROUP_PAGES
    }

    fn absent_around(&self, page: u64, within: Range<u64>) -> Range<u64> {
        let end = within.end.min(self.end);
        let below = (within.start..page).rfind(|&page| self.has(page));
        let above = (page..end).find(|&page| self.has(page));
        below.map_or(within.start, |below| below + 1)..above.unwrap_or(end)
    }

    /// Damage beside `page` is no reason to stop, as nothing may need those pages.
    fn bring(&mut self, page: u64, wanted: Range<u64>) {
        if let Err(cause) = self.read(wanted).or_else(|_| self.read(page..page + 1)) {
            self.source.lost(cause);
        }
    }

    fn read(&mut self, pages: Range<u64>) -> io::Result<()> {
        let (address, length) = self.span(&pages);
        if self.protect(&pages, true).is_err() {
            // The process is out of mappings, and ours are the ones that can go.
            self.evict_all();
            self.protect(&pages, true)?;
        }
        // One call costs less than a fault for each of the system's pages. It may fail harmlessly.
        #[cfg(target_os = "linux")]
        // SAFETY: the pages are ours, and this changes none of their bytes.
        unsafe {
            libc::madvise(address, length, libc::MADV_POPULATE_WRITE)
        };
        // SAFETY: the pages are ours and writable, and the thread that uses them is in this call.
        let buffer = unsafe { std::slice::from_raw_parts_mut(address.cast(), length) };
        if let Err(error) = self.source.read(pages.start * PAGE, buffer) {
            self.discard(pages)?;
            return Err(error);
        }
        for page in pages.clone() {
            self.runs += 1 - self.neighbours(page);
            self.resident.insert(page, self.edges(page));
        }
        self.reads.push_back(pages);
        Ok(())
    }

    fn neighbours(&self, page: u64) -> i64 {
        i64::from(self.has(page.wrapping_sub(1))) + i64::from(self.has(page + 1))
    }

    fn edges(&self, page: u64) -> [u32; 2] {
        let first: *const u32 = self.span(&(page..page + 1)).0.cast();
        // SAFETY: callers give only pages that have been read in.
        unsafe { [first.read(), first.add(PAGE as usize / 4 - 1).read()] }
    }

    fn has_changed(&self, page: u64, edge: usize) -> bool {
        let read = self.resident.get(&page);
        read.is_some_and(|read| read[edge] != self.edges(page)[edge])
    }

    fn make_room(&mut self, pages: u64) {
        while (self.resident.len() as u64 + pages > self.allowance || self.runs > MOST_RUNS)
            && let Some(oldest) = self.reads.pop_front()
        {
            self.evict(oldest);
        }
    }

    fn evict_all(&mut self) {
        while let Some(oldest) = self.reads.pop_front() {
            self.evict(oldest);
        }
    }

    fn evict(&mut self, mut pages: Range<u64>) {
        // A unified word may lie across two pages, and must not be forgotten by half.
        while self.has_changed(pages.start.wrapping_sub(1), 1) {
            pages.start -= 1;
        }
        while self.has_changed(pages.end, 0) {
            pages.end += 1;
        }
        if self.discard(pages.clone()).is_err() {
            // They are still there and still right, and only cost memory.
            return;
        }
        for page in pages {
            if self.resident.remove(&page).is_some() {
                self.runs -= 1 - self.neighbours(page);
            }
        }
    }

    fn discard(&self, pages: Range<u64>) -> io::Result<()> {
        self.protect(&pages, false)?;
        let (address, length) = self.span(&pages);
        // SAFETY: the pages are ours, and are read in again before anything can see them.
        unsafe { libc::madvise(address, length, libc::MADV_DONTNEED) };
        Ok(())
    }

    fn protect(&self, pages: &Range<u64>, is_usable: bool) -> io::Result<()> {
        let (address, length) = self.span(pages);
        let access = match is_usable {
            true => libc::PROT_READ | libc::PROT_WRITE,
            false => libc::PROT_NONE,
        };
        // SAFETY: the pages are ours, and a fault in them is served.
        match unsafe { libc::mprotect(address, length, access) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }
}

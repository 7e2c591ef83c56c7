//! A stretch of address space that costs memory only where it is touched.

use std::io;
use std::ops::Range;

/// The smallest region worth having, when the system refuses more.
const LEAST_BYTES: u64 = 256 << 20;

pub struct Region {
    base: *mut u8,
    bytes: u64,
}

impl Region {
    /// Reserves `wanted_bytes`, or as much of it as the system allows.
    pub fn reserve(wanted_bytes: u64) -> io::Result<Region> {
        let mut bytes = wanted_bytes;
        loop {
            let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
            let access = libc::PROT_READ | libc::PROT_WRITE;
            // SAFETY: a new mapping at an address of the system's choice disturbs nothing.
            let base =
                unsafe { libc::mmap(std::ptr::null_mut(), bytes as usize, access, flags, -1, 0) };
            if base != libc::MAP_FAILED {
                return Ok(Region {
                    base: base.cast(),
                    bytes,
                });
            }
            if bytes <= LEAST_BYTES {
                return Err(io::Error::last_os_error());
            }
            bytes /= 2;
        }
    }

    pub fn base(&self) -> *mut u8 {
        self.base
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Asks for huge pages from `start` on, which saves page faults and TLB misses.
    pub fn prefer_huge_pages(&self, start: u64) {
        #[cfg(target_os = "linux")]
        if let Some((address, length)) = self.whole_pages(start..self.bytes) {
            // SAFETY: the range is ours, and the advice does not change its contents.
            unsafe { libc::madvise(address, length, libc::MADV_HUGEPAGE) };
        }
        let _ = start;
    }

    /// Gives the whole pages of `range` back to the system.
    ///
    /// # Safety
    /// Nothing may depend on what the range holds.
    pub unsafe fn release(&self, range: Range<u64>) {
        if let Some((address, length)) = self.whole_pages(range) {
            // SAFETY: the range is ours, and the caller has no use for its contents.
            unsafe { libc::madvise(address, length, libc::MADV_DONTNEED) };
        }
    }

    fn whole_pages(&self, range: Range<u64>) -> Option<(*mut libc::c_void, usize)> {
        let page = system_page_bytes();
        let start = range.start.next_multiple_of(page);
        let end = range.end.min(self.bytes) / page * page;
        (start < end).then(|| {
            (
                self.base.wrapping_add(start as usize).cast(),
                (end - start) as usize,
            )
        })
    }
}

pub(super) fn system_page_bytes() -> u64 {
    // SAFETY: sysconf only reads a setting.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as u64 }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and all that pointed into it borrowed its owner.
        unsafe { libc::munmap(self.base.cast(), self.bytes as usize) };
    }
}

//! Filling a loom's heap as C Vere's allocator would have, a page at a time.
//!
//! A page holds chunks of one size, a power of two from 4 to 2,048 words. Anything larger takes
//! whole pages. The directory has a word for each page: 1 for the first of such a run, 2 for the
//! rest, or else the post of the page's ledger.
//!
//! ```text
//! ledger   next page with a free chunk | page | u16 log of the size, u16 free | a bit a free chunk
//! ```
//!
//! The ledgers of the three smallest sizes take the first chunks of their own page.

use std::io;
use std::path::Path;

use super::*;
use crate::disk::File;
use crate::error::{Doing, Result};

const SIZES: usize = 10;
const LEAST_LOG: u32 = 2;
const FIRST_PAGE: u32 = 1;
const LATER_PAGE: u32 = 2;
/// C Vere needs some of the loom for its stack and its guard page.
const SPARE_PAGES: u32 = 1024;

#[derive(Clone, Copy)]
struct Size {
    log: u32,
}

impl Size {
    fn index(self) -> usize {
        (self.log - LEAST_LOG) as usize
    }

    fn chunks(self) -> u32 {
        PAGE_WORDS >> self.log
    }

    fn ledger_words(self) -> u32 {
        3 + self.chunks().div_ceil(32)
    }

    /// How many chunks of a page its own ledger takes.
    fn ledger_chunks(self) -> u32 {
        match 1 << self.log <= 2 * self.ledger_words() {
            true => self.ledger_words().div_ceil(1 << self.log),
            false => 0,
        }
    }
}

/// A page of chunks that is not yet written.
struct Page {
    /// Counted from the bottom of the heap.
    number: u32,
    used: u32,
    bytes: Vec<u8>,
}

pub(super) struct Allocator<'a> {
    file: &'a dyn File,
    path: &'a Path,
    directory: Vec<u32>,
    open: [Option<Page>; SIZES],
    /// Page 0.
    fields: Vec<u32>,
}

fn page_post(number: u32) -> u32 {
    (number + 1) * PAGE_WORDS
}

fn fill(bytes: &mut [u8], words: &[u32]) {
    for (place, word) in bytes.as_chunks_mut::<4>().0.iter_mut().zip(words) {
        *place = word.to_le_bytes();
    }
}

impl<'a> Allocator<'a> {
    pub fn new(file: &'a dyn File, path: &'a Path) -> Allocator<'a> {
        Allocator {
            file,
            path,
            directory: Vec::new(),
            open: Default::default(),
            fields: vec![0; PAGE_WORDS as usize],
        }
    }

    pub fn set(&mut self, field: u32, value: u32) {
        self.fields[field as usize] = value;
    }

    /// Stores some words and then some bytes, and gives their post.
    #[inline]
    pub fn put(&mut self, words: &[u32], bytes: &[u8]) -> Result<u32> {
        let length = words.len() + bytes.len().div_ceil(4);
        if length > PAGE_WORDS as usize / 2 {
            let post = page_post(self.take_pages(length.div_ceil(PAGE_WORDS as usize))?);
            self.write(post, words)?;
            let offset = (u64::from(post) + words.len() as u64) * 4;
            return self.file.write(offset, bytes).map(|()| post);
        }
        let size = Size {
            log: length.next_power_of_two().ilog2().max(LEAST_LOG),
        };
        if self.open[size.index()].is_none() {
            self.open[size.index()] = Some(Page {
                number: self.take_pages(1)?,
                used: size.ledger_chunks(),
                bytes: vec![0; PAGE_BYTES],
            });
        }
        let page = self.open[size.index()]
            .as_mut()
            .expect("it was just opened");
        let (within, post) = (page.used << size.log, page_post(page.number));
        let chunk = &mut page.bytes[within as usize * 4..];
        fill(chunk, words);
        chunk[words.len() * 4..][..bytes.len()].copy_from_slice(bytes);
        page.used += 1;
        if page.used == size.chunks() {
            self.close(size)?;
        }
        Ok(post + within)
    }

    /// Adds a run of pages to the heap, and gives the first one's number.
    fn take_pages(&mut self, count: usize) -> Result<u32> {
        let first = self.directory.len();
        if first + count > (LOOM_PAGES - SPARE_PAGES) as usize {
            let cause = io::Error::other("the state is larger than C Vere's largest loom, 16 GiB");
            return Err(cause).doing("write", self.path);
        }
        self.directory.resize(first + count, LATER_PAGE);
        self.directory[first] = FIRST_PAGE;
        Ok(first as u32)
    }

    fn write(&self, post: u32, words: &[u32]) -> Result<()> {
        let mut bytes = vec![0; words.len() * 4];
        fill(&mut bytes, words);
        self.file.write(u64::from(post) * 4, &bytes)
    }

    fn close(&mut self, size: Size) -> Result<()> {
        let Some(mut page) = self.open[size.index()].take() else {
            return Ok(());
        };
        let free = size.chunks() - page.used;
        let mut ledger = vec![0, page.number, size.log | free << 16];
        ledger.resize(size.ledger_words() as usize, 0);
        for chunk in page.used..size.chunks() {
            ledger[3 + chunk as usize / 32] |= 1 << (chunk % 32);
        }
        let post = if size.ledger_chunks() > 0 {
            fill(&mut page.bytes, &ledger);
            page_post(page.number)
        } else {
            self.put(&ledger, &[])?
        };
        self.directory[page.number as usize] = post;
        if free > 0 {
            self.set(field::FREE_CHUNKS + size.index() as u32, post);
        }
        (self.file).write(u64::from(page_post(page.number)) * 4, &page.bytes)
    }

    /// Writes the last pages, the directory and page 0, and gives the image's length in bytes.
    pub fn finish(mut self) -> Result<u64> {
        // From the largest down, since the ledgers of the large lie in chunks of the small.
        for log in (LEAST_LOG..LEAST_LOG + SIZES as u32).rev() {
            self.close(Size { log })?;
        }
        // It lists its own pages too, and C Vere reads one entry past the last.
        let count = (self.directory.len() + 1).div_ceil(PAGE_WORDS as usize - 1);
        let post = page_post(self.take_pages(count)?);
        self.write(post, &self.directory)?;

        let length = self.directory.len() as u32;
        let top = page_post(length);
        for (field, value) in [
            (field::DIRECTORY, post),
            (field::DIRECTORY_LENGTH, length),
            (field::DIRECTORY_CAPACITY, count as u32 * PAGE_WORDS),
            (field::DIRECTION, 1),
            (field::HEAP_BOTTOM, PAGE_WORDS),
            (field::HEAP_TOP, top),
            // C Vere moves the stack to the top of whatever loom it is given.
            (field::STACK_BOTTOM, u32::MAX - 3),
            (field::STACK_TOP, u32::MAX - 3),
        ] {
            self.set(field, value);
        }
        self.write(0, &self.fields)?;
        self.file.truncate(u64::from(top) * 4)?;
        Ok(u64::from(top) * 4)
    }
}

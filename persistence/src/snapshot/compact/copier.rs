//! Copying what is live from one image to another, with equal nouns merged.
//!
//! Cells point only downwards, so a pass from the top marks all that is live, and a pass from the
//! bottom copies it, each child before its parent. Both read the image in order, which is what
//! lets it be larger than memory. Two cells are equal if their halves have gone to the same places.
//!
//! A later round takes a later snapshot of the same image, and stops at what is copied already.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use vere_noun::raw::{CELL_BYTES, Word};

use super::seen::Seen;
use super::streams::{Object, Reader, Writer, first_digit};
use super::table::{PAGE_WORDS, Table};
use crate::disk::Folder;
use crate::envelope::checksum;
use crate::error::{Error, Result};
use crate::snapshot::copies::Copies;
use crate::snapshot::root::Root;

/// Nouns start at multiples of this, and bitmaps have a bit for each.
const GRAIN_BYTES: u64 = 4;
const BLOCK_BYTES: u64 = 64 * GRAIN_BYTES;

fn locate(offset: u64) -> (u64, u32) {
    let bit = offset % BLOCK_BYTES / GRAIN_BYTES;
    (offset / BLOCK_BYTES, bit as u32)
}

fn relocated(word: Word, offset: u64) -> u64 {
    word.0 - word.offset() + offset
}

pub(super) struct Copier {
    folder: Folder,
    memory_bytes: u64,
    is_abandoned: Arc<AtomicBool>,
    reader: Reader,
    /// For looking back at an atom that may equal the one in hand.
    second_reader: Reader,
    pub writer: Writer,
    /// For each block, the nouns that start in it and are to be copied in this round.
    marks: Table,
    /// For each block, the grains of the nouns that start in it and were copied in order, and where
    /// the first of them went. The rest follow it.
    places: Table,
    /// Where each other noun went: one that was merged, or that only a later round found alive.
    moved: Table,
    seen: Seen,
    /// The length of the old image as of the last round.
    pub done_bytes: u64,
}

impl Copier {
    pub fn new(
        folder: &Folder,
        copies: &Arc<Copies>,
        writer: Writer,
        memory_bytes: u64,
        is_abandoned: Arc<AtomicBool>,
    ) -> Copier {
        Copier {
            folder: folder.clone(),
            memory_bytes,
            is_abandoned,
            reader: Reader::new(copies.clone(), 16, 2),
            second_reader: Reader::new(copies.clone(), 1, 64),
            writer,
            marks: Table::new(folder, 0),
            places: Table::new(folder, memory_bytes / 4),
            moved: Table::new(folder, memory_bytes / 8),
            seen: Seen::new(memory_bytes / 2),
            done_bytes: 0,
        }
    }

    /// Forgets what has been copied, but not what is marked.
    pub fn start_over(&mut self, writer: Writer) {
        self.places = Table::new(&self.folder, self.memory_bytes / 4);
        self.moved = Table::new(&self.folder, self.memory_bytes / 8);
        self.seen = Seen::new(self.memory_bytes / 2);
        (self.writer, self.done_bytes) = (writer, 0);
    }

    pub fn check(&self) -> Result<()> {
        match self.is_abandoned.load(Relaxed) {
            true => Err(Error::Cancelled),
            false => Ok(()),
        }
    }

    fn mark_pages(&self) -> std::ops::Range<u64> {
        0..(self.reader.image_bytes).div_ceil(BLOCK_BYTES * PAGE_WORDS)
    }

    /// Finds what the root holds that is not yet copied, and gives its size.
    pub fn mark(&mut self, root: &Root) -> Result<u64> {
        self.reader.image_bytes = root.image.end.bytes;
        self.second_reader.image_bytes = root.image.end.bytes;
        self.marks = Table::new(&self.folder, self.memory_bytes / 8);
        self.mark_one(Word(root.noun))?;
        let mut live_bytes = 0;
        for page in self.mark_pages().rev() {
            if !self.marks.has_page(page) {
                continue;
            }
            self.check()?;
            for block in (page * PAGE_WORDS..(page + 1) * PAGE_WORDS).rev() {
                let mut below = u64::MAX;
                while let Some(bit) = (self.marks.get(block)? & below).checked_ilog2() {
                    below = (1 << bit) - 1;
                    let offset = block * BLOCK_BYTES + u64::from(bit) * GRAIN_BYTES;
                    let object = self.reader.object(offset)?;
                    live_bytes += object.bytes();
                    if let Some([head, tail]) = object.halves() {
                        self.mark_one(head)?;
                        self.mark_one(tail)?;
                    }
                }
            }
        }
        Ok(live_bytes)
    }

    #[inline]
    fn mark_one(&mut self, word: Word) -> Result<()> {
        if word.is_above(self.done_bytes) || !word.is_direct() && self.forward(word)? == 0 {
            let (block, bit) = locate(word.offset());
            *self.marks.at(block)? |= 1 << bit;
        }
        Ok(())
    }

    /// The word in the new image. For a cell or an indirect atom that is not there, it is 0.
    #[inline]
    fn forward(&mut self, word: Word) -> Result<u64> {
        if word.is_direct() {
            return Ok(word.0);
        }
        let (block, bit) = locate(word.offset());
        let grains = self.places.get(2 * block)?;
        if grains >> bit & 1 == 0 {
            return self.moved.get(word.offset() / CELL_BYTES);
        }
        let before = u64::from((grains & ((1 << bit) - 1)).count_ones()) * GRAIN_BYTES;
        Ok(relocated(word, self.places.get(2 * block + 1)? + before))
    }

    /// Copies what is marked, and gives the root's word in the new image.
    pub fn sweep(&mut self, root: &Root) -> Result<u64> {
        for page in self.mark_pages() {
            if !self.marks.has_page(page) {
                continue;
            }
            self.check()?;
            for block in page * PAGE_WORDS..(page + 1) * PAGE_WORDS {
                let mut marks = self.marks.get(block)?;
                while marks != 0 {
                    let grain = u64::from(marks.trailing_zeros());
                    self.copy(block * BLOCK_BYTES + grain * GRAIN_BYTES)?;
                    marks &= marks - 1;
                }
            }
        }
        self.writer.flush()?;
        self.done_bytes = root.image.end.bytes;
        self.forward(Word(root.noun))
    }

    fn copy(&mut self, offset: u64) -> Result<()> {
        let (object, to) = (self.reader.object(offset)?, self.writer.position);
        let (word, equal) = match object.halves() {
            Some([head, tail]) => {
                let halves = [self.forward(head)?, self.forward(tail)?];
                let equal = self.seen.find_or_add(halves, Word::cell_at(to).0);
                if equal.is_none() {
                    self.writer.put(&object.with_halves(halves))?;
                }
                (Word::cell_at(to), equal)
            }
            None => {
                let equal = self.equal_atom(offset, object)?;
                if equal.is_none() {
                    self.put_atom(offset, object)?;
                }
                (Word::atom_at(to), equal)
            }
        };
        if equal.is_some() || offset < self.done_bytes {
            *self.moved.at(offset / CELL_BYTES)? = equal.unwrap_or(word.0);
            return Ok(());
        }
        let (block, bit) = locate(offset);
        if self.places.get(2 * block)? == 0 {
            *self.places.at(2 * block + 1)? = to;
        }
        let grains = (object.bytes() / GRAIN_BYTES).min(64);
        *self.places.at(2 * block)? |= u64::MAX >> (64 - grains) << bit;
        Ok(())
    }

    /// The new word of an equal atom. Atoms are remembered by their old words, and compared in full.
    fn equal_atom(&mut self, offset: u64, atom: Object) -> Result<Option<u64>> {
        let (first, bytes) = (first_digit(offset), atom.digit_bytes());
        let ends = [first, first + bytes - 8].map(|digit| self.reader.bytes::<8>(digit));
        let mut hash = atom.header();
        for digit in ends {
            hash = checksum(hash, &digit?);
        }
        let key = [Word::NONE.0, hash];
        let Some(other) = self.seen.find_or_add(key, Word::atom_at(offset).0) else {
            return Ok(None);
        };
        let other = Word(other);
        if self.second_reader.object(other.offset())?.digit_bytes() != bytes {
            return Ok(None);
        }
        let mut done = 0;
        while done < bytes {
            self.check()?;
            let ours = self.reader.view(first + done, bytes - done)?;
            let at = first_digit(other.offset()) + done;
            let theirs = self.second_reader.view(at, ours.len() as u64)?;
            if !ours.starts_with(theirs) {
                return Ok(None);
            }
            done += theirs.len() as u64;
        }
        self.forward(other).map(Some)
    }

    fn put_atom(&mut self, offset: u64, atom: Object) -> Result<()> {
        let start = self.writer.position;
        if self.writer.files.is_none() {
            self.writer.position += atom.bytes();
            return Ok(());
        }
        let slack_before = (first_digit(start) - start - 8) as usize;
        self.writer.put(&atom.header().to_le_bytes())?;
        self.writer.put(&[0; 4][..slack_before])?;
        let mut from = first_digit(offset);
        let end = from + atom.digit_bytes();
        while from < end {
            self.check()?;
            let digits = self.reader.view(from, end - from)?;
            from += digits.len() as u64;
            self.writer.put(digits)?;
        }
        self.writer.put(&[0; 4][slack_before..])
    }
}

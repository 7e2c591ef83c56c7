//! Reading the nouns of one image, and writing those of another.

use std::sync::Arc;

use vere_noun::IMAGE_PAGE_BYTES;
use vere_noun::raw::{CELL_BYTES, Word};

use crate::envelope::{u32_at, u64_at};
use crate::error::Result;
use crate::snapshot::copies::Copies;
use crate::snapshot::image::{Files, Image, PAGE, PIECE_BYTES, SYNC_BYTES, Source};

const ATOM_FLAG: u32 = 1 << 31;

/// The first bytes of a cell or an indirect atom. No noun has fewer.
#[derive(Clone, Copy)]
pub(super) struct Object([u8; CELL_BYTES as usize]);

impl Object {
    pub fn halves(&self) -> Option<[Word; 2]> {
        let is_cell = u32_at(&self.0, 0) & ATOM_FLAG == 0;
        is_cell.then(|| [Word(u64_at(&self.0, 4)), Word(u64_at(&self.0, 12))])
    }

    /// An atom's mug and length.
    pub fn header(&self) -> u64 {
        u64_at(&self.0, 0)
    }

    pub fn digit_bytes(&self) -> u64 {
        8 * u64::from(u32_at(&self.0, 4))
    }

    pub fn bytes(&self) -> u64 {
        (self.halves()).map_or_else(|| 12 + self.digit_bytes(), |_| CELL_BYTES)
    }

    /// The same cell, with other halves.
    pub fn with_halves(mut self, [head, tail]: [u64; 2]) -> [u8; CELL_BYTES as usize] {
        self.0[4..12].copy_from_slice(&head.to_le_bytes());
        self.0[12..].copy_from_slice(&tail.to_le_bytes());
        self.0
    }
}

pub(super) fn first_digit(atom: u64) -> u64 {
    (atom + 12) & !7
}

#[derive(Clone, Default)]
struct Window {
    start: u64,
    bytes: Vec<u8>,
}

/// Reads an image through a few windows.
pub(super) struct Reader {
    copies: Arc<Copies>,
    pub image_bytes: u64,
    /// The logarithm of a window's size.
    shift: u32,
    windows: Vec<Window>,
}

impl Reader {
    /// Both numbers are powers of two.
    pub fn new(copies: Arc<Copies>, window_pages: u64, windows: usize) -> Reader {
        Reader {
            copies,
            image_bytes: 0,
            shift: (window_pages * IMAGE_PAGE_BYTES).ilog2(),
            windows: vec![Window::default(); windows],
        }
    }

    /// The bytes from `offset` on: at least one, and at most `limit`.
    #[inline]
    pub fn view(&mut self, offset: u64, limit: u64) -> Result<&[u8]> {
        let index = (offset >> self.shift) as usize & (self.windows.len() - 1);
        let window = &self.windows[index];
        if offset.wrapping_sub(window.start) >= window.bytes.len() as u64 {
            self.fill(index, offset)?;
        }
        let window = &self.windows[index];
        let rest = &window.bytes[(offset - window.start) as usize..];
        Ok(&rest[..rest.len().min(limit as usize)])
    }

    /// A page beside the one that is wanted may be lost, and hold only garbage.
    #[cold]
    fn fill(&mut self, index: usize, offset: u64) -> Result<()> {
        if offset >= self.image_bytes {
            return Err(self.copies.mismatch());
        }
        let start = offset >> self.shift << self.shift;
        let wide = (start, (self.image_bytes - start).min(1 << self.shift));
        let narrow = (offset - offset % IMAGE_PAGE_BYTES, IMAGE_PAGE_BYTES);
        let window = &mut self.windows[index];
        let mut read = |(start, bytes): (u64, u64)| {
            window.start = start;
            window.bytes.resize(bytes as usize, 0);
            let read = self.copies.read(start, &mut window.bytes);
            read.map(drop).inspect_err(|_| window.bytes.clear())
        };
        read(wide).or_else(|_| read(narrow))
    }

    #[inline]
    pub fn bytes<const N: usize>(&mut self, offset: u64) -> Result<[u8; N]> {
        if let Some(bytes) = self.view(offset, N as u64)?.first_chunk() {
            return Ok(*bytes);
        }
        let mut bytes = [0; N];
        for (byte, offset) in bytes.iter_mut().zip(offset..) {
            *byte = self.view(offset, 1)?[0];
        }
        Ok(bytes)
    }

    #[inline]
    pub fn object(&mut self, offset: u64) -> Result<Object> {
        self.bytes(offset).map(Object)
    }
}

/// Appends to an image, or with no files, only counts.
pub(super) struct Writer {
    pub image: Image,
    pub files: Option<Arc<Files>>,
    pub position: u64,
    buffer: Vec<u8>,
    synced_bytes: u64,
}

impl Writer {
    pub fn new(image: Image, files: Option<Arc<Files>>) -> Writer {
        Writer {
            image,
            files,
            position: 0,
            buffer: Vec::new(),
            synced_bytes: 0,
        }
    }

    #[inline]
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.position += bytes.len() as u64;
        if self.files.is_some() {
            self.buffer.extend_from_slice(bytes);
            if self.buffer.len() as u64 >= PIECE_BYTES {
                self.write_pages()?;
            }
        }
        Ok(())
    }

    fn write_pages(&mut self) -> Result<()> {
        let Some(files) = &self.files else {
            return Ok(());
        };
        let whole = self.buffer.len() / PAGE * PAGE;
        self.image.extend(files, &self.buffer[..whole])?;
        self.buffer.drain(..whole);
        if self.image.end.bytes - self.synced_bytes >= SYNC_BYTES {
            self.synced_bytes = self.image.end.bytes;
            files.sync()?;
        }
        Ok(())
    }

    /// Pads the image to a whole page, and writes all of it.
    pub fn flush(&mut self) -> Result<()> {
        let padding = self.position.next_multiple_of(IMAGE_PAGE_BYTES) - self.position;
        self.put(&vec![0; padding as usize])?;
        self.write_pages()
    }
}

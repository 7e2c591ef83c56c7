//! A loom image as C Vere would find it, with every read checked against its bounds.
//!
//! C Vere saves changed pages to `memory.bin` and lists them in `control.bin`, copies them into the
//! image, then deletes both. After a kill, a whole patch is the truth and a partial one is ignored.
//!
//! ```text
//! control.bin   version, 2 | hash of the rest | pages in the image | count | (page | its hash) ...
//! ```

use std::fs::File;
use std::path::Path;

use memmap2::Mmap;
use rustc_hash::FxHashMap;
use vere_noun::murmur3;

use super::*;
use crate::c_vere::state::{Fault, unusable};
use crate::envelope::u32_at;
use crate::error::{Doing, Result};

const PATCH_FORMAT: u32 = 2;
const PATCH_SEED: u32 = 0xcafe_babe;

#[allow(unsafe_code)]
pub fn map(path: &Path) -> Result<Mmap> {
    let file = File::open(path).doing("open", path)?;
    // SAFETY: the file is only read, and belongs to a pier that is stopped or to a draft of ours.
    unsafe { Mmap::map(&file) }.doing("map", path)
}

struct Patch {
    bytes: Mmap,
    /// Where in `bytes` each page lies.
    offsets: FxHashMap<u32, usize>,
    image_pages: u32,
}

impl Patch {
    fn open(folder: &Path) -> Result<Option<Patch>> {
        let maps = ["control.bin", "memory.bin"].map(|name| map(&folder.join(name)));
        match maps {
            [Ok(control), Ok(bytes)] => Ok(Patch::read(&control, bytes)),
            [Err(error), _] | [_, Err(error)] if error.is_not_found() => Ok(None),
            [Err(error), _] | [_, Err(error)] => Err(error),
        }
    }

    fn read(control: &[u8], bytes: Mmap) -> Option<Patch> {
        let lines = control.get(16..)?;
        let is_whole = u32_at(control, 0) == PATCH_FORMAT
            && u32_at(control, 4) == murmur3(PATCH_SEED, &control[8..])
            && u32_at(control, 12) as usize * 8 == lines.len();
        let page = |(line, offset): (&[u8], usize)| {
            let hash = murmur3(PATCH_SEED, bytes.get(offset..offset + PAGE_BYTES)?);
            (hash == u32_at(line, 4)).then(|| (u32_at(line, 0), offset))
        };
        let lines = is_whole.then_some(lines)?.chunks(8);
        let offsets = lines.zip((0..).step_by(PAGE_BYTES)).map(page);
        Some(Patch {
            offsets: offsets.collect::<Option<_>>()?,
            image_pages: u32_at(control, 8),
            bytes,
        })
    }
}

pub struct Image {
    bytes: Mmap,
    patch: Option<Patch>,
    /// Nothing is read from this post on.
    top: u32,
    pub event: u64,
}

impl Image {
    /// Opens the image in a folder, unless there is none or it has never been saved to.
    pub fn open(folder: &Path) -> Result<Option<Image>, Fault> {
        let bytes = match map(&folder.join(FILE)) {
            Err(error) if error.is_not_found() => return Ok(None),
            bytes => bytes?,
        };
        let patch = Patch::open(folder)?;
        let pages = match &patch {
            Some(patch) => patch.image_pages as usize,
            None if bytes.is_empty() => return Ok(None),
            None => bytes.len() / PAGE_BYTES,
        };
        let mut image = Image {
            bytes,
            patch,
            top: PAGE_WORDS,
            event: 0,
        };
        image.check_format()?;
        (image.event, image.top) = (image.double(field::EVENT)?, image.word(field::HEAP_TOP)?);
        if image.top <= PAGE_WORDS {
            return Err(unusable("its heap is empty"));
        }
        if image.top.div_ceil(PAGE_WORDS) as usize > pages {
            return Err(image.cut_short());
        }
        Ok(Some(image))
    }

    fn check_format(&self) -> Result<(), Fault> {
        let (format, parameters) = (self.double(field::FORMAT)?, self.word(field::PARAMETERS)?);
        let is_later = field::RESERVED
            .into_iter()
            .any(|post| self.word(post).ok() != Some(0));
        let found = if format != u64::from(FORMAT) {
            format!("the unknown loom format {format}")
        } else if parameters & GEOMETRY_MASK != GEOMETRY {
            format!("the unknown loom parameters {parameters:#x}")
        } else if is_later {
            "fields that C Vere 4.5 does not know".into()
        } else {
            return Ok(());
        };
        Err(unusable(format!("it has {found}")))
    }

    fn cut_short(&self) -> Fault {
        unusable(format!("it is cut short, at {} bytes", self.bytes.len()))
    }

    /// How many words it holds.
    pub fn words(&self) -> u32 {
        self.top
    }

    /// The bytes from a post to the end of its page.
    #[inline]
    fn rest_of_page(&self, post: u32) -> Result<&[u8], Fault> {
        let (number, within) = (post / PAGE_WORDS, (post % PAGE_WORDS) as usize * 4);
        let patch = self.patch.as_ref();
        let patched = patch.and_then(|patch| Some((&patch.bytes, *patch.offsets.get(&number)?)));
        let (bytes, start) = patched.unwrap_or((&self.bytes, number as usize * PAGE_BYTES));
        (bytes.get(start + within..start + PAGE_BYTES)).ok_or_else(|| self.cut_short())
    }

    #[inline]
    pub fn check_within(&self, post: u32, words: u64) -> Result<(), Fault> {
        match u64::from(post) + words <= u64::from(self.top) {
            true => Ok(()),
            false => Err(unusable("it points outside its heap")),
        }
    }

    #[inline]
    pub fn word(&self, post: u32) -> Result<u32, Fault> {
        self.check_within(post, 1)?;
        Ok(u32_at(self.rest_of_page(post)?, 0))
    }

    fn double(&self, post: u32) -> Result<u64, Fault> {
        Ok(u64::from(self.word(post)?) | u64::from(self.word(post + 1)?) << 32)
    }

    /// The four words that start a noun. `post` is a multiple of 4, so they lie in one page.
    #[inline]
    pub fn noun(&self, post: u32) -> Result<[u32; 4], Fault> {
        self.check_within(post, 4)?;
        let bytes = self.rest_of_page(post)?;
        Ok([0, 4, 8, 12].map(|at| u32_at(bytes, at)))
    }

    /// Fills zeroed 64-bit digits from `words` words, which must lie within the heap.
    pub fn digits(&self, post: u32, words: u32, digits: &mut [u64]) -> Result<(), Fault> {
        let mut done = 0;
        while done < words {
            let page = self.rest_of_page(post + done)?.as_chunks::<4>().0;
            for word in page.iter().take((words - done) as usize) {
                digits[done as usize / 2] |=
                    u64::from(u32::from_le_bytes(*word)) << (done % 2 * 32);
                done += 1;
            }
        }
        Ok(())
    }
}

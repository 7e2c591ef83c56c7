//! An array of words that starts as zeros and may be larger than memory.

use std::collections::HashMap;

use crate::disk::{File, Folder, Mode, UNFINISHED};
use crate::envelope::{checksum, random, u64_at};
use crate::error::{Error, Result};

pub(super) const PAGE_WORDS: u64 = 512;
const PAGE_BYTES: u64 = 8 * PAGE_WORDS;

struct Slot {
    page: u64,
    is_changed: bool,
    words: [u64; PAGE_WORDS as usize],
}

/// A page has one slot that it can be in. What does not fit goes to a file with no name.
pub(super) struct Table {
    folder: Folder,
    slots: Vec<Option<Box<Slot>>>,
    file: Option<Box<dyn File>>,
    /// The checksum of each page in the file. A wrong word here would become a wrong state.
    spilled: HashMap<u64, u64>,
}

impl Table {
    pub fn new(folder: &Folder, memory_bytes: u64) -> Table {
        let slots = 1 << (memory_bytes / PAGE_BYTES).clamp(2, 1 << 18).ilog2();
        Table {
            folder: folder.clone(),
            slots: std::iter::repeat_with(|| None).take(slots).collect(),
            file: None,
            spilled: HashMap::new(),
        }
    }

    #[inline]
    fn place(&self, page: u64) -> usize {
        page as usize & (self.slots.len() - 1)
    }

    /// Whether any word of this page has been changed.
    pub fn has_page(&self, page: u64) -> bool {
        let slot = self.slots[self.place(page)].as_ref();
        slot.is_some_and(|slot| slot.page == page) || self.spilled.contains_key(&page)
    }

    #[inline]
    pub fn get(&mut self, index: u64) -> Result<u64> {
        let (page, word) = (index / PAGE_WORDS, (index % PAGE_WORDS) as usize);
        match &self.slots[self.place(page)] {
            Some(slot) if slot.page == page => Ok(slot.words[word]),
            _ if self.spilled.contains_key(&page) => Ok(self.slot(page)?.words[word]),
            _ => Ok(0),
        }
    }

    #[inline]
    pub fn at(&mut self, index: u64) -> Result<&mut u64> {
        let slot = self.slot(index / PAGE_WORDS)?;
        slot.is_changed = true;
        Ok(&mut slot.words[(index % PAGE_WORDS) as usize])
    }

    #[inline]
    fn slot(&mut self, page: u64) -> Result<&mut Slot> {
        let place = self.place(page);
        if (self.slots[place].as_ref()).is_none_or(|slot| slot.page != page) {
            self.swap_in(place, page)?;
        }
        Ok(self.slots[place].as_mut().expect("it was just filled"))
    }

    #[cold]
    fn swap_in(&mut self, place: usize, page: u64) -> Result<()> {
        if let Some(old) = self.slots[place].take().filter(|old| old.is_changed) {
            let mut bytes = [0; PAGE_BYTES as usize];
            for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(old.words) {
                *bytes = word.to_le_bytes();
            }
            self.file()?.write(old.page * PAGE_BYTES, &bytes)?;
            self.spilled.insert(old.page, checksum(0, &bytes));
        }
        let mut bytes = [0; PAGE_BYTES as usize];
        if let Some(&sum) = self.spilled.get(&page) {
            self.file()?.read(page * PAGE_BYTES, &mut bytes)?;
            if checksum(0, &bytes) != sum {
                let reason = "a scratch file there did not give back what was written";
                return Err(Error::damaged(&self.folder.path, reason));
            }
        }
        self.slots[place] = Some(Box::new(Slot {
            page,
            is_changed: false,
            words: std::array::from_fn(|word| u64_at(&bytes, 8 * word)),
        }));
        Ok(())
    }

    fn file(&mut self) -> Result<&dyn File> {
        let file = match self.file.take() {
            Some(file) => file,
            None => {
                let name = format!("scratch{:x}{UNFINISHED}", random());
                let file = self.folder.open(&name, Mode::Create)?;
                self.folder.remove(&name)?;
                file
            }
        };
        Ok(&**self.file.insert(file))
    }
}

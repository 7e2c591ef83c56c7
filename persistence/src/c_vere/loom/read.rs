//! Copying a state out of a loom image.
//!
//! An image has no checksums, but C Vere keeps a mug in each noun of the kernel. Each is computed
//! again, so damage is found at the noun that it touches.

use std::path::Path;

use rustc_hash::FxHashMap;
use vere_noun::{Heap, Noun};

use super::*;
use crate::c_vere::state::{Fault, Seen, State, Tables, new_heap, unusable};
use crate::c_vere::{Ticker, Watch};
use crate::error::Doing;

pub fn read(image: &Image, watch: Watch<'_>) -> Result<(Heap, State), Fault> {
    let heap = new_heap().doing("find memory for", Path::new(FILE))?;
    let mut copy = Copier {
        image,
        heap: &heap,
        seen: Seen::default(),
        shared: FxHashMap::default(),
        atom_words: 0,
        ticker: Ticker::new(watch, "reading the snapshot", None),
    };
    let tables = Tables {
        core: copy.noun(image.word(field::KERNEL)?)?,
        cold: copy.table(image.word(field::COLD_JETS)?)?,
        caches: [
            copy.table(image.word(field::LASTING_CACHE)?)?,
            match image.word(field::FORD_CACHE)? {
                0 => Vec::new(),
                post => copy.table(post)?,
            },
        ],
    };
    drop(copy);
    let state = tables.into_state(image.event, watch)?;
    Ok((heap, state))
}

fn damaged(post: u32, how: &str) -> Fault {
    unusable(format!("what lies at byte {} {how}", u64::from(post) * 4))
}

struct Copier<'a, 'h> {
    image: &'a Image,
    heap: &'h Heap,
    /// By post/4. Nothing is read twice, so damage can make neither a loop nor endless work.
    seen: Seen,
    /// The finished nouns that count more than one reference.
    shared: FxHashMap<u32, Noun<'h>>,
    atom_words: u64,
    ticker: Ticker<'a>,
}

impl<'h> Copier<'_, 'h> {
    /// Says whether the post is new.
    #[inline]
    fn enter(&mut self, post: u32) -> Result<bool, Fault> {
        self.image.check_within(post, 1)?;
        if post < PAGE_WORDS {
            return Err(unusable("it points below its heap"));
        }
        self.ticker.step()?;
        Ok(self.seen.insert(u64::from(post / 4)))
    }

    fn noun(&mut self, mut word: u32) -> Result<Noun<'h>, Fault> {
        // Unfinished cells, each with its head once that is read.
        let mut open: Vec<(u32, Option<Noun<'h>>)> = Vec::new();
        loop {
            let post = post_of(word);
            let mut noun = if word < ATOM {
                self.heap.noun(u64::from(word))
            } else if !self.enter(post)? {
                let known = self.shared.get(&word).copied();
                known.ok_or_else(|| damaged(post, "holds itself, or has too many references"))?
            } else if word < CELL {
                let atom = self.atom(post)?;
                self.finish(word, atom)?
            } else {
                open.push((word, None));
                word = self.image.noun(post)?[2];
                continue;
            };
            word = loop {
                match open.pop() {
                    None => return Ok(noun),
                    Some((cell, None)) => {
                        open.push((cell, Some(noun)));
                        break self.image.noun(post_of(cell))?[3];
                    }
                    Some((cell, Some(head))) => {
                        noun = self.finish(cell, self.heap.cell(head, noun))?;
                    }
                }
            };
        }
    }

    fn atom(&mut self, post: u32) -> Result<Noun<'h>, Fault> {
        let words = self.image.noun(post)?[2];
        self.image.check_within(post + 3, words.into())?;
        self.atom_words += u64::from(words);
        if self.atom_words > u64::from(self.image.words()) {
            return Err(damaged(post, "overlaps another atom"));
        }
        let mut filled = Ok(());
        let atom = self.heap.atom_with(words.div_ceil(2) as usize, |digits| {
            filled = self.image.digits(post + 3, words, digits);
        })?;
        filled.map(|()| atom)
    }

    #[inline]
    fn finish(&mut self, word: u32, noun: Noun<'h>) -> Result<Noun<'h>, Fault> {
        let post = post_of(word);
        let [references, mug, ..] = self.image.noun(post)?;
        self.heap.check()?;
        if mug != noun.mug() && mug != 0 {
            return Err(damaged(post, "does not match its mug"));
        }
        if references > 1 {
            self.shared.insert(word, noun);
        }
        Ok(noun)
    }

    /// A table's `[key value]` cells.
    fn table(&mut self, post: u32) -> Result<Vec<Noun<'h>>, Fault> {
        let mut entries = Vec::new();
        // Tables and nodes: the post, the words before the slots, the slots, and the bits left.
        let mut runs = vec![(post, TABLE_HEAD_WORDS, TABLE_SLOTS, TABLE_BITS_LEFT)];
        while let Some((post, head, count, bits)) = runs.pop() {
            if !self.enter(post)? {
                return Err(damaged(post, "is in a table twice"));
            }
            (self.image).check_within(post, u64::from(head) + u64::from(count))?;
            for slot in post + head..post + head + count {
                let slot = self.image.word(slot)?;
                if slot >= ATOM {
                    entries.push(self.noun(slot | CELL)?);
                } else if slot >= NODE {
                    let first = self.image.word(post_of(slot))?;
                    let count = if bits == 0 { first } else { first.count_ones() };
                    runs.push((post_of(slot), 1, count, bits.saturating_sub(NODE_BITS)));
                } else if slot != 0 {
                    return Err(damaged(post, "is not a table"));
                }
            }
        }
        Ok(entries)
    }
}

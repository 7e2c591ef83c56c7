//! Writing a state as a loom image, which C Vere maps and runs as it is.
//!
//! One pass counts the references to each shared noun, and a second writes each noun once. Nothing
//! may compare nouns between the two, since that changes which of them are shared.

use std::path::Path;

use rustc_hash::FxHashMap;
use vere_noun::{Heap, Noun};

use super::allocator::Allocator;
use super::*;
use crate::c_vere::state::{CACHE_ENTRIES, Fault, Seen, State, Tables};
use crate::c_vere::{Ticker, Watch};
use crate::disk::{Disk, Mode, System};
use crate::error::Result;

/// The version of C Vere 4.5's bytecode. The image holds none.
const BYTECODE: u32 = 1 << 6;

/// Makes the file `path`, and gives its length.
pub fn write(path: &Path, heap: &Heap, state: &State, watch: Watch<'_>) -> Result<u64, Fault> {
    let Tables { core, cold, caches } = Tables::of(heap, state)?;
    let roots = cold.iter().chain(caches.iter().flatten()).chain([&core]);
    let (shared, total) = count(roots.copied().collect(), watch)?;

    let file = System.open(path, Mode::Create)?;
    let mut out = Writer {
        loom: Allocator::new(&*file, path),
        shared,
        ticker: Ticker::new(watch, "writing the snapshot", Some(total)),
    };
    let kernel = out.noun(core)?;
    for (field, value) in [
        (field::FORMAT, FORMAT),
        (field::PARAMETERS, GEOMETRY | BYTECODE),
        (field::EVENT, state.event as u32),
        (field::EVENT + 1, (state.event >> 32) as u32),
        (field::KERNEL, kernel),
    ] {
        out.loom.set(field, value);
    }
    // C Vere fills the hot and the warm jets as it starts.
    let tables: [(u32, &[Noun<'_>], usize); 10] = [
        (field::COLD_JETS, &cold, 0),
        (field::LASTING_CACHE, &caches[0], CACHE_ENTRIES),
        (field::FORD_CACHE, &caches[1], CACHE_ENTRIES),
        (field::EVENT_CACHE, &[], CACHE_ENTRIES),
        (field::HOT_JETS, &[], 0),
        (field::WARM_JETS, &[], 0),
        (field::HOOK_SITES, &[], 0),
        (field::BATTERY_HASHES, &[], 0),
        (field::BYTECODE, &[], 0),
        (field::LOOPS, &[], 0),
    ];
    for (field, entries, limit) in tables {
        let post = out.table(entries, limit)?;
        out.loom.set(field, post);
    }
    let bytes = out.loom.finish()?;
    file.sync()?;
    Ok(bytes)
}

struct Shared {
    references: u32,
    /// Its noun in the loom, or 0 until it is written.
    written: u32,
}

fn direct(noun: Noun<'_>) -> Option<u32> {
    let value = u32::try_from(noun.word().0).ok();
    value.filter(|&value| value < ATOM)
}

/// The nouns that may have several references, by our word; and how many nouns there are to write.
fn count(mut rest: Vec<Noun<'_>>, watch: Watch<'_>) -> Result<(FxHashMap<u64, Shared>, u64)> {
    let (mut shared, mut seen) = (FxHashMap::<u64, Shared>::default(), Seen::default());
    let mut ticker = Ticker::new(watch, "measuring the state", None);
    while let Some(noun) = rest.pop() {
        if direct(noun).is_some() {
            continue;
        }
        // An atom that is direct only for us has no address, and is shared by its value.
        let has_address = !noun.word().is_direct();
        if !(has_address && seen.insert_noun(noun)) {
            let known = shared.entry(noun.word().0).or_insert(Shared {
                references: has_address.into(),
                written: 0,
            });
            known.references = known.references.saturating_add(1);
            if known.references > 1 {
                continue;
            }
        }
        ticker.step()?;
        if let Ok((head, tail)) = noun.cell() {
            rest.extend([tail, head]);
        }
    }
    Ok((shared, ticker.done))
}

struct Writer<'a> {
    loom: Allocator<'a>,
    shared: FxHashMap<u64, Shared>,
    ticker: Ticker<'a>,
}

impl Writer<'_> {
    fn noun<'h>(&mut self, mut noun: Noun<'h>) -> Result<u32, Fault> {
        // Unfinished cells, each with its head once that is written.
        let mut open: Vec<(Noun<'h>, Option<u32>)> = Vec::new();
        loop {
            let written = || Some(self.shared.get(&noun.word().0)?.written).filter(|&w| w != 0);
            let mut word = if let Some(word) = direct(noun).or_else(written) {
                word
            } else if let Ok(atom) = noun.atom() {
                let bytes = atom.bytes();
                self.put(noun, ATOM, &[bytes.len().div_ceil(4) as u32], &bytes)?
            } else {
                open.push((noun, None));
                noun = noun.head()?;
                continue;
            };
            noun = loop {
                match open.pop() {
                    None => return Ok(word),
                    Some((cell, None)) => {
                        open.push((cell, Some(word)));
                        break cell.tail()?;
                    }
                    Some((cell, Some(head))) => word = self.put(cell, CELL, &[head, word], &[])?,
                }
            };
        }
    }

    /// `fields` are the one or two words after the mug.
    #[inline]
    fn put(&mut self, noun: Noun<'_>, tag: u32, fields: &[u32], bytes: &[u8]) -> Result<u32> {
        self.ticker.step()?;
        let shared = self.shared.get_mut(&noun.word().0);
        let references = shared.as_ref().map_or(1, |shared| shared.references);
        let mut words = [references, noun.mug(), 0, 0];
        words[2..][..fields.len()].copy_from_slice(fields);
        let word = tagged(tag, self.loom.put(&words[..2 + fields.len()], bytes)?);
        if let Some(shared) = shared {
            shared.written = word;
        }
        Ok(word)
    }

    /// `entries` are `[key value]`, with no key twice. A `limit` of 0 is none.
    fn table(&mut self, entries: &[Noun<'_>], limit: usize) -> Result<u32, Fault> {
        let mut by_mug = Vec::new();
        for &entry in entries {
            by_mug.push((entry.head()?.mug(), self.noun(entry)?));
        }
        by_mug.sort_unstable();
        let mut words = [0; (TABLE_HEAD_WORDS + TABLE_SLOTS) as usize];
        words[..2].copy_from_slice(&[limit as u32, entries.len() as u32]);
        for group in groups(&by_mug, TABLE_BITS_LEFT) {
            let index = TABLE_HEAD_WORDS + (group[0].0 >> TABLE_BITS_LEFT);
            words[index as usize] = self.slot(group, TABLE_BITS_LEFT)?;
        }
        Ok(self.loom.put(&words, &[])?)
    }

    /// The slot for entries whose mugs differ only in their low `bits`. It nests six deep at most.
    fn slot(&mut self, entries: &[(u32, u32)], bits: u32) -> Result<u32> {
        if let [(_, only)] = entries {
            return Ok(*only);
        }
        let mut node = vec![0];
        if let Some(bits) = bits.checked_sub(NODE_BITS) {
            for group in groups(entries, bits) {
                node[0] |= 1 << ((group[0].0 >> bits) % 32);
                node.push(self.slot(group, bits)?);
            }
        } else {
            node[0] = entries.len() as u32;
            node.extend(entries.iter().map(|entry| entry.1));
        }
        Ok(tagged(NODE, self.loom.put(&node, &[])?))
    }
}

/// The runs of entries whose mugs differ only in their low `bits`.
fn groups(entries: &[(u32, u32)], bits: u32) -> impl Iterator<Item = &[(u32, u32)]> {
    entries.chunk_by(move |a, b| a.0 >> bits == b.0 >> bits)
}

//! `--inject`: an event from a file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use vere_noun::{Heap, Root};

use crate::output;

const FILE_BYTES: u64 = 1 << 30;

/// Reads the jam of `[wire card]`.
pub fn read(path: &Path, heap: &Heap) -> Result<Root> {
    let read = || {
        let mut jam = Vec::new();
        File::open(path)?
            .take(FILE_BYTES + 1)
            .read_to_end(&mut jam)?;
        ensure!(
            jam.len() as u64 <= FILE_BYTES,
            "it is over {}",
            output::size(FILE_BYTES)
        );
        let ovum = heap.cue(&jam)?;
        // The first knot of the wire, and the card's tag.
        let is_ovum = [4, 6]
            .iter()
            .all(|&axis| ovum.at(axis).is_ok_and(|part| part.is_atom()));
        ensure!(is_ovum, "it is not the jam of [wire card]");
        Ok(heap.root(ovum))
    };
    read().with_context(|| format!("cannot inject {path:?}"))
}

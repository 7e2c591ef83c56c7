//! Reading and naming events.

use anyhow::{Context, Result};
use vere_noun::{Heap, Noun, printable};
use vere_persistence::Record;

/// Names are cut at these, since a wire is whatever its sender made it.
const KNOT_BYTES: usize = 128;
const WIRE_KNOTS: usize = 32;

pub fn cue<'h>(heap: &'h Heap, record: &Record) -> Result<Noun<'h>> {
    let event = heap.cue(&record.jam);
    event.with_context(|| format!("cannot read event {}", record.event))
}

fn knot(knot: Noun<'_>) -> String {
    let Ok(atom) = knot.atom() else {
        return "?".into();
    };
    let bytes = atom.bytes();
    let more = if bytes.len() > KNOT_BYTES { "..." } else { "" };
    printable(&bytes[..bytes.len().min(KNOT_BYTES)]) + more
}

/// The wire of `[wire card]`, as a path.
pub fn wire(ovum: Noun<'_>) -> String {
    let knots = ovum.head().into_iter().flat_map(Noun::items).flatten();
    let knots: Vec<String> = knots.take(WIRE_KNOTS).map(knot).collect();
    format!("/{}", knots.join("/"))
}

/// The tag of `[wire card]`.
pub fn tag(ovum: Noun<'_>) -> String {
    ovum.at(6).map_or("?".into(), knot)
}

/// Such as `/b/behn wake`.
pub fn label(ovum: Noun<'_>) -> String {
    format!("{} {}", wire(ovum), tag(ovum))
}

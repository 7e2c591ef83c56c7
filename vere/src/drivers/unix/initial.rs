//! A folder as the first contents of %base, in place of the pill's.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use vere_noun::{Heap, Noun, Root};

use super::cards::{Change, changes};
use super::ledger::Ledger;
use super::{LIMIT_CHANGE_BYTES, names, scan};
use crate::output;

/// Replaces the boot event that fills %base by one that has the files of `folder`.
pub fn replace_base(heap: &Heap, events: &mut [Root], folder: &Path) -> Result<()> {
    let files = read_desk(folder).with_context(|| format!("cannot take %base from {folder:?}"))?;
    let files = files.into_iter().map(|(path, bytes)| Change {
        path,
        bytes: Some(bytes),
    });
    let files: Vec<Change> = files.collect();
    let event = events.iter_mut().find(|event| fills_base(heap.get(event)));
    let event = event.context("this pill has no %base for a folder to replace")?;
    let date = heap.get(event).head()?;
    *event = heap.root((
        date,
        heap.list(["c", "sync"]),
        "into",
        0,
        true,
        changes(heap, &files),
    ));
    Ok(())
}

fn fills_base(event: Noun<'_>) -> bool {
    let card = event.tuple();
    card.is_ok_and(|[_, _, tag, desk, _]| tag.is("into") || (tag.is("park") && desk.is("base")))
}

/// Each file of a folder that Clay can hold, with its path there. Others get a warning.
pub fn read_desk(folder: &Path) -> Result<Vec<(Vec<String>, Vec<u8>)>> {
    let folder = folder.canonicalize()?;
    let name = folder.file_name().and_then(|name| name.to_str());
    let (parent, name) = folder.parent().zip(name).context("it has no plain name")?;
    let mut notes: Vec<String> = Vec::new();
    let listing = scan::list(parent, &[name.into()], &Ledger::default(), &mut notes)?;
    notes
        .iter()
        .for_each(|note| output::note(format_args!("warning: {note}")));
    ensure!(
        folder.is_dir() && !listing.files.is_empty(),
        "it is not a folder with files in it"
    );

    let mut room = LIMIT_CHANGE_BYTES;
    let file = |place: &String| {
        let bytes = scan::read(&parent.join(place)).with_context(|| place.clone())?;
        room = room
            .checked_sub(bytes.len() as u64)
            .context("it holds over 512 MiB")?;
        Ok((names::path(name, place), bytes))
    };
    listing.files.iter().map(file).collect()
}

//! Clay's effects and tasks, as nouns.

use std::cell::{Cell, OnceCell};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use vere_noun::{Heap, Mismatch, Noun, Style};

use super::{LIMIT_CHANGE_BYTES, LIMIT_DEPTH, LIMIT_ENTRIES, LIMIT_FILE_BYTES, names};
use crate::ship::Event;

/// The longest that the kernel waits for a folder to be read.
const SCAN_WAIT: Duration = Duration::from_secs(2);
/// How much of a path that cannot be written is shown.
const SHOWN_BYTES: usize = 200;

pub enum Effect {
    /// `%hill`
    Mounts(Vec<String>),
    /// `%ergo`
    Update(String, Vec<Update>),
    /// `%dirk`
    Commit(String),
    /// `%ogre`
    Unmount(String),
}

/// A file that has changed in Clay.
pub struct Update {
    /// Where it belongs, from the pier; or why it is not to be written.
    pub place: Result<String>,
    /// `None` if it was deleted.
    pub bytes: Option<Vec<u8>>,
}

impl Effect {
    pub fn read(card: Noun<'_>) -> Result<Option<Effect>, Mismatch> {
        let (tag, data) = card.cell()?;
        let name = |name: Noun<'_>| Ok(name.atom()?.text());
        Ok(Some(match &*tag.atom()?.bytes() {
            b"hill" => {
                let names = data.items().map(|item| name(item?));
                Effect::Mounts(names.collect::<Result<_, Mismatch>>()?)
            }
            b"ergo" => {
                let mount = name(data.head()?)?;
                let files = updates(&mount, data.tail()?)?;
                Effect::Update(mount, files)
            }
            b"dirk" => Effect::Commit(name(data)?),
            b"ogre" => Effect::Unmount(name(data)?),
            _ => return Ok(None),
        }))
    }
}

fn updates(mount: &str, list: Noun<'_>) -> Result<Vec<Update>, Mismatch> {
    let mut room = LIMIT_CHANGE_BYTES;
    let mut files: Vec<Update> = Vec::new();
    for item in list.items() {
        let (path, mime) = item?.cell()?;
        let mut bytes: Option<Vec<u8>> = None;
        let mut read = || -> Result<String> {
            ensure!(files.len() < LIMIT_ENTRIES, "there are over 100,000 files");
            let place = place(mount, path)?;
            let octs = mime.unit()?.map(Noun::tail).transpose()?;
            bytes = octs.map(|octs| contents(octs, &mut room)).transpose()?;
            Ok(place)
        };
        let shown = || path.print(Style::Readable, SHOWN_BYTES).text;
        let place = read().with_context(|| format!("did not write {} in %{mount}", shown()));
        files.push(Update { place, bytes });
    }
    Ok(files)
}

fn place(mount: &str, path: Noun<'_>) -> Result<String> {
    let mut knots: Vec<String> = Vec::new();
    for knot in path.items() {
        ensure!(knots.len() <= LIMIT_DEPTH, "it is over {LIMIT_DEPTH} deep");
        let knot = knot?.atom()?.bytes();
        ensure!(knot.len() <= names::LIMIT_BYTES, "its name is too long");
        knots.push(str::from_utf8(&knot).context("it is not UTF-8")?.into());
    }
    names::place(mount, &knots)
}

/// An atom has no final zeros, so the length that comes with it is what counts.
fn contents(octs: Noun<'_>, room: &mut u64) -> Result<Vec<u8>> {
    let length = octs.head()?.u64().unwrap_or(u64::MAX);
    ensure!(length <= LIMIT_FILE_BYTES, "it is over 256 MiB");
    let left = room.checked_sub(length);
    *room = left.context("the update is over 512 MiB")?;
    let data = octs.tail()?.atom()?.bytes();
    let mut bytes = data[..data.len().min(length as usize)].to_vec();
    bytes.resize(length as usize, 0);
    Ok(bytes)
}

/// A file that has changed in the folder.
#[derive(PartialEq, Debug)]
pub struct Change {
    pub path: Vec<String>,
    /// `None` if it was deleted.
    pub bytes: Option<Vec<u8>>,
}

/// The list that `%into` holds.
pub fn changes<'h>(heap: &'h Heap, changes: &[Change]) -> Noun<'h> {
    // Clay goes by the extension, and takes no notice of this type.
    let plain = heap.list(["text", "plain"]);
    heap.list(changes.iter().map(|change| {
        let bytes = change.bytes.as_deref();
        let mime = bytes.map(|bytes| (plain, bytes.len() as u64, bytes));
        (heap.list(change.path.iter().map(String::as_str)), mime)
    }))
}

/// Changes that may still be being looked for. If they are late, there are none, and their sender
/// gets them back.
pub struct Promised {
    coming: Cell<Option<Receiver<Vec<Change>>>>,
    changes: OnceCell<Vec<Change>>,
}

impl Promised {
    pub fn now(changes: Vec<Change>) -> Promised {
        Promised {
            coming: Cell::new(None),
            changes: changes.into(),
        }
    }

    pub fn later() -> (SyncSender<Vec<Change>>, Promised) {
        // With no buffer, a send succeeds only if the kernel has taken it.
        let (sender, receiver) = mpsc::sync_channel(0);
        let promised = Promised {
            coming: Cell::new(Some(receiver)),
            changes: OnceCell::new(),
        };
        (sender, promised)
    }

    fn wait(&self) -> &[Change] {
        let receive = || self.coming.take()?.recv_timeout(SCAN_WAIT).ok();
        self.changes.get_or_init(|| receive().unwrap_or_default())
    }
}

pub enum Task {
    Boat,
    Into {
        instance: String,
        mount: String,
        changes: Promised,
    },
}

impl Event for Task {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let Task::Into {
            instance,
            mount,
            changes,
        } = self
        else {
            return heap.noun((heap.list(["c", "boat"]), "boat", 0));
        };
        let wire = heap.list(["c", "sync", instance]);
        heap.noun((
            wire,
            "into",
            mount.as_str(),
            false,
            self::changes(heap, changes.wait()),
        ))
    }
}

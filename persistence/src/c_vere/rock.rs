//! What C Vere's `cram` writes: the jam of `[%arvo kernel %hashboard cold-jet-entries]`.

use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use vere_noun::{CueError, Heap};

use super::state::{Fault, State, Tables, new_heap, unusable};
use super::{Watch, loom};
use crate::disk::{Folder, System};
use crate::error::Doing;

pub(super) const FOLDER: &str = ".urb/roc";
const POLL: Duration = Duration::from_millis(100);

fn name(event: u64) -> String {
    format!("{event}.jam")
}

/// The events that a pier has rocks for.
pub(super) fn list(pier: &Path) -> Vec<u64> {
    let entries = fs::read_dir(pier.join(FOLDER)).into_iter().flatten();
    let event = |entry: fs::DirEntry| {
        let found = entry.file_name().into_string().ok()?;
        let event = found.strip_suffix(".jam")?.parse().ok()?;
        (found == name(event)).then_some(event)
    };
    entries.flatten().filter_map(event).collect()
}

/// Runs work that has no steps to tell of, and interrupts the heap if `watch` says to stop.
fn watched<T>(heap: &Heap, watch: Watch<'_>, doing: &'static str, work: impl FnOnce() -> T) -> T {
    let interrupter = heap.interrupter();
    thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                if !watch(doing, 0, None) {
                    return interrupter.interrupt();
                }
            }
        });
        work()
    })
}

/// Reads `.urb/roc/EVENT.jam` in a pier of either runtime. Nothing in a rock shows damage, so
/// compare the kernel's mug with the log's.
pub fn read_rock(pier: &Path, event: u64, watch: Watch<'_>) -> Result<(Heap, State), Fault> {
    let path = pier.join(FOLDER).join(name(event));
    let (jam, heap) = (loom::map(&path)?, new_heap().doing("read", &path)?);
    let rock = match watched(&heap, watch, "reading the rock", || heap.cue(&jam)) {
        Ok(rock) => rock,
        Err(CueError::Halt(halt)) => return Err(halt.into()),
        Err(error) => return Err(unusable(error.to_string())),
    };
    let tables = match rock.tuple() {
        Ok([arvo, core, board, cold]) if arvo.is("arvo") && board.is("hashboard") => Tables {
            core,
            cold: cold.items().collect::<Result<_, _>>()?,
            caches: Default::default(),
        },
        _ => return Err(unusable("it is not what `cram` writes")),
    };
    let state = tables.into_state(event, watch)?;
    Ok((heap, state))
}

/// Writes `.urb/roc/EVENT.jam` in a pier, and gives its path.
pub fn write_rock(
    pier: &Path,
    heap: &Heap,
    state: &State,
    watch: Watch<'_>,
) -> Result<PathBuf, Fault> {
    let tables = Tables::of(heap, state)?;
    let rock = heap.noun(("arvo", tables.core, "hashboard", heap.list(tables.cold)));
    let jam = watched(heap, watch, "writing the rock", || rock.jam())?;
    let folder = Folder {
        disk: Arc::new(System),
        path: pier.join(FOLDER),
        pier_id: 0,
    };
    let made = (DirBuilder::new().recursive(true).mode(0o700)).create(&folder.path);
    made.doing("make", &folder.path)?;
    folder.publish(&name(state.event), &jam)?;
    Ok(folder.path.join(name(state.event)))
}

//! Tests of C Vere's formats, on piers and images that they write themselves.

mod damage_is_named;
mod epochs_fit_together;
mod states_travel_whole;

use std::fs;
use std::path::Path;

use tempfile::TempDir;
use vere_noun::{Heap, Noun};

use super::loom::{self, Image};
use super::{Fault, Source, State, States, Target, Watch};
use crate::{Error, Identity, Record};

const GO_ON: Watch<'static> = &|_, _, _| true;
const NEC: Identity = Identity {
    ship: 1,
    fake: true,
    lifecycle: 1,
};

fn heap() -> Heap {
    Heap::new(1 << 32).unwrap()
}

fn state(core: Noun<'_>, event: u64) -> State {
    let heap = core.heap();
    State {
        event,
        core: heap.root(core),
        registrations: heap.root(0),
        memos: heap.root((0, 0)),
    }
}

/// The kernel after an event. It has shared parts, and atoms of every kind.
fn kernel(heap: &Heap, event: u64) -> Noun<'_> {
    let shared = heap.list((0..40).map(|item| (item << 28, event)));
    heap.noun((
        shared,
        "a text of some length",
        &[event as u8 | 1; 9000][..],
        shared,
    ))
}

fn record(event: u64) -> Record {
    let heap = heap();
    Record {
        event,
        mug: kernel(&heap, event).mug(),
        jam: heap.noun((event, "card")).jam().unwrap(),
    }
}

/// A folder with an image.
fn write_image(heap: &Heap, state: &State) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    loom::write(&folder.path().join(loom::FILE), heap, state, GO_ON).unwrap();
    folder
}

fn read_image(folder: &Path) -> Result<(Heap, State), Fault> {
    loom::read(&Image::open(folder)?.expect("an image"), GO_ON)
}

fn jam(heap: &Heap, root: &vere_noun::Root) -> Vec<u8> {
    heap.get(root).jam().unwrap()
}

#[track_caller]
fn assert_says<T>(result: Result<T, impl ToString>, part: &str) {
    let message = result.err().expect("it should be refused").to_string();
    assert!(message.contains(part), "{message:?} lacks {part:?}");
}

fn edit(path: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    change(&mut bytes);
    fs::write(path, bytes).unwrap();
}

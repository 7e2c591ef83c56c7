//! A disk in memory that is as unkind as docs/formats.md allows a real one to be.
//!
//! At a power cut each unsynced sector, change of length and change of name is kept or lost on its
//! own. A failed sync does the same to the file's changes, but goes on showing them, as Linux does.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};

use super::{Disk, File, Holder, Lock, Mode};
use crate::error::{Doing, Result};

const SECTOR: usize = 512;
const ROOT: usize = 0;

/// What is to go wrong. A step is any call that changes the disk or syncs it.
#[derive(Default)]
pub struct Faults {
    /// From this step on, nothing more reaches the disk.
    pub halt_at: Option<u64>,
    /// This one step fails, a write part way.
    pub fail_at: Option<(u64, ErrorKind)>,
    /// No file can grow.
    pub full: bool,
    /// The same, for these steps.
    pub full_during: Range<u64>,
    /// Syncs of paths that end like this do nothing, to show that tests notice.
    pub ignore_syncs_of: Option<&'static str>,
}

enum Change {
    Write(usize, Vec<u8>),
    Truncate(usize),
}

impl Change {
    fn apply(&self, bytes: &mut Vec<u8>) {
        match self {
            Change::Truncate(len) => bytes.resize(*len, 0),
            Change::Write(at, new) => {
                let missing = (at + new.len()).saturating_sub(bytes.len());
                bytes.extend_from_slice(&vec![0; missing]);
                bytes[*at..at + new.len()].copy_from_slice(new);
            }
        }
    }
}

#[derive(Default)]
struct Node {
    shown: Vec<u8>,
    durable: Vec<u8>,
    pending: Vec<Change>,
}

impl Node {
    fn change(&mut self, change: Change) {
        change.apply(&mut self.shown);
        self.pending.push(change);
    }

    fn settle(&mut self, mut keep: impl FnMut() -> bool) {
        for change in self.pending.drain(..).filter(|_| keep()) {
            change.apply(&mut self.durable);
        }
    }
}

/// A folder's node and a name in it.
type Entry = (usize, String);
type Names = BTreeMap<Entry, usize>;
/// Entries that change together.
type Naming = Vec<(Entry, Option<usize>)>;

fn apply(naming: &Naming, names: &mut Names) {
    for (entry, node) in naming {
        match node {
            Some(node) => names.insert(entry.clone(), *node),
            None => names.remove(entry),
        };
    }
}

pub struct State {
    pub faults: Faults,
    pub steps: u64,
    pub syncs: u64,
    pub bytes_written: u64,
    pub bytes_read: u64,
    rng: fastrand::Rng,
    nodes: Vec<Node>,
    shown: Names,
    durable: Names,
    pending: Vec<Naming>,
}

impl State {
    fn step(&mut self) -> io::Result<()> {
        self.steps += 1;
        match self.faults.fail_at {
            _ if self.is_halted() => Err(io::Error::other("halted")),
            Some((step, kind)) if step == self.steps => Err(kind.into()),
            _ => Ok(()),
        }
    }

    pub fn is_halted(&self) -> bool {
        self.faults.halt_at.is_some_and(|step| self.steps >= step)
    }

    fn ignores_sync(&self, path: &Path) -> bool {
        let ending = self.faults.ignore_syncs_of;
        ending.is_some_and(|ending| path.to_str().unwrap().ends_with(ending))
    }

    fn entry(&self, path: &Path) -> io::Result<Entry> {
        let name = path.file_name().unwrap().to_str().unwrap();
        Ok((self.find(path.parent().unwrap())?, name.into()))
    }

    fn find(&self, path: &Path) -> io::Result<usize> {
        if path == Path::new("/") {
            return Ok(ROOT);
        }
        let node = self.shown.get(&self.entry(path)?);
        node.copied().ok_or(ErrorKind::NotFound.into())
    }

    fn names_in(&self, folder: usize) -> Vec<String> {
        let entries = self.shown.keys().filter(|entry| entry.0 == folder);
        entries.map(|entry| entry.1.clone()).collect()
    }

    fn name(&mut self, naming: Naming) -> io::Result<()> {
        self.step()?;
        apply(&naming, &mut self.shown);
        self.pending.push(naming);
        Ok(())
    }

    fn make(&mut self, path: &Path) -> io::Result<usize> {
        if self.find(path).is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        self.nodes.push(Node::default());
        let node = self.nodes.len() - 1;
        self.name(vec![(self.entry(path)?, Some(node))])?;
        Ok(node)
    }

    pub fn reseed(&mut self, seed: u64) {
        self.rng.seed(seed);
    }

    /// Changes one bit of a file that has any, and no writes pending.
    pub fn flip_bit(&mut self, path: &Path, bit: usize) {
        let node = self.find(path).unwrap();
        let node = &mut self.nodes[node];
        if let Some(at) = (bit / 8).checked_rem(node.durable.len()) {
            node.durable[at] ^= 1 << (bit % 8);
            node.shown = node.durable.clone();
        }
    }

    /// Loses some of what was not synced.
    pub fn cut_power(&mut self) {
        let percent = [0, 50, 50, 90, 100][self.rng.usize(..5)];
        let mut keep = || self.rng.u8(..100) < percent;
        for node in &mut self.nodes {
            node.settle(&mut keep);
            node.shown = node.durable.clone();
        }
        for naming in self.pending.drain(..).filter(|_| keep()) {
            apply(&naming, &mut self.durable);
        }
        self.shown = self.durable.clone();
    }
}

#[derive(Clone)]
pub struct Memory(Arc<Mutex<State>>);

impl Memory {
    pub fn new(seed: u64) -> Memory {
        Memory(Arc::new(Mutex::new(State {
            faults: Faults::default(),
            steps: 0,
            syncs: 0,
            bytes_written: 0,
            bytes_read: 0,
            rng: fastrand::Rng::with_seed(seed),
            nodes: vec![Node::default()],
            shown: Names::new(),
            durable: Names::new(),
            pending: Vec::new(),
        })))
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }
}

impl Disk for Memory {
    fn open(&self, path: &Path, mode: Mode) -> Result<Box<dyn File>> {
        let node = match mode {
            Mode::Create => self.state().make(path),
            _ => self.state().find(path),
        };
        Ok(Box::new(MemoryFile {
            disk: self.clone(),
            node: node.doing("open", path)?,
            path: path.into(),
        }))
    }

    fn list(&self, folder: &Path) -> Result<Vec<String>> {
        let state = self.state();
        Ok(state.names_in(state.find(folder).doing("list", folder)?))
    }

    fn make_folder(&self, path: &Path) -> Result<()> {
        let mut state = self.state();
        let node = state.find(path).or_else(|_| state.make(path));
        node.map(drop).doing("make the folder", path)
    }

    fn sync_folder(&self, path: &Path) -> Result<()> {
        let state = &mut *self.state();
        let folder = state.find(path).doing("sync", path)?;
        state.step().doing("sync", path)?;
        if !state.ignores_sync(path) {
            let here = |naming: &mut Naming| naming.iter().any(|(entry, _)| entry.0 == folder);
            for naming in state.pending.extract_if(.., here) {
                apply(&naming, &mut state.durable);
            }
        }
        Ok(())
    }

    fn rename(&self, from: &Path, to: &Path) -> Result<()> {
        let rename = |state: &mut State| {
            let arrival = (state.entry(to)?, Some(state.find(from)?));
            state.name(vec![(state.entry(from)?, None), arrival])
        };
        rename(&mut self.state()).doing("rename", from)
    }

    fn remove(&self, path: &Path) -> Result<()> {
        let remove = |state: &mut State| match state.find(path) {
            Err(_) => Ok(()),
            Ok(node) if state.names_in(node).is_empty() => {
                state.name(vec![(state.entry(path)?, None)])
            }
            Ok(_) => Err(ErrorKind::DirectoryNotEmpty.into()),
        };
        remove(&mut self.state()).doing("remove", path)
    }

    /// Locks are the kernel's, and are tested on the real disk.
    fn lock(&self, _: &Path) -> Result<Result<Lock, Holder>> {
        Ok(Ok(Arc::new(())))
    }

    fn holder(&self, _: &Path) -> Result<Option<Holder>> {
        Ok(None)
    }

    fn claim(&self, _: &Path, _: bool) -> Result<Option<Lock>> {
        Ok(Some(Arc::new(())))
    }
}

struct MemoryFile {
    disk: Memory,
    node: usize,
    path: std::path::PathBuf,
}

impl File for MemoryFile {
    fn len(&self) -> Result<u64> {
        Ok(self.disk.state().nodes[self.node].shown.len() as u64)
    }

    fn read(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let mut state = self.disk.state();
        let bytes = state.nodes[self.node].shown.get(offset as usize..);
        let count = io::Read::read(&mut bytes.unwrap_or_default(), buffer).unwrap();
        state.bytes_read += count as u64;
        Ok(count)
    }

    fn write(&self, offset: u64, mut bytes: &[u8]) -> Result<()> {
        let state = &mut *self.disk.state();
        let (mut at, was_halted) = (offset as usize, state.is_halted());
        let room = state.nodes[self.node].shown.len().saturating_sub(at);
        let mut result = state.step();
        if was_halted {
            bytes = &[];
        } else if result.is_err() {
            bytes = &bytes[..state.rng.usize(..=bytes.len())];
        }
        let is_full = state.faults.full || state.faults.full_during.contains(&state.steps);
        if is_full && bytes.len() > room {
            bytes = &bytes[..room];
            result = result.and(Err(ErrorKind::StorageFull.into()));
        }
        state.bytes_written += bytes.len() as u64;
        while !bytes.is_empty() {
            let (sector, rest) = bytes.split_at(bytes.len().min(SECTOR - at % SECTOR));
            state.nodes[self.node].change(Change::Write(at, sector.into()));
            (at, bytes) = (at + sector.len(), rest);
        }
        result.doing("write", &self.path)
    }

    fn truncate(&self, len: u64) -> Result<()> {
        let mut state = self.disk.state();
        state.step().doing("truncate", &self.path)?;
        state.nodes[self.node].change(Change::Truncate(len as usize));
        Ok(())
    }

    fn sync(&self) -> Result<()> {
        let state = &mut *self.disk.state();
        let result = state.step();
        state.syncs += 1;
        if !state.is_halted() && !state.ignores_sync(&self.path) {
            state.nodes[self.node].settle(|| result.is_ok() || state.rng.bool());
        }
        result.doing("sync", &self.path)
    }
}

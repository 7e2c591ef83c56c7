//! The compile cache: what starting a pill has taught one process, for the next.
//!
//! An entry comes only from a pill's own code, never from a user's program or a real ship. Its name
//! is a BLAKE3 hash of what it was made from, and of this very build, whose jets made it.

use std::env;
use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use vere_noun::{Heap, Noun, Root};
use vere_persistence::Cache;

use super::tuning;
use crate::output;

const DEFAULT_LIMIT_BYTES: u64 = 1 << 30;

/// Whether work that began then has taken longer than reading its result would.
pub fn is_worth_keeping(began: Instant) -> bool {
    began.elapsed() >= Duration::from_millis(20)
}

fn cache() -> Option<Cache> {
    let variable = |name: &str| env::var_os(name).filter(|value| !value.is_empty());
    let usual = || Some(env::home_dir()?.join(".cache/vere/compiled"));
    let folder = variable("VERE_CACHE").map(PathBuf::from).or_else(usual)?;
    let limit_bytes = variable("VERE_CACHE_SIZE").map_or(DEFAULT_LIMIT_BYTES, |size| {
        parse_size::parse_size(size.to_string_lossy().trim()).unwrap_or_else(|_| {
            output::note("warning: VERE_CACHE_SIZE is not a size such as 512MiB, so it is ignored");
            DEFAULT_LIMIT_BYTES
        })
    });
    Some(Cache::new(folder, limit_bytes))
}

/// Names an entry, or with fewer parts, any of those that begin alike.
#[derive(Clone)]
pub struct Key(String);

impl Key {
    /// There is none if the cache is not to be used.
    pub fn new<'a>(purpose: &str, inputs: impl IntoIterator<Item = &'a [u8]>) -> Option<Key> {
        let program = env::current_exe().and_then(|path| path.metadata());
        let program = program.ok().filter(|_| tuning::uses_cache())?;
        let build = (
            env!("CARGO_PKG_VERSION"),
            program.len(),
            program.mtime(),
            program.mtime_nsec(),
        );
        let mut hasher = blake3::Hasher::new();
        hasher.update(format!("{build:?}").as_bytes());
        Some(Key(format!("{purpose}-")).extended(hasher, inputs))
    }

    pub fn and(&self, input: &[u8]) -> Key {
        self.clone().extended(blake3::Hasher::new(), [input])
    }

    fn extended<'a>(
        mut self,
        mut hasher: blake3::Hasher,
        inputs: impl IntoIterator<Item = &'a [u8]>,
    ) -> Key {
        for input in inputs {
            hasher.update(&input.len().to_le_bytes()).update(input);
        }
        self.0 += &hasher.finalize().to_hex();
        self
    }

    /// An entry that cannot be had only costs time, so that is no error.
    pub fn read(&self, heap: &Heap) -> Option<Root> {
        let cache = cache()?;
        let path = cache.find(&self.0)?;
        let read = cache.read(&path, heap).inspect_err(|error| {
            if error.kind() == ErrorKind::InvalidData {
                output::note(format_args!(
                    "warning: {path:?} is dropped from the compile cache: {error}"
                ));
            }
        });
        read.ok().map(|noun| heap.root(noun))
    }

    pub fn write(&self, noun: Noun<'_>) {
        // With its mugs in place, no reader has to compute them.
        noun.mug();
        if let Some(Err(error)) = cache().map(|cache| cache.write(&self.0, noun)) {
            output::note(format_args!(
                "warning: cannot write the compile cache: {error}; VERE_CACHE names its folder, and --no-cache does without"
            ));
        }
    }
}

//! A folder of nouns that are costly to make again, shared by all of a user's ships.
//!
//! ```text
//! file   "vere-cache" | u16 version | parcel | u64 XXH3 of the parcel
//! ```
//!
//! Nothing here is the only copy of anything, so nothing is synced: a file that a power cut tears
//! fails its checksum, and is made again.

use std::fs::{self, DirBuilder, File};
use std::hash::Hasher;
use std::io::{self, BufWriter, Read, Write};
use std::os::unix::fs::{DirBuilderExt, FileExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use twox_hash::XxHash3_64;
use vere_noun::{Heap, Noun};

const HEADER: &[u8; 12] = b"vere-cache\x01\x00";
const SUM_BYTES: u64 = 8;
const ENTRY: &str = "noun";
const DRAFT: &str = "draft";
/// A draft as old as this was left by a process that died.
const DRAFT_AGE: Duration = Duration::from_secs(3600);

/// The entries of one folder, of which those least lately used are dropped past a limit.
pub struct Cache {
    folder: PathBuf,
    limit_bytes: u64,
}

struct Summing<W>(W, XxHash3_64);

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write(bytes)?;
        self.1.write(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn damaged(cause: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

impl Cache {
    pub fn new(folder: PathBuf, limit_bytes: u64) -> Cache {
        Cache {
            folder,
            limit_bytes,
        }
    }

    /// The files with this extension, newest first, with their times and sizes.
    fn files(&self, extension: &str) -> Vec<(SystemTime, u64, PathBuf)> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let entries = entries.filter(|entry| entry.path().extension() == Some(extension.as_ref()));
        let describe = |entry: fs::DirEntry| {
            let file = entry.metadata().ok().filter(fs::Metadata::is_file)?;
            Some((file.modified().ok()?, file.len(), entry.path()))
        };
        let mut files: Vec<_> = entries.filter_map(describe).collect();
        files.sort_by(|left, right| right.cmp(left));
        files
    }

    /// The file of the last used entry whose name begins with `prefix`.
    pub fn find(&self, prefix: &str) -> Option<PathBuf> {
        let is_it = |path: &PathBuf| {
            path.file_name()
                .is_some_and(|name| name.as_encoded_bytes().starts_with(prefix.as_bytes()))
        };
        self.files(ENTRY).into_iter().map(|file| file.2).find(is_it)
    }

    /// Reads what [`find`](Self::find) has found. A damaged file is deleted, and its error is of
    /// the kind `InvalidData`.
    pub fn read<'h>(&self, path: &Path, heap: &'h Heap) -> io::Result<Noun<'h>> {
        let read = || {
            let mut file = File::open(path)?;
            let (length, mut header, mut sum) = (
                file.metadata()?.len(),
                [0; HEADER.len()],
                [0; SUM_BYTES as usize],
            );
            let bytes = length
                .checked_sub(HEADER.len() as u64 + SUM_BYTES)
                .ok_or_else(|| damaged("it is cut off"))?;
            file.read_exact(&mut header)?;
            file.read_exact_at(&mut sum, length - SUM_BYTES)?;
            if header != *HEADER {
                return Err(damaged("it is not in format 1"));
            }
            let _ = file.set_modified(SystemTime::now());
            heap.unpack(bytes, |parcel| {
                file.read_exact(parcel)?;
                let is_sound = XxHash3_64::oneshot(parcel) == u64::from_le_bytes(sum);
                is_sound
                    .then_some(())
                    .ok_or_else(|| damaged("its checksum is wrong"))
            })
        };
        read().inspect_err(|error| {
            if error.kind() == io::ErrorKind::InvalidData {
                let _ = fs::remove_file(path);
            }
        })
    }

    /// Adds an entry, whole or not at all, and drops others to stay within the limit.
    pub fn write(&self, name: &str, noun: Noun<'_>) -> io::Result<()> {
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(&self.folder)?;
        let draft = self
            .folder
            .join(format!("{name}.{}.{DRAFT}", std::process::id()));
        let write = || {
            let mut file = File::create(&draft)?;
            file.write_all(HEADER)?;
            let mut out = BufWriter::with_capacity(1 << 18, Summing(file, XxHash3_64::new()));
            noun.pack(&mut out)?;
            let Summing(mut file, sum) = out.into_inner()?;
            file.write_all(&sum.finish().to_le_bytes())?;
            fs::rename(&draft, self.folder.join(format!("{name}.{ENTRY}")))
        };
        let written = write().inspect_err(|_| _ = fs::remove_file(&draft));
        self.trim();
        written
    }

    fn trim(&self) {
        let is_old = |time: SystemTime| time.elapsed().is_ok_and(|age| age > DRAFT_AGE);
        let mut kept_bytes = 0;
        let mut is_excess = |bytes: u64| {
            let is_excess = kept_bytes + bytes > self.limit_bytes;
            kept_bytes += if is_excess { 0 } else { bytes };
            is_excess
        };
        let drafts = self.files(DRAFT).into_iter().filter(|file| is_old(file.0));
        for (.., path) in drafts.chain(
            self.files(ENTRY)
                .into_iter()
                .filter(|file| is_excess(file.1)),
        ) {
            let _ = fs::remove_file(path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_entries_least_lately_used_go_first() {
        let (folder, heap) = (tempfile::tempdir().unwrap(), Heap::new(1 << 24).unwrap());
        let cache = Cache::new(folder.path().join("new"), 3500);
        let noun = heap.noun(&[7_u8; 1000][..]);
        for (name, age) in [("a", 30), ("b", 20), ("c", 10)] {
            cache.write(name, noun).unwrap();
            let file = File::open(cache.find(name).unwrap()).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(age))
                .unwrap();
        }
        assert_eq!(cache.read(&cache.find("a").unwrap(), &heap).unwrap(), noun);
        cache.write("d", noun).unwrap();
        cache.write("e", heap.noun(&[7_u8; 4000][..])).unwrap();
        let kept = ["a", "b", "c", "d", "e"].map(|name| cache.find(name).is_some());
        assert_eq!(kept, [true, false, true, true, false]);
    }

    #[test]
    fn damage_anywhere_is_found_and_the_entry_deleted() {
        let (folder, heap) = (tempfile::tempdir().unwrap(), Heap::new(1 << 24).unwrap());
        let cache = Cache::new(folder.path().into(), 1 << 20);
        cache
            .write("a", heap.parse("[1 [2 3] 0xffff.ffff.ffff.ffff]").unwrap())
            .unwrap();
        let path = cache.find("a").unwrap();
        let sound = fs::read(&path).unwrap();
        for position in 0..sound.len() {
            let mut flipped = sound.clone();
            flipped[position] ^= 1;
            for bytes in [&flipped[..], &sound[..position]] {
                fs::write(&path, bytes).unwrap();
                assert_eq!(
                    cache.read(&path, &heap).unwrap_err().kind(),
                    io::ErrorKind::InvalidData
                );
                assert_eq!(cache.find("a"), None);
            }
        }
    }
}

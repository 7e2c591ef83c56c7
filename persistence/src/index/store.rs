//! Keeping chapters in sled.
//!
//! sled locks out other processes, writes to a database as it opens it, and may panic or abort on
//! a damaged one. So the folder in the pier is never opened. A reader checks its files against a
//! seal and opens a private copy; a writer builds a new database and swaps the folders. Nothing
//! is synced, since a torn folder fails its seal like any other damage.

use std::collections::BTreeMap;
use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::hash::Hasher;
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use rustix::fs::{CWD, RenameFlags, renameat_with};
use rustix::process::{Resource, geteuid, getrlimit};
use twox_hash::XxHash3_64;

use super::encoding::Encoded;
use crate::disk::{Folder, Mode};
use crate::envelope::{Format, halves, whole};
use crate::error::{Doing, Result};

const INDEX: &str = "index";
const DRAFT: &str = "index.new";
const SEAL: &str = "seal";
/// The one folder that sled makes within its own.
const BLOBS: &str = "blobs";
const CACHE_BYTES: u64 = 4 << 20;
/// A reader that meets a writer's swap finds files of two databases, and looks again.
const TRIES: usize = 3;

const FORMAT: Format = Format {
    name: "index seal",
    magic: b"vereINDX",
    version: 1,
    fields: 7,
};

/// Chapters by their first event.
pub(super) type Chapters = BTreeMap<u64, Encoded>;

/// How much of the log an index covers with no gap.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct Reach {
    /// The log's first event.
    pub first: u64,
    /// The first event of the segment in which it ends, and the offset there.
    pub segment: u64,
    pub offset: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Seal {
    pub reach: Reach,
    /// The length of sled's files together, and their checksum.
    pub bytes: u64,
    digest: u64,
}

pub(super) struct Store<'a> {
    pub urb: &'a Folder,
}

/// The right to write the index, which one process has at a time.
pub(super) struct Draft {
    path: PathBuf,
    _lock: File,
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = remove(&self.path);
    }
}

impl Store<'_> {
    fn path(&self) -> PathBuf {
        self.urb.path.join(INDEX)
    }

    pub fn exists(&self) -> bool {
        self.path().symlink_metadata().is_ok()
    }

    /// The seal, if it is sound and this pier's. It does not show that the other files are.
    pub fn seal(&self) -> Option<Seal> {
        // Opening a pipe would wait for ever.
        let path = Some(self.path().join(SEAL)).filter(|path| path.is_file())?;
        let file = self.urb.disk.open(&path, Mode::Read).ok()?;
        let (fields, _) = FORMAT.read(&*file, &path).ok()?;
        let [first, segment, offset, bytes, digest] = fields[2..].try_into().ok()?;
        (whole(&fields) == self.urb.pier_id).then_some(Seal {
            reach: Reach {
                first,
                segment,
                offset,
            },
            bytes,
            digest,
        })
    }

    /// Whether the files match the seal. They are copied to `copy` meanwhile, if that is given.
    pub fn matches(&self, seal: Seal, copy: Option<&Path>) -> bool {
        let found = digest(&self.path(), seal.bytes, copy);
        found.is_ok_and(|found| found == (seal.bytes, seal.digest))
    }

    /// The stored chapters, or `None` if there is no sound index or nowhere to copy it.
    pub fn load(&self, draft: Option<&Draft>) -> Option<Chapters> {
        // Shared memory is first, because sled syncs as it opens.
        let places = match draft {
            Some(draft) => vec![draft.path.clone()],
            None => vec!["/dev/shm".into(), std::env::temp_dir()],
        };
        for _ in 0..TRIES {
            let seal = self.seal().filter(|seal| may_write(2 * seal.bytes))?;
            let found = places.iter().find_map(|place| {
                let mut scratch = tempfile::Builder::new();
                let scratch = scratch.prefix("vere-index-").tempdir_in(place).ok()?;
                let copy = scratch.path().join(INDEX);
                self.matches(seal, Some(&copy)).then_some(())?;
                with_sled(&copy, read_chapters).ok()
            });
            if found.is_some() || self.seal() == Some(seal) {
                return found;
            }
        }
        None
    }

    /// Gives `None` if another process is writing the index, unless told to wait for it.
    pub fn draft(&self, wait: bool) -> Result<Option<Draft>> {
        let (urb, path) = (&self.urb.path, self.urb.path.join(DRAFT));
        let lock = File::open(urb).doing("open", urb)?;
        // What root made here, the ship could not replace.
        if lock.metadata().doing("open", urb)?.uid() != geteuid().as_raw() {
            let cause = io::Error::other("the pier belongs to another user");
            return Err(cause).doing("write an index in", urb);
        }
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) if !wait => return Ok(None),
            Err(TryLockError::WouldBlock) => lock.lock().doing("lock", urb)?,
            locked => locked.doing("lock", urb)?,
        }
        let made = remove(&path).and_then(|()| make_folder(&path));
        made.doing("make the folder", &path)?;
        Ok(Some(Draft { path, _lock: lock }))
    }

    /// Replaces the index, and gives its size.
    pub fn save(&self, draft: &Draft, chapters: &Chapters, reach: Reach) -> Result<u64> {
        let (built, sealed) = (draft.path.join("built"), draft.path.join("sealed"));
        let write = || {
            let payload: usize = chapters.values().map(|chapter| chapter.bytes.len()).sum();
            if !may_write(8 * payload as u64) {
                return Err(ErrorKind::FileTooLarge.into());
            }
            remove(&built).and_then(|()| remove(&sealed))?;
            // sled's threads may write after it is closed, so it is a copy that is sealed.
            let (bytes, digest) = with_sled(&built, |database| {
                for (first, chapter) in chapters {
                    database.insert(first.to_be_bytes(), &chapter.bytes[..])?;
                }
                database.flush()?;
                digest(&built, u64::MAX, Some(&sealed))
            })?;
            let [low, high] = halves(self.urb.pier_id);
            let (first, segment, offset) = (reach.first, reach.segment, reach.offset);
            let seal = FORMAT.encode(&[low, high, first, segment, offset, bytes, digest]);
            make_file(&sealed.join(SEAL))?.write_all(&seal)?;
            let index = self.path();
            if renameat_with(CWD, &sealed, CWD, &index, RenameFlags::EXCHANGE).is_err() {
                remove(&index).and_then(|()| fs::rename(&sealed, &index))?;
            }
            Ok(bytes + seal.len() as u64)
        };
        let written: io::Result<u64> = write();
        written.doing("write the index in", &draft.path)
    }
}

/// A process that passes its limit on a file's size is killed. sled's file starts at 512 KiB.
fn may_write(bytes: u64) -> bool {
    let limit = getrlimit(Resource::Fsize).current;
    limit.is_none_or(|limit| limit > bytes.saturating_add(2 << 20))
}

/// Runs `work` on a database, which is deleted afterwards.
fn with_sled<T>(path: &Path, work: impl FnOnce(&sled::Db) -> io::Result<T>) -> io::Result<T> {
    let run = || {
        let config = sled::Config::new().path(path).temporary(true);
        work(&(config.cache_capacity(CACHE_BYTES).flush_every_ms(None)).open()?)
    };
    catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| Err(io::Error::other("sled failed")))
}

fn read_chapters(database: &sled::Db) -> io::Result<Chapters> {
    let mut chapters = Chapters::new();
    for value in database.iter().values() {
        let chapter = Encoded::check(&value?).ok_or(ErrorKind::InvalidData)?;
        chapters.insert(chapter.cover.span.start.event, chapter);
    }
    Ok(chapters)
}

/// The length and the checksum of a database's files. It reads little more than `limit_bytes`.
fn digest(folder: &Path, limit_bytes: u64, copy: Option<&Path>) -> io::Result<(u64, u64)> {
    let mut names = Vec::new();
    for inner in ["", BLOBS].map(Path::new) {
        if let Some(copy) = copy {
            make_folder(&copy.join(inner))?;
        }
        let entries = match fs::read_dir(folder.join(inner)) {
            // Some archives leave out an empty folder.
            Err(error) if error.kind() == ErrorKind::NotFound => continue,
            entries => entries?,
        };
        for entry in entries {
            let entry = entry?;
            if entry.file_type()?.is_file() && entry.file_name() != SEAL {
                names.push(inner.join(entry.file_name()));
            }
        }
    }
    names.sort_unstable();
    let (mut hasher, mut total, mut buffer) = (XxHash3_64::new(), 0, vec![0; 64 << 10]);
    for name in names {
        let mut file = File::open(folder.join(&name))?;
        let mut out = copy.map(|copy| make_file(&copy.join(&name))).transpose()?;
        while let count @ 1.. = file.read(&mut buffer)? {
            total += count as u64;
            if total > limit_bytes {
                return Err(ErrorKind::InvalidData.into());
            }
            hasher.write(&buffer[..count]);
            if let Some(out) = &mut out {
                out.write_all(&buffer[..count])?;
            }
        }
        hasher.write(name.as_os_str().as_encoded_bytes());
        hasher.write(&total.to_le_bytes());
    }
    Ok((total, hasher.finish()))
}

fn make_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().mode(0o700).create(path)
}

fn make_file(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true).mode(0o600).open(path)
}

/// Removes whatever has this name, without following a link.
fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}

//! Finding and reading a mount's files. Links are followed.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;

use super::ledger::Ledger;
use super::{LIMIT_DEPTH, LIMIT_ENTRIES, LIMIT_FILE_BYTES, names};

/// The contents of a plain file. A pipe or a device is refused without being waited for.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    ensure!(follow(path)?.is_file(), "it is not a plain file");
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(path, flags, Mode::empty())?);
    let too_large = "it is over 256 MiB";
    ensure!(file.metadata()?.len() <= LIMIT_FILE_BYTES, too_large);
    let mut bytes: Vec<u8> = Vec::new();
    file.take(LIMIT_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= LIMIT_FILE_BYTES, too_large);
    Ok(bytes)
}

fn follow(path: &Path) -> Result<fs::Metadata> {
    fs::metadata(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound if path.is_symlink() => anyhow!("it is a dangling link"),
        _ if Errno::from_io_error(&error) == Some(Errno::LOOP) => anyhow!("it is a link loop"),
        _ => error.into(),
    })
}

/// Whether there is nothing of this name, not even a dangling link.
pub fn is_absent(path: &Path) -> bool {
    let kind = fs::symlink_metadata(path).err().map(|error| error.kind());
    matches!(kind, Some(ErrorKind::NotFound | ErrorKind::NotADirectory))
}

#[derive(Default)]
pub struct Listing {
    pub files: BTreeSet<String>,
    /// Places that could not be looked into. Nothing at or under them counts as deleted.
    unknown: BTreeSet<String>,
}

impl Listing {
    pub fn lacks(&self, place: &str) -> bool {
        let folders = place.match_indices('/').map(|(end, _)| &place[..end]);
        let is_unknown = |place: &str| self.unknown.contains(place);
        !self.files.contains(place) && !folders.chain([place]).any(is_unknown)
    }
}

/// Lists the files at and under the places in `roots`.
pub fn list(
    pier: &Path,
    roots: &[String],
    ledger: &Ledger,
    notes: &mut Vec<String>,
) -> Result<Listing> {
    let mut walk = Walk {
        pier,
        ledger,
        notes,
        listing: Listing::default(),
        open: vec![pier.canonicalize()?],
        seen: 0,
    };
    for root in roots {
        walk.visit(root);
    }
    let too_many = "it has over 100,000 files and folders";
    ensure!(walk.seen <= LIMIT_ENTRIES, too_many);
    Ok(walk.listing)
}

struct Walk<'a> {
    pier: &'a Path,
    ledger: &'a Ledger,
    notes: &'a mut Vec<String>,
    listing: Listing,
    /// The real paths of the folders that the walk is inside.
    open: Vec<PathBuf>,
    seen: usize,
}

impl Walk<'_> {
    fn visit(&mut self, place: &str) {
        if let Err(error) = self.try_visit(place) {
            self.notes.push(format!("skipped {place}: {error:#}"));
            self.listing.unknown.insert(place.into());
        }
    }

    fn try_visit(&mut self, place: &str) -> Result<()> {
        let path = self.pier.join(place);
        let (name, is_root) = match place.rsplit_once('/') {
            Some((_, name)) => (name, false),
            None => (place, true),
        };
        // What came from Clay goes back to it, whatever its name.
        let is_known_file = self.ledger.entries.contains_key(place);
        let is_known_folder = self.ledger.has_under(place);
        if name.starts_with('.') && !is_root && !is_known_file && !is_known_folder {
            return Ok(());
        }
        let is_folder = follow(&path)?.is_dir();
        let is_known = [is_known_file, is_known_folder][usize::from(is_folder)];
        if !is_root && !is_known {
            names::check_new(name, is_folder)?;
        }
        if is_folder {
            return self.enter(place, &path);
        }
        if is_root && is_known_folder {
            bail!("it is no longer a folder");
        }
        self.listing.files.insert(place.into());
        Ok(())
    }

    fn enter(&mut self, place: &str, path: &Path) -> Result<()> {
        let real = path.canonicalize()?;
        let loops = self.open.iter().any(|open| open.starts_with(&real));
        ensure!(!loops, "it is a link loop, back to a folder that holds it");
        let is_shallow = self.open.len() <= LIMIT_DEPTH;
        ensure!(is_shallow, "it is over {LIMIT_DEPTH} folders deep");
        let mut names: Vec<String> = Vec::new();
        for entry in fs::read_dir(path).context("cannot list it")? {
            self.seen += 1;
            if self.seen > LIMIT_ENTRIES {
                return Ok(());
            }
            match entry?.file_name().into_string() {
                Ok(name) => names.push(name),
                Err(name) => self.notes.push(format!(
                    "skipped {place}/{}: its name is not UTF-8",
                    name.display()
                )),
            }
        }
        names.sort();
        self.open.push(real);
        for name in names {
            self.visit(&format!("{place}/{name}"));
        }
        self.open.pop();
        Ok(())
    }
}

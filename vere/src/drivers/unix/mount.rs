//! Keeping one mount's files and Clay in step. Everything here blocks.
//!
//! A file is overwritten or deleted only if the ledger shows that Clay has what it holds.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::cards::{Change, Update};
use super::ledger::{Entry, Ledger, hash};
use super::scan::{self, is_absent};
use super::{LIMIT_CHANGE_BYTES, lint, names, write};

/// The places in a commit, each with the hash of its file unless that was deleted.
pub type Offer = BTreeMap<String, Option<String>>;

pub struct Mount {
    pier: PathBuf,
    name: String,
    ledger: Ledger,
    notes: Vec<String>,
}

impl Mount {
    /// Gives the product of `work`, unless it failed, and what the user should be told.
    pub fn with<T>(
        pier: &Path,
        name: &str,
        work: impl FnOnce(&mut Mount) -> Result<T>,
    ) -> (Option<T>, Vec<String>) {
        let mut mount = match Mount::open(pier, name) {
            Ok(mount) => mount,
            Err(error) => return (None, vec![format!("{error:#}")]),
        };
        let product = work(&mut mount);
        if let Err(error) = &product {
            mount.notes.insert(0, format!("{error:#}"));
        }
        (product.ok(), mount.notes)
    }

    fn open(pier: &Path, name: &str) -> Result<Mount> {
        let refused = || format!("refused the mount {name:?}; |unmount it, and use another name");
        names::check_mount(name).with_context(refused)?;
        let mut notes: Vec<String> = Vec::new();
        Ok(Mount {
            ledger: Ledger::load(pier, name, &mut notes)?,
            pier: pier.into(),
            name: name.into(),
            notes,
        })
    }

    /// The mount's folder and files that lie in the pier itself.
    fn roots(&self) -> Result<Vec<String>> {
        let known = self.ledger.entries.keys();
        let known = known.filter(|place| !place.contains('/') && **place != self.name);
        let mut roots: Vec<String> = known.chain([&self.name]).cloned().collect();
        roots.retain(|place| !is_absent(&self.pier.join(place)));
        // A single file that another runtime mounted is in no ledger.
        if roots.is_empty() && self.ledger.entries.is_empty() {
            let entries = fs::read_dir(&self.pier)?.flatten();
            let files = entries.filter(|entry| entry.path().is_file());
            let places = files.flat_map(|entry| entry.file_name().into_string());
            roots.extend(places.filter(|place| names::is_place(&self.name, place)));
        }
        let lacks_folder = self.ledger.has_under(&self.name) && !roots.contains(&self.name);
        ensure!(
            !roots.is_empty() && !lacks_folder,
            "{} is missing, which deletes nothing in Clay; |unmount and |mount bring it back",
            self.pier.join(&self.name).display()
        );
        Ok(roots)
    }

    pub fn check_presence(&mut self) -> Result<()> {
        self.roots().map(drop)
    }

    /// Everything that Clay is not known to have.
    pub fn changes(&mut self) -> Result<(Vec<Change>, Offer)> {
        let refused = format!("did not commit %{}", self.name);
        self.find_changes().context(refused)
    }

    fn find_changes(&mut self) -> Result<(Vec<Change>, Offer)> {
        let listing = scan::list(&self.pier, &self.roots()?, &self.ledger, &mut self.notes)?;
        let (mut changes, mut offer, mut total) = (Vec::new(), Offer::new(), 0);
        for place in &listing.files {
            let bytes = match scan::read(&self.pier.join(place)) {
                Ok(bytes) => bytes,
                Err(error) => {
                    self.notes.push(format!("skipped {place}: {error:#}"));
                    continue;
                }
            };
            let hash = hash(&bytes);
            if self.ledger.agrees(place, &hash) {
                continue;
            }
            total += bytes.len() as u64;
            ensure!(total <= LIMIT_CHANGE_BYTES, "its changes are over 512 MiB");
            let mark = place.rsplit('.').next().unwrap_or_default();
            for fault in lint::faults(mark, &bytes) {
                let note = format!("warning: {place} may not build: it has {fault}");
                self.notes.push(note);
            }
            let (path, bytes) = (names::path(&self.name, place), Some(bytes));
            changes.push(Change { path, bytes });
            offer.insert(place.clone(), Some(hash));
        }
        let known = self.ledger.entries.keys();
        for place in known.filter(|place| listing.lacks(place)) {
            let path = names::path(&self.name, place);
            changes.push(Change { path, bytes: None });
            offer.insert(place.clone(), None);
        }
        Ok((changes, offer))
    }

    /// Notes a commit that did not crash. Clay may still have passed it over, as it does one
    /// with the wrong kelvin, so unless it was seen to be `taken` it will be offered again.
    pub fn settle(&mut self, offer: Offer, taken: bool) -> Result<()> {
        for (place, hash) in offer {
            if let Some(hash) = hash {
                let in_clay = taken;
                self.ledger.entries.insert(place, Entry { hash, in_clay });
            } else if taken {
                self.ledger.entries.remove(&place);
            }
        }
        self.ledger.save()
    }

    /// Brings the files up to date with Clay, and gives those that it wrote, not yet synced.
    pub fn update(&mut self, mut files: Vec<Update>) -> Result<Vec<PathBuf>> {
        if files.is_empty() {
            return Ok(Vec::new());
        }
        // Once the folder is made again, all that it lacks would pass for deleted.
        if is_absent(&self.pier.join(&self.name)) {
            self.ledger.entries.retain(|place, _| !place.contains('/'));
        }
        // A deleted file may be in the way of a new folder.
        files.sort_by_key(|file| file.bytes.is_some());
        let mut written: Vec<PathBuf> = Vec::new();
        for Update { place, bytes } in files {
            let done = place.and_then(|place| {
                let wrote = self.update_file(&place, bytes.as_deref());
                let wrote = wrote.with_context(|| format!("did not update {place}"))?;
                written.extend(wrote.then(|| self.pier.join(place)));
                Ok(())
            });
            self.notes
                .extend(done.err().map(|error| format!("{error:#}")));
        }
        self.ledger.save()?;
        Ok(written)
    }

    /// Says whether it wrote. After an error the ledger is as it was, so that the next commit
    /// does not undo Clay's change with the old file.
    fn update_file(&mut self, place: &str, bytes: Option<&[u8]>) -> Result<bool> {
        let path = self.pier.join(place);
        let found = (!is_absent(&path)).then(|| scan::read(&path));
        let found = found.transpose()?.as_deref().map(hash);
        let wanted = bytes.map(hash);
        let is_edited = |found: &String| !self.ledger.agrees(place, found);
        let mut wrote = false;
        match bytes {
            _ if found == wanted => {}
            _ if found.as_ref().is_some_and(is_edited) => self.notes.push(format!(
                "kept your uncommitted {place}, which differs from Clay's; \
                 the next |commit puts yours in Clay"
            )),
            Some(bytes) => {
                write::put(&self.pier, place, bytes)?;
                wrote = true;
            }
            None => write::delete(&self.pier, place)?,
        }
        let (entries, in_clay) = (&mut self.ledger.entries, true);
        match wanted {
            Some(hash) => entries.insert(place.into(), Entry { hash, in_clay }),
            None => entries.remove(place),
        };
        Ok(wrote)
    }

    /// Deletes the files that Clay has, and sets aside whatever else is there.
    pub fn remove(&mut self) -> Result<()> {
        self.ledger.delete()?;
        for place in self.ledger.entries.keys() {
            let found = scan::read(&self.pier.join(place));
            if found.is_ok_and(|bytes| self.ledger.agrees(place, &hash(&bytes))) {
                // What cannot be deleted is set aside with the rest.
                let _ = write::delete(&self.pier, place);
            }
        }
        let _ = fs::remove_dir(self.pier.join(&self.name));
        let files = self.ledger.entries.keys();
        for root in files
            .filter(|place| !place.contains('/'))
            .chain([&self.name])
        {
            let path = self.pier.join(root);
            if is_absent(&path) {
                continue;
            }
            let aside = (1_u64..)
                .map(|count| self.pier.join(format!("{root}.unmounted.{count}")))
                .find(|aside| fs::symlink_metadata(aside).is_err())
                .context("no name is free")?;
            fs::rename(&path, &aside).with_context(|| format!("left {root} where it is"))?;
            self.notes.push(format!(
                "{root} held links or files that Clay may not have; they are kept in {}",
                aside.display()
            ));
        }
        Ok(())
    }
}

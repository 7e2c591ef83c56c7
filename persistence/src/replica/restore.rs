//! Making a pier from a replicated log. It only reads the cluster, so the ship may be running.

use std::path::Path;
use std::sync::Arc;

use vere_noun::Ship;

use super::archive::{Archive, Listed};
use super::charter::{Charter, bare};
use super::{Cluster, Fault, Membership};
use crate::c_vere::{Watch, tell};
use crate::create;
use crate::disk::{Folder, System};
use crate::envelope::{random, whole};
use crate::error::{Error, Result};
use crate::log::Record;
use crate::pier::{Pier, SNAP};
use crate::snapshot::pieces;

/// How to restore.
pub struct Restore<'a> {
    pub ship: Ship,
    /// Leave out the events before the snapshot, as if they had been pruned.
    pub skips_history: bool,
    /// Ask nothing of etcd. The pier then lacks the newest events, and belongs to no cluster.
    pub without_cluster: bool,
    /// Which log that is to be of, if the archive has several of the ship.
    pub log_id: Option<&'a str>,
    pub watch: Watch<'a>,
    /// Is told of each snapshot that is damaged, and passed over.
    pub warn: &'a dyn Fn(&Error),
}

type Read<'a> = dyn FnMut(u64) -> Result<Vec<Record>, Fault> + 'a;

impl Cluster {
    /// The pier appears whole, verified and durable, or not at all. It has every event that was
    /// acknowledged at the call. `furnish` is as for [`Pier::create_from`].
    pub fn restore<E: From<Error>>(
        &self,
        path: &Path,
        how: &Restore<'_>,
        furnish: impl FnOnce(&Path) -> Result<(), E>,
    ) -> Result<Pier, E> {
        let pier_id = whole(&[random(), random()]);
        create::assemble(Arc::new(System), path, pier_id, |draft, _| {
            match how.without_cluster {
                true => self.fill_from_archive(draft, how)?,
                false => self.fill(draft, how)?,
            }
            furnish(&draft.path)?;
            Ok(create::sync_furnishings(draft)?)
        })
    }

    fn fill(&self, draft: &Folder, how: &Restore<'_>) -> Result<()> {
        let keys = self.keys(how.ship)?;
        let head = keys.head()?.ok_or_else(|| keys.no_log())?;
        let (charter, archive) = (head.charter, self.archive(head.charter));
        let mut replica = self.replica(keys, &head);
        replica.archive_check()()?;
        // A snapshot that arrives meanwhile may be of a later event than the tip that we saw.
        let saved = write_snapshot(draft, &archive, head.tip, how)?;
        let read = &mut |from| replica.read(from);
        write_log(draft, charter, saved, head.tip, read, how)?;
        let membership = Membership {
            log_id: charter.log_id,
            has_joined: true,
        };
        membership.write(draft, charter.identity)
    }

    fn fill_from_archive(&self, draft: &Folder, how: &Restore<'_>) -> Result<()> {
        let (archive, mut listed) = (self.archive(self.only_charter(how)?), Listed::default());
        let charter = archive.charter;
        let saved = write_snapshot(draft, &archive, u64::MAX, how)?;
        let last = archive.survey(0, &mut listed)?.unwrap_or(0);
        let read = &mut |from| archive.read(from, &mut listed);
        if last < saved {
            // The events between were only in etcd.
            create::write_log::<Error>(draft, saved, std::iter::empty())?;
            return charter.identity.write(draft, true);
        }
        write_log(draft, charter, saved, last, read, how)
    }

    fn only_charter(&self, how: &Restore<'_>) -> Result<Charter, Fault> {
        let (ship, archive, mut found) = (how.ship, self.bucket.name.clone(), Vec::new());
        for id in self.bucket.folders(&bare(ship))? {
            let name = format!("{}/{id}/charter", bare(ship));
            if how.log_id.is_none_or(|wanted| wanted == id)
                && let Some(bytes) = self.bucket.get(&name)?
            {
                found.push((id, self.bucket.place(&name), bytes));
            }
        }
        match &found[..] {
            [] => Err(Fault::OtherArchive { ship, archive }),
            [(_, place, bytes)] => Charter::unwrap(&self.wrapper, ship, place, bytes),
            several => {
                let ids: Vec<&str> = several.iter().map(|log| &*log.0).collect();
                Err(Fault::Setting(format!(
                    "{archive} has several logs of {ship}; choose one with --log-id, from oldest \
                    to newest: {}",
                    ids.join(", ")
                )))
            }
        }
    }
}

/// Writes the newest sound snapshot that is at or before `at_most`, and gives its event, or 0.
fn write_snapshot(
    draft: &Folder,
    archive: &Archive,
    at_most: u64,
    how: &Restore<'_>,
) -> Result<u64> {
    for (name, event) in archive.snapshots()? {
        if event > at_most {
            continue;
        }
        let rebuild = || {
            let (outline, mut done) = (archive.outline(&name)?, 0);
            let total = Some(outline.pieces().count() as u64);
            pieces::rebuild(&draft.child(SNAP), &outline, |piece| {
                done += 1;
                tell(how.watch, "fetching the snapshot's pieces", done, total)?;
                Ok(archive.piece(piece)?)
            })
        };
        match rebuild() {
            Err(error @ Error::Replica(Fault::Damaged { .. })) => (how.warn)(&error),
            rebuilt => return rebuilt.map(|()| event),
        }
    }
    if archive.charter.first_event > 1 {
        let reason = "it has no sound snapshot, and the log was pruned before it joined";
        return Err(Fault::damaged(&archive.place("snap"), reason).into());
    }
    Ok(0)
}

/// Writes the log up to event `last`, and the identity. `saved` is the snapshot's event.
fn write_log(
    draft: &Folder,
    charter: Charter,
    saved: u64,
    last: u64,
    read: &mut Read<'_>,
    how: &Restore<'_>,
) -> Result<()> {
    let first = match how.skips_history {
        true => saved + 1,
        false => charter.first_event,
    };
    let mut page = Vec::new().into_iter();
    let records = (first..=last).map(|event| {
        if page.len() == 0 {
            tell(how.watch, "fetching events", event, Some(last))?;
            page = read(event)
                .map_err(|fault| with_way_out(fault, event <= saved))?
                .into_iter();
        }
        Ok::<_, Error>(page.next().expect("a page has the event asked for"))
    });
    let first = create::write_log(draft, saved, records)?;
    charter.identity.write(draft, first > 1)
}

fn with_way_out(mut fault: Fault, is_covered: bool) -> Fault {
    if let Fault::Damaged { reason, .. } = &mut fault {
        reason.push_str(match is_covered {
            true => "; a snapshot covers it, so --skip-history may restore the ship without it",
            false => "; put back a sound copy, or run a pier that has those events",
        });
    }
    fault
}

//! Giving up as little as will let a ship with a damaged log start again.

use std::path::PathBuf;

use crate::disk::Folder;
use crate::error::{Error, Events, Result};
use crate::log::Remains;
use crate::pier::{self, LOG, Pier, SNAP};
use crate::snapshot::inspect;

/// What a repair puts aside goes in a folder of this name and a number, in `.urb`.
const ASIDE: &str = "repair-";

/// What a repair costs.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Repair {
    /// The log's first event afterwards.
    pub first_event: u64,
    /// The ship's last event afterwards.
    pub last_event: u64,
    /// Events that the ship forgets, as if they had never happened.
    pub lost_events: Option<Events>,
    /// Events that leave the log, but whose effects a snapshot keeps.
    pub lost_history: Option<Events>,
    /// The folder for the files that are cut or rewritten.
    pub aside: PathBuf,
}

impl Pier {
    /// Says what [`repair`](Self::repair) would do, and changes nothing. It gives `None` if the log
    /// is sound.
    pub fn plan_repair(&self) -> Result<Option<Repair>, Error> {
        let _history = self.keep_history()?;
        Ok(self.plan()?.map(|(repair, _)| repair))
    }

    /// Locks the pier, and cuts a damaged log down to the unbroken run of events that takes the
    /// ship furthest. No byte is destroyed: each file that changes is first put aside.
    pub fn repair(&self) -> Result<Option<Repair>, Error> {
        let _lock = pier::lock(&self.urb, &self.path)?;
        let _alone = self.claim(true)?;
        let (log, snap) = (self.urb.child(LOG), self.urb.child(SNAP));
        let Some((repair, remains)) = self.plan()? else {
            // It may look sound only because an earlier repair was stopped before its last sync.
            for folder in [&log, &snap] {
                match folder.sync() {
                    Err(error) if error.is_not_found() => {}
                    synced => synced?,
                }
            }
            return Ok(None);
        };
        let aside = Folder {
            path: repair.aside.clone(),
            ..self.urb.clone()
        };
        for folder in [&aside, &log] {
            folder.disk.make_folder(&folder.path)?;
        }
        self.urb.sync()?;
        if repair.first_event > 1 {
            self.identity.flag_as_pruned(&self.urb)?;
        }
        remains.cut(&log, repair.first_event..=repair.last_event, &aside)?;
        // These are all damaged, or the repair would have started from them.
        for root in inspect::roots_after(&snap, repair.last_event)? {
            snap.move_to(&root, &aside)?;
        }
        Ok(Some(repair))
    }

    /// The total length of the files that repairs have put aside.
    pub fn bytes_aside(&self) -> Result<u64, Error> {
        let names = self.urb.list()?;
        let folders = names.iter().filter(|name| aside_number(name).is_some());
        folders.map(|name| self.urb.child(name).bytes()).sum()
    }

    fn plan(&self) -> Result<Option<(Repair, Remains)>> {
        let checked = self.check_claimed(&mut |_| Ok(()))?;
        if checked.can_start && checked.damage.iter().all(|found| found.events.is_none()) {
            return Ok(None);
        }
        let remains = Remains::take(&self.urb.child(LOG))?;
        let bases = checked.bases.into_iter().chain([0]);
        let runs = (bases.filter(|event| event + 1 >= remains.first_event))
            .map(|event| remains.run_from(event))
            .filter(|run| *run.end() >= self.identity.lifecycle.max(1));
        let Some(kept) = runs.max_by_key(|run| (*run.end(), std::cmp::Reverse(*run.start())))
        else {
            let path = self.path.clone();
            return Err(Error::BeyondRepair { path });
        };

        let (first, last) = kept.into_inner();
        let readable = remains.runs.last().map_or(0, |run| *run.end());
        let logged = remains.vouched.max(readable);
        let saved = self.newest_root_event()?;
        // A log that falls short of a snapshot has lost its end, and with it any word of its length.
        let is_open_ended = remains.is_open_ended || logged < saved;
        // Records after a hole that nothing vouches for were never acknowledged.
        let is_cut = remains.vouched.max(saved) > last;
        let numbers = self.urb.list()?;
        let number = numbers.iter().filter_map(|name| aside_number(name)).max();
        let repair = Repair {
            first_event: first,
            last_event: last,
            lost_events: (is_cut || is_open_ended).then_some(Events {
                first: last + 1,
                last: (!is_open_ended).then_some(logged),
            }),
            lost_history: (first > remains.first_event).then_some(Events {
                first: remains.first_event,
                last: Some(first - 1),
            }),
            aside: (self.urb.path).join(format!("{ASIDE}{}", number.map_or(1, |n| n + 1))),
        };
        Ok(Some((repair, remains)))
    }
}

fn aside_number(name: &str) -> Option<u64> {
    name.strip_prefix(ASIDE)?.parse::<u32>().ok().map(u64::from)
}

//! Reaching a cluster and its archive, and bringing a pier into it.

use std::sync::Arc;

use url::{Host, Url};
use vere_noun::Ship;

use super::archive::{Archive, SEGMENT_BYTES};
use super::bucket::Bucket;
use super::charter::{self, Charter};
use super::etcd::Etcd;
use super::etcd::messages::Grant;
use super::ledger::{Head, Keys, Ledger};
use super::parcel::Wrapper;
use super::{Fault, Membership, Replica};
use crate::c_vere::{Watch, tell};
use crate::error::{Error, Result};
use crate::pier::{Pier, SNAP};

/// Where a replicated log is, and what lets us at it.
#[derive(Clone)]
pub struct Settings {
    pub etcd: Vec<String>,
    /// What every key begins with.
    pub etcd_prefix: String,
    /// PEM. With none, the system's roots are trusted.
    pub etcd_ca: Option<String>,
    /// Our certificate and its key, as PEM.
    pub etcd_identity: Option<(String, String)>,
    /// A user's name and password.
    pub etcd_login: Option<(String, String)>,
    pub archive: String,
    pub log_key: Option<Vec<u8>>,
    pub loopback_only: bool,
    pub is_stopping: IsStopping,
}

/// Once it says so, the archive is asked nothing more, and etcd only for as long as it answers.
pub type IsStopping = Arc<dyn Fn() -> bool + Send + Sync>;

impl Settings {
    pub(super) fn check_reach(&self, what: &str, url: &Url) -> Result<(), Fault> {
        match self.loopback_only && !is_loopback(url) {
            true => Err(Fault::Setting(format!(
                "--offline allows only loopback, and {what} is at {}",
                url.host_str().unwrap_or_default()
            ))),
            false => Ok(()),
        }
    }
}

pub(super) fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

/// Its methods block. None may be called from within an asynchronous task.
pub struct Cluster {
    /// `None` if only the archive is left.
    etcd: Option<Arc<Etcd>>,
    prefix: String,
    pub(super) bucket: Arc<Bucket>,
    pub(super) wrapper: Wrapper,
}

impl Cluster {
    /// Checks the settings, and sends nothing. A folder for the archive is made if `may_be_new`.
    pub fn new(settings: &Settings, may_be_new: bool) -> Result<Cluster, Error> {
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .thread_name("replica")
            .enable_all()
            .build();
        let no_thread = |error| Fault::Setting(format!("cannot start a thread: {error}"));
        let runtime = Arc::new(runtime.map_err(no_thread)?);
        let etcd = (!settings.etcd.is_empty()).then(|| Etcd::new(settings, runtime.clone()));
        Ok(Cluster {
            etcd: etcd.transpose()?.map(Arc::new),
            prefix: format!("{}/", settings.etcd_prefix.trim_end_matches('/')),
            bucket: Arc::new(Bucket::open(settings, runtime, may_be_new)?),
            wrapper: Wrapper::new(settings.log_key.as_deref()),
        })
    }

    pub(super) fn keys(&self, ship: Ship) -> Result<Keys, Fault> {
        let etcd = self.etcd.clone();
        Ok(Keys {
            etcd: etcd.ok_or_else(|| Fault::Setting("--etcd names no member".into()))?,
            wrapper: self.wrapper.clone(),
            prefix: self.prefix.clone(),
            ship,
        })
    }

    pub(super) fn archive(&self, charter: Charter) -> Archive {
        Archive {
            bucket: self.bucket.clone(),
            wrapper: self.wrapper.clone(),
            charter,
        }
    }

    pub(super) fn replica(&self, keys: Keys, head: &Head) -> Replica {
        Replica::new(Ledger::new(keys, head), self.archive(head.charter))
    }

    /// Fails if a new pier of `ship` could not join. Call it before a long boot.
    pub fn check_vacant(&self, ship: Ship) -> Result<(), Error> {
        let keys = self.keys(ship)?;
        if keys.head()?.is_some() {
            return Err(keys.other_log().into());
        }
        // A full etcd refuses this, which changes nothing.
        keys.etcd.call(&Grant { seconds: 1 })?;
        self.bucket.folders(&charter::bare(ship))?;
        Ok(())
    }

    /// The log that a pier belongs to, or `None` if it has yet to [`join`](Self::join).
    pub fn open(&self, pier: &Pier) -> Result<Option<Replica>, Error> {
        let keys = self.keys(Ship(pier.identity.ship))?;
        let Some(mut membership) = Membership::read(&pier.urb)? else {
            return self.check_vacant(keys.ship).map(|()| None);
        };
        match keys.head()? {
            Some(head) if head.charter.log_id == membership.log_id => {
                if !std::mem::replace(&mut membership.has_joined, true) {
                    membership.write(&pier.urb, pier.identity)?;
                }
                Ok(Some(self.replica(keys, &head)))
            }
            Some(_) => {
                // Another pier joined first.
                if !membership.has_joined {
                    Membership::remove(pier)?;
                }
                Err(keys.other_log().into())
            }
            None if membership.has_joined => Err(keys.no_log().into()),
            None => Ok(None),
        }
    }

    /// Copies a locked pier's log and snapshot to the archive, and begins its log in etcd. Until
    /// that last step the pier is unchanged. If it fails, do all again from [`open`](Self::open).
    pub fn join(&self, pier: &Pier, watch: Watch<'_>) -> Result<Replica, Error> {
        let history = pier.keep_history()?;
        let unfinished = Membership::read(&pier.urb)?;
        let charter = Charter {
            log_id: match unfinished {
                Some(unfinished) => unfinished.log_id,
                None => charter::new_log_id()?,
            },
            identity: pier.identity,
            first_event: pier.first_event()?,
        };
        let (keys, archive) = (self.keys(charter.ship())?, self.archive(charter));
        self.bucket.reserve(&charter::bare(charter.ship()))?;

        let last = upload(pier, &archive, watch).inspect_err(|_| {
            // An earlier try may yet begin the log, and would then need these.
            if unfinished.is_none() {
                let _ = archive.clear();
            }
        })?;

        let membership = Membership {
            log_id: charter.log_id,
            has_joined: false,
        };
        membership.write(&pier.urb, pier.identity)?;
        drop(history);
        keys.begin(&charter, last)?;
        self.open(pier)?.ok_or_else(|| keys.no_log().into())
    }
}

/// Gives the log's last event.
fn upload(pier: &Pier, archive: &Archive, watch: Watch<'_>) -> Result<u64> {
    let charter = archive.charter;
    let mut pieces = 0;
    let saved = archive.put_snapshot(&pier.urb.child(SNAP), None, || {
        pieces += 1;
        tell(watch, "archiving the snapshot's pieces", pieces, None)
    })?;
    if saved.map_or(0, |saved| saved.event) + 1 < charter.first_event {
        let (path, first) = (pier.urb.path.join(SNAP), charter.first_event);
        return Err(Error::NoSnapshot { path, first });
    }
    let (last, mut segment, mut bytes) = (pier.last_event()?, Vec::new(), 0);
    for record in pier.read(charter.first_event)? {
        let record = record?;
        let event = record.event;
        bytes += record.jam.len();
        segment.push(record);
        if bytes >= SEGMENT_BYTES || event == last {
            tell(watch, "archiving events", event, Some(last))?;
            archive.put_segment(&segment)?;
            (segment, bytes) = (Vec::new(), 0);
        }
    }
    archive.put_charter()?;
    Ok(last)
}

//! What can go wrong with a cluster or an archive.

use std::path::PathBuf;

use vere_noun::Ship;

/// Each message is whole, and none holds a key or a password.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    #[error("{0}")]
    Setting(String),
    #[error("cannot reach etcd ({0})")]
    Unreachable(String),
    #[error("etcd has no quorum ({0})")]
    NoQuorum(String),
    #[error(
        "etcd's space quota is full; on each member run `etcdctl defrag` or raise \
        --quota-backend-bytes, then run `etcdctl alarm disarm`"
    )]
    Full,
    #[error("etcd refuses us ({0}); check --etcd-user, its password and its role")]
    Refused(String),
    #[error("etcd refuses even a small request as too large; raise its --max-request-bytes")]
    TooLarge,
    #[error("etcd failed a request ({0})")]
    Failed(String),
    #[error("the ship's lease ended before it could be used")]
    LeaseEnded,
    #[error("cannot {action} {place} in the archive: {cause}")]
    Archive {
        action: &'static str,
        place: String,
        cause: String,
    },
    #[error("the archive has fallen {0} MiB behind, and etcd is not to hold more")]
    Backlog(u64),
    #[error("{place} is damaged: {reason}")]
    Damaged { place: String, reason: String },
    #[error("{place} has a newer format than this vere reads (version {version}); upgrade vere")]
    Newer { place: String, version: u32 },
    #[error("{0} is encrypted; give the ship's --log-key")]
    NeedsKey(String),
    #[error("{0} was not encrypted with this --log-key; give the key that the ship joined with")]
    WrongKey(String),
    #[error(
        "{0} is not encrypted, and --log-key is given; to add a key, `vere leave` and join again"
    )]
    NotEncrypted(String),
    #[error("etcd has no log of {ship} under {root}; check --etcd and --etcd-prefix")]
    NoLog { ship: Ship, root: String },
    #[error(
        "etcd has another log of {ship} under {root}, which is not this pier's; `vere restore` \
        makes a pier of that one, and another --etcd-prefix keeps the two apart"
    )]
    OtherLog { ship: Ship, root: String },
    #[error("{archive} is not the archive of this log of {ship}; check --archive")]
    OtherArchive { ship: Ship, archive: String },
    #[error(
        "etcd's log ends at event {tip}, and this pier has event {last}, so the cluster has lost \
        events; `vere leave --force` frees the pier, which can then join under another prefix"
    )]
    Behind { tip: u64, last: u64 },
    #[error(
        "etcd's log ends at event {tip}, and the archive has event {last}, so the cluster has lost \
        events; `vere leave --force` frees a pier that has them all, and failing that, \
        `vere restore --without-cluster` makes a copy of what the archive has"
    )]
    BehindArchive { tip: u64, last: u64 },
    #[error("interrupted")]
    Interrupted,
    #[error("this ship has stopped writing: another process took over, or its log was removed")]
    Deposed,
    #[error(
        "{0:?} is replicated, and has lost the file that says to which log; `vere restore` makes \
        a new pier"
    )]
    NoMembership(PathBuf),
}

impl Fault {
    /// Whether a running ship should wait, and try again.
    pub fn may_pass(&self) -> bool {
        use Fault::{Archive, Backlog, Failed, Full, LeaseEnded, NoQuorum, Refused, Unreachable};
        matches!(
            self,
            Unreachable(_)
                | NoQuorum(_)
                | Full
                | Refused(_)
                | Failed(_)
                | LeaseEnded
                | Archive { .. }
                | Backlog(_)
        )
    }

    pub(super) fn damaged(place: &str, reason: impl Into<String>) -> Fault {
        let (place, reason) = (place.into(), reason.into());
        Fault::Damaged { place, reason }
    }
}

/// The innermost cause of an error, which is the one that names a refused connection or certificate.
pub(super) fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    causes.last().unwrap_or(error).to_string()
}

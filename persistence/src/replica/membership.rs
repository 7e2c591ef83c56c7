//! What a pier knows of the replicated log that it belongs to.
//!
//! The flag in its identity decides. The file is written before that is set, and removed after it
//! is cleared.

use std::sync::Arc;

use super::Fault;
use crate::disk::{Folder, Mode};
use crate::envelope::Format;
use crate::error::{Error, Result};
use crate::identity::{self, Identity, REPLICATED};
use crate::pier::{self, Pier};

const FILE: &str = "replica";
/// It is locked while the pier's process follows another's log.
const STANDBY: &str = "standby";

const FORMAT: Format = Format {
    name: "replica header",
    magic: b"vereMEMB",
    version: 1,
    fields: 2,
};

#[derive(Clone, Copy)]
pub(crate) struct Membership {
    pub log_id: u64,
    /// Until this is set, the cluster may not have heard of the log.
    pub has_joined: bool,
}

impl Membership {
    pub fn read(urb: &Folder) -> Result<Option<Membership>> {
        if identity::flags(urb)? & REPLICATED == 0 {
            return Ok(None);
        }
        let path = urb.path.join(FILE);
        let file = match urb.open(FILE, Mode::Read) {
            Err(error) if error.is_not_found() => return Err(Fault::NoMembership(path).into()),
            file => file?,
        };
        let (fields, _) = FORMAT.read(&*file, &path)?;
        Ok(Some(Membership {
            log_id: fields[0],
            has_joined: fields[1] != 0,
        }))
    }

    pub fn write(self, urb: &Folder, identity: Identity) -> Result<()> {
        urb.publish(FILE, &FORMAT.encode(&[self.log_id, self.has_joined.into()]))?;
        identity.set_flag(urb, REPLICATED, true)
    }

    pub(super) fn remove(pier: &Pier) -> Result<()> {
        // A prune rewrites the identity too.
        let _history = pier.keep_history()?;
        pier.identity.set_flag(&pier.urb, REPLICATED, false)?;
        pier.urb.remove(FILE)
    }
}

impl Pier {
    /// Whether the pier belongs to a replicated log. If so, its own log takes no new event.
    pub fn is_replicated(&self) -> Result<bool, Error> {
        Ok(identity::flags(&self.urb)? & REPLICATED != 0)
    }

    /// Makes a stopped pier stand alone, with no word to its cluster.
    #[doc(hidden)]
    pub fn abandon_cluster(&self) -> Result<(), Error> {
        let _lock = pier::lock(&self.urb, &self.path)?;
        Membership::remove(self)
    }

    /// Tells other processes that this one is a standby, for as long as the result lives.
    #[doc(hidden)]
    pub fn stand_by(&self) -> Result<Option<Arc<dyn Send + Sync>>, Error> {
        Ok(self.urb.disk.lock(&self.urb.path.join(STANDBY))?.ok())
    }

    #[doc(hidden)]
    pub fn is_standing_by(&self) -> Result<bool, Error> {
        let holder = self.urb.disk.holder(&self.urb.path.join(STANDBY))?;
        Ok(holder.is_some())
    }
}

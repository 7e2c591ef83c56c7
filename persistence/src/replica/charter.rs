//! What never changes about a replicated log. Both etcd and the archive have it.

use vere_noun::Ship;

use super::Fault;
use super::parcel::{self, Wrapper};
use crate::Identity;
use crate::envelope::{halves, whole};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Charter {
    /// Tells this log from any other of the ship. A later log has a higher one.
    pub log_id: u64,
    pub identity: Identity,
    /// The first event that the pier had when it joined.
    pub first_event: u64,
}

/// A ship's name as it stands in keys and objects' names.
pub(super) fn bare(ship: Ship) -> String {
    ship.to_string().replace('~', "")
}

/// The seconds since 1970, above 28 random bits.
pub(super) fn new_log_id() -> Result<u64, Fault> {
    let seconds = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
    let random = getrandom::u32();
    let random = random.map_err(|error| Fault::Setting(format!("cannot get entropy: {error}")))?;
    Ok(seconds.as_secs() << 28 | u64::from(random >> 4))
}

impl Charter {
    pub fn ship(&self) -> Ship {
        Ship(self.identity.ship)
    }

    /// The full name of something of this log, such as `zod/06b4657d2c0ffee1/log/…`.
    pub fn name(&self, rest: &str) -> String {
        format!("{}/{:016x}/{rest}", bare(self.ship()), self.log_id)
    }

    pub fn wrap(&self, wrapper: &Wrapper) -> Vec<u8> {
        let Identity {
            ship,
            fake,
            lifecycle,
        } = self.identity;
        let [low, high] = halves(ship);
        let (id, first) = (self.log_id, self.first_event);
        let fields = [id, low, high, fake.into(), lifecycle, first];
        wrapper.wrap(&bare(self.ship()), &parcel::from_fields(&fields))
    }

    pub fn unwrap(
        wrapper: &Wrapper,
        ship: Ship,
        place: &str,
        bytes: &[u8],
    ) -> Result<Charter, Fault> {
        match parcel::fields(&wrapper.unwrap(&bare(ship), place, bytes)?)[..] {
            [log_id, low, high, fake, lifecycle, first_event, ..] => Ok(Charter {
                log_id,
                identity: Identity {
                    ship: whole(&[low, high]),
                    fake: fake != 0,
                    lifecycle,
                },
                first_event,
            }),
            _ => Err(Fault::damaged(place, "it is too short")),
        }
    }
}

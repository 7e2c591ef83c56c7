//! Props: events that are added to a boot, before or after the pill's desks.
//!
//! ```text
//! [%prop name ?(%fore %hind) (list [wire card])]
//! ```

use vere_noun::{CueError, Heap, Root};

use crate::file::sniff;
use crate::pill::{events, is_ovum, short_name};
use crate::{Pill, PillError};

#[derive(Debug)]
pub struct Prop {
    name: String,
    is_fore: bool,
    events: Vec<Root>,
}

/// Why a prop cannot be used. The messages leave the file's name to the caller.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PropError {
    #[error("it is a pill, not a prop; pass it as --pill")]
    Pill,
    #[error("it is not a prop, or is damaged: a prop is the jam of [%prop name tier events]")]
    Unknown,
    #[error("its tier is neither %fore nor %hind")]
    Tier,
    /// Props are damaged in the ways that pills are.
    #[error("{}", .0.to_string().replace("pill", "prop"))]
    File(PillError),
}

impl From<PillError> for PropError {
    fn from(error: PillError) -> PropError {
        match error {
            PillError::Unknown => PropError::Unknown,
            other => PropError::File(other),
        }
    }
}

impl Prop {
    pub fn parse(heap: &Heap, bytes: &[u8]) -> Result<Prop, PropError> {
        sniff(bytes)?;
        let damaged = |error: CueError| PillError::from_cue(error, bytes.len());
        let noun = heap.cue(bytes).map_err(damaged)?;
        let (tag, body) = noun.cell().or(Err(PropError::Unknown))?;
        if ["pill", "cash", "ivory"].iter().any(|pill| tag.is(pill)) {
            return Err(PropError::Pill);
        }
        let parts = body.tuple().ok().filter(|_| tag.is("prop"));
        let [name, tier, ova] = parts.ok_or(PropError::Unknown)?;
        if !tier.is("fore") && !tier.is("hind") {
            return Err(PropError::Tier);
        }
        Ok(Prop {
            name: short_name(name).ok_or(PropError::Unknown)?,
            is_fore: tier.is("fore"),
            events: events(ova, is_ovum)?,
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}

impl Pill {
    /// Adds a prop's events to the boot, after those of earlier props of its tier. `%fore` comes
    /// before the ship learns its identity's keys, and `%hind` after the pill's desks.
    pub fn add_prop(&mut self, prop: Prop) {
        match prop.is_fore {
            true => self.fore.extend(prop.events),
            false => self.userspace.extend(prop.events),
        }
    }
}

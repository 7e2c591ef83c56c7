//! The `%dawn` that a ship of real Arvo is born with: its keys, and those it needs to reach others.

mod feed;
mod ring;

use vere_noun::{Date, Heap, Noun, Ship};

pub use feed::{Feed, FeedError};

use crate::{Birth, BootEvents, Pill, PillError};

/// From this kelvin on, `%dawn` carries the ship's rift.
const RIFT_ZUSE: u64 = 410;
const SUITE_C_ZUSE: u64 = 408;
/// As between the other boot events.
const TICK: u128 = 1 << 48;

/// What Azimuth says of a ship's place on the network.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Point {
    /// The revision of its keys; 0 if it has none.
    pub life: u64,
    /// How many factory resets it has had.
    pub rift: u64,
    /// Its public key.
    pub pass: Vec<u8>,
    pub sponsor: Ship,
    /// Whether that sponsor still answers for it.
    pub is_sponsored: bool,
}

pub struct Dawn {
    pub feed: Feed,
    /// From the ship's own sponsor up to its galaxy.
    pub sponsors: Vec<(Ship, Point)>,
    /// Each at most once.
    pub galaxies: Vec<(Ship, Point)>,
    /// Under which galaxies are found, such as `urbit.org`.
    pub domains: Vec<String>,
}

impl Pill {
    /// Refuses keys that the kernel would crash on, or that cannot be their ship's.
    pub fn check_feed(&self, heap: &Heap, feed: &Feed) -> Result<(), FeedError> {
        let (life, ring) = &feed.keys[0];
        let is_moon = feed.parent().is_some() && !feed.is_comet();
        if feed.is_comet() && (*life != 1 || ring.fingerprint() != feed.ship) {
            Err(FeedError::NotTheComet)
        } else if is_moon && feed.rift.is_none() && self.has_zuse(heap, RIFT_ZUSE) {
            Err(FeedError::OldMoon)
        } else if ring.is_suite_c() && !self.has_zuse(heap, SUITE_C_ZUSE) {
            Err(FeedError::SuiteC)
        } else {
            Ok(())
        }
    }

    /// A kernel that does not say is taken for the newest.
    fn has_zuse(&self, heap: &Heap, kelvin: u64) -> bool {
        (self.source_kelvins(heap).zuse).is_none_or(|zuse| zuse <= kelvin)
    }

    /// The events that boot the ship of `dawn`, which `birth` must name.
    pub fn boot_events_with_dawn(
        &self,
        heap: &Heap,
        birth: &Birth,
        dawn: &Dawn,
    ) -> Result<BootEvents, PillError> {
        let card = dawn.noun(heap, self.has_zuse(heap, RIFT_ZUSE));
        let mut boot = self.events_for(heap, birth, card)?;
        // Jael keeps these until Azimuth names them. A moon would use the last at once.
        let spare = dawn.feed.keys[1..].iter();
        for (life, ring) in spare.filter(|_| dawn.feed.parent().is_none()) {
            let date = Date(birth.now.0 + (boot.events.len() as u128 + 1) * TICK);
            let wire = heap.list(["j", "seed"]);
            (boot.events).push(heap.root((date, wire, "rekey", *life, ring.bytes())));
        }
        Ok(boot)
    }
}

impl Dawn {
    fn noun<'h>(&self, heap: &'h Heap, has_rift: bool) -> Noun<'h> {
        let (ship, (life, ring)) = (self.feed.ship, &self.feed.keys[0]);
        let keys = match has_rift {
            true => heap.noun(((2, 0), ship, self.feed.rift(), (*life, ring.bytes()), 0)),
            false => heap.noun((ship, *life, ring.bytes(), 0)),
        };
        // Jael reads nothing of who owns a point, or of what it has spawned.
        let sponsors = self.sponsors.iter().rev().map(|(ship, point)| {
            let sponsor = (point.is_sponsored, point.sponsor);
            let network = Some((point.life, &point.pass[..], point.rift, sponsor, 0));
            (*ship, (0, 0, 0, 0), network, 0)
        });
        let keyed = self.galaxies.iter().filter(|(_, point)| point.life > 0);
        let galaxies = keyed.map(|(ship, point)| {
            let value = heap.noun((point.rift, point.life, &point.pass[..]));
            (heap.noun(*ship), value)
        });
        let turfs = (self.domains.iter()).map(|domain| heap.list(domain.rsplit('.')));
        let rest = (map(heap, galaxies.collect()), heap.list(turfs), 0, 0);
        heap.noun(("dawn", keys, heap.list(sponsors), rest))
    }
}

/// A Hoon map with atoms for keys: a search tree by their mugs, and a heap by the mugs of those.
fn map<'h>(heap: &'h Heap, mut pairs: Vec<(Noun<'h>, Noun<'h>)>) -> Noun<'h> {
    fn tree<'h>(heap: &'h Heap, pairs: &[(Noun<'h>, Noun<'h>)]) -> Noun<'h> {
        let priority = |&index: &usize| {
            let key = pairs[index].0;
            (heap.noun(u64::from(key.mug())).mug(), key.atom().ok())
        };
        let Some(top) = (0..pairs.len()).min_by_key(priority) else {
            return heap.noun(0);
        };
        let (left, right) = (tree(heap, &pairs[..top]), tree(heap, &pairs[top + 1..]));
        heap.noun((pairs[top], left, right))
    }
    pairs.sort_by_key(|(key, _)| (key.mug(), key.atom().ok()));
    tree(heap, &pairs)
}

#[cfg(test)]
mod tests;

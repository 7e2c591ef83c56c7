//! One long message on its way in.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use super::gauge::GREATEST_WINDOW;
use super::pact::{Auth, Body, Data, Name, Pact, Part, Piece};
use super::tree::{Pair, Proof, Verifier, leaves};

/// How far past the first missing leaf it asks, which bounds what is held unchecked.
const AHEAD_LEAVES: usize = 2 * GREATEST_WINDOW;
const STALL: Duration = Duration::from_secs(120);
/// The signature does not cover the length, so a proof that was replayed with another leads
/// nowhere, and must not hold up the true one for long.
const FIRST_STALL: Duration = Duration::from_secs(10);

/// How a page came.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Via {
    pub from: SocketAddrV4,
    pub hops: u8,
    /// The publisher's own address, if it came through a relay.
    pub next: Option<SocketAddrV4>,
}

struct Leaf {
    bytes: Vec<u8>,
    pair: Option<Pair>,
    via: Via,
}

#[derive(Default)]
pub struct Progress {
    /// How the true leaves came, and by preference the last that came directly.
    pub via: Option<Via>,
    pub is_forged: bool,
}

pub struct Download {
    pub name: Name,
    auth: Auth,
    pub total: usize,
    verifier: Verifier,
    /// Leaves that cannot be checked until those before them have been.
    early: BTreeMap<usize, Leaf>,
    early_bytes: usize,
    /// The first leaf that has never been asked for.
    fresh: usize,
    lost: BTreeSet<usize>,
    /// The serial number of the peek that is out for a leaf.
    pub flights: HashMap<usize, u64>,
    pub deadline: Instant,
}

impl Download {
    pub fn new(name: Name, auth: Auth, proof: &Proof, now: Instant) -> Download {
        Download {
            name,
            auth,
            total: proof.total,
            verifier: Verifier::new(proof),
            early: BTreeMap::new(),
            early_bytes: 0,
            fresh: 0,
            lost: BTreeSet::new(),
            flights: HashMap::new(),
            deadline: now + FIRST_STALL,
        }
    }

    pub fn held_bytes(&self) -> usize {
        self.verifier.bytes.len() + self.early_bytes
    }

    pub fn is_done(&self) -> bool {
        self.verifier.is_done()
    }

    /// A leaf to ask for, and whether it has been asked for before.
    pub fn next_wanted(&mut self) -> Option<(usize, bool)> {
        if let Some(index) = self.lost.pop_first() {
            return Some((index, true));
        }
        let end = leaves(self.total).min(self.verifier.next() + AHEAD_LEAVES);
        (self.fresh < end).then(|| {
            self.fresh += 1;
            (self.fresh - 1, false)
        })
    }

    pub fn lose(&mut self, index: usize) {
        self.flights.remove(&index);
        self.lost.insert(index);
    }

    pub fn awaits(&self, index: usize) -> bool {
        self.flights.contains_key(&index) || self.lost.contains(&index)
    }

    /// Takes a leaf that it [`Download::awaits`]. A false one is asked for again.
    pub fn take(&mut self, index: usize, data: &Data<'_>, via: Via, now: Instant) -> Progress {
        let pair = match data.auth {
            Auth::Pair(pair) => Some(pair),
            _ => None,
        };
        let bytes = data.bytes.to_vec();
        self.lost.remove(&index);
        self.early_bytes += bytes.len();
        self.early.insert(index, Leaf { bytes, pair, via });

        let mut progress = Progress::default();
        while let Some(leaf) = self.early.remove(&self.verifier.next()) {
            self.early_bytes -= leaf.bytes.len();
            if !self.verifier.take(leaf.bytes, leaf.pair) {
                self.lost.insert(self.verifier.next());
                progress.is_forged = true;
                break;
            }
            self.deadline = now + STALL;
            if progress.via.is_none() || leaf.via.hops == 0 {
                progress.via = Some(leaf.via);
            }
        }
        progress
    }

    /// The whole message as one page, for the kernel.
    pub fn jumbo_frame(&self, via: Via) -> Vec<u8> {
        let piece = Piece {
            name: self.name.clone(),
            bloq: Piece::JUMBO,
            part: Part::Fragment(0),
        };
        let data = Data {
            total: self.total as u64,
            auth: self.auth,
            bytes: &self.verifier.bytes,
        };
        let (hops, body) = (via.hops, Body::Page(piece, data, via.next));
        Pact { hops, body }.encode_for_kernel()
    }
}

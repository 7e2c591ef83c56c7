//! Getting the messages that the kernel asks for, so that each costs it one event.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::time::{Duration, Instant};

use vere_noun::Ship;

use super::Outlet;
use super::download::{Download, Via};
use super::pact::{Auth, Body, Data, Name, Pact, Part, Piece};
use super::requests::Requests;
use super::source::Source;
use super::tree::{Hash, LEAF_BYTES, MESSAGE_BYTES, Proof};
use crate::table::Asking;
use crate::{Count, Heard, Lane, Token, Verdict};

const SOURCES: usize = 1024;
/// For downloads and for pages that wait for the kernel, together.
const HELD_BYTES: usize = 2 * MESSAGE_BYTES;
const PAGES: usize = 4096;
/// How often downloads are looked over for timeouts.
const TICK: Duration = Duration::from_millis(50);
const RETRY: Duration = Duration::from_secs(1);

/// That `auth` is what a message's publisher made of its hash. Only the kernel has the keys.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Claim {
    pub name: Name,
    pub auth: Auth,
    pub root: Hash,
}

/// A page that is with the kernel, or in line for it.
struct Delivery {
    name: Name,
    bytes: usize,
    is_checked: bool,
}

pub struct Fetcher {
    requests: Requests,
    claims: Asking<Claim, (Proof, Via)>,
    sources: BTreeMap<Ship, Source>,
    next_tick: Option<Instant>,
    pages: VecDeque<Heard>,
    deliveries: HashMap<Token, Delivery>,
    held_bytes: usize,
}

impl Fetcher {
    pub fn new() -> Fetcher {
        Fetcher {
            requests: Requests::new(),
            claims: Asking::default(),
            sources: BTreeMap::new(),
            next_tick: None,
            pages: VecDeque::new(),
            deliveries: HashMap::new(),
            held_bytes: 0,
        }
    }

    pub fn held_bytes(&self) -> usize {
        self.held_bytes
    }

    pub fn wants(&self, name: &Name) -> bool {
        self.requests.contains(name)
    }

    pub fn next_page(&mut self) -> Option<Heard> {
        self.pages.pop_front()
    }

    pub fn next_question(&mut self) -> Option<Claim> {
        self.claims.next_question()
    }

    pub fn next_wake(&self) -> Option<Instant> {
        let wakes = [self.requests.next_wake(), self.next_tick];
        wakes.into_iter().flatten().min()
    }

    /// `bytes` is the peek or poke that `name` answers.
    pub fn request(
        &mut self,
        name: Name,
        bytes: Vec<u8>,
        lanes: Vec<Lane>,
        now: Instant,
        outlet: &mut Outlet,
    ) {
        if let Some(source) = self.sources.get_mut(&name.ship) {
            source.lanes.clone_from(&lanes);
        }
        self.requests.push(name, bytes, lanes, now);
        self.requests.wake(now, outlet);
    }

    pub fn hear(
        &mut self,
        piece: Piece,
        data: Data<'_>,
        via: Via,
        now: Instant,
        outlet: &mut Outlet,
    ) {
        if piece.bloq != Piece::LEAF || data.bytes.len() > LEAF_BYTES {
            return outlet.counts.add(Count::Junk, 1);
        }
        if piece.part != Part::First {
            return self.hear_leaf(&piece, &data, via, now, outlet);
        }
        if self.requests.waiting(&piece.name).is_none() {
            return outlet.counts.add(Count::Unasked, 1);
        }
        if matches!(data.auth, Auth::None | Auth::Pair(_)) {
            return outlet.counts.add(Count::Junk, 1);
        }
        let name = piece.name.clone();
        if data.total > LEAF_BYTES as u64 {
            let Some(proof) = Proof::read(&data) else {
                return outlet.counts.add(Count::Junk, 1);
            };
            let (auth, root) = (data.auth, proof.root());
            let is_shed = !self.claims.wait(Claim { name, auth, root }, (proof, via));
            outlet.counts.add(Count::Shed, is_shed.into());
        } else if self.deliveries.len() < PAGES {
            let (hops, body) = (via.hops, Body::Page(piece, data, via.next));
            let bytes = Pact { hops, body }.encode_for_kernel();
            self.deliver(name, bytes, via, false, outlet);
        } else {
            outlet.counts.add(Count::Shed, 1);
        }
    }

    pub fn answered(&mut self, claim: Claim, is_true: bool, now: Instant, outlet: &mut Outlet) {
        let waiters = self.claims.answered(&claim);
        if !is_true {
            return outlet.counts.add(Count::Forged, 1);
        }
        let Claim { name, auth, .. } = claim;
        let Some(((proof, via), lanes)) = waiters.first().zip(self.requests.waiting(&name)) else {
            return;
        };
        let is_full = self.sources.len() == SOURCES;
        let source = self.sources.get(&name.ship);
        if source.map_or(is_full, Source::is_full) || self.deliveries.len() >= PAGES {
            return outlet.counts.add(Count::Shed, 1);
        }
        let source = self.sources.entry(name.ship);
        let source = source.or_insert_with(|| Source::new(*via, lanes.to_vec()));
        self.requests.pause(&name);
        source.add(Download::new(name, auth, proof, now));
        source.pump(now, outlet);
        self.next_tick.get_or_insert(now + TICK);
    }

    /// A page that nobody could check but the kernel may have been forged, and then the true one
    /// is still wanted.
    pub fn judged(&mut self, token: Token, verdict: Verdict, now: Instant) {
        let Some(delivery) = self.deliveries.remove(&token) else {
            return;
        };
        self.held_bytes -= delivery.bytes;
        match verdict == Verdict::Taken || delivery.is_checked {
            true => self.requests.finish(delivery.name, now),
            false => self.requests.resume(delivery.name, now + RETRY),
        }
    }

    pub fn wake(&mut self, now: Instant, outlet: &mut Outlet) {
        if self.next_tick.is_some_and(|tick| tick <= now) {
            let stalled = self.downloads().filter(|download| download.deadline <= now);
            let stalled: Vec<Name> = stalled.map(|download| download.name.clone()).collect();
            for name in stalled {
                self.end(&name);
                self.requests.resume(name, now);
            }
            for source in self.sources.values_mut() {
                source.pump(now, outlet);
            }
            self.next_tick = (!self.sources.is_empty()).then_some(now + TICK);
        }
        self.requests.wake(now, outlet);
    }

    fn hear_leaf(
        &mut self,
        piece: &Piece,
        data: &Data<'_>,
        via: Via,
        now: Instant,
        outlet: &mut Outlet,
    ) {
        let Some(source) = self.sources.get_mut(&piece.name.ship) else {
            return outlet.counts.add(Count::Unasked, 1);
        };
        self.held_bytes -= source.held_bytes();
        let is_done = source.hear(piece, data, via, now, outlet);
        self.held_bytes += source.held_bytes();
        source.pump(now, outlet);
        let via = source.via;
        if is_done && let Some(download) = self.end(&piece.name) {
            let bytes = download.jumbo_frame(via);
            self.deliver(download.name, bytes, via, true, outlet);
        } else if self.held_bytes > HELD_BYTES
            && let Some(largest) = self.downloads().max_by_key(|each| each.held_bytes())
        {
            // The kernel will ask for it again, when the others may be done.
            let name = largest.name.clone();
            self.end(&name);
            self.requests.remove(&name);
            outlet.counts.add(Count::Shed, 1);
        }
    }

    fn downloads(&self) -> impl Iterator<Item = &Download> {
        self.sources.values().flat_map(Source::downloads)
    }

    fn end(&mut self, name: &Name) -> Option<Download> {
        let source = self.sources.get_mut(&name.ship)?;
        let download = source.remove(name)?;
        if source.downloads().len() == 0 {
            self.sources.remove(&name.ship);
        }
        self.held_bytes -= download.held_bytes();
        Some(download)
    }

    fn deliver(
        &mut self,
        name: Name,
        bytes: Vec<u8>,
        via: Via,
        is_checked: bool,
        outlet: &mut Outlet,
    ) {
        let (token, sender) = (outlet.token(), name.ship);
        self.requests.pause(&name);
        self.held_bytes += bytes.len();
        let delivery = Delivery {
            name,
            bytes: bytes.len(),
            is_checked,
        };
        self.deliveries.insert(token, delivery);
        self.pages.push_back(Heard {
            from: via.from,
            sender,
            bytes,
            token: Some(token),
        });
    }
}

//! The peeks and pokes that the kernel has pushed, which are sent until they are answered.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use lru::LruCache;

use super::Outlet;
use super::pact::Name;
use crate::{Count, Lane};

const REQUESTS: usize = 32_768;
/// The wait after each try. Together they outlast the two minutes after which the kernel pushes
/// again what it still wants.
const WAITS_SECONDS: [u64; 12] = [1, 1, 1, 1, 2, 2, 4, 8, 16, 30, 30, 30];

struct Request {
    bytes: Vec<u8>,
    lanes: Vec<Lane>,
    tries: usize,
    /// `None` while its answer is being downloaded, or is with the kernel.
    due: Option<Instant>,
    /// It was pushed again while paused, perhaps by a kernel that has had the answer already.
    is_renewed: bool,
}

pub struct Requests {
    /// In the order in which they were pushed.
    requests: LruCache<Name, Request>,
    timers: BTreeSet<(Instant, Name)>,
}

impl Requests {
    pub fn new() -> Requests {
        Requests {
            requests: LruCache::unbounded(),
            timers: BTreeSet::new(),
        }
    }

    pub fn contains(&self, name: &Name) -> bool {
        self.requests.contains(name)
    }

    /// The lanes of a request that waits for its first page.
    pub fn waiting(&self, name: &Name) -> Option<&[Lane]> {
        let request = self.requests.peek(name)?;
        request.due.map(|_| &request.lanes[..])
    }

    /// It is sent at the next [`Requests::wake`], unless its answer is on the way in.
    pub fn push(&mut self, name: Name, bytes: Vec<u8>, lanes: Vec<Lane>, now: Instant) {
        let is_paused = self.contains(&name) && !self.pause(&name);
        let request = Request {
            bytes,
            lanes,
            tries: 0,
            due: None,
            is_renewed: is_paused,
        };
        self.requests.put(name.clone(), request);
        if !is_paused {
            self.resume(name, now);
        }
        if self.requests.len() > REQUESTS
            && let Some((name, Request { due: Some(due), .. })) = self.requests.pop_lru()
        {
            self.timers.remove(&(due, name));
        }
    }

    /// False if it was not waiting.
    pub fn pause(&mut self, name: &Name) -> bool {
        let due = self.requests.peek_mut(name).and_then(|request| {
            request.is_renewed = false;
            request.due.take()
        });
        due.is_some_and(|due| self.timers.remove(&(due, name.clone())))
    }

    pub fn resume(&mut self, name: Name, due: Instant) {
        self.pause(&name);
        if let Some(request) = self.requests.peek_mut(&name) {
            request.due = Some(due);
            self.timers.insert((due, name));
        }
    }

    /// The kernel has had the answer.
    pub fn finish(&mut self, name: Name, now: Instant) {
        match self.requests.peek(&name).is_some_and(|it| it.is_renewed) {
            true => self.resume(name, now),
            false => self.remove(&name),
        }
    }

    pub fn remove(&mut self, name: &Name) {
        self.pause(name);
        self.requests.pop(name);
    }

    pub fn next_wake(&self) -> Option<Instant> {
        self.timers.first().map(|(due, _)| *due)
    }

    pub fn wake(&mut self, now: Instant, outlet: &mut Outlet) {
        while self.next_wake().is_some_and(|due| due <= now)
            && let Some((_, name)) = self.timers.pop_first()
            && let Some(request) = self.requests.peek_mut(&name)
        {
            let Some(&wait) = WAITS_SECONDS.get(request.tries) else {
                self.requests.pop(&name);
                continue;
            };
            (outlet.counts).add(Count::Resent, (request.tries > 0).into());
            outlet.send(request.lanes.iter().copied(), &request.bytes);
            request.tries += 1;
            self.resume(name, now + Duration::from_secs(wait));
        }
    }
}

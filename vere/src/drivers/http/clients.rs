//! Who is connected, what each holds of descriptors and memory, and who is cut off for it.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use bytes::Bytes;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::sync::Notify;

use super::Door;

const CONNECTIONS: u64 = 8192;
/// The share of the process's descriptors that is left for the log and the other drivers.
const RESERVED_SHARE: u64 = 8;
const LEAST_RESERVED: u64 = 64;
/// A client that is this far behind when more comes for it is cut off.
const UNSENT_BYTES: u64 = 32 << 20;
const ALL_UNSENT_BYTES: u64 = 256 << 20;
/// What a piece of a response costs to keep, however short it is.
const PIECE_BYTES: u64 = 256;

pub struct Clients {
    limit: usize,
    began: Instant,
    all: Mutex<HashMap<u64, Arc<Client>>>,
    open: Arc<AtomicU64>,
    accepted: Arc<AtomicU64>,
    cut_off: Arc<AtomicU64>,
    unsent: Arc<AtomicU64>,
}

/// A connection.
pub struct Client {
    pub number: u64,
    pub door: Door,
    pub peer: IpAddr,
    clients: Arc<Clients>,
    requests_begun: AtomicU64,
    requests_open: AtomicU64,
    unsent: AtomicU64,
    /// When it connected or last took a write, in microseconds of the server's life.
    progress: AtomicU64,
    is_cut: AtomicBool,
    cut: Notify,
}

/// A client's place among the connections, given up when this is dropped.
pub struct Seat(pub Arc<Client>);

/// Marks a client as being served, from a request's head to its response's end.
pub struct Serving {
    client: Arc<Client>,
    pub sequence: u64,
}

/// Bytes that count against their client until they have been written.
struct Charged {
    data: Bytes,
    client: Arc<Client>,
}

/// Raises the soft limit on descriptors, often 1,024, and gives the connections that it allows.
fn connection_limit() -> u64 {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let raised = maximum.unwrap_or(u64::MAX).min(10_240);
    if current.is_some_and(|current| current < raised) {
        let current = Some(raised);
        let _ = setrlimit(Resource::Nofile, Rlimit { current, maximum });
    }
    let descriptors = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
    let reserved = (descriptors / RESERVED_SHARE).max(LEAST_RESERVED);
    descriptors.saturating_sub(reserved).clamp(1, CONNECTIONS)
}

impl Clients {
    pub fn new(counter: impl Fn(&'static str, &'static str) -> Arc<AtomicU64>) -> Clients {
        Clients {
            limit: connection_limit() as usize,
            began: Instant::now(),
            all: Mutex::default(),
            open: counter("http_connections", "Open HTTP connections"),
            accepted: counter("http_connections_total", "HTTP connections accepted"),
            cut_off: counter("http_cut_off_total", "HTTP connections closed at a limit"),
            unsent: counter("http_unsent_bytes", "Responses that wait for their clients"),
        }
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    fn all(&self) -> MutexGuard<'_, HashMap<u64, Arc<Client>>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// At the limit, the connection that has been idle longest makes way. If none is idle, `None`.
    pub fn admit(self: &Arc<Self>, door: Door, peer: IpAddr) -> Option<Seat> {
        let mut all = self.all();
        if all.len() >= self.limit {
            let idle = all.values().filter(|client| client.is_idle());
            let oldest = idle.min_by_key(|client| client.progress.load(Relaxed));
            let Some(number) = oldest.map(|client| client.number) else {
                self.cut_off.fetch_add(1, Relaxed);
                return None;
            };
            all.remove(&number)?.cut_off();
        }
        let client = Arc::new(Client {
            number: self.accepted.fetch_add(1, Relaxed) + 1,
            door,
            peer,
            clients: self.clone(),
            requests_begun: AtomicU64::new(0),
            requests_open: AtomicU64::new(0),
            unsent: AtomicU64::new(0),
            progress: AtomicU64::new(0),
            is_cut: AtomicBool::new(false),
            cut: Notify::new(),
        });
        client.made_progress();
        all.insert(client.number, client.clone());
        self.open.fetch_add(1, Relaxed);
        Some(Seat(client))
    }

    /// Cuts off those that have gone longest without reading, until the rest are within bounds.
    fn shed(&self, spared: &Client) {
        let all = self.all();
        let mut behind: Vec<&Arc<Client>> = (all.values())
            .filter(|client| client.number != spared.number && !client.is_cut.load(Relaxed))
            .filter(|client| client.unsent.load(Relaxed) > 0)
            .collect();
        behind.sort_by_key(|client| std::cmp::Reverse(client.progress.load(Relaxed)));
        let mut kept = 0;
        for client in behind {
            // One large download is not a reason to cut off everyone, nor they to cut it off.
            let is_first = kept == 0;
            kept += client.unsent.load(Relaxed);
            if kept > ALL_UNSENT_BYTES && !is_first {
                kept -= client.unsent.load(Relaxed);
                client.cut_off();
            }
        }
    }
}

impl Client {
    /// Whether it has no request in hand and nothing left to read.
    pub fn is_idle(&self) -> bool {
        self.requests_open.load(Relaxed) == 0 && self.unsent.load(Relaxed) == 0
    }

    pub fn made_progress(&self) {
        let now = self.clients.began.elapsed().as_micros();
        self.progress.store(now as u64, Relaxed);
    }

    pub fn begin_request(self: &Arc<Self>) -> Serving {
        self.requests_open.fetch_add(1, Relaxed);
        Serving {
            client: self.clone(),
            sequence: self.requests_begun.fetch_add(1, Relaxed) + 1,
        }
    }

    /// Counts `data` against the client for as long as it lives, or cuts the client off.
    ///
    /// Arvo cannot be told to wait, so this is all the back-pressure there can be.
    pub fn charge(self: &Arc<Self>, data: Bytes) -> Option<Bytes> {
        if self.unsent.load(Relaxed) >= UNSENT_BYTES {
            self.cut_off();
        }
        if self.is_cut.load(Relaxed) {
            return None;
        }
        let client = self.clone();
        let charged = Charged { data, client };
        self.unsent.fetch_add(charged.cost(), Relaxed);
        if self.clients.unsent.fetch_add(charged.cost(), Relaxed) > ALL_UNSENT_BYTES {
            self.clients.shed(self);
        }
        Some(Bytes::from_owner(charged))
    }

    pub fn cut_off(&self) {
        if !self.is_cut.swap(true, Relaxed) {
            self.clients.cut_off.fetch_add(1, Relaxed);
            self.cut.notify_one();
        }
    }

    pub async fn until_cut_off(&self) {
        self.cut.notified().await;
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.0.clients.all().remove(&self.0.number);
        self.0.clients.open.fetch_sub(1, Relaxed);
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        self.client.requests_open.fetch_sub(1, Relaxed);
    }
}

impl Charged {
    fn cost(&self) -> u64 {
        self.data.len() as u64 + PIECE_BYTES
    }
}

impl AsRef<[u8]> for Charged {
    fn as_ref(&self) -> &[u8] {
        &self.data
    }
}

impl Drop for Charged {
    fn drop(&mut self) {
        self.client.unsent.fetch_sub(self.cost(), Relaxed);
        self.client.clients.unsent.fetch_sub(self.cost(), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn those_that_stopped_reading_first_are_cut_off_when_all_together_hold_too_much() {
        let clients = Arc::new(Clients::new(|_, _| Arc::default()));
        let data = Bytes::from(vec![0; 30 << 20]);
        let mut held = Vec::new();
        for time in 0..12 {
            let seat = clients.admit(Door::Http, [127, 0, 0, 1].into()).unwrap();
            seat.0.progress.store(time, Relaxed);
            held.push((seat.0.charge(data.clone()).unwrap(), seat));
        }
        let cut = held.iter().filter(|(_, seat)| seat.0.is_cut.load(Relaxed));
        let cut: Vec<u64> = cut.map(|(_, seat)| seat.0.number).collect();
        assert_eq!(cut, [1, 2, 3]);
        drop(held);
        assert_eq!(clients.unsent.load(Relaxed), 0);
        assert_eq!(clients.open.load(Relaxed), 0);
    }
}

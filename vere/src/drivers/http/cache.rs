//! Eyre's cache: responses that agents have set for whole URLs, served with no event.
//!
//! `%grow` says only that a URL has a new version. Its response is peeked when first wanted.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hyper::Method;

use super::cards::{Entry, Request, text_knot};
use super::clients::Client;
use super::{Response, Server, forbidden, send_entry, sessions};
use crate::drivers::iris::client::size;

/// Eyre serves any others itself.
const LIMIT_URLS: usize = 1 << 18;
const HELD_BYTES: usize = 256 << 20;
/// A larger response is peeked each time, and does not push out the rest.
const ENTRY_BYTES: usize = HELD_BYTES / 4;
const ENTRY_OVERHEAD_BYTES: usize = 512;
/// How often a request follows a URL that changes while it waits.
const PEEKS: usize = 3;

/// The hash of a URL's knot, so that a long one takes no more room.
type Key = blake3::Hash;

struct Slot {
    version: String,
    /// With the time of its last use.
    held: Option<(Entry, u64)>,
}

#[derive(Default)]
struct Table {
    slots: HashMap<Key, Slot>,
    /// The slots that hold a response, by the time of their last use.
    uses: BTreeMap<u64, Key>,
    clock: u64,
    held_bytes: usize,
}

#[derive(Default)]
pub struct Cache(Mutex<Table>);

fn cost(entry: &Entry) -> usize {
    let response = entry.response.as_ref();
    ENTRY_OVERHEAD_BYTES + response.map_or(0, |(head, data)| size(&head.headers) + data.len())
}

impl Table {
    fn release(&mut self, key: &Key) -> Option<Entry> {
        let (entry, used) = self.slots.get_mut(key)?.held.take()?;
        self.uses.remove(&used);
        self.held_bytes -= cost(&entry);
        Some(entry)
    }

    fn hold(&mut self, key: Key, entry: Entry) {
        self.release(&key);
        let Some(slot) = (self.slots.get_mut(&key)).filter(|_| cost(&entry) <= ENTRY_BYTES) else {
            return;
        };
        self.clock += 1;
        self.held_bytes += cost(&entry);
        slot.held = Some((entry, self.clock));
        self.uses.insert(self.clock, key);
        while self.held_bytes > HELD_BYTES
            && let Some((_, oldest)) = self.uses.pop_first()
        {
            self.release(&oldest);
        }
    }
}

impl Cache {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn announce(&self, url_knot: &str, version: String) {
        let (key, mut table) = (blake3::hash(url_knot.as_bytes()), self.table());
        table.release(&key);
        if table.slots.len() < LIMIT_URLS || table.slots.contains_key(&key) {
            let held = None;
            table.slots.insert(key, Slot { version, held });
        }
    }

    /// The version that is current, and its response if that is held.
    fn look_up(&self, key: Key) -> Option<(String, Option<Entry>)> {
        let mut table = self.table();
        let entry = table.release(&key);
        if let Some(entry) = &entry {
            table.hold(key, entry.clone());
        }
        Some((table.slots.get(&key)?.version.clone(), entry))
    }

    /// Keeps what a peek has found, unless the URL has changed meanwhile. An entry that was taken
    /// out of Eyre's cache is announced like any other, and is forgotten here.
    fn settle(&self, key: Key, version: &str, found: Option<Entry>) {
        let mut table = self.table();
        let is_current = (table.slots.get(&key)).is_some_and(|slot| slot.version == version);
        match found {
            Some(entry) if is_current => table.hold(key, entry),
            None if is_current => {
                table.release(&key);
                table.slots.remove(&key);
            }
            _ => {}
        }
    }
}

/// `None` leaves the request to Eyre.
pub async fn answer(server: &Server, client: &Arc<Client>, request: &Request) -> Option<Response> {
    if !matches!(request.method, Method::GET | Method::HEAD) {
        return None;
    }
    let entry = find(server, &text_knot(&request.url)).await?;
    if entry.is_private && sessions::log_in(server, request.headers()).await.is_none() {
        return Some(forbidden());
    }
    Some(send_entry(entry, client))
}

async fn find(server: &Server, url_knot: &str) -> Option<Entry> {
    let key = blake3::hash(url_knot.as_bytes());
    for _ in 0..PEEKS {
        let (version, held) = server.cache.look_up(key)?;
        if held.is_some() {
            return held;
        }
        let path = ["cache", &version, url_knot].map(String::from);
        let peek = server.ship.peek(
            move |heap| {
                let path = heap.list(path.iter().map(String::as_str));
                heap.noun(((0, 0), false, "once", "ex", "", path))
            },
            Entry::read,
        );
        let found = peek.await;
        server.cache.settle(key, &version, found.clone());
        if found.is_some() {
            return found;
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::super::cards::Head;
    use super::*;

    #[test]
    fn what_is_held_is_bounded_and_current() {
        let head = Head {
            status: hyper::StatusCode::OK,
            headers: Default::default(),
        };
        let entry = Entry {
            is_private: false,
            response: Some((head, vec![0; HELD_BYTES / 5].into())),
        };
        let (cache, key) = (Cache::default(), |url: &str| blake3::hash(url.as_bytes()));
        let is_held = |url| cache.look_up(key(url)).unwrap().1.is_some();
        for url in ["a", "b", "c", "d", "e"] {
            cache.announce(url, "1".into());
            cache.settle(key(url), "1", Some(entry.clone()));
            assert!(is_held("a"));
        }
        assert_eq!(["b", "c", "d", "e"].map(is_held), [false, true, true, true]);

        cache.announce("a", "2".into());
        cache.settle(key("a"), "1", Some(entry.clone()));
        cache.settle(key("a"), "1", None);
        assert!(!is_held("a"), "an answer about the last version");
        assert_eq!(cache.table().held_bytes, 3 * cost(&entry));
    }
}

//! The two shapes of bounded memory that the protocols share.

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;
use std::time::{Duration, Instant};

use lru::LruCache;

/// What an entry costs beside the bytes that it is said to hold.
const ENTRY_BYTES: usize = 256;

struct Entry<V> {
    value: V,
    bytes: usize,
    used: Instant,
}

/// A map that forgets what has gone longest unused, when it is full or that is long enough.
pub struct Table<K, V> {
    entries: LruCache<K, Entry<V>>,
    bytes: usize,
    limit_bytes: usize,
    life: Duration,
}

impl<K: Hash + Eq, V> Table<K, V> {
    pub fn new(limit_bytes: usize, life: Duration) -> Self {
        Table {
            entries: LruCache::unbounded(),
            bytes: 0,
            limit_bytes,
            life,
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn get(&mut self, key: &K, now: Instant) -> Option<&mut V> {
        self.expire(now);
        let entry = self.entries.get_mut(key)?;
        entry.used = now;
        Some(&mut entry.value)
    }

    pub fn remove(&mut self, key: &K, now: Instant) -> Option<V> {
        self.expire(now);
        let entry = self.entries.pop(key)?;
        self.bytes -= entry.bytes;
        Some(entry.value)
    }

    /// A value that is larger than the limit is kept alone.
    pub fn insert(&mut self, key: K, value: V, bytes: usize, used: Instant) {
        let bytes = bytes + ENTRY_BYTES;
        self.remove(&key, used);
        while self.bytes + bytes > self.limit_bytes && self.drop_oldest() {}
        self.bytes += bytes;
        self.entries.put(key, Entry { value, bytes, used });
    }

    pub fn next_expiry(&self) -> Option<Instant> {
        let (_, oldest) = self.entries.peek_lru()?;
        Some(oldest.used + self.life)
    }

    pub fn expire(&mut self, now: Instant) {
        while self.next_expiry().is_some_and(|due| due <= now) {
            self.drop_oldest();
        }
    }

    fn drop_oldest(&mut self) -> bool {
        let oldest = self.entries.pop_lru();
        (oldest.map(|(_, entry)| self.bytes -= entry.bytes)).is_some()
    }
}

const QUESTIONS: usize = 1024;
const WAITERS: usize = 64;

/// Questions for the kernel, each asked once for all who wait on it.
pub struct Asking<Question, Waiter> {
    waiting: HashMap<Question, Vec<Waiter>>,
    unasked: VecDeque<Question>,
}

impl<Question, Waiter> Default for Asking<Question, Waiter> {
    fn default() -> Self {
        Asking {
            waiting: HashMap::new(),
            unasked: VecDeque::new(),
        }
    }
}

impl<Question: Hash + Eq + Clone, Waiter: PartialEq> Asking<Question, Waiter> {
    /// False if there is no room.
    pub fn wait(&mut self, question: Question, waiter: Waiter) -> bool {
        if !self.waiting.contains_key(&question) {
            if self.waiting.len() == QUESTIONS {
                return false;
            }
            self.unasked.push_back(question.clone());
        }
        let waiters = self.waiting.entry(question).or_default();
        if waiters.len() < WAITERS && !waiters.contains(&waiter) {
            waiters.push(waiter);
            return true;
        }
        waiters.len() < WAITERS
    }

    pub fn next_question(&mut self) -> Option<Question> {
        self.unasked.pop_front()
    }

    /// Gives those who waited.
    pub fn answered(&mut self, question: &Question) -> Vec<Waiter> {
        self.waiting.remove(question).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(Config {
            cases: 64,
            rng_seed: RngSeed::Fixed(408),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn a_table_is_a_list_in_order_of_use(
            steps in vec((0..3u8, 0..8u8, 0..2500usize, 0..4u64), 0..100),
        ) {
            let (life, mut now) = (Duration::from_secs(10), Instant::now());
            let mut table = Table::new(2000, life);
            let mut list: Vec<(u8, usize, Instant)> = Vec::new();
            let weigh = |list: &[(u8, usize, Instant)]| -> usize {
                list.iter().map(|entry| entry.1 + ENTRY_BYTES).sum()
            };
            for (step, key, bytes, seconds) in steps {
                now += Duration::from_secs(seconds);
                list.retain(|entry| now < entry.2 + life);
                let place = list.iter().position(|entry| entry.0 == key);
                let old = place.map(|place| list.remove(place).1);
                match step {
                    0 => prop_assert_eq!(table.remove(&key, now), old),
                    1 => {
                        prop_assert_eq!(table.get(&key, now).copied(), old);
                        list.extend(old.map(|bytes| (key, bytes, now)));
                    }
                    _ => {
                        table.insert(key, bytes, bytes, now);
                        list.push((key, bytes, now));
                        while list.len() > 1 && weigh(&list) > 2000 {
                            list.remove(0);
                        }
                    }
                }
                prop_assert_eq!(table.bytes(), weigh(&list));
            }
        }
    }
}

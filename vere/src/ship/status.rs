//! What drivers make known about themselves, for `vere info` and the metrics.

use std::sync::atomic::{AtomicU16, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

/// The ports that are bound. 0 is none.
#[derive(Default)]
pub struct Ports {
    pub http: AtomicU16,
    pub https: AtomicU16,
    pub loopback: AtomicU16,
    pub ames: AtomicU16,
    pub metrics: AtomicU16,
}

impl Ports {
    pub fn all(&self) -> [(&'static str, u16); 5] {
        let ports = [
            ("http", &self.http),
            ("https", &self.https),
            ("loopback", &self.loopback),
            ("ames", &self.ames),
            ("metrics", &self.metrics),
        ];
        ports.map(|(name, port)| (name, port.load(Ordering::Relaxed)))
    }
}

#[derive(Clone)]
pub struct Counter {
    /// As Prometheus has it, less `vere_`. One that only rises ends in `_total`.
    pub name: &'static str,
    pub help: &'static str,
    pub value: Arc<AtomicU64>,
}

#[derive(Default)]
pub struct Counters(Mutex<Vec<Counter>>);

impl Counters {
    pub fn add(&self, name: &'static str, help: &'static str) -> Arc<AtomicU64> {
        let value = Arc::<AtomicU64>::default();
        let counter = Counter {
            name,
            help,
            value: value.clone(),
        };
        self.0.lock().expect("never poisoned").push(counter);
        value
    }

    pub fn all(&self) -> Vec<Counter> {
        self.0.lock().expect("never poisoned").clone()
    }
}

//! What a running ship measures of itself, and the text in which Prometheus takes it.

use std::fmt::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use vere_persistence::replica::Tenure;

use super::Context;
use super::queues::Queues;

const BUCKET_SECONDS: [f64; 12] = [
    0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 60.0,
];

#[derive(Default)]
pub struct Histogram {
    /// The last is for what is beyond every bucket.
    counts: [AtomicU64; BUCKET_SECONDS.len() + 1],
    total_nanoseconds: AtomicU64,
}

impl Histogram {
    pub fn add(&self, time: Duration) {
        let bucket = BUCKET_SECONDS.partition_point(|&top| top < time.as_secs_f64());
        self.counts[bucket].fetch_add(1, Relaxed);
        self.total_nanoseconds
            .fetch_add(time.as_nanos() as u64, Relaxed);
    }

    fn write(&self, name: &str, help: &str, out: &mut String) -> std::fmt::Result {
        writeln!(
            out,
            "# HELP vere_{name} {help}\n# TYPE vere_{name} histogram"
        )?;
        let tops = BUCKET_SECONDS
            .iter()
            .map(f64::to_string)
            .chain(["+Inf".into()]);
        let mut count = 0;
        for (top, bucket) in tops.zip(&self.counts) {
            count += bucket.load(Relaxed);
            writeln!(out, "vere_{name}_bucket{{le=\"{top}\"}} {count}")?;
        }
        let seconds = self.total_nanoseconds.load(Relaxed) as f64 / 1e9;
        writeln!(out, "vere_{name}_sum {seconds}\nvere_{name}_count {count}")
    }
}

#[derive(Default)]
pub struct Metrics {
    pub last_event: AtomicU64,
    pub events: AtomicU64,
    pub failed_events: AtomicU64,
    pub peeks: AtomicU64,
    pub compactions: AtomicU64,
    pub snapshots: AtomicU64,
    pub snapshot_pause_microseconds: AtomicU64,
    pub heap_bytes: AtomicU64,
    pub image_bytes: AtomicU64,
    pub compute_time: Histogram,
    pub latency: Histogram,
    pub(super) queues: Arc<Queues>,
    pub(super) run: OnceLock<Run>,
}

pub(super) struct Run {
    pub began: Instant,
    pub backlog: Box<dyn Fn() -> usize + Send + Sync>,
    pub tenure: Option<Arc<Tenure>>,
}

/// A metric that is one number.
pub struct Figure {
    /// As Prometheus has it, less `vere_`. One that only rises ends in `_total`.
    pub name: &'static str,
    pub help: &'static str,
    pub label: Option<(&'static str, &'static str)>,
    pub value: u64,
}

impl Figure {
    pub fn new(name: &'static str, help: &'static str, value: u64) -> Figure {
        let label = None;
        Figure {
            name,
            help,
            label,
            value,
        }
    }

    fn labelled(self, key: &'static str, value: &'static str) -> Figure {
        let label = Some((key, value));
        Figure { label, ..self }
    }
}

impl Context {
    /// All that can be had without waiting for the disk or the kernel.
    pub fn figures(&self) -> Vec<Figure> {
        let metrics = &self.metrics;
        let counts = [
            (
                "event_number",
                "The last event computed.",
                &metrics.last_event,
            ),
            (
                "events_total",
                "Events logged in this run.",
                &metrics.events,
            ),
            (
                "events_failed_total",
                "Events that crashed or were interrupted.",
                &metrics.failed_events,
            ),
            ("peeks_total", "Reads of the namespace.", &metrics.peeks),
            (
                "compactions_total",
                "Compactions made in this run.",
                &metrics.compactions,
            ),
            (
                "snapshots_total",
                "Snapshots saved in this run.",
                &metrics.snapshots,
            ),
            (
                "snapshot_pause_microseconds",
                "How long the last snapshot held events up.",
                &metrics.snapshot_pause_microseconds,
            ),
            (
                "image_bytes",
                "The state's image, with its garbage.",
                &metrics.image_bytes,
            ),
            (
                "heap_bytes",
                "Nouns that are in no snapshot, with their garbage.",
                &metrics.heap_bytes,
            ),
        ];
        let mut all = Vec::from(
            counts.map(|(name, help, count)| Figure::new(name, help, count.load(Relaxed))),
        );
        let budget = self.options.memory.bytes;
        all.push(Figure::new(
            "heap_budget_bytes",
            "What --memory allows.",
            budget,
        ));
        all.extend(
            resident_bytes().map(|bytes| Figure::new("resident_bytes", "Resident memory.", bytes)),
        );
        let log_budget = self.options.pruner.log_budget;
        let help = "What --log-budget allows.";
        all.extend(log_budget.map(|bytes| Figure::new("log_budget_bytes", help, bytes)));
        if let Some(Run {
            began,
            backlog,
            tenure,
        }) = metrics.run.get()
        {
            let help = "Results that wait for the disk.";
            all.push(Figure::new("awaiting_sync", help, backlog() as u64));
            if let Some(tenure) = tenure {
                let help = "1 while the ship waits for its cluster or its archive.";
                all.push(Figure::new(
                    "cluster_waiting",
                    help,
                    tenure.is_waiting().into(),
                ));
                let help = "Events that are in etcd, and not yet in the archive.";
                all.push(Figure::new(
                    "unarchived_bytes",
                    help,
                    tenure.unarchived_bytes(),
                ));
            }
            let help = "The time since the drivers were started.";
            all.push(Figure::new(
                "uptime_seconds",
                help,
                began.elapsed().as_secs(),
            ));
        }
        for (queue, jobs) in metrics.queues.lengths() {
            let help = "Events and peeks that wait for the kernel.";
            all.push(Figure::new("queued_jobs", help, jobs as u64).labelled("queue", queue));
        }
        for (name, port) in self.ports.all().into_iter().filter(|port| port.1 != 0) {
            all.push(
                Figure::new("port", "A port that is open.", port.into()).labelled("service", name),
            );
        }
        for counter in self.counters.all() {
            all.push(Figure::new(
                counter.name,
                counter.help,
                counter.value.load(Relaxed),
            ));
        }
        all
    }

    /// `more` is added to the figures.
    pub fn prometheus_text(&self, more: Vec<Figure>) -> Result<String, std::fmt::Error> {
        let (mut out, mut all) = (String::new(), self.figures());
        all.extend(more);
        for family in all.chunk_by(|left, right| left.name == right.name) {
            let Figure { name, help, .. } = family[0];
            let kind = if name.ends_with("_total") {
                "counter"
            } else {
                "gauge"
            };
            writeln!(out, "# HELP vere_{name} {help}\n# TYPE vere_{name} {kind}")?;
            for Figure { label, value, .. } in family {
                let label = label.map(|(key, value)| format!("{{{key}=\"{value}\"}}"));
                writeln!(out, "vere_{name}{} {value}", label.unwrap_or_default())?;
            }
        }
        let help = "The kernel's time for an event.";
        self.metrics
            .compute_time
            .write("event_compute_seconds", help, &mut out)?;
        let help = "From when a driver queues an event until it is durable.";
        self.metrics
            .latency
            .write("event_latency_seconds", help, &mut out)?;
        Ok(out)
    }
}

/// Only Linux tells.
fn resident_bytes() -> Option<u64> {
    let sizes = std::fs::read_to_string("/proc/self/statm").ok()?;
    let pages: u64 = sizes.split(' ').nth(1)?.parse().ok()?;
    Some(pages * rustix::param::page_size() as u64)
}

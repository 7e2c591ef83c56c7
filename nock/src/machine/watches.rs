//! The hints that hold while their body runs: `%loop`, `%jinx` and `%spin`.

use std::time::{Duration, Instant};

use hashbrown::HashTable;
use vere_noun::Interrupter;
use vere_noun::raw::{Generation, Word};

use super::Machine;
use super::ages::Ages;
use super::alarm::Alarm;
use super::memo::hash;
use super::stack::Frame;
use super::unwind::Fault;
use crate::compile::op::Watch;
use crate::spread;

/// More nested watches than this fail the event with `%meme`.
const WATCH_LIMIT: usize = 1 << 20;
/// Labels past these limits are not shown.
const LABEL_LIMIT: usize = 16;
const LABEL_BYTES: usize = 64;

enum Watching {
    /// The subject and the formula, with their hash.
    Loop([Word; 2], u32),
    /// The deadline that held before.
    Jinx(Option<Instant>),
    /// Whether it added a label.
    Spin(bool),
}

type Show = Box<dyn FnMut(&[String])>;

pub(super) struct Watches {
    /// Outermost first, each with the frame that started it.
    open: Vec<(Frame, Watching)>,
    ages: Ages,
    /// The positions of the loops.
    loops: HashTable<(u32, usize)>,
    deadline: Option<Instant>,
    alarm: Alarm,
    labels: Vec<String>,
    pub(super) show: Option<Show>,
}

impl Watches {
    pub(super) fn new(interrupter: Interrupter) -> Watches {
        let alarm = Alarm::new(interrupter);
        Watches {
            open: Vec::new(),
            ages: Ages::default(),
            loops: HashTable::new(),
            deadline: None,
            alarm,
            labels: Vec::new(),
            show: None,
        }
    }

    pub(super) fn visit(&mut self, generation: Generation, visit: &mut impl FnMut(&mut Word)) {
        for (_, watching) in &mut self.open[self.ages.first(generation)..] {
            if let Watching::Loop(key, _) = watching {
                key.iter_mut().for_each(&mut *visit);
            }
        }
    }

    pub(super) fn collected(&mut self, generation: Generation) {
        self.ages.collected(generation, self.open.len());
    }

    fn set_deadline(&mut self, deadline: Option<Instant>) {
        if std::mem::replace(&mut self.deadline, deadline) != deadline {
            self.alarm.set(deadline);
        }
    }

    fn show_labels(&mut self) {
        if let Some(show) = &mut self.show {
            show(&self.labels);
        }
    }

    #[inline(never)]
    pub(super) fn end_latest(&mut self) {
        let (_, watching) = self.open.pop().expect("a watch is open");
        let position = self.open.len();
        self.ages.young = self.ages.young.min(position);
        match watching {
            Watching::Loop(_, hash) => {
                self.loops
                    .find_entry(spread(hash), |entry| entry.1 == position)
                    .expect("it was added")
                    .remove();
            }
            Watching::Jinx(outer) => self.set_deadline(outer),
            Watching::Spin(true) => {
                self.labels.pop();
                self.show_labels();
            }
            Watching::Spin(false) => {}
        }
    }

    /// Ends the watches of the frames that a crash has popped.
    pub(super) fn end_above(&mut self, frame: Frame) {
        while self.open.last().is_some_and(|watch| watch.0 > frame) {
            self.end_latest();
        }
    }

    /// At the end of a computation: says whether a `%jinx` ran out.
    pub(super) fn end_all(&mut self) -> bool {
        debug_assert!(self.open.is_empty());
        self.alarm.reset()
    }
}

impl Machine {
    /// `key` is the subject, or the clue, and the formula of the body.
    #[inline(never)]
    pub(super) unsafe fn watch(
        &mut self,
        watch: Watch,
        key: [Word; 2],
        frame: Frame,
    ) -> Result<(), Fault> {
        let Machine { heap, watches, .. } = self;
        if watches.open.len() == WATCH_LIMIT {
            return Err(Fault::Memory);
        }
        // SAFETY: the key is current.
        let clue = unsafe { heap.wrap(key[0]) }.atom().ok();
        let watching = match watch {
            // SAFETY: the key is current, and collections visit the open ones.
            Watch::Loop => unsafe {
                let hash = hash(heap, key);
                let is_it = |entry: &(u32, usize)| matches!(watches.open[entry.1].1, Watching::Loop(open, _) if heap.equal(open[1], key[1]) && heap.equal(open[0], key[0]));
                if watches.loops.find(spread(hash), is_it).is_some() {
                    return Err(Fault::Loop);
                }
                watches
                    .loops
                    .insert_unique(spread(hash), (hash, watches.open.len()), |entry| {
                        spread(entry.0)
                    });
                Watching::Loop(key, hash)
            },
            Watch::Jinx => {
                // A @dr has 2^64 parts to the second. None at all means no limit.
                let span = clue
                    .and_then(|clue| clue.u128().ok())
                    .filter(|&span| span != 0);
                let span = span
                    .and_then(|span| Duration::try_from_secs_f64(span as f64 / 2f64.powi(64)).ok());
                let (outer, inner) = (
                    watches.deadline,
                    span.and_then(|span| Instant::now().checked_add(span)),
                );
                watches.set_deadline(outer.into_iter().chain(inner).min());
                Watching::Jinx(outer)
            }
            Watch::Spin => {
                let label = clue.filter(|clue| {
                    clue.bytes().len() <= LABEL_BYTES && watches.labels.len() < LABEL_LIMIT
                });
                if let Some(label) = label {
                    watches.labels.push(label.text());
                    watches.show_labels();
                }
                Watching::Spin(label.is_some())
            }
        };
        watches.open.push((frame, watching));
        Ok(())
    }
}

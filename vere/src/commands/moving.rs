//! What the commands that deal in C Vere's formats share.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use vere_noun::{Heap, Root};
use vere_persistence::c_vere;

use crate::output;
use crate::ship::Activity;
use crate::state::State;

const REDRAW_EVERY: Duration = Duration::from_millis(100);
const FIRST_LINE_AFTER: Duration = Duration::from_secs(2);
const LINE_EVERY: Duration = Duration::from_secs(10);

/// Shows how far a move has come: in place on a terminal, and otherwise as a line now and then.
pub struct Meter {
    verb: &'static str,
    activity: Arc<Activity>,
    line: ProgressBar,
    next: Mutex<Instant>,
}

impl Meter {
    pub fn new(verb: &'static str, activity: Arc<Activity>) -> Meter {
        let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
        let line = ProgressBar::no_length().with_style(style);
        let wait = match line.is_hidden() {
            true => FIRST_LINE_AFTER,
            false => REDRAW_EVERY,
        };
        Meter {
            verb,
            activity,
            line,
            next: Mutex::new(Instant::now() + wait),
        }
    }

    /// As [`c_vere::Watch`] takes it.
    pub fn watch(&self) -> impl Fn(&'static str, u64, Option<u64>) -> bool + Sync {
        |doing, done, total| {
            let (mut next, now) = (self.next.lock().expect("never poisoned"), Instant::now());
            if now >= *next {
                *next = now + self.show(doing, done, total);
            }
            !self.activity.is_stopping()
        }
    }

    /// Gives the time until it should next be shown.
    fn show(&self, doing: &str, done: u64, total: Option<u64>) -> Duration {
        let (verb, count) = (self.verb, HumanCount(done));
        let text = match total {
            Some(total) => format!("{verb}: {doing}, {count} of {}", HumanCount(total)),
            None if done > 0 => format!("{verb}: {doing}, {count} so far"),
            None => format!("{verb}: {doing}"),
        };
        if self.line.is_hidden() {
            output::note(text);
            return LINE_EVERY;
        }
        self.line.set_message(text);
        REDRAW_EVERY
    }

    pub fn note(&self, text: impl std::fmt::Display) {
        self.line.suspend(|| output::note(text));
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.line.finish_and_clear();
    }
}

/// The parts of a state that C Vere keeps too.
pub fn parts(state: &State) -> c_vere::State {
    let (kernel, heap) = (&state.kernel, state.kernel.heap());
    c_vere::State {
        event: state.event,
        core: heap.root(kernel.core()),
        registrations: heap.root(kernel.machine().registrations()),
        memos: kernel.machine().memos(),
    }
}

/// Those parts as a snapshot's noun, in version 2, which `Kernel::restore` will always take.
pub fn snapshot(heap: &Heap, parts: c_vere::State) -> Root {
    heap.root(("kernel", 2, &parts.core, &parts.registrations, &parts.memos))
}

/// The last words of a move in either direction.
pub fn warn_of_two_copies(old: &std::path::Path, is_fake: bool) {
    let harm = match is_fake {
        true => "the fake ships that it talks to would lose track of it",
        false => "its peers would stop understanding it, and only a factory reset mends that",
    };
    output::note(format_args!(
        "warning: there are now two copies of this ship. Once the new one has run, never start \
         {old:?} again: {harm}."
    ));
}

#[cfg(test)]
mod tests {
    use vere_persistence::Identity;
    use vere_persistence::c_vere::{Source, States, Target};

    use super::*;
    use crate::engine;

    /// Memos are filed under a hash, which the reader of a loom has to make as the machine does.
    #[test]
    fn a_memo_that_has_been_through_a_loom_is_found() {
        let mut machine = engine::machine(Heap::new(1 << 26).unwrap(), false).unwrap();
        let heap = machine.heap();
        let (key, product) = (heap.root((7, 0, 0)), heap.root(42));
        machine.trust_memo(&key, &product).unwrap();
        let state = c_vere::State {
            event: 1,
            core: key,
            registrations: machine.heap().root(0),
            memos: machine.memos(),
        };
        let (folder, watch) = (tempfile::tempdir().unwrap(), &|_, _, _| true);
        let identity = Identity {
            ship: 0,
            fake: true,
            lifecycle: 1,
        };
        let target = Target::create(folder.path(), identity).unwrap();
        (target.write_checkpoint(machine.heap(), &state, watch)).unwrap();
        target.roll(1, watch).unwrap();

        let source = Source::open(folder.path(), watch).unwrap();
        let read = States::find(&source).unwrap().take_newest(watch);
        let (heap, state) = read.unwrap().unwrap();
        let formula = heap.root(heap.parse("[11 [%memo 1 /a] 0 0]").unwrap());
        let subject = heap.root(7);
        let mut machine = engine::machine(heap, false).unwrap();
        machine.restore_memos(&state.memos).unwrap();
        let product = machine.nock(&subject, &formula).ok().unwrap();
        assert_eq!(machine.heap().get(&product).u64(), Ok(42));
    }
}

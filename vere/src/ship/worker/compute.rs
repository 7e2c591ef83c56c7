//! Running Nock as a task that can be stopped, and rendering its crash.

use std::time::{Duration, Instant};

use vere_nock::{Crash, Mote};
use vere_noun::{Heap, Noun, Root};
use vere_pill::Kernel;

use super::Worker;
use crate::output;
use crate::ship::activity::Cause;
use crate::ship::{Failure, Stopped, Task};

/// An event that had to be stopped gets a short trace, so that the prompt is soon back: this many
/// frames, and this long to render them.
const STOPPED_TRACE_FRAMES: usize = 16;
const STOPPED_TRACE_TIME: Duration = Duration::from_millis(300);

/// A crash, rendered both for the kernel and for people.
pub struct Goof {
    tang: Root,
    pub failure: Failure,
}

impl Goof {
    pub fn noun<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        heap.cell(self.failure.mote, &self.tang)
    }
}

impl Worker {
    /// Runs Nock as an interruptible task. What a stop interrupts never happened.
    pub(super) fn compute<T>(
        &mut self,
        task: Task,
        work: impl FnOnce(&mut Kernel) -> Result<T, Crash>,
    ) -> Result<Result<T, Goof>, Stopped> {
        let kernel = &mut self.state.kernel;
        let interrupter = kernel.heap().interrupter();
        let (mut crash, cause) =
            match (self.activity).during(task.clone(), interrupter.clone(), || work(kernel)) {
                (Ok(product), _) => return Ok(Ok(product)),
                (Err(_), Some(Cause::Stop)) => return Err(Stopped),
                (Err(crash), cause) => (crash, cause),
            };
        let console = &self.context.console;
        let mote = match (crash.mote, cause) {
            (Mote::Intr, Some(Cause::Timeout)) => {
                console.note(format!("vere: {} ran out of time", task.name()));
                "alrm"
            }
            (Mote::Intr, _) => {
                console.note(format!("vere: {} was interrupted", task.name()));
                Mote::Intr.term()
            }
            (Mote::Meme, _) => {
                let budget = output::size(self.context.options.memory.bytes);
                let name = task.name();
                console.note(format!(
                    "vere: {name} ran out of memory (--memory is {budget})"
                ));
                Mote::Meme.term()
            }
            (mote, _) => mote.term(),
        };
        // A trace holds traps, so rendering it is Nock too, and need not end.
        let mut task = Task {
            began: Instant::now(),
            witness: None,
            ..task
        };
        if matches!(crash.mote, Mote::Intr | Mote::Meme) {
            crash.trace = kernel
                .heap()
                .root(innermost(kernel.heap().get(&crash.trace)));
            task.time_limit = Some(STOPPED_TRACE_TIME);
        }
        let (goof, _) = self
            .activity
            .during(task, interrupter, || kernel.goof(crash));
        let trace = goof.failure(kernel.heap()).trace.join("\n");
        Ok(Err(Goof {
            tang: goof.tang,
            failure: Failure { mote, trace },
        }))
    }
}

/// The innermost frames of a raw trace. The outer ones are the same for most events.
fn innermost(trace: Noun<'_>) -> Noun<'_> {
    let (heap, mut frames) = (trace.heap(), trace.items().flatten());
    let mut kept: Vec<Noun<'_>> = frames.by_ref().take(STOPPED_TRACE_FRAMES).collect();
    if let skipped @ 1.. = frames.count() {
        kept.push(heap.cell("lose", format!("[skipped {skipped} frames]").as_str()));
    }
    heap.list(kept)
}

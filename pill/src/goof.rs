//! From a crash's raw trace to something that Arvo, or a person, can read.

use std::fmt;

use vere_nock::{Crash, Mote};
use vere_noun::{Heap, Mismatch, Noun, Root, Style};

use crate::{Kernel, wash};

/// Of a longer trace, this many frames at each end are kept, as `+mook` does.
const END_FRAMES: usize = 512;
const TRACE_WIDTH: usize = 80;
/// The most text that one frame is shown with, and that a whole trace is.
const FRAME_BYTES: usize = 64 << 10;
const TRACE_BYTES: usize = 1 << 20;

/// A crash as Arvo takes it in a `%crud`.
#[derive(Debug)]
pub struct Goof {
    pub mote: Mote,
    /// A list of tanks, innermost first.
    pub tang: Root,
}

/// A crash as text. It needs no heap, so it can leave the kernel's thread.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Failure {
    pub mote: Mote,
    /// Lines for a terminal of 80 columns, outermost frame first, as the dojo prints them.
    pub trace: Vec<String>,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = match self.mote {
            Mote::Exit => "crashed",
            Mote::Evil => "failed a cryptographic check",
            Mote::Intr => "interrupted",
            Mote::Meme => "out of memory",
            Mote::Fail => "would never end",
            Mote::Alrm => "out of time",
        };
        write!(f, "{cause} (%{})", self.mote.term())?;
        self.trace.iter().try_for_each(|line| write!(f, "\n{line}"))
    }
}

impl std::error::Error for Failure {}

impl Goof {
    pub fn failure(&self, heap: &Heap) -> Failure {
        let tanks = heap.get(&self.tang).items().flatten();
        let (mut trace, mut room) = (Vec::new(), TRACE_BYTES);
        // From the innermost frame, which says most, so that the limit cuts the other end.
        for tank in tanks {
            if room == 0 {
                trace.push("...".into());
                break;
            }
            let text = wash(tank, TRACE_WIDTH, FRAME_BYTES).text;
            room = room.saturating_sub(text.len() + 1);
            trace.extend(text.rsplit('\n').map(String::from));
        }
        trace.reverse();
        Failure {
            mote: self.mote,
            trace,
        }
    }

    /// Renders what needs no Nock, for when there is no `+mook` or it fails.
    pub(crate) fn without_kernel(heap: &Heap, crash: &Crash) -> Goof {
        let frames = shorten(heap.get(&crash.trace)).items().flatten();
        let tanks: Vec<Noun<'_>> = frames
            .map(|frame| {
                let text = describe(frame).unwrap_or_else(|Mismatch| "####".into());
                heap.cell("leaf", heap.list(text.bytes().map(u64::from)))
            })
            .collect();
        Goof {
            mote: crash.mote,
            tang: heap.root(heap.list(tanks)),
        }
    }
}

impl Kernel {
    /// Renders a crash's trace with the kernel's `+mook`. That runs Nock, so this clears the
    /// interrupt; after another, only the frames that need no Nock are rendered.
    pub fn goof(&mut self, mut crash: Crash) -> Goof {
        let (heap, mote) = (self.heap(), crash.mote);
        heap.interrupter().clear();
        if mote == Mote::Evil || heap.get(&crash.trace).is_zero() {
            crash.trace = heap.root(0);
        } else {
            crash.trace = heap.root(shorten(heap.get(&crash.trace)));
        }
        if mote == Mote::Meme {
            self.machine.collect();
        }
        let tang = self.mook(&crash.trace);
        let goof = tang.map(|tang| Goof { mote, tang }).unwrap_or_else(|| {
            self.heap().interrupter().clear();
            Goof::without_kernel(self.heap(), &crash)
        });
        // A frame can hold a trap, and the trap whatever filled the memory.
        drop(crash);
        if mote == Mote::Meme {
            self.machine.collect();
        }
        goof
    }

    /// [`goof`](Self::goof), as text.
    pub fn failure(&mut self, crash: Crash) -> Failure {
        self.goof(crash).failure(self.heap())
    }

    fn mook(&mut self, trace: &Root) -> Option<Root> {
        if self.heap().get(trace).is_zero() {
            return Some(trace.clone());
        }
        if self.mook.is_none() {
            self.mook = self.wish("mook").ok();
        }
        let tone = self.heap().root((2, trace));
        let toon = self.machine.slam(self.mook.as_ref()?, &tone).ok()?;
        let heap = self.heap();
        Some(heap.root(heap.get(&toon).tail().ok()?))
    }
}

/// Leaves at most `2 * END_FRAMES` frames. Endless recursion gives millions.
fn shorten(trace: Noun<'_>) -> Noun<'_> {
    let (heap, frames) = (trace.heap(), trace.items().flatten());
    let count = frames.clone().count();
    if count <= 2 * END_FRAMES {
        return trace;
    }
    let skipped = count - (2 * END_FRAMES - 1);
    let shown = heap.noun(skipped as u64).print(Style::Plain, usize::MAX);
    let note = format!("[skipped {} frames]", shown.text);
    let mut kept: Vec<Noun<'_>> = frames.clone().take(END_FRAMES).collect();
    kept.push(heap.cell("lose", note.as_str()));
    kept.extend(frames.skip(END_FRAMES + skipped));
    heap.list(kept)
}

/// A frame as one line, if it is a message, a place in the source, or a path.
fn describe(frame: Noun<'_>) -> Result<String, Mismatch> {
    const TEXT_BYTES: usize = 256;
    let text = |cord: Noun<'_>| {
        let bytes = cord.atom()?.bytes();
        Ok(String::from_utf8_lossy(&bytes[..bytes.len().min(TEXT_BYTES)]).into_owned())
    };
    let path = |path: Noun<'_>| -> Result<String, Mismatch> {
        let knots = path.items().take(16);
        knots.map(|knot| Ok(format!("/{}", text(knot?)?))).collect()
    };
    let (tag, clue) = frame.cell()?;
    if tag.is("spot") {
        let [file, start, end] = clue.tuple()?;
        let place = |place: Noun<'_>| -> Result<String, Mismatch> {
            let (line, column) = place.cell()?;
            Ok(format!("[{} {}]", line.u64()?, column.u64()?))
        };
        Ok(format!(
            "{}:<{}.{}>",
            path(file)?,
            place(start)?,
            place(end)?
        ))
    } else if tag.is("hunk") {
        path(clue.tail()?)
    } else {
        text(clue)
    }
}

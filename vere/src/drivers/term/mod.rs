//! The terminal: keys go to Dill, which edits the line, and its blits go to the console.

mod belt;
mod decode;
mod input;
pub mod put;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use tokio::sync::{mpsc, watch};
use vere_noun::{Heap, Mismatch, Noun};

use crate::mass;
use crate::ship::{Context, Driver, Event, Handle, Port, Starting, wire_starts};
pub use belt::{Belt, Bolt, control};
pub use decode::{Output, output};
pub use input::{Keyboard, Typed};

/// Keys, and lines of a paste, that may be typed ahead of the kernel.
const TYPE_AHEAD: usize = 1 << 16;
/// Piped lines need no backlog: the pipe is one.
const LINES_AHEAD: usize = 16;
const INTERRUPT_RETRY: Duration = Duration::from_millis(25);
/// An older Dill crashes on `%born`.
const BORN_ZUSE: u64 = 410;

pub struct Term;

pub enum Input {
    Belt(Belt),
    Resize(u16, u16),
    Refresh,
    /// Has Dill ask again for a memory report that the last run did not give.
    Born,
    /// The memory report: the kernel's parts, the bytes of nouns that are in no snapshot, and the
    /// budget for those.
    Memory {
        kernel: Option<mass::Part>,
        heap: u64,
        budget: u64,
    },
}

pub enum Effect {
    Blit(Output),
    /// `%quac`
    AskMemory,
}

impl Input {
    pub fn card<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        match *self {
            Input::Belt(ref belt) => heap.cell("belt", belt.noun(heap)),
            Input::Resize(columns, rows) => {
                heap.noun(("blew", u64::from(columns), u64::from(rows)))
            }
            Input::Refresh => heap.cell("hail", 0),
            Input::Born => heap.cell("born", 0),
            Input::Memory {
                ref kernel,
                heap: used,
                budget,
            } => {
                let report = [("heap", used, 0), ("heap budget", budget, 0)];
                let parts = kernel.iter().map(|kernel| kernel.quac(heap));
                let report = parts.chain(report.map(|line| heap.noun(line)));
                heap.cell("quac", heap.list(report.collect::<Vec<_>>()))
            }
        }
    }
}

impl Event for Input {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        heap.cell(heap.list(["d", "term", "1"]), self.card(heap))
    }
}

impl Driver for Term {
    const NAME: &'static str = "term";
    type Event = Input;
    type Effect = Effect;

    fn effect(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Effect>, Mismatch> {
        match card.cell()? {
            (tag, blits) if tag.is("blit") && wire_starts(wire, "term") => {
                Ok(Some(Effect::Blit(decode::output(blits)?)))
            }
            (tag, _) if tag.is("quac") => Ok(Some(Effect::AskMemory)),
            _ => Ok(None),
        }
    }

    async fn run(port: Port<Self>) -> Result<()> {
        let console = port.context.console.clone();
        let interactive = console.is_interactive();
        let (inputs, typed) = mpsc::channel(if interactive { TYPE_AHEAD } else { LINES_AHEAD });
        let (cancel, cancelled) = watch::channel(Instant::now());
        let keyboard = Keyboard { inputs, cancel };
        let _ = port.context.keyboard.set(keyboard.clone());
        let reader = input::Reader {
            keyboard,
            ship: port.ship.clone(),
            console,
        };
        let no_tty = port.context.options.no_tty;
        let thread = thread::Builder::new().name("input".into());
        if interactive {
            thread.spawn(move || reader.keyboard())?;
        } else if !port.context.options.exit {
            thread.spawn(move || reader.lines(no_tty))?;
        }
        let (done, handled) = watch::channel(Instant::now());
        let input = async {
            tokio::join!(
                send(&port.ship, &port.context, port.starting, typed, done),
                interrupt(&port.ship, cancelled, handled),
            );
            // The end of the input is not the end of the output.
            std::future::pending().await
        };
        tokio::select! {
            () = obey(port.effects, &port.ship, &port.context) => {}
            () = input => {}
        }
        Ok(())
    }
}

async fn obey(mut effects: mpsc::Receiver<Effect>, ship: &Handle<Term>, context: &Arc<Context>) {
    while let Some(effect) = effects.recv().await {
        match effect {
            Effect::Blit(Output { blits, files }) => {
                save(files, context).await;
                context.console.blits(blits);
            }
            Effect::AskMemory => {
                let heap = context.metrics.heap_bytes.load(Relaxed);
                let budget = context.options.memory.bytes;
                let kernel = ship.peek(mass::question, mass::of_answer).await;
                ship.poke(Input::Memory {
                    kernel,
                    heap,
                    budget,
                })
                .await;
            }
        }
    }
}

pub async fn save(files: Vec<put::File>, context: &Arc<Context>) {
    for file in files {
        let context = context.clone();
        let save = move || {
            if let Err(error) = file.save(&context.pier) {
                let path = file.path.join("/");
                let text = format!("term: did not save /{path}: {error:#}");
                context.console.note(text);
            }
        };
        let _ = tokio::task::spawn_blocking(save).await;
    }
}

/// Sends one input at a time, so that what is typed meanwhile becomes a single event.
async fn send(
    ship: &Handle<Term>,
    context: &Context,
    starting: Starting,
    mut typed: mpsc::Receiver<Input>,
    handled_cancel: watch::Sender<Instant>,
) {
    let (columns, rows) = context.console.size();
    if context.has_zuse(BORN_ZUSE) {
        ship.poke(Input::Born).await;
    }
    ship.poke(Input::Resize(columns, rows)).await;
    ship.poke(Input::Refresh).await.await;
    drop(starting);
    ship.live().await;

    let mut next = typed.recv().await;
    while let Some(mut input) = next.take() {
        while let Ok(later) = typed.try_recv() {
            match (&mut input, later) {
                (Input::Belt(Belt::Text(text)), Input::Belt(Belt::Text(more))) => *text += &more,
                (Input::Resize(..), later @ Input::Resize(..)) => input = later,
                (_, later) => {
                    next = Some(later);
                    break;
                }
            }
        }
        let cancels = matches!(&input, Input::Belt(belt) if *belt == control('c'));
        let sent = Instant::now();
        ship.poke(input).await.await;
        if cancels {
            handled_cancel.send_replace(sent);
        }
        if next.is_none() {
            next = typed.recv().await;
        }
    }
}

/// Makes each ctrl-c stop one slow event: the one that was running, or one typed before it.
async fn interrupt(
    ship: &Handle<Term>,
    mut cancelled: watch::Receiver<Instant>,
    handled: watch::Receiver<Instant>,
) {
    while cancelled.changed().await.is_ok() {
        loop {
            let asked = *cancelled.borrow_and_update();
            if *handled.borrow() >= asked || ship.interrupt(asked) {
                break;
            }
            tokio::time::sleep(INTERRUPT_RETRY).await;
        }
    }
}

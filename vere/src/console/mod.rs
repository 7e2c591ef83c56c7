//! Everything a running ship prints, written by one thread so that nothing else waits on a
//! terminal or a pipe.

mod blit;
mod mirror;
pub mod raw_mode;
mod screen;

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, SendTimeoutError, Sender, bounded};
use tokio::sync::broadcast;

use crate::output::printable;
pub use blit::{Blit, Glyph};
pub use mirror::{Mirror, Shown};
pub use screen::Line;
use screen::Screen;

/// Short, so that the prompt is back soon after an event that printed without end is stopped.
const QUEUE_MESSAGES: usize = 1024;
/// How long a reader may take nothing before the ship goes on without it.
const PATIENCE: Duration = Duration::from_secs(1);

/// How far a listener may fall behind before it misses notes.
const LISTENER_NOTES: usize = 256;

enum Message {
    Blits(Vec<Blit>),
    Note(String),
    Resize(u16, u16),
    Spin(Option<String>),
    Flush(Sender<()>),
    Close(Sender<()>),
}

/// The way to the ship's terminal, or to stdout and stderr when it has none.
#[derive(Clone)]
pub struct Console {
    messages: Sender<Message>,
    /// Messages lost since the reader last took one.
    dropped: Arc<AtomicU64>,
    interactive: bool,
    notes: broadcast::Sender<Arc<str>>,
    mirrors: broadcast::Sender<Arc<Shown>>,
}

impl Console {
    /// An interactive console takes the terminal into raw mode until [`close`](Self::close).
    pub fn open(interactive: bool) -> io::Result<Console> {
        let (messages, queue) = bounded(QUEUE_MESSAGES);
        let dropped = Arc::<AtomicU64>::default();
        let view = if interactive {
            raw_mode::enter()?;
            let (columns, rows) = raw_mode::size();
            View::Screen(Screen::new(columns, rows))
        } else {
            View::Plain(Line::default())
        };
        let lost = dropped.clone();
        thread::Builder::new()
            .name("console".into())
            .spawn(move || view.serve(&queue, &lost))?;
        Ok(Console {
            messages,
            dropped,
            interactive,
            notes: broadcast::Sender::new(LISTENER_NOTES),
            mirrors: broadcast::Sender::new(QUEUE_MESSAGES),
        })
    }

    pub fn is_interactive(&self) -> bool {
        self.interactive
    }

    /// The width to lay text out for.
    pub fn columns(&self) -> u16 {
        self.size().0
    }

    /// Columns and rows.
    pub fn size(&self) -> (u16, u16) {
        if self.interactive {
            raw_mode::size()
        } else {
            raw_mode::DEFAULT_SIZE
        }
    }

    /// Prints lines on stderr, above the prompt.
    pub fn note(&self, text: impl Into<String>) {
        let text = text.into();
        if self.notes.receiver_count() > 0 {
            let _ = self.notes.send(text.as_str().into());
        }
        self.mirror(|| Shown::Note(text.clone()));
        self.send(Message::Note(text));
    }

    /// Every later note, slogs included.
    pub fn listen(&self) -> broadcast::Receiver<Arc<str>> {
        self.notes.subscribe()
    }

    /// All that is shown from now on, for a [`Mirror`].
    pub fn watch(&self) -> broadcast::Receiver<Arc<Shown>> {
        self.mirrors.subscribe()
    }

    fn mirror(&self, shown: impl FnOnce() -> Shown) {
        if self.mirrors.receiver_count() > 0 {
            let _ = self.mirrors.send(Arc::new(shown()));
        }
    }

    pub fn blits(&self, blits: Vec<Blit>) {
        self.mirror(|| Shown::Blits(blits.clone()));
        self.send(Message::Blits(blits));
    }

    pub fn resize(&self, columns: u16, rows: u16) {
        self.send(Message::Resize(columns, rows));
    }

    /// Turns the spinner by one step, or takes it away.
    pub fn spin(&self, label: Option<String>) {
        self.mirror(|| Shown::Spin(label.clone()));
        if self.interactive {
            self.send(Message::Spin(label));
        }
    }

    /// Waits until what is queued has been printed.
    pub fn flush(&self) {
        self.outwait(Message::Flush);
    }

    /// Prints what is queued and gives the terminal back.
    pub fn close(&self) {
        self.outwait(Message::Close);
        raw_mode::leave();
    }

    fn outwait(&self, message: fn(Sender<()>) -> Message) {
        let (done, heard) = bounded(1);
        if self.messages.send_timeout(message(done), PATIENCE).is_ok() {
            let _ = heard.recv_timeout(2 * PATIENCE);
        }
    }

    fn send(&self, message: Message) {
        let stalled = self.dropped.load(Ordering::Relaxed) > 0;
        let patience = if stalled { Duration::ZERO } else { PATIENCE };
        if let Err(SendTimeoutError::Timeout(_)) = self.messages.send_timeout(message, patience) {
            self.dropped.fetch_add(1, Ordering::Relaxed);
        }
    }
}

enum View {
    Screen(Screen),
    /// Prints each line once it is ended, so prompts and their edits never show.
    Plain(Line),
}

impl View {
    fn serve(mut self, queue: &Receiver<Message>, dropped: &AtomicU64) {
        for message in queue {
            if let Message::Close(done) = message {
                if let View::Screen(screen) = &mut self {
                    write_out(&screen.finish());
                }
                let _ = done.send(());
                return;
            }
            self.show(message);
            if queue.is_empty() {
                let lost = dropped.swap(0, Ordering::Relaxed);
                if lost > 0 {
                    let text = format!("vere: output was not read; {lost} messages were dropped");
                    self.show(Message::Note(text));
                }
            }
        }
    }

    fn show(&mut self, message: Message) {
        match (self, message) {
            (View::Screen(screen), Message::Blits(blits)) => write_out(&screen.apply(blits)),
            (View::Screen(screen), Message::Spin(label)) => write_out(&screen.spin(label)),
            (View::Screen(screen), Message::Resize(columns, rows)) => {
                write_out(&screen.resize(columns, rows));
            }
            (View::Screen(screen), Message::Note(text)) if io::stderr().is_terminal() => {
                write_out(&screen.erase());
                write_note(&text, "\r\n");
                write_out(&screen.apply(Vec::new()));
            }
            (_, Message::Flush(done)) => drop(done),
            (_, Message::Note(text)) => write_note(&text, "\n"),
            (View::Plain(line), Message::Blits(blits)) => write_out(&line.apply_plain(blits)),
            _ => {}
        }
    }
}

// A ship outlives whoever was reading it, so failures to print are let go.
fn write_out(text: &str) {
    let mut out = io::stdout().lock();
    let _ = out.write_all(text.as_bytes()).and_then(|()| out.flush());
}

fn write_note(text: &str, newline: &str) {
    let lines = printable(text).replace('\n', newline) + newline;
    let _ = io::stderr().write_all(lines.as_bytes());
}

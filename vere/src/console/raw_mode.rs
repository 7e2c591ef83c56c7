//! Taking the terminal, and giving it back from any thread.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crossterm::event::{DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste};
use crossterm::style::ResetColor;
use crossterm::{execute, terminal};

use crate::output::printable;

pub const DEFAULT_SIZE: (u16, u16) = (80, 24);

static TAKEN: AtomicBool = AtomicBool::new(false);

/// Whether stdin is a terminal that would stop this process for reading it.
pub fn in_background() -> bool {
    rustix::termios::tcgetpgrp(io::stdin()).is_ok_and(|group| group != rustix::process::getpgrp())
}

/// Whether there is a terminal to edit lines on.
pub fn available() -> bool {
    io::stdin().is_terminal()
        && io::stdout().is_terminal()
        && !in_background()
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn is_taken() -> bool {
    TAKEN.load(Ordering::SeqCst)
}

/// Columns and rows. A terminal that nobody has sized, as in a container, reports zeros.
pub fn size() -> (u16, u16) {
    match rustix::termios::tcgetwinsize(io::stdout()) {
        Ok(size) if size.ws_col > 0 && size.ws_row > 0 => (size.ws_col, size.ws_row),
        _ => DEFAULT_SIZE,
    }
}

pub fn enter() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    TAKEN.store(true, Ordering::SeqCst);
    // The ship outlives a driver's panic, so the terminal is given back by whoever ends the run.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match is_taken() {
        true => {
            let text = printable(&panic.to_string()).replace('\n', "\r\n");
            let _ = write!(io::stderr(), "\r\nvere: {text}\r\n");
        }
        false => report(panic),
    }));
    execute!(io::stdout(), EnableBracketedPaste)
}

/// Does nothing unless the terminal was taken.
pub fn leave() {
    if !TAKEN.swap(false, Ordering::SeqCst) {
        return;
    }
    let _ = terminal::disable_raw_mode();
    // A terminal that has stopped reading must not keep the process alive.
    let (done, written) = mpsc::channel();
    let _ = thread::Builder::new().spawn(move || {
        done.send(execute!(
            io::stdout(),
            DisableBracketedPaste,
            DisableMouseCapture,
            ResetColor
        ))
    });
    let _ = written.recv_timeout(Duration::from_secs(1));
}

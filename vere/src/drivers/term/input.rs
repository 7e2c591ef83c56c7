//! The threads that read the keyboard, or lines from stdin when there is none.

use std::io::{self, BufRead, IsTerminal, Read};
use std::time::Instant;

use crossterm::event::{self, Event, KeyEventKind, MouseButton, MouseEventKind};
use tokio::sync::{mpsc, watch};

use super::belt::{Belt, Bolt, control};
use super::{Input, Term};
use crate::console::{Blit, Console, raw_mode};
use crate::ship::Handle;

/// The longest paste, or piped line.
const TEXT_BYTES: usize = 1 << 20;

/// What a person did at a terminal.
pub enum Typed {
    Belts(Vec<Belt>),
    UnknownKey,
    LongPaste,
    Resize,
}

impl Typed {
    /// Waits for it. `None` is the loss of the terminal.
    pub fn read() -> Option<Typed> {
        loop {
            return Some(match event::read().ok()? {
                Event::Key(key) if key.kind != KeyEventKind::Release => {
                    Belt::from_key(key).map_or(Typed::UnknownKey, |belt| Typed::Belts(vec![belt]))
                }
                Event::Paste(text) if text.len() > TEXT_BYTES => Typed::LongPaste,
                Event::Paste(text) => Typed::Belts(Belt::from_text(&text)),
                Event::Mouse(mouse) if mouse.kind == MouseEventKind::Down(MouseButton::Left) => {
                    let (column, row) = (mouse.column, mouse.row);
                    Typed::Belts(vec![Belt::Bolt(Bolt::Hit { column, row })])
                }
                Event::Resize(..) => Typed::Resize,
                _ => continue,
            });
        }
    }
}

/// The way into the ship's console, for its own terminal and for those that attach.
#[derive(Clone)]
pub struct Keyboard {
    pub(super) inputs: mpsc::Sender<Input>,
    /// When ctrl-c was last pressed. It does not wait behind other keys.
    pub(super) cancel: watch::Sender<Instant>,
}

impl Keyboard {
    /// Call as soon as a key is read, before it is queued.
    pub fn heed(&self, belt: &Belt) {
        if *belt == control('c') {
            self.cancel.send_replace(Instant::now());
        }
    }

    pub async fn press(&self, input: Input) {
        let _ = self.inputs.send(input).await;
    }

    pub fn tell_of_overflow(console: &Console) {
        console.note("term: too much typed ahead; input dropped");
    }
}

pub struct Reader {
    pub keyboard: Keyboard,
    pub ship: Handle<Term>,
    pub console: Console,
}

impl Reader {
    pub fn keyboard(self) {
        while let Some(typed) = Typed::read() {
            match typed {
                // It needs nothing of the kernel, so it works when the dojo does not.
                Typed::Belts(belts) if belts == [control('z')] => self.ship.stop(),
                Typed::Belts(belts) => {
                    belts.iter().for_each(|belt| self.keyboard.heed(belt));
                    self.offer(belts.into_iter().map(Input::Belt).collect());
                }
                Typed::UnknownKey => self.console.blits(vec![Blit::Bell]),
                Typed::LongPaste => self.refuse("paste"),
                Typed::Resize => {
                    let (columns, rows) = self.console.size();
                    self.console.resize(columns, rows);
                    self.offer(vec![Input::Resize(columns, rows)]);
                }
            }
        }
    }

    /// Types each line of stdin. Its end means nothing to the ship.
    pub fn lines(self, no_tty: bool) {
        if io::stdin().is_terminal() && (no_tty || raw_mode::in_background()) {
            return;
        }
        let mut stdin = io::stdin().lock();
        loop {
            let mut line = Vec::new();
            let mut limited = stdin.by_ref().take(TEXT_BYTES as u64 + 1);
            if !matches!(limited.read_until(b'\n', &mut line), Ok(1..)) {
                return;
            }
            let ended = line.ends_with(b"\n");
            if !ended && line.len() > TEXT_BYTES {
                self.refuse("line");
                let _ = stdin.skip_until(b'\n');
                continue;
            }
            line.extend((!ended).then_some(b'\n'));
            for belt in Belt::from_text(&String::from_utf8_lossy(&line)) {
                if self
                    .keyboard
                    .inputs
                    .blocking_send(Input::Belt(belt))
                    .is_err()
                {
                    return;
                }
            }
        }
    }

    /// Never waits, so that ctrl-c is always read. Half a paste would be worse than none.
    fn offer(&self, inputs: Vec<Input>) {
        match self.keyboard.inputs.try_reserve_many(inputs.len()) {
            Ok(places) => places
                .zip(inputs)
                .for_each(|(place, input)| place.send(input)),
            Err(_) => Keyboard::tell_of_overflow(&self.console),
        }
    }

    fn refuse(&self, what: &str) {
        let text = format!("term: ignored a {what} of more than {TEXT_BYTES} bytes");
        self.console.note(text);
    }
}

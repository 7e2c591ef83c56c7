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

pub struct Reader {
    pub inputs: mpsc::Sender<Input>,
    /// When ctrl-c was last pressed. It does not wait behind other keys.
    pub cancel: watch::Sender<Instant>,
    pub ship: Handle<Term>,
    pub console: Console,
}

impl Reader {
    pub fn keyboard(self) {
        while let Ok(event) = event::read() {
            match event {
                Event::Key(key) if key.kind != KeyEventKind::Release => match Belt::from_key(key) {
                    // It needs nothing of the kernel, so it works when the dojo does not.
                    Some(belt) if belt == control('z') => self.ship.stop(),
                    Some(belt) => {
                        if belt == control('c') {
                            self.cancel.send_replace(Instant::now());
                        }
                        self.offer(vec![Input::Belt(belt)]);
                    }
                    None => self.console.blits(vec![Blit::Bell]),
                },
                Event::Paste(text) if text.len() > TEXT_BYTES => self.refuse("paste"),
                Event::Paste(text) => self.offer(typed(&text)),
                Event::Mouse(mouse) if mouse.kind == MouseEventKind::Down(MouseButton::Left) => {
                    let (column, row) = (mouse.column, mouse.row);
                    self.offer(vec![Input::Belt(Belt::Bolt(Bolt::Hit { column, row }))]);
                }
                Event::Resize(..) => {
                    let (columns, rows) = self.console.size();
                    self.console.resize(columns, rows);
                    self.offer(vec![Input::Resize(columns, rows)]);
                }
                _ => {}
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
            for input in typed(&String::from_utf8_lossy(&line)) {
                if self.inputs.blocking_send(input).is_err() {
                    return;
                }
            }
        }
    }

    /// Never waits, so that ctrl-c is always read. Half a paste would be worse than none.
    fn offer(&self, inputs: Vec<Input>) {
        match self.inputs.try_reserve_many(inputs.len()) {
            Ok(places) => places
                .zip(inputs)
                .for_each(|(place, input)| place.send(input)),
            Err(_) => self
                .console
                .note("term: too much typed ahead; input dropped"),
        }
    }

    fn refuse(&self, what: &str) {
        let text = format!("term: ignored a {what} of more than {TEXT_BYTES} bytes");
        self.console.note(text);
    }
}

fn typed(text: &str) -> Vec<Input> {
    Belt::from_text(text).into_iter().map(Input::Belt).collect()
}

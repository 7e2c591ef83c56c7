//! The console once more, for a terminal in another process. It does no I/O.

use super::Blit;
use super::screen::Screen;
use crate::output::printable;

pub enum Shown {
    Blits(Vec<Blit>),
    Note(String),
    Spin(Option<String>),
}

/// Each method gives the text to send to that terminal.
pub struct Mirror(Screen);

impl Mirror {
    pub fn new((columns, rows): (u16, u16)) -> Mirror {
        Mirror(Screen::new(columns, rows))
    }

    pub fn draw(&mut self, shown: &Shown) -> String {
        match shown {
            Shown::Blits(blits) => self.0.apply(blits.clone()),
            Shown::Note(text) => self.note(text),
            Shown::Spin(label) => self.0.spin(label.clone()),
        }
    }

    pub fn note(&mut self, text: &str) -> String {
        let lines = printable(text).replace('\n', "\r\n");
        self.0.erase() + &lines + "\r\n" + &self.0.apply(Vec::new())
    }

    pub fn resize(&mut self, (columns, rows): (u16, u16)) -> String {
        self.0.resize(columns, rows)
    }

    pub fn finish(mut self) -> String {
        self.0.finish()
    }
}

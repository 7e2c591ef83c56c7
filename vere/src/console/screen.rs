//! Turns blits into what a terminal must be sent. It does no I/O.
//!
//! The line with the cursor is kept here and drawn again after every change. That lets notes be
//! printed above it, and lets Dill count characters while the terminal counts columns.

use std::fmt::Write;
use std::mem;

use crossterm::Command;
use crossterm::cursor::{MoveTo, MoveToColumn, RestorePosition, SavePosition};
use crossterm::event::{DisableMouseCapture, EnableMouseCapture};
use crossterm::style::ContentStyle;
use crossterm::terminal::{Clear, ClearType};

use super::{Blit, Glyph};

const SPINNER: [char; 4] = ['|', '/', '-', '\\'];

#[derive(Default)]
pub struct Line {
    glyphs: Vec<Glyph>,
    cursor: usize,
}

impl Line {
    /// Gives the line back if this blit ends it.
    fn apply(&mut self, blit: Blit) -> Option<Vec<Glyph>> {
        match blit {
            Blit::Hop(column) | Blit::HopTo { column, .. } => self.cursor = column.into(),
            Blit::Put(glyphs) => {
                let span = self.cursor..self.cursor + glyphs.len();
                self.pad(span.end);
                self.glyphs[span].copy_from_slice(&glyphs);
            }
            Blit::Wipe | Blit::Clear => self.glyphs.clear(),
            Blit::Newline => return Some(mem::take(self).glyphs),
            Blit::Bell => {}
        }
        None
    }

    fn pad(&mut self, length: usize) {
        let length = length.max(self.glyphs.len());
        self.glyphs.resize(length, Glyph::plain(' '));
    }

    pub fn text(&self) -> String {
        self.glyphs.iter().map(|glyph| glyph.character).collect()
    }

    pub fn cursor(&self) -> usize {
        self.cursor
    }

    /// The lines that the blits end, as bare text.
    pub fn apply_plain(&mut self, blits: Vec<Blit>) -> String {
        let mut out = String::new();
        for line in blits.into_iter().filter_map(|blit| self.apply(blit)) {
            out.extend(line.iter().map(|glyph| glyph.character));
            out.push('\n');
        }
        out
    }
}

pub struct Screen {
    columns: u16,
    rows: u16,
    line: Line,
    /// A full-screen program has the cursor, so there is no prompt to keep.
    roaming: bool,
    spinner: Option<String>,
    turns: usize,
}

impl Screen {
    pub fn new(columns: u16, rows: u16) -> Screen {
        Screen {
            columns,
            rows,
            line: Line::default(),
            roaming: false,
            spinner: None,
            turns: 0,
        }
    }

    pub fn apply(&mut self, blits: Vec<Blit>) -> String {
        let mut out = String::new();
        if !blits.is_empty() {
            self.spinner = None;
        }
        for blit in blits {
            self.blit(blit, &mut out);
        }
        if !self.roaming {
            self.draw_prompt(&mut out);
        }
        out
    }

    pub fn resize(&mut self, columns: u16, rows: u16) -> String {
        (self.columns, self.rows) = (columns, rows);
        self.apply(Vec::new())
    }

    pub fn spin(&mut self, label: Option<String>) -> String {
        self.turns += 1;
        self.spinner = label;
        self.apply(Vec::new())
    }

    /// Makes room for a note.
    pub fn erase(&self) -> String {
        let mut out = String::new();
        if self.roaming {
            send(&mut out, MoveTo(0, self.rows - 1));
        }
        wipe(&mut out);
        out
    }

    /// Leaves the cursor on a clean line, for the shell.
    pub fn finish(&mut self) -> String {
        let mut out = self.erase();
        if !self.roaming && !self.line.glyphs.is_empty() {
            write_glyphs(&mut out, &self.line.glyphs);
            out.push_str("\r\n");
        }
        out
    }

    fn blit(&mut self, blit: Blit, out: &mut String) {
        match (&blit, self.roaming) {
            (Blit::Bell, _) => out.push('\x07'),
            (Blit::Clear, true) => send(out, Clear(ClearType::All)),
            (Blit::Clear, false) => {
                send(out, Clear(ClearType::All));
                send(out, MoveTo(0, 0));
            }
            (&Blit::HopTo { column, row }, roaming) => {
                // At the prompt the mouse stays with the terminal, for selecting text.
                if !roaming {
                    send(out, EnableMouseCapture);
                }
                self.roaming = true;
                self.line = Line::default();
                let place = MoveTo(column.min(self.columns - 1), row.min(self.rows - 1));
                send(out, place);
            }
            (Blit::Hop(_), true) => {
                self.roaming = false;
                send(out, DisableMouseCapture);
                send(out, MoveTo(0, self.rows - 1));
            }
            (Blit::Put(glyphs), true) => {
                send(out, SavePosition);
                write_glyphs(out, glyphs);
                send(out, RestorePosition);
            }
            (Blit::Newline, true) => out.push_str("\r\n"),
            (Blit::Wipe, true) => send(out, Clear(ClearType::CurrentLine)),
            (_, false) => {}
        }
        if !self.roaming
            && let Some(ended) = self.line.apply(blit)
        {
            wipe(out);
            write_glyphs(out, &ended);
            out.push_str("\r\n");
        }
    }

    /// Draws as much of the line as fits on one row, round the cursor.
    fn draw_prompt(&self, out: &mut String) {
        let mut line = Line {
            glyphs: self.line.glyphs.clone(),
            cursor: self.line.cursor,
        };
        line.pad(line.cursor);
        let mut focus = line.cursor;
        if let Some(label) = &self.spinner {
            let text = format!(" {} {label}", SPINNER[self.turns % SPINNER.len()]);
            line.glyphs.extend(text.chars().map(Glyph::plain));
            focus = line.glyphs.len();
        }
        let columns = usize::from(self.columns);
        let first = focus - fitting(line.glyphs[..focus].iter().rev(), columns - 1);
        let shown = &line.glyphs[first..];
        let before = &line.glyphs[first..line.cursor.max(first)];
        wipe(out);
        write_glyphs(out, &shown[..fitting(shown.iter(), columns)]);
        let column: usize = before.iter().map(|glyph| glyph.width()).sum();
        send(out, MoveToColumn(column as u16));
    }
}

/// How many of the first glyphs fit in `columns`.
fn fitting<'a>(glyphs: impl Iterator<Item = &'a Glyph>, columns: usize) -> usize {
    let mut used = 0;
    glyphs
        .take_while(|glyph| {
            used += glyph.width();
            used <= columns
        })
        .count()
}

fn wipe(out: &mut String) {
    out.push('\r');
    send(out, Clear(ClearType::UntilNewLine));
}

fn send(out: &mut String, command: impl Command) {
    // Writing to a string cannot fail.
    let _ = command.write_ansi(out);
}

fn write_glyphs(out: &mut String, glyphs: &[Glyph]) {
    for run in glyphs.chunk_by(|left, right| left.style == right.style) {
        let text: String = run.iter().map(|glyph| glyph.character).collect();
        if run[0].style == ContentStyle::default() {
            out.push_str(&text);
        } else {
            let _ = write!(out, "{}", run[0].style.apply(text));
        }
    }
}

#[cfg(test)]
mod tests {
    use crossterm::style::Stylize;

    use super::*;

    fn put(text: &str) -> Blit {
        Blit::Put(text.chars().map(Glyph::plain).collect())
    }

    fn prompt(text: &str, cursor: u16) -> Vec<Blit> {
        vec![Blit::Hop(0), Blit::Wipe, put(text), Blit::Hop(cursor)]
    }

    fn shown(sent: &str) -> vt100::Screen {
        let mut terminal = vt100::Parser::new(5, 12, 0);
        terminal.process(sent.as_bytes());
        terminal.screen().clone()
    }

    #[test]
    fn the_cursor_counts_wide_characters_twice() {
        let screen = shown(&Screen::new(12, 5).apply(prompt("> 日本e\u{301}x", 6)));
        assert_eq!(screen.contents(), "> 日本e\u{301}x");
        assert_eq!(screen.cursor_position(), (0, 7));
    }

    #[test]
    fn a_prompt_wider_than_the_terminal_stays_on_one_row() {
        let screen = shown(&Screen::new(12, 5).apply(prompt("> 一二三四五六七", 9)));
        assert_eq!(screen.contents(), "三四五六七");
        assert_eq!(screen.cursor_position(), (0, 10));
    }

    #[test]
    fn control_characters_stay_text() {
        let blits = vec![put("\x1b[2J\r\u{9b}"), Blit::Newline];
        let screen = shown(&Screen::new(12, 5).apply(blits.clone()));
        assert_eq!(screen.contents().replace('\u{fffd}', ""), "␛[2J␍");
        assert_eq!(Line::default().apply_plain(blits), "␛[2J␍\u{fffd}\n");
    }

    #[test]
    fn a_note_and_a_spinner_leave_the_prompt_as_it_was() {
        let mut screen = Screen::new(12, 5);
        let mut sent = screen.apply(prompt("> ab", 3));
        sent += &screen.spin(Some("behn".into()));
        assert_eq!(shown(&sent).contents(), "> ab / behn");
        sent += &(screen.erase() + "note\r\n" + &screen.spin(None));
        assert_eq!(shown(&sent).contents(), "note\n> ab");
        assert_eq!(shown(&sent).cursor_position(), (1, 3));
    }

    #[test]
    fn style_ends_with_its_text() {
        let bold = Glyph::new('a', ContentStyle::new().bold());
        let blit = Blit::Put(vec![bold, Glyph::plain('b')]);
        let screen = shown(&Screen::new(12, 5).apply(vec![blit]));
        assert!(screen.cell(0, 0).unwrap().bold());
        assert!(!screen.cell(0, 1).unwrap().bold());
    }

    #[test]
    fn a_full_screen_program_draws_anywhere_and_the_prompt_returns_below() {
        let mut blits = vec![Blit::Clear, Blit::HopTo { column: 2, row: 1 }, put("x")];
        blits.extend(prompt(">", 1));
        let screen = shown(&Screen::new(12, 5).apply(blits));
        assert_eq!(screen.contents(), "\n  x\n\n\n>");
    }

    #[test]
    fn plain_output_has_ended_lines_and_no_prompts() {
        let mut blits = prompt("> 1", 3);
        blits.extend([Blit::Hop(0), Blit::Wipe, put("4"), Blit::Newline]);
        blits.extend(prompt("> ", 2));
        assert_eq!(Line::default().apply_plain(blits), "4\n");
    }
}

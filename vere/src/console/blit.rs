//! What Dill can ask a screen to do.

use crossterm::style::ContentStyle;
use unicode_width::UnicodeWidthChar;

use crate::output::printable_char;

/// One character of a line. It is never a control character.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Glyph {
    pub(super) character: char,
    pub(super) style: ContentStyle,
}

impl Glyph {
    pub fn new(character: char, style: ContentStyle) -> Glyph {
        let character = match character {
            '\t' => ' ',
            other => printable_char(other),
        };
        Glyph { character, style }
    }

    pub(super) fn plain(character: char) -> Glyph {
        Glyph::new(character, ContentStyle::default())
    }

    pub(super) fn width(self) -> usize {
        self.character.width().unwrap_or(1)
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Blit {
    Bell,
    Clear,
    /// Moves along the prompt's line. Dill counts characters, whatever their width.
    Hop(u16),
    /// Moves anywhere on the screen, as full-screen programs do.
    HopTo {
        column: u16,
        row: u16,
    },
    /// Writes over what is at the cursor, which stays where it is.
    Put(Vec<Glyph>),
    Newline,
    Wipe,
}

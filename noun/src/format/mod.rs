//! Nouns and atoms as text.

mod date;
mod number;
mod parse;
mod print;
mod ship;
mod syllables;

pub use date::{Date, DateError};
pub use number::uv;
pub use parse::TextError;
pub use print::{Printed, Style, controls_terminal, printable};
pub use ship::{Ship, ShipError};

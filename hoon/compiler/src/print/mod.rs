//! Values and types as the dojo shows them.

pub(crate) mod atom;
mod order;
mod reflect;
mod shape;
mod tank;
mod value;

pub use value::PrintError;

use crate::{Compiler, Type};

/// The most of a type that a message shows.
const DESCRIPTION_BYTES: usize = 400;

impl Compiler {
    /// A type on one line, for a message. The job is over, so this may use what is left of it.
    pub(crate) fn describe(&mut self, ty: Type) -> String {
        self.budget.for_message();
        match self.shapes(ty) {
            Ok(shapes) => shapes.tank().line(DESCRIPTION_BYTES),
            Err(_) => "(a type too large to show)".into(),
        }
    }
}

//! Values and types as the dojo shows them.

pub(crate) mod atom;
mod order;
mod reflect;
mod shape;
mod tank;
mod value;

pub use value::PrintError;

use crate::types::Kind;
use crate::{Compiler, Type};

/// The most of a type that a message shows.
const DESCRIPTION_BYTES: usize = 400;

impl Compiler {
    /// The cases that a `?-` misses. They are not the whole type, so its name is left out.
    pub(crate) fn describe_cases(&mut self, mut ty: Type) -> String {
        while let Kind::Noted(_, _, inner) = self.kind(ty) {
            ty = inner;
        }
        self.describe(ty)
    }

    /// A type on one line, for a message. The job is over, so this may use what is left of it.
    pub(crate) fn describe(&mut self, ty: Type) -> String {
        self.budget.for_message();
        match self.shapes(ty) {
            Ok(shapes) => shapes.tank().line(DESCRIPTION_BYTES),
            Err(_) => "(a type too large to show)".into(),
        }
    }
}

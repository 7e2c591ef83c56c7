//! A compiler for Hoon at kelvin 135, and a standard library that is compiled during the build.
//!
//! A [`Compiler`] takes the [`Type`] of a subject and some source, and gives the type of the value
//! and a Nock formula. It runs nothing, so the subject may be a kernel's, or the [`Library`].
//!
//! ```
//! use vere_hoon::{Compiler, LIBRARY_TYPE, Source};
//! use vere_noun::Heap;
//!
//! let heap = Heap::new(1 << 30)?;
//! let line = |text| Source { name: "dojo", path: "/dojo", text, traced: true };
//!
//! // `=ships ~[~zod ~nec]`: keep the value's type as bytes, which fit in an atom.
//! let (mut compiler, library) = Compiler::open(LIBRARY_TYPE)?;
//! let (ships, _formula) = compiler.compile(library, line("(limo ~[~zod ~nec])"), &heap)?;
//! let saved = compiler.save(ships);
//!
//! // Later, in any process: compile against `[ships=value library]`.
//! let (mut compiler, library) = Compiler::open(LIBRARY_TYPE)?;
//! let ships = compiler.load(&saved)?;
//! let variable = compiler.named("ships", ships);
//! let subject = compiler.cell(variable, library);
//! assert!(compiler.compile(subject, line("(lent ships)"), &heap).is_ok());
//! assert!(compiler.compile(subject, line("+(ships)"), &heap).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod library;

pub use library::{EvalError, LIBRARY_FORMULA, LIBRARY_TYPE, Library};
pub use vere_hoon_compiler::{Compiler, Error, ImageError, KELVIN, PrintError, Source, Type};

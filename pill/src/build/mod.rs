//! Making a pill from a base desk, with the compiler of another pill.
//!
//! The other pill compiles the desk's `sys/hoon.hoon` and is not used again. All that goes into
//! the new pill comes from the desk's own compiler, so the result does not depend on the other.

mod brass;
mod compiler;
mod ivory;
mod sources;

use vere_nock::Machine;
use vere_noun::Root;

use crate::{Failure, Kernel, Pill, PillError};
use compiler::Compiler;
pub use sources::Sources;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// The compiled standard library, for evaluating Hoon.
    Ivory,
    /// A compiler and the sources, from which a ship builds itself.
    Brass,
    /// A brass pill, and what a boot from it asked to have remembered.
    Cash,
}

/// What to make.
pub struct Recipe<'a> {
    pub sources: &'a Sources,
    pub kind: Kind,
    /// Whether a brass pill is booted once, which finds errors outside `hoon.hoon` and `arvo.hoon`.
    pub trial_boot: bool,
    /// Is told of each step as it begins.
    pub on_step: &'a dyn Fn(&str),
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    #[error("it has no {0}; a base desk is a folder such as pkg/arvo, with its links resolved")]
    Missing(String),
    #[error(
        "it needs {name} {needed}, and this runtime supports {supported} and older; use a newer runtime"
    )]
    TooNew {
        name: &'static str,
        needed: u64,
        supported: u64,
    },
    #[error("the other pill has no Hoon compiler; use an ivory, brass or cash pill of Arvo")]
    NoCompiler,
    #[error("{what}: {failure}")]
    Failed { what: String, failure: Failure },
    #[error("{0} gave a noun of the wrong shape")]
    Shape(String),
    #[error("sys/hoon.hoon still changes after compiling itself {0} times")]
    NoFixedPoint(usize),
    #[error("{file}, line {line}: an ivory pill can import only whole libraries, as in `/+  a, b`")]
    Import { file: String, line: usize },
    #[error(
        "Clay did not accept the desk; check that sys.kelvin names the kelvin of sys/zuse.hoon"
    )]
    NotInstalled,
    #[error(transparent)]
    Pill(#[from] PillError),
}

impl Recipe<'_> {
    /// The bytes of the new pill. `with` must be in the machine's heap.
    pub fn build(&self, mut machine: Machine, with: Pill) -> Result<Vec<u8>, BuildError> {
        self.sources.check(self.kind)?;
        (self.on_step)("starting the other pill's compiler");
        with.trust_cache(&mut machine);
        let kernel = Kernel::boot(machine, &with.lifecycle).map_err(PillError::Boot)?;
        drop(with);
        let mut compiler = Compiler::of(kernel, self)?;
        let hoon = compiler.replace_itself()?;
        let arvo = compiler.compile(&hoon.product_type, "sys/arvo.hoon")?;
        match self.kind {
            Kind::Ivory => ivory::build(compiler, [hoon, arvo]),
            Kind::Brass | Kind::Cash => brass::build(compiler, hoon, arvo),
        }
    }
}

fn jam(machine: &Machine, pill: &Root) -> Result<Vec<u8>, BuildError> {
    Ok(machine.heap().get(pill).jam().map_err(PillError::Halt)?)
}

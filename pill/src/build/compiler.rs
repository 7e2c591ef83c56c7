//! Driving a Hoon compiler that is a noun.

use vere_nock::{Crash, Mote};
use vere_noun::{Heap, Root};

use super::sources::knots;
use super::{BuildError, Recipe};
use crate::Kernel;

/// From a subject's type and a file to `[type formula]`, in every Hoon from 140 on.
const MINT: &str = "|=([sut=type =path text=@t] (~(mint ut sut) %noun (rain path text)))";
const HOON: &str = "sys/hoon.hoon";
/// An older compiler's work is the first generation, and the third should equal the second.
const LIMIT_GENERATIONS: usize = 5;

pub(super) struct Compiled {
    pub(super) product_type: Root,
    pub(super) formula: Root,
}

pub(super) struct Compiler<'a> {
    /// The other pill's. It holds the machine, and renders traces.
    pub(super) kernel: Kernel,
    pub(super) recipe: &'a Recipe<'a>,
    /// The gate that [`MINT`] makes.
    mint: Root,
}

impl<'a> Compiler<'a> {
    pub(super) fn of(mut kernel: Kernel, recipe: &'a Recipe<'a>) -> Result<Self, BuildError> {
        let mint = kernel.wish(MINT).map_err(|crash| match crash.mote {
            Mote::Exit => BuildError::NoCompiler,
            _ => failed(&mut kernel, "the other pill's compiler", crash),
        })?;
        // A gate's battery is a formula, and so a cell.
        if kernel.heap().get(&mint).at(4).is_err() {
            return Err(BuildError::NoCompiler);
        }
        Ok(Compiler {
            kernel,
            recipe,
            mint,
        })
    }

    pub(super) fn heap(&self) -> &Heap {
        self.kernel.heap()
    }

    /// Compiles the desk's compiler, then again with the result, until it makes itself.
    pub(super) fn replace_itself(&mut self) -> Result<Compiled, BuildError> {
        let (any, nothing) = (self.heap().root("noun"), self.heap().root(0));
        // What `sys/hoon.hoon` makes is the gate `ride`, with the whole compiler as its context.
        let mut current = self.kernel.wish("ride").unwrap_or(nothing.clone());
        for _ in 0..LIMIT_GENERATIONS {
            let hoon = self.compile(&any, HOON)?;
            let core = self.run(&nothing, &hoon.formula, HOON)?;
            if self.heap().get(&core) == self.heap().get(&current) {
                return Ok(hoon);
            }
            // Only the compiler that made a type can read it.
            self.mint = self.evaluate(&hoon.product_type, &core, MINT)?;
            current = core;
        }
        Err(BuildError::NoFixedPoint(LIMIT_GENERATIONS - 1))
    }

    /// Compiles one of the desk's files.
    pub(super) fn compile(&mut self, subject: &Root, file: &str) -> Result<Compiled, BuildError> {
        self.compile_text(subject, file, self.recipe.sources.file(file)?)
    }

    pub(super) fn compile_text(
        &mut self,
        subject: &Root,
        file: &str,
        text: &[u8],
    ) -> Result<Compiled, BuildError> {
        (self.recipe.on_step)(&format!("compiling {file}"));
        let mut crash = match self.mint(subject, file, text) {
            Ok(product) => return self.compiled(&product, file),
            Err(crash) => crash,
        };
        // The compiler names a line only if tracing is on, and that would change the formula.
        let plain = self.kernel.failure(Crash {
            mote: crash.mote,
            trace: crash.trace.clone(),
        });
        let has_place = |line: &String| line == "syntax error" || line.ends_with("]>");
        if crash.mote == Mote::Exit && !plain.trace.iter().any(has_place) {
            let traced = self.mint(subject, file, &[b"!:  ", text].concat());
            crash = traced.err().unwrap_or(crash);
        }
        Err(failed(&mut self.kernel, file, crash))
    }

    /// The value of an expression against a subject.
    pub(super) fn evaluate(
        &mut self,
        subject_type: &Root,
        subject: &Root,
        hoon: &str,
    ) -> Result<Root, BuildError> {
        let what = format!("`{hoon}`");
        let product = self.mint(subject_type, "pill", hoon.as_bytes());
        let product = product.map_err(|crash| failed(&mut self.kernel, &what, crash))?;
        let formula = self.compiled(&product, &what)?.formula;
        self.run(subject, &formula, &what)
    }

    pub(super) fn run(
        &mut self,
        subject: &Root,
        formula: &Root,
        what: &str,
    ) -> Result<Root, BuildError> {
        let product = self.kernel.machine.nock(subject, formula);
        product.map_err(|crash| failed(&mut self.kernel, what, crash))
    }

    fn mint(&mut self, subject: &Root, file: &str, text: &[u8]) -> Result<Root, Crash> {
        let heap = self.heap();
        let sample = heap.root((subject, heap.list(knots(file)), text));
        self.kernel.machine.slam(&self.mint, &sample)
    }

    fn compiled(&self, product: &Root, what: &str) -> Result<Compiled, BuildError> {
        let heap = self.heap();
        let parts = heap.get(product).cell();
        let (product_type, formula) =
            parts.map_err(|_| BuildError::Shape(format!("compiling {what}")))?;
        Ok(Compiled {
            product_type: heap.root(product_type),
            formula: heap.root(formula),
        })
    }
}

pub(super) fn failed(kernel: &mut Kernel, what: &str, crash: Crash) -> BuildError {
    BuildError::Failed {
        what: what.into(),
        failure: kernel.failure(crash),
    }
}

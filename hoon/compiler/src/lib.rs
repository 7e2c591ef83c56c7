//! A compiler for Hoon at kelvin 135, with no library of its own.
//!
//! Text is parsed (`syntax`), desugared to a few forms (`lower`, `ir`), then typed and turned into
//! Nock (`check`, `types`). Names, nouns, expressions and types are all interned, so equality is
//! that of two numbers, and relations between types can be remembered.

mod aura;
mod axis;
mod check;
mod constant;
mod error;
mod image;
mod intern;
mod ir;
mod limits;
mod lower;
mod print;
mod syntax;
mod treap;
mod types;

use foldhash::{HashMap, HashSet};
use vere_noun::{Heap, Noun};

pub use error::Error;
pub use image::ImageError;
pub use print::PrintError;
pub use types::Type;

use constant::{Const, Consts};
use error::{Fault, File, Outcome};
use intern::Interner;
use ir::{Expr, Exprs, Face};
use limits::Budget;
use types::Kind;
use types::find::{ArmIndex, Query, Search};

/// The version of Hoon that is compiled.
pub const KELVIN: u32 = 135;

/// One Hoon expression.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    /// What errors call the file.
    pub name: &'a str,
    /// Its path in Hoon, such as `/app/notes/hoon`, which traces show and `%` stands for.
    pub path: &'a str,
    /// A byte-order mark and CRLF are accepted.
    pub text: &'a str,
    /// Whether calls and crashes get `%spot` hints, so that a trace shows their lines.
    pub traced: bool,
}

/// Compiles Hoon against the types of subjects, and prints values by their types.
///
/// It keeps all that it has seen. A host that runs for long should open a new one now and then,
/// and carry its types over with [`save`](Self::save) and [`load`](Self::load).
pub struct Compiler {
    consts: Consts,
    exprs: Exprs,
    types: Interner<Kind>,
    files: Vec<File>,
    base: image::Base,
    memo: Memo,
    job: Job,
    budget: Budget,
}

/// What has been worked out.
#[derive(Default)]
struct Memo {
    /// What each hold unfolds to.
    products: HashMap<Type, Type>,
    nests: types::nest::Answers,
    /// By type, query, and whether types were being checked.
    searches: HashMap<(Type, Query, bool), Search>,
    arms: HashMap<Expr, ArmIndex>,
    /// By core and arm.
    formulas: HashMap<(Type, Expr), Const>,
    /// The cores with which each wet arm has been checked, or is being.
    wet_calls: HashSet<(Type, Expr)>,
    reflections: HashMap<Type, Const>,
}

/// What is going on.
#[derive(Default)]
struct Job {
    is_checking: bool,
    is_tracing: bool,
    open_holds: HashSet<Type>,
    open_aliases: HashSet<Type>,
    open_formulas: HashSet<(Type, Expr)>,
    open_wet_arms: usize,
    open_nests: usize,
    landmarks_passed: u32,
}

impl Default for Compiler {
    fn default() -> Compiler {
        Compiler::new()
    }
}

impl Compiler {
    pub fn new() -> Compiler {
        Compiler {
            consts: Consts::default(),
            exprs: Exprs::default(),
            types: types::table(),
            files: Vec::new(),
            base: image::Base::NONE,
            memo: Memo::default(),
            job: Job::default(),
            budget: Budget::default(),
        }
    }

    /// The type of the source's value, and the formula that makes it from a subject of that type.
    pub fn compile<'h>(
        &mut self,
        subject: Type,
        source: Source<'_>,
        heap: &'h Heap,
    ) -> Result<(Type, Noun<'h>), Error> {
        let (ty, formula) = self.run(source.text.len(), |c| {
            if source.text.len() > limits::SOURCE_BYTES {
                return Err(Fault::new(format!(
                    "{} is over the limit of 16 MiB",
                    source.name
                )));
            }
            let text = source
                .text
                .trim_start_matches('\u{feff}')
                .replace("\r\n", "\n");
            let number = c.files.len();
            c.files.push(File::new(source.name, source.path, text));
            let hoon = syntax::parse(
                &c.files[number],
                number as u32,
                &mut c.consts,
                &mut c.budget,
            )?;
            let expr = lower::lower(&hoon, &mut c.consts, &mut c.exprs, &mut c.budget)?;
            c.job.is_tracing = source.traced;
            c.generate(subject, Type::NOUN, expr)
        })?;
        Ok((ty, self.consts.export(formula, heap)))
    }

    /// The type of `name=value`.
    pub fn named(&mut self, name: &str, value: Type) -> Type {
        let name = self.consts.term(name);
        self.face(Face::Name(name), value)
    }

    /// Fails, saying why, unless every value of the type `have` is one of the type `need`.
    pub fn check_nest(&mut self, need: Type, have: Type) -> Result<(), Error> {
        self.run(0, |c| c.require(need, have))
    }

    /// Does one job, within the limits for a source of that size.
    fn run<T: Send>(
        &mut self,
        source_bytes: usize,
        work: impl FnOnce(&mut Self) -> Outcome<T> + Send,
    ) -> Result<T, Error> {
        let result = limits::on_large_stack(|| {
            self.budget = Budget::new(source_bytes);
            self.job = Job::default();
            self.job.is_checking = true;
            work(self)
        });
        result.map_err(|fault| {
            // These were taken on trust while they were being checked.
            self.memo.nests.settle();
            self.memo.wet_calls.clear();
            self.memo.searches.clear();
            fault.render(&self.files)
        })
    }
}

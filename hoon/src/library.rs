//! The standard library, and running a program against it.

use vere_nock::{Crash, Machine, Mote};
use vere_noun::{Heap, Mismatch, Noun, Root};

use crate::{Compiler, Error, PrintError, Source, Type};

/// The library's type, for [`Compiler::open`].
pub const LIBRARY_TYPE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/library.type"));
/// The jam of a formula that makes the library from any subject. Running it binds the jets.
pub const LIBRARY_FORMULA: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/library.jam"));

/// The most of a source line that a frame of a trace shows.
const LINE_CHARACTERS: usize = 60;
/// Of a longer trace, this many frames at each end are kept.
const END_FRAMES: usize = 32;

/// Why a program has no value to show.
#[derive(Debug, thiserror::Error)]
pub enum EvalError {
    #[error("{0}")]
    Rejected(#[from] Error),
    /// With the trace as a list of tanks, innermost first.
    #[error("crashed (%{})", .mote.term())]
    Crashed { mote: Mote, tang: Root },
    #[error("{0}")]
    Unprintable(#[from] PrintError),
}

/// The standard library in one machine's heap, with a compiler that knows its type.
pub struct Library {
    compiler: Compiler,
    ty: Type,
    value: Root,
}

impl Library {
    /// Fails only if the machine is out of memory or interrupted.
    pub fn new(machine: &mut Machine) -> Result<Library, EvalError> {
        let heap = machine.heap();
        let crashed = |heap: &Heap, mote| EvalError::Crashed {
            mote,
            tang: heap.root(0),
        };
        let formula = heap
            .cue(LIBRARY_FORMULA)
            .map_err(|_| crashed(heap, Mote::Meme))?;
        let (subject, formula) = (heap.root(0), heap.root(formula));
        let value = machine.nock(&subject, &formula);
        let value = value.map_err(|crash| crashed(machine.heap(), crash.mote))?;
        let (compiler, ty) = Compiler::open(LIBRARY_TYPE).expect("the build made this image");
        Ok(Library {
            compiler,
            ty,
            value,
        })
    }

    /// Compiles and runs a program, and gives its value as the `$tank` that the dojo would show.
    pub fn eval(&mut self, machine: &mut Machine, source: Source<'_>) -> Result<Root, EvalError> {
        match self.run(machine, source)? {
            (ty, Ok(value)) => {
                let heap = machine.heap();
                Ok(heap.root(self.compiler.print(ty, heap.get(&value))?))
            }
            (_, Err(crash)) => {
                let tang = self.tang(machine, &crash, source);
                let (mote, tang) = (crash.mote, tang.unwrap_or_else(|| machine.heap().root(0)));
                Err(EvalError::Crashed { mote, tang })
            }
        }
    }

    fn run(
        &mut self,
        machine: &mut Machine,
        source: Source<'_>,
    ) -> Result<(Type, Result<Root, Crash>), Error> {
        let (ty, formula) = self.compiler.compile(self.ty, source, machine.heap())?;
        let formula = machine.heap().root(formula);
        Ok((ty, machine.nock(&self.value, &formula)))
    }

    /// A trace as the library's `+mook` renders it, but with source lines for places in the program.
    fn tang(&mut self, machine: &mut Machine, crash: &Crash, source: Source<'_>) -> Option<Root> {
        let mook = Source {
            text: "mook",
            ..source
        };
        let mook = self.run(machine, mook).ok()?.1.ok()?;
        let heap = machine.heap();
        let mut frames: Vec<Noun<'_>> = heap.get(&crash.trace).items().flatten().collect();
        if let Some(skipped @ 2..) = frames.len().checked_sub(2 * END_FRAMES) {
            let note = heap.cell("lose", format!("[skipped {skipped} frames]").as_str());
            frames.splice(END_FRAMES..END_FRAMES + skipped, [note]);
        }
        for frame in &mut frames {
            if let Ok(line) = source_line(*frame, source) {
                *frame = heap.cell("lose", line.as_str());
            }
        }
        let tone = heap.root((2, heap.list(frames)));
        let toon = machine.slam(&mook, &tone).ok()?;
        let heap = machine.heap();
        Some(heap.root(heap.get(&toon).tail().ok()?))
    }
}

/// For a `%spot` frame: the file, line and column, and the text there.
fn source_line(frame: Noun<'_>, source: Source<'_>) -> Result<String, Mismatch> {
    let [tag, path, start, _] = frame.tuple()?;
    let own_path = source.path.split('/').filter(|part| !part.is_empty());
    if !tag.is("spot") || path != frame.heap().list(own_path) {
        return Err(Mismatch);
    }
    let (line, column) = (start.head()?.u64()?, start.tail()?.u64()?);
    let text = source.text.lines().nth((line as usize).wrapping_sub(1));
    let text = text.and_then(|text| text.get((column as usize).wrapping_sub(1)..));
    let text: String = text
        .ok_or(Mismatch)?
        .chars()
        .take(LINE_CHARACTERS)
        .collect();
    Ok(format!("{}:{line}:{column}: {text}", source.name))
}

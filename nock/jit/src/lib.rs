//! Machine code for hot Nock, through Cranelift.
//!
//! The machine chooses what to compile and lowers it; this crate sees no nouns and no heap. It is a
//! crate of its own so that what runs Nock during a build need not build Cranelift.
//!
//! ```
//! let heap = vere_noun::Heap::new(1 << 30).unwrap();
//! let mut machine = vere_nock::Machine::new(heap, []).unwrap();
//! vere_jit::enable(&mut machine);
//! ```

mod calls;
mod cells;
mod code;
mod function;
mod insts;
mod live;
mod math;
mod path;
mod stubs;

use std::panic::{AssertUnwindSafe, catch_unwind};

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use vere_nock::Machine;
use vere_nock::native::{Backend, Compiled, Job, Layout, Stubs, Urgency};

use code::Code;

/// Has the machine compile its hot formulas, on another thread. On a processor that Cranelift does
/// not know, or where memory cannot be made executable, the bytecode goes on alone.
pub fn enable(machine: &mut Machine) {
    machine.use_backend(Box::new(Cranelift::default()), Urgency::WhenHot);
}

/// Has the machine compile each formula on its `calls`th call, and wait for that. It is for tests.
pub fn force(machine: &mut Machine, calls: u32) {
    let backend = Cranelift {
        verifies: cfg!(debug_assertions),
        ..Cranelift::default()
    };
    machine.use_backend(Box::new(backend), Urgency::AfterCalls(calls));
}

#[derive(Default)]
struct Cranelift {
    isa: Option<OwnedTargetIsa>,
    scratch: code::Scratch,
    /// Whether Cranelift checks what it is given, which takes longer than compiling it.
    verifies: bool,
}

fn host(verifies: bool) -> Result<OwnedTargetIsa, String> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", "speed"),
        // It would move the work of paths that are never taken ahead of a loop.
        ("enable_licm", "false"),
        ("enable_verifier", if verifies { "true" } else { "false" }),
        // It holds the machine's address.
        ("enable_pinned_reg", "true"),
        // Tail calls need them.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        ("is_pic", "false"),
    ] {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    let isa = cranelift_native::builder()?.finish(settings::Flags::new(flags));
    isa.map_err(|error| error.to_string())
}

impl Cranelift {
    fn code(&mut self) -> Result<Code<'_>, String> {
        let isa = self.isa.take().map_or_else(|| host(self.verifies), Ok)?;
        Code::new(self.isa.insert(isa).clone(), &mut self.scratch)
    }
}

impl Backend for Cranelift {
    fn stubs(&mut self, layout: &Layout) -> Result<Stubs, String> {
        stubs::make(self.code()?, layout)
    }

    fn compile(&mut self, layout: &Layout, job: &Job) -> Result<Compiled, String> {
        // A bug in compiling one unit need cost no more than that unit's speed.
        let compile = AssertUnwindSafe(|| function::compile(self.code()?, layout, job));
        catch_unwind(compile).unwrap_or_else(|_| {
            self.scratch = code::Scratch::default();
            Err("a bug in vere".into())
        })
    }
}

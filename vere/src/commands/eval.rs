//! `vere eval`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use vere_hoon::{EvalError, Library};
use vere_nock::{Machine, Mote};
use vere_noun::Printed;
use vere_pill::{Goof, Kernel, wash};

use super::pill::PillFile;
use crate::engine::cache::{self, Key};
use crate::engine::{self, Memory, profile};
use crate::output;
use crate::source::Source;

/// The most text that a value is printed with.
const OUTPUT_BYTES: usize = 256 << 20;

#[derive(clap::Args)]
pub struct Args {
    /// The Hoon; stdin if not given
    file: Option<PathBuf>,
    /// A pill whose compiler and library to use, in place of the built-in ones; an ivory pill
    /// starts fastest
    #[arg(long)]
    pill: Option<PathBuf>,
    /// Run jets against their Nock, and fail if one differs
    #[arg(long)]
    check_jets: bool,
    #[command(flatten)]
    memory: Memory,
    #[command(flatten)]
    pub tuning: engine::Tuning,
}

pub fn run(args: Args) -> Result<()> {
    match args.pill.as_deref() {
        Some(pill) if pill.as_os_str() != "starter" => with_pill(&args, pill),
        _ => built_in(&args),
    }
}

fn columns() -> usize {
    let window = rustix::termios::tcgetwinsize(io::stdout()).ok();
    let columns = window.map(|size| size.ws_col);
    columns.filter(|&columns| columns > 0).unwrap_or(80).into()
}

fn with_pill(args: &Args, pill: &Path) -> Result<()> {
    let file = PillFile::obtain(Some(pill), None, false)?;
    let source = Source::read(args.file.as_deref())?;
    let mut kernel = start(args, file)?;
    let value = kernel.eval(&source.text, columns());
    let value = value.map_err(|why| anyhow!("{}: {}", source.name, args.memory.explain(&why)));
    profile::name_arms(kernel.machine(), Some(kernel.core()));
    finish(args, value, kernel.machine())
}

/// A pill's kernel, from the compile cache if it is there, and before any of the user's code.
fn start(args: &Args, file: PillFile) -> Result<Kernel> {
    let (began, mut heap) = (Instant::now(), args.memory.heap()?);
    let key = Key::new("eval", [file.bytes()]).filter(|_| !args.check_jets);
    if let Some(snapshot) = key.as_ref().and_then(|key| key.read(&heap)) {
        // None of it is garbage, so no collection need look at it.
        heap.seal(&snapshot);
        return Ok(Kernel::restore(engine::machine(heap, false)?, &snapshot)?);
    }
    let machine = engine::machine(heap, args.check_jets)?;
    let pill = file.parse(machine.heap())?;
    if pill.format() != "ivory" && io::stderr().is_terminal() {
        output::note("This pill must first build its kernel. An ivory pill starts at once.");
    }
    let kernel = file.named(pill.start(machine))?;
    match (engine::unbound_warning(kernel.machine()), key) {
        (Some(warning), _) => output::note(warning),
        (None, Some(key)) if cache::is_worth_keeping(began) => {
            key.write(kernel.heap().get(&kernel.snapshot()))
        }
        _ => {}
    }
    Ok(kernel)
}

fn built_in(args: &Args) -> Result<()> {
    let file = Source::read(args.file.as_deref())?;
    let mut machine = engine::machine(args.memory.heap()?, args.check_jets)?;
    let source = |traced| vere_hoon::Source {
        name: &file.name,
        path: "/eval",
        text: &file.text,
        traced,
    };
    let mut library = Library::new(&mut machine).map_err(|error| anyhow!("the library {error}"))?;
    let mut tank = library.eval(&mut machine, source(false));
    // Hints for a trace can be seen by a program, and keep its tail calls on the stack. So they go
    // in only to explain a crash, which is sure to happen again.
    if is_exit(&tank) {
        machine.on_slog(|_, _| {});
        let again = library.eval(&mut machine, source(true));
        tank = if is_exit(&again) { again } else { tank };
    }
    let heap = machine.heap();
    let value = match tank {
        Ok(tank) => Ok(wash(heap.get(&tank), columns(), OUTPUT_BYTES)),
        Err(EvalError::Rejected(error)) => Err(error.into()),
        Err(EvalError::Crashed { mote, tang }) => {
            let failure = Goof { mote, tang }.failure(heap);
            Err(anyhow!("{}: {}", file.name, args.memory.explain(&failure)))
        }
        Err(EvalError::Unprintable(error)) => Err(anyhow!("{}: {error}", file.name)),
    };
    profile::name_arms(&machine, None);
    finish(args, value, &machine)
}

fn is_exit<T>(result: &Result<T, EvalError>) -> bool {
    matches!(result, Err(EvalError::Crashed { mote, .. }) if *mote == Mote::Exit)
}

fn finish(args: &Args, value: Result<Printed>, machine: &Machine) -> Result<()> {
    if let Ok(value) = &value {
        output::result(&value.text)?;
    }
    if args.check_jets {
        engine::report_jets(machine)?;
    }
    ensure!(value?.whole, "the value is too long to print whole");
    Ok(())
}

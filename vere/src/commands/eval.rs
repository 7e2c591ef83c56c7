//! `vere eval`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};

use super::pill::PillFile;
use crate::engine::{self, Memory};
use crate::output;
use crate::source::Source;

#[derive(clap::Args)]
pub struct Args {
    /// The Hoon; stdin if not given
    file: Option<PathBuf>,
    /// The pill whose compiler and library to use; an ivory pill starts fastest
    #[arg(long)]
    pill: Option<PathBuf>,
    /// Run jets against their Nock, and fail if one differs
    #[arg(long)]
    check_jets: bool,
    #[command(flatten)]
    memory: Memory,
}

pub fn run(args: Args) -> Result<()> {
    let file = PillFile::read(args.pill.as_deref(), "an ivory")?;
    let source = Source::read(args.file.as_deref())?;
    let machine = engine::machine(args.memory.heap()?, args.check_jets)?;
    let pill = file.parse(machine.heap())?;
    if pill.format() != "ivory" && io::stderr().is_terminal() {
        output::note("This pill must first build its kernel. An ivory pill starts at once.");
    }
    let mut kernel = file.named(pill.start(machine))?;
    drop(file);
    if let Some(warning) = engine::unbound_warning(kernel.machine()) {
        output::note(warning);
    }

    let window = rustix::termios::tcgetwinsize(io::stdout()).ok();
    let columns = window
        .map(|size| size.ws_col)
        .filter(|&columns| columns > 0);
    let value = kernel.eval(&source.text, columns.unwrap_or(80).into());
    if let Ok(value) = &value {
        output::result(&value.text)?;
    }
    if args.check_jets {
        engine::report_jets(kernel.machine())?;
    }
    let value = value.map_err(|why| anyhow!("{}: {}", source.name, args.memory.explain(&why)))?;
    ensure!(value.whole, "the value is too long to print whole");
    Ok(())
}

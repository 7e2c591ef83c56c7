//! `vere nock`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use vere_noun::Style;
use vere_pill::Failure;

use crate::engine::{self, Memory};
use crate::output;
use crate::source::Source;

/// A small noun that shares its parts can have a text of any length.
const PRODUCT_BYTES: usize = 256 << 20;
const TRACE_FRAMES: usize = 32;
const FRAME_BYTES: usize = 256;

#[derive(clap::Args)]
pub struct Args {
    /// The noun [subject formula], as text; stdin if not given
    file: Option<PathBuf>,
    #[command(flatten)]
    memory: Memory,
    #[command(flatten)]
    pub tuning: engine::Tuning,
}

pub fn run(args: Args) -> Result<()> {
    let Source { name, text } = Source::read(args.file.as_deref())?;
    let mut machine = engine::machine(args.memory.heap()?, false)?;
    let heap = machine.heap();
    let noun = heap.parse(&text).with_context(|| name.clone())?;
    let Ok((subject, formula)) = noun.cell() else {
        bail!("{name} holds an atom; write [subject formula], such as [41 4 0 1]");
    };
    let (subject, formula) = (heap.root(subject), heap.root(formula));
    match machine.nock(&subject, &formula) {
        Ok(product) => {
            let product = machine.heap().get(&product);
            let printed = product.print(Style::Plain, PRODUCT_BYTES);
            output::result(&printed.text)?;
            let limit = output::size(PRODUCT_BYTES as u64);
            ensure!(printed.whole, "the product was cut off at {limit}");
            Ok(())
        }
        Err(crash) => {
            // With no kernel there is no `+mook`, so the innermost frames are shown as nouns.
            let frames = machine.heap().get(&crash.trace).items().flatten();
            let frames = frames.take(TRACE_FRAMES);
            let mut trace: Vec<String> = frames
                .map(|frame| frame.print(Style::Readable, FRAME_BYTES).text)
                .collect();
            trace.reverse();
            let mote = crash.mote;
            bail!("{name}: {}", args.memory.explain(&Failure { mote, trace }))
        }
    }
}

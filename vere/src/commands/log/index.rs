//! `vere log index`.

use std::path::PathBuf;
use std::{io, process, thread};

use anyhow::Result;
use serde_json::json;
use vere_persistence::Pier;
use vere_persistence::index::Index;

use crate::{output, progress};

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Run this much more nicely, and end when the ship that holds our stdin does
    #[arg(long, value_name = "NICENESS", hide = true)]
    for_ship: Option<u8>,
}

pub fn run(args: Args) -> Result<()> {
    if let Some(niceness) = args.for_ship {
        thread::Builder::new().spawn(|| {
            let _ = io::copy(&mut io::stdin(), &mut io::sink());
            process::exit(1)
        })?;
        let _ = rustix::process::nice(niceness.into());
    }
    let (pier, bar) = (Pier::open(&args.pier)?, progress::bar("index", 0, 1));
    let indexed = Index::update(&pier, |done, segments| {
        bar.set_length(segments);
        bar.set_position(done);
    });
    bar.finish_and_clear();
    let indexed = indexed?;
    let report = json!({"last_event": indexed.last_event, "index_bytes": indexed.bytes});
    output::report(&report, args.json)
}

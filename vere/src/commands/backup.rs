//! `vere backup`. It takes no lock and changes nothing in the pier, so the ship may be running.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::json;
use vere_noun::Ship;
use vere_persistence::Pier;

use crate::{output, progress, signals};

/// Files of `.urb` that the pier's copy makes itself, or that belong to one run.
const LEFT_OUT: [&str; 6] = [
    "identity",
    "replica",
    "lock",
    "standby",
    "daemon.log",
    "prune.",
];

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    /// The folder for the copy, which is a pier; it must be new or empty
    dir: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let activity = signals::watch(false, 1)?;
    let pier = Pier::open(&args.pier)?;
    Pier::check_vacant(&args.dir)?;
    let bar = progress::bar("backup", 0, pier.last_event()?);
    let progress = |event| {
        bar.set_position(event);
        !activity.is_stopping()
    };
    let copy = pier.backup(&args.dir, progress, |urb| copy_notes(pier.path(), urb));
    bar.finish_and_clear();
    let copy = copy.with_context(|| format!("no backup was made in {:?}", args.dir))?;

    let (ship, sizes) = (Ship(copy.identity().ship), copy.sizes()?);
    let (last, bytes) = (copy.last_event()?, sizes.log_bytes + sizes.snapshot_bytes);
    output::result(match args.json {
        true => json!({
            "ship": ship.to_string(),
            "first_event": copy.first_event()?,
            "last_event": last,
            "snapshot_event": copy.snapshots()?.first().map(|saved| saved.event),
            "bytes": bytes,
        })
        .to_string(),
        false => {
            let (size, dir) = (output::size(bytes), &args.dir);
            format!("copied {ship}, as of event {last}, to {dir:?} ({size}, verified)")
        }
    })?;
    if copy.is_replicated()? {
        output::note(
            "The copy holds the ship's keys. It runs only with its cluster, and catches up from it.",
        );
    } else if !copy.identity().fake {
        output::note(
            "The copy holds the ship's keys. Once the original has gone on, run the copy only \
            with --offline: on the network it would be out of step with other ships.",
        );
    }
    Ok(())
}

/// Copies the other files that say something of the ship, such as that it is a fork.
fn copy_notes(pier: &Path, to: &Path) -> Result<()> {
    let urb = pier.join(".urb");
    for entry in fs::read_dir(&urb).with_context(|| format!("cannot list {urb:?}"))? {
        let entry = entry?;
        let (name, path) = (entry.file_name(), entry.path());
        let text = name.to_string_lossy();
        let is_left_out = LEFT_OUT.iter().any(|start| text.starts_with(start));
        if is_left_out || text.ends_with(".new") || !path.is_file() {
            continue;
        }
        match fs::copy(&path, to.join(&name)) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            copied => drop(copied.with_context(|| format!("cannot copy {path:?}"))?),
        }
    }
    Ok(())
}

//! `vere fork`. The original may be running, and only its prunes are held off.

use std::fs::OpenOptions;
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::json;
use vere_noun::Ship;
use vere_persistence::{Pier, Sealed};

use crate::engine::Memory;
use crate::{output, past, ship, signals};

/// A pier is a fork while `.urb` has a file of this name. What it says is only for people.
pub(super) const MARKER: &str = "fork";

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    /// The folder to make the copy in; it must be new or empty
    new: PathBuf,
    /// The copy's last event [default: the newest]
    #[arg(long, value_name = "N")]
    at: Option<u64>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    memory: Memory,
}

#[derive(clap::Args, Clone)]
#[group(id = "fork")]
pub struct Options {
    /// Let a copy made by `vere fork` use the network, though that can cut the ship off from its
    /// peers until a breach
    #[arg(long, conflicts_with = "offline")]
    force_online: bool,
    /// The ship is a fork that must reach no other ship, even on this machine.
    #[arg(skip)]
    pub is_isolated: bool,
}

pub fn run(args: Args) -> Result<()> {
    let pier = Pier::open(&args.pier)?;
    Pier::check_vacant(&args.new)?;
    let _unpruned = pier.keep_history()?;
    let activity = signals::watch(false, 1)?;
    let mut state = past::state_after(&pier, args.at, args.memory, &activity)?;
    let (event, mug) = (state.event, state.kernel.mug());
    let sealed = Sealed {
        extent: state.seal(),
        heap: state.kernel.heap(),
        event,
        mug,
    };
    let first = pier.first_event()?;
    let records = (first..=event).zip(pier.read(first)?).map(|(_, record)| {
        ensure!(!activity.is_stopping(), "interrupted; no pier was made");
        Ok(record?)
    });
    let mark = |urb: &Path| write_marker(urb, &format!("as it was after event {event}"));
    let fork = Pier::create_from(&args.new, pier.identity(), Some(sealed), records, mark)?;

    let report = json!({
        "pier": args.new.to_string_lossy(),
        "ship": Ship(pier.identity().ship).to_string(),
        "first_event": fork.first_event()?,
        "event": event,
        "mug": output::mug(mug),
    });
    output::note("vere: the copy stays offline, unless it is run with --force-online");
    output::report(&report, args.json)
}

/// Makes a fork of the pier whose `.urb` this is.
pub(super) fn write_marker(urb: &Path, when: &str) -> Result<()> {
    let path = &urb.join(MARKER);
    let text = format!(
        "This pier is a copy of a ship {when}.\n\
        While this file is here, it runs offline unless --force-online is given.\n"
    );
    let mut options = OpenOptions::new();
    let file = options.write(true).create_new(true).mode(0o600).open(path);
    let written = file.and_then(|mut file| file.write_all(text.as_bytes()));
    written.with_context(|| format!("cannot write {path:?}"))
}

/// Peers remember what a ship has told them, so a second or an older copy must not reach them.
pub fn keep_offline(pier: &Pier, options: &mut ship::Options) -> Result<()> {
    let marker = pier.path().join(".urb").join(MARKER);
    let is_fork = marker.try_exists();
    if !is_fork.with_context(|| format!("cannot look for {marker:?}"))? {
        return Ok(());
    }
    if options.fork.force_online {
        output::note("warning: this pier is a fork, and is forced online; do not run the original");
        return Ok(());
    }
    output::note("vere: this pier is a fork, so it stays offline; --force-online overrides that");
    (options.offline, options.fork.is_isolated) = (true, true);
    Ok(())
}

//! `vere log`. It takes no lock, so the ship may be running.

use std::path::PathBuf;

use anyhow::{Result, bail};
use serde_json::{Value, json};
use vere_nock::Mote;
use vere_noun::{Date, Heap, Noun};
use vere_persistence::{Pier, Record};
use vere_pill::Goof;

use crate::engine::Memory;
use crate::secrets::{HIDDEN, censor};
use crate::{event, output};

/// A listing starts a new heap after this much, since it has no machine to collect the old one.
const GARBAGE_BYTES: u64 = 16 << 20;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a line for each event
    List(List),
    /// Print one event, with its secrets hidden
    Show(Show),
}

#[derive(clap::Args)]
pub struct List {
    pier: PathBuf,
    /// The first event to list
    #[arg(long, value_name = "N", default_value_t = 1)]
    from: u64,
    /// The last event to list
    #[arg(long, value_name = "N")]
    to: Option<u64>,
    /// List only the newest N events
    #[arg(long, value_name = "N", conflicts_with_all = ["from", "to"])]
    last: Option<u64>,
    /// Print a JSON object for each event
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct Show {
    pier: PathBuf,
    /// The event's number; the newest if not given
    event: Option<u64>,
    /// Show private keys, entropy, passwords and cookies too
    #[arg(long)]
    secrets: bool,
    /// The most text to print of the event
    #[arg(long, value_name = "SIZE", default_value = "64KiB", value_parser = limit)]
    limit: usize,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn limit(text: &str) -> Result<usize, &'static str> {
    match parse_size::parse_size(text) {
        Ok(bytes) if bytes <= 64 << 20 => Ok(bytes as usize),
        _ => Err("write a size such as 1MiB, up to 64MiB"),
    }
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::List(args) => list(args),
        Command::Show(args) => show(args),
    }
}

fn list(args: List) -> Result<()> {
    let pier = Pier::open(&args.pier)?;
    let from = match args.last {
        Some(count) => pier.last_event()?.saturating_sub(count) + 1,
        None => args.from.max(1),
    };
    let mut heap = Memory::DEFAULT.heap()?;
    for (_, record) in (from..=args.to.unwrap_or(u64::MAX)).zip(pier.read(from)?) {
        let record = record?;
        if heap.used_bytes() > GARBAGE_BYTES {
            heap = Memory::DEFAULT.heap()?;
        }
        let fields = describe(&record, dated(&pier, &heap, &record)?);
        if args.json {
            output::result(fields)?;
            continue;
        }
        let text = |name: &str| fields[name].as_str().unwrap_or("-");
        // To the second. What follows a second `..` is the fraction.
        let time: Vec<&str> = text("time").split("..").take(2).collect();
        let (event, time, bytes) = (record.event, time.join(".."), record.jam.len());
        let (mug, wire, tag) = (text("mug"), text("wire"), text("tag"));
        output::result(format_args!(
            "{event:>7}  {mug}  {time:21} {bytes:>8} B  {wire} {tag}"
        ))?;
    }
    Ok(())
}

/// The date and the `[wire card]` of an event. Those of the lifecycle have neither.
fn dated<'h>(pier: &Pier, heap: &'h Heap, record: &Record) -> Result<Option<(Date, Noun<'h>)>> {
    if record.event <= pier.identity().lifecycle {
        return Ok(None);
    }
    let parts = event::cue(heap, record)?.cell();
    match parts.and_then(|(date, ovum)| Ok((Date(date.atom()?.u128()?), ovum))) {
        Ok(parts) => Ok(Some(parts)),
        Err(_) => bail!("event {} is not [date wire card]", record.event),
    }
}

fn describe(record: &Record, dated: Option<(Date, Noun<'_>)>) -> Value {
    let (date, ovum) = dated.unzip();
    json!({
        "event": record.event,
        "mug": output::mug(record.mug),
        "time": date.map(|date| date.to_string()),
        "wire": ovum.map(event::wire),
        "tag": ovum.map_or("lifecycle".into(), event::tag),
        "bytes": record.jam.len(),
    })
}

fn show(args: Show) -> Result<()> {
    let pier = Pier::open(&args.pier)?;
    let number = args.event.map_or_else(|| pier.last_event(), Ok)?;
    let record = pier.read(number)?.next().transpose()?;
    let Some(record) = record.filter(|record| record.event == number) else {
        bail!(
            "there is no event {number}: the log has events 1 to {}",
            pier.last_event()?
        );
    };
    let heap = Memory::DEFAULT.heap()?;
    let dated = dated(&pier, &heap, &record)?;
    let mut fields = describe(&record, dated);
    let card = match dated {
        Some((_, ovum)) => ovum.tail().unwrap_or(ovum),
        None => event::cue(&heap, &record)?,
    };
    // A failed event is shown as its mote and its `[wire card]`, with the trace as text below.
    let crud = card.tuple().ok().filter(|[tag, _, _]| tag.is("crud"));
    let crud = crud.and_then(|[_, goof, ovum]| Some((goof.cell().ok()?, ovum)));
    let mut shown = crud.map_or(card, |((mote, _), ovum)| heap.cell(mote, ovum));
    let mut is_censored = false;
    if !args.secrets {
        // A character of a tape is two parts.
        let censored = censor(shown, 2 * args.limit + 64);
        (shown, is_censored) = (censored.noun, censored.changed);
    }
    let mut trace = Vec::new();
    if let Some(((_, tang), _)) = crud {
        shown = heap.cell("crud", shown);
        let (mote, tang) = (Mote::Exit, heap.root(tang));
        // A trace often quotes its event.
        trace = match is_censored {
            true => vec![HIDDEN.into()],
            false => Goof { mote, tang }.failure(&heap).trace,
        };
    }
    let printed = event::print_card(shown, args.limit);
    fields["card"] = printed.text.as_str().into();
    if args.json {
        fields["trace"] = crud.map(|_| trace.as_slice()).into();
    }
    output::report(&fields, args.json)?;
    if !args.json && !trace.is_empty() {
        output::result(format_args!("trace\n  {}", trace.join("\n  ")))?;
    }
    if is_censored && printed.text.contains(HIDDEN) {
        output::note("Secrets are hidden; --secrets shows them.");
    }
    if !printed.whole {
        output::note("The event is cut short; --limit shows more.");
    }
    Ok(())
}

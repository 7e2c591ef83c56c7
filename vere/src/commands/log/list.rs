//! `vere log list`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use anyhow::Result;
use vere_noun::Date;
use vere_persistence::Pier;
use vere_persistence::index::{Entry, Filter, Heading, Index};

use super::select::Selection;
use crate::json;
use crate::output::{self, Lines};

const FOLLOW_POLL: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    #[command(flatten)]
    selection: Selection,
    /// List only the oldest N of the events chosen
    #[arg(long, value_name = "N", conflicts_with = "last")]
    first: Option<u64>,
    /// List only the newest N of the events chosen
    #[arg(long, value_name = "N")]
    last: Option<u64>,
    /// Go on to list new events as they are logged
    #[arg(long, short)]
    follow: bool,
    /// Print a JSON object for each event
    #[arg(long)]
    json: bool,
}

struct Printer {
    lines: Lines,
    json: bool,
    /// How many more events to print.
    room: u64,
}

pub fn run(args: Args) -> Result<()> {
    let pier = Pier::open(&args.pier)?;
    let mut index = Index::open(&pier)?;
    let mut filter = args.selection.filter(&index)?;
    let mut printer = Printer {
        lines: Lines::new(),
        json: args.json,
        room: args.first.unwrap_or(u64::MAX),
    };
    let mut so_far = filter.clone();
    if args.follow {
        let (from, to, last) = (
            *filter.events.start(),
            *filter.events.end(),
            index.last_event()?,
        );
        (so_far.events, filter.events) = (from..=to.min(last), from.max(last + 1)..=to);
    }
    let listed = list(&mut index, so_far, args.last, &mut printer);
    let listed = listed.and(printer.lines.flush());
    index.close();
    match listed {
        Ok(()) if args.follow => follow(&pier, &filter, &mut printer),
        listed => listed,
    }
}

fn list(
    index: &mut Index,
    mut filter: Filter,
    newest: Option<u64>,
    printer: &mut Printer,
) -> Result<()> {
    if let Some(count) = newest {
        let Some((first, last)) = index.newest(&filter, count)? else {
            return Ok(());
        };
        filter.events = first..=last;
    }
    let mut printed = Ok(());
    if printer.room > 0 {
        index.list(&filter, |entry| {
            printed = printer.print(entry);
            match printed.is_ok() && printer.room > 0 {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            }
        })?;
    }
    printed
}

/// Follows the log, through stops and starts of its ship, until no more events can be chosen.
fn follow(pier: &Pier, filter: &Filter, printer: &mut Printer) -> Result<()> {
    let mut next = *filter.events.start();
    let mut records = pier.read(next)?;
    while next <= *filter.events.end() && printer.room > 0 {
        let Some(record) = records.next().transpose()? else {
            printer.lines.flush()?;
            if filter.until.is_some_and(|until| until <= Date::now()) {
                break;
            }
            thread::sleep(FOLLOW_POLL);
            continue;
        };
        next = record.event + 1;
        let heading = Heading::of(&record, pier.identity().lifecycle);
        if filter.passes(record.event, &heading) {
            printer.print(Entry::new(&record, &heading))?;
        }
    }
    printer.lines.flush()
}

impl Printer {
    fn print(&mut self, entry: Entry<'_>) -> Result<()> {
        self.room -= 1;
        if self.json {
            return self.lines.add(json_object(entry));
        }
        let (event, bytes, mug) = (entry.event, entry.bytes, output::mug(entry.mug));
        let Heading {
            time, wire, tag, ..
        } = entry.heading;
        let time = time.map_or("-".into(), |time| Date(time.0 >> 64 << 64).to_string());
        let wire = if wire.is_empty() { "-" } else { wire };
        (self.lines).add(format_args!(
            "{event:>7}  {mug}  {time:21} {bytes:>8} B  {wire} {tag}"
        ))
    }
}

/// It is written out by hand, because building a value for each event takes several times as long.
pub fn json_object(entry: Entry<'_>) -> String {
    let (event, bytes, mug) = (entry.event, entry.bytes, output::mug(entry.mug));
    let Heading {
        time, wire, tag, ..
    } = entry.heading;
    let time = time.map_or("null".into(), |time| format!("\"{time}\""));
    let wire = match wire.is_empty() {
        true => "null".into(),
        false => json::string(wire),
    };
    let tag = json::string(tag);
    format!(
        r#"{{"event":{event},"mug":"{mug}","time":{time},"wire":{wire},"tag":{tag},"bytes":{bytes}}}"#
    )
}

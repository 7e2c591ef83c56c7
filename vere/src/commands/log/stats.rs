//! `vere log stats`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};
use vere_noun::Date;
use vere_persistence::Pier;
use vere_persistence::index::{Index, Source, Tally};

use super::select::Selection;
use crate::output::{self, Lines};

/// How many sources and days the tables have, unless told.
const SOURCES: usize = 20;
const DAYS: usize = 31;

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    #[command(flatten)]
    selection: Selection,
    /// Show every source and day, not just the 20 largest and the 31 latest
    #[arg(long)]
    all: bool,
    /// Print one JSON object, with every source and day
    #[arg(long)]
    json: bool,
}

/// The events of one day, and the source that had most bytes on it.
struct Day<'a> {
    total: Tally,
    largest: (&'a Source, Tally),
}

pub fn run(args: Args) -> Result<()> {
    let pier = Pier::open(&args.pier)?;
    let mut index = Index::open(&pier)?;
    let filter = args.selection.filter(&index)?;
    let sources = index.sources(&filter);
    index.close();
    let sources = sources?;
    let days = by_day(&sources);
    let total: Tally = sources.iter().map(Source::total).sum();
    let mut report = json!({
        "events": total.events,
        "bytes": total.bytes,
        "first_event": pier.first_event()?,
        "log_bytes": pier.sizes()?.log_bytes,
    });
    if args.json {
        let source = |source: &Source| source_json(source, source.total());
        let day = |(day, Day { total, largest }): (&Option<Date>, &Day<'_>)| {
            json!({
                "day": day.map(|day| day.to_string()),
                "events": total.events,
                "bytes": total.bytes,
                "largest": source_json(largest.0, largest.1),
            })
        };
        report["sources"] = sources.iter().map(source).collect();
        report["days"] = days.iter().map(day).collect();
        return output::result(report);
    }
    output::report(&report, false)?;

    let limit = |rows: usize| if args.all { usize::MAX } else { rows };
    let mut rows: Vec<_> = sources.iter().map(|it| (it.total(), label(it))).collect();
    if rows.len() > limit(SOURCES) {
        let rest = rows.split_off(SOURCES);
        let label = format!("({} more; --all shows them)", rest.len());
        rows.push((rest.iter().map(|row| row.0).sum(), label));
    }
    table("source", &rows, total)?;

    let row = |(day, found): (&Option<Date>, &Day<'_>)| {
        let day = day.map_or("undated".into(), |day| day.to_string());
        (found.total, format!("{day:12}  {}", label(found.largest.0)))
    };
    let mut rows: Vec<_> = days.iter().map(row).collect();
    if rows.len() > limit(DAYS) {
        let earlier: Vec<_> = rows.drain(..rows.len() - DAYS).collect();
        let label = format!("({} earlier; --all shows them)", earlier.len());
        rows.insert(0, (earlier.iter().map(|row| row.0).sum(), label));
    }
    table("day (UTC)     largest source", &rows, total)
}

fn by_day(sources: &[Source]) -> BTreeMap<Option<Date>, Day<'_>> {
    let mut days = BTreeMap::new();
    for source in sources {
        for (day, tally) in source.days() {
            let day = days.entry(day).or_insert(Day {
                total: Tally::default(),
                largest: (source, tally),
            });
            day.total += tally;
            if tally.bytes > day.largest.1.bytes {
                day.largest = (source, tally);
            }
        }
    }
    days
}

fn source_json(source: &Source, tally: Tally) -> Value {
    json!({
        "wire": source.wire(),
        "tag": source.tag(),
        "events": tally.events,
        "bytes": tally.bytes,
    })
}

fn label(source: &Source) -> String {
    let wire = source.wire().unwrap_or("-".into());
    format!("{wire} {}", source.tag())
}

fn table(heading: &str, rows: &[(Tally, String)], total: Tally) -> Result<()> {
    let Some(largest) = rows.iter().map(|row| row.0.bytes).max() else {
        return Ok(());
    };
    let mut lines = Lines::new();
    lines.add(format_args!(
        "\n{:>10}  {:>11}  {:>6}  {:20}  {heading}",
        "events", "size", "share", ""
    ))?;
    for (Tally { events, bytes, .. }, label) in rows {
        let (size, share) = (
            output::size(*bytes),
            output::share(*bytes, largest, total.bytes),
        );
        lines.add(format_args!("{events:>10}  {size:>11}  {share}  {label}"))?;
    }
    lines.flush()
}

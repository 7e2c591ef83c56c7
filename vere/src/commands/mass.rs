//! `vere mass`. The state is loaded from the pier, so a running ship is not held up.

use std::cmp::Reverse;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use vere_noun::Scale;
use vere_persistence::Pier;

use crate::engine::Memory;
use crate::mass::{self, Part};
use crate::ship::Task;
use crate::{output, past, signals};

#[derive(clap::Args)]
pub struct Args {
    pub pier: PathBuf,
    /// Weigh the state as it was after this event
    #[arg(long, value_name = "N")]
    pub at: Option<u64>,
    /// Show every part that the kernel labels
    #[arg(long)]
    pub all: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub memory: Memory,
}

pub fn run(args: Args) -> Result<()> {
    let pier = Pier::open(&args.pier)?;
    let (event, kernel, rest_bytes) = weigh(&pier, &args)?;
    let total = rest_bytes + kernel.as_ref().map_or(0, |kernel| kernel.bytes);
    let mut report = json!({
        "event": event,
        "state_bytes": total,
        "unlabelled_bytes": rest_bytes,
        "snapshot_bytes": pier.sizes()?.snapshot_bytes,
    });
    let vanes = largest_first(kernel.as_ref().map_or(&[], Part::vanes));
    let apps = largest_first(kernel.as_ref().map_or(&[], Part::apps));
    if args.json {
        let row = |part: &&Part| json!({"name": part.name, "bytes": part.bytes});
        report["vanes"] = vanes.iter().map(row).collect();
        report["apps"] = apps.iter().map(row).collect();
        report["kernel"] = kernel.as_ref().map_or(Value::Null, Part::json);
        return output::result(report);
    }
    output::report(&report, false)?;
    let Some(kernel) = &kernel else {
        return Ok(());
    };
    if args.all {
        return output::result(format_args!("\n{}", kernel.tree().join("\n")));
    }
    let parts = largest_first(&kernel.parts);
    for (heading, parts) in [("kernel", parts), ("vane", vanes), ("app", apps)] {
        let Some(largest) = parts.first() else {
            continue;
        };
        output::result(format_args!(
            "\n{:>11}  {:>6}  {:20}  {heading}",
            "size", "share", ""
        ))?;
        for Part { name, bytes, .. } in &parts {
            let share = output::share(*bytes, largest.bytes, total);
            output::result(format_args!(
                "{:>11}  {share}  {name}",
                output::size(*bytes)
            ))?;
        }
    }
    Ok(())
}

fn largest_first(parts: &[Part]) -> Vec<&Part> {
    let mut parts: Vec<&Part> = parts.iter().collect();
    parts.sort_by_key(|part| Reverse(part.bytes));
    parts
}

/// The state's event, what its kernel labels, and the bytes of all else that a snapshot holds.
fn weigh(pier: &Pier, args: &Args) -> Result<(u64, Option<Part>, u64)> {
    let activity = signals::watch(false, 1)?;
    let mut state = past::state_after(pier, args.at, args.memory, &activity)?;
    let kernel = &mut state.kernel;
    let question = kernel.heap().root(mass::question(kernel.heap()));
    let (task, interrupter) = (
        Task::new(None, "weighing".into()),
        kernel.heap().interrupter(),
    );
    let work = || {
        let found = kernel.peek(&question).unwrap_or_else(|crash| {
            let failure = args.memory.explain(&kernel.failure(crash));
            output::note(format_args!(
                "warning: the kernel failed to answer: {failure}"
            ));
            None
        });
        let (heap, whole) = (kernel.heap(), kernel.snapshot());
        let mut scale = Scale::default();
        let mass = found.and_then(|found| mass::in_answer(heap.get(&found)));
        let part = mass.map(|mass| Part::weigh(mass, &mut scale)).transpose()?;
        anyhow::Ok((part, scale.weigh(heap.get(&whole))?))
    };
    let weighed = activity.during(task, interrupter, work).0;
    ensure!(!activity.is_stopping(), "interrupted; nothing was changed");
    let (part, rest_bytes) = weighed?;
    if part.is_none() {
        output::note("vere: this kernel labels none of its state, so it is weighed as a whole");
    }
    Ok((state.event, part, rest_bytes))
}

//! `vere log show`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::Value;
use vere_nock::Mote;
use vere_noun::Noun;
use vere_persistence::Pier;
use vere_persistence::index::{Entry, Heading};
use vere_pill::Goof;

use super::{effects, list, packet};
use crate::engine::Memory;
use crate::secrets::{HIDDEN, censor};
use crate::{event, output, past};

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    /// The event's number; the newest if not given
    event: Option<u64>,
    /// Recompute the event, and show what it did and printed
    #[arg(long)]
    effects: bool,
    /// Show private keys, entropy, passwords and cookies too
    #[arg(long)]
    secrets: bool,
    /// The most text to print of the event, and of its effects
    #[arg(long, value_name = "SIZE", default_value = "64KiB", value_parser = limit)]
    limit: usize,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    memory: Memory,
}

fn limit(text: &str) -> Result<usize, &'static str> {
    match parse_size::parse_size(text) {
        Ok(bytes) if bytes <= 64 << 20 => Ok(bytes as usize),
        _ => Err("write a size such as 1MiB, up to 64MiB"),
    }
}

/// Turns cards into text, and remembers what it has left out.
pub struct Teller {
    pub shows_secrets: bool,
    /// How much more text may be printed.
    pub room_bytes: usize,
    pub has_hidden: bool,
    pub has_cut: bool,
}

impl Teller {
    /// The noun without its secrets, and whether it may have had any.
    fn censor<'h>(&self, noun: Noun<'h>) -> (Noun<'h>, bool) {
        if self.shows_secrets {
            return (noun, false);
        }
        // A character of a tape is two parts.
        let censored = censor(noun, 2 * self.room_bytes + 64);
        (censored.noun, censored.changed)
    }

    fn print(&mut self, card: Noun<'_>) -> String {
        let printed = event::print_card(card, self.room_bytes);
        self.room_bytes = self.room_bytes.saturating_sub(printed.text.len());
        self.has_hidden |= !self.shows_secrets && printed.text.contains(HIDDEN);
        self.has_cut |= !printed.whole;
        printed.text
    }

    pub fn card(&mut self, card: Noun<'_>) -> String {
        let (card, _) = self.censor(card);
        self.print(card)
    }
}

pub fn run(args: Args) -> Result<()> {
    let pier = Pier::open(&args.pier)?;
    let (record, lifecycle) = (past::record(&pier, args.event)?, pier.identity().lifecycle);
    let heading = Heading::of(&record, lifecycle);
    let mut fields: Value = list::json_object(Entry::new(&record, &heading)).parse()?;
    let mut teller = Teller {
        shows_secrets: args.secrets,
        room_bytes: args.limit,
        has_hidden: false,
        has_cut: false,
    };

    let heap = args.memory.heap()?;
    let whole = event::cue(&heap, &record)?;
    let card = heading.time.and(whole.at(7).ok()).unwrap_or(whole);
    // A failed event is shown as its mote and its `[wire card]`, with the trace as text below.
    let crud = card.tuple().ok().filter(|[tag, _, _]| tag.is("crud"));
    let crud = crud.and_then(|[_, goof, ovum]| Some((goof.cell().ok()?, ovum)));
    let (mut shown, is_censored) =
        teller.censor(crud.map_or(card, |((mote, _), ovum)| heap.cell(mote, ovum)));
    let mut trace = None;
    if let Some(((_, tang), _)) = crud {
        shown = heap.cell("crud", shown);
        let (mote, tang) = (Mote::Exit, heap.root(tang));
        // A trace often quotes its event.
        trace = Some(match is_censored {
            true => vec![HIDDEN.into()],
            false => Goof { mote, tang }.failure(&heap).trace,
        });
    }
    fields["card"] = teller.print(shown).into();
    let packet = packet::in_card(crud.and_then(|(_, ovum)| ovum.tail().ok()).unwrap_or(card));

    teller.room_bytes = args.limit;
    let recompute = || effects::recompute(&pier, &record, args.memory, is_censored, &mut teller);
    let done = args.effects.then(recompute).transpose()?;
    if args.json {
        fields["trace"] = trace.into();
        fields["packet"] = packet.into();
        if let Some(done) = done {
            fields["effects"] = done.effects.into();
            fields["slogs"] = done.slogs.into();
        }
        output::result(fields)?;
    } else {
        fields["packet"] = packet.as_ref().map(packet::text).into();
        output::report(&fields, false)?;
        section("trace", &trace.unwrap_or_default())?;
        if let Some(done) = done {
            section("effects", &done.lines())?;
            section("slogs", &done.slogs)?;
        }
    }
    if teller.has_hidden {
        output::note("Secrets are hidden; --secrets shows them.");
    }
    if teller.has_cut {
        output::note("The event is cut short; --limit shows more.");
    }
    Ok(())
}

fn section(name: &str, lines: &[String]) -> Result<()> {
    match lines {
        [] => Ok(()),
        _ => output::result(format_args!("{name}\n  {}", lines.join("\n  "))),
    }
}

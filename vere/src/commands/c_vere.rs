//! C Vere's command lines, turned into ours. docs/c-vere.md goes through them flag by flag.

mod birth;
mod flags;
mod utility;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, ArgMatches, CommandFactory, value_parser};
use vere_persistence::Pier;

pub use utility::Utility;

use super::peek::Place;
use super::{Cli, run_ours};
use crate::drivers::term::put;
use crate::engine::Memory;
use crate::output;

pub const HELP: &str =
    "C Vere's forms work too, such as `vere PIER`, `vere -F zod` and `vere pack PIER`.";

const USAGE: &str = "vere [OPTIONS] PIER
       vere -F SHIP [-c PIER] [OPTIONS]
       vere -w SHIP -k FILE [-c PIER] [OPTIONS]
       vere -c PIER [OPTIONS]";

/// Whether a command line begins with a flag or a pier, where ours have a command.
pub fn is_its_form(words: &[OsString]) -> bool {
    let Some(first) = words.get(1) else {
        return false;
    };
    let text = first.to_string_lossy();
    let is_ours = matches!(&*text, "help" | "-h" | "--help" | "-V" | "--version")
        || Cli::command().find_subcommand(first).is_some();
    if is_ours || text.starts_with('-') || text.contains('/') || Path::new(first).exists() {
        return !is_ours;
    }
    // It is a mistyped command or a missing pier, and the message must serve for both.
    let mut error = Cli::command()
        .try_get_matches_from(words)
        .expect_err("no such command");
    let tip = format!("nor is there a pier at {text:?}");
    error.insert(
        ContextKind::Suggested,
        ContextValue::StyledStrs(vec![tip.into()]),
    );
    error.exit()
}

fn command() -> clap::Command {
    let pier = Arg::new("PIER").value_parser(value_parser!(PathBuf));
    clap::Command::new("vere")
        .about("C Vere's form of `vere boot` and `vere run`")
        .override_usage(USAGE)
        .args_override_self(true)
        .arg(pier)
        .args(flags::arguments(flags::SHIP))
}

fn misuse(message: &str) -> ! {
    command().error(ErrorKind::ArgumentConflict, message).exit()
}

pub fn run(words: Vec<OsString>) -> Result<()> {
    let matches = command().get_matches_from(&words);
    if matches.get_flag("versions") {
        return output::result(Cli::command().render_version().trim_end());
    }
    let value = |name: &str| matches.get_one::<OsString>(name).cloned();
    birth::hide_key(&words, &matches)?;
    let mut options = flags::translate(flags::SHIP, &matches)?;
    let (verb, pier) = match (
        birth::is_asked(&matches),
        matches.get_one::<PathBuf>("PIER"),
    ) {
        (true, Some(_)) => misuse("-F, -w and -c make a new ship; name its folder with -c"),
        (true, None) => ("boot", birth::translate(&matches, &mut options)),
        (false, None) => misuse("name a pier to run, or make one with -F, -w or -c"),
        (false, Some(pier)) => {
            birth::refuse_its_flags(&matches);
            ("run", pier.clone())
        }
    };
    let ours = |verb: &str, options: Vec<OsString>| {
        let end = ["--".into(), pier.clone().into()];
        run_ours(
            [words[0].clone(), verb.into()]
                .into_iter()
                .chain(options)
                .chain(end)
                .collect(),
        )
    };

    if let Some(event) = value("replay-to") {
        output::note("vere: -n replays and checks, and saves nothing");
        return ours("replay", vec![flags::joined("to", &event)]);
    }
    let Some(path) = value("scry") else {
        options.push("--http-loopback".into());
        return ours(verb, options);
    };
    let path = path.to_string_lossy();
    let place = Place::parse(&path).unwrap_or_else(|why| misuse(&format!("-X: {why}")));
    if verb == "boot" {
        options.retain(|option| option != "--exit");
        options.push("--exit".into());
        ours(verb, options)?;
    }
    scry(&pier, &place, &path, &matches)
}

/// `-X`: writes a value under `.urb/put`, as a jam or as an atom in some aura.
fn scry(pier: &Path, place: &Place, path: &str, matches: &ArgMatches) -> Result<()> {
    let text = |name| Some(matches.get_one::<OsString>(name)?.to_string_lossy());
    let memory = flags::memory(matches).unwrap_or_else(Memory::of_machine);
    let (mut kernel, cask) = place.read_from_disk(&Pier::open(pier)?, memory)?;
    let (heap, format) = (kernel.heap(), text("scry-format").unwrap_or("jam".into()));
    let value = heap.get(&cask).tail()?;
    let (bytes, extension) = if format == "jam" {
        (value.jam()?, "jam")
    } else {
        let atom = value
            .atom()
            .with_context(|| format!("a cell cannot be written as {format}"))?;
        let dime = heap.root((format.trim_start_matches(['@', '%']), atom));
        let knot = kernel
            .wish("scot")
            .and_then(|scot| kernel.machine_mut().slam(&scot, &dime));
        let knot = knot
            .map_err(|crash| anyhow!("cannot write it as {format}: {}", kernel.failure(crash)))?;
        (kernel.heap().get(&knot).atom()?.bytes().to_vec(), "txt")
    };
    let name = text("scry-into").unwrap_or(path.into());
    let knots = name
        .split('/')
        .filter(|knot| !knot.is_empty())
        .chain([extension]);
    let path = knots.map(String::from).collect();
    let saved = put::File { path, bytes }
        .save(pier)
        .context("cannot save the value")?;
    output::result(saved.display())
}

//! C Vere 4.5's flags, and what becomes of each.

use std::ffi::{OsStr, OsString};

use anyhow::{Result, bail};
use clap::{Arg, ArgAction, ArgMatches, value_parser};

use crate::engine::Memory;
use crate::output;
use Fate::{Ignored, Ours, Own, Refused};

pub enum Fate {
    /// It is this option of ours.
    Ours(&'static str),
    /// The command reads it.
    Own,
    /// It has no meaning here, for this reason.
    Ignored(&'static str),
    /// It asks for this, which is not built.
    Refused(&'static str),
}

/// Its names as C Vere's help has them, such as `-p --ames-port PORT`, and its fate.
pub type Flag = (&'static str, Fate);

const MEMO: Fate = Ignored("the memo tables have fixed limits");
const PAGING: Fate = Ignored("the state is always paged from its snapshot");
const COUNTS: Fate = Ignored("there are no reference counts to check");
const LMDB: Fate = Ignored("the log is not in LMDB");

pub const SHIP: &[Flag] = &[
    ("-F --fake SHIP", Own),
    ("-c --pier PIER", Own),
    ("-B --bootstrap PILL", Own),
    ("-u --bootstrap-url URL", Own),
    ("-A --arvo DIR", Own),
    ("-X --scry PATH", Own),
    ("-Y --scry-into FILE", Own),
    ("-Z --scry-format FORMAT", Own),
    ("-n --replay-to EVENT", Own),
    ("-R --versions", Own),
    ("--loom EXPONENT", Own),
    ("--snap-time MINUTES", Own),
    ("-p --ames-port PORT", Ours("ames-port")),
    ("-b --http-ip ADDR", Ours("http-bind")),
    ("--http-port PORT", Ours("http-port")),
    ("--https-port PORT", Ours("https-port")),
    ("-L --local", Ours("offline")),
    ("-d --daemon", Ours("daemon")),
    ("-t --no-tty", Ours("no-tty")),
    ("-x --exit", Ours("exit")),
    ("-q --quiet", Ours("quiet")),
    ("-v --verbose", Ours("verbose")),
    ("-I --inject FILE", Ours("inject")),
    ("--no-conn", Ours("no-conn")),
    ("-w --name SHIP", Own),
    ("-k --key-file FILE", Own),
    ("-G --key-string KEY", Own),
    ("-e --ethereum URL", Own),
    ("-H --dns-root DOMAIN", Own),
    ("--prop-file FILE", Own),
    ("--prop-url URL", Own),
    ("--prop-name NAME", Own),
    (
        "-s --autoselect-pill",
        Refused("choosing a pill by its commit is"),
    ),
    (
        "-i --import FILE",
        Refused("importing an archive of apps is"),
    ),
    ("-D --replay", Refused("a run that saves nothing is")),
    ("-P --profile", Refused("profiling is")),
    ("-j --json-trace", Refused("profiling is")),
    (
        "-l --lite-boot",
        Ignored("a boot has only what its pill holds"),
    ),
    (
        "-a --abort",
        Ignored("an error is reported, and dumps no core"),
    ),
    (
        "-J --ivory-pill PILL",
        Ignored("the runtime needs no kernel of its own"),
    ),
    (
        "-K --kernel-stage STAGE",
        Ignored("the pill decides the kernel's version"),
    ),
    (
        "-S --skip-battery-hashes",
        Ignored("batteries are not hashed"),
    ),
    ("-C --memo-cache-limit LIMIT", MEMO),
    ("-M --keep-cache-limit LIMIT", MEMO),
    ("-g --gc", COUNTS),
    ("--gc-abort", COUNTS),
    (
        "--no-dock",
        Ignored("the binary is never copied into the pier"),
    ),
    ("--no-demand", PAGING),
    ("--swap", PAGING),
    ("--swap-to FILE", PAGING),
    (
        "--toss SIZE",
        Ignored("spare memory is given back by itself"),
    ),
    (
        "--urth-loom EXPONENT",
        Ignored("there is one process, with one heap"),
    ),
    (
        "--serf-bin FILE",
        Ignored("there is one process, with one heap"),
    ),
    ("--lmdb-map-size SIZE", LMDB),
    ("--jumbo-bloq BLOQ", Ignored("there are no jumbo frames")),
    (
        "--behn-allow-blocked",
        Ignored("a timer that fails never stops the ship"),
    ),
    // Options of ours, for which C Vere has no word.
    ("--offline", Ours("offline")),
    ("--sha256 HEX", Ours("sha256")),
    ("--comet-stars STARS|URL", Own),
    ("--galaxy-url URL", Ours("galaxy-url")),
    ("--no-stale-check", Ours("no-stale-check")),
    ("--memory SIZE", Ours("memory")),
    ("--event-timeout SECONDS", Ours("event-timeout")),
    ("--http-bind ADDR", Ours("http-bind")),
    ("--loopback-port PORT", Ours("loopback-port")),
    ("--metrics-port PORT", Ours("metrics-port")),
    ("--metrics-bind ADDR", Ours("metrics-bind")),
];

/// What `play`, `pack` and the like share.
pub const UTILITY: &[Flag] = &[
    ("--loom EXPONENT", Own),
    ("-y --yolo", Ignored("the log is always checked")),
    ("-g --gc", COUNTS),
    ("--gc-early", COUNTS),
    ("--gc-abort", COUNTS),
    ("--no-demand", PAGING),
    ("--swap", PAGING),
    ("--swap-to FILE", PAGING),
    ("--lmdb-map-size SIZE", LMDB),
    ("--auto-meld", Ignored("a replay makes room by itself")),
    ("--memo-drop", Own),
    ("--ford-drop", Own),
    ("--soft-mugs", Refused("replaying past a wrong mug is")),
    ("-s --snap-at EVENT", Refused("saving an earlier state is")),
];

fn long_name(names: &'static str) -> &'static str {
    let long = names.split(' ').find_map(|word| word.strip_prefix("--"));
    long.expect("every flag has a long name")
}

pub fn arguments(flags: &[Flag]) -> impl Iterator<Item = Arg> {
    flags.iter().map(|(names, fate)| {
        let (long, last) = (long_name(names), names.rsplit(' ').next().unwrap_or(""));
        let short = names.chars().nth(1).filter(|&letter| letter != '-');
        let argument = Arg::new(long).long(long).short(short);
        let argument = argument.hide(matches!(fate, Ignored(_) | Refused(_)));
        match (last.starts_with('-'), long) {
            (true, _) => argument.action(ArgAction::SetTrue),
            (_, "loom") => argument
                .value_name(last)
                .value_parser(value_parser!(u8).range(20..=40)),
            (_, "snap-time") => argument
                .value_name(last)
                .value_parser(value_parser!(u16).range(1..)),
            _ if long.starts_with("prop-") => argument
                .value_name(last)
                .action(ArgAction::Append)
                .value_parser(value_parser!(OsString)),
            _ => argument
                .value_name(last)
                .value_parser(value_parser!(OsString)),
        }
    })
}

pub fn joined(name: &str, value: impl AsRef<OsStr>) -> OsString {
    let mut option = OsString::from(format!("--{name}="));
    option.push(value);
    option
}

/// The budget that `--loom` stands for.
pub fn memory(matches: &ArgMatches) -> Option<Memory> {
    let bytes = 1 << *matches.get_one::<u8>("loom")?.max(&24);
    Some(Memory { bytes })
}

/// Refuses or notes what must be, and gives our options for the rest. No value is ever printed,
/// since one may be a key.
pub fn translate(flags: &[Flag], matches: &ArgMatches) -> Result<Vec<OsString>> {
    let given = flags.iter().filter(|(names, _)| {
        matches.value_source(long_name(names)) == Some(clap::parser::ValueSource::CommandLine)
    });
    let (mut options, mut notes) = (Vec::<(&str, Option<OsString>)>::new(), Vec::new());
    for (names, fate) in given {
        let shown = names.split(' ').take_while(|word| word.starts_with('-'));
        let shown = shown.collect::<Vec<_>>().join("/");
        match (fate, long_name(names)) {
            (Refused(what), _) => bail!("cannot take {shown}: {what} not built yet"),
            (Ignored(why), _) => notes.push(format!("vere: {shown} has no effect: {why}")),
            (Ours(name), long) => {
                let value = matches.try_get_one::<OsString>(long).ok().flatten();
                options.retain(|option| option.0 != *name);
                options.push((name, value.cloned()));
            }
            (Own, "loom") => {
                let size = memory(matches).map(|memory| memory.bytes.to_string().into());
                options.push(("memory", size));
            }
            (Own, "snap-time") => {
                let minutes = matches.get_one::<u16>("snap-time");
                let seconds = minutes.map(|&minutes| (u32::from(minutes) * 60).to_string().into());
                options.push(("snap-time", seconds));
            }
            (Own, _) => {}
        }
    }
    notes.into_iter().for_each(output::note);
    let word = |(name, value)| match value {
        Some(value) => joined(name, value),
        None => format!("--{name}").into(),
    };
    Ok(options.into_iter().map(word).collect())
}

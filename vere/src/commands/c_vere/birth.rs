//! The flags that make a ship: `-F`, `-w` and `-c`, and those that go with them.

use std::env;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use clap::ArgMatches;
use vere_noun::Ship;

use super::flags::joined;
use super::misuse;

/// Where the key of `-G` is moved to, and what stands in its place.
const KEY_VARIABLE: &str = "VERE_KEY";
const KEY_MARK: &str = "hidden";

/// Each flag that means something only at birth: its long name, how it is shown, and the option of
/// ours that it simply becomes.
const FLAGS: [(&str, &str, Option<&str>); 11] = [
    ("bootstrap", "-B", None),
    ("bootstrap-url", "-u", None),
    ("sha256", "--sha256", None),
    ("key-string", "-G", None),
    ("key-file", "-k", Some("key-file")),
    ("arvo", "-A", Some("arvo")),
    ("dns-root", "-H", Some("domain")),
    ("comet-stars", "--comet-stars", Some("comet-stars")),
    ("prop-file", "--prop-file", Some("prop-file")),
    ("prop-url", "--prop-url", Some("prop-url")),
    ("prop-name", "--prop-name", Some("prop-name")),
];

pub fn is_asked(matches: &ArgMatches) -> bool {
    (["fake", "name", "pier"].iter()).any(|name| matches.contains_id(name))
}

pub fn refuse_its_flags(matches: &ArgMatches) {
    if let Some((_, shown, _)) = FLAGS.iter().find(|flag| matches.contains_id(flag.0)) {
        misuse(&format!(
            "{shown} is only for making a ship, with -F, -w or -c"
        ));
    }
}

/// Anyone can read a process's arguments, so the command starts over with the key of `-G` in its
/// environment.
pub fn hide_key(words: &[OsString], matches: &ArgMatches) -> Result<()> {
    let Some(key) = matches.get_one::<OsString>("key-string") else {
        return Ok(());
    };
    if key == KEY_MARK && env::var_os(KEY_VARIABLE).is_some() {
        return Ok(());
    }
    if !key.to_string_lossy().contains("0w") {
        misuse("-G takes a key, which starts with 0w; -k takes a file");
    }
    // The key may be joined to its flag.
    let hide = |word: &OsString| match word.as_bytes().strip_suffix(key.as_bytes()) {
        Some(flag) => OsStr::from_bytes(&[flag, KEY_MARK.as_bytes()].concat()).into(),
        None => word.clone(),
    };
    let mut again = Command::new(env::current_exe()?);
    again.arg0(&words[0]).args(words[1..].iter().map(hide));
    Err(again.env(KEY_VARIABLE, key).exec()).context("cannot start over without the key in sight")
}

/// Adds the options of `vere boot`, and gives the pier.
pub fn translate(matches: &ArgMatches, options: &mut Vec<OsString>) -> PathBuf {
    let value = |name: &str| matches.get_one::<OsString>(name);
    let ship = |flag: &str, name: &OsString| {
        let ship = name.to_string_lossy().parse::<Ship>();
        ship.unwrap_or_else(|error| misuse(&format!("{flag}: {error}")))
    };
    let (has_file, has_string) = (value("key-file").is_some(), value("key-string").is_some());
    let named = match (value("fake"), value("name"), has_file || has_string) {
        (Some(_), Some(_), _) => misuse("-F and -w cannot be used together"),
        (Some(_), _, true) => misuse("a fake ship takes no key; use -w in place of -F"),
        (_, Some(_), false) => misuse("-w needs the ship's key: -k FILE or -G KEY"),
        _ if has_file && has_string => misuse("-k and -G cannot be used together"),
        (Some(name), None, false) => Some(("fake", ship("-F", name))),
        (None, Some(name), true) => Some(("ship", ship("-w", name))),
        (None, None, true) => None,
        (None, None, false) => {
            options.push("--comet".into());
            None
        }
    };
    options.extend(named.map(|(option, ship)| joined(option, ship.to_string())));
    options.extend(has_string.then(|| joined("key-env", KEY_VARIABLE)));
    options.extend(value("ethereum").map(|url| joined("azimuth-url", url)));

    let pill = match (value("bootstrap"), value("bootstrap-url")) {
        (Some(_), Some(_)) => misuse("-B and -u cannot be used together"),
        // To C Vere, even `urbit` is a file here.
        (Some(file), None) => Path::new(".").join(file).into(),
        (None, url) => url.cloned().unwrap_or("urbit".into()),
    };
    options.push(joined("pill", pill));

    // Props are applied in the order in which they were given, whatever their kind.
    let mut given: Vec<(usize, OsString)> = Vec::new();
    for (name, ours) in FLAGS.iter().filter_map(|flag| Some((flag.0, flag.2?))) {
        let values = matches.get_many::<OsString>(name).into_iter().flatten();
        let places = matches.indices_of(name).into_iter().flatten();
        given.extend(places.zip(values.map(|value| joined(ours, value))));
    }
    given.sort();
    options.extend(given.into_iter().map(|(_, option)| option));

    match (value("pier"), named) {
        (Some(folder), _) => folder.into(),
        (None, Some((_, ship))) => ship.to_string()[1..].into(),
        (None, None) => unreachable!("one of -F, -w and -c was given"),
    }
}

//! The options that add props to a boot.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use vere_noun::Heap;
use vere_pill::{Prop, PropError};

use super::download;
use crate::drivers::iris::client::parse_url;

/// Where C Vere 4.5 gets a prop by its name.
const OFFICIAL_PROPS: &str = "https://bootstrap.urbit.org/props/4.5";

const FILE: &str = "prop-file";
const URL: &str = "prop-url";
const NAME: &str = "prop-name";

/// The three options in the order given, which clap's derived parser would lose.
pub struct Props(Vec<(&'static str, PathBuf)>);

impl clap::Args for Props {
    fn augment_args(command: Command) -> Command {
        let options = [
            (FILE, "FILE", "Add the events of this prop to the boot"),
            (URL, "URL", "Download a prop, and add it"),
            (NAME, "NAME", "Download an official prop, and add it"),
        ];
        command.args(options.map(|(option, value, help)| {
            let arg = Arg::new(option).long(option).value_name(value).help(help);
            arg.action(ArgAction::Append)
                .value_parser(value_parser!(PathBuf))
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Props::augment_args(command)
    }
}

impl clap::FromArgMatches for Props {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Props, clap::Error> {
        let mut all: Vec<(usize, (&'static str, PathBuf))> = Vec::new();
        for option in [FILE, URL, NAME] {
            let places = matches.indices_of(option).into_iter().flatten();
            let values = matches.get_many::<PathBuf>(option).into_iter().flatten();
            all.extend(places.zip(values.map(|value| (option, value.clone()))));
        }
        all.sort();
        Ok(Props(all.into_iter().map(|(_, prop)| prop).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Props::from_arg_matches(matches).map(|props| *self = props)
    }
}

impl Props {
    pub fn obtain(&self, heap: &Heap, offline: bool) -> Result<Vec<Prop>> {
        let obtain = |(option, value): &(&str, PathBuf)| {
            let (name, bytes) = if *option == FILE {
                let bytes = vere_pill::read_file(value).map_err(PropError::from);
                (value.display().to_string(), bytes.map_err(Into::into))
            } else {
                let url = address(option, value.to_string_lossy().trim());
                let url = url.context("cannot download the prop")?;
                (download::shown(&url), download::prop(&url, offline))
            };
            let prop = bytes.and_then(|bytes| Ok(Prop::parse(heap, &bytes)?));
            prop.with_context(|| format!("cannot use the prop {name}"))
        };
        self.0.iter().map(obtain).collect()
    }
}

fn address(option: &str, value: &str) -> Result<url::Url> {
    if option == URL {
        return parse_url(value);
    }
    let name = value.trim_start_matches('%');
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    ensure!(
        !name.is_empty() && name.bytes().all(is_plain),
        "--prop-name takes a name such as landscape; --prop-file and --prop-url take places"
    );
    parse_url(&format!("{OFFICIAL_PROPS}/{name}.jam"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_one_part_of_the_official_address() {
        let official = "https://bootstrap.urbit.org/props/4.5/webterm.jam";
        assert_eq!(address(NAME, "%webterm").unwrap().as_str(), official);
        for name in ["", "../a", "a?b", "a b"] {
            assert!(address(NAME, name).is_err(), "{name}");
        }
    }
}

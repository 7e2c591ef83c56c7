//! Who a new ship is.

use std::env;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use url::Url;
use vere_noun::{Heap, Ship};
use vere_pill::{Birth, BootEvents, Dawn, Feed, Key, Pill, PillError};

use crate::azimuth::{self, Gateway, Web};
use crate::source::Source;
use crate::{output, ship};

/// The gateway takes a while over the 256 galaxies.
const PATIENCE: Duration = Duration::from_secs(120);

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// Make a ship for development, with this name, such as zod
    #[arg(long, value_name = "SHIP", group = "identity")]
    pub fake: Option<Ship>,
    /// Make the ship whose key is in this file: from Bridge, |moon, or the starter's |launch
    #[arg(long, value_name = "FILE", group = "identity")]
    key_file: Option<PathBuf>,
    /// The same, with the key in this environment variable
    #[arg(long, value_name = "VARIABLE", group = "identity")]
    key_env: Option<String>,
    /// Make a ship with a new key and a name of its own [default with the starter]
    #[arg(long, group = "identity")]
    comet: bool,
    /// Refuse the key unless it is this ship's
    #[arg(long, value_name = "SHIP", requires = "identity", conflicts_with_all = ["fake", "comet"])]
    ship: Option<Ship>,
    /// The stars to mine a comet under: their names, with commas, or the URL of a jammed list
    #[arg(long, value_name = "STARS|URL", value_parser = stars, default_value = azimuth::COMET_STARS)]
    comet_stars: Stars,
    /// The gateway that a real ship's public keys and sponsors are read from
    #[arg(long, value_name = "URL", value_parser = azimuth::url, default_value = azimuth::GATEWAY)]
    azimuth_url: Url,
    /// Find galaxies under this domain, in place of those that Azimuth names
    #[arg(long, value_name = "DOMAIN", value_parser = azimuth::domain)]
    domain: Option<String>,
}

#[derive(Clone)]
enum Stars {
    Named(Vec<Ship>),
    Listed(Url),
}

fn stars(text: &str) -> Result<Stars, String> {
    if text.contains("://") {
        return azimuth::url(text).map(Stars::Listed);
    }
    let star = |name: &str| match name.trim().parse::<Ship>() {
        Ok(star @ Ship(0x100..=0xffff)) => Ok(star),
        Ok(other) => Err(format!("{other} is not a star")),
        Err(error) => Err(error.to_string()),
    };
    let stars: Result<Vec<Ship>, String> = text.split(',').map(star).collect();
    stars.map(Stars::Named)
}

fn entropy() -> Result<[u8; 64]> {
    let mut entropy = [0; 64];
    getrandom::fill(&mut entropy).context("cannot get entropy from the system")?;
    Ok(entropy)
}

impl Options {
    pub fn choose(&self, pill: &Pill, heap: &Heap, options: &ship::Options) -> Result<Chosen> {
        if let Some(ship) = self.fake {
            return Ok(Chosen::Fake(ship));
        }
        Ok(match (self.key()?, pill.takes_keys()) {
            (None, true) => Chosen::Starter(Key::comet(&entropy()?)),
            (Some(source), true) => Chosen::Starter(self.starter_key(heap, &source)?),
            (Some(source), false) => Chosen::Real(self.keyed(pill, heap, &source, options)?),
            (None, false) if self.comet => Chosen::Real(self.mined(heap, options)?),
            // A forgotten --fake must not put a ship on the live network.
            (None, false) => bail!("say who the ship is: --fake SHIP, --key-file FILE or --comet"),
        })
    }

    /// The messages name the file or the variable, so a key given in its place would be shown.
    fn key(&self) -> Result<Option<Source>> {
        let is_key = |text: &str| text.trim().trim_matches(['\'', '"']).starts_with("0w");
        if let Some(variable) = &self.key_env {
            let advice = "--key-env takes the name of a variable; put the key in one";
            ensure!(!is_key(variable), advice);
            let name = format!("${variable}");
            let text = env::var_os(variable).with_context(|| format!("{name} is not set"))?;
            let text = text.to_string_lossy().into();
            return Ok(Some(Source { name, text }));
        }
        let Some(path) = &self.key_file else {
            return Ok(None);
        };
        let advice = "--key-file takes the name of a file; save the key in one";
        ensure!(!is_key(&path.to_string_lossy()) || path.exists(), advice);
        Source::read(Some(path)).map(Some)
    }

    fn check_name(&self, source: &Source, found: Ship) -> Result<()> {
        match self.ship {
            Some(ship) if ship != found => {
                bail!("{} holds the key of {found}, not of {ship}", source.name)
            }
            _ => Ok(()),
        }
    }

    fn starter_key(&self, heap: &Heap, source: &Source) -> Result<Key> {
        let (key, name) = (Key::parse(heap, &source.text), &source.name);
        if key.is_err() && Feed::parse(heap, &source.text).is_ok() {
            bail!("{name} is a key for real Arvo, not for the starter; add --pill urbit");
        }
        let key = key.with_context(|| format!("{name} is not a usable key file"))?;
        self.check_name(source, key.ship())?;
        Ok(key)
    }

    fn keyed(
        &self,
        pill: &Pill,
        heap: &Heap,
        source: &Source,
        options: &ship::Options,
    ) -> Result<Dawn> {
        let name = &source.name;
        if Key::parse(heap, &source.text).is_ok() {
            bail!("{name} is a key for the starter, not for this pill; leave out --pill");
        }
        let feed = Feed::parse(heap, &source.text);
        let mut feed = feed.with_context(|| format!("{name} is not a usable key file"))?;
        let ship = feed.ship();
        self.check_name(source, ship)?;
        let refused = || format!("{name} cannot boot {ship}");
        pill.check_feed(heap, &feed).with_context(refused)?;

        let (web, url) = (&mut Web::new(options.offline, PATIENCE)?, &self.azimuth_url);
        let (mut gateway, mut sponsor) = (Gateway { web, url }, feed.parent());
        if sponsor.is_none() {
            let point = gateway.point(ship)?;
            feed.verify(&point).with_context(refused)?;
            sponsor = azimuth::sponsor_of(ship, &point)?;
        }
        let dawn = azimuth::dawn(&mut gateway, feed, sponsor, self.domain.clone())?;
        azimuth::check_unborn(&dawn, options)?;
        Ok(dawn)
    }

    fn mined(&self, heap: &Heap, options: &ship::Options) -> Result<Dawn> {
        let (web, url) = (&mut Web::new(options.offline, PATIENCE)?, &self.azimuth_url);
        let stars = match &self.comet_stars {
            Stars::Named(stars) => stars.clone(),
            Stars::Listed(url) => azimuth::comet_stars(web, heap, url)?,
        };
        output::note("boot: mining a comet");
        let feed = Feed::mine(&entropy()?, &stars);
        let feed = feed.context("the list of stars is empty, or holds a ship that is no star")?;
        let (mut gateway, star) = (Gateway { web, url }, feed.parent());
        azimuth::dawn(&mut gateway, feed, star, self.domain.clone())
    }
}

pub enum Chosen {
    Fake(Ship),
    Starter(Key),
    Real(Dawn),
}

impl Chosen {
    pub fn ship(&self) -> Ship {
        match self {
            Chosen::Fake(ship) => *ship,
            Chosen::Starter(key) => key.ship(),
            Chosen::Real(dawn) => dawn.feed.ship(),
        }
    }

    pub fn is_fake(&self) -> bool {
        match self {
            Chosen::Fake(_) => true,
            Chosen::Starter(key) => key.is_fake(),
            Chosen::Real(_) => false,
        }
    }

    pub fn boot_events(
        &self,
        pill: &Pill,
        heap: &Heap,
        birth: &Birth,
    ) -> Result<BootEvents, PillError> {
        match self {
            Chosen::Fake(_) => pill.boot_events(heap, birth),
            Chosen::Starter(key) => pill.boot_events_with_key(heap, birth, key),
            Chosen::Real(dawn) => pill.boot_events_with_dawn(heap, birth, dawn),
        }
    }
}

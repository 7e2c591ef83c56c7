//! Real identities: what Azimuth and a galaxy know of a ship. docs/identities.md has the rules.

mod fresh;
mod gateway;
mod web;

use anyhow::{Context, Result, bail, ensure};
use url::Url;
use vere_noun::{Heap, Noun, Ship};
use vere_pill::{Dawn, Feed, Point};

pub use fresh::{check_fresh, check_unborn};
pub use gateway::Gateway;
pub use web::Web;

use crate::drivers::iris::client::parse_url;
use crate::output;

pub const GATEWAY: &str = "https://roller.urbit.org/v1/azimuth";
pub const COMET_STARS: &str = "https://bootstrap.urbit.org/comet-stars.jam";
/// A moon has three. More than this is a loop.
const LIMIT_SPONSORS: usize = 16;
const LIMIT_STARS: usize = 1 << 16;

#[derive(clap::Args, Clone)]
#[group(id = "azimuth")]
pub struct Options {
    /// Ask here whether this is a stale copy of a real ship [default: https://GALAXY.DOMAIN]
    #[arg(long, value_name = "URL", value_parser = url)]
    galaxy_url: Option<Url>,
    /// Start a real ship without asking whether it is a stale copy
    #[arg(long, conflicts_with = "galaxy_url")]
    no_stale_check: bool,
}

pub fn url(text: &str) -> Result<Url, String> {
    parse_url(text).map_err(|error| format!("{error:#}"))
}

/// A domain as Ames takes it, in lower case.
pub fn domain(text: &str) -> Result<String, &'static str> {
    let name = text.trim().trim_end_matches('.').to_ascii_lowercase();
    let is_label = |label: &str| {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-';
        (1..=63).contains(&label.len()) && label.bytes().all(is_plain)
    };
    let is_address = name.parse::<std::net::Ipv4Addr>().is_ok();
    let is_domain = name.len() <= 249 && name.split('.').all(is_label) && !is_address;
    (is_domain.then_some(name)).ok_or("write a domain name, such as urbit.org")
}

/// Gathers what a ship needs to find its way, from `sponsor` up. A galaxy has none.
pub fn dawn(
    gateway: &mut Gateway<'_>,
    feed: Feed,
    mut sponsor: Option<Ship>,
    domain: Option<String>,
) -> Result<Dawn> {
    let mut sponsors = Vec::new();
    while let Some(ship) = sponsor {
        let is_short = sponsors.len() < LIMIT_SPONSORS;
        ensure!(
            is_short,
            "the sponsors of {} lead to no galaxy",
            feed.ship()
        );
        let point = gateway.point(ship)?;
        ensure!(
            point.life > 0,
            "{} needs its sponsor {ship}, which has no networking keys on Azimuth",
            feed.ship()
        );
        sponsor = sponsor_of(ship, &point)?;
        sponsors.push((ship, point));
    }
    Ok(Dawn {
        feed,
        sponsors,
        galaxies: gateway.galaxies()?,
        domains: domain.map_or_else(|| gateway.domains(), |domain| Ok(vec![domain]))?,
    })
}

pub fn sponsor_of(ship: Ship, point: &Point) -> Result<Option<Ship>> {
    match (ship.0, point.is_sponsored) {
        (0..256, _) => Ok(None),
        (_, true) => Ok(Some(point.sponsor)),
        (_, false) => bail!(
            "{ship} has lost its sponsor {}; its owner can ask for another in Bridge",
            point.sponsor
        ),
    }
}

/// The stars that take comets: a jammed list.
pub fn comet_stars(web: &mut Web, heap: &Heap, url: &Url) -> Result<Vec<Ship>> {
    output::note(format_args!("boot: asking {} for stars", web::shown(url)));
    let mut read = || -> Result<Vec<Ship>> {
        let jam = web.get(url)?.context("the server answered 404 Not Found")?;
        let ship = |item: Noun<'_>| Ok(Ship(item.atom()?.u128()?));
        let stars = heap.cue(&jam).ok().and_then(|list| {
            let items = list.items().take(LIMIT_STARS);
            let stars = items.map(|item| item.and_then(ship).ok());
            stars.collect::<Option<Vec<Ship>>>()
        });
        stars.context("its answer is not a jammed list of ships")
    };
    read().with_context(|| {
        let url = web::shown(url);
        format!("cannot get the stars that take comets from {url} (--comet-stars names others)")
    })
}

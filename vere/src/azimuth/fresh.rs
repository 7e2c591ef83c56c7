//! Whether a ship has run elsewhere, further than this copy has.
//!
//! Every ship pings its galaxy, which tells anyone how many of those pings it has had. A copy that
//! has sent fewer is stale: the ships that it knows would never understand it again.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use url::Url;
use vere_noun::{Heap, Mismatch, Noun, Ship};
use vere_persistence::Pier;
use vere_pill::{Dawn, Kernel};

use super::web::{Web, shown};
use crate::drivers::iris::is_loopback;
use crate::output;
use crate::ship::{Options, Stopped};
use crate::state::State;

/// A galaxy that is down delays every start by this much.
const PATIENCE: Duration = Duration::from_secs(15);
const DOMAIN: &str = "urbit.org";
const ANSWER_HEAP_BYTES: u64 = 16 << 20;
const RESET: &str = "a factory reset (https://docs.urbit.org/user-manual/id/guide-to-resets)";

/// What a galaxy knows of a ship.
struct Sighting {
    rift: u64,
    /// Whether it has had a message since the ship's last factory reset.
    has_heard: bool,
    /// The number of the last ping that it has acknowledged.
    last_ping: Option<u64>,
}

/// What a pier knows of its dealings with its galaxy.
struct Standing {
    galaxy: Ship,
    rift: u64,
    pings: Option<Pings>,
}

#[derive(Clone, Copy)]
struct Pings {
    /// The number of their flow.
    bone: u64,
    /// The number that the next one will have.
    next: u64,
}

/// Fails if the ship of these keys has been booted before.
pub fn check_unborn(dawn: &Dawn, options: &Options) -> Result<()> {
    let Some(&(galaxy, _)) = dawn.sponsors.last().filter(|_| is_wanted(options)) else {
        return Ok(());
    };
    let (ship, rift) = (dawn.feed.ship(), dawn.feed.rift());
    let domain = dawn.domains.first().map_or(DOMAIN, String::as_str);
    match ask(options, galaxy, domain, ship, None)? {
        Some(seen) if seen.rift > rift => bail!(
            "{ship} has had a factory reset since this key was made, as {galaxy} knows; \
            boot it with its new key"
        ),
        Some(seen) if seen.rift == rift && seen.has_heard => bail!(
            "{ship} has been booted before, as {galaxy} knows, and a second boot could not talk \
            to anyone. Run its pier, or `vere import` it. If that is lost, the ship needs {RESET}"
        ),
        _ => Ok(()),
    }
}

/// Fails if the network knows a newer state of this ship than the pier has.
pub fn check_fresh(pier: &Pier, state: &mut State, options: &Options) -> Result<()> {
    let ship = Ship(pier.identity().ship);
    if pier.identity().fake || ship.0 < 256 || !is_wanted(options) {
        return Ok(());
    }
    let Some(ours) = standing(&mut state.kernel, ship) else {
        return Ok(());
    };
    let domain = domain(&mut state.kernel).unwrap_or(DOMAIN.into());
    let (galaxy, bone) = (ours.galaxy, ours.pings.map(|pings| pings.bone));
    let seen = match ask(options, galaxy, &domain, ship, bone) {
        Err(error) if error.is::<Stopped>() => return Err(output::Reported(0).into()),
        seen => seen?,
    };
    let Some(seen) = seen.filter(|seen| seen.rift >= ours.rift) else {
        return Ok(());
    };
    let evidence = match (ours.pings, seen.last_ping) {
        _ if seen.rift > ours.rift => "knows of a later factory reset".into(),
        (Some(Pings { next, .. }), Some(last)) if last >= next => {
            let sent = next.saturating_sub(1);
            format!("has had {last} pings from {ship}, and this pier has sent {sent}")
        }
        (None, _) if seen.has_heard => {
            output::note(format_args!(
                "warning: {galaxy} has heard from {ship}, but this pier has never pinged it; \
                if another copy has run, stop this one"
            ));
            return Ok(());
        }
        _ => return Ok(()),
    };
    bail!(
        "{:?} is a stale copy of {ship}: {galaxy} {evidence}. Run the newest copy. If that is \
        lost, the ship needs {RESET}. --offline starts this one away from the network",
        pier.path()
    )
}

/// A ship that is offline can do no harm, and is checked when it is next started online.
fn is_wanted(options: &Options) -> bool {
    let is_reachable =
        !options.offline || options.azimuth.galaxy_url.as_ref().is_some_and(is_loopback);
    is_reachable && !options.azimuth.no_stale_check
}

/// `None` if the galaxy does not know the ship, or cannot be asked: a ship must be able to start
/// while its galaxy is down.
fn ask(
    options: &Options,
    galaxy: Ship,
    domain: &str,
    ship: Ship,
    bone: Option<u64>,
) -> Result<Option<Sighting>> {
    let mut url = match &options.azimuth.galaxy_url {
        Some(url) => url.clone(),
        None => Url::parse(&format!("https://{}.{domain}", &galaxy.to_string()[1..]))?,
    };
    let bone = bone.map_or(String::new(), |bone| format!("/{bone}"));
    let base = url.path().trim_end_matches('/');
    url.set_path(&format!("{base}/~/boot/{ship}{bone}"));
    let read = |jam: Vec<u8>| -> Result<Sighting> {
        let heap = Heap::new(ANSWER_HEAP_BYTES)?;
        let seen = heap.cue(&jam).ok().and_then(|noun| sighting(noun).ok());
        seen.context("its answer is not a galaxy's")
    };
    let answer = Web::new(options.offline, PATIENCE)?.get(&url);
    match answer.and_then(|jam| jam.map(read).transpose()) {
        Err(error) if !error.is::<Stopped>() => {
            output::note(format_args!(
                "warning: cannot ask {galaxy} at {} whether {ship} has run elsewhere: {error:#}",
                shown(&url)
            ));
            Ok(None)
        }
        seen => seen,
    }
}

fn sighting(answer: Noun<'_>) -> Result<Sighting, Mismatch> {
    let [version, _galaxy, rift, _life, bone, last_ping] = answer.tuple()?;
    (version.u64()? == 1).then_some(()).ok_or(Mismatch)?;
    Ok(Sighting {
        rift: rift.u64()?,
        has_heard: bone.unit()?.is_some(),
        last_ping: last_ping.unit()?.map(Noun::u64).transpose()?,
    })
}

fn peek<T>(
    kernel: &mut Kernel,
    [view, desk]: [&str; 2],
    path: &[&str],
    read: impl FnOnce(Noun<'_>) -> Result<T, Mismatch>,
) -> Option<T> {
    let heap = kernel.heap();
    let path = heap.list(path.iter().copied());
    let question = heap.root(((0, 0), false, "once", view, desk, path));
    let found = kernel.peek(&question).ok()??;
    read(kernel.heap().get(&found).at(15).ok()?).ok()
}

/// `None` for a kernel that cannot tell: the starter, and Arvo before zuse 410.
fn standing(kernel: &mut Kernel, ship: Ship) -> Option<Standing> {
    let pinging = peek(kernel, ["ax", ""], &["boot"], |found| {
        let Some(found) = found.unit()? else {
            return Ok(None);
        };
        let [galaxy, rift, _life, bone, _oldest, next] = found.tuple()?;
        let (bone, next) = (bone.u64()?, next.u64()?);
        Ok(Some(Standing {
            galaxy: Ship(galaxy.u64()?.into()),
            rift: rift.u64()?,
            pings: Some(Pings { bone, next }),
        }))
    })?;
    pinging.or_else(|| {
        let name = ship.to_string();
        let last = |chain: Noun<'_>| chain.items().last().ok_or(Mismatch)??.u64();
        Some(Standing {
            galaxy: Ship(peek(kernel, ["j", "saxo"], &[&name], last)?.into()),
            rift: peek(kernel, ["j", "ryft"], &[&name], |rift| rift.tail()?.u64())?,
            pings: None,
        })
    })
}

fn domain(kernel: &mut Kernel) -> Option<String> {
    let mut labels: Vec<String> = peek(kernel, ["j", "turf"], &[], |turfs| {
        let labels = turfs.head()?.items();
        labels.map(|label| Ok(label?.atom()?.text())).collect()
    })?;
    labels.reverse();
    super::domain(&labels.join(".")).ok()
}

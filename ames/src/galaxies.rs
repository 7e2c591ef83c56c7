//! Galaxies' addresses, as DNS gives them.

use std::collections::{BTreeMap, VecDeque};
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use vere_noun::Ship;

const FRESH: Duration = Duration::from_secs(300);
const FIRST_RETRY: Duration = Duration::from_secs(1);
const LAST_RETRY: Duration = Duration::from_secs(30);
const HELD_PACKETS: usize = 32;
const DOMAINS: usize = 8;
/// What DNS allows, less a galaxy's name and a dot.
const DOMAIN_BYTES: usize = 249;

#[derive(Default)]
pub struct Galaxy {
    /// The last one found. It is used however old, since DNS fails more often than galaxies move.
    pub address: Option<Ipv4Addr>,
    is_looking: bool,
    next_lookup: Option<Instant>,
    retry: Duration,
    held: VecDeque<Vec<u8>>,
}

impl Galaxy {
    /// Whether to look it up now. After a yes, the answer is no until [`Galaxy::found`].
    pub fn start_lookup(&mut self, now: Instant) -> bool {
        let is_due = !self.is_looking && self.next_lookup.is_none_or(|due| due <= now);
        self.is_looking |= is_due;
        is_due
    }

    /// Keeps a packet for the lookup that is under way. False if that costs a packet.
    pub fn hold(&mut self, packet: Vec<u8>) -> bool {
        if !self.is_looking {
            return false;
        }
        self.held.push_back(packet);
        self.held.len() <= HELD_PACKETS || self.held.pop_front().is_none()
    }

    /// Ends a lookup, and gives the packets that waited for it.
    pub fn found(&mut self, address: Option<Ipv4Addr>, now: Instant) -> VecDeque<Vec<u8>> {
        self.is_looking = false;
        self.address = address.or(self.address);
        self.retry = match address {
            Some(_) => Duration::ZERO,
            None => (self.retry * 2).clamp(FIRST_RETRY, LAST_RETRY),
        };
        self.next_lookup = Some(now + address.map_or(self.retry, |_| FRESH));
        std::mem::take(&mut self.held)
    }
}

#[derive(Default)]
pub struct Galaxies {
    domains: Vec<String>,
    galaxies: BTreeMap<u8, Galaxy>,
}

impl Galaxies {
    pub fn set_domains(&mut self, domains: Vec<String>) {
        let domains = domains.into_iter().filter(|domain| is_domain(domain));
        let domains: Vec<String> = domains.take(DOMAINS).collect();
        if domains != self.domains {
            self.domains = domains;
            for galaxy in self.galaxies.values_mut() {
                galaxy.next_lookup = None;
            }
        }
    }

    pub fn get(&mut self, galaxy: u8) -> &mut Galaxy {
        self.galaxies.entry(galaxy).or_default()
    }

    /// Such as `zod.urbit.org`.
    pub fn hosts(&self, galaxy: u8) -> Vec<String> {
        let name = Ship(galaxy.into()).to_string();
        let host = |domain: &String| format!("{}.{domain}", name.trim_start_matches('~'));
        self.domains.iter().map(host).collect()
    }
}

/// Domains reach the resolver and the terminal, so only plain ones are taken.
fn is_domain(domain: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-' || byte == b'_';
    let is_label = |label: &str| (1..64).contains(&label.len()) && label.bytes().all(is_plain);
    domain.len() <= DOMAIN_BYTES && domain.split('.').all(is_label)
}

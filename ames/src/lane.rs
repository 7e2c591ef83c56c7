//! Where a packet goes, and where this ship may send.

use std::net::{Ipv4Addr, SocketAddrV4};

use vere_noun::{Heap, IntoNoun, Mismatch, Noun};

/// As a noun, `[%.y galaxy]` or `[%.n address]`. An address is `port << 32 | IPv4`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Lane {
    Galaxy(u8),
    Address(SocketAddrV4),
}

impl Lane {
    /// Other ships supply lanes, so one that leads nowhere is `None`, and not an error.
    pub fn read(lane: Noun<'_>) -> Result<Option<Lane>, Mismatch> {
        let (is_galaxy, place) = lane.cell()?;
        let place = place.atom()?.u64().ok();
        Ok(match is_galaxy.loobean()? {
            true => place.and_then(|galaxy| galaxy.try_into().ok().map(Lane::Galaxy)),
            false => place.and_then(address_from_atom).map(Lane::Address),
        })
    }

    /// The same for Mesa, whose lane is a galaxy, `[%if ip port]` or `[%is ipv6 port]`.
    pub fn read_mesa(lane: Noun<'_>) -> Result<Option<Lane>, Mismatch> {
        fn number<T: TryFrom<u64>>(atom: Noun<'_>) -> Option<T> {
            atom.u64().ok()?.try_into().ok()
        }
        if lane.is_atom() {
            return Ok(number(lane).map(Lane::Galaxy));
        }
        let [kind, ip, port] = lane.tuple()?;
        let address = number::<u32>(ip)
            .zip(number(port))
            .filter(|_| kind.is("if"));
        Ok(address.map(|(ip, port)| Lane::Address(SocketAddrV4::new(ip.into(), port))))
    }
}

impl<'h> IntoNoun<'h> for Lane {
    fn into_noun(self, heap: &'h Heap) -> Noun<'h> {
        match self {
            Lane::Galaxy(galaxy) => heap.cell(true, u64::from(galaxy)),
            Lane::Address(address) => heap.cell(false, address_to_atom(address)),
        }
    }
}

pub(crate) fn address_to_atom(address: SocketAddrV4) -> u64 {
    u64::from(address.port()) << 32 | u64::from(address.ip().to_bits())
}

pub(crate) fn address_from_atom(atom: u64) -> Option<SocketAddrV4> {
    let port = u16::try_from(atom >> 32).ok()?;
    Some(SocketAddrV4::new(Ipv4Addr::from_bits(atom as u32), port))
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reach {
    /// This machine alone. Every galaxy is here, and no name is looked up.
    Loopback,
    Internet,
}

impl Reach {
    /// The port at which other ships look for a galaxy.
    pub fn galaxy_port(self, galaxy: u8) -> u16 {
        let first = match self {
            Reach::Loopback => 31337,
            Reach::Internet => 13337,
        };
        first + u16::from(galaxy)
    }

    /// Where to send what is meant for `address`, if anywhere. 0.0.0.0 is this machine.
    pub(crate) fn admit(self, mut address: SocketAddrV4) -> Option<SocketAddrV4> {
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST);
        }
        let ip = address.ip();
        let is_in_reach = match self {
            Reach::Loopback => ip.is_loopback(),
            Reach::Internet => !ip.is_multicast() && !ip.is_broadcast(),
        };
        (is_in_reach && address.port() != 0).then_some(address)
    }
}

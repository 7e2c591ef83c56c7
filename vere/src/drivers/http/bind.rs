//! The server's options, and choosing its addresses and ports.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};

use anyhow::{Result, anyhow};
use socket2::{Domain, Socket, Type};

use super::Door;

/// How many ports are tried, from the default upwards.
const TRIES: u16 = 1000;
const BACKLOG: i32 = 4096;
const LOOPBACK: [IpAddr; 2] = [
    IpAddr::V4(Ipv4Addr::LOCALHOST),
    IpAddr::V6(Ipv6Addr::LOCALHOST),
];
const EVERYWHERE: [IpAddr; 2] = [
    IpAddr::V4(Ipv4Addr::UNSPECIFIED),
    IpAddr::V6(Ipv6Addr::UNSPECIFIED),
];

#[derive(clap::Args, Clone)]
#[group(id = "http")]
pub struct Options {
    /// The port for HTTP, or 0 for any [default: the first free from 8080; a real ship tries 80]
    #[arg(long, value_name = "PORT")]
    pub http_port: Option<u16>,
    /// The port for HTTPS, once the ship has a certificate [default: likewise 8443, or 443]
    #[arg(long, value_name = "PORT")]
    pub https_port: Option<u16>,
    /// The address for HTTP and HTTPS [default: loopback on a fake ship, otherwise all]
    #[arg(long, value_name = "ADDR", value_parser = address)]
    pub http_bind: Option<IpAddr>,
    /// Open the loopback port, on which any program of this machine acts as the ship's owner
    #[arg(long)]
    pub http_loopback: bool,
    /// Open the loopback port, with this number [default: the first free from 12321]
    #[arg(long, value_name = "PORT")]
    pub loopback_port: Option<u16>,
}

fn address(text: &str) -> Result<IpAddr, &'static str> {
    let text = text.trim();
    if text.eq_ignore_ascii_case("localhost") {
        return Ok(LOOPBACK[0]);
    }
    let bare = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    let address = bare.unwrap_or(text).parse::<IpAddr>();
    let advice = "write an IP address with no port, such as 127.0.0.1, 0.0.0.0 or ::";
    address.map(|ip| ip.to_canonical()).map_err(|_| advice)
}

/// Where a ship may listen.
pub struct Plan<'a> {
    pub options: &'a Options,
    pub fake: bool,
    pub offline: bool,
}

/// One port, on one address or on two.
pub struct Bound {
    pub address: SocketAddr,
    pub sockets: Vec<TcpListener>,
}

impl Options {
    /// Fails if a port or an address that was asked for cannot be had.
    pub fn check(&self, fake: bool, offline: bool) -> Result<()> {
        let plan = Plan {
            options: self,
            fake,
            offline,
        };
        let doors = [Door::Http, Door::Https, Door::Loopback].into_iter();
        let asked = doors.filter(|&door| {
            plan.asked_port(door).0.is_some() || (door == Door::Http && self.http_bind.is_some())
        });
        // They are held together, so that one port given twice is found too.
        let held: Result<Vec<Bound>> = asked.map(|door| plan.bind(door)).collect();
        held.map(drop)
    }
}

impl Plan<'_> {
    /// The address that was asked for, if `--offline` forbids it.
    pub fn overruled(&self) -> Option<IpAddr> {
        let asked = self.options.http_bind;
        asked.filter(|address| self.offline && !address.is_loopback())
    }

    /// The first is needed. A second is left out on a machine that has no IPv6.
    fn addresses(&self, door: Door) -> Vec<IpAddr> {
        match self.options.http_bind {
            _ if door == Door::Loopback || self.overruled().is_some() => LOOPBACK.into(),
            Some(IpAddr::V6(Ipv6Addr::UNSPECIFIED)) => EVERYWHERE.into(),
            Some(address) => vec![address],
            None if self.fake || self.offline => LOOPBACK.into(),
            None => EVERYWHERE.into(),
        }
    }

    fn asked_port(&self, door: Door) -> (Option<u16>, &'static str) {
        match door {
            Door::Http => (self.options.http_port, "--http-port"),
            Door::Https => (self.options.https_port, "--https-port"),
            Door::Loopback => (self.options.loopback_port, "--loopback-port"),
        }
    }

    fn ports(&self, door: Door) -> Vec<u16> {
        let (well_known, first) = match (self.asked_port(door).0, door) {
            // The port that the system picks for IPv4 may be taken for IPv6.
            (Some(0), _) => return vec![0; TRIES.into()],
            (Some(port), _) => return vec![port],
            (None, Door::Http) => (Some(80), 8080),
            (None, Door::Https) => (Some(443), 8443),
            (None, Door::Loopback) => (None, 12321),
        };
        let well_known = well_known.filter(|_| !self.fake);
        well_known.into_iter().chain(first..first + TRIES).collect()
    }

    pub(super) fn bind(&self, door: Door) -> Result<Bound> {
        let (addresses, flag) = (self.addresses(door), self.asked_port(door).1);
        let mut failure = anyhow!("there is no port to try");
        for port in self.ports(door) {
            let error = match bind_all(&addresses, port) {
                Ok(bound) => return Ok(bound),
                Err(error) => error,
            };
            let place = SocketAddr::new(addresses[0], port);
            let cause = match error.kind() {
                ErrorKind::AddrInUse => "the port is in use",
                ErrorKind::PermissionDenied => "this user may not open that port",
                _ => {
                    let advice = "give --http-bind an address of this machine";
                    return Err(anyhow!("cannot listen on {place}: {error}; {advice}"));
                }
            };
            failure = anyhow!("cannot listen on {place}: {cause}; give another {flag}");
        }
        Err(failure)
    }
}

fn bind_all(addresses: &[IpAddr], port: u16) -> io::Result<Bound> {
    let first = listen(SocketAddr::new(addresses[0], port))?;
    let address = first.local_addr()?;
    let mut sockets = vec![first];
    for &other in &addresses[1..] {
        match listen(SocketAddr::new(other, address.port())) {
            Ok(socket) => sockets.push(socket),
            // `localhost` would lead some clients to the other program.
            Err(error) if error.kind() == ErrorKind::AddrInUse => return Err(error),
            Err(_) => {}
        }
    }
    Ok(Bound { address, sockets })
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
    if address.is_ipv6() {
        socket.set_only_v6(true)?;
    }
    socket.set_reuse_address(true)?;
    socket.set_nonblocking(true)?;
    socket.bind(&address.into())?;
    socket.listen(BACKLOG)?;
    Ok(socket.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_real_ship_or_a_flag_leaves_loopback() {
        let addresses = |bind: Option<&str>, fake, offline, door| {
            let options = Options {
                http_port: None,
                https_port: None,
                http_bind: bind.map(|text| address(text).unwrap()),
                http_loopback: true,
                loopback_port: None,
            };
            let plan = Plan {
                options: &options,
                fake,
                offline,
            };
            plan.addresses(door)
        };
        assert_eq!(addresses(None, true, false, Door::Http), LOOPBACK);
        assert_eq!(addresses(None, false, true, Door::Https), LOOPBACK);
        assert_eq!(addresses(None, false, false, Door::Http), EVERYWHERE);
        assert_eq!(addresses(None, false, false, Door::Loopback), LOOPBACK);
        assert_eq!(addresses(Some("[::]"), true, false, Door::Http), EVERYWHERE);
        assert_eq!(addresses(Some("::"), true, true, Door::Http), LOOPBACK);
        assert_eq!(addresses(Some("::"), true, false, Door::Loopback), LOOPBACK);
        let told = addresses(Some(" 0.0.0.0"), true, false, Door::Http);
        assert_eq!(told, EVERYWHERE[..1]);
    }
}

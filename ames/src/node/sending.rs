//! From a lane to the socket.

use std::io;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Instant;

use vere_noun::Ship;

use super::{Action, Node};
use crate::{Count, Lane, PACKET_BYTES, Reach};

impl Node {
    pub fn transmitted(&mut self, to: SocketAddrV4, result: io::Result<()>, now: Instant) {
        let message = match result {
            Ok(()) => {
                self.add(Count::Sent, 1);
                let has_recovered = self.sending.recover(*to.ip());
                has_recovered.then(|| format!("sending to {to} works again"))
            }
            Err(error) => {
                self.add(Count::SendFailed, 1);
                let message = || format!("cannot send to {to}: {error}");
                self.sending.strike(*to.ip(), now, message)
            }
        };
        self.report(message);
    }

    pub fn resolved(&mut self, galaxy: u8, result: io::Result<Ipv4Addr>, now: Instant) {
        let (name, address) = (Ship(galaxy.into()), result.as_ref().ok().copied());
        let held = self.galaxies.get(galaxy).found(address, now);
        let message = match result {
            Ok(address) => {
                for bytes in held {
                    self.transmit_to_galaxy(galaxy, address, bytes);
                }
                let has_recovered = self.resolving.recover(galaxy);
                has_recovered.then(|| format!("found {name} at {address}"))
            }
            Err(error) => {
                self.add(Count::LookupFailed, 1);
                self.add(Count::Unroutable, held.len());
                let message = || format!("cannot look up {name}: {error}");
                self.resolving.strike(galaxy, now, message)
            }
        };
        self.report(message);
    }

    /// Sends what Mesa has left in the outlet.
    pub(super) fn flush(&mut self, now: Instant) {
        for (lane, bytes) in std::mem::take(&mut self.outlet.datagrams) {
            self.dispatch(lane, bytes, now);
        }
    }

    pub(super) fn dispatch(&mut self, lane: Lane, bytes: Vec<u8>, now: Instant) {
        if bytes.len() > PACKET_BYTES {
            return self.add(Count::Unroutable, 1);
        }
        match (lane, self.reach) {
            (Lane::Address(address), _) => self.transmit(address, bytes),
            (Lane::Galaxy(galaxy), Reach::Loopback) => {
                self.transmit_to_galaxy(galaxy, Ipv4Addr::LOCALHOST, bytes);
            }
            (Lane::Galaxy(galaxy), Reach::Internet) => self.send_by_name(galaxy, bytes, now),
        }
    }

    /// Old Ames counts no hops, so a packet sent to this ship's socket would go round for ever.
    pub(super) fn is_own(&self, lane: Lane) -> bool {
        match lane {
            Lane::Galaxy(galaxy) => {
                let is_here = self.reach == Reach::Loopback;
                Ship(galaxy.into()) == self.ship
                    || is_here && self.reach.galaxy_port(galaxy) == self.port
            }
            Lane::Address(address) => (self.reach.admit(address))
                .is_some_and(|to| to.ip().is_loopback() && to.port() == self.port),
        }
    }

    fn send_by_name(&mut self, galaxy: u8, bytes: Vec<u8>, now: Instant) {
        if self.galaxies.get(galaxy).start_lookup(now) {
            let hosts = self.galaxies.hosts(galaxy);
            if hosts.is_empty() {
                let error = io::Error::other("the kernel has named no domain for galaxies");
                self.resolved(galaxy, Err(error), now);
            } else {
                self.actions.push_back(Action::Resolve { galaxy, hosts });
            }
        }
        let known = self.galaxies.get(galaxy);
        match known.address {
            Some(address) => self.transmit_to_galaxy(galaxy, address, bytes),
            None => {
                let is_lost = !known.hold(bytes);
                self.add(Count::Unroutable, is_lost.into());
            }
        }
    }

    fn transmit_to_galaxy(&mut self, galaxy: u8, address: Ipv4Addr, bytes: Vec<u8>) {
        let port = self.reach.galaxy_port(galaxy);
        self.transmit(SocketAddrV4::new(address, port), bytes);
    }

    /// Every datagram leaves through here, so none leaves the ship's reach.
    pub(super) fn transmit(&mut self, address: SocketAddrV4, bytes: Vec<u8>) {
        match self.reach.admit(address) {
            Some(to) => self.actions.push_back(Action::Transmit { to, bytes }),
            None => self.add(Count::Unroutable, 1),
        }
    }
}

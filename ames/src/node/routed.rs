//! Old Ames and Fine, whose packets name the ships at both ends.

use std::net::SocketAddrV4;
use std::time::Instant;

use vere_noun::Ship;

use super::{Node, as_galaxy};
use crate::fine::Served;
use crate::mesa::Pact;
use crate::{Count, Heard, Lane, Packet};

impl Node {
    /// Takes the kernel's `%send`.
    pub fn send(&mut self, lane: Lane, bytes: Vec<u8>, now: Instant) {
        if let Ok(packet) = Packet::decode(&bytes, self.version)
            && packet.is_request()
        {
            self.fine.asked(&packet, now);
        }
        self.dispatch(lane, bytes, now);
    }

    pub(super) fn receive_routed(&mut self, from: SocketAddrV4, datagram: &[u8], now: Instant) {
        let packet = Packet::decode(datagram, self.version).ok();
        // The kernel ignores a packet in its own name, but would still log it. It may scry itself.
        let is_sound = |packet: &Packet<'_>| {
            packet.sender != self.ship || packet.is_fine && packet.receiver == self.ship
        };
        let Some(packet) = packet.filter(is_sound) else {
            return self.add(Count::Junk, 1);
        };
        let heard = Heard {
            from,
            sender: packet.sender,
            bytes: datagram.to_vec(),
            token: None,
        };
        if packet.receiver != self.ship {
            self.route(packet.receiver, heard, now);
        } else if packet.is_request() {
            let served = self.fine.serve(&packet, from, now);
            self.respond(served, now);
        } else if !packet.is_fine || self.fine.is_awaited(&packet, now) {
            self.queue(heard, now);
        } else {
            self.add(Count::Unasked, 1);
        }
    }

    pub(super) fn respond(&mut self, served: Served, now: Instant) {
        match served {
            Served::Response(asker, bytes) => {
                self.add(Count::FineServed, 1);
                let response = Heard {
                    from: asker.from,
                    sender: self.ship,
                    bytes,
                    token: None,
                };
                self.route(asker.ship, response, now);
            }
            Served::Nothing => {}
            Served::Shed => self.add(Count::Shed, 1),
            Served::Junk => self.add(Count::Junk, 1),
        }
    }

    /// Sends a packet on to a ship, once the kernel has said where that is.
    pub(super) fn route(&mut self, receiver: Ship, heard: Heard, now: Instant) {
        let route = match as_galaxy(receiver) {
            Some(galaxy) => Some(Some(vec![Lane::Galaxy(galaxy)])),
            None => self.routes.get(receiver, now),
        };
        let Some(mut route) = route else {
            let is_shed = !self.routes.wait(receiver, heard);
            return self.add(Count::Shed, is_shed.into());
        };
        if let Some(lanes) = &mut route {
            lanes.retain(|&lane| !self.is_own(lane));
        }
        match Pact::is_marked(&heard.bytes) {
            true => self.forward_directed(&heard, route.unwrap_or_default(), now),
            false => self.forward(heard, route, now),
        }
    }

    fn forward(&mut self, heard: Heard, route: Option<Vec<Lane>>, now: Instant) {
        let Ok(mut packet) = Packet::decode(&heard.bytes, self.version) else {
            return self.add(Count::Unroutable, 1);
        };
        if route.is_none() && !packet.is_fine {
            return self.queue(heard, now);
        }
        let mut lanes = route.unwrap_or_default();
        if packet.sender == self.ship {
            // This is a response. The request's address is unchecked, so it is the last resort.
            lanes.extend(lanes.is_empty().then_some(Lane::Address(heard.from)));
        } else if lanes.is_empty() {
            return self.add(Count::Unroutable, 1);
        } else {
            // The origin lets the receiver answer directly. A galaxy is always answered by name.
            if as_galaxy(packet.sender).is_none() {
                packet.origin.get_or_insert(heard.from);
            }
            self.add(Count::Forwarded, 1);
        }
        let bytes = packet.encode();
        for lane in lanes {
            self.dispatch(lane, bytes.clone(), now);
        }
    }
}

//! Finding ships on the local network, and being found, by mDNS.
//!
//! As with C Vere, a ship is an instance of `_ames._udp` whose name is its own without the `~`.

use std::net::SocketAddrV4;
use std::thread;

use anyhow::Result;
use mdns_sd::{IfKind, ResolvedService, ServiceDaemon, ServiceEvent, ServiceInfo};
use tokio::sync::mpsc;
use vere_noun::Ship;

const SERVICE: &str = "_ames._udp.local.";

/// It announces the ship until it is dropped.
pub struct Mdns(ServiceDaemon);

impl Mdns {
    /// What `found` has no room for is dropped.
    pub fn start(ship: Ship, port: u16, found: mpsc::Sender<(Ship, SocketAddrV4)>) -> Result<Mdns> {
        let mdns = Mdns(ServiceDaemon::new()?);
        mdns.0.disable_interface(IfKind::IPv6)?;
        let name = ship.to_string().split_off(1);
        // The machine's own name is its own responder's to answer for.
        let (host, properties) = (format!("{name}-ames.local."), None);
        let service = ServiceInfo::new(SERVICE, &name, &host, (), port, properties)?;
        mdns.0.register(service.enable_addr_auto())?;
        let events = mdns.0.browse(SERVICE)?;
        thread::Builder::new().name("mdns".into()).spawn(move || {
            for event in events {
                if let ServiceEvent::ServiceResolved(service) = event
                    && let Some(neighbour) = read(&service)
                {
                    let _ = found.try_send(neighbour);
                }
            }
        })?;
        Ok(mdns)
    }
}

impl Drop for Mdns {
    fn drop(&mut self) {
        let _ = self.0.shutdown();
    }
}

/// C Vere's fake ships are named like `fake-zod`, which is no ship's name.
fn read(service: &ResolvedService) -> Option<(Ship, SocketAddrV4)> {
    let (name, _) = service.get_fullname().split_once('.')?;
    let ship: Ship = format!("~{name}").parse().ok()?;
    let addresses = service.get_addresses_v4().into_iter();
    let address = addresses.min_by_key(|&address| (address.is_loopback(), address))?;
    Some((ship, SocketAddrV4::new(address, service.get_port())))
}

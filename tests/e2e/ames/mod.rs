//! Ames, over real sockets on this machine.

mod brass;
pub mod isolation;
mod k408;
mod lan;
pub mod peer;
mod ports;
mod relay;

use std::net::UdpSocket;
use std::time::Duration;

use vere_ames::Packet;
use vere_noun::Ship;

use crate::support::{Home, Running};

/// A loopback socket whose reads fail, and do not hang, when nothing comes.
fn socket(port: u16) -> std::io::Result<UdpSocket> {
    let socket = UdpSocket::bind(("127.0.0.1", port))?;
    socket.set_read_timeout(Some(Duration::from_secs(60)))?;
    Ok(socket)
}

fn packet(sender: u128, receiver: u128, content: &[u8]) -> Packet<'_> {
    Packet {
        reserved: 0,
        is_fine: false,
        version: 0,
        origin: None,
        ticks: 0x11,
        sender: Ship(sender),
        receiver: Ship(receiver),
        content,
    }
}

fn start(home: &Home, ship: &str, options: &str) -> Running {
    let running = home.spawn(format!("run {ship} --offline {options}").trim());
    running.wait_for_err(&format!("~{ship}: ready"));
    running
}

/// The events in a ship's log that came from packets.
fn hears(home: &Home, ship: &str) -> usize {
    let list = home.vere(&format!("log list {ship} --json")).ok();
    let is_hear = |line: &&str| line.contains("/a/ames") || line.contains("\"crud\"");
    list.lines().filter(is_hear).count()
}

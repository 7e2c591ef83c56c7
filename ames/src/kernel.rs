//! What passes between a node and its kernel.

use std::net::SocketAddrV4;

use vere_noun::Ship;

use crate::mesa::{Claim, Message, Name};
use crate::{Hunk, Lane};

/// A sound packet for the kernel.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Heard {
    pub from: SocketAddrV4,
    /// Only a claim, until the kernel has checked it.
    pub sender: Ship,
    pub bytes: Vec<u8>,
    /// A Mesa packet has one, and is for `%heer`. Any other is for `%hear`.
    pub token: Option<Token>,
}

/// Stands for a Mesa packet while the kernel has it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Token(pub(crate) u64);

/// What the kernel made of a packet.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Verdict {
    Taken,
    Forged,
    Crashed,
}

/// An event that is not a packet.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Notice {
    /// How asking a galaxy went, and the address at which it last saw this ship.
    Stun(Stun, u8, SocketAddrV4),
    /// A ship is on the local network.
    Dear(Ship, SocketAddrV4),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stun {
    /// The address is new, so the galaxy's kernel must hear from this ship.
    Once,
    /// It is steady, so the kernel need not ping.
    Stop,
    /// There is no answer, so the kernel must ping again.
    Fail,
}

/// A peek. Each is to be given its [`Answer`], whatever the kernel says.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Question {
    Lanes(Ship),
    Hunk(Hunk),
    /// A Mesa message of this ship's.
    Message(Name),
    /// Whether a ship has really signed a Mesa message.
    Claim(Claim),
    /// Whether the kernel speaks Mesa.
    Mesa,
}

#[derive(Debug)]
pub enum Answer {
    /// With `None`, the ship's packets are left to the kernel to forward.
    Lanes(Ship, Option<Vec<Lane>>),
    /// Signed fragments.
    Hunk(Hunk, Option<Vec<Vec<u8>>>),
    Message(Name, Option<Message>),
    Claim(Claim, bool),
    Mesa(bool),
}

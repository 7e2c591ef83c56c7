//! The part of a packet of old Ames, or of Fine, that is in the clear.
//!
//! ```text
//! header   4 bytes, little-endian; from the lowest bit:
//!            2 reserved, 1 is a request, 1 is Ames and not Fine, 3 version, 2 sender's rank,
//!            2 receiver's rank, 20 checksum, 1 is relayed. In each flag 0 is yes.
//! origin   6 bytes, only if relayed: the address that the first relay heard it from
//! ticks    1 byte: the low four bits of the sender's life, then of the receiver's
//! sender   2, 4, 8 or 16 bytes, by rank
//! receiver the same
//! content  the rest
//! ```
//!
//! The checksum is the low bits of the mug of all that follows the origin. The kernel holds a
//! packet as an atom, so zeros at the end are no part of it.

use std::net::SocketAddrV4;

use vere_noun::{Ship, murmur3};

use crate::lane::{address_from_atom, address_to_atom};

/// The longest datagram that is sent or heard. Arvo's are under 1,600 bytes.
pub const PACKET_BYTES: usize = 2048;

const FINE: u32 = 1 << 3;
const NOT_RELAYED: u32 = 1 << 31;
const CHECKSUM_MASK: u32 = (1 << 20) - 1;
const ORIGIN_BYTES: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Packet<'a> {
    /// Three bits that a relay must keep. Fine uses one, [`Packet::RESPONSE`].
    pub reserved: u8,
    pub is_fine: bool,
    pub version: u8,
    pub origin: Option<SocketAddrV4>,
    pub ticks: u8,
    pub sender: Ship,
    pub receiver: Ship,
    pub content: &'a [u8],
}

/// Why a datagram is not a packet.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Junk {
    TooLong,
    TooShort,
    Version,
    Checksum,
    /// A ship is written wider than its rank, which the kernel takes for an impostor.
    Rank,
    /// A field has a value that means nothing.
    Malformed,
}

impl<'a> Packet<'a> {
    pub const RESPONSE: u8 = 1 << 2;

    pub(crate) fn is_request(&self) -> bool {
        self.is_fine && self.reserved & Packet::RESPONSE == 0
    }

    /// Reads a packet of the protocol version `version`.
    pub fn decode(datagram: &'a [u8], version: u8) -> Result<Packet<'a>, Junk> {
        if datagram.len() > PACKET_BYTES {
            return Err(Junk::TooLong);
        }
        let (header, mut rest) = trim(datagram).split_first_chunk().ok_or(Junk::TooShort)?;
        let header = u32::from_le_bytes(*header);
        if header >> 4 & 7 != u32::from(version) {
            return Err(Junk::Version);
        }
        let origin = match header & NOT_RELAYED {
            0 => address_from_atom(take(&mut rest, ORIGIN_BYTES)? as u64),
            _ => None,
        };
        let body = rest;
        let ranks = [header >> 7 & 3, header >> 9 & 3];
        let ticks = take(&mut rest, 1)? as u8;
        let sender = Ship(take(&mut rest, 2 << ranks[0])?);
        let receiver = Ship(take(&mut rest, 2 << ranks[1])?);
        if rest.is_empty() {
            return Err(Junk::TooShort);
        }
        if header >> 11 & CHECKSUM_MASK != checksum(body) {
            return Err(Junk::Checksum);
        }
        if ranks != [rank(sender), rank(receiver)] {
            return Err(Junk::Rank);
        }
        Ok(Packet {
            reserved: (header & 7) as u8,
            is_fine: header & FINE != 0,
            version,
            origin,
            ticks,
            sender,
            receiver,
            content: rest,
        })
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut body = vec![self.ticks];
        for ship in [self.sender, self.receiver] {
            body.extend(&ship.0.to_le_bytes()[..2 << rank(ship)]);
        }
        body.extend_from_slice(self.content);
        let header = u32::from(self.reserved & 7)
            | if self.is_fine { FINE } else { 0 }
            | u32::from(self.version & 7) << 4
            | rank(self.sender) << 7
            | rank(self.receiver) << 9
            | checksum(trim(&body)) << 11
            | self.origin.map_or(NOT_RELAYED, |_| 0);
        let origin = self.origin.map(|from| address_to_atom(from).to_le_bytes());
        let origin = origin.as_ref().map_or(&[][..], |all| &all[..ORIGIN_BYTES]);
        [&header.to_le_bytes(), origin, trim(&body)].concat()
    }
}

/// Takes a little-endian number off the front.
pub(crate) fn take(bytes: &mut &[u8], count: usize) -> Result<u128, Junk> {
    let mut number = [0; 16];
    number[..count].copy_from_slice(bytes.split_off(..count).ok_or(Junk::TooShort)?);
    Ok(u128::from_le_bytes(number))
}

pub(crate) fn trim(bytes: &[u8]) -> &[u8] {
    let last = bytes.iter().rposition(|&byte| byte != 0);
    &bytes[..last.map_or(0, |last| last + 1)]
}

/// Whether the kernel can parse this as a path.
pub(crate) fn is_path(bytes: &[u8]) -> bool {
    !bytes.is_empty() && !bytes.iter().any(u8::is_ascii_control)
}

/// 0 for a galaxy or a star, then planet, moon and comet.
pub(crate) fn rank(ship: Ship) -> u32 {
    match ship.0.leading_zeros() {
        112.. => 0,
        96.. => 1,
        64.. => 2,
        _ => 3,
    }
}

/// An atom's mug, taken from its bytes because junk is turned away where there is no heap.
pub(crate) fn checksum(body: &[u8]) -> u32 {
    let hashes = (0..8).map(|attempt| murmur3(0xcafe_babe + attempt, body));
    let mut mugs = hashes.map(|hash| (hash >> 31) ^ (hash & 0x7fff_ffff));
    mugs.find(|&mug| mug != 0).unwrap_or(0x7fff) & CHECKSUM_MASK
}

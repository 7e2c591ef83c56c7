//! Mesa's packets. Numbers are little-endian, and fields of bits start from the lowest.
//!
//! ```text
//! header   4 bytes: 2 reserved, 2 kind of next hop, 3 version (1), 2 kind, 3 hops, 20 checksum
//! cookie   4 bytes
//! body     page (kind 1): name, data, and the next hop's 6 bytes if there is one
//!          peek (kind 2): name
//!          poke (kind 3): the name of its ack, the name of its payload, data
//!
//! name     1 byte: 2 rank, 2 rift's width, 1 is first, 1 is proof, 2 fragment's width
//!          ship, rift, bloq 1, fragment unless it is first, length 2, path
//! data     1 byte: 2 total's width, 2 kind of authenticator, 2 reserved, 2 length's width
//!          total, authenticator, length's width 1 if that was 3, length, bytes
//! ```
//!
//! The checksum is the low bits of the body's mug. On the wire that covers zeros at the end, but
//! to the kernel a packet is an atom, which has none.

use std::net::SocketAddrV4;

use vere_noun::Ship;

use super::tree::{Hash, Pair};
use crate::Junk;
use crate::lane::{address_from_atom, address_to_atom};
use crate::packet::{checksum, is_path, rank, take, trim};

/// The longest datagram.
pub const PACT_BYTES: usize = 1472;
pub(crate) const MAX_HOPS: u8 = 7;

const COOKIE: [u8; 4] = 0x67e0_0200_u32.to_le_bytes();
const HEADER_BYTES: usize = 8;
const VERSION: u32 = 1;

/// A message, in the namespace of the ship that publishes it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Name {
    pub ship: Ship,
    pub rift: u32,
    /// Knots with slashes between them.
    pub path: Vec<u8>,
}

/// One packet's worth of a message.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Piece {
    pub name: Name,
    /// A fragment has 2^`bloq` bits.
    pub bloq: u8,
    pub part: Part,
}

impl Piece {
    /// On the wire, a fragment is a leaf of the hash tree.
    pub const LEAF: u8 = 13;
    /// The kernel takes a whole message as one fragment of a jumbo frame.
    pub const JUMBO: u8 = 31;

    pub fn new(name: Name, part: Part) -> Piece {
        let bloq = Piece::LEAF;
        Piece { name, bloq, part }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Part {
    /// The message if it is one fragment, or else its proof.
    First,
    Proof(u64),
    Fragment(u64),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Auth {
    Signature([u8; 64]),
    Mac([u8; 16]),
    None,
    Pair(Pair),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Data<'a> {
    /// The bytes in the whole message.
    pub total: u64,
    pub auth: Auth,
    pub bytes: &'a [u8],
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Body<'a> {
    /// The address is where a relay heard it from.
    Page(Piece, Data<'a>, Option<SocketAddrV4>),
    Peek(Piece),
    /// The ack that is asked for, and the start of the payload.
    Poke(Piece, Piece, Data<'a>),
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Pact<'a> {
    pub hops: u8,
    pub body: Body<'a>,
}

impl<'a> Pact<'a> {
    pub(crate) fn is_marked(datagram: &[u8]) -> bool {
        datagram.get(4..HEADER_BYTES) == Some(&COOKIE)
    }

    /// It takes any length, since a jumbo frame is a packet too.
    pub fn decode(datagram: &'a [u8]) -> Result<Pact<'a>, Junk> {
        Pact::read(datagram, checksum)
    }

    /// For what a kernel heard or sent, given with the zeros that its atom has dropped.
    pub fn decode_from_kernel(bytes: &'a [u8]) -> Result<Pact<'a>, Junk> {
        Pact::decode(bytes).or_else(|_| Pact::read(bytes, |body| checksum(trim(body))))
    }

    fn read(datagram: &'a [u8], sum: impl FnOnce(&[u8]) -> u32) -> Result<Pact<'a>, Junk> {
        let mut rest = datagram;
        let header = take(&mut rest, HEADER_BYTES)? as u32;
        if !Pact::is_marked(datagram) || header & 3 != 0 || header >> 4 & 7 != VERSION {
            return Err(Junk::Version);
        }
        if header >> 12 != sum(rest) {
            return Err(Junk::Checksum);
        }
        let rest = &mut rest;
        let body = match (header >> 7 & 3, header >> 2 & 3) {
            (1, 0) => Body::Page(read_piece(rest)?, read_data(rest)?, None),
            (1, 1) => {
                let (piece, data) = (read_piece(rest)?, read_data(rest)?);
                Body::Page(piece, data, address_from_atom(take(rest, 6)? as u64))
            }
            (2, _) => Body::Peek(read_piece(rest)?),
            (3, _) => Body::Poke(read_piece(rest)?, read_piece(rest)?, read_data(rest)?),
            _ => return Err(Junk::Malformed),
        };
        let hops = (header >> 9 & 7) as u8;
        match rest.is_empty() {
            true => Ok(Pact { hops, body }),
            false => Err(Junk::TooLong),
        }
    }

    /// For the wire.
    pub fn encode(&self) -> Vec<u8> {
        self.write(checksum)
    }

    pub(crate) fn encode_for_kernel(&self) -> Vec<u8> {
        self.write(|body| checksum(trim(body)))
    }

    fn write(&self, sum: impl FnOnce(&[u8]) -> u32) -> Vec<u8> {
        let mut bytes = [[0; 4], COOKIE].concat();
        let (kind, has_next): (u32, bool) = match &self.body {
            Body::Page(piece, data, next) => {
                write_piece(&mut bytes, piece);
                write_data(&mut bytes, data);
                if let Some(next) = next {
                    put(&mut bytes, address_to_atom(*next), 6);
                }
                (1, next.is_some())
            }
            Body::Peek(piece) => {
                write_piece(&mut bytes, piece);
                (2, false)
            }
            Body::Poke(ack, payload, data) => {
                write_piece(&mut bytes, ack);
                write_piece(&mut bytes, payload);
                write_data(&mut bytes, data);
                (3, false)
            }
        };
        let header = u32::from(has_next) << 2
            | VERSION << 4
            | kind << 7
            | u32::from(self.hops.min(MAX_HOPS)) << 9
            | sum(&bytes[HEADER_BYTES..]) << 12;
        bytes[..4].copy_from_slice(&header.to_le_bytes());
        bytes
    }
}

fn read_piece(rest: &mut &[u8]) -> Result<Piece, Junk> {
    let form = take(rest, 1)? as usize;
    let ship = Ship(take(rest, 2 << (form & 3))?);
    let rift = take(rest, 1 + (form >> 2 & 3))? as u32;
    let bloq = take(rest, 1)? as u8;
    let part = match form >> 4 & 3 {
        0 => Part::Fragment(take(rest, 1 << (form >> 6))? as u64),
        1 => Part::First,
        2 => Part::Proof(take(rest, 1 << (form >> 6))? as u64),
        _ => return Err(Junk::Malformed),
    };
    let length = take(rest, 2)? as usize;
    let path = rest.split_off(..length).ok_or(Junk::TooShort)?.to_vec();
    if !is_path(&path) {
        return Err(Junk::Malformed);
    }
    let name = Name { ship, rift, path };
    Ok(Piece { name, bloq, part })
}

fn write_piece(bytes: &mut Vec<u8>, Piece { name, bloq, part }: &Piece) {
    let (kind, fragment): (u8, Option<u64>) = match *part {
        Part::Fragment(fragment) => (0, Some(fragment)),
        Part::First => (1, None),
        Part::Proof(fragment) => (2, Some(fragment)),
    };
    let (rank, rift_bytes) = (rank(name.ship) as u8, width(name.rift.into()).max(1));
    let scale = fragment.map_or(0, scale);
    bytes.push(rank | (rift_bytes - 1) << 2 | kind << 4 | scale << 6);
    put(bytes, name.ship.0, 2 << rank);
    put(bytes, name.rift, rift_bytes);
    bytes.push(*bloq);
    if let Some(fragment) = fragment {
        put(bytes, fragment, 1 << scale);
    }
    put(bytes, name.path.len() as u64, 2);
    bytes.extend(&name.path);
}

fn read_data<'a>(rest: &mut &'a [u8]) -> Result<Data<'a>, Junk> {
    fn array<const N: usize>(rest: &mut &[u8]) -> Result<[u8; N], Junk> {
        let (array, after) = rest.split_first_chunk().ok_or(Junk::TooShort)?;
        *rest = after;
        Ok(*array)
    }
    let form = take(rest, 1)? as usize;
    let total = take(rest, 1 << (form & 3))? as u64;
    let auth = match form >> 2 & 3 {
        0 => Auth::Signature(array(rest)?),
        1 => Auth::None,
        2 => Auth::Mac(array(rest)?),
        _ => Auth::Pair([array(rest)?, array(rest)?]),
    };
    let length_bytes = match form >> 6 {
        3 => take(rest, 1)? as usize,
        short => short,
    };
    if length_bytes > 4 || total == 0 {
        return Err(Junk::Malformed);
    }
    let length = take(rest, length_bytes)? as usize;
    let bytes = rest.split_off(..length).ok_or(Junk::TooShort)?;
    Ok(Data { total, auth, bytes })
}

fn write_data(bytes: &mut Vec<u8>, data: &Data<'_>) {
    let (kind, auth): (u8, &[u8]) = match &data.auth {
        Auth::Signature(signature) => (0, signature),
        Auth::None => (1, &[]),
        Auth::Mac(mac) => (2, mac),
        Auth::Pair(pair) => (3, <[Hash]>::as_flattened(pair)),
    };
    let length = data.bytes.len() as u64;
    bytes.push(scale(data.total) | kind << 2 | width(length).min(3) << 6);
    put(bytes, data.total, 1 << scale(data.total));
    bytes.extend(auth);
    if width(length) >= 3 {
        bytes.push(width(length));
    }
    put(bytes, length, width(length));
    bytes.extend(data.bytes);
}

fn put(bytes: &mut Vec<u8>, number: impl Into<u128>, count: u8) {
    bytes.extend(&number.into().to_le_bytes()[..count.into()]);
}

/// The bytes that a number takes.
fn width(number: u64) -> u8 {
    8 - number.leading_zeros() as u8 / 8
}

/// The same, rounded up to a power of two, as that power.
fn scale(number: u64) -> u8 {
    width(number).next_power_of_two().ilog2() as u8
}

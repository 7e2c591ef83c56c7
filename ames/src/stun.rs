//! STUN (RFC 8489), by which a ship learns its public address and keeps its NAT's mapping open.
//!
//! ```text
//! type 2, length 2, cookie 4, transaction 12; then attributes: type 2, length 2, padded value
//! ```
//!
//! Numbers are big-endian.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use crate::{Notice, Stun};

const COOKIE: u32 = 0x2112_a442;
const REQUEST: u16 = 0x0001;
const SUCCESS: u16 = 0x0101;
const XOR_MAPPED_ADDRESS: u16 = 0x0020;
const FINGERPRINT: u16 = 0x8028;
const HEADER_BYTES: usize = 20;

const KEEPALIVE: Duration = Duration::from_secs(25);
/// The wait after each try, as the RFC has them. They come to 39.5 s.
const WAITS_MILLISECONDS: [u64; 7] = [500, 1000, 2000, 4000, 8000, 16_000, 8000];

type Transaction = [u8; 12];

pub enum Message {
    Request(Transaction),
    Response(Transaction, SocketAddrV4),
}

impl Message {
    pub fn decode(datagram: &[u8]) -> Option<Message> {
        let (header, mut rest) = datagram.split_first_chunk::<HEADER_BYTES>()?;
        if header[4..8] != COOKIE.to_be_bytes() || usize::from(short(&header[2..])) != rest.len() {
            return None;
        }
        let mut address: Option<SocketAddrV4> = None;
        while !rest.is_empty() {
            let before = &datagram[..datagram.len() - rest.len()];
            let head = rest.split_off(..4)?;
            let length = usize::from(short(&head[2..]));
            let value = &rest.split_off(..length.next_multiple_of(4))?[..length];
            match (short(head), value) {
                (FINGERPRINT, _) if value != fingerprint(before) || !rest.is_empty() => {
                    return None;
                }
                (XOR_MAPPED_ADDRESS, &[_, 1, _, _, a, b, c, d]) => {
                    let masked = SocketAddrV4::new([a, b, c, d].into(), short(&value[2..]));
                    address = Some(mask(masked));
                }
                _ => {}
            }
        }
        let transaction: Transaction = *header.last_chunk()?;
        match short(header) {
            REQUEST => Some(Message::Request(transaction)),
            SUCCESS => Some(Message::Response(transaction, address?)),
            _ => None,
        }
    }

    /// C Vere takes only these two layouts, of 28 and 40 bytes.
    pub fn encode(&self) -> Vec<u8> {
        let (kind, length, transaction): (u16, u16, _) = match self {
            Message::Request(transaction) => (REQUEST, 8, transaction),
            Message::Response(transaction, _) => (SUCCESS, 20, transaction),
        };
        let mut bytes = [kind, length].map(u16::to_be_bytes).concat();
        bytes.extend(COOKIE.to_be_bytes());
        bytes.extend(transaction);
        if let Message::Response(_, address) = self {
            let masked = mask(*address);
            let fields = [XOR_MAPPED_ADDRESS, 8, 1, masked.port()];
            bytes.extend(fields.map(u16::to_be_bytes).concat());
            bytes.extend(masked.ip().octets());
        }
        let check = fingerprint(&bytes);
        bytes.extend([FINGERPRINT, 4].map(u16::to_be_bytes).concat());
        bytes.extend(check);
        bytes
    }
}

fn short(bytes: &[u8]) -> u16 {
    u16::from_be_bytes([bytes[0], bytes[1]])
}

fn mask(address: SocketAddrV4) -> SocketAddrV4 {
    let ip = address.ip().to_bits() ^ COOKIE;
    SocketAddrV4::new(ip.into(), address.port() ^ (COOKIE >> 16) as u16)
}

fn fingerprint(bytes: &[u8]) -> [u8; 4] {
    (crc32fast::hash(bytes) ^ u32::from_be_bytes(*b"STUN")).to_be_bytes()
}

/// Asks the ship's galaxy, again and again, where the ship is.
pub struct Client {
    pub galaxy: u8,
    pub due: Instant,
    /// Only the galaxy sees a transaction's number, and no number tells of the next.
    secret: [u8; 32],
    rounds: u64,
    tries: usize,
    address: Option<SocketAddrV4>,
    /// What the kernel was last told.
    told: Option<Stun>,
}

impl Client {
    pub fn new(galaxy: u8, secret: [u8; 32], now: Instant) -> Client {
        Client {
            galaxy,
            due: now,
            secret,
            rounds: 0,
            tries: 0,
            address: None,
            told: None,
        }
    }

    /// Call it once `due`. It gives a request to send, or else the round has failed.
    pub fn wake(&mut self, now: Instant) -> Result<Vec<u8>, Option<Notice>> {
        let Some(&wait) = WAITS_MILLISECONDS.get(self.tries) else {
            self.end_round(now);
            return Err(self.tell(Stun::Fail));
        };
        self.tries += 1;
        self.due = now + Duration::from_millis(wait);
        Ok(Message::Request(self.transaction()).encode())
    }

    pub fn hear(
        &mut self,
        transaction: Transaction,
        address: SocketAddrV4,
        now: Instant,
    ) -> Option<Notice> {
        if self.tries == 0 || transaction != self.transaction() {
            return None;
        }
        self.end_round(now);
        match self.address.replace(address) == Some(address) {
            true => self.tell(Stun::Stop),
            false => self.tell(Stun::Once),
        }
    }

    /// Each is an event, so the kernel is told only of a change.
    fn tell(&mut self, what: Stun) -> Option<Notice> {
        let address = self.address?;
        let is_news = self.told.replace(what) != Some(what) || what == Stun::Once;
        is_news.then_some(Notice::Stun(what, self.galaxy, address))
    }

    fn end_round(&mut self, now: Instant) {
        self.rounds += 1;
        (self.tries, self.due) = (0, now + KEEPALIVE);
    }

    fn transaction(&self) -> Transaction {
        let hash = blake3::keyed_hash(&self.secret, &self.rounds.to_le_bytes());
        std::array::from_fn(|index| hash.as_bytes()[index])
    }
}

//! Eyre's tasks and gifts, and their nouns.

use std::collections::HashSet;
use std::net::{IpAddr, Ipv4Addr};

use bytes::Bytes;
use hyper::header::{HeaderName, HeaderValue};
use hyper::{HeaderMap, Method, StatusCode};
use tokio::sync::OwnedSemaphorePermit;
use vere_noun::{Heap, Mismatch, Noun};

use super::Door;
use crate::ship::{Event, wire_starts};

const DRIVER_KNOT: &str = "http-server";
/// An `octs` may claim any length, whatever its atom holds.
const PART_BYTES: u64 = 1 << 30;

pub struct Task {
    /// The knots after `/http-server`, joined by slashes.
    pub wire: String,
    pub card: Card,
}

pub enum Card {
    Born,
    Live { http: u16, https: Option<u16> },
    Request(Box<Request>),
    CancelRequest,
}

pub struct Request {
    pub door: Door,
    pub peer: IpAddr,
    pub method: Method,
    pub url: String,
    pub headers: Vec<(HeaderName, HeaderValue)>,
    pub body: Vec<u8>,
    /// The body's share of memory, given back once the kernel has it.
    pub _room: Option<OwnedSemaphorePermit>,
}

impl Event for Task {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let wire = heap.list(["e", DRIVER_KNOT].into_iter().chain(self.wire.split('/')));
        match &self.card {
            Card::Born => heap.noun((wire, "born", 0)),
            Card::Live { http, https } => {
                heap.noun((wire, "live", u64::from(*http), https.map(u64::from)))
            }
            Card::Request(request) => heap.cell(wire, request.card(heap)),
            Card::CancelRequest => heap.noun((wire, "cancel-request", 0)),
        }
    }
}

impl Request {
    pub fn headers(&self) -> impl Iterator<Item = (&HeaderName, &HeaderValue)> {
        self.headers.iter().map(|(name, value)| (name, value))
    }

    fn card<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let tag = match self.door {
            Door::Loopback => "request-local",
            Door::Http | Door::Https => "request",
        };
        let ipv4 = |address: Ipv4Addr| heap.cell("ipv4", u64::from(address.to_bits()));
        let address = match self.peer.to_canonical() {
            IpAddr::V4(address) => ipv4(address),
            // Eyre believes `Forwarded` only from 127.0.0.1, and a proxy's `localhost` may be ::1.
            IpAddr::V6(address) if address.is_loopback() => ipv4(Ipv4Addr::LOCALHOST),
            IpAddr::V6(address) => heap.cell("ipv6", heap.wide(address.to_bits())),
        };
        let headers = self.headers.iter();
        let headers = heap.list(headers.map(|(name, value)| (name.as_str(), value.as_bytes())));
        let body = (!self.body.is_empty()).then(|| (self.body.len() as u64, &self.body[..]));
        let request = (self.method.as_str(), self.url.as_str(), headers, body);
        heap.noun((tag, self.door == Door::Https, address, request))
    }
}

pub enum Gift {
    /// The rest of Eyre's configuration is for Eyre itself, which also sends the redirects.
    Config(Option<Certificate>),
    Response {
        wire: String,
        part: Part,
    },
    /// The tokens of all the owner's sessions.
    Sessions(HashSet<String>),
    /// A URL's entry in Eyre's cache has changed. Both are knots.
    Grow {
        url: String,
        version: String,
    },
}

/// A whole response, as Eyre's namespace has it.
#[derive(Clone)]
pub struct Entry {
    /// Whether it is only for the ship's owner.
    pub is_private: bool,
    /// `None` if HTTP cannot carry it.
    pub response: Option<(Head, Bytes)>,
}

impl Entry {
    /// Reads what a peek has found: `[mark entry]`, which a `%once` wraps in `[%omen path *]`.
    pub fn read(found: Noun<'_>) -> Option<Entry> {
        let is_wrapped = found.head().ok()?.is("omen");
        let entry = found.at(if is_wrapped { 15 } else { 3 }).ok()?;
        let [is_private, tag, start, data] = entry.tuple().ok()?;
        let response = || {
            let data = data.unit()?.map(octs).transpose()?;
            Ok((head(start)?, data.unwrap_or_default()))
        };
        let response: Result<(Head, Bytes), Mismatch> = response();
        tag.is("payload").then_some(Entry {
            is_private: is_private.loobean().ok()?,
            response: response.ok(),
        })
    }
}

/// Both in PEM.
pub struct Certificate {
    pub key: String,
    pub chain: String,
}

#[derive(Clone)]
pub struct Head {
    pub status: StatusCode,
    pub headers: HeaderMap,
}

pub enum Part {
    /// A `%start` has the head, and a `%continue` has none.
    Data {
        head: Option<Head>,
        data: Bytes,
        complete: bool,
    },
    Cancel,
    /// Something that HTTP cannot carry, such as a header with a line break in it.
    Invalid,
}

impl Gift {
    pub fn read(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Gift>, Mismatch> {
        if !wire_starts(wire, DRIVER_KNOT) {
            return Ok(None);
        }
        let (tag, data) = card.cell()?;
        Ok(if tag.is("set-config") {
            let certificate = data.head()?.unit()?.map(|pair| {
                Ok(Certificate {
                    key: join(pair.head()?, "\n")?,
                    chain: join(pair.tail()?, "\n")?,
                })
            });
            Some(Gift::Config(certificate.transpose()?))
        } else if tag.is("response") {
            Some(Gift::Response {
                wire: join(wire.tail()?, "/")?,
                part: part(data).unwrap_or(Part::Invalid),
            })
        } else if tag.is("sessions") {
            Some(Gift::Sessions(tokens(data)?))
        } else if tag.is("grow") {
            let [_cache, version, url, _] = data.tuple()?;
            let (url, version) = (url.atom()?.text(), version.atom()?.text());
            Some(Gift::Grow { url, version })
        } else {
            None
        })
    }
}

fn tokens(set: Noun<'_>) -> Result<HashSet<String>, Mismatch> {
    let (mut tokens, mut trees) = (HashSet::new(), vec![set]);
    while let Some(tree) = trees.pop() {
        // A set holds nothing twice, so a tree that does is not followed.
        if let Ok([token, left, right]) = tree.tuple()
            && tokens.insert(token.atom()?.text())
        {
            trees.extend([left, right]);
        }
    }
    Ok(tokens)
}

fn join(cords: Noun<'_>, separator: &str) -> Result<String, Mismatch> {
    let texts = cords.items().map(|cord| Ok(cord?.atom()?.text()));
    Ok(texts.collect::<Result<Vec<_>, _>>()?.join(separator))
}

fn part(event: Noun<'_>) -> Result<Part, Mismatch> {
    let (tag, rest) = event.cell()?;
    let (head, rest) = if tag.is("start") {
        (Some(head(rest.head()?)?), rest.tail()?)
    } else if tag.is("continue") {
        (None, rest)
    } else {
        return tag.is("cancel").then_some(Part::Cancel).ok_or(Mismatch);
    };
    let (data, complete) = rest.cell()?;
    Ok(Part::Data {
        head,
        data: data.unit()?.map(octs).transpose()?.unwrap_or_default(),
        complete: complete.loobean()?,
    })
}

fn head(head: Noun<'_>) -> Result<Head, Mismatch> {
    let (status, list) = head.cell()?;
    let status = u16::try_from(status.u64()?)
        .ok()
        .filter(|&code| code >= 200);
    let status = status.and_then(|code| StatusCode::from_u16(code).ok());
    let mut headers = HeaderMap::new();
    for header in list.items() {
        let (name, value) = header?.cell()?;
        let name = HeaderName::from_bytes(&name.atom()?.bytes()).map_err(|_| Mismatch)?;
        let value = HeaderValue::from_bytes(&value.atom()?.bytes()).map_err(|_| Mismatch)?;
        headers.try_append(name, value).map_err(|_| Mismatch)?;
    }
    let status = status.ok_or(Mismatch)?;
    Ok(Head { status, headers })
}

fn octs(octs: Noun<'_>) -> Result<Bytes, Mismatch> {
    let (length, atom) = (octs.head()?.u64()?, octs.tail()?.atom()?.bytes());
    if length > PART_BYTES {
        return Err(Mismatch);
    }
    let mut bytes = vec![0; length as usize];
    let given = atom.len().min(bytes.len());
    bytes[..given].copy_from_slice(&atom[..given]);
    Ok(bytes.into())
}

/// A number as a `@ud` knot, such as `1.024`.
pub fn number_knot(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{}.{:03}", number_knot(number / 1000), number % 1000),
    }
}

/// The peek that asks Eyre whether a `Cookie` header holds a session.
pub fn session_question<'h>(heap: &'h Heap, cookie: &str) -> Noun<'h> {
    let knot = text_knot(cookie);
    let path = heap.list(["authenticated", "cookie", &knot]);
    heap.noun((Some(0), false, "once", "ex", "", path))
}

/// Text as a `@t` knot.
pub fn text_knot(text: &str) -> String {
    let mut knot = String::from("~~");
    for character in text.chars() {
        match character {
            'a'..='z' | '0'..='9' | '-' => knot.push(character),
            ' ' => knot.push('.'),
            '.' | '~' => knot.extend(['~', character]),
            _ => knot += &format!("~{:x}.", u32::from(character)),
        }
    }
    knot
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn knots_are_written_as_hoon_writes_them() {
        assert_eq!(number_knot(999), "999");
        assert_eq!(number_knot(1_002_030), "1.002.030");
        assert_eq!(text_knot("a-~z=0v1.B; c"), "~~a-~~z~3d.0v1~.~42.~3b..c");
    }

    #[test]
    fn a_request_names_its_peer_and_keeps_the_zeros_that_end_its_body() {
        let heap = Heap::new(1 << 20).unwrap();
        for (peer, address) in [
            (
                "2001:db8::1",
                "%ipv6 0x2001.0db8.0000.0000.0000.0000.0000.0001",
            ),
            ("::ffff:192.0.2.1", "%ipv4 0xc000.0201"),
            ("::1", "%ipv4 0x7f00.0001"),
        ] {
            let request = Request {
                door: Door::Https,
                peer: peer.parse().unwrap(),
                method: Method::PUT,
                url: "/a?b".into(),
                headers: vec![(hyper::header::HOST, HeaderValue::from_static("c"))],
                body: vec![1, 0],
                _room: None,
            };
            let card = format!("[%request 0 [{address}] 'PUT' '/a?b' ~[[%host %c]] ~ 2 1]");
            assert_eq!(request.card(&heap).jam(), heap.parse(&card).unwrap().jam());
        }
    }
}

//! Iris's requests and their answers, as nouns.

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use hyper::header::{HeaderMap, HeaderName, HeaderValue};
use hyper::{Method, StatusCode};
use vere_noun::{Heap, Mismatch, Noun};

use super::LIMIT_BODY_BYTES;
use super::client::{LIMIT_HEAD_BYTES, LIMIT_HEADERS, Request, parse_url};

pub struct Effect {
    pub id: u64,
    /// `None` cancels. A request that cannot be sent is kept, as it must still be answered.
    pub request: Option<Result<Box<Request>>>,
}

impl Effect {
    pub fn read(card: Noun<'_>) -> Result<Option<Effect>, Mismatch> {
        let (tag, data) = card.cell()?;
        let (id, request) = if tag.is("request") {
            (data.head()?, Some(request(data.tail()?).map(Box::new)))
        } else if tag.is("cancel-request") {
            (data, None)
        } else {
            return Ok(None);
        };
        let id = id.u64()?;
        Ok(Some(Effect { id, request }))
    }
}

fn request(request: Noun<'_>) -> Result<Request> {
    let [method, url, headers, body] = request.tuple()?;
    let url = url.atom()?.bytes();
    Ok(Request {
        method: Method::from_bytes(&method.atom()?.bytes())?,
        url: parse_url(str::from_utf8(&url).context("the URL is not UTF-8")?)?,
        headers: header_map(headers)?,
        body: body.unit()?.map(octets).transpose()?,
    })
}

fn header_map(list: Noun<'_>) -> Result<HeaderMap> {
    let (mut headers, mut size) = (HeaderMap::new(), 0);
    for header in list.items() {
        let (name, value) = header?.cell()?;
        let (name, value) = (name.atom()?.bytes(), value.atom()?.bytes());
        size += name.len() + value.len();
        ensure!(
            size <= LIMIT_HEAD_BYTES && headers.len() < LIMIT_HEADERS,
            "it has over {LIMIT_HEADERS} headers, or over 256 KiB of them"
        );
        let name = HeaderName::from_bytes(&name).ok();
        let name = name.context("a header's name is empty, or has a character that it may not")?;
        let value = HeaderValue::from_bytes(&value).ok();
        let value = value.with_context(|| format!("its {name} header has a control character"))?;
        headers.append(name, value);
    }
    Ok(headers)
}

/// An atom has no final zeros, so the length that comes with it is what counts.
fn octets(octs: Noun<'_>) -> Result<Bytes> {
    let (length, data) = octs.cell()?;
    let length = length.u64().unwrap_or(u64::MAX);
    ensure!(length <= LIMIT_BODY_BYTES, "its body is over 256 MiB");
    let data = data.atom()?.bytes();
    let mut bytes = vec![0; length as usize];
    let shared = data.len().min(bytes.len());
    bytes[..shared].copy_from_slice(&data[..shared]);
    Ok(bytes.into())
}

pub struct Answer {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Answer {
    /// What C Vere gives for every failure, and so what agents look for.
    pub fn failure() -> Answer {
        Answer {
            status: StatusCode::GATEWAY_TIMEOUT,
            headers: HeaderMap::new(),
            body: Vec::new(),
        }
    }

    /// A `%start` that is also the end.
    pub fn noun<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let headers = self.headers.iter();
        let headers = headers.map(|(name, value)| (name.as_str(), value.as_bytes()));
        let headers = heap.list(headers.collect::<Vec<_>>());
        let body = (!self.body.is_empty()).then_some((self.body.len() as u64, &self.body[..]));
        let status = u64::from(self.status.as_u16());
        heap.noun(("start", (status, headers), body, true))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(url: &str, header: (&str, &str), body: Option<(u64, &str)>) -> Result<Box<Request>> {
        let heap = Heap::new(1 << 24).unwrap();
        let card = heap.noun(("request", 7, "POST", url, heap.list([header]), body));
        let effect = Effect::read(card).unwrap().unwrap();
        assert_eq!(effect.id, 7);
        effect.request.unwrap()
    }

    #[test]
    fn text_from_the_ship_cannot_become_a_header_or_a_request() {
        let (url, header, long) = ("http://localhost/", ("a", "b"), "x".repeat(300_000));
        let cases = [
            (url, ("a", "secret\r\nb: c"), "its a header"),
            (url, ("a", "secret\nb: c"), "its a header"),
            (url, ("a", "secret\0b"), "its a header"),
            (url, ("a: b\r\nc", "d"), "name"),
            (url, ("", "d"), "name"),
            (url, ("a", &long), "256 KiB"),
            ("http://localhost/secret\r\nb: c", header, "control"),
            ("file:///secret", header, "https://"),
            ("secret", header, "not a URL"),
            (&long, header, "60 KiB"),
        ];
        for (url, header, cause) in cases {
            let error = format!("{:#}", read(url, header, None).err().unwrap());
            assert!(
                error.contains(cause) && !error.contains("secret"),
                "{error}"
            );
        }
    }

    #[test]
    fn a_body_has_the_length_that_it_states() {
        let body = |length| read("http://localhost/", ("a", "b"), Some((length, "abc")));
        assert_eq!(body(5).unwrap().body.unwrap(), &b"abc\0\0"[..]);
        assert_eq!(body(2).unwrap().body.unwrap(), &b"ab"[..]);
        assert!(body(1 << 40).is_err());
    }
}

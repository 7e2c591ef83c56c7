//! `/_~_/SHIP/DESK/CASE/VIEW/PATH`: the namespace over HTTP, read with no event.

use std::sync::Arc;

use hyper::header::{ALLOW, HeaderValue, IF_RANGE, RANGE};
use hyper::{Method, StatusCode};
use percent_encoding::percent_decode_str;
use vere_noun::{Heap, Noun, Ship};

use super::cards::{Entry, Request, number_knot};
use super::clients::Client;
use super::{Response, Server, forbidden, refusal, send_entry, sessions};

const PREFIX: &str = "/_~_/";
/// An older Eyre answers these URLs itself, in an event.
const RANGE_ZUSE: u64 = 410;
const PLACE_BYTES: usize = 4096;

#[derive(PartialEq, Eq, Debug)]
struct Place {
    desk: String,
    /// Now, if none.
    case: Option<String>,
    /// The view, and then the path, whose last knot may end in a mark to convert to.
    rest: Vec<String>,
}

pub fn claims(server: &Server, request: &Request) -> bool {
    request.url.starts_with(PREFIX) && server.context.has_zuse(RANGE_ZUSE)
}

pub async fn answer(server: &Server, client: &Arc<Client>, request: &Request) -> Response {
    if !matches!(request.method, Method::GET | Method::HEAD) {
        let mut response = refusal(StatusCode::METHOD_NOT_ALLOWED, "the namespace is only read");
        let allowed = HeaderValue::from_static("GET, HEAD");
        response.headers_mut().insert(ALLOW, allowed);
        return response;
    }
    let ship = server.context.ship;
    let Some(place) = Place::parse(&request.url, ship) else {
        let advice = format!("write /_~_/{ship}/DESK/CASE/VIEW/PATH, where CASE may be =");
        return refusal(StatusCode::BAD_REQUEST, &advice);
    };
    let is_owner = sessions::log_in(server, request.headers()).await.is_some();
    if !is_owner && !place.may_be_public() {
        return forbidden();
    }
    let header = |wanted| request.headers().find(|(name, _)| *name == wanted);
    // Eyre gives nothing that an `If-Range` could match.
    let asked = header(RANGE).filter(|_| header(IF_RANGE).is_none());
    let asked = asked.and_then(|(_, value)| range(value.to_str().ok()?));
    let peek = server.ship.peek(
        move |heap| place.question(heap, ship, is_owner, asked.unwrap_or([Some(0), None])),
        Entry::read,
    );
    match peek.await {
        Some(entry) if is_owner || !entry.is_private => send_entry(entry, client),
        _ if server.ship.is_stopping() => {
            refusal(StatusCode::SERVICE_UNAVAILABLE, "the ship is stopping")
        }
        _ if is_owner => refusal(
            StatusCode::NOT_FOUND,
            "nothing is there, or it cannot be converted to that mark",
        ),
        // A stranger is not told whether anything is there.
        _ => forbidden(),
    }
}

impl Place {
    /// `=` stands for this ship, %base or now, and needs no slash beside it.
    fn parse(url: &str, ship: Ship) -> Option<Place> {
        let path = url.strip_prefix(PREFIX)?.split('?').next()?;
        let path = percent_decode_str(path).decode_utf8().ok()?;
        let mut rest = Some(&*path).filter(|path| path.len() <= PLACE_BYTES)?;
        let mut beak = [None; 3];
        for part in &mut beak {
            rest = match rest.strip_prefix('=') {
                Some(rest) => rest,
                None => {
                    let (knot, rest) = rest.split_at(rest.find(['/', '='])?);
                    *part = Some(knot);
                    rest
                }
            };
            rest = rest.strip_prefix('/').unwrap_or(rest);
        }
        let [who, desk, case] = beak;
        // Eyre reads the path as Hoon, so nothing else may be in it.
        let is_plain =
            |byte: u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'.' | b'_' | b'~');
        let mut knots = rest.split('/').chain(desk).chain(case);
        let is_good = !rest.is_empty()
            && knots.all(|knot| knot.bytes().all(is_plain))
            && who.is_none_or(|who| who == ship.to_string());
        is_good.then(|| Place {
            desk: desk.unwrap_or("base").into(),
            case: case.map(String::from),
            rest: rest.split('/').map(String::from).collect(),
        })
    }

    /// Only Clay and Gall publish, and they decide what. Parts of Arvo answer without looking at
    /// who asks: Clay's `//whey` is its whole state.
    fn may_be_public(&self) -> bool {
        let (view, path) = (&self.rest[0], &self.rest[1..]);
        match view.as_bytes() {
            [b'c', _] => !self.desk.is_empty() && !path.iter().any(String::is_empty),
            [b'g', _] => !path.get(1).is_some_and(|knot| knot.starts_with("whey")),
            _ => false,
        }
    }

    fn question<'h>(&self, heap: &'h Heap, ship: Ship, is_owner: bool, range: Range) -> Noun<'h> {
        let [from, to] = range.map(|end| end.map(number_knot).unwrap_or_default());
        let rest = self.rest.iter().map(String::as_str);
        let path = heap.list(["range", &from, &to].into_iter().chain(rest));
        let (asker, desk) = (is_owner.then_some(0), self.desk.as_str());
        match self.case.as_deref() {
            None => heap.noun((asker, false, "once", "ex", desk, path)),
            Some(case) => {
                let whole = heap.noun(("ex", ship.to_string().as_str(), desk, case, path));
                heap.noun((asker, true, whole))
            }
        }
    }
}

/// The first and last byte. With no first, the second is how many to take from the end.
type Range = [Option<u64>; 2];

/// Anything but one good range is ignored, as HTTP allows.
fn range(header: &str) -> Option<Range> {
    let (from, to) = header.strip_prefix("bytes=")?.split_once('-')?;
    let end = |text: &str| match text.trim() {
        "" => Some(None),
        digits => digits.parse().ok().map(Some),
    };
    match [end(from)?, end(to)?] {
        [None, None] => None,
        [Some(from), Some(to)] if from > to => None,
        range => Some(range),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(path: &str) -> Option<Place> {
        Place::parse(&format!("{PREFIX}{path}"), Ship(0))
    }

    #[test]
    fn a_beak_may_be_written_in_every_way_that_c_vere_takes() {
        let plain = parse("~zod/base/=/cx/a/txt").unwrap();
        assert_eq!((plain.desk.as_str(), &plain.case), ("base", &None));
        assert_eq!(plain.rest, ["cx", "a", "txt"]);
        for beak in ["===", "=/=/=", "=base=", "~zod==", "%7Ezod/base="] {
            assert_eq!(parse(&format!("{beak}/cx/a/txt?b=c")).unwrap(), plain);
        }
        let fixed = parse("~zod//3/gx//1").unwrap();
        assert_eq!((fixed.desk.as_str(), fixed.case), ("", Some("3".into())));
        for bad in [
            "",
            "~zod/base",
            "===",
            "~nec/base/=/cx",
            "===/cx/(a)",
            "===/cx/$",
            "===/cx/%24",
        ] {
            assert_eq!(parse(bad), None, "{bad}");
        }
    }

    #[test]
    fn strangers_are_let_ask_only_where_things_are_published() {
        let may = |path: &str| parse(path).unwrap().may_be_public();
        assert!(may("===/cx/a/txt") && may("=/app/1/gx//1/a"));
        for path in [
            "===/cx//whey.noun",
            "===/gx//whey",
            "=//=/cx/domes",
            "=//=//whey",
            "=/code/=/j/~zod",
            "===/ex/cors",
        ] {
            assert!(!may(path), "{path}");
        }
    }

    #[test]
    fn only_one_good_range_is_heeded() {
        assert_eq!(range("bytes=5-1500"), Some([Some(5), Some(1500)]));
        assert_eq!(range("bytes=5-"), Some([Some(5), None]));
        assert_eq!(range("bytes=-5"), Some([None, Some(5)]));
        for bad in [
            "bytes=-",
            "bytes=9-5",
            "bytes=0-1,4-5",
            "lines=0-1",
            "bytes=a-",
        ] {
            assert_eq!(range(bad), None, "{bad}");
        }
    }
}

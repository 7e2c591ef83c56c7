//! Reading a request whole, as Eyre needs it, and refusing what must not cost an event.

use std::net::IpAddr;
use std::time::Duration;

use http_body_util::BodyExt;
use hyper::body::{Body, Incoming};
use hyper::header::{EXPECT, HOST, HeaderValue, ORIGIN, REFERER, TRANSFER_ENCODING};
use hyper::http::uri::Authority;
use hyper::{Method, StatusCode};
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, timeout_at};

use super::Server;
use super::cards::Request;
use super::clients::Client;

/// As in C Vere.
const BODY_BYTES: usize = 512 << 20;
pub const ALL_BODIES_BYTES: usize = 2 * BODY_BYTES;
/// The longest pause in a body, which is also the start that it has on [`LEAST_BYTES_A_SECOND`].
const BODY_PAUSE: Duration = Duration::from_secs(30);
const LEAST_BYTES_A_SECOND: usize = 1024;
const PATCH_ZUSE: u64 = 412;
/// Eyre crashes on any other, but for PATCH in a newer kernel.
const METHODS: [Method; 8] = [
    Method::GET,
    Method::PUT,
    Method::POST,
    Method::HEAD,
    Method::CONNECT,
    Method::DELETE,
    Method::OPTIONS,
    Method::TRACE,
];

type Refusal = (StatusCode, &'static str);

const TOO_LARGE: Refusal = (StatusCode::PAYLOAD_TOO_LARGE, "a body may have 512 MiB");
const TOO_SLOW: Refusal = (StatusCode::REQUEST_TIMEOUT, "the body came too slowly");
const BROKEN: Refusal = (StatusCode::BAD_REQUEST, "the body is cut off or malformed");
const NO_ROOM: Refusal = (StatusCode::SERVICE_UNAVAILABLE, "too many uploads at once");
const STRANGE: Refusal = (StatusCode::BAD_REQUEST, "Eyre does not know this method");

pub async fn read(
    server: &Server,
    client: &Client,
    request: hyper::Request<Incoming>,
) -> Result<Request, Refusal> {
    let is_patch = request.method() == Method::PATCH && server.context.has_zuse(PATCH_ZUSE);
    if !METHODS.contains(request.method()) && !is_patch {
        return Err(STRANGE);
    }
    let host = host(&request).map(|host| (HOST, host));
    let (head, body) = request.into_parts();
    // The host goes first, as in C Vere. The others named here have been acted on.
    let others = (head.headers.iter())
        .filter(|(name, _)| ![HOST, TRANSFER_ENCODING, EXPECT].contains(name))
        .map(|(name, value)| (name.clone(), value.clone()));
    let headers = host.into_iter().chain(others).collect();
    let (body, room) = read_body(server, body).await?;
    let url = head.uri.path_and_query().map_or("/", |url| url.as_str());
    Ok(Request {
        door: client.door,
        peer: client.peer,
        method: head.method,
        url: url.into(),
        headers,
        body,
        _room: room,
    })
}

fn host<B>(request: &hyper::Request<B>) -> Option<HeaderValue> {
    match request.uri().authority() {
        Some(authority) => authority.as_str().parse().ok(),
        None => request.headers().get(HOST).cloned(),
    }
}

async fn read_body(
    server: &Server,
    mut body: Incoming,
) -> Result<(Vec<u8>, Option<OwnedSemaphorePermit>), Refusal> {
    if body.size_hint().lower() > BODY_BYTES as u64 {
        return Err(TOO_LARGE);
    }
    let (mut bytes, mut room, began) = (Vec::new(), None, Instant::now());
    loop {
        let earned = Duration::from_secs((bytes.len() / LEAST_BYTES_A_SECOND) as u64);
        let deadline = Instant::now().min(began + earned) + BODY_PAUSE;
        let frame = timeout_at(deadline, body.frame()).await;
        let Some(frame) = frame.map_err(|_| TOO_SLOW)? else {
            return Ok((bytes, room));
        };
        let data = frame.map_err(|_| BROKEN)?.into_data().unwrap_or_default();
        if bytes.len() + data.len() > BODY_BYTES {
            return Err(TOO_LARGE);
        }
        // Room is taken as bytes come, so that a length that is only claimed holds none.
        let more = (server.body_room.clone()).try_acquire_many_owned(data.len() as u32);
        let mut more = more.map_err(|_| NO_ROOM)?;
        if let Some(earlier) = room.take() {
            more.merge(earlier);
        }
        room = Some(more);
        bytes.extend_from_slice(&data);
    }
}

/// Whether a web page may have sent this, from another site or by rebinding its own name.
pub fn is_from_a_page<B>(request: &hyper::Request<B>) -> bool {
    let headers = request.headers();
    let is_local = |host: HeaderValue| {
        let Ok(authority) = Authority::try_from(host.as_bytes()) else {
            return false;
        };
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost")
            || name.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    };
    headers.contains_key(ORIGIN)
        || headers.contains_key(REFERER)
        || headers
            .get("sec-fetch-site")
            .is_some_and(|site| site != "none")
        || !host(request).is_none_or(is_local)
}

//! A request that Eyre has in hand, from its event to the end of its response.

use std::collections::HashMap;
use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::body::Frame;
use hyper::header::{CONTENT_LENGTH, TRANSFER_ENCODING};
use hyper::{Method, StatusCode};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::time::timeout;

use super::cards::{Card, Head, Part, Request, Task, number_knot};
use super::clients::Client;
use super::{Response, Server, refusal, respond, whole};
use crate::ship::Outcome;

/// How long Eyre has to begin a response, as in C Vere.
const PATIENCE: Duration = Duration::from_secs(600);
pub const INVALID: &str = "the ship's response is not valid HTTP";

struct Waiting {
    client: Arc<Client>,
    /// Bounded by [`Client::charge`].
    parts: UnboundedSender<Part>,
}

/// The requests that Eyre has not finished with, by wire.
#[derive(Default)]
pub struct Exchanges(Mutex<HashMap<String, Waiting>>);

impl Exchanges {
    fn open(&self) -> MutexGuard<'_, HashMap<String, Waiting>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Leaves a part for its connection. One for a client that has gone is dropped.
    pub fn deliver(&self, wire: &str, mut part: Part) {
        let mut open = self.open();
        let Some(waiting) = open.get(wire) else {
            return;
        };
        let is_last = matches!(part, Part::Cancel | Part::Data { complete: true, .. });
        if let Part::Data { data, .. } = &mut part {
            let Some(charged) = waiting.client.charge(std::mem::take(data)) else {
                return;
            };
            *data = charged;
        }
        let _ = waiting.parts.send(part);
        if is_last {
            open.remove(wire);
        }
    }

    /// Ends them all, when the ship has stopped.
    pub fn abandon(&self) {
        self.open().clear();
    }
}

/// Dropping it before Eyre has finished tells Eyre that the client has gone.
struct Exchange {
    server: Arc<Server>,
    wire: String,
    parts: UnboundedReceiver<Part>,
    is_known_to_eyre: bool,
}

impl Drop for Exchange {
    fn drop(&mut self) {
        let was_open = self.server.exchanges.open().remove(&self.wire).is_some();
        if was_open && self.is_known_to_eyre {
            let (wire, card) = (std::mem::take(&mut self.wire), Card::CancelRequest);
            self.server.tell(Task { wire, card });
        }
    }
}

pub async fn ask(
    server: &Arc<Server>,
    client: &Arc<Client>,
    sequence: u64,
    request: Request,
) -> Response {
    let (connection, sequence) = (number_knot(client.number), number_knot(sequence));
    let wire = format!("{}/{connection}/{sequence}", server.context.instance);
    let (sender, parts) = unbounded_channel();
    let waiting = Waiting {
        client: client.clone(),
        parts: sender,
    };
    server.exchanges.open().insert(wire.clone(), waiting);
    let mut exchange = Exchange {
        server: server.clone(),
        wire,
        parts,
        is_known_to_eyre: false,
    };
    let is_head = request.method == Method::HEAD;
    let failure = |cause: &str| refusal(StatusCode::INTERNAL_SERVER_ERROR, cause);
    match timeout(PATIENCE, exchange.first_part(request)).await {
        Ok(Ok(Some(Part::Data {
            head: Some(head),
            data,
            complete,
        }))) => response(head, data, (!complete).then_some(exchange), is_head),
        Ok(Ok(Some(Part::Cancel))) => failure("the ship cancelled its response"),
        Ok(Ok(Some(_))) => failure(INVALID),
        Ok(Ok(None)) => refusal(StatusCode::SERVICE_UNAVAILABLE, "the ship is stopping"),
        Ok(Err(mote)) => failure(&format!("the request's event failed (%{mote})")),
        Err(_) => refusal(StatusCode::GATEWAY_TIMEOUT, "the ship gave no response"),
    }
}

impl Exchange {
    /// `None` if the ship stops first, and the mote if the event fails.
    async fn first_part(&mut self, request: Request) -> Result<Option<Part>, &'static str> {
        let (wire, card) = (self.wire.clone(), Card::Request(Box::new(request)));
        let ticket = self.server.ship.poke(Task { wire, card }).await;
        self.is_known_to_eyre = true;
        if let Outcome::Failed(failure) | Outcome::Replaced(failure) = ticket.await {
            self.is_known_to_eyre = false;
            return Err(failure.mote);
        }
        Ok(self.parts.recv().await)
    }
}

pub fn whole_response(head: Head, data: Bytes) -> Response {
    response(head, data, None, false)
}

/// How the body is framed is decided here, so that a wrong header cannot spoil the connection.
fn response(head: Head, data: Bytes, rest: Option<Exchange>, is_head: bool) -> Response {
    let Head {
        status,
        mut headers,
    } = head;
    headers.remove(TRANSFER_ENCODING);
    let claimed = headers.remove(CONTENT_LENGTH);
    let claimed = claimed.and_then(|length| length.to_str().ok()?.parse::<usize>().ok());
    let length = match rest {
        _ if status == StatusCode::NO_CONTENT || status == StatusCode::NOT_MODIFIED => None,
        None if is_head && data.is_empty() => claimed,
        None => Some(data.len()),
        // A length that leaves no room for the parts to come cannot be right.
        Some(_) => claimed.filter(|&length| length > data.len()),
    };
    headers.extend(length.map(|length| (CONTENT_LENGTH, length.into())));
    let body = match rest {
        None => whole(data),
        Some(exchange) => Streamed {
            first: Some(data),
            state: State::Open,
            exchange,
        }
        .boxed_unsync(),
    };
    let mut response = respond(status, body);
    *response.headers_mut() = headers;
    response
}

enum State {
    Open,
    Complete,
    Broken,
}

struct Streamed {
    first: Option<Bytes>,
    state: State,
    exchange: Exchange,
}

impl hyper::body::Body for Streamed {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        let data = match (self.first.take(), &self.state) {
            (Some(data), _) => data,
            (None, State::Complete) => return Poll::Ready(None),
            // The connection is closed with no last chunk, so the client knows it has only a part.
            (None, State::Broken) => return Poll::Ready(Some(Err(io::Error::other("cancelled")))),
            (None, State::Open) => match ready!(self.exchange.parts.poll_recv(context)) {
                Some(Part::Data {
                    head: None,
                    data,
                    complete,
                }) => {
                    if complete {
                        self.state = State::Complete;
                    }
                    data
                }
                _ => {
                    // Hyper writes what it holds only when the body has nothing for it.
                    self.state = State::Broken;
                    context.waker().wake_by_ref();
                    return Poll::Pending;
                }
            },
        };
        Poll::Ready(Some(Ok(Frame::data(data))))
    }
}

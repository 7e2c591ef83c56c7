//! The paths under `/~_~/`, which the runtime answers itself, with no event.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};
use http_body_util::{BodyExt, StreamBody};
use hyper::body::Frame;
use hyper::header::{CACHE_CONTROL, CONTENT_TYPE, HeaderValue};
use hyper::{HeaderMap, StatusCode};
use tokio::sync::broadcast::error::RecvError;
use tokio::time::{Instant, sleep, timeout};

use super::{Response, Server, forbidden, refusal, respond, sessions, whole};

/// A kernel that does not get to a peek in this time is busy.
const BUSY_AFTER: Duration = Duration::from_millis(500);
const HEARTBEAT: Duration = Duration::from_secs(20);
const SPIN_TICK: Duration = Duration::from_millis(100);

/// 204, or 429 while the kernel is busy, as in C Vere.
pub async fn health(server: &Server) -> Response {
    let probe = async {
        // The turn is held until the kernel answers, so that probes do not pile up in its queue.
        let turn = server.health_probe.clone().lock_owned().await;
        let ship = server.ship.clone();
        tokio::spawn(async move {
            // The empty path, at which there is nothing.
            ship.peek(|heap| heap.noun((0, true, 0)), |_| Some(()))
                .await;
            drop(turn);
        })
        .await
    };
    match timeout(BUSY_AFTER, probe).await {
        Ok(_) => respond(StatusCode::NO_CONTENT, whole(Bytes::new())),
        Err(_) => refusal(StatusCode::TOO_MANY_REQUESTS, "the ship is busy"),
    }
}

/// What the ship prints. A note is taken only when the client has room, so a slow client misses
/// notes and holds none.
pub async fn slogs(server: &Arc<Server>, headers: &HeaderMap) -> Response {
    let start = (server.context.console.listen(), server.stopping.subscribe());
    let notes = stream::unfold(Some(start), async |state| {
        let (mut notes, mut stopping) = state?;
        let text = tokio::select! {
            biased;
            note = notes.recv() => match note {
                Ok(text) => messages(&text),
                Err(RecvError::Lagged(count)) => messages(&format!("({count} missed)")),
                Err(RecvError::Closed) => return None,
            },
            () = sleep(HEARTBEAT) => "\n".into(),
            _ = stopping.wait_for(|&stop| stop) => {
                return Some((messages("urbit shutting down"), None));
            }
        };
        Some((text, Some((notes, stopping))))
    });
    event_stream(server, headers, notes).await
}

/// What the kernel is working on, whenever it has `%spin` labels: the innermost first.
pub async fn spin(server: &Arc<Server>, headers: &HeaderMap) -> Response {
    let paths = stream::unfold(server.ship.clone(), async |ship| {
        let heartbeat = Instant::now() + HEARTBEAT;
        while !ship.is_stopping() {
            sleep(SPIN_TICK).await;
            let labels = ship.spin();
            let path: String = labels
                .split_whitespace()
                .rev()
                .flat_map(|label| ["/", label])
                .collect();
            if !path.is_empty() {
                return Some((messages(&path), ship));
            } else if Instant::now() >= heartbeat {
                return Some(("\n".into(), ship));
            }
        }
        None
    });
    event_stream(server, headers, paths).await
}

/// Sends `texts` to whoever is logged in, for as long as they are.
async fn event_stream(
    server: &Arc<Server>,
    headers: &HeaderMap,
    texts: impl Stream<Item = String> + Send + 'static,
) -> Response {
    let Some(token) = sessions::log_in(server, headers).await else {
        return forbidden();
    };
    let server = server.clone();
    let logged_out = async move {
        sleep(HEARTBEAT).await;
        while sessions::is_good(&server, &token).await {
            sleep(HEARTBEAT).await;
        }
    };
    let frames =
        (texts.take_until(logged_out)).map(|text| io::Result::Ok(Frame::data(text.into())));
    let mut response = respond(StatusCode::OK, StreamBody::new(frames).boxed_unsync());
    response.headers_mut().extend([
        (CONTENT_TYPE, HeaderValue::from_static("text/event-stream")),
        (CACHE_CONTROL, HeaderValue::from_static("no-cache")),
    ]);
    response
}

/// A message for each line, so that no text can pass for another field.
fn messages(text: &str) -> String {
    let lines = text.split(['\n', '\r']);
    lines.flat_map(|line| ["data:", line, "\n\n"]).collect()
}

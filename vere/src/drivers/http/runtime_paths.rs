//! The paths under `/~_~/`, which the runtime answers itself, with no event.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::stream;
use http_body_util::{BodyExt, StreamBody};
use hyper::body::Frame;
use hyper::header::{CACHE_CONTROL, CONTENT_TYPE, COOKIE, HeaderValue};
use hyper::{HeaderMap, StatusCode};
use tokio::sync::broadcast::{self, error::RecvError};
use tokio::time::{Instant, sleep_until, timeout};

use super::{Response, Server, cards, refusal, respond, whole};

/// A kernel that does not get to a peek in this time is busy.
const BUSY_AFTER: Duration = Duration::from_millis(500);
const HEARTBEAT: Duration = Duration::from_secs(20);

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

/// What the ship prints, as an event stream, for whoever is logged in.
pub async fn slogs(server: &Arc<Server>, headers: &HeaderMap) -> Response {
    let forbidden = || refusal(StatusCode::FORBIDDEN, "log in first, at /~/login");
    let Some(cookie) = headers.get(COOKIE) else {
        return forbidden();
    };
    let cookie: Arc<str> = String::from_utf8_lossy(cookie.as_bytes()).into();
    match is_logged_in(server, cookie.clone()).await {
        Some(true) => {}
        Some(false) => return forbidden(),
        None => {
            let cause = "Eyre did not say whether the session is good";
            return refusal(StatusCode::INTERNAL_SERVER_ERROR, cause);
        }
    }
    let listener = Listener {
        notes: server.context.console.listen(),
        server: server.clone(),
        cookie,
        heartbeat: Instant::now() + HEARTBEAT,
        has_ended: false,
    };
    let frames = stream::unfold(listener, |mut listener| async move {
        let frame = Frame::data(Bytes::from(listener.next().await?));
        Some((io::Result::Ok(frame), listener))
    });
    let mut response = respond(StatusCode::OK, StreamBody::new(frames).boxed_unsync());
    response.headers_mut().extend([
        (CONTENT_TYPE, HeaderValue::from_static("text/event-stream")),
        (CACHE_CONTROL, HeaderValue::from_static("no-cache")),
    ]);
    response
}

async fn is_logged_in(server: &Server, cookie: Arc<str>) -> Option<bool> {
    let peek = server.ship.peek(
        move |heap| cards::session_question(heap, &cookie),
        crate::ship::omen_flag,
    );
    peek.await
}

/// It takes a note only when its client has room, so a slow client misses notes and holds none.
struct Listener {
    server: Arc<Server>,
    cookie: Arc<str>,
    notes: broadcast::Receiver<Arc<str>>,
    heartbeat: Instant,
    has_ended: bool,
}

impl Listener {
    async fn next(&mut self) -> Option<String> {
        if self.has_ended {
            return None;
        }
        let mut stopping = self.server.stopping.subscribe();
        tokio::select! {
            biased;
            () = sleep_until(self.heartbeat) => {}
            note = self.notes.recv() => return match note {
                Ok(text) => Some(messages(&text)),
                Err(RecvError::Lagged(count)) => Some(messages(&format!("({count} missed)"))),
                Err(RecvError::Closed) => None,
            },
            _ = stopping.wait_for(|&stop| stop) => {
                self.has_ended = true;
                return Some(messages("urbit shutting down"));
            }
        }
        // The stream does not outlive its session.
        let is_logged_in = is_logged_in(&self.server, self.cookie.clone()).await;
        self.heartbeat = Instant::now() + HEARTBEAT;
        (is_logged_in != Some(false)).then(|| "\n".into())
    }
}

/// A message for each line, so that no text can pass for another field.
fn messages(text: &str) -> String {
    let lines = text.split(['\n', '\r']);
    lines.flat_map(|line| ["data:", line, "\n\n"]).collect()
}

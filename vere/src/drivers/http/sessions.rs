//! Whether a request is the owner's, for the answers that Eyre does not give itself.
//!
//! `%sessions` turns strangers away at no cost to the kernel. But Eyre does not send it when a new
//! code ends every session, and older kernels never do, so Eyre has the last word on each token.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hyper::header::{AUTHORIZATION, COOKIE, HeaderName, HeaderValue};

use super::{Server, cards};

/// Eyre's have 32 characters.
const TOKEN_BYTES: usize = 256;

/// The tokens of the last `%sessions`, if there has been one.
#[derive(Default)]
pub struct Sessions(Mutex<Option<HashSet<String>>>);

impl Sessions {
    fn tokens(&self) -> MutexGuard<'_, Option<HashSet<String>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn replace(&self, tokens: HashSet<String>) {
        *self.tokens() = Some(tokens);
    }
}

fn cookie_name(server: &Server) -> String {
    format!("urbauth-{}", server.context.ship)
}

/// The token of the request's session, if that is the owner's and still good.
pub async fn log_in<'a>(
    server: &Server,
    headers: impl IntoIterator<Item = (&'a HeaderName, &'a HeaderValue)>,
) -> Option<String> {
    let token = token(&cookie_name(server), headers)?;
    is_good(server, &token).await.then_some(token)
}

pub async fn is_good(server: &Server, token: &str) -> bool {
    let is_unlisted = |tokens: &HashSet<String>| !tokens.contains(token);
    if server.sessions.tokens().as_ref().is_some_and(is_unlisted) {
        return false;
    }
    let cookie = format!("{}={token}", cookie_name(server));
    let peek = server.ship.peek(
        move |heap| cards::session_question(heap, &cookie),
        crate::ship::omen_flag,
    );
    peek.await == Some(true)
}

/// As Eyre reads it: a bearer's token comes before the first cookie with the ship's name.
fn token<'a>(
    cookie_name: &str,
    headers: impl IntoIterator<Item = (&'a HeaderName, &'a HeaderValue)>,
) -> Option<String> {
    let mut found = None;
    for (name, value) in headers {
        let text = String::from_utf8_lossy(value.as_bytes());
        if name == AUTHORIZATION && text.starts_with("Bearer 0v") {
            found = text.strip_prefix("Bearer ").map(String::from);
            break;
        } else if name == COOKIE && found.is_none() {
            let mut pairs = text
                .split(';')
                .filter_map(|pair| pair.trim().split_once('='));
            found = (pairs.find(|pair| pair.0 == cookie_name)).map(|pair| pair.1.into());
        }
    }
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'.';
    found.filter(|token| token.len() <= TOKEN_BYTES && token.bytes().all(is_digit))
}

//! One HTTP/1.1 request on a connection of its own. Dropping the future or the response closes it.

use std::time::Duration;

use anyhow::{Context, Error, Result, anyhow, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::{Body, Incoming};
use hyper::header::{self, HeaderMap, HeaderName, HeaderValue};
use hyper::{Method, StatusCode};
use hyper_util::rt::TokioIo;
use percent_encoding::percent_decode_str;
use tokio::task::JoinSet;
use tokio::time::{Instant, timeout, timeout_at};
use url::{Position, Url};

use super::connect::connect;
use crate::output;

const LIMIT_URL_BYTES: usize = 60 << 10;
pub const LIMIT_HEAD_BYTES: usize = 256 << 10;
pub const LIMIT_HEADERS: usize = 512;
/// For the look-up, TCP and TLS together.
const CONNECT_TIME: Duration = Duration::from_secs(30);

#[derive(Clone, Copy)]
pub struct Limits {
    pub offline: bool,
    /// The longest wait for the head of the response, and then for each part of its body.
    pub silence: Duration,
    pub total: Duration,
    pub body_bytes: u64,
}

pub struct Request {
    pub method: Method,
    pub url: Url,
    pub headers: HeaderMap,
    pub body: Option<Bytes>,
}

/// Reads an http or https URL.
pub fn parse_url(text: &str) -> Result<Url> {
    ensure!(text.len() <= LIMIT_URL_BYTES, "the URL is over 60 KiB long");
    let text = text.trim();
    // The parser would drop line ends, and so ask for something that nobody wrote.
    let is_plain = !text.contains(char::is_control);
    ensure!(is_plain, "the URL has a control character in it");
    let url = Url::parse(text).context("it is not a URL")?;
    let is_http = matches!(url.scheme(), "http" | "https");
    ensure!(is_http, "the URL must start with https:// or http://");
    Ok(url)
}

/// The bytes in the names and the values.
pub fn size(headers: &HeaderMap) -> usize {
    let size = |(name, value): (&HeaderName, &HeaderValue)| name.as_str().len() + value.len();
    headers.iter().map(size).sum()
}

impl Request {
    pub fn get(url: Url) -> Request {
        Request {
            method: Method::GET,
            url,
            headers: HeaderMap::new(),
            body: None,
        }
    }

    pub fn size(&self) -> usize {
        self.url.as_str().len() + size(&self.headers) + self.body.as_ref().map_or(0, Bytes::len)
    }

    fn message(self) -> Result<hyper::Request<Full<Bytes>>> {
        let (url, mut headers) = (self.url, self.headers);
        // Only the body itself says where it ends, or it could pass for a second request.
        headers.remove(header::TRANSFER_ENCODING);
        headers.remove(header::CONTENT_LENGTH);
        if self.body.is_some() || matches!(self.method, Method::POST | Method::PUT | Method::PATCH)
        {
            let length = self.body.as_ref().map_or(0, Bytes::len);
            headers.insert(header::CONTENT_LENGTH, length.into());
        }
        let host = HeaderValue::from_str(&url[Position::BeforeHost..Position::AfterPort])?;
        headers.entry(header::HOST).or_insert(host);
        let agent = HeaderValue::from_static(concat!("vere-rs/", env!("CARGO_PKG_VERSION")));
        headers.entry(header::USER_AGENT).or_insert(agent);
        if !url.username().is_empty() || url.password().is_some() {
            let pair = format!("{}:{}", url.username(), url.password().unwrap_or_default());
            let pair: Vec<u8> = percent_decode_str(&pair).collect();
            let basic = HeaderValue::try_from(format!("Basic {}", BASE64_STANDARD.encode(pair)))?;
            headers.entry(header::AUTHORIZATION).or_insert(basic);
        }
        let mut message = hyper::Request::new(Full::new(self.body.unwrap_or_default()));
        let target = url[Position::BeforePath..Position::AfterQuery].parse();
        *message.uri_mut() = target.context("the URL's path cannot be sent")?;
        *message.method_mut() = self.method;
        *message.headers_mut() = headers;
        Ok(message)
    }

    pub async fn send(self, limits: Limits) -> Result<Response> {
        let deadline = Instant::now() + limits.total;
        let url = self.url.clone();
        let message = self.message()?;
        let stream = timeout(CONNECT_TIME, connect(&url, limits.offline)).await;
        let stream = stream.map_err(|_| anyhow!("cannot connect within {CONNECT_TIME:?}"))??;
        let (mut sender, connection) = hyper::client::conn::http1::Builder::new()
            .title_case_headers(true)
            .max_headers(LIMIT_HEADERS)
            .max_buf_size(LIMIT_HEAD_BYTES)
            .handshake(TokioIo::new(stream))
            .await?;
        let mut task = JoinSet::new();
        // Its errors also reach the request or the body.
        task.spawn(async move { drop(connection.await) });
        let answer = limits.wait(deadline, sender.send_request(message)).await?;
        let (head, body) = answer.map_err(explain)?.into_parts();
        let length = body.size_hint().exact();
        limits.allow(length.unwrap_or(0))?;
        Ok(Response {
            status: head.status,
            headers: head.headers,
            length,
            body,
            received: 0,
            limits,
            deadline,
            _connection: task,
        })
    }
}

impl Limits {
    async fn wait<T>(self, deadline: Instant, work: impl Future<Output = T>) -> Result<T> {
        let late = || anyhow!("the response was not complete after {:?}", self.total);
        ensure!(Instant::now() < deadline, late());
        let done = timeout_at(deadline, timeout(self.silence, work)).await;
        let done = done.map_err(|_| late())?;
        done.map_err(|_| anyhow!("the server sent nothing for {:?}", self.silence))
    }

    fn allow(self, bytes: u64) -> Result<()> {
        ensure!(
            bytes <= self.body_bytes,
            "the response is too large: the limit is {}",
            output::size(self.body_bytes)
        );
        Ok(())
    }
}

fn explain(error: hyper::Error) -> Error {
    let cause = if error.is_parse_too_large() {
        "the server's headers are too large"
    } else if error.is_parse() {
        "the server's answer is not HTTP"
    } else {
        "the server closed the connection without an answer"
    };
    Error::new(error).context(cause)
}

pub struct Response {
    pub status: StatusCode,
    pub headers: HeaderMap,
    /// Of the body, if the server has told it.
    pub length: Option<u64>,
    body: Incoming,
    received: u64,
    limits: Limits,
    deadline: Instant,
    _connection: JoinSet<()>,
}

impl Response {
    /// The next part of the body, or `None` at its proper end.
    pub async fn chunk(&mut self) -> Result<Option<Bytes>> {
        while let Some(frame) = self.limits.wait(self.deadline, self.body.frame()).await? {
            let cut = || format!("the response was cut off after {} bytes", self.received);
            if let Ok(data) = frame.with_context(cut)?.into_data() {
                self.received += data.len() as u64;
                self.limits.allow(self.received)?;
                return Ok(Some(data));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests;

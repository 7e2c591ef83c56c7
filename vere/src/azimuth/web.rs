//! Small HTTP requests, made before a ship runs.

use std::time::Duration;

use anyhow::{Result, bail};
use hyper::header::{ACCEPT, CONTENT_TYPE, HeaderValue};
use hyper::{Method, StatusCode};
use serde_json::Value;
use tokio::runtime::{Builder, Runtime};
use tokio::signal::unix::{Signal, SignalKind, signal};
use url::{Position, Url};

use crate::drivers::iris::client::{Limits, Request};
use crate::ship::Stopped;

/// The galaxy table is about 200 KiB.
const BODY_BYTES: u64 = 16 << 20;

/// A URL without its path, password and query, any of which may be a key to the service.
pub fn shown(url: &Url) -> String {
    let host = &url[Position::BeforeHost..Position::AfterPort];
    format!("{}://{host}", url.scheme())
}

/// SIGTERM or SIGINT ends a request with [`Stopped`].
pub struct Web {
    /// Taken only when it is dropped.
    runtime: Option<Runtime>,
    signals: [Signal; 2],
    limits: Limits,
}

impl Web {
    /// `patience` is how long a server may be silent.
    pub fn new(offline: bool, patience: Duration) -> Result<Web> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let listen = |kind: SignalKind| runtime.block_on(async { signal(kind) });
        Ok(Web {
            signals: [
                listen(SignalKind::terminate())?,
                listen(SignalKind::interrupt())?,
            ],
            runtime: Some(runtime),
            limits: Limits {
                offline,
                silence: patience,
                total: 2 * patience,
                body_bytes: BODY_BYTES,
            },
        })
    }

    /// `None` is a 404.
    pub fn get(&mut self, url: &Url) -> Result<Option<Vec<u8>>> {
        self.send(Request::get(url.clone()))
    }

    pub fn post(&mut self, url: &Url, json: &Value) -> Result<Option<Vec<u8>>> {
        let kind = HeaderValue::from_static("application/json");
        self.send(Request {
            method: Method::POST,
            url: url.clone(),
            headers: ([ACCEPT, CONTENT_TYPE].into_iter())
                .map(|name| (name, kind.clone()))
                .collect(),
            body: Some(json.to_string().into()),
        })
    }

    fn send(&mut self, request: Request) -> Result<Option<Vec<u8>>> {
        let (limits, [terminate, interrupt]) = (self.limits, &mut self.signals);
        let fetch = async {
            let (mut response, mut body) = (request.send(limits).await?, Vec::new());
            match response.status {
                StatusCode::NOT_FOUND => return Ok(None),
                status if !status.is_success() => bail!("the server answered {status}"),
                _ => {}
            }
            while let Some(chunk) = response.chunk().await? {
                body.extend_from_slice(&chunk);
            }
            Ok(Some(body))
        };
        let runtime = self.runtime.as_ref().expect("it is not dropped");
        runtime.block_on(async {
            tokio::select! {
                fetched = fetch => fetched,
                _ = terminate.recv() => Err(Stopped.into()),
                _ = interrupt.recv() => Err(Stopped.into()),
            }
        })
    }
}

impl Drop for Web {
    fn drop(&mut self) {
        // A look-up that has timed out may still hold a thread.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

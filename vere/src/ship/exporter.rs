//! Serving the metrics over HTTP. It costs no event, and works while the kernel is busy.

use std::convert::Infallible;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result, ensure};
use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::header::CONTENT_TYPE;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::TokioIo;
use tokio::sync::Semaphore;
use vere_persistence::Pier;

use super::{Context, Figure};

const CONNECTIONS: usize = 32;
/// The time for one request and its answer.
const PATIENCE: Duration = Duration::from_secs(10);
const HEAD_BYTES: usize = 16 << 10;
const ACCEPT_RETRY: Duration = Duration::from_millis(100);

#[derive(clap::Args, Clone)]
#[group(id = "metrics")]
pub struct Options {
    /// Serve metrics for Prometheus at /metrics on this port, or with 0 on any
    #[arg(long, value_name = "PORT")]
    metrics_port: Option<u16>,
    /// The address for metrics [default: 127.0.0.1]
    #[arg(long, value_name = "ADDR", requires = "metrics_port")]
    metrics_bind: Option<IpAddr>,
}

impl Options {
    pub fn bind(&self, offline: bool) -> Result<Option<TcpListener>> {
        let Some(port) = self.metrics_port else {
            return Ok(None);
        };
        let ip = self.metrics_bind.unwrap_or(Ipv4Addr::LOCALHOST.into());
        ensure!(
            !offline || ip.to_canonical().is_loopback(),
            "--metrics-bind {ip} is not loopback, which --offline requires"
        );
        let address = SocketAddr::new(ip, port);
        let listener = TcpListener::bind(address).with_context(|| {
            format!("cannot serve metrics on {address}; choose another --metrics-port")
        })?;
        listener.set_nonblocking(true)?;
        Ok(Some(listener))
    }
}

pub async fn serve(listener: tokio::net::TcpListener, context: Arc<Context>, pier: Pier) {
    let room = Arc::new(Semaphore::new(CONNECTIONS));
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            tokio::time::sleep(ACCEPT_RETRY).await;
            continue;
        };
        let Ok(place) = room.clone().try_acquire_owned() else {
            continue;
        };
        let (context, pier) = (context.clone(), pier.clone());
        let service = service_fn(move |request| respond(request, context.clone(), pier.clone()));
        let connection = http1::Builder::new()
            .keep_alive(false)
            .half_close(true)
            .max_buf_size(HEAD_BYTES)
            .serve_connection(TokioIo::new(stream), service);
        tokio::spawn(async move {
            let _ = tokio::time::timeout(PATIENCE, connection).await;
            drop(place);
        });
    }
}

async fn respond(
    request: Request<Incoming>,
    context: Arc<Context>,
    pier: Pier,
) -> Result<Response<Full<Bytes>>, Infallible> {
    let is_read = matches!(*request.method(), Method::GET | Method::HEAD);
    let (status, text) = if is_read && request.uri().path() == "/metrics" {
        let sizes = tokio::task::spawn_blocking(move || pier.sizes()).await;
        let sizes = sizes.into_iter().flatten().flat_map(|sizes| {
            [
                Figure::new("log_bytes", "The log on disk.", sizes.log_bytes),
                Figure::new(
                    "snapshot_bytes",
                    "The snapshots on disk.",
                    sizes.snapshot_bytes,
                ),
            ]
        });
        let text = context.prometheus_text(sizes.collect());
        (StatusCode::OK, text.unwrap_or_default())
    } else {
        (
            StatusCode::NOT_FOUND,
            "There is only GET /metrics.\n".into(),
        )
    };
    let response = Response::builder().status(status);
    let response = response.header(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8");
    Ok(response.body(text.into()).expect("the header is valid"))
}

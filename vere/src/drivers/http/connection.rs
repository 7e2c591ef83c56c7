//! One connection, from its handshake to its close.

use std::convert::Infallible;
use std::io::{Read, Write};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use http_body_util::BodyExt;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;

use super::clients::{Client, Seat, Serving};
use super::socket::Socket;
use super::{Door, Response, Server, cache, exchange, namespace, refusal, request, runtime_paths};

const HANDSHAKE: Duration = Duration::from_secs(10);
/// For a request's head to arrive, counted from the end of the last response.
const HEAD: Duration = Duration::from_secs(30);
const HEAD_BYTES: usize = 128 << 10;
const STALLED_WRITE: Duration = Duration::from_secs(60);
/// Finds a client that has vanished from a stream on which nothing is sent.
const PROBE_AFTER: Duration = Duration::from_secs(120);
const LINGER: Duration = Duration::from_secs(2);

pub async fn serve(
    server: Arc<Server>,
    seat: Seat,
    mut stream: TcpStream,
    tls: Option<TlsAcceptor>,
) {
    let client = &seat.0;
    let _ = stream.set_nodelay(true);
    let _ = SockRef::from(&stream).set_tcp_keepalive(&TcpKeepalive::new().with_time(PROBE_AFTER));
    let life = async {
        match tls {
            None => converse(&server, client, &mut stream).await,
            // Boxed, so that a plain connection's task does not have room for TLS.
            Some(tls) => Box::pin(converse_securely(&server, client, &mut stream, tls)).await,
        }
        // To close on unread bytes is to reset, and the client might never see why it was refused.
        let _ = stream.shutdown().await;
        let _ = timeout(LINGER, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await;
    };
    tokio::select! {
        biased;
        () = client.until_cut_off() => {}
        () = life => return,
    }
    // A reset frees what the system still holds for it, and cannot pass for a response's end.
    let _ = SockRef::from(&stream).set_linger(Some(Duration::ZERO));
}

/// Turns away a connection for which there is no room, without waiting for it.
pub fn refuse(stream: TcpStream, door: Door) {
    let answer = b"HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\nretry-after: 1\r\n\
        content-length: 21\r\n\r\ntoo many connections\n";
    if door != Door::Https
        && let Ok(mut stream) = stream.into_std()
    {
        let _ = stream.read(&mut [0; 4096]);
        let _ = stream.write(answer);
    }
}

async fn converse_securely(
    server: &Arc<Server>,
    client: &Arc<Client>,
    stream: &mut TcpStream,
    tls: TlsAcceptor,
) {
    if let Ok(Ok(stream)) = timeout(HANDSHAKE, tls.accept(stream)).await {
        converse(server, client, stream).await;
    }
}

async fn converse(
    server: &Arc<Server>,
    client: &Arc<Client>,
    stream: impl AsyncRead + AsyncWrite + Unpin,
) {
    let socket = TokioIo::new(Socket::new(stream, client.clone(), STALLED_WRITE));
    let service = service_fn(|request| {
        // Now, and not in the future: hyper looks for the stream's end before it polls that.
        let serving = client.begin_request();
        answer(server.clone(), client.clone(), serving, request)
    });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(HEAD)
        .max_buf_size(HEAD_BYTES)
        .serve_connection(socket, service);
    let (mut connection, mut stopping) = (pin!(connection), server.stopping.subscribe());
    // An error here is the client's, and hyper has answered it if it could.
    tokio::select! {
        _ = &mut connection => return,
        _ = stopping.changed() => connection.as_mut().graceful_shutdown(),
    }
    let _ = connection.await;
}

async fn answer(
    server: Arc<Server>,
    client: Arc<Client>,
    serving: Serving,
    request: Request<Incoming>,
) -> Result<Response, Infallible> {
    server.requests.fetch_add(1, Ordering::Relaxed);
    let response = match request.uri().path() {
        _ if client.door == Door::Loopback && request::is_from_a_page(&request) => refusal(
            StatusCode::FORBIDDEN,
            "the loopback port is for programs that ask for localhost, and not for web pages",
        ),
        "/~_~/healthz" => runtime_paths::health(&server).await,
        "/~_~/slog" => runtime_paths::slogs(&server, request.headers()).await,
        "/~_~/spin" => runtime_paths::spin(&server, request.headers()).await,
        _ => match request::read(&server, &client, request).await {
            Ok(request) if namespace::claims(&server, &request) => {
                namespace::answer(&server, &client, &request).await
            }
            Ok(request) => match cache::answer(&server, &client, &request).await {
                Some(response) => response,
                None => exchange::ask(&server, &client, serving.sequence, request).await,
            },
            Err((status, cause)) => refusal(status, cause),
        },
    };
    // The client is being served until hyper lets go of the body.
    let keep_serving = move |error| {
        let _ = &serving;
        error
    };
    Ok(response.map(|body| body.map_err(keep_serving).boxed_unsync()))
}

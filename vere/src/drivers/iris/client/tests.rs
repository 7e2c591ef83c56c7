//! The client against servers that misbehave.

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use super::*;

const LIMITS: Limits = Limits {
    offline: true,
    silence: Duration::from_secs(60),
    total: Duration::from_secs(60),
    body_bytes: 100,
};
const MOMENT: Duration = Duration::from_millis(100);

async fn listen() -> (TcpListener, Request) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    (listener, Request::get(parse_url(&url).unwrap()))
}

/// Accepts a connection, and reads it up to `end`.
async fn accept(listener: &TcpListener, end: &str) -> (TcpStream, String) {
    let (mut stream, mut text) = (listener.accept().await.unwrap().0, String::new());
    while !text.ends_with(end) {
        text.push(stream.read_u8().await.unwrap().into());
    }
    (stream, text)
}

async fn fetch(request: Request, limits: Limits) -> Result<String, String> {
    let whole = async {
        let (mut response, mut body) = (request.send(limits).await?, Vec::new());
        while let Some(chunk) = response.chunk().await? {
            body.extend(chunk);
        }
        anyhow::Ok(String::from_utf8(body)?)
    };
    whole.await.map_err(|error| format!("{error:#}"))
}

async fn answered(answer: &str) -> Result<String, String> {
    let (listener, request) = listen().await;
    let serve = async {
        let (mut stream, _) = accept(&listener, "\r\n\r\n").await;
        let _ = stream.write_all(answer.as_bytes()).await;
    };
    tokio::join!(fetch(request, LIMITS), serve).0
}

#[tokio::test]
async fn every_way_to_end_a_body_is_read() {
    let answers = [
        "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi",
        "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nh\r\n1\r\ni\r\n0\r\na: b\r\n\r\n",
        "HTTP/1.0 200 OK\n\nhi",
        "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 404 No\r\n\r\nhi",
    ];
    for answer in answers {
        assert_eq!(answered(answer).await.as_deref(), Ok("hi"), "{answer}");
    }
}

#[tokio::test]
async fn a_bad_answer_is_named() {
    let ok = |rest: &str| format!("HTTP/1.1 200 OK\r\n{rest}");
    let answers = [
        (String::new(), "without an answer"),
        (ok("Content-Le"), "without an answer"),
        ("\x01\x02 garbage".into(), "not HTTP"),
        (ok("Content-Length: x\r\n\r\n"), "not HTTP"),
        (ok("Content-Length: 9\r\n\r\nhi"), "cut off after 2 bytes"),
        (
            ok("Transfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n"),
            "cut off",
        ),
        (ok("Content-Length: 101\r\n\r\n"), "too large"),
        (ok(&format!("\r\n{}", "x".repeat(101))), "too large"),
        (ok(&"a: b\r\n".repeat(600)), "headers are too large"),
        (ok(&"a".repeat(1 << 20)), "headers are too large"),
    ];
    for (answer, cause) in answers {
        let error = answered(&answer).await.unwrap_err();
        assert!(error.contains(cause), "no {cause:?} in {error:?}");
    }
}

#[tokio::test]
async fn a_silent_server_and_an_endless_one_are_left() {
    let (listener, request) = listen().await;
    let silence = MOMENT;
    let error = fetch(request, Limits { silence, ..LIMITS }).await;
    assert!(error.unwrap_err().contains("sent nothing"));
    drop(listener);

    let (listener, request) = listen().await;
    tokio::spawn(async move {
        let (mut stream, _) = accept(&listener, "\r\n\r\n").await;
        let mut part = "HTTP/1.1 200 OK\r\n\r\n";
        while stream.write_all(part.as_bytes()).await.is_ok() {
            part = "x";
            tokio::time::sleep(MOMENT / 10).await;
        }
    });
    let total = MOMENT;
    let error = fetch(request, Limits { total, ..LIMITS }).await;
    assert!(error.unwrap_err().contains("not complete"));
}

#[tokio::test]
async fn the_body_is_framed_by_its_length_and_dropping_the_request_hangs_up() {
    let (listener, mut request) = listen().await;
    let port = request.url.port().unwrap();
    request.url = parse_url(&format!("http://a%40:b@localhost:{port}/c d?e#f")).unwrap();
    (request.method, request.body) = (Method::POST, Some("the end".into()));
    request.headers.insert("content-length", 1.into());
    let chunked = HeaderValue::from_static("chunked");
    request.headers.insert("transfer-encoding", chunked);
    let task = tokio::spawn(fetch(request, LIMITS));
    let (mut stream, text) = accept(&listener, "the end").await;
    assert!(text.starts_with("POST /c%20d?e HTTP/1.1\r\n"), "{text}");
    let host = format!("Host: localhost:{port}");
    for line in [&host, "Content-Length: 7", "Authorization: Basic YUA6Yg=="] {
        assert!(text.lines().any(|sent| sent == line), "{text}");
    }
    assert!(!text.contains("chunked") && !text.contains("Length: 1"));
    task.abort();
    let closed = timeout(LIMITS.total, stream.read(&mut [0])).await;
    assert_eq!(closed.unwrap().unwrap(), 0);
}

#[tokio::test]
async fn offline_reaches_only_what_is_written_as_loopback() {
    // Were it let through, this address would lead to the test's own listener.
    let (_listener, mut request) = listen().await;
    request.url.set_host(Some("0.0.0.0")).unwrap();
    let silence = MOMENT;
    let error = fetch(request, Limits { silence, ..LIMITS }).await;
    assert!(error.unwrap_err().contains("--offline"));
}
